// SPDX-License-Identifier: GPL-2.0-only
/* A bump allocator, and a hash table with linear probing that grows within it. */
#include "base/arena.h"
#include "base/digest.h"

#define BLOCK_BYTES 8192

struct arena_block {
	struct arena_block *next;
	uint64_t data[];
};

void *arena_alloc(struct arena *arena, size_t count, size_t size)
{
	struct arena_block *block;
	size_t bytes;

	if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2)
		return NULL;
	bytes = roundup(bytes, sizeof(uint64_t));

	if (arena->blocks && bytes <= arena->size - arena->used) {
		arena->used += bytes;
		return (char *)arena->blocks->data + arena->used - bytes;
	}

	/* A large request gets a block of its own, behind the one that is being filled. */
	if (arena->blocks && bytes > BLOCK_BYTES / 4) {
		block = calloc(1, sizeof(*block) + bytes);
		if (!block)
			return NULL;
		block->next = arena->blocks->next;
		arena->blocks->next = block;
		return block->data;
	}

	block = calloc(1, sizeof(*block) + MAX(bytes, BLOCK_BYTES));
	if (!block)
		return NULL;
	block->next = arena->blocks;
	*arena = (struct arena){ block, bytes, MAX(bytes, BLOCK_BYTES) };
	return block->data;
}

char *arena_strndup(struct arena *arena, const char *text, size_t length)
{
	char *copy = arena_new(arena, char, length + 1);

	return copy ? memcpy(copy, text, length) : NULL;
}

char *arena_strdup(struct arena *arena, const char *text)
{
	return arena_strndup(arena, text, strlen(text));
}

void arena_clear(struct arena *arena)
{
	struct arena_block *block = arena->blocks;

	/* First, since the arena may lie in one of its own blocks. */
	*arena = (struct arena){};
	while (block) {
		struct arena_block *next = block->next;

		free(block);
		block = next;
	}
}

uint64_t name_hash(const char *name, size_t length)
{
	return digest_bytes(DIGEST_INIT, name, length);
}

static struct name_entry *find_entry(const struct name_index *index, const char *name,
				     size_t length)
{
	for (size_t i = name_hash(name, length);; i++) {
		struct name_entry *entry = &index->entries[i & (index->size - 1)];

		if (!entry->name || (!strncmp(entry->name, name, length) && !entry->name[length]))
			return entry;
	}
}

int name_index_add(struct name_index *index, struct arena *arena, const char *name, void *item)
{
	if (index->count >= index->size / 2) {
		struct name_index larger = { .count = index->count,
					     .size = MAX(index->size * 2, 16) };

		larger.entries = arena_new(arena, struct name_entry, larger.size);
		if (!larger.entries)
			return -ENOMEM;
		for (size_t i = 0; i < index->size; i++) {
			const struct name_entry *entry = &index->entries[i];

			if (entry->name)
				*find_entry(&larger, entry->name, strlen(entry->name)) = *entry;
		}
		*index = larger;
	}

	*find_entry(index, name, strlen(name)) = (struct name_entry){ name, item };
	index->count++;
	return 0;
}

void *name_index_find(const struct name_index *index, const char *name, size_t length)
{
	return index->size ? find_entry(index, name, length)->item : NULL;
}
