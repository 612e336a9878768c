/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The tokenizer in front of libconfig; private to conf.c.
 *
 * libconfig's own scanner wraps large numbers, reads 0100 differently from one
 * version to the next, drops the rest of a file after a stray quote, and exits
 * on a bad @include. So comments, numbers and strings are all read here, and
 * libconfig is given the file's outline to parse.
 */
#pragma once

#include "conf/conf.h"

/* From byte @offset on, a string's text comes from @line of the file. */
struct conf_span {
	uint32_t offset;
	uint32_t line;
};

enum conf_token_kind {
	TOKEN_NAME,
	TOKEN_SCALAR,
	TOKEN_OPEN,
	TOKEN_CLOSE,
	TOKEN_ASSIGN,
	TOKEN_SEPARATOR,
};

struct conf_token {
	enum conf_token_kind kind;
	enum conf_type type; /* SCALAR and OPEN */
	unsigned int line;
	uint32_t text; /* where its spelling, or a string's value, starts in @texts */
	uint32_t first_span;
	uint32_t n_spans;
	int64_t integer;
	double real;
};

struct conf_tokens {
	struct conf_token *tokens;
	size_t n_tokens;
	size_t n_values; /* SCALAR and OPEN tokens */
	char *texts;
	size_t n_texts;
	struct conf_span *spans;
	size_t n_spans;
};

/* @text is UTF-8 with '\n' line ends. On success its brackets match. */
int conf_scan(const char *file, const char *text, struct conf_tokens *ret, struct error *err);
void conf_tokens_clear(struct conf_tokens *tokens);
