// SPDX-License-Identifier: GPL-2.0-only
/*
 * Requests on their way to the daemon. A request waits in a list until it is answered, its
 * deadline passes or its caller is killed, whoever owns the character device meanwhile.
 */
#include <linux/module.h>
#include <linux/suspend.h>

#include "stub.h"

static unsigned int timeout_ms = 2000;
module_param(timeout_ms, uint, 0644);
MODULE_PARM_DESC(timeout_ms, "How long a request waits for the daemon (default: 2000)");

/* Stopping cannot fail for the receiver, so it counts before the daemon has heard of it. */
static bool stub_note_stop(struct stub *stub, enum camsensor_event_type type)
{
	if (type == CAMSENSOR_EVENT_STREAM_OFF)
		stub->flags &= ~CAMSENSOR_SNAPSHOT_STREAMING;
	else if (type == CAMSENSOR_EVENT_POST_STREAMOFF)
		stub->flags &= ~CAMSENSOR_SNAPSHOT_LP11;
	else
		return false;
	return true;
}

static void stub_note_start(struct stub *stub, enum camsensor_event_type type)
{
	if (type == CAMSENSOR_EVENT_STREAM_ON)
		stub->flags |= CAMSENSOR_SNAPSHOT_STREAMING;
	else if (type == CAMSENSOR_EVENT_PRE_STREAMON)
		stub->flags |= CAMSENSOR_SNAPSHOT_LP11;
}

/* The caller of this wakes stub->callers, best after dropping the lock that they need next. */
void stub_finish(struct stub *stub, struct stub_request *request, int error)
{
	lockdep_assert_held(&stub->lock);

	if (!error)
		stub_note_start(stub, request->type);
	list_del(&request->link);
	request->error = error;
	request->finished_at = ktime_get();
	WRITE_ONCE(request->finished, true);
}

/* Called with stub->lock, which it drops while it waits. */
static int stub_ask(struct stub *stub, struct stub_request *request)
{
	long left = 0;
	bool sleeps;

	request->id = ++stub->last_id;
	request->generation = stub->generation;
	request->sent_at = ktime_get();
	list_add_tail(&request->link, &stub->requests);
	mutex_unlock(&stub->lock);

	wake_up_interruptible_sync(&stub->reader);
	sleeps = !stub_spin_for_reply(stub, request);
	if (sleeps)
		left = wait_event_killable_timeout(stub->callers, READ_ONCE(request->finished),
						   msecs_to_jiffies(READ_ONCE(timeout_ms)));

	mutex_lock(&stub->lock);
	if (request->finished) {
		stub_spin_learn(stub, request, sleeps);
		return request->error;
	}

	/* The daemon may carry it out yet, and then has to take it back. */
	list_del(&request->link);
	stub->resync = true;
	wake_up_interruptible(&stub->reader);
	if (left < 0)
		return -EINTR;

	dev_warn_ratelimited(&stub->dev, "no answer from camsensord\n");
	stub->stalled = true;
	return -ETIMEDOUT;
}

/* The daemon may be frozen: take note of what is wanted, for it to find at RESUME. */
static int stub_postpone(struct stub_camera *camera, struct stub_request *request)
{
	const struct camsensor_format *format = &camera->table.message->state.format;
	const struct camsensor_value *value = request->values;
	unsigned int i;

	switch (request->type) {
	case CAMSENSOR_EVENT_SET_FORMAT:
		if (request->format.code != format->code ||
		    request->format.width != format->width ||
		    request->format.height != format->height)
			return -EBUSY;
		request->format = *format;
		return 0;
	case CAMSENSOR_EVENT_SET_CONTROLS:
		for (i = 0; i < request->count; i++, value++)
			stub_table_find(&camera->table, value->entity, value->id)->value =
				value->value;
		return 0;
	case CAMSENSOR_EVENT_GET_CONTROL:
	case CAMSENSOR_EVENT_STREAM_ON ... CAMSENSOR_EVENT_POST_STREAMOFF:
		stub_note_start(camera->stub, request->type);
		return 0;
	default:
		return -EBUSY;
	}
}

int stub_call(struct stub_camera *camera, struct stub_request *request)
{
	struct stub *stub = camera->stub;
	int ret = -ENODEV;
	bool stop;

	mutex_lock(&stub->lock);
	if (stub->camera != camera)
		goto unlock;

	stop = stub_note_stop(stub, request->type);
	if (stub->flags & CAMSENSOR_SNAPSHOT_SUSPENDED)
		ret = stub_postpone(camera, request);
	else
		ret = stub->stalled ? -ETIMEDOUT : stub_ask(stub, request);

	if (ret && stop) {
		stub->resync = true;
		wake_up_interruptible(&stub->reader);
	}
unlock:
	mutex_unlock(&stub->lock);
	return ret;
}

int stub_pm_notify(struct notifier_block *block, unsigned long action, void *unused)
{
	struct stub *stub = container_of(block, struct stub, pm_notifier);
	struct stub_request request = { .type = CAMSENSOR_EVENT_RESUME };
	int ret = -ENODEV;

	mutex_lock(&stub->lock);
	if (action == PM_SUSPEND_PREPARE || action == PM_HIBERNATION_PREPARE ||
	    action == PM_RESTORE_PREPARE) {
		request.type = CAMSENSOR_EVENT_SUSPEND;
		stub->flags |= CAMSENSOR_SNAPSHOT_SUSPENDED | CAMSENSOR_SNAPSHOT_SLEPT;
	} else {
		stub->flags &= ~CAMSENSOR_SNAPSHOT_SUSPENDED;
	}

	/* A camera never keeps the system awake. A stalled daemon has a RESYNC waiting. */
	if (stub->camera && stub->owned && !stub->stalled)
		ret = stub_ask(stub, &request);

	if (request.type == CAMSENSOR_EVENT_RESUME && ret) {
		/* A daemon that has described nothing may still have seen SUSPENDED. */
		stub->resync = true;
		wake_up_interruptible(&stub->reader);
	} else if (request.type == CAMSENSOR_EVENT_RESUME) {
		/* No V4L2 caller is there to show the controls that came with the replies. */
		queue_work(system_unbound_wq, &stub->work);
	}
	mutex_unlock(&stub->lock);
	return NOTIFY_OK;
}
