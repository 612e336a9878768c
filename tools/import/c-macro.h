/* SPDX-License-Identifier: GPL-2.0-only */
/* The preprocessor's macros. The brackets in these lists are not matched yet. */
#pragma once

#include "import/c-source.h"

struct lexemes {
	struct lexeme *list;
	size_t count;
};

void lexemes_add(struct c_source *source, struct lexemes *lexemes, const struct lexeme *lexeme);
void lexemes_clear(struct c_source *source, struct lexemes *lexemes);

/* Takes what follows "#define". */
void macro_define(struct c_source *source, const struct lexeme *name, const struct lexeme *end);

/* The value of a macro that stands for a constant, or false. */
bool macro_value(struct c_source *source, const struct word *word, int64_t *value);

/* Adds the lexemes to @out, with their macros expanded. */
void macro_expand(struct c_source *source, struct lexemes *out, const struct lexeme *start,
		  const struct lexeme *end);

/* Returns NULL, or why the expanded lexemes are no constant. */
const char *lexemes_evaluate(struct c_source *source, const struct lexemes *lexemes,
			     int64_t *value);
