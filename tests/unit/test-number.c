// SPDX-License-Identifier: GPL-2.0-only
/* The grammar of numbers with units. */
#include "base/number.h"
#include "unit.h"

static const struct {
	const char *text;
	enum unit unit;
	int64_t scale, whole;
} wholes[] = {
	{ "1200", UNIT_NONE, 1, 1200 },
	{ "-0x4B0", UNIT_NONE, 1, -1200 },
	{ "0b101", UNIT_NONE, 1, 5 },
	{ "2376000000L", UNIT_NONE, 1, 2376000000 },
	{ "37.125e6", UNIT_NONE, 1, 37125000 },
	{ "1.000000000000000000000000", UNIT_NONE, 1, 1 },
	{ "0.000000000000000000000000", UNIT_NONE, 1, 0 },
	{ "9223372036854775807", UNIT_NONE, 1, INT64_MAX },
	{ "0x10dB", UNIT_NONE, 1, 0x10db },
	{ "30000 / 1001", UNIT_NONE, 1001, 30000 },
	{ "37.125MHz", UNIT_HERTZ, 1, 37125000 },
	{ "400 khz", UNIT_HERTZ, 1, 400000 },
	{ "010ms", UNIT_SECONDS, 1000, 10 },
	{ ".5s", UNIT_SECONDS, 1000, 500 },
	{ "250 \u00b5s", UNIT_SECONDS, 1000000, 250 },
	{ "9223372036854775807us", UNIT_SECONDS, 1000000, INT64_MAX },
	{ "1/60s", UNIT_SECONDS, 60, 1 },
	{ "29.97fps", UNIT_FPS, 100, 2997 },
	{ "0x", UNIT_GAIN, 1, 0 },
	{ "-6dB", UNIT_DECIBELS, 1, -6 },
};

START_TEST(numbers_are_exact)
{
	double real = (double)wholes[_i].whole / (double)wholes[_i].scale;
	struct number number;
	int64_t whole;

	ck_assert_pstr_eq(number_parse(wholes[_i].text, &number), NULL);
	ck_assert_int_eq(number.unit, wholes[_i].unit);
	ck_assert(number_to_whole(&number, wholes[_i].scale, &whole));
	ck_assert_int_eq(whole, wholes[_i].whole);
	ck_assert_double_eq_tol(number.real, real, 1e-12 * MAX(real, 1));
}

static const char *const mistakes[][2] = {
	{ "", "not a number" },
	{ "ms", "not a number" },
	{ ".", "not a number" },
	{ "1.2.3", "not a number" },
	{ "1,000", "not a number" },
	{ "--1", "not a number" },
	{ "1/", "not a number" },
	{ "5 parsecs", "not a number" },
	{ "inf", "not a number" },
	{ "0x.8p1", "not a number" },
	{ "1/0s", "divides by zero" },
	{ "0100", "ambiguous" },
	{ "9223372036854775808", "64 bits" },
	{ "0x8000000000000000", "64 bits" },
	{ "1e999", "out of range" },
	{ "1e-99999999999999999999", "out of range" },
};

START_TEST(mistakes_are_named)
{
	struct number number;
	const char *cause = number_parse(mistakes[_i][0], &number);

	ck_assert_ptr_nonnull(cause);
	ck_assert_contains(cause, mistakes[_i][1]);
}

START_TEST(a_unit_may_be_implied_but_not_contradicted)
{
	struct number number;
	int64_t whole;

	ck_assert(number_parse_in("024000000", UNIT_HERTZ, &number));
	ck_assert(number_parse_in("30Hz", UNIT_FPS, &number));
	ck_assert(!number_parse_in("10ms", UNIT_HERTZ, &number));
	ck_assert(!number_parse_in("4x", UNIT_NONE, &number));
	ck_assert(number_parse_in("1500us", UNIT_SECONDS, &number));
	ck_assert(!number_to_whole(&number, 1000, &whole));
}

void unit_add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, numbers_are_exact, 0, ARRAY_SIZE(wholes));
	tcase_add_loop_test(tests, mistakes_are_named, 0, ARRAY_SIZE(mistakes));
	tcase_add_test(tests, a_unit_may_be_implied_but_not_contradicted);
}
