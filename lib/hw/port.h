/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A chip's pins, for a chip that is not on a real board. Batching, retries, tracing and
 * everything else above the pins is the same code for a simulated chip as for a real one.
 */
#pragma once

#include <linux/i2c.h>

#include "engine/plan.h"

struct hw_port {
	/* As I2C_RDWR, but 0 on success. */
	int (*transfer)(void *userdata, struct i2c_msg *msgs, unsigned int n_msgs);
	/* @on is enabled or asserted. Each role starts idle. */
	int (*set_role)(void *userdata, size_t role, bool on);
	/* Optional. A poll is about to wait for the chip to finish something. */
	void (*await)(void *userdata, const struct plan_op *poll);
	void *userdata;
};
