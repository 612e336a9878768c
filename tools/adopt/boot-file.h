/* SPDX-License-Identifier: GPL-2.0-only */
/* A file of adopt's in a directory of /etc: what it holds, and what it is to hold. */
#pragma once

#include <limits.h>

#include "cli/cli.h"

/* The first line of each. A file without it is somebody else's, and is never touched. */
#define BOOT_FILE_MARK \
	"# Written by camsensorctl adopt. Remove it with camsensorctl adopt --undo.\n"
#define BOOT_FILE_MAX_BYTES 65536

struct boot_file {
	char path[PATH_MAX];
	char *old, *new; /* NULL: there is no such file */
};

/* Fills in .path and .old. */
int boot_file_read(struct cli *cli, const char *root, const char *directory,
		   struct boot_file *file);
void boot_file_clear(struct boot_file *file);

bool boot_file_changes(const struct boot_file *file);

/* Prints the lines that go and come, and adds the change to the JSON array @changes. */
void boot_file_show(const struct cli *cli, const struct boot_file *file, json_object *changes);

/* Writes .new, or removes the file if that is NULL. */
int boot_file_apply(struct cli *cli, const struct boot_file *file);
