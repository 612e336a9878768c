// SPDX-License-Identifier: GPL-2.0-only
/*
 * Gives the same seeded sensors to our PLL calculator and to Linux's, and prints a line for each:
 * the kind of tree, then each side's verdict. test_pll.py builds it and does the counting.
 */
#include <setjmp.h>
#include <signal.h>

#include "pll-cases.h"

typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
#define BIT(n) (1U << (n))

#include "ccs-pll.h"

static void copy_limits(const struct pll_range *n, struct ccs_pll_branch_limits_fr *front,
			struct ccs_pll_branch_limits_bk *back)
{
	*front = (struct ccs_pll_branch_limits_fr){ n[0].min, n[0].max, n[1].min, n[1].max,
						    n[2].min, n[2].max, n[3].min, n[3].max };
	*back = (struct ccs_pll_branch_limits_bk){ n[4].min, n[4].max, n[5].min, n[5].max,
						   n[6].min, n[6].max, n[7].min, n[7].max };
}

static void copy_dividers(const struct ccs_pll_branch_fr *front,
			  const struct ccs_pll_branch_bk *back, uint64_t *node)
{
	node[0] = front->pre_pll_clk_div;
	node[2] = front->pll_multiplier;
	node[4] = back->sys_clk_div;
	node[6] = back->pix_clk_div;
}

static sigjmp_buf division_by_zero;

static void on_division_by_zero(int number)
{
	siglongjmp(division_by_zero, 1);
}

/* Linux divides by zero for some sensors, which counts as finding nothing. */
static bool linux_solves(const struct ccs_pll_limits *limits, struct ccs_pll *pll)
{
	volatile bool solved = false;

	signal(SIGFPE, on_division_by_zero);
	if (!sigsetjmp(division_by_zero, 1))
		solved = !ccs_pll_calculate(NULL, limits, pll);
	signal(SIGFPE, SIG_DFL);
	return solved;
}

static bool linux_calculate(const struct pll_case *c, uint64_t *node)
{
	const struct pll_request *r = &c->request;
	struct ccs_pll_limits limits = {
		.min_ext_clk_freq_hz = c->limits.node[PLL_EXT_CLK_HZ].min,
		.max_ext_clk_freq_hz = c->limits.node[PLL_EXT_CLK_HZ].max,
		.min_line_length_pck_bin = 1000,
		.min_line_length_pck = 1000,
	};
	struct ccs_pll pll = {
		.bus_type = r->cphy ? CCS_PLL_BUS_TYPE_CSI2_CPHY : CCS_PLL_BUS_TYPE_CSI2_DPHY,
		.op_lanes = r->op_lanes,
		.vt_lanes = r->vt_lanes,
		.csi2.lanes = r->lanes,
		.binning_horizontal = r->binning,
		.binning_vertical = r->binning,
		.scale_m = r->scale_m,
		.scale_n = r->scale_n,
		.bits_per_pixel = r->bits_per_pixel,
		.op_bits_per_lane = r->op_bits_per_lane,
		.link_freq = r->link_frequency_hz,
		.ext_clk_freq_hz = r->ext_clk_hz,
		.flags = r->lane_speed * CCS_PLL_FLAG_LANE_SPEED_MODEL |
			 r->lane_speed * CCS_PLL_FLAG_LINK_DECOUPLED |
			 r->odd_pre_div * CCS_PLL_FLAG_EXT_IP_PLL_DIVIDER |
			 r->flexible_op_pix_div * CCS_PLL_FLAG_FLEXIBLE_OP_PIX_CLK_DIV |
			 r->fifo_derating * CCS_PLL_FLAG_FIFO_DERATING |
			 r->fifo_overrating * CCS_PLL_FLAG_FIFO_OVERRATING |
			 r->dual_pll * CCS_PLL_FLAG_DUAL_PLL |
			 r->op_sys_ddr * CCS_PLL_FLAG_OP_SYS_DDR |
			 r->op_pix_ddr * CCS_PLL_FLAG_OP_PIX_DDR,
	};

	copy_limits(&c->limits.node[PLL_VT_PRE_DIV], &limits.vt_fr, &limits.vt_bk);
	copy_limits(&c->limits.node[PLL_OP_PRE_DIV], &limits.op_fr, &limits.op_bk);
	if (!linux_solves(&limits, &pll))
		return false;

	copy_dividers(&pll.vt_fr, &pll.vt_bk, &node[PLL_VT_PRE_DIV]);
	copy_dividers(r->dual_pll ? &pll.op_fr : &pll.vt_fr, &pll.op_bk, &node[PLL_OP_PRE_DIV]);
	return true;
}

int main(int argc, char **argv)
{
	unsigned long count = argc > 1 ? strtoul(argv[1], NULL, 10) : 0;

	for (unsigned long seed = 1; seed <= count; seed++) {
		struct pll_case c = case_generate(seed);
		uint64_t node[PLL_NODE_COUNT] = {};
		struct pll_result result = {};
		struct pll_failure failure;
		bool ours = !pll_calculate(&c.limits, &c.request, &result, &failure);
		bool theirs = linux_calculate(&c, node);

		printf("%lu\t%s %s\t%s\t%s\t%u\t%u\t%s\n", seed,
		       c.request.dual_pll ? "dual" : "single", c.request.cphy ? "C-PHY" : "D-PHY",
		       ours ? case_judge(&c, result.node) ?: "valid" : "none",
		       theirs ? case_judge(&c, node) ?: "valid" : "none",
		       (unsigned int)result.node[PLL_OP_PIX_DIV],
		       (unsigned int)node[PLL_OP_PIX_DIV], failure.message);
	}
	return 0;
}
