/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * All that passes between the main thread and a camera's: jobs one way, and finished jobs and the
 * view the other. Its lock is held only to copy, and for a reply to the stub, which waits for no
 * V4L2 caller. So neither thread can stall the other.
 */
#pragma once

#include <poll.h>
#include <systemd/sd-event.h>

#include "camera/view.h"

#define MAILBOX_MAX_JOBS 64
#define MAILBOX_MAX_OTHERS 2
#define MAILBOX_NEVER UINT64_MAX

struct camera;
struct mailbox;

struct job {
	/* On the camera's thread. Returns a negative errno with a message, or else the result. */
	int (*run)(struct camera *camera, struct job *job, struct error *error);
	/* On the main thread, once V4L2 and the view show the change. It owns the job. */
	void (*done)(struct job *job);
	bool internal; /* the daemon's own: exempt from the limit */
	int result;
	struct error error;

	struct job *next;
	uint64_t generation;
};

/* These run on the main thread. After .ended, the mailbox may be freed. */
struct mailbox_hooks {
	void (*changed)(void *userdata);
	void (*ended)(void *userdata);
	void *userdata;
};

/* The camera's thread waits on @stub if there is one. */
int mailbox_new(sd_event *loop, struct stub_device *stub, const struct mailbox_hooks *hooks,
		struct mailbox **ret);
void mailbox_free(struct mailbox *mailbox);

/* From the main thread */

/* -ENOBUFS if too many wait, and -ENOMEDIUM once the camera has ended. */
int mailbox_submit(struct mailbox *mailbox, struct job *job);
/* The latest view, which holds until the next call. */
const struct view *mailbox_view(struct mailbox *mailbox);

/* From any thread */

void mailbox_wake(struct mailbox *mailbox);

/* From the camera's thread */

/* As stub_device_receive(), but it also returns at @due_us, for a job, and for one of @others. */
int mailbox_wait(struct mailbox *mailbox, uint64_t due_us, const struct pollfd *others,
		 size_t n_others, const struct camsensor_event **event);
struct job *mailbox_take(struct mailbox *mailbox);
/* The job is done once the stub has acknowledged @generation. */
void mailbox_finish(struct mailbox *mailbox, struct job *job, uint64_t generation);
void mailbox_acknowledge(struct mailbox *mailbox, uint64_t generation);
/* Fails the jobs that have not run. The thread must not touch the camera after this. */
void mailbox_end(struct mailbox *mailbox);

/* Write the view between these two. */
struct view *mailbox_edit_view(struct mailbox *mailbox);
void mailbox_publish_view(struct mailbox *mailbox);
/* Tells the main thread of what was published. Mostly it knows already, and this costs nothing. */
void mailbox_notify(struct mailbox *mailbox);
