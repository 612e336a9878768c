// SPDX-License-Identifier: GPL-2.0-only
/* The table of pixel formats. */
#include "frames/pixel-format.h"

#include <linux/media-bus-format.h>
#include <linux/videodev2.h>

/* Newer than Linux 6.1's headers. */
#ifndef V4L2_PIX_FMT_Y12P
#define V4L2_PIX_FMT_Y12P v4l2_fourcc('Y', '1', '2', 'P')
#define V4L2_PIX_FMT_Y14P v4l2_fourcc('Y', '1', '4', 'P')
#endif
#ifndef MEDIA_BUS_FMT_Y16_1X16
#define MEDIA_BUS_FMT_Y16_1X16 0x202e
#endif

/* clang-format off */
#define BAYER_IN(order, bits, suffix, packing) \
	{ V4L2_PIX_FMT_S##order##bits##suffix, MEDIA_BUS_FMT_S##order##bits##_1X##bits, \
	  PIXEL_BAYER, packing, bits, #order }
#define BAYER(...) \
	BAYER_IN(RGGB, __VA_ARGS__), BAYER_IN(GRBG, __VA_ARGS__), \
	BAYER_IN(GBRG, __VA_ARGS__), BAYER_IN(BGGR, __VA_ARGS__)
#define GREY(name, bits, packing) \
	{ V4L2_PIX_FMT_##name, MEDIA_BUS_FMT_Y##bits##_1X##bits, PIXEL_GREY, packing, bits, "" }
#define COLOUR(name, code, packing, order) \
	{ V4L2_PIX_FMT_##name, code, PIXEL_COLOUR, packing, 8, order }
#define YUV422(order) COLOUR(order, MEDIA_BUS_FMT_##order##8_1X16, PACKING_YUV422, #order)
/* clang-format on */

static const struct pixel_format formats[] = {
	BAYER(8, , PACKING_BYTE),
	BAYER(10, , PACKING_WORD),
	BAYER(12, , PACKING_WORD),
	BAYER(14, , PACKING_WORD),
	BAYER(16, , PACKING_WORD),
	BAYER(10, P, PACKING_CSI2),
	BAYER(12, P, PACKING_CSI2),
	BAYER(14, P, PACKING_CSI2),
	GREY(GREY, 8, PACKING_BYTE),
	GREY(Y10, 10, PACKING_WORD),
	GREY(Y12, 12, PACKING_WORD),
	GREY(Y14, 14, PACKING_WORD),
	GREY(Y16, 16, PACKING_WORD),
	GREY(Y10P, 10, PACKING_CSI2),
	GREY(Y12P, 12, PACKING_CSI2),
	GREY(Y14P, 14, PACKING_CSI2),
	YUV422(YUYV),
	YUV422(YVYU),
	YUV422(UYVY),
	YUV422(VYUY),
	COLOUR(NV12, 0, PACKING_NV12, "UV"),
	COLOUR(NV21, 0, PACKING_NV12, "VU"),
	COLOUR(NV16, 0, PACKING_NV16, "UV"),
	COLOUR(NV61, 0, PACKING_NV16, "VU"),
	COLOUR(RGB565, MEDIA_BUS_FMT_RGB565_1X16, PACKING_RGB565_LE, "RGB"),
	COLOUR(RGB565X, MEDIA_BUS_FMT_RGB565_2X8_BE, PACKING_RGB565_BE, "RGB"),
	COLOUR(RGB24, MEDIA_BUS_FMT_RGB888_1X24, PACKING_RGB24, "RGB"),
	COLOUR(BGR24, MEDIA_BUS_FMT_BGR888_1X24, PACKING_RGB24, "BGR"),
};

const struct pixel_format *pixel_format_find(uint32_t fourcc)
{
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		if (formats[i].fourcc == fourcc)
			return &formats[i];
	return NULL;
}

struct fourcc_name fourcc_name(uint32_t fourcc)
{
	struct fourcc_name name = {};

	for (unsigned int i = 0; i < 4; i++)
		name.text[i] = (char)(fourcc >> 8 * i & 0x7f);
	return name;
}

uint32_t fourcc_parse(const char *text)
{
	unsigned char padded[4] = { ' ', ' ', ' ', ' ' };
	size_t length = strlen(text);

	if (length == 0 || length > sizeof(padded))
		return 0;
	for (size_t i = 0; i < length; i++)
		padded[i] = (unsigned char)text[i];
	return v4l2_fourcc(padded[0], padded[1], padded[2], padded[3]);
}
