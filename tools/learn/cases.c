// SPDX-License-Identifier: GPL-2.0-only
/* A control such as a test pattern may write other registers for each value. It gets steps. */
#include <inttypes.h>

#include "learn/lesson-private.h"

#define CASES_MAX DESCRIPTION_MAX_MENU

/* What the driver did for each value of one control, in each mode. */
struct cases {
	size_t control;
	struct seen_value range;
	size_t count;
	struct accesses steps[DESCRIPTION_MAX_MODES][CASES_MAX];
	bool reads; /* the driver reads a register before it writes it */
};

/* An automatic writes the values of its manual controls too. Their fields do that. */
static bool is_manual_register(const struct lesson *lesson, size_t control, uint32_t key)
{
	int index = moving_index(lesson, key);

	for (size_t i = 0; i < lesson->journal->n_controls && index >= 0; i++)
		if (i != control && lesson->active[i] && moved_bits(lesson, index, i))
			return true;
	return false;
}

static struct accesses writes_and_delays(struct lesson *lesson, const struct record *record)
{
	const struct accesses *all = lesson_accesses(lesson, record);
	struct accesses kept = {};

	for (const struct access *access = all->items; access < all->items + all->count; access++)
		if ((access->kind == ACCESS_WRITE && !is_hold_register(lesson, access->key) &&
		     !is_manual_register(lesson, record->control, access->key)) ||
		    (access->kind == ACCESS_DELAY && kept.count))
			accesses_add(lesson, &kept, access, 1);
	return kept;
}

/* What the call read from this register before it last wrote it, or NOT_WRITTEN. */
static int32_t read_before(const struct accesses *accesses, uint32_t key)
{
	int32_t read = NOT_WRITTEN, before = NOT_WRITTEN;

	for (const struct access *access = accesses->items;
	     access < accesses->items + accesses->count; access++) {
		if (access->key == key && access->kind == ACCESS_READ) {
			read = (int32_t)access->value;
		} else if (access->key == key && access->kind == ACCESS_WRITE) {
			before = read;
			read = NOT_WRITTEN;
		}
	}
	return before;
}

/* The index of the value that the sample's call has set or started with, or else cases->count. */
static size_t case_of(const struct cases *cases, const struct sample *sample)
{
	const struct record *record = sample->record;
	int64_t value = record->values[cases->control].value;

	if (record->call == CALL_SET && record->control != cases->control)
		return cases->count;
	return MIN((uint64_t)((value - cases->range.min) / cases->range.step), cases->count);
}

static void gather(struct lesson *lesson, struct cases *cases)
{
	for (const struct sample *sample = lesson->samples;
	     sample < lesson->samples + lesson->n_samples; sample++) {
		struct accesses *steps;

		if (sample->record->call != CALL_SET || case_of(cases, sample) == cases->count)
			continue;
		steps = &cases->steps[sample->mode][case_of(cases, sample)];
		if (!steps->count)
			*steps = writes_and_delays(lesson, sample->record);
		for (size_t i = 0; i < steps->count; i++)
			cases->reads |= read_before(lesson_accesses(lesson, sample->record),
						    steps->items[i].key) != NOT_WRITTEN;
	}
}

/*
 * The bits that one value has always left as it found them. None if it does not read them. A bit
 * that another value changes has to have been found both ways.
 */
static uint32_t kept_bits(const struct lesson *lesson, const struct cases *cases, size_t index,
			  uint32_t key)
{
	uint32_t all = (1U << 8 * lesson->bus->value_bytes) - 1;
	uint32_t changed = 0, changed_by_any = 0, ones = 0, zeros = 0;
	int moving = moving_index(lesson, key);

	for (const struct sample *sample = lesson->samples;
	     sample < lesson->samples + lesson->n_samples && moving >= 0; sample++) {
		int32_t before = NOT_WRITTEN;

		if (case_of(cases, sample) < cases->count)
			before = read_before(lesson_accesses(lesson, sample->record), key);
		if (before == NOT_WRITTEN)
			continue;
		changed_by_any |= before ^ sample->values[moving];
		if (case_of(cases, sample) != index)
			continue;
		changed |= before ^ sample->values[moving];
		ones |= before;
		zeros |= ~before & all;
	}
	return (ones | zeros) & ~changed & (~changed_by_any | (ones & zeros));
}

/* Whether each call has only added the control's value, at @shift, to the bits that it found. */
static bool adds_value(const struct lesson *lesson, const struct cases *cases, uint32_t key,
		       unsigned int shift)
{
	int moving = moving_index(lesson, key);
	bool has_changed = false;

	for (const struct sample *sample = lesson->samples;
	     sample < lesson->samples + lesson->n_samples && moving >= 0; sample++) {
		int32_t before = read_before(lesson_accesses(lesson, sample->record), key);
		size_t index = case_of(cases, sample);

		if (index == cases->count || before == NOT_WRITTEN)
			continue;
		if (sample->values[moving] != (before | (int32_t)index << shift))
			return false;
		has_changed |= sample->values[moving] != before;
	}
	return has_changed;
}

static bool writes_twice(const struct accesses *steps)
{
	for (size_t i = 0; i < steps->count; i++)
		for (size_t j = 0; j < i; j++)
			if (steps->items[i].kind == ACCESS_WRITE &&
			    steps->items[i].key == steps->items[j].key)
				return true;
	return false;
}

static bool needs_steps(const struct cases *cases)
{
	const struct accesses *first = NULL;

	/* A switch sets its bits whatever they were, so a field serves it. */
	if (cases->reads && cases->count > 2)
		return true;

	for (const struct accesses *steps = cases->steps[0]; steps < cases->steps[0] + cases->count;
	     steps++) {
		if (!steps->count)
			continue;
		if (!first)
			first = steps;
		if (!accesses_have_same_registers(first, steps) || writes_twice(steps))
			return true;
	}
	return false;
}

static const char *spell_step(struct lesson *lesson, const struct cases *cases, size_t index,
			      size_t position)
{
	const struct accesses *first = &cases->steps[0][index];
	const struct access *access = &first->items[position];
	int64_t values[DESCRIPTION_MAX_MODES];
	const char *name = bus_register_name(lesson->pool, lesson->bus, access->key);
	const char *variable;
	uint32_t kept;

	if (access->kind == ACCESS_DELAY)
		return delay_step(lesson, access->value);

	/* Once all such bits are set, no call shows which of them a value keeps. */
	for (unsigned int shift = 0; shift < 8 * lesson->bus->value_bytes; shift++)
		if (adds_value(lesson, cases, access->key, shift))
			return lesson_printf(lesson, "%s = reg(%s) | 0x%02zx", name, name,
					     index << shift);

	kept = writes_twice(first) ? 0 : kept_bits(lesson, cases, index, access->key);
	if (kept)
		return lesson_printf(lesson, "%s = reg(%s) & 0x%02x | 0x%02x", name, name, kept,
				     access->value & ~kept);

	for (size_t mode = 0; mode < lesson->n_modes; mode++) {
		const struct accesses *steps = &cases->steps[mode][index];

		values[mode] = (accesses_have_same_registers(first, steps) ? steps : first)
				       ->items[position]
				       .value;
	}
	variable =
		lesson_printf(lesson, "%s_%zu_%zu", lesson->names[cases->control], index, position);
	return lesson_printf(lesson, "%s = %s", name,
			     lesson_per_mode(lesson, variable, values, true));
}

/* Whether a call that set a control without steps has written this register. */
static bool is_shared(const struct lesson *lesson, size_t control, size_t index)
{
	for (const struct sample *sample = lesson->samples;
	     sample < lesson->samples + lesson->n_samples; sample++)
		if (sample->record->call == CALL_SET && sample->record->control != control &&
		    !lesson->steps[sample->record->control] && sample->written[index])
			return true;
	return false;
}

static void take_register(struct lesson *lesson, size_t control, uint32_t key, bool is_default)
{
	int index = moving_index(lesson, key);

	if (index < 0 || is_shared(lesson, control, index))
		return;
	lesson->moving[index].varies = false;
	lesson->moving[index].is_live = false;
	lesson->moving[index].is_explained |= is_default;
}

static void make_steps(struct lesson *lesson, const struct cases *cases)
{
	const char *text = "";

	for (size_t index = 0; index < cases->count; index++) {
		const struct accesses *steps = &cases->steps[0][index];
		int64_t value = cases->range.min + (int64_t)index * cases->range.step;

		if (!steps->count)
			continue;
		text = lesson_printf(lesson, "%s\t\t\t%s %s == %" PRId64 "\n", text,
				     *text ? "elif" : "if", lesson->names[cases->control], value);
		for (size_t i = 0; i < steps->count; i++) {
			text = lesson_printf(lesson, "%s\t\t\t\t%s\n", text,
					     spell_step(lesson, cases, index, i));
			if (steps->items[i].kind == ACCESS_WRITE)
				take_register(lesson, cases->control, steps->items[i].key,
					      value == cases->range.def);
		}
	}
	lesson->steps[cases->control] = lesson_printf(lesson, "\n%s\t\t\tend\n\t\t", text);
}

/* Whether the control turns over a bit that another one's steps set too, so that the later wins. */
static bool competes_with_steps(const struct lesson *lesson, const struct cases *cases)
{
	for (size_t index = 0; index < lesson->n_moving && cases->reads; index++)
		for (size_t other = 0; other < lesson->journal->n_controls; other++)
			if (lesson->steps[other] &&
			    moved_bits(lesson, index, other) &
				    moved_bits(lesson, index, cases->control))
				return true;
	return false;
}

static bool gather_control(struct lesson *lesson, size_t control, struct cases *cases)
{
	const struct seen_value *range = &lesson->modes[0].start->values[control];

	if (range->min < INT32_MIN || range->max > INT32_MAX || seen_value_count(range) > CASES_MAX)
		return false;
	memset(cases, 0, sizeof(*cases));
	cases->control = control;
	cases->range = *range;
	cases->count = seen_value_count(range);
	gather(lesson, cases);
	return true;
}

void learn_cases(struct lesson *lesson)
{
	struct cases *cases = pool_alloc(lesson->pool, sizeof(*cases));

	for (size_t i = 0; i < lesson->journal->n_controls; i++)
		if (gather_control(lesson, i, cases) && needs_steps(cases))
			make_steps(lesson, cases);
	for (size_t i = 0; i < lesson->journal->n_controls; i++)
		if (!lesson->steps[i] && gather_control(lesson, i, cases) &&
		    competes_with_steps(lesson, cases))
			make_steps(lesson, cases);
}
