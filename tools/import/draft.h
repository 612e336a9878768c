/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A description in the making: imported tables sorted into common writes and modes, with what
 * their registers tell. What they do not tell is listed as a gap, and never made up in silence.
 */
#pragma once

#include "description/description.h"
#include "import/family.h"

#define DRAFT_CONTROLS_MAX 8

struct draft_mode {
	struct table table;
	const char *name; /* NULL if its size names it */
	const char *code;
	struct facts facts;
	int64_t defaults[DRAFT_CONTROLS_MAX];
};

struct draft_control {
	const struct family_control *source;
	int64_t min;
	int64_t max;
	bool is_written; /* by every mode, which gives its default */
};

struct draft {
	struct import *import;

	/* From the user. These facts win over the files'. */
	struct facts given;
	const char *code;
	double frame_rate;
	const struct family *family;
	struct table **commons; /* beside those whose name says so */
	size_t n_commons;

	struct facts facts; /* of the sensor as a whole */
	unsigned int address_bits;
	unsigned int value_size;
	struct table init;
	struct draft_mode *modes;
	size_t n_modes;
	struct table *tables; /* shared by the modes, or used by none */
	size_t n_tables;
	const struct step *id;
	bool needs_lp11;
	bool has_blanking;
	struct draft_control controls[DRAFT_CONTROLS_MAX];
	size_t n_controls;
	struct formula *observed;
	size_t n_observed;
	const char **gaps;
	size_t n_gaps;
};

/* Works on copies of @tables. Fails only if they cannot make one description. */
int draft_build(struct draft *draft, struct table *const *tables, size_t n_tables,
		struct error *error);

/* Writes a camsensor-description(5) file. */
void draft_write(const struct draft *draft, FILE *out);

/* The stages of draft_build() and draft_write(). */

void draft_gap(struct draft *draft, const char *format, ...) _printf_(2, 3);

/* A copy with only lower-case letters, digits and '_', short enough for a description. */
const char *draft_name(struct import *import, const char *text);

/* Fills in each mode's facts and code, the controls and what can be observed. */
void draft_derive(struct draft *draft);

void table_append(struct import *import, struct table *table, const struct step *steps,
		  size_t count);

/* Cuts a capture into a table for each start of the stream. Returns how many. */
size_t draft_split_capture(struct draft *draft, const struct table *capture, struct table **parts);

/* Takes the last start of the stream out of @table. False if there is none. */
bool draft_move_stream_on(const struct draft *draft, struct table *table);

/* Moves the runs of steps that all modes have into tables of their own, keeping the order. */
void draft_share_steps(struct draft *draft);

void draft_write_steps(const struct draft *draft, const struct table *table, const char *indent,
		       FILE *out);
