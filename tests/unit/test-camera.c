// SPDX-License-Identifier: GPL-2.0-only
/*
 * The camera's state machine. Its own invariants are asserted after every turn; these tests compare
 * the chip's registers, by the IMX219's data sheet, with what the stub and D-Bus have been told.
 */
#include "camera-bench.h"
#include "unit.h"

#define MODE_SELECT 0x100
#define EXPOSURE 0x15a
#define OUTPUT_WIDTH 0x16c
#define ORIENTATION 0x172

#define SEEDS 40
#define EVENTS 300

static struct error error;

static bool chip_is_powered(void)
{
	return bench_register(MODE_SELECT, 1) >= 0;
}

static bool chip_streams(void)
{
	return bench_register(MODE_SELECT, 1) == 1;
}

static bool stub_has(uint32_t flags)
{
	return bench.stub.flags & flags;
}

static int set_started(bool started)
{
	int r = camera_set_started(bench.camera, started, &error);

	bench_finish_job();
	return r;
}

static void start_stream(void)
{
	bench_start();
	ck_assert_int_eq(bench_set_control(V4L2_CID_EXPOSURE, 100), 0);
	ck_assert_int_eq(bench_request(CAMSENSOR_EVENT_STREAM_ON), 0);
	ck_assert(chip_streams() && bench.led);
}

static void sleep_system(void)
{
	bench.stub.flags |= CAMSENSOR_SNAPSHOT_SLEPT;
	bench_reset_chip();
}

START_TEST(a_reset_is_mended_within_two_seconds)
{
	start_stream();
	bench_wait_ms(_i * UINT64_C(333));
	bench_reset_chip();
	ck_assert(!chip_streams());
	bench_wait_ms(2000);
	ck_assert(chip_streams());
	ck_assert_int_eq(bench_register(EXPOSURE, 2), 100);
	ck_assert_uint_eq(bench.camera->counters.recoveries, 1);
}
END_TEST

START_TEST(a_silent_chip_is_absent_within_five_seconds_and_returns)
{
	start_stream();
	bench.bus_fails = true;
	bench_wait_ms(5000);
	ck_assert_int_eq(bench.camera->state, CAMERA_LOST);
	ck_assert(!bench.led);

	/* However long it was gone, since a receiver waits for it. */
	bench_wait_ms(600000);
	bench.bus_fails = false;
	bench_wait_ms(2100);
	ck_assert(chip_streams());
}
END_TEST

START_TEST(the_check_follows_the_file_and_an_idle_camera_sleeps)
{
	static const uint32_t intervals_ms[] = { 0, 100, 1000 }, checks[] = { 0, 100, 10 };

	bench.file.check_interval_ms = intervals_ms[_i];
	start_stream();
	bench.plans = 0;
	bench_wait_ms(10000);
	ck_assert_uint_eq(bench.plans, checks[_i]);

	bench_request(CAMSENSOR_EVENT_STREAM_OFF);
	bench_wait_ms(1000);
	ck_assert(!chip_is_powered());
	ck_assert_uint_eq(camera_due_us(bench.camera), MAILBOX_NEVER);
}
END_TEST

START_TEST(a_write_that_fails_in_the_hold_window_is_made_up)
{
	bench.file.hold_window_ms = 50;
	bench.file.check_interval_ms = 0;
	start_stream();
	ck_assert_int_eq(bench_set_control(V4L2_CID_EXPOSURE, 200), 0);
	bench.bus_fails = true;
	bench_wait_ms(60);
	bench.bus_fails = false;
	ck_assert_int_eq(bench_register(EXPOSURE, 2), 100);
	bench_wait_ms(500);
	ck_assert_int_eq(bench_register(EXPOSURE, 2), 200);
}
END_TEST

START_TEST(a_start_whose_reply_fails_is_undone)
{
	bench_start();
	bench.reply_error = _i ? -ESTALE : -EINVAL;
	ck_assert_int_lt(bench_request(CAMSENSOR_EVENT_STREAM_ON), 0);
	ck_assert_uint_eq(bench.camera->counters.starts, 1);
	ck_assert(!chip_streams() && !bench.led);
}
END_TEST

START_TEST(a_failed_start_ends_with_the_power_off)
{
	bench_start();
	ck_assert_int_eq(bench_request(CAMSENSOR_EVENT_PRE_STREAMON), 0);
	ck_assert(chip_is_powered());
	bench.bus_fails = true;
	ck_assert_int_eq(bench_request(CAMSENSOR_EVENT_STREAM_ON), -EREMOTEIO);
	ck_assert_int_eq(bench.camera->state, CAMERA_OFF);
}
END_TEST

START_TEST(a_stream_for_dbus_gives_way_to_v4l2)
{
	bench_start();
	ck_assert_int_eq(set_started(true), 0);
	ck_assert(bench.led && !bench.grabbed);
	ck_assert_int_eq(bench_set_control(V4L2_CID_HFLIP, 1), 0);
	ck_assert_int_eq(bench_set_size(1920, 1080), 0);
	ck_assert(chip_streams());
	ck_assert_int_eq(bench_register(ORIENTATION, 1), 1);
	ck_assert_int_eq(bench_register(OUTPUT_WIDTH, 2), 1920);

	ck_assert_uint_eq(bench.camera->counters.starts, 3);
	ck_assert_int_eq(bench_request(CAMSENSOR_EVENT_STREAM_ON), 0);
	ck_assert_uint_eq(bench.camera->counters.starts, 4);
	ck_assert(bench.grabbed);
	ck_assert_int_eq(bench_set_size(3280, 2464), -EBUSY);
	ck_assert_int_eq(bench_set_control(V4L2_CID_HFLIP, 0), -EBUSY);
	ck_assert_uint_eq(bench.camera->counters.starts, 4);
}
END_TEST

START_TEST(a_refused_suspend_leaves_the_stream_alone)
{
	bench.old_stub = _i;
	start_stream();
	bench_request(CAMSENSOR_EVENT_SUSPEND);
	/* An older stub cannot cut the power by itself. */
	ck_assert(chip_is_powered() != bench.old_stub);
	bench_request(CAMSENSOR_EVENT_RESUME);
	ck_assert(chip_streams());
	ck_assert_uint_eq(bench.camera->counters.starts, 1 + bench.old_stub);
}
END_TEST

START_TEST(another_driver_keeps_the_power_on)
{
	bench_start();
	if (_i) {
		ck_assert_int_eq(bench_request(CAMSENSOR_EVENT_POWER_ON), 0);
	} else {
		/* The device is resumed already, so no event comes. */
		set_started(true);
		bench.stub.flags |= CAMSENSOR_SNAPSHOT_IN_USE;
		set_started(false);
	}
	bench_wait_ms(60000);
	ck_assert(chip_is_powered() && !chip_streams());

	bench.stub.flags &= ~CAMSENSOR_SNAPSHOT_IN_USE;
	bench_notice(CAMSENSOR_EVENT_RESYNC);
	bench_wait_ms(1000);
	ck_assert(!chip_is_powered());
}
END_TEST

START_TEST(nothing_streams_until_the_privacy_led_is_there)
{
	bench.done_error = -EAGAIN;
	bench_start();
	bench_wait_ms(10000);
	ck_assert_int_eq(bench.camera->state, CAMERA_WAITING_FOR_LED);
	ck_assert_int_eq(set_started(true), -ENOMEDIUM);
	ck_assert_contains(error.text, "privacy LED");

	bench.done_error = 0;
	bench_wait_ms(2100);
	ck_assert_int_eq(bench.camera->state, CAMERA_OFF);
	ck_assert_int_eq(set_started(true), 0);
}
END_TEST

START_TEST(an_older_stub_keeps_its_controls_through_an_upgrade)
{
	start_stream();
	bench.file.board.extras = SENSOR_EXTRA_LINES;
	bench.file.digest++;
	bench.description_error = _i ? -EPERM : -EBUSY;
	bench_start();
	ck_assert(chip_streams());
	ck_assert_int_eq(bench_set_control(V4L2_CID_EXPOSURE, 300), 0);
	ck_assert_int_eq(bench_register(EXPOSURE, 2), 300);

	if (!_i)
		bench.description_error = 0;
	bench_request(CAMSENSOR_EVENT_STREAM_OFF);
	ck_assert_int_eq(bench_control(SENSOR_CID_FRAME_LENGTH) != NULL, !_i);
}
END_TEST

START_TEST(new_files_wait_for_the_stream)
{
	start_stream();
	strcpy(bench.file.mode, "1920x1080");
	bench.file.digest++;
	bench.plans = 0;
	ck_assert_int_eq(bench_reload(), 1);
	ck_assert_uint_eq(bench.plans, 0);
	ck_assert_uint_eq(bench.stub.format.width, 3280);
	bench_request(CAMSENSOR_EVENT_STREAM_OFF);
	ck_assert_uint_eq(bench.stub.format.width, 1920);
}
END_TEST

static unsigned int seed;
static bool started;

static int roll(int sides)
{
	return rand_r(&seed) % sides;
}

static void v4l2_event(void)
{
	bool streaming = stub_has(CAMSENSOR_SNAPSHOT_STREAMING);

	if (!roll(10))
		bench.reply_error = roll(2) ? -ESTALE : -EINVAL;

	switch (roll(6)) {
	case 0:
	case 1:
		bench_request(streaming ? CAMSENSOR_EVENT_STREAM_OFF : CAMSENSOR_EVENT_STREAM_ON);
		break;
	case 2:
		if (stub_has(CAMSENSOR_SNAPSHOT_LP11))
			bench_request(CAMSENSOR_EVENT_POST_STREAMOFF);
		else if (!streaming)
			bench_request(CAMSENSOR_EVENT_PRE_STREAMON);
		break;
	case 3:
		bench_set_control(V4L2_CID_EXPOSURE, 4 + roll(1000));
		break;
	case 4:
		if (!bench.grabbed)
			bench_set_control(V4L2_CID_HFLIP, roll(2));
		break;
	default:
		if (roll(2))
			bench_set_size(1920, 1080);
		else
			bench_set_size(3280, 2464);
	}
	bench.reply_error = 0;
}

static void dbus_event(void)
{
	struct camera_value value = { "exposure", { .unit = "", .value = 4 + roll(1000) } };
	uint8_t id[2];

	switch (roll(5)) {
	case 0:
		if (camera_set_started(bench.camera, !started, &error) >= 0)
			started = !started;
		break;
	case 1:
		camera_set_mode(bench.camera, roll(2) ? "1920x1080" : "3280x2464", "", &error);
		break;
	case 2:
		camera_set_values(bench.camera, &value, 1, &error);
		break;
	case 3:
		camera_read_registers(bench.camera, 0, id, sizeof(id), &error);
		break;
	default:
		bench.file.digest += roll(2);
		bench_reload();
	}
	bench_finish_job();
}

static void system_event(void)
{
	switch (roll(7)) {
	case 0:
		bench.bus_fails = !bench.bus_fails;
		break;
	case 1:
		bench_reset_chip();
		break;
	case 2:
		bench_start();
		break;
	case 3:
		bench_request(CAMSENSOR_EVENT_SUSPEND);
		if (roll(2))
			dbus_event();
		if (roll(2))
			sleep_system();
		bench_wait_ms(roll(3000));
		bench_request(CAMSENSOR_EVENT_RESUME);
		break;
	case 4:
		if (bench.old_stub)
			break;
		if (stub_has(CAMSENSOR_SNAPSHOT_IN_USE) ||
		    bench_request(CAMSENSOR_EVENT_POWER_ON) < 0) {
			bench.stub.flags &= ~CAMSENSOR_SNAPSHOT_IN_USE;
			bench_notice(CAMSENSOR_EVENT_RESYNC);
		}
		break;
	case 5:
		/* The daemon was slow, and the stub took a control for it. */
		if (stub_has(CAMSENSOR_SNAPSHOT_STREAMING)) {
			*bench_control(V4L2_CID_EXPOSURE) = 4 + roll(1000);
			bench_notice(CAMSENSOR_EVENT_RESYNC);
		}
		break;
	default:
		bench_wait_ms(roll(3000));
	}
}

/* Whatever came before, a camera on a sound bus ends up doing what its clients were told. */
static void assert_settles(void)
{
	bool receiver = stub_has(CAMSENSOR_SNAPSHOT_STREAMING);
	bool streams = receiver || (started && !stub_has(CAMSENSOR_SNAPSHOT_LP11));
	bool powered = streams || stub_has(CAMSENSOR_SNAPSHOT_IN_USE);

	bench.bus_fails = false;
	bench_wait_ms(35000);

	ck_assert(camera_is_present(bench.camera));
	ck_assert_int_eq(chip_streams(), streams);
	/* LP-11 alone has power, unless the start that followed it failed. */
	if (powered || !stub_has(CAMSENSOR_SNAPSHOT_LP11))
		ck_assert_int_eq(chip_is_powered(), powered);
	ck_assert_int_eq(bench.led, streams);
	ck_assert_int_eq(bench.grabbed, receiver);
	ck_assert_int_eq(mailbox_view(camera_mailbox(bench.camera))->state, bench.camera->state);
	if (!streams) {
		ck_assert_uint_eq(camera_due_us(bench.camera), MAILBOX_NEVER);
		return;
	}
	ck_assert_int_eq(bench_register(EXPOSURE, 2), *bench_control(V4L2_CID_EXPOSURE));
	ck_assert_int_eq(bench_register(ORIENTATION, 1), *bench_control(V4L2_CID_HFLIP));
	ck_assert_int_eq(bench_register(OUTPUT_WIDTH, 2), bench.stub.format.width);
}

START_TEST(seeded_sequences)
{
	seed = _i;
	started = false;
	bench.old_stub = _i % 5 == 0;
	bench.file.autosuspend_ms = _i % 2 ? 0 : 1000;
	bench.file.hold_window_ms = _i % 3 ? 0 : 50;
	bench.file.eeprom = (struct camera_eeprom){ _i % 7 ? 0 : 512, 0x50, 2, 1, 16 };
	if (_i % 4 == 3) {
		strcpy(bench.file.candidates[1].model, "imx219");
		bench.file.n_candidates = 2;
	}
	bench_start();

	for (int i = 0; i < EVENTS; i++) {
		int kind = roll(20);

		if (kind < 9)
			v4l2_event();
		else if (kind < 13)
			dbus_event();
		else if (kind < 18)
			system_event();
		else
			assert_settles();
	}
	assert_settles();
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, bench_setup, bench_teardown);
	tcase_add_loop_test(tests, a_reset_is_mended_within_two_seconds, 0, 4);
	tcase_add_test(tests, a_silent_chip_is_absent_within_five_seconds_and_returns);
	tcase_add_loop_test(tests, the_check_follows_the_file_and_an_idle_camera_sleeps, 0, 3);
	tcase_add_test(tests, a_write_that_fails_in_the_hold_window_is_made_up);
	tcase_add_loop_test(tests, a_start_whose_reply_fails_is_undone, 0, 2);
	tcase_add_test(tests, a_failed_start_ends_with_the_power_off);
	tcase_add_test(tests, a_stream_for_dbus_gives_way_to_v4l2);
	tcase_add_loop_test(tests, a_refused_suspend_leaves_the_stream_alone, 0, 2);
	tcase_add_loop_test(tests, another_driver_keeps_the_power_on, 0, 2);
	tcase_add_test(tests, nothing_streams_until_the_privacy_led_is_there);
	tcase_add_loop_test(tests, an_older_stub_keeps_its_controls_through_an_upgrade, 0, 2);
	tcase_add_test(tests, new_files_wait_for_the_stream);
	tcase_add_loop_test(tests, seeded_sequences, 0,
			    getenv("CAMSENSOR_LONG") ? 25 * SEEDS : SEEDS);
}
