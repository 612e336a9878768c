/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Seeded sensors for the PLL calculator, and a judge of its results that shares no code with it:
 * it takes only the eight dividers and multipliers, and works the tree forwards.
 */
#pragma once

#include "base/macro.h"
#include "engine/pll.h"

#define MHZ UINT64_C(1000000)

struct pll_case {
	struct pll_limits limits;
	struct pll_request request;
};

static inline uint32_t case_random(uint64_t *state, uint32_t min, uint32_t max)
{
	*state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
	return min + (uint32_t)(*state >> 33) % (max - min + 1);
}

static inline void case_range(uint64_t *state, struct pll_range *range, const uint32_t ends[4],
			      uint64_t unit)
{
	range->min = case_random(state, ends[0], ends[1]) * unit;
	range->max = case_random(state, ends[2], ends[3]) * unit;
}

static inline struct pll_case case_generate(uint64_t seed)
{
	/* For each node of a branch: between what its minimum lies, and its maximum. */
	static const uint32_t ends[8][4] = {
		{ 1, 2, 3, 15 },	 { 1, 6, 10, 27 },    { 8, 40, 100, 600 },
		{ 100, 700, 900, 3000 }, { 1, 2, 2, 16 },     { 10, 120, 700, 3000 },
		{ 1, 5, 10, 28 },	 { 2, 30, 150, 700 },
	};
	static const uint32_t clocks_khz[] = { 6000,  9600,  12000, 13000, 19200,
					       24000, 25000, 26000, 27000, 37125 };
	uint64_t state = seed * UINT64_C(0x9e3779b97f4a7c15), *s = &state;
	struct pll_case c = { .limits.node[PLL_EXT_CLK_HZ] = { 6 * MHZ, 40 * MHZ } };
	struct pll_request *r = &c.request;

	for (int i = 0; i < 16; i++)
		case_range(s, &c.limits.node[PLL_VT_PRE_DIV + i], ends[i % 8], i % 2 ? MHZ : 1);

	r->ext_clk_hz = clocks_khz[case_random(s, 0, ARRAY_SIZE(clocks_khz) - 1)] * 1000;
	r->link_frequency_hz = r->ext_clk_hz / 4 * case_random(s, 10, 120);
	if (!case_random(s, 0, 7))
		r->link_frequency_hz = case_random(s, 80, 900) * MHZ;
	r->lanes = case_random(s, 1, 4);
	r->bits_per_pixel = 2 * case_random(s, 4, 7);
	r->cphy = !case_random(s, 0, 3);
	r->dual_pll = case_random(s, 0, 1);
	r->odd_pre_div = case_random(s, 0, 1);
	r->flexible_op_pix_div = case_random(s, 0, 1);
	r->lane_speed = case_random(s, 0, 1);
	r->op_sys_ddr = r->dual_pll && !case_random(s, 0, 3);
	r->op_pix_ddr = r->dual_pll && !case_random(s, 0, 3);
	r->vt_lanes = case_random(s, 0, 1) ? r->lanes : 1U << case_random(s, 0, 2);
	r->op_lanes = case_random(s, 0, 1) ? r->lanes : 1U << case_random(s, 0, 2);
	r->op_bits_per_lane = case_random(s, 0, 3) ? r->bits_per_pixel : 8;
	r->fifo_derating = case_random(s, 0, 3);
	r->fifo_overrating = case_random(s, 0, 1);
	r->binning = case_random(s, 1, 2);
	r->scale_n = 16;
	r->scale_m = case_random(s, 0, 1) ? 16 : case_random(s, 16, 64);
	return c;
}

static inline bool case_within(const struct pll_case *c, int node, uint64_t num, uint64_t den)
{
	return num >= c->limits.node[node].min * den && num <= c->limits.node[node].max * den;
}

/* Returns the name of the first rule that a branch breaks, or NULL. */
static inline const char *case_judge_branch(const struct pll_case *c, const uint64_t *node,
					    int first, bool has_pll)
{
	uint64_t pre = node[first], multiplier = node[first + 2];
	uint64_t sys = node[first + 4], pix = node[first + 6];
	uint64_t ext = c->request.ext_clk_hz, vco = ext * multiplier;
	bool link = first == PLL_OP_PRE_DIV;
	uint64_t sys_num = vco << (link && c->request.op_pix_ddr);
	uint64_t sys_den = pre * sys << (link && c->request.op_sys_ddr);
	const uint64_t values[8][2] = {
		{ pre, 1 }, { ext, pre },	  { multiplier, 1 }, { vco, pre },
		{ sys, 1 }, { sys_num, sys_den }, { pix, 1 },	     { vco, pre * sys * pix },
	};

	for (int i = has_pll ? 0 : 4; i < 8; i++)
		if (!case_within(c, first + i, values[i][0], values[i][1]))
			return pll_node_names[first + i];
	if (sys > 1 && sys % 2)
		return "odd system divider";
	if (pre > 1 && pre % 2 && !c->request.odd_pre_div)
		return "odd pre-divider";
	return NULL;
}

/* Returns the name of the first rule that the dividers in @node break, or NULL. */
static inline const char *case_judge(const struct pll_case *c, const uint64_t *node)
{
	const struct pll_request *r = &c->request;
	uint64_t ext = r->ext_clk_hz, link = r->link_frequency_hz, array_rate, link_rate;
	const char *broken = case_judge_branch(c, node, PLL_VT_PRE_DIV, true) ?:
				     case_judge_branch(c, node, PLL_OP_PRE_DIV, r->dual_pll);

	if (broken)
		return broken;
	if (!case_within(c, PLL_EXT_CLK_HZ, ext, 1))
		return "external clock";
	if (!r->dual_pll && (node[PLL_OP_PRE_DIV] != node[PLL_VT_PRE_DIV] ||
			     node[PLL_OP_MULTIPLIER] != node[PLL_VT_MULTIPLIER]))
		return "two settings for one PLL";
	if (ext * node[PLL_OP_MULTIPLIER] * (r->op_pix_ddr ? 2 : 1) !=
	    2 * link * (r->lane_speed ? 1 : r->lanes) * node[PLL_OP_PRE_DIV] * node[PLL_OP_SYS_DIV])
		return "link frequency";

	/* Both over one denominator. */
	array_rate = ext * node[PLL_VT_MULTIPLIER] * (r->lane_speed ? r->vt_lanes : 1) *
		     r->bits_per_pixel * (r->cphy ? 7 : 1);
	link_rate = 2 * link * r->lanes * (r->cphy ? 16 : 1) * node[PLL_VT_PRE_DIV] *
		    node[PLL_VT_SYS_DIV] * node[PLL_VT_PIX_DIV];
	if (array_rate > link_rate && !r->fifo_derating)
		return "derating";
	if (array_rate < link_rate && !r->fifo_overrating)
		return "overrating";
	return NULL;
}
