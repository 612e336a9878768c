/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Turns raw samples into a picture to look at: black level, white balance, debayering and sRGB's
 * curve. It is meant to show that a camera works; it corrects neither colours nor the lens.
 */
#pragma once

#include "frames/histogram.h"

struct development {
	double black; /* as a fraction of full scale */
	bool black_is_guessed;
	double balance[N_COLOURS]; /* the gains that make the average grey; green's is 1 */
	double brightening; /* a further gain, for a picture that is dark */
};

/* @black is the sensor's level as a fraction of full scale, or negative if that is not known. */
void develop_choose(const struct histogram *histogram, double black,
		    struct development *development);

/* Bytes of R, G and B for each pixel, or of grey for a grey image. NULL if out of memory. */
uint8_t *develop(const struct image *image, const struct development *development);
