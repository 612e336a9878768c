/* SPDX-License-Identifier: GPL-2.0-only */
/* Lines, words, numbers and CSV records: the pieces that the formats share. */
#pragma once

#include "cli/pool.h"

/* A copy with ASCII for the spaces, quotes and dashes that word processors put in. */
char *scan_plain_copy(struct pool *pool, const char *text);

/* Cuts the next line off *@rest, counts it, and returns it trimmed. NULL at the end. */
char *scan_line(char **rest, unsigned int *line);
char *scan_trim(char *text);

/* Cuts off what follows ';', '#', or the start of a C comment, and returns it, or NULL. */
char *scan_cut_comment(char *line);

/*
 * Splits at any of @separators into trimmed, non-empty words. Stores at most @max, and returns
 * how many there were.
 */
size_t scan_split(char *text, const char *separators, char **words, size_t max);

/* Splits "KEY = VALUE" and returns the value, or NULL. */
char *scan_assignment(char *line);

/* Both ignore case. scan_prefix() returns what follows the prefix, or NULL. */
const char *scan_prefix(const char *text, const char *prefix);
bool scan_is_any(const char *text, const char *const *words);

/* Whether one of @words is among the words of @text, as "END" is in "TABLE_END". Ignores case. */
bool scan_has_word(const char *text, const char *const *words);
#define WORDS(...) ((const char *const[]){ __VA_ARGS__, NULL })

/* The whole of @text as a number of up to 32 bits: 0x1f, 1Fh, or bare digits in @radix. */
bool scan_number(const char *text, unsigned int radix, int64_t *value);

/*
 * A decimal fraction, with a point or a comma, times @scale and rounded. Returns what follows
 * it, or NULL.
 */
const char *scan_decimal(const char *text, uint64_t scale, int64_t *value);

/* "5", "5ms", "0.5 s", "100us". A bare number counts in @unit_us. */
bool scan_duration(const char *text, uint64_t unit_us, int64_t *duration_us);

#define CSV_CELLS_MAX 1024

struct csv {
	char *rest;
	char separator;
	unsigned int next_line;

	/* The current record. */
	unsigned int line;
	const char *problem;
	size_t n_cells;
	char *cells[CSV_CELLS_MAX];
};

/* The separator that a line uses most, of comma, semicolon, tab and bar; 0 if it has none. */
char csv_separator(const char *line);
/* Cuts @text up as it is read. */
struct csv *csv_open(struct pool *pool, char *text, char separator);
bool csv_next(struct csv *csv);

/* A cell, trimmed. It is empty if the record is shorter or @column is negative. */
const char *csv_cell(const struct csv *csv, int column);
