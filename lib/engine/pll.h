/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The clock tree of a MIPI CCS sensor, as a pure function of its limits and of
 * the link that the board asks for.
 *
 *   ext_clk -> /pre_pll_clk_div -> pll_ip_clk -> *pll_multiplier -> pll_op_clk
 *           -> /sys_clk_div -> sys_clk -> /pix_clk_div -> pix_clk
 *
 * There are two such branches: "vt" clocks the pixel array and "op" the link.
 * With a single PLL, both hang on the vt branch's pll_op_clk.
 */
#pragma once

#include <stddef.h>

#include "description/types.h"

/* Larger dividers are never tried, which bounds the search whatever the limits say. */
#define PLL_DIVIDER_MAX 255

/* Both ends are included. */
struct pll_range {
	uint64_t min;
	uint64_t max;
};

struct pll_limits {
	struct pll_range node[PLL_NODE_COUNT];
};

struct pll_request {
	uint32_t ext_clk_hz;
	uint32_t link_frequency_hz; /* as V4L2 has it: half a lane's bit or symbol rate */
	uint32_t lanes; /* 1 to 8 */
	uint32_t bits_per_pixel; /* on the link, 1 to 32 */
	bool cphy;

	/* From clock_tree_pll_capability (0x11b8). */
	bool dual_pll;
	bool odd_pre_div; /* otherwise 1 or even, as the system dividers always are */
	bool flexible_op_pix_div; /* the lanes need not share a pixel's bits evenly */

	/* From clock_calculation (0x1138) and the three registers after it. */
	bool lane_speed; /* op_sys_clk is one lane's rate, not the sum over the lanes */
	bool op_sys_ddr;
	bool op_pix_ddr;
	uint32_t vt_lanes; /* with lane_speed only; 0 means as many as the link has */
	uint32_t op_lanes; /* likewise */
	uint32_t op_bits_per_lane; /* 0 means a whole pixel */

	/* From fifo_support_capability. With neither, array and link run at one pixel rate. */
	bool fifo_derating; /* the array may be faster than the link */
	bool fifo_overrating; /* the array may be slower */

	/* The array reads scale_m / scale_n * binning pixels for each one sent. 0 means 1. */
	uint32_t binning;
	uint32_t scale_m;
	uint32_t scale_n;
};

/* The link frequency is met exactly. Other frequencies are rounded down here. */
struct pll_result {
	uint64_t node[PLL_NODE_COUNT];
	uint64_t array_pixel_rate_hz;
	uint64_t link_pixel_rate_hz;
};

enum pll_cause {
	PLL_CAUSE_REQUEST, /* the request is out of the ranges given above */
	PLL_CAUSE_LIMIT, /* the range of .node cannot be met */
	PLL_CAUSE_INEXACT, /* no whole multiplier gives the link frequency */
	PLL_CAUSE_LANE_SPLIT, /* it would take flexible_op_pix_div */
	PLL_CAUSE_DERATING, /* the array cannot run as slowly as the link */
	PLL_CAUSE_OVERRATING, /* the array cannot run as fast as the link */
};

/* What stopped the candidate that came furthest. */
struct pll_failure {
	enum pll_cause cause;
	enum pll_node node;
	char message[192]; /* the same as a sentence, with the figures */
};

/*
 * Finds dividers that meet every limit. Of those it takes the fastest array
 * that the link can drain, or else the slowest one above that, and then the
 * slowest PLL. Returns 0, or -EINVAL for a bad request and -ERANGE where no
 * solution exists; both fill in @failure. Allocates nothing.
 */
int pll_calculate(const struct pll_limits *limits, const struct pll_request *request,
		  struct pll_result *result, struct pll_failure *failure);
