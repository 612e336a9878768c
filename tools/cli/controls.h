/* SPDX-License-Identifier: GPL-2.0-only */
/* A camera's controls by name, as the commands see them. The frame rate counts as one. */
#pragma once

#include "cli/client.h"
#include "cli/format.h"

#define FRAME_RATE "frame_rate"
#define MAX_SETTINGS 128

/* The control's entry in ControlInfo; NULL for an unknown one, and for the frame rate. */
json_object *control_info(const struct remote *camera, const char *name);
bool control_is_writable(const struct remote *camera, const char *name);
/* The value of a numeric control as of the last refresh; 0 if there is none. */
int64_t control_value(const struct remote *camera, const char *name);

/* Fails, with the nearest name, if the camera has no such control. */
int control_check_name(const struct remote *camera, const char *name);
/* Expands the short names that people type, unless the camera has a control of that very name. */
const char *control_full_name(const struct remote *camera, const char *name);

/* Only the daemon's GetControls reads the chip; all else is public in the Controls property. */
bool control_needs_reading(const struct remote *camera, const char *name);
/* *@ret is NULL for a button. */
int control_read(struct remote *camera, const char *name, json_object **ret);

/* What the present @value means to a person, where that is known; else NULL. */
const char *control_meaning(const struct remote *camera, const char *name, json_object *value,
			    struct figure *buffer);
/* One line: "exposure: 529 (10 ms)". */
void control_print(const struct remote *camera, const char *name, json_object *value);
/* The JSON result of get and set, which takes a reference to @values. */
json_object *controls_json(const struct remote *camera, json_object *values);
