/* SPDX-License-Identifier: GPL-2.0-only */
/* The parts of the capture command. Those that take a cli or a source return an exit status. */
#pragma once

#include "capture/bracket.h"
#include "capture/develop.h"
#include "frames/grab.h"
#include "frames/source.h"

enum file_type {
	FILE_PNG,
	FILE_DNG,
	FILE_RAW,
};

struct capture {
	struct cli *cli;
	const char *path;
	enum file_type type;
	struct grab_request request;
	double black; /* as a fraction of full scale; negative if it is not known */

	struct source source;
	struct grab grab;
	struct bracket bracket; /* with no sets unless one was asked for */
	/* Of the first frame that was kept. Its .samples are NULL if its format cannot be read. */
	struct image image;
	struct histogram histogram;
	struct development development;
	json_object *files; /* the paths that were written */
};

/* @pixels has a byte of grey, or three of R, G and B, for each pixel. */
int save_png(struct cli *cli, const char *path, uint32_t width, uint32_t height, bool grey,
	     const void *pixels);
/* Writes the frames that were kept, and lists the files in .files. */
int capture_save(struct capture *capture);

/* Prints the way, the frame rate, the histogram and the files. */
void capture_report(const struct capture *capture);

/* Prints the commands that would do the same, for a pipeline that is planned and not applied. */
void capture_print_commands(const struct capture *capture);

/* A simulated camera has no frames, but the daemon draws what it would see. */
int capture_simulated(struct remote *camera, const char *path);
