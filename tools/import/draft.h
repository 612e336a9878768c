/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A description in the making: imported tables sorted into common writes and modes, with what
 * their registers tell. What they do not tell is a gap, and what is guessed is an assumption.
 * draft-build.c takes a draft through the stages in draft-stages.h.
 */
#pragma once

#include "description/description.h"
#include "import/family.h"

#define DRAFT_CONTROLS_MAX 8
/* What draft_name() makes of a text with no letter or digit of ASCII. */
#define DRAFT_UNNAMED "unnamed"

struct draft_mode {
	struct table source; /* as it was read */
	struct table table; /* with the very same steps, until they are shared out */
	const char *name; /* NULL if its size names it */
	const char *code;
	struct facts facts;
	bool lengthens_frame; /* from the table's to the driver's default */
	int64_t defaults[DRAFT_CONTROLS_MAX];
};

struct draft_control {
	const struct family_control *source;
	int64_t min;
	int64_t max;
};

/* A step that the description changes, and the version of it that is not in its place. */
struct draft_edit {
	struct step *step;
	struct step other;
};

struct table_set {
	struct table **list;
	size_t count;
};

/* What the user has said. These facts win over the files'. */
struct draft_options {
	struct facts facts;
	const char *code;
	double frame_rate;
	const struct family *family;
	bool has_no_family;
	struct table_set commons;
};

struct draft {
	struct import *import;
	const struct draft_options *given;

	const struct family *family;
	bool is_family_certain; /* the user named it, or its strong signature fits */
	struct facts facts; /* of the sensor as a whole */
	unsigned int address_bits;
	unsigned int value_size;
	struct table source_init;
	struct table init;
	struct table stream_on; /* where there is no family */
	struct draft_mode *modes;
	size_t n_modes;
	struct table *tables; /* shared by the modes, or used by none */
	size_t n_tables;
	struct chip_id *ids;
	size_t n_ids;
	struct draft_edit *edits;
	size_t n_edits;
	bool needs_lp11;
	bool has_blanking;
	bool cuts_exposure;
	struct draft_control controls[DRAFT_CONTROLS_MAX];
	size_t n_controls;
	struct formula *observed;
	size_t n_observed;

	struct name_set gaps;
	struct name_set assumptions;
	size_t n_inherited; /* the first assumptions are the readers' */
};

/* "KEY: what is missing (--option)" */
void draft_gap(struct draft *draft, const char *format, ...) _printf_(2, 3);
/* "what is taken for what (--option)" */
void draft_assume(struct draft *draft, const char *format, ...) _printf_(2, 3);

/* A copy with only lower-case letters, digits and '_', short enough for a description. */
const char *draft_name(struct import *import, const char *text);

/* Exchanges the edited steps and the originals. A copy of all steps would double the memory. */
void draft_swap_edits(struct draft *draft);

/* What a mode writes, with the common tables. */
struct registers draft_registers(const struct draft *draft, const struct draft_mode *mode);
