// SPDX-License-Identifier: GPL-2.0-only
/* Tells why a control is not at the value that was asked for, and why others have moved. */
#include <inttypes.h>
#include <math.h>

#include "cli/quote.h"
#include "control/set.h"

#define ANALOGUE_GAIN "analogue_gain"
#define DIGITAL_GAIN "digital_gain"
/* A smaller difference does not show in the figures as they are printed. */
#define VISIBLE 1e-4

struct report {
	const struct remote *before, *camera;
	const struct request *request;
	struct timing timing;
	bool has_timing;
	json_object *notes;
};

/* @kind is "clamped", "rounded", "moved" or "unit". */
_printf_(4, 5) static void note(struct report *report, const char *name, const char *kind,
				const char *format, ...)
{
	json_object *item = json_wrap("control", json_text(name));
	char reason[256];
	va_list args;

	va_start(args, format);
	vsnprintf(reason, sizeof(reason), format, args);
	va_end(args);
	cli_print_styled(report->camera->cli, streq(kind, "rounded") ? STYLE_PLAIN : STYLE_WARNING,
			 "  %s: %s\n", kind, reason);
	json_set_string(item, "kind", kind);
	json_set_string(item, "reason", reason);
	json_append(report->notes, item);
}

/* "camsensorctl VERB", with the bus and the camera as this command line has them. */
static void append_command(const struct report *report, struct error *line, const char *verb)
{
	error_append(line, "camsensorctl %s%s", report->camera->cli->user ? "--user " : "", verb);
	if (report->request->names_camera)
		error_append(line, " %s",
			     shell_quote(json_string(report->camera->properties, "Name")).text);
}

/* Adds to the last note the command that reaches the value: a set, after a change to any @mode. */
_printf_(3, 4) static void advise(struct report *report, const char *mode, const char *format, ...)
{
	struct error line = {};
	char arguments[256];
	va_list args;

	va_start(args, format);
	vsnprintf(arguments, sizeof(arguments), format, args);
	va_end(args);
	if (mode) {
		append_command(report, &line, "set-mode");
		error_append(&line, " %s && ", shell_quote(mode).text);
	}
	append_command(report, &line, "set");
	error_append(&line, " %s", arguments);

	cli_print(report->camera->cli, "  to reach it: %s\n", line.text);
	json_set_string(json_item(report->notes, json_count(report->notes) - 1), "command",
			line.text);
}

static bool differs(double a, double b)
{
	return fabs(a - b) > VISIBLE * fabs(b);
}

static bool is_at(const struct remote *camera, const char *name, const char *limit)
{
	json_object *info = control_info(camera, name);

	return info && llabs(control_value(camera, name) - json_int(info, limit)) <
			       MAX(1, json_int(info, "step"));
}

/* The mode with the most pixels that reaches @fps; NULL if none does. */
static const char *mode_for_rate(const struct remote *camera, double fps)
{
	json_object *modes = json_get(camera->properties, "Modes");
	const char *best = NULL;
	int64_t most = 0;

	for (size_t i = 0; i < json_count(modes); i++) {
		json_object *mode = json_item(modes, i);
		int64_t pixels = json_object_get_int64(json_item(mode, 1)) *
				 json_object_get_int64(json_item(mode, 2));

		if (json_object_get_double(json_item(mode, 3)) >= fps && pixels > most) {
			best = json_item_string(mode, 0);
			most = pixels;
		}
	}
	return best;
}

static void explain_high_rate(struct report *report, double asked)
{
	const struct remote *camera = report->camera;
	const struct timing *timing = &report->timing;
	const char *mode = mode_for_rate(camera, asked);
	int64_t blanking = json_int(control_info(camera, HBLANK), "minimum");
	double fastest = json_double(camera->properties, "FrameRate");

	if (report->has_timing && control_is_writable(camera, HBLANK))
		fastest *= (double)timing->line / (double)(timing->width + blanking);
	if (fastest >= asked) {
		note(report, FRAME_RATE, "clamped", "the line is too long for %g fps", asked);
		advise(report, NULL, HBLANK "=%" PRId64 " %gfps", blanking, asked);
		return;
	}
	note(report, FRAME_RATE, "clamped", "%g fps is above the %.3f fps that mode %s reaches%s",
	     asked, fastest, json_string(camera->properties, "Mode"),
	     mode ? "" : ", and no mode is that fast");
	if (mode)
		advise(report, mode, "%gfps", asked);
}

static void explain_low_rate(struct report *report, double asked)
{
	const struct timing *timing = &report->timing;
	double slowest =
		1 / ((double)timing->max_frame * (double)timing->max_line * timing->pixel_s);

	if (asked < slowest) {
		note(report, FRAME_RATE, "clamped",
		     "%g fps is below the %.3g fps that mode %s reaches", asked, slowest,
		     json_string(report->camera->properties, "Mode"));
		return;
	}
	note(report, FRAME_RATE, "clamped", "the line is too short for %g fps", asked);
	advise(report, NULL, "--fit %gfps", asked);
}

static double mode_max_rate(const struct remote *camera)
{
	json_object *modes = json_get(camera->properties, "Modes");

	for (size_t i = 0; i < json_count(modes); i++) {
		json_object *mode = json_item(modes, i);

		if (streq(json_item_string(mode, 0), json_string(camera->properties, "Mode")))
			return json_object_get_double(json_item(mode, 3));
	}
	return INFINITY;
}

static void explain_rate(struct report *report, double asked)
{
	const struct remote *camera = report->camera;
	const struct timing *timing = &report->timing;
	double achieved = json_double(camera->properties, "FrameRate");
	double step_s = (double)(json_int(control_info(camera, VBLANK), "step") * timing->line) *
			timing->pixel_s;
	bool at_shortest = report->has_timing && is_at(camera, VBLANK, "minimum");
	bool at_longest = report->has_timing && is_at(camera, VBLANK, "maximum");

	if (!differs(achieved, asked))
		return;
	if (asked > achieved && (at_shortest || asked > mode_max_rate(camera))) {
		explain_high_rate(report, asked);
	} else if (asked < achieved && at_longest) {
		explain_low_rate(report, asked);
	} else if (fabs(1 / asked - 1 / achieved) <= step_s) {
		note(report, FRAME_RATE, "rounded",
		     "from %g fps, as a frame is a whole number of lines", asked);
	} else {
		note(report, FRAME_RATE, "rounded",
		     "this is the nearest to %g fps that mode %s lists", asked,
		     json_string(camera->properties, "Mode"));
		/* That sets the blanking itself. */
		if (report->has_timing && !report->request->fit && asked < achieved)
			advise(report, NULL, "--fit %gfps", asked);
	}
}

static void explain_long_exposure(struct report *report, const struct setting *setting)
{
	const struct remote *camera = report->camera;
	const struct timing *timing = &report->timing;
	const struct quantity *asked = &setting->quantity;
	double longest_s = timing_longest_exposure_s(timing);
	double longest_steps =
		(double)(timing->max_frame - timing->margin) * timing->steps_per_line;
	bool fitted = report->request->fit &&
		      !settings_find(&report->request->settings, FRAME_RATE) &&
		      !settings_find(&report->request->settings, VBLANK) &&
		      !settings_find(&report->request->settings, HBLANK);

	if (fitted) {
		note(report, EXPOSURE, "clamped",
		     "%s is more than the longest frame of mode %s allows", setting->text,
		     json_string(camera->properties, "Mode"));
		return;
	}
	note(report, EXPOSURE, "clamped", "at %.3f fps, the frame holds the exposure to %s",
	     json_double(camera->properties, "FrameRate"),
	     figure(json_double(camera->properties, "ExposureTime"), "s").text);
	if (asked->amount <= (*asked->unit ? longest_s : longest_steps))
		advise(report, NULL, "--fit %s=%s", EXPOSURE, shell_quote(setting->text).text);
	else
		note(report, EXPOSURE, "clamped", "even with --fit, mode %s ends at %s",
		     json_string(camera->properties, "Mode"), figure(longest_s, "s").text);
}

static bool exposure_hit_frame(const struct report *report, const struct setting *setting)
{
	return streq(setting->name, EXPOSURE) && report->has_timing &&
	       report->timing.steps_per_line > 0 && is_at(report->camera, EXPOSURE, "maximum");
}

static void explain_number(struct report *report, const struct setting *setting)
{
	json_object *info = control_info(report->camera, setting->name);
	int64_t asked = setting->quantity.value;

	if (asked == control_value(report->camera, setting->name))
		return;
	if (asked > json_int(info, "maximum") && exposure_hit_frame(report, setting))
		explain_long_exposure(report, setting);
	else if (asked < json_int(info, "minimum") || asked > json_int(info, "maximum"))
		note(report, setting->name, "clamped", "%" PRId64 " is outside the range, %s to %s",
		     asked, json_string(info, "minimum"), json_string(info, "maximum"));
	else if (json_int(info, "step") > 1)
		note(report, setting->name, "rounded",
		     "from %" PRId64 ", as it goes in steps of %s", asked,
		     json_string(info, "step"));
	else
		note(report, setting->name, "moved",
		     "it was set to %" PRId64 ", and has changed since", asked);
}

/* Whoever types gain=2 or digital_gain=1.0 most likely means a factor. */
static void explain_missing_unit(struct report *report, const struct setting *setting)
{
	bool is_gain = streq(setting->name, ANALOGUE_GAIN) || streq(setting->name, DIGITAL_GAIN);
	int64_t value = setting->quantity.value;

	if (!is_gain || value < 1)
		return;
	if (!strchr(setting->text, '.') && !(setting->by_short_name && value <= 16))
		return;
	note(report, setting->name, "unit",
	     "%s has no unit, so it is the control's own number and not the factor %" PRId64 "x",
	     setting->text, value);
	advise(report, NULL, "%s=%" PRId64 "x", setting->name, value);
}

/* @achieved is in the unit that was asked for, but a gain in decibels is compared as a factor. */
static void explain_amount(struct report *report, const struct setting *setting, double achieved)
{
	const struct remote *camera = report->camera;
	const char *name = setting->name;
	double asked = setting->quantity.amount;
	bool is_time = streq(setting->quantity.unit, "s");

	if (streq(setting->quantity.unit, "dB")) {
		asked = pow(10, asked / 20);
		achieved = pow(10, achieved / 20);
	}
	if (!differs(achieved, asked))
		return;

	if (asked > achieved && exposure_hit_frame(report, setting)) {
		explain_long_exposure(report, setting);
	} else if (asked > achieved && is_at(camera, name, "maximum")) {
		note(report, name, "clamped", "%s is above its highest value", setting->text);
		if (streq(name, ANALOGUE_GAIN) && control_is_writable(camera, DIGITAL_GAIN))
			advise(report, NULL, "%s=%" PRId64 " %s=%.4gx", name,
			       control_value(camera, name), DIGITAL_GAIN, asked / achieved);
	} else if (asked < achieved && is_at(camera, name, "minimum")) {
		note(report, name, "clamped", "%s is below its lowest value", setting->text);
	} else if (is_time) {
		double steps = (double)MAX(1, control_value(camera, name));
		double step = (double)MAX(1, json_int(control_info(camera, name), "step"));

		note(report, name, "rounded", "from %s, as it goes in steps of %s",
		     figure(asked, "s").text, figure(achieved / steps * step, "s").text);
	} else {
		note(report, name, "rounded", "%.4gx is the nearest that it has to %s", achieved,
		     setting->text);
	}
}

static void explain(struct report *report, const struct setting *setting, json_object *achieved)
{
	json_object *amount = json_get(achieved, setting->name);

	if (setting->is_default)
		return;
	if (streq(setting->quantity.unit, "fps")) {
		explain_rate(report, setting->quantity.amount);
	} else if (!*setting->quantity.unit) {
		explain_number(report, setting);
		explain_missing_unit(report, setting);
	} else if (streq(setting->name, EXPOSURE)) {
		explain_amount(report, setting,
			       json_double(report->camera->properties, "ExposureTime"));
	} else if (json_count(amount)) {
		explain_amount(report, setting, json_object_get_double(json_item(amount, 0)));
	}
}

static const char *why_moved(const struct report *report, const char *name)
{
	const struct settings *asked = &report->request->settings;
	const struct remote *camera = report->camera;
	bool is_blanking = streq(name, VBLANK) || streq(name, HBLANK);

	if (is_blanking && settings_find(asked, FRAME_RATE))
		return "it makes the frame rate";
	if (is_blanking && report->request->fit)
		return "--fit made room for the exposure";
	if (streq(name, EXPOSURE) &&
	    control_value(camera, name) == control_value(report->before, name))
		return "it counts lines, and their length has changed";
	if (streq(name, EXPOSURE) && is_at(camera, name, "maximum"))
		return "the frame is now too short for that";
	if (is_at(camera, name, "minimum") || is_at(camera, name, "maximum"))
		return "its range has changed";
	return "it follows what was set";
}

static bool has_moved(const struct report *report, const char *name)
{
	if (settings_find(&report->request->settings, name) ||
	    control_needs_reading(report->camera, name))
		return false;
	if (streq(name, EXPOSURE) &&
	    differs(json_double(report->camera->properties, "ExposureTime"),
		    json_double(report->before->properties, "ExposureTime")))
		return true;
	return control_value(report->camera, name) != control_value(report->before, name);
}

static void report_moved(struct report *report, json_object *moved)
{
	const struct remote *before = report->before, *camera = report->camera;
	json_object *controls = json_get(camera->properties, "Controls");
	double old_fps = json_double(before->properties, "FrameRate");
	double fps = json_double(camera->properties, "FrameRate");

	json_object_object_foreach(controls, name, value) {
		json_object *old = json_get(json_get(before->properties, "Controls"), name);
		struct figure buffer;
		const char *meaning;

		if (!old || !has_moved(report, name))
			continue;
		meaning = control_meaning(before, name, old, &buffer);
		json_set(moved, name, json_object_get(value));
		control_print(camera, name, value);
		note(report, name, "moved", "from %s, as %s",
		     meaning ?: json_object_get_string(old), why_moved(report, name));
	}

	if (fps != old_fps && !settings_find(&report->request->settings, FRAME_RATE)) {
		json_set_real(moved, FRAME_RATE, fps);
		control_print(camera, FRAME_RATE, json_get(moved, FRAME_RATE));
		note(report, FRAME_RATE, "moved", "from %.3f fps, as the blanking has changed",
		     old_fps);
	}
}

int set_report(const struct remote *before, struct remote *camera, const struct request *request,
	       json_object *achieved)
{
	_cleanup_json_ json_object *values = json_object_new_object();
	_cleanup_json_ json_object *notes = json_object_new_array();
	struct report report = { before, camera, request, .notes = notes };
	json_object *result, *moved;

	report.has_timing = timing_read(camera, &report.timing);
	for (size_t i = 0; i < request->settings.count; i++) {
		const struct setting *setting = &request->settings.items[i];
		json_object *value = NULL;
		int status = control_read(camera, setting->name, &value);

		if (status)
			return status;
		json_set(values, setting->name, value);
		if (!value)
			continue;
		control_print(camera, setting->name, value);
		explain(&report, setting, achieved);
	}

	moved = json_object_new_object();
	report_moved(&report, moved);
	result = controls_json(camera, values);
	json_set(result, "moved", moved);
	json_set(result, "notes", TAKE_PTR(notes));
	cli_print_json(camera->cli, result);
	return EXIT_OK;
}
