/* SPDX-License-Identifier: GPL-2.0-only */
/* What the device tree says of the far end of a sensor's link. No V4L2 call tells that. */
#pragma once

#include <stdint.h>

/* The lanes of the receiver's endpoint, for the I2C @device, as in "10-0010". 0 if not known. */
uint32_t receiver_lanes(const char *device);
