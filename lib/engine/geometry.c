// SPDX-License-Identifier: GPL-2.0-only
/* What clients ask of the picture's shape and pace: mode, format, crop and frame interval. */
#include <math.h>

#include "base/text.h"
#include "base/number.h"
#include "engine/instance.h"

static int wanted_hdr(const struct sensor *sensor)
{
	return known_index(sensor, KNOWN_HDR) < 0 ? -1 : (int)known_value(sensor, KNOWN_HDR);
}

static const struct format *find_code(const struct sensor *sensor, uint32_t code,
				      unsigned int flips, bool unlisted)
{
	for (size_t i = 0; i < sensor->info.n_modes; i++) {
		const struct format *format = sensor->offers[i].selection.format;

		if (format->unlisted == unlisted && sensor->modes[i].codes[flips] == code)
			return format;
	}
	return NULL;
}

/*
 * A client may name a flipped format by its unflipped code, as libcamera does. So once a flip is
 * set, a listed format in any order comes before an unlisted one.
 */
const struct format *geometry_find_format(const struct sensor *sensor, uint32_t code)
{
	unsigned int flips = known_flips(sensor);
	const struct format *format = find_code(sensor, code, flips, false);

	if (!format && !flips)
		format = find_code(sensor, code, flips, true);
	for (unsigned int other = 1; other < 4 && !format; other++)
		format = find_code(sensor, code, flips ^ other, false);
	for (unsigned int other = 0; other < 4 && !format; other++)
		format = find_code(sensor, code, flips ^ other, true);
	return format ?: sensor->offers[0].selection.format;
}

static uint64_t distance_to(const struct selection *selection, uint32_t width, uint32_t height)
{
	return llabs((int64_t)selection->width - width) +
	       llabs((int64_t)selection->height - height);
}

/* As v4l2_find_nearest_size(): the first that is exact, or else the last that is nearest. */
const struct offer *geometry_nearest(const struct sensor *sensor, const struct format *format,
				     uint32_t width, uint32_t height, int hdr)
{
	const struct offer *best = sensor->offers;
	uint64_t least = UINT64_MAX;

	for (size_t i = 0; i < sensor->info.n_modes && least; i++) {
		const struct selection *selection = &sensor->offers[i].selection;
		uint64_t distance = distance_to(selection, width, height);

		if (selection->mode->unlisted && distance > 0)
			distance += UINT64_C(1) << 41;
		if (hdr >= 0 && selection->mode->hdr != hdr)
			distance += UINT64_C(1) << 40;
		if (selection->format == format && distance <= least) {
			best = &sensor->offers[i];
			least = distance;
		}
	}
	return best;
}

static int activate(struct sensor *sensor, struct selection selection, struct error *error)
{
	const struct selection *active = &sensor->selection;
	struct selection unmoved = selection;
	struct change change;

	if (selection_equal(&selection, active))
		return 0;

	unmoved.crop.left = active->crop.left;
	unmoved.crop.top = active->crop.top;
	if (sensor->status.streaming && !selection_equal(&unmoved, active))
		return error_set(error, -EBUSY,
				 "cannot change the mode or format of %s while it streams %s",
				 sensor->info.model, sensor->status.mode.name);

	sensor->plain_width = 0;
	change_begin(sensor, &change);
	change_select(sensor, &change, &selection);
	return change_commit(sensor, &change, error);
}

/* A listed mode, with what the present selection has of the same. */
static struct selection from_offer(const struct sensor *sensor, const struct offer *offer)
{
	const struct selection *active = &sensor->selection;
	struct selection selection = offer->selection;

	if (selection.mode == active->mode && selection.format == active->format && !active->moved)
		return *active;
	if (selection.mode->any_rate && active->interval_us)
		geometry_choose_rate(&selection, 1e6 / active->interval_us);
	/* Only an interval that was chosen outlasts the mode; the first is just its default. */
	if (!active->interval || active->interval_us)
		return selection;

	for (size_t i = 0; i < selection.mode->n_intervals; i++)
		if (!memcmp(&selection.mode->intervals[i],
			    &active->mode->intervals[active->interval],
			    sizeof(struct sensor_interval)))
			selection.interval = i;
	return selection;
}

static bool has_size(const struct selection *selection, uint32_t width, uint32_t height)
{
	return selection->width == width && selection->height == height;
}

/* The whole picture binned or scaled to that size, or else that much from its middle. */
static int fit_exactly(struct sensor *sensor, uint32_t width, uint32_t height,
		       struct selection *ret, struct error *error)
{
	const struct format *format = sensor->offers[0].selection.format;
	struct sensor_rect crop = sensor->info.default_crop;
	int r;

	r = crop_fit_size(sensor, format, crop, width, height, ret, error);
	if (r < 0 || has_size(ret, width, height))
		return r;

	crop = (struct sensor_rect){ crop.left + ((int32_t)crop.width - (int32_t)width) / 2,
				     crop.top + ((int32_t)crop.height - (int32_t)height) / 2, width,
				     height };
	r = crop_fit(sensor, &crop, error);
	return r < 0 ? r : crop_fit_size(sensor, format, crop, width, height, ret, error);
}

static int refuse_mode(const struct sensor *sensor, const char *name, struct error *error)
{
	const struct sensor_board *board = &sensor->info.board;
	char shown[MODE_NAME_SIZE];

	string_copy(shown, sizeof(shown), name);
	text_make_printable(shown);
	error_format(error, "%s has no mode '%s'", sensor->info.model, shown);

	for (size_t i = 0; i < sensor->model->n_modes; i++) {
		const struct mode *mode = &sensor->model->modes[i];

		if (!mode->name || !streq(mode->name, name))
			continue;
		error_append(error, " with %u lanes, a clock of %u Hz and these link frequencies",
			     board->lanes, board->clock_hz);
		if (mode->when)
			error_append(error, ": it needs '%s'", mode->when->text);
		break;
	}

	for (size_t i = 0; i < sensor->info.n_modes; i++)
		error_append(error, "%s %s", i ? "," : "; it has", sensor->offers[i].name);
	return -ENOENT;
}

int sensor_set_mode(struct sensor *sensor, const char *name, struct error *error)
{
	struct selection selection;
	uint32_t size[2], width, height;
	int r;

	r = sensor_check_ready(sensor, error);
	if (r < 0)
		return r;
	request_begin(sensor);

	for (size_t i = 0; i < sensor->info.n_modes; i++)
		if (streq(sensor->offers[i].name, name))
			return activate(sensor, from_offer(sensor, &sensor->offers[i]), error);
	if (sensor->info.n_modes && streq(sensor->mode_name, name))
		return 0;
	if (!number_parse_geometry(name, "x", size))
		return refuse_mode(sensor, name, error);
	width = size[0];
	height = size[1];

	for (size_t i = 0; i < sensor->info.n_modes; i++)
		if (has_size(&sensor->offers[i].selection, width, height))
			return activate(sensor, from_offer(sensor, &sensor->offers[i]), error);
	if (!sensor->info.free_geometry)
		return refuse_mode(sensor, name, error);

	r = fit_exactly(sensor, width, height, &selection, error);
	if (r < 0)
		return r;
	if (!has_size(&selection, width, height))
		return error_set(error, -ENOENT, "%s cannot give %ux%u; the nearest is %ux%u",
				 sensor->info.model, width, height, selection.width,
				 selection.height);
	return activate(sensor, selection, error);
}

static int check_has_modes(const struct sensor *sensor, struct error *error)
{
	int r = sensor_check_ready(sensor, error);

	if (r >= 0 && !sensor->info.n_modes)
		return error_set(error, -EOPNOTSUPP, "%s gives no picture", sensor->info.model);
	return r;
}

/* The listed mode that is nearest, and of several with one size the one in use. */
static struct selection nearest_listed(const struct sensor *sensor, const struct format *format,
				       uint32_t width, uint32_t height)
{
	const struct offer *offer =
		geometry_nearest(sensor, format, width, height, wanted_hdr(sensor));

	for (size_t i = 0; i < sensor->info.n_modes; i++) {
		const struct selection *other = &sensor->offers[i].selection;

		if (other->format == format && other->mode == sensor->selection.mode &&
		    has_size(other, offer->selection.width, offer->selection.height))
			return from_offer(sensor, &sensor->offers[i]);
	}
	return from_offer(sensor, offer);
}

static bool rect_equal(const struct sensor_rect *a, const struct sensor_rect *b)
{
	return !memcmp(a, b, sizeof(*a));
}

/* A client's crop comes before a listed mode of the size; a listed mode's crop does not. */
static int fit_format(struct sensor *sensor, const struct sensor_format *wanted,
		      struct selection *ret, struct error *error)
{
	const struct format *format = geometry_find_format(sensor, wanted->code);
	const struct selection *active = &sensor->selection;
	struct selection listed = nearest_listed(sensor, format, wanted->width, wanted->height);
	struct sensor_rect crop =
		wanted->crop.width && wanted->crop.height ? wanted->crop : active->crop;
	bool exact = has_size(&listed, wanted->width, wanted->height);
	bool chosen = active->moved, same_size, nearer;
	int r = 0;

	*ret = listed;
	if (!sensor->info.free_geometry)
		return 0;

	if (!rect_equal(&crop, &active->crop)) {
		chosen = true;
		r = crop_fit(sensor, &crop, error);
	} else if (format == active->format && has_size(active, wanted->width, wanted->height)) {
		*ret = *active;
		return 0;
	}
	if (r < 0 || (exact && (!chosen || rect_equal(&crop, &listed.crop))))
		return r;

	r = crop_fit_size(sensor, format, crop, wanted->width, wanted->height, ret, error);
	if (r < 0)
		return r;

	/* The listed mode wins if it fits that crop as well or better, or alone has the size. */
	same_size = has_size(ret, listed.width, listed.height);
	nearer = distance_to(&listed, wanted->width, wanted->height) <
		 distance_to(ret, wanted->width, wanted->height);
	if (((same_size || nearer) && rect_equal(&crop, &listed.crop)) || (exact && !same_size))
		*ret = listed;
	return 0;
}

static int fit_crop(struct sensor *sensor, const struct sensor_format *wanted,
		    struct selection *ret, struct error *error)
{
	const struct format *format = geometry_find_format(sensor, wanted->code);
	const struct selection *active = &sensor->selection;
	struct sensor_rect crop = wanted->crop;
	struct selection listed;
	int r;

	*ret = *active;
	if (!sensor->info.free_geometry ||
	    (format == active->format && rect_equal(&crop, &active->crop)))
		return 0;
	r = crop_fit(sensor, &crop, error);
	if (r < 0)
		return r;

	if (format == active->format && crop.width == active->crop.width &&
	    crop.height == active->crop.height) {
		ret->crop = crop;
		ret->moved = true;
		return 0;
	}

	listed = nearest_listed(sensor, format, crop.width, crop.height);
	if (has_size(&listed, crop.width, crop.height) && rect_equal(&listed.crop, &crop)) {
		*ret = listed;
		return 0;
	}
	return crop_fit_size(sensor, format, crop, crop.width, crop.height, ret, error);
}

static int set_geometry(struct sensor *sensor, struct sensor_format *format, bool from_crop,
			bool apply, struct error *error)
{
	struct sensor_format wanted = *format;
	struct selection selection;
	int r;

	r = check_has_modes(sensor, error);
	if (r < 0)
		return r;
	request_begin(sensor);

	if (from_crop && !wanted.code)
		wanted.code = sensor->status.code;
	if (from_crop)
		r = fit_crop(sensor, &wanted, &selection, error);
	else
		r = fit_format(sensor, &wanted, &selection, error);
	if (r >= 0 && apply)
		r = activate(sensor, selection, error);
	if (r < 0)
		return r;
	if (apply)
		selection = sensor->selection;

	*format = (struct sensor_format){ 0, selection.width, selection.height, selection.crop };
	for (size_t i = 0; i < sensor->info.n_modes; i++)
		if (sensor->offers[i].selection.format == selection.format)
			format->code = sensor->modes[i].codes[known_flips(sensor)];
	return 0;
}

int sensor_set_format(struct sensor *sensor, struct sensor_format *format, bool apply,
		      struct error *error)
{
	return set_geometry(sensor, format, false, apply, error);
}

int sensor_set_crop(struct sensor *sensor, struct sensor_format *format, bool apply,
		    struct error *error)
{
	return set_geometry(sensor, format, true, apply, error);
}

static uint32_t nearest_interval(const struct mode *mode, double fps)
{
	double least = INFINITY;
	uint32_t best = 0;

	for (size_t i = 0; i < mode->n_intervals; i++) {
		const struct sensor_interval *interval = &mode->intervals[i];
		double distance = fabs((double)interval->denominator / interval->numerator - fps);

		if (distance < least) {
			least = distance;
			best = i;
		}
	}
	return best;
}

void geometry_choose_rate(struct selection *selection, double fps)
{
	const struct mode *mode = selection->mode;
	bool slower = false, faster = false, listed = false;

	for (size_t i = 0; i < mode->n_intervals; i++) {
		double other =
			(double)mode->intervals[i].denominator / mode->intervals[i].numerator;

		slower |= other < fps;
		faster |= other > fps;
		listed |= other == fps;
	}

	selection->interval = nearest_interval(mode, fps);
	selection->interval_us = 0;
	if (mode->any_rate && slower && faster && !listed)
		selection->interval_us = CLAMP(round_saturated(1e6 / fps), 1, UINT32_MAX);
}

/* A listed interval holds only with the mode's own blanking. */
static int reset_blanking(struct sensor *sensor, struct error *error)
{
	const struct control *control = sensor_control(sensor, V4L2_CID_VBLANK);
	struct control_value blanking = { V4L2_CID_VBLANK };

	if (!control || control->value == control->def)
		return 0;
	blanking.value = control->def;
	return sensor_set_controls(sensor, &blanking, 1, error);
}

static int set_rate(struct sensor *sensor, double fps, bool apply, struct sensor_interval *interval,
		    struct error *error)
{
	struct selection selection = sensor->selection;
	struct control_value blanking;
	int r;

	if (selection.mode->n_intervals) {
		/* Asking for what the chip has made of a rate must not round it a second time. */
		if (!selection.interval_us || fps != sensor->status.fps)
			geometry_choose_rate(&selection, fps);
		*interval = selection_interval(&selection);
		if (!apply)
			return 0;
		request_begin(sensor);
		r = activate(sensor, selection, error);
		if (r >= 0)
			r = reset_blanking(sensor, error);
		*interval = sensor->status.interval;
		return r;
	}

	*interval = sensor->status.interval;
	if (sensor_frame_rate_to_control(sensor, fps, &blanking) < 0)
		return 0;

	blanking.value =
		control_round(&sensor->states[known_index(sensor, KNOWN_VBLANK)], blanking.value);
	r = apply ? sensor_set_controls(sensor, &blanking, 1, error) : 0;
	*interval = units_interval(sensor->status.line_length, selection.height + blanking.value,
				   sensor->pixel_rate_hz);
	return r;
}

int sensor_set_interval(struct sensor *sensor, struct sensor_interval *interval, bool apply,
			struct error *error)
{
	double fps = sensor->status.mode.fps;
	int r;

	r = check_has_modes(sensor, error);
	if (r < 0)
		return r;
	/* To V4L2, a zero asks for the nominal interval. */
	if (interval->numerator && interval->denominator)
		fps = (double)interval->denominator / interval->numerator;
	return set_rate(sensor, fps, apply, interval, error);
}

int sensor_set_frame_rate(struct sensor *sensor, double fps, struct error *error)
{
	struct sensor_interval interval;
	int r;

	r = check_has_modes(sensor, error);
	if (r < 0)
		return r;
	if (!(fps > 0) || isinf(fps))
		return error_set(error, -EINVAL, "a frame rate must be a number above 0");
	if (!sensor->status.fps)
		return error_set(error, -EOPNOTSUPP, "the description of %s gives no timing",
				 sensor->info.model);
	return set_rate(sensor, fps, true, &interval, error);
}
