// SPDX-License-Identifier: GPL-2.0-only
#include "base/text.h"
#include "camera/view.h"

/* D-Bus takes only valid UTF-8, which a path or a text that was cut short need not be. */
#define COPY_TEXT(array, text)                           \
	do {                                             \
		string_copy(array, sizeof(array), text); \
		text_make_printable(array);              \
	} while (0)

void view_mode_name(const struct sensor_mode *mode, char name[VIEW_NAME_SIZE])
{
	const char *dash = strrchr(mode->name, '-');
	size_t length = strlen(mode->name);

	if (dash && streq(dash + 1, mode->format))
		length = (size_t)(dash - mode->name);
	string_copy(name, MIN(length + 1, VIEW_NAME_SIZE), mode->name);
}

void view_device_name(const struct view *view, char name[VIEW_NAME_SIZE])
{
	*name = '\0';
	if (view->adapter >= 0 && view->address)
		snprintf(name, VIEW_NAME_SIZE, "%d-%04x", view->adapter, view->address);
}

static bool add_modes(struct shape *shape, const struct sensor_info *info)
{
	shape->modes = calloc(info->n_modes + 1, sizeof(*shape->modes));
	if (!shape->modes)
		return false;

	for (size_t i = 0; i < info->n_modes; i++) {
		struct shape_mode *mode = &shape->modes[shape->n_modes++];

		view_mode_name(&info->modes[i], mode->name);
		COPY_TEXT(mode->format, info->modes[i].format);
		mode->width = info->modes[i].width;
		mode->height = info->modes[i].height;
		mode->max_fps = info->modes[i].max_fps;
	}
	return true;
}

static bool add_control(void *userdata, size_t index, enum camsensor_entity entity,
			const struct control *from)
{
	struct shape *shape = userdata;
	struct shape_control *control = &shape->controls[shape->n_controls++];

	COPY_TEXT(control->name, from->name);
	control->entity = entity;
	control->id = from->id;
	control->type = from->type;
	control->delay_frames = from->delay_frames;
	if (!from->n_menu || (!from->menu && !from->integer_menu))
		return true;

	if (from->menu)
		control->items = calloc(from->n_menu, sizeof(*control->items));
	else
		control->numbers = calloc(from->n_menu, sizeof(*control->numbers));
	if (!control->items && !control->numbers)
		return false;

	control->n_items = from->n_menu;
	for (size_t i = 0; i < from->n_menu; i++)
		if (from->menu)
			COPY_TEXT(control->items[i], from->menu[i] ?: "");
		else
			control->numbers[i] = from->integer_menu[i];
	return true;
}

/* Calls @visit for the module's controls, in the one order that a shape and its views share. */
static bool visit_controls(const struct module *module, void *userdata,
			   bool (*visit)(void *userdata, size_t index, enum camsensor_entity entity,
					 const struct control *control))
{
	const struct control eeprom = {
		.name = "eeprom_data",
		.id = SENSOR_CID_EEPROM_DATA,
		.type = V4L2_CTRL_TYPE_STRING,
		.max = 2 * (int64_t)module->setup->file.eeprom.size,
		.step = 2,
		.flags = V4L2_CTRL_FLAG_READ_ONLY,
	};
	size_t count = 0;

	if (eeprom.max && !visit(userdata, count++, CAMSENSOR_ENTITY_SENSOR, &eeprom))
		return false;

	module_for_each_chip(chip, module) {
		const struct sensor_info *info = sensor_info(chip->engine);

		for (size_t i = 0; i < info->n_controls && count < CAMSENSOR_MAX_CONTROLS; i++)
			if (!visit(userdata, count++, chip - module->chips, &info->controls[i]))
				return false;
	}
	return true;
}

static void add_facts(struct shape *shape, const struct module *module, bool identified)
{
	const struct sensor_info *info = sensor_info(module_sensor(module));
	const struct camera_file *file = &module->setup->file;
	const uint32_t array_size[] = { info->default_crop.width, info->default_crop.height };

	if (identified || module->setup->n_candidates == 1) {
		module_for_each_chip(chip, module)
			COPY_TEXT(shape->models[chip - module->chips],
				  sensor_info(chip->engine)->model);
		COPY_TEXT(shape->description_file, info->description->file);
	}
	COPY_TEXT(shape->camera_file, file->path);
	COPY_TEXT(shape->bus_type, sensor_bus_names[info->board.bus]);
	COPY_TEXT(shape->badge, file->badge);
	COPY_TEXT(shape->position, file->position);
	COPY_TEXT(shape->sync_group, file->sync_group);
	if (file->orientation != CAMERA_ORIENTATION_UNKNOWN)
		COPY_TEXT(shape->orientation, camera_orientations[file->orientation]);
	shape->lanes = info->board.lanes;
	shape->clock_hz = info->board.clock_hz;
	shape->rotation = (uint32_t)MAX(file->rotation, 0);
	shape->simulated = file->simulate;
	for (size_t i = 0; i < 2; i++)
		shape->physical_size_mm[i] =
			file->physical_size_mm[i] > 0 ?
				file->physical_size_mm[i] :
				(double)array_size[i] * info->description->pixel_size_nm[i] / 1e6;
}

struct shape *shape_new(const struct module *module, bool identified)
{
	struct shape *shape = calloc(1, sizeof(*shape));

	if (!shape)
		return NULL;

	shape->references = 1;
	if (module)
		add_facts(shape, module, identified);
	if (!module || !identified)
		return shape;

	shape->controls = calloc(CAMSENSOR_MAX_CONTROLS, sizeof(*shape->controls));
	if (shape->controls && add_modes(shape, sensor_info(module_sensor(module))) &&
	    visit_controls(module, shape, add_control))
		return shape;

	shape_unref(shape);
	return NULL;
}

struct shape *shape_ref(struct shape *shape)
{
	shape->references++;
	return shape;
}

void shape_unref(struct shape *shape)
{
	if (!shape || --shape->references)
		return;

	for (size_t i = 0; i < shape->n_controls; i++) {
		free(shape->controls[i].items);
		free(shape->controls[i].numbers);
	}
	free(shape->controls);
	free(shape->modes);
	free(shape);
}

static bool update_control(void *userdata, size_t index, enum camsensor_entity entity,
			   const struct control *control)
{
	struct view *view = userdata;

	view->values[index] = control->value;
	view->ranges[index] = (struct view_range){ control->min, control->max, control->step,
						   control->def, control->flags & VIEW_FLAGS };
	return true;
}

static double amount_of(const struct sensor *sensor, uint32_t id)
{
	const struct control *control = sensor_control(sensor, id);
	double amount;

	if (!control || sensor_value_to_unit(sensor, id, control->value, &amount) < 0)
		return 0;
	return amount;
}

void view_update(struct view *view, const struct module *module)
{
	const struct sensor *sensor = module_sensor(module);
	const struct sensor_status *status = sensor_status(sensor);

	view_mode_name(&status->mode, view->mode);
	view->code = status->code;
	view->size[0] = status->mode.width;
	view->size[1] = status->mode.height;
	view->crop = status->mode.crop;
	view->fps = status->fps;
	view->exposure_s = amount_of(sensor, V4L2_CID_EXPOSURE);
	view->gain = amount_of(sensor, V4L2_CID_ANALOGUE_GAIN) ?: amount_of(sensor, V4L2_CID_GAIN);
	view->skip_frames = status->mode.skip_frames;
	view->crop_skip_frames = status->mode.crop_skip_frames;
	view->embedded_lines = status->mode.embedded_lines;
	view->sync = status->sync;
	visit_controls(module, view, update_control);
}

void view_copy(struct view *to, const struct view *from)
{
	shape_ref(from->shape);
	shape_unref(to->shape);
	*to = *from;
}

void view_clear(struct view *view)
{
	shape_unref(TAKE_PTR(view->shape));
}
