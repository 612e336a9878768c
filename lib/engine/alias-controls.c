// SPDX-License-Identifier: GPL-2.0-only
/*
 * The controls that a camera file can add to any sensor: the explicit hold, the memories as
 * strings, and timing and gain in the units that Tegra drivers use. Those last have no state of
 * their own: each is a view of one of the description's controls.
 */
#include <math.h>

#include "engine/instance.h"

#define Q22 0x1p22

static const struct extra_kind {
	const char *name, *label;
	uint32_t id;
	enum v4l2_ctrl_type type;
	unsigned int wanted_by;
	enum known_control base;
	enum control_unit unit;
	const char *memory;
} kinds[] = {
	{ "frame_length", "Frame Length", SENSOR_CID_FRAME_LENGTH, V4L2_CTRL_TYPE_INTEGER,
	  SENSOR_EXTRA_LINES, KNOWN_VBLANK },
	{ "coarse_time", "Coarse Time", SENSOR_CID_COARSE_TIME, V4L2_CTRL_TYPE_INTEGER,
	  SENSOR_EXTRA_LINES, KNOWN_EXPOSURE, CONTROL_UNIT_SECONDS },
	{ "coarse_time_short", "Coarse Time Short", SENSOR_CID_COARSE_TIME_SHORT,
	  V4L2_CTRL_TYPE_INTEGER, SENSOR_EXTRA_LINES, KNOWN_EXPOSURE_SHORT, CONTROL_UNIT_SECONDS },
	{ "frame_rate", "Frame Rate", SENSOR_CID_FRAME_RATE, V4L2_CTRL_TYPE_INTEGER64,
	  SENSOR_EXTRA_TIME, KNOWN_VBLANK },
	{ "exposure_time", "Exposure Time", SENSOR_CID_EXPOSURE_TIME, V4L2_CTRL_TYPE_INTEGER64,
	  SENSOR_EXTRA_TIME, KNOWN_EXPOSURE, CONTROL_UNIT_SECONDS },
	{ "total_gain", "Total Gain", SENSOR_CID_TOTAL_GAIN, V4L2_CTRL_TYPE_INTEGER64,
	  SENSOR_EXTRA_GAIN | SENSOR_EXTRA_GAIN_DB, KNOWN_ANALOGUE_GAIN, CONTROL_UNIT_GAIN },
	{ "group_hold", "Group Hold", SENSOR_CID_GROUP_HOLD, V4L2_CTRL_TYPE_BOOLEAN,
	  SENSOR_EXTRA_HOLD, KNOWN_COUNT },
	{ "otp_data", "OTP Data", SENSOR_CID_OTP_DATA, V4L2_CTRL_TYPE_STRING, SENSOR_EXTRA_MEMORY,
	  KNOWN_COUNT, .memory = "otp" },
	{ "fuse_id", "Fuse ID", SENSOR_CID_FUSE_ID, V4L2_CTRL_TYPE_STRING, SENSOR_EXTRA_MEMORY,
	  KNOWN_COUNT, .memory = "fuse_id" },
};

/* What it is a view of, or -1 if this sensor has no such thing. */
static int find_base(const struct sensor *sensor, const struct extra_kind *kind)
{
	const struct description *description = sensor->info.description;
	int index;

	for (size_t i = 0; kind->memory && i < description->n_memories; i++)
		if (streq(description->memories[i].name, kind->memory))
			return (int)i;
	if (kind->base == KNOWN_COUNT)
		return kind->memory ? -1 : 0;

	index = known_index(sensor, kind->base);
	if (index < 0 || sensor->model->controls[index].read_only ||
	    (kind->wanted_by == SENSOR_EXTRA_TIME && !sensor->modes[0].pixel_rate_hz) ||
	    (kind->unit == CONTROL_UNIT_GAIN && !sensor->model->controls[index].fixed.gain.kind))
		return -1;
	return index;
}

int extras_build(struct sensor *sensor, struct error *error)
{
	unsigned int wanted = sensor->info.board.extras;

	if ((wanted & SENSOR_EXTRA_LINES) && (wanted & SENSOR_EXTRA_TIME))
		return error_set(
			error, -EINVAL,
			"timing controls can be in lines or in time, but not both at once");
	if ((wanted & SENSOR_EXTRA_GAIN) && (wanted & SENSOR_EXTRA_GAIN_DB))
		return error_set(
			error, -EINVAL,
			"the gain control can be linear or in decibels, but not both at once");

	for (size_t i = 0; sensor->info.n_modes && i < ARRAY_SIZE(kinds); i++) {
		const struct extra_kind *kind = &kinds[i];
		struct control *control = &sensor->controls[sensor->info.n_controls];
		int base = find_base(sensor, kind);

		if (!(wanted & kind->wanted_by) || base < 0 ||
		    sensor_find_control(sensor, kind->name))
			continue;

		*control = (struct control){ kind->name, kind->label, kind->id, kind->type,
					     .unit = kind->unit };
		if (kind->memory)
			control->string = sensor->memories[base].hex;
		else if (kind->base != KNOWN_COUNT)
			control->delay_frames = sensor->model->controls[base].fixed.delay_frames;

		if (kind->unit == CONTROL_UNIT_GAIN && (wanted & SENSOR_EXTRA_GAIN_DB))
			control->gain = (struct gain_model){ GAIN_DECIBEL, .step_db = 1 / Q22 };
		else if (kind->unit == CONTROL_UNIT_GAIN)
			control->gain = (struct gain_model){ GAIN_RATIO, .m0 = 1, .c1 = 256 };

		sensor->extras[sensor->info.n_controls++ - sensor->n_own_controls] =
			(struct extra){ kind->id, base };
	}
	return 0;
}

static const struct gain_model *base_gain(const struct sensor *sensor)
{
	return &sensor_control(sensor, V4L2_CID_ANALOGUE_GAIN)->gain;
}

static int64_t from_base(const struct sensor *sensor, const struct extra *extra, int64_t value)
{
	double amount;

	switch (extra->id) {
	case SENSOR_CID_FRAME_LENGTH:
		return MIN(value + sensor->selection.height, INT32_MAX);
	case SENSOR_CID_FRAME_RATE:
		amount = units_line_seconds(sensor) * (double)(value + sensor->selection.height);
		return amount > 0 ? round_saturated(Q22 / amount) : 0;
	case SENSOR_CID_EXPOSURE_TIME:
		return round_saturated(Q22 * (double)value *
				       units_step_seconds(sensor, extra->base));
	case SENSOR_CID_TOTAL_GAIN:
		amount = gain_from_code(base_gain(sensor), value);
		if (sensor->info.board.extras & SENSOR_EXTRA_GAIN_DB)
			return round_saturated(Q22 * 20 * log10(MAX(amount, 1e-6)));
		return round_saturated(256 * amount);
	default:
		return value;
	}
}

static int64_t to_base(const struct sensor *sensor, const struct extra *extra,
		       const struct control *control, int64_t value)
{
	double step;

	switch (extra->id) {
	case SENSOR_CID_FRAME_LENGTH:
		return MAX(value, 0) - sensor->selection.height;
	case SENSOR_CID_FRAME_RATE:
		return units_frame_length(sensor, (double)value / Q22) - sensor->selection.height;
	case SENSOR_CID_EXPOSURE_TIME:
		step = units_step_seconds(sensor, extra->base);
		return step > 0 ? round_saturated((double)value / Q22 / step) : 0;
	case SENSOR_CID_TOTAL_GAIN:
		return gain_to_code(base_gain(sensor), &sensor->states[extra->base],
				    gain_from_code(&control->gain, value));
	default:
		return value;
	}
}

void extras_publish(struct sensor *sensor)
{
	for (size_t i = sensor->n_own_controls; i < sensor->info.n_controls; i++) {
		const struct extra *extra = &sensor->extras[i - sensor->n_own_controls];
		struct control *control = &sensor->controls[i];
		struct control_state state = { .step = 1 };
		uint32_t flags = 0;

		if (control->string) {
			state.max =
				2 * (int64_t)sensor->info.description->memories[extra->base].size;
			flags = V4L2_CTRL_FLAG_READ_ONLY;
		} else if (extra->id == SENSOR_CID_GROUP_HOLD) {
			state.value = sensor->held;
			state.max = 1;
		} else {
			const struct control_state *base = &sensor->states[extra->base];
			int64_t first = from_base(sensor, extra, base->min);
			int64_t last = from_base(sensor, extra, base->max);

			state.min = MIN(first, last);
			state.max = MAX(first, last);
			state.value = control_round(&state, from_base(sensor, extra, base->value));
			state.def = control_round(&state, from_base(sensor, extra, base->def));
			flags = sensor_control(sensor,
					       sensor->model->controls[extra->base].fixed.id)
					->flags;
		}
		control_publish(sensor, control, &state, flags);
	}
}

int extras_request(struct sensor *sensor, struct change *change, const struct control_value *values,
		   size_t n_values, struct error *error)
{
	for (size_t i = 0; sensor->info.n_controls > sensor->n_own_controls && i < n_values; i++) {
		const struct control *control = sensor_control(sensor, values[i].id);
		size_t position = control - sensor->controls;
		const struct extra *extra;
		int64_t value;
		int r;

		if (position < sensor->n_own_controls)
			continue;
		extra = &sensor->extras[position - sensor->n_own_controls];
		if (extra->id == SENSOR_CID_GROUP_HOLD) {
			sensor->held = values[i].value;
			continue;
		}
		if (values[i].value == control->value)
			continue;

		/* A time is converted with the line length that the same call sets. */
		r = change_settle(sensor, change, error);
		if (r < 0)
			return r;
		value = to_base(sensor, extra, control, values[i].value);

		if ((change->requested & DEP_CONTROL(extra->base)) &&
		    change->wanted[extra->base] != change->states[extra->base].value &&
		    change->wanted[extra->base] != value)
			return error_set(
				error, -EINVAL, "%s and %s set the same thing; use one of them",
				control->name, sensor->model->controls[extra->base].fixed.name);
		change_request(change, extra->base, value);
	}
	return 0;
}
