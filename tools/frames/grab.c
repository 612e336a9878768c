// SPDX-License-Identifier: GPL-2.0-only
/* The frames are copied and not saved as they come, so that a slow disk drops none. */
#include "frames/grab.h"

#include "cli/progress.h"

#define TIMING_S 1.0
#define TIMING_MAX_FRAMES 30
#define MAX_DAMAGED_IN_A_ROW 10

double grab_timeout_s(const struct pipeline *pipeline)
{
	return 3 + 3 * pipeline_period_s(pipeline);
}

/* Whether the frame that was last added to the cadence is one to let pass. */
static bool is_skipped(const struct grab_request *request, const struct cadence *cadence)
{
	if (request->skip != GRAB_SKIP_AUTO)
		return cadence->n_frames <= request->skip;
	if (cadence->n_frames <= MAX(request->min_skip, 2))
		return true;
	return cadence->n_frames < TIMING_MAX_FRAMES &&
	       cadence->last_s - cadence->first_s < TIMING_S;
}

static int keep(const struct grab_request *request, const struct video_frame *frame,
		struct grab *grab, struct error *error)
{
	struct grabbed *copy = &grab->frames[grab->n_frames];
	int r = request->wants ? request->wants(request->userdata, frame, error) : 1;

	if (r <= 0)
		return r;
	if ((uint64_t)frame->size * request->count > GRAB_MAX_BYTES)
		return error_set(error, -E2BIG, "%u frames of %zu bytes are more than %u MiB",
				 request->count, frame->size, (unsigned int)(GRAB_MAX_BYTES >> 20));
	*copy = (struct grabbed){ malloc(frame->size), frame->size };
	if (!copy->data)
		return error_oom(error);
	memcpy(copy->data, frame->data, frame->size);
	grab->n_frames++;
	return 0;
}

static int stream(struct pipeline *pipeline, const struct grab_request *request, struct grab *grab,
		  struct error *error)
{
	double timeout_s = request->timeout_s > 0 ? request->timeout_s : grab_timeout_s(pipeline);
	unsigned int in_a_row = 0;

	while (grab->n_frames < request->count) {
		struct video_frame frame;
		int r;

		progress_show("frames received: %u; kept: %zu of %u", grab->cadence.n_frames,
			      grab->n_frames, request->count);
		r = video_next(&pipeline->video, timeout_s, &frame, error);
		if (r < 0)
			return r;
		cadence_add(&grab->cadence, frame.sequence, frame.time_s);

		if (frame.damaged || frame.size == 0) {
			grab->n_damaged++;
			if (++in_a_row == MAX_DAMAGED_IN_A_ROW)
				return error_set(error, -EBADMSG,
						 "the receiver marks %u frames in a row as damaged",
						 in_a_row);
		} else {
			in_a_row = 0;
			if (!is_skipped(request, &grab->cadence))
				r = keep(request, &frame, grab, error);
		}
		if (r >= 0)
			r = video_release(&pipeline->video, &frame, error);
		if (r < 0)
			return r;
	}
	return 0;
}

int grab_frames(struct pipeline *pipeline, const struct grab_request *request, struct grab *grab,
		struct error *error)
{
	int r;

	assert(request->count >= 1 && request->count <= GRAB_MAX_FRAMES);
	r = video_start(&pipeline->video, request->mark, error);
	if (r < 0)
		return r;
	grab->started = true;
	r = stream(pipeline, request, grab, error);
	progress_clear();
	return r;
}

void grab_clear(struct grab *grab)
{
	while (grab->n_frames > 0)
		free(grab->frames[--grab->n_frames].data);
}
