/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The experiments that find what a sensor really does. They reach it only through a struct subject,
 * and so need no kernel. They leave its controls anywhere: the caller puts them back.
 */
#pragma once

#include "measure/fit.h"
#include "measure/zones.h"

/* A longer delay than this, in frames, is not found. */
#define MAX_DELAY 7
#define EXPOSURE_POINTS 6

enum knob {
	KNOB_EXPOSURE,
	KNOB_ANALOGUE_GAIN,
	KNOB_DIGITAL_GAIN,
	KNOB_VBLANK,
	KNOB_HBLANK,
	N_KNOBS,
};

/* As controls are named in a description. */
extern const char *const knob_names[N_KNOBS];

/* A control that is missing is all zero. */
struct knob_state {
	int64_t value, min, max, step;
	bool writable;
};

struct sample {
	uint32_t sequence;
	double time_s; /* the receiver's stamp */
	double arrived_s; /* by the subject's clock */
	struct zones zones; /* if the subject is raw */
};

/* A streaming sensor. Calls that return int give a negative errno and set @error. */
struct subject {
	uint32_t width, height;
	bool raw; /* its samples are linear in the light */

	struct knob_state (*get)(struct subject *subject, enum knob knob);
	int (*set)(struct subject *subject, enum knob knob, int64_t value, struct error *error);
	int (*next)(struct subject *subject, struct sample *sample, struct error *error);
	bool (*has_frame)(struct subject *subject); /* next() would not wait */
	double (*now_s)(struct subject *subject);
	void (*sleep)(struct subject *subject, double duration_s);
	void (*tell)(struct subject *subject, const char *step); /* progress, for a person */
};

enum scene_fault {
	SCENE_GOOD,
	SCENE_TOO_DARK,
	SCENE_CLIPPED,
	SCENE_FLICKERING,
	SCENE_NOT_LINEAR, /* the level does not follow the exposure */
};

enum {
	DELAY_NOT_TRIED = -1,
	DELAY_NO_EFFECT = -2, /* the frames do not follow the control */
	DELAY_UNCLEAR = -3, /* the trials disagree, or the writes could not be timed */
};

struct findings {
	double period_s, uncertainty; /* the uncertainty is a fraction of the period */
	int64_t line_length, frame_length; /* as the controls give them; 0 if they do not */

	enum scene_fault fault;
	double fault_size; /* the signal, the clipped share or the flicker, as a fraction */
	bool has_black;
	double black; /* as a fraction of full scale */
	int64_t exposures[EXPOSURE_POINTS];
	double levels[EXPOSURE_POINTS];

	struct gain_curve gain; /* it has no points unless it was measured to its end */
	int delays[N_KNOBS]; /* in frames, or DELAY_* */
};

/* A poor scene is no failure: @findings then tells of it, and has what needs no light. */
int experiments_run(struct subject *subject, struct findings *findings, struct error *error);
