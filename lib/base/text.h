/* SPDX-License-Identifier: GPL-2.0-only */
/* Text files as people save them, turned into plain UTF-8. */
#pragma once

#include "base/error.h"

/*
 * Decodes @size bytes into a new string of valid UTF-8 with LF line ends and no byte-order mark.
 * Takes UTF-8 and UTF-16, with or without a mark, and UTF-32 with one. Bytes that are not UTF-8
 * are read as Windows-1252, which covers Latin-1. CRLF and CR end lines. A NUL is an error, in
 * which @name stands for the file.
 */
int text_decode(const char *name, const void *data, size_t size, char **text, struct error *error);

/* Reads and decodes a regular file, of at most @max_size bytes. Never blocks on a FIFO. */
int text_read_file(const char *path, size_t max_size, char **text, struct error *error);

/* Replaces invalid UTF-8, and control characters other than tab and newline, with '?'. */
void text_make_printable(char *text);

/* Bytes as lower-case hex: into @hex, which has room for 2 * @size + 1, or as a new string. */
void text_write_hex(char *hex, const uint8_t *bytes, size_t size);
char *text_new_hex(const uint8_t *bytes, size_t size);
