// SPDX-License-Identifier: GPL-2.0-only
/*
 * edit: opens a draft of a description or camera file in an editor, and installs it once it passes
 * check. A shipped description is never touched: it gets a file of the same name that extends it.
 */
#include <fcntl.h>
#include <libgen.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "base/text.h"
#include "cli/client.h"
#include "cli/files.h"
#include "commands.h"
#include "conf/conf-dir.h"
#include "conf/conf.h"
#include "edit/lookup.h"
#include "edit/stage.h"

struct edit {
	struct cli *cli;
	bool camera, force, full, from_stdin, no_reload;

	const char *folder; /* "sensors" or "conf.d" */
	char name[NAME_MAX + 1];
	char *path; /* where the result goes */
	char *text; /* what the editor starts with */
};

static void edit_clear(struct edit *edit)
{
	free(edit->path);
	free(edit->text);
}

static int set_target(struct edit *edit, const char *folder, const char *name, const char *suffix)
{
	edit->folder = folder;
	if (name[0] == '.' || !*name || strpbrk(name, "\"\\\n") ||
	    snprintf(edit->name, sizeof(edit->name), "%s%s", name, suffix) >=
		    (int)sizeof(edit->name))
		return cli_usage(edit->cli, "'%s' cannot be the name of a file", name);
	if (asprintf(&edit->path, "%s/%s/%s", edit->cli->config_dir, folder, edit->name) < 0)
		return cli_fail(edit->cli, EXIT_FAILED, "out of memory");
	return EXIT_OK;
}

_printf_(2, 3) static int start_with(struct edit *edit, const char *format, ...)
{
	va_list args;
	int r;

	va_start(args, format);
	r = vasprintf(&edit->text, format, args);
	va_end(args);
	return r < 0 ? cli_fail(edit->cli, EXIT_FAILED, "out of memory") : EXIT_OK;
}

static int read_text(struct cli *cli, const char *path, char **text)
{
	struct error error;

	if (text_read_file(path, CONF_MAX_BYTES, text, &error) < 0)
		return cli_fail(cli, EXIT_FAILED, "%s", error.text);
	return EXIT_OK;
}

static int open_description(struct edit *edit, const char *found)
{
	char model[NAME_MAX + 1];
	int status = set_target(edit, "sensors", strrchr(found, '/') + 1, "");

	if (status)
		return status;
	if (edit->full || access(edit->path, F_OK) == 0)
		return read_text(edit->cli, found, &edit->text);

	conf_path_stem(found, model, sizeof(model));
	return start_with(
		edit,
		"# Changes to the shipped description, which 'camsensorctl cat %s' shows.\n"
		"# Groups merge key by key, and modes by name: see camsensor-description(5).\n"
		"version = 1;\nextends = \"%s\";\n",
		model, model);
}

static int open_camera(struct edit *edit, const char *name, const struct found_camera *camera)
{
	const char *dash = strchr(camera->device, '-');
	int status;

	if (*camera->file) {
		status = set_target(edit, "conf.d", strrchr(camera->file, '/') + 1, "");
		return status ?: read_text(edit->cli, camera->file, &edit->text);
	}
	status = set_target(edit, "conf.d", name, ".conf");
	if (status)
		return status;
	if (!dash)
		return start_with(edit, "# See camsensor-camera(5).\nversion = 1;\n");
	return start_with(edit,
			  "# See camsensor-camera(5).\nversion = 1;\n"
			  "i2c = { bus = %ld; address = %#lx; };\n",
			  strtol(camera->device, NULL, 10), strtol(dash + 1, NULL, 16));
}

static int open_target(struct edit *edit, const char *name)
{
	_cleanup_json_ json_object *paths = NULL;
	struct found_camera camera;
	struct error error;
	int status;

	lookup_description(edit->cli, name, &paths, &error);
	if (json_count(paths) && !edit->camera)
		return open_description(edit, json_item_string(paths, 0));
	if (lookup_camera(edit->cli, name, &camera) || (edit->camera && edit->force))
		return open_camera(edit, name, &camera);

	if (edit->camera)
		return cli_fail(edit->cli, EXIT_FAILED,
				"there is no camera '%s'; --force creates its file", name);
	if (!edit->force)
		return cli_fail(edit->cli, EXIT_FAILED,
				"no camera has that name, and %s (--force creates it)", error.text);
	status = set_target(edit, "sensors", name, ".conf");
	if (status)
		return status;
	return start_with(edit, "# See camsensor-description(5).\nversion = 1;\nmodel = \"%s\";\n",
			  name);
}

/* Before the editor starts, so that nobody works on a file that cannot be saved. */
static int prepare_folder(const struct edit *edit)
{
	char folder[PATH_MAX];

	string_copy(folder, sizeof(folder), edit->path);
	dirname(folder);
	if ((mkdir(edit->cli->config_dir, 0755) < 0 && errno != EEXIST) ||
	    (mkdir(folder, 0755) < 0 && errno != EEXIST) || access(folder, W_OK) < 0)
		return cli_fail(edit->cli, errno == EACCES ? EXIT_DENIED : EXIT_FAILED,
				"cannot write to %s: %s", folder, strerror(errno));
	return EXIT_OK;
}

static int run_editor(struct cli *cli, const char *draft)
{
	/* As for git, the variable is a command for the shell. The path stays an argument. */
	static const char script[] =
		"editor=${VISUAL:-${EDITOR:-$(command -v editor || command -v nano || echo vi)}}\n"
		"eval \"exec $editor \\\"\\$1\\\"\"";
	sighandler_t old_handler;
	int status = -1;
	pid_t child;

	fflush(NULL);
	child = fork();
	if (child == 0) {
		execl("/bin/sh", "sh", "-c", script, "sh", draft, NULL);
		_exit(EXIT_FAILED);
	}
	/* Ctrl-C is the editor's to handle. */
	old_handler = signal(SIGINT, SIG_IGN);
	if (child > 0)
		waitpid(child, &status, 0);
	signal(SIGINT, old_handler);
	if (status != 0)
		return cli_fail(cli, EXIT_FAILED, "the editor failed; name another in $EDITOR");
	return EXIT_OK;
}

static int copy_stdin(struct cli *cli, const char *draft)
{
	_cleanup_free_ uint8_t *data = malloc(CONF_MAX_BYTES);
	size_t size;

	if (!data)
		return cli_fail(cli, EXIT_FAILED, "out of memory");
	if (file_read(cli, "-", data, CONF_MAX_BYTES, &size))
		return EXIT_FAILED;
	return file_write(cli, draft, data, size);
}

static bool wants_to_retry(const struct edit *edit)
{
	char answer[16];

	if (edit->from_stdin || !isatty(STDIN_FILENO))
		return false;
	fputs("Edit it again? [Y/n] ", stderr);
	return fgets(answer, sizeof(answer), stdin) && answer[0] != 'n' && answer[0] != 'N';
}

/* Leaves *@text NULL if nothing was changed. */
static int edit_until_good(const struct edit *edit, struct stage *stage, char **text)
{
	struct cli *cli = edit->cli;

	do {
		_cleanup_free_ char *edited = NULL;
		int status = edit->from_stdin ? copy_stdin(cli, stage->draft) :
						run_editor(cli, stage->draft);

		if (status)
			return status;
		stage->keep_draft = true;
		if (read_text(cli, stage->draft, &edited))
			return EXIT_FAILED;
		if (streq(edited, edit->text))
			return EXIT_OK;
		if (stage_check(cli, stage)) {
			*text = TAKE_PTR(edited);
			return EXIT_OK;
		}
	} while (wants_to_retry(edit));

	return cli_fail(cli, EXIT_FAILED, "%s is not changed; your draft is kept as %s", edit->path,
			stage->draft);
}

/* Whoever reads @path sees the old file or the new one. A link stays a link. */
static int replace_file(const char *path, const char *text)
{
	_cleanup_free_ char *real = realpath(path, NULL), *temporary = NULL;
	struct stat old = { .st_mode = 0644 };
	size_t size = strlen(text);
	_cleanup_close_ int fd = -1;

	if (real)
		path = real;
	if (asprintf(&temporary, "%s.XXXXXX", path) < 0)
		return -ENOMEM;
	stat(path, &old);
	fd = mkostemp(temporary, O_CLOEXEC);
	if (fd < 0)
		return -errno;

	errno = ENOSPC; /* what a short write means */
	if (write(fd, text, size) != (ssize_t)size || fchmod(fd, old.st_mode & 0777) < 0 ||
	    fsync(fd) < 0 || rename(temporary, path) < 0) {
		int r = -errno;

		unlink(temporary);
		return r;
	}
	return 0;
}

static int edit_and_install(struct edit *edit)
{
	_cleanup_(stage_clear) struct stage stage = {};
	_cleanup_free_ char *text = NULL;
	struct cli *cli = edit->cli;
	bool reload = false;
	json_object *result;
	int status;

	status = stage_create(cli, edit->folder, edit->name, edit->text, &stage);
	if (status)
		return status;
	status = edit_until_good(edit, &stage, &text);
	if (status)
		return status;

	if (text) {
		int r = replace_file(edit->path, text);

		if (r < 0)
			return cli_fail(cli, EXIT_FAILED,
					"cannot write %s: %s; your draft is kept as %s", edit->path,
					strerror(-r), stage.draft);
		reload = !edit->no_reload && client_daemon_is_running(cli);
	}
	stage.keep_draft = false;
	cli_print(cli, text ? "saved %s\n" : "no change to %s\n", edit->path);
	if (reload) {
		status = client_reload(cli, NULL);
		if (status)
			return status;
		cli_print(cli,
			  "camsensord has reloaded; a camera that streams changes when it stops\n");
	}

	result = json_wrap("file", json_text(edit->path));
	json_set_bool(result, "changed", text != NULL);
	json_set_bool(result, "reloaded", reload);
	cli_print_json(cli, result);
	return EXIT_OK;
}

static int run_edit(struct cli *cli, int argc, char **argv)
{
	_cleanup_(edit_clear) struct edit edit = { cli };
	const struct cli_option options[] = {
		{ "camera", .flag = &edit.camera },    { "force", .flag = &edit.force },
		{ "full", .flag = &edit.full },	       { "no-reload", .flag = &edit.no_reload },
		{ "stdin", .flag = &edit.from_stdin }, {},
	};
	int status = cli_parse_options(cli, &argc, argv, options);

	if (status)
		return status;
	if (argc != 2 || cli_is_path(argv[1]))
		return cli_usage(cli, "name one model or camera");
	if (cli_open_catalogue(cli))
		return EXIT_FAILED;
	status = open_target(&edit, argv[1]);
	if (status)
		return status;
	status = prepare_folder(&edit);
	if (status)
		return status;
	return edit_and_install(&edit);
}

const struct command command_edit = {
	.name = "edit",
	.arguments = "[OPTION...] MODEL|CAMERA",
	.summary = "Edit a description or camera file, then check and install it",
	.help = "A shipped description stays as it is: your changes go to a file that extends it. The\n"
		"result is installed only if it passes check, and a running daemon then reloads.\n\n"
		"  --full       Start from a copy of the shipped description\n"
		"  --camera     Take the name as a camera's, even if a model has it too\n"
		"  --force      Create the description, or with --camera the camera file\n"
		"  --stdin      Take the new text from standard input, not from $VISUAL or $EDITOR\n"
		"  --no-reload  Leave the daemon as it is\n\n"
		"  sudo camsensorctl edit imx219\n",
	.run = run_edit,
};
