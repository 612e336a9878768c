// SPDX-License-Identifier: GPL-2.0-only
/* Counts an image's samples by colour and level. */
#include "frames/histogram.h"

#include <math.h>

/* Most sensors put black at a sixteenth of full scale. This leaves room for noise above that. */
#define BLACK_BELOW 0.09
#define BLACK_NOISE 0.0125
/* Green clips first, and is half of a Bayer sensor's samples. */
#define CLIPPED_SHARE 0.45

void histogram_make(const struct image *image, struct histogram *histogram)
{
	size_t length = image_line_samples(image);
	unsigned int bits = image->format->bits;
	/* The colours of a line repeat after this many samples. */
	size_t period = image->format->kind == PIXEL_COLOUR ? N_COLOURS : 2;

	*histogram = (struct histogram){ .total = length * image->height };
	for (uint32_t y = 0; y < image->height; y++) {
		const uint16_t *line = image->samples + y * length;

		for (size_t first = 0; first < period; first++) {
			uint32_t *counts = histogram->counts[image_colour(image, first, y)];

			for (size_t i = first; i < length; i += period)
				counts[line[i] * HISTOGRAM_BINS >> bits]++;
		}
	}
}

static uint32_t count_at(const struct histogram *histogram, long bin)
{
	return histogram->counts[RED][bin] + histogram->counts[GREEN][bin] +
	       histogram->counts[BLUE][bin];
}

double histogram_share(const struct histogram *histogram, double from, double to)
{
	long end = MIN(lround(to * HISTOGRAM_BINS), HISTOGRAM_BINS);
	uint32_t count = 0;

	for (long bin = lround(from * HISTOGRAM_BINS); bin < end; bin++)
		count += count_at(histogram, bin);
	return (double)count / histogram->total;
}

double histogram_level(const struct histogram *histogram, double share)
{
	uint32_t count = 0;

	for (long bin = 0; bin < HISTOGRAM_BINS; bin++) {
		count += count_at(histogram, bin);
		if (count > 0 && count >= share * histogram->total)
			return (double)bin / HISTOGRAM_BINS;
	}
	return 1;
}

bool histogram_is_black(const struct histogram *histogram)
{
	double bright = histogram_level(histogram, 0.99);

	return bright < BLACK_BELOW && bright - histogram_level(histogram, 0.5) < BLACK_NOISE;
}

bool histogram_is_clipped(const struct histogram *histogram)
{
	return histogram_share(histogram, HISTOGRAM_CLIPPED, 1) >= CLIPPED_SHARE;
}
