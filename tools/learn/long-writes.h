/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The tracer prints only the first bytes of a message, but its buffer has them all. So a second
 * instance takes the long writes alone, and is read in binary.
 */
#pragma once

#include "base/macro.h"

#define TRACER_PRINTED_BYTES 64

struct long_writes {
	char path[136]; /* of the instance; empty if there is none */
	char *pages; /* what was read from it */
	size_t size;
};

/* If this fails, long_writes_complete() finds nothing. */
void long_writes_open(struct long_writes *writes, const char *path, unsigned int adapter);
/* It takes one that is zeroed. */
void long_writes_close(struct long_writes *writes);

/* @bytes has the printed part of a write of @size bytes. Returns whether it got the rest. */
bool long_writes_complete(struct long_writes *writes, uint8_t *bytes, size_t size);
/* Drops what was read and not asked for. */
void long_writes_forget(struct long_writes *writes);
