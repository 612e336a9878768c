// SPDX-License-Identifier: GPL-2.0-only
/* Writes what was learnt as a description. */
#include <ctype.h>
#include <inttypes.h>

#include "learn/lesson-private.h"

#define VALUES_PER_LINE 8

const char *plain_text(struct lesson *lesson, const char *text)
{
	size_t length = strnlen(text, DESCRIPTION_COMPATIBLE_SIZE - 1);
	char *plain = pool_bytes(lesson->pool, 2 * length + 1), *end = plain;

	for (size_t i = 0; i < length; i++) {
		if (text[i] == '"' || text[i] == '\\')
			*end++ = '\\';
		*end++ = isprint((unsigned char)text[i]) ? text[i] : '_';
	}
	return plain;
}

const char *delay_step(struct lesson *lesson, uint32_t time_us)
{
	if (time_us < 1000)
		return lesson_printf(lesson, "delay %uus", time_us);
	return lesson_printf(lesson, "delay %.10gms", time_us / 1000.0);
}

static void write_role(struct lesson *lesson, const struct access *access, FILE *out)
{
	const struct seen_role *role = &lesson->journal->roles[access->key];

	if (role->kind == SEEN_LINE)
		fputs(access->value ? "assert " : "release ", out);
	else
		fputs(access->value ? "enable " : "disable ", out);
	for (const char *c = role->name; *c; c++)
		fputc(isalnum((unsigned char)*c) || *c == '-' ? *c : '_', out);
}

static bool is_next_register(const struct bus *bus, const struct access *access)
{
	return bus->bursts && access->kind == ACCESS_WRITE && access[-1].kind == ACCESS_WRITE &&
	       access->key == access[-1].key + bus->stride;
}

/* A write names its page until the steps have selected one, since fields may have come between. */
void write_steps(struct lesson *lesson, const struct accesses *steps, size_t first, size_t end,
		 const char *indent, FILE *out)
{
	const struct bus *bus = lesson->bus;
	int digits = 2 * (int)bus->value_bytes;
	bool has_page = false;
	size_t in_line = 0;

	for (size_t i = 0; i < first; i++)
		has_page |= steps->items[i].kind == ACCESS_PAGE;
	for (size_t i = first; i < end; i++) {
		const struct access *access = &steps->items[i];

		if (i > first && is_next_register(bus, access) && ++in_line < VALUES_PER_LINE) {
			fprintf(out, " 0x%0*x", digits, access->value);
			continue;
		}
		in_line = 0;
		fprintf(out, "\n%s\t", indent);
		has_page |= access->kind == ACCESS_PAGE;

		if (access->kind == ACCESS_DELAY)
			fputs(delay_step(lesson, access->value), out);
		else if (access->kind == ACCESS_ROLE)
			write_role(lesson, access, out);
		else if (has_page)
			fprintf(out, "0x%02x 0x%0*x", access->key & UINT8_MAX, digits,
				access->value);
		else
			fprintf(out, "%s 0x%0*x", bus_register_name(lesson->pool, bus, access->key),
				digits, access->value);
	}
}

static void write_sequence(struct lesson *lesson, const char *key, const struct accesses *steps,
			   FILE *out)
{
	if (!steps->count)
		return;
	fprintf(out, "%s = \"", key);
	write_steps(lesson, steps, 0, steps->count, "", out);
	fputs("\n\";\n", out);
}

static void write_identity(struct lesson *lesson, FILE *out)
{
	struct journal *journal = lesson->journal;
	const struct bus *bus = lesson->bus;

	fprintf(out, "version = %d;\nmodel = \"%s\";\n", DESCRIPTION_VERSION,
		plain_text(lesson, journal->model));
	if (*journal->compatible)
		fprintf(out, "compatible = \"%s\";\n", plain_text(lesson, journal->compatible));
	else
		journal_todo(journal,
			     "compatible: the sensor has no node in a device tree or ACPI");

	fprintf(out, "i2c = { address = 0x%02x;", journal->address);
	if (bus->address_bytes == 1)
		fputs(" address_bits = 8;", out);
	if (bus->value_bytes == 2)
		fputs(bus->stride == 1 ? " value_bits = 16; word_addressed = true;" :
					 " value_bits = 16;",
		      out);
	if (!bus->bursts)
		fputs(bus->sccb ? " sccb = true;" : " burst = false;", out);
	if (bus->page_register >= 0)
		fprintf(out, " page_register = 0x%02x;", bus->page_register);
	fputs(" };\n\n", out);
}

int64_t link_frequency(const struct lesson *lesson, int64_t item)
{
	int link = journal_find_control(lesson->journal, V4L2_CID_LINK_FREQ);
	int64_t hz;

	if (link < 0 || item < 0 || item >= DESCRIPTION_MAX_MENU ||
	    !lesson->journal->controls[link].items[item])
		return 0;
	hz = strtoll(lesson->journal->controls[link].items[item], NULL, 10);
	return CLAMP(hz, 0, JOURNAL_MAX_VALUE);
}

static void write_link(struct lesson *lesson, FILE *out)
{
	struct journal *journal = lesson->journal;
	bool is_first = true;

	fputs("\nlinks = ( {\n", out);
	if (journal->clock_hz)
		fprintf(out, "\tclock_hz = %u;\n", journal->clock_hz);
	else
		journal_todo(
			journal,
			"links: the tables suit one rate of the clock, which is not known (--clock)");
	if (journal->bus)
		fprintf(out, "\tbus_type = \"%s\";\n", sensor_bus_names[journal->bus]);
	if (journal->lanes)
		fprintf(out, "\tlanes = %u;\n", journal->lanes);
	else if (journal->bus != SENSOR_BUS_PARALLEL && journal->bus != SENSOR_BUS_BT656)
		journal_todo(
			journal,
			"links: the tables suit one bus and number of lanes, which are not known (--bus-type, --lanes)");

	for (int64_t item = 0; item < DESCRIPTION_MAX_MENU; item++) {
		if (!link_frequency(lesson, item))
			continue;
		fprintf(out, "%s%" PRId64, is_first ? "\tlink_frequencies_hz = [" : ", ",
			link_frequency(lesson, item));
		is_first = false;
	}
	fputs(is_first ? "} );\n" : "];\n} );\n", out);
}

void write_setting(const char *indent, const char *key, const char *value, FILE *out)
{
	const char *quote = value[strspn(value, "-0123456789")] ? "\"" : "";

	fprintf(out, "%s%s = %s%s%s;\n", indent, key, quote, value, quote);
}

/* A variable that tells in which modes the driver writes the register, or "1" for all. */
static const char *modes_that_write(struct lesson *lesson, size_t index)
{
	int64_t is_written[DESCRIPTION_MAX_MODES] = {};

	for (size_t i = 0; i < lesson->n_samples; i++)
		is_written[lesson->samples[i].mode] |= lesson->samples[i].written[index];
	return lesson_per_mode(lesson,
			       lesson_printf(lesson, "uses_r%04x", lesson->moving[index].key),
			       is_written, false);
}

static void write_fields(struct lesson *lesson, FILE *out)
{
	fputs("\nfields = \"\n", out);
	for (size_t i = 0; i < lesson->n_moving; i++) {
		const char *condition = lesson->fields[i] ? modes_that_write(lesson, i) : NULL;
		int manual = lesson->moving[i].manual;

		if (condition && manual >= 0)
			condition = streq(condition, "1") ?
					    lesson->active[manual] :
					    lesson_printf(lesson, "%s && %s", condition,
							  lesson->active[manual]);
		if (condition && streq(condition, "1"))
			fprintf(out, "\t%s\n", lesson->fields[i]);
		else if (condition)
			fprintf(out, "\tif %s; %s; end\n", condition, lesson->fields[i]);
	}
	fputs("\";\n", out);

	if (!lesson->n_lookups)
		return;
	fputs("\nlookup = {\n", out);
	for (size_t i = 0; i < lesson->n_lookups; i++)
		fprintf(out, "\t%s\n", lesson->lookups[i]);
	fputs("};\n", out);
}

/* The first mode's values. The other modes define those that differ. */
static void write_defaults(const struct lesson *lesson, FILE *out)
{
	if (!lesson->n_variables)
		return;
	fputs("define = {\n", out);
	for (size_t i = 0; i < lesson->n_variables; i++)
		fprintf(out, "\t%s = %" PRId64 ";\n", lesson->variables[i].name,
			lesson->variables[i].values[0]);
	fputs("};\n", out);
}

void write_description(struct lesson *lesson, FILE *out)
{
	lesson->flips_change_order = flips_change_order(lesson);
	write_identity(lesson, out);
	write_sequence(lesson, "power_on", &lesson->power_on, out);
	write_sequence(lesson, "power_off", &lesson->power_off, out);
	if (lesson->expectation) {
		fputs("identify = \"", out);
		write_steps(lesson, &lesson->identify, 0, lesson->identify.count, "", out);
		fprintf(out, "\n%s\";\n", lesson->expectation);
	}
	if (lesson->last_step)
		fprintf(out, "stream_on = \"%s\";\n", lesson->last_step);
	write_sequence(lesson, "stream_on", &lesson->stream_on, out);
	write_sequence(lesson, "stream_off", &lesson->stream_off, out);
	write_sequence(lesson, "hold", &lesson->hold, out);
	write_sequence(lesson, "release", &lesson->release, out);

	write_link(lesson, out);
	write_pixel_array(lesson, out);
	write_formats(lesson, out);
	write_controls(lesson, out);
	write_fields(lesson, out);

	fputc('\n', out);
	write_defaults(lesson, out);
	write_sequence(lesson, "init", &lesson->init, out);
	write_modes(lesson, out);
	write_free(lesson, out);
}
