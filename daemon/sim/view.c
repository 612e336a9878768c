// SPDX-License-Identifier: GPL-2.0-only
/* From observed register values to optics. Registers can hold anything, so nothing is trusted. */
#include "sim/view.h"

#include "base/clock.h"

/* The light is such that this exposure, at unit gain, brings white to this level. */
#define REFERENCE_EXPOSURE_S 0.03
#define REFERENCE_WHITE 0.75

#define MAX_SIDE 32768
#define DEFAULT_FPS 30

static bool is_known(const struct observation *seen, enum observed what)
{
	return seen->known & 1U << what;
}

static uint32_t side(const struct observation *seen, enum observed what)
{
	return CLAMP(seen->value[what], 0, MAX_SIDE);
}

static int likeness(const struct sensor_mode *mode, const struct observation *seen)
{
	bool same_size = mode->width == seen->value[OBSERVED_WIDTH] &&
			 mode->height == seen->value[OBSERVED_HEIGHT];

	return 4 * same_size + 2 * (mode->bits == seen->value[OBSERVED_BITS]) +
	       (mode->line_length == seen->value[OBSERVED_LINE_LENGTH]);
}

/* Puts the model in a listed mode that is more like the registers; true if there was one. */
static bool follow_mode(struct sensor *model, const struct observation *seen)
{
	const struct sensor_mode *present = &sensor_status(model)->mode, *best = present;
	const struct sensor_info *info = sensor_info(model);

	for (size_t i = 0; i < info->n_modes; i++)
		if (likeness(&info->modes[i], seen) > likeness(best, seen))
			best = &info->modes[i];
	return best != present && sensor_set_mode(model, best->name, NULL) >= 0;
}

static enum view_filter find_filter(const struct sensor_mode *mode, const struct framing *framing)
{
	static const char *const orders[] = { "SRGGB", "SGRBG", "SGBRG", "SBGGR" };
	unsigned int flips = framing->hflip | framing->vflip << 1;

	for (unsigned int i = 0; i < ARRAY_SIZE(orders); i++)
		if (!strncmp(mode->format, orders[i], strlen(orders[i])))
			return mode->codes[flips] == mode->codes[0] ? i : i ^ flips;
	/* "Y8" and "Y10" are grey. Behind an ISP's "YUYV" or "RGB565" there is a colour array. */
	return mode->format[0] == 'Y' && strchr("0123456789", mode->format[1]) ? VIEW_MONO :
										 VIEW_RGGB;
}

/* No standard numbers the patterns, so their names have to tell. */
static enum view_pattern find_pattern(const struct sensor *model, int64_t item)
{
	const struct control *control = sensor_control(model, V4L2_CID_TEST_PATTERN);
	const char *name = "";

	if (!item)
		return VIEW_SCENE;
	if (control && control->menu && item > 0 && (uint64_t)item < control->n_menu)
		name = control->menu[item] ?: "";

	if (strcasestr(name, "solid"))
		return VIEW_SOLID;
	if (strcasestr(name, "fade") || strcasestr(name, "grey") || strcasestr(name, "gray"))
		return VIEW_FADING_BARS;
	if (strcasestr(name, "pn9") || strcasestr(name, "random"))
		return VIEW_NOISE;
	return VIEW_BARS;
}

static void find_framing(struct framing *framing, const struct sensor *model,
			 const struct observation *seen)
{
	const struct sensor_info *info = sensor_info(model);

	*framing = (struct framing){
		.width = side(seen, OBSERVED_WIDTH),
		.height = side(seen, OBSERVED_HEIGHT),
		.array = info->default_crop,
		.crop = { (int32_t)side(seen, OBSERVED_CROP_LEFT),
			  (int32_t)side(seen, OBSERVED_CROP_TOP), side(seen, OBSERVED_CROP_WIDTH),
			  side(seen, OBSERVED_CROP_HEIGHT) },
		.hflip = !!seen->value[OBSERVED_HORIZONTAL_FLIP],
		.vflip = !!seen->value[OBSERVED_VERTICAL_FLIP],
		.pattern = find_pattern(model, seen->value[OBSERVED_TEST_PATTERN]),
	};
	framing->filter = find_filter(&sensor_status(model)->mode, framing);

	if (!framing->crop.width || !framing->crop.height)
		framing->crop = framing->array =
			(struct sensor_rect){ .width = framing->width, .height = framing->height };
	if (framing->array.width && framing->array.height)
		return;

	/* With no pixel array given, the largest mode is the best guess at it. */
	for (size_t i = 0; i < info->n_modes; i++) {
		framing->array.width = MAX(framing->array.width, info->modes[i].width);
		framing->array.height = MAX(framing->array.height, info->modes[i].height);
	}
}

static double gain_of(const struct sensor *model, uint32_t id, int64_t value)
{
	const struct control *control = sensor_control(model, id);
	double gain;

	if (control && control->unit == CONTROL_UNIT_GAIN &&
	    !sensor_value_to_unit(model, id, value, &gain))
		return gain;
	/* With no gain model, more is at least brighter. */
	if (control && control->def > 0)
		return (double)value / (double)control->def;
	return control ? 1 + (double)value / 16 : 1;
}

static double find_white(const struct sensor *model, const struct observation *seen)
{
	const struct control *exposure = sensor_control(model, V4L2_CID_EXPOSURE);
	const struct sensor_status *status = sensor_status(model);
	int64_t value = seen->value[OBSERVED_EXPOSURE];
	double seconds;

	/* A chip that meters by itself is taken to get it right until somebody overrules it. */
	if (!exposure || (value <= 0 && sensor_control(model, V4L2_CID_EXPOSURE_AUTO)))
		return REFERENCE_WHITE;

	if (sensor_value_to_unit(model, V4L2_CID_EXPOSURE, value, &seconds) < 0)
		seconds = REFERENCE_EXPOSURE_S * (double)value / MAX(status->mode.height, 1U);
	else if (is_known(seen, OBSERVED_LINE_LENGTH) && status->line_length)
		seconds *= (double)seen->value[OBSERVED_LINE_LENGTH] / status->line_length;

	return REFERENCE_WHITE * seconds / REFERENCE_EXPOSURE_S *
	       gain_of(model, V4L2_CID_ANALOGUE_GAIN, seen->value[OBSERVED_ANALOGUE_GAIN]) *
	       gain_of(model, V4L2_CID_DIGITAL_GAIN, seen->value[OBSERVED_DIGITAL_GAIN]);
}

static uint64_t find_interval_us(const struct sensor *model, const struct observation *seen)
{
	double pixels = (double)seen->value[OBSERVED_LINE_LENGTH] *
			(double)seen->value[OBSERVED_FRAME_LENGTH];
	double fps = pixels > 0 ? (double)seen->value[OBSERVED_PIXEL_RATE] / pixels : 0;

	if (fps <= 0)
		fps = sensor_status(model)->fps > 0 ? sensor_status(model)->fps : DEFAULT_FPS;
	return (uint64_t)(US_PER_S / CLAMP(fps, 0.01, 1000));
}

void view_observe(struct view *view, struct sensor *model, register_reader read, void *userdata)
{
	struct observation seen;
	uint64_t pixels;

	*view = (struct view){};
	sensor_observe(model, read, userdata, &seen);
	if (is_known(&seen, OBSERVED_STREAMING) && !seen.value[OBSERVED_STREAMING])
		return;
	if (follow_mode(model, &seen))
		sensor_observe(model, read, userdata, &seen);

	pixels = (uint64_t)side(&seen, OBSERVED_WIDTH) * side(&seen, OBSERVED_HEIGHT);
	if (!pixels || pixels > VIEW_MAX_PIXELS)
		return;

	view->streaming = true;
	find_framing(&view->framing, model, &seen);
	view->white = find_white(model, &seen);
	view->interval_us = find_interval_us(model, &seen);
}
