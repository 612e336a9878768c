/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A trace as a value change dump (IEEE 1364), for PulseView and GTKWave: a wire for each rail, line
 * and clock, and SCL and SDA drawn from the messages as a 400 kHz bus would carry them.
 */
#pragma once

#include "base/macro.h"

struct vcd;

/* NULL, with errno set, if there is no room for it. */
struct vcd *vcd_new(void);
void vcd_free(struct vcd *vcd);
DEFINE_CLEANUP(struct vcd *, vcd_free)

void vcd_set_wire(struct vcd *vcd, uint64_t time_us, const char *name, bool level);

/* A short pulse on the wire @name, for what has no duration. */
void vcd_pulse(struct vcd *vcd, uint64_t time_us, const char *name);

/* One transfer: it writes @written, and then reads @read, either of which may be empty. */
void vcd_transfer(struct vcd *vcd, uint64_t time_us, uint8_t device, const uint8_t *written,
		  size_t n_written, const uint8_t *read, size_t n_read);

/* Returns a negative errno if something could not be kept; @stream has its own errors. */
int vcd_write(struct vcd *vcd, FILE *stream);
