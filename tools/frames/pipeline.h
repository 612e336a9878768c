/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The way from a sensor through the media graph to a capture node, with the links and formats that
 * let frames pass unchanged. It knows no driver: it asks each entity what it would do.
 */
#pragma once

#include "frames/video.h"

#define PIPELINE_MAX_LINKS 8

struct pipeline_request {
	/* What is left 0 stays as the sensor has it, or for @fourcc is the node's choice. */
	uint32_t code, width, height;
	uint32_t fourcc;
	bool any_format; /* if the sensor's present format cannot be captured, take another */
};

/* What is set on one pad. */
struct pipeline_pad {
	struct graph_pad pad;
	struct v4l2_mbus_framefmt format;
	bool crop, compose; /* it has these rectangles, which are set to the whole frame */
};

struct pipeline {
	struct graph *graph;
	const struct graph_entity *sensor;
	int sensor_fd;

	struct graph_link *links[PIPELINE_MAX_LINKS]; /* from the sensor on */
	size_t n_links;
	struct pipeline_pad pads[2 * PIPELINE_MAX_LINKS]; /* the sensor's is the first */
	size_t n_pads;
	struct video video;
	uint32_t fourcc;
	struct frame_layout layout;

	struct error passed_over; /* why the sensor's format was not kept; empty if it was */
};

/*
 * Finds the shortest way that can carry the request, and changes nothing. -ENOLINK if no way leads
 * to a capture node, and -EPIPE if none takes the format. @graph must outlive @pipeline.
 */
int pipeline_plan(struct graph *graph, const struct graph_entity *sensor,
		  const struct pipeline_request *request, struct pipeline *pipeline,
		  struct error *error);
/* Sets the links and formats, after which .video can start. -EBUSY if the camera is in use. */
int pipeline_apply(struct pipeline *pipeline, struct error *error);
/* It takes a pipeline that is zeroed, or whose plan failed. */
void pipeline_clear(struct pipeline *pipeline);

/* Whether pipeline_apply() switches this link of the graph: off if it is enabled, else on. */
bool pipeline_switches(const struct pipeline *pipeline, const struct graph_link *link);

/* The frame period that the sensor's driver states; 0 if it states none. */
double pipeline_period_s(const struct pipeline *pipeline);
