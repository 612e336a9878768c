// SPDX-License-Identifier: GPL-2.0-only
/* A camera's state: the steps that it may take, what holds in each, and who is told of it. */
#include "base/clock.h"
#include "base/log.h"
#include "camera/lock.h"
#include "camera/private.h"

#define REPEAT_LOG_US (30 * US_PER_S)

#define TO(state) (1U << CAMERA_##state)

/* The steps from CAMERA_PROBING straight to a stream are those of an adoption. */
static const unsigned int steps[] = {
	[CAMERA_PROBING] = TO(NOT_FOUND) | TO(STANDBY) | TO(STREAMING) | TO(STREAMING_DIRTY),
	[CAMERA_NOT_FOUND] = TO(STANDBY),
	[CAMERA_LOST] = TO(PROBING) | TO(WAITING_FOR_LED) | TO(STANDBY),
	[CAMERA_WAITING_FOR_LED] = TO(PROBING) | TO(LOST),
	[CAMERA_OFF] = TO(PROBING) | TO(LOST) | TO(STANDBY),
	[CAMERA_STANDBY] = TO(OFF) | TO(STREAMING),
	[CAMERA_STREAMING] = TO(OFF) | TO(STANDBY) | TO(STREAMING_DIRTY),
	[CAMERA_STREAMING_DIRTY] = TO(OFF) | TO(STANDBY),
};

static void assert_owned(const struct camera *camera)
{
	assert(pthread_equal(camera->owner, pthread_self()));
}

void camera_set_state(struct camera *camera, enum camera_state state)
{
	assert_owned(camera);
	if (state == camera->state)
		return;

	assert(steps[camera->state] & 1U << state);
	camera->state = state;
	camera->timers_us[TIMER_PROBE] = 0;
	camera->timers_us[TIMER_AUTOSUSPEND] = 0;
	if (!camera_is_streaming(camera))
		camera->timers_us[TIMER_CHECK] = 0;

	/*
	 * Once another member has answered its client, D-Bus has to show this one as it is. While
	 * new files are probed, it goes on showing the old modes and controls.
	 */
	if (camera->member.group[0] && camera_is_identified(camera))
		camera_publish(camera);
	camera_report(camera, NULL);
}

void camera_assert_invariants(const struct camera *camera)
{
	assert_owned(camera);
	assert(!lock_held());
	assert(camera->module || !camera_is_identified(camera));
	assert(!(camera->demands & DEMAND_ACCESS));

	/* The engine agrees with the state. */
	if (camera->module) {
		assert(camera->module->setup == camera->setup);
		assert(sensor_status(camera_sensor(camera))->powered == camera_is_powered(camera));
		assert(sensor_status(camera_sensor(camera))->streaming ==
		       camera_is_streaming(camera));
	}

	/* Nothing streams for nobody, and no client of a sensor that is there is left waiting. */
	if (camera_is_streaming(camera))
		assert(camera->demands & (DEMANDS_OF_CLIENTS | DEMAND_GROUP_STREAM));
	else if (camera_is_present(camera) && camera->demands & DEMANDS_OF_CLIENTS)
		assert(camera->demands & (DEMAND_LP11 | DEMAND_SUSPEND | DEMAND_GROUP_POSTPONE));

	/* Each timer belongs to a state, so a camera that is off never wakes. */
	assert(!camera->timers_us[TIMER_CHECK] || camera_is_streaming(camera));
	assert(!camera->timers_us[TIMER_PROBE] || !camera_is_present(camera));
	assert(!camera->timers_us[TIMER_AUTOSUSPEND] || camera->state == CAMERA_STANDBY);
}

void camera_set_timer(struct camera *camera, enum timer timer, uint64_t delay_us)
{
	assert_owned(camera);
	camera->timers_us[timer] = clock_now_us() + delay_us;
}

int camera_fail(struct camera *camera, int code, const struct error *error)
{
	uint64_t now_us = clock_now_us();

	/* A client may well repeat a failing request for every frame. */
	if (!streq(camera->last_error.text, error->text) ||
	    (camera_is_present(camera) && now_us - camera->logged_at_us > REPEAT_LOG_US)) {
		log_error(camera->name, "%s", error->text);
		camera->logged_at_us = now_us;
	}
	camera->last_error = *error;
	camera->new_error = true;
	return code;
}

int camera_require_identified(const struct camera *camera, struct error *error)
{
	if (camera_is_identified(camera))
		return 0;
	return error_set(error, -ENOMEDIUM, "the sensor has not been found: %s",
			 camera->last_error.text);
}

static enum member_state member_state(const struct camera *camera)
{
	if (!camera_is_present(camera) && camera->state != CAMERA_PROBING)
		return MEMBER_ABSENT;
	if (camera->demands & DEMAND_SUSPEND)
		return MEMBER_SUSPENDED;
	if (camera_is_streaming(camera))
		return MEMBER_STREAMING;
	if (camera_is_powered(camera))
		return MEMBER_POWERED;
	return MEMBER_OFF;
}

int camera_report(struct camera *camera, struct error *error)
{
	struct member_status status = { .state = member_state(camera) };

	/* While a sensor is being probed, the others wait for it in the role that its file gives it. */
	if (camera_is_identified(camera))
		status.role = sensor_status(camera_sensor(camera))->sync;
	else if (camera->state == CAMERA_PROBING)
		status.role = camera->setup->file.sync_role;

	if (camera_is_streaming(camera) || !(camera->demands & DEMAND_SUSPEND))
		status.wants_stream = camera->demands & DEMANDS_OF_CLIENTS;
	return group_report(&camera->member, status, error);
}

void camera_save(struct camera *camera)
{
	assert_owned(camera);
	if (camera_is_identified(camera))
		store_save(camera->store, camera->module, camera->demands & DEMAND_DBUS);
	else
		store_set_started(camera->store, camera->demands & DEMAND_DBUS);
	camera->new_controls = false;
}

void camera_fill_view(struct camera *camera, struct view *view)
{
	const struct module *module = camera->module;

	assert_owned(camera);
	if (camera->new_error)
		view->last_error = camera->last_error;
	camera->new_error = false;

	view->state = camera->state;
	view->reload_pending = camera->pending_setup || camera->ending == CAMERA_ENDS_WHEN_IDLE;
	view->counters = camera->counters;
	if (module) {
		view->adapter = hw_device_adapter(module_device(module));
		view->address = module->candidate->address;
		module_add_counters(module, &view->counters.retries, &view->counters.errors);
	}
	if (camera_is_identified(camera) && !camera->new_shape)
		view_update(view, module);
}

void camera_publish(struct camera *camera)
{
	struct shape *shape = NULL;
	struct view *view;

	if (camera->new_shape)
		shape = shape_new(camera->module, camera_is_identified(camera));

	view = mailbox_edit_view(camera->mailbox);
	if (shape) {
		view_clear(view);
		*view = (struct view){ .shape = shape, .last_error = camera->last_error };
		camera->new_shape = false;
	}
	camera_fill_view(camera, view);
	mailbox_publish_view(camera->mailbox);
}
