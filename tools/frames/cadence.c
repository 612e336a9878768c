// SPDX-License-Identifier: GPL-2.0-only
/*
 * Some receivers count only the frames that they deliver, and all stamp a frame late when the
 * processor is busy. So the period is the mean of those intervals that lie near the median.
 */
#include "frames/cadence.h"

#include <math.h>

#define NEAR 0.1
/* A PLL may miss a nominal rate by 2%. The closest two usual crystals, 26 and 27 MHz, differ by 4%. */
#define TOLERANCE 0.025
#define CLOCK_TOLERANCE 0.01

void cadence_add(struct cadence *cadence, uint32_t sequence, double time_s)
{
	uint32_t steps = MAX(1, sequence - cadence->last_sequence);

	if (cadence->n_frames++ == 0) {
		cadence->first_sequence = sequence;
		cadence->first_s = time_s;
	} else if (time_s > cadence->last_s) {
		cadence->intervals[cadence->n_intervals++ % CADENCE_MAX_INTERVALS] =
			(time_s - cadence->last_s) / steps;
	}
	cadence->last_sequence = sequence;
	cadence->last_s = time_s;
}

static int compare(const void *a, const void *b)
{
	double x = *(const double *)a, y = *(const double *)b;

	return (x > y) - (x < y);
}

/* It sorts @values. */
static double median(double *values, size_t count)
{
	assert(count > 0);
	qsort(values, count, sizeof(*values), compare);
	return values[(count - 1) / 2];
}

struct cadence_result cadence_result(const struct cadence *cadence)
{
	size_t count = MIN(cadence->n_intervals, CADENCE_MAX_INTERVALS), n_near = 0;
	double values[CADENCE_MAX_INTERVALS], middle, sum = 0, sent;
	struct cadence_result result = {};

	if (count == 0)
		return result;
	memcpy(values, cadence->intervals, count * sizeof(*values));
	middle = median(values, count);
	for (size_t i = 0; i < count; i++) {
		if (fabs(values[i] - middle) <= NEAR * middle) {
			sum += values[i];
			n_near++;
		}
		values[i] = fabs(values[i] - middle);
	}
	result.period_s = sum / (double)n_near;
	result.uncertainty = 3 * median(values, count) / middle / sqrt((double)count);

	sent = 1 + fmax(cadence->last_sequence - cadence->first_sequence,
			round((cadence->last_s - cadence->first_s) / result.period_s));
	result.dropped = (unsigned int)CLAMP(sent - cadence->n_frames, 0, UINT32_MAX);
	return result;
}

bool cadence_is_off(const struct cadence *cadence, double expected_s)
{
	struct cadence_result result = cadence_result(cadence);

	return expected_s > 0 && result.period_s > 0 &&
	       fabs(expected_s / result.period_s - 1) > TOLERANCE + result.uncertainty;
}

double other_usual_clock_hz(double clock_hz, double ratio)
{
	static const double clocks_mhz[] = { 6,	 8,  9.6, 10,	  12,	13, 16, 18, 19.2, 20,	24,
					     25, 26, 27,  37.125, 38.4, 48, 50, 54, 72,	  74.25 };
	double best = 0, least = CLOCK_TOLERANCE;

	for (size_t i = 0; i < ARRAY_SIZE(clocks_mhz); i++) {
		double error = fabs(clocks_mhz[i] * 1e6 / (clock_hz * ratio) - 1);

		if (error <= least && error < fabs(ratio - 1) / 2) {
			best = clocks_mhz[i] * 1e6;
			least = error;
		}
	}
	return best;
}
