// SPDX-License-Identifier: GPL-2.0-only
/*
 * The search for a CCS sensor's dividers.
 *
 * The link frequency fixes the op branch from op_sys_clk down, so those limits
 * are simply checked. What is left is small enough to search completely: all
 * dividers but one are counted through, and each limit narrows the range of the
 * last. Frequencies stay exact fractions until the result is filled in.
 */
#include "engine/pll.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

/* Above any real clock, and low enough that its product with three dividers fits 64 bits. */
#define FREQUENCY_MAX_HZ (UINT64_C(1) << 39)
#define MULTIPLIER_MAX UINT16_MAX
#define LANES_MAX 8
#define BITS_PER_PIXEL_MAX 32

/* A C-PHY lane carries 16 bits in 7 symbols. */
#define CPHY_BITS 16
#define CPHY_SYMBOLS 7

/* The offsets of a branch's nodes from PLL_VT_PRE_DIV or PLL_OP_PRE_DIV. */
enum {
	PRE_DIV,
	IP_CLK,
	MULTIPLIER,
	OP_CLK,
	SYS_DIV,
	SYS_CLK,
	PIX_DIV,
	PIX_CLK
};

struct fraction {
	uint64_t num;
	uint64_t den;
};

struct branch {
	uint64_t pre_div;
	uint64_t multiplier;
	uint64_t sys_div;
	uint64_t pix_div;
};

struct search {
	const struct pll_request *request;
	struct pll_range limit[PLL_NODE_COUNT];
	uint64_t vt_lanes;
	uint64_t link_clk_hz; /* out of op_sys_clk_div; op_sys_clk unless one domain alone is DDR */
	uint64_t op_sys_clk_hz;
	uint64_t op_pix_div;
	struct fraction link_rate; /* pixels a second */
	uint64_t wanted_rate_hz; /* the fastest array that the link drains */

	bool found;
	struct branch vt;
	struct branch op;
	uint64_t rate_hz;

	unsigned int blamed_depth;
	struct pll_failure *failure;
};

static uint64_t lesser(uint64_t a, uint64_t b)
{
	return a < b ? a : b;
}

static uint64_t greater(uint64_t a, uint64_t b)
{
	return a > b ? a : b;
}

static uint64_t divide_up(uint64_t a, uint64_t b)
{
	return a / b + (a % b != 0);
}

/*
 * A candidate on its way through the limits: the values still open to its last
 * free figure, and how many limits it has passed.
 */
struct candidate {
	struct pll_range open;
	unsigned int depth;
};

/* Keeps min..max of the candidate's values. If none is left, blames @cause and @node. */
static bool narrow(struct search *s, struct candidate *c, uint64_t min, uint64_t max,
		   enum pll_cause cause, enum pll_node node)
{
	c->open.min = greater(c->open.min, min);
	c->open.max = lesser(c->open.max, max);
	c->depth++;
	if (c->open.min <= c->open.max)
		return true;

	if (c->depth > s->blamed_depth) {
		s->blamed_depth = c->depth;
		s->failure->cause = cause;
		s->failure->node = node;
	}
	return false;
}

/* Keeps the values x for which x * num / den is within the node's limits. */
static bool narrow_factor(struct search *s, struct candidate *c, enum pll_node node, uint64_t num,
			  uint64_t den)
{
	return narrow(s, c, divide_up(s->limit[node].min * den, num),
		      s->limit[node].max * den / num, PLL_CAUSE_LIMIT, node);
}

/* Keeps the values x for which num / (den * x) is within the node's limits. */
static bool narrow_divisor(struct search *s, struct candidate *c, enum pll_node node, uint64_t num,
			   uint64_t den)
{
	const struct pll_range *limit = &s->limit[node];

	return narrow(s, c, limit->max ? divide_up(num, den * limit->max) : UINT64_MAX,
		      limit->min ? num / (den * limit->min) : UINT64_MAX, PLL_CAUSE_LIMIT, node);
}

/* Keeps only 1 and even values at the ends, so that next_divider() walks the valid ones. */
static bool narrow_even(struct search *s, struct candidate *c, enum pll_node node)
{
	uint64_t min = c->open.min;

	return narrow(s, c, min == 1 ? 1 : min + (min & 1), UINT64_MAX, PLL_CAUSE_LIMIT, node);
}

static uint64_t next_divider(uint64_t divider, bool odd)
{
	return divider + (odd || divider == 1 ? 1 : 2);
}

static struct candidate candidate_after(const struct candidate *parent, uint64_t max)
{
	return (struct candidate){ .open = { 1, max }, .depth = parent->depth };
}

/* The pre-dividers that suit the input of the PLL whose first node is @pll. */
static bool narrow_pre_div(struct search *s, struct candidate *c, enum pll_node pll)
{
	return narrow_factor(s, c, pll + PRE_DIV, 1, 1) &&
	       narrow_divisor(s, c, pll + IP_CLK, s->request->ext_clk_hz, 1) &&
	       (s->request->odd_pre_div || narrow_even(s, c, pll + PRE_DIV));
}

static uint64_t array_rate_hz(const struct search *s, const struct branch *vt)
{
	return s->request->ext_clk_hz * vt->multiplier * s->vt_lanes /
	       (vt->pre_div * vt->sys_div * vt->pix_div);
}

static bool is_better(const struct search *s, const struct branch *vt, uint64_t rate_hz)
{
	if (!s->found)
		return true;
	if (rate_hz == s->rate_hz)
		return vt->multiplier * s->vt.pre_div < s->vt.multiplier * vt->pre_div;
	if (s->rate_hz > s->wanted_rate_hz)
		return rate_hz < s->rate_hz;
	return rate_hz > s->rate_hz && rate_hz <= s->wanted_rate_hz;
}

static void offer(struct search *s, const struct branch *vt, const struct branch *op)
{
	uint64_t rate_hz = array_rate_hz(s, vt);

	if (!is_better(s, vt, rate_hz))
		return;

	s->found = true;
	s->vt = *vt;
	s->op = *op;
	s->rate_hz = rate_hz;
}

static uint64_t nearest_open(const struct candidate *c, uint64_t value)
{
	return lesser(greater(value, c->open.min), c->open.max);
}

/* With a single PLL, the array has only its two dividers to choose. */
static void search_array_dividers(struct search *s, const struct candidate *link,
				  const struct branch *op)
{
	const struct pll_request *r = s->request;
	uint64_t pll_hz = s->link_clk_hz * op->sys_div;
	struct candidate sys = candidate_after(link, PLL_DIVIDER_MAX);
	struct branch vt = *op;

	if (!narrow_factor(s, &sys, PLL_VT_SYS_DIV, 1, 1) ||
	    !narrow_divisor(s, &sys, PLL_VT_SYS_CLK_HZ, pll_hz, 1) ||
	    !narrow_even(s, &sys, PLL_VT_SYS_DIV))
		return;

	for (vt.sys_div = sys.open.min; vt.sys_div <= sys.open.max;
	     vt.sys_div = next_divider(vt.sys_div, false)) {
		struct candidate pix = candidate_after(&sys, PLL_DIVIDER_MAX);
		/* The divider num / den would give exactly the link's pixel rate. */
		uint64_t num = pll_hz * s->vt_lanes * s->link_rate.den;
		uint64_t den = s->link_rate.num * vt.sys_div;

		if (!narrow_factor(s, &pix, PLL_VT_PIX_DIV, 1, 1) ||
		    !narrow_divisor(s, &pix, PLL_VT_PIX_CLK_HZ, pll_hz, vt.sys_div) ||
		    !narrow(s, &pix, r->fifo_derating ? 1 : divide_up(num, den), UINT64_MAX,
			    PLL_CAUSE_DERATING, PLL_VT_PIX_CLK_HZ) ||
		    !narrow(s, &pix, 1, r->fifo_overrating ? UINT64_MAX : num / den,
			    PLL_CAUSE_OVERRATING, PLL_VT_PIX_CLK_HZ))
			continue;

		vt.pix_div = nearest_open(
			&pix, pll_hz * s->vt_lanes / ((s->wanted_rate_hz + 1) * vt.sys_div) + 1);
		offer(s, &vt, op);
	}
}

/* The multiplier of the array's own PLL, given the three dividers in @vt. */
static void search_array_multiplier(struct search *s, const struct candidate *dividers,
				    struct branch vt, const struct branch *op)
{
	const struct pll_request *r = s->request;
	struct candidate c = candidate_after(dividers, MULTIPLIER_MAX);
	uint64_t divisor = vt.pre_div * vt.sys_div * vt.pix_div;
	/* The multiplier num / den would give exactly the link's pixel rate. */
	uint64_t num = s->link_rate.num * divisor;
	uint64_t den = s->link_rate.den * r->ext_clk_hz * s->vt_lanes;

	if (!narrow_factor(s, &c, PLL_VT_MULTIPLIER, 1, 1) ||
	    !narrow_factor(s, &c, PLL_VT_OP_CLK_HZ, r->ext_clk_hz, vt.pre_div) ||
	    !narrow_factor(s, &c, PLL_VT_SYS_CLK_HZ, r->ext_clk_hz, vt.pre_div * vt.sys_div) ||
	    !narrow_factor(s, &c, PLL_VT_PIX_CLK_HZ, r->ext_clk_hz, divisor) ||
	    !narrow(s, &c, 1, r->fifo_derating ? UINT64_MAX : num / den, PLL_CAUSE_DERATING,
		    PLL_VT_PIX_CLK_HZ) ||
	    !narrow(s, &c, r->fifo_overrating ? 1 : divide_up(num, den), UINT64_MAX,
		    PLL_CAUSE_OVERRATING, PLL_VT_PIX_CLK_HZ))
		return;

	vt.multiplier = nearest_open(&c, ((s->wanted_rate_hz + 1) * divisor - 1) /
						 (r->ext_clk_hz * s->vt_lanes));
	offer(s, &vt, op);
}

static void search_array_pll(struct search *s, const struct candidate *link,
			     const struct branch *op)
{
	struct candidate pre = candidate_after(link, PLL_DIVIDER_MAX), sys, pix;
	struct branch vt = {};

	if (!narrow_pre_div(s, &pre, PLL_VT_PRE_DIV))
		return;
	sys = candidate_after(&pre, PLL_DIVIDER_MAX);
	if (!narrow_factor(s, &sys, PLL_VT_SYS_DIV, 1, 1) || !narrow_even(s, &sys, PLL_VT_SYS_DIV))
		return;
	pix = candidate_after(&sys, PLL_DIVIDER_MAX);
	if (!narrow_factor(s, &pix, PLL_VT_PIX_DIV, 1, 1))
		return;

	for (vt.pre_div = pre.open.min; vt.pre_div <= pre.open.max;
	     vt.pre_div = next_divider(vt.pre_div, s->request->odd_pre_div))
		for (vt.sys_div = sys.open.min; vt.sys_div <= sys.open.max;
		     vt.sys_div = next_divider(vt.sys_div, false))
			for (vt.pix_div = pix.open.min; vt.pix_div <= pix.open.max; vt.pix_div++)
				search_array_multiplier(s, &pix, vt, op);
}

/*
 * Sets the link's PLL to op->sys_div times the link's clock. Any pre-divider that
 * does so is as good as another for the rest of the tree; the smallest has the
 * least jitter.
 */
static bool search_link_multiplier(struct search *s, struct candidate *c, enum pll_node pll,
				   struct branch *op)
{
	const struct pll_request *r = s->request;
	uint64_t pll_hz = s->link_clk_hz * op->sys_div;

	if (!narrow_factor(s, c, pll + MULTIPLIER, pll_hz, r->ext_clk_hz) ||
	    (!r->odd_pre_div && !narrow_even(s, c, pll + MULTIPLIER)))
		return false;

	op->pre_div = c->open.min;
	while (op->pre_div <= c->open.max && pll_hz * op->pre_div % r->ext_clk_hz)
		op->pre_div = next_divider(op->pre_div, r->odd_pre_div);

	op->multiplier = pll_hz * op->pre_div / r->ext_clk_hz;
	return narrow(s, c, op->pre_div, op->pre_div, PLL_CAUSE_INEXACT, pll + MULTIPLIER);
}

static void search_link(struct search *s)
{
	enum pll_node pll = s->request->dual_pll ? PLL_OP_PRE_DIV : PLL_VT_PRE_DIV;
	struct candidate pre = { .open = { 1, PLL_DIVIDER_MAX } }, sys;
	struct branch op = { .pix_div = s->op_pix_div };

	if (!narrow_pre_div(s, &pre, pll))
		return;
	sys = candidate_after(&pre, PLL_DIVIDER_MAX);
	if (!narrow_factor(s, &sys, PLL_OP_SYS_DIV, 1, 1) ||
	    !narrow_factor(s, &sys, pll + OP_CLK, s->link_clk_hz, 1) ||
	    !narrow_even(s, &sys, pll + OP_CLK))
		return;

	for (op.sys_div = sys.open.min; op.sys_div <= sys.open.max;
	     op.sys_div = next_divider(op.sys_div, false)) {
		struct candidate c = { .open = pre.open, .depth = sys.depth };

		if (!search_link_multiplier(s, &c, pll, &op))
			continue;
		if (s->request->dual_pll) {
			search_array_pll(s, &c, &op);
			return;
		}
		search_array_dividers(s, &c, &op);
	}
}

/* Checks a figure that the request alone decides. */
static bool check_fixed(struct search *s, enum pll_node node, uint64_t num, uint64_t den)
{
	const struct pll_range *limit = &s->limit[node];

	if (num >= limit->min * den && num <= limit->max * den)
		return true;

	s->failure->cause = PLL_CAUSE_LIMIT;
	s->failure->node = node;
	snprintf(s->failure->message, sizeof(s->failure->message),
		 "%s would be %" PRIu64 ", outside the sensor's limits of %" PRIu64 " to %" PRIu64,
		 pll_node_names[node], num / den, limit->min, limit->max);
	return false;
}

static bool derive_link(struct search *s)
{
	const struct pll_request *r = s->request;
	uint64_t op_lanes = r->lane_speed && r->op_lanes ? r->op_lanes : r->lanes;
	uint64_t symbols = r->cphy ? CPHY_SYMBOLS : 1, bits = r->cphy ? CPHY_BITS : 1;
	/* A pixel that is wider than an op lane takes two clock cycles. */
	uint64_t width = r->op_bits_per_lane && r->op_bits_per_lane < r->bits_per_pixel ? 2 : 1;
	uint64_t lane_rate_hz = 2 * (uint64_t)r->link_frequency_hz;
	uint64_t rate_hz = lane_rate_hz * (r->lane_speed ? 1 : r->lanes);

	s->link_rate.num = lane_rate_hz * r->lanes * bits;
	s->link_rate.den = r->bits_per_pixel * symbols;
	s->op_sys_clk_hz = rate_hz >> r->op_sys_ddr;
	s->link_clk_hz = rate_hz >> r->op_pix_ddr;
	/* Rounded down, so that the pixel clock keeps up with the link. */
	s->op_pix_div = greater(1, (s->link_rate.den * op_lanes << r->op_sys_ddr) /
					   (bits * r->lanes * width << r->op_pix_ddr));

	if (!r->flexible_op_pix_div &&
	    r->bits_per_pixel * op_lanes % (r->lanes * width << r->op_pix_ddr)) {
		s->failure->cause = PLL_CAUSE_LANE_SPLIT;
		s->failure->node = PLL_OP_PIX_DIV;
		snprintf(s->failure->message, sizeof(s->failure->message),
			 "op_pix_clk_div is no whole number for %" PRIu32
			 " bits a pixel on %" PRIu32 " lanes",
			 r->bits_per_pixel, r->lanes);
		return false;
	}

	return check_fixed(s, PLL_EXT_CLK_HZ, r->ext_clk_hz, 1) &&
	       check_fixed(s, PLL_OP_SYS_CLK_HZ, s->op_sys_clk_hz, 1) &&
	       check_fixed(s, PLL_OP_PIX_DIV, s->op_pix_div, 1) &&
	       check_fixed(s, PLL_OP_PIX_CLK_HZ, s->link_clk_hz, s->op_pix_div);
}

static void derive_array(struct search *s)
{
	const struct pll_request *r = s->request;
	uint64_t rate_hz = s->link_rate.num / s->link_rate.den;

	s->vt_lanes = !r->lane_speed ? 1 : r->vt_lanes ? r->vt_lanes : r->lanes;
	if (r->fifo_derating)
		rate_hz = rate_hz * greater(r->binning, 1) * greater(r->scale_m, 1) /
			  greater(r->scale_n, 1);
	s->wanted_rate_hz = lesser(rate_hz, FREQUENCY_MAX_HZ);
}

static void explain_search(const struct search *s)
{
	struct pll_failure *f = s->failure;
	const struct pll_request *r = s->request;
	int n = snprintf(f->message, sizeof(f->message),
			 "no dividers give a %" PRIu32 " Hz link from %" PRIu32 " Hz",
			 r->link_frequency_hz, r->ext_clk_hz);
	size_t left = sizeof(f->message) - (size_t)n;

	if (f->cause == PLL_CAUSE_LIMIT)
		snprintf(f->message + n, left, " with %s within %" PRIu64 " to %" PRIu64,
			 pll_node_names[f->node], s->limit[f->node].min, s->limit[f->node].max);
	else if (f->cause == PLL_CAUSE_INEXACT)
		snprintf(f->message + n, left, " exactly: %s would be no whole number",
			 pll_node_names[f->node]);
	else
		snprintf(f->message + n, left,
			 " with the array as %s as the link's %" PRIu64
			 " pixels a second, and the sensor has no FIFO for the difference",
			 f->cause == PLL_CAUSE_DERATING ? "slow" : "fast",
			 s->link_rate.num / s->link_rate.den);
}

static void branch_store(const struct branch *b, uint64_t ext_clk_hz, uint64_t *node)
{
	node[PRE_DIV] = b->pre_div;
	node[IP_CLK] = ext_clk_hz / b->pre_div;
	node[MULTIPLIER] = b->multiplier;
	node[OP_CLK] = ext_clk_hz * b->multiplier / b->pre_div;
	node[SYS_DIV] = b->sys_div;
	node[SYS_CLK] = node[OP_CLK] / b->sys_div;
	node[PIX_DIV] = b->pix_div;
	node[PIX_CLK] = node[SYS_CLK] / b->pix_div;
}

static bool request_is_valid(const struct pll_request *r)
{
	return r->ext_clk_hz && r->link_frequency_hz && r->lanes && r->lanes <= LANES_MAX &&
	       r->vt_lanes <= LANES_MAX && r->op_lanes <= LANES_MAX && r->bits_per_pixel &&
	       r->bits_per_pixel <= BITS_PER_PIXEL_MAX && r->binning <= UINT8_MAX &&
	       r->scale_m <= UINT16_MAX;
}

int pll_calculate(const struct pll_limits *limits, const struct pll_request *request,
		  struct pll_result *result, struct pll_failure *failure)
{
	struct search s = { .request = request, .failure = failure };

	*failure = (struct pll_failure){ .cause = PLL_CAUSE_REQUEST };
	if (!request_is_valid(request)) {
		snprintf(
			failure->message, sizeof(failure->message),
			"a PLL needs a clock, a link frequency, 1 to %d lanes, 1 to %d bits a pixel, binning up to %d and scale_m up to %d",
			LANES_MAX, BITS_PER_PIXEL_MAX, UINT8_MAX, UINT16_MAX);
		return -EINVAL;
	}

	for (size_t i = 0; i < PLL_NODE_COUNT; i++) {
		uint64_t cap = i == PLL_VT_MULTIPLIER || i == PLL_OP_MULTIPLIER ? MULTIPLIER_MAX :
										  FREQUENCY_MAX_HZ;

		s.limit[i].min = lesser(limits->node[i].min, cap + 1);
		s.limit[i].max = lesser(limits->node[i].max, cap);
	}

	if (!derive_link(&s))
		return -ERANGE;
	derive_array(&s);

	search_link(&s);
	if (!s.found) {
		explain_search(&s);
		return -ERANGE;
	}

	result->node[PLL_EXT_CLK_HZ] = request->ext_clk_hz;
	branch_store(&s.vt, request->ext_clk_hz, &result->node[PLL_VT_PRE_DIV]);
	branch_store(&s.op, request->ext_clk_hz, &result->node[PLL_OP_PRE_DIV]);
	result->node[PLL_OP_SYS_CLK_HZ] = s.op_sys_clk_hz;
	result->array_pixel_rate_hz = s.rate_hz;
	result->link_pixel_rate_hz = s.link_rate.num / s.link_rate.den;
	return 0;
}
