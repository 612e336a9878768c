/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What other software needs to know of a sensor, taken from the daemon's own engine run offline.
 * Each exporter prints its text to @out, adds its figures to @figures, and returns an exit status.
 */
#pragma once

#include "board/camera-file.h"
#include "cli/cli.h"

/* What measure has found, which goes before what the description says. */
struct measured {
	struct gain_model gain; /* GAIN_NONE if it was not measured */
	struct gain_point points[64];
	long black_level; /* on a scale of 16 bits; negative if it was not measured */
	json_object *delays; /* by control, each with its "measured"; may be NULL */
};

int measured_load(struct cli *cli, const char *path, struct measured *measured);
void measured_clear(struct measured *measured);

struct export_job {
	struct cli *cli;
	struct sensor *sensor;
	const struct camera_file *camera; /* the defaults if there is no file */
	FILE *out;
	json_object *figures;
	const struct measured *measured;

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
