/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * All that the files say about one camera, loaded and checked as far as can be without the chip.
 * The main thread makes it and hands it to the camera's, which so never reads a file itself.
 */
#pragma once

#include "board/camera-file.h"
#include "description/catalogue.h"

/* A sensor that may be on the connector. */
struct setup_candidate {
	struct catalogue_item *item;
	const struct camera_candidate *wish; /* NULL unless the camera file names it */
	struct sensor_board board;
	uint16_t address;
};

struct setup {
	struct camera_file file; /* merged with the firmware's facts */
	struct setup_candidate *candidates; /* at least one */
	size_t n_candidates;
	struct catalogue_item *lens, *flash; /* may be NULL */
	uint64_t digest; /* of the camera file and of every description */
};

/* @firmware is NULL for a camera with no stub. */
int setup_new(const struct camera_file *file, const struct camsensor_firmware *firmware,
	      struct catalogue *catalogue, struct setup **ret, struct error *error);
void setup_free(struct setup *setup);
DEFINE_CLEANUP(struct setup *, setup_free)
