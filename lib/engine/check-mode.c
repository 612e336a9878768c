// SPDX-License-Identifier: GPL-2.0-only
/* Compares what a mode declares with its registers, the chip's limits and the link's bandwidth. */
#include <inttypes.h>

#include "engine/check-private.h"

uint64_t link_capacity_bps(const struct sensor_board *board, const struct sensor_mode *mode)
{
	uint64_t symbols = 2 * mode->link_frequency_hz * board->lanes;

	if (board->bus == SENSOR_BUS_CPHY)
		return symbols * 16 / 7;
	return board->bus == SENSOR_BUS_DPHY ? symbols : 0;
}

uint64_t link_load_bps(const struct sensor_mode *mode)
{
	if (!mode->line_length)
		return 0;
	return mode->pixel_rate_hz * mode->width * mode->bits / mode->line_length;
}

static const struct plan_source *declaration(const struct sensor *sensor, enum observed what)
{
	const struct mode *mode = sensor->selection.mode;
	const struct expr *const exprs[OBSERVED_COUNT] = {
		[OBSERVED_WIDTH] = mode->size[0],
		[OBSERVED_HEIGHT] = mode->size[1],
		[OBSERVED_CROP_LEFT] = mode->crop[0],
		[OBSERVED_CROP_TOP] = mode->crop[1],
		[OBSERVED_CROP_WIDTH] = mode->crop[2],
		[OBSERVED_CROP_HEIGHT] = mode->crop[3],
		[OBSERVED_BIN_X] = mode->binning[0],
		[OBSERVED_BIN_Y] = mode->binning[1],
		[OBSERVED_LINE_LENGTH] = sensor->slots[VAR_DEFAULT_LINE_LENGTH].expr,
		[OBSERVED_FRAME_LENGTH] = sensor->slots[VAR_DEFAULT_FRAME_LENGTH].expr,
		[OBSERVED_PIXEL_RATE] = sensor->slots[VAR_PIXEL_RATE].expr,
		[OBSERVED_LINK_FREQUENCY] = sensor->slots[VAR_LINK_HZ].expr,
	};

	if (exprs[what])
		return &exprs[what]->source;
	if (what == OBSERVED_BITS)
		return &sensor->selection.format->layer.source;
	if ((what == OBSERVED_LANES || what == OBSERVED_LINK_FREQUENCY) && sensor->link)
		return &sensor->link->layer.source;
	if (what == OBSERVED_STREAMING || what >= OBSERVED_EXPOSURE)
		return &sensor->model->observe[what]->source;
	return &mode->layer.source;
}

/* Datasheets round their frequencies. */
static bool is_about(int64_t a, int64_t b)
{
	return b >= 0 && b < INT64_MAX / 4 && llabs(a - b) <= b / 1000;
}

static void compare(struct checker *checker, enum observed what)
{
	bool clock = what == OBSERVED_PIXEL_RATE || what == OBSERVED_LINK_FREQUENCY;
	struct sensor *sensor = checker->sensor;
	int64_t declared = observe_declared(sensor, what);
	struct error *error = &checker->error;
	const struct plan_source *place;
	struct reading written;
	int r;

	r = observe_written(sensor, what, &written, error);
	if (r == -ENODATA && observe_is_declared(sensor, what))
		checker->skipped |= 1U << what;
	if (r == -ENODATA || !checker_passes(checker, r))
		return;

	/* A figure that the description does not give is no contradiction. */
	if (observe_is_declared(sensor, what))
		checker->compared |= 1U << what;
	else if (what < OBSERVED_EXPOSURE)
		return;
	if (declared == written.value || (clock && is_about(declared, written.value)))
		return;

	place = declaration(sensor, what);
	if (what == OBSERVED_LINK_FREQUENCY && is_about(declared / 2, written.value))
		error_format_at(error, place->file, place->line,
				"the link frequency of %" PRId64 " Hz is twice the %" PRId64
				" Hz that the PLL gives; it must be half of a lane's bit rate",
				declared, written.value);
	else
		error_format_at(error, place->file, place->line,
				"%s is declared as %" PRId64 ", but the registers give %" PRId64,
				observed_names[what], declared, written.value);
	if (written.source)
		error_append(error, ", as written at %s:%u", written.source->file,
			     written.source->line);
	checker_report_in_mode(checker, false, KIND_OBSERVED + what);
}

static void check_bandwidth(struct checker *checker)
{
	const struct sensor *sensor = checker->sensor;
	const struct sensor_board *board = &sensor->info.board;
	const struct sensor_mode *mode = &sensor->status.mode;
	const struct plan_source *place = &sensor->selection.mode->layer.source;
	double frame_bits = (double)mode->width * mode->height * mode->bits;
	uint64_t capacity = link_capacity_bps(board, mode);
	uint64_t load = link_load_bps(mode);
	unsigned int kind = KIND_BANDWIDTH + board->lanes;
	bool buffered = sensor->selection.mode->buffered;

	if (board->bus > SENSOR_BUS_CPHY || mode->colorspace == V4L2_COLORSPACE_JPEG)
		return;
	if (!capacity || !load) {
		checker->coverage->bandwidth_unknown = true;
		return;
	}

	checker->coverage->bandwidth_checked = true;
	if (buffered)
		load = (uint64_t)round_saturated(mode->max_fps * frame_bits);
	if (load <= capacity)
		return;

	error_format_at(&checker->error, place->file, place->line,
			"the %s need %" PRIu64 " bit/s, but %u lanes at %" PRIu64
			" Hz carry %" PRIu64,
			buffered ? "frames" : "lines", load, board->lanes, mode->link_frequency_hz,
			capacity);
	if (sensor->link)
		kind += 16 * (sensor->link - checker->model->links);

	/* A chip that buffers its lines can manage while the whole frames fit. */
	checker_report_in_mode(checker, !buffered && mode->fps * frame_bits <= (double)capacity,
			       kind);
}

static void check_crop(struct checker *checker)
{
	const struct selection *selection = &checker->sensor->selection;
	const struct plan_source *place = &selection->mode->layer.source;
	const struct sensor_rect *crop = &selection->crop;

	if (!crop->width || (crop->width >= (uint64_t)selection->width * selection->bin_x &&
			     crop->height >= (uint64_t)selection->height * selection->bin_y))
		return;

	error_format_at(&checker->error, place->file, place->line,
			"a crop of %ux%u is too small for %ux%u pixels, binned by %ux%u",
			crop->width, crop->height, selection->width, selection->height,
			selection->bin_x, selection->bin_y);
	checker_report_in_mode(checker, false, KIND_CROP);
}

/* The engine would move such a length into the control's range, and say nothing. */
static void check_length(struct checker *checker, enum known_control blanking, enum observed what)
{
	struct sensor *sensor = checker->sensor;
	const struct plan_source *place = declaration(sensor, what);
	enum builtin variable = VAR_DEFAULT_FRAME_LENGTH;
	int64_t length = 0, size = sensor->selection.height;
	int index = known_index(sensor, blanking);
	const struct control_state *state;

	if (blanking == KNOWN_HBLANK) {
		variable = VAR_DEFAULT_LINE_LENGTH;
		size = sensor->selection.width;
	}
	if (index < 0 || eval_builtin(sensor, variable, INT32_MAX, &length, NULL) < 0 || !length)
		return;

	state = &sensor->states[index];
	if (length >= size + state->min && length <= size + state->max)
		return;
	error_format_at(&checker->error, place->file, place->line,
			"%s is %" PRId64 ", but %s allows only %" PRId64 " to %" PRId64,
			observed_names[what], length, checker->model->controls[index].fixed.name,
			size + state->min, size + state->max);
	checker_report_in_mode(checker, false, KIND_BLANKING + blanking);
}

static void check_limit(struct checker *checker, size_t index)
{
	const struct limit *limit = &checker->model->limits[index];
	const struct plan_source *stated = &limit->range[0]->source;
	struct sensor *sensor = checker->sensor;
	const struct plan_source *place = &sensor->selection.mode->layer.source;
	struct error *error = &checker->error;
	int64_t value = 0, lowest = 0, highest = 0;

	if (!checker_passes(checker, eval_symbol(sensor, limit->symbol, &value, error)) ||
	    !checker_passes(checker, eval(sensor, limit->range[0], &lowest, error)) ||
	    !checker_passes(checker, eval(sensor, limit->range[1], &highest, error)))
		return;
	if (value >= lowest && value <= highest)
		return;

	error_format_at(error, place->file, place->line,
			"%s is %" PRId64 ", but the chip takes only %" PRId64 " to %" PRId64
			", as stated at %s:%u",
			limit->symbol->name, value, lowest, highest, stated->file, stated->line);
	checker_report_in_mode(checker, false, KIND_LIMIT + index);
}

static bool has_limit(const struct model *model, enum builtin variable)
{
	for (size_t i = 0; i < model->n_limits; i++)
		if (model->limits[i].symbol->id == variable)
			return true;
	return false;
}

static bool term_uses(const struct term *term, enum builtin variable)
{
	if (term->kind == TERM_VARIABLE)
		return term->symbol->id == variable;
	for (size_t i = 0; i < ARRAY_SIZE(term->args) && term->args[i]; i++)
		if (term_uses(term->args[i], variable))
			return true;
	return false;
}

/* A least blanking that follows the mode's own default length says nothing of the chip. */
static bool blanking_has_floor(const struct sensor *sensor, enum known_control blanking)
{
	int index = known_index(sensor, blanking);
	const struct expr *min;

	if (index < 0)
		return false;
	min = sensor->model->controls[index].min;
	return min && !term_uses(min->root, VAR_DEFAULT_LINE_LENGTH) &&
	       !term_uses(min->root, VAR_DEFAULT_FRAME_LENGTH);
}

void check_mode(struct checker *checker)
{
	const struct sensor_mode *mode = &checker->sensor->status.mode;
	const struct model *model = checker->model;

	for (int i = 0; i < OBSERVED_COUNT; i++)
		compare(checker, i);
	check_crop(checker);
	check_length(checker, KNOWN_HBLANK, OBSERVED_LINE_LENGTH);
	check_length(checker, KNOWN_VBLANK, OBSERVED_FRAME_LENGTH);
	for (size_t i = 0; i < model->n_limits; i++)
		check_limit(checker, i);
	check_bandwidth(checker);

	if (mode->line_length && !has_limit(model, VAR_LINE_LENGTH))
		checker->line_unlimited |= !blanking_has_floor(checker->sensor, KNOWN_HBLANK);
	if (mode->frame_length && !has_limit(model, VAR_FRAME_LENGTH))
		checker->frame_unlimited |= !blanking_has_floor(checker->sensor, KNOWN_VBLANK);
}
