// SPDX-License-Identifier: GPL-2.0-only
/* Sums a frame's samples by zone. */
#include "measure/zones.h"

/* An even number, so that each zone has all Bayer colours alike. */
#define LINES_PER_ZONE 4

static void sum_row(const struct frame_layout *layout, const uint8_t *data, unsigned int shift,
		    uint32_t row, struct zones *zones)
{
	uint32_t top = layout->height * (2 * row + 1) / (2 * ZONE_ROWS) - LINES_PER_ZONE / 2;
	uint32_t width = layout->width / ZONE_COLUMNS / 2 * 2;
	uint32_t sums[ZONE_COLUMNS] = {}, peaks[ZONE_COLUMNS] = {};
	double full_scale = 1u << layout->format->bits;
	uint16_t line[IMAGE_MAX_SIDE];

	for (uint32_t y = top; y < top + LINES_PER_ZONE; y++) {
		const uint16_t *sample = line;

		frame_unpack_line(layout, data, y, shift, line);
		for (size_t column = 0; column < ZONE_COLUMNS; column++) {
			for (uint32_t x = 0; x < width; x++, sample++) {
				sums[column] += *sample;
				peaks[column] = MAX(peaks[column], *sample);
			}
		}
	}
	for (size_t column = 0; column < ZONE_COLUMNS; column++) {
		size_t zone = row * ZONE_COLUMNS + column;

		zones->mean[zone] = sums[column] / full_scale / (width * LINES_PER_ZONE);
		zones->peak[zone] = peaks[column] / full_scale;
	}
}

int zones_from_frame(const struct frame_layout *layout, const uint8_t *data, size_t size,
		     struct zones *zones, struct error *error)
{
	unsigned int shift;
	int r = frame_check(layout, size, error);

	if (r < 0)
		return r;
	assert(layout->format->kind != PIXEL_COLOUR);
	if (layout->width < 2 * ZONE_COLUMNS || layout->height < LINES_PER_ZONE * ZONE_ROWS)
		return error_set(error, -EINVAL, "a frame must be at least %dx%d to be measured",
				 2 * ZONE_COLUMNS, LINES_PER_ZONE * ZONE_ROWS);

	shift = frame_find_shift(layout, data);
	for (uint32_t row = 0; row < ZONE_ROWS; row++)
		sum_row(layout, data, shift, row, zones);
	return 0;
}
