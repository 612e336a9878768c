// SPDX-License-Identifier: GPL-2.0-only
/* Makes, checks and removes the temporary directory in which a file is edited. */
#include "edit/stage.h"

#include <fcntl.h>
#include <ftw.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "cli/files.h"
#include "commands.h"
#include "conf/conf-dir.h"

static int link_folder(const struct cli *cli, const struct stage *stage, const char *folder)
{
	_cleanup_(conf_dir_clear) struct conf_dir dir = {};
	_cleanup_free_ char *staged = NULL;
	_cleanup_close_ int fd = -1;
	int r;

	if (asprintf(&staged, "%s/%s", stage->root, folder) < 0)
		return -ENOMEM;
	if (mkdir(staged, 0700) < 0)
		return -errno;
	fd = open(staged, O_DIRECTORY | O_CLOEXEC);
	if (fd < 0)
		return -errno;

	r = conf_dir_list(cli->config_dir, folder, &dir, NULL);
	for (size_t i = 0; i < dir.n_paths; i++) {
		_cleanup_free_ char *target = realpath(dir.paths[i], NULL);

		if (target && symlinkat(target, fd, basename(dir.paths[i])) < 0)
			return -errno;
	}
	return r;
}

int stage_create(struct cli *cli, const char *folder, const char *name, const char *text,
		 struct stage *stage)
{
	char root[PATH_MAX];
	int r;

	snprintf(root, sizeof(root), "%s/camsensor-edit-XXXXXX", getenv("TMPDIR") ?: "/tmp");
	if (!mkdtemp(root))
		return cli_fail(cli, EXIT_FAILED, "cannot create %s: %s", root, strerror(errno));
	string_copy(stage->root, sizeof(stage->root), root);

	r = link_folder(cli, stage, "sensors");
	if (r >= 0)
		r = link_folder(cli, stage, "conf.d");
	if (r >= 0 && snprintf(stage->draft, PATH_MAX, "%s/%s/%s", root, folder, name) >= PATH_MAX)
		r = -ENAMETOOLONG;
	/* Through its link, the draft would be the installed file. */
	if (r >= 0 && unlink(stage->draft) < 0 && errno != ENOENT)
		r = -errno;
	if (r < 0)
		return cli_fail(cli, EXIT_FAILED, "cannot prepare %s: %s", root, strerror(-r));

	return file_write(cli, stage->draft, text, strlen(text));
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *where)
{
	remove(path);
	return 0;
}

void stage_clear(struct stage *stage)
{
	if (*stage->root && !stage->keep_draft)
		nftw(stage->root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

bool stage_check(const struct cli *cli, const struct stage *stage)
{
	int status;
	pid_t child;

	fflush(NULL);
	child = fork();
	if (child == 0) {
		struct cli checker = { .command = &command_check,
				       .data_dir = cli->data_dir,
				       .config_dir = stage->root };
		char *argv[] = { "check", (char *)stage->draft, NULL };

		/* Its "ok" would name the draft, and would spoil --json. */
		if (!freopen("/dev/null", "w", stdout))
			_exit(EXIT_FAILED);
		_exit(command_check.run(&checker, 2, argv));
	}
	return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}
