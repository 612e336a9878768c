/* SPDX-License-Identifier: GPL-2.0-only */
/* A chip's register file as I2C sees it: a pointer that a write sets and every byte advances. */
#pragma once

#include <linux/i2c.h>

#include "description/description.h"
#include "engine/plan.h"

#define REGISTERS_MAX_PAGES 256

struct registers {
	const struct description *description;
	uint8_t device; /* as in struct reg */
	uint8_t *pages[REGISTERS_MAX_PAGES]; /* made when first written */
	uint8_t page;
	size_t cursor; /* in bytes */
};

/* Gives every register its power-on value. */
int registers_reset(struct registers *registers);
void registers_clear(struct registers *registers);

int registers_transfer(struct registers *registers, struct i2c_msg *msg);

/* From the chip's own side: these leave the pointer alone. The first is a register_reader. */
int registers_peek(void *registers, const struct reg *reg, uint8_t *bytes);
int registers_poke(struct registers *registers, const struct reg *reg, const uint8_t *bytes,
		   const uint8_t *mask);
