/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the simulated lens sees. The scene has no symmetry and carries lettering,
 * so that a flip or a crop shows at a glance; a grey scale, for exposure and
 * gain; colour patches, for the Bayer order; and a star, for resolution.
 */
#pragma once

/* Linear light, where 1 is a white surface. */
struct colour {
	float red, green, blue;
};

/* @x runs from 0 to 4 rightwards and @y from 0 to 3 downwards. */
struct colour scene_sample(float x, float y);
