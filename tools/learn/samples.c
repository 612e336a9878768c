// SPDX-License-Identifier: GPL-2.0-only
/* Finds the registers that may follow a control, and what they held after each call. */
#include "learn/lesson-private.h"

enum {
	MARK_LIVE = 1 << 0,
	MARK_VARIES = 1 << 1,
};

int moving_index(const struct lesson *lesson, uint32_t key)
{
	for (size_t i = 0; i < lesson->n_moving; i++)
		if (lesson->moving[i].key == key)
			return (int)i;
	return -1;
}

int64_t moved_bits(const struct lesson *lesson, size_t index, size_t control)
{
	int64_t bits = 0;

	for (size_t i = 1; i < lesson->n_samples; i++) {
		const struct sample *sample = &lesson->samples[i];

		if (sample->record->call == CALL_SET && sample->record->control == control &&
		    sample[-1].values[index] != NOT_WRITTEN)
			bits |= sample->values[index] ^ sample[-1].values[index];
	}
	return bits;
}

/* The mode of a call that has written to a streaming chip, or else -1. */
static int sample_mode(const struct lesson *lesson, const struct record *record, bool *is_streaming)
{
	if (record->call == CALL_START || record->call == CALL_STOP)
		*is_streaming = record->call == CALL_START && !record->refused;
	if (!*is_streaming || (record->call != CALL_START && record->call != CALL_SET))
		return -1;
	return lesson_mode(lesson, record);
}

static void apply(const struct accesses *accesses, int32_t *image)
{
	for (size_t i = 0; i < accesses->count; i++)
		if (accesses->items[i].kind == ACCESS_WRITE)
			image[accesses->items[i].key] = (int32_t)accesses->items[i].value;
}

static void blank(int32_t *image)
{
	memset(image, NOT_WRITTEN, KEY_COUNT * sizeof(*image));
}

/* A register varies if a call leaves it otherwise than the mode's start with the defaults did. */
static void mark_registers(struct lesson *lesson, uint8_t *marks)
{
	int32_t *first = pool_alloc(lesson->pool, KEY_COUNT * sizeof(*first));
	int32_t *image = pool_alloc(lesson->pool, KEY_COUNT * sizeof(*image));
	bool is_streaming = false;

	for (size_t i = 0; i < lesson->journal->n_records; i++) {
		const struct record *record = &lesson->journal->records[i];
		const struct accesses *accesses = &lesson->accesses[i];
		int mode = sample_mode(lesson, record, &is_streaming);

		if (mode < 0)
			continue;
		if (record == lesson->modes[mode].start) {
			blank(first);
			apply(accesses, first);
		}
		apply(accesses, image);

		for (size_t j = 0; j < accesses->count; j++) {
			uint32_t key = accesses->items[j].key;

			if (accesses->items[j].kind != ACCESS_WRITE ||
			    is_hold_register(lesson, key))
				continue;
			if (record->call == CALL_SET)
				marks[key] |= MARK_LIVE;
			if (image[key] != first[key])
				marks[key] |= MARK_VARIES;
		}
	}
}

static void add_sample(struct lesson *lesson, const struct record *record, size_t mode)
{
	const struct accesses *accesses = lesson_accesses(lesson, record);
	struct sample sample = { record, mode };
	size_t size = lesson->n_moving * sizeof(*sample.values);

	sample.values = pool_alloc(lesson->pool, size);
	sample.written = pool_alloc(lesson->pool, lesson->n_moving * sizeof(*sample.written));
	if (record->call == CALL_START || !lesson->n_samples)
		memset(sample.values, NOT_WRITTEN, size);
	else
		memcpy(sample.values, lesson->samples[lesson->n_samples - 1].values, size);

	for (size_t i = 0; i < accesses->count; i++) {
		int index = moving_index(lesson, accesses->items[i].key);

		if (accesses->items[i].kind != ACCESS_WRITE || index < 0)
			continue;
		sample.values[index] = (int32_t)accesses->items[i].value;
		sample.written[index] = true;
	}
	POOL_APPEND(lesson->pool, lesson->samples, lesson->n_samples, sample);
}

void learn_samples(struct lesson *lesson)
{
	uint8_t *marks = pool_alloc(lesson->pool, KEY_COUNT);
	bool is_streaming = false, is_in_doubt = false;

	mark_registers(lesson, marks);
	for (uint32_t key = 0; key < KEY_COUNT; key++) {
		if (marks[key] && lesson->n_moving == MOVING_MAX)
			journal_todo(lesson->journal,
				     "fields: more than %d registers follow the controls",
				     MOVING_MAX);
		else if (marks[key])
			lesson->moving[lesson->n_moving++] =
				(struct moving){ key, marks[key] & MARK_VARIES,
						 marks[key] & MARK_LIVE, .manual = -1 };
	}

	for (size_t i = 0; i < lesson->journal->n_records; i++) {
		const struct record *record = &lesson->journal->records[i];
		int mode = sample_mode(lesson, record, &is_streaming);

		/* A driver may go on with a value that it has refused, until it is given another. */
		if (record->call == CALL_SET && (int)record->control == lesson->vblank)
			is_in_doubt = record->refused;
		if (mode >= 0 && (!is_in_doubt || record->call == CALL_START))
			add_sample(lesson, record, mode);
	}
}
