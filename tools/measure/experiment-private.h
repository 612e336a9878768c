/* SPDX-License-Identifier: GPL-2.0-only */
/* What the experiments share. Each function returns a negative errno, with .error set. */
#pragma once

#include "frames/cadence.h"
#include "measure/experiment.h"

/* A zone whose peak is below this is in the linear range of any sensor. */
#define UNCLIPPED 0.85

struct lab {
	struct subject *subject;
	struct findings *findings;
	struct error *error;

	double latency_s; /* the least time from a frame's stamp to its arrival */
	int64_t exposure; /* the longest that leaves half of the zones unclipped, at the lowest gain */
};

/* Several frames with the same settings. */
struct reading {
	struct zones zones; /* their mean, and their highest peaks */
	double level; /* of all zones */
	double unsteadiness; /* the standard deviation of a row of zones from frame to frame */
	struct cadence cadence;
};

struct knob_state lab_get(struct lab *lab, enum knob knob);
/* Holds @value to the control's range and step, and returns what that gives. */
int64_t lab_round(struct lab *lab, enum knob knob, int64_t value);
int lab_set(struct lab *lab, enum knob knob, int64_t value);
/* Lets the frames pass that still show earlier settings, and then reads @n_frames. */
int lab_read(struct lab *lab, unsigned int n_frames, struct reading *reading);
double zones_level(const struct zones *zones);

/* These set findings->fault if the scene will not do. The first sets .exposure. */
int measure_black(struct lab *lab);
int measure_gain(struct lab *lab);

/* From the control's present value upwards, to which it returns. */
int measure_delay(struct lab *lab, enum knob knob);
