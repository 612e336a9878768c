/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the files say is on this system: the catalogue of descriptions and the camera files. A file
 * that is refused leaves its last good content in force, and the reason in a list for the user.
 */
#pragma once

#include "board/camera-file.h"
#include "description/catalogue.h"

#define INVENTORY_MAX_CAMERAS 64
#define INVENTORY_MAX_ERRORS 64

struct inventory_sources {
	const char *data_dir, *config_dir;
	bool camera_files; /* false to read only the descriptions in config_dir */
	const char *const *simulate; /* models, for the cameras sim0, sim1 and so on */
	size_t n_simulate;
};

struct inventory {
	struct catalogue *catalogue;
	struct camera_file *files[INVENTORY_MAX_CAMERAS];
	size_t n_files;
	char *errors[INVENTORY_MAX_ERRORS + 1]; /* ends in NULL */
};

/* Replaces what @inventory, which starts out as zeros, holds. Fails only if nothing can be read. */
int inventory_load(struct inventory *inventory, const struct inventory_sources *sources,
		   struct error *error);
void inventory_clear(struct inventory *inventory);

/* Logs @text and adds it to the errors, unless it is there already. */
void inventory_refuse(struct inventory *inventory, const char *text);
