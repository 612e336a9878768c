// SPDX-License-Identifier: GPL-2.0-only
/* How a chip frames its registers is not on the bus, but the shapes of the messages give it away. */
#include "learn/bus.h"

#define DELAY_MIN_US 10
/* A gap is a delay if it is this many times the usual gap between two messages. */
#define DELAY_FACTOR 4
/* The edges of a call have more of the kernel's own work. */
#define BEGIN_FACTOR 4
#define END_FACTOR 2
#define FIRST_PAGE_REGISTER 0xf0
#define PAGE_WRITES_MIN 2

static bool is_drivers(const struct record *record)
{
	return record->call != CALL_PEEK;
}

static bool sets_read_address(const struct record *record, size_t index)
{
	return index + 1 < record->n_events && record->events[index + 1].kind == EVENT_READ;
}

size_t bus_guess_address_bytes(const struct journal *journal)
{
	size_t shortest = MESSAGE_MAX_BYTES;

	for (size_t i = 0; i < journal->n_records; i++) {
		const struct record *record = &journal->records[i];

		for (size_t j = 0; j < record->n_events && is_drivers(record); j++) {
			const struct event *event = &record->events[j];

			if (event->kind != EVENT_WRITE || !event->size)
				continue;
			if (sets_read_address(record, j) && event->size <= 2)
				return event->size;
			shortest = MIN(shortest, event->size);
		}
	}
	return shortest <= 2 ? 1 : 2;
}

/* Counts over all of the driver's messages. */
struct census {
	size_t writes, words, odd_addresses, long_messages;
	uint32_t *gaps_us;
	size_t n_gaps;
};

static void count_event(struct pool *pool, const struct bus *bus, const struct record *record,
			size_t index, struct census *census)
{
	const struct event *event = &record->events[index];

	if (event->kind == EVENT_READ)
		census->long_messages += event->size > 1;
	if (event->kind != EVENT_WRITE || event->size <= bus->address_bytes)
		return;

	census->writes++;
	census->words += event->size == bus->address_bytes + 2;
	census->long_messages += event->size > bus->address_bytes + 1;
	census->odd_addresses += event->bytes[bus->address_bytes - 1] & 1;
	if (index && event[-1].kind == EVENT_WRITE)
		POOL_APPEND(pool, census->gaps_us, census->n_gaps, event->gap_us);
}

static int compare_gaps(const void *a, const void *b)
{
	return (*(const uint32_t *)a > *(const uint32_t *)b) -
	       (*(const uint32_t *)a < *(const uint32_t *)b);
}

/* A page register is near the end, and a start writes it again and again. */
static int guess_page_register(const struct journal *journal)
{
	size_t counts[UINT8_MAX + 1] = {}, n_starts = 0;
	int best = FIRST_PAGE_REGISTER;

	for (size_t i = 0; i < journal->n_records; i++) {
		const struct record *record = &journal->records[i];

		if (record->call != CALL_START)
			continue;
		n_starts++;
		for (size_t j = 0; j < record->n_events; j++)
			if (record->events[j].kind == EVENT_WRITE && record->events[j].size >= 2)
				counts[record->events[j].bytes[0]]++;
	}
	for (int address = FIRST_PAGE_REGISTER; address <= UINT8_MAX; address++)
		if (counts[address] > counts[best])
			best = address;
	return counts[best] > PAGE_WRITES_MIN * n_starts ? best : -1;
}

void bus_guess(struct journal *journal, struct bus *bus)
{
	struct census census = {};

	if (!bus->address_bytes)
		bus->address_bytes = bus_guess_address_bytes(journal);
	for (size_t i = 0; i < journal->n_records; i++)
		for (size_t j = 0; j < journal->records[i].n_events; j++)
			if (is_drivers(&journal->records[i]))
				count_event(&journal->pool, bus, &journal->records[i], j, &census);

	if (!bus->value_bytes)
		bus->value_bytes = census.words == census.writes ? 2 : 1;
	bus->stride = census.odd_addresses ? 1 : bus->value_bytes;
	bus->bursts = bus->value_bytes == 1 && census.long_messages;
	bus->sccb = bus->address_bytes == 1 && bus->value_bytes == 1 && !bus->bursts;

	if (bus->page_register < 0 && bus->address_bytes == 1) {
		bus->page_register = guess_page_register(journal);
		if (bus->page_register >= 0)
			journal_todo(journal, "assumed: 0x%02x selects a page (--page-register)",
				     bus->page_register);
		else
			journal_todo(journal,
				     "assumed: the registers have no pages (--page-register)");
	}

	bus->shortest_delay_us = DELAY_MIN_US;
	if (census.n_gaps) {
		qsort(census.gaps_us, census.n_gaps, sizeof(*census.gaps_us), compare_gaps);
		bus->shortest_delay_us =
			MAX(DELAY_MIN_US, DELAY_FACTOR * census.gaps_us[census.n_gaps / 2]);
	}
}

static uint32_t big_endian(const uint8_t *bytes, size_t size)
{
	uint32_t value = 0;

	for (size_t i = 0; i < size; i++)
		value = value << 8 | bytes[i];
	return value;
}

static void decode_values(struct pool *pool, const struct bus *bus, enum access_kind kind,
			  uint32_t address, const uint8_t *bytes, size_t size, uint32_t *page,
			  struct accesses *accesses)
{
	for (size_t at = 0; at + bus->value_bytes <= size; at += bus->value_bytes) {
		struct access access = { kind, bus_key(*page, address),
					 big_endian(bytes + at, bus->value_bytes), at > 0 };

		if (kind == ACCESS_WRITE && (int)address == bus->page_register) {
			access = (struct access){ ACCESS_PAGE, address, access.value };
			*page = access.value & UINT8_MAX;
		}
		POOL_APPEND(pool, accesses->items, accesses->count, access);
		address += bus->stride;
	}
}

void bus_decode_write(struct pool *pool, const struct bus *bus, const uint8_t *bytes, size_t size,
		      uint32_t *page, struct accesses *accesses)
{
	if (size > bus->address_bytes)
		decode_values(pool, bus, ACCESS_WRITE, big_endian(bytes, bus->address_bytes),
			      bytes + bus->address_bytes, size - bus->address_bytes, page,
			      accesses);
}

static bool is_repeat(const struct record *a, const struct record *b)
{
	return a->call == b->call && a->n_events == b->n_events && a->control == b->control &&
	       (a->call != CALL_START || a->mode == b->mode);
}

/* The first record of each kind of call, with the shortest gaps of all its repeats. */
struct pattern {
	const struct record *record;
	uint32_t *gaps_us;
};

struct patterns {
	struct pattern *items;
	size_t count;
};

static const uint32_t *merge_gaps(struct pool *pool, struct patterns *patterns,
				  const struct record *record)
{
	struct pattern *pattern = patterns->items;

	while (pattern < patterns->items + patterns->count && !is_repeat(pattern->record, record))
		pattern++;
	if (pattern == patterns->items + patterns->count) {
		uint32_t *gaps_us = pool_alloc(pool, record->n_events * sizeof(*gaps_us));

		memset(gaps_us, 0xff, record->n_events * sizeof(*gaps_us));
		pattern = POOL_APPEND(pool, patterns->items, patterns->count,
				      (struct pattern){ record, gaps_us });
	}
	for (size_t i = 0; i < record->n_events; i++)
		pattern->gaps_us[i] = MIN(pattern->gaps_us[i], record->events[i].gap_us);
	return pattern->gaps_us;
}

/* Up, to two digits: the measure is no finer, and a longer wait does no harm. */
static uint32_t round_delay(uint32_t gap_us)
{
	uint64_t unit = 1;

	while (gap_us / unit >= 100)
		unit *= 10;
	return MIN(DIV_ROUND_UP(gap_us, unit) * unit, UINT32_MAX);
}

static bool is_supply(const struct journal *journal, const struct event *event)
{
	return event->kind == EVENT_ROLE && journal->roles[event->role].kind == SEEN_SUPPLY;
}

static bool is_delay(const struct journal *journal, const struct bus *bus,
		     const struct record *record, size_t index, uint32_t gap_us)
{
	const struct event *event = &record->events[index];

	if (index == 0)
		return event->kind == EVENT_ROLE && gap_us / BEGIN_FACTOR >= bus->shortest_delay_us;
	if (event->kind == EVENT_END)
		return gap_us / END_FACTOR >= bus->shortest_delay_us;

	/* A power sequence may need a wait too short to tell, so it keeps each gap. */
	if ((record->call == CALL_START || record->call == CALL_POWER_OFF) &&
	    event[-1].kind == EVENT_ROLE && !is_supply(journal, event))
		return gap_us > 0;
	return gap_us >= bus->shortest_delay_us;
}

static void decode_record(struct journal *journal, const struct bus *bus,
			  const struct record *record, const uint32_t *gaps_us, uint32_t *page,
			  struct accesses *accesses)
{
	struct pool *pool = &journal->pool;

	for (size_t i = 0; i < record->n_events; i++) {
		const struct event *event = &record->events[i];

		if (is_delay(journal, bus, record, i, gaps_us[i]))
			POOL_APPEND(pool, accesses->items, accesses->count,
				    (struct access){ ACCESS_DELAY, 0, round_delay(gaps_us[i]) });

		if (event->kind == EVENT_WRITE) {
			bus_decode_write(pool, bus, event->bytes, event->size, page, accesses);
		} else if (event->kind == EVENT_READ && i && event[-1].size == bus->address_bytes) {
			decode_values(pool, bus, ACCESS_READ,
				      big_endian(event[-1].bytes, bus->address_bytes), event->bytes,
				      event->size, page, accesses);
		} else if (event->kind == EVENT_ROLE) {
			POOL_APPEND(pool, accesses->items, accesses->count,
				    (struct access){ ACCESS_ROLE, event->role, event->on });
			*page = 0;
		}
	}
}

struct accesses *bus_decode(struct journal *journal, const struct bus *bus)
{
	struct pool *pool = &journal->pool;
	struct accesses *all = pool_alloc(pool, journal->n_records * sizeof(*all));
	const uint32_t **gaps_us = pool_alloc(pool, journal->n_records * sizeof(*gaps_us));
	struct patterns patterns = {};
	uint32_t page = 0;

	for (size_t i = 0; i < journal->n_records; i++)
		gaps_us[i] = merge_gaps(pool, &patterns, &journal->records[i]);
	for (size_t i = 0; i < journal->n_records; i++)
		decode_record(journal, bus, &journal->records[i], gaps_us[i], &page, &all[i]);
	return all;
}

const char *bus_register_name(struct pool *pool, const struct bus *bus, uint32_t key)
{
	if (bus->page_register >= 0)
		return pool_printf(pool, "0x%02x@%u", key & UINT8_MAX, key >> 8);
	return pool_printf(pool, "0x%0*x", 2 * (int)bus->address_bytes, key);
}
