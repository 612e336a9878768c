/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Register access over raw I2C transfers: batches, the adapter's limits, and retries. Nothing here
 * allocates, and failures are bare errnos, to which the caller adds what it knows.
 */
#pragma once

#include "hw/device.h"

#define BUS_MAX_DATA 256 /* bytes in one message, after the register's address */

/* One of an adapter's limits. The kernel cannot be asked for them, so they are learnt. */
struct limit {
	size_t proven; /* the most that the adapter has taken */
	size_t ceiling; /* the most that it may take, for all that is known */
	size_t floor; /* up to here nothing is cut on suspicion, only after a refusal */
	bool refused;
};

struct bus_limits {
	struct limit write_bytes, read_bytes, messages;
	bool split_reads; /* an address and a read cannot share a transfer */
};

struct bus {
	int (*transfer)(void *userdata, struct i2c_msg *msgs, unsigned int n_msgs);
	void *userdata;
	const struct hw_trace *trace;
	struct hw_counters *counters;

	struct bus_limits limits;
	unsigned int retries;

	/* Of the last failure: its tries, and among how many writes it lies if none was retried. */
	size_t tries, suspects;
};

struct bus_target {
	uint16_t device;
	const struct plan_protocol *protocol;
};

/* Starts over with the limits of the camera file. */
void bus_reset(struct bus *bus, const struct camera_bus *wiring);

/*
 * Sends the writes of @plan from *@index up to the next operation of another kind, and leaves
 * *@index at that one, or at the write that failed.
 */
int bus_write_plan(struct bus *bus, uint16_t device, const struct plan *plan, size_t *index);

/* Consecutive registers, in as many messages as it takes. */
int bus_write(struct bus *bus, struct bus_target target, uint16_t address, const uint8_t *data,
	      size_t size);
int bus_read(struct bus *bus, struct bus_target target, uint16_t address, uint8_t *data,
	     size_t size);

/*
 * One message each, for a chip that may be too busy to answer: they are not retried. Both return
 * how many bytes the adapter's limits let through.
 */
int bus_try_write(struct bus *bus, struct bus_target target, uint16_t address, const uint8_t *data,
		  size_t size);
int bus_try_read(struct bus *bus, struct bus_target target, uint16_t address, uint8_t *data,
		 size_t size);

/* Adapters disagree on how they report a missing acknowledge. */
static inline bool bus_is_nack(int code)
{
	return code == -EREMOTEIO || code == -ENXIO || code == -EIO;
}
