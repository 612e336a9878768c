// SPDX-License-Identifier: GPL-2.0-only
#include "conf/conf.h"
#include "description/description.h"

const char *const description_kinds[] = { "sensor", "lens", "flash", NULL };

const char *const sensor_bus_names[] = { "", "csi2-dphy", "csi2-cphy", "parallel", "bt656", NULL };

enum sensor_bus sensor_bus_from_name(const char *name)
{
	if (streq(name, "dphy"))
		return SENSOR_BUS_DPHY;
	if (streq(name, "cphy"))
		return SENSOR_BUS_CPHY;
	for (enum sensor_bus bus = SENSOR_BUS_DPHY; sensor_bus_names[bus]; bus++)
		if (streq(name, sensor_bus_names[bus]))
			return bus;
	return SENSOR_BUS_ANY;
}

int conf_as_bus_type(const struct conf_node *node, enum sensor_bus *ret, struct error *error)
{
	int unused;

	if (node && node->type == CONF_STRING && sensor_bus_from_name(node->string)) {
		*ret = sensor_bus_from_name(node->string);
		return 1;
	}
	/* This words the refusal, with the choices. */
	return conf_as_enum(node, sensor_bus_names + 1, &unused, error);
}

const char *const observed_names[OBSERVED_COUNT + 1] = {
	[OBSERVED_STREAMING] = "streaming",
	[OBSERVED_WIDTH] = "width",
	[OBSERVED_HEIGHT] = "height",
	[OBSERVED_CROP_LEFT] = "crop_left",
	[OBSERVED_CROP_TOP] = "crop_top",
	[OBSERVED_CROP_WIDTH] = "crop_width",
	[OBSERVED_CROP_HEIGHT] = "crop_height",
	[OBSERVED_BIN_X] = "bin_x",
	[OBSERVED_BIN_Y] = "bin_y",
	[OBSERVED_BITS] = "bits",
	[OBSERVED_LANES] = "lanes",
	[OBSERVED_LINE_LENGTH] = "line_length",
	[OBSERVED_FRAME_LENGTH] = "frame_length",
	[OBSERVED_PIXEL_RATE] = "pixel_rate",
	[OBSERVED_LINK_FREQUENCY] = "link_hz",
	[OBSERVED_EXPOSURE] = "exposure",
	[OBSERVED_ANALOGUE_GAIN] = "analogue_gain",
	[OBSERVED_DIGITAL_GAIN] = "digital_gain",
	[OBSERVED_HORIZONTAL_FLIP] = "horizontal_flip",
	[OBSERVED_VERTICAL_FLIP] = "vertical_flip",
	[OBSERVED_TEST_PATTERN] = "test_pattern",
};

const char *const pll_node_names[PLL_NODE_COUNT] = {
	[PLL_EXT_CLK_HZ] = "ext_clk_freq_hz",	      [PLL_VT_PRE_DIV] = "vt_pre_pll_clk_div",
	[PLL_VT_IP_CLK_HZ] = "vt_pll_ip_clk_freq_hz", [PLL_VT_MULTIPLIER] = "vt_pll_multiplier",
	[PLL_VT_OP_CLK_HZ] = "vt_pll_op_clk_freq_hz", [PLL_VT_SYS_DIV] = "vt_sys_clk_div",
	[PLL_VT_SYS_CLK_HZ] = "vt_sys_clk_freq_hz",   [PLL_VT_PIX_DIV] = "vt_pix_clk_div",
	[PLL_VT_PIX_CLK_HZ] = "vt_pix_clk_freq_hz",   [PLL_OP_PRE_DIV] = "op_pre_pll_clk_div",
	[PLL_OP_IP_CLK_HZ] = "op_pll_ip_clk_freq_hz", [PLL_OP_MULTIPLIER] = "op_pll_multiplier",
	[PLL_OP_OP_CLK_HZ] = "op_pll_op_clk_freq_hz", [PLL_OP_SYS_DIV] = "op_sys_clk_div",
	[PLL_OP_SYS_CLK_HZ] = "op_sys_clk_freq_hz",   [PLL_OP_PIX_DIV] = "op_pix_clk_div",
	[PLL_OP_PIX_CLK_HZ] = "op_pix_clk_freq_hz",
};
