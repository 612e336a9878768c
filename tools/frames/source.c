// SPDX-License-Identifier: GPL-2.0-only
/* Finds a sensor by its name among the media devices and the daemon's cameras. */
#include "frames/source.h"

#include <glob.h>

#include "base/clock.h"
#include "base/number.h"
#include "cli/offline.h"
#include "cli/progress.h"
#include "description/v4l2-tables.h"

#define BIND_TIMEOUT_US (2 * US_PER_S)

struct matches {
	unsigned int count;
	struct error all; /* the names of all sensors, matching or not */
	int failure; /* of a media device that could not be read */
	struct error why;
};

/* A sensor's entity is named "MODEL DEVICE". */
static bool entity_has_name(const struct graph_entity *entity, const char *name)
{
	const char *space = strrchr(entity->name, ' ');
	size_t model_length = strcspn(entity->name, " ");

	return !name || streq(entity->name, name) || streq(entity->node, name) ||
	       (space && streq(space + 1, name)) ||
	       (strlen(name) == model_length && !strncmp(entity->name, name, model_length));
}

/* The first sensor that matches goes to @source. */
static void search_graph(const char *path, const char *name, struct source *source,
			 struct matches *matches)
{
	struct graph *graph;
	int r = graph_open(path, &graph, &matches->why);

	if (r < 0) {
		matches->failure = r;
		return;
	}
	for (size_t i = 0; i < graph->n_entities; i++) {
		const struct graph_entity *entity = &graph->entities[i];

		if (entity->function != MEDIA_ENT_F_CAM_SENSOR)
			continue;
		error_append(&matches->all, "%s'%s'", *matches->all.text ? ", " : "", entity->name);
		if (entity_has_name(entity, name) && matches->count++ == 0) {
			source->graph = graph;
			source->sensor = entity;
		}
	}
	if (source->graph != graph)
		graph_free(graph);
}

static void search_graphs(const char *name, struct source *source, struct matches *matches)
{
	glob_t found = {};

	*matches = (struct matches){};
	glob("/dev/media[0-9]*", 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++)
		search_graph(found.gl_pathv[i], name, source, matches);
	globfree(&found);
}

/* True too if a media device cannot be read, since that is then the error to give. */
static bool any_sensor_exists(void)
{
	_cleanup_source_ struct source source = {};
	struct matches matches;

	search_graphs(NULL, &source, &matches);
	return matches.count > 0 || matches.failure;
}

/* Just after the daemon has started, the receiver may still be adding the sensor to its graph. */
static void wait_for_sensor(const char *device, struct source *source, struct matches *matches)
{
	uint64_t deadline_us = clock_now_us() + BIND_TIMEOUT_US;

	for (;;) {
		search_graphs(device, source, matches);
		if ((source->sensor && *source->sensor->node) || matches->failure == -EACCES ||
		    clock_now_us() > deadline_us)
			return;
		source->sensor = NULL;
		graph_free(TAKE_PTR(source->graph));
		clock_sleep_us(BIND_TIMEOUT_US / 20);
	}
}

/* Frames can be captured without the description, so a file that is broken now is no failure. */
static void load_description(struct cli *cli, struct source *source)
{
	const char *path = json_string(source->camera.properties, "DescriptionFile");
	struct error error;

	if (!cli->catalogue)
		catalogue_new(cli->data_dir, cli->config_dir, &cli->catalogue, &error);
	if (cli->catalogue && *path)
		catalogue_load_file(cli->catalogue, path, &source->item, &error);
}

static int take_camera(struct cli *cli, json_object *properties, struct source *source,
		       struct error *error)
{
	source->camera = (struct remote){ cli, strdup(json_string(properties, "Path")),
					  json_object_get(properties) };
	if (!source->camera.path)
		return error_oom(error);
	load_description(cli, source);
	return 0;
}

int source_attach(struct cli *cli, json_object *properties, struct source *source,
		  struct error *error)
{
	const char *name = json_string(properties, "Name");
	struct matches matches;
	int r = take_camera(cli, properties, source, error);

	if (r < 0 || json_bool(properties, "Simulated"))
		return r;
	if (!*json_string(properties, "Stub"))
		return error_set(error, -ENODEV, "%s has no stub, so no receiver gets its frames",
				 name);

	wait_for_sensor(json_string(properties, "Device"), source, &matches);
	if (matches.count > 0)
		return 0;
	if (matches.failure)
		return error_set(error, matches.failure, "%s", matches.why.text);
	if (streq(json_string(properties, "State"), "absent"))
		return error_set(error, -ENODEV, "the sensor of %s is not found: %s", name,
				 json_string(properties, "LastError"));
	return error_set(error, -ENODEV, "no receiver has %s in its media graph", name);
}

static int refuse_name(struct cli *cli, const char *name, json_object *cameras,
		       const struct matches *matches)
{
	struct error choices = {};

	for (size_t i = 0; i < json_count(cameras); i++)
		error_append(&choices, "%s%s", i ? ", " : "",
			     json_string(json_item(cameras, i), "Name"));
	if (*matches->all.text)
		error_append(&choices, "%s%s", *choices.text ? ", or " : "", matches->all.text);

	if (matches->failure && matches->count == 0)
		return cli_fail(cli, matches->failure == -EACCES ? EXIT_DENIED : EXIT_FAILED, "%s",
				matches->why.text);
	if (!*choices.text)
		return cli_fail(
			cli, EXIT_FAILED,
			"there is no camera, and no sensor in any media graph; try 'camsensorctl doctor'");
	if (name && matches->count == 0)
		return cli_fail(cli, EXIT_FAILED, "there is no camera '%s'; choose from %s", name,
				choices.text);
	return cli_usage(cli, "name one of the cameras: %s", choices.text);
}

int source_open(struct cli *cli, const char *name, struct source *source)
{
	_cleanup_json_ json_object *cameras = NULL;
	struct matches matches;
	json_object *camera;
	struct error error;
	const char *space;
	int r;

	source->camera.cli = cli;
	/* A sensor with a kernel driver needs no daemon, so none is started for it. */
	if (cli->user || client_daemon_is_running(cli) || !any_sensor_exists()) {
		int status = client_list(cli, &cameras);

		if (status)
			return status;
	}

	camera = json_find(cameras, "Name", name);
	if (!name && json_count(cameras) == 1)
		camera = json_item(cameras, 0);
	if (camera) {
		r = source_attach(cli, camera, source, &error);
		return r < 0 ? source_fail(source, r, &error) : EXIT_OK;
	}

	search_graphs(name, source, &matches);
	if (matches.count != 1 || (!name && json_count(cameras) > 1))
		return refuse_name(cli, name, cameras, &matches);

	space = strrchr(source->sensor->name, ' ');
	camera = json_find(cameras, "Device", space ? space + 1 : NULL);
	if (camera && take_camera(cli, camera, source, &error) < 0)
		return cli_fail(cli, EXIT_FAILED, "%s", error.text);
	return EXIT_OK;
}

void source_clear(struct source *source)
{
	pipeline_clear(&source->pipeline);
	graph_free(TAKE_PTR(source->graph));
	source->item = catalogue_item_unref(source->item);
	remote_clear(&source->camera);
}

const char *source_name(const struct source *source)
{
	if (source->camera.properties)
		return json_string(source->camera.properties, "Name");
	return source->sensor->name;
}

double source_black_level(const struct source *source)
{
	if (!source->item || !source->item->description->black_level)
		return -1;
	return source->item->description->black_level / 65536.0;
}

struct sensor *source_make_sensor(const struct source *source)
{
	json_object *properties = source->camera.properties;
	struct sensor *sensor;

	if (!source->item)
		return NULL;
	sensor = offline_sensor_like(properties, source->item->description);
	if (sensor)
		sensor_set_mode(sensor, json_string(properties, "Mode"), &(struct error){});
	return sensor;
}

static int parse_options(struct cli *cli, const struct format_options *options,
			 struct pipeline_request *request)
{
	uint32_t size[2] = {};

	if (options->mode &&
	    (!number_parse_geometry(options->mode, "x", size) || !size[0] || !size[1]))
		return cli_usage(cli, "--mode must be a size such as 640x480, not '%s'",
				 options->mode);
	request->width = size[0];
	request->height = size[1];

	for (size_t i = 0; options->format && bus_formats[i].name; i++)
		if (!strcasecmp(bus_formats[i].name, options->format))
			request->code = bus_formats[i].code;
	if (options->format && !request->code)
		return cli_usage(cli,
				 "--format must be a bus format such as SRGGB10_1X10, not '%s'",
				 options->format);

	if (options->pixel_format) {
		request->fourcc = fourcc_parse(options->pixel_format);
		if (!request->fourcc)
			return cli_usage(cli,
					 "--pixel-format must be a code such as RG10, not '%s'",
					 options->pixel_format);
	}
	request->any_format = !options->mode && !options->format && !options->pixel_format;
	return EXIT_OK;
}

int source_plan(struct source *source, const struct format_options *options)
{
	struct pipeline *pipeline = &source->pipeline;
	struct cli *cli = source->camera.cli;
	struct pipeline_request request = {};
	struct error error;
	int r;

	if (parse_options(cli, options, &request))
		return EXIT_USAGE;
	r = pipeline_plan(source->graph, source->sensor, &request, pipeline, &error);
	if (r < 0)
		return source_fail(source, r, &error);
	if (*pipeline->passed_over.text)
		fprintf(stderr, "camsensorctl: taking %s, because %s\n",
			format_name(&pipeline->pads[0].format).text, pipeline->passed_over.text);
	return EXIT_OK;
}

int source_fail(const struct source *source, int r, const struct error *error)
{
	bool ask_doctor = source->camera.properties &&
			  (r == -ETIMEDOUT || r == -EBADMSG || r == -ENODEV || r == -EIO);

	progress_clear();
	return cli_fail(source->camera.cli, r == -EACCES ? EXIT_DENIED : EXIT_FAILED, "%s%s",
			error->text, ask_doctor ? "; 'camsensorctl doctor' may find out why" : "");
}
