// SPDX-License-Identifier: GPL-2.0-only
/* The controls of all of a module's chips in one namespace, by name and in a person's units. */
#include <math.h>

#include "base/suggest.h"
#include "base/text.h"
#include "camera/private.h"

static bool is_frame_rate(const struct camera_value *value)
{
	return streq(value->name, "frame_rate") && streq(value->quantity.unit, "fps");
}

static bool is_eeprom(const struct module *module, const struct camera_value *value)
{
	return module->setup->file.eeprom.size && streq(value->name, "eeprom_data");
}

static const struct control *find_control(const struct module *module, const char *name,
					  size_t *entity, struct error *error)
{
	struct suggestion suggestion = { .word = name };

	module_for_each_chip(chip, module) {
		const struct control *control = sensor_find_control(chip->engine, name);

		*entity = (size_t)(chip - module->chips);
		if (control)
			return control;
	}
	module_for_each_chip(chip, module)
		for (size_t i = 0; i < sensor_info(chip->engine)->n_controls; i++)
			suggestion_offer(&suggestion, sensor_info(chip->engine)->controls[i].name);

	error_format(error, "this camera has no control '%s'", name);
	error_suggest(error, suggestion.best);
	return NULL;
}

void controls_add(struct control_batch *batch, const struct control *control, int64_t value)
{
	batch->values[batch->count++] = (struct control_value){ control->id, value };
	if (!(control->flags & V4L2_CTRL_FLAG_WRITE_ONLY))
		batch->before[batch->n_before++] =
			(struct control_value){ control->id, control->value };
}

/* As a blanking, the rate lands in the same frame as the exposure that it makes room for. */
static int add_frame_rate(const struct module *module, double fps, struct control_batch *batch,
			  double *interval, struct error *error)
{
	struct control_value blanking;

	if (!isfinite(fps) || fps <= 0)
		return error_set(error, -EINVAL, "a frame rate has to be above 0, not %g", fps);

	if (sensor_frame_rate_to_control(module_sensor(module), fps, &blanking) < 0)
		*interval = fps;
	else
		controls_add(batch, sensor_control(module_sensor(module), blanking.id),
			     blanking.value);
	return 0;
}

static int add_value(const struct module *module, const struct camera_value *value,
		     struct control_batch *batches, struct error *error)
{
	const struct control *control;
	int64_t number;
	size_t entity;
	int r;

	if (is_eeprom(module, value))
		return error_set(error, -EINVAL, "'%s' is read-only", value->name);

	control = find_control(module, value->name, &entity, error);
	if (!control)
		return -ENOENT;

	r = quantity_to_value(&value->quantity, module->chips[entity].engine, control, &number,
			      error);
	if (r >= 0)
		controls_add(&batches[entity], control, number);
	return r;
}

int controls_resolve(const struct module *module, const struct camera_value *values, size_t count,
		     struct control_batch *batches, double *interval_fps, struct error *error)
{
	int r = 0;

	for (size_t i = 0; i < count && r >= 0; i++)
		if (is_frame_rate(&values[i]))
			r = add_frame_rate(module, values[i].quantity.amount, batches, interval_fps,
					   error);
		else
			r = add_value(module, &values[i], batches, error);
	return r;
}

int controls_apply(struct module *module, struct control_batch *batches, struct error *error)
{
	struct chip *chips = module->chips;

	for (size_t i = 0; i < CAMSENSOR_ENTITIES; i++) {
		int r = 0;

		if (batches[i].count)
			r = sensor_set_controls(chips[i].engine, batches[i].values,
						batches[i].count, error);
		if (r >= 0)
			continue;

		while (i--)
			if (batches[i].n_before)
				sensor_set_controls(chips[i].engine, batches[i].before,
						    batches[i].n_before, NULL);
		/* To D-Bus, a control that is read-only is a bad argument, not a lack of rights. */
		return r == -EACCES ? -EINVAL : r;
	}
	return 0;
}

static void report(const struct module *module, struct camera_value *value)
{
	const struct control *control;
	size_t entity;

	if (is_frame_rate(value)) {
		value->quantity.amount = sensor_status(module_sensor(module))->fps;
		return;
	}
	control = find_control(module, value->name, &entity, NULL);
	if (control)
		quantity_from_control(&value->quantity, module->chips[entity].engine, control);
}

void controls_report(const struct module *module, struct camera_value *values, size_t count)
{
	for (size_t i = 0; i < count; i++)
		report(module, &values[i]);
}

int camera_set_values(struct camera *camera, struct camera_value *values, size_t count,
		      struct error *error)
{
	struct control_batch batches[CAMSENSOR_ENTITIES] = {};
	double new_fps = 0, old_fps;
	int r = camera_require_identified(camera, error);

	if (r >= 0)
		r = controls_resolve(camera->module, values, count, batches, &new_fps, error);
	if (r < 0)
		return r;

	old_fps = sensor_status(camera_sensor(camera))->fps;
	if (new_fps > 0) {
		r = camera_set_interval(camera, new_fps, error);
		if (r < 0)
			return r;
	}

	r = health_note_access(camera, controls_apply(camera->module, batches, error), error);
	if (r < 0 && new_fps > 0)
		camera_set_interval(camera, old_fps, &(struct error){});
	if (r >= 0)
		controls_report(camera->module, values, count);
	return r;
}

int camera_get_value(struct camera *camera, struct camera_value *value, struct error *error)
{
	const struct module *module = camera->module;
	const struct control *control;
	size_t entity;
	int r;

	r = camera_require_identified(camera, error);
	if (r < 0)
		return r;

	if (is_eeprom(module, value)) {
		value->text = text_new_hex(module->eeprom,
					   module->eeprom ? camera->setup->file.eeprom.size : 0);
		return value->text ? 0 : error_oom(error);
	}

	control = find_control(module, value->name, &entity, error);
	if (!control)
		return -ENOENT;
	if (control->type == V4L2_CTRL_TYPE_STRING) {
		value->text = strdup(control->string);
		return value->text ? 0 : error_oom(error);
	}

	value->quantity.value = control->value;
	if (!(control->flags & V4L2_CTRL_FLAG_VOLATILE))
		return 0;
	r = sensor_get_control(module->chips[entity].engine, control->id, &value->quantity.value,
			       error);
	return health_note_access(camera, r, error);
}
