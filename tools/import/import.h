/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Register tables read from vendors' files, in one form whatever the format was.
 *
 * What a reader cannot use stays in the table as a step of its own, a notice, an assumption or an
 * error, in its place. So no line is lost, and a broken table only matters to someone who asks for it.
 */
#pragma once

#include "base/error.h"
#include "cli/pool.h"

#define IMPORT_FILE_SIZE_MAX (32U << 20)
#define IMPORT_STEPS_MAX 1000000
#define IMPORT_EXPANSION_MAX 1000000 /* and one more for each byte of input */
#define IMPORT_OPERATIONS_PER_TOKEN 2000
#define IMPORT_TABLES_MAX 4096
#define IMPORT_WRITE_SIZE_MAX 8192

/* A number outside these is not taken for a width or a height. */
#define IMPORT_SIDE_MIN 32
#define IMPORT_SIDE_MAX 20000

enum __attribute__((packed)) step_kind {
	STEP_WRITE,
	STEP_UPDATE, /* of the bits in .mask */
	STEP_POLL, /* until the bits in .mask have the value, for .duration_us at most */
	STEP_DELAY,
	STEP_READ, /* seen in a capture, with the reply as its bytes */
	STEP_PAUSE, /* idle time in a capture, which may or may not be needed */
	STEP_USE, /* of the table that .text names, in a description */
	STEP_COMMENT,
	STEP_NOTICE, /* something harmless that was left out */
	STEP_ASSUMPTION, /* a guess: if it is wrong, so is the result */
	STEP_ERROR, /* a line that may hold a write and cannot be read */
};

/* There is one for every line of input, so it is kept small. */
struct step {
	enum step_kind kind;
	bool is_value : 1; /* the bytes are one register, not a run of them */
	bool little_endian : 1;
	bool is_edited : 1; /* for a description */
	uint16_t path; /* the file that .line is in, as an index into import.paths */
	unsigned int line;
	uint16_t address;
	uint16_t size;
	uint32_t origin; /* in C, the number of the token that it came from */
	const uint8_t *bytes; /* as on the wire */
	union {
		const uint8_t *mask;
		uint32_t open_mask;
	};
	union {
		uint64_t duration_us;
		/* A write is open, with no size, until the end of the file shows the width. */
		int64_t open_value;
	};
	const char *text; /* the vendor's comment, or the message */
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
	uint64_t min_frame_length;
	uint64_t pixel_rate_hz;
	uint64_t frame_rate_millihz;
	uint64_t embedded_lines;
};

/* The name of a table that has none. */
#define TABLE_MAIN "main"

enum table_role {
	TABLE_UNSORTED, /* only its name and registers tell what it is for */
	TABLE_PART, /* other tables contain it */
	TABLE_MODE, /* a mode's own writes, to which common tables may belong */
	TABLE_START, /* all that a driver's code writes to start a mode */
	TABLE_SPARE, /* a driver has it, and starts its modes without it */
};

/* A size on weak evidence, for a mode whose registers and facts give none. */
struct size_hint {
	uint64_t width;
	uint64_t height;
	const char *evidence; /* "a comment", or NULL if there is no hint */
};

struct table {
	const char *name;
	const char *file;
	unsigned int line;
	unsigned int address_bits;
	enum table_role role;
	bool is_capture; /* of a running driver: it may start and stop many times */
	struct facts facts;
	struct size_hint size_hint;
	struct step *steps;
	size_t n_steps;
};

struct name_set {
	const char **list;
	size_t count;
};

/* A register that tells which chip this is. */
struct chip_id {
	uint16_t address;
	unsigned int size;
	uint32_t value;
};

/* What a driver's source says about the chip as a whole. */
struct driver {
	struct name_set compatibles;
	struct name_set supplies;
	struct name_set lines;
	struct chip_id *ids;
	size_t n_ids;
	struct table stream_off;
};

/* An address that stands for a delay or the end in a C array. */
struct marker {
	bool is_given;
	int64_t address; /* -1 if there is none */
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
	uint64_t lanes;
	uint64_t clock_hz;
	uint64_t link_frequency_hz;
	uint64_t width;
	uint64_t height;

	/* For C. */
	bool follow_includes;
	struct name_set include_folders;
	struct name_set defines; /* "NAME" or "NAME=VALUE" */
	struct name_set variables; /* "NAME=VALUE" */
	struct marker delay_marker;
	struct marker end_marker;
	uint64_t delay_unit_us;
};

struct import {
	struct pool pool;
	struct import_options options;
	struct table **tables;
	size_t n_tables;
	/* For each file, what belongs to no table, and the facts that hold for all of them. */
	struct table **files;
	size_t n_files;
	struct name_set paths; /* of the files and their headers */
	struct driver driver;

	/* The readers' state. */
	struct table *file;
	struct table *table;
	uint16_t path;
	size_t n_steps;
	size_t work_left;
	const char *limit; /* the one that was passed, if any */
};

void import_clear(struct import *import);

/*
 * Adds a file's tables. Fails only if the file is unreadable, of no known format or past a limit;
 * bad lines become STEP_ERROR.
 */
int import_read_file(struct import *import, const char *path, struct error *error);
int import_read_text(struct import *import, const char *path, const char *text,
		     struct error *error);

/* The format's name for --type, or NULL past the last. */
const char *import_format_name(size_t index);

/* Copies into @facts what it does not know yet. */
void facts_complete(struct facts *facts, const struct facts *from);

/* The size and lanes in a name such as "regs_1920x1080_2lane", "1920_1080" or "1080p30". */
struct facts facts_from_name(const char *name);

/* Whether the step is part of the sequence, as against a remark or an observation. */
static inline bool step_is_action(const struct step *step)
{
	return step->kind <= STEP_DELAY;
}

static inline bool step_is_write(const struct step *step)
{
	return step->kind == STEP_WRITE || step->kind == STEP_UPDATE;
}

/* Whether two actions do the same to the chip. */
bool steps_equal(const struct step *a, const struct step *b);
/* The same for whole tables, whatever their remarks. */
bool tables_equal(const struct table *a, const struct table *b);

size_t table_count(const struct table *table, enum step_kind kind);
size_t table_count_writes(const struct table *table);
/* @steps must not be the table's own. */
void table_append(struct import *import, struct table *table, const struct step *steps,
		  size_t count);

/* Adds @name, unless it is there already. */
void name_set_add(struct import *import, struct name_set *names, const char *name);

/* One action a line, with bytes as on the wire. */
void table_list(const struct table *table, FILE *out);
