// SPDX-License-Identifier: GPL-2.0-only
/* The register maps themselves, in the order in which they are tried. */
#include "import/family.h"

#define LIST(type, ...) ((const struct type[]){ __VA_ARGS__, {} })
#define ITEM(...) { __VA_ARGS__ }

#define SIZE_IS_SANE \
	"x_output_size >= 32 && x_output_size < 20000 && y_output_size >= 32 && y_output_size < 20000"
#define FRAME_IS_SANE "line_length >= 256 && frame_length >= 64"

#define SIZE_FORMULAS ITEM("width", "x_output_size"), ITEM("height", "y_output_size")
#define FRAME_FORMULAS ITEM("line_length", "line_length"), ITEM("frame_length", "frame_length")
#define LINK_FORMULAS                                                       \
	ITEM("bits", "data_format & 0xff"), ITEM("lanes", "lane_mode + 1"), \
		ITEM("clock_hz", "(clock_mhz * 1000000 / 256 + 2500) / 5000 * 5000")

#define EXPOSURE_IN_LINES(margin)                                                      \
	ITEM("exposure", "exposure", "exposure = exposure", .min = 1, .max = (margin), \
	     .is_certain = true)
#define GAIN_FIELD "analogue_gain", "analogue_gain", "analogue_gain = analogue_gain"
#define FLIPS                                                                        \
	ITEM("horizontal_flip", "orientation & 1", .max = 1, .is_certain = true),    \
		ITEM("vertical_flip", "orientation >> 1 & 1",                        \
		     "orientation = vertical_flip << 1 | horizontal_flip", .max = 1, \
		     .is_certain = true)

#define MODE_SELECT                                                         \
	.streaming = { { 0x0100, 0xff, 1 } }, .stream_on = "mode_select 1", \
	.stream_off = "mode_select 0"

static const struct family_register ccs_registers[] = {
	{ "mode_select", 0x0100, 1 },
	{ "orientation", 0x0101, 1 },
	{ "group_hold", 0x0104, 1 },
	{ "data_format", 0x0112, 2 },
	{ "lane_mode", 0x0114, 1 },
	{ "clock_mhz", 0x0136, 2 },
	{ "exposure", 0x0202, 2 },
	{ "analogue_gain", 0x0204, 2 },
	{ "frame_length", 0x0340, 2 },
	{ "line_length", 0x0342, 2 },
	{ "x_output_size", 0x034c, 2 },
	{ "y_output_size", 0x034e, 2 },
	{},
};

static const struct family_register omnivision_registers[] = {
	{ "group_access", 0x3208, 1 },
	{ "exposure", 0x3500, 3 },
	{ "real_gain", 0x3508, 2 },
	{ "analogue_gain", 0x350a, 2 },
	{ "x_output_size", 0x3808, 2 },
	{ "y_output_size", 0x380a, 2 },
	{ "line_length", 0x380c, 2 },
	{ "frame_length", 0x380e, 2 },
	{},
};

static const struct formula omnivision_formulas[] = { SIZE_FORMULAS, FRAME_FORMULAS, {} };

#define OMNIVISION_MAP                                                                  \
	.formulas = omnivision_formulas, .frame_length_max = 0x7fff, .pattern = "BGGR", \
	.id_address = 0x300a

#define ONSEMI_STREAMING                                                          \
	.has_words = true, .frame_length_max = 0xffff, .pattern = "GRBG",         \
	.streaming = { { 0x301b, 0x04, 0x04 } }, .reset = { 0x301b, 0x01, 0x01 }, \
	.stream_on = "reset_register[2] = 1", .stream_off = "reset_register[2] = 0"

const struct family families[] = {
	{
		.name = "omnivision-isp",
		.summary = "OmniVision with its own image processor",
		.signatures = { SIZE_IS_SANE
				" && (system_control & 0x3f) == 2 && format_control >= 0" },
		.registers = { omnivision_registers,
			       LIST(family_register, { "system_control", 0x3008, 1 },
				    { "format_control", 0x4300, 1 }) },
		OMNIVISION_MAP,
		.controls = (const struct family_control[]){ {} },
		.streaming = { { 0x3008, 0xc0, 0x00 } },
		.reset = { 0x3008, 0x80, 0x80 },
		.stream_on = "system_control 0x02",
		.stream_off = "system_control 0x42",
	},
	{
		.name = "omnivision",
		.summary = "OmniVision with 16-bit addresses",
		.signatures = { SIZE_IS_SANE, FRAME_IS_SANE },
		.registers = { omnivision_registers,
			       LIST(family_register, { "mode_select", 0x0100, 1 }) },
		OMNIVISION_MAP,
		/* The older chips count the exposure in sixteenths of a line. */
		.controls =
			LIST(family_control,
			     { "exposure", "exposure", "exposure = exposure",
			       "exposure <= frame_length && exposure % 16", 1, 8 },
			     { "exposure", "exposure >> 4", "exposure = exposure << 4", .min = 1,
			       .max = 8, .fraction = "exposure % 16", .is_certain = true },
			     { "analogue_gain", "real_gain", "real_gain = analogue_gain",
			       "real_gain", .max = 0x7ff },
			     { GAIN_FIELD, .min = 16, .max = 248, .gain = "linear = 16" }),
		MODE_SELECT,
		.reset = { 0x0103, 0x01, 0x01 },
		.hold = "group_access 0x00",
		.release = "group_access 0x10; group_access 0xa0",
	},
	{
		.name = "onsemi-ccs",
		.summary = "onsemi with the MIPI CCS timing registers",
		.signatures = { SIZE_IS_SANE " && reset_register" },
		.registers = { ccs_registers,
			       LIST(family_register, { "reset_register", 0x301a, 2 }) },
		.formulas = LIST(formula, SIZE_FORMULAS, FRAME_FORMULAS,
				 { "bits", "data_format & 0xff" }),
		.controls = LIST(family_control, EXPOSURE_IN_LINES(1), { GAIN_FIELD, .max = 127 }),
		ONSEMI_STREAMING,
		.hold = "group_hold 1",
		.release = "group_hold 0",
	},
	{
		.name = "ccs",
		.summary = "MIPI CCS and SMIA, as in most of Sony's mobile sensors",
		.signatures = { SIZE_IS_SANE, FRAME_IS_SANE },
		.registers = { ccs_registers },
		.formulas = LIST(formula, SIZE_FORMULAS, FRAME_FORMULAS, LINK_FORMULAS),
		.controls = LIST(family_control, FLIPS, EXPOSURE_IN_LINES(22),
				 { GAIN_FIELD, .max = 224, .is_certain = true }),
		.frame_length_max = 0xffff,
		.pattern = "RGGB",
		.id_address = 0x0016,
		MODE_SELECT,
		.reset = { 0x0103, 0x01, 0x01 },
		.hold = "group_hold 1",
		.release = "group_hold 0",
	},
	{
		.name = "sony-banked",
		.summary = "Sony with the frame's registers in a bank from 0x0150",
		.signatures = { SIZE_IS_SANE, FRAME_IS_SANE },
		.registers = { LIST(family_register, { "mode_select", 0x0100, 1 },
				    { "lane_mode", 0x0114, 1 }, { "clock_mhz", 0x012a, 2 },
				    { "analogue_gain", 0x0157, 1 }, { "exposure", 0x015a, 2 },
				    { "frame_length", 0x0160, 2 }, { "line_length", 0x0162, 2 },
				    { "x_output_size", 0x016c, 2 }, { "y_output_size", 0x016e, 2 },
				    { "orientation", 0x0172, 1 }, { "data_format", 0x018c, 2 },
				    { "vt_pix_div", 0x0301, 1 }, { "vt_pre_div", 0x0304, 1 },
				    { "op_pre_div", 0x0305, 1 }, { "vt_multiplier", 0x0306, 2 },
				    { "op_sys_div", 0x030b, 1 }, { "op_multiplier", 0x030c, 2 }) },
		.formulas = LIST(
			formula, SIZE_FORMULAS, FRAME_FORMULAS, LINK_FORMULAS,
			{ "pixel_rate",
			  "2 * clock_hz * vt_multiplier / (vt_pre_div * vt_pix_div)" },
			{ "link_hz", "clock_hz * op_multiplier / (2 * op_pre_div * op_sys_div)" }),
		.controls = LIST(
			family_control,
			{ GAIN_FIELD, .max = 232, .gain = "reciprocal = 256", .is_certain = true },
			EXPOSURE_IN_LINES(4), FLIPS),
		.frame_length_max = 0xffff,
		.pattern = "RGGB",
		MODE_SELECT,
		.reset = { 0x0103, 0x01, 0x01 },
	},
	{
		.name = "onsemi",
		.summary = "onsemi and Aptina with 16-bit registers from 0x3000",
		.signatures = { "x_end > x_start && y_end > y_start", FRAME_IS_SANE },
		.size_is_derived = true,
		.registers = { LIST(family_register, { "y_start", 0x3002, 2 },
				    { "x_start", 0x3004, 2 }, { "y_end", 0x3006, 2 },
				    { "x_end", 0x3008, 2 }, { "frame_length", 0x300a, 2 },
				    { "line_length", 0x300c, 2 }, { "exposure", 0x3012, 2 },
				    { "reset_register", 0x301a, 2 }, { "group_hold", 0x3022, 1 },
				    { "global_gain", 0x305e, 2 }, { "analogue_gain", 0x3060, 2 },
				    { "x_odd_inc", 0x30a2, 2 }, { "y_odd_inc", 0x30a6, 2 },
				    { "data_format", 0x31ac, 2 }) },
		.formulas =
			LIST(formula, FRAME_FORMULAS, { "bits", "data_format & 0xff" },
			     { "width", "(x_end - x_start + x_odd_inc) / (x_odd_inc + 1) * 2" },
			     { "width", "x_end - x_start + 1" },
			     { "height", "(y_end - y_start + y_odd_inc) / (y_odd_inc + 1) * 2" },
			     { "height", "y_end - y_start + 1" }),
		.controls = LIST(family_control, EXPOSURE_IN_LINES(1), { GAIN_FIELD, .max = 0x3f },
				 { "digital_gain", "global_gain", "global_gain = digital_gain",
				   .max = 0xff }),
		.id_address = 0x3000,
		ONSEMI_STREAMING,
		.hold = "group_hold 1",
		.release = "group_hold 0",
	},
	{
		.name = "smartsens",
		.summary = "SmartSens with the size at 0x3208",
		.signatures = { SIZE_IS_SANE " && frame_length >= 64", FRAME_IS_SANE },
		.registers = { LIST(family_register, { "mode_select", 0x0100, 1 },
				    { "x_output_size", 0x3208, 2 }, { "y_output_size", 0x320a, 2 },
				    { "line_length", 0x320c, 2 }, { "frame_length", 0x320e, 2 }) },
		.formulas = LIST(formula, SIZE_FORMULAS, FRAME_FORMULAS),
		.controls = (const struct family_control[]){ {} },
		.frame_length_max = 0x7fff,
		.pattern = "BGGR",
		.id_address = 0x3107,
		MODE_SELECT,
		.reset = { 0x0103, 0x01, 0x01 },
	},
	{
		.name = "sony-starvis",
		.summary = "Sony's surveillance sensors with VMAX at 0x3018",
		.signatures = { FRAME_IS_SANE " && " SIZE_IS_SANE,
				"frame_length >= 64 && frame_length < 0x40000 && standby <= 1" },
		.little_endian = true,
		.registers = { LIST(family_register, { "standby", 0x3000, 1 },
				    { "register_hold", 0x3001, 1 }, { "master_stop", 0x3002, 1 },
				    { "analogue_gain", 0x3014, 1 }, { "frame_length", 0x3018, 3 },
				    { "line_length", 0x301c, 2 }, { "shutter", 0x3020, 3 },
				    { "y_output_size", 0x3418, 2 }, { "data_format", 0x3441, 2 },
				    { "lane_mode", 0x3443, 1 }, { "clock_mhz", 0x3444, 2 },
				    { "x_output_size", 0x3472, 2 }) },
		.formulas = LIST(formula, SIZE_FORMULAS, FRAME_FORMULAS, LINK_FORMULAS),
		.controls = LIST(
			family_control,
			{ GAIN_FIELD, .max = 100, .gain = "decibels = 0.3", .is_certain = true },
			{ "exposure", "frame_length - shutter - 1",
			  "shutter = frame_length - exposure - 1", .min = 1, .max = 2,
			  .is_certain = true }),
		.frame_length_max = 0x3ffff,
		.pattern = "RGGB",
		.streaming = { { 0x3000, 0xff, 0 }, { 0x3002, 0xff, 0 } },
		.stream_on = "standby 0; delay 30ms; master_stop 0",
		.stream_off = "standby 1; delay 30ms; master_stop 1",
		.hold = "register_hold 1",
		.release = "register_hold 0",
	},
	{},
};
