/* SPDX-License-Identifier: GPL-2.0-only */
/* The configuration files of a directory: conf.d/ or sensors/. */
#pragma once

#include "base/error.h"

#define CONF_DIR_MAX_FILES 4096

struct conf_dir {
	char **paths; /* sorted */
	size_t n_paths;
};

/* Lists @parent/@name/NAME.conf, but for hidden files. A missing directory is an empty one. */
int conf_dir_list(const char *parent, const char *name, struct conf_dir *dir, struct error *error);
void conf_dir_clear(struct conf_dir *dir);

/* Copies as much as fits of @path's last component, without ".conf". */
void conf_path_stem(const char *path, char *stem, size_t size);
