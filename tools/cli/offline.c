// SPDX-License-Identifier: GPL-2.0-only
/* Turns a command line's model or file, and its board options, into an offline sensor. */
#include "cli/offline.h"

#include "board/resolve.h"

static bool has_any(const struct conf_node *root, const char *const *keys)
{
	while (*keys && !conf_member(root, *keys))
		keys++;
	return *keys;
}

bool offline_is_camera_file(const struct conf *conf)
{
	const struct conf_node *root = conf_root(conf), *simulate = conf_member(root, "simulate");

	if (has_any(root, CONF_WORDS("extends", "kind", "compatible", "registers", "power_on",
				     "init", "fields", "links", "formats", "modes")))
		return false;
	return conf_member(conf_member(root, "i2c"), "bus") ||
	       (simulate && simulate->type == CONF_BOOL) ||
	       has_any(root, CONF_WORDS("name", "clock_hz", "lanes", "mode", "lens", "eeprom")) ||
	       !strstr(root->file, "sensors/");
}

static int apply_options(struct cli *cli, const struct board_options *options,
			 struct sensor_board *board)
{
	uint64_t clock_hz = board->clock_hz;

	if ((options->clock &&
	     cli_parse_hz(cli, "--clock", options->clock, UINT32_MAX, &clock_hz)) ||
	    (options->lanes && cli_parse_u32(cli, "--lanes", options->lanes, 1, 8, &board->lanes)))
		return EXIT_USAGE;
	board->clock_hz = (uint32_t)clock_hz;

	if (options->link_frequency) {
		board->n_link_frequencies = 1;
		if (cli_parse_hz(cli, "--link-frequency", options->link_frequency,
				 UINT64_C(1) << 40, &board->link_frequencies_hz[0]))
			return EXIT_USAGE;
	}
	if (!options->bus)
		return EXIT_OK;
	board->bus = sensor_bus_from_name(options->bus);
	if (!board->bus)
		return cli_usage(cli, "--bus-type must be csi2-dphy, csi2-cphy, parallel or bt656");
	return EXIT_OK;
}

/* Refuses what the daemon would refuse, unless options make it a camera on another board. */
static int resolve(struct cli *cli, const struct camera_file *file,
		   const struct board_options *options)
{
	_cleanup_(setup_freep) struct setup *setup = NULL;
	struct error error;

	if (options->clock || options->lanes || options->bus || options->link_frequency)
		return EXIT_OK;
	if (cli_open_catalogue(cli))
		return EXIT_FAILED;
	if (setup_new(file, NULL, cli->catalogue, &setup, &error) < 0)
		return cli_fail(cli, EXIT_FAILED, "%s", error.text);
	return EXIT_OK;
}

/* Points @name at the description, if it is that of a camera file. */
static int follow_camera_file(struct cli *cli, const char **name,
			      const struct board_options *options, struct camera_file *file)
{
	_cleanup_(conf_freep) struct conf *conf = NULL;
	struct error error;

	if (conf_load_file(*name, &conf, &error) < 0)
		return cli_fail(cli, EXIT_FAILED, "%s", error.text);
	if (!offline_is_camera_file(conf))
		return EXIT_OK;
	if (camera_file_parse(conf, file, &error) < 0)
		return cli_fail(cli, EXIT_FAILED, "%s", error.text);
	if (resolve(cli, file, options))
		return EXIT_FAILED;
	if (file->n_candidates == 0)
		return cli_fail(cli, EXIT_FAILED, "%s names no model; give the model in its place",
				*name);
	*name = file->candidates[0].model;
	return EXIT_OK;
}

int offline_load(struct cli *cli, const char *name, const struct board_options *options,
		 struct offline *offline)
{
	struct sensor_board *board = &offline->file.board;
	int status = EXIT_OK;
	struct error error;

	camera_file_init(&offline->file);
	if (cli_is_path(name))
		status = follow_camera_file(cli, &name, options, &offline->file);
	if (!status)
		status = apply_options(cli, options, board);
	if (!status)
		status = cli_load_description(cli, name, &offline->item);
	if (status)
		return status;

	string_copy(board->compatible, sizeof(board->compatible),
		    catalogue_variant(offline->item->description, name));
	if (camera_file_fill_properties(&offline->file, NULL, offline->item->description, board,
					&error) < 0)
		return cli_fail(cli, EXIT_FAILED, "%s", error.text);
	return EXIT_OK;
}

int offline_make_sensor(struct cli *cli, struct offline *offline, const char *mode)
{
	struct error error;
	int r;

	sensor_free(TAKE_PTR(offline->sensor));
	r = sensor_new(offline->item->description, &offline->file.board, NULL, NULL,
		       &offline->sensor, &error);
	if (r >= 0 && mode)
		r = sensor_set_mode(offline->sensor, mode, &error);
	else if (r >= 0)
		r = camera_file_apply(&offline->file, offline->sensor, &error);
	if (r < 0)
		return cli_fail(cli, EXIT_FAILED, "%s", error.text);
	return EXIT_OK;
}

void offline_clear(struct offline *offline)
{
	sensor_free(TAKE_PTR(offline->sensor));
	offline->item = catalogue_item_unref(offline->item);
}

struct sensor *offline_sensor_like(json_object *properties, const struct description *description)
{
	struct sensor_board board = { .clock_hz = (uint32_t)json_int(properties, "ClockHz"),
				      .lanes = (uint32_t)json_int(properties, "Lanes") };
	struct sensor *sensor;
	struct error error;

	board.bus = sensor_bus_from_name(json_string(properties, "BusType"));
	string_copy(board.compatible, sizeof(board.compatible),
		    catalogue_variant(description, json_string(properties, "Model")));
	if (sensor_new(description, &board, NULL, NULL, &sensor, &error) < 0)
		return NULL;
	return sensor;
}
