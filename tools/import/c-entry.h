/* SPDX-License-Identifier: GPL-2.0-only */
/* The entries of a C register array, read by what the members of their struct mean. */
#pragma once

#include "import/c-source.h"

#define MEMBERS_MAX 8

enum role {
	ROLE_UNKNOWN,
	ROLE_ADDRESS,
	ROLE_VALUE,
	ROLE_MASK,
	ROLE_DELAY_MS,
	ROLE_DELAY_US,
	ROLE_SIZE,
	ROLE_COMMAND,
	ROLE_COUNT,
};

struct member {
	const char *name;
	enum role role;
	unsigned int size; /* 0 unless the type is as narrow as a register: 1 or 2 bytes */
};

struct layout {
	const char *name;
	struct member members[MEMBERS_MAX];
	size_t n_members;
};

/* Reads the declarations between a struct's braces. */
struct layout layout_read(const struct token *start, const struct token *end);

/* The member with this role, or NULL. */
const struct member *layout_member(const struct layout *layout, enum role role);

/* Adds the steps of an array's expanded initialiser, without its outer braces, to the table. */
void c_read_entries(struct c_source *source, const struct layout *layout, struct tokens tokens);
