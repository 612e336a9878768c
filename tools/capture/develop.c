// SPDX-License-Identifier: GPL-2.0-only
/* Grey-world white balance and bilinear debayering. */
#include "capture/develop.h"

#include <math.h>

#define USUAL_BLACK (1.0 / 16)
#define MAX_BALANCE 4
#define MAX_BRIGHTENING 4

static double mean_above(const uint32_t *counts, double black)
{
	double sum = 0, total = 0;

	for (size_t bin = 0; bin < HISTOGRAM_BINS; bin++) {
		sum += counts[bin] * ((double)bin / HISTOGRAM_BINS - black);
		total += counts[bin];
	}
	return total > 0 ? sum / total : 0;
}

void develop_choose(const struct histogram *histogram, double black,
		    struct development *development)
{
	double green, bright;

	*development = (struct development){ black, black < 0, { 1, 1, 1 }, 1 };
	if (black < 0)
		development->black = fmin(histogram_level(histogram, 0.001), USUAL_BLACK);
	black = development->black;
	if (histogram_is_black(histogram))
		return;

	green = mean_above(histogram->counts[GREEN], black);
	for (int colour = RED; colour < N_COLOURS; colour++) {
		double mean = mean_above(histogram->counts[colour], black);

		if (mean > 0 && green > 0)
			development->balance[colour] =
				CLAMP(green / mean, 1.0 / MAX_BALANCE, MAX_BALANCE);
	}

	bright = (histogram_level(histogram, 0.99) - black) / (1 - black);
	if (bright > 0)
		development->brightening = CLAMP(0.9 / bright, 1, MAX_BRIGHTENING);
}

static uint8_t to_srgb(double linear)
{
	linear = CLAMP(linear, 0, 1);
	if (linear <= 0.0031308)
		return (uint8_t)lround(255 * 12.92 * linear);
	return (uint8_t)lround(255 * (1.055 * pow(linear, 1 / 2.4) - 0.055));
}

/* For each colour, the byte that each value of a sample becomes. */
static uint8_t *make_curves(const struct image *image, const struct development *development)
{
	const double *balance = development->balance;
	/* No gain may be below 1, or what is clipped in all colours would not come out white. */
	double common = fmax(development->brightening, 1 / fmin(balance[RED], balance[BLUE]));
	size_t levels = (size_t)image_white(image) + 1;
	double black = development->black * (double)levels;
	uint8_t *curves = calloc(N_COLOURS, levels);

	for (size_t colour = RED; curves && colour < N_COLOURS; colour++) {
		double gain = common * balance[colour] / (image_white(image) - black);

		for (size_t level = 0; level < levels; level++)
			curves[colour * levels + level] = to_srgb(((double)level - black) * gain);
	}
	return curves;
}

/* Beyond an edge the picture is mirrored, which keeps the Bayer pattern. */
static uint32_t before(uint32_t position)
{
	return position > 0 ? position - 1 : 1;
}

static uint32_t after(uint32_t position, uint32_t size)
{
	return position + 1 < size ? position + 1 : size - 2;
}

static void debayer_line(const struct image *image, uint32_t y, const uint8_t *curves, uint8_t *out)
{
	const uint16_t *above = image->samples + (size_t)before(y) * image->width;
	const uint16_t *below = image->samples + (size_t)after(y, image->height) * image->width;
	const uint16_t *line = image->samples + (size_t)y * image->width;
	size_t levels = (size_t)image_white(image) + 1;
	uint32_t green_x = image_colour(image, 0, y) == GREEN ? 0 : 1;
	/* Beside green, a line has either red or blue, and the lines around it have the other. */
	enum colour own = image_colour(image, 1 - green_x, y), other = own == RED ? BLUE : RED;

	for (uint32_t x = 0; x < image->width; x++) {
		uint32_t left = before(x), right = after(x, image->width);
		unsigned int across = line[left] + line[right], upright = above[x] + below[x];
		unsigned int value[N_COLOURS];

		if (x % 2 == green_x) {
			value[GREEN] = line[x];
			value[own] = across / 2;
			value[other] = upright / 2;
		} else {
			value[GREEN] = (across + upright) / 4;
			value[own] = line[x];
			value[other] =
				(above[left] + above[right] + below[left] + below[right]) / 4;
		}
		for (size_t colour = RED; colour < N_COLOURS; colour++)
			*out++ = curves[colour * levels + value[colour]];
	}
}

uint8_t *develop(const struct image *image, const struct development *development)
{
	enum pixel_kind kind = image->format->kind;
	size_t line_bytes = (size_t)image->width * (kind == PIXEL_GREY ? 1 : N_COLOURS);
	size_t size = line_bytes * image->height;
	_cleanup_free_ uint8_t *curves = make_curves(image, development);
	uint8_t *pixels = curves ? malloc(size) : NULL;

	if (!pixels)
		return NULL;
	switch (kind) {
	case PIXEL_BAYER:
		for (uint32_t y = 0; y < image->height; y++)
			debayer_line(image, y, curves, pixels + y * line_bytes);
		break;
	case PIXEL_GREY:
		for (size_t i = 0; i < size; i++)
			pixels[i] = curves[GREEN * (image_white(image) + 1) + image->samples[i]];
		break;
	case PIXEL_COLOUR:
		for (size_t i = 0; i < size; i++)
			pixels[i] = (uint8_t)image->samples[i];
		break;
	}
	return pixels;
}
