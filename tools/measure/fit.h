/* SPDX-License-Identifier: GPL-2.0-only */
/* Fits a straight line to points, and one of a description's gain laws to measured gains. */
#pragma once

#include "engine/sensor.h"

#define MAX_GAIN_POINTS 48
/* A law is right if it is this near to every measured gain. */
#define GAIN_TOLERANCE 0.02

/* Weighted least squares. Zero it, add points of at least two different x, and read the line. */
struct line_fit {
	double weight, x, y, xx, xy;
};

void line_fit_add(struct line_fit *fit, double x, double y, double weight);
double line_fit_slope(const struct line_fit *fit);
double line_fit_intercept(const struct line_fit *fit);

/* Frames show only how gains compare. So the first point has the gain 1, whatever its code. */
struct gain_curve {
	struct gain_point points[MAX_GAIN_POINTS];
	size_t n_points;
};

/* The most that @law is off, as a fraction, if it is taken to be right at the first point. */
double gain_law_error(const struct gain_model *law, const struct gain_curve *curve);

/* The formula that is nearest to a curve of two points or more. GAIN_TABLE if none is right. */
struct gain_model gain_law_fit(const struct gain_curve *curve);
