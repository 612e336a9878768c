/* SPDX-License-Identifier: GPL-2.0-only */
/* An I2C adapter of the kernel, as one chip uses it through i2c-dev. */
#pragma once

#include <limits.h>
#include <linux/i2c.h>
#include <sys/types.h>

#include "board/camera-file.h"

struct adapter {
	int number; /* -1 while it has not been found */
	char name[64];
	char directory[PATH_MAX]; /* under /sys/devices */
	ino_t inode; /* tells it from a later adapter with the same number */

	int fd;
	unsigned long funcs;
	int smbus_address;
};

#define ADAPTER_NONE ((struct adapter){ .number = -1, .fd = -1 })

/* @sysfs is "/sys" but in tests. -ENOLINK if there is no such adapter, -ENOTUNIQ if several. */
int adapter_find(const char *sysfs, const struct camera_bus *bus, struct adapter *adapter,
		 struct error *error);
bool adapter_is_present(const struct adapter *adapter);

/* Whether an address is taken on both: they are the same, or only muxes lie between them. */
bool adapter_overlaps(const struct adapter *adapter, const struct adapter *other);

/* The name of the kernel driver that is bound at @address, or -ENOENT. */
int adapter_get_driver(const struct adapter *adapter, uint16_t address, char *name, size_t size);

int adapter_open(struct adapter *adapter, struct error *error);
void adapter_close(struct adapter *adapter);

/* As I2C_RDWR, but 0 on success. -EOPNOTSUPP means that nothing went out. */
int adapter_transfer(struct adapter *adapter, struct i2c_msg *msgs, unsigned int n_msgs);
