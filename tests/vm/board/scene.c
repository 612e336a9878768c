// SPDX-License-Identifier: GPL-2.0-only
/*
 * What a chip sees: a chart of six by four patches under a lamp.
 *
 *   set CHIP [light=N] [black=N] [noise=N] [seed=N] [flicker_hz=N] [flicker_percent=N]
 *
 * A white patch is at full scale when light * exposure in ms * gain is 10000.
 * The black level and the noise are on a scale of 16 bits.
 */
#include <linux/bug.h>
#include <linux/fixp-arith.h>
#include <linux/hash.h>
#include <linux/math64.h>
#include <linux/module.h>
#include <linux/sizes.h>

#include "board.h"

#define COLUMNS 6
#define ROWS 4
#define FULL_EXPOSURE 10000
/* Only so many lines of each row of patches are computed. The others are copies. */
#define CLEAN_LINES 2
#define NOISY_LINES 8

/* Reflectances in percent, as red, green and blue. No flip leaves the chart as it was. */
static const u8 chart[ROWS][COLUMNS][3] = {
	{ { 60, 5, 5 }, { 5, 60, 5 }, { 5, 5, 60 }, { 5, 60, 60 }, { 60, 5, 60 }, { 60, 60, 5 } },
	{ { 30, 9, 9 }, { 9, 30, 9 }, { 9, 9, 30 }, { 9, 30, 30 }, { 30, 9, 30 }, { 30, 30, 9 } },
	{ { 18, 18, 18 },
	  { 18, 18, 18 },
	  { 18, 18, 18 },
	  { 18, 18, 18 },
	  { 18, 18, 18 },
	  { 18, 18, 18 } },
	{ { 100, 100, 100 },
	  { 50, 50, 50 },
	  { 25, 25, 25 },
	  { 12, 12, 12 },
	  { 6, 6, 6 },
	  { 3, 3, 3 } },
};

void scene_init(struct scene *scene)
{
	*scene = (struct scene){ .light = 200, .black = 4096, .seed = 1, .flicker_hz = 100 };
}

void scene_configure(struct scene *scene, struct args *args)
{
	scene->light = args_number(args, "light", scene->light);
	scene->black = args_number(args, "black", scene->black);
	scene->noise = args_number(args, "noise", scene->noise);
	scene->seed = args_number(args, "seed", scene->seed);
	scene->flicker_hz = args_number(args, "flicker_hz", scene->flicker_hz);
	scene->flicker_percent =
		clamp_t(s64, args_number(args, "flicker_percent", scene->flicker_percent), 0, 100);
}

/* The integral of the lamp's ripple up to @time_ns, in nanoseconds of steady light. */
static s64 ripple_ns(const struct scene *scene, u64 time_ns)
{
	u32 period_ns = NSEC_PER_SEC / scene->flicker_hz;
	s64 amplitude_ns = div_u64((u64)period_ns * scene->flicker_percent, 628); /* 100 * 2 pi */
	u32 phase_ns;

	div_u64_rem(time_ns, period_ns, &phase_ns);
	return amplitude_ns * fixp_sin32(div_u64(360ULL * phase_ns, period_ns)) >> 31;
}

/* The exposure of a frame ends as that frame starts. */
void scene_expose(const struct scene *scene, struct board_frame *frame)
{
	s64 lit_ns = min_t(u64, frame->exposure_ns, 100ULL * NSEC_PER_SEC);
	u64 exposure;

	if (scene->flicker_percent && scene->flicker_hz)
		lit_ns += ripple_ns(scene, frame->start) - ripple_ns(scene, frame->start - lit_ns);

	/* In millionths of the unit of FULL_EXPOSURE. */
	exposure = mul_u64_u64_div_u64(max_t(s64, lit_ns, 0) * min_t(u32, scene->light, SZ_1M),
				       min_t(u32, frame->gain, 100000), 1000);
	frame->white = min_t(u64, U32_MAX,
			     mul_u64_u64_div_u64(exposure, BOARD_FULL_SCALE - scene->black,
						 FULL_EXPOSURE * 1000000ULL));
	frame->black = scene->black;
	frame->noise = scene->noise;
	frame->seed = scene->seed;
}

static u16 patch_level(const struct board_frame *frame, unsigned int column, unsigned int row,
		       enum board_colour colour)
{
	u64 reflectance;

	if (frame->hflip)
		column = COLUMNS - 1 - column;
	if (frame->vflip)
		row = ROWS - 1 - row;
	reflectance = chart[row][column][frame->order == BOARD_GREY ? BOARD_GREEN : colour];
	return min_t(u64, frame->black + div_u64(frame->white * reflectance, 100),
		     BOARD_FULL_SCALE);
}

u16 board_frame_level(const struct board_frame *frame, unsigned int x, unsigned int y,
		      enum board_colour colour)
{
	if (x >= frame->width || y >= frame->height)
		return frame->black;
	return patch_level(frame, x * COLUMNS / frame->width, y * ROWS / frame->height, colour);
}
EXPORT_SYMBOL_GPL(board_frame_level);

static bool is_yuv(const struct board_frame *frame)
{
	return frame->order == BOARD_YUYV || frame->order == BOARD_UYVY;
}

static unsigned int sample_bits(const struct board_frame *frame)
{
	if (is_yuv(frame))
		return 8;
	if (frame->order == BOARD_OTHER || frame->data_type < DATA_TYPE_RAW8 ||
	    frame->data_type > DATA_TYPE_RAW14)
		return 0;
	return 8 + 2 * (frame->data_type - DATA_TYPE_RAW8);
}

/* YUV has two samples for each pixel. */
static unsigned int line_samples(const struct board_frame *frame)
{
	return frame->width << is_yuv(frame);
}

unsigned int board_frame_line_bytes(const struct board_frame *frame, enum board_packing packing)
{
	unsigned int bits = sample_bits(frame);

	if (bits > 8 && packing != BOARD_PACKED)
		return 2 * line_samples(frame);
	return DIV_ROUND_UP(line_samples(frame) * bits, 8);
}
EXPORT_SYMBOL_GPL(board_frame_line_bytes);

/* BT.601 in limited range, without gamma, after the chip's ISP has taken the black level off. */
static void yuv_samples(const struct board_frame *frame, const u16 *levels, u16 *samples)
{
	int range = max(BOARD_FULL_SCALE - frame->black, 1);
	int r = (levels[BOARD_RED] - frame->black) * 255 / range;
	int g = (levels[BOARD_GREEN] - frame->black) * 255 / range;
	int b = (levels[BOARD_BLUE] - frame->black) * 255 / range;
	unsigned int luma = frame->order == BOARD_UYVY;

	samples[luma] = 16 * 256 + 128 + 66 * r + 129 * g + 25 * b;
	samples[luma + 2] = samples[luma];
	samples[!luma] = 128 * 256 + 128 - 38 * r - 74 * g + 112 * b;
	samples[!luma + 2] = 128 * 256 + 128 + 112 * r - 94 * g - 18 * b;
}

/* The four samples that repeat along line @y of a patch. */
static void patch_samples(const struct board_frame *frame, unsigned int column, unsigned int y,
			  u16 *samples)
{
	u16 levels[3];

	for (unsigned int colour = 0; colour < 3; colour++)
		levels[colour] = patch_level(frame, column, y * ROWS / frame->height, colour);

	if (is_yuv(frame)) {
		yuv_samples(frame, levels, samples);
		return;
	}
	/* In RGGB, a pixel's colour is the number of its coordinates that are odd. */
	for (unsigned int x = 0; x < 4; x++)
		samples[x] = levels[((x ^ frame->order) & 1) + ((y ^ frame->order >> 1) & 1)];
}

struct pen {
	u8 *to;
	unsigned int bits;
	enum board_packing packing;
	u32 low_bits; /* CSI-2 sends those of a few pixels together, after their high bytes */
	unsigned int low_count;
	u32 random;
};

static void pen_flush(struct pen *pen)
{
	for (unsigned int bit = 0; bit < pen->low_count; bit += 8)
		*pen->to++ = pen->low_bits >> bit;
	pen->low_bits = 0;
	pen->low_count = 0;
}

static void pen_put(struct pen *pen, u16 level)
{
	u16 value = level >> (16 - pen->bits);

	if (pen->bits == 8) {
		*pen->to++ = value;
	} else if (pen->packing == BOARD_PACKED) {
		*pen->to++ = level >> 8;
		pen->low_bits |= (value & (BIT(pen->bits - 8) - 1)) << pen->low_count;
		pen->low_count += pen->bits - 8;
		if (pen->low_count % 8 == 0)
			pen_flush(pen);
	} else {
		if (pen->packing == BOARD_UNPACKED_HIGH)
			value <<= 16 - pen->bits;
		*pen->to++ = value;
		*pen->to++ = value >> 8;
	}
}

/* A pixel that is full stays so. */
static u16 add_noise(struct pen *pen, u16 level, u16 noise)
{
	int offset;

	if (!noise || level == BOARD_FULL_SCALE)
		return level;
	pen->random = pen->random * 1664525 + 1013904223;
	offset = (int)((u64)pen->random * (2 * noise + 1) >> 32) - noise;
	return clamp(level + offset, 0, BOARD_FULL_SCALE);
}

static void draw_line(const struct board_frame *frame, struct pen *pen, unsigned int y)
{
	unsigned int x = 0;
	u16 samples[4];

	for (unsigned int column = 0; column < COLUMNS; column++) {
		unsigned int end = DIV_ROUND_UP((column + 1) * frame->width, COLUMNS);

		patch_samples(frame, column, y, samples);
		for (; x < end << is_yuv(frame); x++)
			pen_put(pen, add_noise(pen, samples[x % 4], frame->noise));
	}
	pen_flush(pen);
}

void board_frame_draw(const struct board_frame *frame, enum board_packing packing, void *buffer,
		      size_t size, unsigned int stride)
{
	unsigned int distinct = frame->noise ? NOISY_LINES : CLEAN_LINES;
	unsigned int bytes = board_frame_line_bytes(frame, packing);
	struct pen pen = {
		.bits = sample_bits(frame),
		.packing = packing,
		.random = hash_32(hash_32(frame->seed, 32) ^ frame->sequence, 32),
	};

	if (!bytes || stride < bytes)
		return;

	for (unsigned int y = 0; y < frame->height && (size_t)y * stride + bytes <= size; y++) {
		pen.to = buffer + (size_t)y * stride;
		if (y >= distinct &&
		    (y - distinct) * ROWS / frame->height == y * ROWS / frame->height)
			memcpy(pen.to, pen.to - distinct * stride, bytes);
		else
			draw_line(frame, &pen, y);
	}
}
EXPORT_SYMBOL_GPL(board_frame_draw);
