/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * An error message for a person, carried beside a negative errno. It lives on the caller's stack,
 * so reporting a failure cannot itself fail. Every function accepts a NULL error.
 */
#pragma once

#include <stdarg.h>

#include "base/macro.h"

/* What is wrong with a camera's files, for a caller that acts on it. */
enum error_cause {
	CAUSE_OTHER,
	CAUSE_BUS_TYPE, /* this and the next three: the board's figure is refused */
	CAUSE_CLOCK,
	CAUSE_LANES,
	CAUSE_LINK_FREQUENCY,
	CAUSE_NO_MODEL, /* only the firmware could name the model, and there is no stub */
};

/* A new message starts with no cause and no place. */
struct error {
	char text[1024];
	enum error_cause cause;
	unsigned int
		file_length; /* the file's name is this many bytes of .text; 0 if there is none */
	unsigned int line; /* 0 if the message is about the whole file */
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

/* The message is "FILE:LINE: cause", "FILE: cause" for line 0, or the cause alone for no file. */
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

/* Gives the message that is set a @cause, and returns @code. */
static inline int error_because(struct error *error, enum error_cause cause, int code)
{
	if (error)
		error->cause = cause;
	return code;
}

/*
 * These add context to a message that is already set, and keep its cause. error_place() puts
 * "FILE:LINE: " before it. error_prepend() leaves it with no place, and adds no separator.
 */
void error_place(struct error *error, const char *file, unsigned int line);
void error_prepend(struct error *error, const char *format, ...) _printf_(2, 3);
void error_append(struct error *error, const char *format, ...) _printf_(2, 3);
/* Appends "; did you mean ...?", unless @word is NULL. */
void error_suggest(struct error *error, const char *word);
