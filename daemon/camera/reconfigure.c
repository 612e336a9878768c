// SPDX-License-Identifier: GPL-2.0-only
/* The one way in which V4L2 and D-Bus change a mode, format, crop, interval or sync role. */
#include "camera/private.h"

/* Tries a change on a copy, so that no stream is stopped for one that would be refused. */
static int try_on_copy(const struct camera *camera, const struct reconfiguration *change,
		       struct error *error)
{
	const struct sensor_status *now = sensor_status(camera_sensor(camera)), *then;
	_cleanup_(module_freep) struct module *copy = NULL;
	int r = module_copy(camera->module, &copy, error);

	if (r >= 0)
		r = change->apply(module_sensor(copy), change->request, error);
	if (r < 0 || !(camera->demands & DEMAND_RECEIVER))
		return r;

	then = sensor_status(module_sensor(copy));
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

int reconfigure_apply(struct camera *camera, const struct reconfiguration *change,
		      struct error *error)
{
	int r = change->apply(camera_sensor(camera), change->request, error);

	if (r != -EBUSY || (change->spares_receiver && camera->demands & DEMAND_RECEIVER))
		return r;

	camera_power_stop(camera);
	return change->apply(camera_sensor(camera), change->request, error);
}

int reconfigure(struct camera *camera, const struct reconfiguration *change, struct error *error)
{
	uint8_t before[SENSOR_STATE_MAX];
	size_t size;
	int r;

	r = camera_require_identified(camera, error);
	if (r < 0)
		return r;

	size = sensor_save(camera_sensor(camera), before);
	if (camera_is_streaming(camera) || camera->demands & DEMAND_RECEIVER) {
		r = try_on_copy(camera, change, error);
		if (r < 0)
			return r;
	}

	r = reconfigure_apply(camera, change, error);
	if (r >= 0 && camera_is_present(camera))
		r = camera_power_update(camera, error);
	if (r < 0 && camera_is_identified(camera) && !camera_is_streaming(camera)) {
		sensor_restore(camera_sensor(camera), before, size, false, NULL);
		camera_power_restore(camera);
	}
	return health_note_access(camera, r, error);
}
