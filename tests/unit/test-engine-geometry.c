// SPDX-License-Identifier: GPL-2.0-only
/* Choosing a mode, a free crop, binning and scaling, and a frame interval. */
#include <linux/media-bus-format.h>

#include "engine-bench.h"

static struct sensor_format set_format(uint32_t code, uint32_t width, uint32_t height, bool apply)
{
	struct sensor_format format = { code, width, height };

	ok(sensor_set_format(bench.sensor, &format, apply, &bench.error));
	return format;
}

static int set_crop(int32_t left, int32_t top, uint32_t width, uint32_t height)
{
	struct sensor_format format = { .crop = { left, top, width, height } };

	return sensor_set_crop(bench.sensor, &format, true, &bench.error);
}

static const char *geometry(void)
{
	const struct sensor_mode *mode = &status()->mode;
	static char text[128];

	snprintf(text, sizeof(text), "%ux%u from %ux%u+%d+%d by %ux%u", mode->width, mode->height,
		 mode->crop.width, mode->crop.height, mode->crop.left, mode->crop.top, mode->bin_x,
		 mode->bin_y);
	return text;
}

START_TEST(the_nearest_mode_is_chosen)
{
	struct sensor_format format;

	bench_open("imx219", NULL, NULL);
	format = set_format(MEDIA_BUS_FMT_SBGGR8_1X8, 1600, 1200, false);
	ck_assert_uint_eq(format.code, MEDIA_BUS_FMT_SRGGB8_1X8);
	ck_assert_uint_eq(format.width, 1640);
	ck_assert_str_eq(status()->mode.name, "3280x2464");

	ck_assert_uint_eq(set_format(0, UINT32_MAX, UINT32_MAX, false).width, 3280);
	ck_assert_uint_eq(set_format(12345, 0, 0, true).code, MEDIA_BUS_FMT_SRGGB10_1X10);
	ck_assert_str_eq(geometry(), "640x480 from 1280x960+1008+760 by 2x2");
	ok(set_crop(0, 0, 100, 100));
	ck_assert_str_eq(geometry(), "640x480 from 1280x960+1008+760 by 2x2");
}

START_TEST(the_mode_cannot_change_under_a_stream)
{
	bench_open("imx219", NULL, NULL);
	bench_start();
	fails(sensor_set_mode(bench.sensor, "640x480", &bench.error), -EBUSY, "streams 3280x2464");
	ok(sensor_set_mode(bench.sensor, "3280x2464", &bench.error));
	assert_log("");
}

START_TEST(a_free_crop_is_kept_and_binned)
{
	bench_open("ov5693", NULL, NULL);
	ok(set_crop(116, 206, 1296, 972));
	ck_assert_str_eq(geometry(), "1296x972 from 1296x972+116+206 by 1x1");
	set_format(0, 650, 1000, true);
	ck_assert_str_eq(geometry(), "648x972 from 1296x972+116+206 by 2x1");
	set_format(0, 1296, 972, true);
	ck_assert_str_eq(geometry(), "1296x972 from 1296x972+116+206 by 1x1");

	bench_start();
	ck_assert_uint_eq(chip16(0x3800), 116);
	ck_assert_uint_eq(chip16(0x380a), 972);
	ck_assert_int_eq(control("horizontal_blanking")->value, 2688 - 1296);

	/* A client that knows nothing of crops still gets the listed sizes. */
	ok(sensor_stop(bench.sensor, &bench.error));
	set_format(0, 2592, 1944, true);
	ck_assert_str_eq(geometry(), "2592x1944 from 2592x1944+16+6 by 1x1");
}

START_TEST(a_wild_crop_is_brought_within_bounds)
{
	bench_open("ov5693", NULL, NULL);
	ok(set_crop(INT32_MAX, INT32_MIN, 0, UINT32_MAX));
	ck_assert_str_eq(geometry(), "16x1944 from 16x1944+2592+6 by 1x1");
}

START_TEST(any_size_can_be_asked_for_by_name)
{
	bench_open("ov5693", NULL, NULL);
	ok(sensor_set_mode(bench.sensor, "1280x720", &bench.error));
	ck_assert_str_eq(geometry(), "1280x720 from 1280x720+672+618 by 1x1");
	ck_assert_str_eq(status()->mode.name, "1280x720");
	fails(sensor_set_mode(bench.sensor, "1281x720", &bench.error), -ENOENT,
	      "nearest is 1282x720");
	fails(sensor_set_mode(bench.sensor, "1280x", &bench.error), -ENOENT, "no mode");
}

START_TEST(a_crop_moves_under_a_stream_but_does_not_grow)
{
	bench_open("ov5693", NULL, NULL);
	ok(set_crop(16, 6, 640, 480));
	ok(set("vertical_blanking", 100));
	bench_start();
	ok(set_crop(0x100, 6, 640, 480));
	assert_log("W 3208 00; W 3800 01 00; W 3804 03 80; W 3208 10; W 3208 a0");
	ck_assert_int_eq(control("vertical_blanking")->value, 100);
	fails(set_crop(16, 6, 642, 480), -EBUSY, "streams");
}

START_TEST(a_ccs_sensor_is_known_once_it_is_read)
{
	struct sensor_board board = { .clock_hz = 19200000,
				      .lanes = 2,
				      .link_frequencies_hz = { 360000000 },
				      .n_link_frequencies = 1 };

	ok(bench_load("ccs", NULL));
	ok(bench_new(&board));
	ck_assert(!sensor_is_ready(bench.sensor));
	fails(sensor_start(bench.sensor, &bench.error), -ENODEV, "not been identified");

	bench_open("ccs", NULL, &board);
	ok(set_crop(0, 0, 1920, 1080));
	set_format(0, 1280, 720, true);
	ck_assert_str_eq(geometry(), "1280x720 from 1920x1080+0+0 by 1x1");
	bench_start();
	ck_assert_uint_eq(chip16(0x0404), 24);
	/* The clock times the multiplier over both dividers is the bit rate of all lanes. */
	ck_assert_uint_eq(UINT64_C(19200000) * chip16(0x0306),
			  UINT64_C(360000000) * 2 * 2 * chip16(0x0304) * chip16(0x030a));

	ok(sensor_stop(bench.sensor, &bench.error));
	set_format(0, 960, 540, true);
	ck_assert_str_eq(geometry(), "960x540 from 1920x1080+0+0 by 2x2");
}

START_TEST(what_was_read_and_a_free_geometry_are_saved)
{
	static uint8_t state[SENSOR_STATE_MAX];
	size_t size;

	bench_open("ccs", NULL, NULL);
	ok(set_crop(10, 20, 1920, 1080));
	set_format(MEDIA_BUS_FMT_SRGGB8_1X8, 1280, 720, true);
	size = sensor_save(bench.sensor, state);

	ok(bench_new(NULL));
	ok(sensor_restore(bench.sensor, state, size, true, &bench.error));
	ck_assert_str_eq(geometry(), "1280x720 from 1920x1080+10+20 by 1x1");
	ok(sensor_identify(bench.sensor, &bench.error));
	ck_assert_str_eq(status()->mode.name, "1280x720-SRGGB8_1X8");

	/* A chip with a narrower array takes the first one's place. */
	bench.chip[0x1184] = 0x03;
	bench.chip[0x1185] = 0xff;
	ok(sensor_identify(bench.sensor, &bench.error));
	ck_assert_uint_eq(sensor_info(bench.sensor)->native.width, 1024);
	ck_assert_str_eq(geometry(), "682x720 from 1024x1080+0+20 by 1x1");
}

START_TEST(a_sensor_with_an_isp_takes_an_interval)
{
	struct sensor_interval interval = { 1, 17 };

	bench_open(NULL,
		   HEAD "formats = 'UYVY8_2X8'; links = { bus = ['parallel', 'bt656']; };"
			"setup = '1 = fps; 2 = bt656';"
			"modes = { size = [8, 8]; frame_rates = ('30000/1001', 15, 7.5); };",
		   &(struct sensor_board){ .bus = SENSOR_BUS_BT656 });
	ck_assert_uint_eq(status()->interval.numerator, 1001);
	ck_assert_double_eq(status()->mode.min_fps, 7.5);

	ok(sensor_set_interval(bench.sensor, &interval, false, &bench.error));
	ck_assert_uint_eq(interval.denominator, 15);
	ck_assert_uint_eq(status()->interval.numerator, 1001);
	ok(sensor_set_interval(bench.sensor, &interval, true, &bench.error));
	ok(sensor_start(bench.sensor, &bench.error));
	assert_log("W 0001 0f 01");
	fails(sensor_set_frame_rate(bench.sensor, 30, &bench.error), -EBUSY, "streams");
}

void unit_add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, NULL, bench_close);
	tcase_add_test(tests, the_nearest_mode_is_chosen);
	tcase_add_test(tests, the_mode_cannot_change_under_a_stream);
	tcase_add_test(tests, a_free_crop_is_kept_and_binned);
	tcase_add_test(tests, a_wild_crop_is_brought_within_bounds);
	tcase_add_test(tests, any_size_can_be_asked_for_by_name);
	tcase_add_test(tests, a_crop_moves_under_a_stream_but_does_not_grow);
	tcase_add_test(tests, a_ccs_sensor_is_known_once_it_is_read);
	tcase_add_test(tests, what_was_read_and_a_free_geometry_are_saved);
	tcase_add_test(tests, a_sensor_with_an_isp_takes_an_interval);
}
