/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * I2C messages on an adapter that only speaks SMBus. Most register accesses
 * look on the wire exactly like some SMBus command, whatever the width of the
 * register address.
 */
#pragma once

#include <linux/i2c.h>

/*
 * Carries out one write, one read, or a write and a read with a repeated start,
 * at the address that I2C_SLAVE has set on @fd. @funcs is from I2C_FUNCS.
 * Like an adapter with quirks, it gives -EOPNOTSUPP for what no command fits.
 */
int smbus_transfer(int fd, unsigned long funcs, struct i2c_msg *msgs, unsigned int n_msgs);
