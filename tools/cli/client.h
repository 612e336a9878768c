/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The daemon, as the commands see it. Replies and properties come as JSON values: a struct is an
 * array, and a dictionary an object. Each function reports its own failure and returns the status.
 */
#pragma once

#include <systemd/sd-bus.h>

#include "cli/cli.h"

#define CLIENT_SERVICE "io.camsensor1"
#define CLIENT_ROOT "/io/camsensor1"
#define CLIENT_MANAGER "io.camsensor1.Manager"
#define CLIENT_CAMERA "io.camsensor1.Camera"

#define _cleanup_message_ _cleanup_(sd_bus_message_unrefp)

/* One of the daemon's cameras. */
struct remote {
	struct cli *cli;
	char *path;
	json_object *properties; /* by their D-Bus names, and the "Path" */
};

void remote_clear(struct remote *camera);
#define _cleanup_remote_ _cleanup_(remote_clear)

/* Asks the bus and not the daemon, which that would start. Reports nothing. */
bool client_daemon_is_running(const struct cli *cli);

/* An array of each camera's properties, sorted by name. */
int client_list(struct cli *cli, json_object **ret);

/* Manager.Reload(); unless @refusal is NULL, a refused file goes there and is no failure. */
int client_reload(struct cli *cli, struct error *refusal);

/* What the last load refused, as an array. */
int client_errors(struct cli *cli, json_object **ret);

/*
 * If @argv[1] names a camera, it is moved out of @argv; if not, there must be only one camera.
 * From @min to @max arguments must then be left after @argv[0].
 */
int remote_open(struct cli *cli, int *argc, char **argv, int min, int max, struct remote *camera);

/* Reads the properties again. */
int remote_refresh(struct remote *camera);

/* @types and what follows are as for sd_bus_message_append(). @reply may be NULL. */
int remote_call(struct remote *camera, const char *method, sd_bus_message **reply,
		const char *types, ...);

/* Calls a method that takes an address and bytes. */
int remote_write(struct remote *camera, const char *method, uint32_t address, const uint8_t *bytes,
		 size_t count);

/* Whether the caller may call methods at all, as group "video" may. Reports nothing. */
bool remote_is_allowed(struct remote *camera);

/* For arguments that are added one by one. @appended is the result of doing so. */
int remote_new_call(struct remote *camera, const char *method, sd_bus_message **call);
int remote_send(struct remote *camera, sd_bus_message *call, int appended, sd_bus_message **reply);

/* The next value of @reply. */
int client_read(struct cli *cli, sd_bus_message *reply, json_object **ret);

/* Turns what sd_bus_message_read() and its like return into a status. */
int client_check_reply(struct cli *cli, int r);
