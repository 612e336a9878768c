/* SPDX-License-Identifier: GPL-2.0-only */
/* Turns the text of a camsensor-description(5) file into the engine's checked model. */
#pragma once

#include "conf/conf.h"
#include "description/description.h"

#define DESCRIPTION_MAX_LAYERS 8

/*
 * @layers is a file and those that it extends, base first; the caller follows `extends`. The
 * result keeps no pointer into them. A failure says "FILE:LINE: cause". What depends on a board
 * is found by sensor_new() and description_check().
 */
int description_load(const struct conf *const *layers, size_t n_layers, struct description **ret,
		     struct error *error);
