/* SPDX-License-Identifier: GPL-2.0-only */
/* The frame rate and the dropped frames of a stream, from its timestamps and sequence numbers. */
#pragma once

#include "base/macro.h"

#define CADENCE_MAX_INTERVALS 256

struct cadence {
	unsigned int n_frames;
	uint32_t first_sequence, last_sequence;
	double first_s, last_s;
	/* The time for each frame between two that arrived: the last so many of them. */
	double intervals[CADENCE_MAX_INTERVALS];
	size_t n_intervals;
};

struct cadence_result {
	double period_s; /* 0 with fewer than two frames */
	double uncertainty; /* of the period, as a fraction of it */
	unsigned int dropped;
};

void cadence_add(struct cadence *cadence, uint32_t sequence, double time_s);
struct cadence_result cadence_result(const struct cadence *cadence);

/* Whether the period differs from @expected_s by more than rounding and jitter explain. */
bool cadence_is_off(const struct cadence *cadence, double expected_s);

/* The usual external clock that would run a sensor @ratio times as fast as @clock_hz; else 0. */
double other_usual_clock_hz(double clock_hz, double ratio);
