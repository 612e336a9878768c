/* SPDX-License-Identifier: GPL-2.0-only */
/* The addresses that this process drives, so that two cameras never program one chip. */
#pragma once

#include <sys/queue.h>

#include "hw/adapter.h"

/* Nothing here or in the adapter's identity may change while it is taken. */
struct claim {
	const struct adapter *adapter;
	uint16_t address;
	const char *camera;
	enum description_kind kind; /* a camera does not collide with itself across a reload */

	bool taken;
	LIST_ENTRY(claim) link;
};

/* -EADDRINUSE names the other camera, and -EBUSY the kernel driver that has the chip. */
int claim_check(const struct claim *claim, struct error *error);
int claim_take(struct claim *claim, struct error *error);
void claim_drop(struct claim *claim);
