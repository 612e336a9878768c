/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the engine's fuzzers share: text is loaded as a description, and one that loads is run. A
 * refusal must name the file, and a sensor must take its own saved state back.
 */
#pragma once

#include "description/load.h"
#include "engine/check.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void insist_on_place(void *userdata, bool warning, const struct error *error)
{
	if (error->file_length != strlen("f.conf")) {
		fprintf(stderr, "no place in: %s\n", error->text);
		abort();
	}
}

static inline void exercise(struct sensor *sensor)
{
	static uint8_t state[SENSOR_STATE_MAX];
	const struct sensor_info *info = sensor_info(sensor);
	struct sensor_format format = { 0, 333, 222, { 5, 5, 700, 500 } };
	struct observation observation;

	sensor_set_crop(sensor, &format, true, NULL);
	sensor_set_mode(sensor, "64x48", NULL);
	sensor_power_on(sensor, NULL);
	for (int start = 0; start < 2; start++) {
		sensor_stop(sensor, NULL);
		sensor_start(sensor, NULL);
	}
	sensor_set_frame_rate(sensor, 25, NULL);

	for (size_t i = 0; i < info->n_controls; i++) {
		struct control_value value = { info->controls[i].id,
					       i % 2 ? INT64_MAX : INT64_MIN };

		sensor_value_from_unit(sensor, value.id, 2, &value.value);
		sensor_set_controls(sensor, &value, 1, NULL);
	}
	sensor_observe(sensor, NULL, NULL, &observation);
	sensor_was_reset(sensor, NULL);
	sensor_power_off(sensor, NULL);
	if (sensor_restore(sensor, state, sensor_save(sensor, state), true, NULL) == -EBADMSG)
		abort();
}

static inline void fuzz_text(const void *text, size_t size)
{
	static const struct sensor_board board = { .extras =
							   SENSOR_EXTRA_HOLD | SENSOR_EXTRA_MEMORY |
							   SENSOR_EXTRA_TIME | SENSOR_EXTRA_GAIN };
	_cleanup_(description_freep) struct description *description = NULL;
	_cleanup_(sensor_freep) struct sensor *sensor = NULL;
	_cleanup_(conf_freep) struct conf *conf = NULL;
	struct error error = {};
	const struct conf *layers[2];

	if (conf_load_memory("f.conf", text, size, &conf, &error) < 0)
		return;

	/* Every other text also extends itself. */
	layers[0] = layers[1] = conf;
	if (description_load(layers, 1 + size % 2, &description, &error) < 0) {
		insist_on_place(NULL, false, &error);
		return;
	}
	description_check(description, insist_on_place, NULL, &(struct check_coverage){});
	if (sensor_new(description, &board, NULL, NULL, &sensor, NULL) >= 0)
		exercise(sensor);
}

/* Puts @data into a string between @head and @tail, which it then cannot leave. */
static inline void fuzz_string(const char *head, const uint8_t *data, size_t size, const char *tail)
{
	_cleanup_free_ char *text = malloc(strlen(head) + size + strlen(tail) + 1);
	char *at;

	if (!text)
		return;
	at = stpcpy(text, head);
	for (size_t i = 0; i < size; i++)
		if (data[i] && data[i] != '"' && data[i] != '\\')
			*at++ = (char)data[i];
	fuzz_text(text, stpcpy(at, tail) - text);
}
