// SPDX-License-Identifier: GPL-2.0-only
/* Unpacking, developing and timing of frames. The bytes follow the kernel's V4L2 documentation. */
#include <math.h>

#include "capture/develop.h"
#include "frames/cadence.h"
#include "unit.h"

static struct frame_layout layout_of(const char *fourcc, uint32_t width, uint32_t height,
				     uint32_t stride)
{
	struct frame_layout layout = { pixel_format_find(fourcc_parse(fourcc)), width, height,
				       stride };

	ck_assert_ptr_nonnull(layout.format);
	return layout;
}

static const struct {
	const char *fourcc;
	uint8_t bytes[8];
	uint16_t samples[4];
} raw_lines[] = {
	{ "RGGB", { 1, 2, 3, 255 }, { 1, 2, 3, 255 } },
	{ "RG10", { 0x01, 0, 0x34, 0x02, 0xff, 0x03, 0, 0x01 }, { 1, 0x234, 0x3ff, 0x100 } },
	{ "Y16", { 0x01, 0, 0x34, 0x12, 0xff, 0xff, 0, 0x80 }, { 1, 0x1234, 0xffff, 0x8000 } },
	/* The first sample has the lowest bits of the shared bytes. */
	{ "pRAA", { 0x10, 0x20, 0x30, 0xff, 0xe4 }, { 0x40, 0x81, 0xc2, 0x3ff } },
	{ "Y10P", { 0x10, 0x20, 0x30, 0xff, 0x1b }, { 0x43, 0x82, 0xc1, 0x3fc } },
	{ "pBCC", { 0xab, 0x12, 0x3c, 0x00, 0xff, 0xf1 }, { 0xabc, 0x123, 0x001, 0xfff } },
	{ "pgEE", { 0x80, 0x40, 0x20, 0x10, 0x81, 0x30, 0xfc }, { 0x2001, 0x1002, 0x803, 0x43f } },
};

START_TEST(raw_samples_are_unpacked)
{
	struct frame_layout layout = layout_of(raw_lines[_i].fourcc, 4, 2, 8);
	uint16_t samples[4];

	frame_unpack_line(&layout, raw_lines[_i].bytes, 0, 0, samples);
	for (size_t x = 0; x < 4; x++)
		ck_assert_uint_eq(samples[x], raw_lines[_i].samples[x]);
}
END_TEST

/* Pure red, as ITU-R BT.601 and BT.709 and JFIF code it. The second line is the one that is read. */
static const struct {
	const char *fourcc;
	uint32_t stride;
	bool full_range, bt709;
	uint8_t bytes[12];
} red_frames[] = {
	{ "YUYV", 4, false, false, { [4] = 81, 90, 81, 240 } },
	{ "UYVY", 4, false, false, { [4] = 90, 81, 240, 81 } },
	{ "YVYU", 4, true, false, { [4] = 76, 255, 76, 85 } },
	{ "VYUY", 4, false, true, { [4] = 240, 63, 102, 63 } },
	{ "NV12", 2, false, false, { [2] = 81, 81, 90, 240 } },
	{ "NV61", 2, false, false, { [2] = 81, 81, 0, 0, 240, 90 } },
	{ "RGBP", 4, false, false, { [4] = 0x00, 0xf8, 0x00, 0xf8 } },
	{ "RGBR", 4, false, false, { [4] = 0xf8, 0x00, 0xf8, 0x00 } },
	{ "BGR3", 6, false, false, { [6] = 0, 0, 255, 0, 0, 255 } },
};

START_TEST(red_is_red)
{
	struct frame_layout layout = layout_of(red_frames[_i].fourcc, 2, 2, red_frames[_i].stride);
	uint16_t rgb[6];

	layout.full_range = red_frames[_i].full_range;
	layout.bt709 = red_frames[_i].bt709;
	frame_unpack_line(&layout, red_frames[_i].bytes, 1, 0, rgb);
	for (size_t i = 0; i < 6; i++)
		ck_assert_int_le(abs(rgb[i] - (i % 3 == RED ? 255 : 0)), 2);
}
END_TEST

START_TEST(a_frame_that_does_not_fit_is_refused)
{
	struct frame_layout layout = layout_of("pRAA", 6, 2, 16);
	struct error error;

	/* Six samples take two whole groups, and the last line needs no padding. */
	ck_assert_int_eq(frame_check(&layout, 26, &error), 0);
	ck_assert_int_eq(frame_check(&layout, 25, &error), -EMSGSIZE);
	ck_assert_contains(error.text, "needs 26");
	layout.stride = 9;
	ck_assert_int_eq(frame_check(&layout, 1000, &error), -EINVAL);
	layout = layout_of("NV12", 4, 4, 4);
	ck_assert_int_eq(frame_check(&layout, 23, &error), -EMSGSIZE);
	layout.height = 1;
	ck_assert_int_eq(frame_check(&layout, 1000, &error), -EINVAL);
}
END_TEST

static void put_word(uint8_t *bytes, size_t index, unsigned int word)
{
	bytes[2 * index] = word & 0xff;
	bytes[2 * index + 1] = word >> 8;
}

START_TEST(samples_that_are_shifted_up_are_shifted_back)
{
	struct frame_layout layout = layout_of("RG10", 16, 16, 32);
	_cleanup_(image_clear) struct image image = {};
	uint8_t data[512];

	for (size_t i = 0; i < 256; i++)
		put_word(data, i, (64 + 3 * i) << _i);
	ck_assert_int_eq(image_unpack(&layout, data, sizeof(data), &image, NULL), 0);
	ck_assert_uint_eq(image.shift, _i);
	ck_assert_uint_eq(image.samples[255], 64 + 3 * 255);
}
END_TEST

/* Four squares of 8x8 under a lamp that is weak in red: red, green, blue, and 18% grey. */
static double scene(uint32_t x, uint32_t y, char colour)
{
	char square = "RGB-"[y / 8 * 2 + x / 8];
	double lamp = colour == 'R' ? 0.5 : 1;

	if (square == '-')
		return 0.18 * lamp;
	return square == colour ? 0.9 * lamp : 0;
}

START_TEST(each_bayer_order_gives_the_same_picture)
{
	static const char *const formats[][2] = {
		{ "RG12", "RGGB" }, { "BA12", "GRBG" }, { "GB12", "GBRG" }, { "BG12", "BGGR" }
	};
	/* sRGB has 90% at 243, and 18% at 118. These are the picture's four corners. */
	static const int corners[][5] = { { 0, 0, 243, 0, 0 },
					  { 15, 0, 0, 243, 0 },
					  { 0, 15, 0, 0, 243 },
					  { 15, 15, 118, 118, 118 } };
	struct frame_layout layout = layout_of(formats[_i][0], 16, 16, 32);
	_cleanup_(image_clear) struct image image = {};
	_cleanup_free_ uint8_t *pixels = NULL;
	struct development development;
	struct histogram histogram;
	uint8_t data[512];

	for (uint32_t y = 0; y < 16; y++)
		for (uint32_t x = 0; x < 16; x++)
			put_word(data, y * 16 + x,
				 256 + lround(3839 *
					      scene(x, y, formats[_i][1][y % 2 * 2 + x % 2])));
	ck_assert_int_eq(image_unpack(&layout, data, sizeof(data), &image, NULL), 0);
	histogram_make(&image, &histogram);
	develop_choose(&histogram, -1, &development);
	ck_assert(development.black_is_guessed);
	ck_assert_double_eq_tol(development.black, 256.0 / 4096, 1e-9);
	ck_assert_double_eq_tol(development.balance[RED], 2, 0.02);

	pixels = develop(&image, &development);
	for (size_t i = 0; i < ARRAY_SIZE(corners); i++) {
		const uint8_t *pixel = pixels + (corners[i][1] * 16 + corners[i][0]) * 3;

		for (int colour = RED; colour < N_COLOURS; colour++)
			ck_assert_int_le(abs(pixel[colour] - corners[i][2 + colour]), 1);
	}
}
END_TEST

START_TEST(the_rate_survives_dropped_and_late_frames)
{
	bool counts_drops = _i;
	struct cadence cadence = {};
	struct cadence_result result;
	uint32_t delivered = 0;

	for (uint32_t frame = 0; frame < 40; frame++) {
		double late_s = frame == 30 ? 0.012 : 0.0001 * (frame * 7 % 3);

		if (frame == 10 || frame == 20 || frame == 21)
			continue;
		/* The sequence number wraps on the way. */
		cadence_add(&cadence, UINT32_MAX - 5 + (counts_drops ? frame : delivered++),
			    1000 + frame * 0.04 + late_s);
	}
	result = cadence_result(&cadence);
	ck_assert_double_eq_tol(result.period_s, 0.04, 0.00004);
	ck_assert_uint_eq(result.dropped, 3);
	ck_assert(!cadence_is_off(&cadence, 0.0405));
	ck_assert(cadence_is_off(&cadence, 0.04 * 27 / 26));
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, raw_samples_are_unpacked, 0, ARRAY_SIZE(raw_lines));
	tcase_add_loop_test(tests, red_is_red, 0, ARRAY_SIZE(red_frames));
	tcase_add_test(tests, a_frame_that_does_not_fit_is_refused);
	tcase_add_loop_test(tests, samples_that_are_shifted_up_are_shifted_back, 0, 7);
	tcase_add_loop_test(tests, each_bayer_order_gives_the_same_picture, 0, 4);
	tcase_add_loop_test(tests, the_rate_survives_dropped_and_late_frames, 0, 2);
}
