// SPDX-License-Identifier: GPL-2.0-only
/* Finds the chip's id: in what the driver reads first, or else in our own reads. */
#include "learn/lesson-private.h"

#define ID_MAX_BYTES 4
/* More writes than this before the first read set the chip up, and do not just wake it. */
#define WAKE_MAX 8
#define NUMBER_DIGITS_MIN 3

/* Reads of neighbouring registers, in either order. */
struct id {
	uint32_t key, value;
	size_t bytes;
};

static bool extend(const struct bus *bus, struct id *id, const struct access *read)
{
	size_t count = id->bytes / bus->value_bytes;

	if (read->kind != ACCESS_READ || id->bytes + bus->value_bytes > ID_MAX_BYTES)
		return false;
	if (!id->bytes || read->key + bus->stride == id->key) {
		id->key = read->key;
		id->value |= read->value << 8 * id->bytes;
	} else if (read->key == id->key + count * bus->stride) {
		id->value = id->value << 8 * bus->value_bytes | read->value;
	} else {
		return false;
	}
	id->bytes += bus->value_bytes;
	return true;
}

static void expect(struct lesson *lesson, const struct id *id)
{
	const struct bus *bus = lesson->bus;
	size_t size = bus->bursts ? id->bytes : bus->value_bytes;

	lesson->expectation = "";
	for (size_t at = 0; at < id->bytes; at += size) {
		uint32_t key = id->key + at / bus->value_bytes * bus->stride;
		uint32_t value = id->value >> 8 * (id->bytes - size - at);

		lesson->expectation = lesson_printf(
			lesson, "%s\texpect %s:%zu == 0x%0*x\n", lesson->expectation,
			bus_register_name(lesson->pool, bus, key), 8 * size, 2 * (int)size,
			value & UINT32_MAX >> 8 * (ID_MAX_BYTES - size));
	}
}

static bool take_from_probe(struct lesson *lesson, const struct accesses *probe)
{
	struct accesses wake = {};
	struct id id = {};
	size_t i = 0;

	for (; i < probe->count && probe->items[i].kind != ACCESS_READ; i++)
		if (probe->items[i].kind != ACCESS_ROLE &&
		    (probe->items[i].kind != ACCESS_DELAY || wake.count))
			accesses_add(lesson, &wake, &probe->items[i], 1);
	while (i < probe->count &&
	       (probe->items[i].kind == ACCESS_DELAY || extend(lesson->bus, &id, &probe->items[i])))
		i++;
	if (!id.value)
		return false;

	if (wake.count <= WAKE_MAX)
		lesson->identify = wake;
	expect(lesson, &id);
	return true;
}

/* Most makers put the model's number in the id: 0x0100 for an "x100". */
static bool is_in_name(const char *model, uint32_t value)
{
	char digits[16];

	snprintf(digits, sizeof(digits), "%x", value);
	return strlen(digits) >= NUMBER_DIGITS_MIN && strcasestr(model, digits);
}

static bool is_ever_written(const struct lesson *lesson, uint32_t key)
{
	for (size_t i = 0; i < lesson->journal->n_records; i++)
		if (accesses_write_to(&lesson->accesses[i], key))
			return true;
	return false;
}

static bool take_from_peek(struct lesson *lesson, const struct accesses *peek)
{
	struct id best = {};

	for (size_t i = 0; i < peek->count;) {
		struct id id = {};

		do
			extend(lesson->bus, &id, &peek->items[i++]);
		while (i < peek->count && peek->items[i].continues);
		if (is_ever_written(lesson, id.key) || is_ever_written(lesson, id.key + 1))
			continue;
		if (is_in_name(lesson->journal->model, id.value)) {
			expect(lesson, &id);
			return true;
		}
		if (!best.value && id.value != UINT16_MAX)
			best = id;
	}
	if (!best.value)
		return false;

	expect(lesson, &best);
	journal_todo(
		lesson->journal,
		"identify: %s is only a usual place for an id; --rebind shows what the driver reads",
		bus_register_name(lesson->pool, lesson->bus, best.key));
	return true;
}

void learn_identify(struct lesson *lesson)
{
	const struct journal *journal = lesson->journal;

	for (size_t i = 0; i < journal->n_records; i++) {
		enum call call = journal->records[i].call;

		if ((call == CALL_PROBE && take_from_probe(lesson, &lesson->accesses[i])) ||
		    (call == CALL_PEEK && take_from_peek(lesson, &lesson->accesses[i])))
			return;
	}
	journal_todo(
		lesson->journal,
		"identify: no id was found; --rebind shows what the driver reads, and our own search needs the module i2c-dev");
}
