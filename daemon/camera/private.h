/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The inside of a camera. Requests change its demands, and power.c moves its state to match them;
 * docs/architecture.md has the diagram. Each file calls only those before it in this list:
 *
 *   state.c        the state, its invariants, and who is told of it
 *   subdev.c       what the stub is told, and what it remembers
 *   probe.c        finding out which module is there
 *   power.c        switches power and streaming; nothing after it does
 *   health.c       watches a streaming sensor, and gathers controls into one hold
 *   reconfigure.c  a change that may need the stream to start over
 *   v4l2.c         requests from V4L2
 *   settings.c, controls.c, bringup.c  requests from D-Bus: see operations.h
 *   queue-plan.c   sets of controls for given frames: how they become a schedule
 *   queue.c        and how that runs
 *   lifecycle.c    adoption from an earlier daemon, and new files
 *   camera.c       the thread and its loop
 *
 * A camera has no lock. It belongs to the main thread until its own starts, and then to that.
 */
#pragma once

#include <pthread.h>

#include "camera/camera.h"
#include "camera/group.h"
#include "camera/operations.h"
#include "camera/store.h"
#include "camera/tracer.h"
#include "v4l2/link.h"

enum demand {
	DEMAND_GROUP_POWER = GROUP_POWER,
	DEMAND_GROUP_STREAM = GROUP_STREAM,
	DEMAND_GROUP_POSTPONE = GROUP_POSTPONE,
	DEMAND_RECEIVER = 1 << 3, /* a stream */
	DEMAND_DBUS = 1 << 4, /* a stream */
	DEMAND_LP11 = 1 << 5, /* standby: the receiver is about to start, or has just stopped */
	DEMAND_RUNTIME_PM = 1 << 6, /* power, for another driver */
	DEMAND_ACCESS = 1 << 7, /* power, for the length of one request */
	DEMAND_EEPROM = 1 << 8, /* power, while the EEPROM is read between requests */
	DEMAND_SUSPEND = 1 << 9, /* the system sleeps, which overrides the rest */
};

#define DEMANDS_OF_GROUP (DEMAND_GROUP_POWER | DEMAND_GROUP_STREAM | DEMAND_GROUP_POSTPONE)
#define DEMANDS_OF_CLIENTS (DEMAND_RECEIVER | DEMAND_DBUS)
/* New files, and the end of a camera whose file has gone, wait until none of these is left. */
#define DEMANDS_IN_USE (DEMANDS_OF_CLIENTS | DEMAND_LP11 | DEMAND_GROUP_POWER)

enum timer {
	TIMER_FLUSH,
	TIMER_CHECK,
	TIMER_PROBE,
	TIMER_AUTOSUSPEND,
	TIMER_COUNT,
};

struct camera {
	/* These are fixed, or atomic, and so also the main thread's. */
	char name[CAMERA_NAME_SIZE];
	struct stub_device *stub; /* may be NULL */
	struct mailbox *mailbox;
	atomic_int ending; /* enum camera_ending */
	atomic_uint activity; /* odd while the thread works, and rises as the work goes on */

	/* The main thread's own. */
	pthread_t thread;
	bool spawned;
	unsigned int activity_seen[2]; /* by the last two calls of camera_is_stuck() */

	pthread_t owner;
	enum camera_state state;
	unsigned int demands; /* enum demand */
	uint64_t timers_us[TIMER_COUNT]; /* when each is due; 0 while it is not set */
	unsigned int failed_probes, failed_checks;

	struct setup *setup; /* NULL if the files make no camera */
	struct setup
		*pending_setup; /* the same as .setup if the module was adopted from older files */
	struct module *module; /* NULL without a setup */
	struct module_state *carried; /* settings that wait for the module to be found */

	struct stub_link *link; /* NULL without a stub */
	struct stub_view stub_view;
	struct group_member member;
	struct store *store;
	struct tracer tracer;
	struct control_queue *queue; /* NULL unless one runs */

	struct camera_counters counters; /* without those of the present module */
	struct error last_error;
	uint64_t logged_at_us;
	bool new_shape, new_error; /* the view lacks them */
	bool new_controls; /* the store lacks them */
	bool realtime;
};

/* Whether the camera has modes and controls. */
static inline bool camera_is_identified(const struct camera *camera)
{
	return camera->state >= CAMERA_LOST;
}

static inline bool camera_is_present(const struct camera *camera)
{
	return camera->state >= CAMERA_OFF;
}

static inline bool camera_is_powered(const struct camera *camera)
{
	return camera->state >= CAMERA_STANDBY;
}

static inline bool camera_is_streaming(const struct camera *camera)
{
	return camera->state >= CAMERA_STREAMING;
}

static inline struct sensor *camera_sensor(const struct camera *camera)
{
	return module_sensor(camera->module);
}

/* state.c */

/* Asserts that the step is allowed, ends the old state's timers, and tells the sync group. */
void camera_set_state(struct camera *camera, enum camera_state state);
/* What holds between two turns of the thread. */
void camera_assert_invariants(const struct camera *camera);
void camera_set_timer(struct camera *camera, enum timer timer, uint64_t delay_us);
/* Logs a failure and makes it the LastError. Returns @code. */
int camera_fail(struct camera *camera, int code, const struct error *error);
/* As group_report(). */
int camera_report(struct camera *camera, struct error *error);
/* For the next daemon. */
void camera_save(struct camera *camera);
/* For the main thread. */
void camera_publish(struct camera *camera);
/* Its part between mailbox_edit_view() and mailbox_publish_view(), but for a new shape. */
void camera_fill_view(struct camera *camera, struct view *view);

/* subdev.c. But for camera_commit(), these need a stub. */

/* Takes a snapshot, and the demands that are in it. */
int subdev_read_state(struct camera *camera, struct camsensor_snapshot *snapshot);
/* Points the link at the present module. */
void subdev_attach(struct camera *camera);
int subdev_describe(struct camera *camera, struct error *error);
int subdev_reply(struct camera *camera, const struct camsensor_event *request, int code);
/* Shows every change to the next daemon, V4L2 and the main thread. */
void camera_commit(struct camera *camera);
/* The same for a change of controls alone, which the next daemon gets from the stub. */
void camera_commit_controls(struct camera *camera);

/* probe.c */

/* For power.c: powers each candidate until one answers, and leaves that on. A failure leaves all off. */
int probe_find_module(struct camera *camera, struct error *error);
/* Makes the module of @candidate the camera's, with no I/O. */
int probe_use_candidate(struct camera *camera, const struct setup_candidate *candidate,
			struct error *error);
/* Frees the module, and carries its settings over to whichever is found next. */
void probe_drop_module(struct camera *camera);

/* power.c */

/* Adds a demand and meets it. One that cannot be met is withdrawn. */
int camera_power_request(struct camera *camera, enum demand demand, struct error *error);
void camera_power_release(struct camera *camera, enum demand demand);
/* Meets the demands, for a caller who waits. It probes an absent sensor. A failure leaves it off. */
int camera_power_update(struct camera *camera, struct error *error);
/* Meets the demands, for nobody in particular. A sensor that fails is lost, and so tried again. */
void camera_power_restore(struct camera *camera);
/* Looks for a sensor that is absent, and meets the demands if it is there. */
int camera_power_probe(struct camera *camera, struct error *error);
/* As camera_power_request() of DEMAND_ACCESS, but also for a chip that does not pass identification. */
int camera_power_request_raw(struct camera *camera, struct error *error);

/* These leave the demands, so that camera_power_update() or camera_power_restore() starts the sensor again. */

void camera_power_stop(struct camera *camera);
void camera_power_off(struct camera *camera);
/* Unless something demands power. */
void camera_power_off_if_idle(struct camera *camera);
/* The chip has lost its registers: it has stopped, and its next start is cold. */
void camera_power_forget(struct camera *camera);
/* Powers off, and sets the timer for the next probe. */
void camera_power_lose(struct camera *camera);
/* The same, until V4L2 has accepted the camera. */
void camera_power_wait_for_led(struct camera *camera);

/* health.c */

/* Call this after each access to a running chip, with its result, which it returns. */
int health_note_access(struct camera *camera, int result, const struct error *error);
/* Restores a streaming sensor that has reset itself, and gives up on one that is silent. */
void health_check(struct camera *camera);
/* Opens the camera file's window for gathering controls into one hold, and closes it. */
void hold_open(struct camera *camera);
void hold_flush(struct camera *camera);

/* reconfigure.c */

struct reconfiguration {
	/* As the engine's calls: -EBUSY if the sensor has to stop first. */
	int (*apply)(struct sensor *sensor, const void *request, struct error *error);
	const void *request;
	bool spares_receiver; /* fails with -EBUSY where a receiver would lose frames */
};

/* Makes all of the change or none, and then meets the demands. */
int reconfigure(struct camera *camera, const struct reconfiguration *change, struct error *error);
/* Its middle step: applies the change, and stops the sensor for it if need be. */
int reconfigure_apply(struct camera *camera, const struct reconfiguration *change,
		      struct error *error);

/* v4l2.c */

void v4l2_handle_event(struct camera *camera, const struct camsensor_event *event);
/* Makes the camera what V4L2's users have been told. */
void v4l2_resync(struct camera *camera);

/* settings.c */

/* The frame rate of a sensor that has a list of them in place of blanking. */
int camera_set_interval(struct camera *camera, double fps, struct error *error);

/* controls.c. Each takes a batch for each of the module's chips. */

/* What one call sets on one chip. */
struct control_batch {
	struct control_value values[CAMSENSOR_MAX_CONTROLS], before[CAMSENSOR_MAX_CONTROLS];
	size_t count, n_before;
};

void controls_add(struct control_batch *batch, const struct control *control, int64_t value);
/* A frame rate that no blanking can give goes to *@interval_fps. */
int controls_resolve(const struct module *module, const struct camera_value *values, size_t count,
		     struct control_batch *batches, double *interval_fps, struct error *error);
/* Sets all or none. */
int controls_apply(struct module *module, struct control_batch *batches, struct error *error);
/* Gives @values what their controls hold, each in its own unit. */
void controls_report(const struct module *module, struct camera_value *values, size_t count);

/* queue-plan.c */

/* Fills a zeroed @schedule, and gives @sets what they will achieve. It changes no control. */
int queue_plan(const struct module *module, struct camera_sets *sets, struct schedule *schedule,
	       struct error *error);
/* NULL if the module has no such control. */
const struct control *queue_control(const struct module *module,
				    const struct schedule_control *control);
/* Makes the writes of the frame in progress. Returns a bit for each control that lacks its value. */
uint32_t queue_write(struct module *module, const struct schedule *schedule, int *result,
		     struct error *error);

/* queue.c. These do nothing unless a queue runs. */

/* Gives what the thread has to wait on for it, and returns how many: see mailbox_wait(). */
size_t queue_wait_fds(const struct camera *camera, struct pollfd *fds);
/* Writes for a frame that has started, and notices a client that has gone. */
void queue_serve(struct camera *camera);
/* Ends it if the stream has stopped, or another client has changed one of its controls. */
void queue_check(struct camera *camera);
void queue_end(struct camera *camera, const char *reason);

/* lifecycle.c */

/* On the main thread, before the camera's own exists. Does no I2C. */
int lifecycle_adopt(struct camera *camera, struct error *error);
/* The thread's first work. */
void lifecycle_begin(struct camera *camera);
/* Whether files are pending, and nothing keeps them waiting any more. */
bool lifecycle_can_apply(const struct camera *camera);
int lifecycle_apply(struct camera *camera, struct error *error);
void lifecycle_drop_pending(struct camera *camera);
/* Needs power and DEMAND_EEPROM, which it releases after the last piece. */
void lifecycle_read_eeprom(struct camera *camera);

/* camera.c. The unit tests call these in place of camera_spawn(). */

void camera_begin(struct camera *camera);
/* Serves a frame's start, @event, which may be NULL, one job, and then the timers that are due. */
void camera_take_turn(struct camera *camera, const struct camsensor_event *event);
/* When the next turn is due, or MAILBOX_NEVER. */
uint64_t camera_due_us(const struct camera *camera);
