// SPDX-License-Identifier: GPL-2.0-only
/*
 * Takes a description through its paces on an offline sensor: every board that it serves, every
 * mode, both ends of every control. The engine's own refusals are findings, and so is any
 * difference between what a mode declares and what `observe` makes of its registers.
 */
#include <inttypes.h>

#include "base/digest.h"
#include "engine/check.h"
#include "engine/instance.h"

#define CHECK_MAX_BOARDS 256
#define CHECK_MAX_FINDINGS 100
#define CHECK_MAX_WORK (INT64_C(10) * REQUEST_FUEL)

struct checker {
	const struct model *model;
	check_reporter report;
	void *userdata;
	struct sensor *sensor;
	uint64_t seen[CHECK_MAX_FINDINGS];
	size_t n_seen;
	int n_errors;
	int64_t work;
	uint64_t offered; /* a bit for each of the description's modes */
	struct error error;
};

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

/* Reports checker->error, unless its line has had a finding of this @kind. */
static void report(struct checker *checker, bool warning, unsigned int kind)
{
	const struct error *finding = &checker->error;
	uint64_t place = digest_u64(name_hash(finding->text, finding->file_length), finding->line);
	uint64_t key = digest_u64(place, kind);

	for (size_t i = 0; i < checker->n_seen; i++)
		if (checker->seen[i] == key)
			return;
	if (checker->n_seen == CHECK_MAX_FINDINGS)
		return;

	checker->seen[checker->n_seen++] = key;
	checker->n_errors += !warning;
	if (checker->report)
		checker->report(checker->userdata, warning, finding);
}

static void report_in_mode(struct checker *checker, bool warning, unsigned int kind)
{
	const struct sensor *sensor = checker->sensor;

	if (sensor->info.n_modes) {
		error_append(&checker->error, " (in mode %s", sensor->mode_name);
		if (sensor->info.board.lanes)
			error_append(&checker->error, " on %u lanes", sensor->info.board.lanes);
		error_append(&checker->error, ")");
	}
	report(checker, warning, kind);
}

static bool passes(struct checker *checker, int r)
{
	if (r < 0 && checker->sensor->fuel_given)
		report_in_mode(checker, false, 0);
	return r >= 0;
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
	struct sighting written;
	int r;

	r = observe_written(sensor, what, &written, error);
	if (r == -ENODATA || !passes(checker, r) || declared == written.value)
		return;
	/* A figure that the description does not give is no contradiction. */
	if (!declared && what < OBSERVED_EXPOSURE &&
	    (!sensor->selection.crop.width ||
	     (what != OBSERVED_CROP_LEFT && what != OBSERVED_CROP_TOP)))
		return;
	if (clock && is_about(declared, written.value))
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
				observed_name(what), declared, written.value);
	if (written.source)
		error_append(error, ", as written at %s:%u", written.source->file,
			     written.source->line);
	report_in_mode(checker, false, 1 + what);
}

static void check_bandwidth(struct checker *checker)
{
	const struct sensor *sensor = checker->sensor;
	const struct sensor_mode *mode = &sensor->status.mode;
	const struct plan_source *place = &sensor->selection.mode->layer.source;
	uint64_t capacity = link_capacity_bps(&sensor->info.board, mode);
	uint64_t load = link_load_bps(mode);
	double average = mode->fps * mode->width * mode->height * mode->bits;

	if (!capacity || load <= capacity || mode->colorspace == V4L2_COLORSPACE_JPEG)
		return;

	/* A sensor with a frame's worth of buffer could manage that, so it is only a doubt. */
	error_format_at(&checker->error, place->file, place->line,
			"the lines need %" PRIu64 " bit/s, but %u lanes at %" PRIu64
			" Hz carry %" PRIu64,
			load, sensor->info.board.lanes, mode->link_frequency_hz, capacity);
	report_in_mode(checker, average <= (double)capacity, 1 + OBSERVED_COUNT);
}

/* A control that is grabbed gets a start of its own for each value. */
static void try_value(struct checker *checker, const struct control *control, int64_t value)
{
	bool grabbed = control->flags & V4L2_CTRL_FLAG_GRABBED;
	struct control_value wish = { control->id, value };
	struct sensor *sensor = checker->sensor;
	int r;

	if (grabbed)
		sensor_stop(sensor, NULL);
	r = sensor_set_controls(sensor, &wish, 1, &checker->error);
	if (r >= 0 && grabbed)
		r = sensor_start(sensor, &checker->error);

	/* -EINVAL is a `require` in the control's steps, which is there to refuse. */
	if (r < 0 && r != -EINVAL) {
		error_append(&checker->error, ", with %s at %" PRId64, control->name, value);
		passes(checker, r);
	}
}

/* The blanking stays at its highest for the others, whose limits grow with it. */
static void check_controls(struct checker *checker)
{
	struct sensor *sensor = checker->sensor;
	const struct control *vblank = sensor_control(sensor, V4L2_CID_VBLANK);

	if (vblank && !(vblank->flags & V4L2_CTRL_FLAG_READ_ONLY))
		try_value(checker, vblank, vblank->max);

	for (size_t i = 0; i < sensor->info.n_controls; i++) {
		const struct control *control = &sensor->controls[i];
		int64_t value = control->value;

		if (control->flags & V4L2_CTRL_FLAG_VOLATILE)
			passes(checker,
			       sensor_get_control(sensor, control->id, &value, &checker->error));
		if ((control->flags & V4L2_CTRL_FLAG_READ_ONLY) ||
		    control->id == V4L2_CID_WIDE_DYNAMIC_RANGE)
			continue;

		try_value(checker, control, control->min);
		for (int64_t item = control->min + 1; control->n_menu && item < control->max;
		     item++)
			try_value(checker, control, item);
		try_value(checker, control, control->max);
		try_value(checker, control, value);
	}
}

static void check_selection(struct checker *checker)
{
	struct sensor *sensor = checker->sensor;
	struct error *error = &checker->error;

	if (passes(checker, sensor_power_on(sensor, error)) &&
	    passes(checker, sensor_set_lp11(sensor, true, error)) &&
	    passes(checker, sensor_start(sensor, error))) {
		for (int i = 0; sensor->info.n_modes && i < OBSERVED_COUNT; i++)
			compare(checker, i);
		if (sensor->info.n_modes)
			check_bandwidth(checker);
		check_controls(checker);
		passes(checker, sensor_stop(sensor, error));
		passes(checker, sensor_set_lp11(sensor, false, error));
	}
	passes(checker, sensor_power_off(sensor, error));
}

/* Each mode starts from the defaults, whatever the one before has left. */
static bool select_afresh(struct checker *checker, const struct selection *selection)
{
	struct sensor *sensor = checker->sensor;
	struct change change;

	request_begin(sensor);
	change_begin(sensor, &change);
	change.reset = DEP_CONTROLS;
	change_select(sensor, &change, selection);
	return passes(checker, change_commit(sensor, &change, &checker->error));
}

static void check_free(struct checker *checker)
{
	struct sensor *sensor = checker->sensor;
	const struct sensor_rect *bounds = &sensor->info.bounds;
	const struct sensor_format wishes[] = {
		{ 0, bounds->width, bounds->height, *bounds },
		{ 0, bounds->width / 2, bounds->height / 2, *bounds },
		{ 0, 1, 1, *bounds },
		{ 0, 1, 1, { INT32_MAX, INT32_MAX, 1, 1 } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(wishes); i++) {
		struct sensor_rect crop = wishes[i].crop;
		struct selection selection;
		int r;

		request_begin(sensor);
		r = free_fit_crop(sensor, &crop, &checker->error);
		if (r >= 0)
			r = free_fit_size(sensor, sensor->offers[0].selection.format, crop,
					  wishes[i].width, wishes[i].height, &selection,
					  &checker->error);
		if (passes(checker, r) && select_afresh(checker, &selection))
			check_selection(checker);
	}
}

static void check_once(struct checker *checker)
{
	struct sensor *sensor = checker->sensor;
	struct error *error = &checker->error;

	if (!passes(checker, sensor_power_on(sensor, error)))
		return;
	passes(checker, sensor_identify(sensor, error));
	for (size_t i = 0; sensor->ready && i < sensor->info.description->n_memories; i++)
		passes(checker, sensor_read_memory(sensor, i, NULL, error));

	for (int sync = SENSOR_SYNC_EXTERNAL; sensor->ready && sync >= 0; sync--) {
		if (sensor_set_sync(sensor, sync, NULL) < 0)
			continue;
		passes(checker, sensor_start(sensor, error));
		sensor_stop(sensor, NULL);
	}
	sensor_power_off(sensor, NULL);
}

static int check_board(struct checker *checker, const struct sensor_board *board)
{
	_cleanup_(sensor_freep) struct sensor *sensor = NULL;
	int r;

	r = sensor_new(&checker->model->description, board, NULL, NULL, &sensor, &checker->error);
	if (r == -ENOMEM)
		return r;
	if (r < 0) {
		/* It may have used all that a request can. */
		checker->work += r == -E2BIG ? REQUEST_FUEL : 0;
		report(checker, false, 0);
		return 0;
	}

	checker->sensor = sensor;
	sensor->max_work = CHECK_MAX_WORK - checker->work;
	check_once(checker);
	if (sensor->ready && !sensor->info.n_modes)
		check_selection(checker);

	for (size_t i = 0; i < sensor->info.n_modes; i++) {
		struct selection selection = sensor->offers[i].selection;

		checker->offered |= UINT64_C(1) << (selection.mode - checker->model->modes);
		do {
			if (select_afresh(checker, &selection))
				check_selection(checker);
		} while (++selection.interval < selection.mode->n_intervals);
	}
	if (sensor->ready && sensor->info.free_geometry)
		check_free(checker);

	checker->work += sensor->work;
	checker->sensor = NULL;
	return 0;
}

int description_check(const struct description *description, check_reporter reporter,
		      void *userdata)
{
	struct checker checker = { description->private, reporter, userdata };
	const struct model *model = checker.model;
	struct sensor_board board;

	for (size_t i = 0; description_board(description, i, &board); i++) {
		int r = check_board(&checker, &board);

		if (r < 0)
			return r;
		if (checker.work >= CHECK_MAX_WORK || i == CHECK_MAX_BOARDS) {
			error_format_at(&checker.error, description->file, 1,
					"too many links, modes and steps to check them all");
			report(&checker, true, OBSERVED_COUNT + 2);
			return checker.n_errors;
		}
	}

	for (size_t i = 0; i < model->n_modes && !checker.n_errors && !model->probed; i++) {
		const struct plan_source *place = &model->modes[i].layer.source;

		if (checker.offered & UINT64_C(1) << i)
			continue;
		error_format_at(&checker.error, place->file, place->line,
				"no link offers this mode; see its 'when' and its link frequency");
		report(&checker, true, 0);
	}
	return checker.n_errors;
}
