/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Reads a C array by its shape and its names, for when the file lacks the code that writes it.
 * What that code would have shown is an assumption here.
 */
#pragma once

#include "import/c-survey.h"

/* Whether it is an array of addresses and values, or one of such arrays. */
bool c_looks_like_table(const struct c_source *source, const struct c_variable *array);

/* The same for entries that were pasted without a declaration. */
bool c_looks_like_entries(const struct c_source *source, const struct token *start,
			  const struct token *end);

/* Adds the entries from @start to @end to the present table. @array may be NULL. */
void c_add_entries(struct c_source *source, const struct c_variable *array,
		   const struct token *start, const struct token *end, struct c_widths widths);

/* Takes the width and byte order out of an address made by CCI_REG8() and its like. */
void c_decode_cci(struct write *write);
