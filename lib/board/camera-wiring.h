/* SPDX-License-Identifier: GPL-2.0-only */
/* The parts of a camera file that say what is connected where; private to camera-file.c. */
#pragma once

#include "board/camera-file.h"

/* A 7-bit address, with a hint if it looks like an 8-bit one. Returns as conf_as_u32() does. */
int camera_parse_address(const struct conf_node *node, uint16_t *ret, struct error *error);

/* Reads `i2c`, `roles`, `lens`, `flash` and `eeprom`. */
int camera_parse_wiring(const struct conf_node *root, struct camera_file *file,
			struct error *error);
