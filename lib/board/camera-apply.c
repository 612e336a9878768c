// SPDX-License-Identifier: GPL-2.0-only
/* Gives a new sensor the mode, frame rate and controls that its camera file starts it with. */
#include "base/suggest.h"
#include "board/camera-file.h"
#include "board/quantity.h"

/* Puts the place in the file before the engine's message. */
static int blame(const struct camera_file *file, unsigned int line, struct error *error)
{
	error_place(error, file->path, line);
	return -EINVAL;
}

static int apply_controls(const struct camera_file *file, struct sensor *sensor,
			  struct error *error)
{
	struct control_value values[CAMERA_MAX_CONTROLS], achieved[CAMERA_MAX_CONTROLS];
	size_t count = 0;
	int r;

	for (size_t i = 0; i < file->n_controls; i++) {
		const struct camera_control *setting = &file->controls[i];
		const struct control *control = sensor_find_control(sensor, setting->name);

		if (!control)
			continue;
		values[count].id = control->id;
		r = quantity_to_value(
			&(struct quantity){ setting->unit, setting->amount, setting->value },
			sensor, control, &values[count++].value, error);
		if (r < 0)
			return blame(file, setting->line, error);

		/* Setting one more each time finds the line at fault, yet order does not matter. */
		memcpy(achieved, values, count * sizeof(values[0]));
		r = sensor_set_controls(sensor, achieved, count, error);
		if (r < 0)
			return blame(file, setting->line, error);
	}
	return 0;
}

int camera_file_apply(const struct camera_file *file, struct sensor *sensor, struct error *error)
{
	if (sensor_info(sensor)->description->kind != DESCRIPTION_SENSOR)
		return apply_controls(file, sensor, error);

	if (file->mode[0] && sensor_set_mode(sensor, file->mode, error) < 0)
		return blame(file, file->lines.mode, error);
	if (file->frame_rate > 0 && sensor_set_frame_rate(sensor, file->frame_rate, error) < 0)
		return blame(file, file->lines.frame_rate, error);
	if (file->sync_role && sensor_set_sync(sensor, file->sync_role, error) < 0)
		return blame(file, file->lines.sync, error);
	return apply_controls(file, sensor, error);
}

static int check_control(const struct camera_file *file, const struct camera_control *setting,
			 struct sensor *const *sensors, size_t n_sensors, struct error *error)
{
	struct suggestion suggestion = { .word = setting->name };

	for (size_t i = 0; i < n_sensors; i++) {
		const struct sensor_info *info = sensors[i] ? sensor_info(sensors[i]) : NULL;

		for (size_t j = 0; info && j < info->n_controls; j++) {
			if (streq(info->controls[j].name, setting->name))
				return 0;
			suggestion_offer(&suggestion, info->controls[j].name);
		}
	}
	error_format_at(error, file->path, setting->line, "this camera has no control '%s'",
			setting->name);
	error_suggest(error, suggestion.best);
	return -EINVAL;
}

int camera_file_check_controls(const struct camera_file *file, struct sensor *const *sensors,
			       size_t n_sensors, struct error *error)
{
	for (size_t i = 0; i < file->n_controls; i++)
		if (check_control(file, &file->controls[i], sensors, n_sensors, error) < 0)
			return -EINVAL;
	return 0;
}
