// SPDX-License-Identifier: GPL-2.0-only
/* Writes what was learnt as a description. */
#include <ctype.h>
#include <inttypes.h>

#include "description/v4l2-tables.h"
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
static void write_steps(struct lesson *lesson, const struct accesses *steps, const char *indent,
			FILE *out)
{
	const struct bus *bus = lesson->bus;
	int digits = 2 * (int)bus->value_bytes;
	bool has_page = false;
	size_t in_line = 0;

	for (size_t i = 0; i < steps->count; i++) {
		const struct access *access = &steps->items[i];

		if (i && is_next_register(bus, access) && ++in_line < VALUES_PER_LINE) {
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
	fprintf(out, "\n%s", indent);
}

static void write_sequence(struct lesson *lesson, const char *key, const struct accesses *steps,
			   FILE *out)
{
	if (!steps->count)
		return;
	fprintf(out, "%s = \"", key);
	write_steps(lesson, steps, "", out);
	fputs("\";\n", out);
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

static const char *link_frequency(const struct lesson *lesson, int64_t item)
{
	int link = journal_find_control(lesson->journal, V4L2_CID_LINK_FREQ);

	if (link < 0 || item < 0 || item >= DESCRIPTION_MAX_MENU)
		return NULL;
	return lesson->journal->controls[link].items[item];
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
		fprintf(out, "%s%lld", is_first ? "\tlink_frequencies_hz = [" : ", ",
			strtoll(link_frequency(lesson, item), NULL, 10));
		is_first = false;
	}
	fputs(is_first ? "} );\n" : "];\n} );\n", out);
}

static void write_rect(const char *key, const struct v4l2_rect *rect, FILE *out)
{
	if (rect->width)
		fprintf(out, "%s = [%d, %d, %u, %u];", key, rect->left, rect->top, rect->width,
			rect->height);
}

/* NULL if the driver tells of none, or of one that its own crops do not fit in. */
static const struct v4l2_rect *whole_array(struct lesson *lesson)
{
	struct journal *journal = lesson->journal;
	const struct v4l2_rect *whole = journal->native.width ? &journal->native : &journal->bounds;

	if (!whole->width)
		return NULL;
	for (size_t i = 0; i < lesson->n_modes; i++) {
		const struct v4l2_rect *crop = &lesson->modes[i].start->crop;

		if (crop->left + crop->width > whole->left + whole->width ||
		    crop->top + crop->height > whole->top + whole->height) {
			journal_todo(journal,
				     "pixel_array: the driver's is smaller than its crops");
			return NULL;
		}
	}
	return whole;
}

static void write_pixel_array(struct lesson *lesson, FILE *out)
{
	const struct v4l2_rect *whole = whole_array(lesson);
	const struct journal *journal = lesson->journal;

	if (!whole)
		return;
	fprintf(out, "pixel_array = { size = [%u, %u];", whole->left + whole->width,
		whole->top + whole->height);
	write_rect(" active", &journal->active, out);
	write_rect(" bounds", &journal->bounds, out);
	fputs(" };\n", out);
}

static bool is_on(const struct record *record, int control)
{
	return control >= 0 && record->values[control].value;
}

/* A description names the order that the chip has with both flips at 0. */
static const char *format_of(const struct lesson *lesson, const struct record *record)
{
	const struct bus_format *format = bus_format_find(record->format.code);

	if (!format || !lesson->flips_change_order)
		return sensor_code_name(record->format.code);
	return sensor_code_name(bus_format_flip(format, is_on(record, lesson->hflip),
						is_on(record, lesson->vflip)));
}

static bool flips_change_order(const struct lesson *lesson)
{
	for (size_t i = 0; i < lesson->n_samples; i++)
		if (lesson->samples[i].record->format.code !=
		    lesson->modes[lesson->samples[i].mode].start->format.code)
			return true;
	return false;
}

/* The mode that the driver had when it was first seen. */
static size_t first_mode(const struct lesson *lesson)
{
	const struct record *first = lesson_first_record(lesson);

	for (size_t i = 0; i < lesson->n_modes; i++) {
		const struct record *start = lesson->modes[i].start;

		if (start->format.width == first->format.width &&
		    start->format.height == first->format.height &&
		    streq(format_of(lesson, start), format_of(lesson, first)))
			return i;
	}
	return 0;
}

static void write_formats(const struct lesson *lesson, FILE *out)
{
	const char *first = format_of(lesson, lesson->modes[first_mode(lesson)].start);

	fprintf(out, "formats = [\"%s\"", first);
	for (size_t i = 0; i < lesson->n_modes; i++) {
		const char *format = format_of(lesson, lesson->modes[i].start);
		bool is_new = !streq(format, first);

		for (size_t j = 0; j < i && is_new; j++)
			is_new = !streq(format, format_of(lesson, lesson->modes[j].start));
		if (is_new)
			fprintf(out, ", \"%s\"", format);
	}
	fputs("];\n", out);
	if (!lesson->flips_change_order && (lesson->hflip >= 0 || lesson->vflip >= 0))
		fputs("flips_change_order = false;\n", out);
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

/* The first mode's values stand at the top, and the others have those that differ. */
static void write_variables(const struct lesson *lesson, size_t mode, const char *indent, FILE *out)
{
	bool is_first = true;

	for (const struct variable *variable = lesson->variables;
	     variable < lesson->variables + lesson->n_variables; variable++) {
		if (mode && variable->values[mode] == variable->values[0])
			continue;
		if (is_first)
			fprintf(out, "%sdefine = {\n", indent);
		fprintf(out, "%s\t%s = %" PRId64 ";\n", indent, variable->name,
			variable->values[mode]);
		is_first = false;
	}
	if (!is_first)
		fprintf(out, "%s};\n", indent);
}

static const char *mode_name(struct lesson *lesson, size_t mode)
{
	const struct record *start = lesson->modes[mode].start;
	const char *size =
		lesson_printf(lesson, "%ux%u", start->format.width, start->format.height);
	const char *format = format_of(lesson, start);

	if (streq(format, format_of(lesson, lesson->modes[first_mode(lesson)].start)))
		return size;
	return lesson_printf(lesson, "%s-%.*s", size, DESCRIPTION_NAME_SIZE - 2 - (int)strlen(size),
			     format);
}

static void write_timing(struct lesson *lesson, const struct learnt_mode *mode, FILE *out)
{
	int rate = journal_find_control(lesson->journal, V4L2_CID_PIXEL_RATE);
	int link = journal_find_control(lesson->journal, V4L2_CID_LINK_FREQ);
	const struct record *chosen = mode->chosen;
	const struct seen_value *values = chosen->values;

	if (lesson->hblank >= 0)
		fprintf(out, "\t\tline_length = %" PRId64 ";\n",
			chosen->format.width + values[lesson->hblank].def);
	if (lesson->vblank >= 0)
		fprintf(out, "\t\tframe_length = %" PRId64 ";\n",
			chosen->format.height + values[lesson->vblank].def);
	if (rate >= 0)
		fprintf(out, "\t\tpixel_rate = %" PRId64 ";\n", values[rate].value);
	if (link >= 0 && link_frequency(lesson, values[link].value))
		fprintf(out, "\t\tlink_hz = %lld;\n",
			strtoll(link_frequency(lesson, values[link].value), NULL, 10));

	for (size_t i = 0; i < chosen->n_intervals; i++)
		fprintf(out, "%s\"%u/%u\"", i ? ", " : "\t\tframe_rates = [",
			chosen->intervals[i].denominator, chosen->intervals[i].numerator);
	if (chosen->n_intervals)
		fputs("];\n", out);
	if (chosen->n_intervals > 1)
		journal_todo(lesson->journal, "frame_rates: the tables are those of one rate");
}

/* A driver may move the crop by a pixel, to keep the Bayer order under a flip. */
static const char *spell_crop_edge(struct lesson *lesson, size_t mode, bool is_top)
{
	const struct record *start = lesson->modes[mode].start;
	int flip = is_top ? lesson->vflip : lesson->hflip;
	int32_t edges[2];

	edges[0] = edges[1] = is_top ? start->crop.top : start->crop.left;
	for (size_t i = 0; i < lesson->n_samples; i++) {
		const struct record *record = lesson->samples[i].record;

		if (lesson->samples[i].mode == mode && record->call == CALL_START)
			edges[is_on(record, flip)] = is_top ? record->crop.top : record->crop.left;
	}
	if (flip < 0 || edges[0] == edges[1])
		return lesson_printf(lesson, "%d", edges[0]);
	return lesson_printf(lesson, "\"%s ? %d : %d\"", lesson->names[flip], edges[1], edges[0]);
}

static void write_mode(struct lesson *lesson, size_t index, FILE *out)
{
	const struct learnt_mode *mode = &lesson->modes[index];
	const struct record *start = mode->start;

	fprintf(out, "%s\n\t{\n\t\tname = \"%s\";\n", index ? "," : "", mode_name(lesson, index));
	fprintf(out, "\t\tsize = [%u, %u];\n", start->format.width, start->format.height);
	fprintf(out, "\t\tformats = \"%s\";\n", format_of(lesson, start));
	if (whole_array(lesson) && start->crop.width)
		fprintf(out, "\t\tcrop = (%s, %s, %u, %u);\n",
			spell_crop_edge(lesson, index, false), spell_crop_edge(lesson, index, true),
			start->crop.width, start->crop.height);
	write_timing(lesson, mode, out);
	if (index)
		write_variables(lesson, index, "\t\t", out);
	if (mode->table.count) {
		fputs("\t\ttable = \"", out);
		write_steps(lesson, &mode->table, "\t\t", out);
		fputs("\";\n", out);
	}
	fputs("\t}", out);
}

void write_description(struct lesson *lesson, FILE *out)
{
	lesson->flips_change_order = flips_change_order(lesson);
	write_identity(lesson, out);
	write_sequence(lesson, "power_on", &lesson->power_on, out);
	write_sequence(lesson, "power_off", &lesson->power_off, out);
	if (lesson->expectation) {
		fputs("identify = \"", out);
		write_steps(lesson, &lesson->identify, "", out);
		fprintf(out, "%s\";\n", lesson->expectation);
	}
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
	write_variables(lesson, 0, "", out);
	write_sequence(lesson, "init", &lesson->init, out);
	if (first_mode(lesson))
		fprintf(out, "\ndefault_mode = \"%s\";", mode_name(lesson, first_mode(lesson)));
	fputs("\nmodes = (", out);
	for (size_t i = 0; i < lesson->n_modes; i++)
		write_mode(lesson, i, out);
	fputs("\n);\n", out);
}
