// SPDX-License-Identifier: GPL-2.0-only
/* Requests from D-Bus to start and stop, and for a mode, format, crop, interval or sync role. */
#include "camera/private.h"

int camera_set_started(struct camera *camera, bool started, struct error *error)
{
	if (started)
		return camera_power_request(camera, DEMAND_DBUS, error);

	camera_power_release(camera, DEMAND_DBUS);
	return 0;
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
	if (!info->free_geometry || !any.code)
		return -EINVAL;
	return sensor_set_format(sensor, &any, true, error);
}

struct mode_request {
	const char *mode, *format;
};

static int change_mode(struct sensor *sensor, const void *userdata, struct error *error)
{
	const struct mode_request *request = userdata;
	char name[VIEW_NAME_SIZE];
	int r = 0;

	/* Going by way of the mode's first format would reset controls for nothing. */
	view_mode_name(&sensor_status(sensor)->mode, name);
	if (!request->format[0] || (request->mode[0] && !streq(request->mode, name)))
		r = sensor_set_mode(sensor, request->mode, error);
	if (r >= 0 && request->format[0])
		r = change_format(sensor, request->format, error);
	return r;
}

int camera_set_mode(struct camera *camera, const char *mode, const char *format,
		    struct error *error)
{
	const struct mode_request request = { mode, format };

	return reconfigure(camera, &(struct reconfiguration){ change_mode, &request }, error);
}

static int change_crop(struct sensor *sensor, const void *userdata, struct error *error)
{
	const struct sensor_status *status = sensor_status(sensor);
	const struct sensor_format *request = userdata;
	struct sensor_format format = { status->code, status->mode.width, status->mode.height,
					request->crop };
	int r;

	if (!sensor_info(sensor)->free_geometry)
		return error_set(error, -EOPNOTSUPP, "%s has only its listed modes",
				 sensor_info(sensor)->model);

	r = sensor_set_crop(sensor, &format, true, error);
	if (r < 0)
		return r;

	format.width = request->width ?: format.crop.width;
	format.height = request->height ?: format.crop.height;
	return sensor_set_format(sensor, &format, true, error);
}

int camera_set_crop(struct camera *camera, struct sensor_format *format, struct error *error)
{
	const struct sensor_mode *mode;
	int r = reconfigure(camera, &(struct reconfiguration){ change_crop, format }, error);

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
	return reconfigure(camera, &(struct reconfiguration){ change_sync, role }, error);
}

static int change_frame_rate(struct sensor *sensor, const void *fps, struct error *error)
{
	return sensor_set_frame_rate(sensor, *(const double *)fps, error);
}

int camera_set_interval(struct camera *camera, double fps, struct error *error)
{
	return reconfigure(camera, &(struct reconfiguration){ change_frame_rate, &fps }, error);
}
