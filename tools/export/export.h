/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What other software needs to know of a sensor, taken from the daemon's own engine run offline.
 * Each exporter prints its text to @out, adds its figures to @figures, and returns an exit status.
 */
#pragma once

#include "board/camera-file.h"
#include "cli/cli.h"

struct export_job {
	struct cli *cli;
	struct sensor *sensor;
	const struct camera_file *camera; /* the defaults if there is no file */
	FILE *out;
	json_object *figures;

	/* For an overlay. Each may be NULL or 0. */
	uint32_t address;
	const char *i2c;
	const char *receiver;
	const char *wiring;
};

int export_overlay(struct export_job *job);
int export_tegra(struct export_job *job);
int export_libcamera(struct export_job *job);

/* Prints a name from a description so that it can end neither a string nor a comment. */
void export_print_name(const struct export_job *job, const char *name);
