/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A method call on its way through a camera's thread. A method reads its arguments on the main
 * thread, runs on the camera's, and writes its reply on the main thread again. Each has a struct of
 * its own that begins with a struct call. Strings and arrays stay in the message, which outlives it.
 */
#pragma once

#include "camera/operations.h"
#include "dbus/object.h"

#define CALL_MAX_STRING 255

struct call;

struct method {
	size_t size; /* of its struct */
	/* Only .run is required. An errno from .read needs no message if it came from sd-bus. */
	int (*read)(struct call *call, struct object *object, struct error *error);
	int (*run)(struct camera *camera, struct call *call, struct error *error);
	int (*write)(struct call *call, sd_bus_message *reply);
	void (*clear)(struct call *call);
};

struct call {
	struct job job;
	const struct method *method;
	sd_bus_message *message;
};

int call_start(const struct method *method, sd_bus_message *message, struct object *object);

/* Refuses a long string, so that the calls that wait hold little memory. 0 at an array's end. */
int call_read_string(struct call *call, const char **text, struct error *error);
/* Reads the number and the unit of a @value that has its name. */
int call_read_quantity(struct call *call, struct camera_value *value, struct error *error);

/* Defines the sd-bus handler @name for a method whose struct is @type. */
#define DEFINE_METHOD(name, type, ...)                                              \
	static int name(sd_bus_message *message, void *object, sd_bus_error *error) \
	{                                                                           \
		static const struct method method = { sizeof(type), __VA_ARGS__ };  \
                                                                                    \
		return call_start(&method, message, object);                        \
	}
