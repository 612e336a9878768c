// SPDX-License-Identifier: GPL-2.0-only
/* The settings that can need the stream to start over: mode, format, crop, interval, sync role. */
#include "camera/private.h"

typedef int (*sensor_change)(struct sensor *sensor, const void *wish, struct error *error);

/* Tries a change on a copy, so that no stream is stopped for one that would be refused. */
static int rehearse(const struct camera *camera, const uint8_t *state, size_t size,
		    sensor_change change, const void *wish, struct error *error)
{
	const struct sensor_status *now = sensor_status(camera_sensor(camera)), *then;
	const struct setup_candidate *candidate = camera->module->candidate;
	_cleanup_(sensor_freep) struct sensor *copy = NULL;
	int r;

	r = sensor_new(candidate->item->description, &candidate->board, NULL, NULL, &copy, error);
	if (r >= 0)
		r = sensor_restore(copy, state, size, false, error);
	if (r >= 0)
		r = change(copy, wish, error);
	if (r < 0 || !(camera->wants & WANT_RECEIVER))
		return r;

	then = sensor_status(copy);
	if (then->code == now->code && then->mode.width == now->mode.width &&
	    then->mode.height == now->mode.height &&
	    then->mode.embedded_lines == now->mode.embedded_lines &&
	    then->mode.link_frequency_hz == now->mode.link_frequency_hz)
		return 0;
	return error_set(
		error, -EBUSY,
		"a receiver is streaming %ux%u %s, and its buffers and link would not fit %ux%u %s; stop the capture first",
		now->mode.width, now->mode.height, sensor_code_name(now->code), then->mode.width,
		then->mode.height, sensor_code_name(then->code));
}

/* Makes a change that may need the stream to be stopped and started again. */
static int reconfigure(struct camera *camera, sensor_change change, const void *wish,
		       struct error *error)
{
	uint8_t before[SENSOR_STATE_MAX];
	size_t size;
	int r;

	r = camera_require_known(camera, error);
	if (r < 0)
		return r;

	size = sensor_save(camera_sensor(camera), before);
	if (camera_is_streaming(camera) || camera->wants & WANT_RECEIVER) {
		r = rehearse(camera, before, size, change, wish, error);
		if (r < 0)
			return r;
	}

	r = change(camera_sensor(camera), wish, error);
	if (r == -EBUSY) {
		camera_pause(camera);
		r = change(camera_sensor(camera), wish, error);
	}
	if (r >= 0 && camera->present)
		r = camera_settle(camera, error);
	if (r < 0 && camera->known && !camera_is_streaming(camera)) {
		sensor_restore(camera_sensor(camera), before, size, false, NULL);
		camera_resume(camera);
	}
	return camera_accessed(camera, r, error);
}

static bool mode_has_format(const struct sensor_mode *mode, const char *format)
{
	for (size_t i = 0; i < ARRAY_SIZE(mode->codes); i++)
		if (!strcasecmp(sensor_code_name(mode->codes[i]), format))
			return true;
	return false;
}

static int change_format(struct sensor *sensor, const char *format, struct error *error)
{
	const struct sensor_mode *now = &sensor_status(sensor)->mode;
	const struct sensor_info *info = sensor_info(sensor);
	char wanted[VIEW_NAME_SIZE], name[VIEW_NAME_SIZE];
	struct sensor_format any = { 0, now->width, now->height, now->crop };

	view_mode_name(now, wanted);
	error_format(error, "mode %s has no format '%s'; it has:", wanted, format);
	for (const struct sensor_mode *mode = info->modes; mode < info->modes + info->n_modes;
	     mode++) {
		view_mode_name(mode, name);
		if (streq(name, wanted) && mode_has_format(mode, format))
			return sensor_set_mode(sensor, mode->name, error);
		if (mode_has_format(mode, format))
			any.code = mode->codes[0];
		if (streq(name, wanted))
			error_append(error, " %s", mode->format);
	}
	return info->free_geometry && any.code ? sensor_set_format(sensor, &any, true, error) :
						 -EINVAL;
}

struct mode_wish {
	const char *mode, *format;
};

static int change_mode(struct sensor *sensor, const void *userdata, struct error *error)
{
	const struct mode_wish *wish = userdata;
	char name[VIEW_NAME_SIZE];
	int r = 0;

	/* Going by way of the mode's first format would reset controls for nothing. */
	view_mode_name(&sensor_status(sensor)->mode, name);
	if (!wish->format[0] || (wish->mode[0] && !streq(wish->mode, name)))
		r = sensor_set_mode(sensor, wish->mode, error);
	return r >= 0 && wish->format[0] ? change_format(sensor, wish->format, error) : r;
}

int camera_set_mode(struct camera *camera, const char *mode, const char *format,
		    struct error *error)
{
	return reconfigure(camera, change_mode, &(struct mode_wish){ mode, format }, error);
}

static int change_crop(struct sensor *sensor, const void *userdata, struct error *error)
{
	const struct sensor_status *status = sensor_status(sensor);
	const struct sensor_format *wish = userdata;
	struct sensor_format format = { status->code, status->mode.width, status->mode.height,
					wish->crop };
	int r;

	if (!sensor_info(sensor)->free_geometry)
		return error_set(error, -EOPNOTSUPP, "%s has only its listed modes",
				 sensor_info(sensor)->model);

	r = sensor_set_crop(sensor, &format, true, error);
	if (r < 0)
		return r;

	format.width = wish->width ?: format.crop.width;
	format.height = wish->height ?: format.crop.height;
	return sensor_set_format(sensor, &format, true, error);
}

int camera_set_crop(struct camera *camera, struct sensor_format *format, struct error *error)
{
	const struct sensor_mode *mode;
	int r = reconfigure(camera, change_crop, format, error);

	if (r < 0)
		return r;

	mode = &sensor_status(camera_sensor(camera))->mode;
	*format = (struct sensor_format){ 0, mode->width, mode->height, mode->crop };
	return 0;
}

static int change_sync(struct sensor *sensor, const void *role, struct error *error)
{
	for (enum sensor_sync sync = 0; camera_sync_roles[sync]; sync++)
		if (streq(camera_sync_roles[sync], role))
			return sensor_set_sync(sensor, sync, error);
	return error_set(error, -EINVAL, "'%s' is no sync role: use off, source, sink or external",
			 (const char *)role);
}

int camera_set_sync(struct camera *camera, const char *role, struct error *error)
{
	return reconfigure(camera, change_sync, role, error);
}

static int change_frame_rate(struct sensor *sensor, const void *fps, struct error *error)
{
	return sensor_set_frame_rate(sensor, *(const double *)fps, error);
}

int camera_set_interval(struct camera *camera, double fps, struct error *error)
{
	return reconfigure(camera, change_frame_rate, &fps, error);
}
