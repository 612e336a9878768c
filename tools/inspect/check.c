// SPDX-License-Identifier: GPL-2.0-only
/*
 * check: finds what the daemon would refuse, and what it would run wrongly, before it has to. A
 * camera file is tried with each description that it names, on the board that it describes.
 */
#include "engine/check.h"

#include "board/resolve.h"
#include "cli/machine.h"
#include "cli/offline.h"
#include "commands.h"
#include "conf/conf-dir.h"

struct checker {
	struct cli *cli;
	json_object *findings;
	unsigned int n_errors, n_warnings;
	struct machine machine;
};

static void report(void *userdata, bool warning, const struct error *finding)
{
	json_object *json = json_wrap("severity", json_text(warning ? "warning" : "error"));
	struct checker *checker = userdata;

	json_set_string(json, "message", finding->text);
	if (finding->file_length)
		json_set(json, "file",
			 json_object_new_string_len(finding->text, (int)finding->file_length));
	if (finding->line)
		json_set_int(json, "line", finding->line);
	json_append(checker->findings, json);
	checker->n_warnings += warning;
	checker->n_errors += !warning;

	fflush(stdout);
	if (!checker->cli->json)
		fprintf(stderr, "%s%s\n", finding->text, warning ? " [warning]" : "");
}

static void check_description(struct checker *checker, const char *name, bool is_path)
{
	_cleanup_(catalogue_item_unrefp) struct catalogue_item *item = NULL;
	struct catalogue *catalogue = checker->cli->catalogue;
	struct error error;

	if ((is_path ? catalogue_load_file(catalogue, name, &item, &error) :
		       catalogue_get(catalogue, name, &item, &error)) < 0)
		report(checker, false, &error);
	else if (description_check(item->description, report, checker) < 0)
		report(checker, false, &(struct error){ "out of memory" });
}

static void check_address(struct checker *checker, const struct camera_file *file,
			  const struct camera_chip *wiring, uint16_t address,
			  const struct catalogue_item *item)
{
	struct error hint;

	if (item && camera_address_hint(address, item->description, &hint)) {
		error_place(&hint, file->path, wiring->address_line ?: file->lines.model);
		report(checker, true, &hint);
	}
}

/* The daemon learns such a sensor's modes from the chip. Here a simulated chip stands in. */
static void check_settings(struct checker *checker, const struct camera_file *file,
			   const struct setup_candidate *candidate)
{
	_cleanup_(sensor_freep) struct sensor *sensor = NULL;
	struct error error;

	if (sensor_new(candidate->item->description, &candidate->board, NULL, NULL, &sensor,
		       &error) < 0 ||
	    camera_file_apply(file, sensor, &error) < 0) {
		error_append(&error, "; the real chip may differ");
		report(checker, true, &error);
	}
}

static void check_camera(struct checker *checker, const struct conf *conf)
{
	struct catalogue *catalogue = checker->cli->catalogue;
	_cleanup_(setup_freep) struct setup *setup = NULL;
	const struct camsensor_firmware *firmware = NULL;
	const struct machine_stub *stub;
	struct camera_file file;
	struct error error;

	if (camera_file_parse(conf, &file, &error) < 0 ||
	    machine_add_file(&checker->machine, catalogue, &file, &stub, &error) < 0) {
		report(checker, false, &error);
		return;
	}

	if (stub && stub->has_firmware)
		firmware = &stub->firmware;
	if (setup_new(&file, firmware, catalogue, &setup, &error) < 0) {
		/* The file may be for another machine, or for a stub that is yet to be loaded. */
		report(checker, error.cause == CAUSE_NO_MODEL, &error);
		return;
	}

	check_address(checker, &file, &file.lens, file.lens.address, setup->lens);
	check_address(checker, &file, &file.flash, file.flash.address, setup->flash);
	for (size_t i = 0; i < setup->n_candidates && setup->candidates[i].listed; i++) {
		const struct setup_candidate *candidate = &setup->candidates[i];

		check_address(checker, &file, &file.sensor, candidate->address, candidate->item);
		if (candidate->needs_chip)
			check_settings(checker, &file, candidate);
	}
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
		report(checker, false, &error);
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
		report(checker, false, &error);
	for (size_t i = 0; i < dir.n_paths; i++)
		check(checker, dir.paths[i], target);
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

	machine_find_stubs(cli, &checker.machine);
	for (int i = 1; i < argc; i++) {
		/* Files that are named may be alternatives, so they do not clash. */
		check(&checker, argv[i], TARGET_ANY);
		machine_forget_files(&checker.machine);
	}
	if (argc == 1) {
		count += check_directory(&checker, cli->data_dir, TARGET_DESCRIPTION);
		count += check_directory(&checker, cli->config_dir, TARGET_DESCRIPTION);
		count += check_directory(&checker, cli->config_dir, TARGET_CAMERA);
	}
	machine_clear(&checker.machine);
	if (argc == 1 && count == 0)
		return cli_fail(cli, EXIT_FAILED, "there are no files in %s or %s", cli->data_dir,
				cli->config_dir);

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
