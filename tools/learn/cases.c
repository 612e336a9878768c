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

static struct accesses writes_and_delays(struct lesson *lesson, const struct record *record)
{
	const struct accesses *all = lesson_accesses(lesson, record);
	struct accesses kept = {};

	for (const struct access *access = all->items; access < all->items + all->count; access++)
		if ((access->kind == ACCESS_WRITE && !is_hold_register(lesson, access->key)) ||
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

static bool has_same_registers(const struct accesses *a, const struct accesses *b)
{
	for (size_t i = 0; i < a->count && a->count == b->count; i++)
		if (a->items[i].kind != b->items[i].kind || a->items[i].key != b->items[i].key)
			return false;
	return a->count == b->count;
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
		if (!has_same_registers(first, steps) || writes_twice(steps))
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

	kept = writes_twice(first) ? 0 : kept_bits(lesson, cases, index, access->key);
	if (kept)
		return lesson_printf(lesson, "%s = reg(%s) & 0x%02x | 0x%02x", name, name, kept,
				     access->value & ~kept);

	for (size_t mode = 0; mode < lesson->n_modes; mode++) {
		const struct accesses *steps = &cases->steps[mode][index];

		values[mode] =
			(has_same_registers(first, steps) ? steps : first)->items[position].value;
	}
	variable =
		lesson_printf(lesson, "%s_%zu_%zu", lesson->names[cases->control], index, position);
	return lesson_printf(lesson, "%s = %s", name,
			     lesson_per_mode(lesson, variable, values, true));
}

/* Whether a call that set another control has written this register. */
static bool is_shared(const struct lesson *lesson, size_t control, size_t index)
{
	for (const struct sample *sample = lesson->samples;
	     sample < lesson->samples + lesson->n_samples; sample++)
		if (sample->record->call == CALL_SET && sample->record->control != control &&
		    sample->written[index])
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

void learn_cases(struct lesson *lesson)
{
	struct cases *cases = pool_alloc(lesson->pool, sizeof(*cases));

	for (size_t i = 0; i < lesson->journal->n_controls; i++) {
		const struct seen_value *range = &lesson->modes[0].start->values[i];

		if (range->min < INT32_MIN || range->max > INT32_MAX ||
		    seen_value_count(range) > CASES_MAX)
			continue;
		memset(cases, 0, sizeof(*cases));
		cases->control = i;
		cases->range = *range;
		cases->count = seen_value_count(range);
		gather(lesson, cases);
		if (needs_steps(cases))
			make_steps(lesson, cases);
	}
}
