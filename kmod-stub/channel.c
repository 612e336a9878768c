// SPDX-License-Identifier: GPL-2.0-only
/* The character device: who owns it, the events that it gives, and its ioctls. */
#include <linux/module.h>
#include <linux/poll.h>

#include "stub.h"

static struct stub_request *stub_next_request(struct stub *stub)
{
	struct stub_request *request;

	list_for_each_entry(request, &stub->requests, link)
		if (!request->delivered)
			return request;
	return NULL;
}

/* Requests and notices take turns, so that a flood of one cannot starve the other. */
static int stub_take_event(struct stub *stub, struct camsensor_event *event)
{
	struct stub_request *request;

	guard(mutex)(&stub->lock);
	if (stub->gone)
		return -ENODEV;
	stub->away = false;
	stub->stalled = false;

	request = stub_next_request(stub);
	memset(event, 0, offsetof(struct camsensor_event, values));
	if (stub->resync) {
		event->type = CAMSENSOR_EVENT_RESYNC;
		stub->resync = false;
	} else if (request && (stub->notice_was_last || !(stub->done || stub->kicked))) {
		event->type = request->type;
		event->id = request->id;
		event->generation = request->generation;
		event->format = request->format;
		event->count = request->count;
		if (request->count)
			memcpy(event->values, request->values,
			       request->count * sizeof(*request->values));
		request->delivered = true;
	} else if (stub->done) {
		event->type = CAMSENSOR_EVENT_DONE;
		event->generation = stub->done_generation;
		event->error = stub->done_error;
		stub->done = false;
	} else if (stub->kicked) {
		event->type = CAMSENSOR_EVENT_KICK;
		stub->kicked = false;
	} else {
		return -EAGAIN;
	}

	stub->notice_was_last = !event->id;
	return 0;
}

static ssize_t stub_read(struct file *file, char __user *buffer, size_t size, loff_t *position)
{
	struct camsensor_event *event __free(kfree) = kmalloc(sizeof(*event), GFP_KERNEL);
	DEFINE_WAIT_FUNC(wait, woken_wake_function);
	struct stub *stub = file->private_data;
	int ret;

	if (!event)
		return -ENOMEM;
	if (size < sizeof(*event))
		return -EINVAL;

	add_wait_queue(&stub->reader, &wait);
	while ((ret = stub_take_event(stub, event)) == -EAGAIN && !(file->f_flags & O_NONBLOCK)) {
		if (signal_pending(current)) {
			ret = -ERESTARTSYS;
			break;
		}
		wait_woken(&wait, TASK_INTERRUPTIBLE, MAX_SCHEDULE_TIMEOUT);
	}
	remove_wait_queue(&stub->reader, &wait);
	if (ret)
		return ret;

	size = offsetof(struct camsensor_event, values[event->count]);
	return copy_to_user(buffer, event, size) ? -EFAULT : size;
}

static __poll_t stub_poll(struct file *file, poll_table *wait)
{
	struct stub *stub = file->private_data;

	poll_wait(file, &stub->reader, wait);
	guard(mutex)(&stub->lock);
	if (stub->gone)
		return EPOLLERR | EPOLLHUP;
	if (stub->resync || stub->done || stub->kicked || stub_next_request(stub))
		return EPOLLOUT | EPOLLWRNORM | EPOLLIN | EPOLLRDNORM;
	return EPOLLOUT | EPOLLWRNORM;
}

static int stub_get_state(struct stub *stub, void __user *argument)
{
	struct camsensor_snapshot *snapshot __free(kfree) = kzalloc(sizeof(*snapshot), GFP_KERNEL);
	struct camsensor_message *copy;

	if (!snapshot)
		return -ENOMEM;

	mutex_lock(&stub->lock);
	copy = stub->table.message;
	snapshot->flags = stub->flags;
	snapshot->generation = stub->generation;
	if (copy) {
		snapshot->flags |= CAMSENSOR_SNAPSHOT_DESCRIBED;
		snapshot->format = copy->state.format;
		snapshot->count = copy->count;
	}
	for (unsigned int i = 0; i < snapshot->count; i++) {
		struct camsensor_control *c = &copy->controls[i];

		snapshot->values[i] = (struct camsensor_value){ c->entity, c->id, c->value };
		c->flags &= ~STUB_CONTROL_PENDING;
	}
	if (!(stub->flags & CAMSENSOR_SNAPSHOT_SUSPENDED))
		stub->flags &= ~CAMSENSOR_SNAPSHOT_SLEPT;
	stub->pending = false;
	stub->resync = false;
	stub->stalled = false;
	mutex_unlock(&stub->lock);

	return copy_to_user(argument, snapshot, sizeof(*snapshot)) ? -EFAULT : 0;
}

static long stub_ioctl(struct file *file, unsigned int command, unsigned long address)
{
	void __user *argument = (void __user *)address;
	struct stub *stub = file->private_data;
	u32 value;

	if (READ_ONCE(stub->gone))
		return -ENODEV;

	switch (command) {
	case CAMSENSOR_IOC_GET_FIRMWARE:
		if (copy_to_user(argument, &stub->firmware, sizeof(stub->firmware)))
			return -EFAULT;
		return 0;
	case CAMSENSOR_IOC_GET_STATE:
		return stub_get_state(stub, argument);
	case CAMSENSOR_IOC_KICK:
		scoped_guard(mutex, &stub->lock)
			stub->kicked = true;
		wake_up_interruptible(&stub->reader);
		return 0;
	case CAMSENSOR_IOC_ACQUIRE:
	case CAMSENSOR_IOC_SET:
	case CAMSENSOR_IOC_GET:
		return stub_resources_ioctl(stub, command, argument);
	case CAMSENSOR_IOC_GET_IN_USE:
		value = stub_is_in_use(stub);
		return put_user(value, (u32 __user *)argument);
	case CAMSENSOR_IOC_SET_STREAMING:
		if (get_user(value, (u32 __user *)argument))
			return -EFAULT;
		scoped_guard(mutex, &stub->lock) {
			stub->sensor_streams = value;
			stub_led_update(stub);
		}
		return 0;
	default:
		return -ENOTTY;
	}
}

static int stub_open(struct inode *inode, struct file *file)
{
	struct stub *stub = container_of(inode->i_cdev, struct stub, cdev);

	guard(mutex)(&stub->lock);
	if (stub->gone)
		return -ENODEV;
	if (stub->owned)
		return -EBUSY;

	stub->owned = true;
	stub->stalled = false;
	stub->kicked = false;
	stub->done = false;
	file->private_data = stub;
	return stream_open(inode, file);
}

/* Waiting requests go to the next daemon, but for those that cannot wait for it. */
static int stub_release(struct inode *inode, struct file *file)
{
	struct stub *stub = file->private_data;
	struct stub_request *request, *next;

	guard(mutex)(&stub->lock);
	stub->owned = false;
	stub->away = true;
	list_for_each_entry_safe(request, next, &stub->requests, link) {
		request->delivered = false;
		if (request->urgent)
			stub_finish(stub, request, -ETIMEDOUT);
	}
	wake_up(&stub->callers);
	return 0;
}

const struct file_operations stub_fops = {
	.owner = THIS_MODULE,
	.open = stub_open,
	.release = stub_release,
	.read = stub_read,
	.write = stub_write,
	.poll = stub_poll,
	.unlocked_ioctl = stub_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
};
