// SPDX-License-Identifier: GPL-2.0-only
/* Surveys the cameras before and after a reload. Registers come from an offline run, not the bus. */
#include "reload/changes.h"

#include "cli/offline.h"

_printf_(4, 5) static void add_fact(json_object *facts, const char *kind, const char *name,
				    const char *format, ...)
{
	char key[128], text[256];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	snprintf(key, sizeof(key), "%s%s%s", kind, *name ? " " : "", name);
	json_set_string(facts, key, text);
}

static void survey_settings(json_object *camera, json_object *facts)
{
	static const char *const settings[] = {
		"Model",       "Mode",	   "Format",	"DescriptionFile", "CameraFile", "BusType",
		"Lanes",       "ClockHz",  "Lens",	"Flash",	   "Badge",	 "Position",
		"Orientation", "Rotation", "SyncGroup", "SyncRole",
	};
	json_object *modes = json_get(camera, "Modes"), *controls = json_get(camera, "ControlInfo");

	for (size_t i = 0; i < ARRAY_SIZE(settings); i++)
		if (*json_string(camera, settings[i]))
			add_fact(facts, settings[i], "", "%s", json_string(camera, settings[i]));
	add_fact(facts, "FrameRate", "", "%.3f", json_double(camera, "FrameRate"));

	for (size_t i = 0; i < json_count(modes); i++) {
		json_object *mode = json_item(modes, i);

		add_fact(facts, "mode", json_item_string(mode, 0), "%dx%d up to %.3f fps",
			 json_object_get_int(json_item(mode, 1)),
			 json_object_get_int(json_item(mode, 2)),
			 json_object_get_double(json_item(mode, 3)));
	}
	if (!controls)
		return;
	json_object_object_foreach(controls, name, info)
		add_fact(facts, "control", name, "%s to %s, default %s",
			 json_string(info, "minimum"), json_string(info, "maximum"),
			 json_string(info, "default"));
}

/* False if the description cannot be run, which the reload reports. */
static bool survey_registers(struct cli *cli, json_object *camera, json_object *facts)
{
	_cleanup_(catalogue_item_unrefp) struct catalogue_item *item = NULL;
	_cleanup_(sensor_freep) struct sensor *sensor = NULL;
	_cleanup_free_ struct sensor_written *written = NULL;
	struct error error;
	size_t count = 0;

	if (catalogue_load_file(cli->catalogue, json_string(camera, "DescriptionFile"), &item,
				&error) < 0)
		return false;
	sensor = offline_sensor_like(camera, item->description);
	if (!sensor || sensor_set_mode(sensor, json_string(camera, "Mode"), &error) < 0 ||
	    sensor_power_on(sensor, &error) < 0 || sensor_start(sensor, &error) < 0 ||
	    sensor_list_written(sensor, &written, &count) < 0)
		return false;

	for (size_t i = 0; i < count; i++) {
		const struct reg *reg = &written[i].written.reg;
		const struct reg_name *named =
			description_find_register(item->description, reg->address);
		char page[16] = "", name[96];

		if (reg->page >= 0)
			snprintf(page, sizeof(page), "@%d", reg->page);
		snprintf(name, sizeof(name), "0x%04x%s%s%s", reg->address, page, named ? " " : "",
			 named ? named->name : "");
		add_fact(facts, "register", name, "0x%0*x", 2 * reg->bytes,
			 written[i].written.value);
	}
	return true;
}

static void copy_registers(json_object *from, json_object *to)
{
	if (!from)
		return;
	json_object_object_foreach(from, key, value)
		if (!strncmp(key, "register ", strlen("register ")))
			json_set(to, key, json_object_get(value));
}

json_object *changes_survey(struct cli *cli, json_object *cameras, json_object *before)
{
	json_object *survey = json_object_new_object();

	for (size_t i = 0; i < json_count(cameras); i++) {
		json_object *camera = json_item(cameras, i), *facts = json_object_new_object();
		const char *name = json_string(camera, "Name");

		survey_settings(camera, facts);
		if (!survey_registers(cli, camera, facts))
			copy_registers(json_get(before, name), facts);
		json_set(survey, name, facts);
	}
	return survey;
}

static void show_change(const struct cli *cli, json_object *changes, const char *camera,
			const char *what, const char *before, const char *after)
{
	json_object *change = json_wrap("camera", json_text(camera));

	cli_print(cli, "%s: %s: %s -> %s\n", camera, what, before ?: "none", after ?: "none");
	json_set_string(change, "what", what);
	json_set(change, "before", before ? json_text(before) : NULL);
	json_set(change, "after", after ? json_text(after) : NULL);
	json_append(changes, change);
}

static void show_camera(const struct cli *cli, json_object *changes, const char *camera,
			json_object *before, json_object *after)
{
	json_object_object_foreach(after, what, value) {
		json_object *old = json_get(before, what);

		if (!json_object_equal(old, value))
			show_change(cli, changes, camera, what, json_object_get_string(old),
				    json_object_get_string(value));
	}
	json_object_object_foreach(before, gone, old)
		if (!json_get(after, gone))
			show_change(cli, changes, camera, gone, json_object_get_string(old), NULL);
}

json_object *changes_show(const struct cli *cli, json_object *before, json_object *after)
{
	json_object *changes = json_object_new_array();

	json_object_object_foreach(after, camera, facts) {
		if (json_get(before, camera))
			show_camera(cli, changes, camera, json_get(before, camera), facts);
		else
			show_change(cli, changes, camera, "camera", NULL,
				    json_string(facts, "Model"));
	}
	json_object_object_foreach(before, gone, old)
		if (!json_get(after, gone))
			show_change(cli, changes, gone, "camera", json_string(old, "Model"), NULL);
	return changes;
}
