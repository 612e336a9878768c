// SPDX-License-Identifier: GPL-2.0-only
/*
 * Takes a description through its paces on an offline sensor: every board that it serves, every
 * mode, both ends of every control. The engine's own refusals are findings, and so is any
 * difference between what a mode declares and what `observe` makes of its registers.
 */
#include <inttypes.h>

#include "base/digest.h"
#include "engine/check-private.h"

#define CHECK_MAX_BOARDS 512
#define CHECK_MAX_WORK (INT64_C(10) * REQUEST_FUEL)

void checker_report(struct checker *checker, bool warning, unsigned int kind)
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

void checker_report_in_mode(struct checker *checker, bool warning, unsigned int kind)
{
	const struct sensor *sensor = checker->sensor;

	if (sensor->info.n_modes) {
		error_append(&checker->error, " (in mode %s", sensor->mode_name);
		if (sensor->info.board.lanes)
			error_append(&checker->error, " on %u lanes", sensor->info.board.lanes);
		error_append(&checker->error, ")");
	}
	checker_report(checker, warning, kind);
}

bool checker_passes(struct checker *checker, int r)
{
	if (r < 0 && checker->sensor->fuel_given)
		checker_report_in_mode(checker, false, KIND_REFUSAL);
	return r >= 0;
}

/* A control that is grabbed gets a start of its own for each value. */
static void try_value(struct checker *checker, const struct control *control, int64_t value)
{
	bool grabbed = control->flags & V4L2_CTRL_FLAG_GRABBED;
	struct control_value wanted = { control->id, value };
	struct sensor *sensor = checker->sensor;
	int r;

	if (control_skips(control, value))
		return;
	if (grabbed)
		sensor_stop(sensor, NULL);
	r = sensor_set_controls(sensor, &wanted, 1, &checker->error);
	if (r >= 0 && grabbed)
		r = sensor_start(sensor, &checker->error);

	/* -EINVAL is a `require` in the control's steps, which is there to refuse. */
	if (r < 0 && r != -EINVAL) {
		error_append(&checker->error, ", with %s at %" PRId64, control->name, value);
		checker_passes(checker, r);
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
			checker_passes(checker, sensor_get_control(sensor, control->id, &value,
								   &checker->error));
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

	if (checker_passes(checker, sensor_power_on(sensor, error)) &&
	    checker_passes(checker, sensor_set_lp11(sensor, true, error)) &&
	    checker_passes(checker, sensor_start(sensor, error))) {
		if (sensor->info.n_modes)
			check_mode(checker);
		check_controls(checker);
		checker_passes(checker, sensor_stop(sensor, error));
		checker_passes(checker, sensor_set_lp11(sensor, false, error));
	}
	checker_passes(checker, sensor_power_off(sensor, error));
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
	return checker_passes(checker, change_commit(sensor, &change, &checker->error));
}

static void check_free(struct checker *checker)
{
	struct sensor *sensor = checker->sensor;
	const struct sensor_rect *bounds = &sensor->info.bounds;
	const struct sensor_format requests[] = {
		{ 0, bounds->width, bounds->height, *bounds },
		{ 0, bounds->width / 2, bounds->height / 2, *bounds },
		{ 0, 1, 1, *bounds },
		{ 0, 1, 1, { INT32_MAX, INT32_MAX, 1, 1 } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(requests); i++) {
		struct sensor_rect crop = requests[i].crop;
		struct selection selection;
		int r;

		request_begin(sensor);
		r = crop_fit(sensor, &crop, &checker->error);
		if (r >= 0)
			r = crop_fit_size(sensor, sensor->offers[0].selection.format, crop,
					  requests[i].width, requests[i].height, &selection,
					  &checker->error);
		if (checker_passes(checker, r) && select_afresh(checker, &selection))
			check_selection(checker);
	}
}

static void check_once(struct checker *checker)
{
	struct sensor *sensor = checker->sensor;
	struct error *error = &checker->error;

	if (!checker_passes(checker, sensor_power_on(sensor, error)))
		return;
	checker_passes(checker, sensor_identify(sensor, error));
	for (size_t i = 0; sensor->ready && i < sensor->info.description->n_memories; i++)
		checker_passes(checker, sensor_read_memory(sensor, i, NULL, error));

	for (int sync = SENSOR_SYNC_EXTERNAL; sensor->ready && sync >= 0; sync--) {
		if (sensor_set_sync(sensor, sync, NULL) < 0)
			continue;
		checker_passes(checker, sensor_start(sensor, error));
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
		checker_report(checker, false, KIND_REFUSAL);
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

static int check_boards(struct checker *checker)
{
	const struct model *model = checker->model;
	struct sensor_board board;

	for (size_t i = 0; description_board(&model->description, i, &board); i++) {
		int r = check_board(checker, &board);

		if (r < 0)
			return r;
		checker->coverage->n_boards++;
		if (checker->work >= CHECK_MAX_WORK || i == CHECK_MAX_BOARDS) {
			error_format_at(&checker->error, model->description.file, 1,
					"too many links, modes and steps to check them all");
			checker_report(checker, true, KIND_TOO_LARGE);
			return 0;
		}
	}

	for (size_t i = 0; i < model->n_modes && !checker->n_errors && !model->probed; i++) {
		const struct plan_source *place = &model->modes[i].layer.source;

		if (checker->offered & UINT64_C(1) << i)
			continue;
		error_format_at(&checker->error, place->file, place->line,
				"no link offers this mode; see its 'when' and its link frequency");
		checker_report(checker, true, KIND_REFUSAL);
	}
	return 0;
}

static void list_add(const char **list, const char *name)
{
	size_t count = 0;

	while (list[count] && !streq(list[count], name))
		count++;
	assert(count + 1 < CHECK_MAX_ITEMS);
	list[count] = name;
}

static void sum_up(const struct checker *checker, struct check_coverage *coverage)
{
	uint32_t declared = checker->compared | checker->skipped;
	const struct model *model = checker->model;

	coverage->n_modes = __builtin_popcountll(checker->offered);
	if (!coverage->n_modes)
		return;

	for (int i = 0; i < OBSERVED_COUNT; i++) {
		if (checker->skipped & 1U << i)
			list_add(coverage->unobserved, observed_names[i]);
		else if (checker->compared & 1U << i)
			list_add(coverage->observed, observed_names[i]);
	}

	if (declared & 1U << OBSERVED_LINE_LENGTH)
		list_add(checker->line_unlimited ? coverage->unlimited : coverage->limited,
			 "line_length");
	if (declared & 1U << OBSERVED_FRAME_LENGTH)
		list_add(checker->frame_unlimited ? coverage->unlimited : coverage->limited,
			 "frame_length");
	for (size_t i = 0; i < model->n_limits; i++)
		list_add(coverage->limited, model->limits[i].symbol->name);
}

int description_check(const struct description *description, check_reporter reporter,
		      void *userdata, struct check_coverage *coverage)
{
	struct checker checker = { description->private, reporter, userdata, .coverage = coverage };
	int r;

	*coverage = (struct check_coverage){};
	r = check_boards(&checker);
	if (r < 0)
		return r;
	sum_up(&checker, coverage);
	return checker.n_errors;
}
