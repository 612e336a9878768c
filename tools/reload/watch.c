// SPDX-License-Identifier: GPL-2.0-only
/*
 * reload, and watch: the edit-and-try loop of bring-up. watch looks at directories, not files,
 * since most editors save by putting a new file in the old one's place.
 */
#include <libgen.h>
#include <sys/inotify.h>

#include "cli/client.h"
#include "cli/interrupt.h"
#include "commands.h"
#include "reload/changes.h"

/* One save can be several events; they count as one until it has been quiet for this long. */
#define SETTLE_US 100000

struct watcher {
	struct cli *cli;
	int fd;
	bool restart;
	json_object *survey;
};

static void watcher_clear(struct watcher *watcher)
{
	json_object_put(watcher->survey);
	closep(&watcher->fd);
}

static bool watch_directory(const struct watcher *watcher, const char *parent, const char *name)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s", parent, name);
	return inotify_add_watch(watcher->fd, path,
				 IN_CLOSE_WRITE | IN_MOVE | IN_DELETE | IN_CREATE | IN_ONLYDIR) >=
	       0;
}

/* The directory of @file, and that of its target if it is a link. */
static bool watch_beside(const struct watcher *watcher, const char *file)
{
	char path[PATH_MAX];

	if (!*file)
		return false;
	if (realpath(file, path))
		watch_directory(watcher, dirname(path), "");
	string_copy(path, sizeof(path), file);
	return watch_directory(watcher, dirname(path), "");
}

static int add_watches(const struct watcher *watcher, json_object *cameras)
{
	struct cli *cli = watcher->cli;
	int count = 0;

	count += watch_directory(watcher, cli->config_dir, "");
	count += watch_directory(watcher, cli->config_dir, "conf.d");
	count += watch_directory(watcher, cli->config_dir, "sensors");
	count += watch_directory(watcher, cli->data_dir, "sensors");
	for (size_t i = 0; i < json_count(cameras); i++) {
		count += watch_beside(watcher,
				      json_string(json_item(cameras, i), "DescriptionFile"));
		count += watch_beside(watcher, json_string(json_item(cameras, i), "CameraFile"));
	}
	if (count == 0)
		return cli_fail(cli, EXIT_FAILED, "cannot watch %s: %s", cli->config_dir,
				strerror(errno));
	return EXIT_OK;
}

static bool is_relevant(const struct inotify_event *event)
{
	if (event->mask & (IN_Q_OVERFLOW | IN_ISDIR))
		return true;
	return event->len > 0 && event->name[0] != '.' && cli_is_path(event->name);
}

/* False if it was told to end first. */
static bool wait_for_save(const struct watcher *watcher)
{
	_Alignas(struct inotify_event) char buffer[4096];
	bool saved = false;
	int r;

	fflush(stdout);
	while ((r = interrupt_wait(watcher->fd, saved ? SETTLE_US : -1)) > 0) {
		ssize_t size = read(watcher->fd, buffer, sizeof(buffer));

		for (ssize_t offset = 0; offset < size;) {
			const struct inotify_event *event = (const void *)&buffer[offset];

			saved = saved || is_relevant(event);
			offset += (ssize_t)(sizeof(*event) + event->len);
		}
	}
	return r == 0;
}

/* A failure to start is news for the person who is editing, not a reason to stop watching. */
static void handle_pending(const struct watcher *watcher, json_object *cameras)
{
	for (size_t i = 0; i < json_count(cameras); i++) {
		json_object *properties = json_item(cameras, i);
		_cleanup_free_ char *path = strdup(json_string(properties, "Path"));
		struct remote camera = { watcher->cli, path, properties };

		if (!path || !json_bool(properties, "ReloadPending"))
			continue;
		if (!watcher->restart)
			cli_print(watcher->cli,
				  "%s is streaming, and takes its changes when it stops\n",
				  json_string(properties, "Name"));
		else if (!remote_call(&camera, "Stop", NULL, ""))
			remote_call(&camera, "Start", NULL, "");
	}
}

static int survey(struct watcher *watcher, json_object **ret)
{
	_cleanup_json_ json_object *cameras = NULL;
	struct cli *cli = watcher->cli;
	int status;

	cli->catalogue = catalogue_free(cli->catalogue);
	status = client_list(cli, &cameras);
	if (!status)
		status = add_watches(watcher, cameras);
	if (!status)
		status = cli_open_catalogue(cli);
	if (!status)
		*ret = changes_survey(cli, cameras, watcher->survey);
	return status;
}

static int reload(struct watcher *watcher)
{
	_cleanup_json_ json_object *cameras = NULL, *errors = NULL, *after = NULL;
	struct cli *cli = watcher->cli;
	json_object *changes, *result;
	struct error refusal;
	int status;

	status = client_reload(cli, &refusal);
	if (!status)
		status = client_errors(cli, &errors);
	if (!status)
		status = client_list(cli, &cameras);
	if (status)
		return status;
	handle_pending(watcher, cameras);
	status = survey(watcher, &after);
	if (status)
		return status;

	for (size_t i = 0; i < json_count(errors); i++)
		cli_print_styled(cli, STYLE_BAD, "%s\n", json_item_string(errors, i));
	changes = changes_show(cli, watcher->survey, after);
	if (json_count(errors) == 0)
		cli_print_styled(cli, STYLE_GOOD, "reloaded%s\n",
				 json_count(changes) ? "" :
						       "; no setting or register value differs");

	result = json_wrap("changes", changes);
	json_set(result, "errors", TAKE_PTR(errors));
	cli_print_json(cli, result);
	json_object_put(watcher->survey);
	watcher->survey = TAKE_PTR(after);
	return EXIT_OK;
}

static int run_watch(struct cli *cli, int argc, char **argv)
{
	_cleanup_(watcher_clear) struct watcher watcher = { cli, .fd = -1 };
	const char *count = NULL;
	uint32_t limit = 0;
	int status;

	if (cli_parse_options(
		    cli, &argc, argv,
		    CLI_OPTIONS({ "restart", .flag = &watcher.restart }, { "count", &count })) ||
	    (count && cli_parse_u32(cli, "--count", count, 1, UINT32_MAX, &limit)))
		return EXIT_USAGE;
	if (argc > 1)
		return cli_usage(cli, "too many arguments");

	watcher.fd = inotify_init1(IN_CLOEXEC);
	if (watcher.fd < 0)
		return cli_fail(cli, EXIT_FAILED, "cannot watch files: %s", strerror(errno));
	status = survey(&watcher, &watcher.survey);
	if (status)
		return status;

	interrupt_catch();
	fputs("Watching for saved files; end with Ctrl-C.\n", stderr);
	for (uint32_t i = 0; !status && (!limit || i < limit) && wait_for_save(&watcher); i++)
		status = reload(&watcher);
	return status;
}

static int run_reload(struct cli *cli, int argc, char **argv)
{
	_cleanup_json_ json_object *cameras = NULL;
	json_object *pending;
	int status;

	status = cli_parse_options(cli, &argc, argv, NULL);
	if (!status && argc > 1)
		return cli_usage(cli, "too many arguments");
	if (!status)
		status = client_reload(cli, NULL);
	if (!status)
		status = client_list(cli, &cameras);
	if (status)
		return status;

	pending = json_object_new_array();
	for (size_t i = 0; i < json_count(cameras); i++) {
		const char *name = json_string(json_item(cameras, i), "Name");

		if (!json_bool(json_item(cameras, i), "ReloadPending"))
			continue;
		cli_print(cli, "%s is streaming, and takes its changes when it stops\n", name);
		json_append(pending, json_text(name));
	}
	cli_print_json(cli, json_wrap("pending", pending));
	return EXIT_OK;
}

const struct command command_reload = {
	"reload",
	"",
	"Make the daemon read its files again",
	"A camera whose file is refused keeps its last good state. Needs root.\n",
	run_reload,
};

const struct command command_watch = {
	"watch",
	"[--restart] [--count N]",
	"Reload whenever a file is saved, and show what changed",
	"It shows mistakes, and the modes, ranges and register values that differ. Needs root.\n\n"
	"  --restart  Stop and start a streaming camera, so that it takes its changes at once\n"
	"  --count N  End after N reloads\n",
	run_watch,
};
