// SPDX-License-Identifier: GPL-2.0-only
/* The commands that change what a camera does as a whole: its mode, crop, sync role and stream. */
#include "base/number.h"
#include "cli/client.h"
#include "cli/format.h"
#include "commands.h"

static int open_camera(struct cli *cli, int *argc, char **argv, int min, int max,
		       struct remote *camera)
{
	int status = cli_parse_options(cli, argc, argv, NULL);

	return status ?: remote_open(cli, argc, argv, min, max, camera);
}

static int show_result(struct remote *camera)
{
	int status = remote_refresh(camera);

	if (!status)
		format_summary(camera->cli, camera->properties);
	return status;
}

static int run_set_mode(struct cli *cli, int argc, char **argv)
{
	_cleanup_remote_ struct remote camera = {};
	const char *format = NULL;
	int status;

	status = cli_parse_options(cli, &argc, argv, CLI_OPTIONS({ "format", &format }));
	if (!status)
		status = remote_open(cli, &argc, argv, format ? 0 : 1, 1, &camera);
	if (status)
		return status;
	if (format)
		status = remote_call(&camera, "SetFormat", NULL, "ss", argv[1] ?: "", format);
	else
		status = remote_call(&camera, "SetMode", NULL, "s", argv[1]);
	return status ?: show_result(&camera);
}

static int run_crop(struct cli *cli, int argc, char **argv)
{
	_cleanup_json_ json_object *result = NULL;
	_cleanup_remote_ struct remote camera = {};
	uint32_t crop[4] = {}, size[2] = {};
	const char *size_text = NULL;
	json_object *now;
	int status;

	status = cli_parse_options(cli, &argc, argv, CLI_OPTIONS({ "size", &size_text }));
	if (!status)
		status = remote_open(cli, &argc, argv, size_text ? 1 : 0, 1, &camera);
	if (status)
		return status;
	if (argv[1] && !number_parse_geometry(argv[1], "x++", crop))
		return cli_usage(cli, "'%s' is neither a camera nor a crop such as 1280x720+16+6",
				 argv[1]);
	if (size_text && !number_parse_geometry(size_text, "x", size))
		return cli_usage(cli, "'%s' is not a size such as 640x360", size_text);

	if (argv[1]) {
		status = remote_call(&camera, "SetCrop", NULL, "(uuuu)(uu)", crop[2], crop[3],
				     crop[0], crop[1], size[0], size[1]);
		if (!status)
			status = remote_refresh(&camera);
	}
	if (status)
		return status;

	result = format_camera_json(camera.properties);
	now = json_get(result, "crop");
	cli_print(cli, "crop %sx%s+%s+%s, size %sx%s\n", json_string(now, "width"),
		  json_string(now, "height"), json_string(now, "left"), json_string(now, "top"),
		  json_string(json_get(result, "size"), "width"),
		  json_string(json_get(result, "size"), "height"));
	cli_print_json(cli, json_wrap("camera", TAKE_PTR(result)));
	return EXIT_OK;
}

static int run_sync(struct cli *cli, int argc, char **argv)
{
	_cleanup_remote_ struct remote camera = {};
	const char *group;
	int status;

	status = open_camera(cli, &argc, argv, 0, 1, &camera);
	if (!status && argv[1]) {
		status = remote_call(&camera, "SetSyncRole", NULL, "s", argv[1]);
		if (!status)
			status = remote_refresh(&camera);
	}
	if (status)
		return status;

	group = json_string(camera.properties, "SyncGroup");
	cli_print(cli, "%s: %s%s%s\n", json_string(camera.properties, "Name"),
		  json_string(camera.properties, "SyncRole"), *group ? ", in the group " : "",
		  group);
	cli_print_json(cli, json_wrap("camera", format_camera_json(camera.properties)));
	return EXIT_OK;
}

static int run_start_or_stop(struct cli *cli, int argc, char **argv)
{
	_cleanup_remote_ struct remote camera = {};
	int status = open_camera(cli, &argc, argv, 0, 0, &camera);

	if (!status)
		status = remote_call(&camera, cli->command == &command_start ? "Start" : "Stop",
				     NULL, "");
	return status ?: show_result(&camera);
}

const struct command command_set_mode = {
	"set-mode",
	"[CAMERA] MODE [--format FORMAT]\n[CAMERA] --format FORMAT",
	"Choose a mode, by its name or as WIDTHxHEIGHT",
	"'camsensorctl modes' lists the modes and their formats.\n\n"
	"  camsensorctl set-mode 1920x1080\n"
	"  camsensorctl set-mode front 640x480 --format SRGGB8_1X8\n",
	run_set_mode,
};

const struct command command_crop = {
	"crop",
	"[CAMERA] [WIDTHxHEIGHT+LEFT+TOP [--size WIDTHxHEIGHT]]",
	"Show the crop, or set it on a freely configurable sensor",
	"The sensor takes the nearest crop that it can. --size asks for binning or scaling.\n\n"
	"  camsensorctl crop 1280x720+672+618 --size 640x360\n",
	run_crop,
};

const struct command command_sync = {
	"sync",
	"[CAMERA] [off|source|sink|external]",
	"Show or set a camera's role in its sync group",
	"A source drives the group's sync line, sinks follow it, and 'external' follows a trigger.\n",
	run_sync,
};

const struct command command_start = {
	"start",
	"[CAMERA]",
	"Power the sensor and start it streaming",
	"A V4L2 receiver starts its sensor by itself; this is for cameras that have none.\n",
	run_start_or_stop,
};

const struct command command_stop = {
	"stop",
	"[CAMERA]",
	"Withdraw a start",
	"The sensor goes on streaming for as long as a V4L2 receiver wants it to.\n",
	run_start_or_stop,
};
