// SPDX-License-Identifier: GPL-2.0-only
/* Each gain law is a straight line in some function of the gain, which gives its one parameter. */
#include "measure/fit.h"

#include <math.h>

/* Chips have round parameters. One is preferred as long as it is this near to every gain. */
#define ROUND_TOLERANCE (GAIN_TOLERANCE / 2)
#define MAX_PARAMETER 1e9

void line_fit_add(struct line_fit *fit, double x, double y, double weight)
{
	fit->weight += weight;
	fit->x += weight * x;
	fit->y += weight * y;
	fit->xx += weight * x * x;
	fit->xy += weight * x * y;
}

double line_fit_slope(const struct line_fit *fit)
{
	return (fit->weight * fit->xy - fit->x * fit->y) /
	       (fit->weight * fit->xx - fit->x * fit->x);
}

double line_fit_intercept(const struct line_fit *fit)
{
	return (fit->y - line_fit_slope(fit) * fit->x) / fit->weight;
}

double gain_law_error(const struct gain_model *law, const struct gain_curve *curve)
{
	double first = gain_from_code(law, curve->points[0].code), worst = 0;

	for (size_t i = 0; i < curve->n_points; i++) {
		const struct gain_point *point = &curve->points[i];
		double error = fabs(gain_from_code(law, point->code) / first / point->gain - 1);

		if (law->kind == GAIN_NONE || !(first > 0) || !isfinite(error))
			return INFINITY;
		worst = fmax(worst, error);
	}
	return worst;
}

/* The code at which gain^@power reaches 0. The weights make each point's relative error count. */
static int64_t find_zero(const struct gain_curve *curve, double power)
{
	struct line_fit fit = {};
	double zero;

	for (size_t i = 0; i < curve->n_points; i++) {
		double y = pow(curve->points[i].gain, power);

		line_fit_add(&fit, (double)curve->points[i].code, y, 1 / (y * y));
	}
	zero = -line_fit_intercept(&fit) / line_fit_slope(&fit);
	return fabs(zero) < MAX_PARAMETER ? llround(zero) : 0;
}

static int64_t nearest_power_of_two(int64_t number)
{
	return number > 0 ? llround(exp2(round(log2((double)number)))) : number;
}

static struct gain_model prefer_round(struct gain_model rounded, struct gain_model fitted,
				      const struct gain_curve *curve)
{
	return gain_law_error(&rounded, curve) <= ROUND_TOLERANCE ? rounded : fitted;
}

static struct gain_model reciprocal(int64_t n)
{
	return (struct gain_model){ GAIN_RATIO, .c0 = n, .m1 = -1, .c1 = n };
}

static struct gain_model fit_reciprocal(const struct gain_curve *curve)
{
	int64_t n = find_zero(curve, -1);

	return prefer_round(reciprocal(nearest_power_of_two(n)), reciprocal(n), curve);
}

/* Unit gain at the @first code, and a straight line from there. */
static struct gain_model linear(int64_t offset, int64_t first)
{
	return (struct gain_model){ GAIN_RATIO, .m0 = 1, .c0 = offset, .c1 = first + offset };
}

static struct gain_model fit_linear(const struct gain_curve *curve)
{
	int64_t first = curve->points[0].code, offset = -find_zero(curve, 1);
	struct gain_model plain = linear(0, first);

	if (gain_law_error(&plain, curve) <= GAIN_TOLERANCE)
		return plain;
	return prefer_round(linear(nearest_power_of_two(offset), first), linear(offset, first),
			    curve);
}

static struct gain_model decibels(double step_db, int digits)
{
	double unit = pow(10, floor(log10(step_db)) + 1 - digits);

	return (struct gain_model){ GAIN_DECIBEL, .step_db = round(step_db / unit) * unit };
}

static struct gain_model fit_decibels(const struct gain_curve *curve)
{
	struct line_fit fit = {};

	for (size_t i = 0; i < curve->n_points; i++)
		line_fit_add(&fit, (double)curve->points[i].code, 20 * log10(curve->points[i].gain),
			     1);
	return prefer_round(decibels(line_fit_slope(&fit), 2), decibels(line_fit_slope(&fit), 4),
			    curve);
}

struct gain_model gain_law_fit(const struct gain_curve *curve)
{
	const struct gain_model laws[] = { fit_linear(curve), fit_reciprocal(curve),
					   fit_decibels(curve) };
	struct gain_model best = { GAIN_TABLE, .points = curve->points,
				   .n_points = curve->n_points };
	double least = GAIN_TOLERANCE;

	assert(curve->n_points >= 2);
	for (size_t i = 0; i < ARRAY_SIZE(laws); i++) {
		double error = gain_law_error(&laws[i], curve);

		if (error < least) {
			best = laws[i];
			least = error;
		}
	}
	return best;
}
