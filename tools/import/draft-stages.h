/* SPDX-License-Identifier: GPL-2.0-only */
/* The stages of making a description. Each file uses only those above it here, and draft.c. */
#pragma once

#include "import/draft.h"

/* draft-sequence.c */

/* Cuts a capture into a table for each start of the stream. Returns how many. */
size_t draft_split_capture(struct draft *draft, const struct table *capture, struct table **parts);

/* Takes the start of the stream out of the tables, for stream_on. */
void draft_move_stream_on(struct draft *draft);

/* Moves the runs of steps that all modes have into tables of their own, keeping the order. */
void draft_share_steps(struct draft *draft);

/* draft-sort.c */

/* Fills in init, the modes and the unused tables. Fails where only the user can tell. */
int draft_sort(struct draft *draft, const struct table_set *tables, struct error *error);

/* draft-derive.c */

/* Fills in each mode's facts and code, the controls and what can be observed. */
void draft_derive(struct draft *draft);

/* draft-steps.c */

void draft_write_steps(const struct draft *draft, const struct table *table, const char *indent,
		       FILE *out);

/* draft-write.c */

/* The text of a camsensor-description(5) file. The caller frees it. NULL without memory. */
char *draft_text(const struct draft *draft);

/* draft-verify.c */

/*
 * Loads the description and starts each mode in the engine. Fails, saying why, unless each leaves
 * the registers that its source tables do.
 */
int draft_verify(struct draft *draft, struct error *error);

/* draft-build.c */

/* All of the above but the text. @assumptions are those of the readers. */
int draft_build(struct draft *draft, struct import *import, const struct draft_options *given,
		const struct table_set *tables, const struct name_set *assumptions,
		struct error *error);
