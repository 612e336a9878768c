// SPDX-License-Identifier: GPL-2.0-only
/*
 * Requests from V4L2, through the stub. The stub's copy is what V4L2's users have been told, so
 * whenever the two may differ, as after a late reply or a restart, the camera follows the stub.
 */
#include "base/log.h"
#include "camera/private.h"

struct snapshot_request {
	struct stub_link *link;
	struct camsensor_snapshot snapshot;
};

static int apply_snapshot(struct sensor *sensor, const void *userdata, struct error *error)
{
	const struct snapshot_request *request = userdata;

	return stub_link_follow(request->link, &request->snapshot, error);
}

void v4l2_resync(struct camera *camera)
{
	struct snapshot_request request = { .link = camera->link };
	const struct reconfiguration change = { apply_snapshot, &request };
	struct error error;

	if (subdev_read_state(camera, &request.snapshot) < 0)
		return;

	if (request.snapshot.flags & CAMSENSOR_SNAPSHOT_SLEPT) {
		/* A sensor whose power cannot be cut still streams, and has to be told to stop. */
		if (camera_is_powered(camera) && !module_power_is_intact(camera->module))
			camera_power_forget(camera);
		camera_power_off(camera);
	}
	if (camera_is_identified(camera) && reconfigure_apply(camera, &change, &error) < 0)
		camera_fail(camera, 0, &error);

	if (camera_is_streaming(camera))
		camera_set_timer(camera, TIMER_CHECK, 0);
	camera_power_restore(camera);
	camera_power_probe(camera, &error);
}

static int apply_request(struct sensor *sensor, const void *request, struct error *error)
{
	return stub_request_apply(sensor, request, error);
}

/* A stream that only D-Bus or the group wants has no say in the format. */
static int set_format(struct camera *camera, const struct camsensor_event *request,
		      struct error *error)
{
	const struct reconfiguration change = { apply_request, request, .spares_receiver = true };

	return reconfigure(camera, &change, error);
}

static int set_controls(struct camera *camera, const struct camsensor_event *request,
			struct error *error)
{
	int r;

	hold_open(camera);
	r = stub_link_apply(camera->link, request, error);
	if (r != -EBUSY || request->values[0].entity != CAMSENSOR_ENTITY_SENSOR)
		return health_note_access(camera, r, error);

	/* Such a control, a flip for one, is part of the format. */
	hold_flush(camera);
	return set_format(camera, request, error);
}

static int start(struct camera *camera, const struct camsensor_event *request, enum demand demand,
		 struct error *error)
{
	const struct setup_candidate *expected = camera->module->candidate;
	int r = stub_link_apply(camera->link, request, error);

	/* Power first: it may turn out that the receiver was set up for another module. */
	if (r >= 0 && camera->setup->n_candidates > 1)
		r = camera_power_request(camera, DEMAND_ACCESS, error);
	if (r < 0)
		return r;

	if (camera->module->candidate != expected) {
		camera_power_release(camera, DEMAND_ACCESS);
		error_format(error,
			     "another module has been fitted; set its format and start again");
		return camera_fail(camera, -EPIPE, error);
	}
	camera->demands &= ~DEMAND_ACCESS;

	/* A receiver finds the first frame by the lanes' idle state, which a stream never shows. */
	if (!(camera->demands & DEMAND_RECEIVER))
		camera_power_stop(camera);
	return camera_power_request(camera, demand, error);
}

static int serve_sensor(struct camera *camera, const struct camsensor_event *request,
			struct error *error)
{
	int r = camera_require_identified(camera, error);

	if (r < 0)
		return r;

	switch (request->type) {
	case CAMSENSOR_EVENT_SET_CONTROLS:
		return set_controls(camera, request, error);
	case CAMSENSOR_EVENT_SET_FORMAT:
	case CAMSENSOR_EVENT_SET_CROP:
	case CAMSENSOR_EVENT_SET_INTERVAL:
		return set_format(camera, request, error);
	case CAMSENSOR_EVENT_STREAM_ON:
		return start(camera, request, DEMAND_RECEIVER, error);
	case CAMSENSOR_EVENT_PRE_STREAMON:
		return start(camera, request, DEMAND_LP11, error);
	case CAMSENSOR_EVENT_POWER_ON:
		return camera_power_request(camera, DEMAND_RUNTIME_PM, error);
	default:
		return health_note_access(camera, stub_link_apply(camera->link, request, error),
					  error);
	}
}

static int serve(struct camera *camera, const struct camsensor_event *request, struct error *error)
{
	switch (request->type) {
	case CAMSENSOR_EVENT_STREAM_OFF:
		camera_power_release(camera, DEMAND_RECEIVER);
		return 0;
	case CAMSENSOR_EVENT_POST_STREAMOFF:
		camera_power_release(camera, DEMAND_LP11);
		return 0;
	case CAMSENSOR_EVENT_SUSPEND:
		camera->demands |= DEMAND_SUSPEND;
		camera_power_restore(camera);
		return 0;
	case CAMSENSOR_EVENT_RESUME:
		v4l2_resync(camera);
		return 0;
	default:
		return serve_sensor(camera, request, error);
	}
}

/* Fails if the stub has not taken the reply. */
static int handle_request(struct camera *camera, const struct camsensor_event *request)
{
	struct error error;
	struct view *view;
	int r = serve(camera, request, &error);

	if (r < 0)
		log_debug(camera->name, "refusing a V4L2 request: %s", error.text);

	/* The next daemon gets the controls from the stub, so the hot path need not save them. */
	if (request->type == CAMSENSOR_EVENT_SET_CONTROLS)
		camera->new_controls = true;
	else
		camera_save(camera);
	if (camera->new_shape)
		camera_publish(camera);

	/* The caller need not wait for the view: until it is written, nobody can read the old one. */
	view = mailbox_edit_view(camera->mailbox);
	r = subdev_reply(camera, request, r);
	camera_fill_view(camera, view);
	mailbox_publish_view(camera->mailbox);
	return r;
}

static void handle_done(struct camera *camera, const struct camsensor_event *event)
{
	struct error error;

	if (event->error == -EAGAIN && camera_is_identified(camera)) {
		camera_power_wait_for_led(camera);
		error_format(&error, "the driver of its privacy LED is not loaded; waiting for it");
		camera_fail(camera, 0, &error);
	} else if (event->error) {
		error_format(&error,
			     "V4L2 has refused the camera's state: %s; see the kernel's log",
			     strerror(-event->error));
		camera_fail(camera, 0, &error);
	} else if (camera->state == CAMERA_WAITING_FOR_LED) {
		camera_set_state(camera, CAMERA_LOST);
		camera_set_timer(camera, TIMER_PROBE, 0);
	}
	if (event->error)
		camera_publish(camera);
	mailbox_acknowledge(camera->mailbox, event->generation);
}

void v4l2_handle_event(struct camera *camera, const struct camsensor_event *event)
{
	bool resync = event->type == CAMSENSOR_EVENT_RESYNC;

	if (event->type == CAMSENSOR_EVENT_DONE)
		handle_done(camera, event);
	if (!resync && !stub_event_is_request(event))
		return;

	if (camera->timers_us[TIMER_FLUSH] && event->type != CAMSENSOR_EVENT_SET_CONTROLS)
		hold_flush(camera);

	/* The caller of a reply that was not taken has got an error, so its change is undone. */
	if (resync || handle_request(camera, event) < 0) {
		v4l2_resync(camera);
		camera_commit(camera);
	}
}
