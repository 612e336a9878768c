// SPDX-License-Identifier: GPL-2.0-only
/* get: a camera's controls, with their ranges and what they mean. */
#include "commands.h"
#include "cli/controls.h"

static void print_table_row(const struct remote *camera, const char *name, json_object *value)
{
	json_object *info = control_info(camera, name), *items = json_get(info, "items");
	const char *type = json_string(info, "type"), *text = json_object_get_string(value) ?: "";
	const struct cli *cli = camera->cli;
	struct figure buffer;

	cli_print(cli, "%-28s%11.11s%s", name, text, strlen(text) > 11 ? "..." : "");
	if (!streq(type, "string") && !streq(type, "button"))
		cli_print(cli, "%11s%11s%11s", json_string(info, "minimum"),
			  json_string(info, "maximum"), json_string(info, "default"));
	text = control_meaning(camera, name, value, &buffer);
	if (text)
		cli_print(cli, "  %s", text);
	if (json_int(info, "step") > 1 && !streq(type, "string"))
		cli_print(cli, "  step %s", json_string(info, "step"));
	if (streq(type, "button"))
		cli_print(cli, "  button");
	cli_print(cli, "%s\n", json_bool(info, "read_only") ? "  read-only" : "");

	for (size_t i = 0; json_count(items) > 1 && i < json_count(items); i++)
		cli_print(cli, "    %zu: %s\n", i, json_item_string(items, i));
}

static int get_all(struct remote *camera)
{
	_cleanup_json_ json_object *values = json_object_new_object();
	json_object *all = json_get(camera->properties, "ControlInfo");

	if (!all || json_object_object_length(all) == 0)
		return control_check_name(camera, "");

	cli_print_styled(camera->cli, STYLE_HEADING, "%-28s%11s%11s%11s%11s\n", "CONTROL", "VALUE",
			 "MIN", "MAX", "DEFAULT");
	json_object_object_foreach(all, name, info) {
		json_object *value = NULL;
		int status = EXIT_OK;

		/* One control that is closed to the caller must not hide the rest. */
		if (info && (!control_needs_reading(camera, name) || remote_is_allowed(camera)))
			status = control_read(camera, name, &value);
		if (status)
			return status;
		json_set(values, name, value);
		print_table_row(camera, name, value);
	}
	cli_print_json(camera->cli, controls_json(camera, values));
	return EXIT_OK;
}

static int run_get(struct cli *cli, int argc, char **argv)
{
	_cleanup_json_ json_object *values = json_object_new_object();
	_cleanup_remote_ struct remote camera = {};
	bool bare = false;
	int status;

	status = cli_parse_options(cli, &argc, argv, CLI_OPTIONS({ "value", .flag = &bare }));
	if (!status)
		status = remote_open(cli, &argc, argv, bare, MAX_SETTINGS, &camera);
	if (status)
		return status;
	if (argc == 1)
		return get_all(&camera);

	for (int i = 1; i < argc; i++) {
		const char *name = control_full_name(&camera, argv[i]);
		json_object *value = NULL;

		status = control_check_name(&camera, name);
		if (!status)
			status = control_read(&camera, name, &value);
		if (status)
			return status;
		json_set(values, name, value);
		if (bare)
			cli_print(cli, "%s\n", json_object_get_string(value) ?: "");
		else
			control_print(&camera, name, value);
	}
	cli_print_json(cli, controls_json(&camera, values));
	return EXIT_OK;
}

const struct command command_get = {
	"get",
	"[CAMERA] [--value] [CONTROL...]",
	"Show controls; with none named, all of them with their ranges",
	"--value prints the bare values, one a line.\n\n"
	"  camsensorctl get exposure frame_rate\n",
	run_get,
};
