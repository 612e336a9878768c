/* SPDX-License-Identifier: GPL-2.0-only */
/* The daemon on the bus: the connection, the Manager object, and a Camera object for each camera. */
#pragma once

#include "manager/manager.h"

struct service;

/* Connects and makes the manager, but takes no name and loads no files yet. */
int service_new(sd_event *loop, bool user_bus, const struct manager_config *config,
		struct service **ret, struct error *error);
void service_free(struct service *service);
DEFINE_CLEANUP(struct service *, service_free)

/*
 * Loads the files. Once each camera has been looked for, or after a short while if one is slow, the
 * service takes its name and tells the service manager that it is ready.
 */
int service_start(struct service *service, struct error *error);
void service_reload(struct service *service);
/* Ends the cameras and then the loop. */
void service_end(struct service *service, enum camera_ending ending);

struct manager *service_manager(const struct service *service);
/* Whether it ended because it could not go on. */
bool service_has_failed(const struct service *service);
