/* SPDX-License-Identifier: GPL-2.0-only */
/* What a driver says beside its registers: of the chip as a whole, and of each mode. */
#pragma once

#include "import/c-run.h"

/* Fills in import->driver and the file's facts. */
void c_read_chip_facts(struct c_driver *driver);

/* The figures in a struct that describes a mode. */
struct facts c_mode_facts(struct run *run, struct cell *mode);

/* The place of --link-frequency in the driver's list, or else 0. */
int c_default_link_index(struct c_driver *driver);

/* Adds what a run has settled on: the clock, the lanes, the link frequency and the pixel rate. */
void c_add_link_facts(struct run *run, struct cell *mode, struct facts *facts);

/* The value that all macros with one of these words have, of those within the range; or 0. */
uint64_t c_agreed_constant(struct c_source *source, const char *const *words, int64_t min,
			   int64_t max);

/* The function that the file assigns to a member of this name, as in ".s_stream = f"; or NULL. */
struct c_function *c_find_operation(const struct c_program *program, const char *member);
