/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The stages of set: the command line gives a request, set_plan() turns that into values for the
 * daemon, and set_report() tells how the result differs from the request.
 */
#pragma once

#include "cli/settings.h"

struct request {
	struct settings settings;
	bool fit;
	bool names_camera;
};

/* How a camera's frame is made up, and how far it can stretch in the present mode. */
struct timing {
	int64_t width, height;
	int64_t line, max_line; /* in pixels, blanking included */
	int64_t max_frame; /* in lines */
	double pixel_s;
	/* These two are 0 if the exposure has no time. */
	double steps_per_line; /* of the exposure control */
	int64_t margin; /* the lines of a frame that the exposure cannot use */
};

/* False for a camera whose frame rate does not follow from its blanking. */
bool timing_read(const struct remote *camera, struct timing *timing);
/* The longest exposure that --fit can reach. */
double timing_longest_exposure_s(const struct timing *timing);

/* The values to send for @request, with the camera as it is now. */
void set_plan(const struct remote *camera, const struct request *request, struct settings *plan);

/*
 * Prints the values that were asked for, those that moved with them, and the reasons. @achieved is
 * the daemon's answer, which has each value in the unit that it was sent in.
 */
int set_report(const struct remote *before, struct remote *camera, const struct request *request,
	       json_object *achieved);
