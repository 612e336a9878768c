/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * An error message for a person, carried beside a negative errno. It lives on the caller's stack,
 * so reporting a failure cannot itself fail. Every function accepts a NULL error.
 */
#pragma once

#include <stdarg.h>

#include "base/macro.h"

struct error {
	char text[1024];
};

/* These return @code, so that a failure is one statement: return error_set(error, -EINVAL, ...). */
void error_format(struct error *error, const char *format, ...) _printf_(2, 3);
#define error_set(error, code, ...)               \
	({                                        \
		int code_ = (code);               \
		error_format(error, __VA_ARGS__); \
		code_;                            \
	})
#define error_oom(error) error_set(error, -ENOMEM, "out of memory")

/* The message is "FILE:LINE: cause", or "FILE: cause" for line 0. */
void error_format_at(struct error *error, const char *file, unsigned int line, const char *format,
		     ...) _printf_(4, 5);
void error_vformat_at(struct error *error, const char *file, unsigned int line, const char *format,
		      va_list args) _printf_(4, 0);
#define error_at(error, code, file, line, ...)                   \
	({                                                       \
		int code_ = (code);                              \
		error_format_at(error, file, line, __VA_ARGS__); \
		code_;                                           \
	})

/* Add context to a message that is already set. The caller supplies the separator. */
void error_prepend(struct error *error, const char *format, ...) _printf_(2, 3);
void error_append(struct error *error, const char *format, ...) _printf_(2, 3);
