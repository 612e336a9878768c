// SPDX-License-Identifier: GPL-2.0-only
/*
 * check: finds what the daemon would refuse, and what it would run wrongly, before it has to. A
 * camera file is tried with each description that it names, on the board that it describes.
 */
#include <inttypes.h>

#include "engine/check.h"

#include "board/resolve.h"
#include "cli/machine.h"
#include "cli/offline.h"
#include "commands.h"
#include "conf/conf-dir.h"

struct checker {
	struct cli *cli;
	json_object *findings, *files;
	bool strict;
	bool brief; /* of each file, print only the verdict */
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

static json_object *names_json(const char *const *names)
{
	json_object *array = json_object_new_array();

	for (; *names; names++)
		json_append(array, json_text(*names));
	return array;
}

static json_object *side_json(const char *const *registers, const char *const *limits,
			      bool bandwidth)
{
	json_object *json = json_wrap("registers", names_json(registers));

	json_set(json, "limits", names_json(limits));
	json_set_bool(json, "bandwidth", bandwidth);
	return json;
}

static void add_coverage(json_object *file, const struct check_coverage *coverage)
{
	json_set_int(file, "boards", (int64_t)coverage->n_boards);
	json_set_int(file, "modes", (int64_t)coverage->n_modes);
	json_set(file, "verified",
		 side_json(coverage->observed, coverage->limited,
			   coverage->bandwidth_checked && !coverage->bandwidth_unknown));
	json_set(file, "not_verified",
		 side_json(coverage->unobserved, coverage->unlimited, coverage->bandwidth_unknown));
}

static void print_names(struct cli *cli, const char *before, json_object *names, const char *after)
{
	size_t count = json_object_array_length(names);

	if (count == 0)
		return;
	cli_print(cli, "  %s", before);
	for (size_t i = 0; i < count; i++)
		cli_print(cli, "%s %s", i ? "," : "", json_item_string(names, i));
	cli_print(cli, "%s\n", after);
}

static const char *plural(int64_t count)
{
	return count == 1 ? "" : "s";
}

static void print_coverage(struct cli *cli, json_object *file)
{
	json_object *verified = json_get(file, "verified");
	json_object *open = json_get(file, "not_verified");
	int64_t modes = json_int(file, "modes"), boards = json_int(file, "boards");

	if (modes == 0)
		return;
	cli_print(cli, "  ran: %" PRId64 " mode%s on %" PRId64 " board%s, without a chip\n", modes,
		  plural(modes), boards, plural(boards));

	print_names(cli, "verified: the registers give", json_get(verified, "registers"), "");
	print_names(cli, "verified: the chip's limits on", json_get(verified, "limits"), "");
	if (json_bool(verified, "bandwidth"))
		cli_print(cli, "  verified: the link's bandwidth\n");

	print_names(cli, "not verified: whether the registers give", json_get(open, "registers"),
		    " (add them to 'observe')");
	print_names(cli, "not verified: the chip's limits on", json_get(open, "limits"),
		    " (add them to 'limits')");
	if (json_bool(open, "bandwidth"))
		cli_print(cli, "  not verified: the link's bandwidth (it needs lanes, a link "
			       "frequency, pixel_rate and line_length)\n");
}

/* "ok" is kept for a file with no finding at all. */
static void print_verdict(struct cli *cli, const char *name, bool passed, unsigned int errors,
			  unsigned int warnings)
{
	cli_print(cli, "%s: ", name);
	if (errors > 0)
		cli_print(cli, "failed, with %u error%s\n", errors, plural(errors));
	else if (warnings > 0)
		cli_print(cli, "%s, with %u warning%s\n", passed ? "passed" : "failed", warnings,
			  plural(warnings));
	else
		cli_print_styled(cli, STYLE_GOOD, "ok\n");
}

static void check_description(struct checker *checker, const char *name, bool is_path,
			      json_object *file)
{
	_cleanup_(catalogue_item_unrefp) struct catalogue_item *item = NULL;
	struct catalogue *catalogue = checker->cli->catalogue;
	struct check_coverage coverage;
	struct error error;
	int r;

	if (is_path)
		r = catalogue_load_file(catalogue, name, &item, &error);
	else
		r = catalogue_get(catalogue, name, &item, &error);
	if (r < 0) {
		report(checker, false, &error);
		return;
	}

	description_lint(item->description, report, checker);
	if (description_check(item->description, report, checker, &coverage) < 0)
		report(checker, false, &(struct error){ "out of memory" });
	else
		add_coverage(file, &coverage);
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
	unsigned int errors = checker->n_errors, warnings = checker->n_warnings;
	json_object *file = json_wrap("name", json_text(name));
	struct error error;
	bool passed;

	if (!cli_is_path(name) && access(name, F_OK) < 0)
		check_description(checker, name, false, file);
	else if (conf_load_file(name, &conf, &error) < 0)
		report(checker, false, &error);
	else if (target == TARGET_ANY ? offline_is_camera_file(conf) : target == TARGET_CAMERA)
		check_camera(checker, conf);
	else
		check_description(checker, name, true, file);

	errors = checker->n_errors - errors;
	warnings = checker->n_warnings - warnings;
	passed = errors == 0 && !(checker->strict && warnings > 0);
	json_set_bool(file, "ok", passed);

	print_verdict(checker->cli, name, passed, errors, warnings);
	if (errors == 0 && !checker->brief)
		print_coverage(checker->cli, file);
	json_append(checker->files, file);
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
	bool ok;
	int status;

	status = cli_parse_options(cli, &argc, argv,
				   CLI_OPTIONS({ "strict", .flag = &checker.strict }));
	if (!status)
		status = cli_open_catalogue(cli);
	if (status)
		return status;

	checker.files = json_add_array(result, "files");
	machine_find_stubs(cli, &checker.machine);
	for (int i = 1; i < argc; i++) {
		/* Files that are named may be alternatives, so they do not clash. */
		check(&checker, argv[i], TARGET_ANY);
		machine_forget_files(&checker.machine);
	}
	if (argc == 1) {
		checker.brief = true;
		count += check_directory(&checker, cli->data_dir, TARGET_DESCRIPTION);
		checker.brief = false;
		count += check_directory(&checker, cli->config_dir, TARGET_DESCRIPTION);
		count += check_directory(&checker, cli->config_dir, TARGET_CAMERA);
	}
	machine_clear(&checker.machine);
	if (argc == 1 && count == 0)
		return cli_fail(cli, EXIT_FAILED, "there are no files in %s or %s", cli->data_dir,
				cli->config_dir);

	ok = checker.n_errors == 0 && !(checker.strict && checker.n_warnings > 0);
	json_set_bool(result, "ok", ok);
	cli_print_json(cli, TAKE_PTR(result));
	return ok ? EXIT_OK : EXIT_FAILED;
}

const struct command command_check = {
	"check",
	"[--strict] [FILE|MODEL...]",
	"Check descriptions and camera files",
	"Each mistake is printed as FILE:LINE: cause. A description is run in every mode, and what it\n"
	"declares is compared with its registers, its chip's limits and its link. What could not be\n"
	"verified is listed too. With no argument, all installed files are checked, and the camera\n"
	"files against each other.\n\n"
	"  --strict  Fail on warnings too\n",
	run_check,
};
