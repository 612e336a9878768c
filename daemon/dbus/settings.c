// SPDX-License-Identifier: GPL-2.0-only
/* The Camera methods that run a camera: modes, controls and streaming. The bus policy guards them. */
#include "dbus/call.h"

struct names_call {
	struct call call;
	const char *first, *second;
};

static int read_names(struct call *call, struct object *object, struct error *error)
{
	struct names_call *names = (struct names_call *)call;
	int r = call_read_string(call, &names->first, error);

	names->second = "";
	if (r < 0 || sd_bus_message_at_end(call->message, true))
		return r;
	return call_read_string(call, &names->second, error);
}

static int run_set_mode(struct camera *camera, struct call *call, struct error *error)
{
	const struct names_call *names = (struct names_call *)call;

	return camera_set_mode(camera, names->first, names->second, error);
}

static int run_set_sync(struct camera *camera, struct call *call, struct error *error)
{
	return camera_set_sync(camera, ((struct names_call *)call)->first, error);
}

static int run_start(struct camera *camera, struct call *call, struct error *error)
{
	return camera_set_started(camera, true, error);
}

static int run_stop(struct camera *camera, struct call *call, struct error *error)
{
	return camera_set_started(camera, false, error);
}

DEFINE_METHOD(on_set_mode, struct names_call, read_names, run_set_mode)
DEFINE_METHOD(on_set_sync, struct names_call, read_names, run_set_sync)
DEFINE_METHOD(on_start, struct call, NULL, run_start)
DEFINE_METHOD(on_stop, struct call, NULL, run_stop)

struct crop_call {
	struct call call;
	struct sensor_format format;
};

static int read_crop(struct call *call, struct object *object, struct error *error)
{
	struct sensor_format *format = &((struct crop_call *)call)->format;
	uint32_t left, top;
	int r;

	r = sd_bus_message_read(call->message, "(uuuu)(uu)", &left, &top, &format->crop.width,
				&format->crop.height, &format->width, &format->height);
	if (r < 0)
		return r;

	format->crop.left = (int32_t)MIN(left, INT32_MAX);
	format->crop.top = (int32_t)MIN(top, INT32_MAX);
	return 0;
}

static int run_set_crop(struct camera *camera, struct call *call, struct error *error)
{
	return camera_set_crop(camera, &((struct crop_call *)call)->format, error);
}

static int write_crop(struct call *call, sd_bus_message *reply)
{
	const struct sensor_format *format = &((struct crop_call *)call)->format;

	return sd_bus_message_append(reply, "(uuuu)(uu)", format->crop.left, format->crop.top,
				     format->crop.width, format->crop.height, format->width,
				     format->height);
}

DEFINE_METHOD(on_set_crop, struct crop_call, read_crop, run_set_crop, write_crop)

struct values_call {
	struct call call;
	struct camera_value values[CAMSENSOR_MAX_CONTROLS];
	size_t count;
	struct shape *shape; /* holds the names when all controls were asked for */
};

/* Reads a control's name, and returns 1 with the entry that it begins, or 0 after the last. */
static int read_name(struct call *call, struct camera_value **value, struct error *error)
{
	struct values_call *list = (struct values_call *)call;
	const char *name;
	int r = call_read_string(call, &name, error);

	if (r <= 0)
		return r;
	if (list->count == ARRAY_SIZE(list->values))
		return error_set(error, -ENOBUFS, "one call takes at most %zu controls",
				 list->count);

	*value = &list->values[list->count++];
	**value = (struct camera_value){ name, { .unit = "" } };
	return 1;
}

static int read_dictionary(struct call *call, struct object *object, struct error *error)
{
	bool plain = sd_bus_message_has_signature(call->message, "a{sx}");
	int r = sd_bus_message_enter_container(call->message, 'a', NULL);

	while (r >= 0 && (r = sd_bus_message_enter_container(call->message, 'e',
							     plain ? "sx" : "s(ds)")) > 0) {
		struct camera_value *value;

		r = read_name(call, &value, error);
		if (r > 0 && plain)
			r = sd_bus_message_read(call->message, "x", &value->quantity.value);
		else if (r > 0)
			r = call_read_quantity(call, value, error);
		if (r >= 0)
			r = sd_bus_message_exit_container(call->message);
	}
	return r;
}

static int read_frame_rate(struct call *call, struct object *object, struct error *error)
{
	struct values_call *list = (struct values_call *)call;

	list->values[list->count++] = (struct camera_value){ "frame_rate", { .unit = "fps" } };
	return sd_bus_message_read(call->message, "d", &list->values->quantity.amount);
}

static int read_name_list(struct call *call, struct object *object, struct error *error)
{
	struct values_call *list = (struct values_call *)call;
	int r = sd_bus_message_enter_container(call->message, 'a', "s");
	struct camera_value *value;

	while (r > 0)
		r = read_name(call, &value, error);
	if (r < 0 || list->count)
		return r;

	list->shape = shape_ref(object_view(object)->shape);
	for (size_t i = 0; i < list->shape->n_controls; i++)
		if (list->shape->controls[i].type != V4L2_CTRL_TYPE_BUTTON)
			list->values[list->count++].name = list->shape->controls[i].name;
	return 0;
}

static int run_set_values(struct camera *camera, struct call *call, struct error *error)
{
	struct values_call *list = (struct values_call *)call;

	return camera_set_values(camera, list->values, list->count, error);
}

static int run_get_values(struct camera *camera, struct call *call, struct error *error)
{
	struct values_call *list = (struct values_call *)call;
	int r = camera_require_identified(camera, error);

	for (size_t i = 0; i < list->count && r >= 0; i++)
		r = camera_get_value(camera, &list->values[i], error);
	return r;
}

static int write_frame_rate(struct call *call, sd_bus_message *reply)
{
	return sd_bus_message_append(reply, "d",
				     ((struct values_call *)call)->values->quantity.amount);
}

static int write_entry(sd_bus_message *reply, const char *type, const struct camera_value *value)
{
	const struct quantity *quantity = &value->quantity;

	if (streq(type, "{sx}"))
		return sd_bus_message_append(reply, type, value->name, quantity->value);
	if (streq(type, "{s(ds)}"))
		return sd_bus_message_append(reply, type, value->name, quantity->amount,
					     quantity->unit);
	if (value->text)
		return sd_bus_message_append(reply, type, value->name, "s", value->text);
	return sd_bus_message_append(reply, type, value->name, "x", quantity->value);
}

/* A dictionary is answered in kind, and a list of names with variants. */
static int write_dictionary(struct call *call, sd_bus_message *reply)
{
	const char *asked = sd_bus_message_get_signature(call->message, true);
	const char *type = streq(asked, "as") ? "{sv}" : asked + 1;
	const struct values_call *list = (struct values_call *)call;
	int r = sd_bus_message_open_container(reply, 'a', type);

	for (size_t i = 0; i < list->count && r >= 0; i++)
		r = write_entry(reply, type, &list->values[i]);
	return r < 0 ? r : sd_bus_message_close_container(reply);
}

static void clear_values(struct call *call)
{
	struct values_call *list = (struct values_call *)call;

	for (size_t i = 0; i < list->count; i++)
		free(list->values[i].text);
	shape_unref(list->shape);
}

DEFINE_METHOD(on_set_frame_rate, struct values_call, read_frame_rate, run_set_values,
	      write_frame_rate)
DEFINE_METHOD(on_set_values, struct values_call, read_dictionary, run_set_values, write_dictionary)
DEFINE_METHOD(on_get_values, struct values_call, read_name_list, run_get_values, write_dictionary,
	      clear_values)

const sd_bus_vtable setting_vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD_WITH_ARGS("SetMode", SD_BUS_ARGS("s", mode), SD_BUS_NO_RESULT, on_set_mode,
				SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_METHOD_WITH_ARGS("SetFormat", SD_BUS_ARGS("s", mode, "s", format), SD_BUS_NO_RESULT,
				on_set_mode, SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_METHOD_WITH_ARGS("SetCrop", SD_BUS_ARGS("(uuuu)", crop, "(uu)", size),
				SD_BUS_RESULT("(uuuu)", achieved_crop, "(uu)", achieved_size),
				on_set_crop, SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_METHOD_WITH_ARGS("SetFrameRate", SD_BUS_ARGS("d", fps), SD_BUS_RESULT("d", achieved),
				on_set_frame_rate, SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_METHOD_WITH_ARGS("SetControls", SD_BUS_ARGS("a{sx}", controls),
				SD_BUS_RESULT("a{sx}", achieved), on_set_values,
				SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_METHOD_WITH_ARGS("SetQuantities", SD_BUS_ARGS("a{s(ds)}", quantities),
				SD_BUS_RESULT("a{s(ds)}", achieved), on_set_values,
				SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_METHOD_WITH_ARGS("GetControls", SD_BUS_ARGS("as", names),
				SD_BUS_RESULT("a{sv}", values), on_get_values,
				SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_METHOD("Start", NULL, NULL, on_start, SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_METHOD("Stop", NULL, NULL, on_stop, SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_METHOD_WITH_ARGS("SetSyncRole", SD_BUS_ARGS("s", role), SD_BUS_NO_RESULT,
				on_set_sync, SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_VTABLE_END,
};
