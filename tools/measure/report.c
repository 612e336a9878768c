// SPDX-License-Identifier: GPL-2.0-only
/* The table, the plots and the lines to paste. */
#include "measure/report.h"

#include <inttypes.h>
#include <math.h>

#include "cli/format.h"
#include "frames/cadence.h"
#include "measure/plot.h"

/* A crystal is good to 0.01%, so a rate that is off by this much has another cause. */
#define RATE_TOLERANCE 0.002
/* As a fraction of full scale: two steps of ten bits. */
#define BLACK_TOLERANCE (2.0 / 1024)

struct report {
	const struct cli *cli;
	const struct source *source;
	const struct claims *claims;
	const struct findings *findings;
	json_object *result;

	struct gain_model law; /* the measured one, or the described one if that is right */
	double first_gain; /* at the lowest code */
	/* For a file that extends the description. */
	struct error paste, controls;
};

static void print_row(struct report *report, const char *label, const char *measured,
		      const char *described, bool differs)
{
	cli_print(report->cli, "%-27s%-20s", label, measured);
	if (!differs) {
		cli_print(report->cli, "%s\n", described);
		return;
	}
	cli_print(report->cli, "%-20s", described);
	cli_print_styled(report->cli, STYLE_BAD, "differs\n");
}

/* A figure that is not given is NAN, which JSON gets as null. */
static json_object *pair(double measured, double described, bool differs)
{
	json_object *object = json_wrap("measured", json_real(measured));

	json_set_real(object, "described", described);
	json_set_bool(object, "differs", differs);
	return object;
}

_printf_(3, 4) static void add_problem(struct report *report, const char *cause, const char *format,
				       ...)
{
	json_object *problem = json_wrap("cause", json_text(cause));
	char text[512];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	json_set_string(problem, "text", text);
	json_append(json_get(report->result, "problems"), problem);
}

static double five_digits(double value)
{
	double unit = pow(10, floor(log10(value)) - 4);

	return round(value / unit) * unit;
}

static void report_figure(struct report *report, const char *label, const char *key,
			  const char *unit, double measured, double described)
{
	bool given = described > 0 && isfinite(described);
	bool differs = given && fabs(measured / described - 1) >
					RATE_TOLERANCE + report->findings->uncertainty;

	print_row(report, label, figure(five_digits(measured), unit).text,
		  given ? figure(five_digits(described), unit).text : "-", differs);
	json_set(report->result, key, pair(measured, given ? described : NAN, differs));
}

static void paste_pixel_rate(struct report *report, double rate_hz)
{
	const struct frame_layout *layout = &report->source->pipeline.layout;
	const char *mode = json_string(report->source->camera.properties, "Mode");
	char size[32];

	snprintf(size, sizeof(size), "%ux%u", layout->width, layout->height);
	error_append(&report->paste, "modes = ( { ");
	if (*mode && !streq(mode, size) && !strpbrk(mode, "\"\\"))
		error_append(&report->paste, "name = \"%s\"; ", mode);
	error_append(&report->paste, "size = [%u, %u]; pixel_rate = \"%.5gMHz\"; } );\n",
		     layout->width, layout->height, rate_hz / 1e6);
}

static void report_timing(struct report *report)
{
	const struct findings *findings = report->findings;
	const struct claims *claims = report->claims;
	double line_s, rate_hz;

	report_figure(report, "Frame rate", "frame_rate", "fps", 1 / findings->period_s,
		      1 / claims->period_s);
	if (!findings->frame_length)
		return;
	line_s = findings->period_s / (double)findings->frame_length;
	rate_hz = (double)findings->line_length / line_s;
	report_figure(report, "Pixel rate", "pixel_rate", "Hz", rate_hz, claims->pixel_rate_hz);
	report_figure(report, "Line time", "line_time", "s", line_s,
		      (double)findings->line_length / claims->pixel_rate_hz);
	if (claims->pixel_rate_hz == 0 ||
	    json_bool(json_get(report->result, "pixel_rate"), "differs"))
		paste_pixel_rate(report, rate_hz);
}

static double full_scale(const struct report *report)
{
	return 1u << report->source->pipeline.layout.format->bits;
}

static void report_black(struct report *report)
{
	double measured = report->findings->black, described = report->claims->black;
	double scale = full_scale(report);
	bool differs =
		described >= 0 && fabs(measured - described) > fmax(BLACK_TOLERANCE, 1 / scale);
	char measured_text[32], described_text[32] = "-";
	json_object *object =
		pair(measured * scale, described >= 0 ? described * scale : NAN, differs);

	snprintf(measured_text, sizeof(measured_text), "%.1f of %.0f", measured * scale, scale - 1);
	if (described >= 0)
		snprintf(described_text, sizeof(described_text), "%.1f", described * scale);
	print_row(report, "Black level", measured_text, described_text, differs);
	json_set_int(object, "bits", report->source->pipeline.layout.format->bits);
	json_set(report->result, "black_level", object);

	if (differs || described < 0)
		error_append(&report->paste,
			     "pixel_array = { black_level = %.0f; };\t# of 16 bits\n",
			     round(measured * scale) * 65536 / scale);
}

/* As in a description's `gain` group, but a table is only named. */
static struct figure law_text(const struct gain_model *law)
{
	struct figure result = { "-" };
	char *text = result.text;
	size_t size = sizeof(result.text);

	if (law->kind == GAIN_TABLE)
		snprintf(text, size, "table");
	else if (law->kind == GAIN_DECIBEL)
		snprintf(text, size, "decibels = %g", law->step_db);
	else if (law->kind == GAIN_RATIO && law->m0 == 1 && law->c0 == 0 && law->m1 == 0)
		snprintf(text, size, "linear = %" PRId64, law->c1);
	else if (law->kind == GAIN_RATIO && law->m0 == 0 && law->m1 == -1 && law->c0 == law->c1)
		snprintf(text, size, "reciprocal = %" PRId64, law->c1);
	else if (law->kind == GAIN_RATIO)
		snprintf(text, size, "ratio = [%d, %d, %d, %d]", (int)law->m0, (int)law->c0,
			 (int)law->m1, (int)law->c1);
	return result;
}

/* A description's table has to rise. */
static void append_table(struct error *text, const struct gain_model *law)
{
	double last = 0;

	error_append(text, " = (");
	for (size_t i = 0; i < law->n_points; i++) {
		if (law->points[i].gain < last + 0.002)
			continue;
		error_append(text, "%s[%" PRId64 ", %.3f]", i ? ", " : "", law->points[i].code,
			     law->points[i].gain);
		last = law->points[i].gain;
	}
	error_append(text, ")");
}

static json_object *law_json(const struct gain_model *law)
{
	json_object *object = json_wrap("text", json_text(law_text(law).text));

	if (law->kind == GAIN_DECIBEL)
		json_set_real(object, "step_db", law->step_db);
	if (law->kind == GAIN_RATIO) {
		json_set_int(object, "m0", law->m0);
		json_set_int(object, "c0", law->c0);
		json_set_int(object, "m1", law->m1);
		json_set_int(object, "c1", law->c1);
	}
	return object;
}

static void report_gain(struct report *report)
{
	const struct gain_model *described = &report->claims->gain;
	const struct gain_curve *curve = &report->findings->gain;
	bool given = described->kind != GAIN_NONE;
	bool right = gain_law_error(described, curve) <= GAIN_TOLERANCE;
	json_object *object = json_object_new_object(), *points = json_object_new_array();

	report->law = right ? *described : gain_law_fit(curve);
	report->first_gain = gain_from_code(&report->law, curve->points[0].code);
	print_row(report, "Gain law", law_text(&report->law).text, law_text(described).text,
		  given && !right);

	for (size_t i = 0; i < curve->n_points; i++) {
		json_object *point =
			json_wrap("code", json_object_new_int64(curve->points[i].code));

		json_set_real(point, "gain", curve->points[i].gain * report->first_gain);
		json_append(points, point);
	}
	json_set(object, "measured", law_json(&report->law));
	json_set(object, "described", given ? law_json(described) : NULL);
	json_set_bool(object, "differs", given && !right);
	json_set_real(object, "error", gain_law_error(&report->law, curve));
	json_set(object, "points", points);
	json_set(report->result, "gain", object);
}

static void paste_control(struct report *report, enum knob knob)
{
	int delay = report->findings->delays[knob];
	bool new_delay = delay >= 0 && delay != MAX(0, report->claims->delays[knob]);
	bool new_law =
		knob == KNOB_ANALOGUE_GAIN && report->findings->gain.n_points &&
		gain_law_error(&report->claims->gain, &report->findings->gain) > GAIN_TOLERANCE;
	struct error *text = &report->controls;

	if (!new_delay && !new_law)
		return;
	error_append(text, "\t%s = {", knob_names[knob]);
	if (new_delay)
		error_append(text, " delay = %d;", delay);
	if (new_law) {
		error_append(text, " gain = { %s", law_text(&report->law).text);
		if (report->law.kind == GAIN_TABLE)
			append_table(text, &report->law);
		error_append(text, "; };");
	}
	error_append(text, " };\n");
}

static void report_delay(struct report *report, enum knob knob, json_object *delays)
{
	int measured = report->findings->delays[knob], described = report->claims->delays[knob];
	bool differs = measured >= 0 && described >= 0 && measured != described;
	char label[48], measured_text[32] = "?", described_text[32] = "-";

	if (measured == DELAY_NO_EFFECT)
		add_problem(
			report, "no-effect",
			"The frames do not follow %s. Check the register that it is written to.",
			knob_names[knob]);
	if (measured == DELAY_UNCLEAR)
		add_problem(
			report, "unclear",
			"The delay of %s is unclear. Try again on an idle machine, or at a lower frame rate.",
			knob_names[knob]);

	snprintf(label, sizeof(label), "Delay, %s", knob_names[knob]);
	if (measured >= 0)
		snprintf(measured_text, sizeof(measured_text), "%d frame%s", measured,
			 measured == 1 ? "" : "s");
	if (described >= 0)
		snprintf(described_text, sizeof(described_text), "%d", described);
	print_row(report, label, measured_text, described_text, differs);
	json_set(delays, knob_names[knob],
		 pair(measured >= 0 ? (double)measured : NAN,
		      described >= 0 ? (double)described : NAN, differs));
}

static void plot_exposure(struct report *report)
{
	const struct findings *findings = report->findings;
	double scale = full_scale(report);
	struct plot plot = { 0, (double)findings->exposures[EXPOSURE_POINTS - 1], 0,
			     findings->levels[EXPOSURE_POINTS - 1] * scale };

	for (unsigned int column = 0; report->claims->black >= 0 && column < PLOT_COLUMNS; column++)
		plot_mark(&plot, plot_x(&plot, column), report->claims->black * scale, '.');
	for (size_t i = 0; i < EXPOSURE_POINTS; i++)
		plot_mark(&plot, (double)findings->exposures[i], findings->levels[i] * scale, 'o');
	plot_print(report->cli, &plot, "Level (o measured, . described black level)", "exposure");
}

static void plot_gain(struct report *report)
{
	const struct gain_curve *curve = &report->findings->gain;
	const struct gain_model *described = &report->claims->gain;
	struct plot plot = { (double)curve->points[0].code,
			     (double)curve->points[curve->n_points - 1].code, 0, 1 };
	bool given = described->kind != GAIN_NONE;

	for (size_t i = 0; i < curve->n_points; i++)
		plot.top = fmax(plot.top, curve->points[i].gain * report->first_gain);
	if (given)
		plot.top = fmax(plot.top,
				fmin(gain_from_code(described, (int64_t)plot.right), 2 * plot.top));

	for (unsigned int column = 0; given && column < PLOT_COLUMNS; column++) {
		double code = plot_x(&plot, column);

		plot_mark(&plot, code, gain_from_code(described, llround(code)), '.');
	}
	for (size_t i = 0; i < curve->n_points; i++)
		plot_mark(&plot, (double)curve->points[i].code,
			  curve->points[i].gain * report->first_gain, 'o');
	plot_print(report->cli, &plot, "Gain (o measured, . described)", "analogue_gain");
}

static void report_scene(struct report *report)
{
	double percent = 100 * report->findings->fault_size;

	switch (report->findings->fault) {
	case SCENE_GOOD:
		break;
	case SCENE_TOO_DARK:
		add_problem(
			report, "too-dark",
			"The scene is too dark: the exposure raises the level by only %.1f%% of full scale. "
			"Add light, or lower the frame rate. If the picture is bright, the frames do not "
			"follow the exposure.",
			percent);
		break;
	case SCENE_CLIPPED:
		add_problem(
			report, "clipped",
			"The scene is too bright: %.0f%% of it is clipped or nearly so, even with a short "
			"exposure. Take light away.",
			percent);
		break;
	case SCENE_FLICKERING:
		add_problem(
			report, "flickering",
			"The scene flickers or moves: its level varies by %.1f%% from frame to frame. "
			"Use daylight or a lamp on a battery, and hold the camera still.",
			percent);
		break;
	case SCENE_NOT_LINEAR:
		add_problem(
			report, "not-linear",
			"The level is %.0f%% off a straight line in the exposure. Either the light "
			"changes, or the exposure is written wrongly.",
			percent);
		break;
	}
}

/* A wrong clock is to be mended where it is declared, and not made up for in the description. */
static void report_clock(struct report *report)
{
	double declared_hz = json_double(report->source->camera.properties, "ClockHz");
	double clock_hz = other_usual_clock_hz(declared_hz, report->claims->period_s /
								    report->findings->period_s);

	if (clock_hz == 0 || !json_bool(json_get(report->result, "frame_rate"), "differs"))
		return;
	cli_print(report->cli,
		  "\nAn external clock of %g MHz, in place of %g MHz, would explain the rate.\n"
		  "If the module has that, correct the clock and not the pixel rate.\n",
		  clock_hz / 1e6, declared_hz / 1e6);
	json_set_real(report->result, "likely_clock_hz", clock_hz);
}

static void report_paste(struct report *report)
{
	_cleanup_free_ char *text = NULL;
	bool any_control;

	for (size_t knob = 0; knob < N_KNOBS; knob++)
		paste_control(report, (enum knob)knob);
	any_control = *report->controls.text;
	if (asprintf(&text, "%s%s%s%s", report->paste.text, any_control ? "controls = {\n" : "",
		     report->controls.text, any_control ? "};\n" : "") < 0)
		return;
	json_set_string(report->result, "paste", text);
	if (!*text) {
		cli_print_styled(report->cli, STYLE_GOOD,
				 "\nThe description agrees with all that was measured.\n");
		return;
	}
	cli_print_styled(
		report->cli, STYLE_HEADING,
		"\nTo paste into a file that extends the description, or to merge into it:\n");
	cli_print(report->cli, "%s", text);
}

json_object *measure_report(const struct source *source, const struct claims *claims,
			    const struct findings *findings)
{
	struct report report = { source->camera.cli, source, claims, findings,
				 json_wrap("camera", json_text(source_name(source))) };
	const struct pipeline *pipeline = &source->pipeline;
	json_object *delays = json_object_new_object(), *problems;

	json_set_string(report.result, "format", format_name(&pipeline->pads[0].format).text);
	problems = json_add_array(report.result, "problems");
	cli_print_styled(report.cli, STYLE_HEADING, "%s: %s\n%-27s%-20s%s\n", source_name(source),
			 format_name(&pipeline->pads[0].format).text, "", "MEASURED", "DESCRIBED");
	report_timing(&report);
	if (findings->has_black)
		report_black(&report);
	if (findings->gain.n_points)
		report_gain(&report);
	for (size_t knob = 0; knob < N_KNOBS; knob++)
		if (findings->delays[knob] != DELAY_NOT_TRIED)
			report_delay(&report, (enum knob)knob, delays);
	json_set(report.result, "delays", delays);

	if (findings->gain.n_points)
		plot_gain(&report);
	else if (findings->has_black || findings->fault == SCENE_NOT_LINEAR)
		plot_exposure(&report);
	if (!findings->has_black && !findings->fault)
		cli_print(
			report.cli,
			"\nThe other figures need Bayer or grey frames, and an exposure control.\n");
	report_paste(&report);
	report_clock(&report);

	report_scene(&report);
	for (size_t i = 0; i < json_count(problems); i++)
		cli_print_styled(report.cli, STYLE_WARNING, "\n%s\n",
				 json_string(json_item(problems, i), "text"));
	return report.result;
}
