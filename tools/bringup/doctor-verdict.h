/* SPDX-License-Identifier: GPL-2.0-only */
/* What doctor makes of an attempt to capture frames. It does no I/O. */
#pragma once

#include "doctor/doctor.h"
#include "frames/cadence.h"
#include "frames/histogram.h"

enum frames_outcome {
	FRAMES_REFUSED, /* the receiver would not start */
	FRAMES_MISSING,
	FRAMES_DAMAGED,
	FRAMES_ARRIVED,
};

/* A figure that is not known is 0. */
struct frames_shape {
	uint32_t width, height;
	uint32_t bits; /* of a raw sample */
	uint32_t lanes;
};

struct frames_evidence {
	struct frames_shape declared; /* what the receiver was told */
	struct frames_shape
		chip; /* what the chip's registers say, by the description's `observe` */
	uint32_t receiver_lanes; /* in the device tree */
	double clock_hz, period_s; /* as declared */
	bool test_pattern;

	enum frames_outcome outcome;
	int code; /* the negative errno of a refusal */
	const char *failure; /* unless frames arrived */
	const struct cadence *cadence;
	uint32_t filled_width, filled_height; /* of the buffer, by the last frame */
	const struct histogram *histogram; /* NULL if the pixel format cannot be read */
};

/* Adds its steps to @report, and the cause of the first that fails. */
void doctor_judge_frames(const struct frames_evidence *evidence, struct doctor_report *report);

/* How much of a buffer that was filled with @mark has been written, in pixels. */
void frame_find_filled(const struct frame_layout *layout, const uint8_t *data, uint8_t mark,
		       uint32_t *width, uint32_t *height);
