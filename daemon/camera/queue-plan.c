// SPDX-License-Identifier: GPL-2.0-only
/*
 * Turns a client's sets into a schedule. All of it is first played on a copy of the engines, so what
 * cannot work is refused before a frame is touched.
 */
#include <inttypes.h>

#include "camera/private.h"

/* Stands for a value that a set does not give. */
#define NOT_GIVEN INT64_MIN

const struct control *queue_control(const struct module *module,
				    const struct schedule_control *control)
{
	const struct sensor *engine = module->chips[control->entity].engine;

	return engine ? sensor_control(engine, control->id) : NULL;
}

uint32_t queue_write(struct module *module, const struct schedule *schedule, int *result,
		     struct error *error)
{
	uint32_t failed = 0;

	*result = 0;
	module_for_each_chip(chip, module) {
		struct control_value values[SCHEDULE_MAX_CONTROLS];
		int64_t wanted[SCHEDULE_MAX_CONTROLS];
		size_t indices[SCHEDULE_MAX_CONTROLS], count = 0;
		int r;

		for (size_t i = 0; i < schedule->n_controls; i++) {
			const struct schedule_control *control = &schedule->controls[i];

			if (&module->chips[control->entity] != chip ||
			    !schedule_value(schedule, control, &wanted[count]))
				continue;
			values[count] = (struct control_value){ control->id, wanted[count] };
			indices[count++] = i;
		}
		if (!count)
			continue;

		r = sensor_set_controls(chip->engine, values, count, error);
		*result = MIN(*result, r);
		for (size_t i = 0; i < count; i++)
			if (r < 0 || chip->missing ||
			    (values[i].value != wanted[i] &&
			     !schedule->controls[indices[i]].is_button))
				failed |= 1U << indices[i];
	}
	return failed;
}

/* An action with a value, or a value that the chip chooses, would not hold for a frame. */
static bool can_be_queued(const struct control *control)
{
	if (control->flags & V4L2_CTRL_FLAG_WRITE_ONLY)
		return control->type == V4L2_CTRL_TYPE_BUTTON;
	if (control->flags & V4L2_CTRL_FLAG_VOLATILE && control->flags & V4L2_CTRL_FLAG_INACTIVE)
		return false;
	return !(control->flags & V4L2_CTRL_FLAG_GRABBED) && control->id != SENSOR_CID_GROUP_HOLD;
}

static int add_control(struct schedule *schedule, uint32_t entity, const struct control *control,
		       struct error *error)
{
	struct schedule_control *new = &schedule->controls[schedule->n_controls];

	for (size_t i = 0; i < schedule->n_controls; i++)
		if (schedule->controls[i].entity == entity &&
		    schedule->controls[i].id == control->id)
			return (int)i;

	if (schedule->n_controls == SCHEDULE_MAX_CONTROLS)
		return error_set(error, -ENOBUFS, "the sets name more than %d controls",
				 SCHEDULE_MAX_CONTROLS);
	if (!can_be_queued(control))
		return error_set(error, -EINVAL, "%s cannot change from frame to frame",
				 control->name);

	/* No write can show in all of the frame that is already on its way. */
	*new = (struct schedule_control){ entity, control->id,
					  CLAMP(control->delay_frames, 1, SCHEDULE_MAX_DELAY),
					  control->type == V4L2_CTRL_TYPE_BUTTON };
	for (size_t i = 0; i < SCHEDULE_MAX_SETS; i++)
		new->values[i] = new->is_button ? 0 : NOT_GIVEN;
	return (int)schedule->n_controls++;
}

static int add_set(const struct module *module, const struct camera_set *set,
		   struct schedule *schedule, struct error *error)
{
	struct control_batch batches[CAMSENSOR_ENTITIES] = {};
	double interval_fps = 0;
	int r = controls_resolve(module, set->values, set->count, batches, &interval_fps, error);

	if (r >= 0 && interval_fps > 0)
		return error_set(error, -EINVAL,
				 "this sensor's frame rate cannot change from frame to frame");

	for (uint32_t entity = 0; entity < CAMSENSOR_ENTITIES; entity++) {
		for (size_t i = 0; i < batches[entity].count && r >= 0; i++) {
			const struct control_value *value = &batches[entity].values[i];

			r = add_control(schedule, entity,
					sensor_control(module->chips[entity].engine, value->id),
					error);
			if (r >= 0)
				schedule->controls[r].values[schedule->n_sets] =
					schedule->controls[r].is_button ? 1 : value->value;
		}
	}
	schedule->n_sets++;
	return r;
}

/* Gives @copy all of a set at once, and keeps the values as they were rounded. */
static int settle_set(struct module *copy, struct schedule *schedule, size_t index,
		      struct error *error)
{
	struct control_batch batches[CAMSENSOR_ENTITIES] = {};
	int r;

	for (size_t i = 0; i < schedule->n_controls; i++) {
		const struct schedule_control *control = &schedule->controls[i];

		if (control->values[index] != NOT_GIVEN &&
		    (control->values[index] || !control->is_button))
			controls_add(&batches[control->entity], queue_control(copy, control),
				     control->values[index]);
	}
	r = controls_apply(copy, batches, error);

	for (size_t i = 0; i < schedule->n_controls; i++) {
		struct schedule_control *control = &schedule->controls[i];

		if (!control->is_button)
			control->values[index] = queue_control(copy, control)->value;
	}
	return r;
}

/* Controls with different delays are written for different sets at once, whose ranges may clash. */
static int rehearse(struct module *copy, const struct schedule *schedule, struct error *error)
{
	struct schedule trial = *schedule;

	trial.first_frame = -1;
	trial.rounds = schedule->rounds == 1 ? 1 : 2;
	for (uint32_t frame = 0; !schedule_is_done(&trial); frame++) {
		const struct schedule_control *control;
		uint32_t failed;
		int64_t value = 0;
		int r;

		schedule_start_frame(&trial, frame, 0, NULL, NULL);
		failed = queue_write(copy, &trial, &r, error);
		if (r < 0)
			return r;
		if (!failed)
			continue;

		control = &trial.controls[__builtin_ctz(failed)];
		schedule_value(&trial, control, &value);
		return error_set(
			error, -EINVAL,
			"%s cannot be %" PRId64
			" while a control with another delay has its value for another set; give all sets a frame that is long enough",
			queue_control(copy, control)->name, value);
	}
	return 0;
}

int queue_plan(const struct module *module, struct camera_sets *sets, struct schedule *schedule,
	       struct error *error)
{
	_cleanup_(module_freep) struct module *copy = NULL;
	int r;

	schedule->first_frame = sets->first_frame;
	schedule->rounds = sets->rounds;
	for (size_t i = 0; i < sets->count; i++) {
		r = add_set(module, &sets->items[i], schedule, error);
		if (r < 0) {
			error_prepend(error, "set %zu: ", i);
			return r;
		}
	}
	if (!schedule->n_controls)
		return error_set(error, -EINVAL, "the sets name no control");

	r = module_copy(module, &copy, error);
	if (r < 0)
		return r;
	for (size_t i = 0; i < sets->count; i++) {
		r = settle_set(copy, schedule, i, error);
		if (r < 0) {
			error_prepend(error, "set %zu: ", i);
			return r;
		}
		controls_report(copy, sets->items[i].values, sets->items[i].count);
	}
	return rehearse(copy, schedule, error);
}
