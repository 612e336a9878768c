// SPDX-License-Identifier: GPL-2.0-only
#include "adopt/boot-file.h"

#include <fcntl.h>
#include <sys/stat.h>

#include "base/text.h"

void boot_file_clear(struct boot_file *file)
{
	free(file->old);
	free(file->new);
}

static int fail_on_file(struct cli *cli, const char *verb, const char *path)
{
	if (errno == EACCES || errno == EPERM)
		return cli_fail(cli, EXIT_DENIED, "cannot %s %s: this needs root", verb, path);
	return cli_fail(cli, EXIT_FAILED, "cannot %s %s: %s", verb, path, strerror(errno));
}

int boot_file_read(struct cli *cli, const char *root, const char *directory, struct boot_file *file)
{
	struct error error;
	int r;

	snprintf(file->path, sizeof(file->path), "%s/etc/%s/camsensor-adopt.conf", root, directory);
	r = text_read_file(file->path, BOOT_FILE_MAX_BYTES, &file->old, &error);
	if (r == -ENOENT)
		return EXIT_OK;
	if (r < 0)
		return cli_fail(cli, EXIT_FAILED, "%s", error.text);
	if (strncmp(file->old, BOOT_FILE_MARK, strlen(BOOT_FILE_MARK)) != 0)
		return cli_fail(cli, EXIT_FAILED,
				"%s was not written by this command; move it away first",
				file->path);
	return EXIT_OK;
}

/* By way of another name, so that a power cut leaves the old file or the new one. */
static int write_atomically(struct cli *cli, const struct boot_file *file)
{
	char directory[PATH_MAX], temporary[PATH_MAX + 4];
	_cleanup_close_ int fd = -1;
	int status;

	string_copy(directory, sizeof(directory), file->path);
	*strrchr(directory, '/') = '\0';
	if (mkdir(directory, 0755) < 0 && errno != EEXIST)
		return fail_on_file(cli, "create", directory);

	snprintf(temporary, sizeof(temporary), "%s.new", file->path);
	fd = open(temporary, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0644);
	if (fd >= 0 && dprintf(fd, "%s", file->new) >= 0 && fsync(fd) >= 0 &&
	    rename(temporary, file->path) >= 0)
		return EXIT_OK;

	status = fail_on_file(cli, "write", file->path);
	unlink(temporary);
	return status;
}

bool boot_file_changes(const struct boot_file *file)
{
	if (file->old && file->new)
		return !streq(file->old, file->new);
	return file->old || file->new;
}

/* Prints the lines of @text, after the mark, that @other lacks. */
static void print_lines(const struct cli *cli, char sign, const char *text, const char *other)
{
	const char *line, *end;

	if (!text)
		return;
	for (line = text + strlen(BOOT_FILE_MARK); (end = strchr(line, '\n')); line = end + 1) {
		/* With the line breaks on both sides, only a whole line matches. */
		if (other && memmem(other, strlen(other), line - 1, end - line + 2))
			continue;
		cli_print(cli, "  %c %.*s\n", sign, (int)(end - line), line);
	}
}

void boot_file_show(const struct cli *cli, const struct boot_file *file, json_object *changes)
{
	json_object *json = json_wrap("path", json_text(file->path));

	json_set(json, "old", file->old ? json_text(file->old) : NULL);
	json_set(json, "new", file->new ? json_text(file->new) : NULL);
	json_append(changes, json);

	cli_print_styled(cli, STYLE_HEADING, "%s:\n", file->path);
	print_lines(cli, '-', file->old, file->new);
	print_lines(cli, '+', file->new, file->old);
}

int boot_file_apply(struct cli *cli, const struct boot_file *file)
{
	if (file->new)
		return write_atomically(cli, file);
	if (unlink(file->path) < 0)
		return fail_on_file(cli, "remove", file->path);
	return EXIT_OK;
}
