// SPDX-License-Identifier: GPL-2.0-only
/* Unpacks raw, YUV and RGB frames. The layouts are those of the kernel's V4L2 documentation. */
#include "frames/image.h"

/* In CSI-2's packing, the samples that share their bytes of low bits. */
static unsigned int group_samples(unsigned int bits)
{
	return bits == 12 ? 2 : 4;
}

uint32_t frame_line_bytes(const struct frame_layout *layout)
{
	unsigned int bits = layout->format->bits, group = group_samples(bits);
	uint32_t pairs = DIV_ROUND_UP(layout->width, 2);

	switch (layout->format->packing) {
	case PACKING_BYTE:
		return layout->width;
	case PACKING_CSI2:
		return DIV_ROUND_UP(layout->width, group) * group * bits / 8;
	case PACKING_YUV422:
		return pairs * 4;
	case PACKING_NV12:
	case PACKING_NV16:
		return pairs * 2;
	case PACKING_RGB24:
		return layout->width * 3;
	default:
		return layout->width * 2;
	}
}

int frame_check(const struct frame_layout *layout, size_t size, struct error *error)
{
	uint64_t lines = layout->height, needed;

	if (!layout->format)
		return error_set(error, -ENOTSUP, "frames in this pixel format cannot be read");
	if (MIN(layout->width, layout->height) < 2 ||
	    MAX(layout->width, layout->height) > IMAGE_MAX_SIDE)
		return error_set(error, -EINVAL,
				 "a frame of %ux%u is not within 2 to %d pixels a side",
				 layout->width, layout->height, IMAGE_MAX_SIDE);
	if (layout->stride < frame_line_bytes(layout))
		return error_set(error, -EINVAL, "lines of %u bytes cannot hold %u pixels",
				 layout->stride, layout->width);

	if (layout->format->packing == PACKING_NV12)
		lines += DIV_ROUND_UP(layout->height, 2);
	if (layout->format->packing == PACKING_NV16)
		lines += layout->height;
	needed = (lines - 1) * layout->stride + frame_line_bytes(layout);
	if (size < needed)
		return error_set(error, -EMSGSIZE, "the frame has %zu bytes, but %ux%u needs %llu",
				 size, layout->width, layout->height, (unsigned long long)needed);
	return 0;
}

static unsigned int word_at(const uint8_t *line, uint32_t x)
{
	return line[2 * x] | line[2 * x + 1] << 8;
}

unsigned int frame_find_shift(const struct frame_layout *layout, const uint8_t *data)
{
	unsigned int bits = layout->format->bits, used = 0, shift = 0;
	size_t n_samples = 0, n_large = 0;

	if (layout->format->packing != PACKING_WORD)
		return 0;
	/* Not the first line, in which a sensor may send other data. */
	for (uint32_t y = 1; y < layout->height; y += 1 + layout->height / 16) {
		for (uint32_t x = 0; x < layout->width; x++) {
			unsigned int word = word_at(data + (size_t)y * layout->stride, x);

			used |= word;
			n_large += word >> bits != 0;
		}
		n_samples += layout->width;
	}
	if (n_large * 100 <= n_samples)
		return 0;

	/* The bits below the samples are zero, unless the samples fill the word to its top. */
	while (shift < 16 - bits && !(used >> shift & 1))
		shift++;
	return used >> shift >> bits ? 16 - bits : shift;
}

static void unpack_csi2(const uint8_t *line, uint32_t width, unsigned int bits, uint16_t *samples)
{
	unsigned int group = group_samples(bits), low_bits = bits - 8;
	unsigned int low_bytes = group * low_bits / 8;

	for (uint32_t x = 0; x < width; x += group, line += group + low_bytes) {
		uint32_t low = 0;

		for (unsigned int i = 0; i < low_bytes; i++)
			low |= (uint32_t)line[group + i] << 8 * i;
		for (unsigned int i = 0; i < group && x + i < width; i++, low >>= low_bits)
			samples[x + i] = line[i] << low_bits | (low & ((1u << low_bits) - 1));
	}
}

static void yuv_to_rgb(const struct frame_layout *layout, int y, int u, int v, uint16_t *rgb)
{
	/* V in red, U and V in green, and U in blue, in 1024ths. */
	static const int bt601[] = { 1436, 352, 731, 1815 }, bt709[] = { 1613, 192, 479, 1900 };
	const int *k = layout->bt709 ? bt709 : bt601;
	int chroma[N_COLOURS];

	u -= 128;
	v -= 128;
	chroma[RED] = k[0] * v;
	chroma[GREEN] = -k[1] * u - k[2] * v;
	chroma[BLUE] = k[3] * u;
	for (int colour = RED; colour < N_COLOURS; colour++) {
		int level = y * 1024 + chroma[colour];

		if (!layout->full_range)
			level = (y - 16) * 1024 * 255 / 219 + chroma[colour] * 255 / 224;
		rgb[colour] = CLAMP((level + 512) / 1024, 0, 255);
	}
}

static size_t place_of(const struct frame_layout *layout, char letter)
{
	const char *found = strchr(layout->format->order, letter);

	assert(found);
	return (size_t)(found - layout->format->order);
}

static void unpack_yuv422(const struct frame_layout *layout, const uint8_t *line, uint16_t *samples)
{
	size_t y = place_of(layout, 'Y'), u = place_of(layout, 'U'), v = place_of(layout, 'V');

	for (uint32_t x = 0; x < layout->width; x++) {
		const uint8_t *pair = line + x / 2 * 4;

		yuv_to_rgb(layout, line[2 * x + y], pair[u], pair[v], samples + N_COLOURS * x);
	}
}

static void unpack_planes(const struct frame_layout *layout, const uint8_t *data, uint32_t y,
			  uint16_t *samples)
{
	uint32_t chroma_y = layout->format->packing == PACKING_NV12 ? y / 2 : y;
	const uint8_t *chroma = data + (size_t)(layout->height + chroma_y) * layout->stride;
	const uint8_t *luma = data + (size_t)y * layout->stride;
	size_t u = place_of(layout, 'U'), v = place_of(layout, 'V');

	for (uint32_t x = 0; x < layout->width; x++) {
		const uint8_t *pair = chroma + x / 2 * 2;

		yuv_to_rgb(layout, luma[x], pair[u], pair[v], samples + N_COLOURS * x);
	}
}

static void unpack_rgb565(const struct frame_layout *layout, const uint8_t *line, uint16_t *rgb)
{
	for (uint32_t x = 0; x < layout->width; x++, rgb += N_COLOURS) {
		unsigned int word = word_at(line, x);

		if (layout->format->packing == PACKING_RGB565_BE)
			word = __builtin_bswap16(word);
		rgb[RED] = (word >> 11) * 255 / 31;
		rgb[GREEN] = (word >> 5 & 63) * 255 / 63;
		rgb[BLUE] = (word & 31) * 255 / 31;
	}
}

static void unpack_rgb24(const struct frame_layout *layout, const uint8_t *line, uint16_t *rgb)
{
	size_t red = place_of(layout, 'R'), blue = place_of(layout, 'B');

	for (uint32_t x = 0; x < layout->width; x++, line += 3, rgb += N_COLOURS) {
		rgb[RED] = line[red];
		rgb[GREEN] = line[1];
		rgb[BLUE] = line[blue];
	}
}

void frame_unpack_line(const struct frame_layout *layout, const uint8_t *data, uint32_t y,
		       unsigned int shift, uint16_t *samples)
{
	const uint8_t *line = data + (size_t)y * layout->stride;
	unsigned int white = (1u << layout->format->bits) - 1;

	assert(y < layout->height);
	switch (layout->format->packing) {
	case PACKING_BYTE:
		for (uint32_t x = 0; x < layout->width; x++)
			samples[x] = line[x];
		break;
	case PACKING_WORD:
		for (uint32_t x = 0; x < layout->width; x++)
			samples[x] = MIN(word_at(line, x) >> shift, white);
		break;
	case PACKING_CSI2:
		unpack_csi2(line, layout->width, layout->format->bits, samples);
		break;
	case PACKING_YUV422:
		unpack_yuv422(layout, line, samples);
		break;
	case PACKING_NV12:
	case PACKING_NV16:
		unpack_planes(layout, data, y, samples);
		break;
	case PACKING_RGB565_LE:
	case PACKING_RGB565_BE:
		unpack_rgb565(layout, line, samples);
		break;
	case PACKING_RGB24:
		unpack_rgb24(layout, line, samples);
		break;
	}
}

int image_unpack(const struct frame_layout *layout, const uint8_t *data, size_t size,
		 struct image *image, struct error *error)
{
	int r = frame_check(layout, size, error);

	if (r < 0)
		return r;
	*image = (struct image){ layout->format, layout->width, layout->height,
				 frame_find_shift(layout, data) };
	image->samples = calloc(image->height, image_line_samples(image) * sizeof(uint16_t));
	if (!image->samples)
		return error_oom(error);

	for (uint32_t y = 0; y < image->height; y++)
		frame_unpack_line(layout, data, y, image->shift,
				  image->samples + y * image_line_samples(image));
	return 0;
}

void image_clear(struct image *image)
{
	free(TAKE_PTR(image->samples));
}

enum colour image_colour(const struct image *image, size_t index, uint32_t y)
{
	if (image->format->kind == PIXEL_COLOUR)
		return (enum colour)(index % N_COLOURS);
	if (image->format->kind == PIXEL_GREY)
		return GREEN;

	switch (image->format->order[y % 2 * 2 + index % 2]) {
	case 'R':
		return RED;
	case 'B':
		return BLUE;
	default:
		return GREEN;
	}
}
