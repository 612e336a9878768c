// SPDX-License-Identifier: GPL-2.0-only
/*
 * The camera as V4L2 has it, through the stub. The stub's copy is what V4L2's users have been told,
 * so whenever the two may differ, as after a late reply or a restart, the camera follows the stub.
 */
#include "base/log.h"
#include "camera/private.h"

int receiver_read_state(struct camera *camera, struct camsensor_snapshot *snapshot)
{
	int r = stub_device_get_state(camera->stub, snapshot);

	if (r < 0)
		return r;

	camera->wants &= ~(WANT_RECEIVER | WANT_LP11);
	camera->wants |= snapshot->flags & CAMSENSOR_SNAPSHOT_STREAMING ? WANT_RECEIVER : 0;
	camera->wants |= snapshot->flags & CAMSENSOR_SNAPSHOT_LP11 ? WANT_LP11 : 0;
	camera->suspended = snapshot->flags & CAMSENSOR_SNAPSHOT_SUSPENDED;
	return 0;
}

static void follow_snapshot(struct camera *camera, const struct camsensor_snapshot *snapshot)
{
	struct error error;
	int r = stub_link_follow(camera->link, snapshot, &error);

	if (r == -EBUSY) {
		camera_pause(camera);
		r = stub_link_follow(camera->link, snapshot, &error);
	}
	if (r < 0)
		camera_fail(camera, r, &error);
}

static void fill_stub_view(struct stub_view *view, const struct module *module)
{
	const struct camera_file *file = &module->setup->file;

	*view = (struct stub_view){
		.rotation = file->rotation,
		.orientation = file->orientation,
		.eeprom = module->eeprom,
		.eeprom_size = module->eeprom ? file->eeprom.size : 0,
	};
	module_for_each_chip(chip, module) {
		typeof(view->entities[0]) *entity = &view->entities[chip - module->chips];
		int adapter = hw_device_adapter(chip->device);

		entity->chip = sensor_is_ready(chip->engine) ? chip->engine : NULL;
		entity->adapter = (uint32_t)MAX(adapter, 0);
		entity->address = adapter < 0 ? 0 : hw_device_config(chip->device)->address;
	}
}

int receiver_describe(struct camera *camera, bool follow, struct error *error)
{
	struct camsensor_snapshot snapshot;
	int r;

	fill_stub_view(&camera->stub_view, camera->module);
	if (!camera->link && stub_link_new(camera->stub, &camera->stub_view, &camera->link) < 0)
		return error_oom(error);

	/* Under a receiver that streams, there is no choice. */
	if ((follow || camera->wants & WANT_RECEIVER) &&
	    receiver_read_state(camera, &snapshot) >= 0)
		follow_snapshot(camera, &snapshot);

	r = stub_link_describe(camera->link, error);
	camera->undescribed = r == -EBUSY;
	return camera->undescribed ? 0 : r;
}

static void resynchronize(struct camera *camera)
{
	struct camsensor_snapshot snapshot;

	if (receiver_read_state(camera, &snapshot) < 0)
		return;

	if (snapshot.flags & CAMSENSOR_SNAPSHOT_SLEPT)
		camera_power_off(camera);
	if (camera->known)
		follow_snapshot(camera, &snapshot);
	if (camera->present)
		camera_resume(camera);
	else
		camera_retry(camera);
}

/* A stream that only D-Bus or the group wants has no say in the format. */
static int apply(struct camera *camera, const struct camsensor_event *request, struct error *error)
{
	int r = camera_require_known(camera, error);

	if (r >= 0)
		r = stub_link_apply(camera->link, request, error);
	if (r != -EBUSY || camera->wants & WANT_RECEIVER)
		return r;

	camera_pause(camera);
	r = stub_link_apply(camera->link, request, error);
	camera_resume(camera);
	return r;
}

static int start(struct camera *camera, const struct camsensor_event *request, enum want want,
		 struct error *error)
{
	const struct setup_candidate *expected;
	int r = apply(camera, request, error);

	if (r < 0)
		return r;

	expected = camera->module->candidate;
	if (camera->setup->n_candidates > 1)
		r = camera_power_on(camera, error);
	if (r >= 0 && camera->module->candidate != expected) {
		camera_power_off(camera);
		error_format(error,
			     "another module has been fitted; set its format and start again");
		return camera_fail(camera, -EPIPE, error);
	}
	return r < 0 ? r : camera_want(camera, want, true, error);
}

static int serve(struct camera *camera, const struct camsensor_event *request, struct error *error)
{
	if (request->type == CAMSENSOR_EVENT_SET_CONTROLS)
		camera_gather(camera);
	else if (camera->flush_at_us)
		camera_flush(camera);

	switch (request->type) {
	case CAMSENSOR_EVENT_SET_CONTROLS:
	case CAMSENSOR_EVENT_GET_CONTROL:
		return camera_accessed(camera, apply(camera, request, error), error);
	case CAMSENSOR_EVENT_STREAM_ON:
		return start(camera, request, WANT_RECEIVER, error);
	case CAMSENSOR_EVENT_PRE_STREAMON:
		return start(camera, request, WANT_LP11, error);
	case CAMSENSOR_EVENT_STREAM_OFF:
		return camera_want(camera, WANT_RECEIVER, false, error);
	case CAMSENSOR_EVENT_POST_STREAMOFF:
		return camera_want(camera, WANT_LP11, false, error);
	case CAMSENSOR_EVENT_SUSPEND:
		camera->suspended = true;
		return camera_settle(camera, error);
	case CAMSENSOR_EVENT_RESUME:
		resynchronize(camera);
		return 0;
	default:
		return apply(camera, request, error);
	}
}

static void answer(struct camera *camera, const struct camsensor_event *request)
{
	struct error error;
	struct view *view;
	int r = serve(camera, request, &error);

	if (r < 0)
		log_debug(camera->name, "refusing a V4L2 request: %s", error.text);
	if (r == -ENOMEDIUM)
		r = -EIO;

	/* The next daemon gets the controls from the stub, so the hot path need not save them. */
	if (request->type != CAMSENSOR_EVENT_SET_CONTROLS)
		camera_save(camera);
	if (camera->new_shape)
		camera_publish(camera);

	/* The caller need not wait for the view: until it is written, nobody can read the old one. */
	view = mailbox_edit_view(camera->mailbox);
	if (camera->known)
		stub_link_reply(camera->link, request, MIN(r, 0));
	else
		stub_device_refuse(camera->stub, request->id, r < 0 ? r : -EIO);
	camera_fill_view(camera, view);
	mailbox_publish_view(camera->mailbox);
}

void receiver_handle(struct camera *camera, const struct camsensor_event *event)
{
	struct error error;

	if (stub_event_is_request(event)) {
		answer(camera, event);
	} else if (event->type == CAMSENSOR_EVENT_RESYNC) {
		resynchronize(camera);
		camera_commit(camera);
	} else if (event->type == CAMSENSOR_EVENT_DONE) {
		if (event->error) {
			error_format(
				&error,
				"V4L2 has refused the camera's state: %s; see the kernel's log",
				strerror(-event->error));
			camera_fail(camera, event->error, &error);
			camera_publish(camera);
		}
		mailbox_acknowledge(camera->mailbox, event->generation);
	}
}
