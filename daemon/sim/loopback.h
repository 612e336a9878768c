/* SPDX-License-Identifier: GPL-2.0-only */
/* A thread that writes a simulated sensor's frames to a v4l2loopback device. */
#pragma once

#include "sim/chip.h"
#include "sim/view.h"

struct loopback;

/* The device is opened for each stream, so it need not exist yet. */
int loopback_new(const char *camera, const char *path, enum sim_format format,
		 struct loopback **ret);
void loopback_free(struct loopback *loopback);

/* From the next frame on. Never waits for the drawing or the device. */
void loopback_show(struct loopback *loopback, const struct view *view);
