// SPDX-License-Identifier: GPL-2.0-only
/* The controls as clients see them, and the checks on what clients ask of them. */
#include <inttypes.h>

#include "engine/instance.h"

static int build_gain(struct sensor *sensor, const struct control_spec *spec,
		      struct gain_model *gain, struct error *error)
{
	int64_t *coefficients[] = { &gain->m0, &gain->c0, &gain->m1, &gain->c1 };
	int r = 0;

	for (size_t i = 0; i < ARRAY_SIZE(coefficients) && r >= 0; i++)
		r = eval(sensor, spec->ratio[i], coefficients[i], error);
	return r;
}

static void add_to_link_menu(struct sensor *sensor, int64_t link_hz)
{
	size_t i = 0;

	while (i < DESCRIPTION_MAX_MENU && sensor->link_menu[i] && sensor->link_menu[i] != link_hz)
		i++;
	if (i < DESCRIPTION_MAX_MENU)
		sensor->link_menu[i] = link_hz;
}

/* Where neither the board nor the link lists frequencies, the modes' own make the menu. */
static int build_link_menu(struct sensor *sensor, struct error *error)
{
	const struct sensor_board *board = &sensor->info.board;
	const struct selection active = sensor->selection;
	int64_t link_hz;
	int r = 0;

	memset(sensor->link_menu, 0, sizeof(sensor->link_menu));
	for (size_t i = 0; i < board->n_link_frequencies; i++)
		add_to_link_menu(sensor, (int64_t)board->link_frequencies_hz[i]);

	for (size_t i = 0; !board->n_link_frequencies && i < sensor->info.n_modes && r >= 0; i++) {
		scope_select(sensor, &sensor->offers[i].selection);
		r = eval_builtin(sensor, VAR_LINK_HZ, UINT32_MAX, &link_hz, error);
		if (r >= 0)
			add_to_link_menu(sensor, link_hz);
	}
	scope_select(sensor, &active);
	return r;
}

static int add_control(struct sensor *sensor, size_t index, struct error *error)
{
	const struct control_spec *spec = &sensor->model->controls[index];
	struct control *control = &sensor->controls[sensor->info.n_controls];

	sensor->spec_of[sensor->info.n_controls++] = index;
	*control = spec->fixed;
	if (spec->memory >= 0)
		control->string = sensor->memories[spec->memory].hex;
	if (control->id == V4L2_CID_LINK_FREQ) {
		control->integer_menu = sensor->link_menu;
		while (control->n_menu < DESCRIPTION_MAX_MENU && sensor->link_menu[control->n_menu])
			control->n_menu++;
	}
	return build_gain(sensor, spec, &control->gain, error);
}

int controls_build(struct sensor *sensor, struct error *error)
{
	const struct model *model = sensor->model;
	uint64_t present = 0;
	int r;

	r = build_link_menu(sensor, error);
	for (size_t i = 0; i < model->n_controls && r >= 0; i++) {
		r = eval_condition(sensor, model->controls[i].when, error);
		if (r <= 0 ||
		    (model->controls[i].fixed.id == V4L2_CID_LINK_FREQ && !sensor->link_menu[0]))
			continue;
		present |= DEP_CONTROL(i);
		r = add_control(sensor, i, error);
	}
	if (r < 0)
		return r;

	sensor->present = present;
	sensor->mode_epoch = ++sensor->epoch;
	sensor->n_own_controls = sensor->info.n_controls;
	return 0;
}

static bool is_flip(uint32_t id)
{
	return id == V4L2_CID_HFLIP || id == V4L2_CID_VFLIP;
}

static bool flips_reorder(const struct sensor_mode *mode)
{
	return mode->codes[0] != mode->codes[3];
}

/* libcamera applies this flag to the formats that it enumerates, so only those count. */
static bool changes_layout(const struct sensor *sensor, uint32_t id)
{
	if (id == V4L2_CID_WIDE_DYNAMIC_RANGE)
		return sensor->has_hdr_modes;
	if (!is_flip(id) || !sensor->selection.format)
		return false;
	if (sensor->selection.format->unlisted)
		return flips_reorder(&sensor->modes[0]);
	return flips_reorder(&sensor->status.mode);
}

static uint32_t flags_of(const struct sensor *sensor, const struct control_spec *spec,
			 const struct control_state *state)
{
	bool layout = changes_layout(sensor, spec->fixed.id);
	bool reorders = is_flip(spec->fixed.id) && flips_reorder(&sensor->status.mode);
	uint32_t flags = 0;

	if (spec->read_only)
		flags |= V4L2_CTRL_FLAG_READ_ONLY;
	if (spec->is_volatile || spec->read_back)
		flags |= V4L2_CTRL_FLAG_VOLATILE;
	if (spec->is_action)
		flags |= V4L2_CTRL_FLAG_WRITE_ONLY | V4L2_CTRL_FLAG_EXECUTE_ON_WRITE;
	if (state->inactive)
		flags |= V4L2_CTRL_FLAG_INACTIVE;
	if (layout)
		flags |= V4L2_CTRL_FLAG_MODIFY_LAYOUT;
	if (sensor->status.streaming && (layout || reorders || spec->idle_only))
		flags |= V4L2_CTRL_FLAG_GRABBED;
	return flags;
}

void control_publish(struct sensor *sensor, struct control *control,
		     const struct control_state *state, uint32_t flags)
{
	/* V4L2 gives these no step. */
	bool stepless =
		control->type == V4L2_CTRL_TYPE_BUTTON || control->type == V4L2_CTRL_TYPE_BITMASK;

	control->value = state->value;
	control->min = state->min;
	control->max = state->max;
	control->step = stepless ? 0 : state->step;
	control->def = state->def;
	control->flags = flags;
	control->revision = ++sensor->revision;
}

void controls_publish(struct sensor *sensor, uint64_t which)
{
	for (size_t i = 0; i < sensor->n_own_controls; i++) {
		const struct control_spec *spec = &sensor->model->controls[sensor->spec_of[i]];
		struct control_state *state = &sensor->states[sensor->spec_of[i]];

		if (!(which & DEP_CONTROL(sensor->spec_of[i])))
			continue;
		if (spec->memory >= 0)
			state->max =
				2 * (int64_t)sensor->info.description->memories[spec->memory].size;
		else if (spec->fixed.string)
			state->max = (int64_t)strlen(spec->fixed.string);
		control_publish(sensor, &sensor->controls[i], state, flags_of(sensor, spec, state));
	}
	extras_publish(sensor);
}

const struct control *sensor_find_control(const struct sensor *sensor, const char *name)
{
	for (size_t i = 0; i < sensor->info.n_controls; i++)
		if (streq(sensor->controls[i].name, name))
			return &sensor->controls[i];
	return NULL;
}

const struct control *sensor_control(const struct sensor *sensor, uint32_t id)
{
	for (size_t i = 0; i < sensor->info.n_controls; i++)
		if (sensor->controls[i].id == id)
			return &sensor->controls[i];
	return NULL;
}

static int no_such_control(const struct sensor *sensor, uint32_t id, struct error *error)
{
	return error_set(error, -ENOENT, "%s has no control 0x%08x", sensor->info.model, id);
}

static int request(struct sensor *sensor, struct change *change, const struct control_value *wanted,
		   struct error *error)
{
	const struct control *control = sensor_control(sensor, wanted->id);
	int64_t value = wanted->value;
	size_t position;

	if (!control)
		return no_such_control(sensor, wanted->id, error);
	if (control->flags & V4L2_CTRL_FLAG_READ_ONLY)
		return error_set(error, -EACCES, "%s is read-only", control->name);
	if (control_is_menu(control) && (value < control->min || value > control->max))
		return error_set(error, -ERANGE,
				 "%s has items %" PRId64 " to %" PRId64 ", and no item %" PRId64,
				 control->name, control->min, control->max, value);
	if (control_skips(control, value))
		return error_set(error, -ERANGE, "%s has no item %" PRId64 " on %s", control->name,
				 value, sensor->info.model);

	if (control->type == V4L2_CTRL_TYPE_BOOLEAN)
		value = value != 0;
	if ((control->flags & V4L2_CTRL_FLAG_GRABBED) && value != control->value)
		return error_set(error, -EBUSY, "%s cannot change while %s is streaming",
				 control->name, sensor->info.model);

	position = control - sensor->controls;
	if (position < sensor->n_own_controls)
		change_request(change, sensor->spec_of[position], value);
	return 0;
}

static void follow_hdr(struct sensor *sensor, struct change *change)
{
	const struct selection *active = &sensor->selection;
	int index = known_index(sensor, KNOWN_HDR);
	uint32_t width = active->width, height = active->height;
	const struct offer *offer;

	if (index < 0 || !sensor->has_hdr_modes || change->wanted[index] == active->mode->hdr)
		return;

	/* HDR may have only another size. Switching it on and off again must change nothing. */
	if (change->wanted[index]) {
		sensor->plain_width = width;
		sensor->plain_height = height;
	} else if (sensor->plain_width) {
		width = sensor->plain_width;
		height = sensor->plain_height;
	}
	offer = geometry_nearest(sensor, active->format, width, height, (int)change->wanted[index]);
	change_select(sensor, change, &offer->selection);
}

/* A new link frequency selects the mode anew, since its timing may follow the link. */
static int follow_link(struct sensor *sensor, struct change *change, struct error *error)
{
	struct selection selection = sensor->selection;
	int index = writable_link_index(sensor);
	int64_t wanted_hz, link_hz;
	int r;

	if (index < 0 || change->wanted[index] == sensor->states[index].value)
		return 0;

	wanted_hz = sensor->link_menu[change->wanted[index]];
	change_select(sensor, change, &selection);
	r = eval_builtin(sensor, VAR_LINK_HZ, UINT32_MAX, &link_hz, error);
	if (r >= 0 && link_hz != wanted_hz)
		return error_set(error, -EINVAL,
				 "mode %s of %s cannot have a link frequency of %" PRId64 " Hz",
				 sensor->mode_name, sensor->info.model, wanted_hz);
	return r;
}

/* As in V4L2, a control that leaves its automatic starts from what the chip had chosen. */
static int follow_automatics(struct sensor *sensor, struct change *change, struct error *error)
{
	const struct model *model = sensor->model;

	for (size_t i = 0; sensor->status.streaming && i < model->n_controls; i++) {
		int64_t chosen;
		int r;

		if (!model->controls[i].read_back || !change->states[i].inactive ||
		    (change->requested & DEP_CONTROL(i)))
			continue;
		r = change_settle(sensor, change, error);
		if (r < 0)
			return r;
		if (sensor->states[i].inactive)
			continue;

		r = steps_eval(sensor, model->controls[i].read_back, &chosen, error);
		if (r < 0)
			return r;
		change_request(change, (int)i, chosen);
	}
	return 0;
}

int sensor_set_controls(struct sensor *sensor, struct control_value *values, size_t n_values,
			struct error *error)
{
	struct change change;
	int r;

	r = sensor_check_ready(sensor, error);
	if (r < 0)
		return r;

	request_begin(sensor);
	change_begin(sensor, &change);
	for (size_t i = 0; i < n_values; i++) {
		r = request(sensor, &change, &values[i], error);
		if (r < 0)
			return r;
	}
	follow_hdr(sensor, &change);

	r = follow_link(sensor, &change, error);
	if (r >= 0)
		r = extras_request(sensor, &change, values, n_values, error);
	if (r >= 0)
		r = follow_automatics(sensor, &change, error);
	if (r < 0) {
		change_abort(sensor, &change);
		return r;
	}
	r = change_commit(sensor, &change, error);
	if (r < 0)
		return r;

	for (size_t i = 0; i < n_values; i++)
		values[i].value = sensor_control(sensor, values[i].id)->value;
	return 0;
}

int sensor_get_control(struct sensor *sensor, uint32_t id, int64_t *value, struct error *error)
{
	const struct control *found = sensor_control(sensor, id);
	const struct control_spec *spec;
	struct control *control;
	size_t index;
	int r;

	if (!found)
		return no_such_control(sensor, id, error);
	*value = found->value;
	if (!(found->flags & V4L2_CTRL_FLAG_VOLATILE) || !sensor->status.powered)
		return 0;

	control = &sensor->controls[found - sensor->controls];
	index = sensor->spec_of[found - sensor->controls];
	spec = &sensor->model->controls[index];
	if (spec->read_back && !(sensor->states[index].inactive && sensor->status.streaming))
		return 0;

	request_begin(sensor);
	r = steps_eval(sensor, spec->read_back ?: spec->value, value, error);
	if (r < 0)
		return r;

	*value = CLAMP(*value, control->min, control->max);
	if (!spec->read_back) {
		sensor->states[index].value = *value;
		controls_publish(sensor, DEP_CONTROL(index));
	}
	return 0;
}
