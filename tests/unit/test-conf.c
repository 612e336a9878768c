// SPDX-License-Identifier: GPL-2.0-only
/* Configuration files as people save and mistype them: the right value, or the right line. */
#include "base/suggest.h"
#include "conf/conf.h"
#include "unit.h"

#define _cleanup_conf_ _cleanup_(conf_freep)

static struct conf *load(const char *text)
{
	struct error error = {};
	struct conf *conf = NULL;

	ck_assert_msg(conf_load_memory("f", text, strlen(text), &conf, &error) == 0, "%s",
		      error.text);
	return conf;
}

static void assert_refused(const char *text, const char *message)
{
	struct error error = {};
	struct conf *conf = NULL;

	ck_assert_int_lt(conf_load_memory("f", text, strlen(text), &conf, &error), 0);
	ck_assert_contains(error.text, message);
}

static const struct {
	const char *text;
	int64_t value;
} integers[] = {
	{ "a = 2376000000;", 2376000000 },
	{ "a = 4294967297;", 4294967297 },
	{ "a = 0xFFFFFFFF;", 0xffffffff },
	{ "a = 0xFFFFFFFFL;", 0xffffffff },
	{ "a = 9223372036854775807;", INT64_MAX },
	{ "a = -0x10;", -16 },
	{ "a = 0b101;", 5 },
	{ "a = 30.0;", 30 },
	{ "a = 37.125e6;", 37125000 },
	{ "a = 1500e-2;", 15 },
	{ "a = 9007199254740993.0;", 9007199254740993 },
	{ "a : +0 # no final newline", 0 },
	{ "\xef\xbb\xbf\x61 = 1;\r\n", 1 },
	{ "# 5 \xb5s, 1/4\" optics\na\u00a0=\u00a01,", 1 },
};

START_TEST(integers_keep_their_value)
{
	_cleanup_conf_ struct conf *conf = load(integers[_i].text);
	int64_t value = -1;

	ck_assert_int_eq(
		conf_as_i64(conf_member(conf_root(conf), "a"), INT64_MIN, INT64_MAX, &value, NULL),
		1);
	ck_assert_int_eq(value, integers[_i].value);
}

static const struct {
	const char *text;
	const char *value;
} strings[] = {
	{ "a = \u201cimx\u201d;", "imx" },
	{ "a = \"imx\u201d;\nb = \"c\";", "imx" },
	{ "a = \u201eimx\u201c", "imx" },
	{ "a = \"say \u201chi\u201d\";", "say \u201chi\u201d" },
	{ "a = \"\n1 # \u201chi\u201d\n\";", "\n1 # \u201chi\u201d\n" },
	{ "a = \u201c\n1 # \u201chi\u201d\n\u201d;", "\n1 # \u201chi\u201d\n" },
	{ "a = \"x\" /* c */ \"y\";", "xy" },
	{ "a = \"\\x41\\\"\\\\\\q # // /*\";", "A\"\\\\q # // /*" },
	{ "a = \"\";", "" },
};

START_TEST(strings_keep_their_value)
{
	_cleanup_conf_ struct conf *conf = load(strings[_i].text);

	ck_assert_str_eq(conf_member(conf_root(conf), "a")->string, strings[_i].value);
}

static const struct {
	const char *text;
	const char *message;
} mistakes[] = {
	{ "\na = 0100;", "f:2: '0100' is ambiguous" },
	{ "a = [456,000,000];", "f:1: '000' is ambiguous" },
	{ "a = 9223372036854775808;", "f:1: '9223372036854775808' does not fit" },
	{ "a = 0xFFFFFFFFFFFFFFFF;", "does not fit" },
	{ "a = 1e999;", "out of range" },
	{ "a = 24MHz;", "f:1: a number with a unit goes in double quotes: \"24MHz\"" },
	{ "a = 640x480;", "f:1: '640x480' is not a number; text goes in double quotes" },
	{ "a = 3,674;", "f:1: unexpected value" },
	{ "a = 1;\n/* b\nc = 2;\n", "f:2: this comment is never closed" },
	{ "a = 1;\n\"\nc = 2;\n", "f:2: this string is never closed" },
	{ "a = \"x;\nb = \"y\";\nc = \"z\";", "f:1: this string lacks its closing quote" },
	{ "a = \"\n1\n;\nb = \"\n2\n\";", "f:1: this string lacks its closing quote" },
	{ "a = x\";\nb = \"y\";", "f:1: the quote after 'x'" },
	{ "a = \"\n1 # 1/4\" lens\n\";", "f:2: this quote ends the string" },
	{ "a = \"\\x00\";", "f:1: '\\x00'" },
	{ "\n@include \"/\"\n", "f:2: @include is not supported" },
	{ "a = 'x';", "double quotes" },
	{ "a = imx219;", "f:1: expected a value, not 'imx219'" },
	{ "a = 1;\nb = 2;\na = 3;", "f:3: 'a' is set twice" },
	{ "a\n1;", "f:1: expected '=' after 'a'" },
	{ "a = ;", "f:1: 'a' has no value" },
	{ "a =\nb = 1;", "f:1: 'a' has no value" },
	{ "a = (1,\nb = 1);", "f:2: the setting 'b' stands in a list" },
	{ "a = [\"x\"\n\"y\"];", "f:2: a comma is missing" },
	{ "\na =", "f:2: the file ends" },
	{ "a = {\nb = 1;\n", "f:1: this bracket is never closed" },
	{ "a = (\n1];", "f:2: found ']', but the bracket on line 1" },
	{ "a = 1; }", "closes nothing" },
	{ "a = [1,,];", "f:1: unexpected" },
	{ "a = ({}\n{});", "f:2: unexpected value" },
	{ "1080p = {};", "cannot be a name" },
	{ "a = ((((((((((((((((((1))))))))))))))))));", "nest deeper than 16" },
};

START_TEST(mistakes_are_named_with_their_line)
{
	assert_refused(mistakes[_i].text, mistakes[_i].message);
}

START_TEST(sizes_are_limited)
{
	_cleanup_free_ char *text = malloc(CONF_MAX_BYTES + 2);
	char *end = text;

	for (int i = 0; i <= CONF_MAX_MEMBERS; i++)
		end += sprintf(end, "a%d = 1;", i);
	assert_refused(text, "settings in one group");

	end = stpcpy(text, "a = ({");
	for (int i = 0; i < 3000; i++)
		end += sprintf(end, "%sa%d = 1;", i % 1000 ? "" : "}, {", i);
	assert_refused(text, "too many large groups");

	end = stpcpy(text, "a = [");
	for (int i = 0; i < CONF_MAX_NODES; i++)
		end = stpcpy(end, "1,");
	assert_refused(text, "values in one file");

	memset(text, ' ', CONF_MAX_BYTES + 1);
	text[CONF_MAX_BYTES + 1] = '\0';
	assert_refused(text, "larger than");
}

START_TEST(lists_may_mix_types_and_end_in_a_comma)
{
	_cleanup_conf_ struct conf *conf = load("a = [1, 2.5,\n{ b = 3, },\n];\nc = 4;");
	const struct conf_node *a = conf_member(conf_root(conf), "a");
	int n = 0;

	ck_assert_uint_eq(conf_count(a), 3);
	ck_assert_double_eq(conf_item(a, 1)->real, 2.5);
	ck_assert_uint_eq(conf_item(a, 2)->line, 2);
	ck_assert_int_eq(conf_member(conf_item(a, 2), "b")->integer, 3);

	conf_for_each_item(item, conf_member(conf_root(conf), "c")) {
		ck_assert_int_eq(item->integer, 4);
		ck_assert_uint_eq(item->line, 4);
		n++;
	}
	ck_assert_int_eq(n, 1);
}

START_TEST(lines_of_a_string_know_their_place)
{
	_cleanup_conf_ struct conf *conf = load("\nt = \"\r\na\r\nb\\nc\n\"\n# gap\n\"d\";");
	static const char *const texts[] = { "", "a", "b", "c", "d" };
	static const unsigned int lines[] = { 2, 3, 4, 4, 7 };
	struct conf_line line = {};

	for (size_t i = 0; i < ARRAY_SIZE(lines); i++) {
		ck_assert(conf_next_line(conf_member(conf_root(conf), "t"), &line));
		ck_assert_uint_eq(line.length, strlen(texts[i]));
		ck_assert(!strncmp(line.text, texts[i], line.length));
		ck_assert_uint_eq(line.line, lines[i]);
	}
	ck_assert(!conf_next_line(conf_member(conf_root(conf), "t"), &line));
}

START_TEST(getters_check_type_and_range)
{
	_cleanup_conf_ struct conf *conf = load("n = 30;\nf = 1.5;\ns = \"frnt\";");
	const struct conf_node *root = conf_root(conf);
	struct error error;
	uint32_t number = 7;
	double real = 0;
	int index;

	ck_assert_int_eq(conf_as_double(conf_member(root, "n"), 0, 100, &real, NULL), 1);
	ck_assert_double_eq(real, 30);
	ck_assert_int_eq(conf_get_u32(root, "absent", 0, 9, &number, NULL), 0);
	ck_assert_int_lt(conf_get_u32(root, "n", 0, 9, &number, &error), 0);
	ck_assert_str_eq(error.text, "f:1: 'n' is 30, but must be from 0 to 9");
	ck_assert_int_lt(conf_get_u32(root, "f", 0, 9, &number, &error), 0);
	ck_assert_str_eq(error.text, "f:2: 'f' must be a whole number, not 1.5");
	ck_assert_uint_eq(number, 7);
	ck_assert_int_lt(conf_get_enum(root, "s", CONF_WORDS("front", "back"), &index, &error), 0);
	ck_assert_str_eq(error.text, "f:3: 's' cannot be \"frnt\"; did you mean 'front'?");
}

START_TEST(unknown_keys_suggest_the_nearest)
{
	_cleanup_conf_ struct conf *conf = load("g = {\nwidht = 1; };");
	const char *const *keys = CONF_WORDS("height", "width", "clock_hz");
	struct error error;

	ck_assert_int_lt(conf_check_keys(conf_member(conf_root(conf), "g"), keys, &error), 0);
	ck_assert_str_eq(error.text, "f:2: unknown key 'widht' in 'g'; did you mean 'width'?");
	ck_assert_str_eq(suggest("clock", keys), "clock_hz");
	ck_assert_str_eq(suggest("Clock-Hz", keys), "clock_hz");
	ck_assert_ptr_null(suggest("lanes", keys));
}

START_TEST(value_digests_ignore_layout)
{
	_cleanup_conf_ struct conf *a = load("a = 16; b = [\"x\"];");
	_cleanup_conf_ struct conf *b = load("# note\na: 0x10\nb = (\"x\",)");
	_cleanup_conf_ struct conf *c = load("a = 16; b = [\"y\"];");

	ck_assert(conf_value_digest(conf_root(a)) == conf_value_digest(conf_root(b)));
	ck_assert(conf_value_digest(conf_root(a)) != conf_value_digest(conf_root(c)));
	ck_assert(conf_text_digest(a) != conf_text_digest(b));
}

void unit_add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, integers_keep_their_value, 0, ARRAY_SIZE(integers));
	tcase_add_loop_test(tests, strings_keep_their_value, 0, ARRAY_SIZE(strings));
	tcase_add_loop_test(tests, mistakes_are_named_with_their_line, 0, ARRAY_SIZE(mistakes));
	tcase_add_test(tests, sizes_are_limited);
	tcase_add_test(tests, lists_may_mix_types_and_end_in_a_comma);
	tcase_add_test(tests, lines_of_a_string_know_their_place);
	tcase_add_test(tests, getters_check_type_and_range);
	tcase_add_test(tests, unknown_keys_suggest_the_nearest);
	tcase_add_test(tests, value_digests_ignore_layout);
}
