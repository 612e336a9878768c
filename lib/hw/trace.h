/* SPDX-License-Identifier: GPL-2.0-only */
/* What happens on a chip's bus and power pins, event by event. */
#pragma once

#include "base/macro.h"

#define HW_EVENT_LINE_SIZE 1100 /* holds any event as text */

enum hw_event_kind {
	HW_EVENT_WRITE = 'W',
	HW_EVENT_READ = 'R',
	HW_EVENT_POWER = 'P',
	HW_EVENT_DELAY = 'D',
	HW_EVENT_ERROR = 'E',
};

/* Its pointers hold only during the call. */
struct hw_event {
	enum hw_event_kind kind;
	uint64_t time_us; /* monotonic; when it was done, but for a delay when it began */

	uint16_t device; /* WRITE and READ: one message */
	uint8_t address_bytes;
	uint16_t address;
	const uint8_t *data;
	size_t length;

	const char *text; /* POWER: the role. ERROR: what failed. */
	bool on; /* POWER: enabled or asserted */
	uint32_t duration_us; /* DELAY */
};

/* Runs on the device's thread, between transfers, and must not block. */
typedef void (*hw_trace_hook)(void *userdata, const struct hw_event *event);

struct hw_trace {
	hw_trace_hook hook;
	void *userdata;
};

void hw_trace_emit(const struct hw_trace *trace, struct hw_event *event);

/* With no hook, the event is not even built. */
#define hw_trace(trace, ...)                                                     \
	do {                                                                     \
		if ((trace)->hook)                                               \
			hw_trace_emit(trace, &(struct hw_event){ __VA_ARGS__ }); \
	} while (0)

/* Writes a line of the D-Bus Trace stream, newline included, and returns its length. */
size_t hw_event_format(const struct hw_event *event, char line[HW_EVENT_LINE_SIZE]);
