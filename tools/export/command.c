// SPDX-License-Identifier: GPL-2.0-only
/* camsensorctl export: puts a description on a board, offline, and runs one of the exporters. */
#include <ctype.h>

#include "commands.h"
#include "export/export.h"

static const struct {
	const char *name;
	int (*run)(struct export_job *job);
} exporters[] = {
	{ "overlay", export_overlay },
	{ "tegra", export_tegra },
	{ "libcamera", export_libcamera },
};

struct arguments {
	const char *camera, *clock, *lanes, *address;
};

void export_print_name(const struct export_job *job, const char *name)
{
	for (; *name; name++)
		fputc(isalnum((unsigned char)*name) || strchr(",._+-", *name) ? *name : '_',
		      job->out);
}

static int read_camera(struct cli *cli, const struct arguments *a, struct camera_file *camera)
{
	struct sensor_board *board = &camera->board;
	struct error error;
	uint32_t address;

	camera_file_init(camera);
	if (a->camera && camera_file_load(a->camera, camera, &error) < 0)
		return cli_fail(cli, EXIT_FAILED, "%s", error.text);

	address = camera->sensor.address;
	if ((a->clock &&
	     cli_parse_u32(cli, "--clock", a->clock, 1, UINT32_MAX, &board->clock_hz)) ||
	    (a->lanes && cli_parse_u32(cli, "--lanes", a->lanes, 1, 8, &board->lanes)) ||
	    (a->address && cli_parse_u32(cli, "--address", a->address, 0x08, 0x77, &address)))
		return EXIT_USAGE;
	camera->sensor.address = (uint16_t)address;
	return EXIT_OK;
}

static int print_export(struct export_job *job, int (*run)(struct export_job *job))
{
	_cleanup_json_ json_object *figures = json_object_new_object();
	_cleanup_free_ char *text = NULL;
	struct cli *cli = job->cli;
	size_t size;
	int status;

	job->figures = figures;
	job->out = open_memstream(&text, &size);
	if (!job->out)
		return cli_fail(cli, EXIT_FAILED, "out of memory");
	status = run(job);
	if (fclose(job->out) != 0)
		return cli_fail(cli, EXIT_FAILED, "out of memory");
	if (status)
		return status;

	if (!cli->json)
		fputs(text, stdout);
	json_set_string(figures, "text", text);
	cli_print_json(cli, TAKE_PTR(figures));
	return EXIT_OK;
}

static int export_model(struct export_job job, const char *model, struct camera_file *camera,
			int (*run)(struct export_job *job))
{
	_cleanup_(catalogue_item_unrefp) struct catalogue_item *item = NULL;
	_cleanup_(sensor_freep) struct sensor *sensor = NULL;
	struct error error;

	if (cli_load_description(job.cli, model, &item))
		return EXIT_FAILED;
	if (item->description->kind != DESCRIPTION_SENSOR)
		return cli_fail(job.cli, EXIT_FAILED, "%s is no sensor", model);

	string_copy(camera->board.compatible, sizeof(camera->board.compatible),
		    catalogue_variant(item->description, model));
	if (sensor_new(item->description, &camera->board, NULL, NULL, &sensor, &error) < 0)
		return cli_fail(job.cli, EXIT_FAILED, "%s", error.text);

	job.sensor = sensor;
	job.camera = camera;
	return print_export(&job, run);
}

static int run_export(struct cli *cli, int argc, char **argv)
{
	struct export_job job = { .cli = cli };
	struct arguments a = {};
	struct camera_file camera;
	const struct cli_option options[] = {
		{ "camera", &a.camera }, { "clock", &a.clock },
		{ "lanes", &a.lanes },	 { "address", &a.address },
		{ "i2c", &job.i2c },	 { "receiver", &job.receiver },
		{ "wire", &job.wiring }, {},
	};
	size_t i = 0;
	int status;

	if (cli_parse_options(cli, &argc, argv, options))
		return EXIT_USAGE;
	while (argc > 1 && i < ARRAY_SIZE(exporters) && !streq(exporters[i].name, argv[1]))
		i++;
	if (argc < 2 || argc > 3 || i == ARRAY_SIZE(exporters))
		return cli_usage(cli, "name overlay, tegra or libcamera, and then a sensor");

	status = read_camera(cli, &a, &camera);
	if (status)
		return status;
	if (argc == 2 && camera.n_candidates != 1)
		return cli_usage(cli, "name a sensor, or a camera file with one model");
	return export_model(job, argc == 3 ? argv[2] : camera.candidates->model, &camera,
			    exporters[i].run);
}

const struct command command_export = {
	.name = "export",
	.arguments = "overlay|tegra|libcamera [OPTION...] [SENSOR]",
	.summary = "Print a device-tree overlay, Tegra modes, or libcamera's figures",
	.help = "SENSOR is a model or a description's file.\n"
		"\n"
		"  --camera FILE         Take the model and the board from this camera file\n"
		"  --clock HZ, --lanes N The board, if it is not the description's first\n"
		"\n"
		"For an overlay:\n"
		"  --i2c LABEL           The bus in the board's device tree (i2c1)\n"
		"  --receiver LABEL      The receiver (csi)\n"
		"  --address ADDRESS     The sensor's, if it is not the usual one\n"
		"  --wire ROLE=LABEL,... Supplies and the clock; a line is ROLE=LABEL:PIN[:low|high]\n"
		"\n"
		"Examples:\n"
		"  camsensorctl export overlay imx219 --wire VANA=cam_2v8,reset=gpio1:5\n"
		"  camsensorctl export tegra ./x100.conf\n"
		"\n"
		"See camsensorctl-export(1).\n",
	.run = run_export,
};
