// SPDX-License-Identifier: GPL-2.0-only
/*
 * Works out the values that the daemon cannot: defaults, the blanking that --fit needs, and times
 * that have to hold for a line whose length changes in the same call.
 */
#include <math.h>

#include "control/set.h"

/* Far above any control's range, and safe to convert to a whole number. */
#define MAX_COUNT 0x1p50

static int64_t limit(const struct remote *camera, const char *name, const char *which)
{
	return json_int(control_info(camera, name), which);
}

bool timing_read(const struct remote *camera, struct timing *timing)
{
	json_object *size = json_get(camera->properties, "Size");
	double fps = json_double(camera->properties, "FrameRate");
	double exposure_s = json_double(camera->properties, "ExposureTime");
	int64_t frame;
	double line_s;

	*timing = (struct timing){ .width = json_object_get_int64(json_item(size, 0)),
				   .height = json_object_get_int64(json_item(size, 1)) };
	timing->line = timing->width + control_value(camera, HBLANK);
	frame = timing->height + control_value(camera, VBLANK);
	if (!control_is_writable(camera, VBLANK) || fps <= 0 || timing->line <= 0 || frame <= 0)
		return false;

	line_s = 1 / (fps * (double)frame);
	timing->pixel_s = line_s / (double)timing->line;
	timing->max_frame = timing->height + limit(camera, VBLANK, "maximum");
	timing->max_line = timing->line;
	if (control_is_writable(camera, HBLANK))
		timing->max_line = timing->width + limit(camera, HBLANK, "maximum");

	if (exposure_s > 0) {
		double steps = (double)control_value(camera, EXPOSURE);
		double longest = (double)limit(camera, EXPOSURE, "maximum");

		timing->steps_per_line = fmax(1, round(steps * line_s / exposure_s));
		timing->margin = MAX(0, frame - (int64_t)(longest / timing->steps_per_line));
	}
	return true;
}

double timing_longest_exposure_s(const struct timing *timing)
{
	return (double)(timing->max_frame - timing->margin) * (double)timing->max_line *
	       timing->pixel_s;
}

static int64_t whole(double count)
{
	return llround(CLAMP(count, 0, MAX_COUNT));
}

/* Gives the control @name a value, in the place of the setting @old if the plan has that. */
static void put(struct settings *plan, const char *old, const char *name, int64_t value)
{
	const struct setting *found = settings_find(plan, old);
	size_t index = found ? (size_t)(found - plan->items) : plan->count++;

	assert(index < ARRAY_SIZE(plan->items));
	plan->items[index] = (struct setting){ .quantity = quantity_whole(value) };
	string_copy(plan->items[index].name, sizeof(plan->items[index].name), name);
}

static void plan_defaults(const struct remote *camera, const struct settings *asked,
			  struct settings *plan)
{
	for (size_t i = 0; i < asked->count; i++) {
		const char *name = asked->items[i].name;

		if (!asked->items[i].is_default)
			continue;
		if (control_info(camera, name)) {
			put(plan, name, name, limit(camera, name, "default"));
			continue;
		}
		put(plan, FRAME_RATE, VBLANK, limit(camera, VBLANK, "default"));
		if (control_is_writable(camera, HBLANK) && !settings_find(asked, HBLANK))
			put(plan, HBLANK, HBLANK, limit(camera, HBLANK, "default"));
	}
}

/* The amount that the plan has for @name in @unit; 0 if it has none. */
static double planned(const struct settings *plan, const char *name, const char *unit)
{
	const struct setting *setting = settings_find(plan, name);

	return setting && streq(setting->quantity.unit, unit) ? setting->quantity.amount : 0;
}

static bool sets_frame(const struct settings *plan)
{
	return settings_find(plan, FRAME_RATE) || settings_find(plan, VBLANK);
}

/* The line grows only when the longest frame is still too short, since it coarsens the exposure. */
static void fit_line(const struct remote *camera, const struct timing *timing,
		     struct settings *plan)
{
	double fps = planned(plan, FRAME_RATE, "fps"), exposure_s = planned(plan, EXPOSURE, "s");
	int64_t step = MAX(1, limit(camera, HBLANK, "step"));
	double line_s = 0;
	int64_t more;

	if (fps > 0)
		line_s = 1 / (fps * (double)timing->max_frame);
	else if (!sets_frame(plan) && timing->max_frame > timing->margin)
		line_s = exposure_s / (double)(timing->max_frame - timing->margin);

	more = MIN(whole(ceil(line_s / timing->pixel_s)), timing->max_line) - timing->line;
	if (more > 0)
		put(plan, HBLANK, HBLANK,
		    control_value(camera, HBLANK) + DIV_ROUND_UP(more, step) * step);
}

/* The daemon would convert times with the line as it is before the call. */
static void convert_times(const struct remote *camera, const struct timing *timing,
			  struct settings *plan)
{
	double fps = planned(plan, FRAME_RATE, "fps"), exposure_s = planned(plan, EXPOSURE, "s");
	const struct setting *blanking = settings_find(plan, HBLANK);
	int64_t line = timing->line;
	double line_s;

	if (blanking)
		line = timing->width + CLAMP(blanking->quantity.value,
					     limit(camera, HBLANK, "minimum"),
					     limit(camera, HBLANK, "maximum"));
	line_s = (double)line * timing->pixel_s;

	if (fps > 0 && !settings_find(plan, VBLANK))
		put(plan, FRAME_RATE, VBLANK, whole(1 / (fps * line_s)) - timing->height);
	if (exposure_s > 0 && timing->steps_per_line > 0)
		put(plan, EXPOSURE, EXPOSURE, whole(exposure_s / line_s * timing->steps_per_line));
}

static void fit_frame(const struct remote *camera, const struct timing *timing,
		      struct settings *plan)
{
	int64_t step = MAX(1, limit(camera, VBLANK, "step"));
	int64_t blanking = control_value(camera, VBLANK);
	double steps = planned(plan, EXPOSURE, "");
	int64_t more;

	if (timing->steps_per_line == 0)
		return;
	more = whole(ceil(steps / timing->steps_per_line)) + timing->margin -
	       (timing->height + blanking);
	if (more <= 0)
		return;
	put(plan, VBLANK, VBLANK, blanking + DIV_ROUND_UP(more, step) * step);
}

void set_plan(const struct remote *camera, const struct request *request, struct settings *plan)
{
	struct timing timing;

	*plan = request->settings;
	plan_defaults(camera, &request->settings, plan);
	if (!timing_read(camera, &timing))
		return;

	if (request->fit && !settings_find(plan, HBLANK))
		fit_line(camera, &timing, plan);
	if (request->fit || settings_find(plan, HBLANK))
		convert_times(camera, &timing, plan);
	if (request->fit && !sets_frame(plan))
		fit_frame(camera, &timing, plan);
}
