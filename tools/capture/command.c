// SPDX-License-Identifier: GPL-2.0-only
/* capture and snapshot: from a sensor's name to a file with its picture. */
#include "base/clock.h"
#include "capture/capture.h"
#include "cli/progress.h"
#include "commands.h"

struct options {
	struct format_options format;
	const char *type, *count, *skip, *timeout, *black_level, *bracket;
	bool dry_run;
};

static void capture_clear(struct capture *capture)
{
	json_object_put(capture->files);
	bracket_clear(&capture->bracket);
	image_clear(&capture->image);
	grab_clear(&capture->grab);
	source_clear(&capture->source);
}

static int parse_type(struct capture *capture, const char *type)
{
	static const char *const types[] = {
		[FILE_PNG] = "png", [FILE_DNG] = "dng", [FILE_RAW] = "raw"
	};
	const char *dot = strrchr(capture->path, '.');

	if (!type && dot)
		type = dot + 1;
	for (size_t i = 0; type && i < ARRAY_SIZE(types); i++) {
		if (!strcasecmp(type, types[i])) {
			capture->type = (enum file_type)i;
			return EXIT_OK;
		}
	}
	return cli_usage(capture->cli,
			 "the file must end in .png, .dng or .raw, or --type must be one of these");
}

static int parse_options(struct capture *capture, const struct options *options)
{
	struct grab_request *request = &capture->request;
	struct cli *cli = capture->cli;
	uint64_t timeout_us = 0;

	*request = (struct grab_request){ .count = 1, .skip = GRAB_SKIP_AUTO };
	if (parse_type(capture, options->type))
		return EXIT_USAGE;
	if (options->count &&
	    cli_parse_u32(cli, "--count", options->count, 1, GRAB_MAX_FRAMES, &request->count))
		return EXIT_USAGE;
	if (options->skip && cli_parse_u32(cli, "--skip", options->skip, 0, 100000, &request->skip))
		return EXIT_USAGE;
	if (options->timeout && cli_parse_us(cli, "--timeout", options->timeout, &timeout_us))
		return EXIT_USAGE;
	request->timeout_s = (double)timeout_us / US_PER_S;

	if (options->bracket && options->dry_run)
		return cli_usage(cli, "--dry-run has no commands for a bracket");
	if (!streq(capture->path, "-"))
		return EXIT_OK;
	if (cli->json && !options->dry_run)
		return cli_usage(cli, "--json and the file cannot both go to standard output");
	if (capture->type == FILE_DNG ||
	    (capture->type == FILE_PNG && (request->count > 1 || options->bracket)))
		return cli_usage(cli, "standard output takes one PNG, or raw frames");
	return EXIT_OK;
}

/* Before any stream, so that nobody waits for frames that cannot be saved. */
static int check_format(struct capture *capture, const struct options *options)
{
	const struct pipeline *pipeline = &capture->source.pipeline;
	const struct pixel_format *format = pipeline->layout.format;
	uint32_t black;

	if (capture->type == FILE_RAW)
		return EXIT_OK;
	if (!format)
		return cli_fail(
			capture->cli, EXIT_FAILED,
			"frames in pixel format '%s' can be saved only as they are, in a .raw file",
			fourcc_name(pipeline->fourcc).text);
	if (capture->type == FILE_DNG && format->kind == PIXEL_COLOUR)
		return cli_fail(capture->cli, EXIT_FAILED,
				"DNG is for Bayer and grey frames, and these are '%s'; save a .png",
				fourcc_name(pipeline->fourcc).text);

	capture->black = source_black_level(&capture->source);
	if (!options->black_level)
		return EXIT_OK;
	if (cli_parse_u32(capture->cli, "--black-level", options->black_level, 0,
			  1u << (format->bits - 1), &black))
		return EXIT_USAGE;
	capture->black = (double)black / (1u << format->bits);
	return EXIT_OK;
}

static int take_frames(struct capture *capture, struct error *error)
{
	struct pipeline *pipeline = &capture->source.pipeline;
	const struct grabbed *first = &capture->grab.frames[0];
	int r;

	r = pipeline_apply(pipeline, error);
	if (r < 0)
		return r;
	r = grab_frames(pipeline, &capture->request, &capture->grab, error);
	video_close(&pipeline->video);
	bracket_finish(&capture->bracket);
	if (r < 0 || !pipeline->layout.format)
		return r;

	progress_show("unpacking");
	r = image_unpack(&pipeline->layout, first->data, first->size, &capture->image, error);
	if (r >= 0) {
		histogram_make(&capture->image, &capture->histogram);
		develop_choose(&capture->histogram, capture->black, &capture->development);
	}
	/* What suits its darkest frame would clip the others. */
	if (capture->bracket.n_sets)
		capture->development.brightening = 1;
	progress_clear();
	/* A raw file is the way to look at frames that make no sense. */
	return capture->type == FILE_RAW ? 0 : r;
}

static int capture_sensor(struct capture *capture, const struct options *options)
{
	struct source *source = &capture->source;
	struct error error;
	int r, status;

	status = source_plan(source, &options->format);
	if (status)
		return status;
	status = check_format(capture, options);
	if (status)
		return status;
	if (options->bracket)
		status = bracket_prepare(&capture->bracket, &source->camera, options->bracket,
					 &capture->request);
	if (status)
		return status;
	capture->request.min_skip = (uint32_t)json_int(source->camera.properties, "SkipFrames");
	if (options->dry_run) {
		capture_print_commands(capture);
		return EXIT_OK;
	}

	r = take_frames(capture, &error);
	if (capture->bracket.status)
		return capture->bracket.status;
	if (r < 0)
		return source_fail(source, r, &error);
	capture->files = json_object_new_array();
	status = capture_save(capture);
	if (!status && !streq(capture->path, "-"))
		capture_report(capture);
	return status;
}

static bool asks_for_frames(const struct capture *capture, const struct options *options)
{
	const struct format_options *format = &options->format;

	return capture->type != FILE_PNG || capture->request.count > 1 || options->dry_run ||
	       options->bracket || format->mode || format->format || format->pixel_format;
}

static int run(struct cli *cli, int argc, char **argv, const struct options *options)
{
	_cleanup_(capture_clear) struct capture capture = { .cli = cli, .black = -1 };
	int status;

	if (argc < 2 || argc > 3)
		return cli_usage(cli, "too %s arguments", argc < 2 ? "few" : "many");
	capture.path = argv[argc - 1];
	if (parse_options(&capture, options))
		return EXIT_USAGE;
	status = source_open(cli, argc == 3 ? argv[1] : NULL, &capture.source);
	if (status)
		return status;
	if (argc == 2 && streq(source_name(&capture.source), capture.path))
		return cli_usage(cli, "too few arguments");

	if (capture.source.sensor)
		return capture_sensor(&capture, options);
	if (asks_for_frames(&capture, options))
		return cli_fail(
			cli, EXIT_FAILED,
			"%s is simulated: it gives one PNG, in the mode that set-mode chose",
			source_name(&capture.source));
	return capture_simulated(&capture.source.camera, capture.path);
}

static int run_capture(struct cli *cli, int argc, char **argv)
{
	struct options options = {};
	const struct cli_option table[] = {
		{ "mode", &options.format.mode },
		{ "format", &options.format.format },
		{ "pixel-format", &options.format.pixel_format },
		{ "type", &options.type },
		{ "count", &options.count },
		{ "bracket", &options.bracket },
		{ "skip", &options.skip },
		{ "timeout", &options.timeout },
		{ "black-level", &options.black_level },
		{ "dry-run", .flag = &options.dry_run },
		{},
	};

	if (cli_parse_options(cli, &argc, argv, table))
		return EXIT_USAGE;
	return run(cli, argc, argv, &options);
}

static int run_snapshot(struct cli *cli, int argc, char **argv)
{
	if (cli_parse_options(cli, &argc, argv, NULL))
		return EXIT_USAGE;
	return run(cli, argc, argv, &(struct options){ .type = "png" });
}

const struct command command_capture = {
	.name = "capture",
	.arguments = "[CAMERA] [OPTION...] FILE",
	.summary = "Set up the receiver, and save frames as PNG, DNG or raw",
	.help = "It follows the media graph from the sensor to a capture node, sets the links and formats,\n"
		"and shows the frame rate, dropped frames and a histogram. The sensor may have a kernel\n"
		"driver: name it by its model, or as in 10-0010.\n\n" FORMAT_OPTIONS_HELP
		"  --pixel-format CODE    How the receiver stores it, such as RG10 or pRAA\n"
		"  --type png|dng|raw     By default, as FILE ends\n"
		"  --count N              Save N frames in a row, or N brackets\n"
		"  --bracket SET:SET...   Save a frame with each set of controls, written as for set\n"
		"  --skip N               Let N frames pass first; by default about a second's\n"
		"  --timeout TIME         How long to wait for a frame\n"
		"  --black-level N        In place of the description's, or of a guess\n"
		"  --dry-run              Only print the media-ctl and v4l2-ctl commands\n\n"
		"  camsensorctl capture first.png\n"
		"  camsensorctl capture front --mode 640x480 --count 10 frames.raw\n"
		"  camsensorctl capture --bracket 1ms,1x:4ms,1x:16ms,2x hdr.dng\n\n"
		"See camsensorctl-capture(1).\n",
	.run = run_capture,
};

const struct command command_snapshot = {
	.name = "snapshot",
	.arguments = "[CAMERA] FILE",
	.summary = "Save what a camera sees as a PNG, whether it is real or simulated",
	.help = "For a real camera, this is capture with its defaults.\n",
	.run = run_snapshot,
};
