/* SPDX-License-Identifier: GPL-2.0-only */
/* Copies a camera's bus and power events into pipes, and never waits for a reader. */
#pragma once

#include "base/error.h"
#include "hw/trace.h"

#define TRACER_MAX_READERS 4

struct tracer {
	struct tracer_reader {
		int fd;
		unsigned int lost;
	} readers[TRACER_MAX_READERS];
	size_t n_readers;
};

/* Returns the end to read from. */
int tracer_add_reader(struct tracer *tracer, struct error *error);
void tracer_clear(struct tracer *tracer);

/* A hw_trace_hook, with the tracer as userdata. */
void tracer_hook(void *userdata, const struct hw_event *event);
