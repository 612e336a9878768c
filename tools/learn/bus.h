/* SPDX-License-Identifier: GPL-2.0-only */
/* Reads a journal's messages as accesses to registers, and its gaps as delays. */
#pragma once

#include "learn/journal.h"

/* A key names a register: its address, after its page if the chip has pages. */
#define KEY_COUNT 0x10000
#define NOT_WRITTEN (-1)

static inline uint32_t bus_key(uint32_t page, uint32_t address)
{
	return (page << 8 | address) % KEY_COUNT;
}

/* A member that is 0, or -1 for the page, is left to bus_guess(). */
struct bus {
	size_t address_bytes;
	size_t value_bytes;
	int page_register;

	uint32_t stride; /* from one register's address to the next */
	bool bursts; /* the driver has shown that the chip advances the address */
	bool sccb;
	uint32_t shortest_delay_us; /* a shorter gap is taken for the kernel's own time */
};

enum access_kind {
	ACCESS_WRITE,
	ACCESS_READ,
	ACCESS_PAGE, /* a write to the page register */
	ACCESS_ROLE,
	ACCESS_DELAY,
};

struct access {
	enum access_kind kind;
	uint32_t key; /* or the role */
	uint32_t value; /* or the role's level, or the microseconds */
	bool continues; /* the message of the access before it */
};

struct accesses {
	struct access *items;
	size_t count;
};

size_t bus_guess_address_bytes(const struct journal *journal);
/* Completes @bus, and leaves a TODO for each guess that could well be wrong. */
void bus_guess(struct journal *journal, struct bus *bus);

/* Appends one message's accesses. *@page is the page that is selected, before and after. */
void bus_decode_write(struct pool *pool, const struct bus *bus, const uint8_t *bytes, size_t size,
		      uint32_t *page, struct accesses *accesses);
/* One list for each record. */
struct accesses *bus_decode(struct journal *journal, const struct bus *bus);

/* As a description spells it: "0x0160", or "0x03@1". */
const char *bus_register_name(struct pool *pool, const struct bus *bus, uint32_t key);
