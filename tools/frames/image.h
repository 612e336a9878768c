/* SPDX-License-Identifier: GPL-2.0-only */
/* From the bytes of a frame to an array of samples. It does no I/O. */
#pragma once

#include "base/error.h"
#include "frames/pixel-format.h"

#define IMAGE_MAX_SIDE 16384

/* How a frame lies in its buffer. */
struct frame_layout {
	const struct pixel_format *format; /* NULL if it cannot be read */
	uint32_t width, height;
	uint32_t stride; /* bytes from one line to the next */
	bool full_range; /* YUV uses 0 to 255, not 16 to 235 */
	bool bt709; /* YUV has HDTV's coefficients, not BT.601's */
};

enum colour {
	RED,
	GREEN,
	BLUE,
	N_COLOURS
};

struct image {
	const struct pixel_format *format;
	uint32_t width, height;
	unsigned int
		shift; /* how far up the receiver had put the samples; see frame_find_shift() */
	uint16_t *samples; /* line by line: one for each pixel, or R, G and B for PIXEL_COLOUR */
};

/* The bytes of one line's pixels, without padding. */
uint32_t frame_line_bytes(const struct frame_layout *layout);

/* Refuses a frame that cannot be read, or does not fit @size. The next two rely on this check. */
int frame_check(const struct frame_layout *layout, size_t size, struct error *error);

/*
 * V4L2 puts a sample in the low bits of its word, but some hardware puts it higher. That shows as
 * samples too large for their depth. Returns by how many bits they are to be shifted down.
 */
unsigned int frame_find_shift(const struct frame_layout *layout, const uint8_t *data);

/* Unpacks line @y into @samples, which has room for a line of struct image. */
void frame_unpack_line(const struct frame_layout *layout, const uint8_t *data, uint32_t y,
		       unsigned int shift, uint16_t *samples);

int image_unpack(const struct frame_layout *layout, const uint8_t *data, size_t size,
		 struct image *image, struct error *error);
void image_clear(struct image *image);

static inline unsigned int image_white(const struct image *image)
{
	return (1u << image->format->bits) - 1;
}

static inline size_t image_line_samples(const struct image *image)
{
	return (size_t)image->width * (image->format->kind == PIXEL_COLOUR ? N_COLOURS : 1);
}

/* The colour of the sample at @index in line @y. Grey counts as green. */
enum colour image_colour(const struct image *image, size_t index, uint32_t y);
