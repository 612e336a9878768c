/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Runs a description offline, in every link, variant, format and mode, and compares what it
 * declares with what its tables write, with its PLL and with what its link can carry.
 */
#pragma once

#include "engine/sensor.h"

/* @finding has a file and a line. A warning is a doubt, which need not be a mistake. */
typedef void (*check_reporter)(void *userdata, bool warning, const struct error *finding);

/* Reports each faulty line once. Returns the number of errors, or -ENOMEM. */
int description_check(const struct description *description, check_reporter report, void *userdata);

/* Fills @board with the @index-th board that the description serves; false after the last. */
bool description_board(const struct description *description, size_t index,
		       struct sensor_board *board);

/* What a CSI-2 link carries in a second, and what @mode needs of it; 0 where that is unknown. */
uint64_t link_capacity_bps(const struct sensor_board *board, const struct sensor_mode *mode);
uint64_t link_load_bps(const struct sensor_mode *mode);
