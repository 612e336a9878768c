/* SPDX-License-Identifier: GPL-2.0-only */
/* Small helpers that every layer uses: arithmetic, strings and scope-bound cleanup. */
#pragma once

#include <assert.h>
#include <errno.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h> /* MIN, MAX */
#include <unistd.h>

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define CLAMP(value, low, high) MIN(MAX(value, low), high)
#define DIV_ROUND_UP(n, d) (((n) + (d) - 1) / (d))

#define _printf_(format, first) __attribute__((__format__(__printf__, format, first)))
#define _cleanup_(function) __attribute__((__cleanup__(function)))

/* Defines object_freep() from object_free(), for use in _cleanup_(). */
#define DEFINE_CLEANUP(type, function)             \
	static inline void function##p(type *slot) \
	{                                          \
		if (*slot)                         \
			function(*slot);           \
	}

/* Moves a pointer or descriptor out of a variable that would be cleaned up. */
#define TAKE_PTR(variable)                          \
	({                                          \
		typeof(variable) taken_ = variable; \
		(variable) = NULL;                  \
		taken_;                             \
	})
#define TAKE_FD(variable)              \
	({                             \
		int taken_ = variable; \
		(variable) = -1;       \
		taken_;                \
	})

static inline void freep(void *slot)
{
	free(*(void **)slot);
}

static inline void closep(const int *fd)
{
	if (*fd >= 0)
		close(*fd);
}

DEFINE_CLEANUP(FILE *, fclose)

#define _cleanup_free_ _cleanup_(freep)
#define _cleanup_close_ _cleanup_(closep)
#define _cleanup_fclose_ _cleanup_(fclosep)

static inline bool streq(const char *a, const char *b)
{
	return !strcmp(a, b);
}

/* Copies as much of @text as fits, always terminated. */
static inline void string_copy(char *buffer, size_t size, const char *text)
{
	size_t length = 0;

	/* Not strnlen(): gcc objects to a bound past the end of a shorter array. */
	while (length < size - 1 && text[length])
		length++;
	memcpy(buffer, text, length);
	buffer[length] = '\0';
}
