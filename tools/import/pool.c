// SPDX-License-Identifier: GPL-2.0-only
/* A list of allocations that are freed together. Each is its own, so sanitizers see overruns. */
#include "import/pool.h"

#define ARRAY_MIN 4

struct pool_block {
	struct pool_block *next;
	max_align_t data[];
};

void pool_clear(struct pool *pool)
{
	while (pool->blocks) {
		struct pool_block *block = pool->blocks;

		pool->blocks = block->next;
		free(block);
	}
}

void *pool_alloc(struct pool *pool, size_t size)
{
	struct pool_block *block = calloc(1, sizeof(*block) + size);

	if (!block) {
		fputs("camsensorctl: out of memory\n", stderr);
		exit(EXIT_FAILURE);
	}
	block->next = pool->blocks;
	pool->blocks = block;
	return block->data;
}

char *pool_strndup(struct pool *pool, const char *text, size_t length)
{
	length = strnlen(text, length);
	return memcpy(pool_alloc(pool, length + 1), text, length);
}

char *pool_strdup(struct pool *pool, const char *text)
{
	return pool_strndup(pool, text, strlen(text));
}

char *pool_vprintf(struct pool *pool, const char *format, va_list args)
{
	va_list copy;
	size_t size;
	char *text;

	va_copy(copy, args);
	size = (size_t)vsnprintf(NULL, 0, format, copy) + 1;
	va_end(copy);

	text = pool_alloc(pool, size);
	vsnprintf(text, size, format, args);
	return text;
}

char *pool_printf(struct pool *pool, const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	text = pool_vprintf(pool, format, args);
	va_end(args);
	return text;
}

void *pool_grow(struct pool *pool, void *array, size_t count, size_t element_size)
{
	if (!array)
		return pool_alloc(pool, ARRAY_MIN * element_size);
	/* The capacity is the next power of two. */
	if (count < ARRAY_MIN || count & (count - 1))
		return array;
	return memcpy(pool_alloc(pool, 2 * count * element_size), array, count * element_size);
}
