/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A regulator that the kernel offers through a reg-userspace-consumer device
 * ("regulator-output" in a device tree). A rail is that device's directory.
 */
#pragma once

#include <limits.h>
#include <stdbool.h>

/*
 * @name is the consumer's `name` attribute, its platform device's name, or the
 * path of its directory or of its `state`. @sysfs is "/sys" but in tests.
 * Returns -ENOENT or -ENOTUNIQ unless exactly one matches.
 */
int rail_find(const char *sysfs, const char *name, char directory[PATH_MAX]);

/* Returns 1 or 0, or a negative errno. */
int rail_get(const char *directory);

/* The kernel reports success whatever happens, so this reads back: -EIO if it did not follow. */
int rail_set(const char *directory, bool on);
