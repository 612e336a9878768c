// SPDX-License-Identifier: GPL-2.0-only
/* The loader and `check`: expressions, refusals with their places, limits and extension. */
#include <malloc.h>

#include "engine-bench.h"

static char findings[8192];

static void collect(void *userdata, bool warning, const struct error *finding)
{
	size_t used = strlen(findings);

	snprintf(findings + used, sizeof(findings) - used, "%s%s\n", warning ? "warning " : "",
		 finding->text);
}

static int check(const char *base, const char *text)
{
	findings[0] = '\0';
	ok(bench_load(base, text));
	return description_check(bench.description, collect, NULL, &(struct check_coverage){});
}

static int evaluate(const char *expression, int64_t *value)
{
	_cleanup_free_ char *text = NULL;
	int r;

	ck_assert_int_ge(asprintf(&text,
				  LENS "lookup = { t = [5, -7]; }; define = { a = 'b'; b = 'a'; };"
				       "controls = { v = { type = 'integer64'; value = '%s'; }; };",
				  expression),
			 0);
	r = bench_load(NULL, text);
	if (r >= 0)
		r = bench_new(NULL);
	if (r >= 0)
		*value = control("v")->value;
	return r;
}

/* The compiler is the judge of what C's operators give. */
#pragma GCC diagnostic ignored "-Wparentheses"
/* clang-format off */
#define AS_C(expression) { #expression, expression }
/* clang-format on */
static const struct {
	const char *text;
	int64_t value;
} values[] = {
	AS_C(1 + 2 * 3 - 4),
	AS_C(100 / 7 / 2 % 5),
	AS_C(-7 / 2),
	AS_C(-7 % 2),
	AS_C(1 << 2 + 1 | 16 >> 1 ^ 3 & 6),
	AS_C(1 < 2 == 2 >= 3), /* NOLINT(bugprone-chained-comparison): precedence is the point */
	AS_C(3 & 1 != 0),
	AS_C(0 || 1 && 0),
	AS_C(!5 + ~5 - -5),
	AS_C(0 ? 1 :
	     0 ? 2 :
		 3),
	AS_C(0x7fffffffffffffff),
	{ "0b1010", 10 },
	{ "24mhz + 5\u00b5s + 2000ns", 24000007 },
	{ "0 && 1 / 0", 0 },
	{ "1 ? 2 : 1 / 0", 2 },
	{ "37.125MHz + 2.376GHz", 2413125000 },
	{ "6.2ms + 1s + 3us", 1006203 },
	{ "min(3, max(1, 2)) + abs(-4) + clamp(9, 0, 5)", 11 },
	{ "div_up(7, 2) * 100 + div_round(5, 2) * 10 + div_round(7, 5)", 431 },
	{ "div_round(-5, 2)", -3 },
	{ "align_down(-5, 4) + align_up(5, 4) * 100", 792 },
	{ "log2(1023) * 100 + log2(1024)", 910 },
	{ "float32(0x41c00000, 1MHz)", 24000000 },
	{ "t[0] * t[1] # comment", -35 },
};

START_TEST(expressions_follow_c)
{
	int64_t value = 0;

	ok(evaluate(values[_i].text, &value));
	ck_assert_int_eq(value, values[_i].value);
}

static const char *const bad_values[][2] = {
	{ "1 / 0", "x.conf:2: division by zero in '1 / 0'" },
	{ "1 % (2 - 2)", "division by zero" },
	{ "align_up(3, 0)", "division by zero" },
	{ "0x7fffffffffffffff + 1", "x.conf:2: overflow" },
	{ "4GHz * 4GHz", "overflow" },
	{ "(-0x7fffffffffffffff - 1) / -1", "overflow" },
	{ "abs(-0x7fffffffffffffff - 1)", "overflow" },
	{ "2 << 62", "overflow" },
	{ "1 << 64", "shift" },
	{ "1 >> -1", "shift" },
	{ "log2(0)", "logarithm" },
	{ "float32(0x7fc00000, 1)", "overflow" },
	{ "9223372036854775808", "does not fit" },
	{ "t[2]", "'t' has 2 items, and no item 2" },
	{ "t[-1]", "no item -1" },
	{ "a", "depends on itself" },
	{ "1.5", "whole" },
	{ "010", "ambiguous" },
	{ "1f", "hexadecimal needs 0x" },
	{ "3e8", "hexadecimal needs 0x" },
	{ "1db", "hexadecimal needs 0x" },
	{ "widht", "x.conf:2: unknown variable 'widht'; did you mean 'width'?" },
	{ "min(1)", "takes 2 arguments" },
	{ "sqrt(4)", "unknown function" },
	{ "(1", "expected ')'" },
	{ "1 2", "expected nothing more" },
	{ "", "expected a number or a name" },
	{ "reg(0)", "reg() cannot be used" },
};

START_TEST(bad_expressions_are_refused)
{
	int64_t value;

	ck_assert_int_lt(evaluate(bad_values[_i][0], &value), 0);
	ck_assert_contains(bench.error.text, bad_values[_i][1]);
}

static const char *const bad_files[][2] = {
	{ "model = 'x';", "version" },
	{ "version = 1;", "x.conf:1: 'model' is missing" },
	{ HEAD, "at least one item" },
	{ SENSOR "stream_onn = '';", "stream_on" },
	{ SENSOR "init = '\n0x10 1\n\n0x11 0x100';", "x.conf:5: 0x100 does not fit in the 8 bits" },
	{ SENSOR "init = '0x10[3:1] = 8';", "does not fit in the 3 bits" },
	{ SENSOR "init = '0x10000 1';", "wider than 16 bits" },
	{ SENSOR "init = '0xffff 1 2';", "past the last address" },
	{ SENSOR "init = '0xffff:16 1';", "past the last address" },
	{ SENSOR "init = '0x10:12 1';", "use [11:0]" },
	{ SENSOR "init = '0x10[8] 1';", "at most 7" },
	{ SENSOR "init = '0x10[1:2] 1';", "the low bit" },
	{ SENSOR "init = '30eb 05';", "hexadecimal needs 0x" },
	{ SENSOR "init = '0x10, 1';", "expected a number" },
	{ SENSOR "init = '0x10@1 1';", "page_register" },
	{ SENSOR "init = 'delay 5';", "needs a unit" },
	{ SENSOR "init = 'poll 1 == 1';", "'timeout'" },
	{ SENSOR "init = '\nif 1\n1 1';", "x.conf:3: this block has no 'end'" },
	{ SENSOR "init = 'if 1; else; else; end';", "'else' has no 'if'" },
	{ SENSOR "init = 'end';", "'end' has no 'if'" },
	{ SENSOR "init = 'use init';", "use itself" },
	{ SENSOR "tables = { common = ''; }; init = 'use comon';", "did you mean 'common'" },
	{ SENSOR "registers = { gain = 1; }; init = 'gian 1';", "did you mean 'gain'" },
	{ SENSOR "registers = { gain = 1; }; init = '2 = gain';", "reg(gain)" },
	{ SENSOR "fields = 'poll 1 == 1 timeout 1ms';", "fields only take" },
	{ SENSOR "hold = '1 1';", "needs 'release'" },
	{ SENSOR "define = { width = 1; };", "built-in" },
	{ SENSOR "define = { a = 1; }; init = 'set a = 2';", "already means something else" },
	{ SENSOR "controls = { analog_gain = { max = 1; }; };", "did you mean 'analogue_gain'" },
	{ SENSOR "controls = { exposure = {}; };", "needs 'max'" },
	{ SENSOR "controls = { test_pattern = {}; };", "needs a 'menu'" },
	{ SENSOR "controls = { a = { type = 'string'; }; };", "'text' or 'memory'" },
	{ SENSOR "controls = { a = { type = 'button'; id = 0x980911; }; };",
	  "is the id of 'exposure'" },
	{ SENSOR "roles = { rest = {}; };", "no step switches" },
	{ SENSOR "default_mode = 'big';", "no mode is named" },
	{ SENSOR "line_length = 1.5;", "whole number" },
	{ SENSOR "free = { min_size = [2, 2]; };", "pixel_array" },
	{ HEAD "formats = 'SRGGB10_1x10';", "did you mean 'SRGGB10_1X10'" },
	{ "version = 1; model = 'x'; i2c = { address = 0xc0; };", "0x60" },
	{ "version = 1; model = 'x y';", "may only have" },
	{ "version = 1; model = 'x'; init = '1 1';", "need an 'i2c' group" },
};

START_TEST(bad_files_are_refused_with_their_place)
{
	fails(bench_load(NULL, bad_files[_i][0]), -EINVAL, bad_files[_i][1]);
	ck_assert_mem_eq(bench.error.text, "x.conf:", strlen("x.conf:"));
}

static char *repeat(const char *head, const char *item, int count, const char *tail)
{
	char *text = NULL;
	size_t size;
	FILE *stream = open_memstream(&text, &size);

	ck_assert_ptr_nonnull(stream);
	fputs(head, stream);
	for (int i = 0; i < count; i++) {
		for (const char *c = item; *c; c++) {
			if (*c == '$' || *c == '^')
				fprintf(stream, "%d", i + (*c == '^'));
			else
				fputc(*c, stream);
		}
	}
	fputs(tail, stream);
	fclose(stream);
	return text;
}

/* In an item, $ stands for its number and ^ for the next. */
static const struct {
	const char *head, *item;
	int count;
	const char *tail, *message;
} excesses[] = {
	{ LENS "init = '0 = ", "(", 100000, "';", "nests more than 64" },
	{ LENS "init = '0 = ", "-", 100000, "1';", "nests more than 64" },
	{ LENS "init = '0 = ", "1 + ", 100000, "1';", "nests more than 64" },
	{ LENS "init = '0 = ", "(1*1*1*1*1*1*1*1) + ", 40, "1';", "more than 512 terms" },
	{ LENS "init = '", "1 1 1 1 1;", 62501, "';", "more than 250000 steps" },
	{ LENS "init = '", "if 1;", 9, "';", "nest more than 8" },
	{ LENS "init = '", "enable r$;", 17, "';", "more than 16 roles" },
	{ LENS "init = '", "set v$ = 1;", 257, "';", "more than 256 stored" },
	{ LENS "init = '", "0 = v$;", 1025, "';", "more than 1024 variables" },
	{ LENS "controls = {", "c$ = { type = 'button'; };", 49, "};", "more than 48 controls" },
	{ HEAD "formats = 'Y8_1X8'; modes = (", "{ size = [^, 1]; },", 65, ");", "more than 64" },
	{ LENS "init = '0 = v0'; define = {", "v$ = 'v^';", 300, "v300 = 1; };",
	  "more than 256 deep" },
	{ LENS "init = 'use t0'; tables = {",
	  "t$ = 'use t^;use t^;use t^;use t^;use t^;use t^;"
	  "use t^;use t^;use t^;use t^';",
	  7, "t7 = ''; };", "more than 1000000 steps" },
	{ LENS "init = '", "repeat i$ 1000;", 3, "end; end; end';", "a million steps" },
	{ LENS "init = '", "delay 4s;", 3, "';", "at most 10 s" },
};

START_TEST(limits_are_kept)
{
	_cleanup_free_ char *text =
		repeat(excesses[_i].head, excesses[_i].item, excesses[_i].count, excesses[_i].tail);

	if (bench_load(NULL, text) >= 0) {
		ok(bench_new(NULL));
		ok(sensor_power_on(bench.sensor, &bench.error));
		ck_assert_int_lt(sensor_start(bench.sensor, &bench.error), 0);
	}
	ck_assert_contains(bench.error.text, excesses[_i].message);
}

START_TEST(a_variable_is_evaluated_once)
{
	_cleanup_free_ char *text = repeat(LENS "init = '0 = v0 >> 60'; define = {",
					   "v$ = 'v^ + v^';", 60, "v60 = 1; };");

	bench_open(NULL, text, NULL);
	ok(sensor_start(bench.sensor, &bench.error));
	assert_log("W 0000 01");
}

/* Only there under AddressSanitizer, whose heap mallinfo2() does not see. */
size_t __sanitizer_get_current_allocated_bytes(void) __attribute__((weak)); /* NOLINT */

static size_t heap_bytes(void)
{
	struct mallinfo2 info = mallinfo2();

	if (__sanitizer_get_current_allocated_bytes)
		return __sanitizer_get_current_allocated_bytes();
	return info.uordblks + info.hblkhd;
}

static size_t bytes_for_table(int writes)
{
	_cleanup_free_ char *text = repeat(LENS "init = '", "$ 0x55\n", writes, "';");
	size_t before;

	bench_close();
	before = heap_bytes();
	ok(bench_load(NULL, text));
	ok(bench_new(NULL));
	return heap_bytes() - before;
}

START_TEST(ten_times_the_table_takes_at_most_ten_times_the_memory)
{
	size_t small = bytes_for_table(2000), large = bytes_for_table(20000);

	ck_assert_uint_gt(large, small);
	ck_assert_uint_le(large, 10 * small);
}

START_TEST(extending_adds_a_mode_and_merges_by_key)
{
	bench_open("imx219",
		   "version = 1; extends = 'imx219';"
		   "modes = ({ size = [640, 128]; frame_length = 160; },"
		   "  { name = '1920x1080'; frame_length = 2000; },"
		   "  { name = 'half'; size = [320, 240]; like = '640x480'; });"
		   "controls = { exposure = { default = 100; }; vertical_flip = false; };",
		   NULL);
	ck_assert_uint_eq(sensor_info(bench.sensor)->n_modes, 12);
	ck_assert_ptr_null(sensor_find_control(bench.sensor, "vertical_flip"));
	ck_assert_int_eq(control("exposure")->value, 100);
	ck_assert_int_eq(control("exposure")->min, 4);

	ok(sensor_set_mode(bench.sensor, "1920x1080", &bench.error));
	ck_assert_uint_eq(status()->frame_length, 2000);
	ok(sensor_set_mode(bench.sensor, "half", &bench.error));
	ck_assert_uint_eq(status()->mode.crop.width, 640);

	ok(sensor_set_mode(bench.sensor, "640x128", &bench.error));
	bench_start();
	ck_assert_double_eq_tol(status()->fps, 182.4e6 / 3448 / 160, 1e-9);
	ck_assert_uint_eq(chip16(0x0164), (3280 - 640) / 2);
	ck_assert_uint_eq(chip16(0x016e), 128);
}

START_TEST(check_reports_a_declared_and_a_written_line_length)
{
	ck_assert_int_eq(check("imx219",
			       "version = 1; modes = { size = [800, 600];\n"
			       "frame_length = 700; line_length = 3448;\n"
			       "}; fields = 'inherit; if width == 800\nline_length 3560; end';"),
			 1);
	ck_assert_contains(findings, "x.conf:2: line_length is declared as 3448, but the registers "
				     "give 3560, as written at x.conf:4");
}

START_TEST(check_knows_a_bit_rate_given_as_the_link_frequency)
{
	ck_assert_int_eq(
		check(NULL, SENSOR
		      "links = { clock_hz = 19200000; link_frequencies_hz = 360960000; };\n"
		      "init = '0x30 94'; observe = { link_hz = 'clock_hz * reg(0x30) / 10'; };"),
		1);
	ck_assert_contains(findings, "x.conf:2: the link frequency of 360960000 Hz is twice the "
				     "180480000 Hz that the PLL gives");
}

START_TEST(check_weighs_the_link)
{
	ck_assert_int_eq(check(NULL, SENSOR
			       "links = { lanes = 1; link_frequencies_hz = 100000000; };"
			       "pixel_rate = '80MHz'; line_length = 800; frame_length = 500;"),
			 1);
	ck_assert_contains(findings,
			   "need 640000000 bit/s, but 1 lanes at 100000000 Hz carry 200000000");
}

START_TEST(check_tries_both_ends_of_each_control)
{
	ck_assert_int_eq(check(NULL, SENSOR "controls = { gain = { max = 256; }; };\n"
					    "fields = '0x10 = gain';"),
			 1);
	ck_assert_contains(findings, "x.conf:3: 'gain' is 256, which does not fit in the 8 bits");
}

START_TEST(check_doubts_a_mode_that_nothing_offers)
{
	ck_assert_int_eq(
		check("imx219", "version = 1; modes = { size = [64, 64]; when = 'lanes == 3'; };"),
		0);
	ck_assert_contains(findings, "warning x.conf:1: no link offers");
}

START_TEST(check_says_when_it_gives_up)
{
	ck_assert_int_eq(check(NULL,
			       HEAD "formats = 'Y8_1X8'; init = 'repeat i 900000; end';"
				    "links = { lanes = [1, 2, 3, 4]; bus = ['dphy', 'cphy']; };"
				    "modes = { size = [8, 8]; };"),
			 0);
	ck_assert_contains(findings, "warning x.conf:1: too many");
}

/* Every whole file that the manual shows is one that passes. */
START_TEST(the_manuals_examples_pass_check)
{
	_cleanup_fclose_ FILE *manual = fopen(SOURCE_DIR "/man/camsensor-description.5", "re");
	char line[256], text[8192] = "";
	int count = 0;

	ck_assert_ptr_nonnull(manual);
	while (fgets(line, sizeof(line), manual)) {
		if (streq(line, ".Ed\n") && text[0]) {
			ck_assert_int_eq(check(strstr(text, "extends") ? "imx219" : NULL, text), 0);
			ck_assert_str_eq(findings, "");
			text[0] = '\0';
			count++;
		} else if (text[0] || streq(line, "version = 1;\n")) {
			string_copy(text + strlen(text), sizeof(text) - strlen(text), line);
		}
	}
	ck_assert_int_eq(count, 3);
}

void unit_add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, NULL, bench_close);
	tcase_add_loop_test(tests, expressions_follow_c, 0, ARRAY_SIZE(values));
	tcase_add_loop_test(tests, bad_expressions_are_refused, 0, ARRAY_SIZE(bad_values));
	tcase_add_loop_test(tests, bad_files_are_refused_with_their_place, 0,
			    ARRAY_SIZE(bad_files));
	tcase_add_loop_test(tests, limits_are_kept, 0, ARRAY_SIZE(excesses));
	tcase_add_test(tests, a_variable_is_evaluated_once);
	tcase_add_test(tests, ten_times_the_table_takes_at_most_ten_times_the_memory);
	tcase_add_test(tests, extending_adds_a_mode_and_merges_by_key);
	tcase_add_test(tests, check_reports_a_declared_and_a_written_line_length);
	tcase_add_test(tests, check_knows_a_bit_rate_given_as_the_link_frequency);
	tcase_add_test(tests, check_weighs_the_link);
	tcase_add_test(tests, check_says_when_it_gives_up);
	tcase_add_test(tests, check_tries_both_ends_of_each_control);
	tcase_add_test(tests, check_doubts_a_mode_that_nothing_offers);
	tcase_add_test(tests, the_manuals_examples_pass_check);
}
