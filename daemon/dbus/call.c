// SPDX-License-Identifier: GPL-2.0-only
#include <math.h>

#include "dbus/call.h"

static const char *error_name(int code)
{
	switch (-code) {
	case EINVAL:
	case ENOENT:
	case ERANGE:
		return SD_BUS_ERROR_INVALID_ARGS;
	case EACCES:
		return SD_BUS_ERROR_ACCESS_DENIED;
	case EOPNOTSUPP:
		return SD_BUS_ERROR_NOT_SUPPORTED;
	case ENOBUFS:
		return SD_BUS_ERROR_LIMITS_EXCEEDED;
	case ENOMEM:
		return SD_BUS_ERROR_NO_MEMORY;
	case EBUSY:
		return DBUS_ERROR("Busy");
	case ENOSTR:
		return DBUS_ERROR("NotStreaming");
	case ENOMEDIUM:
		return DBUS_ERROR("Absent");
	default:
		return DBUS_ERROR("Hardware");
	}
}

static int call_reply(struct call *call)
{
	_cleanup_(sd_bus_message_unrefp) sd_bus_message *reply = NULL;
	int r;

	if (call->job.result < 0 && !call->job.error.text[0])
		return call->job.result;
	if (call->job.result < 0)
		return sd_bus_reply_method_errorf(call->message, error_name(call->job.result), "%s",
						  call->job.error.text);

	r = sd_bus_message_new_method_return(call->message, &reply);
	if (r >= 0 && call->method->write)
		r = call->method->write(call, reply);
	return r < 0 ? r : sd_bus_send(NULL, reply, NULL);
}

static void call_done(struct job *job)
{
	struct call *call = (struct call *)job;
	int r = call_reply(call);

	if (r < 0)
		sd_bus_reply_method_errno(call->message, r, NULL);
	if (call->method->clear)
		call->method->clear(call);
	sd_bus_message_unref(call->message);
	free(call);
}

static int call_run(struct camera *camera, struct job *job, struct error *error)
{
	struct call *call = (struct call *)job;

	return call->method->run(camera, call, error);
}

int call_start(const struct method *method, sd_bus_message *message, struct object *object)
{
	struct call *call = calloc(1, method->size);
	struct error *error;
	int r = 0;

	if (!call)
		return -ENOMEM;

	call->job.run = call_run;
	call->job.done = call_done;
	call->method = method;
	call->message = sd_bus_message_ref(message);
	error = &call->job.error;

	if (method->read)
		r = method->read(call, object, error);
	if (r >= 0) {
		r = mailbox_submit(camera_mailbox(object->camera), &call->job);
		if (r == -ENOBUFS)
			error_format(error, "%d calls are waiting for this camera already",
				     MAILBOX_MAX_JOBS);
		else if (r < 0)
			error_format(error, "the camera has gone");
	}
	if (r < 0) {
		call->job.result = r;
		call_done(&call->job);
	}
	return 1;
}

int call_read_string(struct call *call, const char **text, struct error *error)
{
	int r = sd_bus_message_read_basic(call->message, 's', text);

	if (r > 0 && strnlen(*text, CALL_MAX_STRING + 1) > CALL_MAX_STRING)
		return error_set(error, -ENOBUFS, "a name has at most %d bytes", CALL_MAX_STRING);
	return r;
}

int call_read_quantity(struct call *call, struct camera_value *value, struct error *error)
{
	struct quantity *quantity = &value->quantity;
	int r = sd_bus_message_enter_container(call->message, 'r', "ds");

	if (r >= 0)
		r = sd_bus_message_read(call->message, "d", &quantity->amount);
	if (r >= 0)
		r = call_read_string(call, &quantity->unit, error);
	if (r < 0)
		return r;
	if (!isfinite(quantity->amount))
		return error_set(error, -EINVAL, "'%s' cannot be %g", value->name,
				 quantity->amount);

	quantity->value = llround(CLAMP(quantity->amount, -0x1p62, 0x1p62));
	return sd_bus_message_exit_container(call->message);
}
