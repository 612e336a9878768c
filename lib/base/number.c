// SPDX-License-Identifier: GPL-2.0-only
#include "base/number.h"

#include <ctype.h>
#include <math.h>

#define DIGITS "0123456789"
#define EXPONENT_MAX 300

static const char not_a_number[] = "is not a number";
static const char too_large[] = "does not fit in 64 bits";

static const struct spelling {
	const char *text;
	enum unit unit;
	int exponent;
} spellings[] = {
	{ "", UNIT_NONE, 0 },
	{ "L", UNIT_NONE, 0 }, /* libconfig's marks of a 64-bit number */
	{ "LL", UNIT_NONE, 0 },
	{ "s", UNIT_SECONDS, 0 },
	{ "sec", UNIT_SECONDS, 0 },
	{ "ms", UNIT_SECONDS, -3 },
	{ "msec", UNIT_SECONDS, -3 },
	{ "us", UNIT_SECONDS, -6 },
	{ "usec", UNIT_SECONDS, -6 },
	{ "\u00b5s", UNIT_SECONDS, -6 },
	{ "\u03bcs", UNIT_SECONDS, -6 },
	{ "ns", UNIT_SECONDS, -9 },
	{ "Hz", UNIT_HERTZ, 0 },
	{ "kHz", UNIT_HERTZ, 3 },
	{ "MHz", UNIT_HERTZ, 6 },
	{ "GHz", UNIT_HERTZ, 9 },
	{ "fps", UNIT_FPS, 0 },
	{ "x", UNIT_GAIN, 0 },
	{ "\u00d7", UNIT_GAIN, 0 },
	{ "dB", UNIT_DECIBELS, 0 },
};

/* One run of digits, with its point and exponent. Its value is .digits * 10 ^ .exponent. */
struct literal {
	int64_t digits;
	long exponent;
	bool overflows; /* so only .real counts */
	bool is_integer; /* as it is spelled */
	bool leading_zero;
	double real;
};

static void append_digit(struct literal *literal, int base, int digit)
{
	if (__builtin_mul_overflow(literal->digits, base, &literal->digits) ||
	    __builtin_add_overflow(literal->digits, digit, &literal->digits))
		literal->overflows = true;
}

/* The scanners return the end of what they have read, or NULL if there is no number. */
static const char *scan_based(const char *text, int base, struct literal *literal)
{
	size_t length = strspn(text, base == 16 ? DIGITS "abcdefABCDEF" : "01");

	for (size_t i = 0; i < length; i++) {
		int c = tolower((unsigned char)text[i]);

		append_digit(literal, base, isdigit(c) ? c - '0' : c - 'a' + 10);
	}
	literal->is_integer = true;
	literal->real = (double)literal->digits;
	return text + length;
}

static const char *scan_decimal(const char *text, struct literal *literal)
{
	size_t n_whole = strspn(text, DIGITS), n_mantissa = strspn(text, DIGITS ".");
	long zeros = 0;
	char *end;

	if (n_mantissa == 0)
		return NULL;
	/* No program of ours sets LC_NUMERIC, so the decimal mark is a point. */
	literal->real = strtod(text, &end);
	if (end < text + n_mantissa ||
	    (end > text + n_mantissa && tolower(text[n_mantissa]) != 'e'))
		return NULL;
	if (end > text + n_mantissa)
		literal->exponent =
			CLAMP(strtol(text + n_mantissa + 1, NULL, 10), -INT16_MAX, INT16_MAX);
	literal->is_integer = end == text + n_whole;
	literal->leading_zero = literal->is_integer && n_whole > 1 && text[0] == '0';

	/* Zeros at the end go into the exponent, so that 1.000 is as exact as 1. */
	for (size_t i = 0; i < n_mantissa; i++) {
		if (i > n_whole)
			literal->exponent--;
		if (text[i] == '0')
			zeros++;
		if (text[i] == '0' || text[i] == '.')
			continue;
		for (; zeros > 0; zeros--)
			append_digit(literal, 10, 0);
		append_digit(literal, 10, text[i] - '0');
	}
	literal->exponent += zeros;
	return end;
}

static const char *scan_literal(const char *text, struct literal *literal)
{
	*literal = (struct literal){};
	/* With no digit after it, 0x is a gain of zero. */
	if (!strncasecmp(text, "0x", 2) && isxdigit((unsigned char)text[2]))
		text = scan_based(text + 2, 16, literal);
	else if (!strncasecmp(text, "0b", 2) && (text[2] == '0' || text[2] == '1'))
		text = scan_based(text + 2, 2, literal);
	else
		text = scan_decimal(text, literal);
	return text ? text + strspn(text, " ") : NULL;
}

static bool scale_up(int64_t *value, long exponent)
{
	for (; exponent > 0 && *value; exponent--)
		if (__builtin_mul_overflow(*value, 10, value))
			return false;
	return true;
}

static void set_value(struct number *number, const struct literal *top,
		      const struct literal *bottom, int unit_exponent)
{
	long exponent = top->digits ? top->exponent - bottom->exponent + unit_exponent : 0;

	/* Dividing by 1000 rounds once, and multiplying by 0.001 twice. */
	number->real = top->real / bottom->real;
	if (unit_exponent < 0)
		number->real /= pow(10, -unit_exponent);
	else
		number->real *= pow(10, unit_exponent);

	number->numerator = top->digits;
	number->denominator = bottom->digits;
	if (top->overflows || bottom->overflows || !scale_up(&number->numerator, exponent) ||
	    !scale_up(&number->denominator, -exponent))
		number->numerator = number->denominator = 0;
}

static const char *parse(const char *text, enum unit implied, struct number *number)
{
	struct literal top, bottom = { .digits = 1, .is_integer = true, .real = 1 };
	const struct spelling *unit = NULL;
	const char *rest;

	text += strspn(text, " ");
	rest = scan_literal(text + (*text == '-' || *text == '+'), &top);
	if (rest && *rest == '/')
		rest = scan_literal(rest + 1 + strspn(rest + 1, " "), &bottom);
	for (size_t i = 0; rest && i < ARRAY_SIZE(spellings); i++)
		if (!strcasecmp(rest, spellings[i].text))
			unit = &spellings[i];
	if (!unit)
		return not_a_number;
	if (bottom.real == 0)
		return "divides by zero";

	number->unit = unit->unit ?: implied;
	set_value(number, &top, &bottom, unit->exponent);
	if (*text == '-') {
		number->real = -number->real;
		number->numerator = -number->numerator;
	}

	/* Vendors' tables mean hexadecimal by 0100, and C means octal. Neither has units. */
	if (top.leading_zero && !number->unit)
		return "is ambiguous: drop the leading 0, or write 0x for hexadecimal";
	if (top.is_integer && !number->denominator)
		return too_large;
	if (labs(top.exponent) > EXPONENT_MAX || !isfinite(number->real))
		return "is out of range";
	return NULL;
}

const char *number_parse(const char *text, struct number *number)
{
	return parse(text, UNIT_NONE, number);
}

bool number_parse_in(const char *text, enum unit unit, struct number *number)
{
	if (parse(text, unit, number))
		return false;
	return number->unit == unit || (unit == UNIT_FPS && number->unit == UNIT_HERTZ);
}

bool number_to_whole(const struct number *number, int64_t scale, int64_t *ret)
{
	int64_t denominator = number->denominator, scaled;

	/* Cancelled first, so that microseconds reach as far as any other whole number. */
	for (; denominator && denominator % 10 == 0 && scale % 10 == 0; scale /= 10)
		denominator /= 10;
	if (!denominator || __builtin_mul_overflow(number->numerator, scale, &scaled) ||
	    scaled % denominator != 0)
		return false;
	*ret = scaled / denominator;
	return true;
}

bool number_parse_geometry(const char *text, const char *separators, uint32_t *numbers)
{
	for (;; text++, separators++) {
		size_t length = strspn(text, DIGITS);

		if (length == 0 || length > 5 || text[length] != *separators)
			return false;
		*numbers++ = (uint32_t)strtoul(text, NULL, 10);
		text += length;
		if (!*text)
			return true;
	}
}

uint64_t common_divisor(uint64_t a, uint64_t b)
{
	return b ? common_divisor(b, a % b) : a;
}
