// SPDX-License-Identifier: GPL-2.0-only
/* From the name of a camera or a model to its files. */
#include "edit/lookup.h"

#include "board/camera-file.h"
#include "cli/client.h"
#include "conf/conf-dir.h"

static bool file_has_name(const char *path, const char *name)
{
	struct camera_file file;
	char stem[NAME_MAX + 1];

	conf_path_stem(path, stem, sizeof(stem));
	return streq(stem, name) ||
	       (camera_file_load(path, &file, &(struct error){}) >= 0 && streq(file.name, name));
}

static bool ask_daemon(struct cli *cli, const char *name, struct found_camera *camera)
{
	_cleanup_json_ json_object *cameras = NULL;
	json_object *served;

	if (!client_daemon_is_running(cli) || client_list(cli, &cameras))
		return false;
	served = json_find(cameras, "Name", name);
	if (!served)
		return false;

	string_copy(camera->file, PATH_MAX, json_string(served, "CameraFile"));
	string_copy(camera->description, PATH_MAX, json_string(served, "DescriptionFile"));
	string_copy(camera->device, sizeof(camera->device), json_string(served, "Device"));
	/* A camera of --simulate names its option here. */
	if (access(camera->file, F_OK) < 0)
		camera->file[0] = '\0';
	return true;
}

bool lookup_camera(struct cli *cli, const char *name, struct found_camera *camera)
{
	_cleanup_(conf_dir_clear) struct conf_dir dir = {};

	*camera = (struct found_camera){};
	conf_dir_list(cli->config_dir, "conf.d", &dir, NULL);
	for (size_t i = 0; i < dir.n_paths; i++) {
		if (file_has_name(dir.paths[i], name)) {
			string_copy(camera->file, PATH_MAX, dir.paths[i]);
			return true;
		}
	}
	return ask_daemon(cli, name, camera);
}

static void add_path(void *paths, const char *path)
{
	json_append(paths, json_object_new_string(path));
}

int lookup_description(struct cli *cli, const char *name, json_object **paths, struct error *error)
{
	*paths = json_object_new_array();
	return catalogue_find_files(cli->catalogue, name, cli_is_path(name), add_path, *paths,
				    error);
}
