// SPDX-License-Identifier: GPL-2.0-only
#include <sys/eventfd.h>
#include <sys/timerfd.h>

#include "base/clock.h"
#include "camera/lock.h"
#include "camera/mailbox.h"
#include "hw/stub.h"

/*
 * After the main thread has seen a change, it looks again this much later instead of being woken.
 * So a V4L2 client that sets controls for every frame causes ten signals a second, not one each.
 */
#define QUIET_US (100 * US_PER_MS)

/*
 * A sleep with a timeout costs a poll() and a kernel timer for each request. So the main thread wakes
 * the camera for whatever is this far off, and therefore in no hurry.
 */
#define ALARM_MIN_US (200 * US_PER_MS)

struct queue {
	struct job *first, *last;
};

struct mailbox {
	pthread_mutex_t lock;
	struct queue waiting, unacknowledged, finished;
	uint64_t acknowledged;
	struct view view;
	uint64_t sequence;
	bool main_will_look, ended;

	struct stub_device *stub;
	int camera_fd, main_fd, alarm_fd;
	uint64_t alarm_us; /* the camera's thread's own */

	/* The main thread's own. */
	struct mailbox_hooks hooks;
	sd_event_source *woken, *quiet, *alarm;
	struct view copy;
	uint64_t copied, reported;
	unsigned int n_jobs;
};

static void queue_push(struct queue *queue, struct job *job)
{
	job->next = NULL;
	if (queue->first)
		queue->last->next = job;
	else
		queue->first = job;
	queue->last = job;
}

static struct job *queue_pop(struct queue *queue)
{
	struct job *job = queue->first;

	if (job)
		queue->first = job->next;
	return job;
}

static void dispatch(struct mailbox *mailbox, bool quiet_is_over)
{
	struct queue finished;
	bool changed, ended;
	struct job *job;

	lock_acquire(&mailbox->lock);
	finished = mailbox->finished;
	mailbox->finished.first = NULL;
	ended = mailbox->ended;
	changed = mailbox->reported != mailbox->sequence;
	mailbox->reported = mailbox->sequence;
	mailbox->main_will_look = changed || !quiet_is_over;
	lock_release(&mailbox->lock);

	if (changed || !quiet_is_over) {
		sd_event_source_set_time_relative(mailbox->quiet, QUIET_US);
		sd_event_source_set_enabled(mailbox->quiet, SD_EVENT_ONESHOT);
	}
	/* The signals go out before the replies. */
	if (changed)
		mailbox->hooks.changed(mailbox->hooks.userdata);
	while ((job = queue_pop(&finished))) {
		mailbox->n_jobs--;
		job->done(job);
	}
	if (ended)
		mailbox->hooks.ended(mailbox->hooks.userdata);
}

static int on_woken(sd_event_source *source, int fd, uint32_t events, void *mailbox)
{
	eventfd_t count;

	eventfd_read(fd, &count);
	dispatch(mailbox, false);
	return 0;
}

static int on_quiet(sd_event_source *source, uint64_t now_us, void *mailbox)
{
	dispatch(mailbox, true);
	return 0;
}

static int on_alarm(sd_event_source *source, int fd, uint32_t events, void *mailbox)
{
	uint64_t count;

	if (read(fd, &count, sizeof(count)) > 0)
		mailbox_wake(mailbox);
	return 0;
}

static int mailbox_init(struct mailbox *mailbox, sd_event *loop)
{
	int r;

	mailbox->camera_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	mailbox->main_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	mailbox->alarm_fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
	mailbox->alarm_us = MAILBOX_NEVER;
	if (mailbox->camera_fd < 0 || mailbox->main_fd < 0 || mailbox->alarm_fd < 0)
		return -errno;

	mailbox->view.shape = shape_new(NULL, false);
	if (!mailbox->view.shape)
		return -ENOMEM;
	mailbox->sequence = 1;

	r = sd_event_add_io(loop, &mailbox->woken, mailbox->main_fd, EPOLLIN, on_woken, mailbox);
	if (r >= 0)
		r = sd_event_add_io(loop, &mailbox->alarm, mailbox->alarm_fd, EPOLLIN, on_alarm,
				    mailbox);
	if (r < 0)
		return r;
	return sd_event_add_time_relative(loop, &mailbox->quiet, CLOCK_MONOTONIC, QUIET_US,
					  10 * US_PER_MS, on_quiet, mailbox);
}

int mailbox_new(sd_event *loop, struct stub_device *stub, const struct mailbox_hooks *hooks,
		struct mailbox **ret)
{
	struct mailbox *mailbox = calloc(1, sizeof(*mailbox));
	pthread_mutexattr_t attributes;
	int r;

	if (!mailbox)
		return -ENOMEM;

	/* A real-time camera must not wait for a main thread that was preempted with the lock. */
	pthread_mutexattr_init(&attributes);
	pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
	pthread_mutex_init(&mailbox->lock, &attributes);
	pthread_mutexattr_destroy(&attributes);

	mailbox->stub = stub;
	mailbox->hooks = *hooks;
	r = mailbox_init(mailbox, loop);
	if (r < 0) {
		mailbox_free(mailbox);
		return r;
	}
	*ret = mailbox;
	return 0;
}

void mailbox_free(struct mailbox *mailbox)
{
	if (!mailbox)
		return;

	sd_event_source_disable_unref(mailbox->woken);
	sd_event_source_disable_unref(mailbox->quiet);
	sd_event_source_disable_unref(mailbox->alarm);
	closep(&mailbox->alarm_fd);
	closep(&mailbox->camera_fd);
	closep(&mailbox->main_fd);
	view_clear(&mailbox->view);
	view_clear(&mailbox->copy);
	pthread_mutex_destroy(&mailbox->lock);
	free(mailbox);
}

int mailbox_submit(struct mailbox *mailbox, struct job *job)
{
	bool ended;

	if (mailbox->n_jobs >= MAILBOX_MAX_JOBS && !job->internal)
		return -ENOBUFS;

	lock_acquire(&mailbox->lock);
	ended = mailbox->ended;
	if (!ended)
		queue_push(&mailbox->waiting, job);
	lock_release(&mailbox->lock);
	if (ended)
		return -ENOMEDIUM;

	mailbox->n_jobs++;
	mailbox_wake(mailbox);
	return 0;
}

const struct view *mailbox_view(struct mailbox *mailbox)
{
	lock_acquire(&mailbox->lock);
	if (mailbox->copied != mailbox->sequence)
		view_copy(&mailbox->copy, &mailbox->view);
	mailbox->copied = mailbox->sequence;
	lock_release(&mailbox->lock);
	return &mailbox->copy;
}

void mailbox_wake(struct mailbox *mailbox)
{
	if (mailbox->stub)
		stub_device_kick(mailbox->stub);
	else
		eventfd_write(mailbox->camera_fd, 1);
}

/* Sets the alarm for @due_us, or else gives the timeout of a poll() that ends then. */
static int set_alarm(struct mailbox *mailbox, uint64_t due_us)
{
	struct itimerspec alarm = {};
	uint64_t now_us;

	if (due_us == mailbox->alarm_us)
		return -1;

	now_us = clock_now_us();
	if (due_us < now_us + ALARM_MIN_US)
		return (int)DIV_ROUND_UP(MAX(due_us, now_us) - now_us, US_PER_MS);

	if (due_us != MAILBOX_NEVER)
		alarm.it_value = clock_timespec(due_us);
	timerfd_settime(mailbox->alarm_fd, TFD_TIMER_ABSTIME, &alarm, NULL);
	mailbox->alarm_us = due_us;
	return -1;
}

int mailbox_wait(struct mailbox *mailbox, uint64_t due_us, const struct pollfd *others,
		 size_t n_others, const struct camsensor_event **event)
{
	struct pollfd fds[1 + MAILBOX_MAX_OTHERS] = {
		{ mailbox->stub ? stub_device_fd(mailbox->stub) : mailbox->camera_fd, POLLIN },
	};
	int timeout_ms = set_alarm(mailbox, due_us);
	eventfd_t count;

	lock_acquire(&mailbox->lock);
	if (mailbox->waiting.first)
		timeout_ms = 0;
	lock_release(&mailbox->lock);

	if (!mailbox->stub || timeout_ms >= 0 || n_others) {
		memcpy(fds + 1, others, n_others * sizeof(*others));
		if (poll(fds, 1 + n_others, timeout_ms) <= 0 || !fds[0].revents)
			return 0;
	}
	if (mailbox->stub)
		return stub_device_receive(mailbox->stub, event);
	eventfd_read(mailbox->camera_fd, &count);
	return 0;
}

struct job *mailbox_take(struct mailbox *mailbox)
{
	struct job *job;

	lock_acquire(&mailbox->lock);
	job = queue_pop(&mailbox->waiting);
	lock_release(&mailbox->lock);
	return job;
}

void mailbox_acknowledge(struct mailbox *mailbox, uint64_t generation)
{
	struct queue *queue = &mailbox->unacknowledged;
	bool any = false;

	lock_acquire(&mailbox->lock);
	mailbox->acknowledged = MAX(mailbox->acknowledged, generation);
	while (queue->first && queue->first->generation <= mailbox->acknowledged) {
		queue_push(&mailbox->finished, queue_pop(queue));
		any = true;
	}
	lock_release(&mailbox->lock);
	if (any)
		eventfd_write(mailbox->main_fd, 1);
}

void mailbox_finish(struct mailbox *mailbox, struct job *job, uint64_t generation)
{
	job->generation = generation;
	queue_push(&mailbox->unacknowledged, job);
	mailbox_acknowledge(mailbox, 0);
}

void mailbox_end(struct mailbox *mailbox)
{
	struct job *job;

	lock_acquire(&mailbox->lock);
	while ((job = queue_pop(&mailbox->unacknowledged)))
		queue_push(&mailbox->finished, job);
	while ((job = queue_pop(&mailbox->waiting))) {
		job->result = error_set(&job->error, -ENOMEDIUM, "the camera has gone");
		queue_push(&mailbox->finished, job);
	}
	mailbox->ended = true;
	lock_release(&mailbox->lock);
	eventfd_write(mailbox->main_fd, 1);
}

struct view *mailbox_edit_view(struct mailbox *mailbox)
{
	lock_acquire(&mailbox->lock);
	return &mailbox->view;
}

void mailbox_publish_view(struct mailbox *mailbox)
{
	mailbox->sequence++;
	lock_release(&mailbox->lock);
}

void mailbox_notify(struct mailbox *mailbox)
{
	bool wake;

	lock_acquire(&mailbox->lock);
	wake = !mailbox->main_will_look && mailbox->reported != mailbox->sequence;
	mailbox->main_will_look |= wake;
	lock_release(&mailbox->lock);
	if (wake)
		eventfd_write(mailbox->main_fd, 1);
}
