// SPDX-License-Identifier: GPL-2.0-only
/* Lists the configuration files of a directory, leaving out editors' and dpkg's leftovers. */
#include "conf/conf-dir.h"

#include <dirent.h>

#define SUFFIX ".conf"

static size_t stem_length(const char *name)
{
	const char *dot = strrchr(name, '.');

	return dot && !strcasecmp(dot, SUFFIX) ? (size_t)(dot - name) : strlen(name);
}

static int is_conf(const struct dirent *entry)
{
	return entry->d_name[0] != '.' && entry->d_name[stem_length(entry->d_name)];
}

static int make_paths(const char *path, struct dirent **entries, size_t count, struct conf_dir *dir,
		      struct error *error)
{
	if (count > CONF_DIR_MAX_FILES)
		return error_at(error, -E2BIG, path, 0, "more than %d files", CONF_DIR_MAX_FILES);
	dir->paths = calloc(count + 1, sizeof(*dir->paths));
	if (!dir->paths)
		return error_oom(error);

	for (; dir->n_paths < count; dir->n_paths++)
		if (asprintf(&dir->paths[dir->n_paths], "%s/%s", path,
			     entries[dir->n_paths]->d_name) < 0)
			return error_oom(error);
	return 0;
}

int conf_dir_list(const char *parent, const char *name, struct conf_dir *dir, struct error *error)
{
	_cleanup_free_ struct dirent **entries = NULL;
	char path[PATH_MAX];
	int count, r;

	*dir = (struct conf_dir){};
	if (snprintf(path, sizeof(path), "%s/%s", parent, name) >= (int)sizeof(path))
		return error_at(error, -ENAMETOOLONG, parent, 0, "the path is too long");

	count = scandir(path, &entries, is_conf, alphasort);
	if (count < 0 && errno == ENOENT)
		return 0;
	if (count < 0)
		return error_at(error, -errno, path, 0, "cannot list it: %s", strerror(errno));

	r = make_paths(path, entries, (size_t)count, dir, error);
	while (count > 0)
		free(entries[--count]);
	if (r < 0)
		conf_dir_clear(dir);
	return r;
}

void conf_dir_clear(struct conf_dir *dir)
{
	for (size_t i = 0; i < dir->n_paths; i++)
		free(dir->paths[i]);
	free(dir->paths);
	*dir = (struct conf_dir){};
}

void conf_path_stem(const char *path, char *stem, size_t size)
{
	const char *name = basename(path);

	string_copy(stem, MIN(size, stem_length(name) + 1), name);
}
