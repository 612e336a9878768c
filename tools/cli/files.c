// SPDX-License-Identifier: GPL-2.0-only
/* Opens, reads and closes the files that a command line names, with a message for each failure. */
#include "cli/files.h"

int file_create(struct cli *cli, const char *path, FILE **ret)
{
	if (streq(path, "-") && cli->json)
		return cli_usage(cli, "--json and the file cannot both go to standard output");
	*ret = streq(path, "-") ? stdout : fopen(path, "we");
	if (!*ret)
		return cli_fail(cli, EXIT_FAILED, "cannot create %s: %s", path, strerror(errno));
	return EXIT_OK;
}

int file_finish(struct cli *cli, const char *path, FILE *stream)
{
	bool failed = ferror(stream);

	if ((stream == stdout ? fflush(stream) : fclose(stream)) != 0 || failed)
		return cli_fail(cli, EXIT_FAILED, "cannot write %s: %s", path, strerror(errno));
	return EXIT_OK;
}

int file_write(struct cli *cli, const char *path, const void *data, size_t size)
{
	FILE *stream;
	int status = file_create(cli, path, &stream);

	if (status)
		return status;
	fwrite(data, 1, size, stream);
	return file_finish(cli, path, stream);
}

int file_read(struct cli *cli, const char *path, uint8_t *data, size_t max_size, size_t *size)
{
	_cleanup_fclose_ FILE *opened = streq(path, "-") ? NULL : fopen(path, "re");
	FILE *stream = streq(path, "-") ? stdin : opened;

	if (stream)
		*size = fread(data, 1, max_size, stream);
	if (!stream || ferror(stream))
		return cli_fail(cli, EXIT_FAILED, "cannot read %s: %s", path, strerror(errno));
	if (*size == 0 || (*size == max_size && fgetc(stream) != EOF))
		return cli_fail(cli, EXIT_FAILED, "%s must have 1 to %zu bytes", path, max_size);
	return EXIT_OK;
}
