// SPDX-License-Identifier: GPL-2.0-only
/* Writes a draft as a description, with its gaps listed at the top. */
#include <ctype.h>
#include <inttypes.h>

#include "import/draft-stages.h"
#include "import/scan.h"

/* For names from outside, in a string or a comment. */
static void write_plain(const char *text, FILE *out)
{
	for (; *text; text++)
		fputc(isalnum((unsigned char)*text) || strchr(" ,._+-()", *text) ? *text : '_',
		      out);
}

static void write_compatibles(const struct name_set *names, FILE *out)
{
	bool is_list = names->count > 1;

	fputs(is_list ? "compatible = [" : "compatible = ", out);
	for (size_t i = 0; i < names->count; i++) {
		fputs(i ? ", \"" : "\"", out);
		write_plain(names->list[i], out);
		fputc('"', out);
	}
	fputs(is_list ? "];\n" : ";\n", out);
}

static void write_header(const struct draft *d, FILE *out)
{
	for (size_t i = 0; i < d->import->n_files; i++) {
		fputs("# Imported from ", out);
		write_plain(basename(d->import->files[i]->file), out);
		fputs(".\n", out);
	}
	if (d->family)
		fprintf(out, "# Register map: %s.\n", d->family->summary);
	fputs("#\n", out);
	for (size_t i = 0; i < d->assumptions.count; i++)
		fprintf(out, "# TODO assumed: %s\n", d->assumptions.list[i]);
	for (size_t i = 0; i < d->gaps.count; i++)
		fprintf(out, "# TODO %s\n", d->gaps.list[i]);

	fprintf(out, "\nversion = %d;\nmodel = \"%s\";\n", DESCRIPTION_VERSION,
		d->facts.model ? d->facts.model : "imported");
	if (d->facts.compatible)
		write_compatibles(&(struct name_set){ (const char *[]){ d->facts.compatible }, 1 },
				  out);
	else if (d->import->driver.compatibles.count)
		write_compatibles(&d->import->driver.compatibles, out);

	fputs("i2c = {", out);
	if (d->facts.i2c_address)
		fprintf(out, " address = 0x%02" PRIx64 ";", d->facts.i2c_address);
	fprintf(out, " address_bits = %u; value_bits = %u;", d->address_bits, 8 * d->value_size);
	if (d->address_bits == 8)
		fputs(d->value_size == 2 ? " word_addressed = true;" : " sccb = true;", out);
	if (!d->family)
		fputs(" burst = false;", out);
	fputs(" };\n", out);
}

static void write_registers(const struct family *family, FILE *out)
{
	fputs("\nregisters = {\n", out);
	for (size_t i = 0; i < ARRAY_SIZE(family->registers); i++)
		for (const struct family_register *r = family->registers[i]; r && r->name; r++)
			fprintf(out, "\t%s = \"0x%04x:%u%s\";\n", r->name, r->address, 8 * r->size,
				family->little_endian && r->size > 1 ? "le" : "");
	fputs("};\n", out);
}

/* A line that holds the chip back while it is asserted. Any other lets it run. */
static bool is_reset_line(const char *name)
{
	return scan_has_word(name, WORDS("reset", "rst", "xclr", "pwdn", "powerdown", "shutdown",
					 "xshutdown", "standby"));
}

static void write_lines(const struct name_set *lines, const char *verb, bool resets, FILE *out)
{
	for (size_t i = 0; i < lines->count; i++)
		if (is_reset_line(lines->list[i]) == resets)
			fprintf(out, "\t%s %s\n", verb, lines->list[i]);
}

static void write_power_on(const struct driver *driver, FILE *out)
{
	struct name_set supplies = { (const char *[]){ "dovdd", "avdd", "dvdd" }, 3 };
	struct name_set lines = { (const char *[]){ "reset" }, 1 };

	if (driver->supplies.count || driver->lines.count) {
		supplies = driver->supplies;
		lines = driver->lines;
	}

	fputs("\npower_on = \"\n", out);
	write_lines(&lines, "assert", true, out);
	for (size_t i = 0; i < supplies.count; i++)
		fprintf(out, "%senable %s%s", i ? "; " : "\t", supplies.list[i],
			i + 1 == supplies.count ? "\n" : "");
	write_lines(&lines, "assert", false, out);
	fputs("\tenable clock\n\tdelay 1ms\n", out);
	write_lines(&lines, "release", true, out);
	fputs("\tdelay 30ms\n\";\n", out);
}

static void write_table(const struct draft *d, const char *key, const struct table *table,
			FILE *out)
{
	if (!table->n_steps)
		return;
	fprintf(out, "%s = ", key);
	draft_write_steps(d, table, "", out);
}

static void write_sequences(const struct draft *d, FILE *out)
{
	const struct family *family = d->family;

	write_power_on(&d->import->driver, out);
	for (size_t i = 0; i < d->n_ids; i++)
		fprintf(out, "%sexpect 0x%0*x:%u == 0x%0*" PRIx32, i ? "; " : "identify = \"",
			(int)d->address_bits / 4, d->ids[i].address, 8 * d->ids[i].size,
			2 * (int)d->ids[i].size, d->ids[i].value);
	if (d->n_ids)
		fputs("\";\n", out);

	if (!family) {
		write_table(d, "stream_on", &d->stream_on, out);
		write_table(d, "stream_off", &d->import->driver.stream_off, out);
		return;
	}
	fprintf(out, "stream_on = \"%s\";\nstream_off = \"%s\";\n", family->stream_on,
		family->stream_off);
	if (d->needs_lp11)
		fprintf(out, "lp11_on = \"%s; delay 100us; %s; delay 100us\";\n", family->stream_on,
			family->stream_off);
	if (family->hold)
		fprintf(out, "hold = \"%s\";\nrelease = \"%s\";\n", family->hold, family->release);
}

/* The mode's fact, or 0 if the mode is for another clock. A @clock_hz of 0 stands for any. */
static uint64_t mode_fact(const struct draft *d, size_t mode, size_t offset, uint64_t clock_hz)
{
	const struct facts *facts = &d->modes[mode].facts;
	uint64_t value;

	if (clock_hz && facts->clock_hz && facts->clock_hz != clock_hz)
		return 0;
	memcpy(&value, (const char *)facts + offset, sizeof(value));
	return value;
}

/* Whether the mode knows the fact, and no earlier one has the same value. */
static bool is_first_with(const struct draft *d, size_t mode, size_t offset, uint64_t clock_hz)
{
	uint64_t value = mode_fact(d, mode, offset, clock_hz);

	for (size_t i = 0; i < mode; i++)
		if (mode_fact(d, i, offset, clock_hz) == value)
			return false;
	return value;
}

/* How many different values the modes know for a fact. With @out, lists them. */
static size_t list_fact(const struct draft *d, size_t offset, uint64_t clock_hz, FILE *out)
{
	size_t count = 0;

	for (size_t i = 0; i < d->n_modes; i++) {
		if (!is_first_with(d, i, offset, clock_hz))
			continue;
		if (out)
			fprintf(out, "%s%" PRIu64, count ? ", " : "",
				mode_fact(d, i, offset, clock_hz));
		count++;
	}
	return count;
}

static const struct {
	const char *key;
	const char *variable;
	size_t offset;
} link_facts[] = {
	{ "clock_hz", "clock_hz", offsetof(struct facts, clock_hz) },
	{ "lanes", "lanes", offsetof(struct facts, lanes) },
	{ "link_frequencies_hz", NULL, offsetof(struct facts, link_frequency_hz) },
};

static void write_link(const struct draft *d, uint64_t clock_hz, FILE *out)
{
	fputs("{", out);
	for (size_t i = 0; i < ARRAY_SIZE(link_facts); i++) {
		if (!list_fact(d, link_facts[i].offset, clock_hz, NULL))
			continue;
		fprintf(out, " %s = [", link_facts[i].key);
		list_fact(d, link_facts[i].offset, clock_hz, out);
		fputs("];", out);
	}
	fputs(" }", out);
}

/* One for each clock: a single one would also offer pairs of clock and lanes that have no mode. */
static void write_links(const struct draft *d, FILE *out)
{
	size_t count = 0;

	if (!d->facts.clock_hz && !d->facts.lanes && !d->facts.link_frequency_hz)
		return;

	fputs("links = ( ", out);
	for (size_t i = 0; i < d->n_modes; i++) {
		if (!is_first_with(d, i, offsetof(struct facts, clock_hz), 0))
			continue;
		fputs(count++ ? ",\n\t" : "", out);
		write_link(d, d->modes[i].facts.clock_hz, out);
	}
	if (!count)
		write_link(d, 0, out);
	fputs(" );\n", out);
}

/* Returns how many there are. */
static size_t write_formats(const struct draft *d, FILE *out)
{
	size_t count = 0;

	fputs("formats = [", out);
	for (size_t i = 0; i < d->n_modes; i++) {
		size_t first = 0;

		while (!streq(d->modes[first].code, d->modes[i].code))
			first++;
		if (first < i)
			continue;
		fputs(count++ ? ", \"" : "\"", out);
		write_plain(d->modes[i].code, out);
		fputc('"', out);
	}
	fputs("];\n", out);
	return count;
}

static bool default_varies(const struct draft *d, size_t control)
{
	for (size_t i = 1; i < d->n_modes; i++)
		if (d->modes[i].defaults[control] != d->modes->defaults[control])
			return true;
	return false;
}

static void write_controls(const struct draft *d, FILE *out)
{
	fputs("\ncontrols = {\n", out);
	if (d->has_blanking)
		fprintf(out,
			"\tvertical_blanking = { min = \"default_frame_length - height\"; max = \"0x%" PRIx32
			" - height\"; };\n",
			d->family->frame_length_max);

	for (size_t i = 0; i < d->n_controls; i++) {
		const struct draft_control *c = &d->controls[i];
		const char *name = c->source->name;

		fprintf(out, "\t%s = {", name);
		if (streq(name, "exposure"))
			fprintf(out, " min = %" PRId64 "; max = \"frame_length - %" PRId64 "\";",
				c->min, c->max);
		else if (c->max > 1)
			fprintf(out, " min = %" PRId64 "; max = %" PRId64 ";", c->min, c->max);
		if (default_varies(d, i))
			fprintf(out, " default = \"table_%s\"; keep = false;", name);
		else
			fprintf(out, " default = %" PRId64 ";", d->modes->defaults[i]);
		if (c->source->gain)
			fprintf(out, " gain = { %s; };", c->source->gain);
		fputs(" };\n", out);
	}

	fputs("};\n\nfields = \"\n", out);
	for (size_t i = 0; i < d->n_controls; i++)
		if (d->controls[i].source->field)
			fprintf(out, "\t%s\n", d->controls[i].source->field);
	if (d->has_blanking)
		fputs("\tframe_length = frame_length\n", out);
	fputs("\";\n", out);
}

static void write_observe(const struct draft *d, FILE *out)
{
	const struct family_bits *bits = d->family->streaming;

	fprintf(out, "\nobserve = {\n\tstreaming = \"(reg(0x%04x:8) & 0x%02x) == %u\";\n",
		bits->address, bits->mask, bits->value);
	for (size_t i = 0; i < d->n_observed; i++)
		fprintf(out, "\t%s = \"%s\";\n", d->observed[i].name, d->observed[i].expression);
	fputs("};\n", out);
}

static void write_figure(const char *key, uint64_t value, FILE *out)
{
	if (value)
		fprintf(out, "\t\t%s = %" PRIu64 ";\n", key, value);
}

/* A mode that is made for one of several clocks or lane counts is offered only with that. */
static void write_condition(const struct draft *d, size_t mode, FILE *out)
{
	size_t count = 0;

	for (size_t i = 0; link_facts[i].variable; i++) {
		uint64_t value = mode_fact(d, mode, link_facts[i].offset, 0);

		if (value && list_fact(d, link_facts[i].offset, 0, NULL) > 1)
			fprintf(out, "%s%s == %" PRIu64, count++ ? " && " : "\t\twhen = \"",
				link_facts[i].variable, value);
	}
	fputs(count ? "\";\n" : "", out);
}

static void write_mode(const struct draft *d, size_t index, size_t n_formats, FILE *out)
{
	const struct draft_mode *mode = &d->modes[index];
	const struct facts *facts = &mode->facts;
	size_t n_defines = 0;

	fputs("\t{\t# ", out);
	write_plain(mode->table.name, out);
	if (mode->name)
		fprintf(out, "\n\t\tname = \"%s\";", mode->name);
	if (facts->width)
		fprintf(out, "\n\t\tsize = [%" PRIu64 ", %" PRIu64 "];\n", facts->width,
			facts->height);
	else
		fputs("\n\t\t# TODO size = [WIDTH, HEIGHT];\n", out);
	if (n_formats > 1)
		fprintf(out, "\t\tformats = \"%s\";\n", mode->code);
	write_condition(d, index, out);

	write_figure("line_length", facts->line_length, out);
	write_figure("frame_length", facts->frame_length, out);
	write_figure("pixel_rate", facts->pixel_rate_hz, out);
	if (list_fact(d, offsetof(struct facts, link_frequency_hz), 0, NULL) > 1)
		write_figure("link_hz", facts->link_frequency_hz, out);
	write_figure("embedded_lines", facts->embedded_lines, out);

	for (size_t i = 0; i < d->n_controls; i++)
		if (default_varies(d, i))
			fprintf(out, "%s table_%s = %" PRId64 ";",
				n_defines++ ? "" : "\t\tdefine = {", d->controls[i].source->name,
				mode->defaults[i]);
	fputs(n_defines ? " };\n" : "", out);

	fputs("\t\ttable = ", out);
	draft_write_steps(d, &mode->table, "\t\t", out);
	fputs(index + 1 < d->n_modes ? "\t},\n" : "\t}\n", out);
}

static void write_description(const struct draft *d, FILE *out)
{
	size_t n_formats;

	write_header(d, out);
	if (d->family)
		write_registers(d->family, out);
	write_sequences(d, out);
	fputc('\n', out);
	write_links(d, out);
	n_formats = write_formats(d, out);
	if (d->n_controls || d->has_blanking)
		write_controls(d, out);
	if (d->family)
		write_observe(d, out);

	write_table(d, "\ninit", &d->init, out);

	fputs("\nmodes = (\n", out);
	for (size_t i = 0; i < d->n_modes; i++)
		write_mode(d, i, n_formats, out);
	fputs(");\n", out);

	for (size_t i = 0; i < d->n_tables; i++) {
		fprintf(out, "%s\t%s = ", i ? "\n" : "\ntables = {\n", d->tables[i].name);
		draft_write_steps(d, &d->tables[i], "\t", out);
	}
	fputs(d->n_tables ? "};\n" : "", out);
}

char *draft_text(const struct draft *draft)
{
	char *text = NULL;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	if (!out)
		return NULL;
	write_description(draft, out);
	if (fclose(out) == 0)
		return text;
	free(text);
	return NULL;
}
