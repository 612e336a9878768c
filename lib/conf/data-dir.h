/* SPDX-License-Identifier: GPL-2.0-only */
/* Where the shipped descriptions are. */
#pragma once

/* The installed ones, or those of the source tree for a program that runs from its build directory. */
const char *data_dir_default(void);
