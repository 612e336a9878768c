// SPDX-License-Identifier: GPL-2.0-only
/* Doctor's verdicts on frames: each case is a healthy camera with one thing changed. */
#include <linux/videodev2.h>

#include "bringup/doctor-verdict.h"
#include "unit.h"

static struct cadence cadence;
static struct histogram histogram;
static struct frames_evidence evidence;

static void arrive_at(double fps)
{
	cadence = (struct cadence){};
	for (uint32_t frame = 0; frame < 30; frame++)
		cadence_add(&cadence, frame, frame / fps);
}

/* Ten-bit levels, spread evenly. */
static void show(unsigned int darkest, unsigned int brightest)
{
	histogram = (struct histogram){ .total = brightest - darkest + 1 };
	for (unsigned int level = darkest; level <= brightest; level++)
		histogram.counts[GREEN][MIN(level, 1023)]++;
}

static void start_healthy(void)
{
	arrive_at(30);
	show(64, 800);
	evidence = (struct frames_evidence){
		.declared = { 640, 480, 10, 2 },
		.chip = { 640, 480, 10, 2 },
		.receiver_lanes = 2,
		.clock_hz = 24e6,
		.period_s = 1.0 / 30,
		.outcome = FRAMES_ARRIVED,
		.failure = "it failed",
		.cadence = &cadence,
		.filled_width = 640,
		.filled_height = 480,
		.histogram = &histogram,
	};
}

/* @words are in the last step or in the advice. Then the camera is healthy again. */
static void expect(const char *cause, const char *words)
{
	static struct doctor_report report;
	const char *last;

	report = (struct doctor_report){ .cause = "" };
	doctor_judge_frames(&evidence, &report);
	last = report.steps[report.n_steps - 1].text;
	ck_assert_str_eq(report.cause, cause);
	ck_assert_msg(strstr(last, words) || strstr(report.advice.text, words),
		      "neither \"%s\" nor \"%s\" has \"%s\"", last, report.advice.text, words);
	start_healthy();
}

START_TEST(what_is_no_fault)
{
	start_healthy();
	expect("", "levels");
	evidence.receiver_lanes = 4;
	expect("", "levels");
	evidence.chip = (struct frames_shape){};
	expect("", "levels");
	arrive_at(30.5);
	expect("", "levels");
	show(0, 85);
	expect("", "levels");
	show(1023, 1023);
	evidence.test_pattern = true;
	expect("", "frame rate");
}
END_TEST

START_TEST(frames_that_stay_away)
{
	start_healthy();
	evidence.outcome = FRAMES_MISSING;
	expect("no-frames", "cable");
	evidence.outcome = FRAMES_MISSING;
	evidence.chip.lanes = 4;
	expect("lane-count", "select 4 lanes, but the board has 2");
	evidence.outcome = FRAMES_REFUSED;
	evidence.receiver_lanes = 1;
	expect("lane-count", "the receiver has 1");
	evidence.outcome = FRAMES_MISSING;
	evidence.chip.bits = 8;
	expect("format-mismatch", "give 8 bits");
	evidence.outcome = FRAMES_REFUSED;
	evidence.code = -EPIPE;
	evidence.receiver_lanes = 4;
	expect("format-mismatch", "set-mode");
	evidence.outcome = FRAMES_REFUSED;
	evidence.code = -ENOMEM;
	expect("receiver", "CMA");
}
END_TEST

START_TEST(frames_of_another_shape)
{
	start_healthy();
	evidence.chip.width = 1280;
	expect("size-mismatch", "give 1280x480");
	evidence.outcome = FRAMES_DAMAGED;
	expect("size-mismatch", "link frequency");
	evidence.filled_height = 400;
	expect("size-mismatch", "only 640x400");
	evidence.filled_width = evidence.filled_height = 0;
	expect("format-mismatch", "none of their lines");
}
END_TEST

START_TEST(a_rate_that_is_off_and_a_poor_picture)
{
	start_healthy();
	arrive_at(30 * 25.0 / 24);
	expect("frame-rate", "25 MHz, in place of 24 MHz");
	arrive_at(30 * 19.2 / 24);
	expect("frame-rate", "19.2 MHz");
	arrive_at(30 * 1.3);
	expect("frame-rate", "1.300 times");
	show(60, 70);
	expect("black-picture", "lens");
	show(500, 2000);
	expect("clipped-picture", "clipped");
}
END_TEST

START_TEST(the_written_part_of_a_buffer_is_found)
{
	struct frame_layout layout = { pixel_format_find(V4L2_PIX_FMT_SRGGB10P), 32, 8, 48 };
	uint8_t data[8][48];
	uint32_t width, height;

	memset(data, 0xa5, sizeof(data));
	for (size_t y = 0; y < 6; y++)
		memset(data[y], 0, 20);
	frame_find_filled(&layout, &data[0][0], 0xa5, &width, &height);
	ck_assert_uint_eq(width, 16);
	ck_assert_uint_eq(height, 6);
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_test(tests, what_is_no_fault);
	tcase_add_test(tests, frames_that_stay_away);
	tcase_add_test(tests, frames_of_another_shape);
	tcase_add_test(tests, a_rate_that_is_off_and_a_poor_picture);
	tcase_add_test(tests, the_written_part_of_a_buffer_is_found);
}
