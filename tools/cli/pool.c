// SPDX-License-Identifier: GPL-2.0-only
/* A list of allocations that are freed together. */
#include "cli/pool.h"

#define ARRAY_MIN 4
#define SHARED_BLOCK_SIZE 4096
#define PACKED_SIZE_MAX 128

struct pool_block {
	struct pool_block *next;
	struct pool_block *previous;
	max_align_t data[];
};

void pool_clear(struct pool *pool)
{
	while (pool->blocks) {
		struct pool_block *block = pool->blocks;

		pool->blocks = block->next;
		free(block);
	}
	*pool = (struct pool){};
}

static void *block_link(struct pool *pool, struct pool_block *block)
{
	if (!block) {
		fputs("camsensorctl: out of memory\n", stderr);
		exit(EXIT_FAILURE);
	}
	block->previous = NULL;
	block->next = pool->blocks;
	if (block->next)
		block->next->previous = block;
	pool->blocks = block;
	return block->data;
}

static struct pool_block *block_unlink(struct pool *pool, void *memory)
{
	struct pool_block *block = (void *)((char *)memory - offsetof(struct pool_block, data));

	if (block->previous)
		block->previous->next = block->next;
	else
		pool->blocks = block->next;
	if (block->next)
		block->next->previous = block->previous;
	return block;
}

void *pool_alloc(struct pool *pool, size_t size)
{
	return block_link(pool, calloc(1, sizeof(struct pool_block) + size));
}

void *pool_bytes(struct pool *pool, size_t size)
{
	if (!size || size > PACKED_SIZE_MAX)
		return pool_alloc(pool, size);
	if (size > pool->n_spare) {
		pool->spare = pool_alloc(pool, SHARED_BLOCK_SIZE);
		pool->n_spare = SHARED_BLOCK_SIZE;
	}
	pool->n_spare -= size;
	return pool->spare + pool->n_spare;
}

void pool_free(struct pool *pool, void *memory)
{
	if (memory)
		free(block_unlink(pool, memory));
}

char *pool_strndup(struct pool *pool, const char *text, size_t length)
{
	length = strnlen(text, length);
	return memcpy(pool_bytes(pool, length + 1), text, length);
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

	text = pool_bytes(pool, size);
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
	return block_link(pool, realloc(block_unlink(pool, array),
					sizeof(struct pool_block) + 2 * count * element_size));
}
