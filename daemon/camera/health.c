// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keeps a streaming sensor's registers what they should be. A client that gets no frames sets no
 * controls, so nothing but a periodic check would notice a sensor that has reset itself or gone.
 */
#include "base/clock.h"
#include "camera/private.h"

#define RETRY_US (250 * US_PER_MS)
/* Frames may well be flowing while the bus has a bad moment, so power is not cycled at once. */
#define CHECK_TRIES 4

int health_note_access(struct camera *camera, int result, const struct error *error)
{
	if (result != -EIO && result != -EREMOTEIO && result != -ENXIO && result != -ETIMEDOUT)
		return result;

	if (camera_is_streaming(camera) && !camera->failed_checks)
		camera_set_timer(camera, TIMER_CHECK, 0);
	return camera_fail(camera, result, error);
}

void health_check(struct camera *camera)
{
	struct error error;
	int r;

	/* The stub may have cut the power. The resume sets the timer again. */
	if (camera->demands & DEMAND_SUSPEND)
		return;

	assert(camera_is_streaming(camera));
	r = sensor_was_reset(camera_sensor(camera), &error);
	if (r == 0) {
		camera->failed_checks = 0;
		if (camera->setup->file.check_interval_ms)
			camera_set_timer(camera, TIMER_CHECK,
					 camera->setup->file.check_interval_ms * US_PER_MS);
	} else if (r > 0) {
		error_format(&error, "the sensor has reset itself; writing it all again");
		camera_fail(camera, 0, &error);
		camera_power_forget(camera);
		camera_power_restore(camera);
		camera->counters.recoveries += camera_is_streaming(camera);
	} else if (++camera->failed_checks < CHECK_TRIES) {
		camera_set_timer(camera, TIMER_CHECK, RETRY_US);
	} else {
		camera_power_lose(camera);
		camera_fail(camera, r, &error);
	}
}

void hold_open(struct camera *camera)
{
	if (camera->timers_us[TIMER_FLUSH] || !camera_is_streaming(camera) ||
	    !camera->setup->file.hold_window_ms)
		return;

	sensor_gather(camera_sensor(camera));
	camera_set_timer(camera, TIMER_FLUSH, camera->setup->file.hold_window_ms * US_PER_MS);
}

void hold_flush(struct camera *camera)
{
	struct error error;
	int r;

	camera->timers_us[TIMER_FLUSH] = 0;
	if (!camera_is_identified(camera))
		return;

	/* V4L2's callers were told that these values hold, so the chip has to get them. */
	r = sensor_flush(camera_sensor(camera), &error);
	if (r < 0) {
		health_note_access(camera, -EIO, &error);
		camera_set_timer(camera, TIMER_FLUSH, RETRY_US);
	}
}
