// SPDX-License-Identifier: GPL-2.0-only
/* models: the descriptions that are installed, and so what a camera file can ask for. */
#include "commands.h"

static json_object *describe(struct cli *cli, const char *name, enum description_kind kind)
{
	_cleanup_(catalogue_item_unrefp) struct catalogue_item *item = NULL;
	json_object *entry = json_wrap("name", json_text(name)), *compatibles;
	const struct description *description;
	struct error error;

	json_set_string(entry, "kind", description_kinds[kind]);
	cli_print(cli, "%-13s %-8s", name, description_kinds[kind]);
	if (catalogue_get(cli->catalogue, name, &item, &error) < 0) {
		cli_print_styled(cli, STYLE_BAD, "%s\n", error.text);
		json_set_string(entry, "error", error.text);
		return entry;
	}

	description = item->description;
	cli_print(cli, "%s\n", description->summary);
	compatibles = json_object_new_array();
	for (size_t i = 0; i < description->n_compatibles; i++)
		json_append(compatibles, json_text(description->compatibles[i]));
	json_set(entry, "compatibles", compatibles);
	json_set_string(entry, "model", description->model);
	json_set_string(entry, "summary", description->summary);
	json_set_string(entry, "file", description->file);
	return entry;
}

static int run_models(struct cli *cli, int argc, char **argv)
{
	json_object *models, *errors, *result;
	const char *text;
	int status;

	status = cli_parse_options(cli, &argc, argv, NULL);
	if (!status)
		status = argc > 1 ? cli_usage(cli, "too many arguments") : cli_open_catalogue(cli);
	if (status)
		return status;

	models = json_object_new_array();
	cli_print_styled(cli, STYLE_HEADING, "%-14s%-8s%s\n", "MODEL", "KIND", "SUMMARY");
	for (enum description_kind kind = 0; description_kinds[kind]; kind++)
		for (size_t i = 0; (text = catalogue_name(cli->catalogue, kind, i)); i++)
			json_append(models, describe(cli, text, kind));

	errors = json_object_new_array();
	for (size_t i = 0; (text = catalogue_error(cli->catalogue, i)); i++) {
		cli_print_styled(cli, STYLE_WARNING, "refused: %s\n", text);
		json_append(errors, json_text(text));
	}

	result = json_wrap("models", models);
	json_set(result, "errors", errors);
	cli_print_json(cli, result);
	return EXIT_OK;
}

const struct command command_models = {
	"models", "", "List the installed descriptions", NULL, run_models,
};
