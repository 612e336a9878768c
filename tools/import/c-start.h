/* SPDX-License-Identifier: GPL-2.0-only */
/* Finds a driver's modes, and follows the code that starts each. */
#pragma once

#include "import/c-run.h"

#define C_MODE_TABLES_MAX 8

struct c_start {
	struct table table; /* with no steps if the code does not show how the mode starts */
	/* Those that the driver's struct for the mode names. */
	const struct c_variable *arrays[C_MODE_TABLES_MAX];
	size_t n_arrays;
};

struct c_starts {
	struct c_start *list;
	size_t count;
	bool are_described; /* by structs */
	bool are_followed;
};

/* Also fills in import->driver.stream_off. */
struct c_starts c_find_starts(struct c_driver *driver);
