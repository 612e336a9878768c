// SPDX-License-Identifier: GPL-2.0-only
/* set: reads the settings from the command line, and sends them to the daemon in one call. */
#include "control/set.h"

#include "commands.h"

/* SetQuantities carries doubles, which hold whole numbers up to here. */
#define EXACT_IN_DOUBLE (INT64_C(1) << 53)
/* A range may depend on what is set, so a plan can fall short. The next starts from the result. */
#define MAX_ROUNDS 4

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

static int parse_value(const struct remote *camera, const char *word, struct setting *setting)
{
	json_object *info = control_info(camera, setting->name);
	struct quantity *quantity = &setting->quantity;
	int64_t index = word_value(info, word);
	struct error error;

	if (quantity_parse(word, quantity, &error) >= 0) {
		if (!info && !*quantity->unit)
			*quantity = (struct quantity){ "fps", quantity->amount };
		if (!*quantity->unit && !quantity->whole)
			return cli_usage(camera->cli,
					 "%s takes a whole number, or a unit as in 2.5ms or 1.5x",
					 setting->name);
		return EXIT_OK;
	}
	if (index >= 0) {
		*quantity = quantity_whole(index);
		return EXIT_OK;
	}
	if (!strcasecmp(word, "default")) {
		if (!info && !control_is_writable(camera, VBLANK))
			return cli_fail(camera->cli, EXIT_FAILED,
					"this sensor has no default frame rate; name one");
		*quantity = quantity_whole(0);
		setting->is_default = true;
		return EXIT_OK;
	}
	if (json_get(info, "items"))
		return cli_usage(camera->cli, "%s has no item '%s'; it has %s", setting->name, word,
				 json_string(info, "items"));
	return cli_usage(camera->cli, "%s: %s", setting->name, error.text);
}

static int parse_setting(const struct remote *camera, char *word, struct setting *setting)
{
	const char *typed = NULL, *name = NULL;
	struct quantity quantity;

	if (strchr(word, '=')) {
		typed = strsep(&word, "=");
		name = control_full_name(camera, typed);
	} else if (streq(json_string(control_info(camera, word), "type"), "button")) {
		*setting = (struct setting){ .text = "1", .quantity = quantity_whole(1) };
		string_copy(setting->name, sizeof(setting->name), word);
		return EXIT_OK;
	} else if (quantity_parse(word, &quantity, NULL) >= 0) {
		name = name_for_unit(quantity.unit);
	}
	if (!name)
		return cli_usage(camera->cli,
				 "'%s' is not a camera, CONTROL=VALUE or a value with a unit",
				 word);
	if (control_check_name(camera, name))
		return EXIT_FAILED;

	*setting = (struct setting){ .text = word, .by_short_name = typed && typed != name };
	string_copy(setting->name, sizeof(setting->name), name);
	return parse_value(camera, word, setting);
}

static int parse_settings(const struct remote *camera, char **words, struct settings *settings)
{
	for (; *words; words++) {
		/* v4l2-ctl's habit: exposure=1000,analogue_gain=10 */
		for (char *rest = *words; rest;) {
			struct setting setting;
			int status;

			if (settings->count == MAX_SETTINGS)
				return cli_usage(camera->cli, "too many settings");
			status = parse_setting(camera, strsep(&rest, ","), &setting);
			if (status)
				return status;
			if (settings_find(settings, setting.name))
				return cli_usage(camera->cli, "%s is set twice", setting.name);
			settings->items[settings->count++] = setting;
		}
	}
	return EXIT_OK;
}

/* Replaces *@achieved with the daemon's answer. */
static int send_settings(struct remote *camera, const struct settings *settings,
			 json_object **achieved)
{
	_cleanup_message_ sd_bus_message *call = NULL, *reply = NULL;
	bool units = false;
	int r, status;

	for (size_t i = 0; i < settings->count; i++)
		units = units || !settings->items[i].quantity.whole;
	if (remote_new_call(camera, units ? "SetQuantities" : "SetControls", &call))
		return EXIT_FAILED;

	r = sd_bus_message_open_container(call, 'a', units ? "{s(ds)}" : "{sx}");
	for (size_t i = 0; i < settings->count && r >= 0; i++) {
		const struct quantity *quantity = &settings->items[i].quantity;
		const char *name = settings->items[i].name;

		if (!units)
			r = sd_bus_message_append(call, "{sx}", name, quantity->value);
		else if (llabs(quantity->value) > EXACT_IN_DOUBLE)
			r = -ERANGE;
		else
			r = sd_bus_message_append(call, "{s(ds)}", name, quantity->amount,
						  quantity->unit);
	}
	if (r >= 0)
		r = sd_bus_message_close_container(call);
	status = remote_send(camera, call, r, &reply);
	if (status)
		return status;
	json_object_put(TAKE_PTR(*achieved));
	status = client_read(camera->cli, reply, achieved);
	if (status)
		return status;
	return remote_refresh(camera);
}

/* Whether @plan would change a value that the @previous plan did not ask for already. */
static bool is_correction(const struct remote *camera, const struct settings *plan,
			  const struct settings *previous)
{
	for (size_t i = 0; i < plan->count; i++) {
		const struct setting *setting = &plan->items[i];
		const struct setting *old = settings_find(previous, setting->name);

		if (!old || old->quantity.amount != setting->quantity.amount)
			if (setting->quantity.value != control_value(camera, setting->name))
				return true;
	}
	return false;
}

static void drop_buttons(const struct remote *camera, struct settings *plan)
{
	size_t kept = 0;

	for (size_t i = 0; i < plan->count; i++)
		if (!streq(json_string(control_info(camera, plan->items[i].name), "type"),
			   "button"))
			plan->items[kept++] = plan->items[i];
	plan->count = kept;
}

static int apply(struct remote *camera, const struct request *request, json_object **achieved)
{
	struct settings plan, previous;

	set_plan(camera, request, &plan);
	for (int round = 0; round < MAX_ROUNDS; round++) {
		int status = send_settings(camera, &plan, achieved);

		if (status)
			return status;
		previous = plan;
		set_plan(camera, request, &plan);
		drop_buttons(camera, &plan);
		if (!is_correction(camera, &plan, &previous))
			break;
	}
	return EXIT_OK;
}

static int run_set(struct cli *cli, int argc, char **argv)
{
	_cleanup_remote_ struct remote camera = {}, before = { .cli = cli };
	_cleanup_json_ json_object *achieved = NULL;
	struct request request = {};
	int status, n_words;

	status = cli_parse_options(cli, &argc, argv, CLI_OPTIONS({ "fit", .flag = &request.fit }));
	if (status)
		return status;
	n_words = argc;
	status = remote_open(cli, &argc, argv, 1, MAX_SETTINGS, &camera);
	if (status)
		return status;
	request.names_camera = argc < n_words;
	status = parse_settings(&camera, argv + 1, &request.settings);
	if (status)
		return status;

	before.properties = json_object_get(camera.properties);
	status = apply(&camera, &request, &achieved);
	if (status)
		return status;
	return set_report(&before, &camera, &request, achieved);
}

const struct command command_set = {
	"set",
	"[CAMERA] [--fit] CONTROL=VALUE...",
	"Set controls, all in one frame, and say what came of it",
	"A value is the control's own number, a menu item, on or off, default, or has a unit: s, ms or\n"
	"us for an exposure, x or dB for a gain, fps for frame_rate. With a unit, the name may be left\n"
	"out. Whatever is clamped, rounded or moved is printed with its reason.\n\n"
	"  --fit  Lengthen the frame, and the line if need be, to reach a long exposure or a low rate\n\n"
	"  camsensorctl set exposure=1200 analogue_gain=128\n"
	"  camsensorctl set front 30fps 10ms 4x\n"
	"  camsensorctl set exposure=1/60s digital_gain=6dB test_pattern='Color Bars'\n"
	"  camsensorctl set --fit 4s\n"
	"  camsensorctl set frame_rate=default exposure=default\n",
	run_set,
};
