// SPDX-License-Identifier: GPL-2.0-only
/*
 * A landscape with a test chart standing in it, as a function of position. It
 * is drawn front to back from shapes, and so is sharp at any crop and size.
 */
#include "sim/scene.h"

#include <math.h>

#include "base/macro.h"

#define GLYPH_WIDTH 5
#define GLYPH_HEIGHT 7

struct box {
	float left, top, width, height;
};

static struct colour grey(float level)
{
	return (struct colour){ level, level, level };
}

/* If the point is in the box, gives its place there from 0 to 1. */
static bool inside(struct box box, float x, float y, float *u, float *v)
{
	*u = (x - box.left) / box.width;
	*v = (y - box.top) / box.height;
	return *u >= 0 && *u < 1 && *v >= 0 && *v < 1;
}

static bool in_disc(float x, float y, float centre_x, float centre_y, float radius)
{
	return (x - centre_x) * (x - centre_x) + (y - centre_y) * (y - centre_y) < radius * radius;
}

static bool in_lettering(float u, float v)
{
	/* A row a byte, the leftmost dot in bit 4. */
	static const uint8_t glyphs[][GLYPH_HEIGHT] = {
		{ 0x00, 0x00, 0x0f, 0x10, 0x10, 0x10, 0x0f }, /* c */
		{ 0x00, 0x00, 0x0e, 0x01, 0x0f, 0x11, 0x0f }, /* a */
		{ 0x00, 0x00, 0x1e, 0x15, 0x15, 0x15, 0x15 }, /* m */
		{ 0x00, 0x00, 0x0f, 0x10, 0x0e, 0x01, 0x1e }, /* s */
		{ 0x00, 0x00, 0x0e, 0x11, 0x1f, 0x10, 0x0f }, /* e */
		{ 0x00, 0x00, 0x1e, 0x11, 0x11, 0x11, 0x11 }, /* n */
		{ 0x00, 0x00, 0x0f, 0x10, 0x0e, 0x01, 0x1e }, /* s */
		{ 0x00, 0x00, 0x0e, 0x11, 0x11, 0x11, 0x0e }, /* o */
		{ 0x00, 0x00, 0x17, 0x18, 0x10, 0x10, 0x10 }, /* r */
	};
	const unsigned int pitch = GLYPH_WIDTH + 1, n_columns = ARRAY_SIZE(glyphs) * pitch;
	unsigned int column = MIN((unsigned int)(u * (float)n_columns), n_columns - 1);
	unsigned int row = MIN((unsigned int)(v * GLYPH_HEIGHT), GLYPH_HEIGHT - 1U);

	return glyphs[column / pitch][row] & (0x10 >> column % pitch);
}

static struct colour chart_sample(float x, float y)
{
	static const struct colour patches[] = {
		{ 0.70f, 0.03f, 0.03f }, { 0.03f, 0.55f, 0.05f }, { 0.03f, 0.06f, 0.70f },
		{ 0.03f, 0.55f, 0.65f }, { 0.65f, 0.04f, 0.55f }, { 0.80f, 0.70f, 0.03f },
	};
	float u, v;

	if (inside((struct box){ 0.06f, 0.0f, 0.9f, 0.24f }, x, y, &u, &v) && in_lettering(u, v))
		return grey(0.02f);
	if (inside((struct box){ 0.05f, 0.33f, 0.55f, 0.28f }, x, y, &u, &v))
		return patches[MIN((int)(u * 6), 5)];
	/* Each step of the grey scale is one stop. */
	if (inside((struct box){ 0.05f, 0.65f, 0.55f, 0.28f }, x, y, &u, &v))
		return grey(ldexpf(1, -(int)(u * 6)));
	if (inside((struct box){ 0.63f, 0.33f, 0.34f, 0.6f }, x, y, &u, &v) &&
	    in_disc(u, v, 0.5f, 0.5f, 0.5f))
		return grey(sinf(24 * atan2f(v - 0.5f, u - 0.5f)) > 0 ? 0.9f : 0.02f);
	return grey(0.6f);
}

static bool house_sample(float x, float y, struct colour *colour)
{
	float u, v;

	if (inside((struct box){ 3.42f, 1.85f, 0.14f, 0.3f }, x, y, &u, &v))
		*colour = (struct colour){ 0.03f, 0.06f, 0.25f };
	else if (inside((struct box){ 3.15f, 1.8f, 0.16f, 0.16f }, x, y, &u, &v))
		*colour = (struct colour){ 0.9f, 0.75f, 0.2f };
	else if (inside((struct box){ 3.05f, 1.7f, 0.6f, 0.45f }, x, y, &u, &v))
		*colour = (struct colour){ 0.7f, 0.62f, 0.5f };
	else if (y < 1.7f && y > 1.35f + 0.9f * fabsf(x - 3.35f))
		*colour = (struct colour){ 0.45f, 0.06f, 0.03f };
	else
		return false;
	return true;
}

struct colour scene_sample(float x, float y)
{
	struct colour colour;
	float u, v;

	if (inside((struct box){ 1.2f, 1.05f, 1.6f, 0.9f }, x, y, &u, &v))
		return chart_sample(u, v);
	if (y > 1.95f && y < 2.45f && fabsf(fabsf(x - 2) - 0.55f) < 0.03f)
		return (struct colour){ 0.16f, 0.08f, 0.03f };
	if (house_sample(x, y, &colour))
		return colour;
	if (in_disc(x, y, 0.55f, 1.7f, 0.28f))
		return (struct colour){ 0.02f, 0.14f, 0.03f };
	if (y > 1.9f && y < 2.35f && fabsf(x - 0.55f) < 0.04f)
		return (struct colour){ 0.1f, 0.05f, 0.02f };
	if (y > 2.0f + 0.08f * sinf(2 * x))
		return (struct colour){ 0.07f, 0.55f - 0.12f * y, 0.04f };
	if (y > 1.2f + 0.6f * fabsf(x - 0.9f) || y > 0.95f + 0.7f * fabsf(x - 2.9f))
		return (struct colour){ 0.13f, 0.16f, 0.24f };
	if (in_disc(x, y, 0.95f, 0.7f, 0.22f))
		return (struct colour){ 1.0f, 0.85f, 0.2f };
	return (struct colour){ 0.08f + 0.2f * y, 0.25f + 0.2f * y, 0.8f };
}
