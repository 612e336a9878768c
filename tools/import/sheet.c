// SPDX-License-Identifier: GPL-2.0-only
/*
 * Spreadsheets saved as CSV: a column of addresses, and a column of values for each mode, where an
 * empty cell is no write. Columns with headings such as "Name" or "Remarks" give the comments.
 */
#include <ctype.h>

#include "base/clock.h"
#include "import/reader.h"

#define ADDRESS_WORDS WORDS("address", "addr", "adr", "adresse", "subaddress", "offset")
#define REGISTER_WORDS WORDS("register", "reg")
#define TEXT_WORDS                                                                             \
	WORDS("name", "description", "desc", "comment", "comments", "note", "notes", "remark", \
	      "remarks", "function", "symbol", "field")
#define UNUSED_WORDS                                                                       \
	WORDS("#", "no", "no.", "index", "step", "r/w", "rw", "access", "type", "default", \
	      "reset", "initial", "default value", "reset value", "initial value")

struct sheet {
	struct import *import;
	int address;
	int bits;
	unsigned int radix;
	bool is_text[CSV_CELLS_MAX];
	bool is_unused[CSV_CELLS_MAX];
	struct table *tables[CSV_CELLS_MAX];
};

static bool is_marked_hex(const char *cell)
{
	int64_t value;

	return scan_number(cell, 16, &value) && strpbrk(cell, "xXhH");
}

/* The column that a header gives to addresses, or -1. A title has only one cell. */
static int address_column(const struct csv *csv)
{
	int column = -1, filled = 0;

	for (int i = (int)csv->n_cells - 1; i >= 0; i--) {
		filled += !!*csv->cells[i];
		if (scan_is_any(csv->cells[i], REGISTER_WORDS))
			column = i;
	}
	for (int i = (int)csv->n_cells - 1; i >= 0; i--)
		if (scan_has_word(csv->cells[i], ADDRESS_WORDS) &&
		    !scan_has_word(csv->cells[i], WORDS("slave", "device", "i2c")))
			column = i;
	return filled > 1 ? column : -1;
}

static bool is_first_row(const struct csv *csv)
{
	return address_column(csv) >= 0 || (is_marked_hex(csv_cell(csv, 0)) && csv->n_cells > 1);
}

/* The separator, if the line is a header or else a first row of data. */
static char line_separator(const char *line)
{
	char copy[1024];
	struct csv csv;

	string_copy(copy, MIN(sizeof(copy), strcspn(line, "\n") + 1), line);
	csv.rest = copy;
	csv.next_line = 1;
	csv.separator = csv_separator(copy);
	return csv.separator && csv_next(&csv) && is_first_row(&csv) ? csv.separator : '\0';
}

static bool recognise(const char *line)
{
	return line_separator(line);
}

static void read_header(struct sheet *s, const struct csv *csv)
{
	s->address = address_column(csv);
	for (int i = 0; i < (int)csv->n_cells; i++) {
		const char *cell = csv->cells[i];

		if (scan_has_word(cell, WORDS("hex")) && i != s->address)
			s->radix = s->radix ?: 16;
		if (i == s->address || !*cell)
			continue;

		if (scan_is_any(cell, WORDS("bit", "bits"))) {
			s->bits = i;
		} else if (scan_has_word(cell, TEXT_WORDS) || scan_is_any(cell, REGISTER_WORDS)) {
			s->is_text[i] = true;
		} else if (scan_is_any(cell, UNUSED_WORDS) || scan_has_word(cell, ADDRESS_WORDS)) {
			s->is_unused[i] = true;
			s->import->table = s->import->file;
			import_notice(s->import, csv->line, "left out: the column \"%s\"", cell);
		} else {
			s->tables[i] = import_begin_table(s->import, cell, csv->line);
		}
	}
}

/* With no header, the addresses come first, and each column that holds a number is a mode. */
static void assume_header(struct sheet *s, const struct csv *csv)
{
	s->address = 0;
	for (int i = 1; i < CSV_CELLS_MAX; i++) {
		int64_t value;
		char name[24];

		snprintf(name, sizeof(name), "column%d", i + 1);
		if (i == 1 || scan_number(csv_cell(csv, i), 16, &value))
			s->tables[i] = import_begin_table(s->import, i == 1 ? TABLE_MAIN : name,
							  csv->line);
		else
			s->is_text[i] = true;
	}
}

/* Bare numbers are hex if any of them has a letter. Otherwise there is no telling. */
static unsigned int find_radix(struct sheet *s, struct csv *csv, unsigned int first_line)
{
	int64_t value;

	while (csv_next(csv))
		for (int i = 0; csv->line > first_line && i < (int)csv->n_cells; i++)
			if ((i == s->address || s->tables[i]) &&
			    scan_number(csv->cells[i], 16, &value) &&
			    !scan_number(csv->cells[i], 10, &value))
				return 16;
	return 0;
}

static bool read_number(struct sheet *s, unsigned int line, const char *cell, int64_t *value)
{
	if (!scan_number(cell, s->radix ?: 10, value))
		import_error(s->import, line, "\"%s\" is not a number", cell);
	else if (!s->radix && *value > 9 && !is_marked_hex(cell))
		import_error(s->import, line, "%s may be hex or decimal; give --radix 16 or 10",
			     cell);
	else
		return true;
	return false;
}

/* Moves the value into "[5:4]" or "3". */
static bool apply_bits(const char *cell, struct write *write)
{
	char copy[16], *words[2];
	int64_t high, low;
	size_t count;

	string_copy(copy, sizeof(copy), cell);
	count = scan_split(copy, "[]:", words, 2);
	if (!count || count > 2 || !scan_number(words[0], 10, &high) ||
	    !scan_number(words[count - 1], 10, &low) || low > high || high > 31 ||
	    write->value >> (high - low + 1))
		return false;

	if (high > 7)
		write->size = high > 15 ? 4 : 2;
	if (low || (high != 7 && high != 15 && high != 31))
		write->mask = (uint32_t)((INT64_C(2) << high) - (INT64_C(1) << low));
	write->value <<= low;
	return true;
}

static const char *delay_figure(const char *cell)
{
	const char *rest = scan_prefix(cell, "delay")	     ?:
				   scan_prefix(cell, "wait") ?:
							       scan_prefix(cell, "sleep");

	return rest ? rest + strspn(rest, " :=") : NULL;
}

static void read_cell(struct sheet *s, const struct csv *csv, const char *cell, const char *comment)
{
	const char *address = csv_cell(csv, s->address), *bits = csv_cell(csv, s->bits);
	const char *delay = delay_figure(address);
	struct write write = { .line = csv->line, .comment = comment };
	bool empty = scan_is_any(cell, WORDS("", "-", "--", "\u2014", "n/a"));

	if (delay) {
		if (!*delay && empty)
			return;
		if (scan_duration(*delay ? delay : cell, US_PER_MS, &write.value))
			import_delay(s->import, csv->line, write.value, 1, comment);
		else
			import_error(s->import, csv->line, "expected a delay such as \"10 ms\"");
	} else if (empty) {
		if (*address && !scan_number(address, 16, &write.address))
			import_notice(s->import, csv->line, "left out: the row \"%s\"", address);
		else if (!*address)
			import_comment(s->import, csv->line, comment);
	} else if (!*address && !is_marked_hex(cell)) {
		import_notice(s->import, csv->line, "left out: \"%s\", which has no address", cell);
	} else if (!*address) {
		import_error(s->import, csv->line, "%s has no address", cell);
	} else if (read_number(s, csv->line, address, &write.address) &&
		   read_number(s, csv->line, cell, &write.value)) {
		if (*bits && !apply_bits(bits, &write))
			import_error(s->import, csv->line, "%s does not fit the bits %s", cell,
				     bits);
		else
			import_write(s->import, &write);
	}
}

static void read_row(struct sheet *s, const struct csv *csv)
{
	char comment[256] = "";

	s->import->table = s->import->file;
	if (csv->problem) {
		import_error(s->import, csv->line, "%s", csv->problem);
		return;
	}
	if (address_column(csv) == s->address && !isdigit((unsigned char)*csv->cells[s->address])) {
		import_notice(s->import, csv->line, "left out: a second header");
		return;
	}

	for (int i = 0; i < (int)csv->n_cells; i++) {
		size_t length = strlen(comment);

		if (!*csv->cells[i] || i == s->address || i == s->bits || s->tables[i] ||
		    s->is_unused[i])
			continue;
		if (s->is_text[i])
			snprintf(comment + length, sizeof(comment) - length, "%s%s",
				 length ? ": " : "", csv->cells[i]);
		else
			import_notice(s->import, csv->line,
				      "left out: \"%s\", in a column with no heading",
				      csv->cells[i]);
	}

	for (int i = 0; i < CSV_CELLS_MAX; i++) {
		if (!s->tables[i] || !import_work(s->import))
			continue;
		s->import->table = s->tables[i];
		read_cell(s, csv, csv_cell(csv, i), comment);
	}
}

static char find_separator(const char *text)
{
	for (const char *line = text; *line;) {
		char separator = line_separator(line);

		if (separator)
			return separator;
		line += strcspn(line, "\n");
		line += strspn(line, "\n");
	}
	return ',';
}

/* The header, or a row of registers if there is none. Uses @text up, to find the radix. */
static void read_first_row(struct sheet *s, struct csv *csv, char *text)
{
	bool is_header = !is_marked_hex(csv->cells[0]);

	if (is_header)
		read_header(s, csv);
	else
		assume_header(s, csv);
	if (!s->radix)
		s->radix = find_radix(s, csv_open(&s->import->pool, text, csv->separator),
				      is_header ? csv->line : csv->line - 1);
	if (!is_header)
		read_row(s, csv);
}

static void read_file(struct import *import, char *text)
{
	struct sheet s = { import, .address = -1, .bits = -1, .radix = import->options.radix };
	char *copy = memcpy(pool_alloc(&import->pool, strlen(text) + 1), text, strlen(text) + 1);
	struct csv *csv = csv_open(&import->pool, copy, find_separator(text));

	while (csv_next(csv) && import_work(import)) {
		if (s.address >= 0)
			read_row(&s, csv);
		else if (is_first_row(csv))
			read_first_row(&s, csv, text);
		else
			for (size_t i = 0; i < csv->n_cells; i++)
				import_comment(import, csv->line, csv->cells[i]);
	}
	pool_free(&import->pool, copy);
}

const struct reader reader_sheet = { "csv", recognise, read_file };
