// SPDX-License-Identifier: GPL-2.0-only
/* Cuts a start into power_on, init, the mode's table and stream_on, and a stop into its two parts. */
#include "learn/lesson-private.h"

/* After the controls, more accesses than this are a part of the table. */
#define STREAM_ON_MAX 24
/* A higher value in the page register may do more than select, such as reset the chip. */
#define PLAIN_PAGE_MAX 0x0f

static const struct record *next_call(const struct lesson *lesson, const struct record *after,
				      enum call call)
{
	const struct journal *journal = lesson->journal;

	for (; after < journal->records + journal->n_records; after++)
		if (after->call == call)
			return after;
	return NULL;
}

static struct accesses part(const struct accesses *accesses, size_t first, size_t end)
{
	return (struct accesses){ accesses->items + first, end - first };
}

/* Without the reads, and with delays that then meet made one. */
static void add_steps(struct lesson *lesson, struct accesses *to, struct accesses from)
{
	for (const struct access *access = from.items; access < from.items + from.count; access++) {
		struct access *last = to->count ? &to->items[to->count - 1] : NULL;

		if (access->kind == ACCESS_DELAY && last && last->kind == ACCESS_DELAY)
			last->value += access->value;
		else if (access->kind != ACCESS_READ)
			accesses_add(lesson, to, access, 1);
	}
}

/* Where the switching on ends, with the wait after it. */
static size_t end_of_power_on(const struct accesses *start)
{
	size_t end = 0;

	for (size_t i = 0; i < start->count; i++)
		if (start->items[i].kind == ACCESS_ROLE ||
		    (start->items[i].kind == ACCESS_DELAY && end == i))
			end = i + 1;
	return end;
}

static size_t first_message(const struct accesses *accesses)
{
	size_t i = 0;

	while (i < accesses->count &&
	       (accesses->items[i].kind == ACCESS_ROLE || accesses->items[i].kind == ACCESS_DELAY))
		i++;
	return i;
}

static bool switches(const struct accesses *accesses, size_t role)
{
	for (size_t i = 0; i < accesses->count; i++)
		if (accesses->items[i].kind == ACCESS_ROLE && accesses->items[i].key == role)
			return true;
	return false;
}

/* A driver that never switches off shows its power sequence only as it probes. */
static void learn_power_on(struct lesson *lesson)
{
	struct journal *journal = lesson->journal;
	const struct accesses *start = lesson_accesses(lesson, lesson->modes[0].start);
	const struct record *probe = next_call(lesson, journal->records, CALL_PROBE);
	struct accesses seen = part(start, 0, end_of_power_on(start));

	if (!seen.count && probe)
		seen = part(lesson_accesses(lesson, probe), 0,
			    first_message(lesson_accesses(lesson, probe)));
	else if (!seen.count)
		journal_todo(
			journal,
			"power_on: the driver switched nothing; --rebind shows whether it does so as it probes");

	for (size_t role = 0; role < journal->n_roles; role++) {
		if (journal->roles[role].kind == SEEN_LINE || switches(&seen, role))
			continue;
		accesses_add(lesson, &lesson->power_on, &(struct access){ ACCESS_ROLE, role, 1 },
			     1);
		journal_todo(journal, "power_on: %s was on all the time, so its place is a guess",
			     journal->roles[role].name);
	}
	add_steps(lesson, &lesson->power_on, seen);
}

static void learn_stop(struct lesson *lesson)
{
	const struct record *stop = next_call(lesson, lesson->modes[0].start, CALL_STOP);
	const struct record *off = next_call(lesson, lesson->modes[0].start, CALL_POWER_OFF);
	const struct accesses *accesses;
	size_t cut = 0;

	if (!stop || !off)
		return;
	/* A driver without runtime PM switches off within the stop. */
	accesses = lesson_accesses(lesson, stop);
	while (cut < accesses->count && accesses->items[cut].kind != ACCESS_ROLE)
		cut++;
	add_steps(lesson, &lesson->stream_off, part(accesses, 0, cut));
	add_steps(lesson, &lesson->power_off, part(accesses, cut, accesses->count));
	add_steps(lesson, &lesson->power_off, *lesson_accesses(lesson, off));
}

/* A driver may open the hold before it has chosen the page. That write stays in the table. */
static bool opens_hold_elsewhere(const struct lesson *lesson, const struct accesses *start)
{
	const struct access *open = lesson->hold.items;

	for (const struct access *access = start->items; access < start->items + start->count;
	     access++)
		if (lesson->bus->page_register >= 0 && access->kind == ACCESS_WRITE &&
		    access->key != open->key && (uint8_t)access->key == (uint8_t)open->key &&
		    access->value == open->value)
			return true;
	return false;
}

static bool is_replaced_by_field(const struct lesson *lesson, const struct record *record,
				 size_t position)
{
	const struct accesses *start = lesson_accesses(lesson, record);
	const struct access *access = &start->items[position];
	struct accesses later = part(start, position + 1, start->count);
	int index = moving_index(lesson, access->key);

	if (access->kind != ACCESS_WRITE)
		return false;
	/* A chip that does not stream needs no hold. One with only a latch may need that. */
	if (is_hold_register(lesson, access->key))
		return lesson->hold.count > 0 && (accesses_write_to(&later, access->key) ||
						  !opens_hold_elsewhere(lesson, start));
	if (index < 0 || accesses_write_to(&later, access->key))
		return false;
	return lesson->moving[index].is_explained &&
	       (lesson->moving[index].manual < 0 ||
		is_active(record, lesson->moving[index].manual));
}

/* Fills the mode's table, and returns how many of its accesses come after the last control. */
static size_t take_out_fields(struct lesson *lesson, struct learnt_mode *mode)
{
	const struct accesses *start = lesson_accesses(lesson, mode->start);
	size_t last_field = 0;

	for (size_t i = end_of_power_on(start); i < start->count; i++) {
		if (is_replaced_by_field(lesson, mode->start, i))
			last_field = mode->table.count;
		else
			add_steps(lesson, &mode->table, part(start, i, i + 1));
	}
	return mode->table.count - last_field;
}

static const struct access *from_end(const struct accesses *accesses, size_t distance)
{
	return &accesses->items[accesses->count - 1 - distance];
}

/*
 * How many accesses all tables have in common, at their beginning or end. The first mode's delays
 * there become the longest.
 */
static size_t count_common(struct lesson *lesson, bool at_end)
{
	struct accesses *first = &lesson->modes[0].table;
	size_t count = 0;

	for (; count < first->count; count++) {
		struct access *own = &first->items[at_end ? first->count - 1 - count : count];

		for (size_t i = 1; i < lesson->n_modes; i++) {
			const struct accesses *table = &lesson->modes[i].table;
			const struct access *other;

			if (count == table->count)
				return count;
			other = at_end ? from_end(table, count) : &table->items[count];
			if (!access_equal(own, other))
				return count;
			own->value = MAX(own->value, other->value);
		}
	}
	return count;
}

/* It begins after the controls, or else at the last write to a register that the stop writes. */
static size_t count_stream_on(struct lesson *lesson, size_t after_fields)
{
	const struct accesses *table = &lesson->modes[0].table;
	size_t most = count_common(lesson, true), last_write = 0;

	for (size_t i = 0; i < MIN(most, STREAM_ON_MAX); i++) {
		const struct access *access = from_end(table, i);

		if (access->kind != ACCESS_WRITE)
			continue;
		if (i < after_fields && after_fields <= MIN(most, STREAM_ON_MAX))
			return after_fields;
		if (accesses_write_to(&lesson->stream_off, access->key))
			return i + 1;
		if (!last_write)
			last_write = i + 1;
	}
	journal_todo(lesson->journal, "stream_on: it is not clear which write starts the frames");
	return last_write;
}

/* The write that lets the frames out may carry a control too. It has to stay the last. */
static void take_last_step(struct lesson *lesson)
{
	const struct accesses *start = lesson_accesses(lesson, lesson->modes[0].start);
	const struct access *last = start->count ? from_end(start, 0) : NULL;
	int index = last && last->kind == ACCESS_WRITE ? moving_index(lesson, last->key) : -1;

	if (index >= 0 && !lesson->moving[index].is_live &&
	    accesses_write_to(&lesson->stream_off, last->key))
		lesson->last_step = TAKE_PTR(lesson->fields[index]);
}

/* It ends between two messages, and on a page that a table can select again. */
static size_t count_init(struct lesson *lesson)
{
	const struct accesses *first = &lesson->modes[0].table;
	size_t count = count_common(lesson, false), end = count;

	if (count == first->count)
		return count;
	for (size_t i = count; i--;) {
		if (first->items[i].kind != ACCESS_PAGE)
			continue;
		if (first->items[i].value <= PLAIN_PAGE_MAX)
			break;
		end = i;
	}
	while (end > 0 && first->items[end].continues)
		end--;
	return end;
}

void learn_sequences(struct lesson *lesson)
{
	struct accesses *first = &lesson->modes[0].table;
	size_t after_fields = 0, count;

	learn_power_on(lesson);
	learn_stop(lesson);
	for (size_t i = lesson->n_modes; i--;)
		after_fields = take_out_fields(lesson, &lesson->modes[i]);

	take_last_step(lesson);
	count = lesson->last_step ? 0 : count_stream_on(lesson, after_fields);
	lesson->stream_on = part(first, first->count - count, first->count);
	for (size_t i = 0; i < lesson->n_modes; i++)
		lesson->modes[i].table.count -= count;

	count = count_init(lesson);
	lesson->init = part(first, 0, count);
	for (size_t i = 0; i < lesson->n_modes; i++)
		lesson->modes[i].table =
			part(&lesson->modes[i].table, count, lesson->modes[i].table.count);
}
