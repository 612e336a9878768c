/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The doctor's questions to a bus, through an awake device. None of them writes a register: on a
 * chip with 8-bit addresses, even the address of a 16-bit read would be taken for a write.
 */
#pragma once

#include "hw/device.h"

/* Reads one of the device's own registers: 0 if the chip answers. */
int probe_answers(struct hw_device *device);

/* Whether something that no driver and no camera has acknowledges a bare read at @address. */
bool probe_stranger(struct hw_device *device, uint16_t address);

/* Whether the chip has its id when it is read as SCCB, with a STOP after the address. */
bool probe_sccb(struct hw_device *device);

/* Which of @known has the id of the chip at the device's address; NULL if none. */
const struct description *probe_recognise(struct hw_device *device,
					  const struct description *const *known, size_t n_known);
