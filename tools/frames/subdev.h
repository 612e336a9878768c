/* SPDX-License-Identifier: GPL-2.0-only */
/* Formats and controls of a V4L2 sub-device. Each function returns a negative errno on failure. */
#pragma once

#include <linux/v4l2-subdev.h>
#include <linux/videodev2.h>

#include "hw/graph.h"

struct format_name {
	char text[64];
};

/* As media-ctl spells it: "SRGGB10_1X10/640x480". */
struct format_name format_name(const struct v4l2_mbus_framefmt *format);
bool format_equal(const struct v4l2_mbus_framefmt *a, const struct v4l2_mbus_framefmt *b);

int subdev_get_format(int fd, uint32_t pad, struct v4l2_mbus_framefmt *format);
/* @which is V4L2_SUBDEV_FORMAT_TRY or _ACTIVE. @format becomes what the driver made of it. */
int subdev_set_format(int fd, uint32_t which, uint32_t pad, struct v4l2_mbus_framefmt *format);
/* Sets the V4L2_SEL_TGT_* rectangle to all of @format, and returns whether the pad has one. */
bool subdev_select_all(int fd, uint32_t which, uint32_t pad, uint32_t target,
		       const struct v4l2_mbus_framefmt *format);
/* The largest size of each range that the pad offers, by code. Returns how many, up to @max. */
size_t subdev_list_formats(int fd, uint32_t pad, struct v4l2_mbus_framefmt *formats, size_t max);

struct subdev_control {
	int64_t value, min, max, step;
	bool writable;
};

int subdev_get_control(int fd, uint32_t id, struct subdev_control *control);
/* For controls of up to 32 bits. */
int subdev_set_control(int fd, uint32_t id, int64_t value);

/* The frame period that a sensor's driver states for @format on @pad; 0 if it states none. */
double subdev_frame_period_s(int fd, uint32_t pad, const struct v4l2_mbus_framefmt *format);
