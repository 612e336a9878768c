// SPDX-License-Identifier: GPL-2.0-only
/* The way back from register values to what they mean, through a description's `observe`. */
#include "engine/instance.h"

static const struct {
	enum builtin variable;
	enum known_control control; /* where there is no variable */
} observables[OBSERVED_COUNT] = {
	[OBSERVED_STREAMING] = { VAR_COUNT, KNOWN_COUNT },
	[OBSERVED_WIDTH] = { VAR_WIDTH },
	[OBSERVED_HEIGHT] = { VAR_HEIGHT },
	[OBSERVED_CROP_LEFT] = { VAR_CROP_LEFT },
	[OBSERVED_CROP_TOP] = { VAR_CROP_TOP },
	[OBSERVED_CROP_WIDTH] = { VAR_CROP_WIDTH },
	[OBSERVED_CROP_HEIGHT] = { VAR_CROP_HEIGHT },
	[OBSERVED_BIN_X] = { VAR_BIN_X },
	[OBSERVED_BIN_Y] = { VAR_BIN_Y },
	[OBSERVED_BITS] = { VAR_BITS },
	[OBSERVED_LANES] = { VAR_LANES },
	[OBSERVED_LINE_LENGTH] = { VAR_LINE_LENGTH },
	[OBSERVED_FRAME_LENGTH] = { VAR_FRAME_LENGTH },
	[OBSERVED_PIXEL_RATE] = { VAR_PIXEL_RATE },
	[OBSERVED_LINK_FREQUENCY] = { VAR_LINK_HZ },
	[OBSERVED_EXPOSURE] = { VAR_COUNT, KNOWN_EXPOSURE },
	[OBSERVED_ANALOGUE_GAIN] = { VAR_COUNT, KNOWN_ANALOGUE_GAIN },
	[OBSERVED_DIGITAL_GAIN] = { VAR_COUNT, KNOWN_DIGITAL_GAIN },
	[OBSERVED_HORIZONTAL_FLIP] = { VAR_COUNT, KNOWN_HFLIP },
	[OBSERVED_VERTICAL_FLIP] = { VAR_COUNT, KNOWN_VFLIP },
	[OBSERVED_TEST_PATTERN] = { VAR_COUNT, KNOWN_TEST_PATTERN },
};

int64_t observe_declared(struct sensor *sensor, enum observed what)
{
	int64_t value = 0;

	if (what == OBSERVED_STREAMING)
		return sensor->status.streaming;
	if (observables[what].variable == VAR_COUNT)
		return known_value(sensor, observables[what].control);
	eval_symbol(sensor, sensor->model->symbols[observables[what].variable], &value, NULL);
	return value;
}

bool observe_is_declared(struct sensor *sensor, enum observed what)
{
	if (what == OBSERVED_STREAMING)
		return true;
	if (observables[what].variable == VAR_COUNT)
		return known_index(sensor, observables[what].control) >= 0;
	if (what == OBSERVED_CROP_LEFT || what == OBSERVED_CROP_TOP)
		return sensor->selection.crop.width > 0;
	return observe_declared(sensor, what) != 0;
}

static int read_shadow(void *userdata, const struct reg *reg, uint8_t *bytes)
{
	struct reading *reading = userdata;
	const struct plan_source *source = shadow_get(reading->sensor, reg, bytes);

	reading->source = reading->source ?: source;
	return source ? 0 : -ENODATA;
}

static int observe_with(struct sensor *sensor, enum observed what, register_reader read,
			void *userdata, int64_t *value, struct error *error)
{
	int r;

	if (!sensor->model->observe[what])
		return -ENODATA;
	sensor->reader = read;
	sensor->reader_data = userdata;
	r = eval(sensor, sensor->model->observe[what], value, error);
	sensor->reader = NULL;
	return r;
}

int observe_written(struct sensor *sensor, enum observed what, struct reading *reading,
		    struct error *error)
{
	*reading = (struct reading){ .sensor = sensor };
	return observe_with(sensor, what, read_shadow, reading, &reading->value, error);
}

void sensor_observe(struct sensor *sensor, register_reader read, void *userdata,
		    struct observation *observation)
{
	struct reading reading = { .sensor = sensor };

	request_begin(sensor);
	observation->known = 0;
	for (int i = 0; i < OBSERVED_COUNT; i++) {
		if (observe_with(sensor, i, read ?: read_shadow, read ? userdata : &reading,
				 &observation->value[i], NULL) >= 0)
			observation->known |= 1U << i;
		else
			observation->value[i] = observe_declared(sensor, i);
	}
}
