/* SPDX-License-Identifier: GPL-2.0-only */
/* Finds the files behind a name, for cat and edit. A broken file is found too. */
#pragma once

#include <limits.h>

#include "cli/cli.h"

struct found_camera {
	char file[PATH_MAX]; /* empty if the camera has none */
	/* These two are known only if the daemon had to be asked. */
	char description[PATH_MAX];
	char device[32]; /* as in "10-0010" */
};

/* Looks among the camera files, then among the cameras of a running daemon. Reports nothing. */
bool lookup_camera(struct cli *cli, const char *name, struct found_camera *camera);

/*
 * The files of a model, or of the description's file at a path: an array that starts with that
 * file and ends with the base that it extends. It is empty if there is no such model. A negative
 * errno and @error tell of that, or of a file that broke the chain.
 */
int lookup_description(struct cli *cli, const char *name, json_object **paths, struct error *error);
