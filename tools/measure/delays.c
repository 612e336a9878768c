// SPDX-License-Identifier: GPL-2.0-only
/*
 * A control's delay, as libcamera counts it: a value that is written as frame N starts shows first
 * in frame N + delay. Exposure and gain show in a frame's level, and blanking in its length. A trial
 * counts only if its write was timed well and no frame near the change was lost.
 */
#include <math.h>

#include "measure/experiment-private.h"

#define FRAMES 5
#define MAX_TRIALS 30
/* The delay is the first result that leads all others by this many trials. */
#define LEAD 3
/* The least change of the level or the length that can be told from noise and jitter. */
#define MIN_CHANGE 1.2

struct step {
	enum knob knob;
	int64_t from, to;
	double period_s; /* at .from */
	double threshold; /* of the level or the length, halfway between the two */
};

/* What one frame showed. */
struct effect {
	uint32_t sequence;
	double time_s;
	bool changed;
};

static bool is_blanking(enum knob knob)
{
	return knob == KNOB_VBLANK || knob == KNOB_HBLANK;
}

/* The time in which the picture's lines are sent. Without the blanking it has to be guessed. */
static double active_s(const struct lab *lab)
{
	const struct findings *findings = lab->findings;

	if (!findings->frame_length)
		return 0.9 * findings->period_s;
	return findings->period_s * lab->subject->height / (double)findings->frame_length;
}

/* Receivers stamp a frame at its start or at its end. One that arrives soon after has the latter. */
static bool stamps_start(const struct lab *lab)
{
	return lab->latency_s >= 0.9 * active_s(lab) &&
	       lab->latency_s < 3 * lab->findings->period_s;
}

/* By the subject's clock, which need not be that of the stamps. */
static double frame_start_s(const struct lab *lab, const struct sample *sample)
{
	return stamps_start(lab) ? sample->time_s : sample->time_s + lab->latency_s - active_s(lab);
}

static int read_steady(struct lab *lab, struct step *step, int64_t value, double *figure)
{
	struct reading reading;
	double period_s;
	int r = lab_set(lab, step->knob, value);

	if (r >= 0)
		r = lab_read(lab, FRAMES, &reading);
	if (r < 0)
		return r;
	period_s = cadence_result(&reading.cadence).period_s;
	*figure = is_blanking(step->knob) ? period_s : reading.level;
	if (value == step->from)
		step->period_s = period_s;
	return 0;
}

/* Finds a value that makes a clear change. Returns 1, or 0 if there is none. */
static int find_step(struct lab *lab, struct step *step)
{
	struct knob_state range = lab_get(lab, step->knob);
	double black = is_blanking(step->knob) ? 0 : lab->findings->black, before, after;
	int64_t distance = MAX(range.value / 2, (range.max - range.min) / 16);
	int r;

	if (step->knob == KNOB_VBLANK)
		distance = (lab->subject->height + range.value) / 2;
	if (step->knob == KNOB_HBLANK)
		distance = (lab->subject->width + range.value) / 2;

	step->from = range.value;
	r = read_steady(lab, step, step->from, &before);
	if (r < 0)
		return r;
	for (distance = MAX(distance, range.step);; distance *= 2) {
		step->to = lab_round(lab, step->knob, step->from + distance);
		r = read_steady(lab, step, step->to, &after);
		if (r < 0)
			return r;
		step->threshold = (before + after) / 2;
		if (after - black >= MIN_CHANGE * (before - black))
			return 1;
		if (is_blanking(step->knob) || step->from + distance >= range.max)
			return 0;
	}
}

/* Moves *@last on by a frame. A length is known only once the frame after it has come. */
static int next_effect(struct lab *lab, const struct step *step, struct sample *last,
		       struct effect *effect)
{
	struct effect previous = { last->sequence, last->time_s };
	int r = lab->subject->next(lab->subject, last, lab->error);

	if (r < 0)
		return r;
	if (is_blanking(step->knob)) {
		uint32_t n_frames = MAX(1, last->sequence - previous.sequence);

		*effect = previous;
		effect->changed = (last->time_s - previous.time_s) / n_frames > step->threshold;
	} else {
		*effect = (struct effect){ last->sequence, last->time_s,
					   zones_level(&last->zones) > step->threshold };
	}
	return 0;
}

/* Goes back to the first value, and leaves in @last the newest frame, which shows that. */
static int go_back(struct lab *lab, const struct step *step, struct sample *last)
{
	struct subject *subject = lab->subject;
	int r = lab_set(lab, step->knob, step->from), unchanged = 0;

	if (r >= 0)
		r = subject->next(subject, last, lab->error);
	for (int i = 0; i < 3 * MAX_DELAY && r >= 0; i++) {
		struct effect effect = {};

		r = next_effect(lab, step, last, &effect);
		unchanged = effect.changed ? 0 : unchanged + 1;
		if (unchanged >= 2 && !subject->has_frame(subject))
			break;
	}
	return r;
}

/* Writes early in the next frame, and gives its number. Returns 1, or 0 if the write was late. */
static int write_at_frame_start(struct lab *lab, const struct step *step, const struct sample *last,
				uint32_t *sequence)
{
	struct subject *subject = lab->subject;
	double start_s = frame_start_s(lab, last), now_s = subject->now_s(subject);
	double ahead = CLAMP(ceil((now_s - start_s) / step->period_s), 1, MAX_DELAY);
	int r;

	start_s += ahead * step->period_s;
	*sequence = last->sequence + (uint32_t)ahead;
	subject->sleep(subject, fmax(0, start_s + step->period_s / 20 - now_s));
	r = subject->set(subject, step->knob, step->to, lab->error);
	if (r < 0)
		return r;
	return subject->now_s(subject) < start_s + 0.6 * step->period_s;
}

/* Sets *@delay, or leaves it if the trial does not count. */
static int run_trial(struct lab *lab, const struct step *step, int *delay)
{
	struct effect before = { .changed = true }, first = {}, second;
	struct sample last, origin;
	uint32_t written;
	int r, timely;

	r = go_back(lab, step, &last);
	if (r < 0)
		return r;
	origin = last;
	timely = write_at_frame_start(lab, step, &origin, &written);
	if (timely < 0)
		return timely;

	/* Even after a late write, so that the next trial does not meet this one's change. */
	for (int i = 0; i < 2 * MAX_DELAY + 2 && !first.changed; i++) {
		if (i > 0)
			before = first;
		r = next_effect(lab, step, &last, &first);
		if (r < 0)
			return r;
	}
	r = next_effect(lab, step, &last, &second);
	if (r < 0)
		return r;

	if (!timely || before.changed || !first.changed || !second.changed ||
	    first.sequence != before.sequence + 1 || second.sequence != first.sequence + 1)
		return 0;
	/* Some receivers do not count a frame that they drop. */
	if (lround((first.time_s - origin.time_s) / step->period_s) !=
	    (long)(first.sequence - origin.sequence))
		return 0;
	if (first.sequence - written <= MAX_DELAY)
		*delay = (int)(first.sequence - written);
	return 0;
}

static bool leads(const int *votes, int delay)
{
	for (int other = 0; other <= MAX_DELAY; other++)
		if (other != delay && votes[delay] < votes[other] + LEAD)
			return false;
	return true;
}

static int run_trials(struct lab *lab, struct step *step, int *result)
{
	int votes[MAX_DELAY + 1] = {};
	int r = find_step(lab, step);

	*result = DELAY_NO_EFFECT;
	if (r <= 0)
		return r;

	*result = DELAY_UNCLEAR;
	for (int trial = 0; trial < MAX_TRIALS && *result < 0; trial++) {
		int delay = DELAY_UNCLEAR;

		r = run_trial(lab, step, &delay);
		if (r < 0)
			return r;
		if (delay < 0)
			continue;
		votes[delay]++;
		if (leads(votes, delay))
			*result = delay;
	}
	return 0;
}

int measure_delay(struct lab *lab, enum knob knob)
{
	struct knob_state state = lab_get(lab, knob), vblank = lab_get(lab, KNOB_VBLANK);
	/* A longer line also moves the end of its own frame. That must be the lesser part of the change. */
	bool stretch = knob == KNOB_HBLANK && !stamps_start(lab) && vblank.writable;
	struct step step = { knob };
	char text[64];
	int r = 0;

	if (!state.writable || lab_round(lab, knob, state.max) <= state.value)
		return 0;
	snprintf(text, sizeof(text), "the delay of %s", knob_names[knob]);
	lab->subject->tell(lab->subject, text);

	if (stretch)
		r = lab_set(lab, KNOB_VBLANK, MAX(vblank.value, 3 * (int64_t)lab->subject->height));
	if (r >= 0)
		r = run_trials(lab, &step, &lab->findings->delays[knob]);
	if (r >= 0)
		r = lab_set(lab, knob, state.value);
	if (r >= 0 && stretch)
		r = lab_set(lab, KNOB_VBLANK, vblank.value);
	return r;
}
