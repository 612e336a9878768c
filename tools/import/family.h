/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Register maps that many sensors share. A formula is an expression over a family's register
 * names: the importer works it out on a table, and the description keeps it as `observe`.
 * Every list ends with an empty item.
 */
#pragma once

#include "import/import.h"

struct family_register {
	const char *name;
	uint16_t address;
	uint8_t size;
};

/* Of several with one name, the first that the tables can answer counts. */
struct formula {
	const char *name;
	const char *expression;
};

/* Likewise. */
struct family_control {
	const char *name;
	const char *value; /* the formula that gives it */
	const char *field; /* the step that writes it, if another's does not */
	const char *when; /* a formula that must hold in every mode */
	int64_t min;
	int64_t max; /* for exposure, the lines that it stays below the frame length */
	const char *gain;
	const char *fraction; /* a formula for what the control's value leaves out */
	bool is_certain; /* it is there even if no table writes it */
};

/* Some bits of one byte. */
struct family_bits {
	uint16_t address;
	uint8_t mask;
	uint8_t value;
};

struct family {
	const char *name;
	const char *summary;
	const char *signatures[2]; /* formulas that give it away: a strong one and a weak one */
	bool has_words; /* its tables write 16 bits at a time */
	bool little_endian;
	bool size_is_derived; /* so a size that the file states is worth more */
	const struct family_register *registers[2];
	const struct formula *formulas;
	const struct family_control *controls;
	uint32_t frame_length_max;
	const char *pattern;
	uint16_t id_address;

	struct family_bits streaming[2];
	struct family_bits reset;
	const char *stream_on, *stream_off, *hold, *release;
};

extern const struct family families[];

/* What a mode writes: the common tables, then its own. */
struct registers {
	const struct family *family;
	const struct table *common;
	const struct table *own;
	uint64_t clock_hz;
};

const struct family_register *family_register(const struct family *family, const char *name);

/* The register that covers @address, or NULL. */
const struct family_register *family_register_at(const struct family *family, uint32_t address);

/* Whether @step writes all of @bits; *@matches is then whether it gives them their value. */
bool step_writes(const struct step *step, const struct family_bits *bits, bool *matches);

/* Whether @step writes the bits that start the stream; *@on is then whether it starts it. */
bool family_switches_stream(const struct family *family, const struct step *step, bool *on);

/* Whether the table starts the stream as a chip of this family would not. */
bool family_streams_otherwise(const struct family *family, const struct table *table);

/* Whether some bytes of the register are written, but too few to give its value. */
bool registers_is_partial(const struct registers *registers, const char *name);

/* False if the formula needs a register that was never written. */
bool registers_evaluate(const struct registers *registers, const char *formula, int64_t *value);

/* The family's formula for @name that can be worked out, or NULL. */
const char *registers_find(const struct registers *registers, const char *name, int64_t *value);

/* The formula as a description spells it, with reg() around the registers. */
const char *formula_spell(struct import *import, const struct family *family, const char *formula);
