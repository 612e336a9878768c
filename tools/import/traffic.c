// SPDX-License-Identifier: GPL-2.0-only
/* From I2C messages to register writes: picks the device and the address width. */
#include "import/traffic.h"

#include "base/clock.h"

#define DEVICES_MAX 256
/* Shorter gaps are the time that a driver takes between two transfers. */
#define PAUSE_MIN_US ((int64_t)US_PER_MS)

struct device {
	const struct message *first;
	size_t n_messages;
	size_t n_writes;
};

struct traffic traffic_begin(struct import *import)
{
	import_begin_table(import, TABLE_MAIN, 1);
	return (struct traffic){ import,
				 pool_grow(&import->pool, NULL, 0, sizeof(struct message)) };
}

struct message *traffic_add(struct traffic *traffic, const struct message *message)
{
	struct import *import = traffic->import;
	struct message *copy =
		POOL_APPEND(&import->pool, traffic->messages, traffic->n_messages, *message);

	/* Long messages count for more, as a few characters of a script can make one. */
	import_spend(import, message->size / 16);
	if (traffic->n_messages > IMPORT_STEPS_MAX)
		import_exceed(import, "%d I2C messages", IMPORT_STEPS_MAX);
	copy->bus = message->bus ?: "";
	copy->position = import->table->n_steps;
	if (message->size)
		copy->bytes = memcpy(pool_bytes(&import->pool, message->size), message->bytes,
				     message->size);
	return copy;
}

void traffic_drop_direction_bits(struct traffic *t)
{
	bool eight_bits = false;

	for (size_t i = 0; i < t->n_messages; i++) {
		const struct message *m = &t->messages[i];

		eight_bits |= m->device > 0x7f || (i && m->is_read && !m[-1].is_read &&
						   m->device & 1 && m->device == m[-1].device + 1);
	}
	for (size_t i = 0; eight_bits && i < t->n_messages; i++)
		t->messages[i].device >>= 1;
}

static bool same_device(const struct message *a, const struct message *b)
{
	return a->device == b->device && streq(a->bus, b->bus);
}

/* Whether the write only sets the register address for a read that follows. */
static bool is_pointer(const struct traffic *t, const struct message *m)
{
	return !m->is_read && m + 1 < t->messages + t->n_messages && m[1].is_read &&
	       same_device(m, m + 1) && m->size && m->size <= 2;
}

/* Takes the device that is asked for, or else written to most, and names the others. */
static const struct message *choose_device(const struct traffic *t)
{
	const struct import_options *options = &t->import->options;
	struct device devices[DEVICES_MAX] = {}, *end = devices, *best = NULL, *d;

	for (const struct message *m = t->messages; m < t->messages + t->n_messages; m++) {
		for (d = devices; d < end && !same_device(d->first, m);)
			d++;
		if (d == devices + DEVICES_MAX) {
			import_error(t->import, m->line, "more than %d devices", DEVICES_MAX);
			return NULL;
		}
		if (d == end)
			end++->first = m;
		d->n_messages++;
		d->n_writes += !m->is_read && !m->failed && !is_pointer(t, m);
	}

	for (d = devices; d < end; d++)
		if ((!options->i2c_address || options->i2c_address == d->first->device) &&
		    (!options->bus || streq(options->bus, d->first->bus)) &&
		    (!best || d->n_writes > best->n_writes))
			best = d;

	for (d = devices; d < end; d++)
		if (best && d != best && d->n_writes > best->n_writes / 4 &&
		    !options->i2c_address && !options->bus)
			import_assume(
				t->import, best->first->line,
				"the sensor is taken to be 0x%02x, which gets most writes (--address, --i2c-bus)",
				best->first->device);
	for (d = devices; d < end; d++)
		if (d != best)
			import_notice(
				t->import, d->first->line,
				"left out: %zu messages for 0x%02x%s%s (--address, --i2c-bus)",
				d->n_messages, d->first->device, *d->first->bus ? " on bus " : "",
				d->first->bus);
	return best ? best->first : NULL;
}

static size_t choose_address_size(const struct traffic *t, const struct message *sensor)
{
	bool two_byte_write = false;

	if (t->import->options.address_bits)
		return t->import->options.address_bits / 8;

	for (const struct message *m = sensor; m < t->messages + t->n_messages; m++) {
		if (!same_device(m, sensor) || m->is_read || m->failed)
			continue;
		if (is_pointer(t, m) && m->size == 1)
			return 1;
		two_byte_write |= m->size == 2 && !is_pointer(t, m);
	}
	if (two_byte_write)
		return 1;

	for (const struct message *m = sensor; m < t->messages + t->n_messages; m++)
		if (same_device(m, sensor) && is_pointer(t, m))
			return 2;

	import_assume(
		t->import, sensor->line,
		"no read shows the width of register addresses; taking 16 bits (--address-bits)");
	return 2;
}

static void add_message(const struct traffic *t, const struct message *m, size_t address_size)
{
	struct import *import = t->import;
	bool is_read = is_pointer(t, m) && m->size == address_size;
	struct step *step;

	if (m->failed) {
		if (!m->is_read)
			import_notice(import, m->line, "left out: a message that the bus refused");
		return;
	}
	if (m->is_read)
		return;
	if (!is_read && m->size <= address_size) {
		import_notice(import, m->line, "left out: a message with no data");
		return;
	}

	step = import_step(import, is_read ? STEP_READ : STEP_WRITE, m->line, m->comment);
	step->address = address_size == 2 ? m->bytes[0] << 8 | m->bytes[1] : m->bytes[0];
	step->bytes = is_read ? m[1].bytes : m->bytes + address_size;
	step->size = is_read ? (m[1].failed ? 0 : m[1].size) : m->size - address_size;
	if (m->mask && !is_read) {
		step->kind = STEP_UPDATE;
		step->mask = &m->mask;
		step->is_value = true;
	}
}

static void copy_steps(struct import *import, const struct table *from, size_t *done, size_t end)
{
	for (; *done < MIN(end, from->n_steps); ++*done)
		table_append(import, import->table, &from->steps[*done], 1);
}

void traffic_finish(struct traffic *t)
{
	struct import *import = t->import;
	struct table *table = import->table, between = *table;
	const struct message *sensor, *previous = NULL;
	size_t address_size, done = 0, reads = 0;

	table->steps = NULL;
	table->n_steps = 0;
	import->table = import->file;
	sensor = choose_device(t);
	if (!sensor) {
		import_error(import, 0, "there is no I2C message for the device");
		copy_steps(import, &between, &done, SIZE_MAX);
		return;
	}
	address_size = choose_address_size(t, sensor);
	import->file->facts.i2c_address = sensor->device;
	table->address_bits = 8 * address_size;
	table->is_capture |= sensor->is_timed;

	import->table = table;
	for (const struct message *m = sensor; m < t->messages + t->n_messages; m++) {
		if (!same_device(m, sensor))
			continue;
		copy_steps(import, &between, &done, m->position);
		if (previous && m->is_timed && m->start_us - previous->end_us >= PAUSE_MIN_US)
			import_step(import, STEP_PAUSE, m->line, NULL)->duration_us =
				m->start_us - previous->end_us;
		add_message(t, m, address_size);
		reads += m->is_read;
		previous = m;
	}
	copy_steps(import, &between, &done, SIZE_MAX);

	import->table = import->file;
	if (reads)
		import_notice(import, 0, "left out: %zu read%s", reads, reads == 1 ? "" : "s");
}
