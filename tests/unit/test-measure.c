// SPDX-License-Identifier: GPL-2.0-only
/* measure's experiments, on a model of a sensor whose truth is known and whose time is simulated. */
#include <math.h>

#include "measure/experiment.h"
#include "unit.h"

#define WIDTH 640
#define HEIGHT 480
#define PIXEL_RATE 50e6
#define BLACK (60.0 / 1024)
#define HISTORY 16
#define BUFFERS 4

struct model {
	struct subject subject;

	/* The truth, and the scene. */
	double (*gain)(double code);
	int delays[N_KNOBS];
	double light; /* the level of white, for each second of exposure */
	double flicker;
	bool stamps_end; /* and then, as such receivers do, it does not count what it drops */
	unsigned int stall_every; /* every so many calls, the caller loses its processor */

	struct knob_state knobs[N_KNOBS];
	/* For each of the last frames: the controls as they were when it ended, and its start. */
	int64_t written[HISTORY][N_KNOBS];
	double starts[HISTORY];
	uint32_t frame, next_frame, delivered, calls;
	double now_s;
	uint64_t random;
};

static double noise(struct model *model)
{
	model->random = model->random * 6364136223846793005u + 1442695040888963407u;
	return (double)(model->random >> 40) / (1 << 23) - 1;
}

static double in_effect(const struct model *model, uint32_t frame, enum knob knob)
{
	return (double)model->written[(frame - model->delays[knob]) % HISTORY][knob];
}

static double line_s(const struct model *model, uint32_t frame)
{
	return (WIDTH + in_effect(model, frame, KNOB_HBLANK)) / PIXEL_RATE;
}

static double end_s(const struct model *model, uint32_t frame, double blanking)
{
	return model->starts[frame % HISTORY] + (HEIGHT + blanking) * line_s(model, frame);
}

static void pass_time(struct model *model, double duration_s)
{
	model->now_s += duration_s;
	for (;;) {
		double end =
			end_s(model, model->frame, in_effect(model, model->frame, KNOB_VBLANK));

		if (end > model->now_s)
			return;
		for (size_t knob = 0; knob < N_KNOBS; knob++)
			model->written[model->frame % HISTORY][knob] = model->knobs[knob].value;
		model->starts[++model->frame % HISTORY] = end;
	}
}

static void take_time(struct model *model)
{
	bool stall = model->stall_every && ++model->calls % model->stall_every == 0;

	pass_time(model, stall ? 0.06 * (1 + noise(model)) : 0.0005);
}

static struct knob_state model_get(struct subject *subject, enum knob knob)
{
	return ((struct model *)subject)->knobs[knob];
}

static int model_set(struct subject *subject, enum knob knob, int64_t value, struct error *error)
{
	struct model *model = (struct model *)subject;

	ck_assert(value >= model->knobs[knob].min && value <= model->knobs[knob].max);
	take_time(model);
	model->knobs[knob].value = value;
	return 0;
}

static bool model_has_frame(struct subject *subject)
{
	const struct model *model = (struct model *)subject;

	return model->next_frame < model->frame ||
	       (model->next_frame == model->frame && end_s(model, model->frame, 0) <= model->now_s);
}

static void draw(struct model *model, uint32_t frame, struct zones *zones)
{
	double gain = model->gain(in_effect(model, frame, KNOB_ANALOGUE_GAIN));
	double white =
		model->light * in_effect(model, frame, KNOB_EXPOSURE) * line_s(model, frame) * gain;

	for (size_t zone = 0; zone < N_ZONES; zone++) {
		/* Bands that roll through the picture, and that cancel over a frame. */
		size_t row = zone / ZONE_COLUMNS;
		double lamp = 1 + model->flicker * sin(2 * M_PI * (frame / 3.0 + (double)row / 4));
		double level = BLACK + white * lamp * (double)(1 + zone * 7 % 20) / 20;

		zones->mean[zone] = fmin(1, level + 0.0005 * sqrt(gain) * noise(model));
		zones->peak[zone] = fmin(1, 1.2 * level);
	}
}

static int model_next(struct subject *subject, struct sample *sample, struct error *error)
{
	struct model *model = (struct model *)subject;
	uint32_t frame;

	take_time(model);
	while (!model_has_frame(subject))
		pass_time(model, 0.0001);
	frame = MAX(model->next_frame, model->frame - BUFFERS);
	model->next_frame = frame + 1;

	*sample = (struct sample){ frame, model->starts[frame % HISTORY], model->now_s };
	if (model->stamps_end) {
		sample->sequence = model->delivered++;
		sample->time_s = end_s(model, frame, 0);
	}
	sample->time_s += 0.00005 * noise(model);
	draw(model, frame, &sample->zones);
	return 0;
}

static double model_now_s(struct subject *subject)
{
	return ((struct model *)subject)->now_s;
}

static void model_sleep(struct subject *subject, double duration_s)
{
	pass_time((struct model *)subject, duration_s);
}

static void model_tell(struct subject *subject, const char *step)
{
}

static double reciprocal_256(double code)
{
	return 256 / (256 - code);
}

static double reciprocal_1024(double code)
{
	return 1024 / (1024 - code);
}

static double linear_16(double code)
{
	return code / 16;
}

static double above_one(double code)
{
	return 1 + code / 32;
}

static double decibels(double code)
{
	return pow(10, 0.3 * code / 20);
}

/* Coarse doublings with sixteen fine steps in each, as older sensors have. */
static double octaves(double code)
{
	return exp2(floor(code / 16)) * (1 + fmod(code, 16) / 16);
}

static struct model model_new(double (*gain)(double code), int64_t min, int64_t max, int64_t vblank)
{
	return (struct model){
		.subject = { WIDTH, HEIGHT, true, model_get, model_set, model_next, model_has_frame,
			     model_now_s, model_sleep, model_tell },
		.gain = gain,
		.delays = { [KNOB_EXPOSURE] = 3,
			    [KNOB_ANALOGUE_GAIN] = 1,
			    [KNOB_VBLANK] = 2,
			    [KNOB_HBLANK] = 4 },
		.light = 60,
		.knobs = { [KNOB_EXPOSURE] = { 100, 2, HEIGHT + vblank - 4, 2, true },
			   [KNOB_ANALOGUE_GAIN] = { max / 2, min, max, 1, true },
			   [KNOB_VBLANK] = { vblank, 20, 60000, 1, true },
			   [KNOB_HBLANK] = { 360, 360, 30000, 8, true } },
	};
}

static void run(struct model *model, struct findings *findings)
{
	model->frame = model->next_frame = HISTORY;
	for (size_t frame = 0; frame < HISTORY; frame++)
		for (size_t knob = 0; knob < N_KNOBS; knob++)
			model->written[frame][knob] = model->knobs[knob].value;
	ck_assert_int_eq(experiments_run(&model->subject, findings, NULL), 0);
}

static const struct {
	double (*gain)(double code);
	int64_t min, max;
	struct gain_model law;
} laws[] = {
	{ reciprocal_256, 0, 232, { GAIN_RATIO, 0, 256, -1, 256 } },
	{ reciprocal_256, 16, 232, { GAIN_RATIO, 0, 256, -1, 256 } },
	{ reciprocal_1024, 0, 978, { GAIN_RATIO, 0, 1024, -1, 1024 } },
	{ linear_16, 16, 1023, { GAIN_RATIO, 1, 0, 0, 16 } },
	{ above_one, 0, 255, { GAIN_RATIO, 1, 32, 0, 32 } },
	{ decibels, 0, 100, { GAIN_DECIBEL, .step_db = 0.3 } },
	{ octaves, 0, 63, { GAIN_TABLE } },
};

START_TEST(each_gain_law_is_found)
{
	struct model model = model_new(laws[_i].gain, laws[_i].min, laws[_i].max, 1000);
	const struct gain_model *truth = &laws[_i].law;
	struct findings findings;
	struct gain_model law;

	run(&model, &findings);
	ck_assert_int_eq(findings.fault, SCENE_GOOD);
	ck_assert_double_eq_tol(findings.black, BLACK, 0.25 / 1024);
	ck_assert_int_eq(findings.gain.points[findings.gain.n_points - 1].code, laws[_i].max);
	for (size_t i = 0; i < findings.gain.n_points; i++) {
		const struct gain_point *point = &findings.gain.points[i];
		double gain = model.gain((double)point->code) / model.gain((double)laws[_i].min);

		ck_assert_double_eq_tol(point->gain / gain, 1, 0.01);
	}

	law = gain_law_fit(&findings.gain);
	ck_assert_int_eq(law.kind, truth->kind);
	ck_assert(law.m0 == truth->m0 && law.c0 == truth->c0 && law.m1 == truth->m1 &&
		  law.c1 == truth->c1);
	ck_assert_double_eq_tol(law.step_db, truth->step_db, 1e-9);
}
END_TEST

/* Whichever end of a frame is stamped, however long the blanking, on an idle or a busy machine. */
START_TEST(the_rate_and_each_delay_are_found)
{
	int64_t vblank = _i & 1 ? 1500 : 30;
	struct model model = model_new(reciprocal_256, 0, 232, vblank);
	struct findings findings;

	model.stamps_end = _i & 2;
	model.stall_every = _i & 4 ? 23 : 0;
	run(&model, &findings);
	ck_assert_double_eq_tol(1000.0 * (double)(HEIGHT + vblank) / findings.period_s / PIXEL_RATE,
				1, 0.001);
	ck_assert_int_eq(findings.delays[KNOB_EXPOSURE], 3);
	ck_assert_int_eq(findings.delays[KNOB_ANALOGUE_GAIN], 1);
	ck_assert_int_eq(findings.delays[KNOB_DIGITAL_GAIN], DELAY_NOT_TRIED);
	ck_assert_int_eq(findings.delays[KNOB_VBLANK], 2);
	ck_assert_int_eq(findings.delays[KNOB_HBLANK], 4);
}
END_TEST

static const struct {
	double light, flicker;
	enum scene_fault fault;
} scenes[] = {
	{ 0, 0, SCENE_TOO_DARK },
	{ 1, 0, SCENE_TOO_DARK },
	{ 100000, 0, SCENE_CLIPPED },
	{ 60, 0.05, SCENE_FLICKERING },
};

START_TEST(a_poor_scene_is_named_and_gives_no_gain)
{
	struct model model = model_new(reciprocal_256, 0, 232, 1000);
	struct findings findings;

	model.light = scenes[_i].light;
	model.flicker = scenes[_i].flicker;
	run(&model, &findings);
	ck_assert_int_eq(findings.fault, scenes[_i].fault);
	ck_assert(!findings.has_black && findings.gain.n_points == 0);
	ck_assert_int_eq(findings.delays[KNOB_VBLANK], 2);
}
END_TEST

static double stuck(double code)
{
	return 1;
}

START_TEST(a_control_that_does_nothing_is_named)
{
	struct model model = model_new(stuck, 0, 232, 1000);
	struct findings findings;

	run(&model, &findings);
	ck_assert_int_eq(findings.delays[KNOB_ANALOGUE_GAIN], DELAY_NO_EFFECT);
	ck_assert_uint_eq(findings.gain.n_points, 0);
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_loop_test(tests, each_gain_law_is_found, 0, ARRAY_SIZE(laws));
	tcase_add_loop_test(tests, the_rate_and_each_delay_are_found, 0, 8);
	tcase_add_loop_test(tests, a_poor_scene_is_named_and_gives_no_gain, 0, ARRAY_SIZE(scenes));
	tcase_add_test(tests, a_control_that_does_nothing_is_named);
}
