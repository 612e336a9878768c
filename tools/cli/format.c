// SPDX-License-Identifier: GPL-2.0-only
/* Figures and cameras, as text and as JSON. */
#include "cli/format.h"

#include <ctype.h>
#include <math.h>

struct figure figure(double value, const char *unit)
{
	static const char *const prefixes[] = { "n", "u", "m", "", "k", "M", "G" };
	size_t prefix = 3;
	struct figure result;

	for (; fabs(value) >= 1000 && prefix + 1 < ARRAY_SIZE(prefixes) && !streq(unit, "s");
	     prefix++)
		value /= 1000;
	for (; value != 0 && fabs(value) < 1 && prefix > 0; prefix--)
		value *= 1000;
	snprintf(result.text, sizeof(result.text), "%.*g %s%s", streq(unit, "s") ? 5 : 7, value,
		 prefixes[prefix], unit);
	return result;
}

/* Names the items of a D-Bus struct; @names has one for each, with spaces between. */
static json_object *name_items(json_object *items, const char *names)
{
	json_object *object = json_object_new_object();

	for (size_t i = 0; i < json_count(items) && *names; i++) {
		size_t length = strcspn(names, " ");
		char name[32];

		string_copy(name, MIN(sizeof(name), length + 1), names);
		json_set(object, name, json_object_get(json_item(items, i)));
		names += length + (names[length] == ' ');
	}
	return object;
}

static json_object *property_json(const char *name, json_object *value)
{
	json_object *modes;

	if (streq(name, "Size") || streq(name, "PhysicalSize"))
		return name_items(value, "width height");
	if (streq(name, "Crop"))
		return name_items(value, "left top width height");
	if (!streq(name, "Modes"))
		return json_object_get(value);

	modes = json_object_new_array();
	for (size_t i = 0; i < json_count(value); i++)
		json_append(modes, name_items(json_item(value, i),
					      "name width height max_frame_rate formats"));
	return modes;
}

json_object *format_camera_json(json_object *properties)
{
	json_object *camera = json_object_new_object();

	json_object_object_foreach(properties, name, value) {
		char key[64];
		size_t length = 0;

		for (const char *p = name; *p && length + 2 < sizeof(key); p++) {
			if (p != name && isupper((unsigned char)*p))
				key[length++] = '_';
			key[length++] = (char)tolower((unsigned char)*p);
		}
		key[length] = '\0';
		if (!streq(key, "path"))
			json_set(camera, key, property_json(name, value));
	}
	return camera;
}

void format_summary(const struct cli *cli, json_object *properties)
{
	cli_print(cli, "%s: %s, %s, %.3f fps, %s\n", json_string(properties, "Name"),
		  json_string(properties, "Mode"), json_string(properties, "Format"),
		  json_double(properties, "FrameRate"), json_string(properties, "State"));
	cli_print_json(cli, json_wrap("camera", format_camera_json(properties)));
}
