// SPDX-License-Identifier: GPL-2.0-only
/* The sizes behind names such as FRAMESIZE_VGA, and the declarations that a driver needs for them. */
#include "import/c-frame-size.h"

#define ESP32_PREFIX "FRAMESIZE_"
#define OPENMV_PREFIX "OMV_CSI_FRAMESIZE_"

const struct c_frame_size c_frame_sizes[] = {
	{ "QQCIF", 88, 72, "5X4" },	 { "96X96", 96, 96, "1X1" },
	{ "QQVGA", 160, 120, "4X3" },	 { "128X128", 128, 128, "1X1" },
	{ "QCIF", 176, 144, "5X4" },	 { "HQVGA" },
	{ "240X240", 240, 240, "1X1" },	 { "QVGA", 320, 240, "4X3" },
	{ "320X320", 320, 320, "1X1" },	 { "CIF" },
	{ "HVGA", 480, 320, "3X2" },	 { "VGA", 640, 480, "4X3" },
	{ "SVGA", 800, 600, "4X3" },	 { "XGA", 1024, 768, "4X3" },
	{ "HD", 1280, 720, "16X9" },	 { "SXGAM", 1280, 960, "4X3" },
	{ "SXGA", 1280, 1024, "5X4" },	 { "UXGA", 1600, 1200, "4X3" },
	{ "FHD", 1920, 1080, "16X9" },	 { "QXGA", 2048, 1536, "4X3" },
	{ "QHD", 2560, 1440, "16X9" },	 { "WQXGA", 2560, 1600, "16X10" },
	{ "QSXGA", 2560, 1920, "4X3" },	 { "5MP", 2592, 1944, "4X3" },
	{ "WQXGA2", 2592, 1944, "4X3" }, {},
};

const char *c_frame_size_prefix(const char *text)
{
	if (!strstr(text, "set_framesize"))
		return NULL;
	return strstr(text, "omv_csi") ? OPENMV_PREFIX : ESP32_PREFIX;
}

const char *c_frame_size_declarations(struct import *import, const char *prefix)
{
	struct pool *pool = &import->pool;
	const char *names = "", *rows = "";

	for (const struct c_frame_size *size = c_frame_sizes; size->name; size++) {
		names = pool_printf(pool, "%s%s%s, ", names, prefix, size->name);
		if (size->ratio)
			rows = pool_printf(pool, "%s[%s%s] = { %u, %u, ASPECT_RATIO_%s }, ", rows,
					   prefix, size->name, size->width, size->height,
					   size->ratio);
		else
			rows = pool_printf(pool, "%s[%s%s] = { %s, %s, %s }, ", rows, prefix,
					   size->name, "kit_width", "kit_height", "kit_ratio");
	}

	/*
	 * Drivers have arrays in the order of these ratios. The sizes count from 100, so that those
	 * which the kit's own header numbers anew do not fall on the others.
	 */
	return pool_printf(
		pool,
		"#define IM_MIN(a, b) min(a, b)\n#define IM_MAX(a, b) max(a, b)\n"
		"#define IM_CLAMP(x, low, high) max(min(x, high), low)\n"
		"enum { ASPECT_RATIO_4X3, ASPECT_RATIO_3X2, ASPECT_RATIO_16X10, ASPECT_RATIO_5X3,\n"
		"ASPECT_RATIO_16X9, ASPECT_RATIO_21X9, ASPECT_RATIO_5X4, ASPECT_RATIO_1X1 };\n"
		"enum { KIT_FIRST_SIZE = 100, %s };\n"
		"typedef struct { u16 max_width, max_height, start_x, start_y, end_x, end_y,\n"
		"offset_x, offset_y, total_x, total_y; } ratio_settings_t;\n"
		"struct kit_resolution { u16 width; u16 height; u8 aspect_ratio; };\n"
		"%s = { %s };\n",
		names,
		streq(prefix, OPENMV_PREFIX) ? "u16 " C_RESOLUTIONS "[][3]" :
					       "struct kit_resolution " C_RESOLUTIONS "[]",
		rows);
}
