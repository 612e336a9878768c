/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The named frame sizes of esp32-camera and OpenMV. Their drivers have no modes: the kit hands one
 * of these names to set_framesize(), which looks the size up in the kit's array "resolution".
 */
#pragma once

#include "import/import.h"

/* What c_frame_size_declarations() calls that array. */
#define C_RESOLUTIONS "kit_resolutions"

struct c_frame_size {
	const char *name; /* after the kit's prefix */
	uint16_t width;
	uint16_t height;
	const char *ratio; /* NULL if the kits do not agree on the size, so that it is no mode */
};

/* From small to large, as drivers compare them. The last has no name. */
extern const struct c_frame_size c_frame_sizes[];

/* How the names begin in this driver, or NULL if it is for neither kit. */
const char *c_frame_size_prefix(const char *text);

/* C that stands in for the kit's header. */
const char *c_frame_size_declarations(struct import *import, const char *prefix);
