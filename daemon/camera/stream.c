// SPDX-License-Identifier: GPL-2.0-only
/*
 * Power and streaming follow from what is wanted of a camera, in one place, whatever has changed:
 * a request, a resume, a restart of the daemon, or a sensor that came back.
 */
#include "base/clock.h"
#include "camera/private.h"

/*
 * Whether a sensor has reset itself is read after an access has been answered, and no more often
 * than this, so that a control does not cost twice its time on the bus.
 */
#define CHECK_INTERVAL_US (250 * US_PER_MS)
/* Frames may well be flowing while the bus has a bad moment, so power is not cycled at once. */
#define CHECK_TRIES 4

int camera_power_on(struct camera *camera, struct error *error)
{
	int r;

	if (camera->suspended)
		return error_set(error, -EBUSY, "the system is going to sleep");

	camera->power_off_at_us = 0;
	if (camera_is_powered(camera))
		return 0;
	/* Where there is a choice of modules, one may have been exchanged while it was off. */
	if (!camera->present || camera->setup->n_candidates > 1)
		return camera_probe(camera, error);

	r = module_power_on(camera->module, error);
	return r < 0 ? camera_fail(camera, r, error) : 0;
}

void camera_power_off(struct camera *camera)
{
	struct error error;

	camera->power_off_at_us = camera->check_at_us = 0;
	camera->outdated = false;
	if (camera->module && module_power_off(camera->module, &error) < 0 && camera->present &&
	    !camera->stub_lost)
		camera_fail(camera, 0, &error);
}

void camera_pause(struct camera *camera)
{
	struct error error;
	int r;

	if (!camera_is_streaming(camera))
		return;

	r = sensor_stop(camera_sensor(camera), &error);
	if (r < 0 && !camera->stub_lost)
		camera_fail(camera, r, &error);
	/* Taking its power is the one way to stop a sensor that does not listen. */
	if (r < 0 || camera->outdated)
		camera_power_off(camera);
	camera->check_at_us = 0;
	camera_save(camera);
}

bool camera_wants_own_stream(const struct camera *camera)
{
	return !camera->suspended && camera->wants & (WANT_RECEIVER | WANT_BUS);
}

static bool should_stream(const struct camera *camera)
{
	/* A receiver that waits for LP-11 cannot have it from a sensor that streams for others. */
	if (camera->suspended || (camera->wants & (WANT_LP11 | WANT_RECEIVER)) == WANT_LP11)
		return false;
	return camera->wants & (WANT_RECEIVER | WANT_BUS | WANT_GROUP_STREAM);
}

static void rest(struct camera *camera)
{
	struct error error;

	if (!camera_is_powered(camera))
		return;

	if (camera->known && sensor_set_lp11(camera_sensor(camera), false, &error) < 0) {
		camera_fail(camera, 0, &error);
		camera_power_off(camera);
	} else if (camera->suspended || !camera->present || !camera->setup->file.autosuspend_ms) {
		camera_power_off(camera);
	} else if (!camera->power_off_at_us) {
		camera->power_off_at_us =
			clock_now_us() + camera->setup->file.autosuspend_ms * US_PER_MS;
	}
}

static int prepare_and_start(struct camera *camera, bool warm, struct error *error)
{
	struct sensor *sensor = camera_sensor(camera);
	int r = 0;

	/* A warm start leaves out what the chip should still hold. */
	if (warm && should_stream(camera))
		r = sensor_was_reset(sensor, error);
	if (r > 0) {
		sensor_forget(sensor);
		camera->counters.recoveries++;
	}
	if (r >= 0)
		r = sensor_set_lp11(sensor, camera->wants & WANT_LP11, error);
	if (r < 0 || !should_stream(camera))
		return r;

	r = module_start(camera->module, error);
	camera->counters.starts += r >= 0;
	camera->checked_at_us = 0;
	camera->failed_checks = 0;
	return r;
}

int camera_follow_wants(struct camera *camera, struct error *error)
{
	bool warm;
	int r;

	if (!should_stream(camera))
		camera_pause(camera);
	if (!camera->wants || camera->suspended) {
		rest(camera);
		return 0;
	}

	warm = camera_is_powered(camera);
	r = camera_power_on(camera, error);
	if (r < 0 || camera_is_streaming(camera))
		return r;

	r = prepare_and_start(camera, warm, error);
	if (r >= 0)
		return 0;

	camera_power_off(camera);
	return camera_fail(camera, r, error);
}

int camera_settle(struct camera *camera, struct error *error)
{
	return camera->group ? group_settle(camera, error) : camera_follow_wants(camera, error);
}

void camera_resume(struct camera *camera)
{
	struct error error;

	if (camera_settle(camera, &error) < 0 && camera->present)
		camera_lose(camera);
}

int camera_want(struct camera *camera, enum want want, bool wanted, struct error *error)
{
	unsigned int added = want & ~camera->wants;
	int r;

	if (!wanted) {
		camera->wants &= ~want;
		camera_resume(camera);
		return 0;
	}

	camera->wants |= want;
	r = camera_settle(camera, error);
	if (r < 0) {
		camera->wants &= ~added;
		/* This chip is off, but its group may not be, and an earlier stream is still owed. */
		if (camera->group || (camera->present && camera_wants_own_stream(camera)))
			camera_resume(camera);
	}
	return r;
}

int camera_set_started(struct camera *camera, bool started, struct error *error)
{
	if (started && camera->suspended)
		return camera_power_on(camera, error);
	return camera_want(camera, WANT_BUS, started, error);
}

int camera_accessed(struct camera *camera, int result, const struct error *error)
{
	bool failed =
		result == -EIO || result == -EREMOTEIO || result == -ENXIO || result == -ETIMEDOUT;
	uint64_t now_us;

	if (failed)
		camera_fail(camera, result, error);
	if (!camera_is_streaming(camera) || camera->check_at_us)
		return result;

	now_us = clock_now_us();
	if (failed || now_us - camera->checked_at_us >= CHECK_INTERVAL_US)
		camera->check_at_us = now_us;
	return result;
}

void camera_gather(struct camera *camera)
{
	if (camera->flush_at_us || !camera_is_streaming(camera) ||
	    !camera->setup->file.hold_window_ms)
		return;

	sensor_gather(camera_sensor(camera));
	camera->flush_at_us = clock_now_us() + camera->setup->file.hold_window_ms * US_PER_MS;
}

void camera_flush(struct camera *camera)
{
	struct error error;

	camera->flush_at_us = 0;
	if (camera->known)
		camera_accessed(camera, sensor_flush(camera_sensor(camera), &error), &error);
}

void camera_check(struct camera *camera)
{
	struct error error;
	int r;

	if (!camera_is_streaming(camera))
		return;

	r = sensor_was_reset(camera_sensor(camera), &error);
	camera->checked_at_us = clock_now_us();
	camera->failed_checks = r < 0 ? camera->failed_checks + 1 : 0;

	if (r > 0) {
		camera_fail(camera, 0,
			    &(struct error){ "the sensor has reset itself; writing it all again" });
		sensor_forget(camera_sensor(camera));
		camera_resume(camera);
		camera->counters.recoveries += camera_is_streaming(camera);
	} else if (camera->failed_checks >= CHECK_TRIES) {
		camera_fail(camera, r, &error);
		camera_lose(camera);
	} else if (r < 0) {
		camera->check_at_us = camera->checked_at_us + CHECK_INTERVAL_US;
	}
}
