/* SPDX-License-Identifier: GPL-2.0-only */
/* The V4L2 pixel formats whose frames can be read, and how their samples lie in memory. */
#pragma once

#include "base/macro.h"

enum pixel_kind {
	PIXEL_BAYER,
	PIXEL_GREY,
	PIXEL_COLOUR, /* YUV or RGB: the sensor has processed the picture already */
};

enum pixel_packing {
	PACKING_BYTE,
	PACKING_WORD, /* little-endian, in the low bits */
	PACKING_CSI2, /* the high bytes of a few samples, then their low bits */
	PACKING_YUV422,
	PACKING_NV12, /* a plane of Y, then one of U and V for every second line */
	PACKING_NV16, /* the same, for every line */
	PACKING_RGB565_LE,
	PACKING_RGB565_BE,
	PACKING_RGB24,
};

struct pixel_format {
	uint32_t fourcc;
	uint32_t code; /* the media bus code that carries the same samples; 0 if several do */
	enum pixel_kind kind;
	enum pixel_packing packing;
	unsigned int bits; /* of a sample, once it is unpacked */
	const char *order; /* of the colours: "RGGB" for Bayer, or as in memory: "UYVY", "VU" */
};

/* NULL for a format that cannot be read. */
const struct pixel_format *pixel_format_find(uint32_t fourcc);

struct fourcc_name {
	char text[8];
};

/* As v4l2-ctl spells it: fourcc_name(fourcc).text is "pRAA", or "Y10 " with its space. */
struct fourcc_name fourcc_name(uint32_t fourcc);
/* 0 unless @text has one to four characters. */
uint32_t fourcc_parse(const char *text);
