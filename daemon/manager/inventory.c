// SPDX-License-Identifier: GPL-2.0-only
#include "base/log.h"
#include "conf/conf-dir.h"
#include "manager/inventory.h"

void inventory_clear(struct inventory *inventory)
{
	catalogue_free(inventory->catalogue);
	for (size_t i = 0; i < inventory->n_files; i++)
		free(inventory->files[i]);
	for (char **text = inventory->errors; *text; text++)
		free(*text);
	*inventory = (struct inventory){};
}

void inventory_refuse(struct inventory *inventory, const char *text)
{
	size_t count = 0;

	for (; inventory->errors[count]; count++)
		if (streq(inventory->errors[count], text))
			return;

	log_error(NULL, "%s", text);
	if (count < INVENTORY_MAX_ERRORS)
		inventory->errors[count] = strdup(text);
}

static int add_file(struct inventory *inventory, const struct camera_file *file,
		    struct error *error)
{
	struct camera_file *copy;

	if (inventory->n_files == INVENTORY_MAX_CAMERAS)
		return error_at(error, -E2BIG, file->path, 0, "more than %d cameras",
				INVENTORY_MAX_CAMERAS);

	for (size_t i = 0; i < inventory->n_files; i++) {
		int r = camera_file_conflict(file, inventory->files[i], error);

		if (r < 0)
			return r;
	}

	copy = malloc(sizeof(*copy));
	if (!copy)
		return error_oom(error);
	*copy = *file;
	inventory->files[inventory->n_files++] = copy;
	return 0;
}

static const struct camera_file *find_file(const struct inventory *inventory, const char *path)
{
	for (size_t i = 0; i < inventory->n_files; i++)
		if (streq(inventory->files[i]->path, path))
			return inventory->files[i];
	return NULL;
}

/* @last is what the file held at the last load, if anything. It stays if the file is refused. */
static void load_file(struct inventory *inventory, const char *path, const struct camera_file *last,
		      struct camera_file *file)
{
	struct error error;

	if (camera_file_load(path, file, &error) >= 0 && add_file(inventory, file, &error) >= 0)
		return;

	inventory_refuse(inventory, error.text);
	if (last)
		add_file(inventory, last, NULL);
}

/* Files that have not changed go first, so that a new one cannot push a running camera out. */
static void add_files(struct inventory *inventory, const struct inventory *old,
		      const struct conf_dir *dir, struct camera_file *file)
{
	struct error error;

	for (size_t i = 0; i < dir->n_paths; i++) {
		const struct camera_file *last = find_file(old, dir->paths[i]);

		if (!last)
			continue;
		if (camera_file_load(dir->paths[i], file, &error) < 0 ||
		    file->digest == last->digest)
			load_file(inventory, dir->paths[i], last, file);
	}
	for (size_t i = 0; i < dir->n_paths; i++)
		if (!find_file(inventory, dir->paths[i]))
			load_file(inventory, dir->paths[i], find_file(old, dir->paths[i]), file);
}

static int add_simulated(struct inventory *inventory, const struct inventory_sources *sources,
			 struct camera_file *file, struct error *error)
{
	int r = 0;

	for (size_t i = 0; i < sources->n_simulate && r >= 0; i++) {
		camera_file_init(file);
		snprintf(file->name, sizeof(file->name), "sim%zu", i);
		string_copy(file->candidates->model, sizeof(file->candidates->model),
			    sources->simulate[i]);
		file->n_candidates = 1;
		file->simulate = true;
		r = add_file(inventory, file, error);
	}
	return r;
}

static void refuse_description(void *inventory, const char *text)
{
	inventory_refuse(inventory, text);
}

int inventory_load(struct inventory *inventory, const struct inventory_sources *sources,
		   struct error *error)
{
	_cleanup_(inventory_clear) struct inventory fresh = {};
	_cleanup_(conf_dir_clear) struct conf_dir dir = {};
	_cleanup_free_ struct camera_file *file = malloc(sizeof(*file));
	struct inventory old = *inventory;
	int r;

	if (!file)
		return error_oom(error);

	r = catalogue_new(sources->data_dir, sources->config_dir, &fresh.catalogue, error);
	if (r >= 0 && sources->camera_files)
		r = conf_dir_list(sources->config_dir, "conf.d", &dir, error);
	if (r >= 0)
		r = add_simulated(&fresh, sources, file, error);
	if (r < 0)
		return r;

	catalogue_report_local_errors(fresh.catalogue, refuse_description, &fresh);
	add_files(&fresh, &old, &dir, file);

	*inventory = fresh;
	fresh = old;
	return 0;
}
