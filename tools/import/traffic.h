/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * I2C messages, as captures and scripts give them. They do not say which device is the sensor, nor
 * where the register address ends and the data begin: that takes all of them together.
 */
#pragma once

#include "import/reader.h"

struct message {
	unsigned int line;
	const char *bus;
	unsigned int device;
	bool is_read;
	bool failed;
	const uint8_t *bytes;
	size_t size;
	uint8_t mask; /* of a one-byte update, or 0 */
	const char *comment;
	bool is_timed;
	int64_t start_us;
	int64_t end_us;

	size_t position; /* how many steps the table had when it came */
};

struct traffic {
	struct import *import;
	struct message *messages;
	size_t n_messages;
};

/* Begins a table. Delays and remarks may be added to it between messages. */
struct traffic traffic_begin(struct import *import);

/* Copies the bytes. The result is valid until the next call. */
struct message *traffic_add(struct traffic *traffic, const struct message *message);

/* For an analyser, which can show addresses with the direction as their lowest bit. */
void traffic_drop_direction_bits(struct traffic *traffic);

/* Turns the sensor's messages into steps, and accounts for the others. */
void traffic_finish(struct traffic *traffic);
