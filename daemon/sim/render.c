// SPDX-License-Identifier: GPL-2.0-only
/*
 * Two passes: the light that falls on each pixel, which depends on the framing alone, and a table
 * from light to output level, which holds exposure, gain, the black level and gamma.
 */
#include "sim/render.h"

#include <math.h>

#include "sim/scene.h"

#define LIGHT_WHITE 4095

static struct colour pattern_sample(const struct framing *framing, uint32_t x, uint32_t y)
{
	/* White, yellow, cyan, green, magenta, red, blue, black: the bar's number in binary. */
	unsigned int bar = 7 - 8 * x / framing->width;
	struct colour colour = { !!(bar & 2), !!(bar & 4), !!(bar & 1) };
	float fade = (float)y / (float)framing->height;
	uint32_t hash = (y * framing->width + x + 1) * 0x9e3779b1U;

	switch (framing->pattern) {
	case VIEW_SOLID:
		return (struct colour){ 0.5f, 0.5f, 0.5f };
	case VIEW_FADING_BARS:
		return (struct colour){ colour.red + (0.2f - colour.red) * fade,
					colour.green + (0.2f - colour.green) * fade,
					colour.blue + (0.2f - colour.blue) * fade };
	case VIEW_NOISE:
		hash = (hash ^ hash >> 15) * 0x85ebca6bU;
		return (struct colour){ (float)(hash >> 24) / 255, (float)(hash >> 16 & 255) / 255,
					(float)(hash >> 8 & 255) / 255 };
	default:
		return colour;
	}
}

/* Where the middle of output pixel @index lies along one axis, in pixels from the array's centre. */
static float position(uint32_t index, uint32_t count, bool flip, int32_t start, uint32_t length,
		      int32_t array_start, uint32_t array_length)
{
	float middle = (float)(flip ? count - 1 - index : index) + 0.5f;

	return (float)(start - array_start) + middle * (float)length / (float)count -
	       (float)array_length / 2;
}

static struct colour pixel_sample(const struct framing *framing, uint32_t x, uint32_t y)
{
	const struct sensor_rect *crop = &framing->crop, *array = &framing->array;
	/* The scene's width fills the array, and pixels are square. */
	float scale = 4 / (float)array->width;

	if (framing->pattern != VIEW_SCENE)
		return pattern_sample(framing, x, y);
	return scene_sample(2 + scale * position(x, framing->width, framing->hflip, crop->left,
						 crop->width, array->left, array->width),
			    1.5f + scale * position(y, framing->height, framing->vflip, crop->top,
						    crop->height, array->top, array->height));
}

static uint16_t quantise(float light)
{
	return (uint16_t)(CLAMP(light, 0, 1) * LIGHT_WHITE);
}

static void gather_light(const struct framing *framing, enum sim_format format, uint16_t *light)
{
	for (uint32_t y = 0; y < framing->height; y++) {
		for (uint32_t x = 0; x < framing->width; x++) {
			struct colour colour = pixel_sample(framing, x, y);
			/* 0 is the red pixel of a quad, and 3 the blue. */
			unsigned int site = ((x & 1) | (y & 1) << 1) ^ framing->filter;

			if (framing->filter == VIEW_MONO)
				colour.red = colour.green = colour.blue = 0.25f * colour.red +
									  0.6f * colour.green +
									  0.15f * colour.blue;
			if (format == SIM_FORMAT_RAW) {
				*light++ = quantise(site == 0 ? colour.red :
						    site == 3 ? colour.blue :
								colour.green);
				continue;
			}
			*light++ = quantise(colour.red);
			*light++ = quantise(colour.green);
			*light++ = quantise(colour.blue);
		}
	}
}

static void fill_levels(uint8_t *levels, const struct view *view, enum sim_format format)
{
	bool scene = view->framing.pattern == VIEW_SCENE;
	/* A test pattern is digital: it has no exposure and no black level. */
	double white = scene && view->white >= 0 ? view->white : !scene;
	double black = scene ? SIM_BLACK_LEVEL : 0;

	for (unsigned int i = 0; i <= LIGHT_WHITE; i++) {
		double linear = fmin(white * i / LIGHT_WHITE, 1);

		if (format == SIM_FORMAT_RAW)
			levels[i] = lround(black + linear * (255 - black));
		else if (linear <= 0.0031308)
			levels[i] = lround(255 * 12.92 * linear);
		else
			levels[i] = lround(255 * (1.055 * pow(linear, 1 / 2.4) - 0.055));
	}
}

/* Chroma is that of each pair's own pixels: U from the first, V from the second. */
static void develop_yuyv(const uint16_t *light, const uint8_t *levels, struct sim_picture *picture)
{
	uint8_t *out = picture->pixels;

	for (uint32_t y = 0; y < picture->height; y++) {
		for (uint32_t x = 0; x < picture->width; x++, light += 3) {
			int r = levels[light[0]], g = levels[light[1]], b = levels[light[2]];
			int chroma = x & 1 ? 112 * r - 94 * g - 18 * b : 112 * b - 38 * r - 74 * g;

			*out++ = (66 * r + 129 * g + 25 * b + 16 * 256 + 128) / 256;
			*out++ = (chroma + 128 * 256 + 128) / 256;
		}
	}
}

static int renderer_frame(struct renderer *renderer, const struct framing *framing,
			  enum sim_format format)
{
	static const uint32_t raw_fourccs[] = {
		[VIEW_RGGB] = V4L2_PIX_FMT_SRGGB8, [VIEW_GRBG] = V4L2_PIX_FMT_SGRBG8,
		[VIEW_GBRG] = V4L2_PIX_FMT_SGBRG8, [VIEW_BGGR] = V4L2_PIX_FMT_SBGGR8,
		[VIEW_MONO] = V4L2_PIX_FMT_GREY,
	};
	struct sim_picture *picture = &renderer->picture;
	size_t n_pixels = (size_t)framing->width * framing->height;

	renderer_clear(renderer);
	*picture = (struct sim_picture){ framing->width, framing->height };
	if (format == SIM_FORMAT_RAW) {
		picture->fourcc = raw_fourccs[framing->filter];
		picture->size = n_pixels;
	} else {
		picture->fourcc = format == SIM_FORMAT_RGB ? V4L2_PIX_FMT_RGB24 : V4L2_PIX_FMT_YUYV;
		picture->size = n_pixels * (format == SIM_FORMAT_RGB ? 3 : 2);
	}

	picture->pixels = malloc(picture->size);
	renderer->light = calloc(n_pixels * (format == SIM_FORMAT_RAW ? 1 : 3), sizeof(uint16_t));
	if (!picture->pixels || !renderer->light) {
		renderer_clear(renderer);
		return -ENOMEM;
	}

	renderer->framing = *framing;
	renderer->format = format;
	gather_light(framing, format, renderer->light);
	return 0;
}

int renderer_draw(struct renderer *renderer, const struct view *view, enum sim_format format)
{
	struct sim_picture *picture = &renderer->picture;
	uint8_t levels[LIGHT_WHITE + 1];

	if (!renderer->light || renderer->format != format ||
	    memcmp(&renderer->framing, &view->framing, sizeof(view->framing)) != 0) {
		int r = renderer_frame(renderer, &view->framing, format);

		if (r < 0)
			return r;
	}

	fill_levels(levels, view, format);
	if (format == SIM_FORMAT_YUYV)
		develop_yuyv(renderer->light, levels, picture);
	else
		for (size_t i = 0; i < picture->size; i++)
			picture->pixels[i] = levels[renderer->light[i]];
	return 0;
}

void renderer_clear(struct renderer *renderer)
{
	free(renderer->light);
	free(renderer->picture.pixels);
	*renderer = (struct renderer){};
}
