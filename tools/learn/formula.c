// SPDX-License-Identifier: GPL-2.0-only
/* The search behind formula.h. The plainest formula is tried first. */
#include "learn/formula.h"

/* Steeper than this is two registers that each hold the value. */
#define FACTOR_MAX 256
#define SHIFT_MAX 24
#define RATIO_MAX (1 << 20) /* of either term */

static const int64_t divisors[] = { 1,	2,  4,	 8,   16,  32,	 64,   3,    5,	   6,
				    10, 12, 100, 128, 256, 1000, 1024, 4096, 65536 };

bool formula_fits(const struct formula *formula, const struct point *points, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		int64_t line = (formula->factor * points[i].x + formula->offset) / formula->divisor;
		uint64_t bits = (uint64_t)(line & formula->mask) << formula->shift;

		if (((int64_t)bits | formula->base) != points[i].y)
			return false;
	}
	return true;
}

/* The offset nearest to 0 that rounds every point right, if there is one. */
static bool find_offset(const struct point *points, size_t count, struct formula *formula)
{
	int64_t lowest = INT64_MIN, highest = INT64_MAX;

	for (size_t i = 0; i < count; i++) {
		int64_t exact = points[i].y * formula->divisor - formula->factor * points[i].x;

		lowest = MAX(lowest, exact);
		highest = MIN(highest, exact + formula->divisor - 1);
	}
	formula->offset = CLAMP(0, lowest, highest);
	return lowest <= highest && formula_fits(formula, points, count);
}

bool formula_find_line(const struct point *points, size_t count, struct formula *formula)
{
	const struct point *first = points, *last = points;
	double slope;

	for (size_t i = 0; i < count; i++) {
		if (points[i].x < first->x)
			first = &points[i];
		if (points[i].x > last->x)
			last = &points[i];
	}
	if (!count || first->x == last->x || first->y == last->y)
		return false;
	slope = (double)(last->y - first->y) / (double)(last->x - first->x);

	for (size_t i = 0; i < ARRAY_SIZE(divisors); i++) {
		double factor = slope * (double)divisors[i];

		if (factor > FACTOR_MAX || factor < -FACTOR_MAX)
			continue;
		*formula =
			(struct formula){ .factor = (int64_t)(factor + (factor < 0 ? -0.5 : 0.5)),
					  .divisor = divisors[i],
					  .mask = -1 };
		if (formula->factor && find_offset(points, count, formula))
			return true;
	}
	return false;
}

bool formula_find_ratio(const struct point *points, size_t count, int64_t divisor,
			struct formula *formula)
{
	int64_t lowest = 0;

	if (divisor < 1 || divisor > RATIO_MAX)
		return false;
	for (size_t i = 0; i < count; i++)
		if (points[i].x > 0)
			lowest = MAX(lowest, DIV_ROUND_UP(points[i].y * divisor, points[i].x));
	*formula = (struct formula){ .factor = lowest, .divisor = divisor, .mask = -1 };
	return lowest > 0 && lowest <= RATIO_MAX && lowest / divisor < FACTOR_MAX &&
	       formula_fits(formula, points, count);
}

/* For a range that is wider than its register, or a register that holds a part of the value. */
static bool find_overflow(const struct point *points, size_t count, int64_t mask,
			  struct formula *formula)
{
	for (int shift = 0; shift <= SHIFT_MAX; shift++) {
		*formula = (struct formula){ .factor = 1, .divisor = INT64_C(1) << shift, mask };
		if (formula_fits(formula, points, count))
			return true;
	}
	for (int64_t factor = 1; factor >= -1; factor -= 2) {
		int64_t offset = (points[0].y - factor * points[0].x) & mask;

		*formula = (struct formula){ factor, offset > mask / 2 ? offset - mask - 1 : offset,
					     .divisor = 1, mask };
		if (formula_fits(formula, points, count))
			return true;
	}
	return false;
}

bool formula_find_bits(const struct point *points, size_t count, struct formula *formula)
{
	_cleanup_free_ struct point *bits = NULL;
	uint64_t moving = 0;
	int64_t mask;
	int shift;

	for (size_t i = 0; i < count; i++)
		moving |= (uint64_t)(points[i].y ^ points[0].y);
	if (!moving || !(bits = calloc(count, sizeof(*bits))))
		return false;
	shift = __builtin_ctzll(moving);
	mask = (int64_t)(UINT64_MAX >> __builtin_clzll(moving) >> shift);
	for (size_t i = 0; i < count; i++)
		bits[i] = (struct point){ points[i].x, points[i].y >> shift & mask };

	if (!formula_find_line(bits, count, formula) && !find_overflow(bits, count, mask, formula))
		return false;
	formula->shift = shift;
	formula->base = points[0].y & ~(mask << shift);
	return true;
}

bool formula_find_plain(const struct point *points, size_t count, struct formula *formula)
{
	static const int64_t slopes[][2] = { { 1, 1 }, { -1, 1 }, { 2, 1 }, { 1, 2 } };

	for (size_t i = 0; i < ARRAY_SIZE(slopes); i++) {
		*formula = (struct formula){ slopes[i][0], .divisor = slopes[i][1], .mask = -1 };
		if (find_offset(points, count, formula))
			return true;
	}
	return false;
}

bool formula_find_byte(const struct point *points, size_t count, struct formula *formula)
{
	*formula = (struct formula){ 1, (int8_t)(points[0].y - points[0].x), 1, UINT8_MAX };
	if (formula_fits(formula, points, count))
		return true;
	*formula = (struct formula){ 1, 0, UINT8_MAX + 1, -1 };
	return formula_fits(formula, points, count);
}
