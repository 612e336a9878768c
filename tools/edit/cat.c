// SPDX-License-Identifier: GPL-2.0-only
/* cat: the files that make up a description or a camera, in the order in which they apply. */
#include "base/text.h"
#include "cli/offline.h"
#include "commands.h"
#include "edit/lookup.h"

static int show_file(struct cli *cli, const char *path, json_object *files)
{
	_cleanup_free_ char *text = NULL;
	struct error error;
	json_object *item;
	size_t length;

	if (text_read_file(path, CONF_MAX_BYTES, &text, &error) < 0)
		return cli_fail(cli, EXIT_FAILED, "%s", error.text);
	length = strlen(text);

	cli_print_styled(cli, STYLE_HEADING, "%s# %s\n", json_count(files) ? "\n" : "", path);
	cli_print(cli, "%s%s", text, length && text[length - 1] != '\n' ? "\n" : "");
	item = json_wrap("path", json_text(path));
	json_set_string(item, "text", text);
	json_append(files, item);
	return EXIT_OK;
}

/* What can be found is shown even if the chain is broken, since that is when one looks. */
static int show_description(struct cli *cli, const char *name, json_object *files)
{
	_cleanup_json_ json_object *paths = NULL;
	struct error error;
	int r = lookup_description(cli, name, &paths, &error);

	for (size_t i = json_count(paths); i-- > 0;)
		if (show_file(cli, json_item_string(paths, i), files))
			return EXIT_FAILED;
	return r < 0 ? cli_fail(cli, EXIT_FAILED, "%s", error.text) : EXIT_OK;
}

static int show_camera_file(struct cli *cli, const char *path, json_object *files)
{
	struct camera_file file;
	struct error error;

	if (camera_file_load(path, &file, &error) < 0) {
		if (show_file(cli, path, files))
			return EXIT_FAILED;
		return cli_fail(cli, EXIT_FAILED, "%s", error.text);
	}
	for (size_t i = 0; i < file.n_candidates; i++)
		if (show_description(cli, file.candidates[i].model, files))
			return EXIT_FAILED;
	return show_file(cli, path, files);
}

static int show_path(struct cli *cli, const char *path, json_object *files)
{
	_cleanup_(conf_freep) struct conf *conf = NULL;

	if (conf_load_file(path, &conf, &(struct error){}) >= 0 && offline_is_camera_file(conf))
		return show_camera_file(cli, path, files);
	return show_description(cli, path, files);
}

static int show(struct cli *cli, const char *name, bool only_camera, json_object *files)
{
	_cleanup_json_ json_object *paths = NULL;
	struct found_camera camera;
	struct error error;

	if (cli_is_path(name))
		return show_path(cli, name, files);
	lookup_description(cli, name, &paths, &error);
	if (json_count(paths) && !only_camera)
		return show_description(cli, name, files);

	if (!lookup_camera(cli, name, &camera)) {
		if (only_camera)
			return cli_fail(cli, EXIT_FAILED, "there is no camera '%s'", name);
		return cli_fail(cli, EXIT_FAILED, "no camera has that name, and %s", error.text);
	}
	if (*camera.file)
		return show_camera_file(cli, camera.file, files);
	if (*camera.description)
		return show_description(cli, camera.description, files);
	return cli_fail(cli, EXIT_FAILED, "%s has no camera file, and its sensor is not found",
			name);
}

static int run_cat(struct cli *cli, int argc, char **argv)
{
	_cleanup_json_ json_object *files = json_object_new_array();
	bool only_camera = false;
	int status;

	status = cli_parse_options(cli, &argc, argv,
				   CLI_OPTIONS({ "camera", .flag = &only_camera }));
	if (status)
		return status;
	if (argc < 2)
		return cli_usage(cli, "name a model, a camera or a file");
	status = cli_open_catalogue(cli);
	for (int i = 1; i < argc && !status; i++)
		status = show(cli, argv[i], only_camera, files);
	if (status)
		return status;
	cli_print_json(cli, json_wrap("files", TAKE_PTR(files)));
	return EXIT_OK;
}

const struct command command_cat = {
	.name = "cat",
	.arguments = "[--camera] MODEL|CAMERA|FILE...",
	.summary = "Show a description with what it extends, or a camera's files",
	.help = "Each file follows a line with its path. A later file overrides an earlier one.\n\n"
		"  --camera  Take the name as a camera's, even if a model has it too\n\n"
		"  camsensorctl cat imx219\n",
	.run = run_cat,
};
