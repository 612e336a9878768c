// SPDX-License-Identifier: GPL-2.0-only
/*
 * camsensorctl doctor. The daemon examines the cameras that it serves. What it has refused, and
 * everything when it is not running, is examined here with the same code.
 */
#include "bringup/doctor-frames.h"
#include "bringup/doctor-local.h"
#include "cli/client.h"
#include "commands.h"
#include "doctor/host.h"

struct visit {
	struct cli *cli;
	const char *wanted; /* a camera's name or device; NULL for all */
	const char *path; /* or a camera file */
	bool has_daemon;
	bool no_frames;
	json_object *served; /* the daemon's cameras */
	json_object *results;
	bool healthy;
};

static void show(struct visit *visit, const char *name, const struct doctor_report *report)
{
	json_object *result = json_wrap("name", json_text(name));
	json_object *steps = json_add_array(result, "steps");
	const struct cli *cli = visit->cli;

	cli_print_styled(cli, STYLE_HEADING, "%s%s%s", json_count(visit->results) ? "\n" : "", name,
			 *name ? ":\n" : "");
	for (const struct doctor_step *step = report->steps; step < report->steps + report->n_steps;
	     step++) {
		json_object *item = json_wrap("passed", json_object_new_boolean(step->passed));

		json_set_string(item, "text", step->text);
		json_append(steps, item);
		cli_print_styled(cli, step->passed ? STYLE_GOOD : STYLE_BAD, "  %-6s",
				 step->passed ? "ok" : "FAIL");
		cli_print(cli, "%s\n", step->text);
	}

	if (*report->cause) {
		cli_print_styled(cli, STYLE_BAD, "Likely cause: %s\n", report->cause);
		cli_print(cli, "%s\n", report->advice.text);
		visit->healthy = false;
	} else {
		cli_print_styled(cli, STYLE_GOOD, "No fault found.\n");
	}

	json_set_string(result, "cause", report->cause);
	json_set_string(result, "advice", report->advice.text);
	json_append(visit->results, result);
}

static int ask_daemon(struct visit *visit, json_object *properties)
{
	_cleanup_remote_ struct remote camera = { visit->cli,
						  strdup(json_string(properties, "Path")) };
	_cleanup_message_ sd_bus_message *reply = NULL;
	_cleanup_json_ json_object *steps = NULL;
	struct doctor_report report = { .cause = "" };
	const char *cause, *advice;
	int status;

	if (!camera.path)
		return cli_fail(visit->cli, EXIT_FAILED, "out of memory");
	status = remote_call(&camera, "Diagnose", &reply, "");
	status = status ?: client_read(visit->cli, reply, &steps);
	status = status ?:
			  client_check_reply(visit->cli,
					     sd_bus_message_read(reply, "ss", &cause, &advice));
	if (status)
		return status;

	for (size_t i = 0; i < json_count(steps); i++)
		doctor_note(&report, json_object_get_boolean(json_item(json_item(steps, i), 0)),
			    "%s", json_item_string(json_item(steps, i), 1));
	doctor_conclude(&report, cause, "%s", advice);
	if (!*cause && !visit->no_frames) {
		/* The sensor may have been found only just now. */
		status = remote_refresh(&camera);
		if (status)
			return status;
		doctor_examine_frames(visit->cli, camera.properties, &report);
	}
	show(visit, json_string(properties, "Name"), &report);
	return EXIT_OK;
}

static void note_daemon(const struct visit *visit, struct doctor_report *report)
{
	if (visit->has_daemon) {
		doctor_note(report, false, "camsensord does not serve this camera");
		doctor_conclude(
			report, "not-loaded",
			"Put the file in %s/conf.d and run camsensorctl reload, which says what it "
			"refuses. To test it where it is, stop camsensord and try again.",
			visit->cli->config_dir);
		return;
	}
	doctor_note(report, false, "camsensord is not running");
	doctor_conclude(report, "no-daemon", "Run %s.",
			visit->cli->user ? "camsensord --user" : "systemctl start camsensord");
}

static bool is_wanted(const struct visit *visit, const char *name, const char *device,
		      const char *path)
{
	_cleanup_free_ char *a = NULL, *b = NULL;

	if (!visit->path)
		return !visit->wanted || streq(visit->wanted, name) || streq(visit->wanted, device);
	a = realpath(visit->path, NULL);
	b = realpath(path, NULL);
	return streq(visit->path, path) || (a && b && streq(a, b));
}

static bool is_served(const struct visit *visit, const struct target *target)
{
	if (json_find(visit->served, "Name", target->file.name))
		return true;
	return !*target->file.path && json_find(visit->served, "Stub", target->stub.node);
}

static int visit_served(struct visit *visit)
{
	int status = client_list(visit->cli, &visit->served);

	for (size_t i = 0; !status && i < json_count(visit->served); i++) {
		json_object *camera = json_item(visit->served, i);

		if (is_wanted(visit, json_string(camera, "Name"), json_string(camera, "Device"),
			      json_string(camera, "CameraFile")))
			status = ask_daemon(visit, camera);
	}
	return status;
}

static int visit_others(struct visit *visit)
{
	_cleanup_(targets_clear) struct targets targets = {};
	struct doctor_report report;
	int status;

	status = cli_open_catalogue(visit->cli) ?: targets_find(visit->cli, visit->path, &targets);
	for (size_t i = 0; !status && i < targets.count; i++) {
		const struct target *target = &targets.items[i];

		if (!is_wanted(visit, target->file.name, target->device, target->file.path) ||
		    (!visit->path && is_served(visit, target)))
			continue;
		target_examine(visit->cli, target, visit->has_daemon, &report);
		note_daemon(visit, &report);
		show(visit, target->file.name, &report);
	}
	return status;
}

static bool was_shown(const struct visit *visit, const char *text)
{
	for (size_t i = 0; i < json_count(visit->results); i++) {
		json_object *steps = json_get(json_item(visit->results, i), "steps");

		for (size_t j = 0; j < json_count(steps); j++) {
			const char *shown = json_string(json_item(steps, j), "text");

			if (!strncmp(shown, text, DOCTOR_TEXT_SIZE - 1))
				return true;
		}
	}
	return false;
}

/* A camera runs on with its last good files, and so has not told of a broken edit. */
static int visit_errors(struct visit *visit)
{
	_cleanup_json_ json_object *errors = NULL;
	struct doctor_report report = { .cause = "" };
	int status = client_errors(visit->cli, &errors);
	struct error error;

	for (size_t i = 0; i < json_count(errors); i++) {
		error_format(&error, "%s", json_item_string(errors, i));
		if (!was_shown(visit, error.text))
			doctor_refuse(&report, &error);
	}
	if (report.n_steps)
		show(visit, "", &report);
	return status;
}

static void visit_host(struct visit *visit)
{
	struct doctor_report report = { .cause = "" };

	doctor_examine_host("", visit->cli->catalogue, &report);
	if (report.n_steps)
		show(visit, "this machine", &report);
}

static void show_nothing_found(struct visit *visit)
{
	struct doctor_report report = { .cause = "" };
	bool loaded = host_has_stub_loaded("");

	doctor_note(&report, false, "there is no camera file in %s/conf.d", visit->cli->config_dir);
	if (!visit->cli->user)
		doctor_note(&report, false, "the module camsensor-stub is %s",
			    loaded ? "loaded, but bound to no device" : "not loaded");
	if (!visit->has_daemon && visit->cli->user)
		note_daemon(visit, &report);
	doctor_conclude(
		&report, "no-stub",
		"If the board's firmware describes the sensor, run camsensorctl adopt and reboot. If "
		"not, add a node with the compatible string \"camsensor,stub\", as the shipped "
		"overlays do, or write a camera file: see camsensor-camera(5).");
	show(visit, "", &report);
}

static int doctor(struct cli *cli, int argc, char **argv)
{
	struct visit visit = { .cli = cli, .healthy = true };
	int status = cli_parse_options(cli, &argc, argv,
				       CLI_OPTIONS({ "no-frames", .flag = &visit.no_frames }));

	if (status)
		return status;
	if (argc > 2)
		return cli_usage(cli, "too many arguments");
	if (argc == 2 && cli_is_path(argv[1]))
		visit.path = argv[1];
	else
		visit.wanted = argv[1];

	visit.results = json_object_new_array();
	visit.has_daemon = client_daemon_is_running(cli);
	if (visit.has_daemon)
		status = visit_served(&visit);
	if (!status && (argc == 1 || !json_count(visit.results)))
		status = visit_others(&visit);
	if (!status && argc == 1 && visit.has_daemon)
		status = visit_errors(&visit);
	if (!status && argc == 1 && !cli->user)
		visit_host(&visit);
	json_object_put(visit.served);

	if (!status && !json_count(visit.results) && visit.wanted)
		status = cli_fail(cli, EXIT_FAILED,
				  "there is no camera, camera file or stub named '%s'",
				  visit.wanted);
	if (status) {
		json_object_put(visit.results);
		return status;
	}

	if (!json_count(visit.results))
		show_nothing_found(&visit);
	cli_print_json(cli, json_wrap("cameras", visit.results));
	return visit.healthy ? EXIT_OK : EXIT_FAILED;
}

const struct command command_doctor = {
	.name = "doctor",
	.arguments = "[--no-frames] [CAMERA | FILE]",
	.summary = "Find out why a sensor does not answer or stream",
	.help = "Steps through power-up, shows each rail, line and clock, and tries the id and a start.\n"
		"Then it captures frames, and looks at their size, rate and brightness. It names the likely\n"
		"cause of a failure. A sensor that is in use is only looked at. With no argument, it\n"
		"examines every camera file and every stub. It needs root, and the daemon only for frames.\n\n"
		"  --no-frames  Leave the receiver alone\n",
	.run = doctor,
};
