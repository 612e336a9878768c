// SPDX-License-Identifier: GPL-2.0-only
/* What goes over the bus: steps, power, bursts, the savings of a warm start, and recovery. */
#include "engine-bench.h"

#define TWO_MODES                                                                 \
	HEAD "formats = 'Y8_1X8'; power_on = 'enable avdd'; init = '0x10 1';"     \
	     "stream_on = '0 1'; stream_off = '0 0'; fields = '0x21 = gain';"     \
	     "controls = { gain = { max = 99; default = 7; }; };"                 \
	     "modes = ({ name = 'a'; size = [8, 8]; table = '0x20 1 2 3'; },"     \
	     "  { name = 'b'; size = [4, 4]; table = '0x20 1 2 4'; },"            \
	     "  { name = 'c'; size = [2, 2]; table = '0x20 1 2 3; delay 1ms'; }," \
	     "  { name = 'd'; size = [1, 1]; table = '0x20 1 2'; });"

static void restart_in(const char *mode)
{
	ok(sensor_stop(bench.sensor, &bench.error));
	ok(sensor_set_mode(bench.sensor, mode, &bench.error));
	bench_clear();
	ok(sensor_start(bench.sensor, &bench.error));
}

static const char *const programs[][3] = {
	{ "", "0x10 1 2; 0x12:16 0x0304; 0x14:24le 0x070605; 0x13 9",
	  "W 0010 01 02 03 04 05 06 07; W 0013 09" },
	{ "", "0x10:16[11:4] = 0xab; 0x11[0] 1", "R 0010 2; W 0010 0a b0; W 0011 b1" },
	{ "", "0x10 0xff; reset 1 1; 0x10[0] 1", "W 0010 ff; W 0001 01; R 0010 1; W 0010 ff" },
	{ "", "1 1; delay 2 * 1.5ms; 2 2; poll 3[7:6] == 2 timeout 5ms",
	  "W 0001 01; D 3000; W 0002 02; P 0003 80/c0 5000" },
	{ "", "repeat i 4; if i == 0; 9 1; elif i < 3; if i & 1; 9 2; end; else; 9 3; end; end",
	  "W 0009 01; W 0009 02; W 0009 03" },
	{ "", "1 6; read a = 1[2:1]; expect 1 == 5 or 6; 3 = a + reg(1)",
	  "W 0001 06; R 0001 1; R 0001 1; R 0001 1; W 0003 09" },
	{ "value_bits = 16;", "0x10 1 2; 0x14 3", "W 0010 00 01 00 02 00 03" },
	{ "address_bits = 8; word_addressed = true;", "0x10 1 2; 0x12 3; 0x14 4",
	  "W 0010 00 01 00 02 00 03; W 0014 00 04" },
	{ "sccb = true;", "1 1 2", "W 0001 01; W 0002 02" },
	{ "address_bits = 8; page_register = 0xfe;",
	  "1@1 0x10; 2@1 2; 1@0 0x20; 1@1[0] 1; 0xfe 0; 1[1] 1",
	  "W 00fe 01; W 0001 10 02; W 00fe 00; W 0001 20; W 00fe 01; W 0001 11; W 00fe 00; W 0001 22" },
};

START_TEST(steps_become_messages)
{
	char text[512];

	snprintf(text, sizeof(text),
		 "version = 1; model = 'x'; kind = 'lens'; i2c = { %s }; init = '%s';",
		 programs[_i][0], programs[_i][1]);
	bench_open(NULL, text, NULL);
	ok(sensor_start(bench.sensor, &bench.error));
	assert_log(programs[_i][2]);
}

START_TEST(bursts_keep_to_the_adapters_limit)
{
	char text[1024] = LENS "init = '0x100";

	for (int i = 0; i <= 100; i++)
		string_copy(text + strlen(text), sizeof(text) - strlen(text),
			    i < 100 ? " 1" : "';");
	bench_open(NULL, text, NULL);
	bench.max_message_bytes = 11;
	ok(sensor_start(bench.sensor, &bench.error));
	ck_assert_uint_eq(bench.cost.messages, 12);
	ck_assert_uint_eq(bench.cost.cycles, 12 * (2 + 9 * 3) + 9 * 100);
}

START_TEST(power_goes_off_in_reverse)
{
	ok(bench_load("imx219", NULL));
	ok(bench_new(NULL));
	ok(sensor_power_on(bench.sensor, &bench.error));
	assert_log("+reset; +VANA; +VDIG; +VDDL; +clock; -reset; D 6200");
	ok(sensor_power_off(bench.sensor, &bench.error));
	assert_log("+reset; -clock; -VDDL; -VDIG; -VANA");

	bench.fail_role = "VDDL";
	fails(sensor_power_on(bench.sensor, &bench.error), -EIO, "VDDL is stuck");
	ck_assert(!status()->powered);
	assert_log("+reset; +VANA; +VDIG; +VDDL; +reset; -clock; -VDDL; -VDIG; -VANA");
}

START_TEST(power_goes_off_whatever_fails)
{
	bench_open("imx219", NULL, NULL);
	bench_start();
	bench.fail_address = 0x0100;
	bench.fail_count = 1;
	bench.fail_role = "reset";
	fails(sensor_power_off(bench.sensor, &bench.error), -ENXIO, "stream_off");
	assert_log("NACK 0100; +reset; -clock; -VDDL; -VDIG; -VANA");
}

START_TEST(another_chip_is_not_taken_for_this_one)
{
	bench_open("imx219", NULL, NULL);
	ok(set("exposure", 99));
	ok(sensor_identify(bench.sensor, &bench.error));
	ck_assert_int_eq(control("exposure")->value, 99);
	bench.chip[0] = 0x04;
	fails(sensor_identify(bench.sensor, &bench.error), -ENODEV,
	      "holds 0x0419, but imx219 has 0x0219");
}

START_TEST(lp11_takes_a_moment_of_streaming)
{
	bench_open("imx219", NULL, NULL);
	ok(sensor_set_lp11(bench.sensor, true, &bench.error));
	assert_log("W 0100 01; D 100; W 0100 00; D 100");

	/* Once is enough while the power stays on. */
	ok(sensor_set_lp11(bench.sensor, false, &bench.error));
	ok(sensor_set_lp11(bench.sensor, true, &bench.error));
	assert_log("");
}

START_TEST(a_lens_gets_its_position_with_its_power)
{
	ok(bench_load("dw9714", NULL));
	ok(bench_new(NULL));
	ok(set("focus_absolute", 512));
	assert_log("");
	ok(sensor_power_on(bench.sensor, &bench.error));
	ok(sensor_start(bench.sensor, &bench.error));
	ck_assert_contains(bench.log, "W 0000 20 00");
}

START_TEST(a_failed_start_names_its_line_and_the_next_is_cold)
{
	bench_open(NULL, TWO_MODES, NULL);
	bench.fail_address = 0x20;
	bench.fail_count = 1;
	fails(sensor_start(bench.sensor, &bench.error), -ENXIO, "x.conf:1: mode a");
	assert_log("W 0010 01; R 0022 1; NACK 0020");
	ok(sensor_start(bench.sensor, &bench.error));
	assert_log("W 0010 01; R 0022 1; W 0020 01 07 03; W 0000 01");
}

START_TEST(a_warm_start_writes_the_new_mode_and_no_init)
{
	bench_open(NULL, TWO_MODES, NULL);
	bench_start();
	restart_in("b");
	assert_log("W 0020 01 07 04; W 0000 01");
}

START_TEST(a_thin_start_writes_what_differs)
{
	bench_open(NULL, TWO_MODES "thin = true;", NULL);
	bench_start();
	restart_in("a");
	assert_log("W 0000 01");
	restart_in("b");
	assert_log("W 0022 04; W 0000 01");
	restart_in("c");
	assert_log("W 0020 01 02 03; D 1000; W 0021 07; W 0000 01");
}

START_TEST(a_register_that_only_the_last_mode_set_takes_a_power_cycle)
{
	bench_open(NULL, TWO_MODES "thin = true;", NULL);
	bench_start();
	restart_in("d");
	/* This chip has kept its registers, as on a supply that another camera shares. */
	assert_log(
		"-avdd; D 10000; +avdd; W 0010 01; R 0022 1; W 0022 00; W 0020 01 07; W 0000 01");
}

START_TEST(an_init_that_depends_on_the_mode_is_written_again)
{
	bench_open(NULL,
		   HEAD "formats = 'Y8_1X8'; init = '1 = width';"
			"modes = ({ size = [8, 8]; }, { size = [4, 4]; });",
		   NULL);
	bench_start();
	restart_in("8x8");
	assert_log("");
	restart_in("4x4");
	assert_log("W 0001 04");
}

START_TEST(without_savings_every_write_goes_by_itself)
{
	bench_open(NULL, TWO_MODES "thin = true;", &(struct sensor_board){ .no_savings = true });
	bench_start();
	restart_in("a");
	assert_log("W 0010 01; W 0020 01; W 0021 02; W 0022 03; W 0021 07; W 0000 01");
}

START_TEST(a_field_does_not_replace_what_was_read_from_the_chip)
{
	bench_open(NULL,
		   LENS "init = '1 = reg(9); 5 1'; fields = '1 = gain';"
			"controls = { gain = { max = 9; default = 7; }; };",
		   NULL);
	bench.chip[9] = 3;
	ok(sensor_start(bench.sensor, &bench.error));
	assert_log("R 0009 1; W 0001 03; W 0005 01; W 0001 07");
}

START_TEST(a_branch_of_the_fields_runs_when_its_condition_changes)
{
	bench_open(
		NULL,
		LENS
		"controls = { gain_automatic = {}; gain = { max = 9; }; hue = { max = 9; }; };"
		"fields = 'if gain_automatic; 1 1; else; 1 0; delay 1ms; 3 = gain; end; 5 = hue';",
		NULL);
	bench_start();
	ok(set("gain", 4));
	assert_log("W 0003 04");
	ok(set("gain_automatic", 1));
	ok(set("hue", 1));
	assert_log("W 0001 01; W 0005 01");
	ok(set("gain_automatic", 0));
	assert_log("W 0001 00; D 1000; W 0003 04");
}

START_TEST(free_running_again_clears_the_trigger_bits)
{
	bench_open(NULL, SENSOR "sync = { sink = '1 1'; off = '1 0'; };", NULL);
	fails(sensor_set_sync(bench.sensor, SENSOR_SYNC_SOURCE, &bench.error), -EOPNOTSUPP,
	      "source");
	ok(sensor_set_sync(bench.sensor, SENSOR_SYNC_SINK, &bench.error));
	restart_in("640x480");
	assert_log("W 0001 01");
	fails(sensor_set_sync(bench.sensor, SENSOR_SYNC_OFF, &bench.error), -EBUSY, "stop");

	ok(sensor_stop(bench.sensor, &bench.error));
	ok(sensor_set_sync(bench.sensor, SENSOR_SYNC_OFF, &bench.error));
	restart_in("640x480");
	assert_log("W 0001 00");
	restart_in("640x480");
	assert_log("");
}

START_TEST(a_chip_that_reset_itself_is_found_out)
{
	bench_open(NULL, _i == 2 ? TWO_MODES "observe = { streaming = 'reg(0)'; };" : TWO_MODES,
		   NULL);
	bench_start();
	if (_i == 1)
		ok(sensor_stop(bench.sensor, &bench.error));
	ck_assert_int_eq(sensor_was_reset(bench.sensor, &bench.error), 0);
	memset(bench.chip, 0, sizeof(bench.chip));
	ck_assert_int_eq(sensor_was_reset(bench.sensor, &bench.error), 1);

	sensor_forget(bench.sensor);
	restart_in("a");
	assert_log("W 0010 01; R 0022 1; W 0020 01 07 03; W 0000 01");
}

START_TEST(a_new_daemon_adopts_a_stream_in_silence)
{
	static uint8_t state[SENSOR_STATE_MAX];
	size_t size;

	bench_open("imx219", NULL, NULL);
	ok(sensor_set_mode(bench.sensor, "640x480-SRGGB8_1X8", &bench.error));
	ok(set("exposure", 3000, "vertical_blanking", 4000, "horizontal_flip", 1));
	bench_start();
	size = sensor_save(bench.sensor, state);

	ok(bench_new(NULL));
	ok(sensor_restore(bench.sensor, state, size, true, &bench.error));
	assert_log("");
	ck_assert(status()->streaming);
	ck_assert_str_eq(status()->mode.name, "640x480-SRGGB8_1X8");
	ck_assert_int_eq(control("exposure")->value, 3000);
	ck_assert_int_eq(sensor_was_reset(bench.sensor, &bench.error), 0);

	bench.chip[0x015b] = 0;
	ok(sensor_refresh(bench.sensor, &bench.error));
	ck_assert_uint_eq(chip16(0x015a), 3000 / 2);
	bench_clear();
	ok(set("analogue_gain", 1));
	ok(sensor_power_off(bench.sensor, &bench.error));
	assert_log("W 0157 01; W 0100 00; +reset; -clock; -VDDL; -VDIG; -VANA");

	ok(bench_new(NULL));
	for (size_t i = 0; i < size; i++) {
		state[i] ^= 0x10;
		ck_assert_int_eq(sensor_restore(bench.sensor, state, size, true, NULL), -EBADMSG);
		state[i] ^= 0x10;
		ck_assert_int_eq(sensor_restore(bench.sensor, state, i, true, NULL), -EBADMSG);
	}
}

START_TEST(a_reload_carries_the_settings_over_by_name)
{
	static uint8_t state[SENSOR_STATE_MAX];
	size_t size;

	bench_open("imx219", NULL, NULL);
	ok(sensor_set_mode(bench.sensor, "1920x1080", &bench.error));
	ok(set("exposure", 1234, "analogue_gain", 200));
	size = sensor_save(bench.sensor, state);

	bench_open("imx219",
		   "version = 1; modes = { name = '1920x1080'; frame_length = 2000; };"
		   "controls = { analogue_gain = { max = 100; }; };",
		   NULL);
	ok(sensor_restore(bench.sensor, state, size, false, &bench.error));
	ck_assert_uint_eq(status()->frame_length, 2000);
	ck_assert_int_eq(control("exposure")->value, 1234);
	ck_assert_int_eq(control("analogue_gain")->value, 100);

	bench_open("ov5693", NULL, NULL);
	fails(sensor_restore(bench.sensor, state, size, false, &bench.error), -ENODEV,
	      "another model");
}

static uint32_t next_random(uint32_t *seed)
{
	*seed = *seed * 1664525 + 1013904223;
	return *seed >> 8;
}

static void random_request(uint32_t *seed)
{
	const struct sensor_info *info = sensor_info(bench.sensor);
	const struct control *chosen = &info->controls[next_random(seed) % info->n_controls];
	struct control_value wish = {
		chosen->id, chosen->min + next_random(seed) % (chosen->max - chosen->min + 1)
	};

	if (next_random(seed) % 4) {
		sensor_set_controls(bench.sensor, &wish, 1, NULL);
		return;
	}
	ok(sensor_stop(bench.sensor, &bench.error));
	sensor_set_controls(bench.sensor, &wish, 1, NULL);
	ok(sensor_set_mode(bench.sensor, info->modes[next_random(seed) % info->n_modes].name,
			   &bench.error));
	bench_start();
}

static const char *const models[] = { "imx219", "imx290", "imx319", "imx477", "imx708",
				      "ov5647", "ov5693", "ov8856", "ov9282", "ccs" };

/* After any history, the chip holds what a cold start with no savings would have written. */
START_TEST(savings_never_change_what_the_chip_holds)
{
	static uint8_t state[SENSOR_STATE_MAX];
	uint32_t seed = 1;

	bench_open(models[_i], NULL, NULL);
	bench_start();

	for (int round = 0; round < 60; round++) {
		_cleanup_(sensor_freep) struct sensor *plain = NULL;
		_cleanup_free_ struct sensor_written *list = NULL;
		size_t count;

		random_request(&seed);
		bench_clear();

		ok(sensor_new(bench.description, &(struct sensor_board){ .no_savings = true }, NULL,
			      NULL, &plain, &bench.error));
		ok(sensor_restore(plain, state, sensor_save(bench.sensor, state), false,
				  &bench.error));
		ok(sensor_power_on(plain, &bench.error));
		ok(sensor_start(plain, &bench.error));
		ok(sensor_list_written(plain, &list, &count));

		ck_assert_uint_gt(count, 20);
		for (size_t i = 0; i < count; i++)
			if (bench.chip[list[i].written.reg.address] != list[i].written.value)
				ck_abort_msg("%s, round %d: register 0x%04x of line %u", models[_i],
					     round, list[i].written.reg.address,
					     list[i].source->line);
	}
}

void unit_add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, NULL, bench_close);
	tcase_add_loop_test(tests, steps_become_messages, 0, ARRAY_SIZE(programs));
	tcase_add_loop_test(tests, a_chip_that_reset_itself_is_found_out, 0, 3);
	tcase_add_loop_test(tests, savings_never_change_what_the_chip_holds, 0, ARRAY_SIZE(models));
	tcase_add_test(tests, bursts_keep_to_the_adapters_limit);
	tcase_add_test(tests, power_goes_off_in_reverse);
	tcase_add_test(tests, power_goes_off_whatever_fails);
	tcase_add_test(tests, another_chip_is_not_taken_for_this_one);
	tcase_add_test(tests, lp11_takes_a_moment_of_streaming);
	tcase_add_test(tests, a_lens_gets_its_position_with_its_power);
	tcase_add_test(tests, a_failed_start_names_its_line_and_the_next_is_cold);
	tcase_add_test(tests, a_warm_start_writes_the_new_mode_and_no_init);
	tcase_add_test(tests, a_thin_start_writes_what_differs);
	tcase_add_test(tests, a_register_that_only_the_last_mode_set_takes_a_power_cycle);
	tcase_add_test(tests, an_init_that_depends_on_the_mode_is_written_again);
	tcase_add_test(tests, without_savings_every_write_goes_by_itself);
	tcase_add_test(tests, a_field_does_not_replace_what_was_read_from_the_chip);
	tcase_add_test(tests, a_branch_of_the_fields_runs_when_its_condition_changes);
	tcase_add_test(tests, free_running_again_clears_the_trigger_bits);
	tcase_add_test(tests, a_new_daemon_adopts_a_stream_in_silence);
	tcase_add_test(tests, a_reload_carries_the_settings_over_by_name);
}
