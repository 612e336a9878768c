// SPDX-License-Identifier: GPL-2.0-only
/* The operators and functions of expressions, with a refusal wherever C would wrap or trap. */
#include <math.h>

#include "engine/instance.h"

static const char overflow[] = "overflow";

static uint64_t magnitude(int64_t value)
{
	return value < 0 ? -(uint64_t)value : (uint64_t)value;
}

static const char *divide(enum term_kind kind, int64_t a, int64_t b, int64_t *result)
{
	int64_t quotient, remainder;
	bool negative = (a < 0) != (b < 0);

	if (!b)
		return "division by zero";
	if (a == INT64_MIN && b == -1)
		return overflow;
	quotient = a / b;
	remainder = a % b;

	if (remainder && !negative && (kind == TERM_DIV_UP || kind == TERM_ALIGN_UP))
		quotient++;
	if (remainder && negative && kind == TERM_ALIGN_DOWN)
		quotient--;
	if (kind == TERM_DIV_ROUND && magnitude(remainder) >= magnitude(b) - magnitude(remainder))
		quotient += negative ? -1 : 1;

	*result = kind == TERM_REMAINDER ? remainder : quotient;
	if (kind == TERM_ALIGN_UP || kind == TERM_ALIGN_DOWN)
		return __builtin_mul_overflow(quotient, b, result) ? overflow : NULL;
	return NULL;
}

static const char *shift(enum term_kind kind, int64_t a, int64_t b, int64_t *result)
{
	if (b < 0 || b > 62)
		return "a shift by less than 0 or more than 62 bits";
	if (kind == TERM_SHIFT_LEFT)
		return __builtin_mul_overflow(a, INT64_C(1) << b, result) ? overflow : NULL;
	*result = a >> b;
	return NULL;
}

static const char *scale_float(int64_t bits, int64_t factor, int64_t *result)
{
	uint32_t word = bits;
	double product;
	float number;

	if (bits != word)
		return "a float of more than 32 bits";
	memcpy(&number, &word, sizeof(number));
	product = (double)number * (double)factor;
	if (!(fabs(product) < 0x1p63))
		return overflow;
	*result = llround(product);
	return NULL;
}

static int64_t apply_total(enum term_kind kind, int64_t a, int64_t b, int64_t c)
{
	switch (kind) {
	case TERM_BIT_OR:
		return a | b;
	case TERM_BIT_XOR:
		return a ^ b;
	case TERM_BIT_AND:
		return a & b;
	case TERM_EQUAL:
		return a == b;
	case TERM_UNEQUAL:
		return a != b;
	case TERM_LESS:
		return a < b;
	case TERM_LESS_EQUAL:
		return a <= b;
	case TERM_GREATER:
		return a > b;
	case TERM_GREATER_EQUAL:
		return a >= b;
	case TERM_NOT:
		return !a;
	case TERM_COMPLEMENT:
		return ~a;
	case TERM_MIN:
		return MIN(a, b);
	case TERM_MAX:
		return MAX(a, b);
	case TERM_CLAMP:
		return CLAMP(a, b, c);
	default:
		return a;
	}
}

const char *term_apply(enum term_kind kind, const int64_t *args, int64_t *result)
{
	int64_t a = args[0], b = args[1];

	switch (kind) {
	case TERM_ADD:
		return __builtin_add_overflow(a, b, result) ? overflow : NULL;
	case TERM_SUBTRACT:
		return __builtin_sub_overflow(a, b, result) ? overflow : NULL;
	case TERM_MULTIPLY:
		return __builtin_mul_overflow(a, b, result) ? overflow : NULL;
	case TERM_NEGATE:
	case TERM_ABS:
		if (a == INT64_MIN)
			return overflow;
		*result = kind == TERM_NEGATE || a < 0 ? -a : a;
		return NULL;
	case TERM_DIVIDE:
	case TERM_REMAINDER:
	case TERM_DIV_UP:
	case TERM_DIV_ROUND:
	case TERM_ALIGN_DOWN:
	case TERM_ALIGN_UP:
		return divide(kind, a, b, result);
	case TERM_SHIFT_LEFT:
	case TERM_SHIFT_RIGHT:
		return shift(kind, a, b, result);
	case TERM_LOG2:
		if (a < 1)
			return "the logarithm of a number below 1";
		*result = 63 - __builtin_clzll(a);
		return NULL;
	case TERM_FLOAT32:
		return scale_float(a, b, result);
	default:
		*result = apply_total(kind, a, b, args[2]);
		return NULL;
	}
}
