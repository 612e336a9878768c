/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A camera as the main thread sees it. The camera's thread may be in a power-up delay or on a stuck
 * bus, so it publishes a copy, and nobody who only wants to look ever waits for it.
 */
#pragma once

#include "camera/module.h"

#define VIEW_NAME_SIZE 64
/* Those that D-Bus shows. With GRABBED, each start and stop would signal every control anew. */
#define VIEW_FLAGS (V4L2_CTRL_FLAG_READ_ONLY | V4L2_CTRL_FLAG_VOLATILE)

/* The order matters: see camera_is_present() and its like. */
enum camera_state {
	/* Absent, with no modes or controls. */
	CAMERA_PROBING, /* these files have not been tried yet */
	CAMERA_NOT_FOUND,
	/* Absent, but identified before. */
	CAMERA_LOST,
	CAMERA_WAITING_FOR_LED, /* V4L2 cannot have it until its privacy LED has a driver */
	/* Present. */
	CAMERA_OFF,
	CAMERA_STANDBY,
	CAMERA_STREAMING,
	CAMERA_STREAMING_DIRTY, /* with registers that the description would not write */
};

/* One of the engine's modes, which are each in one format. */
struct shape_mode {
	char name[VIEW_NAME_SIZE]; /* without the format */
	char format[DESCRIPTION_NAME_SIZE];
	uint32_t width, height;
	double max_fps;
};

struct shape_control {
	char name[DESCRIPTION_NAME_SIZE];
	enum camsensor_entity entity;
	uint32_t id;
	enum v4l2_ctrl_type type;
	unsigned int delay_frames;
	size_t n_items;
	char (*items)[DESCRIPTION_NAME_SIZE];
	int64_t *numbers;
};

/* What only a reload or a detection changes. It is shared, and never written after it is made. */
struct shape {
	atomic_uint references;
	char models[CAMSENSOR_ENTITIES][DESCRIPTION_NAME_SIZE];
	char description_file[1024], camera_file[1024];
	char bus_type[16], orientation[16];
	char badge[CAMERA_NAME_SIZE], position[CAMERA_NAME_SIZE], sync_group[CAMERA_NAME_SIZE];
	uint32_t lanes, rotation;
	uint64_t clock_hz;
	double physical_size_mm[2];
	bool simulated;
	struct shape_mode *modes;
	size_t n_modes;
	struct shape_control *controls;
	size_t n_controls;
};

struct view_range {
	int64_t min, max, step, def;
	uint64_t flags; /* of VIEW_FLAGS; wide, to leave no padding */
};

struct camera_counters {
	uint64_t retries, errors, recoveries, starts;
};

struct view {
	struct shape *shape; /* never NULL */
	enum camera_state state;
	bool reload_pending;
	struct camera_counters counters;
	struct error last_error;
	int adapter; /* negative while there is none */
	uint16_t address; /* 0 without a module */

	char mode[VIEW_NAME_SIZE];
	uint32_t code;
	uint32_t size[2];
	struct sensor_rect crop;
	double fps, exposure_s, gain;
	uint32_t skip_frames, crop_skip_frames, embedded_lines;
	enum sensor_sync sync;

	/* In the order of shape->controls. */
	int64_t values[CAMSENSOR_MAX_CONTROLS];
	struct view_range ranges[CAMSENSOR_MAX_CONTROLS];
};

/* With no @module the shape is blank, and unless it is @identified it has no modes or controls. */
struct shape *shape_new(const struct module *module, bool identified);
struct shape *shape_ref(struct shape *shape);
void shape_unref(struct shape *shape);

/* Fills in the mode and the controls. view->shape was made from this identified module. */
void view_update(struct view *view, const struct module *module);

/* Both keep the count of references to the shape. */
void view_copy(struct view *to, const struct view *from);
void view_clear(struct view *view);

/* The name of @mode as clients use it: the engine's, without the format that it may end in. */
void view_mode_name(const struct sensor_mode *mode, char name[VIEW_NAME_SIZE]);
/* As in "10-0010"; empty while the adapter is missing. */
void view_device_name(const struct view *view, char name[VIEW_NAME_SIZE]);
