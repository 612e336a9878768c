/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Register tables read from vendors' files, in one form whatever the format was.
 *
 * What a reader cannot use stays in the table as a step of its own, a notice or an error, in its
 * place. So no line is lost, and a broken table only matters to someone who asks for it.
 */
#pragma once

#include "base/error.h"
#include "import/pool.h"

#define IMPORT_FILE_SIZE_MAX (32U << 20)
#define IMPORT_STEPS_MAX 1000000
#define IMPORT_TABLES_MAX 4096
#define IMPORT_WRITE_SIZE_MAX 8192

enum step_kind {
	STEP_WRITE,
	STEP_UPDATE, /* of the bits in .mask */
	STEP_POLL, /* until the bits in .mask have the value, for .duration_us at most */
	STEP_DELAY,
	STEP_READ, /* seen in a capture, with the reply as its bytes */
	STEP_PAUSE, /* idle time in a capture, which may or may not be needed */
	STEP_USE, /* of the table that .text names, in a description */
	STEP_COMMENT,
	STEP_NOTICE, /* something that was left out or assumed */
	STEP_ERROR, /* a line that may hold a write and cannot be read */
};

struct step {
	enum step_kind kind;
	unsigned int line;
	uint32_t address;
	uint32_t size;
	const uint8_t *bytes; /* as on the wire */
	const uint8_t *mask;
	bool is_value; /* the bytes are one register, not a run of them */
	bool little_endian;
	uint64_t duration_us;
	const char *text; /* the vendor's comment, or the message */

	/* Until the end of the file shows how wide the registers are. */
	int64_t open_value;
	uint32_t open_mask;
};

/* What a file says beside its registers. 0 and NULL stand for unknown. */
struct facts {
	const char *model;
	const char *compatible;
	const char *pattern; /* "RGGB", "GRBG", "GBRG", "BGGR", "Y", "YUYV"... */
	uint64_t i2c_address;
	uint64_t clock_hz;
	uint64_t lanes;
	uint64_t link_frequency_hz;
	uint64_t bits;
	uint64_t width;
	uint64_t height;
	uint64_t line_length;
	uint64_t frame_length;
	uint64_t pixel_rate_hz;
	uint64_t embedded_lines;
};

struct table {
	const char *name;
	const char *file;
	unsigned int line;
	unsigned int address_bits;
	bool is_part; /* other tables contain it */
	bool is_capture; /* of a running driver: it may start and stop many times */
	struct facts facts;
	struct step *steps;
	size_t n_steps;
};

/* The user's answers to what a file leaves open. 0 and NULL leave it to the reader. */
struct import_options {
	const char *format;
	const char *encoding; /* a name for iconv */
	unsigned int address_bits;
	unsigned int value_bits;
	unsigned int radix;
	unsigned int i2c_address;
	const char *bus;
	bool follow_includes;
};

struct import {
	struct pool pool;
	struct import_options options;
	struct table **tables;
	size_t n_tables;
	/* For each file, what belongs to no table, and the facts that hold for all of them. */
	struct table **files;
	size_t n_files;

	/* The readers' state. */
	struct table *file;
	struct table *table;
	size_t work;
};

void import_clear(struct import *import);

/*
 * Adds a file's tables. Fails only if the file is unreadable, of no known format or past a limit;
 * bad lines become STEP_ERROR.
 */
int import_read_file(struct import *import, const char *path, struct error *error);
int import_read_text(struct import *import, const char *path, const char *text,
		     struct error *error);

/* The format's name for --format, or NULL past the last. */
const char *import_format_name(size_t index);

/* Copies into @facts what it does not know yet. */
void facts_complete(struct facts *facts, const struct facts *from);

/* Whether the step is part of the sequence, as against a remark or an observation. */
static inline bool step_is_action(const struct step *step)
{
	return step->kind <= STEP_DELAY;
}

size_t table_count(const struct table *table, enum step_kind kind);

/* One action a line, with bytes as on the wire. */
void table_list(const struct table *table, FILE *out);
