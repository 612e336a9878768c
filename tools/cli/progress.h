/* SPDX-License-Identifier: GPL-2.0-only */
/* One line on standard error that tells how long work is going. Only a terminal gets it. */
#pragma once

#include "base/macro.h"

/* Replaces the line. */
void progress_show(const char *format, ...) _printf_(1, 2);
/* Takes the line away. Call it before anything else is printed. */
void progress_clear(void);
