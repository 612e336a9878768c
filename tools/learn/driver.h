/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A sensor's kernel driver under watch. Each call adds a record to the journal.
 *
 * The first failure stays in .failure and makes all later calls do nothing, so a caller need only
 * look there at the end. An interrupt is such a failure. A call that the driver refuses is not: its
 * record says so.
 */
#pragma once

#include "frames/source.h"
#include "learn/tracer.h"

struct driver {
	struct source source;
	struct journal *journal;
	struct wiring wiring;
	struct tracer tracer;
	int fd;
	uint32_t pad;
	bool stays_on;

	size_t mode; /* this and the next two: for the records to come */
	bool is_cropped, is_check;
	int failure;
	struct error error;

	/* As it was found. */
	struct record first;
	uint32_t *link_flags;
	char power_control[16], autosuspend_ms[16];
};

/* Returns an exit status. driver_close() must follow, even after a failure. */
int driver_open(struct cli *cli, const char *name, struct journal *journal, struct driver *driver);
/* Gives the sensor its format, crop, controls, links and power settings back. */
void driver_close(struct driver *driver);

/* The newest record, which shows the present state. It moves with the next call. */
const struct record *driver_state(const struct driver *driver);

/* Unbinds the driver and binds it again. */
void driver_probe(struct driver *driver);
/* Reads two bytes from each of these registers, past the driver. */
void driver_peek(struct driver *driver, size_t address_bytes, const uint16_t *addresses,
		 size_t count);
void driver_set_format(struct driver *driver, const struct v4l2_mbus_framefmt *format);
void driver_set_interval(struct driver *driver, struct v4l2_fract interval);
void driver_set_crop(struct driver *driver, struct v4l2_rect crop);
void driver_set(struct driver *driver, size_t control, int64_t value);
/* Returns whether it streams. */
bool driver_start(struct driver *driver);
/* Stops, and waits for the power to go. */
void driver_stop(struct driver *driver);
