// SPDX-License-Identifier: GPL-2.0-only
/*
 * Power and streaming follow from a camera's demands here, whatever has changed: a request, a
 * resume, a restart of the daemon, or a sensor that came back.
 */
#include "base/clock.h"
#include "base/log.h"
#include "camera/private.h"

/* An absent sensor is looked for often while a board may still be coming up, and then seldom. */
#define PROBE_FIRST_US (100 * US_PER_MS)
#define PROBE_EAGER_US (2 * US_PER_S)
#define PROBE_EAGER_COUNT 32
#define PROBE_LAZY_US (30 * US_PER_S)

/* How long a start waits for the rest of a sync group. A V4L2 caller gives up after 2 s. */
#define GROUP_WAIT_CALLER_US (1 * US_PER_S)
#define GROUP_WAIT_US (5 * US_PER_S)

#define DEMANDS_FOR_POWER (DEMANDS_IN_USE | DEMAND_RUNTIME_PM | DEMAND_ACCESS | DEMAND_EEPROM)

static void set_privacy_led(struct camera *camera, bool lit)
{
	if (camera->stub)
		stub_device_set_streaming(camera->stub, lit);
}

/* Once the stub is unbound, the power has gone with it, and failures say nothing new. */
static void note_failure(struct camera *camera, const struct error *error)
{
	if (camera_is_present(camera) && camera->ending != CAMERA_STUB_UNBOUND)
		camera_fail(camera, 0, error);
}

void camera_power_off(struct camera *camera)
{
	struct error error;

	if (camera->module && module_power_off(camera->module, &error) < 0)
		note_failure(camera, &error);
	set_privacy_led(camera, false);
	if (camera_is_present(camera))
		camera_set_state(camera, CAMERA_OFF);
}

void camera_power_off_if_idle(struct camera *camera)
{
	/* While the daemon holds the device resumed, nothing tells it of another user. */
	if (camera_is_powered(camera) && camera->stub && stub_device_in_use(camera->stub) > 0)
		camera->demands |= DEMAND_RUNTIME_PM;
	if (!(camera->demands & DEMANDS_FOR_POWER))
		camera_power_off(camera);
}

void camera_power_stop(struct camera *camera)
{
	struct error error;
	int r;

	if (!camera_is_streaming(camera))
		return;

	r = sensor_stop(camera_sensor(camera), &error);
	if (r < 0)
		note_failure(camera, &error);

	/* Taking its power is the one way to stop a sensor that does not listen. */
	if (r < 0 || camera->state == CAMERA_STREAMING_DIRTY) {
		camera_power_off(camera);
	} else {
		set_privacy_led(camera, false);
		camera_set_state(camera, CAMERA_STANDBY);
	}
	camera_save(camera);
}

void camera_power_forget(struct camera *camera)
{
	if (!camera_is_powered(camera))
		return;

	sensor_forget(camera_sensor(camera));
	camera_set_state(camera, CAMERA_STANDBY);
	set_privacy_led(camera, false);
}

static void schedule_probe(struct camera *camera)
{
	uint64_t delay_us = PROBE_EAGER_US;

	if (camera->failed_probes < PROBE_EAGER_COUNT)
		delay_us = MIN(PROBE_FIRST_US << camera->failed_probes, PROBE_EAGER_US);
	else if (!(camera->demands & DEMANDS_IN_USE))
		delay_us = PROBE_LAZY_US;
	camera->failed_probes++;
	camera_set_timer(camera, TIMER_PROBE, delay_us);
}

void camera_power_lose(struct camera *camera)
{
	camera_power_off(camera);
	camera_set_state(camera, camera_is_identified(camera) ? CAMERA_LOST : CAMERA_NOT_FOUND);
	schedule_probe(camera);
}

void camera_power_wait_for_led(struct camera *camera)
{
	if (camera->state == CAMERA_WAITING_FOR_LED)
		return;

	camera_power_lose(camera);
	camera_set_state(camera, CAMERA_WAITING_FOR_LED);
	schedule_probe(camera);
}

static int probe(struct camera *camera, struct error *error)
{
	const enum camera_state before = camera->state;

	if (!camera->setup)
		return camera_require_identified(camera, error);
	if (before == CAMERA_WAITING_FOR_LED)
		return error_set(error, -ENOMEDIUM, "%s", camera->last_error.text);

	if (probe_find_module(camera, error) < 0) {
		camera_power_lose(camera);
		return camera_fail(camera, -ENOMEDIUM, error);
	}

	/* What has come back may be another unit of the same model. */
	if (camera->state == CAMERA_LOST && camera->setup->file.eeprom.size)
		camera->demands |= DEMAND_EEPROM;
	if (camera->state != CAMERA_OFF)
		log_info(camera->name, "found %s", sensor_info(camera_sensor(camera))->model);
	camera_set_state(camera, CAMERA_STANDBY);
	return 0;
}

static int power_on(struct camera *camera, struct error *error)
{
	int r;

	if (camera_is_powered(camera))
		return 0;
	/* Where there is a choice of modules, one may have been exchanged while it was off. */
	if (!camera_is_present(camera) || camera->setup->n_candidates > 1)
		return probe(camera, error);

	r = module_power_on(camera->module, error);
	if (r < 0)
		return camera_fail(camera, r, error);
	camera_set_state(camera, CAMERA_STANDBY);
	return 0;
}

static int start(struct camera *camera, bool warm, struct error *error)
{
	struct sensor *sensor = camera_sensor(camera);
	int r = 0;

	assert(camera->state == CAMERA_STANDBY);

	/* A warm start leaves out what the chip should still hold. */
	if (warm)
		r = sensor_was_reset(sensor, error);
	if (r > 0) {
		sensor_forget(sensor);
		camera->counters.recoveries++;
	}
	if (r >= 0)
		r = sensor_set_lp11(sensor, camera->demands & DEMAND_LP11, error);
	if (r < 0)
		return r;

	set_privacy_led(camera, true);
	r = module_start(camera->module, error);
	if (r < 0)
		return r;

	camera->counters.starts++;
	camera->failed_checks = 0;
	camera_set_state(camera, CAMERA_STREAMING);
	if (camera->setup->file.check_interval_ms)
		camera_set_timer(camera, TIMER_CHECK,
				 camera->setup->file.check_interval_ms * US_PER_MS);
	return 0;
}

/*
 * A receiver that streams may refuse the suspend, and then its stream must go on. That is possible
 * where the stub can cut all the power itself if the system does sleep; an older stub cannot.
 */
static bool streams_into_suspend(const struct camera *camera)
{
	return camera_is_streaming(camera) && camera->demands & DEMAND_RECEIVER &&
	       !module_has_own_wiring(camera->module) && stub_device_in_use(camera->stub) >= 0;
}

/* The state that the demands call for: off, standby or streaming. */
static enum camera_state target_state(const struct camera *camera)
{
	const unsigned int demands = camera->demands;

	if (demands & DEMAND_SUSPEND)
		return streams_into_suspend(camera) ? CAMERA_STREAMING : CAMERA_OFF;
	if (!(demands & DEMANDS_FOR_POWER))
		return CAMERA_OFF;
	if (!(demands & (DEMANDS_OF_CLIENTS | DEMAND_GROUP_STREAM)))
		return CAMERA_STANDBY;

	/* A receiver that waits for LP-11 cannot have it from a sensor that streams for others. */
	if (demands & DEMAND_LP11 && !(demands & DEMAND_RECEIVER))
		return CAMERA_STANDBY;
	if (demands & DEMAND_GROUP_POSTPONE && !camera_is_streaming(camera))
		return CAMERA_STANDBY;
	return CAMERA_STREAMING;
}

static void go_idle(struct camera *camera)
{
	uint64_t delay_us = camera->setup->file.autosuspend_ms * US_PER_MS;
	struct error error;

	if (sensor_set_lp11(camera_sensor(camera), false, &error) < 0) {
		camera_fail(camera, 0, &error);
		camera_power_off(camera);
	} else if (camera->demands & DEMAND_SUSPEND) {
		camera_power_off(camera);
	} else if (!delay_us) {
		camera_power_off_if_idle(camera);
	} else if (!camera->timers_us[TIMER_AUTOSUSPEND]) {
		camera_set_timer(camera, TIMER_AUTOSUSPEND, delay_us);
	}
}

static int follow_group(struct camera *camera, struct error *error)
{
	int r = camera_report(camera, error);
	unsigned int demands = group_demands(&camera->member);

	/* The others also leave the group when they hand their streams to the next daemon. */
	if (camera->ending != CAMERA_LEAVES_RUNNING)
		camera->demands = (camera->demands & ~DEMANDS_OF_GROUP) | demands;
	return r;
}

static int update(struct camera *camera, uint64_t group_wait_us, struct error *error)
{
	const bool warm = camera_is_powered(camera);
	int r = follow_group(camera, error);

	if (r < 0)
		return r;

	if (target_state(camera) != CAMERA_STREAMING)
		camera_power_stop(camera);
	if (target_state(camera) != CAMERA_OFF && !camera_is_powered(camera)) {
		/* A probe brings news: the sensor's sync role, and the stub's demands. */
		r = power_on(camera, error);
		if (r >= 0)
			r = follow_group(camera, error);
	}
	if (r < 0 || camera->state != CAMERA_STANDBY)
		return r;

	switch (target_state(camera)) {
	case CAMERA_OFF:
		go_idle(camera);
		return 0;
	case CAMERA_STANDBY:
		camera->timers_us[TIMER_AUTOSUSPEND] = 0;
		r = sensor_set_lp11(camera_sensor(camera), camera->demands & DEMAND_LP11, error);
		break;
	default:
		/* The wait has a limit, so the watchdog may take it for sleep. */
		camera->activity++;
		group_wait_to_start(&camera->member, group_wait_us);
		camera->activity++;
		r = start(camera, warm, error);
	}
	if (r >= 0)
		return 0;

	camera_power_off(camera);
	return camera_fail(camera, r, error);
}

int camera_power_update(struct camera *camera, struct error *error)
{
	return update(camera, GROUP_WAIT_CALLER_US, error);
}

void camera_power_restore(struct camera *camera)
{
	struct error error;

	if (!camera_is_present(camera)) {
		/* This ends a raw access. */
		camera_power_off(camera);
		follow_group(camera, NULL);
	} else if (update(camera, GROUP_WAIT_US, &error) < 0 && camera_is_present(camera)) {
		camera_fail(camera, 0, &error);
		camera_power_lose(camera);
	}
}

int camera_power_request(struct camera *camera, enum demand demand, struct error *error)
{
	const unsigned int added = demand & ~camera->demands;
	int r;

	if (camera->demands & DEMAND_SUSPEND && demand & (DEMAND_DBUS | DEMAND_ACCESS))
		return error_set(error, -EBUSY, "the system is going to sleep");

	camera->demands |= demand;
	r = camera_power_update(camera, error);
	if (r >= 0)
		return 0;

	/* Others may need the sensor on again, but a receiver that cannot start needs no LP-11. */
	camera->demands &= ~added;
	if (camera_is_powered(camera) || (camera->demands & DEMANDS_FOR_POWER) != DEMAND_LP11)
		camera_power_restore(camera);
	else
		follow_group(camera, NULL);
	return r;
}

int camera_power_request_raw(struct camera *camera, struct error *error)
{
	int r = camera_power_request(camera, DEMAND_ACCESS, error);

	if (r == -ENOMEDIUM && camera->module && camera->setup->n_candidates == 1)
		r = module_power_on(camera->module, error);
	return r;
}

void camera_power_release(struct camera *camera, enum demand demand)
{
	camera->demands &= ~demand;
	camera_power_restore(camera);
	if (demand & DEMAND_DBUS)
		group_wait_for_stop(&camera->member, GROUP_WAIT_CALLER_US);
}

int camera_power_probe(struct camera *camera, struct error *error)
{
	int r;

	if (camera_is_present(camera) || camera->demands & DEMAND_SUSPEND)
		return 0;

	/* The stub's answer to this ends the wait. */
	if (camera->state == CAMERA_WAITING_FOR_LED) {
		schedule_probe(camera);
		return subdev_describe(camera, error);
	}

	r = probe(camera, error);
	camera_power_restore(camera);
	if (camera_is_present(camera)) {
		camera_power_off_if_idle(camera);
		camera->failed_probes = 0;
		camera->counters.recoveries += camera_is_streaming(camera);
	}
	return r;
}
