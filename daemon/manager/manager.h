/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Keeps one camera for each camera file and each stub, or one for both where they belong together.
 * A camera's name and stub never change: when they would, it ends and another takes its place.
 * All of it runs on the main thread, and none of it waits for a camera.
 */
#pragma once

#include "camera/camera.h"
#include "manager/inventory.h"

struct manager;

struct manager_hooks {
	/* What .added returns is passed to the next two. It may be NULL. */
	void *(*added)(void *userdata, struct camera *camera, const char *stub_node);
	void (*changed)(void *object);
	void (*removed)(void *object);
	/* Every camera has done what it can with the files that were last loaded, or after a hotplug. */
	void (*loaded)(void *userdata);
	void *userdata;
};

struct manager_config {
	struct inventory_sources sources;
	const char *state_dir; /* may be NULL */
	bool use_stubs;
};

/* What @config points to must outlive the manager. */
int manager_new(sd_event *loop, const struct manager_config *config,
		const struct manager_hooks *hooks, struct manager **ret, struct error *error);
/* Only once the loop has ended through manager_end(), or before the first manager_load(). */
void manager_free(struct manager *manager);
DEFINE_CLEANUP(struct manager *, manager_free)

/* Reads all files, for the first time or again. The .loaded hook follows. */
void manager_load(struct manager *manager);
/* Ends every camera, and then the loop. */
void manager_end(struct manager *manager, enum camera_ending ending);

struct inventory *manager_inventory(struct manager *manager);
/* NULL, or a camera that has been in one piece of work since the last call. */
const struct camera *manager_find_stuck(struct manager *manager);
