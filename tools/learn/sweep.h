/* SPDX-License-Identifier: GPL-2.0-only */
/* Takes a driver through every format and control, and then through random ones for the check. */
#pragma once

#include "learn/driver.h"

/* It draws from random(). Returns the driver's failure, or 0. */
int sweep(struct driver *driver);
