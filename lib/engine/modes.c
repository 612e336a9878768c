// SPDX-License-Identifier: GPL-2.0-only
/* The modes that a description offers on one board: their geometry, link frequency and timing. */
#include <inttypes.h>

#include "description/v4l2-tables.h"
#include "engine/instance.h"

#define PIXEL_RATE_MAX_HZ (INT64_C(1) << 40)

static int eval_sizes(struct sensor *sensor, const struct expr *const *exprs, uint32_t min,
		      uint32_t *first, uint32_t *second, struct error *error)
{
	int r = eval_u32(sensor, exprs[0], min, MODEL_MAX_SIZE, first, error);

	return r < 0 ? r : eval_u32(sensor, exprs[1], min, MODEL_MAX_SIZE, second, error);
}

/* Leaves @rect alone if the description gives none. */
static int eval_rect(struct sensor *sensor, const struct expr *const *exprs,
		     struct sensor_rect *rect, struct error *error)
{
	const struct sensor_rect *native = &sensor->info.native;
	uint32_t left = 0, top = 0;
	int r;

	if (!exprs[0])
		return 0;
	r = eval_sizes(sensor, exprs, 0, &left, &top, error);
	if (r >= 0)
		r = eval_sizes(sensor, exprs + 2, 1, &rect->width, &rect->height, error);
	if (r < 0)
		return r;

	rect->left = (int32_t)left;
	rect->top = (int32_t)top;
	if (native->width &&
	    (left + rect->width > native->width || top + rect->height > native->height))
		return error_in(error, -ERANGE, &exprs[0]->source,
				"%ux%u at (%u, %u) does not lie within the pixel array of %ux%u",
				rect->width, rect->height, left, top, native->width,
				native->height);
	return 0;
}

static int build_array(struct sensor *sensor, struct error *error)
{
	const struct model *model = sensor->model;
	struct sensor_info *info = &sensor->info;
	int r;

	r = eval_sizes(sensor, model->array_size, 1, &info->native.width, &info->native.height,
		       error);
	info->default_crop = info->native;
	if (r >= 0)
		r = eval_rect(sensor, model->array_active, &info->default_crop, error);
	info->bounds = info->default_crop;
	if (r >= 0)
		r = eval_rect(sensor, model->array_bounds, &info->bounds, error);

	info->free_geometry = model->free;
	if (r >= 0 && model->free)
		r = eval_sizes(sensor, model->free->min_size, 1, &info->min_width,
			       &info->min_height, error);
	return r;
}

static int centre_crop(struct sensor *sensor, struct selection *selection, struct error *error)
{
	const struct sensor_rect *area = &sensor->info.default_crop;
	uint64_t width = (uint64_t)selection->width * selection->bin_x;
	uint64_t height = (uint64_t)selection->height * selection->bin_y;

	if (!area->width)
		return 0;
	if (width > area->width || height > area->height)
		return error_in(error, -ERANGE, &selection->mode->size[0]->source,
				"the mode covers %" PRIu64 "x%" PRIu64
				" pixels, but the active area has %ux%u; give its 'crop'",
				width, height, area->width, area->height);

	selection->crop = (struct sensor_rect){
		.left = area->left + (int32_t)((area->width - width) / 4 * 2),
		.top = area->top + (int32_t)((area->height - height) / 4 * 2),
		.width = width,
		.height = height,
	};
	return 0;
}

/* Works on the sensor's own selection, so that each figure can use those before it. */
static int build_geometry(struct sensor *sensor, struct error *error)
{
	struct selection selection = sensor->selection;
	const struct mode *mode = selection.mode;
	int r;

	r = eval_sizes(sensor, mode->size, 1, &selection.width, &selection.height, error);
	if (r >= 0)
		r = eval_sizes(sensor, mode->binning, 1, &selection.bin_x, &selection.bin_y, error);
	if (r < 0)
		return r;
	scope_select(sensor, &selection);

	if (!mode->crop[0])
		r = centre_crop(sensor, &selection, error);
	else
		r = eval_rect(sensor, mode->crop, &selection.crop, error);
	if (r < 0)
		return r;

	if (mode->crop[0] && !mode->binning[0]) {
		selection.bin_x = MAX(selection.crop.width / selection.width, 1);
		selection.bin_y = MAX(selection.crop.height / selection.height, 1);
	}
	scope_select(sensor, &selection);
	return 0;
}

int modes_place_crop(struct sensor *sensor, struct error *error)
{
	struct selection selection = sensor->selection;
	struct sensor_rect crop = selection.crop;
	int r;

	if (!selection.mode || selection.moved)
		return 0;
	r = eval_rect(sensor, selection.mode->crop, &crop, error);
	if (r < 0 || (crop.left == selection.crop.left && crop.top == selection.crop.top))
		return r;

	selection.crop.left = crop.left;
	selection.crop.top = crop.top;
	scope_select(sensor, &selection);
	return 0;
}

static int check_link(struct sensor *sensor, struct error *error)
{
	const struct sensor_board *board = &sensor->info.board;
	const struct expr *expr = sensor->slots[VAR_LINK_HZ].expr;
	bool allowed = !expr || !board->n_link_frequencies;
	int64_t link_hz;
	int r;

	r = eval_builtin(sensor, VAR_LINK_HZ, UINT32_MAX, &link_hz, error);
	if (r < 0)
		return r;
	for (size_t i = 0; i < board->n_link_frequencies; i++)
		allowed |= board->link_frequencies_hz[i] == (uint64_t)link_hz;
	if (!allowed)
		return error_in(error, -EDOM, &expr->source,
				"the link frequency of %" PRId64
				" Hz is not among those of the board and the link, such as %" PRIu64
				" Hz",
				link_hz, board->link_frequencies_hz[0]);
	return sensor->model->pll ? eval_pll(sensor, error) : 0;
}

/* -EDOM if a condition is false. */
static int check_condition(struct sensor *sensor, const struct expr *when, struct error *error)
{
	int r = eval_condition(sensor, when, error);

	if (r == 0)
		return error_in(error, -EDOM, &when->source, "'%s' does not hold", when->text);
	return MIN(r, 0);
}

int modes_try_link(struct sensor *sensor, const struct selection *selection, struct error *error)
{
	int r;

	scope_select(sensor, selection);
	r = check_condition(sensor, selection->format->when, error);
	if (r >= 0)
		r = check_condition(sensor, selection->mode->when, error);
	return r < 0 ? r : check_link(sensor, error);
}

int modes_fit_link(struct sensor *sensor, struct selection *selection, struct error *error)
{
	for (selection->link = 0;; selection->link++) {
		int r = modes_try_link(sensor, selection, error);

		if (r != -EDOM || selection->link + 1 >= sensor->info.board.n_link_frequencies)
			return r;
	}
}

static bool name_is_taken(const struct sensor *sensor, const char *name)
{
	for (size_t i = 0; i < sensor->info.n_modes; i++)
		if (streq(sensor->offers[i].name, name))
			return true;
	return false;
}

static int name_offer(struct sensor *sensor, struct offer *offer, struct error *error)
{
	const struct selection *selection = &offer->selection;
	const struct format *usual = selection->mode->default_format;
	int length;

	if (selection->mode->name)
		length = snprintf(offer->name, sizeof(offer->name), "%s", selection->mode->name);
	else
		length = snprintf(offer->name, sizeof(offer->name), "%ux%u", selection->width,
				  selection->height);
	if (!name_is_taken(sensor, offer->name) && (!usual || usual == selection->format))
		return 0;

	for (size_t i = 0; i < sensor->info.n_modes; i++) {
		const struct selection *other = &sensor->offers[i].selection;

		if (other->format->bus == selection->format->bus && other->mode->name &&
		    streq(other->mode->name, offer->name))
			return error_in(error, -EINVAL, &selection->mode->layer.source,
					"there is a mode '%s' already; give this one a 'name'",
					offer->name);
	}
	snprintf(offer->name + length, sizeof(offer->name) - length, "-%s",
		 selection->format->bus->name);
	return 0;
}

/* 1 if the selected mode suits the selected link frequency, 0 if a condition rules it out. */
static int build_selection(struct sensor *sensor, struct error *error)
{
	const struct selection *selection = &sensor->selection;
	struct error cause;
	int r, geometry;

	r = eval_condition(sensor, selection->format->when, error);
	if (r <= 0)
		return r;

	/* The condition may ask for the size, but a mode that it rules out need not have one. */
	geometry = build_geometry(sensor, &cause);
	r = eval_condition(sensor, selection->mode->when, error);
	if (r <= 0)
		return r;
	if (geometry < 0) {
		if (error)
			*error = cause;
		return geometry;
	}

	r = check_link(sensor, error);
	return r < 0 ? r : 1;
}

/* Adds nothing if the mode is not for this board. -EDOM says why the link cannot carry it. */
static int add_offer(struct sensor *sensor, const struct format *format, const struct mode *mode,
		     struct error *error)
{
	struct selection bare = {
		format, mode, .bin_x = 1, .bin_y = 1, .scale_n = 1, .scale_m = 1
	};
	struct offer *offer = &sensor->offers[sensor->info.n_modes];
	int r;

	do {
		scope_select(sensor, &bare);
		r = build_selection(sensor, error);
	} while ((r == 0 || r == -EDOM) && ++bare.link < sensor->info.board.n_link_frequencies);
	if (r <= 0)
		return r;

	offer->selection = sensor->selection;
	r = name_offer(sensor, offer, error);
	if (r < 0)
		return r;

	if (sensor->model->default_mode && streq(offer->name, sensor->model->default_mode))
		sensor->default_offer = sensor->info.n_modes;
	sensor->has_hdr_modes |= mode->hdr;
	sensor->info.n_modes++;
	return 0;
}

int modes_build(struct sensor *sensor, struct error *error)
{
	const struct model *model = sensor->model;
	size_t most = model->n_formats * model->n_modes;
	int r;

	r = build_array(sensor, error);
	if (r < 0 || !most)
		return r;

	sensor->offers = calloc(most, sizeof(*sensor->offers));
	sensor->modes = calloc(most, sizeof(*sensor->modes));
	if (!sensor->offers || !sensor->modes)
		return error_oom(error);
	sensor->info.modes = sensor->modes;

	error_format_at(error, model->description.file, 1,
			"no mode's 'when' holds with %u lanes at %u Hz", sensor->info.board.lanes,
			sensor->info.board.clock_hz);
	if (sensor->info.board.n_link_frequencies == 1)
		error_append(error, " and a link frequency of %" PRIu64 " Hz",
			     sensor->info.board.link_frequencies_hz[0]);
	for (size_t i = 0; i < most; i++) {
		size_t format = i / model->n_modes;
		const struct mode *mode = &model->modes[i % model->n_modes];

		if (!(mode->formats & UINT32_C(1) << format))
			continue;
		r = add_offer(sensor, &model->formats[format], mode, error);
		if (r < 0 && r != -EDOM)
			return r;
	}

	if (!sensor->info.n_modes) {
		error_append(error, "; so %s has no mode for this board", sensor->info.model);
		return -EINVAL;
	}

	for (size_t i = 0; i < sensor->info.n_modes; i++) {
		const struct selection *selection = &sensor->offers[i].selection;

		if (!selection->format->unlisted && !selection->mode->unlisted)
			return 0;
	}
	return error_in(error, -EINVAL, &sensor->offers[0].selection.mode->layer.source,
			"%s has no mode for this board that is 'listed'", sensor->info.model);
}

static double rate_of(const struct sensor *sensor, const struct sensor_mode *mode,
		      int64_t frame_length)
{
	int64_t line_length = mode->line_length;

	if (known_index(sensor, KNOWN_HBLANK) >= 0)
		line_length = mode->width + known_value(sensor, KNOWN_HBLANK);
	if (line_length <= 0 || frame_length <= 0)
		return 0;
	return (double)mode->pixel_rate_hz / ((double)line_length * (double)frame_length);
}

static void describe_rates(const struct sensor *sensor, struct sensor_mode *mode)
{
	const struct mode *spec = sensor->selection.mode;
	int vblank = known_index(sensor, KNOWN_VBLANK);

	mode->fps = mode->min_fps = mode->max_fps = rate_of(sensor, mode, mode->frame_length);
	if (vblank >= 0) {
		const struct control_state *state = &sensor->states[vblank];

		mode->frame_length = mode->height + state->def;
		mode->fps = rate_of(sensor, mode, mode->height + state->def);
		mode->min_fps = rate_of(sensor, mode, mode->height + state->max);
		mode->max_fps = rate_of(sensor, mode, mode->height + state->min);
	}

	for (size_t i = 0; i < spec->n_intervals; i++) {
		double fps = (double)spec->intervals[i].denominator / spec->intervals[i].numerator;

		if (!i)
			mode->fps = mode->min_fps = mode->max_fps = fps;
		mode->min_fps = MIN(mode->min_fps, fps);
		mode->max_fps = MAX(mode->max_fps, fps);
		mode->intervals[mode->n_intervals++] = spec->intervals[i];
	}
}

int modes_describe(struct sensor *sensor, struct sensor_mode *mode, struct error *error)
{
	const struct selection *selection = &sensor->selection;
	const struct bus_format *bus = selection->format->bus;
	bool reorders = selection->format->flips_change_order;
	bool hflip = reorders && known_index(sensor, KNOWN_HFLIP) >= 0;
	bool vflip = reorders && known_index(sensor, KNOWN_VFLIP) >= 0;
	uint64_t line_bytes = DIV_ROUND_UP((uint64_t)selection->width * bus->bits, 8);
	int64_t values[VAR_COUNT];

	for (int i = VAR_DEFAULT_LINE_LENGTH; i < VAR_COUNT; i++) {
		bool rate = i == VAR_PIXEL_RATE || i == VAR_LINK_HZ;
		int r = eval_builtin(sensor, i, rate ? PIXEL_RATE_MAX_HZ : INT32_MAX, &values[i],
				     error);

		if (r < 0)
			return r;
	}

	*mode = (struct sensor_mode){
		.format = bus->name,
		.colorspace = bus->colorspace,
		.bits = bus->bits,
		.width = selection->width,
		.height = selection->height,
		.crop = selection->crop,
		.bin_x = selection->bin_x,
		.bin_y = selection->bin_y,
		.hdr = selection->mode->hdr,
		.listed = !selection->format->unlisted && !selection->mode->unlisted,
		.embedded_lines = values[VAR_EMBEDDED_LINES],
		.embedded_bytes = values[VAR_EMBEDDED_BYTES],
		.skip_frames = values[VAR_SKIP_FRAMES],
		.crop_skip_frames = values[VAR_CROP_SKIP_FRAMES],
		.pixel_rate_hz = values[VAR_PIXEL_RATE],
		.link_frequency_hz = values[VAR_LINK_HZ],
		.line_length = values[VAR_DEFAULT_LINE_LENGTH],
		.frame_length = values[VAR_DEFAULT_FRAME_LENGTH],
	};
	if (!mode->embedded_bytes)
		mode->embedded_bytes = MIN(line_bytes * mode->embedded_lines, INT32_MAX);
	for (unsigned int i = 0; i < ARRAY_SIZE(mode->codes); i++)
		mode->codes[i] = bus_format_flip(bus, hflip && (i & 1), vflip && (i & 2));
	describe_rates(sensor, mode);
	return 0;
}
