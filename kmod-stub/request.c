// SPDX-License-Identifier: GPL-2.0-only
/*
 * Requests on their way to the daemon. A request waits in a list until it is answered, its
 * deadline passes or its caller is killed, whoever owns the character device meanwhile.
 */
#include <linux/module.h>

#include "stub.h"

static unsigned int timeout_ms = 2000, stream_timeout_ms = 100, spin_us;
module_param(timeout_ms, uint, 0644);
MODULE_PARM_DESC(timeout_ms, "How long a request waits for the daemon (default: 2000)");
module_param(stream_timeout_ms, uint, 0644);
MODULE_PARM_DESC(stream_timeout_ms, "The same for a control during a stream (default: 100)");
module_param(spin_us, uint, 0644);
MODULE_PARM_DESC(spin_us, "Has no effect");

/* Has the daemon fetch the copy, and make the sensor match it. */
void stub_resync(struct stub *stub)
{
	lockdep_assert_held(&stub->lock);
	stub->resync = true;
	wake_up_interruptible(&stub->reader);
}

/* The caller of this wakes stub->callers. */
void stub_finish(struct stub *stub, struct stub_request *request, int error)
{
	lockdep_assert_held(&stub->lock);

	if (!error && request->type == CAMSENSOR_EVENT_STREAM_ON)
		stub->flags |= CAMSENSOR_SNAPSHOT_STREAMING;
	else if (!error && request->type == CAMSENSOR_EVENT_PRE_STREAMON)
		stub->flags |= CAMSENSOR_SNAPSHOT_LP11;
	list_del(&request->link);
	request->error = error;
	WRITE_ONCE(request->finished, true);
}

/* Called with stub->lock, which it drops while it waits. */
int stub_ask(struct stub *stub, struct stub_request *request)
{
	unsigned int wait_ms = request->urgent ? stream_timeout_ms : timeout_ms;
	long left;

	if (stub->gone)
		return -ENODEV;
	if (stub->stalled)
		return -ETIMEDOUT;

	request->id = ++stub->last_id;
	request->generation = stub->generation;
	list_add_tail(&request->link, &stub->requests);
	mutex_unlock(&stub->lock);
	wake_up_interruptible_sync(&stub->reader);
	left = wait_event_killable_timeout(stub->callers, READ_ONCE(request->finished),
					   msecs_to_jiffies(wait_ms));
	mutex_lock(&stub->lock);
	if (request->finished)
		return request->error;

	/* The daemon may carry it out yet, and then has to take it back. */
	list_del(&request->link);
	stub_resync(stub);
	if (left < 0)
		return -EINTR;

	stub->away = true;
	if (!request->urgent) {
		dev_warn_ratelimited(&stub->dev, "no answer from camsensord\n");
		stub->stalled = true;
	}
	return -ETIMEDOUT;
}

static int stub_postpone_controls(struct stub *stub, const struct stub_request *request)
{
	for (unsigned int i = 0; i < request->count; i++) {
		const struct camsensor_value *value = &request->values[i];
		int index = stub_table_find(&stub->table, value->entity, value->id);
		struct camsensor_control *c;

		if (index < 0)
			return -EINVAL;
		if (stub->table.infos[index].type == V4L2_CTRL_TYPE_BUTTON)
			return -ETIMEDOUT; /* it cannot be pressed later */

		c = &stub->table.message->controls[index];
		c->value = clamp(value->value, c->minimum, c->maximum);
		c->flags |= STUB_CONTROL_PENDING;
		stub->pending = true;
	}
	if (!(stub->flags & CAMSENSOR_SNAPSHOT_SUSPENDED))
		stub_resync(stub);
	return 0;
}

/* Puts a request into the copy, for a daemon that is frozen or away to find when it is back. */
static int stub_postpone(struct stub *stub, struct stub_request *request)
{
	const struct camsensor_format *format = &stub->table.message->state.format;

	switch (request->type) {
	case CAMSENSOR_EVENT_SET_FORMAT:
		if (request->format.code != format->code ||
		    request->format.width != format->width ||
		    request->format.height != format->height)
			return -EBUSY;
		request->format = *format;
		return 0;
	case CAMSENSOR_EVENT_SET_CONTROLS:
		return stub_postpone_controls(stub, request);
	case CAMSENSOR_EVENT_GET_CONTROL:
	case CAMSENSOR_EVENT_STREAM_ON ... CAMSENSOR_EVENT_POST_STREAMOFF:
		INIT_LIST_HEAD(&request->link);
		stub_finish(stub, request, 0);
		return 0;
	default:
		return -EBUSY;
	}
}

/* Has a request of V4L2's carried out, now or later. */
int stub_call(struct stub *stub, struct stub_request *request)
{
	bool is_control = request->type == CAMSENSOR_EVENT_SET_CONTROLS ||
			  request->type == CAMSENSOR_EVENT_GET_CONTROL;
	int ret;

	guard(mutex)(&stub->lock);
	if (stub->gone)
		return -ENODEV;

	/* Stopping cannot fail for the receiver, so it counts before the daemon has heard of it. */
	if (request->type == CAMSENSOR_EVENT_STREAM_OFF)
		stub->flags &= ~CAMSENSOR_SNAPSHOT_STREAMING;
	else if (request->type == CAMSENSOR_EVENT_POST_STREAMOFF)
		stub->flags &= ~CAMSENSOR_SNAPSHOT_LP11;

	request->urgent = is_control && stub->flags & CAMSENSOR_SNAPSHOT_STREAMING;
	if (stub->flags & CAMSENSOR_SNAPSHOT_SUSPENDED)
		return stub_postpone(stub, request);
	if (request->urgent && (stub->away || stub->pending))
		return stub_postpone(stub, request);

	ret = stub_ask(stub, request);
	if (ret == -ETIMEDOUT && request->urgent && !request->answered)
		return stub_postpone(stub, request);
	return ret;
}
