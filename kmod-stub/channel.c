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
static bool stub_take_event(struct stub *stub, struct camsensor_event *event)
{
	struct stub_request *request = stub_next_request(stub);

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
		WRITE_ONCE(request->delivered, true);
		WRITE_ONCE(stub->pace.reader_cpu, raw_smp_processor_id());
	} else if (stub->done) {
		event->type = CAMSENSOR_EVENT_DONE;
		event->generation = stub->done_generation;
		event->error = stub->done_error;
		stub->done = false;
	} else if (stub->kicked) {
		event->type = CAMSENSOR_EVENT_KICK;
		stub->kicked = false;
	} else {
		return false;
	}

	stub->notice_was_last = !event->id;
	return true;
}

static ssize_t stub_read_now(struct stub *stub, char __user *buffer)
{
	struct camsensor_event *event = &stub->buffer.event;
	ssize_t ret;

	if (mutex_lock_killable(&stub->buffer_lock))
		return -EINTR;
	mutex_lock(&stub->lock);
	stub->stalled = false;
	ret = stub->gone ? -ENODEV : stub_take_event(stub, event) ? 0 : -EAGAIN;
	mutex_unlock(&stub->lock);

	if (!ret) {
		size_t size = offsetof(struct camsensor_event, values[event->count]);

		ret = copy_to_user(buffer, event, size) ? -EFAULT : size;
	}
	mutex_unlock(&stub->buffer_lock);
	return ret;
}

static ssize_t stub_read(struct file *file, char __user *buffer, size_t size, loff_t *position)
{
	DEFINE_WAIT_FUNC(wait, woken_wake_function);
	struct stub *stub = file->private_data;
	ssize_t ret;

	if (size < sizeof(struct camsensor_event))
		return -EINVAL;

	add_wait_queue(&stub->reader, &wait);
	for (;;) {
		ret = stub_read_now(stub, buffer);
		if (ret != -EAGAIN || (file->f_flags & O_NONBLOCK))
			break;

		ret = -ERESTARTSYS;
		if (signal_pending(current))
			break;
		stub_spin_for_event(stub, &wait);
		wait_woken(&wait, TASK_INTERRUPTIBLE, MAX_SCHEDULE_TIMEOUT);
	}
	remove_wait_queue(&stub->reader, &wait);
	return ret;
}

static __poll_t stub_poll(struct file *file, poll_table *wait)
{
	struct stub *stub = file->private_data;
	__poll_t mask = EPOLLOUT | EPOLLWRNORM;

	poll_wait(file, &stub->reader, wait);
	mutex_lock(&stub->lock);
	if (stub->gone)
		mask = EPOLLERR | EPOLLHUP;
	else if (stub->resync || stub->done || stub->kicked || stub_next_request(stub))
		mask |= EPOLLIN | EPOLLRDNORM;
	mutex_unlock(&stub->lock);
	return mask;
}

static int stub_get_state(struct stub *stub, void __user *argument)
{
	struct camsensor_snapshot *snapshot = kzalloc(sizeof(*snapshot), GFP_KERNEL);
	unsigned int i;
	int ret;

	if (!snapshot)
		return -ENOMEM;

	mutex_lock(&stub->lock);
	snapshot->flags = stub->flags;
	snapshot->generation = stub->generation;
	if (stub->camera) {
		const struct camsensor_message *copy = stub->camera->table.message;

		snapshot->flags |= CAMSENSOR_SNAPSHOT_DESCRIBED;
		snapshot->format = copy->state.format;
		snapshot->count = copy->count;
		for (i = 0; i < copy->count; i++) {
			snapshot->values[i].entity = copy->controls[i].entity;
			snapshot->values[i].id = copy->controls[i].id;
			snapshot->values[i].value = copy->controls[i].value;
		}
	}
	if (!(stub->flags & CAMSENSOR_SNAPSHOT_SUSPENDED))
		stub->flags &= ~CAMSENSOR_SNAPSHOT_SLEPT;
	stub->resync = false;
	stub->stalled = false;
	mutex_unlock(&stub->lock);

	ret = copy_to_user(argument, snapshot, sizeof(*snapshot)) ? -EFAULT : 0;
	kfree(snapshot);
	return ret;
}

static long stub_ioctl(struct file *file, unsigned int command, unsigned long address)
{
	void __user *argument = (void __user *)address;
	struct stub *stub = file->private_data;

	if (READ_ONCE(stub->gone))
		return -ENODEV;

	switch (command) {
	case CAMSENSOR_IOC_GET_FIRMWARE:
		return copy_to_user(argument, &stub->firmware, sizeof(stub->firmware)) ? -EFAULT :
											 0;
	case CAMSENSOR_IOC_GET_STATE:
		return stub_get_state(stub, argument);
	case CAMSENSOR_IOC_KICK:
		mutex_lock(&stub->lock);
		stub->kicked = true;
		mutex_unlock(&stub->lock);
		wake_up_interruptible(&stub->reader);
		return 0;
	case CAMSENSOR_IOC_ACQUIRE:
	case CAMSENSOR_IOC_SET:
	case CAMSENSOR_IOC_GET:
		return stub_resources_ioctl(stub, command, argument);
	default:
		return -ENOTTY;
	}
}

static int stub_open(struct inode *inode, struct file *file)
{
	struct stub *stub = container_of(inode->i_cdev, struct stub, cdev);
	int ret;

	mutex_lock(&stub->lock);
	ret = stub->gone ? -ENODEV : stub->owned ? -EBUSY : 0;
	if (!ret) {
		stub->owned = true;
		stub->stalled = false;
		stub->kicked = false;
		stub->done = false;
	}
	mutex_unlock(&stub->lock);

	file->private_data = stub;
	return ret ?: stream_open(inode, file);
}

static int stub_release(struct inode *inode, struct file *file)
{
	struct stub *stub = file->private_data;
	struct stub_request *request;

	mutex_lock(&stub->lock);
	stub->owned = false;
	list_for_each_entry(request, &stub->requests, link)
		WRITE_ONCE(request->delivered, false);
	mutex_unlock(&stub->lock);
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
