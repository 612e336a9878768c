/* SPDX-License-Identifier: GPL-2.0-only */
/* Writes a Bayer or grey image as a DNG file, with its samples as they are. */
#pragma once

#include "capture/develop.h"

/* @development gives the black level and the white balance. @model names the camera. */
int dng_write(const char *path, const struct image *image, const struct development *development,
	      const char *model, struct error *error);
