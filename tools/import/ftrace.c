// SPDX-License-Identifier: GPL-2.0-only
/*
 * Linux's i2c and smbus trace events, from tracefs or trace-cmd. The messages of a transfer come
 * first and its result after them, and transfers on different buses may interleave.
 */
#include "base/clock.h"
#include "import/traffic.h"

#define BUSES_MAX 256
#define TRACED_BYTES_MAX 64

struct bus {
	const char *name;
	size_t first; /* of the transfer that has no result yet */
	bool in_transfer;
	/* An adapter without SMBus logs such a command twice: as itself, and as I2C inside. */
	struct message smbus;
	uint8_t smbus_bytes[TRACED_BYTES_MAX + 1];
};

struct ftrace {
	struct import *import;
	struct traffic traffic;
	struct bus buses[BUSES_MAX];
	size_t n_buses;
	size_t n_other;
	unsigned int first_other;
};

struct event {
	unsigned int line;
	int64_t time_us;
	const char *name;
	struct bus *bus;
	char *fields;
};

static char *find_event(const char *line)
{
	for (char *c = strstr(line, "i2c-"); c; c = strstr(c + 1, "i2c-")) {
		char *end = c, *start;

		while (end > line && end[-1] == ' ')
			end--;
		if (end == c || end == line || end[-1] != ':')
			continue;
		for (start = end; start > line && start[-1] != ' ';)
			start--;
		if (scan_prefix(start, "i2c_") || scan_prefix(start, "smbus_"))
			return start;
	}
	return NULL;
}

static bool recognise(const char *line)
{
	return find_event(line) || scan_prefix(line, "# tracer:");
}

static bool field(const struct event *e, const char *name, int radix, long *value)
{
	const char *start = strstr(e->fields, name);
	char *end;

	if (!start)
		return false;
	*value = strtol(start + strlen(name), &end, radix);
	return end > start + strlen(name);
}

/* Reads "l=3 [30-eb-05]". The kernel prints no more than 64 bytes. */
static bool read_bytes(struct ftrace *f, const struct event *e, uint8_t *bytes, size_t *size)
{
	char *open = strchr(e->fields, '['), *close = open ? strchr(open, ']') : NULL;
	char *words[TRACED_BYTES_MAX];
	bool valid;
	long length;

	valid = close && field(e, " l=", 10, &length);
	if (valid) {
		*close = '\0';
		*size = scan_split(open + 1, "-", words, TRACED_BYTES_MAX);
		valid = *size <= TRACED_BYTES_MAX && (size_t)length == *size;
	}
	for (size_t i = 0; valid && i < *size; i++) {
		int64_t byte;

		valid = scan_number(words[i], 16, &byte) && byte <= UINT8_MAX;
		bytes[i] = (uint8_t)byte;
	}

	if (!valid) {
		*size = 0;
		if (!strstr(e->name, "reply"))
			import_error(
				f->import, e->line,
				"the bytes are not all there; a trace shows at most %d of a message",
				TRACED_BYTES_MAX);
	}
	return valid;
}

static bool message_begin(struct ftrace *f, const struct event *e, struct message *m)
{
	long device;

	if (!field(e, " a=", 16, &device) || device < 0 || device > 0x3ff) {
		import_error(f->import, e->line, "expected a device address, as in a=010");
		return false;
	}
	*m = (struct message){ .line = e->line,
			       .bus = e->bus->name,
			       .device = device,
			       .is_timed = true,
			       .start_us = e->time_us,
			       .end_us = e->time_us };
	return true;
}

static void read_message(struct ftrace *f, const struct event *e, bool is_read)
{
	uint8_t bytes[TRACED_BYTES_MAX];
	struct message m;

	if (!message_begin(f, e, &m) || (!is_read && !read_bytes(f, e, bytes, &m.size)))
		return;
	if (!e->bus->in_transfer || strstr(e->fields, "#0 "))
		e->bus->first = f->traffic.n_messages;
	e->bus->in_transfer = true;
	e->bus->smbus.line = 0;
	m.is_read = is_read;
	m.bytes = bytes;
	traffic_add(&f->traffic, &m);
}

static void read_reply(struct ftrace *f, const struct event *e)
{
	for (size_t i = e->bus->first; e->bus->in_transfer && i < f->traffic.n_messages; i++) {
		struct message *m = &f->traffic.messages[i];
		uint8_t *bytes;

		if (m->bus != e->bus->name || !m->is_read || m->size)
			continue;
		m->bytes = bytes = pool_alloc(&f->import->pool, TRACED_BYTES_MAX);
		read_bytes(f, e, bytes, &m->size);
		return;
	}
}

static void read_result(struct ftrace *f, const struct event *e)
{
	long done;

	if (!field(e, "ret=", 10, &done)) {
		import_error(f->import, e->line, "expected a result, as in ret=1");
		return;
	}
	for (size_t i = e->bus->first; e->bus->in_transfer && i < f->traffic.n_messages; i++) {
		struct message *m = &f->traffic.messages[i];

		if (m->bus != e->bus->name)
			continue;
		m->failed = done <= 0;
		m->end_us = e->time_us;
		done -= done > 0;
	}
	e->bus->in_transfer = false;
}

static void read_smbus_command(struct ftrace *f, const struct event *e, bool is_read)
{
	struct message *m = &e->bus->smbus;
	long command = 0;

	if (!message_begin(f, e, m))
		return;
	field(e, " c=", 16, &command);
	e->bus->smbus_bytes[0] = (uint8_t)command;
	m->bytes = e->bus->smbus_bytes;
	m->is_read = is_read;

	if (!is_read && !read_bytes(f, e, e->bus->smbus_bytes + 1, &m->size)) {
		m->line = 0;
		return;
	}
	/* The trace shows a block behind its length, which an I2C block does not send. */
	if (m->size && strstr(e->fields, "I2C_BLOCK"))
		memmove(e->bus->smbus_bytes + 1, e->bus->smbus_bytes + 2, --m->size);
	m->size++;
}

static void read_smbus_result(struct ftrace *f, const struct event *e)
{
	struct message m = e->bus->smbus;
	long result = 0;

	if (!m.line)
		return;
	field(e, "res=", 10, &result);
	m.failed = result < 0;
	m.end_us = e->time_us;
	if (m.is_read && !strstr(e->fields, " BYTE ")) {
		m.is_read = false;
		traffic_add(&f->traffic, &m);
		m.is_read = true;
	}
	m.size = m.is_read ? 0 : m.size;
	traffic_add(&f->traffic, &m);
	e->bus->smbus.line = 0;
}

static struct bus *bus_get(struct ftrace *f, const char *name)
{
	for (size_t i = 0; i < f->n_buses; i++)
		if (streq(f->buses[i].name, name))
			return &f->buses[i];
	if (f->n_buses == BUSES_MAX)
		return NULL;
	f->buses[f->n_buses].name = name;
	return &f->buses[f->n_buses++];
}

static void read_event(struct ftrace *f, unsigned int line, const char *text, char *name)
{
	struct event e = { .line = line, .name = name };
	char *bus = strstr(name, "i2c-") + strlen("i2c-");
	const char *time = name;

	while (time > text && strchr(": ", time[-1]))
		time--;
	while (time > text && strchr("0123456789.", time[-1]))
		time--;
	scan_decimal(time, US_PER_S, &e.time_us);

	*strchr(name, ':') = '\0';
	e.fields = bus + strspn(bus, "0123456789");
	e.bus = bus_get(f, pool_strndup(&f->import->pool, bus, e.fields - bus));
	if (!e.bus)
		import_error(f->import, line, "more than %d buses", BUSES_MAX);
	else if (streq(name, "i2c_write") || streq(name, "i2c_read"))
		read_message(f, &e, streq(name, "i2c_read"));
	else if (streq(name, "i2c_reply"))
		read_reply(f, &e);
	else if (streq(name, "i2c_result"))
		read_result(f, &e);
	else if (streq(name, "smbus_write") || streq(name, "smbus_read"))
		read_smbus_command(f, &e, streq(name, "smbus_read"));
	else if (streq(name, "smbus_result"))
		read_smbus_result(f, &e);
	else if (!streq(name, "smbus_reply"))
		import_notice(f->import, line, "left out: the event %s", name);
}

static bool shows_loss(const char *line)
{
	const char *counts = scan_prefix(line, "# entries-in-buffer/entries-written:");
	char *end;

	if (counts) {
		unsigned long kept = strtoul(counts, &end, 10);

		return *end == '/' && strtoul(end + 1, NULL, 10) > kept;
	}
	return strstr(line, "[LOST ") || strstr(line, "EVENTS DROPPED]");
}

static void read_file(struct import *import, char *text)
{
	struct ftrace *f = pool_alloc(&import->pool, sizeof(*f));
	char *rest = text, *line, *name;
	unsigned int number = 0;

	f->import = import;
	f->traffic = traffic_begin(import);
	while ((line = scan_line(&rest, &number)) && import_work(import)) {
		if (shows_loss(line))
			import_error(
				import, number,
				"the trace lost events; raise buffer_size_kb and record again");
		else if (*line == '#' || !*line)
			continue;
		else if ((name = find_event(line)))
			read_event(f, number, line, name);
		else if (strstr(line, "i2c_write") || strstr(line, "smbus_write"))
			import_error(import, number, "this write is cut short");
		else if (!f->n_other++)
			f->first_other = number;
	}

	traffic_finish(&f->traffic);
	if (f->n_other)
		import_notice(import, f->first_other, "left out: %zu lines that are no I2C events",
			      f->n_other);
}

const struct reader reader_ftrace = { "ftrace", recognise, read_file };
