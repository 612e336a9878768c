/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the test board offers to other modules: above all, a chip's frames.
 * An emulated receiver asks for the frame in progress, waits for its end, and
 * draws it into a buffer. Any context may call these, but drawing takes long.
 */
#ifndef CAMSENSOR_BOARD_H
#define CAMSENSOR_BOARD_H

#include <linux/ktime.h>
#include <linux/types.h>

/* The first four are Bayer orders: a horizontal flip toggles bit 0, and a vertical one bit 1. */
enum board_order {
	BOARD_RGGB,
	BOARD_GRBG,
	BOARD_GBRG,
	BOARD_BGGR,
	BOARD_GREY,
	BOARD_YUYV,
	BOARD_UYVY,
	BOARD_OTHER, /* RGB or JPEG, which are not drawn */
};

/* How raw pixels of more than 8 bits lie in memory. */
enum board_packing {
	BOARD_PACKED, /* as on a CSI-2 bus */
	BOARD_UNPACKED, /* in the low bits of a little-endian word */
	BOARD_UNPACKED_HIGH, /* in its high bits */
};

enum board_colour {
	BOARD_RED,
	BOARD_GREEN,
	BOARD_BLUE
};

/* Levels are 16 bits wide, whatever the depth of a pixel. */
#define BOARD_FULL_SCALE 0xffff

struct board_frame {
	unsigned int stream; /* differs after each stop, reset or loss of power */
	unsigned int sequence; /* from 0 in each stream */
	ktime_t start;
	ktime_t end; /* the next frame's start */

	unsigned int width;
	unsigned int height;
	unsigned int lanes; /* 0: a parallel bus */
	unsigned int data_type; /* as in CSI-2: 0x2b is RAW10 */
	enum board_order order;
	bool hflip;
	bool vflip;

	/* What is in effect for this frame, after holds and delays. */
	unsigned int exposure_lines;
	u64 exposure_ns;
	unsigned int gain; /* in thousandths */

	u32 white; /* the level of a white patch above black, before clipping */
	u16 black;
	u16 noise; /* the most that noise adds or takes */
	u32 seed;
};

/* The frame that the chip of this name is sending. False if it does not stream. */
bool board_chip_frame(const char *chip, struct board_frame *frame);

/* The level at a pixel with black level and clipping, but no noise: for an ISP's statistics. */
u16 board_frame_level(const struct board_frame *frame, unsigned int x, unsigned int y,
		      enum board_colour colour);

/* The bytes in one line, or 0 for a format that is not drawn. */
unsigned int board_frame_line_bytes(const struct board_frame *frame, enum board_packing packing);

/* Draws the lines that fit into @size bytes. It draws nothing if @stride is less than a line. */
void board_frame_draw(const struct board_frame *frame, enum board_packing packing, void *buffer,
		      size_t size, unsigned int stride);

/* Logs what a driver does off the bus, such as a "delay", if the debugfs file "notes" says so. */
void board_note(const char *kind, unsigned long value);

#endif
