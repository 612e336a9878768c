// SPDX-License-Identifier: GPL-2.0-only
/* Decoding of text files, and messages that stay printable. */
#include "base/text.h"
#include "unit.h"

#define BYTES(literal) literal, sizeof(literal) - 1

static const struct {
	const char *data;
	size_t size;
} spellings[] = {
	{ BYTES("5\xc2\xb5s\n") },
	{ BYTES("\xef\xbb\xbf\x35\xc2\xb5s\r\n") },
	{ BYTES("5\xb5s\r") },
	{ BYTES("\xff\xfe\x35\0\xb5\0s\0\r\0\n\0") },
	{ BYTES("\xfe\xff\0\x35\0\xb5\0s\0\n") },
	{ BYTES("5\0\xb5\0s\0\n\0") },
};

START_TEST(every_spelling_gives_the_same_text)
{
	_cleanup_free_ char *text = NULL;

	ck_assert_int_eq(text_decode("f", spellings[_i].data, spellings[_i].size, &text, NULL), 0);
	ck_assert_str_eq(text, "5\xc2\xb5s\n");
}

START_TEST(a_nul_is_refused_with_its_line)
{
	struct error error;
	char *text;

	ck_assert_int_eq(text_decode("f", BYTES("one\ntw\0o\n"), &text, &error), -EILSEQ);
	ck_assert_contains(error.text, "f:2: a NUL byte");
}

START_TEST(only_small_regular_files_are_read)
{
	struct error error;
	char *text;

	ck_assert_int_eq(text_read_file(SOURCE_DIR, 100, &text, &error), -EINVAL);
	ck_assert_int_eq(text_read_file(SOURCE_DIR "/meson.build", 100, &text, &error), -EFBIG);
	ck_assert_contains(error.text, "limit of 100 bytes");
}

START_TEST(messages_carry_no_terminal_escapes)
{
	struct error error;

	error_format(&error, "%s", "\x1b[2J \xff \xc2\xb5");
	error_prepend(&error, "in %s: ", "f");
	ck_assert_str_eq(error.text, "in f: ?[2J ? \xc2\xb5");
}

void unit_add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, every_spelling_gives_the_same_text, 0, ARRAY_SIZE(spellings));
	tcase_add_test(tests, a_nul_is_refused_with_its_line);
	tcase_add_test(tests, only_small_regular_files_are_read);
	tcase_add_test(tests, messages_carry_no_terminal_escapes);
}
