/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * As much of C as register tables and device trees use: tokens, the preprocessor, and constant
 * expressions. Nothing is compiled, and system headers are not read; the kernel's usual macros
 * are built in.
 */
#pragma once

#include "import/reader.h"

#define C_DEPTH_MAX 64

enum token_kind {
	TOKEN_END,
	TOKEN_NAME,
	TOKEN_NUMBER,
	TOKEN_STRING,
	TOKEN_SIGN
};

struct token {
	enum token_kind kind;
	unsigned int line;
	const char *text;
	const char *origin; /* the constant whose expansion this is */
	const char *comment_before; /* on lines of their own */
	const char *comment_after; /* on the same line */
	unsigned int skipped_line; /* of an #if that hid tokens just before this one */
	bool starts_line;
	bool follows_space;
};

/* A list always ends with a TOKEN_END, which @count leaves out. */
struct tokens {
	struct token *list;
	size_t count;
};

struct c_source {
	struct import *import;
	struct tokens tokens; /* without the directives, and not expanded */
	void *macros;
	size_t budget; /* of tokens still to be made */
};

static inline bool token_is(const struct token *token, const char *text)
{
	return token->kind != TOKEN_STRING && streq(token->text, text);
}

/* The token after the bracket that matches the one at @token, or the end of the list. */
const struct token *token_skip_group(const struct token *token);

/* The first @sign from @token on that is outside any brackets, or else @end. */
const struct token *token_find(const struct token *token, const struct token *end,
			       const char *sign);

void tokens_append(struct c_source *source, struct tokens *tokens, const struct token *token);
struct tokens c_tokenize(struct c_source *source, const char *text);

void c_source_open(struct c_source *source, struct import *import, const char *text);
void c_source_close(struct c_source *source);

/* Makes @name stand for @body in what follows the source's token number @position. */
void c_define(struct c_source *source, const char *name, struct tokens body, size_t position);

/* Expands the macros that hold at the source's token number @position. */
struct tokens c_expand(struct c_source *source, const struct token *start, const struct token *end,
		       size_t position);

/* Returns NULL, or why the expanded tokens are no constant. */
const char *c_evaluate(struct c_source *source, const struct token *start, const struct token *end,
		       int64_t *value);

/* The bytes of an integer type's name, or 0. */
unsigned int c_type_size(const char *name);
