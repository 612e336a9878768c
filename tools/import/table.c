// SPDX-License-Identifier: GPL-2.0-only
/* Builds tables step by step for the readers, refusing what does not fit, and lists them. */
#include <ctype.h>
#include <inttypes.h>

#include "base/clock.h"
#include "base/text.h"
#include "import/reader.h"

#define DELAY_MAX_US (3600 * US_PER_S)

void import_exceed(struct import *import, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	if (!import->limit)
		import->limit = pool_vprintf(&import->pool, format, args);
	va_end(args);
}

bool import_spend(struct import *import, size_t work)
{
	if (work > import->work_left)
		import_exceed(import,
			      "%d words or lines that macros, presets and variables may add",
			      IMPORT_EXPANSION_MAX);
	else
		import->work_left -= work;
	return !import->limit;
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
	if (import->n_tables == IMPORT_TABLES_MAX)
		import_exceed(import, "%d tables", IMPORT_TABLES_MAX);
	table->file = import->paths.list[import->path];
	table->line = line;
	POOL_APPEND(&import->pool, import->tables, import->n_tables, table);
	import->table = table;
	return table;
}

struct step *import_step(struct import *import, enum step_kind kind, unsigned int line,
			 const char *comment)
{
	struct table *table = import->table;

	struct step step = { .kind = kind, .path = import->path, .line = line };

	if (++import->n_steps > IMPORT_STEPS_MAX)
		import_exceed(import, "%d steps", IMPORT_STEPS_MAX);
	/* Past a limit the import fails anyway; reuse a step, so that memory stays bounded. */
	if (import->limit && table->n_steps) {
		table->steps[table->n_steps - 1] = step;
		return &table->steps[table->n_steps - 1];
	}

	if (comment && comment[strspn(comment, " \t\n")])
		step.text = printable(import, comment);
	return POOL_APPEND(&import->pool, table->steps, table->n_steps, step);
}

void import_drop_steps(struct import *import, struct table *table)
{
	import->n_steps -= MIN(import->n_steps, table->n_steps);
	pool_free(&import->pool, table->steps);
	table->steps = NULL;
	table->n_steps = 0;
}

void import_comment(struct import *import, unsigned int line, const char *comment)
{
	if (comment && comment[strspn(comment, " \t\n")])
		import_step(import, STEP_COMMENT, line, comment);
}

struct step *import_remark(struct import *import, enum step_kind kind, unsigned int line,
			   const char *format, ...)
{
	char text[400];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	return import_step(import, kind, line, text);
}

static const uint8_t *encode(struct import *import, const struct step *step, uint64_t value)
{
	uint8_t *bytes = pool_bytes(&import->pool, step->size);

	for (size_t i = 0; i < step->size; i++)
		bytes[step->little_endian ? i : step->size - 1 - i] = (uint8_t)(value >> (8 * i));
	return bytes;
}

static void step_set_size(struct import *import, struct step *step, unsigned int size,
			  const char *hint)
{
	int64_t limit = INT64_C(1) << (8 * size);
	int64_t value = step->open_value;
	uint32_t mask = step->open_mask;

	step->open_value = 0;
	step->mask = NULL;

	/* Negative values are C's ~MASK and signed coefficients. */
	if (value >= limit || value < -limit || mask >= limit) {
		step->kind = STEP_ERROR;
		step->text = pool_printf(
			&import->pool,
			"0x%" PRIx64 " does not fit the %u bits of register 0x%02x%s",
			mask >= limit ? mask : (uint64_t)value, 8 * size, step->address, hint);
		return;
	}

	step->size = size;
	step->bytes = encode(import, step, mask ? value & mask : value);
	if (mask)
		step->mask = encode(import, step, mask);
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
	step->address = (uint16_t)write->address;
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

	if (options->value_bits)
		size = options->value_bits / 8;
	if (options->address_bits)
		table->address_bits = options->address_bits;
	if (!table->address_bits)
		table->address_bits = widths->wide_address ? 16 : 8;

	for (size_t i = 0; i < table->n_steps; i++) {
		struct step *s = &table->steps[i];

		if (!has_register(s))
			continue;
		if (s->address >> table->address_bits) {
			s->kind = STEP_ERROR;
			s->text = pool_printf(&import->pool,
					      "register address 0x%x is wider than %u bits",
					      s->address, table->address_bits);
		} else if (!s->size) {
			step_set_size(import, s, size,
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
		import_assume(
			import, 0,
			"some values exceed 0xff, so all are taken as 16 bits (--value-bits)");
}

void facts_complete(struct facts *facts, const struct facts *from)
{
#define COMPLETE(member)    \
	if (!facts->member) \
	facts->member = from->member

	COMPLETE(model);
	COMPLETE(compatible);
	COMPLETE(pattern);
	COMPLETE(i2c_address);
	COMPLETE(clock_hz);
	COMPLETE(lanes);
	COMPLETE(link_frequency_hz);
	COMPLETE(bits);
	COMPLETE(width);
	COMPLETE(height);
	COMPLETE(line_length);
	COMPLETE(frame_length);
	COMPLETE(min_frame_length);
	COMPLETE(pixel_rate_hz);
	COMPLETE(frame_rate_millihz);
	COMPLETE(embedded_lines);
#undef COMPLETE
}

static bool is_size(unsigned long width, unsigned long height)
{
	return width >= IMPORT_SIDE_MIN && width <= IMPORT_SIDE_MAX && height >= IMPORT_SIDE_MIN &&
	       height <= IMPORT_SIDE_MAX;
}

struct facts facts_from_name(const char *name)
{
	struct facts facts = {}, by_height = {};

	for (const char *c = name; *c; c++) {
		unsigned long first, second = 0;
		char *end, *after = NULL;

		if (!isdigit((unsigned char)*c) || (c > name && isdigit((unsigned char)c[-1])))
			continue;
		first = strtoul(c, &end, 10);
		if (*end && strchr("xX*_", *end) && isdigit((unsigned char)end[1]))
			second = strtoul(end + 1, &after, 10);
		/* In "imx335_120fps" and "ov5640_720p", the first number is the chip's. */
		if (after && *end == '_' &&
		    ((c > name && isalpha((unsigned char)c[-1])) ||
		     isalpha((unsigned char)*after) || first > 4 * second))
			second = 0;

		if (!facts.width && is_size(first, second)) {
			facts.width = first;
			facts.height = second;
		}
		if (tolower((unsigned char)*end) == 'p' &&
		    (first == 720 || first == 1080 || first == 1440 || first == 2160))
			by_height = (struct facts){ .width = first * 16 / 9, .height = first };
		if (first >= 1 && first <= 4 && scan_prefix(end, "lane"))
			facts.lanes = first;
	}
	facts_complete(&facts, &by_height);
	return facts;
}

size_t table_count(const struct table *table, enum step_kind kind)
{
	size_t count = 0;

	for (size_t i = 0; i < table->n_steps; i++)
		count += table->steps[i].kind == kind;
	return count;
}

size_t table_count_writes(const struct table *table)
{
	return table_count(table, STEP_WRITE) + table_count(table, STEP_UPDATE);
}

void table_append(struct import *import, struct table *table, const struct step *steps,
		  size_t count)
{
	for (size_t i = 0; i < count; i++)
		POOL_APPEND(&import->pool, table->steps, table->n_steps, steps[i]);
}

bool steps_equal(const struct step *a, const struct step *b)
{
	if (a->kind != b->kind || a->duration_us != b->duration_us)
		return false;
	if (!has_register(a))
		return true;
	if (a->address != b->address || a->size != b->size)
		return false;
	if (!a->size)
		return a->open_mask == b->open_mask;
	return !memcmp(a->bytes, b->bytes, a->size) &&
	       (!a->mask || !memcmp(a->mask, b->mask, a->size));
}

bool tables_equal(const struct table *a, const struct table *b)
{
	for (size_t i = 0, j = 0;; i++, j++) {
		while (i < a->n_steps && !step_is_action(&a->steps[i]))
			i++;
		while (j < b->n_steps && !step_is_action(&b->steps[j]))
			j++;
		if (i == a->n_steps || j == b->n_steps)
			return i == a->n_steps && j == b->n_steps;
		if (!steps_equal(&a->steps[i], &b->steps[j]))
			return false;
	}
}

void name_set_add(struct import *import, struct name_set *names, const char *name)
{
	for (size_t i = 0; i < names->count; i++)
		if (streq(names->list[i], name))
			return;
	POOL_APPEND(&import->pool, names->list, names->count, name);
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

		fprintf(out, "%s0x%0*x", step->kind == STEP_POLL ? "poll " : "",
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
