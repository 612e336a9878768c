/* SPDX-License-Identifier: GPL-2.0-only */
/* The running kernel's modules, from sysfs and depmod's lists. @root is as in doctor/host.h. */
#pragma once

#include "doctor/host.h"

#define NAMES_MAX 64

/* Module names or firmware ids, each once. A zeroed one is empty. */
struct names {
	char items[NAMES_MAX][HOST_NAME_SIZE];
	size_t count;
};

bool names_has(const struct names *names, const char *name);

/* False if there is no room, or if @name would be more than one word to modprobe. */
bool names_add(struct names *names, const char *name);

bool modules_have_stub(const char *root);

/* The module of the driver that is bound to an I2C device; false if it is built in, or none is. */
bool modules_find_bound(const char *root, const char *device, char name[HOST_NAME_SIZE]);

/* Adds each module but the stub that has @sensor now, or that would be loaded for it. */
bool modules_find_drivers(const char *root, const struct host_sensor *sensor,
			  struct names *modules);
