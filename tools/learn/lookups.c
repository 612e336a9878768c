// SPDX-License-Identifier: GPL-2.0-only
/*
 * Explains the registers that no formula fits. Each is its value in the mode's start with the defaults, with
 * some bits turned over by each control that it follows. A switch has one set of such bits, and any
 * other control a lookup.
 */
#include <inttypes.h>

#include "learn/lesson-private.h"

#define LOOKUP_MAX 2048
#define NUMBERS_PER_LINE 12

/* Whether two records differ in this control, and in none but those that follow it by themselves. */
static bool is_step_of(const struct lesson *lesson, const struct sample *before,
		       const struct sample *after, size_t control)
{
	if (before->mode != after->mode)
		return false;
	if (after->record->call == CALL_SET)
		return after->record->control == control;
	if (before->record->call != CALL_START)
		return false;
	for (size_t i = 0; i < lesson->journal->n_controls; i++)
		if ((before->record->values[i].value != after->record->values[i].value) !=
			    (i == control) &&
		    (i == control || (int)i != lesson->exposure))
			return false;
	return true;
}

/* A start is compared with the one with the defaults, and a set with the call before it. */
static const struct sample *reference(const struct lesson *lesson, const struct sample *sample)
{
	const struct sample *before = sample;

	if (sample->record->call == CALL_SET)
		return sample > lesson->samples ? sample - 1 : sample;
	while (before > lesson->samples && before->record != lesson->modes[sample->mode].start)
		before--;
	return before;
}

/* Where a start does not write the register, the first write shows what the chip had. */
static int32_t base_value(const struct lesson *lesson, size_t mode, size_t index)
{
	const struct record *start = lesson->modes[mode].start;
	int32_t value = NOT_WRITTEN;

	for (const struct sample *sample = lesson->samples;
	     sample < lesson->samples + lesson->n_samples && value == NOT_WRITTEN; sample++) {
		bool has_defaults = sample->mode == mode;

		for (size_t i = 0; i < lesson->journal->n_controls && has_defaults; i++)
			has_defaults = sample->record->values[i].value == start->values[i].value ||
				       (int)i == lesson->exposure;
		if (has_defaults)
			value = sample->values[index];
	}
	return MAX(value, 0);
}

/* The bits that each value of a control turns over, from those at its default. */
struct effect {
	struct seen_value range;
	size_t count;
	int32_t bits[LOOKUP_MAX]; /* NOT_WRITTEN for a value that was not seen */
	bool is_any;
};

static void find_effect(const struct lesson *lesson, size_t mode, size_t index, size_t control,
			struct effect *effect)
{
	int32_t base = base_value(lesson, mode, index);

	effect->range = lesson->modes[mode].start->values[control];
	effect->count = MIN(seen_value_count(&effect->range), LOOKUP_MAX + 1);
	effect->is_any = false;
	memset(effect->bits, NOT_WRITTEN, sizeof(effect->bits));

	for (const struct sample *sample = lesson->samples;
	     sample < lesson->samples + lesson->n_samples; sample++) {
		int64_t value = sample->record->values[control].value;
		uint64_t item = (uint64_t)((value - effect->range.min) / effect->range.step);

		if (sample->mode != mode || sample->values[index] == NOT_WRITTEN ||
		    !is_step_of(lesson, reference(lesson, sample), sample, control))
			continue;
		effect->is_any |= sample->values[index] != reference(lesson, sample)->values[index];
		/* In a stream, earlier calls may have left their bits behind. So a start wins. */
		if (item < LOOKUP_MAX &&
		    (effect->bits[item] == NOT_WRITTEN || sample->record->call == CALL_START))
			effect->bits[item] = sample->values[index] ^ base;
	}
}

static const char *switch_term(struct lesson *lesson, size_t index, size_t control,
			       struct effect *effect)
{
	const char *name = lesson->names[control], *mask;
	int64_t bits[DESCRIPTION_MAX_MODES], first_value = effect->range.value;

	for (size_t mode = 0; mode < lesson->n_modes; mode++) {
		find_effect(lesson, mode, index, control, effect);
		bits[mode] = MAX(effect->bits[!first_value], 0);
	}
	mask = lesson_per_mode(lesson,
			       lesson_printf(lesson, "r%04x_%s", lesson->moving[index].key, name),
			       bits, true);
	if (first_value)
		name = lesson_printf(lesson, "!%s", name);
	return streq(mask, "1") ? name : lesson_printf(lesson, "%s * %s", name, mask);
}

/* NULL if a value was not seen. A menu's skipped items never are. */
static const char *lookup_term(struct lesson *lesson, size_t index, size_t control,
			       const struct effect *effect, int32_t base)
{
	const struct seen_value *range = &effect->range;
	const char *name = lesson->names[control], *list = "";
	const char *lookup = lesson_printf(lesson, "r%04x_by_%s", lesson->moving[index].key, name);
	bool is_menu = lesson->journal->controls[control].type != V4L2_CTRL_TYPE_INTEGER;

	if (effect->count > LOOKUP_MAX)
		return NULL;
	for (size_t i = 0; i < effect->count; i++) {
		bool is_first = range->min + (int64_t)i * range->step == range->value;

		if (effect->bits[i] == NOT_WRITTEN && !is_menu && !is_first)
			return NULL;
		list = lesson_printf(lesson, "%s%s%s0x%02x", list, i ? "," : "",
				     i % NUMBERS_PER_LINE ? " " : "\n\t\t",
				     MAX(effect->bits[i], 0) ^ base);
	}
	POOL_APPEND(lesson->pool, lesson->lookups, lesson->n_lookups,
		    lesson_printf(lesson, "%s = [%s\n\t];", lookup, list));

	if (range->min)
		name = lesson_printf(lesson, "%s - %" PRId64, name, range->min);
	if (range->step > 1)
		name = lesson_printf(lesson, "(%s) / %" PRId64, name, range->step);
	return lesson_printf(lesson, "%s[%s]", lookup, name);
}

static bool follows(const struct lesson *lesson, size_t index, size_t control,
		    struct effect *effect)
{
	bool is_any = false;

	/* Down to the first mode, which has seen every value. */
	for (size_t mode = lesson->n_modes; mode--;) {
		find_effect(lesson, mode, index, control, effect);
		is_any |= effect->is_any;
	}
	return is_any;
}

static void explain(struct lesson *lesson, size_t index, struct effect *effect)
{
	const char *name = bus_register_name(lesson->pool, lesson->bus, lesson->moving[index].key);
	int64_t bases[DESCRIPTION_MAX_MODES] = {};
	const char *base, *terms = "";

	for (size_t mode = 0; mode < lesson->n_modes; mode++)
		bases[mode] = base_value(lesson, mode, index);
	base = lesson_per_mode(lesson, lesson_printf(lesson, "r%04x", lesson->moving[index].key),
			       bases, true);

	for (size_t control = 0; control < lesson->journal->n_controls; control++) {
		const char *term;

		if (!follows(lesson, index, control, effect))
			continue;
		if (effect->count == 2 && effect->range.max == 1) {
			term = switch_term(lesson, index, control, effect);
		} else {
			/* A lookup reads better with the register's own values in it. */
			bool takes_base = *base != 'r' && !streq(base, "0");

			term = lookup_term(lesson, index, control, effect,
					   takes_base ? bases[0] : 0);
			if (takes_base)
				base = "0";
		}
		if (!term) {
			journal_todo(lesson->journal,
				     "fields: %s follows %s, by no formula that was tried", name,
				     lesson->names[control]);
			return;
		}
		terms = lesson_printf(lesson, "%s ^ %s", terms, term);
	}

	if (!*terms) {
		journal_todo(lesson->journal, "fields: %s changes, but with no one control", name);
		return;
	}
	lesson->moving[index].is_explained = true;
	if (streq(base, "0"))
		lesson->fields[index] =
			lesson_printf(lesson, "%s = %s", name, terms + strlen(" ^ "));
	else
		lesson->fields[index] = lesson_printf(lesson, "%s = %s%s", name, base, terms);
}

void learn_lookups(struct lesson *lesson)
{
	struct effect *effect = pool_alloc(lesson->pool, sizeof(*effect));

	for (size_t i = 0; i < lesson->n_moving; i++)
		if (lesson->moving[i].varies && !lesson->moving[i].is_explained)
			explain(lesson, i, effect);
}
