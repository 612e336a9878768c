/* SPDX-License-Identifier: GPL-2.0-only */
/* Streams for a moment, times the frames, and keeps copies of the last few. */
#pragma once

#include "frames/cadence.h"
#include "frames/pipeline.h"

#define GRAB_MAX_FRAMES 1000
#define GRAB_MAX_BYTES (UINT64_C(1) << 30)
/* For .skip: as many frames as it takes to time them, which is about a second. */
#define GRAB_SKIP_AUTO UINT32_MAX

struct grab_request {
	uint32_t count; /* frames to keep; at least 1 */
	uint32_t skip; /* frames to let pass first */
	uint32_t min_skip; /* with GRAB_SKIP_AUTO */
	double timeout_s; /* for each frame; 0 for one that suits the frame rate */
	bool mark; /* see video_start() */
	/* If set, it decides on each whole frame after the skipped ones: 1 keeps it, and 0 does not. */
	int (*wants)(void *userdata, const struct video_frame *frame, struct error *error);
	void *userdata;
};

struct grabbed {
	uint8_t *data;
	size_t size;
};

struct grab {
	bool started;
	struct cadence cadence; /* of all frames, skipped and damaged ones too */
	unsigned int n_damaged;
	struct grabbed frames[GRAB_MAX_FRAMES];
	size_t n_frames;
};

/*
 * Starts a pipeline that has been applied, which streams on until its video is closed. -ETIMEDOUT
 * if frames stay away, and -EBADMSG if they keep coming damaged. @grab tells how far it got.
 */
int grab_frames(struct pipeline *pipeline, const struct grab_request *request, struct grab *grab,
		struct error *error);
void grab_clear(struct grab *grab);

/* How long to wait for a frame, at the rate that the sensor states now. */
double grab_timeout_s(const struct pipeline *pipeline);
