/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The small languages inside a description's strings: registers, expressions and steps. They know
 * nothing of libconfig. Every function returns 0, or a negative errno with "FILE:LINE: cause".
 */
#pragma once

#include "description/model.h"

#define EXPR_MAX_TERMS 512
#define EXPR_MAX_DEPTH 64
#define PARSE_MAX_NAME 63

struct parser {
	struct model *model;
	struct error *error;
	struct plan_source source; /* without a file, messages have no place */
	const char *at, *end;
	unsigned int n_terms, depth; /* of the expression in hand */
	bool saw_unit;
};

struct word {
	const char *text;
	int length;
};

/*
 * Finds or adds a variable. SYMBOL_UNKNOWN stands for a use, which may come before the
 * declaration.
 */
int model_declare(struct model *model, const char *name, size_t length, enum symbol_kind kind,
		  const struct plan_source *source, struct symbol **ret, struct error *error);

/* Tokens. White space and comments before one are skipped. */

void parser_start(struct parser *parser, const char *text, size_t length);
void parser_format_error(struct parser *parser, const char *format, ...) _printf_(2, 3);
#define parser_fail(parser, ...) (parser_format_error(parser, __VA_ARGS__), -EINVAL)
/* Says that @wanted should stand here, and what does. */
void parser_format_unexpected(struct parser *parser, const char *wanted);
#define parser_unexpected(parser, wanted) (parser_format_unexpected(parser, wanted), -EINVAL)
/* Says that there is no such @what, and which name in @index is nearest. */
void parser_format_unknown(struct parser *parser, const char *what, struct word word,
			   const struct name_index *index);
#define parser_unknown(...) (parser_format_unknown(__VA_ARGS__), -EINVAL)

/* The next character, or 0 at the end. */
char parser_peek(struct parser *parser);
/* These take the token if it is next. */
bool parser_take(struct parser *parser, const char *punctuation);
bool parser_take_name(struct parser *parser, struct word *word);
bool parser_take_keyword(struct parser *parser, const char *keyword);

static inline bool word_is(struct word word, const char *text)
{
	return !strncmp(text, word.text, word.length) && !text[word.length];
}

/* Counts a step or term against the description's limit. */
int parser_count(struct parser *parser);

int parse_punctuation(struct parser *parser, const char *punctuation);
int parse_end(struct parser *parser);
int parse_number(struct parser *parser, int64_t *value);
int parse_register(struct parser *parser, struct reg *reg);
int parse_expr(struct parser *parser, const struct expr **ret);

/* Steps, a line at a time, because only the caller knows the lines' numbers. */

struct program_parser {
	struct parser parser;
	struct step *steps;
	size_t n_steps, size;
	size_t blocks[MODEL_MAX_NESTING]; /* the steps that opened them */
	size_t n_blocks;
	/* Adds the steps that the text in hand replaces. NULL if it replaces none. */
	int (*inherit)(struct program_parser *builder);
	const struct program *self; /* what `use` of its own name refers to */
};

int program_parse_line(struct program_parser *builder, const char *text, size_t length);
/* Moves the steps to @program, in the model's arena. */
int program_parse_finish(struct program_parser *builder, struct program *program);
void program_parser_clear(struct program_parser *builder);

/* The index of a role, which is added if it is new. */
int model_add_role(struct model *model, struct word name, const struct plan_source *source,
		   struct error *error);

/* How the chip that has @reg frames its registers. */
static inline const struct plan_protocol *parser_protocol(const struct parser *parser,
							  const struct reg *reg)
{
	return description_protocol(&parser->model->description, reg->device);
}
