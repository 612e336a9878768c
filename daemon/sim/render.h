/* SPDX-License-Identifier: GPL-2.0-only */
/* Turns a view into pixels. */
#pragma once

#include "sim/chip.h"
#include "sim/view.h"

/* Starts zeroed. It keeps the light on each pixel, so that a new exposure is cheap. */
struct renderer {
	struct framing framing;
	enum sim_format format;
	uint16_t *light;
	struct sim_picture picture;
};

/* Draws into renderer->picture. */
int renderer_draw(struct renderer *renderer, const struct view *view, enum sim_format format);
void renderer_clear(struct renderer *renderer);
