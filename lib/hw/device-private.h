/* SPDX-License-Identifier: GPL-2.0-only */
/* The inside of a device, for the files of this layer that implement device.h and probe.h. */
#pragma once

#include "hw/bus.h"
#include "hw/claim.h"
#include "hw/power.h"

struct hw_device {
	struct hw_config config;
	char name[CAMERA_NAME_SIZE];
	const struct camera_chip *chip;
	bool connected, awake;

	struct adapter adapter;
	struct claim claim;
	struct bus bus;
	struct power power;

	struct hw_trace trace;
	struct hw_counters counters;
};

static inline struct bus_target hw_device_target(const struct hw_device *device)
{
	return (struct bus_target){ device->config.address, &device->config.description->protocol };
}

/* Appends " at 0x10 on i2c-10 (NAME) failed after 3 tries: CAUSE". */
void hw_device_blame_bus(const struct hw_device *device, uint16_t address, int code,
			 struct error *error);

/* Ends a failure: counts and traces it, adds the roles' states, and returns the code to report. */
int hw_device_fail(struct hw_device *device, int code, struct error *message, struct error *error);
