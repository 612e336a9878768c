/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * One camera's bus object. Properties are answered from the camera's view (properties.c); methods
 * become jobs for its thread (call.c), and are answered when those are done.
 */
#pragma once

#include <systemd/sd-bus.h>

#include "manager/manager.h"

#define DBUS_NAME "io.camsensor1"
#define DBUS_ROOT "/io/camsensor1"
#define DBUS_MANAGER_INTERFACE DBUS_NAME ".Manager"
#define DBUS_CAMERA_INTERFACE DBUS_NAME ".Camera"
#define DBUS_ERROR(name) DBUS_NAME ".Error." name

struct object {
	sd_bus *bus;
	struct manager *manager;
	struct camera *camera;
	char *path;
	char stub_node[64];
	sd_bus_slot *slots[4];
	struct view signalled;
};

/* Each adds its members to the one Camera interface, and takes the object as userdata. */
extern const sd_bus_vtable property_vtable[], setting_vtable[], queue_vtable[], bringup_vtable[];

int object_new(sd_bus *bus, struct manager *manager, struct camera *camera, const char *stub_node,
	       struct object **ret);
void object_free(struct object *object);

static inline const struct view *object_view(const struct object *object)
{
	return mailbox_view(camera_mailbox(object->camera));
}

/* Sends PropertiesChanged for what differs from the last time. */
void object_signal_changes(struct object *object);
