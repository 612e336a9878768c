/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Sets of control values for frames in a row: what to write during each frame, and which frames
 * got their set. A control with a delay of D is written during frame F - D for frame F. It is pure:
 * it is told when frames start and when writes end.
 */
#pragma once

#include "base/macro.h"

#define SCHEDULE_MAX_SETS 64
#define SCHEDULE_MAX_CONTROLS 16
#define SCHEDULE_MAX_DELAY 31
/* A longer jump in the frames' numbers is a receiver that has started to count anew. */
#define SCHEDULE_MAX_GAP 1000

struct schedule_control {
	uint32_t entity, id;
	unsigned int delay_frames; /* from 1 to SCHEDULE_MAX_DELAY */
	bool is_button; /* pressed by each set in which its value is not 0 */
	int64_t values[SCHEDULE_MAX_SETS];
};

struct schedule {
	struct schedule_control controls[SCHEDULE_MAX_CONTROLS];
	size_t n_controls, n_sets;
	int64_t first_frame; /* which gets the first set; negative for the earliest that is safe */
	uint32_t rounds; /* through all sets; 0 for no end */

	/* The rest starts as zeros. */
	bool begun;
	uint32_t frame; /* the one in progress */
	int64_t position; /* its distance from the first frame */
	uint64_t start_us;
	uint64_t written_us; /* 0 while its writes have not been made */
	uint32_t late, failed; /* a bit for the frame in progress, and each that follows */
};

enum frame_outcome {
	FRAME_OK,
	FRAME_LATE, /* a write may have missed its frame */
	FRAME_FAILED, /* a control did not take its value */
};

struct frame_report {
	uint32_t frame;
	uint64_t start_us; /* 0 if its start was not seen */
	size_t set;
	enum frame_outcome outcome;
};

typedef void (*schedule_hook)(void *userdata, const struct frame_report *report);

/*
 * Takes note that @frame has started. @hook gets it, and any that passed unseen, if they have a set.
 * -ETIME if the first frame is too near or past, and -ERANGE if the numbers jump.
 */
int schedule_start_frame(struct schedule *schedule, uint32_t frame, uint64_t start_us,
			 schedule_hook hook, void *userdata);

/* Whether @control is to be written during the frame in progress, and with what. */
bool schedule_value(const struct schedule *schedule, const struct schedule_control *control,
		    int64_t *value);
/* The writes of the frame in progress have ended. @failed has a bit for each of the controls. */
void schedule_note_writes(struct schedule *schedule, uint64_t end_us, uint32_t failed);

/* Whether the last frame has been reported. */
bool schedule_is_done(const struct schedule *schedule);
