// SPDX-License-Identifier: GPL-2.0-only
/* The tables behind v4l2-tables.h. A control's name is the one that v4l2-ctl derives from its label. */
#include <linux/media-bus-format.h>

#include "description/v4l2-tables.h"

/* Newer than Linux 6.1's headers. */
#ifndef MEDIA_BUS_FMT_Y16_1X16
#define MEDIA_BUS_FMT_Y16_1X16 0x202e
#endif
#ifndef MEDIA_BUS_FMT_SBGGR20_1X20
#define MEDIA_BUS_FMT_SBGGR20_1X20 0x3021
#define MEDIA_BUS_FMT_SGBRG20_1X20 0x3022
#define MEDIA_BUS_FMT_SGRBG20_1X20 0x3023
#define MEDIA_BUS_FMT_SRGGB20_1X20 0x3024
#endif
#ifndef V4L2_CID_FLASH_DURATION
#define V4L2_CID_FLASH_DURATION (V4L2_CID_FLASH_CLASS_BASE + 13)
#define V4L2_CID_FLASH_STROBE_OE (V4L2_CID_FLASH_CLASS_BASE + 14)
#endif
#ifndef V4L2_CID_HDR_SENSOR_MODE
#define V4L2_CID_HDR_SENSOR_MODE (V4L2_CID_CAMERA_CLASS_BASE + 36)
#endif

/* clang-format off */
#define FORMAT(name, bits, space, bayer) \
	{ #name, MEDIA_BUS_FMT_##name, bits, V4L2_COLORSPACE_##space, bayer }
/* In this order, a horizontal flip toggles bit 0 of the index and a vertical one bit 1. */
#define BAYER(suffix, bits) \
	FORMAT(SRGGB##suffix, bits, RAW, true), FORMAT(SGRBG##suffix, bits, RAW, true), \
	FORMAT(SGBRG##suffix, bits, RAW, true), FORMAT(SBGGR##suffix, bits, RAW, true)
#define YUV(suffix, bits) \
	FORMAT(UYVY##suffix, bits, SRGB, false), FORMAT(VYUY##suffix, bits, SRGB, false), \
	FORMAT(YUYV##suffix, bits, SRGB, false), FORMAT(YVYU##suffix, bits, SRGB, false)
/* clang-format on */

const struct bus_format bus_formats[] = {
	BAYER(8_1X8, 8),
	BAYER(10_1X10, 10),
	BAYER(12_1X12, 12),
	BAYER(14_1X14, 14),
	BAYER(16_1X16, 16),
	BAYER(20_1X20, 20),
	BAYER(10_DPCM8_1X8, 8),
	BAYER(10_ALAW8_1X8, 8),
	/* These have no other order for a flip to give. */
	FORMAT(SBGGR10_2X8_PADHI_BE, 16, RAW, false),
	FORMAT(SBGGR10_2X8_PADHI_LE, 16, RAW, false),
	FORMAT(SBGGR10_2X8_PADLO_BE, 16, RAW, false),
	FORMAT(SBGGR10_2X8_PADLO_LE, 16, RAW, false),

	FORMAT(Y8_1X8, 8, RAW, false),
	FORMAT(Y10_1X10, 10, RAW, false),
	FORMAT(Y10_2X8_PADHI_LE, 16, RAW, false),
	FORMAT(Y12_1X12, 12, RAW, false),
	FORMAT(Y14_1X14, 14, RAW, false),
	FORMAT(Y16_1X16, 16, RAW, false),
	YUV(8_1_5X8, 12),
	YUV(8_2X8, 16),
	YUV(8_1X16, 16),
	YUV(10_2X10, 20),
	YUV(10_1X20, 20),
	YUV(12_2X12, 24),
	YUV(12_1X24, 24),
	FORMAT(UV8_1X8, 8, SRGB, false),
	FORMAT(YDYUYDYV8_1X16, 16, SRGB, false),
	FORMAT(UYYVYY8_0_5X24, 12, SRGB, false),
	FORMAT(UYYVYY10_0_5X30, 15, SRGB, false),
	FORMAT(UYYVYY12_0_5X36, 18, SRGB, false),
	FORMAT(UYYVYY16_0_5X48, 24, SRGB, false),
	FORMAT(VUY8_1X24, 24, SRGB, false),
	FORMAT(YUV8_1X24, 24, SRGB, false),
	FORMAT(YUV10_1X30, 30, SRGB, false),
	FORMAT(YUV12_1X36, 36, SRGB, false),
	FORMAT(YUV16_1X48, 48, SRGB, false),
	FORMAT(RGB444_1X12, 12, SRGB, false),
	FORMAT(RGB444_2X8_PADHI_BE, 16, SRGB, false),
	FORMAT(RGB444_2X8_PADHI_LE, 16, SRGB, false),
	FORMAT(RGB555_2X8_PADHI_BE, 16, SRGB, false),
	FORMAT(RGB555_2X8_PADHI_LE, 16, SRGB, false),
	FORMAT(RGB565_1X16, 16, SRGB, false),
	FORMAT(RGB565_2X8_BE, 16, SRGB, false),
	FORMAT(RGB565_2X8_LE, 16, SRGB, false),
	FORMAT(BGR565_2X8_BE, 16, SRGB, false),
	FORMAT(BGR565_2X8_LE, 16, SRGB, false),
	FORMAT(RGB666_1X18, 18, SRGB, false),
	FORMAT(RGB888_1X24, 24, SRGB, false),
	FORMAT(BGR888_1X24, 24, SRGB, false),
	FORMAT(RBG888_1X24, 24, SRGB, false),
	FORMAT(GBR888_1X24, 24, SRGB, false),
	FORMAT(RGB888_2X12_BE, 24, SRGB, false),
	FORMAT(RGB888_2X12_LE, 24, SRGB, false),
	FORMAT(RGB888_3X8, 24, SRGB, false),
	FORMAT(BGR888_3X8, 24, SRGB, false),
	FORMAT(RGB888_1X32_PADHI, 32, SRGB, false),
	FORMAT(RGB101010_1X30, 30, SRGB, false),
	FORMAT(RGB121212_1X36, 36, SRGB, false),
	FORMAT(RGB161616_1X48, 48, SRGB, false),
	FORMAT(JPEG_1X8, 8, JPEG, false),
	FORMAT(S5C_UYVY_JPEG_1X8, 8, JPEG, false),
	{},
};

const struct bus_format *bus_format_find(uint32_t code)
{
	for (const struct bus_format *format = bus_formats; format->name; format++)
		if (format->code == code)
			return format;
	return NULL;
}

const char *sensor_code_name(uint32_t code)
{
	const struct bus_format *format = bus_format_find(code);

	return format ? format->name : "unknown";
}

uint32_t bus_format_flip(const struct bus_format *format, bool hflip, bool vflip)
{
	if (!format->bayer)
		return format->code;
	return bus_formats[(format - bus_formats) ^ (hflip | vflip << 1)].code;
}

/* clang-format off */
#define CONTROL(name, id, type) { name, V4L2_CID_##id, V4L2_CTRL_TYPE_##type }
#define MENU(name, id, max) { name, V4L2_CID_##id, V4L2_CTRL_TYPE_MENU, max }
/* clang-format on */

const struct standard_control standard_controls[] = {
	CONTROL("brightness", BRIGHTNESS, INTEGER),
	CONTROL("contrast", CONTRAST, INTEGER),
	CONTROL("saturation", SATURATION, INTEGER),
	CONTROL("hue", HUE, INTEGER),
	CONTROL("black_level", BLACK_LEVEL, INTEGER),
	CONTROL("white_balance_automatic", AUTO_WHITE_BALANCE, BOOLEAN),
	CONTROL("red_balance", RED_BALANCE, INTEGER),
	CONTROL("blue_balance", BLUE_BALANCE, INTEGER),
	CONTROL("gamma", GAMMA, INTEGER),
	CONTROL("exposure", EXPOSURE, INTEGER),
	CONTROL("gain_automatic", AUTOGAIN, BOOLEAN),
	CONTROL("gain", GAIN, INTEGER),
	CONTROL("horizontal_flip", HFLIP, BOOLEAN),
	CONTROL("vertical_flip", VFLIP, BOOLEAN),
	MENU("power_line_frequency", POWER_LINE_FREQUENCY, 3),
	CONTROL("white_balance_temperature", WHITE_BALANCE_TEMPERATURE, INTEGER),
	CONTROL("sharpness", SHARPNESS, INTEGER),
	CONTROL("backlight_compensation", BACKLIGHT_COMPENSATION, INTEGER),
	MENU("color_effects", COLORFX, 15),
	CONTROL("band_stop_filter", BAND_STOP_FILTER, INTEGER),

	MENU("auto_exposure", EXPOSURE_AUTO, 3),
	CONTROL("exposure_time_absolute", EXPOSURE_ABSOLUTE, INTEGER),
	CONTROL("exposure_dynamic_framerate", EXPOSURE_AUTO_PRIORITY, BOOLEAN),
	CONTROL("focus_absolute", FOCUS_ABSOLUTE, INTEGER),
	CONTROL("focus_automatic_continuous", FOCUS_AUTO, BOOLEAN),
	CONTROL("zoom_absolute", ZOOM_ABSOLUTE, INTEGER),
	CONTROL("iris_absolute", IRIS_ABSOLUTE, INTEGER),
	CONTROL("auto_exposure_bias", AUTO_EXPOSURE_BIAS, INTEGER_MENU),
	MENU("white_balance_auto_preset", AUTO_N_PRESET_WHITE_BALANCE, 9),
	CONTROL("wide_dynamic_range", WIDE_DYNAMIC_RANGE, BOOLEAN),
	CONTROL("image_stabilization", IMAGE_STABILIZATION, BOOLEAN),
	CONTROL("iso_sensitivity", ISO_SENSITIVITY, INTEGER_MENU),
	MENU("exposure_metering_mode", EXPOSURE_METERING, 3),
	MENU("scene_mode", SCENE_MODE, 13),
	CONTROL("hdr_sensor_mode", HDR_SENSOR_MODE, MENU),

	MENU("led_mode", FLASH_LED_MODE, 2),
	MENU("strobe_source", FLASH_STROBE_SOURCE, 1),
	CONTROL("strobe", FLASH_STROBE, BUTTON),
	CONTROL("stop_strobe", FLASH_STROBE_STOP, BUTTON),
	CONTROL("strobe_status", FLASH_STROBE_STATUS, BOOLEAN),
	CONTROL("strobe_timeout", FLASH_TIMEOUT, INTEGER),
	CONTROL("intensity_flash_mode", FLASH_INTENSITY, INTEGER),
	CONTROL("intensity_torch_mode", FLASH_TORCH_INTENSITY, INTEGER),
	CONTROL("intensity_indicator", FLASH_INDICATOR_INTENSITY, INTEGER),
	CONTROL("faults", FLASH_FAULT, BITMASK),
	CONTROL("charge", FLASH_CHARGE, BOOLEAN),
	CONTROL("ready_to_strobe", FLASH_READY, BOOLEAN),

	CONTROL("compression_quality", JPEG_COMPRESSION_QUALITY, INTEGER),

	CONTROL("vertical_blanking", VBLANK, INTEGER),
	CONTROL("horizontal_blanking", HBLANK, INTEGER),
	CONTROL("analogue_gain", ANALOGUE_GAIN, INTEGER),
	CONTROL("red_pixel_value", TEST_PATTERN_RED, INTEGER),
	CONTROL("green_red_pixel_value", TEST_PATTERN_GREENR, INTEGER),
	CONTROL("blue_pixel_value", TEST_PATTERN_BLUE, INTEGER),
	CONTROL("green_blue_pixel_value", TEST_PATTERN_GREENB, INTEGER),

	CONTROL("link_frequency", LINK_FREQ, INTEGER_MENU),
	CONTROL("pixel_rate", PIXEL_RATE, INTEGER64),
	CONTROL("test_pattern", TEST_PATTERN, MENU),
	CONTROL("digital_gain", DIGITAL_GAIN, INTEGER),

	{ "exposure_short", SENSOR_CID_EXPOSURE_SHORT, V4L2_CTRL_TYPE_INTEGER, 0,
	  "Exposure Short" },
	{ "analogue_gain_short", SENSOR_CID_ANALOGUE_GAIN_SHORT, V4L2_CTRL_TYPE_INTEGER, 0,
	  "Analogue Gain Short" },
	{},
};

const struct standard_control further_controls[] = {
	CONTROL("do_white_balance", DO_WHITE_BALANCE, BUTTON),
	CONTROL("hue_automatic", HUE_AUTO, BOOLEAN),
	CONTROL("chroma_agc", CHROMA_AGC, BOOLEAN),
	CONTROL("color_killer", COLOR_KILLER, BOOLEAN),
	CONTROL("brightness_automatic", AUTOBRIGHTNESS, BOOLEAN),
	CONTROL("rotate", ROTATE, INTEGER),
	CONTROL("background_color", BG_COLOR, INTEGER),
	CONTROL("chroma_gain", CHROMA_GAIN, INTEGER),
	CONTROL("illuminator_1", ILLUMINATORS_1, BOOLEAN),
	CONTROL("illuminator_2", ILLUMINATORS_2, BOOLEAN),
	CONTROL("alpha_component", ALPHA_COMPONENT, INTEGER),
	CONTROL("color_effects_cbcr", COLORFX_CBCR, INTEGER),
	CONTROL("color_effects_rgb", COLORFX_RGB, INTEGER),
	CONTROL("pan_relative", PAN_RELATIVE, INTEGER),
	CONTROL("tilt_relative", TILT_RELATIVE, INTEGER),
	CONTROL("pan_reset", PAN_RESET, BUTTON),
	CONTROL("tilt_reset", TILT_RESET, BUTTON),
	CONTROL("pan_absolute", PAN_ABSOLUTE, INTEGER),
	CONTROL("tilt_absolute", TILT_ABSOLUTE, INTEGER),
	CONTROL("focus_relative", FOCUS_RELATIVE, INTEGER),
	CONTROL("zoom_relative", ZOOM_RELATIVE, INTEGER),
	CONTROL("zoom_continuous", ZOOM_CONTINUOUS, INTEGER),
	CONTROL("privacy", PRIVACY, BOOLEAN),
	CONTROL("iris_relative", IRIS_RELATIVE, INTEGER),
	MENU("iso_sensitivity_auto", ISO_SENSITIVITY_AUTO, 1),
	CONTROL("lock_3a", 3A_LOCK, BITMASK),
	CONTROL("auto_focus_start", AUTO_FOCUS_START, BUTTON),
	CONTROL("auto_focus_stop", AUTO_FOCUS_STOP, BUTTON),
	CONTROL("auto_focus_status", AUTO_FOCUS_STATUS, BITMASK),
	MENU("auto_focus_range", AUTO_FOCUS_RANGE, 3),
	CONTROL("pan_speed", PAN_SPEED, INTEGER),
	CONTROL("tilt_speed", TILT_SPEED, INTEGER),
	CONTROL("strobe_duration", FLASH_DURATION, INTEGER),
	CONTROL("strobe_output_enable", FLASH_STROBE_OE, BOOLEAN),
	MENU("chroma_subsampling", JPEG_CHROMA_SUBSAMPLING, 5),
	CONTROL("restart_interval", JPEG_RESTART_INTERVAL, INTEGER),
	CONTROL("active_markers", JPEG_ACTIVE_MARKER, BITMASK),
	MENU("motion_detection_mode", DETECT_MD_MODE, 3),
	CONTROL("md_global_threshold", DETECT_MD_GLOBAL_THRESHOLD, INTEGER),
	CONTROL("deinterlacing_mode", DEINTERLACING_MODE, MENU),
	{},
};
