// SPDX-License-Identifier: GPL-2.0-only
/*
 * check: finds what the daemon would refuse, and what it would run wrongly, before it has to. A
 * camera file is tried with each description that it names, on the board that it describes.
 */
#include "engine/check.h"

#include "base/text.h"
#include "cli/offline.h"
#include "commands.h"
#include "conf/conf-dir.h"

struct checker {
	struct cli *cli;
	json_object *findings;
	unsigned int n_errors, n_warnings;
	/* The good camera files of the configuration directory, which must not clash. */
	struct camera_file *cameras;
	size_t n_cameras;
};

/* Splits "FILE:LINE: cause" for scripts and editors. */
static json_object *finding_json(bool warning, const char *message)
{
	json_object *finding = json_wrap("severity", json_text(warning ? "warning" : "error"));

	json_set_string(finding, "message", message);
	for (const char *colon = message; (colon = strchr(colon, ':')); colon++) {
		size_t digits = strspn(colon + 1, "0123456789");

		if (digits == 0 || colon[1 + digits] != ':')
			continue;
		json_set(finding, "file",
			 json_object_new_string_len(message, (int)(colon - message)));
		json_set_int(finding, "line", strtol(colon + 1, NULL, 10));
		break;
	}
	return finding;
}

static void report(void *userdata, bool warning, const char *text)
{
	struct checker *checker = userdata;
	struct error message;

	error_format(&message, "%s", text);
	text_make_printable(message.text);
	checker->n_warnings += warning;
	checker->n_errors += !warning;
	json_append(checker->findings, finding_json(warning, message.text));

	fflush(stdout);
	if (!checker->cli->json)
		fprintf(stderr, "%s%s\n", message.text, warning ? " [warning]" : "");
}

static void report_at(struct checker *checker, bool warning, const struct camera_file *file,
		      unsigned int line, struct error *error)
{
	error_prepend(error, "%s:%u: ", file->path, line ?: 1);
	report(checker, warning, error->text);
}

static void check_description(struct checker *checker, const char *name, bool is_path)
{
	_cleanup_(catalogue_item_unrefp) struct catalogue_item *item = NULL;
	struct catalogue *catalogue = checker->cli->catalogue;
	struct error error;

	if ((is_path ? catalogue_load_file(catalogue, name, &item, &error) :
		       catalogue_get(catalogue, name, &item, &error)) < 0)
		report(checker, false, error.text);
	else if (description_check(item->description, report, checker) < 0)
		report(checker, false, "out of memory");
}

/* One of a camera's chips, as the daemon would set it up. */
struct chip {
	struct catalogue_item *item;
	struct sensor *sensor;
};

static void chip_clear(struct chip *chip)
{
	sensor_free(chip->sensor);
	catalogue_item_unref(chip->item);
}

/* The line of the first setting that, added to those before it, the description cannot serve. */
static unsigned int refused_line(const struct description *description,
				 const struct sensor_board *board, const struct camera_lines *lines)
{
	const unsigned int line[] = { 0, lines->bus_type, lines->clock, lines->lanes,
				      lines->link_frequencies };
	struct sensor_board part = *board;

	for (size_t n = 0; n < ARRAY_SIZE(line); n++) {
		_cleanup_(sensor_freep) struct sensor *sensor = NULL;

		part.bus = n >= 1 ? board->bus : SENSOR_BUS_ANY;
		part.clock_hz = n >= 2 ? board->clock_hz : 0;
		part.lanes = n >= 3 ? board->lanes : 0;
		part.n_link_frequencies = n >= 4 ? board->n_link_frequencies : 0;
		if (sensor_new(description, &part, NULL, NULL, &sensor, NULL) < 0)
			return line[n];
	}
	return 0;
}

static bool open_chip(struct checker *checker, const struct camera_file *file, const char *model,
		      unsigned int line, enum description_kind kind, struct chip *chip)
{
	static const char *const kinds[] = { "sensor", "lens", "flash" };

	struct sensor_board board =
		kind == DESCRIPTION_SENSOR ? file->board : (struct sensor_board){};
	const struct description *description;
	struct error error;

	if (catalogue_get(checker->cli->catalogue, model, &chip->item, &error) < 0) {
		report_at(checker, false, file, line, &error);
		return false;
	}
	description = chip->item->description;
	if (description->kind != kind) {
		error_format(&error, "%s is a %s, not a %s", model, kinds[description->kind],
			     kinds[kind]);
		report_at(checker, false, file, line, &error);
		return false;
	}

	string_copy(board.compatible, sizeof(board.compatible),
		    catalogue_variant(description, model));
	if (sensor_new(description, &board, NULL, NULL, &chip->sensor, &error) < 0) {
		report_at(checker, false, file,
			  refused_line(description, &board, &file->lines) ?: line, &error);
		return false;
	}
	if (camera_file_allows(file, description, &error) < 0 ||
	    camera_file_apply(file, chip->sensor, &error) < 0)
		report(checker, false, error.text);
	return true;
}

static void check_address(struct checker *checker, const struct camera_file *file,
			  const struct camera_chip *wiring, uint16_t address,
			  const struct chip *chip)
{
	struct error hint;

	if (chip->item && camera_address_hint(address, chip->item->description, &hint))
		report_at(checker, true, file, wiring->address_line ?: file->lines.model, &hint);
}

static void check_candidates(struct checker *checker, const struct camera_file *file,
			     struct sensor *lens, struct sensor *flash)
{
	for (size_t i = 0; i < file->n_candidates; i++) {
		const struct camera_candidate *candidate = &file->candidates[i];
		_cleanup_(chip_clear) struct chip chip = {};
		struct error error;

		if (!open_chip(checker, file, candidate->model, candidate->line, DESCRIPTION_SENSOR,
			       &chip))
			continue;
		check_address(checker, file, &file->sensor,
			      camera_file_address(file, candidate, chip.item->description), &chip);
		if (camera_file_check_controls(
			    file, (struct sensor *[]){ chip.sensor, lens, flash }, 3, &error) < 0)
			report(checker, false, error.text);
	}
}

static void check_clashes(struct checker *checker, const struct camera_file *file)
{
	struct error error;

	for (size_t i = 0; i < checker->n_cameras; i++)
		if (camera_file_conflict(file, &checker->cameras[i], &error) < 0)
			report(checker, false, error.text);
	checker->cameras[checker->n_cameras++] = *file;
}

static void check_camera(struct checker *checker, const struct conf *conf)
{
	_cleanup_(chip_clear) struct chip lens = {}, flash = {};
	struct camera_file file;
	struct error error;

	if (camera_file_parse(conf, &file, &error) < 0) {
		report(checker, false, error.text);
		return;
	}
	if (file.lens.model[0])
		open_chip(checker, &file, file.lens.model, file.lens.line, DESCRIPTION_LENS, &lens);
	if (file.flash.model[0])
		open_chip(checker, &file, file.flash.model, file.flash.line, DESCRIPTION_FLASH,
			  &flash);
	check_address(checker, &file, &file.lens, file.lens.address, &lens);
	check_address(checker, &file, &file.flash, file.flash.address, &flash);
	check_candidates(checker, &file, lens.sensor, flash.sensor);
	if (checker->cameras)
		check_clashes(checker, &file);
}

enum target {
	TARGET_ANY,
	TARGET_DESCRIPTION,
	TARGET_CAMERA,
};

static void check(struct checker *checker, const char *name, enum target target)
{
	_cleanup_(conf_freep) struct conf *conf = NULL;
	unsigned int errors_before = checker->n_errors;
	struct error error;

	if (!cli_is_path(name) && access(name, F_OK) < 0)
		check_description(checker, name, false);
	else if (conf_load_file(name, &conf, &error) < 0)
		report(checker, false, error.text);
	else if (target == TARGET_ANY ? offline_is_camera_file(conf) : target == TARGET_CAMERA)
		check_camera(checker, conf);
	else
		check_description(checker, name, true);

	if (checker->n_errors > errors_before)
		return;
	cli_print(checker->cli, "%s: ", name);
	cli_print_styled(checker->cli, STYLE_GOOD, "ok\n");
}

static size_t check_directory(struct checker *checker, const char *parent, enum target target)
{
	_cleanup_(conf_dir_clear) struct conf_dir dir = {};
	struct error error;

	if (conf_dir_list(parent, target == TARGET_CAMERA ? "conf.d" : "sensors", &dir, &error) < 0)
		report(checker, false, error.text);
	if (target == TARGET_CAMERA) {
		checker->cameras = calloc(dir.n_paths + 1, sizeof(*checker->cameras));
		if (!checker->cameras)
			report(checker, false, "out of memory");
	}
	for (size_t i = 0; i < dir.n_paths; i++)
		check(checker, dir.paths[i], target);
	free(TAKE_PTR(checker->cameras));
	return dir.n_paths;
}

static int run_check(struct cli *cli, int argc, char **argv)
{
	_cleanup_json_ json_object *result = json_wrap("findings", json_object_new_array());
	struct checker checker = { cli, json_get(result, "findings") };
	size_t count = 0;
	bool strict = false, ok;
	int status;

	status = cli_parse_options(cli, &argc, argv, CLI_OPTIONS({ "strict", .flag = &strict }));
	if (!status)
		status = cli_open_catalogue(cli);
	if (status)
		return status;

	for (int i = 1; i < argc; i++)
		check(&checker, argv[i], TARGET_ANY);
	if (argc == 1) {
		count += check_directory(&checker, cli->data_dir, TARGET_DESCRIPTION);
		count += check_directory(&checker, cli->config_dir, TARGET_DESCRIPTION);
		count += check_directory(&checker, cli->config_dir, TARGET_CAMERA);
		if (count == 0)
			return cli_fail(cli, EXIT_FAILED, "there are no files in %s or %s",
					cli->data_dir, cli->config_dir);
	}

	ok = checker.n_errors == 0 && !(strict && checker.n_warnings > 0);
	json_set_bool(result, "ok", ok);
	cli_print_json(cli, TAKE_PTR(result));
	return ok ? EXIT_OK : EXIT_FAILED;
}

const struct command command_check = {
	"check",
	"[--strict] [FILE|MODEL...]",
	"Check descriptions and camera files",
	"Each mistake is printed as FILE:LINE: cause. A description is run in every mode, and what it\n"
	"declares is compared with its tables, its PLL and its link. With no argument, all installed\n"
	"files are checked, and the camera files against each other.\n\n"
	"  --strict  Fail on warnings too\n",
	run_check,
};
