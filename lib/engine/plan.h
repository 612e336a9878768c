/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A plan is what the engine wants done to a chip: a flat list of operations, in order. The engine
 * does no I/O itself. It hands each plan to a runner, which is the hardware, the simulator or a
 * recorder, whenever it needs the result of a read and when a request ends.
 */
#pragma once

#include "base/error.h"
#include "description/types.h"

#define PLAN_VALUE_MAX 4 /* bytes in one write or poll */
#define PLAN_READ_MAX 256 /* bytes in one read; a runner may cut it to suit its adapter */
#define PLAN_ADDRESS_MAX 2 /* bytes in a register address */

enum plan_op_kind {
	PLAN_WRITE, /* .length bytes of .data to .address */
	PLAN_READ, /* .length bytes from .address into .buffer */
	PLAN_DELAY, /* at least .time_us */
	PLAN_POLL, /* read until (bytes & .mask) == .data; -ETIMEDOUT after .time_us */
	PLAN_ROLE, /* switch description->roles[.role]; skipped if the board does not wire it */
};

struct plan_op {
	enum plan_op_kind kind;
	uint16_t address; /* as on the wire: page selection is a write of its own */
	uint16_t length;
	uint8_t data[PLAN_VALUE_MAX]; /* in wire order */
	uint8_t mask[PLAN_VALUE_MAX];
	uint8_t *buffer;
	uint32_t time_us;
	uint8_t role;
	uint8_t device; /* as in struct reg; the same throughout a plan */
	bool on; /* enabled or asserted; switching to the present state is harmless */
	bool once; /* part of a reset, unlock or page sequence: never replay it once it was taken */
	const struct plan_source *source; /* never NULL */
};

struct plan {
	const struct plan_protocol *protocol; /* of the device that its operations are for */
	const struct plan_op *ops;
	size_t n_ops;
	bool merge; /* false if the chip takes no bursts, or savings are off */
};

/*
 * Carries out every operation in order and returns 0, or stops at the first that fails and returns
 * a negative errno with a whole message, source included. The engine does any unwinding.
 */
typedef int (*plan_runner)(void *userdata, const struct plan *plan, struct error *error);

/*
 * How many operations, from the write at @first on, go into one I2C message of at most
 * @max_message_bytes, address included. It is at least 1. An operation is never cut in two, and
 * only operations with the same .once merge.
 */
size_t plan_burst(const struct plan *plan, size_t first, size_t max_message_bytes);

/* Lays out those @count writes as a message, and returns its size. @message may be NULL. */
size_t plan_encode(const struct plan *plan, size_t first, size_t count, uint8_t *message);

/* Lays out an address alone, and returns its size. */
size_t plan_encode_address(const struct plan_protocol *protocol, uint16_t address,
			   uint8_t *message);

struct plan_cost {
	uint64_t messages; /* a read counts as one, a poll as one read */
	uint64_t cycles; /* of the I2C clock */
	uint64_t delay_us;
};

/* Adds what @plan costs on the bus to @cost. */
void plan_add_cost(const struct plan *plan, size_t max_message_bytes, struct plan_cost *cost);
