// SPDX-License-Identifier: GPL-2.0-only
/* Timing and controls. The figures are the chips' own, or follow from them by arithmetic. */
#include <linux/media-bus-format.h>
#include <math.h>

#include "engine-bench.h"

static void select_mode(const char *name)
{
	ok(sensor_set_mode(bench.sensor, name, &bench.error));
}

START_TEST(the_frame_rate_follows_from_the_timing)
{
	bench_open("imx219", NULL, NULL);
	select_mode("1920x1080");
	ck_assert_double_eq_tol(status()->fps, 30.006, 0.0005);
	ck_assert_uint_eq(status()->interval.numerator * UINT64_C(182400000),
			  status()->interval.denominator * UINT64_C(3448) * 1763);

	ok(sensor_set_frame_rate(bench.sensor, 15, &bench.error));
	ck_assert_uint_eq(status()->frame_length, 3527);
	ok(sensor_set_frame_rate(bench.sensor, 1e300, &bench.error));
	ck_assert_int_eq(control("vertical_blanking")->value, 32);
	ok(sensor_set_frame_rate(bench.sensor, 1e-300, &bench.error));
	ck_assert_uint_eq(status()->frame_length, 0xfffe);
	fails(sensor_set_frame_rate(bench.sensor, NAN, &bench.error), -EINVAL, "above 0");
}

START_TEST(the_pixel_rate_is_per_mode)
{
	bench_open("imx219",
		   "version = 1; modes = { size = [320, 240]; binning = 2; frame_length = 512;"
		   "pixel_rate = '364.8MHz'; };",
		   NULL);
	select_mode("320x240");
	ck_assert_double_eq_tol(status()->fps, 206.64, 0.005);
	ck_assert_int_eq(control("pixel_rate")->value, 364800000);
	select_mode("1920x1080");
	ck_assert_int_eq(control("pixel_rate")->value, 182400000);
}

START_TEST(the_pixel_rate_is_the_arrays_and_not_the_links)
{
	bench_open("imx219", NULL, &(struct sensor_board){ .lanes = 4 });
	ck_assert_int_eq(control("pixel_rate")->value, 281600000);
	ck_assert_uint_eq(link_capacity_bps(&sensor_info(bench.sensor)->board, &status()->mode),
			  UINT64_C(291200000) * 10);
}

START_TEST(a_board_that_does_not_suit_is_refused_with_both_figures)
{
	ok(bench_load("ov5693", NULL));
	fails(bench_new(&(struct sensor_board){ .clock_hz = 26000000 }), -EINVAL,
	      "clock is 26000000 Hz, but ov5693 supports only 19200000 Hz");
	fails(bench_new(&(struct sensor_board){ .bus = SENSOR_BUS_CPHY }), -EINVAL,
	      "C-PHY, but ov5693 supports only CSI-2 D-PHY");
	ok(bench_new(&(struct sensor_board){ .clock_hz = 19230769 }));

	ok(bench_load("imx219", "version = 1; modes = { name = 'fast'; size = [64, 64];"
				"frame_length = 100; when = 'lanes == 4'; };"));
	fails(bench_new(&(struct sensor_board){ .lanes = 1 }), -EINVAL,
	      "lanes is 1, but imx219 supports only 2, 4");
	ok(bench_new(&(struct sensor_board){ .lanes = 2 }));
	fails(sensor_set_mode(bench.sensor, "fast", &bench.error), -ENOENT, "with 2 lanes");
	ck_assert_contains(bench.error.text, "it needs 'lanes == 4'; it has 3280x2464, 1920x1080");
}

START_TEST(only_the_firmwares_link_frequencies_are_used)
{
	struct sensor_board board = { .link_frequencies_hz = { 456000000, 450000000 },
				      .n_link_frequencies = 2 };

	bench_open(NULL,
		   HEAD "formats = 'Y8_1X8';"
			"links = { link_frequencies_hz = [453000000, 450000000, 456000000]; };"
			"modes = ({ size = [8, 8]; }, { size = [4, 4]; link_hz = '453MHz'; },"
			"  { size = [2, 2]; link_hz = '456MHz'; });",
		   &board);
	ck_assert_uint_eq(sensor_info(bench.sensor)->n_modes, 2);
	ck_assert_uint_eq(status()->mode.link_frequency_hz, 450000000);
	ck_assert_uint_eq(control("link_frequency")->n_menu, 2);
	select_mode("2x2");
	ck_assert_int_eq(control("link_frequency")->integer_menu[control("link_frequency")->value],
			 456000000);

	board.link_frequencies_hz[0] = board.link_frequencies_hz[1] = 1000;
	fails(bench_new(&board), -EINVAL, "are 1000 Hz, but x supports only 453000000 Hz, 450");
}

START_TEST(less_blanking_pulls_the_exposure_down)
{
	bench_open("imx219", NULL, NULL);
	select_mode("1920x1080");
	ok(set("exposure", 1700));
	ck_assert_int_eq(control("exposure")->max, 1759);
	bench_start();

	ok(set("vertical_blanking", 32));
	ck_assert_int_eq(control("exposure")->max, 1108);
	ck_assert_int_eq(control("exposure")->value, 1108);
	assert_log("W 015a 04 54; W 0160 04 58");
}

START_TEST(one_call_sets_blanking_and_exposure_in_either_order)
{
	bench_open("imx219", NULL, NULL);
	select_mode("1920x1080");
	bench_start();
	ok(_i ? set("vertical_blanking", 2446, "exposure", 3000) :
		set("exposure", 3000, "vertical_blanking", 2446));
	ck_assert_uint_eq(bench.n_plans, 1);
	assert_log("W 015a 0b b8; W 0160 0d c6");
}

START_TEST(a_request_meets_the_range_that_a_step_has_stored)
{
	bench_open(NULL,
		   HEAD "formats = 'Y8_1X8'; modes = { size = [8, 8]; };"
			"identify = 'set most = 10'; init = 'set most = 20';"
			"controls = { exposure = { max = 'most'; }; };",
		   NULL);
	ok(set("exposure", 15));
	ck_assert_int_eq(control("exposure")->value, 10);
	bench_start();
	ok(set("exposure", 15));
	ck_assert_int_eq(control("exposure")->value, 15);
}

START_TEST(of_two_that_limit_each_other_the_first_has_its_wish)
{
	bench_open(NULL,
		   HEAD "formats = 'Y8_1X8'; modes = { size = [8, 8]; };"
			"controls = { exposure = { max = '100 - gain'; };"
			"gain = { max = '100 - exposure'; }; };",
		   NULL);
	ok(set("gain", 80, "exposure", 80));
	ck_assert_int_eq(control("exposure")->value, 80);
	ck_assert_int_eq(control("gain")->value, 20);
}

START_TEST(a_shutter_counts_back_from_the_frames_end)
{
	bench_open("imx290", NULL, NULL);
	ok(set("exposure", 1000));
	bench_start();
	ck_assert_mem_eq(bench.chip + 0x3020, "\x7c\0\0", 3);
	ok(set("vertical_blanking", 2250 - 1080));
	ck_assert_mem_eq(bench.chip + 0x3020, "\xe1\x04\0", 3);
}

START_TEST(the_exposure_limit_follows_the_height_when_the_blanking_stays)
{
	bench_open(NULL,
		   HEAD "formats = 'Y8_1X8'; frame_length = 'height + 24';"
			"modes = ({ size = [8, 2000]; }, { size = [8, 1000]; });"
			"controls = { exposure = { max = 'frame_length - 6'; default = 1500; };"
			"  vertical_blanking = { max = 999; }; };",
		   NULL);
	select_mode("8x1000");
	ck_assert_int_eq(control("vertical_blanking")->value, 24);
	ck_assert_int_eq(control("exposure")->max, 1018);
	ck_assert_int_eq(control("exposure")->value, 1018);
}

START_TEST(flips_change_the_bayer_order)
{
	bench_open("imx219", NULL, NULL);
	ok(set("horizontal_flip", 1));
	ck_assert_uint_eq(status()->code, MEDIA_BUS_FMT_SGRBG10_1X10);
	ok(set("vertical_flip", 1));
	ck_assert_uint_eq(status()->code, MEDIA_BUS_FMT_SBGGR10_1X10);
	ok(set("horizontal_flip", 0));
	ck_assert_uint_eq(status()->code, MEDIA_BUS_FMT_SGBRG10_1X10);

	bench_start();
	ck_assert_uint_eq(control("vertical_flip")->flags,
			  V4L2_CTRL_FLAG_GRABBED | V4L2_CTRL_FLAG_MODIFY_LAYOUT);
	fails(set("exposure", 9, "vertical_flip", 0), -EBUSY, "vertical_flip");
	ok(set("vertical_flip", 1));
	ck_assert_int_eq(control("exposure")->value, 1600);
	assert_log("");

	bench_open("ov5693", NULL, NULL);
	bench_start();
	ok(set("horizontal_flip", 1));
	ck_assert_uint_eq(status()->code, MEDIA_BUS_FMT_SBGGR10_1X10);
}

START_TEST(controls_outlast_power_and_the_same_mode)
{
	bench_open("imx219", NULL, NULL);
	select_mode("1920x1080");
	bench_start();
	ok(set("vertical_blanking", 100, "exposure", 0x123));
	ok(sensor_power_off(bench.sensor, &bench.error));
	select_mode("1920x1080");
	ok(sensor_set_format(bench.sensor, &(struct sensor_format){ 0, 1900, 1100 }, true,
			     &bench.error));

	memset(bench.chip, 0, sizeof(bench.chip));
	ok(sensor_power_on(bench.sensor, &bench.error));
	ok(sensor_start(bench.sensor, &bench.error));
	ck_assert_uint_eq(chip16(0x015a), 0x123);
	ck_assert_uint_eq(chip16(0x0160), 1180);
	ck_assert_str_eq(strrchr(bench.log, ';'), "; W 0100 01");
}

START_TEST(two_controls_share_a_register)
{
	bench_open(NULL,
		   LENS "init = '0x3009 2'; fields = '0x3009[4] = a; 0x3009[1:0] = b';"
			"controls = { a = { type = 'boolean'; };"
			"  b = { type = 'integer'; max = 3; default = 2; }; };",
		   NULL);
	bench_start();
	ok(set("a", 1));
	ok(set("b", 1));
	ok(set("a", 0));
	assert_log("W 3009 12; W 3009 11; W 3009 01");
	ok(set("a", 1, "b", 3));
	assert_log("W 3009 13");
}

START_TEST(one_call_is_one_hold)
{
	bench_open("ov5693", NULL, NULL);
	bench_start();
	ok(set("exposure", 0x100, "analogue_gain", 0x20));
	ck_assert_uint_eq(bench.n_plans, 1);
	assert_log("W 3208 00; W 3500 00 10 00; W 350a 02 00; W 3208 10; W 3208 a0");
	ok(set("exposure", 0x100));
	assert_log("");
}

START_TEST(a_failure_inside_a_hold_restores_and_releases)
{
	bench_open("ov5693", NULL, NULL);
	ok(set("exposure", 0x200));
	bench_start();
	bench.fail_address = 0x350a;
	bench.fail_count = _i ? 100 : 1;

	fails(set("exposure", 0x100, "analogue_gain", 0x20), -ENXIO, "fields");
	ck_assert_int_eq(control("exposure")->value, 0x200);
	ck_assert_mem_eq(bench.chip + 0x3500, "\0\x20\0", 3);
	ck_assert_str_eq(bench.log + strlen(bench.log) - 20, "W 3208 10; W 3208 a0");

	bench.fail_count = 0;
	ok(set("exposure", 0x300));
	ck_assert_uint_eq(chip16(0x350a), 8 << 4);
}

START_TEST(a_value_that_is_too_wide_changes_nothing)
{
	bench_open(
		NULL,
		LENS
		"hold = '1 1'; release = '1 0'; fields = '0x10 = hue; 0x20 = gain';"
		"controls = { hue = { min = -1; max = 9; default = 0; }; gain = { max = 999; }; };",
		NULL);
	bench_start();
	fails(set("hue", 5, "gain", 256), -ERANGE, "'gain' is 256, which does not fit");
	fails(set("hue", -1), -ERANGE, "'hue' is -1");
	ck_assert_int_eq(control("hue")->value, 0);
	assert_log("");
	ok(set("hue", 5));
	assert_log("W 0001 01; W 0010 05; W 0001 00");
}

START_TEST(an_explicit_hold_spans_calls)
{
	bench_open("ov5693", NULL, &(struct sensor_board){ .extras = SENSOR_EXTRA_HOLD });
	bench_start();
	ok(set("group_hold", 1));
	ok(set("exposure", 0x100));
	ok(set("analogue_gain", 0x20));
	assert_log("");
	ok(set("group_hold", 0));
	assert_log("W 3208 00; W 3500 00 10 00; W 350a 02 00; W 3208 10; W 3208 a0");
}

START_TEST(values_are_checked_and_rounded)
{
	struct control_value extreme = { V4L2_CID_GAIN, INT64_MAX };

	bench_open(NULL,
		   LENS "controls = { gain = { min = -8; max = 9; step = 4; };"
			"  test_pattern = { menu = ['a', 'b']; }; hue = { value = 'gain * 2'; };"
			"  gamma = { max = 1; active = 'gain > 0'; }; };",
		   NULL);
	ck_assert_uint_eq(control("gamma")->flags, V4L2_CTRL_FLAG_INACTIVE);
	ok(set("gain", 2));
	ck_assert_int_eq(control("gain")->value, 4);
	ck_assert_int_eq(control("hue")->value, 8);
	ck_assert_uint_eq(control("gamma")->flags, 0);
	ok(sensor_set_controls(bench.sensor, &extreme, 1, &bench.error));
	ck_assert_int_eq(extreme.value, 8);

	fails(set("test_pattern", 2), -ERANGE, "no item 2");
	fails(set("hue", 2), -EACCES, "read-only");
	extreme.id = V4L2_CID_EXPOSURE;
	fails(sensor_set_controls(bench.sensor, &extreme, 1, &bench.error), -ENOENT, "no control");
}

static const struct {
	const char *model;
	int code;
	double gain;
} gains[] = {
	{ "reciprocal = 256", 192, 4 },
	{ "linear = 16", 40, 2.5 },
	{ "ratio = [0, 1024, -1, 1024]", 128, 8.0 / 7 },
	{ "decibels = 0.3", 200, 1000 },
	{ "table = ([0, 1.0], [100, 2.0], [232, 35.0])", 108, 4 },
};

START_TEST(gain_models_work_both_ways)
{
	const uint32_t id = V4L2_CID_ANALOGUE_GAIN;
	char text[256];
	int64_t code;
	double gain;

	snprintf(text, sizeof(text),
		 LENS "controls = { analogue_gain = { max = 232; gain = { %s; }; }; };",
		 gains[_i].model);
	bench_open(NULL, text, NULL);
	ok(sensor_value_to_unit(bench.sensor, id, gains[_i].code, &gain));
	ck_assert_double_eq_tol(gain, gains[_i].gain, 1e-9);

	for (int64_t i = 0; i <= 232; i++) {
		ok(sensor_value_to_unit(bench.sensor, id, i, &gain));
		ok(sensor_value_from_unit(bench.sensor, id, gain * (i % 2 ? 1.0001 : 0.9999),
					  &code));
		ck_assert_int_eq(code, i);
	}
	ok(sensor_value_from_unit(bench.sensor, id, INFINITY, &code));
	ck_assert_int_eq(code, 232);
}

START_TEST(exposure_converts_to_time)
{
	int64_t lines;
	double seconds;

	bench_open("imx219", NULL, NULL);
	ok(sensor_value_from_unit(bench.sensor, V4L2_CID_EXPOSURE, 0.01, &lines));
	ck_assert_int_eq(lines, 529);
	ok(sensor_value_to_unit(bench.sensor, V4L2_CID_EXPOSURE, lines, &seconds));
	ck_assert_double_eq_tol(seconds, 529 * 3448 / 182.4e6, 1e-12);
	ck_assert_int_eq(sensor_value_to_unit(bench.sensor, V4L2_CID_HFLIP, 1, &seconds), -EINVAL);
}

START_TEST(timing_controls_are_views_of_the_standard_ones)
{
	struct sensor_board board = { .extras = SENSOR_EXTRA_LINES | SENSOR_EXTRA_GAIN };

	bench_open("imx219", NULL, &board);
	ok(set("coarse_time", 4000, "frame_length", 5000, "total_gain", 4 * 256));
	ck_assert_int_eq(control("vertical_blanking")->value, 5000 - 2464);
	ck_assert_int_eq(control("exposure")->value, 4000);
	ck_assert_int_eq(control("analogue_gain")->value, 192);
	ok(set("exposure", 77));
	ck_assert_int_eq(control("coarse_time")->value, 77);
	fails(set("coarse_time", 10, "exposure", 20), -EINVAL, "set the same thing");
	ck_assert_int_eq(control("exposure")->value, 77);

	board.extras = SENSOR_EXTRA_TIME | SENSOR_EXTRA_GAIN_DB;
	ok(bench_new(&board));
	ok(set("exposure_time", (1 << 22) / 8, "frame_rate", 5 << 22, "total_gain", 6 << 22));
	ck_assert_uint_eq(status()->frame_length, 10580);
	ck_assert_int_eq(control("exposure")->value, 6613);
	ck_assert_int_eq(control("analogue_gain")->value, 128);

	board.extras = SENSOR_EXTRA_TIME | SENSOR_EXTRA_LINES;
	fails(bench_new(&board), -EINVAL, "not both");
}

START_TEST(a_control_switches_to_hdr_where_the_ratio_limits_the_short_exposure)
{
	bench_open(NULL,
		   HEAD "formats = 'Y8_1X8'; modes = ({ size = [8, 8]; },"
			"  { name = 'hdr'; size = [8, 8]; hdr = true; embedded_lines = 2; });"
			"controls = { exposure_short = { max = 'exposure / 4'; active = 'hdr'; };"
			"  exposure = { max = 1000; }; wide_dynamic_range = {}; };",
		   NULL);
	ok(set("wide_dynamic_range", 1, "exposure_short", 300, "exposure", 800));
	ck_assert_str_eq(status()->mode.name, "hdr");
	ck_assert_uint_eq(status()->mode.embedded_lines, 2);
	ck_assert_int_eq(control("exposure_short")->value, 200);
	select_mode("8x8");
	ck_assert_int_eq(control("wide_dynamic_range")->value, 0);
	bench_start();
	fails(set("wide_dynamic_range", 1), -EBUSY, "streaming");
}

START_TEST(custom_volatile_and_string_controls)
{
	const uint8_t *data;
	int64_t value;

	bench_open(NULL,
		   LENS
		   "memories = { id = { size = 4;"
		   "  steps = 'repeat i 2; 1 = i; dump 0x20 2; end'; }; };"
		   "controls = { serial = { type = 'string'; memory = 'id'; };"
		   "  die_temperature = { type = 'integer'; min = -20; max = 80; volatile = true;"
		   "    value = 'reg(0x10) - 20'; };"
		   "  strobe = { steps = '5 1'; }; };",
		   NULL);
	ck_assert_str_eq(control("die_temperature")->label, "Die Temperature");
	ck_assert_uint_eq(control("die_temperature")->id, SENSOR_CID_CUSTOM + 1);
	for (int raw = 60; raw < 62; raw++) {
		bench.chip[0x10] = raw;
		ok(sensor_get_control(bench.sensor, SENSOR_CID_CUSTOM + 1, &value, &bench.error));
		ck_assert_int_eq(value, raw - 20);
	}

	bench_clear();
	bench.chip[0x20] = 0xab;
	ok(sensor_read_memory(bench.sensor, 0, &data, &bench.error));
	ok(sensor_read_memory(bench.sensor, 0, &data, &bench.error));
	ck_assert_str_eq(control("serial")->string, "ab00ab00");
	ok(sensor_start(bench.sensor, &bench.error));
	assert_log("W 0001 00; R 0020 2; W 0001 01; R 0020 2");

	ok(set("strobe", 0));
	ok(set("strobe", 0));
	assert_log("W 0005 01; W 0005 01");
}

void unit_add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, NULL, bench_close);
	tcase_add_loop_test(tests, one_call_sets_blanking_and_exposure_in_either_order, 0, 2);
	tcase_add_loop_test(tests, a_failure_inside_a_hold_restores_and_releases, 0, 2);
	tcase_add_loop_test(tests, gain_models_work_both_ways, 0, ARRAY_SIZE(gains));
	tcase_add_test(tests, the_frame_rate_follows_from_the_timing);
	tcase_add_test(tests, the_pixel_rate_is_per_mode);
	tcase_add_test(tests, the_pixel_rate_is_the_arrays_and_not_the_links);
	tcase_add_test(tests, a_board_that_does_not_suit_is_refused_with_both_figures);
	tcase_add_test(tests, only_the_firmwares_link_frequencies_are_used);
	tcase_add_test(tests, less_blanking_pulls_the_exposure_down);
	tcase_add_test(tests, a_request_meets_the_range_that_a_step_has_stored);
	tcase_add_test(tests, of_two_that_limit_each_other_the_first_has_its_wish);
	tcase_add_test(tests, a_shutter_counts_back_from_the_frames_end);
	tcase_add_test(tests, the_exposure_limit_follows_the_height_when_the_blanking_stays);
	tcase_add_test(tests, flips_change_the_bayer_order);
	tcase_add_test(tests, controls_outlast_power_and_the_same_mode);
	tcase_add_test(tests, two_controls_share_a_register);
	tcase_add_test(tests, one_call_is_one_hold);
	tcase_add_test(tests, a_value_that_is_too_wide_changes_nothing);
	tcase_add_test(tests, an_explicit_hold_spans_calls);
	tcase_add_test(tests, values_are_checked_and_rounded);
	tcase_add_test(tests, exposure_converts_to_time);
	tcase_add_test(tests, timing_controls_are_views_of_the_standard_ones);
	tcase_add_test(tests, a_control_switches_to_hdr_where_the_ratio_limits_the_short_exposure);
	tcase_add_test(tests, custom_volatile_and_string_controls);
}
