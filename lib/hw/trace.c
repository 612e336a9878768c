// SPDX-License-Identifier: GPL-2.0-only
/* Stamps events, and spells them as io.camsensor1.xml says for Trace. */
#include "hw/trace.h"

#include <inttypes.h>

#include "base/clock.h"

void hw_trace_emit(const struct hw_trace *trace, struct hw_event *event)
{
	event->time_us = clock_now_us();
	trace->hook(trace->userdata, event);
}

static void format_message(const struct hw_event *event, char *text, size_t size)
{
	size_t used = snprintf(text, size, "%02x -", event->device);

	if (event->address_bytes)
		used = snprintf(text, size, "%02x %0*x", event->device, 2 * event->address_bytes,
				event->address);
	for (size_t i = 0; i < event->length && used + 3 < size; i++)
		used += snprintf(text + used, size - used, " %02x", event->data[i]);
}

size_t hw_event_format(const struct hw_event *event, char line[HW_EVENT_LINE_SIZE])
{
	size_t used = snprintf(line, HW_EVENT_LINE_SIZE, "%" PRIu64 " %c ", event->time_us,
			       (char)event->kind);
	size_t room = HW_EVENT_LINE_SIZE - used - 1;

	if (event->kind == HW_EVENT_POWER)
		snprintf(line + used, room, "%s %d", event->text, event->on);
	else if (event->kind == HW_EVENT_DELAY)
		snprintf(line + used, room, "%" PRIu32, event->duration_us);
	else if (event->kind == HW_EVENT_ERROR)
		string_copy(line + used, room, event->text);
	else
		format_message(event, line + used, room);

	used = strcspn(line, "\n");
	line[used++] = '\n';
	line[used] = '\0';
	return used;
}
