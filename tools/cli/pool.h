/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Memory that lives as long as one command. Its users bound what they take, so running out is
 * no fault of the input: it ends the tool, and spares every caller a failure path.
 */
#pragma once

#include <stdarg.h>

#include "base/macro.h"

struct pool {
	struct pool_block *blocks;
	char *spare; /* what is left of the block that short strings share */
	size_t n_spare;
};

void pool_clear(struct pool *pool);

/* The memory is zeroed. */
void *pool_alloc(struct pool *pool, size_t size);
/* The same for text and bytes, which need no alignment and so are packed. */
void *pool_bytes(struct pool *pool, size_t size);
/* Gives back what pool_alloc() or pool_grow() returned, before its time. Takes NULL. */
void pool_free(struct pool *pool, void *memory);
char *pool_strndup(struct pool *pool, const char *text, size_t length);
char *pool_strdup(struct pool *pool, const char *text);
char *pool_printf(struct pool *pool, const char *format, ...) _printf_(2, 3);
char *pool_vprintf(struct pool *pool, const char *format, va_list args) _printf_(2, 0);

/* Returns @array, which may have moved, with room for one more than @count elements. */
void *pool_grow(struct pool *pool, void *array, size_t count, size_t element_size);

/* Appends to an array that only this macro has grown. Elements may move. */
#define POOL_APPEND(pool, array, count, ...)                           \
	({                                                             \
		typeof(*(array)) new_ = __VA_ARGS__;                   \
		(array) = pool_grow(pool, array, count, sizeof(new_)); \
		(array)[count] = new_;                                 \
		&(array)[(count)++];                                   \
	})
