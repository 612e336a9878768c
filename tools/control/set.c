// SPDX-License-Identifier: GPL-2.0-only
/* set: reads the settings from the command line, and sends them to the daemon in one call. */
#include "control/set.h"

#include "commands.h"

/* SetQuantities carries doubles, which hold whole numbers up to here. */
#define EXACT_IN_DOUBLE (INT64_C(1) << 53)
/* A range may depend on what is set, so a plan can fall short. The next starts from the result. */
#define MAX_ROUNDS 4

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
	status = settings_parse(&camera, argv + 1, &request.settings);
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
