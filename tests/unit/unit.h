/* SPDX-License-Identifier: GPL-2.0-only */
/* Each test program defines unit_add_tests(); main.c runs what it adds. */
#pragma once

#include <check.h>

void unit_add_tests(TCase *tests);

#define ck_assert_contains(text, part) \
	ck_assert_msg(strstr((text), (part)), "\"%s\" does not contain \"%s\"", (text), (part))
