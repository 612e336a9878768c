// SPDX-License-Identifier: GPL-2.0-only
/* measure: finds from frames what a sensor really does, and compares that with its description. */
#include "cli/files.h"
#include "cli/interrupt.h"
#include "commands.h"
#include "measure/device.h"
#include "measure/report.h"

/* The points of a table belong to the description, and so outlive the sensor. */
static struct gain_model described_gain(const struct source *source)
{
	_cleanup_(sensor_freep) struct sensor *sensor = source_make_sensor(source);
	const struct control *control;

	if (!sensor)
		return (struct gain_model){};
	control = sensor_find_control(sensor, knob_names[KNOB_ANALOGUE_GAIN]);
	return control ? control->gain : (struct gain_model){};
}

static void read_claims(const struct source *source, struct claims *claims)
{
	json_object *controls = json_get(source->camera.properties, "ControlInfo");
	struct subdev_control rate = {};

	subdev_get_control(source->pipeline.sensor_fd, V4L2_CID_PIXEL_RATE, &rate);
	*claims = (struct claims){
		.period_s = pipeline_period_s(&source->pipeline),
		.pixel_rate_hz = (double)rate.value,
		.black = source_black_level(source),
		.gain = described_gain(source),
	};
	/* A description that gives no delay has 0. */
	for (size_t knob = 0; knob < N_KNOBS; knob++)
		claims->delays[knob] =
			(int)json_int(json_get(controls, knob_names[knob]), "delay_frames") ?: -1;
}

static int save_result(struct cli *cli, const char *path, json_object *result)
{
	FILE *stream;
	int status = file_create(cli, path, &stream);

	if (status)
		return status;
	json_set_int(result, "version", CLI_JSON_VERSION);
	fprintf(stream, "%s\n",
		json_object_to_json_string_ext(result, JSON_C_TO_STRING_PRETTY |
							       JSON_C_TO_STRING_NOSLASHESCAPE));
	return file_finish(cli, path, stream);
}

static int measure(struct cli *cli, struct source *source, const char *output)
{
	struct findings findings;
	struct claims claims;
	json_object *result;
	struct error error;
	int r, status = EXIT_OK;

	r = pipeline_apply(&source->pipeline, &error);
	if (r < 0)
		return source_fail(source, r, &error);
	/* The mode may have changed just now. */
	if (source->camera.properties) {
		status = remote_refresh(&source->camera);
		if (status)
			return status;
	}
	read_claims(source, &claims);

	/* So that Ctrl-C too ends with the controls as they were. */
	interrupt_catch();
	r = device_measure(&source->pipeline, &findings, &error);
	if (r < 0)
		return source_fail(source, r, &error);

	result = measure_report(source, &claims, &findings);
	if (output)
		status = save_result(cli, output, result);
	if (json_count(json_get(result, "problems")))
		status = EXIT_FAILED;
	cli_print_json(cli, result);
	return status;
}

static int run_measure(struct cli *cli, int argc, char **argv)
{
	_cleanup_source_ struct source source = {};
	struct format_options format = {};
	const char *output = NULL;
	int status;

	status = cli_parse_options(cli, &argc, argv,
				   CLI_OPTIONS({ "mode", &format.mode },
					       { "format", &format.format },
					       { "output", &output, .letter = 'o' }));
	if (status)
		return status;
	if (argc > 2)
		return cli_usage(cli, "too many arguments");
	status = source_open(cli, argv[1], &source);
	if (status)
		return status;
	if (!source.sensor)
		return cli_fail(cli, EXIT_FAILED,
				"%s is simulated, and so does just what its description says",
				source_name(&source));
	status = source_plan(&source, &format);
	if (status)
		return status;
	return measure(cli, &source, output);
}

const struct command command_measure = {
	.name = "measure",
	.arguments = "[CAMERA] [OPTION...]",
	.summary = "Find the true pixel rate, black level, gain law and delays from frames",
	.help = "Point the camera at a steady, evenly lit scene. It takes several hundred frames. Each\n"
		"figure is shown beside the description's, with the lines to paste where they differ.\n\n" FORMAT_OPTIONS_HELP
		"  -o, --output FILE      Also save the results, for 'export libcamera --measured FILE'\n\n"
		"See camsensorctl-measure(1).\n",
	.run = run_measure,
};
