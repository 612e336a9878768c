// SPDX-License-Identifier: GPL-2.0-only
#include "dbus/object.h"

static void object_unregister(struct object *object)
{
	for (size_t i = 0; i < ARRAY_SIZE(object->slots); i++)
		sd_bus_slot_unref(object->slots[i]);
	view_clear(&object->signalled);
	free(object->path);
	free(object);
}

int object_new(sd_bus *bus, struct manager *manager, struct camera *camera, const char *stub_node,
	       struct object **ret)
{
	const sd_bus_vtable *vtables[] = { setting_vtable, queue_vtable, bringup_vtable,
					   property_vtable };
	struct object *object = calloc(1, sizeof(*object));
	int r;

	if (!object)
		return -ENOMEM;

	object->bus = bus;
	object->manager = manager;
	object->camera = camera;
	string_copy(object->stub_node, sizeof(object->stub_node), stub_node);
	view_copy(&object->signalled, object_view(object));

	r = sd_bus_path_encode(DBUS_ROOT "/cameras", camera_name(camera), &object->path);
	for (size_t i = 0; i < ARRAY_SIZE(vtables) && r >= 0; i++)
		r = sd_bus_add_object_vtable(bus, &object->slots[i], object->path,
					     DBUS_CAMERA_INTERFACE, vtables[i], object);
	if (r < 0) {
		object_unregister(object);
		return r;
	}

	sd_bus_emit_object_added(bus, object->path);
	*ret = object;
	return 0;
}

void object_free(struct object *object)
{
	sd_bus_emit_object_removed(object->bus, object->path);
	object_unregister(object);
}
