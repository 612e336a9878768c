// SPDX-License-Identifier: GPL-2.0-only
/* The order of the experiments, the frame period, and the readings that all of them take. */
#include <math.h>

#include "measure/experiment-private.h"

#define PERIOD_FRAMES 60
#define MAX_QUEUED_FRAMES 8

const char *const knob_names[N_KNOBS] = {
	[KNOB_EXPOSURE] = "exposure",	       [KNOB_ANALOGUE_GAIN] = "analogue_gain",
	[KNOB_DIGITAL_GAIN] = "digital_gain",  [KNOB_VBLANK] = "vertical_blanking",
	[KNOB_HBLANK] = "horizontal_blanking",
};

struct knob_state lab_get(struct lab *lab, enum knob knob)
{
	return lab->subject->get(lab->subject, knob);
}

int64_t lab_round(struct lab *lab, enum knob knob, int64_t value)
{
	struct knob_state state = lab_get(lab, knob);

	value = CLAMP(value, state.min, state.max);
	return value - (value - state.min) % MAX(1, state.step);
}

int lab_set(struct lab *lab, enum knob knob, int64_t value)
{
	return lab->subject->set(lab->subject, knob, lab_round(lab, knob, value), lab->error);
}

double zones_level(const struct zones *zones)
{
	double sum = 0;

	for (size_t zone = 0; zone < N_ZONES; zone++)
		sum += zones->mean[zone];
	return sum / N_ZONES;
}

static int settle(struct lab *lab)
{
	const int *delays = lab->findings->delays;
	struct subject *subject = lab->subject;
	int n_frames = MAX_DELAY + 1, r = 0;
	struct sample sample;

	/* Once these two are known, only they are changed. */
	if (delays[KNOB_EXPOSURE] >= 0 && delays[KNOB_ANALOGUE_GAIN] >= 0)
		n_frames = MAX(delays[KNOB_EXPOSURE], delays[KNOB_ANALOGUE_GAIN]) + 2;

	for (int i = 0; i < MAX_QUEUED_FRAMES && r >= 0 && subject->has_frame(subject); i++)
		r = subject->next(subject, &sample, lab->error);
	for (int i = 0; i < n_frames && r >= 0; i++)
		r = subject->next(subject, &sample, lab->error);
	return r;
}

int lab_read(struct lab *lab, unsigned int n_frames, struct reading *reading)
{
	/* By rows, since a rolling shutter turns flicker into bands that cancel over a frame. */
	double sums[ZONE_ROWS] = {}, squares[ZONE_ROWS] = {}, variance = 0;
	int r = settle(lab);

	assert(n_frames >= 2);
	if (r < 0)
		return r;
	*reading = (struct reading){};
	for (unsigned int i = 0; i < n_frames; i++) {
		double rows[ZONE_ROWS] = {};
		struct sample sample = {};

		r = lab->subject->next(lab->subject, &sample, lab->error);
		if (r < 0)
			return r;
		cadence_add(&reading->cadence, sample.sequence, sample.time_s);
		lab->latency_s = fmin(lab->latency_s, sample.arrived_s - sample.time_s);

		for (size_t zone = 0; zone < N_ZONES; zone++) {
			reading->zones.mean[zone] += sample.zones.mean[zone] / n_frames;
			reading->zones.peak[zone] =
				fmax(reading->zones.peak[zone], sample.zones.peak[zone]);
			rows[zone / ZONE_COLUMNS] += sample.zones.mean[zone] / ZONE_COLUMNS;
		}
		for (size_t row = 0; row < ZONE_ROWS; row++) {
			sums[row] += rows[row];
			squares[row] += rows[row] * rows[row];
		}
	}

	for (size_t row = 0; row < ZONE_ROWS; row++)
		variance += (squares[row] - sums[row] * sums[row] / n_frames) / (n_frames - 1);
	reading->unsteadiness = sqrt(fmax(0, variance) / ZONE_ROWS);
	reading->level = zones_level(&reading->zones);
	return 0;
}

static int measure_period(struct lab *lab)
{
	struct knob_state hblank = lab_get(lab, KNOB_HBLANK), vblank = lab_get(lab, KNOB_VBLANK);
	struct findings *findings = lab->findings;
	struct cadence_result result;
	struct reading reading;
	int r;

	lab->subject->tell(lab->subject, "the frame rate");
	r = lab_read(lab, PERIOD_FRAMES, &reading);
	if (r < 0)
		return r;
	result = cadence_result(&reading.cadence);
	if (result.period_s == 0)
		return error_set(lab->error, -ENODATA,
				 "the receiver gives its frames no timestamps");

	findings->period_s = result.period_s;
	findings->uncertainty = result.uncertainty;
	if (hblank.step && vblank.step) {
		findings->line_length = lab->subject->width + hblank.value;
		findings->frame_length = lab->subject->height + vblank.value;
	}
	return 0;
}

static int measure_light(struct lab *lab)
{
	static const enum knob order[] = { KNOB_DIGITAL_GAIN, KNOB_EXPOSURE, KNOB_ANALOGUE_GAIN };
	int r = measure_black(lab);

	if (r < 0 || lab->findings->fault)
		return r;
	/* With room above it for a step. */
	r = lab_set(lab, KNOB_EXPOSURE, lab->exposure / 2);
	for (size_t i = 0; i < ARRAY_SIZE(order) && r >= 0; i++)
		r = measure_delay(lab, order[i]);
	if (r < 0 || lab->findings->delays[KNOB_ANALOGUE_GAIN] == DELAY_NO_EFFECT ||
	    !lab_get(lab, KNOB_ANALOGUE_GAIN).writable)
		return r;
	return measure_gain(lab);
}

int experiments_run(struct subject *subject, struct findings *findings, struct error *error)
{
	struct lab lab = { subject, findings, error, .latency_s = INFINITY };
	int r;

	*findings = (struct findings){};
	for (size_t knob = 0; knob < N_KNOBS; knob++)
		findings->delays[knob] = DELAY_NOT_TRIED;

	r = measure_period(&lab);
	if (r < 0)
		return r;
	r = measure_delay(&lab, KNOB_VBLANK);
	if (r < 0)
		return r;
	r = measure_delay(&lab, KNOB_HBLANK);
	if (r < 0 || !subject->raw || !lab_get(&lab, KNOB_EXPOSURE).writable)
		return r;
	return measure_light(&lab);
}
