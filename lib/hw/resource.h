/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A GPIO line, a sysfs rail or one of a stub's resources, shared by every device in the process
 * that names it. It leaves its idle level when the first user wants it active, and returns when
 * the last has finished. So a shared enable line rises once, and a shared reset line is asserted
 * only when all chips on it are off. All functions are thread-safe.
 */
#pragma once

#include "board/camera-file.h"
#include "hw/stub.h"

struct resource;

/* A line or rail of a camera file if @wiring is set, else the stub's @kind of that @name. */
struct resource_request {
	const struct camera_role *wiring;
	struct stub_device *stub;
	enum camsensor_resource_kind kind;
	const char *name;

	bool idle_level;
	bool adopt; /* leave it as it is found */
};

/*
 * Returns 1 if it was adopted while active, which counts as the caller's activation; else 0.
 * -ENOENT if the stub has no such thing; device.h has the other errors.
 */
int resource_get(const struct resource_request *request, struct resource **ret,
		 struct error *error);

/* Switches nothing, and the last user's line is let go. */
struct resource *resource_put(struct resource *resource);

/* Calls come in pairs. A failed activation is not counted; a failed deactivation is. */
int resource_activate(struct resource *resource);
int resource_deactivate(struct resource *resource);

/* Returns 1 if it is really active, 0 if idle, or a negative errno. @rate_hz may be NULL. */
int resource_read(struct resource *resource, uint64_t *rate_hz);

const char *resource_name(const struct resource *resource);
