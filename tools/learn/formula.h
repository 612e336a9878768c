/* SPDX-License-Identifier: GPL-2.0-only */
/* Finds a formula in whole numbers that goes through every point. */
#pragma once

#include "base/macro.h"

struct point {
	int64_t x, y;
};

/* y = base | ((factor * x + offset) / divisor & mask) << shift */
struct formula {
	int64_t factor, offset, divisor;
	int64_t mask; /* -1 if nothing is cut off */
	int64_t shift, base;
};

bool formula_fits(const struct formula *formula, const struct point *points, size_t count);

/* A straight line, which may be rounded down. The points need at least two values of x. */
bool formula_find_line(const struct point *points, size_t count, struct formula *formula);

/* A line through 0 whose slope has this divisor. */
bool formula_find_ratio(const struct point *points, size_t count, int64_t divisor,
			struct formula *formula);

/* A straight line in some bits of y, or one that overflows them. No y may be negative. */
bool formula_find_bits(const struct point *points, size_t count, struct formula *formula);

/* For few points, which many formulas would fit: x, -x, 2x or x / 2, and an offset. */
bool formula_find_plain(const struct point *points, size_t count, struct formula *formula);
/* Likewise: the low byte of x and an offset, or the high byte of x. */
bool formula_find_byte(const struct point *points, size_t count, struct formula *formula);
