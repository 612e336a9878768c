/* SPDX-License-Identifier: GPL-2.0-only */
/* A control as clients see it, and the ids of those that V4L2 has no standard for. */
#pragma once

#include <linux/videodev2.h>

#include "description/description.h"

#define SENSOR_MAX_CONTROLS 56 /* a description's own and the extras */

/* These ids are for ever. A description's own controls follow them. */
#define SENSOR_CID_BASE (V4L2_CTRL_CLASS_CAMERA | 0x2000)
#define SENSOR_CID_FRAME_LENGTH (SENSOR_CID_BASE + 0)
#define SENSOR_CID_COARSE_TIME (SENSOR_CID_BASE + 1)
#define SENSOR_CID_COARSE_TIME_SHORT (SENSOR_CID_BASE + 2)
#define SENSOR_CID_GROUP_HOLD (SENSOR_CID_BASE + 3)
#define SENSOR_CID_EEPROM_DATA (SENSOR_CID_BASE + 5) /* the camera's, not the engine's */
#define SENSOR_CID_OTP_DATA (SENSOR_CID_BASE + 6)
#define SENSOR_CID_FUSE_ID (SENSOR_CID_BASE + 7)
#define SENSOR_CID_TOTAL_GAIN (SENSOR_CID_BASE + 9)
#define SENSOR_CID_EXPOSURE_TIME (SENSOR_CID_BASE + 10)
#define SENSOR_CID_FRAME_RATE (SENSOR_CID_BASE + 11)
#define SENSOR_CID_EXPOSURE_SHORT (SENSOR_CID_BASE + 12)
#define SENSOR_CID_ANALOGUE_GAIN_SHORT (SENSOR_CID_BASE + 13)
#define SENSOR_CID_CUSTOM (SENSOR_CID_BASE + 0x100)

/* What a control's value means to a person. */
enum control_unit {
	CONTROL_UNIT_NONE,
	CONTROL_UNIT_SECONDS,
	CONTROL_UNIT_GAIN, /* a factor; decibels are 20 * log10() of it */
};

enum gain_kind {
	GAIN_NONE,
	GAIN_RATIO, /* (m0 * code + c0) / (m1 * code + c1): linear and reciprocal alike */
	GAIN_DECIBEL, /* step_db * code decibels */
	GAIN_TABLE, /* straight lines between the points, which rise in code and gain */
};

struct gain_point {
	int64_t code;
	double gain;
};

struct gain_model {
	enum gain_kind kind;
	int64_t m0, c0, m1, c1;
	double step_db;
	const struct gain_point *points;
	size_t n_points;
};

struct control {
	/* These are fixed once the sensor is ready. */
	const char *name; /* as v4l2-ctl spells it */
	const char *label; /* V4L2's name of a custom control; NULL for a standard one */
	uint32_t id;
	enum v4l2_ctrl_type type; /* a STRING has its length in .min and .max */
	const char *const *menu; /* MENU: NULL stands for V4L2's own items */
	const int64_t *integer_menu; /* INTEGER_MENU */
	size_t n_menu;
	uint32_t skipped; /* a bit for each item that the menu leaves out */
	unsigned int delay_frames; /* from the write to the first frame that shows it */
	enum control_unit unit;
	struct gain_model gain;

	/* These change with the mode and the other controls. */
	int64_t value, min, max, step, def;
	const char *string; /* STRING: never NULL, and empty until its memory was read */
	uint64_t revision; /* never 0, and rises whenever one of the others here may have changed */
	uint32_t flags; /* V4L2_CTRL_FLAG_*; GRABBED while streaming forbids a change */
};

static inline bool control_is_menu(const struct control *control)
{
	return control->type == V4L2_CTRL_TYPE_MENU || control->type == V4L2_CTRL_TYPE_INTEGER_MENU;
}

static inline bool control_skips(const struct control *control, int64_t item)
{
	return item >= 0 && item < DESCRIPTION_MAX_MENU && (control->skipped >> item & 1);
}
