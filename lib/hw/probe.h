/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The doctor's questions to a bus, through an awake device. None of them writes a register: on a
 * chip with 8-bit addresses, even the address of a 16-bit read would be taken for a write.
 */
#pragma once

#include "hw/device.h"

/* After hw_device_connect_bus(), and before the device is awake. */
int probe_open_adapter(struct hw_device *device, const char **name, bool *smbus_only,
		       struct error *error);

/* Failures that were provoked say nothing about the camera's health. */
void probe_restore_counters(struct hw_device *device, const struct hw_counters *counters);

/* Reads one of the device's own registers: 0 if the chip answers. */
int probe_answers(struct hw_device *device, struct error *error);

/* 1 if it answers with @role the other way round, 0 if not; negative if that cannot be tried. */
int probe_answers_inverted(struct hw_device *device, size_t role);

/* Whether something that no driver and no camera has acknowledges a bare read at @address. */
bool probe_stranger(struct hw_device *device, uint16_t address);

/* Whether the chip has its id when it is read as SCCB, with a STOP after the address. */
bool probe_sccb(struct hw_device *device);

/* Which of @known has the id of the chip at the device's address; NULL if none. */
const struct description *probe_recognise(struct hw_device *device,
					  const struct description *const *known, size_t n_known);
