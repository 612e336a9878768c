// SPDX-License-Identifier: GPL-2.0-only
/* The Camera method that queues sets of controls for coming frames. The bus policy guards it. */
#include "dbus/call.h"
#include "hw/frame-sync.h"

struct queue_call {
	struct call call;
	struct camera_sets sets;
	int receiver;
};

static int read_set(struct call *call, struct camera_set *set, struct error *error)
{
	int r;

	while ((r = sd_bus_message_enter_container(call->message, 'e', "s(ds)")) > 0) {
		struct camera_value *value = &set->values[set->count];

		if (set->count++ == SCHEDULE_MAX_CONTROLS)
			return error_set(error, -ENOBUFS, "a set has at most %d controls",
					 SCHEDULE_MAX_CONTROLS);
		r = call_read_string(call, &value->name, error);
		if (r >= 0)
			r = call_read_quantity(call, value, error);
		if (r >= 0)
			r = sd_bus_message_exit_container(call->message);
		if (r < 0)
			return r;
	}
	return r < 0 ? r : sd_bus_message_exit_container(call->message);
}

static int read_sets(struct call *call, struct camera_sets *sets, struct error *error)
{
	int r = sd_bus_message_enter_container(call->message, 'a', NULL);

	while (r >= 0 && (r = sd_bus_message_enter_container(call->message, 'a', "{s(ds)}")) > 0) {
		if (sets->count == SCHEDULE_MAX_SETS)
			return error_set(error, -ENOBUFS, "a queue has at most %d sets",
					 SCHEDULE_MAX_SETS);
		r = read_set(call, &sets->items[sets->count++], error);
	}
	if (r >= 0)
		r = sd_bus_message_exit_container(call->message);
	if (r >= 0)
		r = sd_bus_message_read(call->message, "xu", &sets->first_frame, &sets->rounds);
	if (r >= 0 && (sets->first_frame < -1 || sets->first_frame > UINT32_MAX))
		return error_set(error, -EINVAL,
				 "the first frame is a number of 32 bits, or -1 for the earliest");
	return r;
}

/* The receiver is opened here, since the camera's thread must not: see frame-sync.h. */
static int read_queue(struct call *call, struct object *object, struct error *error)
{
	struct queue_call *queue = (struct queue_call *)call;
	const struct view *view = object_view(object);
	char device[VIEW_NAME_SIZE];
	int r;

	queue->receiver = -1;
	r = read_sets(call, &queue->sets, error);
	if (r < 0)
		return r;
	if (!*object->stub_node)
		return error_set(error, -EOPNOTSUPP,
				 "%s has no stub, so no receiver tells when its frames start",
				 camera_name(object->camera));
	if (view->state < CAMERA_STREAMING)
		return error_set(error, -ENOSTR, NO_RECEIVER_STREAMS);

	view_device_name(view, device);
	queue->receiver = frame_sync_open(device, error);
	return queue->receiver;
}

static int run_queue(struct camera *camera, struct call *call, struct error *error)
{
	struct queue_call *queue = (struct queue_call *)call;

	return camera_queue_controls(camera, &queue->sets, &queue->receiver, error);
}

static int write_set(sd_bus_message *reply, const struct camera_set *set)
{
	int r = sd_bus_message_open_container(reply, 'a', "{s(ds)}");

	for (size_t i = 0; i < set->count && r >= 0; i++)
		r = sd_bus_message_append(reply, "{s(ds)}", set->values[i].name,
					  set->values[i].quantity.amount,
					  set->values[i].quantity.unit);
	return r < 0 ? r : sd_bus_message_close_container(reply);
}

static int write_queue(struct call *call, sd_bus_message *reply)
{
	const struct camera_sets *sets = &((struct queue_call *)call)->sets;
	int r = sd_bus_message_open_container(reply, 'a', "a{s(ds)}");

	for (size_t i = 0; i < sets->count && r >= 0; i++)
		r = write_set(reply, &sets->items[i]);
	if (r >= 0)
		r = sd_bus_message_close_container(reply);
	return r < 0 ? r : sd_bus_message_append(reply, "h", call->job.result);
}

static void clear_queue(struct call *call)
{
	closep(&((struct queue_call *)call)->receiver);
	closep(&call->job.result);
}

DEFINE_METHOD(on_queue_controls, struct queue_call, read_queue, run_queue, write_queue, clear_queue)

const sd_bus_vtable queue_vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD_WITH_ARGS("QueueControls",
				SD_BUS_ARGS("aa{s(ds)}", sets, "x", first_frame, "u", rounds),
				SD_BUS_RESULT("aa{s(ds)}", achieved, "h", reports),
				on_queue_controls, SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_VTABLE_END,
};
