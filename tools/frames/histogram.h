/* SPDX-License-Identifier: GPL-2.0-only */
/* How bright an image's samples are. Levels are fractions of full scale, whatever the depth. */
#pragma once

#include "frames/image.h"

#define HISTOGRAM_BINS 1024
/* A sample at this level or above counts as clipped. */
#define HISTOGRAM_CLIPPED 0.98

struct histogram {
	uint32_t counts[N_COLOURS][HISTOGRAM_BINS];
	uint32_t total;
};

void histogram_make(const struct image *image, struct histogram *histogram);

/* The share of all samples whose level is at least @from, and below @to. */
double histogram_share(const struct histogram *histogram, double from, double to);
/* The level that @share of all samples do not exceed. */
double histogram_level(const struct histogram *histogram, double share);

/* Nothing in the picture stands out from a sensor's usual black level. */
bool histogram_is_black(const struct histogram *histogram);
/* So much is clipped that at least one colour is lost. */
bool histogram_is_clipped(const struct histogram *histogram);
