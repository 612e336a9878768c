// SPDX-License-Identifier: GPL-2.0-only
/* Finds, for each manual control, the automatic that makes it inactive. */
#include <inttypes.h>

#include "learn/lesson-private.h"

bool is_active(const struct record *record, size_t control)
{
	return !(record->values[control].flags & V4L2_CTRL_FLAG_INACTIVE);
}

/* Whether @control is active, or else inactive, exactly while @automatic has @value. */
static bool goes_with(const struct journal *journal, size_t control, bool active, size_t automatic,
		      int64_t value)
{
	for (const struct record *record = journal->records;
	     record < journal->records + journal->n_records; record++)
		if ((is_active(record, control) == active) !=
		    (record->values[automatic].value == value))
			return false;
	return true;
}

const struct record *find_switch_to_manual(const struct journal *journal, size_t control)
{
	for (const struct record *record = journal->records + 1;
	     record < journal->records + journal->n_records; record++)
		if (record->call == CALL_SET && is_active(record, control) &&
		    !is_active(record - 1, control))
			return record;
	return NULL;
}

static const char *find_condition(struct lesson *lesson, size_t control)
{
	const struct record *manual = find_switch_to_manual(lesson->journal, control);
	int64_t on, off;

	if (!manual)
		return NULL;
	on = manual->values[manual->control].value;
	off = manual[-1].values[manual->control].value;
	if (goes_with(lesson->journal, control, true, manual->control, on))
		return lesson_printf(lesson, "%s == %" PRId64, lesson->names[manual->control], on);
	if (goes_with(lesson->journal, control, false, manual->control, off))
		return lesson_printf(lesson, "%s != %" PRId64, lesson->names[manual->control], off);
	return NULL;
}

void learn_automatics(struct lesson *lesson)
{
	for (size_t i = 0; i < lesson->journal->n_controls; i++) {
		lesson->active[i] = find_condition(lesson, i);
		if (!lesson->active[i] && !is_active(lesson->modes[0].start, i))
			journal_todo(lesson->journal,
				     "%s: it is inactive, and no one control makes it active",
				     lesson->names[i]);
	}
}
