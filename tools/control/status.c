// SPDX-License-Identifier: GPL-2.0-only
/* The commands that only look at cameras: list, status and modes. */
#include <inttypes.h>
#include <math.h>

#include "cli/client.h"
#include "cli/format.h"
#include "commands.h"

static enum style state_style(const char *state)
{
	return streq(state, "streaming") ? STYLE_GOOD :
	       streq(state, "absent")	 ? STYLE_BAD :
					   STYLE_PLAIN;
}

static int column_width(json_object *rows, const char *key, int least)
{
	for (size_t i = 0; i < json_count(rows); i++)
		least = MAX(least, (int)strlen(json_string(json_item(rows, i), key)));
	return least + 2;
}

static const char *or_dash(const char *text)
{
	return *text ? text : "-";
}

static void print_table(const struct cli *cli, json_object *cameras)
{
	int name = column_width(cameras, "Name", 4), model = column_width(cameras, "Model", 5);
	int mode = column_width(cameras, "Mode", 4);

	cli_print_styled(cli, STYLE_HEADING, "%-*s%-*s%-11s%-*s%8s  %s\n", name, "NAME", model,
			 "MODEL", "STATE", mode, "MODE", "FPS", "DEVICE");
	for (size_t i = 0; i < json_count(cameras); i++) {
		json_object *camera = json_item(cameras, i);
		const char *state = json_string(camera, "State");

		cli_print(cli, "%-*s%-*s", name, json_string(camera, "Name"), model,
			  or_dash(json_string(camera, "Model")));
		cli_print_styled(cli, state_style(state), "%-11s", state);
		cli_print(cli, "%-*s%8.3f  %s\n", mode, or_dash(json_string(camera, "Mode")),
			  json_double(camera, "FrameRate"),
			  json_bool(camera, "Simulated") ? "simulated" :
							   or_dash(json_string(camera, "Device")));
	}
}

/* Ends both listings with the files that the daemon refused, since their cameras may be missing. */
static int finish_listing(struct cli *cli, json_object *cameras)
{
	json_object *errors = NULL, *all, *result;
	int status;

	status = client_errors(cli, &errors);
	if (status)
		return status;
	if (json_count(cameras) == 0)
		cli_print(cli,
			  "No cameras: no stub device is bound, and no camera file is in use.\n");
	for (size_t i = 0; i < json_count(errors); i++)
		cli_print_styled(cli, STYLE_WARNING, "refused: %s\n", json_item_string(errors, i));

	all = json_object_new_array();
	for (size_t i = 0; i < json_count(cameras); i++)
		json_append(all, format_camera_json(json_item(cameras, i)));
	result = json_wrap("cameras", all);
	json_set(result, "errors", errors);
	cli_print_json(cli, result);
	return EXIT_OK;
}

static int run_list(struct cli *cli, int argc, char **argv)
{
	_cleanup_json_ json_object *cameras = NULL;
	int status;

	status = cli_parse_options(cli, &argc, argv, NULL);
	if (!status)
		status = argc > 1 ? cli_usage(cli, "too many arguments") :
				    client_list(cli, &cameras);
	if (status)
		return status;
	if (json_count(cameras) > 0)
		print_table(cli, cameras);
	return finish_listing(cli, cameras);
}

static void print_optional(const struct cli *cli, const char *label, const char *text)
{
	if (*text)
		format_row(cli, label, "%s", text);
}

static void print_picture(const struct cli *cli, json_object *camera)
{
	json_object *crop = json_get(camera, "crop");
	double gain = json_double(camera, "gain");

	if (!*json_string(camera, "mode"))
		return;
	format_row(cli, "Mode", "%s, %s", json_string(camera, "mode"),
		   json_string(camera, "format"));
	if (json_int(crop, "width"))
		format_row(cli, "Crop", "%sx%s+%s+%s", json_string(crop, "width"),
			   json_string(crop, "height"), json_string(crop, "left"),
			   json_string(crop, "top"));
	format_row(cli, "Frame rate", "%.3f fps", json_double(camera, "frame_rate"));
	if (json_double(camera, "exposure_time") > 0)
		format_row(cli, "Exposure", "%s",
			   figure(json_double(camera, "exposure_time"), "s").text);
	if (gain > 0)
		format_row(cli, "Gain", "%.4gx (%.2f dB)", gain, 20 * log10(gain));
	if (json_int(camera, "skip_frames"))
		format_row(cli, "Frames to skip", "%s", json_string(camera, "skip_frames"));
	if (json_int(camera, "crop_skip_frames"))
		format_row(cli, "After a crop", "%s", json_string(camera, "crop_skip_frames"));
	if (json_int(camera, "embedded_lines"))
		format_row(cli, "Embedded lines", "%s", json_string(camera, "embedded_lines"));
}

static void print_module(const struct cli *cli, json_object *camera)
{
	json_object *size = json_get(camera, "physical_size");

	print_optional(cli, "Device",
		       json_bool(camera, "simulated") ? "simulated" :
							json_string(camera, "device"));
	print_optional(cli, "Stub", json_string(camera, "stub"));
	print_optional(cli, "Bus", json_string(camera, "bus_type"));
	if (json_int(camera, "lanes"))
		format_row(cli, "Lanes", "%s", json_string(camera, "lanes"));
	if (json_int(camera, "clock_hz"))
		format_row(cli, "Clock", "%s", figure(json_double(camera, "clock_hz"), "Hz").text);
	print_optional(cli, "Lens", json_string(camera, "lens"));
	print_optional(cli, "Flash", json_string(camera, "flash"));
	print_optional(cli, "Badge", json_string(camera, "badge"));
	print_optional(cli, "Position", json_string(camera, "position"));
	print_optional(cli, "Orientation", json_string(camera, "orientation"));
	if (json_int(camera, "rotation"))
		format_row(cli, "Rotation", "%s degrees", json_string(camera, "rotation"));
	if (json_double(size, "width") > 0)
		format_row(cli, "Physical size", "%g x %g mm", json_double(size, "width"),
			   json_double(size, "height"));
	print_optional(cli, "Sync group", json_string(camera, "sync_group"));
	if (!streq(json_string(camera, "sync_role"), "off"))
		print_optional(cli, "Sync role", json_string(camera, "sync_role"));
	print_optional(cli, "Description", json_string(camera, "description_file"));
	print_optional(cli, "Camera file", json_string(camera, "camera_file"));
}

static void print_status(const struct cli *cli, json_object *properties)
{
	_cleanup_json_ json_object *camera = format_camera_json(properties);
	json_object *counters = json_get(camera, "counters");
	const char *state = json_string(camera, "state");

	cli_print_styled(cli, STYLE_HEADING, "%s", json_string(camera, "name"));
	cli_print(cli, ": %s, ",
		  *json_string(camera, "model") ? json_string(camera, "model") : "unknown model");
	cli_print_styled(cli, state_style(state), "%s\n", state);
	print_picture(cli, camera);
	print_module(cli, camera);
	format_row(cli, "Counters",
		   "starts %" PRId64 ", retries %" PRId64 ", errors %" PRId64
		   ", recoveries %" PRId64,
		   json_int(counters, "starts"), json_int(counters, "retries"),
		   json_int(counters, "errors"), json_int(counters, "recoveries"));
	if (json_bool(camera, "reload_pending"))
		format_row(cli, "Reload", "changed files apply when the stream stops");
	print_optional(cli, "Last error", json_string(camera, "last_error"));
}

static int run_status(struct cli *cli, int argc, char **argv)
{
	_cleanup_json_ json_object *cameras = NULL;
	_cleanup_remote_ struct remote camera = {};
	int status;

	status = cli_parse_options(cli, &argc, argv, NULL);
	if (!status)
		status = argc > 1 ? remote_open(cli, &argc, argv, 0, 0, &camera) :
				    client_list(cli, &cameras);
	if (status)
		return status;
	if (!cameras) {
		cameras = json_object_new_array();
		json_append(cameras, json_object_get(camera.properties));
	}

	for (size_t i = 0; i < json_count(cameras); i++) {
		cli_print(cli, "%s", i ? "\n" : "");
		print_status(cli, json_item(cameras, i));
	}
	return finish_listing(cli, cameras);
}

static int run_modes(struct cli *cli, int argc, char **argv)
{
	_cleanup_json_ json_object *all = NULL;
	_cleanup_remote_ struct remote camera = {};
	json_object *modes, *result;
	int status, width;

	status = cli_parse_options(cli, &argc, argv, NULL);
	if (!status)
		status = remote_open(cli, &argc, argv, 0, 0, &camera);
	if (status)
		return status;
	all = format_camera_json(camera.properties);
	modes = json_get(all, "modes");
	if (json_count(modes) == 0)
		return cli_fail(cli, EXIT_FAILED, "%s has no modes until its sensor is found: %s",
				json_string(all, "name"), json_string(all, "last_error"));

	width = column_width(modes, "name", 4);
	cli_print_styled(cli, STYLE_HEADING, "  %-*s%6s%8s%10s  %s\n", width, "MODE", "WIDTH",
			 "HEIGHT", "MAX FPS", "FORMATS");
	for (size_t i = 0; i < json_count(modes); i++) {
		json_object *mode = json_item(modes, i), *formats = json_get(mode, "formats");
		bool active = streq(json_string(mode, "name"), json_string(all, "mode"));

		cli_print_styled(cli, active ? STYLE_GOOD : STYLE_PLAIN, "%c %-*s",
				 active ? '*' : ' ', width, json_string(mode, "name"));
		cli_print(cli, "%6s%8s%10.3f ", json_string(mode, "width"),
			  json_string(mode, "height"), json_double(mode, "max_frame_rate"));
		for (size_t j = 0; j < json_count(formats); j++)
			cli_print(cli, " %s", json_item_string(formats, j));
		cli_print(cli, "\n");
	}

	result = json_wrap("modes", json_object_get(modes));
	json_set_string(result, "mode", json_string(all, "mode"));
	cli_print_json(cli, result);
	return EXIT_OK;
}

const struct command command_list = {
	"list", "", "List the cameras, and any files that the daemon refused", NULL, run_list,
};

const struct command command_status = {
	"status", "[CAMERA]", "Show the state, wiring and last error of one camera or all",
	NULL,	  run_status,
};

const struct command command_modes = {
	"modes", "[CAMERA]", "List a camera's modes, with '*' at the present one", NULL, run_modes,
};
