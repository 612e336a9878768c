/* SPDX-License-Identifier: GPL-2.0-only */
/* V4L2's media bus codes and controls, by the names that descriptions use for them. */
#pragma once

#include "description/model.h"

struct standard_control {
	const char *name;
	uint32_t id;
	enum v4l2_ctrl_type type;
	uint8_t menu_max; /* the last of V4L2's own items */
	const char *label; /* only where the id is ours */
};

/* Each list ends with an entry that has no name. */
extern const struct bus_format bus_formats[];
extern const struct standard_control standard_controls[];
/*
 * The rest of V4L2's controls for cameras. Descriptions are older than this list, so a control that
 * gives its own type or id keeps that meaning even if its name is here.
 */
extern const struct standard_control further_controls[];

/* NULL if the code is not in the list. */
const struct bus_format *bus_format_find(uint32_t code);
/* The code that a Bayer format has when it is flipped. */
uint32_t bus_format_flip(const struct bus_format *format, bool hflip, bool vflip);
