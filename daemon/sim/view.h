/* SPDX-License-Identifier: GPL-2.0-only */
/* All that decides a simulated frame, worked out from the chip's registers. */
#pragma once

#include "engine/sensor.h"

#define VIEW_MAX_PIXELS (UINT32_C(1) << 26)

enum view_pattern {
	VIEW_SCENE,
	VIEW_SOLID,
	VIEW_BARS,
	VIEW_FADING_BARS,
	VIEW_NOISE,
};

/* In the order of V4L2's names, in which a horizontal flip toggles bit 0 and a vertical bit 1. */
enum view_filter {
	VIEW_RGGB,
	VIEW_GRBG,
	VIEW_GBRG,
	VIEW_BGGR,
	VIEW_MONO,
};

/* What falls on each pixel. It has no padding, so two can be compared as bytes. */
struct framing {
	uint32_t width, height;
	struct sensor_rect array, crop;
	uint32_t hflip, vflip;
	enum view_pattern pattern;
	enum view_filter filter;
};

struct view {
	bool streaming; /* else the rest is zero */
	struct framing framing;
	double white; /* the level of a white surface, where 1 is full scale above black */
	uint64_t interval_us;
};

/* @model is an offline sensor, for units and for what `observe` leaves out. Its mode changes. */
void view_observe(struct view *view, struct sensor *model, register_reader read, void *userdata);
