// SPDX-License-Identifier: GPL-2.0-only
/*
 * Runs a client's sets of controls in step with the receiver's frames, and tells the client of each
 * frame through a pipe. Whatever would make those reports untrue ends the queue.
 */
#include <fcntl.h>
#include <inttypes.h>

#include "base/clock.h"
#include "camera/private.h"
#include "hw/frame-sync.h"

#define STARTS_AT_ONCE 64

enum {
	FD_STARTS,
	FD_REPORTS, /* it asks for nothing, and so wakes only when the client closes its end */
	FD_COUNT,
};

struct control_queue {
	struct schedule schedule;
	struct pollfd fds[FD_COUNT];
	uint64_t stream; /* the camera's count of starts */
	int64_t held[SCHEDULE_MAX_CONTROLS]; /* each control's value after the last write */
};

static void queue_free(struct control_queue *queue)
{
	if (!queue)
		return;

	for (size_t i = 0; i < FD_COUNT; i++)
		closep(&queue->fds[i].fd);
	free(queue);
}
DEFINE_CLEANUP(struct control_queue *, queue_free)

static void note_values(struct control_queue *queue, const struct module *module)
{
	for (size_t i = 0; i < queue->schedule.n_controls; i++)
		queue->held[i] = queue_control(module, &queue->schedule.controls[i])->value;
}

static bool is_on_hold(const struct camera *camera)
{
	const struct control *hold = sensor_control(camera_sensor(camera), SENSOR_CID_GROUP_HOLD);

	return hold && hold->value;
}

int camera_queue_controls(struct camera *camera, struct camera_sets *sets, int *receiver,
			  struct error *error)
{
	_cleanup_(queue_freep) struct control_queue *queue = NULL;
	int reports[2], r;

	if (!camera_is_streaming(camera) || !(camera->demands & DEMAND_RECEIVER))
		return error_set(error, -ENOSTR, NO_RECEIVER_STREAMS);
	if (camera->queue)
		return error_set(error, -EBUSY, "this camera has a queue of controls already");
	if (is_on_hold(camera))
		return error_set(error, -EBUSY, "group_hold keeps all writes back");

	queue = calloc(1, sizeof(*queue));
	if (!queue)
		return error_oom(error);
	queue->fds[FD_STARTS] = (struct pollfd){ -1, POLLIN };
	queue->fds[FD_REPORTS] = (struct pollfd){ -1 };
	queue->stream = camera->counters.starts;

	r = queue_plan(camera->module, sets, &queue->schedule, error);
	if (r >= 0)
		r = frame_sync_follow(receiver, error);
	if (r < 0)
		return r;
	queue->fds[FD_STARTS].fd = r;

	if (pipe2(reports, O_CLOEXEC) < 0)
		return error_set(error, -errno, "cannot make a pipe: %s", strerror(errno));
	fcntl(reports[1], F_SETFL, O_NONBLOCK);
	queue->fds[FD_REPORTS].fd = reports[1];

	note_values(queue, camera->module);
	camera->queue = TAKE_PTR(queue);
	return reports[0];
}

size_t queue_wait_fds(const struct camera *camera, struct pollfd *fds)
{
	if (!camera->queue)
		return 0;
	memcpy(fds, camera->queue->fds, sizeof(camera->queue->fds));
	return FD_COUNT;
}

/* A line goes whole, or not at all if the client is slow: a frame with no line is not vouched for. */
static _printf_(2, 3) void tell(const struct control_queue *queue, const char *format, ...)
{
	char line[256];
	va_list args;
	int length;

	va_start(args, format);
	length = vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	length = CLAMP(length, 0, (int)sizeof(line) - 1);
	line[length] = '\n';
	if (write(queue->fds[FD_REPORTS].fd, line, (size_t)length + 1) < 0)
		return;
}

static void tell_frame(void *queue, const struct frame_report *report)
{
	static const char *const outcomes[] = {
		[FRAME_OK] = "ok", [FRAME_LATE] = "late", [FRAME_FAILED] = "failed"
	};

	tell(queue, "%" PRIu32 " %" PRIu64 " %zu %s", report->frame, report->start_us, report->set,
	     outcomes[report->outcome]);
}

/* Mixed sets must not stay behind, but what another client has set does. */
static void write_last_set(struct camera *camera, const struct control_queue *queue)
{
	struct control_batch batches[CAMSENSOR_ENTITIES] = {};
	const struct schedule *schedule = &queue->schedule;
	struct error error;

	for (size_t i = 0; i < schedule->n_controls; i++) {
		const struct schedule_control *queued = &schedule->controls[i];
		const struct control *control = queue_control(camera->module, queued);

		if (control && !queued->is_button && control->value == queue->held[i])
			controls_add(&batches[queued->entity], control,
				     queued->values[schedule->n_sets - 1]);
	}
	health_note_access(camera, controls_apply(camera->module, batches, &error), &error);
}

void queue_end(struct camera *camera, const char *reason)
{
	_cleanup_(queue_freep) struct control_queue *queue = TAKE_PTR(camera->queue);

	if (!queue)
		return;

	if (queue->schedule.begun && camera_is_identified(camera))
		write_last_set(camera, queue);
	camera_commit(camera);
	tell(queue, "end %s", reason);
}

void queue_check(struct camera *camera)
{
	const struct control_queue *queue = camera->queue;
	struct error reason;

	if (!queue)
		return;

	if (!camera_is_streaming(camera) || !(camera->demands & DEMAND_RECEIVER) ||
	    camera->counters.starts != queue->stream) {
		queue_end(camera, "the stream has stopped");
		return;
	}
	if (is_on_hold(camera)) {
		queue_end(camera, "another client has set group_hold");
		return;
	}
	for (size_t i = 0; i < queue->schedule.n_controls; i++) {
		const struct control *control =
			queue_control(camera->module, &queue->schedule.controls[i]);

		if (control->value != queue->held[i]) {
			error_format(&reason, "another client has changed %s", control->name);
			queue_end(camera, reason.text);
			return;
		}
	}
}

static void write_frame(struct camera *camera, struct control_queue *queue)
{
	struct error error;
	uint32_t failed;
	int r;

	if (camera->timers_us[TIMER_FLUSH])
		hold_flush(camera);
	failed = queue_write(camera->module, &queue->schedule, &r, &error);
	schedule_note_writes(&queue->schedule, clock_now_us(), failed);
	health_note_access(camera, r, &error);
	note_values(queue, camera->module);
	camera_commit_controls(camera);
}

/* Only the newest frame can still be written for. Returns why the queue ends, or NULL. */
static const char *follow_frames(struct camera *camera, struct control_queue *queue)
{
	struct schedule *schedule = &queue->schedule;
	struct frame_start starts[STARTS_AT_ONCE];
	ssize_t size = read(queue->fds[FD_STARTS].fd, starts, sizeof(starts));

	if (size <= 0)
		return "the receiver has gone";

	for (size_t i = 0; i < (size_t)size / sizeof(*starts); i++) {
		int r = schedule_start_frame(schedule, (uint32_t)starts[i].sequence,
					     starts[i].time_us, tell_frame, queue);

		if (r == -ETIME)
			return "it is too late for the first frame";
		if (r < 0)
			return "the receiver's frame numbers have jumped";
	}
	if (schedule_is_done(schedule))
		return "done";
	if (!schedule->written_us)
		write_frame(camera, queue);
	return NULL;
}

void queue_serve(struct camera *camera)
{
	struct control_queue *queue = camera->queue;
	const char *reason;

	if (!queue || poll(queue->fds, FD_COUNT, 0) <= 0)
		return;

	reason = queue->fds[FD_REPORTS].revents ? "closed" : follow_frames(camera, queue);
	if (reason)
		queue_end(camera, reason);
}
