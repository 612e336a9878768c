/* SPDX-License-Identifier: GPL-2.0-only */
/* What can be told about a driver's code by looking at it, without following it. */
#pragma once

#include "import/c-program.h"

/* So many writes are a sequence, and not the setting of a control. */
#define SEQUENCE_WRITES_MIN 8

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

/* What a member of a table's entry, or a parameter, is for. */
enum role c_role(const char *name);

/* Marks the words that, as a function's name, would write or read registers. */
void c_survey(struct c_source *source);

struct c_activity c_activity(const struct token *start, const struct token *end);
struct c_activity c_function_activity(struct c_function *function);

static inline bool c_is_sequence(struct c_activity activity)
{
	return activity.writes >= SEQUENCE_WRITES_MIN || (activity.writes && activity.tables);
}

/* Whether the code, or a function that it calls, uses @name, which is a word's text. */
bool c_mentions(const struct token *start, const struct token *end, const char *name);

/* The condition "NAME == VALUE" under which a statement runs, from an `if` or a `case`. */
struct c_guard {
	const struct token *name; /* NULL if there is no such condition */
	const struct token *value;
};

struct c_guard c_find_guard(const struct token *statement);

/* Whether @name is used in the run of plain statements that @token is in. */
bool c_is_nearby(const struct token *token, const char *name);

/* The widths of registers in bytes, where the file states them once; otherwise 0. */
struct c_widths {
	unsigned int address;
	unsigned int value;
};

struct c_widths c_stated_widths(struct c_source *source);
/* From a name such as I2C_FMT_A16D8 or transmit_reg_a8v8. */
struct c_widths c_named_widths(const char *name);

/* The value of a macro or a constant, or false. */
bool c_word_value(struct c_source *source, const struct word *word, int64_t *value);
