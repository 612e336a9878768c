/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The inside of a camera, shared by the files that make it up:
 *
 *   camera.c     the thread and its loop
 *   attach.c     finding the chip, adopting it, and changing over to new files
 *   stream.c     power and streaming, and their recovery
 *   group.c      cameras that start in step
 *   receiver.c   requests from V4L2
 *   settings.c   modes and crops from D-Bus
 *   controls.c   controls from D-Bus
 *   access.c     registers, memories and diagnosis from D-Bus
 *
 * Unless it says otherwise, each function here needs camera->work.
 */
#pragma once

#include <pthread.h>

#include "camera/camera.h"
#include "camera/operations.h"
#include "camera/store.h"
#include "camera/tracer.h"
#include "v4l2/link.h"

/* Who needs the sensor. Requests only change these; camera_settle() makes the chip follow. */
enum want {
	WANT_RECEIVER = 1 << 0,
	WANT_LP11 = 1 << 1, /* the receiver is about to start, or has just stopped */
	WANT_BUS = 1 << 2,
	WANT_GROUP_POWER = 1 << 3,
	WANT_GROUP_STREAM = 1 << 4,
};

struct camera {
	char name[CAMERA_NAME_SIZE];
	struct stub_device *stub;
	struct mailbox *mailbox;
	pthread_t thread;
	bool spawned;
	atomic_int ending;
	atomic_uint activity; /* odd while the thread works */
	unsigned int activity_seen[2]; /* by the last two calls of camera_is_stuck() */

	/* Held by the thread but while it sleeps; only its group's other cameras also take it. */
	pthread_mutex_t work;

	struct setup *setup, *pending_setup;
	struct module *module; /* NULL without a setup */
	bool known; /* the module has been identified once, and so has modes and controls */
	bool present; /* and has not been lost since */
	bool outdated; /* it streams with registers that the description would not write */
	struct module_state *carried; /* settings that wait for the module to be found */

	unsigned int wants;
	bool suspended, stub_lost, realtime;

	/* Each is 0 while it is not set. */
	uint64_t power_off_at_us, probe_at_us, check_at_us, flush_at_us;
	uint64_t checked_at_us, logged_at_us;
	unsigned int failed_probes, failed_checks;

	struct stub_link *link; /* NULL until the first description */
	struct stub_view stub_view;
	bool undescribed; /* the stub could not take new controls while streaming */

	struct group *group;
	struct camera *next_in_group;

	struct store *store;
	struct tracer tracer;
	struct camera_counters counters; /* without those of the present module */
	struct error last_error;
	bool new_shape, new_error;
};

static inline struct sensor *camera_sensor(const struct camera *camera)
{
	return module_sensor(camera->module);
}

static inline bool camera_is_powered(const struct camera *camera)
{
	return camera->module && sensor_status(camera_sensor(camera))->powered;
}

static inline bool camera_is_streaming(const struct camera *camera)
{
	return camera->module && sensor_status(camera_sensor(camera))->streaming;
}

/* camera.c */

/* Logs a failure and makes it the LastError. Returns @code. */
int camera_fail(struct camera *camera, int code, const struct error *error);
void camera_save(struct camera *camera);
void camera_publish(struct camera *camera);
/* Its part between mailbox_edit_view() and mailbox_publish_view(), but for a new shape. */
void camera_fill_view(struct camera *camera, struct view *view);
/* Shows every change to the next daemon, the main thread and V4L2. */
void camera_commit(struct camera *camera);

/* attach.c */

/* On the main thread, before the camera's own exists. Does no I2C. */
int camera_adopt(struct camera *camera, struct error *error);
/* The thread's first work. */
void camera_begin(struct camera *camera);
/* Finds the sensor and leaves it powered. On failure the camera is absent, and tries again later. */
int camera_probe(struct camera *camera, struct error *error);
/* Takes the camera to be absent, and looks for it again soon. */
void camera_lose(struct camera *camera);
/* Probes an absent camera, and resumes what was wanted of it. */
void camera_retry(struct camera *camera);
int camera_apply_pending_setup(struct camera *camera, struct error *error);
/* A module that was adopted has yet to take a camera file that changed between two daemons. */
bool camera_lags_file(const struct camera *camera);
void camera_catch_up(struct camera *camera);
void camera_drop_module(struct camera *camera);

/* stream.c */

int camera_power_on(struct camera *camera, struct error *error);
void camera_power_off(struct camera *camera);
bool camera_wants_own_stream(const struct camera *camera);
/* Makes this chip do what camera->wants says. A failure leaves it off. */
int camera_follow_wants(struct camera *camera, struct error *error);
/* The same, in step with the camera's group. It may let go of camera->work for a while. */
int camera_settle(struct camera *camera, struct error *error);
/* Settles, where nobody waits for the result: a camera that fails is lost, and so tried again. */
void camera_resume(struct camera *camera);
/* A new want that cannot be met is withdrawn. */
int camera_want(struct camera *camera, enum want want, bool wanted, struct error *error);
/* Stops the stream and leaves the wants, so that camera_settle() starts it again. */
void camera_pause(struct camera *camera);
/* Call this after each access to a running chip, with its result, which it returns. */
int camera_accessed(struct camera *camera, int result, const struct error *error);
/* Opens the camera file's window for gathering controls into one hold, and closes it. */
void camera_gather(struct camera *camera);
void camera_flush(struct camera *camera);
/* Restores a sensor that has reset itself. */
void camera_check(struct camera *camera);

/* group.c */

/* Moves the camera to the group @name, or to none for "". It lets go of camera->work meanwhile. */
void group_join(struct camera *camera, const char *name);
int group_settle(struct camera *camera, struct error *error);

/* receiver.c */

/* Reads what the receiver wants into camera->wants. */
int receiver_read_state(struct camera *camera, struct camsensor_snapshot *snapshot);
/* Shows a known module to V4L2. With @follow, it first takes the settings that V4L2 has. */
int receiver_describe(struct camera *camera, bool follow, struct error *error);
void receiver_handle(struct camera *camera, const struct camsensor_event *event);

/* settings.c */

/* The frame rate of a sensor that has a list of them in place of blanking. */
int camera_set_interval(struct camera *camera, double fps, struct error *error);
