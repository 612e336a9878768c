/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The resolver: do a camera file, the firmware and the descriptions make a camera? The daemon,
 * check, explain and doctor all ask here, so that they give one answer.
 *
 * The answer is a setup: all that the files say about one camera, loaded and checked as far as can
 * be without the chip. A camera's thread is handed one, and so never reads a file itself.
 */
#pragma once

#include "board/camera-file.h"
#include "description/catalogue.h"

/* A sensor that may be on the connector. */
struct setup_candidate {
	struct catalogue_item *item;
	const struct camera_candidate *listed; /* its entry in `model`; NULL if it has none */
	struct sensor_board board;
	uint16_t address;
	bool needs_chip; /* its modes come from the chip, so the file's settings are not checked yet */
};

struct setup {
	struct camera_file file; /* merged with the firmware's facts */
	struct setup_candidate *candidates; /* at least one */
	size_t n_candidates;
	struct catalogue_item *lens, *flash; /* may be NULL */
	uint64_t digest; /* of the camera file and of every description */
};

/*
 * Gives a setup, or a refusal: @error then has a cause, and the file and line to correct.
 * @firmware is NULL for a camera with no stub.
 */
int setup_new(const struct camera_file *file, const struct camsensor_firmware *firmware,
	      struct catalogue *catalogue, struct setup **ret, struct error *error);
void setup_free(struct setup *setup);
DEFINE_CLEANUP(struct setup *, setup_free)

/*
 * Whether @file may be about the stub at @address on the file's bus. Of several such stubs, a file
 * takes the lowest that no earlier file has taken.
 */
bool resolve_is_at(const struct camera_file *file, struct catalogue *catalogue,
		   unsigned int address);
