// SPDX-License-Identifier: GPL-2.0-only
/*
 * The black level and the gain law. A zone's level is black + light * exposure * gain, so black is
 * where the levels of several exposures meet, and a ratio of gains is a ratio of levels above it.
 */
#include <math.h>

#include "measure/experiment-private.h"

#define FRAMES 4
#define FLICKER_FRAMES 12
/* With less signal than this, an error in the black level would spoil the gains. */
#define MIN_SIGNAL 0.03
#define MAX_FLICKER 0.01
#define MAX_BEND 0.03
/* What noise may do to a row of zones, as a fraction of full scale. */
#define NOISE 0.001
/* The exposure is halved when half of the zones come this near to clipping. */
#define BRIGHT 0.6
#define WANTED_GAIN_STEP 1.2

static size_t count_below(const struct reading *reading, double peak)
{
	size_t count = 0;

	for (size_t zone = 0; zone < N_ZONES; zone++)
		count += reading->zones.peak[zone] < peak;
	return count;
}

/* The mean level of @reading in the zones that are unclipped in @brightest. */
static double unclipped_level(const struct reading *reading, const struct reading *brightest)
{
	double sum = 0;

	for (size_t zone = 0; zone < N_ZONES; zone++)
		if (brightest->zones.peak[zone] < UNCLIPPED)
			sum += reading->zones.mean[zone];
	return sum / (double)count_below(brightest, UNCLIPPED);
}

/* A poor scene ends an experiment, but is no error. */
static int give_up(struct lab *lab, enum scene_fault fault, double size)
{
	lab->findings->fault = fault;
	lab->findings->fault_size = size;
	return 0;
}

static int give_up_clipped(struct lab *lab, const struct reading *reading)
{
	return give_up(lab, SCENE_CLIPPED, 1 - (double)count_below(reading, BRIGHT) / N_ZONES);
}

static bool flickers(struct lab *lab, const struct reading *reading, double black)
{
	double signal = fmax(reading->level - black, MIN_SIGNAL);

	if (reading->unsteadiness <= MAX_FLICKER * signal + NOISE)
		return false;
	give_up(lab, SCENE_FLICKERING, reading->unsteadiness / signal);
	return true;
}

static int read_at(struct lab *lab, enum knob knob, int64_t value, unsigned int n_frames,
		   struct reading *reading)
{
	int r = lab_set(lab, knob, value);

	return r < 0 ? r : lab_read(lab, n_frames, reading);
}

/* Leaves room for the shorter exposures that the black level and high gains need. */
static int find_exposure(struct lab *lab, struct reading *reading)
{
	struct knob_state range = lab_get(lab, KNOB_EXPOSURE);
	int64_t shortest = 8 * MAX(range.min, range.step);

	for (lab->exposure = range.max;; lab->exposure /= 2) {
		int r = read_at(lab, KNOB_EXPOSURE, lab->exposure, FRAMES, reading);

		if (r < 0)
			return r;
		if (count_below(reading, UNCLIPPED) >= N_ZONES / 2)
			return lab_read(lab, FLICKER_FRAMES, reading);
		if (lab->exposure / 2 < shortest)
			return give_up_clipped(lab, reading);
	}
}

static void fit_black(struct lab *lab, double signal)
{
	struct findings *findings = lab->findings;
	struct line_fit fit = {};
	double black, bend = 0;

	/* Light that wavers moves a level in proportion to it, so the darker ones count for more. */
	for (size_t i = 0; i < EXPOSURE_POINTS; i++)
		line_fit_add(&fit, (double)findings->exposures[i], findings->levels[i],
			     1 / pow((double)i + 0.5, 2));
	black = line_fit_intercept(&fit);
	for (size_t i = 0; i < EXPOSURE_POINTS; i++)
		bend = fmax(bend,
			    fabs(black + line_fit_slope(&fit) * (double)findings->exposures[i] -
				 findings->levels[i]));

	if (!(bend <= MAX_BEND * signal + NOISE)) {
		give_up(lab, SCENE_NOT_LINEAR, bend / signal);
		return;
	}
	findings->black = fmax(0, black);
	findings->has_black = true;
}

int measure_black(struct lab *lab)
{
	struct knob_state gain = lab_get(lab, KNOB_ANALOGUE_GAIN);
	int64_t shortest = lab_get(lab, KNOB_EXPOSURE).min;
	struct findings *findings = lab->findings;
	struct reading brightest, reading;
	double signal = 0;
	int r = 0;

	lab->subject->tell(lab->subject, "the black level");
	if (gain.writable)
		r = lab_set(lab, KNOB_ANALOGUE_GAIN, gain.min);
	if (r >= 0)
		r = find_exposure(lab, &brightest);
	if (r < 0 || findings->fault)
		return r;
	if (count_below(&brightest, UNCLIPPED) < N_ZONES / 8)
		return give_up_clipped(lab, &brightest);

	for (int i = 0; i < EXPOSURE_POINTS; i++) {
		int64_t exposure =
			shortest + (lab->exposure - shortest) * i / (EXPOSURE_POINTS - 1);

		findings->exposures[i] = lab_round(lab, KNOB_EXPOSURE, exposure);
		r = read_at(lab, KNOB_EXPOSURE, exposure, FRAMES, &reading);
		if (r < 0)
			return r;
		findings->levels[i] = unclipped_level(&reading, &brightest);

		signal = unclipped_level(&brightest, &brightest) - findings->levels[0];
		if (signal < MIN_SIGNAL)
			return give_up(lab, SCENE_TOO_DARK, fmax(0, signal));
		if (flickers(lab, &brightest, findings->levels[0]) ||
		    flickers(lab, &reading, findings->levels[0]))
			return 0;
	}
	fit_black(lab, signal);
	return 0;
}

/* The next code, at a distance that should raise the gain by WANTED_GAIN_STEP. */
static int64_t next_code(struct lab *lab, const struct gain_curve *curve)
{
	const struct gain_point *last = &curve->points[curve->n_points - 1];
	struct knob_state range = lab_get(lab, KNOB_ANALOGUE_GAIN);
	double span = (double)(range.max - range.min), step = span / 128;

	if (curve->n_points == MAX_GAIN_POINTS - 1)
		return range.max;
	if (curve->n_points > 1) {
		double rise = log(last->gain / last[-1].gain) / log(WANTED_GAIN_STEP);

		step = fmin((double)(last->code - last[-1].code) / fmax(rise, 0.25), span / 10);
	}
	return lab_round(lab, KNOB_ANALOGUE_GAIN, last->code + MAX(llround(step), range.step));
}

/*
 * Reads at the gain @code, with a shorter exposure if that is needed to leave room for the next
 * step. Gains are compared only at one exposure, so they do not rely on it being linear.
 */
static int make_room(struct lab *lab, int64_t code, bool at_least_once, struct reading *reading)
{
	struct knob_state exposure = lab_get(lab, KNOB_EXPOSURE);

	while (at_least_once || count_below(reading, BRIGHT) < N_ZONES / 2) {
		int r;

		if (exposure.value <= MAX(exposure.min, exposure.step))
			return give_up_clipped(lab, reading);
		exposure.value /= 2;
		r = lab_set(lab, KNOB_EXPOSURE, exposure.value);
		if (r >= 0)
			r = read_at(lab, KNOB_ANALOGUE_GAIN, code, FRAMES, reading);
		if (r < 0 || flickers(lab, reading, lab->findings->black))
			return r;
		at_least_once = false;
	}
	return 0;
}

int measure_gain(struct lab *lab)
{
	struct knob_state range = lab_get(lab, KNOB_ANALOGUE_GAIN);
	struct gain_curve curve = { { { range.min, 1 } }, 1 };
	int64_t highest = lab_round(lab, KNOB_ANALOGUE_GAIN, range.max);
	struct findings *findings = lab->findings;
	struct reading before, after;
	bool overshot = false;
	int r;

	lab->subject->tell(lab->subject, "the gain law");
	r = lab_set(lab, KNOB_EXPOSURE, lab->exposure);
	if (r >= 0)
		r = read_at(lab, KNOB_ANALOGUE_GAIN, range.min, FRAMES, &before);
	if (r < 0)
		return r;

	while (curve.n_points < MAX_GAIN_POINTS &&
	       curve.points[curve.n_points - 1].code < highest) {
		const struct gain_point *last = &curve.points[curve.n_points - 1];
		int64_t code = next_code(lab, &curve);
		double old_signal, new_signal;

		r = make_room(lab, last->code, overshot, &before);
		if (r < 0 || findings->fault)
			return r;
		r = read_at(lab, KNOB_ANALOGUE_GAIN, code, FRAMES, &after);
		if (r < 0 || flickers(lab, &after, findings->black))
			return r;
		overshot = count_below(&after, UNCLIPPED) < N_ZONES / 4;
		if (overshot)
			continue;

		old_signal = unclipped_level(&before, &after) - findings->black;
		new_signal = unclipped_level(&after, &after) - findings->black;
		if (fmin(old_signal, new_signal) < MIN_SIGNAL / 4)
			return give_up(lab, SCENE_TOO_DARK, fmax(0, fmin(old_signal, new_signal)));
		curve.points[curve.n_points++] =
			(struct gain_point){ code, last->gain * new_signal / old_signal };
		before = after;
	}
	findings->gain = curve;
	return 0;
}
