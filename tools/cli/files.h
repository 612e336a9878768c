/* SPDX-License-Identifier: GPL-2.0-only */
/* The files that commands write and read. "-" is standard output or input. */
#pragma once

#include "cli/cli.h"

int file_create(struct cli *cli, const char *path, FILE **ret);

/* Closes what file_create() gave, and reports any write that failed. */
int file_finish(struct cli *cli, const char *path, FILE *stream);

/* Both of the above, for a file that is written at once. */
int file_write(struct cli *cli, const char *path, const void *data, size_t size);

/* Reads a whole file of 1 to @max_size bytes into @data. */
int file_read(struct cli *cli, const char *path, uint8_t *data, size_t max_size, size_t *size);
