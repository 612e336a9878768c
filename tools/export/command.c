// SPDX-License-Identifier: GPL-2.0-only
/* camsensorctl export: puts a description on a board, offline, and runs one of the exporters. */
#include <ctype.h>

#include "cli/offline.h"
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

void export_print_name(const struct export_job *job, const char *name)
{
	for (; *name; name++)
		fputc(isalnum((unsigned char)*name) || strchr(",._+-", *name) ? *name : '_',
		      job->out);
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

static int run_export(struct cli *cli, int argc, char **argv)
{
	_cleanup_offline_ struct offline offline = {};
	_cleanup_(measured_clear) struct measured measured = { .black_level = -1 };
	struct export_job job = { .cli = cli, .camera = &offline.file, .measured = &measured };
	struct board_options board = {};
	const char *address = NULL, *results = NULL;
	const struct cli_option options[] = {
		BOARD_OPTIONS(&board),
		{ "address", &address },
		{ "i2c", &job.i2c },
		{ "receiver", &job.receiver },
		{ "wire", &job.wiring },
		{ "measured", &results },
		{},
	};
	size_t i = 0;
	int status;

	if (cli_parse_options(cli, &argc, argv, options) ||
	    (address && cli_parse_u32(cli, "--address", address, 0x08, 0x77, &job.address)))
		return EXIT_USAGE;
	while (argc == 3 && i < ARRAY_SIZE(exporters) && !streq(exporters[i].name, argv[1]))
		i++;
	if (argc != 3 || i == ARRAY_SIZE(exporters))
		return cli_usage(cli, "name overlay, tegra or libcamera, and then a sensor");
	if (results && exporters[i].run != export_libcamera)
		return cli_usage(cli, "--measured is only for libcamera");
	if (results && measured_load(cli, results, &measured))
		return EXIT_FAILED;

	status = offline_load(cli, argv[2], &board, &offline);
	if (status)
		return status;
	if (offline.item->description->kind != DESCRIPTION_SENSOR)
		return cli_fail(cli, EXIT_FAILED, "%s is no sensor", argv[2]);
	status = offline_make_sensor(cli, &offline, NULL);
	if (status)
		return status;

	job.sensor = offline.sensor;
	return print_export(&job, exporters[i].run);
}

const struct command command_export = {
	.name = "export",
	.arguments = "overlay|tegra|libcamera [OPTION...] SENSOR",
	.summary = "Print a device-tree overlay, Tegra modes, or libcamera's figures",
	.help = "SENSOR is a model, a description's file or a camera file.\n"
		"\n" BOARD_OPTIONS_HELP "\n"
		"For an overlay:\n"
		"  --i2c LABEL           The bus in the board's device tree (i2c1)\n"
		"  --receiver LABEL      The receiver (csi)\n"
		"  --address ADDRESS     The sensor's, if it is not the usual one\n"
		"  --wire ROLE=LABEL,... Supplies and the clock; a line is ROLE=LABEL:PIN[:low|high]\n"
		"\n"
		"For libcamera:\n"
		"  --measured FILE       Take the figures that 'measure --output FILE' has found\n"
		"\n"
		"Examples:\n"
		"  camsensorctl export overlay imx219 --wire VANA=cam_2v8,reset=gpio1:5\n"
		"  camsensorctl export tegra ./x100.conf\n"
		"\n"
		"See camsensorctl-export(1).\n",
	.run = run_export,
};
