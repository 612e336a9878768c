// SPDX-License-Identifier: GPL-2.0-only
/* A camera's properties, from its view, and the signal that tells which of them have changed. */
#include "dbus/object.h"

/* Defines a getter whose body appends to `reply` from `object`, `view` and `shape`. */
#define GETTER(function, ...)                                                        \
	static int function(sd_bus *bus, const char *path, const char *interface,    \
			    const char *name, sd_bus_message *reply, void *userdata, \
			    sd_bus_error *error)                                     \
	{                                                                            \
		const struct object *object = userdata;                              \
		const struct view *view = object_view(object);                       \
		const struct shape *shape __attribute__((unused)) = view->shape;     \
                                                                                     \
		return __VA_ARGS__;                                                  \
	}
#define PLAIN_GETTER(function, ...) GETTER(function, sd_bus_message_append(reply, __VA_ARGS__))

static const char *const states[] = {
	[CAMERA_PROBING] = "absent",
	[CAMERA_NOT_FOUND] = "absent",
	[CAMERA_LOST] = "absent",
	[CAMERA_WAITING_FOR_LED] = "absent",
	[CAMERA_OFF] = "off",
	[CAMERA_STANDBY] = "standby",
	[CAMERA_STREAMING] = "streaming",
	[CAMERA_STREAMING_DIRTY] = "streaming",
};
static const char *const control_types[] = {
	[V4L2_CTRL_TYPE_INTEGER] = "integer",	  [V4L2_CTRL_TYPE_BOOLEAN] = "boolean",
	[V4L2_CTRL_TYPE_MENU] = "menu",		  [V4L2_CTRL_TYPE_BUTTON] = "button",
	[V4L2_CTRL_TYPE_INTEGER64] = "integer64", [V4L2_CTRL_TYPE_STRING] = "string",
	[V4L2_CTRL_TYPE_BITMASK] = "bitmask",	  [V4L2_CTRL_TYPE_INTEGER_MENU] = "integer-menu",
};

static int append_mode(sd_bus_message *reply, const struct shape *shape,
		       const struct shape_mode *mode)
{
	int r = sd_bus_message_open_container(reply, 'r', "suudas");

	if (r >= 0)
		r = sd_bus_message_append(reply, "suud", mode->name, mode->width, mode->height,
					  mode->max_fps);
	if (r >= 0)
		r = sd_bus_message_open_container(reply, 'a', "s");
	for (const struct shape_mode *other = mode; other < shape->modes + shape->n_modes; other++)
		if (r >= 0 && streq(other->name, mode->name))
			r = sd_bus_message_append(reply, "s", other->format);
	if (r >= 0)
		r = sd_bus_message_close_container(reply);
	return r < 0 ? r : sd_bus_message_close_container(reply);
}

static int append_modes(sd_bus_message *reply, const struct shape *shape)
{
	int r = sd_bus_message_open_container(reply, 'a', "(suudas)");

	for (size_t i = 0; i < shape->n_modes && r >= 0; i++) {
		size_t first = 0;

		while (!streq(shape->modes[first].name, shape->modes[i].name))
			first++;
		if (first == i)
			r = append_mode(reply, shape, &shape->modes[i]);
	}
	return r < 0 ? r : sd_bus_message_close_container(reply);
}

static int append_controls(sd_bus_message *reply, const struct view *view)
{
	int r = sd_bus_message_open_container(reply, 'a', "{sx}");

	for (size_t i = 0; i < view->shape->n_controls && r >= 0; i++) {
		const struct shape_control *control = &view->shape->controls[i];

		if (control->type != V4L2_CTRL_TYPE_STRING &&
		    control->type != V4L2_CTRL_TYPE_BUTTON)
			r = sd_bus_message_append(reply, "{sx}", control->name, view->values[i]);
	}
	return r < 0 ? r : sd_bus_message_close_container(reply);
}

static int append_items(sd_bus_message *reply, const struct shape_control *control)
{
	const char *type = control->items ? "as" : "ax";
	int r = sd_bus_message_open_container(reply, 'e', "sv");

	if (r >= 0)
		r = sd_bus_message_append(reply, "s", "items");
	if (r >= 0)
		r = sd_bus_message_open_container(reply, 'v', type);
	if (r >= 0)
		r = sd_bus_message_open_container(reply, 'a', type + 1);
	for (size_t i = 0; i < control->n_items && r >= 0; i++)
		if (control->items)
			r = sd_bus_message_append(reply, "s", control->items[i]);
		else
			r = sd_bus_message_append(reply, "x", control->numbers[i]);
	for (int open = 3; open && r >= 0; open--)
		r = sd_bus_message_close_container(reply);
	return r;
}

static int append_info(sd_bus_message *reply, const struct shape_control *control,
		       const struct view_range *range)
{
	int r = sd_bus_message_open_container(reply, 'e', "sa{sv}");

	if (r >= 0)
		r = sd_bus_message_append(reply, "s", control->name);
	if (r >= 0)
		r = sd_bus_message_open_container(reply, 'a', "{sv}");
	if (r >= 0)
		r = sd_bus_message_append(reply, "{sv}{sv}{sv}{sv}", "id", "u", control->id,
					  "entity", "s", description_kinds[control->entity], "type",
					  "s", control_types[control->type], "delay_frames", "u",
					  control->delay_frames);
	if (r >= 0)
		r = sd_bus_message_append(reply, "{sv}{sv}{sv}{sv}", "minimum", "x", range->min,
					  "maximum", "x", range->max, "step", "x", range->step,
					  "default", "x", range->def);
	if (r >= 0)
		r = sd_bus_message_append(reply, "{sv}{sv}", "read_only", "b",
					  !!(range->flags & V4L2_CTRL_FLAG_READ_ONLY), "volatile",
					  "b", !!(range->flags & V4L2_CTRL_FLAG_VOLATILE));
	if (r >= 0 && control->n_items)
		r = append_items(reply, control);
	if (r >= 0)
		r = sd_bus_message_close_container(reply);
	return r < 0 ? r : sd_bus_message_close_container(reply);
}

static int append_infos(sd_bus_message *reply, const struct view *view)
{
	int r = sd_bus_message_open_container(reply, 'a', "{sa{sv}}");

	for (size_t i = 0; i < view->shape->n_controls && r >= 0; i++)
		r = append_info(reply, &view->shape->controls[i], &view->ranges[i]);
	return r < 0 ? r : sd_bus_message_close_container(reply);
}

static int append_device(sd_bus_message *reply, const struct view *view)
{
	char device[VIEW_NAME_SIZE];

	view_device_name(view, device);
	return sd_bus_message_append(reply, "s", device);
}

GETTER(get_modes, append_modes(reply, shape))
GETTER(get_controls, append_controls(reply, view))
GETTER(get_control_info, append_infos(reply, view))
GETTER(get_device, append_device(reply, view))
PLAIN_GETTER(get_name, "s", camera_name(object->camera))
PLAIN_GETTER(get_model, "s", shape->models[CAMSENSOR_ENTITY_SENSOR])
PLAIN_GETTER(get_state, "s", states[view->state])
PLAIN_GETTER(get_last_error, "s", view->last_error.text)
PLAIN_GETTER(get_counters, "a{st}", 4, "retries", view->counters.retries, "errors",
	     view->counters.errors, "recoveries", view->counters.recoveries, "starts",
	     view->counters.starts)
PLAIN_GETTER(get_reload_pending, "b", view->reload_pending)
PLAIN_GETTER(get_mode, "s", view->mode)
PLAIN_GETTER(get_format, "s", view->code ? sensor_code_name(view->code) : "")
PLAIN_GETTER(get_size, "(uu)", view->size[0], view->size[1])
PLAIN_GETTER(get_crop, "(uuuu)", view->crop.left, view->crop.top, view->crop.width,
	     view->crop.height)
PLAIN_GETTER(get_frame_rate, "d", view->fps)
PLAIN_GETTER(get_exposure_time, "d", view->exposure_s)
PLAIN_GETTER(get_gain, "d", view->gain)
PLAIN_GETTER(get_skip_frames, "u", view->skip_frames)
PLAIN_GETTER(get_crop_skip_frames, "u", view->crop_skip_frames)
PLAIN_GETTER(get_embedded_lines, "u", view->embedded_lines)
PLAIN_GETTER(get_stub, "s", object->stub_node)
PLAIN_GETTER(get_simulated, "b", shape->simulated)
PLAIN_GETTER(get_description_file, "s", shape->description_file)
PLAIN_GETTER(get_camera_file, "s", shape->camera_file)
PLAIN_GETTER(get_bus_type, "s", shape->bus_type)
PLAIN_GETTER(get_lanes, "u", shape->lanes)
PLAIN_GETTER(get_clock, "t", shape->clock_hz)
PLAIN_GETTER(get_lens, "s", shape->models[CAMSENSOR_ENTITY_LENS])
PLAIN_GETTER(get_flash, "s", shape->models[CAMSENSOR_ENTITY_FLASH])
PLAIN_GETTER(get_badge, "s", shape->badge)
PLAIN_GETTER(get_position, "s", shape->position)
PLAIN_GETTER(get_orientation, "s", shape->orientation)
PLAIN_GETTER(get_rotation, "u", shape->rotation)
PLAIN_GETTER(get_physical_size, "(dd)", shape->physical_size_mm[0], shape->physical_size_mm[1])
PLAIN_GETTER(get_sync_group, "s", shape->sync_group)
PLAIN_GETTER(get_sync_role, "s", camera_sync_roles[view->sync])

#define PROPERTY(name, type, getter) \
	SD_BUS_PROPERTY(name, type, getter, 0, SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE)

const sd_bus_vtable property_vtable[] = {
	SD_BUS_VTABLE_START(0),
	PROPERTY("Name", "s", get_name),
	PROPERTY("Model", "s", get_model),
	PROPERTY("State", "s", get_state),
	PROPERTY("LastError", "s", get_last_error),
	PROPERTY("Counters", "a{st}", get_counters),
	PROPERTY("ReloadPending", "b", get_reload_pending),
	PROPERTY("Mode", "s", get_mode),
	PROPERTY("Modes", "a(suudas)", get_modes),
	PROPERTY("Format", "s", get_format),
	PROPERTY("Size", "(uu)", get_size),
	PROPERTY("Crop", "(uuuu)", get_crop),
	PROPERTY("FrameRate", "d", get_frame_rate),
	PROPERTY("ExposureTime", "d", get_exposure_time),
	PROPERTY("Gain", "d", get_gain),
	PROPERTY("SkipFrames", "u", get_skip_frames),
	PROPERTY("CropSkipFrames", "u", get_crop_skip_frames),
	PROPERTY("EmbeddedLines", "u", get_embedded_lines),
	PROPERTY("Controls", "a{sx}", get_controls),
	PROPERTY("ControlInfo", "a{sa{sv}}", get_control_info),
	PROPERTY("Device", "s", get_device),
	PROPERTY("Stub", "s", get_stub),
	PROPERTY("Simulated", "b", get_simulated),
	PROPERTY("DescriptionFile", "s", get_description_file),
	PROPERTY("CameraFile", "s", get_camera_file),
	PROPERTY("BusType", "s", get_bus_type),
	PROPERTY("Lanes", "u", get_lanes),
	PROPERTY("ClockHz", "t", get_clock),
	PROPERTY("Lens", "s", get_lens),
	PROPERTY("Flash", "s", get_flash),
	PROPERTY("Badge", "s", get_badge),
	PROPERTY("Position", "s", get_position),
	PROPERTY("Orientation", "s", get_orientation),
	PROPERTY("Rotation", "u", get_rotation),
	PROPERTY("PhysicalSize", "(dd)", get_physical_size),
	PROPERTY("SyncGroup", "s", get_sync_group),
	PROPERTY("SyncRole", "s", get_sync_role),
	SD_BUS_VTABLE_END,
};

/* The part of the view that each property shows, for those that can change within one shape. */
#define WATCH(name, member) \
	{ name, offsetof(struct view, member), sizeof(((struct view *)0)->member) }

static const struct watch {
	const char *name;
	size_t offset, size;
} watches[] = {
	WATCH("State", state),
	WATCH("LastError", last_error),
	WATCH("Counters", counters),
	WATCH("ReloadPending", reload_pending),
	WATCH("Mode", mode),
	WATCH("Format", code),
	WATCH("Size", size),
	WATCH("Crop", crop),
	WATCH("FrameRate", fps),
	WATCH("ExposureTime", exposure_s),
	WATCH("Gain", gain),
	WATCH("SkipFrames", skip_frames),
	WATCH("CropSkipFrames", crop_skip_frames),
	WATCH("EmbeddedLines", embedded_lines),
	WATCH("Controls", values),
	WATCH("ControlInfo", ranges),
	WATCH("Device", adapter),
	WATCH("SyncRole", sync),
};

void object_signal_changes(struct object *object)
{
	const char *names[ARRAY_SIZE(watches) + 1] = {};
	const struct view *view = object_view(object);
	bool all = view->shape != object->signalled.shape;
	size_t count = 0;

	for (const struct watch *watch = watches; watch < watches + ARRAY_SIZE(watches); watch++)
		if (memcmp((const char *)view + watch->offset,
			   (const char *)&object->signalled + watch->offset, watch->size) != 0)
			names[count++] = watch->name;

	/* The getters may send a later view than this. Then it is only signalled once more. */
	view_copy(&object->signalled, view);
	if (all || count)
		sd_bus_emit_properties_changed_strv(object->bus, object->path,
						    DBUS_CAMERA_INTERFACE,
						    all ? NULL : (char **)names);
}
