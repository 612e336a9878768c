// SPDX-License-Identifier: GPL-2.0-only
/* get and set: a camera's controls, in their own values or in a person's units. */
#include <inttypes.h>
#include <math.h>

#include "base/suggest.h"
#include "board/quantity.h"
#include "cli/client.h"
#include "cli/format.h"
#include "commands.h"

#define FRAME_RATE "frame_rate"
#define MAX_SETTINGS 128
/* SetQuantities carries doubles, which hold whole numbers up to here. */
#define EXACT_IN_DOUBLE (INT64_C(1) << 53)

struct setting {
	char name[DESCRIPTION_NAME_SIZE];
	struct quantity quantity;
};

static json_object *control_info(const struct remote *camera, const char *name)
{
	return json_get(json_get(camera->properties, "ControlInfo"), name);
}

static int check_name(const struct remote *camera, const char *name)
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

/* The short names that people type, unless the camera has a control of that very name. */
static const char *full_name(const struct remote *camera, const char *name)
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

/* What a value means to a person, where that is known; else NULL. */
static const char *meaning(const struct remote *camera, const char *name, json_object *value,
			   struct figure *buffer)
{
	json_object *items = json_get(control_info(camera, name), "items");
	double seconds = json_double(camera->properties, "ExposureTime");
	double gain = json_double(camera->properties, "Gain");
	int64_t index = json_object_get_int64(value);

	if (index >= 0 && (uint64_t)index < json_count(items))
		return json_object_get_string(json_item(items, (size_t)index));
	if (streq(name, "exposure") && seconds > 0)
		*buffer = figure(seconds, "s");
	else if (streq(name, "analogue_gain") && gain > 0)
		snprintf(buffer->text, sizeof(buffer->text), "%.4gx, %.2f dB", gain,
			 20 * log10(gain));
	else
		return NULL;
	return buffer->text;
}

static void print_value(const struct remote *camera, const char *name, json_object *value)
{
	struct figure buffer;
	const char *text = meaning(camera, name, value, &buffer);

	if (!value)
		cli_print(camera->cli, "%s: a button, with no value\n", name);
	else if (json_object_is_type(value, json_type_double))
		cli_print(camera->cli, "%s: %.3f fps\n", name, json_object_get_double(value));
	else
		cli_print(camera->cli, "%s: %s%s%s%s\n", name, json_object_get_string(value) ?: "",
			  text ? " (" : "", text ?: "", text ? ")" : "");
}

static void print_table_row(const struct remote *camera, const char *name, json_object *value)
{
	json_object *info = control_info(camera, name), *items = json_get(info, "items");
	const char *type = json_string(info, "type"), *text = json_object_get_string(value) ?: "";
	const struct cli *cli = camera->cli;
	struct figure buffer;

	cli_print(cli, "%-28s%11.11s%s", name, text, strlen(text) > 11 ? "..." : "");
	if (!streq(type, "string") && !streq(type, "button"))
		cli_print(cli, "%11s%11s%11s", json_string(info, "minimum"),
			  json_string(info, "maximum"), json_string(info, "default"));
	text = meaning(camera, name, value, &buffer);
	if (text)
		cli_print(cli, "  %s", text);
	if (json_int(info, "step") > 1 && !streq(type, "string"))
		cli_print(cli, "  step %s", json_string(info, "step"));
	if (streq(type, "button"))
		cli_print(cli, "  button");
	cli_print(cli, "%s\n", json_bool(info, "read_only") ? "  read-only" : "");

	for (size_t i = 0; json_count(items) > 1 && i < json_count(items); i++)
		cli_print(cli, "    %zu: %s\n", i, json_object_get_string(json_item(items, i)));
}

/* Only the daemon's GetControls reads the chip; all else is public in the Controls property. */
static bool needs_reading(const struct remote *camera, const char *name)
{
	json_object *info = control_info(camera, name);

	return json_bool(info, "volatile") || streq(json_string(info, "type"), "string");
}

static int read_value(struct remote *camera, const char *name, json_object **ret)
{
	_cleanup_message_ sd_bus_message *reply = NULL;
	_cleanup_json_ json_object *values = NULL;
	int status;

	if (!control_info(camera, name)) {
		*ret = json_real(json_double(camera->properties, "FrameRate"));
		return EXIT_OK;
	}
	if (!needs_reading(camera, name)) {
		*ret = json_object_get(json_get(json_get(camera->properties, "Controls"), name));
		return EXIT_OK;
	}
	status = remote_call(camera, "GetControls", &reply, "as", 1, name);
	if (!status)
		status = client_read(camera->cli, reply, &values);
	*ret = json_object_get(json_get(values, name));
	return status;
}

static void print_json(const struct remote *camera, json_object *values)
{
	json_object *result = json_wrap("controls", json_object_get(values));

	json_set_real(result, "frame_rate", json_double(camera->properties, "FrameRate"));
	json_set_real(result, "exposure_time", json_double(camera->properties, "ExposureTime"));
	json_set_real(result, "gain", json_double(camera->properties, "Gain"));
	cli_print_json(camera->cli, result);
}

static int get_all(struct remote *camera)
{
	_cleanup_json_ json_object *values = json_object_new_object();
	json_object *all = json_get(camera->properties, "ControlInfo");

	if (!all || json_object_object_length(all) == 0)
		return check_name(camera, "");

	cli_print_styled(camera->cli, STYLE_HEADING, "%-28s%11s%11s%11s%11s\n", "CONTROL", "VALUE",
			 "MIN", "MAX", "DEFAULT");
	json_object_object_foreach(all, name, info) {
		json_object *value = NULL;
		int status = EXIT_OK;

		/* One control that is closed to the caller must not hide the rest. */
		if (info && (!needs_reading(camera, name) || remote_is_allowed(camera)))
			status = read_value(camera, name, &value);
		if (status)
			return status;
		json_set(values, name, value);
		print_table_row(camera, name, value);
	}
	print_json(camera, values);
	return EXIT_OK;
}

static int run_get(struct cli *cli, int argc, char **argv)
{
	_cleanup_json_ json_object *values = json_object_new_object();
	_cleanup_remote_ struct remote camera = {};
	bool bare = false;
	int status;

	status = cli_parse_options(cli, &argc, argv, CLI_OPTIONS({ "value", .flag = &bare }));
	if (!status)
		status = remote_open(cli, &argc, argv, bare, MAX_SETTINGS, &camera);
	if (status)
		return status;
	if (argc == 1)
		return get_all(&camera);

	for (int i = 1; i < argc; i++) {
		const char *name = full_name(&camera, argv[i]);
		json_object *value = NULL;

		status = check_name(&camera, name);
		if (!status)
			status = read_value(&camera, name, &value);
		if (status)
			return status;
		json_set(values, name, value);
		if (bare)
			cli_print(cli, "%s\n", json_object_get_string(value) ?: "");
		else
			print_value(&camera, name, value);
	}
	print_json(&camera, values);
	return EXIT_OK;
}

/* A boolean's word, or the name of a menu's item; -1 if it is neither. */
static int64_t word_value(json_object *info, const char *text)
{
	static const char *const booleans[] = { "off", "on", "false", "true", "no", "yes" };
	json_object *items = json_get(info, "items");

	for (size_t i = 0; streq(json_string(info, "type"), "boolean") && i < ARRAY_SIZE(booleans);
	     i++)
		if (!strcasecmp(text, booleans[i]))
			return (int64_t)(i % 2);
	for (size_t i = 0; i < json_count(items); i++)
		if (!strcasecmp(text, json_object_get_string(json_item(items, i))))
			return (int64_t)i;
	return -1;
}

/* The control that a value with no name is meant for. */
static const char *name_for_unit(const char *unit)
{
	if (!*unit)
		return NULL;
	return streq(unit, "fps") ? FRAME_RATE : streq(unit, "s") ? "exposure" : "analogue_gain";
}

static int parse_setting(const struct remote *camera, char *word, struct setting *setting)
{
	struct quantity *quantity = &setting->quantity;
	const char *name = strchr(word, '=') ? full_name(camera, strsep(&word, "=")) : NULL;
	struct error error;
	json_object *info;
	int64_t index;
	int r;

	if (!name && streq(json_string(control_info(camera, word), "type"), "button")) {
		string_copy(setting->name, sizeof(setting->name), word);
		*quantity = (struct quantity){ "", 1, 1, true };
		return EXIT_OK;
	}
	r = quantity_parse(word, quantity, &error);

	if (!name && (r < 0 || !(name = name_for_unit(quantity->unit))))
		return cli_usage(camera->cli,
				 "'%s' is not a camera, CONTROL=VALUE or a value with a unit",
				 word);
	if (check_name(camera, name))
		return EXIT_FAILED;
	string_copy(setting->name, sizeof(setting->name), name);
	info = control_info(camera, name);

	index = r < 0 ? word_value(info, word) : -1;
	if (index >= 0)
		*quantity = (struct quantity){ "", (double)index, index, true };
	else if (r < 0 && json_get(info, "items"))
		return cli_usage(camera->cli, "%s has no item '%s'; it has %s", name, word,
				 json_string(info, "items"));
	else if (r < 0)
		return cli_usage(camera->cli, "%s: %s", name, error.text);

	if (!info && !*quantity->unit)
		*quantity = (struct quantity){ "fps", quantity->amount };
	if (!*quantity->unit && !quantity->whole)
		return cli_usage(camera->cli,
				 "%s takes a whole number, or a unit as in 2.5ms or 1.5x", name);
	return EXIT_OK;
}

static int send_settings(struct remote *camera, const struct setting *settings, size_t count)
{
	_cleanup_message_ sd_bus_message *call = NULL;
	bool units = false;
	int r;

	for (size_t i = 0; i < count; i++)
		units = units || !settings[i].quantity.whole;
	if (remote_new_call(camera, units ? "SetQuantities" : "SetControls", &call))
		return EXIT_FAILED;

	r = sd_bus_message_open_container(call, 'a', units ? "{s(ds)}" : "{sx}");
	for (size_t i = 0; i < count && r >= 0; i++) {
		const struct quantity *quantity = &settings[i].quantity;

		if (!units)
			r = sd_bus_message_append(call, "{sx}", settings[i].name, quantity->value);
		else if (llabs(quantity->value) > EXACT_IN_DOUBLE)
			r = -ERANGE;
		else
			r = sd_bus_message_append(call, "{s(ds)}", settings[i].name,
						  quantity->amount, quantity->unit);
	}
	return remote_send(camera, call, r < 0 ? r : sd_bus_message_close_container(call), NULL);
}

static int run_set(struct cli *cli, int argc, char **argv)
{
	_cleanup_json_ json_object *values = json_object_new_object();
	_cleanup_remote_ struct remote camera = {};
	struct setting settings[MAX_SETTINGS];
	size_t count = 0;
	int status;

	status = cli_parse_options(cli, &argc, argv, NULL);
	if (!status)
		status = remote_open(cli, &argc, argv, 1, MAX_SETTINGS, &camera);
	for (int i = 1; i < argc && !status; i++) {
		/* v4l2-ctl's habit: exposure=1000,analogue_gain=10 */
		for (char *rest = argv[i]; rest && !status; count++) {
			if (count == MAX_SETTINGS)
				return cli_usage(cli, "too many settings");
			status = parse_setting(&camera, strsep(&rest, ","), &settings[count]);
			for (size_t j = 0; j < count && !status; j++)
				if (streq(settings[j].name, settings[count].name))
					status =
						cli_usage(cli, "%s is set twice", settings[j].name);
		}
	}
	if (!status)
		status = send_settings(&camera, settings, count);
	if (!status)
		status = remote_refresh(&camera);

	for (size_t i = 0; i < count && !status; i++) {
		const char *name = settings[i].name;
		json_object *value = NULL;

		status = read_value(&camera, name, &value);
		json_set(values, name, value);
		if (value)
			print_value(&camera, name, value);
	}
	if (!status)
		print_json(&camera, values);
	return status;
}

const struct command command_get = {
	"get",
	"[CAMERA] [--value] [CONTROL...]",
	"Show controls; with none named, all of them with their ranges",
	"--value prints the bare values, one a line.\n\n"
	"  camsensorctl get exposure frame_rate\n",
	run_get,
};

const struct command command_set = {
	"set",
	"[CAMERA] CONTROL=VALUE...",
	"Set controls, all in one frame, and show what was achieved",
	"A value is the control's own number, a menu item, on or off, or has a unit: s, ms or us for\n"
	"an exposure, x or dB for a gain, fps for frame_rate. With a unit, the name may be left out.\n\n"
	"  camsensorctl set exposure=1200 analogue_gain=128\n"
	"  camsensorctl set front 30fps 10ms 4x\n"
	"  camsensorctl set exposure=1/60s digital_gain=6dB test_pattern='Color Bars'\n",
	run_set,
};
