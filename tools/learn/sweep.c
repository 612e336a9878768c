// SPDX-License-Identifier: GPL-2.0-only
/* Which calls a driver is given, and in which order. */
#include "learn/sweep.h"

#include "cli/progress.h"
#include "learn/bus.h"

/* Up to this many values are all tried, so that a lookup can stand where no formula fits. */
#define WHOLE_RANGE_GAIN 2048
#define WHOLE_RANGE 256
#define WHOLE_RANGE_LATER DESCRIPTION_MAX_MENU /* in the modes after the first */
#define SAMPLES 16
#define STARTS_MIN 4 /* a delay is the shortest of its repeats */
#define CHECKS_MIN 4
#define CHECK_SETS 24
#define AUTOMATIC_VALUES_MAX 4
#define CROPS 8 /* for each binning */
#define CROP_SIDE_MIN 64
#define BINNED_CROP_STEP 16 /* a driver may bin only where the size divides exactly */

struct tour_mode {
	struct v4l2_mbus_framefmt format;
	struct v4l2_fract interval; /* 0/0 leaves it to the driver */
};

struct tour {
	struct driver *driver;
	struct journal *journal;
	struct tour_mode modes[DESCRIPTION_MAX_MODES];
	size_t n_modes;
	int hflip, vflip, vblank, exposure; /* indices, or -1 */
};

static const struct seen_value *present(const struct tour *tour, size_t control)
{
	return &driver_state(tour->driver)->values[control];
}

static bool is_settable(const struct tour *tour, int control)
{
	const uint32_t fixed =
		V4L2_CTRL_FLAG_READ_ONLY | V4L2_CTRL_FLAG_INACTIVE | V4L2_CTRL_FLAG_GRABBED;
	const struct seen_control *known = &tour->journal->controls[MAX(control, 0)];

	return control >= 0 && !(present(tour, control)->flags & fixed) &&
	       known->type != V4L2_CTRL_TYPE_INTEGER64 && known->id != V4L2_CID_LINK_FREQ &&
	       present(tour, control)->min < present(tour, control)->max;
}

/* Every other value is near the low end, where a register's low bits show. */
static int64_t draw(const struct seen_value *range)
{
	uint64_t count = seen_value_count(range);

	if (random() % 2) {
		uint64_t fewer = count >> random() % 12;

		count = MAX(fewer, MIN(count, 8));
	}
	return range->min + (int64_t)((uint64_t)random() % count) * range->step;
}

static bool is_flip(const struct tour *tour, int control)
{
	return control == tour->hflip || control == tour->vflip;
}

/* All but the flips. The blanking comes first, since other ranges follow it. */
static void set_all(struct tour *tour, bool at_random)
{
	for (int i = -1; i < (int)tour->journal->n_controls; i++) {
		int control = i < 0 ? tour->vblank : i;

		if (i != tour->vblank && !is_flip(tour, control) && is_settable(tour, control))
			driver_set(tour->driver, control,
				   at_random ? draw(present(tour, control)) :
					       present(tour, control)->def);
	}
}

static void start_and_stop(struct tour *tour)
{
	if (driver_start(tour->driver))
		driver_stop(tour->driver);
}

static uint64_t whole_range(const struct tour *tour, size_t control)
{
	uint32_t id = tour->journal->controls[control].id;

	if (tour->driver->mode > 0)
		return WHOLE_RANGE_LATER;
	return id == V4L2_CID_ANALOGUE_GAIN || id == V4L2_CID_GAIN ? WHOLE_RANGE_GAIN : WHOLE_RANGE;
}

/* With @restart, each value gets a start of its own. */
static void sweep_control(struct tour *tour, size_t control, bool restart)
{
	struct seen_value range = *present(tour, control);
	uint64_t count = seen_value_count(&range);
	bool is_whole = count <= (restart ? SAMPLES : whole_range(tour, control));

	for (uint64_t i = 0; i < (is_whole ? count : SAMPLES); i++) {
		if (is_whole || i == 0)
			driver_set(tour->driver, control, range.min + (int64_t)i * range.step);
		else
			driver_set(tour->driver, control, i == 1 ? range.max : draw(&range));
		if (restart)
			start_and_stop(tour);
	}
	driver_set(tour->driver, control, range.value);
}

/* A menu's item may change only some bits, and leave the others as the last item had them. */
static void sweep_pairs(struct tour *tour, size_t control)
{
	struct seen_value range = *present(tour, control);

	if (tour->driver->mode > 0 || seen_value_count(&range) > DESCRIPTION_MAX_MENU)
		return;
	for (int64_t from = range.min; from <= range.max; from += range.step) {
		for (int64_t to = range.min; to < from; to += range.step) {
			driver_set(tour->driver, control, from);
			driver_set(tour->driver, control, to);
			driver_set(tour->driver, control, from);
		}
	}
	driver_set(tour->driver, control, range.value);
}

/* An exposure register may count from the end of the frame, and needs a long one to fill up. */
static void sweep_exposure_in_other_frames(struct tour *tour)
{
	struct seen_value blanking;

	if (!is_settable(tour, tour->vblank) || !is_settable(tour, tour->exposure))
		return;
	blanking = *present(tour, tour->vblank);
	driver_set(tour->driver, tour->vblank, blanking.max);
	sweep_control(tour, tour->exposure, false);
	driver_set(tour->driver, tour->vblank, draw(&blanking));
	sweep_control(tour, tour->exposure, false);
}

static void set_flips(struct tour *tour, unsigned int combination)
{
	const int flips[] = { tour->hflip, tour->vflip };

	for (size_t i = 0; i < ARRAY_SIZE(flips); i++)
		if (is_settable(tour, flips[i]))
			driver_set(tour->driver, flips[i],
				   present(tour, flips[i])->def ^ (combination >> i & 1));
}

/* Some drivers show a flip's Bayer order only once the format is set again. */
static void choose_mode(struct tour *tour, unsigned int flips)
{
	const struct tour_mode *mode = &tour->modes[tour->driver->mode];

	set_flips(tour, flips);
	driver_set_format(tour->driver, &mode->format);
	if (mode->interval.numerator)
		driver_set_interval(tour->driver, mode->interval);
}

static void start_with_each_flip(struct tour *tour)
{
	for (unsigned int combination = 0; combination < STARTS_MIN; combination++) {
		choose_mode(tour, combination);
		set_all(tour, false);
		start_and_stop(tour);
	}
}

/* Where makers keep the id: MIPI's old and new place, and those of three large families. */
static void peek_at_id(struct tour *tour)
{
	static const uint16_t wide[] = { 0x0000, 0x0016, 0x300a, 0x300b, 0x03f0, 0x0f16, 0x0716 };
	static const uint16_t narrow[] = { 0x00, 0x02, 0x0a, 0xf0 };

	if (bus_guess_address_bytes(tour->journal) == 2)
		driver_peek(tour->driver, 2, wide, ARRAY_SIZE(wide));
	else
		driver_peek(tour->driver, 1, narrow, ARRAY_SIZE(narrow));
}

/* Sweeps those of @controls that can be set. Returns those that the stream let change. */
static uint64_t sweep_in_stream(struct tour *tour, uint64_t controls)
{
	uint64_t done = 0;

	for (size_t i = 0; i < tour->journal->n_controls; i++) {
		if (!(controls >> i & 1) || !is_settable(tour, (int)i))
			continue;
		sweep_control(tour, i, false);
		sweep_pairs(tour, i);

		/* Not every driver grabs a control that it refuses to change during a stream. */
		if (!driver_state(tour->driver)->refused)
			done |= UINT64_C(1) << i;
	}
	sweep_exposure_in_other_frames(tour);
	return done;
}

static uint64_t inactive_controls(const struct tour *tour)
{
	uint64_t inactive = 0;

	for (size_t i = 0; i < tour->journal->n_controls; i++)
		if (present(tour, i)->flags & V4L2_CTRL_FLAG_INACTIVE)
			inactive |= UINT64_C(1) << i;
	return inactive;
}

/* Leaves @control at a value that makes others active, if it has one. Returns those others. */
static uint64_t switch_to_manual(struct tour *tour, size_t control)
{
	struct seen_value range = *present(tour, control);
	uint64_t inactive = inactive_controls(tour);

	if (!inactive || !is_settable(tour, (int)control) || is_flip(tour, (int)control) ||
	    seen_value_count(&range) > AUTOMATIC_VALUES_MAX)
		return 0;
	for (int64_t value = range.min; value <= range.max; value += range.step) {
		driver_set(tour->driver, control, value);
		if (inactive & ~inactive_controls(tour))
			return inactive & ~inactive_controls(tour);
	}
	driver_set(tour->driver, control, range.value);
	return 0;
}

static void sweep_manual_controls(struct tour *tour)
{
	for (size_t i = 0; i < tour->journal->n_controls; i++) {
		int64_t automatic = present(tour, i)->value;
		uint64_t manual = switch_to_manual(tour, i);

		if (!manual)
			continue;
		sweep_in_stream(tour, manual);
		for (size_t j = 0; j < tour->journal->n_controls; j++)
			if (manual >> j & 1)
				driver_set(tour->driver, j, present(tour, j)->def);
		driver_set(tour->driver, i, automatic);
	}
}

/* In a stream, a short control may leave bits of its last value behind. A start shows it clean. */
static bool needs_starts(const struct tour *tour, int control, uint64_t done)
{
	if (is_flip(tour, control) || !is_settable(tour, control))
		return false;
	return !(done >> control & 1) ||
	       (tour->driver->mode == 0 && seen_value_count(present(tour, control)) <= SAMPLES);
}

static void sweep_mode(struct tour *tour)
{
	struct driver *driver = tour->driver;
	uint64_t done;

	set_all(tour, false);
	start_and_stop(tour);
	if (!driver_start(driver))
		return;
	if (driver->mode == 0)
		peek_at_id(tour);
	done = sweep_in_stream(tour, UINT64_MAX);
	sweep_manual_controls(tour);
	driver_stop(driver);

	set_all(tour, false);
	for (int i = 0; i < (int)tour->journal->n_controls; i++)
		if (needs_starts(tour, i, done))
			sweep_control(tour, i, true);
	start_with_each_flip(tour);
}

static void add_mode(struct tour *tour, const struct v4l2_mbus_framefmt *listed)
{
	struct v4l2_mbus_framefmt format = *listed;

	/* What a driver lists is not always what it gives. */
	if (subdev_set_format(tour->driver->fd, V4L2_SUBDEV_FORMAT_TRY, tour->driver->pad,
			      &format) < 0)
		format = *listed;
	for (size_t i = 0; i < tour->n_modes; i++)
		if (format_equal(&tour->modes[i].format, &format))
			return;
	if (tour->n_modes < ARRAY_SIZE(tour->modes))
		tour->modes[tour->n_modes++].format = format;
	else
		journal_todo(tour->journal, "modes: those after the first %zu are left out",
			     tour->n_modes);
}

static void list_modes(struct tour *tour)
{
	struct v4l2_mbus_framefmt listed[4 * DESCRIPTION_MAX_MODES];
	struct v4l2_mbus_framefmt first = driver_state(tour->driver)->format;
	size_t count = subdev_list_formats(tour->driver->fd, tour->driver->pad, listed,
					   ARRAY_SIZE(listed));

	for (size_t i = 0; i < count; i++)
		add_mode(tour, &listed[i]);
	add_mode(tour, &first);
	if (!count)
		journal_todo(tour->journal,
			     "modes: the driver lists no sizes, so this is its present one");
}

/* A format that has several frame rates gets a further mode for each but its present one. */
static void add_other_rates(struct tour *tour)
{
	const struct record *state = driver_state(tour->driver);
	struct tour_mode *mode = &tour->modes[tour->driver->mode];

	if (state->call != CALL_FORMAT || state->n_intervals < 2 || !state->interval.numerator)
		return;
	mode->interval = state->interval;
	for (size_t i = 0; i < state->n_intervals; i++)
		if (!interval_equal(state->intervals[i], state->interval) &&
		    tour->n_modes < ARRAY_SIZE(tour->modes))
			tour->modes[tour->n_modes++] =
				(struct tour_mode){ mode->format, state->intervals[i] };
}

static void watch_mode(struct tour *tour, size_t number)
{
	tour->driver->mode = number;
	choose_mode(tour, 0);
	if (!tour->driver->is_cropped)
		add_other_rates(tour);
	sweep_mode(tour);
	/* The next change of mode then shows which controls outlast it. */
	set_all(tour, true);
}

static void check_mode(struct tour *tour)
{
	size_t n_controls = tour->journal->n_controls;

	set_all(tour, true);
	if (!driver_start(tour->driver))
		return;
	for (int i = 0; i < CHECK_SETS && n_controls; i++) {
		int control = (int)((size_t)random() % n_controls);

		/* Even where a driver lets it, a flip in a stream would change the format. */
		if (!is_flip(tour, control) && is_settable(tour, control))
			driver_set(tour->driver, control, draw(present(tour, control)));
	}
	driver_stop(tour->driver);
}

static struct v4l2_rect draw_crop(const struct v4l2_rect *bounds, uint32_t step)
{
	struct v4l2_rect crop;

	crop.width = bounds->width / 4 + (uint32_t)random() % (bounds->width * 3 / 4);
	crop.height = bounds->height / 4 + (uint32_t)random() % (bounds->height * 3 / 4);
	crop.width -= crop.width % step;
	crop.height -= crop.height % step;
	crop.left = bounds->left + (int32_t)((uint32_t)random() % (bounds->width - crop.width));
	crop.top = bounds->top + (int32_t)((uint32_t)random() % (bounds->height - crop.height));
	return crop;
}

/* Sets a random crop, and makes the mode with this number its size. */
static void choose_crop(struct tour *tour, size_t number, unsigned int binning)
{
	struct v4l2_mbus_framefmt format = tour->modes[0].format;

	driver_set_crop(tour->driver,
			draw_crop(&tour->journal->bounds, binning > 1 ? BINNED_CROP_STEP : 1));
	format.width = driver_state(tour->driver)->crop.width / binning;
	format.height = driver_state(tour->driver)->crop.height / binning;
	tour->modes[number] = (struct tour_mode){ format };
}

/* Some drivers take any crop, and ignore it. The small one also shows how small a crop can be. */
static bool takes_crops(struct tour *tour)
{
	const struct v4l2_rect *bounds = &tour->journal->bounds;
	uint32_t width = driver_state(tour->driver)->crop.width;

	if (bounds->width < CROP_SIDE_MIN || bounds->height < CROP_SIDE_MIN)
		return false;
	driver_set_crop(tour->driver, (struct v4l2_rect){ bounds->left, bounds->top, CROP_SIDE_MIN,
							  CROP_SIDE_MIN });
	return driver_state(tour->driver)->crop.width < width;
}

/* Each crop is watched as a mode. They come last, as a driver's own modes may follow its crop. */
static void sweep_crops(struct tour *tour)
{
	struct driver *driver = tour->driver;
	const size_t count = (size_t)BINNING_MAX * CROPS;

	driver->is_check = false;
	driver->is_cropped = true;
	if (!takes_crops(tour))
		return;
	if (tour->n_modes + count > ARRAY_SIZE(tour->modes)) {
		journal_todo(tour->journal, "free: there are too many modes to watch crops too");
		return;
	}
	for (size_t i = 0; i < count && !driver->failure; i++) {
		progress_show("Watching crop %zu of %zu", i + 1, count);
		choose_crop(tour, tour->n_modes, 1 + i / CROPS);
		watch_mode(tour, tour->n_modes++);
	}

	driver->is_check = true;
	for (unsigned int i = 0; i < CHECKS_MIN; i++) {
		choose_crop(tour, driver->mode, 1 + i % BINNING_MAX);
		choose_mode(tour, (unsigned int)random());
		check_mode(tour);
	}
}

int sweep(struct driver *driver)
{
	struct journal *journal = driver->journal;
	struct tour tour = {
		.driver = driver,
		.journal = journal,
		.hflip = journal_find_control(journal, V4L2_CID_HFLIP),
		.vflip = journal_find_control(journal, V4L2_CID_VFLIP),
		.vblank = journal_find_control(journal, V4L2_CID_VBLANK),
		.exposure = journal_find_control(journal, V4L2_CID_EXPOSURE),
	};
	size_t n_checks;

	set_all(&tour, false);
	list_modes(&tour);
	assert(tour.n_modes > 0);
	/* A driver may leave its ranges as they are for the format that it has. */
	driver_set_format(driver, &tour.modes[tour.n_modes - 1].format);
	for (size_t i = 0; i < tour.n_modes && !driver->failure; i++) {
		progress_show("Watching mode %zu of %zu, %s", i + 1, tour.n_modes,
			      format_name(&tour.modes[i].format).text);
		watch_mode(&tour, i);
	}

	/* Backwards, as a driver may depend on the mode that it had before. */
	driver->is_check = true;
	n_checks = MAX(tour.n_modes, CHECKS_MIN);
	for (size_t i = 0; i < n_checks && !driver->failure; i++) {
		progress_show("Trying random values, %zu of %zu", i + 1, n_checks);
		driver->mode = (n_checks - 1 - i) % tour.n_modes;
		choose_mode(&tour, (unsigned int)random());
		check_mode(&tour);
	}
	sweep_crops(&tour);
	progress_clear();
	return driver->failure;
}
