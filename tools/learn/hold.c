// SPDX-License-Identifier: GPL-2.0-only
/* Finds the writes with which a driver surrounds a change, whatever the new value is. */
#include "learn/lesson-private.h"

bool is_hold_register(const struct lesson *lesson, uint32_t key)
{
	return accesses_write_to(&lesson->release, key);
}

/* The writes of the next call from *@index on that has set @control on the chip. */
static struct accesses next_change(struct lesson *lesson, int control, size_t *index)
{
	const struct journal *journal = lesson->journal;
	struct accesses writes = {};

	for (; *index < journal->n_records && !writes.count; ++*index) {
		const struct record *record = &journal->records[*index];
		const struct accesses *all = lesson_accesses(lesson, record);

		if (record->call != CALL_SET || (int)record->control != control ||
		    lesson_mode(lesson, record) < 0)
			continue;
		for (size_t i = 0; i < all->count; i++)
			if (all->items[i].kind == ACCESS_WRITE)
				accesses_add(lesson, &writes, &all->items[i], 1);
	}
	return writes;
}

static const struct access *last_of(const struct accesses *accesses)
{
	return &accesses->items[accesses->count - 1];
}

/* Whether every change of @control has this write at its end, or else at its beginning. */
static bool always_has(struct lesson *lesson, int control, const struct access *write, bool at_end)
{
	size_t index = 0, count = 0;

	for (;; count++) {
		struct accesses writes = next_change(lesson, control, &index);

		if (!writes.count)
			return count > 1;
		if (writes.count < 2 ||
		    !access_equal(at_end ? last_of(&writes) : writes.items, write))
			return false;
	}
}

/* One register is written before and after, with different values. */
static bool find_hold(struct lesson *lesson, int control)
{
	struct accesses writes = next_change(lesson, control, &(size_t){ 0 });
	const struct access *open = writes.items, *close;

	if (writes.count < 3)
		return false;
	close = last_of(&writes);
	if (open->key != close->key || open->value == close->value ||
	    !always_has(lesson, control, open, false) || !always_has(lesson, control, close, true))
		return false;

	while (close - 1 > open && close[-1].key == open->key)
		close--;
	accesses_add(lesson, &lesson->hold, open, 1);
	accesses_add(lesson, &lesson->release, close, (size_t)(last_of(&writes) - close) + 1);
	return true;
}

/* Some chips need no opening, but take new values only at a write that all controls end with. */
static void find_latch(struct lesson *lesson, int gain)
{
	struct accesses exposure = next_change(lesson, lesson->exposure, &(size_t){ 0 });
	struct accesses other = next_change(lesson, gain, &(size_t){ 0 });

	if (!exposure.count || !other.count || exposure.items[0].key == other.items[0].key ||
	    last_of(&exposure)->continues)
		return;
	if (always_has(lesson, lesson->exposure, last_of(&exposure), true) &&
	    always_has(lesson, gain, last_of(&exposure), true))
		accesses_add(lesson, &lesson->release, last_of(&exposure), 1);
}

void learn_hold(struct lesson *lesson)
{
	int gain = journal_find_control(lesson->journal, V4L2_CID_ANALOGUE_GAIN);

	for (size_t i = 0; i < lesson->journal->n_controls; i++)
		if (find_hold(lesson, (int)i))
			return;
	find_latch(lesson, gain);
}
