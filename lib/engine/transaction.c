// SPDX-License-Identifier: GPL-2.0-only
/*
 * A transaction on the mode and the controls. Ranges depend on values and values on ranges, in any
 * order that a description likes, so they are worked out until nothing changes any more. Each
 * round starts from what the client wanted, so a limit that was only passing leaves no mark.
 */
#include <inttypes.h>

#include "engine/instance.h"

#define SETTLE_MAX_ROUNDS 16

bool selection_equal(const struct selection *a, const struct selection *b)
{
	return a->format == b->format && a->mode == b->mode && a->width == b->width &&
	       a->height == b->height && !memcmp(&a->crop, &b->crop, sizeof(a->crop)) &&
	       a->bin_x == b->bin_x && a->bin_y == b->bin_y && a->scale_m == b->scale_m &&
	       a->interval == b->interval && a->interval_us == b->interval_us && a->link == b->link;
}

int64_t control_round(const struct control_state *state, int64_t value)
{
	uint64_t step = state->step, offset, range = (uint64_t)state->max - (uint64_t)state->min;

	value = CLAMP(value, state->min, state->max);
	if (step <= 1)
		return value;

	offset = (uint64_t)value - (uint64_t)state->min;
	if (offset % step >= step - step / 2 && range - offset >= step - offset % step)
		offset += step;
	return (int64_t)((uint64_t)state->min + offset - offset % step);
}

void change_begin(struct sensor *sensor, struct change *change)
{
	size_t count = sensor->model->n_controls;

	change->selection = sensor->selection;
	memcpy(change->states, sensor->states, count * sizeof(*change->states));
	for (size_t i = 0; i < count; i++)
		change->wanted[i] = sensor->states[i].value;
	change->requested = change->reset = change->follow = change->stale = change->pending = 0;
	change->refreshed = 0;
	change->held = sensor->held;
}

void change_request(struct change *change, int index, int64_t value)
{
	change->wanted[index] = value;
	change->requested |= DEP_CONTROL(index);
	change->pending |= DEP_CONTROL(index);
}

/* Where clients choose the link frequency, the mode gets theirs if it can take it. */
static void select_wanted_link(struct sensor *sensor, const struct change *change,
			       const struct selection *selection)
{
	const struct sensor_board *board = &sensor->info.board;
	int index = writable_link_index(sensor);
	struct selection trial = *selection;

	if (index >= 0 && !(change->reset & DEP_CONTROL(index))) {
		int64_t item = CLAMP(change->wanted[index], 0, DESCRIPTION_MAX_MENU - 1);

		for (trial.link = 0; trial.link < board->n_link_frequencies; trial.link++)
			if (board->link_frequencies_hz[trial.link] ==
				    (uint64_t)sensor->link_menu[item] &&
			    modes_try_link(sensor, &trial, NULL) >= 0)
				return;
	}
	scope_select(sensor, selection);
}

void change_select(struct sensor *sensor, struct change *change, const struct selection *selection)
{
	const struct selection *old = &change->selection;
	int hdr = known_index(sensor, KNOWN_HDR);
	uint64_t reset_on_mode = 0;

	for (size_t i = 0; i < sensor->model->n_controls; i++)
		if (!sensor->model->controls[i].keep)
			reset_on_mode |= DEP_CONTROL(i);

	if (selection->mode != old->mode || selection->width != old->width ||
	    selection->height != old->height)
		change->reset |= reset_on_mode;
	change->follow |= reset_on_mode;
	change->stale = DEP_CONTROLS;

	if (hdr >= 0 && sensor->has_hdr_modes)
		change_request(change, hdr, selection->mode->hdr);
	select_wanted_link(sensor, change, selection);
}

static int link_state(struct sensor *sensor, struct control_state *state, struct error *error)
{
	int64_t link_hz;
	int r = eval_builtin(sensor, VAR_LINK_HZ, UINT32_MAX, &link_hz, error);

	for (int64_t i = 0; i < DESCRIPTION_MAX_MENU && sensor->link_menu[i]; i++) {
		state->max = i;
		if (r >= 0 && sensor->link_menu[i] == link_hz)
			state->value = i;
	}
	return r;
}

static int check_range(const struct control_spec *spec, const struct control_state *state,
		       struct error *error)
{
	const struct plan_source *source = spec->max ? &spec->max->source : &spec->source;
	enum v4l2_ctrl_type type = spec->fixed.type;
	int64_t lowest = INT32_MIN, highest = INT32_MAX;

	if (type == V4L2_CTRL_TYPE_INTEGER64) {
		lowest = INT64_MIN;
		highest = INT64_MAX;
	} else if (type != V4L2_CTRL_TYPE_INTEGER) {
		lowest = 0;
		highest = type == V4L2_CTRL_TYPE_BITMASK ? UINT32_MAX :
			  type == V4L2_CTRL_TYPE_BOOLEAN ? 1 :
			  spec->fixed.n_menu		 ? (int64_t)spec->fixed.n_menu - 1 :
							   DESCRIPTION_MAX_MENU - 1;
	}

	if (state->min > state->max || state->min < lowest || state->max > highest)
		return error_in(error, -ERANGE, source,
				"%s cannot range from %" PRId64 " to %" PRId64, spec->fixed.name,
				state->min, state->max);
	if (state->step < 1 || state->step > highest || state->per_line < 0)
		return error_in(error, -ERANGE, source, "%s cannot have a step of %" PRId64,
				spec->fixed.name,
				state->per_line < 0 ? state->per_line : state->step);
	return 0;
}

/* Everything but the value, unless the description gives that too. */
static int eval_state(struct sensor *sensor, const struct control_spec *spec,
		      struct control_state *state, struct error *error)
{
	const struct expr *fixed = spec->value && !spec->is_volatile ? spec->value : spec->def;
	int r;

	if (spec->fixed.type == V4L2_CTRL_TYPE_STRING)
		return 0;
	if (spec->fixed.id == V4L2_CID_LINK_FREQ)
		return link_state(sensor, state, error);

	r = eval(sensor, fixed, &state->value, error);
	state->max = state->value;
	state->min = spec->max ? 0 : state->value;
	if (r >= 0)
		r = eval(sensor, spec->min, &state->min, error);
	if (r >= 0)
		r = eval(sensor, spec->max, &state->max, error);
	if (r >= 0)
		r = eval(sensor, spec->step, &state->step, error);
	if (r >= 0)
		r = eval(sensor, spec->per_line, &state->per_line, error);

	state->def = fixed ? state->value : state->min;
	if (r >= 0 && fixed != spec->def)
		r = eval(sensor, spec->def, &state->def, error);
	if (r >= 0)
		r = check_range(spec, state, error);
	if (r < 0)
		return r;

	state->def = control_round(state, state->def);
	state->value = fixed == spec->def ? state->def : control_round(state, state->value);
	if (control_skips(&spec->fixed, state->def) || control_skips(&spec->fixed, state->value))
		return error_in(error, -ERANGE, &spec->source,
				"%s cannot start at an item that it skips; give a 'default'",
				spec->fixed.name);

	r = eval_condition(sensor, spec->active, error);
	state->inactive = !r;
	return MIN(r, 0);
}

static int64_t wanted_value(const struct control_spec *spec, const struct control_state *state,
			    int64_t wanted)
{
	int64_t value = control_round(state, wanted);

	if (spec->fixed.type == V4L2_CTRL_TYPE_BITMASK)
		return wanted & state->max;
	return control_skips(&spec->fixed, value) ? state->def : value;
}

static int refresh(struct sensor *sensor, const struct change *change, size_t index,
		   struct error *error)
{
	const struct control_spec *spec = &sensor->model->controls[index];
	struct control_state state = { .step = 1 };
	uint64_t bit = DEP_CONTROL(index);
	bool to_default;
	int r;

	sensor->deps = 0;
	r = eval_state(sensor, spec, &state, error);
	state.deps = sensor->states[index].deps = sensor->deps;
	if (r < 0)
		return r;

	/* Its value is that of the link that is selected, whatever was asked for. */
	if (spec->fixed.id == V4L2_CID_LINK_FREQ) {
		sensor->states[index] = state;
		return 0;
	}

	to_default = (change->reset & bit) ||
		     ((change->follow & bit) && state.def != change->states[index].def);
	if (change->requested & bit)
		state.value = wanted_value(spec, &state, change->wanted[index]);
	else if (!to_default && (!spec->read_only || spec->is_volatile))
		state.value = control_round(&state, change->wanted[index]);
	if (control_skips(&spec->fixed, state.value))
		state.value = state.def;

	sensor->states[index] = state;
	return 0;
}

static void mark_dependants(const struct sensor *sensor, struct change *change, uint64_t changed)
{
	for (size_t i = 0; i < sensor->model->n_controls; i++)
		if (sensor->states[i].deps & changed)
			change->stale |= DEP_CONTROL(i);
}

/* Returns the controls that could not be worked out, which later changes may yet mend. */
static uint64_t settle_round(struct sensor *sensor, struct change *change, uint64_t failed)
{
	for (size_t i = 0; i < sensor->model->n_controls; i++) {
		int64_t before = sensor->states[i].value;
		uint64_t bit = DEP_CONTROL(i);

		if (!(change->stale & sensor->present & bit))
			continue;
		change->stale &= ~bit;
		change->refreshed |= bit;
		failed = refresh(sensor, change, i, NULL) < 0 ? failed | bit : failed & ~bit;

		if (sensor->states[i].value != before) {
			sensor->epoch++;
			mark_dependants(sensor, change, bit);
		}
	}
	return failed;
}

/* Whether the new requests leave every range as it is, as a frame's exposure and gains do. */
static bool ranges_stand(const struct sensor *sensor, const struct change *change)
{
	for (size_t i = 0; i < sensor->model->n_controls; i++) {
		uint64_t unsure = change->pending & DEP_CONTROL(i) ? DEP_STORED | DEP_DRIFTING : 0;

		if (sensor->states[i].deps & (change->pending | unsure))
			return false;
	}
	return !change->stale;
}

static void take_requests(struct sensor *sensor, struct change *change)
{
	if (ranges_stand(sensor, change)) {
		for (uint64_t left = change->pending; left; left &= left - 1) {
			size_t i = __builtin_ctzll(left);

			sensor->states[i].value = wanted_value(
				&sensor->model->controls[i], &sensor->states[i], change->wanted[i]);
		}
		sensor->epoch++;
	} else {
		change->stale |= change->pending;
	}
	change->pending = 0;
}

int change_settle(struct sensor *sensor, struct change *change, struct error *error)
{
	uint64_t failed = 0;

	take_requests(sensor, change);
	for (int round = 0; change->stale & sensor->present; round++) {
		const struct control_spec *spec =
			&sensor->model->controls[__builtin_ctzll(change->stale & sensor->present)];

		if (round == SETTLE_MAX_ROUNDS)
			return error_in(error, -ERANGE, &spec->source,
					"the range of %s and those that it depends on never settle",
					spec->fixed.name);
		failed = settle_round(sensor, change, failed);
	}
	return failed ? refresh(sensor, change, __builtin_ctzll(failed), error) : 0;
}

void change_abort(struct sensor *sensor, const struct change *change)
{
	memcpy(sensor->states, change->states, sensor->model->n_controls * sizeof(*change->states));
	sensor->held = change->held;
	sensor->pixel_rate_hz = sensor->status.mode.pixel_rate_hz;
	scope_select(sensor, &change->selection);
}

static uint64_t changed_controls(const struct sensor *sensor, const struct change *change)
{
	uint64_t changed = 0;

	for (size_t i = 0; i < sensor->model->n_controls; i++)
		if (sensor->states[i].value != change->states[i].value ||
		    ((change->requested & DEP_CONTROL(i)) && sensor->model->controls[i].is_action))
			changed |= DEP_CONTROL(i);
	return changed;
}

static int update_timing(struct sensor *sensor, struct sensor_status *status, struct error *error)
{
	const struct selection *selection = &sensor->selection;
	int64_t line_length, frame_length;
	int r;

	r = eval_builtin(sensor, VAR_LINE_LENGTH, UINT32_MAX, &line_length, error);
	if (r >= 0)
		r = eval_builtin(sensor, VAR_FRAME_LENGTH, INT32_MAX, &frame_length, error);
	if (r < 0)
		return r;

	status->line_length = line_length;
	status->frame_length = frame_length;
	/* A listed interval is the truth only while the blanking is the mode's own. */
	if (selection->mode->n_intervals &&
	    (!status->mode.pixel_rate_hz || !line_length || !frame_length ||
	     (frame_length == status->mode.frame_length && !selection->interval_us)))
		status->interval = selection_interval(selection);
	else
		status->interval =
			units_interval(line_length, frame_length, status->mode.pixel_rate_hz);
	status->fps = 0;
	if (status->interval.numerator)
		status->fps = (double)status->interval.denominator / status->interval.numerator;
	return 0;
}

/* Brings @status up to date. The crop may move with the flips, which then is a change too. */
static int update_status(struct sensor *sensor, const struct change *change, uint64_t *changed,
			 struct sensor_status *status, struct error *error)
{
	uint64_t timing = DEP_MODE | known_dep(sensor, KNOWN_HBLANK) | sensor->mode_deps;
	int vblank = known_index(sensor, KNOWN_VBLANK);
	int r = 0;

	if (!sensor->selection.mode)
		return 0;
	if (vblank >= 0)
		timing |= sensor->states[vblank].deps;

	if (*changed & timing) {
		sensor->deps = 0;
		r = modes_place_crop(sensor, error);
		if (r >= 0)
			r = modes_describe(sensor, &status->mode, error);
		sensor->mode_deps |= sensor->deps & DEP_CONTROLS;
		status->mode.name = sensor->mode_name;
		if (!selection_equal(&sensor->selection, &change->selection))
			*changed |= DEP_MODE;
	}
	if (r >= 0 && (*changed & (timing | known_dep(sensor, KNOWN_VBLANK))))
		r = update_timing(sensor, status, error);

	status->code = status->mode.codes[known_flips(sensor)];
	return r;
}

static void name_mode(struct sensor *sensor)
{
	const struct selection *selection = &sensor->selection;
	bool usual = selection->format == sensor->offers[0].selection.format;

	for (size_t i = sensor->info.n_modes; i--;) {
		const struct offer *offer = &sensor->offers[i];

		if (offer->selection.mode == selection->mode &&
		    offer->selection.format == selection->format) {
			string_copy(sensor->mode_name, sizeof(sensor->mode_name), offer->name);
			return;
		}
	}
	snprintf(sensor->mode_name, sizeof(sensor->mode_name), "%ux%u%s%s", selection->width,
		 selection->height, usual ? "" : "-", usual ? "" : selection->format->bus->name);
}

static int write_changes(struct sensor *sensor, uint64_t changed, struct error *error)
{
	const struct program *const *sequences = sensor->model->sequences;
	int r = 0;

	if (changed & DEP_MODE)
		r = steps_run(sensor, sequences[SEQUENCE_SETUP],
			      WRITE_MODE | WRITE_LIVE | WRITE_OPTIONAL, error);
	return r < 0 ? r : steps_update(sensor, changed, error);
}

/* One plan: the hold, the writes and the release, or nothing if there are no writes. */
static int write_in_hold(struct sensor *sensor, uint64_t changed, struct error *error)
{
	const struct program *const *sequences = sensor->model->sequences;
	uint64_t first = registers_serial(sensor), held;
	int r;

	r = steps_run(sensor, sequences[SEQUENCE_HOLD], WRITE_REPEATABLE, error);
	held = registers_serial(sensor);
	if (r >= 0)
		r = write_changes(sensor, changed, error);

	if (r >= 0 && registers_serial(sensor) == held && sensor->registers.first_serial == first)
		registers_drop(sensor);
	else if (r >= 0)
		r = steps_run(sensor, sequences[SEQUENCE_RELEASE], WRITE_REPEATABLE, error);
	return r;
}

/* After a failure that the chip may have seen part of: the old values again, and the release. */
static void repair(struct sensor *sensor, uint64_t changed)
{
	for (size_t i = 0; i < sensor->model->n_controls; i++)
		if (sensor->model->controls[i].is_action)
			changed &= ~DEP_CONTROL(i);

	request_begin(sensor);
	if (registers_finish(sensor, write_changes(sensor, changed, NULL), NULL) < 0)
		sensor->fields_stale = true;
	steps_request(sensor, sensor->model->sequences[SEQUENCE_RELEASE], NULL);
}

static int write_or_abort(struct sensor *sensor, const struct change *change, uint64_t changed,
			  struct error *error)
{
	uint64_t first = registers_serial(sensor);
	int r = write_in_hold(sensor, changed, error);
	bool sent = r >= 0 || sensor->registers.first_serial != first;

	r = registers_finish(sensor, r, error);
	if (r >= 0) {
		sensor->fields_stale = false;
		return 0;
	}

	change_abort(sensor, change);
	/* The failed pass has left its own dependencies in the fields. */
	sensor->fields_stale = true;
	if (sent)
		repair(sensor, changed);
	return r;
}

int change_commit(struct sensor *sensor, struct change *change, struct error *error)
{
	struct sensor_status status = sensor->status;
	uint64_t changed;
	int r;

	r = change_settle(sensor, change, error);
	changed = changed_controls(sensor, change);
	if (!selection_equal(&sensor->selection, &change->selection))
		changed |= DEP_MODE;
	if (r >= 0)
		r = update_status(sensor, change, &changed, &status, error);
	if (r < 0) {
		change_abort(sensor, change);
		return r;
	}

	if (status.streaming && (sensor->held || sensor->gathering)) {
		sensor->deferred |= changed;
	} else if (status.streaming && (changed || sensor->deferred)) {
		r = write_or_abort(sensor, change, changed | sensor->deferred, error);
		if (r < 0)
			return r;
		sensor->deferred = 0;
	}

	if (changed & sensor->init_deps)
		sensor->initialised = false;
	sensor->status = status;
	sensor->pixel_rate_hz = status.mode.pixel_rate_hz;
	if (changed & DEP_MODE)
		name_mode(sensor);
	controls_publish(sensor, changed & DEP_MODE ? DEP_CONTROLS : changed | change->refreshed);
	return 0;
}

void sensor_gather(struct sensor *sensor)
{
	sensor->gathering = true;
}

int sensor_flush(struct sensor *sensor, struct error *error)
{
	sensor->gathering = false;
	return sensor_set_controls(sensor, NULL, 0, error);
}

int sensor_refresh(struct sensor *sensor, struct error *error)
{
	struct registers *registers = &sensor->registers;
	struct change change;

	if (!sensor->status.streaming)
		return 0;

	request_begin(sensor);
	for (size_t i = 0; i < registers->size; i++)
		if (registers->cells[i].by_field)
			registers->cells[i].known = false;
	sensor->fields_stale = true;
	change_begin(sensor, &change);
	return write_or_abort(sensor, &change, 0, error);
}
