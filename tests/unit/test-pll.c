// SPDX-License-Identifier: GPL-2.0-only
/* The PLL calculator: worked examples, named failures, and seeded sensors against a judge. */
#include "pll-cases.h"
#include "unit.h"

/* 24 MHz in, two lanes at 456 MHz, ten bits: 182.4 million pixels a second. */
static struct pll_case example(void)
{
	static const struct pll_range branch[8] = {
		{ 1, 15 }, { 6 * MHZ, 12 * MHZ },    { 20, 500 }, { 400 * MHZ, 1000 * MHZ },
		{ 1, 2 },  { 50 * MHZ, 1000 * MHZ }, { 4, 12 },	  { 20 * MHZ, 200 * MHZ },
	};
	struct pll_case c = {
		.limits.node[PLL_EXT_CLK_HZ] = { 6 * MHZ, 27 * MHZ },
		.request = { .ext_clk_hz = 24 * MHZ,
			     .link_frequency_hz = 456 * MHZ,
			     .lanes = 2,
			     .vt_lanes = 2,
			     .bits_per_pixel = 10,
			     .lane_speed = true },
	};

	memcpy(&c.limits.node[PLL_VT_PRE_DIV], branch, sizeof(branch));
	memcpy(&c.limits.node[PLL_OP_PRE_DIV], branch, sizeof(branch));
	return c;
}

static struct pll_result solve(const struct pll_case *c)
{
	struct pll_result result;
	struct pll_failure failure;

	ck_assert_msg(!pll_calculate(&c->limits, &c->request, &result, &failure), "%s",
		      failure.message);
	ck_assert_pstr_eq(case_judge(c, result.node), NULL);
	return result;
}

static void refuse(const struct pll_case *c, enum pll_cause cause, const char *part)
{
	struct pll_result result;
	struct pll_failure failure;

	ck_assert_int_lt(pll_calculate(&c->limits, &c->request, &result, &failure), 0);
	ck_assert_int_eq(failure.cause, cause);
	ck_assert_contains(failure.message, part);
}

START_TEST(a_single_pll_is_worked_out)
{
	struct pll_case c = example();
	struct pll_result result = solve(&c);

	ck_assert_uint_eq(result.node[PLL_VT_PRE_DIV], 2);
	ck_assert_uint_eq(result.node[PLL_VT_MULTIPLIER], 76);
	ck_assert_uint_eq(result.node[PLL_OP_SYS_CLK_HZ], 912 * MHZ);
	ck_assert_uint_eq(result.node[PLL_OP_PIX_DIV], 10);
	ck_assert_uint_eq(result.array_pixel_rate_hz, 182400000);
	ck_assert_uint_eq(result.link_pixel_rate_hz, 182400000);
}

START_TEST(binning_speeds_the_array_up_only_with_a_fifo)
{
	struct pll_case c = example();

	c.request.dual_pll = _i;
	c.request.binning = 2;
	ck_assert_uint_eq(solve(&c).array_pixel_rate_hz, 182400000);
	c.request.fifo_derating = true;
	ck_assert_uint_eq(solve(&c).array_pixel_rate_hz, 364800000);
}

START_TEST(cphy_carries_sixteen_bits_in_seven_symbols)
{
	struct pll_case c = example();

	c.request.cphy = true;
	c.limits.node[PLL_OP_PIX_CLK_HZ].max = 250 * MHZ;
	c.request.fifo_overrating = true;
	ck_assert_uint_eq(solve(&c).link_pixel_rate_hz, 912 * MHZ * 2 * 16 / 7 / 10);
}

START_TEST(the_limit_in_the_way_is_named)
{
	static const enum pll_node nodes[] = {
		PLL_EXT_CLK_HZ,	   PLL_VT_IP_CLK_HZ,  PLL_VT_MULTIPLIER,
		PLL_VT_OP_CLK_HZ,  PLL_VT_SYS_CLK_HZ, PLL_VT_PIX_CLK_HZ,
		PLL_OP_SYS_CLK_HZ, PLL_OP_PIX_DIV,    PLL_OP_PIX_CLK_HZ,
	};

	for (size_t i = 0; i < ARRAY_SIZE(nodes); i++) {
		struct pll_case c = example();

		c.limits.node[nodes[i]] = (struct pll_range){ 2, 3 };
		refuse(&c, PLL_CAUSE_LIMIT, pll_node_names[nodes[i]]);
	}
}

START_TEST(other_causes_are_named)
{
	struct pll_case c = example();

	c.request.link_frequency_hz = 456000001;
	refuse(&c, PLL_CAUSE_INEXACT, "456000001 Hz link from 24000000 Hz exactly");

	c = example();
	c.limits.node[PLL_VT_PIX_CLK_HZ].max = 80 * MHZ;
	refuse(&c, PLL_CAUSE_OVERRATING, "182400000 pixels");
	c.limits.node[PLL_VT_PIX_CLK_HZ] = (struct pll_range){ 100 * MHZ, 200 * MHZ };
	refuse(&c, PLL_CAUSE_DERATING, "182400000 pixels");

	c.request.lanes = 4;
	c.request.op_lanes = 1;
	refuse(&c, PLL_CAUSE_LANE_SPLIT, "10 bits a pixel on 4 lanes");
	c.request.lanes = 0;
	refuse(&c, PLL_CAUSE_REQUEST, "1 to 8 lanes");
}

/* A sensor that does not answer reads as all zeros or all ones. */
START_TEST(limits_that_are_junk_do_no_harm)
{
	struct pll_case c = example();
	struct pll_result result;
	struct pll_failure failure;

	c.request.dual_pll = true;
	memset(&c.limits, 0, sizeof(c.limits));
	refuse(&c, PLL_CAUSE_LIMIT, "ext_clk_freq_hz");
	memset(&c.limits, 0xff, sizeof(c.limits));
	refuse(&c, PLL_CAUSE_LIMIT, "ext_clk_freq_hz");

	for (size_t i = 0; i < PLL_NODE_COUNT; i++)
		c.limits.node[i].min = 0;
	ck_assert_int_eq(pll_calculate(&c.limits, &c.request, &result, &failure), 0);
	ck_assert_uint_eq(result.array_pixel_rate_hz, 182400000);
}

START_TEST(every_result_meets_every_limit)
{
	unsigned int solved = 0;

	for (uint64_t seed = 1; solved < 10000; seed++) {
		struct pll_case c = case_generate(seed);
		struct pll_result result;
		struct pll_failure failure;
		const char *broken;

		ck_assert_uint_lt(seed, 50000);
		if (pll_calculate(&c.limits, &c.request, &result, &failure))
			continue;
		broken = case_judge(&c, result.node);
		ck_assert_msg(!broken, "seed %u breaks %s", (unsigned int)seed, broken);
		solved++;
	}
}

void unit_add_tests(TCase *tests)
{
	tcase_set_timeout(tests, 120);
	tcase_add_test(tests, a_single_pll_is_worked_out);
	tcase_add_loop_test(tests, binning_speeds_the_array_up_only_with_a_fifo, 0, 2);
	tcase_add_test(tests, cphy_carries_sixteen_bits_in_seven_symbols);
	tcase_add_test(tests, the_limit_in_the_way_is_named);
	tcase_add_test(tests, other_causes_are_named);
	tcase_add_test(tests, limits_that_are_junk_do_no_harm);
	tcase_add_test(tests, every_result_meets_every_limit);
}
