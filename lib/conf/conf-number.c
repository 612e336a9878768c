// SPDX-License-Identifier: GPL-2.0-only
/*
 * Numbers as people write them in a configuration file. The value decides the
 * type, not the spelling: 2376000000 needs no L, and 37.125e6 is the integer
 * 37125000, worked out from its digits with no rounding.
 */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "conf/conf-scan.h"

#define DIGITS "0123456789"
#define EXPONENT_MAX 300

static const char not_a_number[] =
	"is not a number; leave out units and separators, and put text in double quotes";
static const char too_large[] = "does not fit in 64 bits";

static bool append_digit(int64_t *value, int base, int digit)
{
	return !__builtin_mul_overflow(*value, base, value) &&
	       !__builtin_add_overflow(*value, digit, value);
}

static const char *scan_integer(const char *digits, int base, int64_t *ret)
{
	const char *valid = base == 16 ? DIGITS "abcdefABCDEF" : base == 2 ? "01" : DIGITS;
	size_t length = strspn(digits, valid);
	const char *suffix = digits + length;

	if (length == 0 || (*suffix && strcmp(suffix, "L") != 0 && strcmp(suffix, "LL") != 0))
		return not_a_number;
	if (base == 10 && length > 1 && digits[0] == '0')
		return "could be decimal, octal or hexadecimal; drop the leading 0, or write 0x";

	*ret = 0;
	for (size_t i = 0; i < length; i++) {
		int c = tolower((unsigned char)digits[i]);

		if (!append_digit(ret, base, isdigit(c) ? c - '0' : c - 'a' + 10))
			return too_large;
	}
	return NULL;
}

/* False unless the digits, of which @n_whole stand before the point, make an int64_t. */
static bool whole_value(const char *digits, long n_whole, int64_t *ret)
{
	*ret = 0;
	for (; isdigit((unsigned char)*digits) || *digits == '.'; digits++) {
		if (*digits == '.')
			continue;
		if (n_whole-- > 0 ? !append_digit(ret, 10, *digits - '0') : *digits != '0')
			return false;
	}
	for (; n_whole > 0; n_whole--)
		if (!append_digit(ret, 10, 0))
			return false;
	return true;
}

static const char *scan_real(const char *digits, struct conf_token *token)
{
	size_t n_whole = strspn(digits, DIGITS), n_fraction = 0;
	const char *p = digits + n_whole;
	long exponent = 0;
	char *end;

	if (*p == '.') {
		n_fraction = strspn(p + 1, DIGITS);
		p += 1 + n_fraction;
	}
	/* No program of ours sets LC_NUMERIC, so the decimal mark is a point. */
	token->real = strtod(digits, &end);
	if (n_whole + n_fraction == 0 || *end)
		return not_a_number;
	if (*p)
		exponent = strtol(p + 1, NULL, 10);
	if (exponent < -EXPONENT_MAX || exponent > EXPONENT_MAX || !isfinite(token->real))
		return "is out of range";

	if (!whole_value(digits, (long)n_whole + exponent, &token->integer)) {
		token->type = CONF_FLOAT;
		token->integer = 0;
	}
	return NULL;
}

const char *conf_scan_number(const char *word, struct conf_token *token)
{
	const char *digits = word + (*word == '-' || *word == '+');
	int prefix = digits[0] == '0' ? tolower((unsigned char)digits[1]) : 0;
	const char *cause;

	token->type = CONF_INT;
	if (prefix == 'x')
		cause = scan_integer(digits + 2, 16, &token->integer);
	else if (prefix == 'b')
		cause = scan_integer(digits + 2, 2, &token->integer);
	else if (strpbrk(digits, ".eE"))
		cause = scan_real(digits, token);
	else
		cause = scan_integer(digits, 10, &token->integer);
	if (cause)
		return cause;

	if (token->type == CONF_INT)
		token->real = (double)token->integer;
	if (*word == '-') {
		token->integer = -token->integer;
		token->real = -token->real;
	}
	return NULL;
}
