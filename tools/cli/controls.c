// SPDX-License-Identifier: GPL-2.0-only
/* Looks up, reads and prints a camera's controls. */
#include "cli/controls.h"

#include <math.h>

#include "base/suggest.h"

json_object *control_info(const struct remote *camera, const char *name)
{
	return json_get(json_get(camera->properties, "ControlInfo"), name);
}

int control_check_name(const struct remote *camera, const char *name)
{
	json_object *all = json_get(camera->properties, "ControlInfo");
	const char *who = json_string(camera->properties, "Name");
	struct suggestion suggestion = { .word = name };

	if (control_info(camera, name) || streq(name, FRAME_RATE))
		return EXIT_OK;
	if (!all || json_object_object_length(all) == 0)
		return cli_fail(camera->cli, EXIT_FAILED,
				"%s has no controls until its sensor is found: %s", who,
				json_string(camera->properties, "LastError"));

	suggestion_offer(&suggestion, FRAME_RATE);
	json_object_object_foreach(all, known, info) {
		if (info)
			suggestion_offer(&suggestion, known);
	}
	if (suggestion.best)
		return cli_fail(camera->cli, EXIT_FAILED,
				"%s has no control '%s'; did you mean '%s'?", who, name,
				suggestion.best);
	return cli_fail(camera->cli, EXIT_FAILED,
			"%s has no control '%s'; 'camsensorctl get' lists them", who, name);
}

const char *control_full_name(const struct remote *camera, const char *name)
{
	static const char *const aliases[][2] = {
		{ "fps", FRAME_RATE },
		{ "gain", "analogue_gain" },
		{ "analog_gain", "analogue_gain" },
		{ "vblank", "vertical_blanking" },
		{ "hblank", "horizontal_blanking" },
		{ "hflip", "horizontal_flip" },
		{ "vflip", "vertical_flip" },
		{ "focus", "focus_absolute" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(aliases) && !control_info(camera, name); i++)
		if (streq(name, aliases[i][0]))
			return aliases[i][1];
	return name;
}

const char *control_meaning(const struct remote *camera, const char *name, json_object *value,
			    struct figure *buffer)
{
	json_object *items = json_get(control_info(camera, name), "items");
	double seconds = json_double(camera->properties, "ExposureTime");
	double gain = json_double(camera->properties, "Gain");
	int64_t index = json_object_get_int64(value);

	if (index >= 0 && (uint64_t)index < json_count(items))
		return json_item_string(items, (size_t)index);
	if (streq(name, "exposure") && seconds > 0)
		*buffer = figure(seconds, "s");
	else if (streq(name, "analogue_gain") && gain > 0)
		snprintf(buffer->text, sizeof(buffer->text), "%.4gx, %.2f dB", gain,
			 20 * log10(gain));
	else
		return NULL;
	return buffer->text;
}

void control_print(const struct remote *camera, const char *name, json_object *value)
{
	struct figure buffer;
	const char *text = control_meaning(camera, name, value, &buffer);

	if (!value)
		cli_print(camera->cli, "%s: a button, with no value\n", name);
	else if (json_object_is_type(value, json_type_double))
		cli_print(camera->cli, "%s: %.3f fps\n", name, json_object_get_double(value));
	else
		cli_print(camera->cli, "%s: %s%s%s%s\n", name, json_object_get_string(value) ?: "",
			  text ? " (" : "", text ?: "", text ? ")" : "");
}

bool control_needs_reading(const struct remote *camera, const char *name)
{
	json_object *info = control_info(camera, name);

	return json_bool(info, "volatile") || streq(json_string(info, "type"), "string");
}

int control_read(struct remote *camera, const char *name, json_object **ret)
{
	_cleanup_message_ sd_bus_message *reply = NULL;
	_cleanup_json_ json_object *values = NULL;
	int status;

	if (!control_info(camera, name)) {
		*ret = json_real(json_double(camera->properties, "FrameRate"));
		return EXIT_OK;
	}
	if (!control_needs_reading(camera, name)) {
		*ret = json_object_get(json_get(json_get(camera->properties, "Controls"), name));
		return EXIT_OK;
	}
	status = remote_call(camera, "GetControls", &reply, "as", 1, name);
	if (!status)
		status = client_read(camera->cli, reply, &values);
	*ret = json_object_get(json_get(values, name));
	return status;
}

json_object *controls_json(const struct remote *camera, json_object *values)
{
	json_object *result = json_wrap("controls", json_object_get(values));

	json_set_real(result, "frame_rate", json_double(camera->properties, "FrameRate"));
	json_set_real(result, "exposure_time", json_double(camera->properties, "ExposureTime"));
	json_set_real(result, "gain", json_double(camera->properties, "Gain"));
	return result;
}

int64_t control_value(const struct remote *camera, const char *name)
{
	return json_int(json_get(camera->properties, "Controls"), name);
}

bool control_is_writable(const struct remote *camera, const char *name)
{
	json_object *info = control_info(camera, name);

	return info && !json_bool(info, "read_only");
}
