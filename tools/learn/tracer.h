/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Watches a sensor's bus, supplies, lines and clock with the kernel's tracer. It has tracing
 * instances of its own, so it changes nothing that another user of the tracer would see.
 */
#pragma once

#include "learn/long-writes.h"
#include "learn/wiring.h"

struct tracer {
	struct wiring *wiring;
	struct journal *journal;
	char path[128]; /* of the instance; empty if there is none */
	int marker_fd;
	FILE *pipe;
	struct long_writes long_writes;
};

int tracer_open(struct tracer *tracer, struct wiring *wiring, struct journal *journal,
		struct error *error);
/* It takes a tracer that is zeroed, or that failed to open. */
void tracer_close(struct tracer *tracer);

/* What happens between these two becomes the events of @record. */
void tracer_begin(struct tracer *tracer);
int tracer_end(struct tracer *tracer, struct record *record, struct error *error);
