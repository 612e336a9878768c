// SPDX-License-Identifier: GPL-2.0-only
/* A DNG with one uncompressed image and no preview, by the DNG specification 1.4. */
#include "capture/dng.h"

#include <math.h>
#include <tiffio.h>

#define PHOTOMETRIC_LINEAR_RAW 34892
#define ILLUMINANT_D65 21

static void set_basics(TIFF *tiff, const struct image *image, const char *model)
{
	TIFFSetField(tiff, TIFFTAG_SUBFILETYPE, 0);
	TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, image->width);
	TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, image->height);
	TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, image->height);
	TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 16);
	TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, 1);
	TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
	TIFFSetField(tiff, TIFFTAG_COMPRESSION, COMPRESSION_NONE);
	TIFFSetField(tiff, TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT);
	TIFFSetField(tiff, TIFFTAG_MAKE, "camsensor");
	TIFFSetField(tiff, TIFFTAG_MODEL, model);
	TIFFSetField(tiff, TIFFTAG_SOFTWARE, "camsensorctl " CAMSENSOR_VERSION);
	TIFFSetField(tiff, TIFFTAG_UNIQUECAMERAMODEL, model);
	TIFFSetField(tiff, TIFFTAG_DNGVERSION, (uint8_t[]){ 1, 4, 0, 0 });
	TIFFSetField(tiff, TIFFTAG_DNGBACKWARDVERSION, (uint8_t[]){ 1, 1, 0, 0 });
}

static void set_colours(TIFF *tiff, const struct image *image,
			const struct development *development)
{
	/* From XYZ to linear sRGB, which has to stand in for the sensor's unknown colours. */
	static const float matrix[] = { 3.2406f, -1.5372f, -0.4986f, -0.9689f, 1.8758f,
					0.0415f, 0.0557f,  -0.2040f, 1.0570f };
	float neutral[N_COLOURS];
	uint8_t pattern[4];

	for (unsigned int i = 0; i < ARRAY_SIZE(pattern); i++)
		pattern[i] = image_colour(image, i % 2, i / 2);
	for (int colour = RED; colour < N_COLOURS; colour++)
		neutral[colour] = (float)(1 / development->balance[colour]);

	TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_CFA);
	TIFFSetField(tiff, TIFFTAG_CFAREPEATPATTERNDIM, (uint16_t[]){ 2, 2 });
	TIFFSetField(tiff, TIFFTAG_CFAPATTERN, 4, pattern);
	TIFFSetField(tiff, TIFFTAG_COLORMATRIX1, 9, matrix);
	TIFFSetField(tiff, TIFFTAG_CALIBRATIONILLUMINANT1, ILLUMINANT_D65);
	TIFFSetField(tiff, TIFFTAG_ASSHOTNEUTRAL, N_COLOURS, neutral);
}

static bool write_image(TIFF *tiff, const struct image *image,
			const struct development *development, const char *model)
{
	uint32_t white = image_white(image);
	float black = (float)round(development->black * (white + 1));

	set_basics(tiff, image, model);
	if (image->format->kind == PIXEL_BAYER)
		set_colours(tiff, image, development);
	else
		TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_LINEAR_RAW);
	TIFFSetField(tiff, TIFFTAG_BLACKLEVEL, 1, &black);
	TIFFSetField(tiff, TIFFTAG_WHITELEVEL, 1, &white);

	return TIFFWriteEncodedStrip(tiff, 0, image->samples, TIFFStripSize(tiff)) >= 0 &&
	       TIFFFlush(tiff);
}

int dng_write(const char *path, const struct image *image, const struct development *development,
	      const char *model, struct error *error)
{
	TIFF *tiff;
	int r = 0;

	assert(image->format->kind != PIXEL_COLOUR);
	/* libtiff would print its own messages. What can fail here is a system call. */
	TIFFSetErrorHandler(NULL);
	errno = EIO;
	tiff = TIFFOpen(path, "w");
	if (!tiff)
		return error_set(error, -errno, "cannot create %s: %s", path, strerror(errno));
	if (!write_image(tiff, image, development, model))
		r = error_set(error, -EIO, "cannot write %s: %s", path, strerror(errno));
	TIFFClose(tiff);
	return r;
}
