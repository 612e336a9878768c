/* SPDX-License-Identifier: GPL-2.0-only */
/* A raw frame reduced to a grid of zones. Levels are fractions of full scale. */
#pragma once

#include "frames/image.h"

#define ZONE_COLUMNS 16
#define ZONE_ROWS 12
#define N_ZONES (ZONE_COLUMNS * ZONE_ROWS)

struct zones {
	double mean[N_ZONES]; /* of all colours, since each is linear in the light */
	double peak[N_ZONES]; /* which tells whether any colour is near clipping */
};

/* It reads only a few lines of each zone, to keep up with the frames. */
int zones_from_frame(const struct frame_layout *layout, const uint8_t *data, size_t size,
		     struct zones *zones, struct error *error);
