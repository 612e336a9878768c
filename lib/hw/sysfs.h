/* SPDX-License-Identifier: GPL-2.0-only */
/* One-line sysfs attributes and links, named by a directory and an entry in it. */
#pragma once

#include <stddef.h>

/* Reads the attribute without its newline. */
int sysfs_read(const char *directory, const char *name, char *text, size_t size);
int sysfs_write(const char *directory, const char *name, const char *text);

/* Reads a link and keeps its last component: a driver's or a device's name. */
int sysfs_link_name(const char *directory, const char *name, char *text, size_t size);
