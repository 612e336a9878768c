/* SPDX-License-Identifier: GPL-2.0-only */
/* The plain types that a description is written in, and that the engine works with. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct conf_node;
struct error;

/* How a chip frames its registers on I2C. */
struct plan_protocol {
	uint8_t address_bytes; /* 1 or 2, sent high byte first; 0 if there are no addresses */
	uint8_t unit_bytes; /* data bytes at one address: 1, or 2 on a word-addressed chip */
	bool burst; /* the address advances by itself, so adjacent writes may merge */
	bool sccb; /* a read needs a STOP after its address */
};

/* Where an operation came from. It lives as long as the description. */
struct plan_source {
	const char *table; /* "init", "mode 1920x1080", "fields" */
	const char *file;
	unsigned int line;
};

enum sensor_bus {
	SENSOR_BUS_ANY, /* not known: the description's first */
	SENSOR_BUS_DPHY,
	SENSOR_BUS_CPHY,
	SENSOR_BUS_PARALLEL,
	SENSOR_BUS_BT656,
};

/* Indexed by enum sensor_bus, and ending in NULL: "", "csi2-dphy" and so on. */
extern const char *const sensor_bus_names[];

/* Also takes the older "dphy" and "cphy". SENSOR_BUS_ANY if there is no such bus. */
enum sensor_bus sensor_bus_from_name(const char *name);

/* As conf_as_enum(), for the key `bus_type`. */
int conf_as_bus_type(const struct conf_node *node, enum sensor_bus *ret, struct error *error);

struct sensor_interval {
	uint32_t numerator, denominator; /* seconds */
};

enum sensor_sync {
	SENSOR_SYNC_OFF,
	SENSOR_SYNC_SOURCE,
	SENSOR_SYNC_SINK,
	SENSOR_SYNC_EXTERNAL,
};

/* As in "SRGGB10_1X10". Never NULL. */
const char *sensor_code_name(uint32_t code);

/* What a description's `observe` can read back from the registers. */
enum observed {
	OBSERVED_STREAMING,
	OBSERVED_WIDTH,
	OBSERVED_HEIGHT,
	OBSERVED_CROP_LEFT, /* in the coordinates of sensor_info.native */
	OBSERVED_CROP_TOP,
	OBSERVED_CROP_WIDTH,
	OBSERVED_CROP_HEIGHT,
	OBSERVED_BIN_X,
	OBSERVED_BIN_Y,
	OBSERVED_BITS,
	OBSERVED_LANES,
	OBSERVED_LINE_LENGTH,
	OBSERVED_FRAME_LENGTH,
	OBSERVED_PIXEL_RATE,
	OBSERVED_LINK_FREQUENCY,
	OBSERVED_EXPOSURE, /* this and the rest: as the value of the control */
	OBSERVED_ANALOGUE_GAIN,
	OBSERVED_DIGITAL_GAIN,
	OBSERVED_HORIZONTAL_FLIP,
	OBSERVED_VERTICAL_FLIP,
	OBSERVED_TEST_PATTERN,
	OBSERVED_COUNT,
};

/* The keys in `observe`, such as "line_length", and then NULL. */
extern const char *const observed_names[OBSERVED_COUNT + 1];

/* Every figure in a CCS clock tree. Each has a range as input and a value as output. */
enum pll_node {
	PLL_EXT_CLK_HZ,

	PLL_VT_PRE_DIV,
	PLL_VT_IP_CLK_HZ,
	PLL_VT_MULTIPLIER,
	PLL_VT_OP_CLK_HZ,
	PLL_VT_SYS_DIV,
	PLL_VT_SYS_CLK_HZ,
	PLL_VT_PIX_DIV,
	PLL_VT_PIX_CLK_HZ,

	/* With a single PLL these four have no limits, and repeat the vt values. */
	PLL_OP_PRE_DIV,
	PLL_OP_IP_CLK_HZ,
	PLL_OP_MULTIPLIER,
	PLL_OP_OP_CLK_HZ,
	PLL_OP_SYS_DIV,
	PLL_OP_SYS_CLK_HZ,
	PLL_OP_PIX_DIV,
	PLL_OP_PIX_CLK_HZ,

	PLL_NODE_COUNT,
};

/* The specification's name with a unit: "vt_pre_pll_clk_div", "op_sys_clk_freq_hz". */
extern const char *const pll_node_names[PLL_NODE_COUNT];
