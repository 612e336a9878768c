/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * C source as one list of tokens, with its headers included and its macros expanded. System
 * headers are not read; the kernel's usual macros are built in.
 */
#pragma once

#include "import/reader.h"

#define C_DEPTH_MAX 64
#define C_FILES_MAX 128
#define C_LOOKAHEAD 8 /* further TOKEN_ENDs, after the last */

enum token_kind {
	TOKEN_END,
	TOKEN_NAME,
	TOKEN_NUMBER,
	TOKEN_STRING,
	TOKEN_SIGN
};

/* A file is mostly tokens, so they are kept small. */
struct token {
	const char *text;
	unsigned int line : 25;
	unsigned int file : 7; /* in c_source.files */
	unsigned int kind : 3;
	/* Of an opening bracket, the distance to its match. Otherwise see token_origin(). */
	unsigned int link : 29;
};

/* A name, and all that it stands for. Equal names share one, so their texts compare by address. */
struct word {
	unsigned int number; /* from 1, in c_source.words */
	struct macro *macro;
	bool is_built_in;
	bool is_doubted; /* a condition needed it, and nothing defines it */

	/* From the declarations. */
	bool is_constant;
	bool is_used; /* in a function */
	bool writes;
	bool reads;
	int64_t constant;
	const struct c_type *type;
	struct c_record *record;
	struct c_variable *variable;
	struct c_function *function;
	const struct token **assignments; /* each use of it before a '=', in a function */
	size_t n_assignments;

	/* While code is followed. */
	bool is_mode_pointer;
	unsigned int run;
	struct cell *global;
	struct cell *member;

	char text[];
};

struct comment {
	unsigned int line; /* of the token that it goes with */
	bool is_before; /* on lines of its own, and not after the token */
	const char *text;
};

struct c_file {
	uint16_t path; /* in import.paths */
	struct comment *comments;
	size_t n_comments;
};

struct c_source {
	struct import *import;
	struct token *tokens; /* the first and the last are TOKEN_END */
	size_t n_tokens;
	void *word_tree;
	struct word **words;
	size_t n_words;
	struct c_file files[C_FILES_MAX]; /* what is built in, the file itself, then headers */
	size_t n_files;
	const char *frame_size_prefix; /* see c-frame-size.h */
	bool has_open_addresses; /* their type or their function could take wider ones */
};

enum {
	C_FILE_BUILT_IN,
	C_FILE_MAIN
};

static inline bool token_is(const struct token *token, const char *text)
{
	return *token->text == *text && token->kind != TOKEN_STRING && streq(token->text, text);
}

static inline bool token_opens(const struct token *token)
{
	return token->kind == TOKEN_SIGN && strchr("([{", *token->text);
}

/* The bracket that matches the one at @token, or the end of the list. Any other is its own. */
static inline const struct token *token_close(const struct token *token)
{
	return token_opens(token) ? token + token->link : token;
}

/* What follows @token, or the group that it opens. The end follows itself. */
static inline const struct token *token_next(const struct token *token)
{
	token = token_close(token);
	return token->kind == TOKEN_END ? token : token + 1;
}

/* @name must be a word's own text, as those of tokens, members and functions are. */
static inline struct word *c_word_of(const char *name)
{
	return (struct word *)((uintptr_t)name - offsetof(struct word, text));
}

static inline struct word *token_word(const struct token *token)
{
	assert(token->kind == TOKEN_NAME);
	return c_word_of(token->text);
}

/* The first @sign from @token on that is outside any brackets, or else @end. */
const struct token *token_find(const struct token *token, const struct token *end,
			       const char *sign);

/* The macro that the tokens from @start to before @end were written as, or NULL. */
const char *token_origin(const struct c_source *source, const struct token *start,
			 const struct token *end);

/* The tokens as text, cut short for a message. */
const char *token_spell(struct c_source *source, const struct token *start,
			const struct token *end);

struct word *c_word(struct c_source *source, const char *text);

/* Makes the token's file the one that the next steps are in, and returns its line. */
unsigned int c_place(struct c_source *source, const struct token *token);

/* Adds the comments that stand above @token to the table. */
void c_add_comments_before(struct c_source *source, const struct token *token);
/* The comment at the end of the line of @token, or NULL. */
const char *c_comment_after(const struct c_source *source, const struct token *token);

/* A token on its way through the preprocessor. */
struct lexeme {
	struct token token;
	bool starts_line;
	bool follows_space;
};

struct lexer {
	struct c_source *source;
	const char *text;
	unsigned int file;
	unsigned int line;
	bool is_in_line;
};

/* False at the end of the text. */
bool c_lex(struct lexer *lexer, struct lexeme *lexeme);

void c_source_open(struct c_source *source, struct import *import, const char *text);
/* Frees the tokens. Their texts live as long as the import. */
void c_source_close(struct c_source *source);

/* Returns NULL, or why the tokens are no constant. */
const char *c_evaluate(struct c_source *source, const struct token *start, const struct token *end,
		       int64_t *value);

/* How tightly a binary operator binds, from 1 for "||"; 0 for any other sign. */
int c_precedence(const char *sign);
/* Returns NULL, or why there is no result. */
const char *c_apply(const char *sign, int64_t a, int64_t b, int64_t *result);
bool c_number(const char *text, int64_t *value);

/* The bytes of an integer type's name, or 0. */
unsigned int c_type_size(const char *name);
