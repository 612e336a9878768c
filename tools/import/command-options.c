// SPDX-License-Identifier: GPL-2.0-only
/* Parses and checks the options of camsensorctl import. */
#include "import/command-options.h"

#include <ctype.h>

#include "base/clock.h"
#include "base/number.h"
#include "import/scan.h"

#define FRAME_RATE_MAX 100000

/* The options that are still text. */
struct texts {
	const char *format, *family;
	const char *address, *address_bits, *value_bits, *radix;
	const char *delay_marker, *end_marker, *delay_unit;
	const char *size, *clock, *lanes, *link_frequency, *frame_rate;
};

/* The value of an option such as "-D X", "-DX", "--assume X" or "--assume=X" at argv[*i]. */
static const char *take_value(const char *option, int argc, char **argv, int *i)
{
	bool is_long = option[1] == '-';
	const char *rest;

	if (strncmp(argv[*i], option, strlen(option)) != 0)
		return NULL;
	rest = argv[*i] + strlen(option);
	if (!*rest && *i + 1 < argc) {
		++*i;
		assert(argv[*i]);
		return argv[*i];
	}
	if (!*rest)
		return rest;
	if (is_long)
		return *rest == '=' ? rest + 1 : NULL;
	return rest;
}

static bool is_definition(const char *text, bool needs_value)
{
	const char *end = text;

	while (isalnum((unsigned char)*end) || *end == '_')
		end++;
	if (end == text || isdigit((unsigned char)*text) || strchr(text, '\n'))
		return false;
	return needs_value ? *end == '=' && end[1] : *end == '=' || !*end;
}

/* Moves the options that may be given many times out of @argv. */
static int take_lists(struct cli *cli, int *argc, char **argv, struct import *import)
{
	struct import_options *o = &import->options;
	int kept = 1, i = 1;

	for (; i < *argc && !streq(argv[i], "--"); i++) {
		const char *value = take_value("-D", *argc, argv, &i);

		if (value && !is_definition(value, false))
			return cli_usage(cli, "-D takes NAME or NAME=VALUE, not '%s'", value);
		if (value) {
			name_set_add(import, &o->defines, value);
			continue;
		}

		value = take_value("--assume", *argc, argv, &i);
		if (value && !is_definition(value, true))
			return cli_usage(cli, "--assume takes NAME=VALUE, not '%s'", value);
		if (value) {
			name_set_add(import, &o->variables, value);
			continue;
		}

		value = take_value("-I", *argc, argv, &i);
		if (value && !*value)
			return cli_usage(cli, "-I takes a folder");
		if (value)
			name_set_add(import, &o->include_folders, value);
		else
			argv[kept++] = argv[i];
	}
	while (i < *argc)
		argv[kept++] = argv[i++];
	argv[kept] = NULL;
	*argc = kept;
	return EXIT_OK;
}

static int parse_one_of(struct cli *cli, const char *option, const char *text,
			const char *const *choices, unsigned int *value)
{
	if (!text)
		return EXIT_OK;
	if (!scan_is_any(text, choices))
		return cli_usage(cli, "%s cannot be '%s'", option, text);
	*value = (unsigned int)strtoul(text, NULL, 10);
	return EXIT_OK;
}

static int parse_count(struct cli *cli, const char *option, const char *text, uint32_t min,
		       uint32_t max, uint64_t *value)
{
	uint32_t number = 0;

	if (text && cli_parse_u32(cli, option, text, min, max, &number))
		return EXIT_USAGE;
	*value = number;
	return EXIT_OK;
}

static int parse_frequency(struct cli *cli, const char *option, const char *text, uint64_t *hz)
{
	return text ? cli_parse_hz(cli, option, text, UINT32_MAX, hz) : EXIT_OK;
}

static int parse_marker(struct cli *cli, const char *option, const char *text,
			struct marker *marker)
{
	uint64_t address = 0;

	if (!text)
		return EXIT_OK;
	marker->is_given = true;
	marker->address = -1;
	if (streq(text, "none"))
		return EXIT_OK;
	if (parse_count(cli, option, text, 0, UINT16_MAX, &address))
		return EXIT_USAGE;
	marker->address = (int64_t)address;
	return EXIT_OK;
}

static int parse_delay_unit(struct cli *cli, const char *text, uint64_t *unit_us)
{
	if (text && !scan_is_any(text, WORDS("ms", "us")))
		return cli_usage(cli, "--delay-unit takes ms or us, not '%s'", text);
	if (text)
		*unit_us = scan_is_any(text, WORDS("ms")) ? US_PER_MS : 1;
	return EXIT_OK;
}

static int parse_frame_rate(struct cli *cli, const char *text, double *fps)
{
	struct number rate;

	if (!text)
		return EXIT_OK;
	if (!number_parse_in(text, UNIT_FPS, &rate) || rate.real <= 0 || rate.real > FRAME_RATE_MAX)
		return cli_usage(cli, "--frame-rate takes frames a second, not '%s'", text);
	*fps = rate.real;
	return EXIT_OK;
}

static int parse_size(struct cli *cli, const char *text, struct facts *facts)
{
	uint32_t size[2];

	if (!text)
		return EXIT_OK;
	if (!number_parse_geometry(text, "x", size) || !size[0] || !size[1] ||
	    size[0] > UINT16_MAX || size[1] > UINT16_MAX)
		return cli_usage(cli, "--size takes WIDTHxHEIGHT, not '%s'", text);
	facts->width = size[0];
	facts->height = size[1];
	return EXIT_OK;
}

static int parse_family(struct cli *cli, const char *name, struct draft_options *options)
{
	struct error names = {};

	if (!name)
		return EXIT_OK;
	options->has_no_family = streq(name, "none");
	for (const struct family *f = families; f->name; f++) {
		if (streq(f->name, name))
			options->family = f;
		error_append(&names, " %s", f->name);
	}
	if (!options->family && !options->has_no_family)
		return cli_usage(cli, "--family takes one of:%s none", names.text);
	return EXIT_OK;
}

/* --format is the media bus format, as in other commands. It also takes what --type does. */
static void take_format(const char *format, struct import_options *o, struct draft_options *draft)
{
	if (!format)
		return;
	for (size_t i = 0; import_format_name(i); i++)
		if (streq(format, import_format_name(i)))
			o->format = format;
	if (o->format != format)
		draft->code = format;
}

int import_parse_arguments(struct cli *cli, int *argc, char **argv, struct import *import,
			   struct import_arguments *a)
{
	struct import_options *o = &import->options;
	struct facts *given = &a->draft.facts;
	struct texts t = {};
	const struct cli_option options[] = {
		{ "list", .flag = &a->list },
		{ "tables", .flag = &a->tables },
		{ "keep-going", .flag = &a->keep_going },
		{ "output", &a->output, .letter = 'o' },
		{ "table", &a->table },
		{ "common", &a->common },
		{ "type", &o->format },
		{ "encoding", &o->encoding },
		{ "address", &t.address },
		{ "i2c-bus", &o->bus },
		{ "bus", &o->bus },
		{ "address-bits", &t.address_bits },
		{ "value-bits", &t.value_bits },
		{ "radix", &t.radix },
		{ "delay-marker", &t.delay_marker },
		{ "end-marker", &t.end_marker },
		{ "delay-unit", &t.delay_unit },
		{ "family", &t.family },
		{ "model", &given->model },
		{ "compatible", &given->compatible },
		{ "format", &t.format },
		{ "code", &a->draft.code },
		{ "size", &t.size },
		{ "clock", &t.clock },
		{ "lanes", &t.lanes },
		{ "link-frequency", &t.link_frequency },
		{ "frame-rate", &t.frame_rate },
		{},
	};

	if (take_lists(cli, argc, argv, import) || cli_parse_options(cli, argc, argv, options) ||
	    parse_one_of(cli, "--address-bits", t.address_bits, WORDS("8", "16"),
			 &o->address_bits) ||
	    parse_one_of(cli, "--value-bits", t.value_bits, WORDS("8", "16", "32"),
			 &o->value_bits) ||
	    parse_one_of(cli, "--radix", t.radix, WORDS("10", "16"), &o->radix) ||
	    parse_marker(cli, "--delay-marker", t.delay_marker, &o->delay_marker) ||
	    parse_marker(cli, "--end-marker", t.end_marker, &o->end_marker) ||
	    parse_delay_unit(cli, t.delay_unit, &o->delay_unit_us) ||
	    parse_count(cli, "--address (7 bits)", t.address, 0x08, 0x77, &given->i2c_address) ||
	    parse_count(cli, "--lanes", t.lanes, 1, 4, &given->lanes) ||
	    parse_frequency(cli, "--clock", t.clock, &given->clock_hz) ||
	    parse_frequency(cli, "--link-frequency", t.link_frequency, &given->link_frequency_hz) ||
	    parse_frame_rate(cli, t.frame_rate, &a->draft.frame_rate) ||
	    parse_size(cli, t.size, given) || parse_family(cli, t.family, &a->draft))
		return EXIT_USAGE;

	take_format(t.format, o, &a->draft);
	o->i2c_address = (unsigned int)given->i2c_address;
	o->lanes = given->lanes;
	o->width = given->width;
	o->height = given->height;
	o->clock_hz = given->clock_hz;
	o->link_frequency_hz = given->link_frequency_hz;
	o->follow_includes = true;

	if (a->output && (a->list || a->tables))
		return cli_usage(cli, "--output is for a description, not for a listing");
	if (*argc < 2)
		return cli_usage(cli, "name a file to import");
	return EXIT_OK;
}
