// SPDX-License-Identifier: GPL-2.0-only
/* models: the descriptions that are installed, and so what a camera file can ask for. */
#include "commands.h"
#include "engine/check.h"

#define MAX_BOARDS 256 /* a file can describe millions */

static const char *const verified_meanings[] = {
	[VERIFIED_NO] = "its file claims nothing",
	[VERIFIED_READ] = "tested against what its source says",
	[VERIFIED_EMULATED] = "works with an emulated chip that the driver also accepts",
	[VERIFIED_RECORDED] = "agrees with a recording of the driver",
	[VERIFIED_COMPARED] = "agrees with the running driver, on an emulated board",
	[VERIFIED_HARDWARE] = "has run on a real camera",
};

static json_object *texts_of(const char *const *texts, size_t count)
{
	json_object *array = json_object_new_array();

	for (size_t i = 0; i < count; i++)
		json_append(array, json_text(texts[i]));
	return array;
}

/* Takes over @value. */
static void append_once(json_object *array, json_object *value)
{
	for (size_t i = 0; i < json_count(array); i++) {
		if (json_object_equal(json_item(array, i), value)) {
			json_object_put(value);
			return;
		}
	}
	json_append(array, value);
}

static void add_clocks(json_object *entry, const struct description *description)
{
	json_object *clocks = json_add_array(entry, "clocks_mhz");
	uint32_t hz[2];

	for (size_t i = 0; description_clock(description, i, hz); i++) {
		char text[64];

		if (hz[0] == hz[1])
			snprintf(text, sizeof(text), "%g", hz[0] / 1e6);
		else
			snprintf(text, sizeof(text), "%g to %g", hz[0] / 1e6, hz[1] / 1e6);
		append_once(clocks, json_text(text));
	}
}

/* What the sensor offers on all the boards that it takes. */
static void add_offers(json_object *entry, const struct description *description)
{
	json_object *buses = json_add_array(entry, "bus_types"),
		    *lanes = json_add_array(entry, "lanes");
	json_object *formats = json_add_array(entry, "formats"),
		    *sizes = json_add_array(entry, "sizes");
	struct sensor_board board;

	for (size_t i = 0; i < MAX_BOARDS && description_board(description, i, &board); i++) {
		_cleanup_(sensor_freep) struct sensor *sensor = NULL;
		const struct sensor_info *info;

		if (sensor_new(description, &board, NULL, NULL, &sensor, NULL) < 0)
			continue;
		info = sensor_info(sensor);
		append_once(buses, json_text(sensor_bus_names[info->board.bus]));
		if (info->board.lanes && info->board.bus <= SENSOR_BUS_CPHY)
			append_once(lanes, json_object_new_int64(info->board.lanes));
		for (size_t k = 0; k < info->n_modes; k++) {
			const struct sensor_mode *mode = &info->modes[k];
			char size[32];

			if (!mode->listed)
				continue;
			snprintf(size, sizeof(size), "%ux%u", mode->width, mode->height);
			append_once(sizes, json_text(size));
			append_once(formats, json_text(mode->format));
		}
		json_set_bool(entry, "any_size", info->free_geometry);
	}
}

static json_object *describe(const char *name, const struct description *description)
{
	const struct origin *origin = &description->origin;
	json_object *entry = json_wrap("name", json_text(name));
	json_object *group = json_wrap("driver", json_text(origin->driver));

	json_set_string(entry, "kind", description_kinds[description->kind]);
	json_set(entry, "compatibles",
		 texts_of(description->compatibles, description->n_compatibles));
	json_set_string(entry, "model", description->model);
	json_set_string(entry, "summary", description->summary);
	json_set_string(entry, "file", description->file);

	json_set_string(group, "verified", verified_names[origin->verified]);
	json_set_string(group, "note", origin->note);
	json_set(group, "lacks", texts_of(origin->lacks, origin->n_lacks));
	json_set(entry, "origin", group);
	return entry;
}

/* This and the legend go to standard error, so that a script that reads the rows finds only rows. */
static void print_hardware_note(const struct cli *cli, size_t n_on_hardware, size_t n_models)
{
	if (cli->json || n_on_hardware == n_models)
		return;

	fflush(stdout);
	if (n_on_hardware)
		fprintf(stderr, "Of these, %zu ran on real hardware.\n", n_on_hardware);
	else if (n_models == 1)
		fprintf(stderr, "It has not run on real hardware.\n");
	else
		fprintf(stderr, "None of these has run on real hardware.\n");
	fprintf(stderr, "To report a real camera, see sensors.md in the manual.\n");
}

static void print_legend(const struct cli *cli, const size_t *counts)
{
	if (cli->json)
		return;

	fflush(stdout);
	fputc('\n', stderr);
	for (size_t i = 0; i < ARRAY_SIZE(verified_meanings); i++)
		if (counts[i])
			fprintf(stderr, "%-10s%s\n", verified_names[i], verified_meanings[i]);
}

static void print_list(struct cli *cli, const char *label, json_object *array)
{
	if (!json_count(array))
		return;
	cli_print(cli, "  %-12s", label);
	for (size_t i = 0; i < json_count(array); i++)
		cli_print(cli, "%s%s", i ? ", " : "", json_item_string(array, i));
	cli_print(cli, "\n");
}

static void print_details(struct cli *cli, const struct description *description,
			  json_object *entry)
{
	const struct origin *origin = &description->origin;

	cli_print_styled(cli, STYLE_HEADING, "%s%s%s\n", json_string(entry, "name"),
			 description->summary[0] ? ": " : "", description->summary);
	cli_print(cli, "  %-12s%s\n", "file", description->file);
	print_list(cli, "ids", json_get(entry, "compatibles"));
	print_list(cli, "clock, MHz", json_get(entry, "clocks_mhz"));
	print_list(cli, "buses", json_get(entry, "bus_types"));
	print_list(cli, "lanes", json_get(entry, "lanes"));
	print_list(cli, "formats", json_get(entry, "formats"));
	print_list(cli, "sizes", json_get(entry, "sizes"));
	if (origin->driver[0])
		cli_print(cli, "  %-12s%s\n", "follows", origin->driver);
	cli_print(cli, "  %-12s%s: %s\n", "verified", verified_names[origin->verified],
		  verified_meanings[origin->verified]);
	if (origin->note[0])
		cli_print(cli, "  %-12s%s\n", "note", origin->note);
	for (size_t i = 0; i < origin->n_lacks; i++)
		cli_print(cli, "  %-12s%s\n", i ? "" : "lacks", origin->lacks[i]);
	cli_print(cli, "\n");
}

static int show_models(struct cli *cli, char **names, size_t count)
{
	_cleanup_json_ json_object *result = json_object_new_object();
	json_object *models = json_add_array(result, "models");
	size_t n_on_hardware = 0;

	json_add_array(result, "errors");
	for (size_t i = 0; i < count; i++) {
		_cleanup_(catalogue_item_unrefp) struct catalogue_item *item = NULL;
		json_object *entry;
		int status = cli_load_description(cli, names[i], &item);

		if (status)
			return status;
		entry = describe(names[i], item->description);
		json_append(models, entry);
		if (item->description->kind == DESCRIPTION_SENSOR) {
			add_clocks(entry, item->description);
			add_offers(entry, item->description);
		}
		print_details(cli, item->description, entry);
		n_on_hardware += item->description->origin.verified == VERIFIED_HARDWARE;
	}
	print_hardware_note(cli, n_on_hardware, count);
	cli_print_json(cli, TAKE_PTR(result));
	return EXIT_OK;
}

/* Prints a row, and counts it in @counts by how far it is verified. */
static json_object *list_model(struct cli *cli, const char *name, enum description_kind kind,
			       size_t *counts)
{
	_cleanup_(catalogue_item_unrefp) struct catalogue_item *item = NULL;
	const struct origin *origin;
	struct error error;

	cli_print(cli, "%-13s %-8s", name, description_kinds[kind]);
	if (catalogue_get(cli->catalogue, name, &item, &error) < 0) {
		json_object *entry = json_wrap("name", json_text(name));

		cli_print_styled(cli, STYLE_BAD, "%s\n", error.text);
		json_set_string(entry, "kind", description_kinds[kind]);
		json_set_string(entry, "error", error.text);
		return entry;
	}

	origin = &item->description->origin;
	counts[origin->verified]++;
	cli_print(cli, "%-10s%s\n", verified_names[origin->verified], item->description->summary);
	return describe(name, item->description);
}

static int list_models(struct cli *cli)
{
	json_object *result = json_object_new_object();
	json_object *models = json_add_array(result, "models"),
		    *errors = json_add_array(result, "errors");
	size_t counts[ARRAY_SIZE(verified_meanings)] = {};
	const char *text;

	cli_print_styled(cli, STYLE_HEADING, "%-14s%-8s%-10s%s\n", "MODEL", "KIND", "VERIFIED",
			 "SUMMARY");
	for (enum description_kind kind = 0; description_kinds[kind]; kind++)
		for (size_t i = 0; (text = catalogue_name(cli->catalogue, kind, i)); i++)
			json_append(models, list_model(cli, text, kind, counts));

	for (size_t i = 0; (text = catalogue_error(cli->catalogue, i)); i++) {
		cli_print_styled(cli, STYLE_WARNING, "refused: %s\n", text);
		json_append(errors, json_text(text));
	}

	print_legend(cli, counts);
	print_hardware_note(cli, counts[VERIFIED_HARDWARE], json_count(models));
	cli_print_json(cli, result);
	return EXIT_OK;
}

static int run_models(struct cli *cli, int argc, char **argv)
{
	int status = cli_parse_options(cli, &argc, argv, NULL) ?: cli_open_catalogue(cli);

	if (status)
		return status;
	return argc > 1 ? show_models(cli, argv + 1, argc - 1) : list_models(cli);
}

const struct command command_models = {
	"models", "[MODEL...]", "List the installed descriptions, or show where some come from",
	NULL,	  run_models,
};
