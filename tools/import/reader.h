/* SPDX-License-Identifier: GPL-2.0-only */
/* What the reader of a format provides, and how it hands over what it has read. */
#pragma once

#include "import/import.h"
#include "import/scan.h"

struct reader {
	const char *name;
	/* Whether this line, trimmed, gives the format away. */
	bool (*recognise)(const char *line);
	/* May cut @text up. It is freed afterwards. */
	void (*read)(struct import *import, char *text);
};

extern const struct reader reader_arducam, reader_c, reader_devware, reader_ftrace,
	reader_omnivision, reader_saleae, reader_script, reader_sheet, reader_sigrok, reader_tegra;

/* Starts a table. Steps go to import->table, which is import->file outside any. */
struct table *import_begin_table(struct import *import, const char *name, unsigned int line);

/* Ends the import. The text completes "this is past the limit of". */
void import_exceed(struct import *import, const char *format, ...) _printf_(2, 3);

/*
 * Counts lines, tokens or the like, of which macros, presets and variables can make far more than
 * a file holds. False once any limit is passed: the reader should then return.
 */
bool import_spend(struct import *import, size_t work);

static inline bool import_work(struct import *import)
{
	return import_spend(import, 1);
}

/* Frees the steps of a table that is not wanted after all. */
void import_drop_steps(struct import *import, struct table *table);

struct step *import_step(struct import *import, enum step_kind kind, unsigned int line,
			 const char *comment);

/* A register's value. With a @size of 0, the rest of the file decides the width. */
struct write {
	unsigned int line;
	const char *comment;
	int64_t address;
	int64_t value;
	uint32_t mask; /* 0 for all bits */
	unsigned int size;
	bool little_endian;
};

/* These return the new step, which is an error if a figure does not fit. */
struct step *import_write(struct import *import, const struct write *write);
struct step *import_delay(struct import *import, unsigned int line, int64_t count, uint64_t unit_us,
			  const char *comment);

void import_comment(struct import *import, unsigned int line, const char *comment);
struct step *import_remark(struct import *import, enum step_kind kind, unsigned int line,
			   const char *format, ...) _printf_(4, 5);

#define import_notice(import, ...) import_remark(import, STEP_NOTICE, __VA_ARGS__)
/* The text says what was taken for what, and ends with the option that says otherwise. */
#define import_assume(import, ...) import_remark(import, STEP_ASSUMPTION, __VA_ARGS__)
#define import_error(import, ...) import_remark(import, STEP_ERROR, __VA_ARGS__)

/* Decides the widths left open in the tables from @first on, and checks their addresses. */
void import_settle_widths(struct import *import, size_t first);
