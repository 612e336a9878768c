/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A bracket: frames that each have their own set of controls. The daemon runs the sets in a loop,
 * and a frame is kept only if the daemon reports that it got the set that is next.
 */
#pragma once

#include "cli/client.h"
#include "frames/grab.h"

struct bracket {
	struct remote *camera;
	size_t n_sets;
	sd_bus_message *call;
	int status; /* of a failure that has been reported */

	json_object *achieved; /* the daemon's answer; NULL until the sets are queued */
	FILE *reports;
	struct bracket_report {
		uint32_t frame;
		double start_s, longest_s; /* the longest of all frames so far */
		size_t set;
		bool ok, known;
	} report; /* the last that was read */

	json_object *frames; /* those that were kept */
	json_object *asked; /* as .achieved */
	unsigned int n_late, n_passed; /* .n_passed counts from the last that was kept */
};

/* Reads @text, and makes @request keep its count of brackets. Returns an exit status. */
int bracket_prepare(struct bracket *bracket, struct remote *camera, const char *text,
		    struct grab_request *request);
/* Ends the loop, and gives the controls their earlier values. */
void bracket_finish(struct bracket *bracket);
/* These print, and add to @result: each frame's set, and what did not go as it was asked. */
void bracket_report(const struct bracket *bracket, json_object *result);
void bracket_warn(const struct bracket *bracket, json_object *result);
void bracket_clear(struct bracket *bracket);
