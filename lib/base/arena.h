/* SPDX-License-Identifier: GPL-2.0-only */
/* Memory that is freed all at once, and an index by name that lives in it. A description is both. */
#pragma once

#include "base/macro.h"

/* A zeroed one is empty. */
struct arena {
	struct arena_block *blocks;
	size_t used, size; /* of the first block */
};

/* These return zeroed memory, or NULL. */
void *arena_alloc(struct arena *arena, size_t count, size_t size);
#define arena_new(arena, type, count) ((type *)arena_alloc(arena, count, sizeof(type)))
char *arena_strndup(struct arena *arena, const char *text, size_t length);
char *arena_strdup(struct arena *arena, const char *text);
void arena_clear(struct arena *arena);

struct name_entry {
	const char *name;
	void *item;
};

/* A zeroed one is empty. To walk it, skip the entries that have no name. */
struct name_index {
	struct name_entry *entries;
	size_t count, size;
};

/* FNV-1a. Saved state holds these, so it must not change. */
uint64_t name_hash(const char *name, size_t length);

/* @name must be new, and outlive the index. */
int name_index_add(struct name_index *index, struct arena *arena, const char *name, void *item);
void *name_index_find(const struct name_index *index, const char *name, size_t length);
