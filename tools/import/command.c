// SPDX-License-Identifier: GPL-2.0-only
/* camsensorctl import: chooses the tables, reports what was not read, and prints the result. */
#include <strings.h>

#include "base/suggest.h"
#include "board/quantity.h"
#include "cli/offline.h"
#include "commands.h"
#include "import/draft.h"
#include "import/reader.h"

#define CHOICES_MAX 256

struct arguments {
	bool list, tables, keep_going;
	const char *output, *table, *common, *family;
	const char *address, *address_bits, *value_bits, *radix;
	const char *size, *clock, *lanes, *link_frequency, *frame_rate;
};

struct choice {
	struct table **tables;
	size_t count;
};

static _printf_(3, 4) void say(const char *file, unsigned int line, const char *format, ...)
{
	struct error message;
	va_list args;

	va_start(args, format);
	error_vformat_at(&message, file, line, format, args);
	va_end(args);
	fprintf(stderr, "%s\n", message.text);
}

static int parse_one_of(struct cli *cli, const char *option, const char *text,
			const char *const *choices, unsigned int *value)
{
	if (text && !scan_is_any(text, choices))
		return cli_usage(cli, "%s cannot be '%s'", option, text);
	*value = text ? (unsigned int)strtoul(text, NULL, 10) : 0;
	return EXIT_OK;
}

static int parse_count(struct cli *cli, const char *option, const char *text, uint32_t min,
		       uint32_t max, uint64_t *value)
{
	uint32_t number = 0;
	int status = text ? cli_parse_u32(cli, option, text, min, max, &number) : EXIT_OK;

	*value = number;
	return status;
}

static int parse_frequency(struct cli *cli, const char *option, const char *text, uint64_t *hz)
{
	return text ? cli_parse_hz(cli, option, text, UINT32_MAX, hz) : EXIT_OK;
}

static int parse_mode(struct cli *cli, const struct arguments *a, struct draft *draft)
{
	struct quantity rate;
	char copy[32], *words[2];

	if (a->frame_rate) {
		if (quantity_parse(a->frame_rate, &rate, NULL) < 0 ||
		    !scan_is_any(rate.unit, WORDS("", "fps")) || rate.amount <= 0 ||
		    rate.amount > 1e5)
			return cli_usage(cli, "--frame-rate takes frames a second, not '%s'",
					 a->frame_rate);
		draft->frame_rate = rate.amount;
	}
	if (!a->size)
		return EXIT_OK;

	string_copy(copy, sizeof(copy), a->size);
	if (scan_split(copy, "x", words, 2) != 2)
		return cli_usage(cli, "--size takes WIDTHxHEIGHT, not '%s'", a->size);
	return parse_count(cli, "a width", words[0], 1, UINT16_MAX, &draft->given.width) ?:
		       parse_count(cli, "a height", words[1], 1, UINT16_MAX, &draft->given.height);
}

static int parse_family(struct cli *cli, const char *name, struct draft *draft)
{
	struct error names = {};

	for (const struct family *f = families; name && f->name; f++) {
		if (streq(f->name, name))
			draft->family = f;
		error_append(&names, " %s", f->name);
	}
	return name && !draft->family ? cli_usage(cli, "--family takes one of:%s", names.text) :
					EXIT_OK;
}

static int parse_arguments(struct cli *cli, int *argc, char **argv, struct arguments *a,
			   struct draft *draft)
{
	struct import_options *o = &draft->import->options;
	struct facts *given = &draft->given;
	const struct cli_option options[] = {
		{ "list", .flag = &a->list },
		{ "tables", .flag = &a->tables },
		{ "keep-going", .flag = &a->keep_going },
		{ "output", &a->output, .letter = 'o' },
		{ "table", &a->table },
		{ "common", &a->common },
		{ "format", &o->format },
		{ "encoding", &o->encoding },
		{ "address", &a->address },
		{ "bus", &o->bus },
		{ "address-bits", &a->address_bits },
		{ "value-bits", &a->value_bits },
		{ "radix", &a->radix },
		{ "family", &a->family },
		{ "model", &given->model },
		{ "compatible", &given->compatible },
		{ "code", &draft->code },
		{ "size", &a->size },
		{ "clock", &a->clock },
		{ "lanes", &a->lanes },
		{ "link-frequency", &a->link_frequency },
		{ "frame-rate", &a->frame_rate },
		{},
	};

	if (cli_parse_options(cli, argc, argv, options) ||
	    parse_one_of(cli, "--address-bits", a->address_bits, WORDS("8", "16"),
			 &o->address_bits) ||
	    parse_one_of(cli, "--value-bits", a->value_bits, WORDS("8", "16", "32"),
			 &o->value_bits) ||
	    parse_one_of(cli, "--radix", a->radix, WORDS("10", "16"), &o->radix) ||
	    parse_count(cli, "--address (7 bits)", a->address, 0x08, 0x77, &given->i2c_address) ||
	    parse_count(cli, "--lanes", a->lanes, 1, 4, &given->lanes) ||
	    parse_frequency(cli, "--clock", a->clock, &given->clock_hz) ||
	    parse_frequency(cli, "--link-frequency", a->link_frequency,
			    &given->link_frequency_hz) ||
	    parse_mode(cli, a, draft) || parse_family(cli, a->family, draft))
		return EXIT_USAGE;

	o->i2c_address = (unsigned int)given->i2c_address;
	o->follow_includes = true;
	if (a->output && (a->list || a->tables))
		return cli_usage(cli, "--output is for a description, not for a listing");
	return *argc < 2 ? cli_usage(cli, "name a file to import") : EXIT_OK;
}

static void choice_add(struct import *import, struct choice *choice, struct table *table)
{
	for (size_t i = 0; i < choice->count; i++)
		if (choice->tables[i] == table)
			return;
	POOL_APPEND(&import->pool, choice->tables, choice->count, table);
}

/* By name, or by its number in --tables. */
static struct table *find_table(const struct import *import, const char *name)
{
	int64_t number;

	for (size_t i = 0; i < import->n_tables; i++)
		if (!strcasecmp(import->tables[i]->name, name))
			return import->tables[i];
	if (scan_number(name, 10, &number) && number && (uint64_t)number <= import->n_tables)
		return import->tables[number - 1];
	return NULL;
}

static int choose_named(struct cli *cli, struct import *import, const char *list,
			struct choice *choice)
{
	char *names[CHOICES_MAX] = { pool_strdup(&import->pool, list) };
	size_t count = find_table(import, list) ? 1 : scan_split(names[0], ",", names, CHOICES_MAX);

	if (!count || count > CHOICES_MAX)
		return cli_usage(cli, "name from 1 to %d tables", CHOICES_MAX);
	for (size_t i = 0; i < count; i++) {
		struct suggestion suggestion = { .word = names[i] };
		struct table *table = find_table(import, names[i]);

		if (table) {
			choice_add(import, choice, table);
			continue;
		}
		for (size_t t = 0; t < import->n_tables; t++)
			suggestion_offer(&suggestion, import->tables[t]->name);
		return cli_fail(cli, EXIT_FAILED, "there is no table '%s'; %s%s%s", names[i],
				suggestion.best ? "did you mean '" : "--tables lists them",
				suggestion.best ?: "", suggestion.best ? "'?" : "");
	}
	return EXIT_OK;
}

static int choose(struct cli *cli, struct import *import, const struct arguments *a,
		  struct choice *choice)
{
	if (a->table)
		return choose_named(cli, import, a->table, choice);

	if (a->list && import->n_tables > 1) {
		struct table *table = find_table(import, TABLE_MAIN);

		if (!table)
			return cli_fail(
				cli, EXIT_FAILED,
				"there are %zu tables; --tables lists them, and --table picks one",
				import->n_tables);
		say(table->file, 0, "note: this is '%s', one of %zu tables (--tables, --table)",
		    table->name, import->n_tables);
		choice_add(import, choice, table);
		return EXIT_OK;
	}

	for (size_t i = 0; i < import->n_tables; i++)
		if (!import->tables[i]->is_part || import->n_tables == 1)
			choice_add(import, choice, import->tables[i]);
	return EXIT_OK;
}

/* Returns how many errors there are. */
static size_t report(struct table *const *tables, size_t count, json_object *remarks)
{
	size_t n_errors = 0;

	for (size_t t = 0; t < count; t++) {
		for (size_t i = 0; i < tables[t]->n_steps; i++) {
			const struct step *step = &tables[t]->steps[i];
			bool is_error = step->kind == STEP_ERROR;
			json_object *remark;

			if (step->kind != STEP_NOTICE && !is_error)
				continue;
			n_errors += is_error;
			say(tables[t]->file, step->line, "%s%s",
			    is_error ? "" : "note: ", step->text);
			if (!remarks)
				continue;

			remark = json_wrap("file", json_text(tables[t]->file));
			json_set_int(remark, "line", step->line);
			json_set_bool(remark, "error", is_error);
			json_set_string(remark, "text", step->text);
			json_append(remarks, remark);
		}
	}
	return n_errors;
}

static void print_tables(const struct cli *cli, const struct import *import)
{
	json_object *list = json_object_new_array();

	cli_print_styled(cli, STYLE_HEADING, "NUMBER   LINE WRITES ERRORS NAME\n");
	for (size_t i = 0; i < import->n_tables; i++) {
		const struct table *table = import->tables[i];
		size_t writes = table_count(table, STEP_WRITE) + table_count(table, STEP_UPDATE);
		size_t errors = table_count(table, STEP_ERROR);
		json_object *item = json_wrap("name", json_text(table->name));

		cli_print(cli, "%6zu %6u %6zu %6zu %s\n", i + 1, table->line, writes, errors,
			  table->name);
		json_set_string(item, "file", table->file);
		json_set_int(item, "line", table->line);
		json_set_int(item, "writes", (int64_t)writes);
		json_set_int(item, "errors", (int64_t)errors);
		json_append(list, item);
	}
	cli_print_json(cli, json_wrap("tables", list));
}

/* People edit what they have imported, so a second import must not replace it. */
static int save(struct cli *cli, const char *path, const char *text)
{
	FILE *file = fopen(path, "wxe");
	bool failed;

	if (!file)
		return cli_fail(cli, EXIT_FAILED, "cannot create %s: %s", path, strerror(errno));
	failed = fputs(text, file) < 0;
	if (fclose(file) != 0 || failed) {
		cli_report(cli, EXIT_FAILED, "cannot write %s: %s", path, strerror(errno));
		unlink(path);
		return EXIT_FAILED;
	}
	return EXIT_OK;
}

static int print_result(struct cli *cli, const struct arguments *a, const struct draft *draft,
			const struct choice *choice, json_object *remarks)
{
	_cleanup_free_ char *text = NULL;
	json_object *result, *gaps;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	for (size_t i = 0; out && a->list && i < choice->count; i++)
		table_list(choice->tables[i], out);
	if (out && !a->list)
		draft_write(draft, out);
	if (!out || fclose(out) != 0)
		return cli_fail(cli, EXIT_FAILED, "out of memory");

	if (a->output && save(cli, a->output, text))
		return EXIT_FAILED;
	if (!a->output && !cli->json)
		fputs(text, stdout);

	gaps = json_object_new_array();
	for (size_t i = 0; i < draft->n_gaps; i++) {
		fprintf(stderr, "TODO %s\n", draft->gaps[i]);
		json_append(gaps, json_text(draft->gaps[i]));
	}
	result = json_wrap(a->list ? "listing" : "description", json_text(cli->json ? text : ""));
	json_set(result, "remarks", json_object_get(remarks));
	json_set(result, "todo", gaps);
	cli_print_json(cli, result);
	return EXIT_OK;
}

static int run_import(struct cli *cli, int argc, char **argv)
{
	_cleanup_(import_clear) struct import import = {};
	_cleanup_json_ json_object *remarks = cli->json ? json_object_new_array() : NULL;
	struct draft draft = { .import = &import };
	struct choice choice = {}, commons = {};
	struct arguments a = {};
	struct error error;
	size_t n_errors;

	if (parse_arguments(cli, &argc, argv, &a, &draft))
		return EXIT_USAGE;
	for (int i = 1; i < argc; i++)
		if (import_read_file(&import, argv[i], &error) < 0)
			return cli_fail(cli, EXIT_FAILED, "%s", error.text);

	n_errors = report(import.files, import.n_files, remarks);
	if (!import.n_tables)
		return cli_fail(cli, EXIT_FAILED, "nothing was imported");
	if (a.tables) {
		print_tables(cli, &import);
		return n_errors ? EXIT_FAILED : EXIT_OK;
	}

	if (a.common && choose_named(cli, &import, a.common, &commons))
		return EXIT_FAILED;
	for (size_t i = 0; i < commons.count; i++)
		choice_add(&import, &choice, commons.tables[i]);
	if (choose(cli, &import, &a, &choice))
		return EXIT_FAILED;

	n_errors += report(choice.tables, choice.count, remarks);
	if (n_errors && !a.keep_going)
		return cli_fail(
			cli, EXIT_FAILED,
			"nothing was imported, as %zu line%s could not be read; see --table and --keep-going",
			n_errors, n_errors == 1 ? "" : "s");

	draft.commons = commons.tables;
	draft.n_commons = commons.count;
	if (n_errors)
		draft_gap(&draft, "tables: lines that could not be read are missing from them");
	if (!a.list && draft_build(&draft, choice.tables, choice.count, &error) < 0)
		return cli_fail(cli, EXIT_FAILED, "%s", error.text);
	return print_result(cli, &a, &draft, &choice, remarks);
}

const struct command command_import = {
	.name = "import",
	.arguments = "[OPTION...] FILE...",
	.summary = "Turn a vendor's register tables, or a bus capture, into a description",
	.help = "  -o, --output FILE     Write the description to this new file\n"
		"  --list                Print the steps, with bytes as on the wire, instead\n"
		"  --tables              Print the names of the tables instead\n"
		"  --table NAME,...      Take only these tables\n"
		"  --common NAME,...     These tables run before every mode\n"
		"  --keep-going          Leave out the lines that cannot be read\n"
		"\n"
		"What a file may leave open:\n"
		"  --format NAME         c, omnivision, devware, arducam, csv, script, ftrace,\n"
		"                        saleae or tegra\n"
		"  --encoding NAME       Of comments that come out garbled: GBK, CP932...\n"
		"  --address ADDRESS, --bus BUS\n"
		"                        Which device is the sensor\n"
		"  --address-bits 8|16, --value-bits 8|16|32, --radix 10|16, --family NAME\n"
		"\n"
		"What you know of the sensor:\n"
		"  --model NAME, --compatible STRING, --code SRGGB10_1X10, --size 1920x1080,\n"
		"  --frame-rate 30, --clock 24MHz, --lanes 2, --link-frequency 456MHz\n"
		"\n"
		"Examples:\n"
		"  camsensorctl import --list --table main settings.ini\n"
		"  camsensorctl import --model x100 --clock 24MHz -o x100.conf x100_tables.h\n"
		"\n"
		"See camsensorctl-import(1).\n",
	.run = run_import,
};
