// SPDX-License-Identifier: GPL-2.0-only
/* Builds tables step by step for the readers, refusing what does not fit, and lists them. */
#include <inttypes.h>

#include "base/clock.h"
#include "base/text.h"
#include "import/reader.h"

#define DELAY_MAX_US (3600 * US_PER_S)

bool import_work(struct import *import)
{
	return ++import->work <= IMPORT_STEPS_MAX && import->n_tables <= IMPORT_TABLES_MAX;
}

static char *printable(struct import *import, const char *text)
{
	char *copy = pool_strdup(&import->pool, text);

	text_make_printable(copy);
	for (char *c = copy; (c = strpbrk(c, "\t\n"));)
		*c = ' ';
	return scan_trim(copy);
}

struct table *import_begin_table(struct import *import, const char *name, unsigned int line)
{
	struct table *table = pool_alloc(&import->pool, sizeof(*table));

	table->name = printable(import, name);
	table->file = import->file->file;
	table->line = line;
	POOL_APPEND(&import->pool, import->tables, import->n_tables, table);
	import->table = table;
	return table;
}

struct step *import_step(struct import *import, enum step_kind kind, unsigned int line,
			 const char *comment)
{
	struct table *table = import->table;

	/* Past the limit the import fails anyway; reuse a step, so that memory stays bounded. */
	if (!import_work(import) && table->n_steps) {
		table->n_steps--;
		comment = NULL;
	}
	comment = comment ? printable(import, comment) : "";
	return POOL_APPEND(&import->pool, table->steps, table->n_steps,
			   { .kind = kind, .line = line, .text = *comment ? comment : NULL });
}

void import_comment(struct import *import, unsigned int line, const char *comment)
{
	if (comment && comment[strspn(comment, " \t\n")])
		import_step(import, STEP_COMMENT, line, comment);
}

static _printf_(4, 0) struct step *remark(struct import *import, enum step_kind kind,
					  unsigned int line, const char *format, va_list args)
{
	char text[256];

	vsnprintf(text, sizeof(text), format, args);
	return import_step(import, kind, line, text);
}

struct step *import_notice(struct import *import, unsigned int line, const char *format, ...)
{
	struct step *step;
	va_list args;

	va_start(args, format);
	step = remark(import, STEP_NOTICE, line, format, args);
	va_end(args);
	return step;
}

struct step *import_error(struct import *import, unsigned int line, const char *format, ...)
{
	struct step *step;
	va_list args;

	va_start(args, format);
	step = remark(import, STEP_ERROR, line, format, args);
	va_end(args);
	return step;
}

static const uint8_t *encode(struct import *import, const struct step *step, uint64_t value)
{
	uint8_t *bytes = pool_alloc(&import->pool, step->size);

	for (size_t i = 0; i < step->size; i++)
		bytes[step->little_endian ? i : step->size - 1 - i] = (uint8_t)(value >> (8 * i));
	return bytes;
}

static void step_set_size(struct import *import, struct step *step, unsigned int size,
			  const char *hint)
{
	int64_t limit = INT64_C(1) << (8 * size);
	int64_t value = step->open_value;

	/* Negative values are C's ~MASK and signed coefficients. */
	if (value >= limit || value < -limit || step->open_mask >= limit) {
		step->kind = STEP_ERROR;
		step->text = pool_printf(
			&import->pool,
			"0x%" PRIx64 " does not fit the %u bits of register 0x%02" PRIx32 "%s",
			step->open_mask >= limit ? step->open_mask : (uint64_t)value, 8 * size,
			step->address, hint);
		return;
	}

	step->size = size;
	step->bytes = encode(import, step, step->open_mask ? value & step->open_mask : value);
	if (step->open_mask)
		step->mask = encode(import, step, step->open_mask);
}

struct step *import_write(struct import *import, const struct write *write)
{
	struct step *step;

	if (write->address < 0 || write->address > UINT16_MAX)
		return import_error(import, write->line,
				    "register address 0x%" PRIx64 " is wider than 16 bits",
				    (uint64_t)write->address);
	if (write->size > sizeof(uint32_t))
		return import_error(import, write->line, "a register has at most 32 bits");

	step = import_step(import, write->mask ? STEP_UPDATE : STEP_WRITE, write->line,
			   write->comment);
	step->address = (uint32_t)write->address;
	step->is_value = true;
	step->little_endian = write->little_endian;
	step->open_value = write->value;
	step->open_mask = write->mask;
	if (write->size)
		step_set_size(import, step, write->size, "");
	return step;
}

struct step *import_delay(struct import *import, unsigned int line, int64_t count, uint64_t unit_us,
			  const char *comment)
{
	struct step *step;

	if (count < 0 || (uint64_t)count > DELAY_MAX_US / unit_us)
		return import_error(import, line, "a delay must be between nothing and an hour");

	step = import_step(import, STEP_DELAY, line, comment);
	step->duration_us = (uint64_t)count * unit_us;
	return step;
}

static bool has_register(const struct step *step)
{
	return step->kind <= STEP_POLL;
}

struct widths {
	bool wide_address;
	bool wide_value;
	bool odd_address;
};

static void widths_add(struct widths *widths, const struct table *table)
{
	for (size_t i = 0; i < table->n_steps; i++) {
		const struct step *s = &table->steps[i];

		if (!has_register(s))
			continue;
		widths->wide_address |= s->address > UINT8_MAX;
		widths->wide_value |= !s->size && s->open_value > UINT8_MAX;
		widths->odd_address |= !s->size && s->address > UINT8_MAX && s->address & 1;
	}
}

static void table_settle(struct import *import, struct table *table, const struct widths *widths)
{
	const struct import_options *options = &import->options;
	/* Words do not sit at odd addresses, so there a wide value is more likely a slip. */
	unsigned int size = widths->wide_value && !widths->odd_address ? 2 : 1;

	table->address_bits = options->address_bits	   ?:
				      table->address_bits  ?:
				      widths->wide_address ? 16 :
							     8;

	for (size_t i = 0; i < table->n_steps; i++) {
		struct step *s = &table->steps[i];

		if (!has_register(s))
			continue;
		if (s->address >> table->address_bits) {
			s->kind = STEP_ERROR;
			s->text =
				pool_printf(&import->pool,
					    "register address 0x%" PRIx32 " is wider than %u bits",
					    s->address, table->address_bits);
		} else if (!s->size) {
			step_set_size(import, s, options->value_bits / 8 ?: size,
				      "; if the registers are wider, give --value-bits");
		}
	}
}

void import_settle_widths(struct import *import, size_t first)
{
	struct widths widths = {};

	for (size_t i = first; i < import->n_tables; i++)
		widths_add(&widths, import->tables[i]);
	for (size_t i = first; i < import->n_tables; i++)
		table_settle(import, import->tables[i], &widths);

	if (widths.wide_value && !widths.odd_address && !import->options.value_bits)
		import_notice(
			import, 0,
			"some values exceed 0xff, so all are taken as 16 bits (--value-bits)");
}

void facts_complete(struct facts *facts, const struct facts *from)
{
	facts->model = facts->model ?: from->model;
	facts->compatible = facts->compatible ?: from->compatible;
	facts->pattern = facts->pattern ?: from->pattern;
	facts->i2c_address = facts->i2c_address ?: from->i2c_address;
	facts->clock_hz = facts->clock_hz ?: from->clock_hz;
	facts->lanes = facts->lanes ?: from->lanes;
	facts->link_frequency_hz = facts->link_frequency_hz ?: from->link_frequency_hz;
	facts->bits = facts->bits ?: from->bits;
	facts->width = facts->width ?: from->width;
	facts->height = facts->height ?: from->height;
	facts->line_length = facts->line_length ?: from->line_length;
	facts->frame_length = facts->frame_length ?: from->frame_length;
	facts->pixel_rate_hz = facts->pixel_rate_hz ?: from->pixel_rate_hz;
	facts->embedded_lines = facts->embedded_lines ?: from->embedded_lines;
}

size_t table_count(const struct table *table, enum step_kind kind)
{
	size_t count = 0;

	for (size_t i = 0; i < table->n_steps; i++)
		count += table->steps[i].kind == kind;
	return count;
}

static void list_bytes(const uint8_t *bytes, size_t size, FILE *out)
{
	for (size_t i = 0; i < size; i++)
		fprintf(out, " %02x", bytes[i]);
}

void table_list(const struct table *table, FILE *out)
{
	for (size_t i = 0; i < table->n_steps; i++) {
		const struct step *step = &table->steps[i];

		if (step->kind == STEP_DELAY)
			fprintf(out, "delay %" PRIu64 "\n", step->duration_us);
		if (!has_register(step))
			continue;

		fprintf(out, "%s0x%0*" PRIx32, step->kind == STEP_POLL ? "poll " : "",
			(int)table->address_bits / 4, step->address);
		list_bytes(step->bytes, step->size, out);
		if (step->mask) {
			fputs(" mask", out);
			list_bytes(step->mask, step->size, out);
		}
		if (step->kind == STEP_POLL)
			fprintf(out, " timeout %" PRIu64, step->duration_us);
		fputc('\n', out);
	}
}
