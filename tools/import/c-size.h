/* SPDX-License-Identifier: GPL-2.0-only */
/* The size of a mode that no struct describes: one that is a function, or a column of a table. */
#pragma once

#include "import/c-run.h"

/*
 * Gives run->table the size that the driver lists for @function, or else one that a name suggests.
 * Weaker evidence becomes its size_hint. The table must have its name.
 */
void c_find_size(struct run *run, const struct c_function *function);
