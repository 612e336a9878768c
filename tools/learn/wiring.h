/* SPDX-License-Identifier: GPL-2.0-only */
/* What the kernel tells of a sensor's device: its address, firmware ids, supplies, lines and clock. */
#pragma once

#include <limits.h>

#include "hw/graph.h"
#include "learn/journal.h"

/* How the tracer names a role. */
struct traced_role {
	char name[64]; /* of a regulator or clock */
	unsigned int gpio;
	bool active_low;
};

struct wiring {
	char path[PATH_MAX]; /* the device in sysfs */
	char device[32]; /* "10-0010" */
	unsigned int adapter;
	struct traced_role roles[DESCRIPTION_MAX_ROLES]; /* as the journal's */
};

/* Fills in the journal's board, where that is still 0, and its roles. */
int wiring_find(const struct graph_entity *sensor, struct wiring *wiring, struct journal *journal,
		struct error *error);

/*
 * The role of a GPIO line that has been switched, or -1 if it is nobody's or there is no room.
 * The kernel does not tell which device holds a line, so lines are added as they show up.
 */
int wiring_line_role(struct wiring *wiring, struct journal *journal, unsigned int gpio);
