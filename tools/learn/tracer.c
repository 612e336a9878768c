// SPDX-License-Identifier: GPL-2.0-only
/* Turns the lines of a tracing instance into events. */
#include "learn/tracer.h"

#include <fcntl.h>
#include <sys/stat.h>

#include "base/clock.h"
#include "hw/sysfs.h"

#define INSTANCES "/sys/kernel/tracing/instances"
#define BUFFER_KB "4096"

static const char *const bus_events[] = { "i2c_write", "i2c_read", "i2c_reply", "i2c_result" };
/* A kernel may lack any of these, and then has no such part to switch. */
static const char *const power_events[] = {
	"regulator/regulator_enable",
	"regulator/regulator_enable_complete",
	"regulator/regulator_disable",
	"regulator/regulator_disable_complete",
	"clk/clk_enable",
	"clk/clk_disable",
	"gpio/gpio_value",
};

/* One call, while its lines are read. */
struct reading {
	struct tracer *tracer;
	struct record *record;
	bool has_begun, has_ended;
	uint64_t now_us, last_us;
	size_t transfer; /* the first event of the I2C transfer that has no result yet */
	bool in_transfer;
	unsigned int in_supplies; /* how many are being switched */
};

static int enable_events(struct tracer *tracer)
{
	struct pool *pool = &tracer->journal->pool;
	const char *filter = pool_printf(pool, "adapter_nr == %u", tracer->wiring->adapter);
	int r = sysfs_write(tracer->path, "trace_clock", "mono");

	if (r >= 0)
		r = sysfs_write(tracer->path, "buffer_size_kb", BUFFER_KB);
	for (size_t i = 0; i < ARRAY_SIZE(bus_events) && r >= 0; i++) {
		const char *event =
			pool_printf(pool, "%s/events/i2c/%s", tracer->path, bus_events[i]);

		r = sysfs_write(event, "filter", filter);
		if (r >= 0)
			r = sysfs_write(event, "enable", "1");
	}
	for (size_t i = 0; i < ARRAY_SIZE(power_events) && r >= 0; i++)
		sysfs_write(tracer->path, pool_printf(pool, "events/%s/enable", power_events[i]),
			    "1");
	return r;
}

static int open_files(struct tracer *tracer)
{
	struct pool *pool = &tracer->journal->pool;

	tracer->pipe = fopen(pool_printf(pool, "%s/trace_pipe", tracer->path), "re");
	if (!tracer->pipe || fcntl(fileno(tracer->pipe), F_SETFL, O_NONBLOCK) < 0)
		return -errno;
	tracer->marker_fd =
		open(pool_printf(pool, "%s/trace_marker", tracer->path), O_WRONLY | O_CLOEXEC);
	return tracer->marker_fd < 0 ? -errno : 0;
}

int tracer_open(struct tracer *tracer, struct wiring *wiring, struct journal *journal,
		struct error *error)
{
	const char *path = pool_printf(&journal->pool, INSTANCES "/camsensor-%s", wiring->device);
	int r;

	*tracer = (struct tracer){ wiring, journal, .marker_fd = -1 };
	/* A run that was killed has left its instance. One that is still going holds it open. */
	if (rmdir(path) < 0 && errno == EBUSY)
		return error_set(error, -EBUSY, "another 'learn' is watching %s", wiring->device);
	if (mkdir(path, 0700) < 0)
		return error_set(error, -errno,
				 "cannot make %s: %m; 'learn' needs root, and tracefs mounted",
				 path);
	string_copy(tracer->path, sizeof(tracer->path), path);

	r = open_files(tracer);
	if (r >= 0)
		r = enable_events(tracer);
	if (r < 0)
		return error_set(error, r, "cannot trace I2C in %s: %s", path, strerror(-r));
	long_writes_open(&tracer->long_writes, pool_printf(&journal->pool, "%s-long", path),
			 wiring->adapter);
	return 0;
}

void tracer_close(struct tracer *tracer)
{
	if (!*tracer->path)
		return;
	long_writes_close(&tracer->long_writes);
	fclosep(&tracer->pipe);
	closep(&tracer->marker_fd);
	rmdir(tracer->path);
	*tracer = (struct tracer){};
}

/* tracer_end() notices a mark that is missing. */
static void mark(struct tracer *tracer, const char *word)
{
	dprintf(tracer->marker_fd, "%s\n", word);
}

void tracer_begin(struct tracer *tracer)
{
	mark(tracer, "begin");
}

static struct event *add_event(struct reading *reading, struct event event)
{
	struct record *record = reading->record;

	event.gap_us = MIN(reading->now_us - MIN(reading->last_us, reading->now_us), UINT32_MAX);
	reading->last_us = reading->now_us;
	return POOL_APPEND(&reading->tracer->journal->pool, record->events, record->n_events,
			   event);
}

/* From "l=3 [30-eb-05]". */
static void read_bytes(struct tracer *tracer, const char *fields, struct event *event)
{
	struct journal *journal = tracer->journal;
	const char *length = strstr(fields, " l="), *hex = strchr(fields, '[');
	size_t whole = length ? strtoul(length + strlen(" l="), NULL, 10) : 0;
	uint8_t *bytes = pool_bytes(&journal->pool, MIN(whole, MESSAGE_MAX_BYTES));

	event->bytes = bytes;
	while (hex && *hex && *hex != ']' && event->size < MIN(whole, MESSAGE_MAX_BYTES)) {
		char *end;

		bytes[event->size++] = strtoul(hex + 1, &end, 16);
		hex = end;
	}
	if (event->kind != EVENT_WRITE || event->size < 2 || event->size == whole)
		return;
	if (event->size == TRACER_PRINTED_BYTES && whole <= MESSAGE_MAX_BYTES &&
	    long_writes_complete(&tracer->long_writes, bytes, whole))
		event->size = whole;
	else
		journal_todo(
			journal,
			"the message that begins 0x%02x 0x%02x has %zu bytes, and the tracer shows only %zu",
			bytes[0], bytes[1], whole, event->size);
}

static void read_result(struct reading *reading, const char *fields)
{
	if (!reading->in_transfer)
		return;
	if (strstr(fields, "ret=-"))
		reading->record->n_events = reading->transfer;
	reading->in_transfer = false;
	reading->last_us = reading->now_us;
}

static void read_message(struct reading *reading, const char *name, const char *fields)
{
	struct journal *journal = reading->tracer->journal;
	struct record *record = reading->record;
	unsigned int index, address;

	if (sscanf(fields, "i2c-%*u #%u a=%x", &index, &address) != 2)
		return;
	if (address != journal->address) {
		journal_todo(journal, "messages to 0x%02x, on the same bus, are left out", address);
		return;
	}

	if (streq(name, "i2c_reply")) {
		if (reading->in_transfer && reading->transfer + index < record->n_events)
			read_bytes(reading->tracer, fields,
				   &record->events[reading->transfer + index]);
		return;
	}
	if (!reading->in_transfer)
		reading->transfer = record->n_events;
	reading->in_transfer = true;
	if (streq(name, "i2c_read"))
		add_event(reading, (struct event){ EVENT_READ });
	else
		read_bytes(reading->tracer, fields,
			   add_event(reading, (struct event){ EVENT_WRITE }));
}

/* Several supplies may share one regulator. Returns whether any role has this name. */
static bool add_switch(struct reading *reading, enum seen_role_kind kind, const char *name, bool on)
{
	const struct tracer *tracer = reading->tracer;
	bool is_ours = false;

	for (size_t i = 0; i < tracer->journal->n_roles; i++) {
		if (tracer->journal->roles[i].kind != kind ||
		    !streq(tracer->wiring->roles[i].name, name))
			continue;
		add_event(reading, (struct event){ EVENT_ROLE, .role = i, .on = on });
		is_ours = true;
	}
	return is_ours;
}

/* The time that a regulator takes to switch is the board's, and no delay of the driver's. */
static void read_regulator(struct reading *reading, const char *name, const char *fields)
{
	if (!strstr(name, "_complete")) {
		reading->in_supplies++;
		add_switch(reading, SEEN_SUPPLY, fields + strlen("name="), strstr(name, "enable"));
	} else if (reading->in_supplies) {
		reading->in_supplies--;
		reading->last_us = reading->now_us;
	}
}

static void read_gpio(struct reading *reading, const char *fields)
{
	struct tracer *tracer = reading->tracer;
	unsigned int gpio, level;
	int role;

	/* A line that moves meanwhile belongs to the regulator, or to the bus or its mux. */
	if (reading->in_supplies || reading->in_transfer ||
	    sscanf(fields, "%u set %u", &gpio, &level) != 2)
		return;
	role = wiring_line_role(tracer->wiring, tracer->journal, gpio);
	if (role >= 0)
		add_event(reading, (struct event){ EVENT_ROLE, .role = role,
						   .on = !!level !=
							 tracer->wiring->roles[role].active_low });
}

static void read_event(struct reading *reading, const char *name, const char *fields)
{
	if (streq(name, "tracing_mark_write") && streq(fields, "begin")) {
		reading->has_begun = true;
		reading->last_us = reading->now_us;
	} else if (!reading->has_begun) {
		return;
	} else if (streq(name, "tracing_mark_write")) {
		add_event(reading, (struct event){ EVENT_END });
		reading->has_ended = true;
	} else if (streq(name, "i2c_result")) {
		read_result(reading, fields);
	} else if (!strncmp(name, "i2c_", strlen("i2c_"))) {
		read_message(reading, name, fields);
	} else if (!strncmp(name, "regulator_", strlen("regulator_"))) {
		read_regulator(reading, name, fields);
	} else if (streq(name, "gpio_value")) {
		read_gpio(reading, fields);
	} else {
		add_switch(reading, SEEN_CLOCK, fields, streq(name, "clk_enable"));
	}
}

/* As in "  v4l2-ctl-312  [001] .....  53.201930: i2c_write: i2c-10 #0 a=010 f=0000 l=1 [00]". */
static void read_line(struct reading *reading, char *line)
{
	unsigned int seconds, microseconds;
	const char *columns = strstr(line, "] ");
	char name[32];
	int length = 0;

	line[strcspn(line, "\n")] = '\0';
	if (!columns ||
	    sscanf(columns, "] %*s %u.%u: %31[a-z0-9_]: %n", &seconds, &microseconds, name,
		   &length) != 3 ||
	    !length)
		return;
	reading->now_us = seconds * US_PER_S + microseconds;
	read_event(reading, name, columns + length);
}

int tracer_end(struct tracer *tracer, struct record *record, struct error *error)
{
	struct reading reading = { tracer, record };
	char line[1024];

	mark(tracer, "end");
	long_writes_forget(&tracer->long_writes);
	clearerr(tracer->pipe);
	while (!reading.has_ended && fgets(line, sizeof(line), tracer->pipe)) {
		if (strstr(line, "[LOST "))
			return error_set(error, -ENOBUFS,
					 "the tracer lost events: one call has more than %s KiB",
					 BUFFER_KB);
		read_line(&reading, line);
	}
	if (!reading.has_ended)
		return error_set(error, -EIO, "%s shows no events; is tracing switched off?",
				 tracer->path);
	return 0;
}
