// SPDX-License-Identifier: GPL-2.0-only
/* Schedules, played against a chip that applies each write after its control's delay. */
#include "camera/schedule.h"
#include "unit.h"

#define FRAME_US UINT64_C(8000)
#define MAX_FRAMES 64

enum {
	BLANKING,
	EXPOSURE,
	GAIN,
	N_CONTROLS
};

static struct schedule schedule;
static uint32_t base; /* the receiver's number for the first frame of a test */
static int64_t shown[MAX_FRAMES + SCHEDULE_MAX_DELAY][N_CONTROLS];
static struct frame_report reports[MAX_FRAMES];
static size_t n_reports;

static void setup(void)
{
	schedule = (struct schedule){
		.controls = { [BLANKING] = { .delay_frames = 3, .values = { 10, 11, 12 } },
			      [EXPOSURE] = { .delay_frames = 2, .values = { 20, 21, 22 } },
			      [GAIN] = { .delay_frames = 1, .values = { 30, 31, 32 } } },
		.n_controls = N_CONTROLS,
		.n_sets = 3,
		.first_frame = -1,
	};
	memset(shown, 0, sizeof(shown));
	n_reports = base = 0;
}

static void on_report(void *userdata, const struct frame_report *report)
{
	reports[n_reports++] = *report;
}

static int start(uint32_t frame)
{
	return schedule_start_frame(&schedule, base + frame, (frame + 1) * FRAME_US, on_report,
				    NULL);
}

/* The writes reach the chip @after_us into the frame, which may be in a later one. */
static void play(uint32_t frame, uint64_t after_us)
{
	ck_assert_int_eq(start(frame), 0);
	for (size_t i = 0; i < N_CONTROLS; i++) {
		size_t first = frame + after_us / FRAME_US + schedule.controls[i].delay_frames;
		int64_t value;

		if (!schedule_value(&schedule, &schedule.controls[i], &value))
			continue;
		for (size_t k = first; k < ARRAY_SIZE(shown); k++)
			shown[k][i] = value;
	}
	schedule_note_writes(&schedule, (frame + 1) * FRAME_US + after_us, 0);
}

static void play_in_time(uint32_t from, uint32_t to)
{
	for (uint32_t frame = from; frame <= to; frame++)
		play(frame, 300);
}

/* One letter for each report: o, l or f. A frame that is called good must have its whole set. */
static const char *outcomes(void)
{
	static char text[MAX_FRAMES + 1];

	for (size_t i = 0; i < n_reports; i++) {
		ck_assert_uint_eq(reports[i].frame, (uint32_t)(reports[0].frame + i));
		ck_assert_uint_eq(reports[i].set, i % 3);
		for (size_t k = 0; k < N_CONTROLS && reports[i].outcome == FRAME_OK; k++)
			ck_assert_int_eq(shown[reports[i].frame - base][k], 10 * (k + 1) + i % 3);
		text[i] = "olf"[reports[i].outcome];
	}
	text[n_reports] = '\0';
	return text;
}

START_TEST(a_loop_gives_each_frame_its_whole_set)
{
	base = _i ? UINT32_MAX - 6 : 100;
	play_in_time(0, 12);
	ck_assert_str_eq(outcomes(), "ooooooooo");
	ck_assert_uint_eq(reports[0].frame, base + 4);
	ck_assert_uint_eq(reports[0].start_us, 5 * FRAME_US);
	ck_assert(!schedule_is_done(&schedule));

	/* The frames before the first are left alone. */
	for (size_t i = 0; i < N_CONTROLS; i++)
		ck_assert_int_eq(shown[3][i], 0);
}
END_TEST

START_TEST(rounds_end_with_the_last_set)
{
	schedule.rounds = 2;
	play_in_time(0, 8);
	ck_assert(!schedule_is_done(&schedule));
	play_in_time(9, 9);
	ck_assert(schedule_is_done(&schedule));

	play_in_time(10, 14);
	ck_assert_str_eq(outcomes(), "oooooo");
	ck_assert_int_eq(shown[20][BLANKING], 12);
	ck_assert_int_eq(shown[20][GAIN], 32);
}
END_TEST

START_TEST(the_first_frame_can_be_chosen_unless_it_is_too_near)
{
	schedule.first_frame = 20;
	ck_assert_int_eq(start(21), -ETIME);
	ck_assert_int_eq(start(18), -ETIME);
	ck_assert(!schedule.begun);

	play_in_time(17, 22);
	ck_assert_str_eq(outcomes(), "ooo");
	ck_assert_uint_eq(reports[0].frame, 20);
}
END_TEST

/* A write in frame 6 is for frames 7, 8 and 9. */
START_TEST(a_late_write_marks_each_frame_that_it_was_for)
{
	static const uint64_t times_us[] = { FRAME_US * 7 / 8, FRAME_US * 7 / 8 + 1, FRAME_US + 1 };

	play_in_time(0, 5);
	play(6, times_us[_i]);
	play_in_time(7, 12);
	ck_assert_str_eq(outcomes(), _i ? "ooolllooo" : "ooooooooo");
}
END_TEST

START_TEST(frames_that_pass_unseen_are_reported_and_the_sets_keep_their_places)
{
	play_in_time(0, 6);
	play_in_time(9, 15);
	ck_assert_str_eq(outcomes(), "ooollllloooo");
	ck_assert_uint_eq(reports[3].start_us, 0);
}
END_TEST

START_TEST(a_frame_that_was_seen_but_not_written_in_is_late)
{
	play_in_time(0, 5);
	start(6);
	play_in_time(7, 11);
	ck_assert_str_eq(outcomes(), "ooollloo");
}
END_TEST

START_TEST(a_failure_marks_only_the_frame_of_that_control)
{
	play_in_time(0, 6);
	schedule_note_writes(&schedule, schedule.written_us, 1 << EXPOSURE);
	play_in_time(7, 10);
	ck_assert_str_eq(outcomes(), "oooofoo");
}
END_TEST

START_TEST(a_repeated_start_changes_nothing_and_a_jump_is_refused)
{
	play_in_time(0, 5);
	ck_assert_int_eq(start(5), 0);
	ck_assert_int_eq(start(4), -ERANGE);
	ck_assert_int_eq(start(6 + SCHEDULE_MAX_GAP), -ERANGE);
	play_in_time(6, 7);
	ck_assert_str_eq(outcomes(), "oooo");
}
END_TEST

START_TEST(a_button_is_pressed_only_for_its_sets)
{
	const struct schedule_control strobe = { .delay_frames = 1,
						 .is_button = true,
						 .values = { 0, 1, 0 } };
	int64_t value;

	for (uint32_t frame = 0; frame < 12; frame++) {
		play(frame, 300);
		ck_assert_int_eq(schedule_value(&schedule, &strobe, &value),
				 frame == 4 || frame == 7 || frame == 10);
	}
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, setup, NULL);
	tcase_add_loop_test(tests, a_loop_gives_each_frame_its_whole_set, 0, 2);
	tcase_add_test(tests, rounds_end_with_the_last_set);
	tcase_add_test(tests, the_first_frame_can_be_chosen_unless_it_is_too_near);
	tcase_add_loop_test(tests, a_late_write_marks_each_frame_that_it_was_for, 0, 3);
	tcase_add_test(tests, frames_that_pass_unseen_are_reported_and_the_sets_keep_their_places);
	tcase_add_test(tests, a_frame_that_was_seen_but_not_written_in_is_late);
	tcase_add_test(tests, a_failure_marks_only_the_frame_of_that_control);
	tcase_add_test(tests, a_repeated_start_changes_nothing_and_a_jump_is_refused);
	tcase_add_test(tests, a_button_is_pressed_only_for_its_sets);
}
