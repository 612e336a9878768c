/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Runs a description offline, in every link, variant, format and mode, and compares what it
 * declares with what its tables write, with its PLL and with what its link can carry.
 */
#pragma once

#include "engine/sensor.h"

/* @finding has a file and a line. A warning is a doubt, which need not be a mistake. */
typedef void (*check_reporter)(void *userdata, bool warning, const struct error *finding);

#define CHECK_MAX_ITEMS 64

/* What a check has covered. The names live as long as the description. */
struct check_coverage {
	size_t n_boards, n_modes;
	/* As `observe` names them: what the registers confirm in every mode, and the rest. */
	const char *observed[CHECK_MAX_ITEMS], *unobserved[CHECK_MAX_ITEMS];
	/* The variables that `limits` keeps in range, and those whose limits nothing states. */
	const char *limited[CHECK_MAX_ITEMS], *unlimited[CHECK_MAX_ITEMS];
	bool bandwidth_checked; /* in some mode */
	bool bandwidth_unknown; /* in some mode on CSI-2 */
};

/*
 * Reports each faulty line once, and fills @coverage, each of whose lists ends with NULL. Returns
 * the number of errors, or -ENOMEM.
 */
int description_check(const struct description *description, check_reporter report, void *userdata,
		      struct check_coverage *coverage);

/*
 * Warns of what a description lacks or leaves unused, without running it: TODO comments, tables and
 * controls that nothing uses, no stream_on, no id, no exposure, no timing. @report may be NULL.
 * Returns the number of warnings.
 */
unsigned int description_lint(const struct description *description, check_reporter report,
			      void *userdata);

/* Whether it lacks what any use of the sensor needs: stream_on, or a raw sensor's exposure. */
bool description_is_hollow(const struct description *description);

/* Fills @board with the @index-th board that the description serves; false after the last. */
bool description_board(const struct description *description, size_t index,
		       struct sensor_board *board);

/* What a CSI-2 link carries in a second, and what @mode needs of it; 0 where that is unknown. */
uint64_t link_capacity_bps(const struct sensor_board *board, const struct sensor_mode *mode);
uint64_t link_load_bps(const struct sensor_mode *mode);

/* Counts through the links' clocks, each as its lowest and highest rate; false after the last. */
bool description_clock(const struct description *description, size_t index, uint32_t range_hz[2]);
