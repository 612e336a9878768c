/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * One camera, with a thread of its own that waits on the stub and runs plain blocking code. A
 * control so costs one wake-up, and one camera's delays never stall another. This is the main
 * thread's side of it; what a job can do on the camera's is in operations.h.
 */
#pragma once

#include "camera/mailbox.h"

struct camera_config {
	const char *name;
	const char *state_dir; /* may be NULL */
	struct stub_device *stub; /* may be NULL; must outlive the camera */
	/* Taken over. If NULL, the camera is absent for the reason in .error. */
	struct setup *setup;
	const struct error *error;
	struct mailbox_hooks hooks;
};

enum camera_ending {
	CAMERA_GOES_ON,
	CAMERA_ENDS_WHEN_IDLE,
	CAMERA_POWERS_OFF,
	CAMERA_LEAVES_RUNNING, /* for the next daemon to adopt */
	CAMERA_STUB_UNBOUND, /* the camera finds this out by itself */
};

/*
 * Adopts what an earlier daemon left running. Make all cameras before starting any, since they may
 * share a line that one of them needs to stay as it is.
 */
int camera_new(sd_event *loop, const struct camera_config *config, struct camera **ret,
	       struct error *error);
int camera_spawn(struct camera *camera, struct error *error);
/* The .ended hook follows. */
void camera_end(struct camera *camera, enum camera_ending ending);
/* Only before camera_spawn() or after the .ended hook. */
void camera_free(struct camera *camera);

const char *camera_name(const struct camera *camera);
struct mailbox *camera_mailbox(const struct camera *camera);

/*
 * Whether the thread has been in one and the same piece of work since the last call but one. A
 * single interval is too short: under load, slow turns of two cameras would add up to a hang.
 */
bool camera_is_stuck(struct camera *camera);
/* After the .ended hook: whether it ended because its stub was unbound. */
bool camera_lost_stub(const struct camera *camera);
