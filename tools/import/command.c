// SPDX-License-Identifier: GPL-2.0-only
/* camsensorctl import: chooses the tables, reports what was not read, and prints the result. */
#include <search.h>
#include <strings.h>

#include "base/suggest.h"
#include "commands.h"
#include "import/command-options.h"
#include "import/draft-stages.h"
#include "import/scan.h"

#define CHOICES_MAX 256
/* More than anyone would read, in a description's heading. The steps have them all. */
#define TODOS_MAX 500
#define UNREAD_LINES "tables: lines that could not be read are missing from them"

struct report {
	struct import *import;
	json_object *remarks; /* for --json */
	void *seen; /* the texts of assumptions */
	struct name_set assumptions;
	size_t n_errors;
};

static void choice_add(struct import *import, struct table_set *choice, struct table *table)
{
	for (size_t i = 0; i < choice->count; i++)
		if (choice->list[i] == table)
			return;
	POOL_APPEND(&import->pool, choice->list, choice->count, table);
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
			struct table_set *choice)
{
	char *names[CHOICES_MAX] = { pool_strdup(&import->pool, list) };
	size_t count = find_table(import, list) ? 1 : scan_split(names[0], ",", names, CHOICES_MAX);

	if (!count || count > CHOICES_MAX)
		return cli_usage(cli, "name from 1 to %d tables", CHOICES_MAX);
	for (size_t i = 0; i < count; i++) {
		struct suggestion suggestion = { .word = names[i] };
		struct table *table = find_table(import, names[i]);

		if (table) {
			/* The user knows better than the driver's code what it is for. */
			if (table->role == TABLE_PART || table->role == TABLE_SPARE)
				table->role = TABLE_UNSORTED;
			choice_add(import, choice, table);
			continue;
		}
		for (size_t t = 0; t < import->n_tables; t++)
			suggestion_offer(&suggestion, import->tables[t]->name);
		if (suggestion.best)
			return cli_fail(cli, EXIT_FAILED,
					"there is no table '%s'; did you mean '%s'?", names[i],
					suggestion.best);
		return cli_fail(cli, EXIT_FAILED, "there is no table '%s'; --tables lists them",
				names[i]);
	}
	return EXIT_OK;
}

static void say(struct report *report, const char *file, unsigned int line, enum step_kind kind,
		const char *text)
{
	const char *label = "";
	struct error message;
	json_object *remark;

	if (kind == STEP_NOTICE)
		label = "note: ";
	else if (kind == STEP_ASSUMPTION)
		label = "assumption: ";
	error_format_at(&message, file, line, "%s%s", label, text);
	fprintf(stderr, "%s\n", message.text);
	if (!report->remarks)
		return;

	remark = json_wrap("file", json_text(file));
	json_set_int(remark, "line", line);
	json_set_bool(remark, "error", kind == STEP_ERROR);
	json_set_bool(remark, "assumption", kind == STEP_ASSUMPTION);
	json_set_string(remark, "text", text);
	json_append(report->remarks, remark);
}

/* The one called "main", or the only one that is not a whole mode. */
static struct table *find_table_to_list(const struct import *import)
{
	struct table *table = find_table(import, TABLE_MAIN);
	size_t count = 0;

	if (table)
		return table;
	for (size_t i = 0; i < import->n_tables; i++) {
		if (import->tables[i]->role != TABLE_START &&
		    import->tables[i]->role != TABLE_MODE) {
			table = import->tables[i];
			count++;
		}
	}
	return count == 1 ? table : NULL;
}

static int choose(struct cli *cli, struct report *report, const struct import_arguments *a,
		  struct table_set *choice)
{
	struct import *import = report->import;
	struct table *table;

	if (a->table)
		return choose_named(cli, import, a->table, choice);
	if (!a->list || import->n_tables == 1) {
		for (size_t i = 0; i < import->n_tables; i++)
			if (import->tables[i]->role != TABLE_PART || import->n_tables == 1)
				choice_add(import, choice, import->tables[i]);
		return EXIT_OK;
	}

	table = find_table_to_list(import);
	if (!table)
		return cli_fail(cli, EXIT_FAILED,
				"there are %zu tables; --tables lists them, and --table picks one",
				import->n_tables);
	say(report, table->file, 0, STEP_NOTICE,
	    pool_printf(&import->pool, "this is '%s', one of %zu tables (--tables, --table)",
			table->name, import->n_tables));
	table->role = TABLE_UNSORTED;
	choice_add(import, choice, table);
	return EXIT_OK;
}

static int compare_texts(const void *a, const void *b)
{
	return strcmp(a, b);
}

static bool is_new(struct report *report, const char *text)
{
	return !tfind(text, &report->seen, compare_texts) &&
	       tsearch(text, &report->seen, compare_texts);
}

/* Every mode that runs the same code meets the same doubts, which are said once. */
static void report_step(struct report *report, const struct step *step)
{
	struct import *import = report->import;
	const char *path = import->paths.list[step->path], *text = step->text;

	if (step->kind == STEP_ERROR) {
		if (!is_new(report,
			    pool_printf(&import->pool, "%u:%u:%s", step->path, step->line, text)))
			return;
		report->n_errors++;
	} else if (step->kind == STEP_ASSUMPTION) {
		if (!is_new(report, text))
			return;
		if (step->line)
			text = pool_printf(&import->pool, "line %u: %s", step->line, text);
		if (report->assumptions.count < TODOS_MAX)
			POOL_APPEND(&import->pool, report->assumptions.list,
				    report->assumptions.count, text);
	} else if (step->kind != STEP_NOTICE) {
		return;
	}
	say(report, path, step->line, step->kind, step->text);
}

/* What no mode runs cannot make one wrong. Its remarks stay among its steps. */
static void report_tables(struct report *report, struct table *const *tables, size_t count)
{
	for (size_t t = 0; t < count; t++)
		for (size_t i = 0; i < tables[t]->n_steps && tables[t]->role != TABLE_SPARE; i++)
			report_step(report, &tables[t]->steps[i]);
}

static void keep_text(void *text)
{
}

static void report_clear(struct report *report)
{
	tdestroy(report->seen, keep_text);
	json_object_put(report->remarks);
}

static void print_tables(const struct cli *cli, const struct import *import)
{
	json_object *list = json_object_new_array();

	cli_print_styled(cli, STYLE_HEADING, "NUMBER   LINE WRITES ERRORS NAME\n");
	for (size_t i = 0; i < import->n_tables; i++) {
		const struct table *table = import->tables[i];
		size_t writes = table_count_writes(table);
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

static void print_result(struct cli *cli, const struct report *report, const char *key,
			 const char *text, json_object *todo)
{
	json_object *result = json_wrap(key, json_text(cli->json ? text : ""));

	json_set(result, "remarks", json_object_get(report->remarks));
	json_set(result, "todo", todo);
	cli_print_json(cli, result);
}

static int list(struct cli *cli, const struct report *report, const struct table_set *choice)
{
	json_object *todo;
	_cleanup_free_ char *text = NULL;
	size_t size;
	FILE *out = cli->json ? open_memstream(&text, &size) : stdout;

	for (size_t i = 0; out && i < choice->count; i++)
		table_list(choice->list[i], out);
	if (!cli->json)
		return EXIT_OK;
	if (!out || fclose(out) != 0)
		return cli_fail(cli, EXIT_FAILED, "out of memory");

	todo = json_object_new_array();
	if (report->n_errors)
		json_append(todo, json_text(UNREAD_LINES));
	print_result(cli, report, "listing", text, todo);
	return EXIT_OK;
}

static int describe(struct cli *cli, struct report *report, const struct import_arguments *a,
		    const struct table_set *choice)
{
	struct import *import = report->import;
	_cleanup_free_ char *text = NULL;
	struct draft draft;
	struct error error;
	json_object *todo;

	if (draft_build(&draft, import, &a->draft, choice, &report->assumptions, &error) < 0)
		return cli_fail(cli, EXIT_FAILED, "%s", error.text);
	if (report->n_errors)
		draft_gap(&draft, UNREAD_LINES);
	text = draft_text(&draft);
	if (!text)
		return cli_fail(cli, EXIT_FAILED, "out of memory");

	if (a->output && save(cli, a->output, text))
		return EXIT_FAILED;
	if (!a->output && !cli->json)
		fputs(text, stdout);

	todo = json_object_new_array();
	for (size_t i = 0; i < draft.assumptions.count; i++) {
		const char *assumption = draft.assumptions.list[i];

		if (i >= draft.n_inherited)
			say(report, import->files[0]->file, 0, STEP_ASSUMPTION, assumption);
		json_append(todo, json_text(pool_printf(&import->pool, "assumed: %s", assumption)));
	}
	for (size_t i = 0; i < draft.gaps.count; i++) {
		fprintf(stderr, "TODO %s\n", draft.gaps.list[i]);
		json_append(todo, json_text(draft.gaps.list[i]));
	}
	print_result(cli, report, "description", text, todo);
	return EXIT_OK;
}

static int run_import(struct cli *cli, int argc, char **argv)
{
	_cleanup_(import_clear) struct import import = {};
	_cleanup_(report_clear) struct report report = { &import };
	struct import_arguments a = {};
	struct table_set choice = {};
	struct error error;

	if (import_parse_arguments(cli, &argc, argv, &import, &a))
		return EXIT_USAGE;
	for (int i = 1; i < argc; i++)
		if (import_read_file(&import, argv[i], &error) < 0)
			return cli_fail(cli, EXIT_FAILED, "%s", error.text);

	if (cli->json)
		report.remarks = json_object_new_array();
	report_tables(&report, import.files, import.n_files);
	if (!import.n_tables)
		return cli_fail(cli, EXIT_FAILED, "nothing was imported");
	if (a.tables) {
		print_tables(cli, &import);
		return report.n_errors ? EXIT_FAILED : EXIT_OK;
	}

	if (a.common && choose_named(cli, &import, a.common, &a.draft.commons))
		return EXIT_FAILED;
	for (size_t i = 0; i < a.draft.commons.count; i++)
		choice_add(&import, &choice, a.draft.commons.list[i]);
	if (choose(cli, &report, &a, &choice))
		return EXIT_FAILED;

	report_tables(&report, choice.list, choice.count);
	if (report.n_errors && !a.keep_going)
		return cli_fail(
			cli, EXIT_FAILED,
			"nothing was imported, as %zu line%s could not be read; see --table and --keep-going",
			report.n_errors, report.n_errors == 1 ? "" : "s");
	return a.list ? list(cli, &report, &choice) : describe(cli, &report, &a, &choice);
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
		"  --type NAME           c, omnivision, devware, arducam, csv, script, ftrace,\n"
		"                        saleae, sigrok or tegra\n"
		"  --encoding NAME       Of comments that come out garbled: GBK, CP932...\n"
		"  --address ADDRESS, --i2c-bus BUS\n"
		"                        Which device is the sensor\n"
		"  --address-bits 8|16, --value-bits 8|16|32, --radix 10|16, --family NAME\n"
		"\n"
		"For C:\n"
		"  -D NAME[=VALUE]       Define a macro\n"
		"  -I FOLDER             Look for headers here too\n"
		"  --assume NAME=VALUE   A variable that the driver sets while it runs\n"
		"  --delay-marker ADDRESS|none, --end-marker ADDRESS|none, --delay-unit ms|us\n"
		"\n"
		"What you know of the sensor:\n"
		"  --model NAME, --compatible STRING, --format SRGGB10_1X10, --size 1920x1080,\n"
		"  --frame-rate 30, --clock 24MHz, --lanes 2, --link-frequency 456MHz\n"
		"\n"
		"Examples:\n"
		"  camsensorctl import --list --table main settings.ini\n"
		"  camsensorctl import --model x100 --clock 24MHz -o x100.conf x100_tables.h\n"
		"\n"
		"See camsensorctl-import(1).\n",
	.run = run_import,
};
