/* SPDX-License-Identifier: GPL-2.0-only */
/* Where frames come from: a sensor in a media graph, whether camsensord or the kernel drives it. */
#pragma once

#include "cli/client.h"
#include "engine/sensor.h"
#include "frames/pipeline.h"

struct source {
	struct remote camera; /* its .properties are NULL unless camsensord serves the sensor */
	struct catalogue_item *item; /* the camera's description; may be NULL */
	struct graph *graph;
	const struct graph_entity *sensor; /* NULL for a simulated camera */
	struct pipeline pipeline;
};

/*
 * @name is a camera of the daemon, or a sensor's entity: "imx219 10-0010", either half of that, or
 * its node. If it is NULL, the daemon must have one camera, or else the system one sensor.
 */
int source_open(struct cli *cli, const char *name, struct source *source);
/* For a camera of the daemon. A negative errno; -ENODEV if no media graph has its sensor. */
int source_attach(struct cli *cli, json_object *properties, struct source *source,
		  struct error *error);
void source_clear(struct source *source);
#define _cleanup_source_ _cleanup_(source_clear)

/* The camera's name, or else the entity's. */
const char *source_name(const struct source *source);
/* As a fraction of full scale; negative if no description gives it. */
double source_black_level(const struct source *source);
/* The description, run with no hardware, for what D-Bus does not tell. NULL if there is none. */
struct sensor *source_make_sensor(const struct source *source);

/* The options that choose the sensor's format, as they were typed. */
struct format_options {
	const char *mode, *format, *pixel_format;
};

#define FORMAT_OPTIONS_HELP                                                        \
	"  --mode WIDTHxHEIGHT    The sensor's size; by default the present one\n" \
	"  --format FORMAT        The sensor's bus format, such as SRGGB8_1X8\n"

/* Plans .pipeline, and tells a person if that passes over the sensor's present format. */
int source_plan(struct source *source, const struct format_options *options);

/* Reports a failure of the pipeline or of a stream, and returns the exit status. */
int source_fail(const struct source *source, int r, const struct error *error);
