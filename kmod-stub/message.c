// SPDX-License-Identifier: GPL-2.0-only
/*
 * What the daemon writes. A message is checked whole before any of it is used, and is then merged
 * into the stub's copy at once, so the copy follows the order of the daemon's writes.
 */
#include "stub.h"

/* A value that a client set while the daemon was away is newer than what the daemon says. */
static void keep_pending_value(const struct stub_table *copy, struct camsensor_control *c)
{
	int index = stub_table_find(copy, c->entity, c->id);

	if (index < 0 || !(copy->message->controls[index].flags & STUB_CONTROL_PENDING))
		return;
	c->value = clamp(copy->message->controls[index].value, c->minimum, c->maximum);
	c->flags |= STUB_CONTROL_PENDING;
}

/* Takes over @message if it succeeds. */
static int stub_describe(struct stub *stub, struct camsensor_message *message, size_t size)
{
	struct stub_table table = { .message = message };

	if (!stub_table_parse(stub, &table, size))
		return -EINVAL;
	for (unsigned int i = 0; stub->pending && i < message->count; i++)
		keep_pending_value(&stub->table, &message->controls[i]);
	return stub_controls_describe(stub, &table);
}

static int stub_merge(struct stub *stub, struct camsensor_message *message)
{
	struct camsensor_control *c, *end = message->controls + message->count;
	struct stub_table *copy = &stub->table;

	if (!copy->message || !stub_state_is_valid(stub, &message->state))
		return -EINVAL;
	for (c = message->controls; c < end; c++) {
		int index = stub_table_find(copy, c->entity, c->id);

		if (index < 0 || copy->infos[index].type == V4L2_CTRL_TYPE_STRING ||
		    !stub_control_is_valid(&copy->infos[index], c))
			return -EINVAL;
	}

	for (c = message->controls; c < end; c++) {
		keep_pending_value(copy, c);
		copy->message->controls[stub_table_find(copy, c->entity, c->id)] = *c;
	}
	copy->message->state = message->state;
	stub->generation = message->generation;
	return 0;
}

static int stub_reply(struct stub *stub, struct camsensor_message *message)
{
	struct stub_request *request;

	list_for_each_entry(request, &stub->requests, link) {
		bool is_try = request->type == CAMSENSOR_EVENT_TRY_FORMAT ||
			      request->type == CAMSENSOR_EVENT_TRY_CROP;

		if (request->id != message->id || !request->delivered)
			continue;

		if (!message->error) {
			if (!stub_state_is_valid(stub, &message->state))
				return -EINVAL;
			if (!is_try && stub_merge(stub, message))
				return -EINVAL;
			request->format = message->state.format;
		}
		request->answered = true;
		stub_finish(stub, request, message->error);
		return 0;
	}
	return -ESTALE;
}

static bool header_is_valid(const struct camsensor_message *message, size_t size)
{
	if (message->reserved || message->count > CAMSENSOR_MAX_CONTROLS)
		return false;

	switch (message->type) {
	case CAMSENSOR_MESSAGE_REPLY:
		/* The codes from ERESTARTSYS on are the kernel's own. */
		return message->error <= 0 && message->error > -ERESTARTSYS &&
		       size == struct_size(message, controls, message->count);
	case CAMSENSOR_MESSAGE_UPDATE:
		return !message->id && !message->error &&
		       size == struct_size(message, controls, message->count);
	case CAMSENSOR_MESSAGE_DESCRIBE:
		return !message->id && !message->error &&
		       size > struct_size(message, controls, message->count);
	default:
		return false;
	}
}

static int stub_take_message(struct stub *stub, struct camsensor_message *message, size_t size)
{
	int ret;

	if (!message->version || message->version > CAMSENSOR_ABI_VERSION)
		return -EPROTONOSUPPORT;
	if (!header_is_valid(message, size))
		return -EINVAL;

	guard(mutex)(&stub->lock);
	if (stub->gone)
		return -ENODEV;
	if (message->type == CAMSENSOR_MESSAGE_REPLY)
		return stub_reply(stub, message);

	if (message->type == CAMSENSOR_MESSAGE_DESCRIBE)
		ret = stub_describe(stub, message, size);
	else
		ret = stub_merge(stub, message);
	if (ret)
		return ret;

	stub->generation = message->generation;
	stub_entities_update(stub);
	return 0;
}

ssize_t stub_write(struct file *file, const char __user *buffer, size_t size, loff_t *position)
{
	struct stub *stub = file->private_data;
	struct camsensor_message *message;
	int type, ret;

	if (size < sizeof(*message) || size > CAMSENSOR_MAX_MESSAGE_SIZE)
		return -EINVAL;
	message = vmemdup_user(buffer, size);
	if (IS_ERR(message))
		return PTR_ERR(message);

	type = message->type;
	ret = stub_take_message(stub, message, size);
	if (ret || type != CAMSENSOR_MESSAGE_DESCRIBE)
		kvfree(message);
	if (ret)
		return ret;

	/* After the lock is dropped, since the caller needs it next. */
	if (type == CAMSENSOR_MESSAGE_REPLY)
		__wake_up_sync(&stub->callers, TASK_NORMAL);
	return size;
}
