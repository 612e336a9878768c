// SPDX-License-Identifier: GPL-2.0-only
/* Gives the engine the random values that the driver got last, and compares registers and ranges. */
#include <inttypes.h>

#include "description/load.h"
#include "engine/sensor.h"
#include "learn/lesson-private.h"

#define DIFFERENCES_MAX 20 /* that are listed */

struct check {
	struct lesson *lesson;
	struct sensor *sensor;
	int32_t theirs[KEY_COUNT], ours[KEY_COUNT];
	uint16_t defaults[KEY_COUNT]; /* what the driver has read before it wrote */
	uint32_t page;
	const char **subjects; /* each is listed once */
	size_t n_subjects;
	bool differs; /* after the present call */
};

static void store_theirs(struct check *check, const struct accesses *accesses)
{
	for (const struct access *access = accesses->items;
	     access < accesses->items + accesses->count; access++) {
		if (access->kind == ACCESS_WRITE)
			check->theirs[access->key] = (int32_t)access->value;
		else if (access->kind == ACCESS_READ && check->theirs[access->key] == NOT_WRITTEN)
			check->defaults[access->key] = access->value;
	}
}

static void store_ours(struct check *check, const struct plan *plan, size_t index)
{
	uint8_t message[PLAN_ADDRESS_MAX + PLAN_VALUE_MAX];
	struct accesses accesses = {};

	bus_decode_write(check->lesson->pool, check->lesson->bus, message,
			 plan_encode(plan, index, 1, message), &check->page, &accesses);
	for (size_t i = 0; i < accesses.count; i++)
		if (accesses.items[i].kind == ACCESS_WRITE)
			check->ours[accesses.items[i].key] = (int32_t)accesses.items[i].value;
	pool_free(check->lesson->pool, accesses.items);
}

/* A learnt description reads one register at a time. */
static void answer_read(const struct check *check, const struct plan_op *op)
{
	uint32_t key = bus_key(check->page, op->address);
	uint32_t value = check->defaults[key];

	if (check->ours[key] != NOT_WRITTEN)
		value = check->ours[key];
	for (size_t i = op->length; i--; value >>= 8)
		op->buffer[i] = value & UINT8_MAX;
}

static int run_plan(void *userdata, const struct plan *plan, struct error *error)
{
	for (size_t i = 0; i < plan->n_ops; i++) {
		if (plan->ops[i].kind == PLAN_WRITE)
			store_ours(userdata, plan, i);
		else if (plan->ops[i].kind == PLAN_READ)
			answer_read(userdata, &plan->ops[i]);
	}
	return 0;
}

static void report(struct check *check, const struct record *record, const char *subject,
		   const char *what)
{
	struct lesson *lesson = check->lesson;

	check->differs = true;
	for (size_t i = 0; i < check->n_subjects; i++)
		if (streq(check->subjects[i], subject))
			return;
	if (check->n_subjects == DIFFERENCES_MAX) {
		journal_todo(lesson->journal, "check: there are further differences");
		return;
	}
	POOL_APPEND(lesson->pool, check->subjects, check->n_subjects, subject);
	journal_todo(lesson->journal, "check: at %ux%u, %s %s", record->format.width,
		     record->format.height, subject, what);
}

static const char *spell_register(struct lesson *lesson, int32_t value)
{
	return value == NOT_WRITTEN ? "not written" : lesson_printf(lesson, "0x%02x", value);
}

static void compare_registers(struct check *check, const struct record *record)
{
	struct lesson *lesson = check->lesson;

	for (uint32_t key = 0; key < KEY_COUNT; key++) {
		if (check->theirs[key] == check->ours[key] || is_hold_register(lesson, key))
			continue;
		report(check, record, bus_register_name(lesson->pool, lesson->bus, key),
		       lesson_printf(lesson, "is %s with the driver, and %s here",
				     spell_register(lesson, check->theirs[key]),
				     spell_register(lesson, check->ours[key])));
	}
}

static void compare_ranges(struct check *check, const struct record *record)
{
	struct lesson *lesson = check->lesson;

	for (size_t i = 0; i < lesson->journal->n_controls; i++) {
		const struct control *ours = sensor_find_control(check->sensor, lesson->names[i]);
		const struct seen_value *theirs = &record->values[i];

		if (!ours)
			report(check, record, lesson->names[i], "is missing here");
		else if (ours->min != theirs->min || ours->max != theirs->max)
			report(check, record, lesson->names[i],
			       lesson_printf(lesson,
					     "is %" PRId64 " to %" PRId64
					     " with the driver, and %" PRId64 " to %" PRId64
					     " here",
					     theirs->min, theirs->max, ours->min, ours->max));
	}
	if (sensor_status(check->sensor)->code != record->format.code)
		report(check, record, "the bus code",
		       lesson_printf(lesson, "is %s with the driver, and %s here",
				     sensor_code_name(record->format.code),
				     sensor_code_name(sensor_status(check->sensor)->code)));
}

static int set_controls(struct check *check, const struct record *record, struct error *error)
{
	struct control_value values[DESCRIPTION_MAX_CONTROLS];
	size_t count = 0;

	for (size_t i = 0; i < check->lesson->journal->n_controls; i++) {
		const struct control *control =
			sensor_find_control(check->sensor, check->lesson->names[i]);

		if (control && control->value != record->values[i].value && is_active(record, i) &&
		    !(control->flags & (V4L2_CTRL_FLAG_READ_ONLY | V4L2_CTRL_FLAG_GRABBED)))
			values[count++] =
				(struct control_value){ control->id, record->values[i].value };
	}
	return sensor_set_controls(check->sensor, values, count, error);
}

static int start(struct check *check, const struct record *record, struct error *error)
{
	struct sensor_format format = { record->format.code, record->format.width,
					record->format.height };
	struct sensor_interval interval = { record->interval.numerator,
					    record->interval.denominator };
	int r;

	sensor_power_off(check->sensor, NULL);
	memset(check->ours, NOT_WRITTEN, sizeof(check->ours));
	check->page = 0;

	if (record->is_cropped)
		format.crop = (struct sensor_rect){ record->crop.left, record->crop.top,
						    record->crop.width, record->crop.height };
	r = sensor_set_format(check->sensor, &format, true, error);
	if (r >= 0 && record->interval.numerator &&
	    sensor_status(check->sensor)->mode.n_intervals > 1)
		r = sensor_set_interval(check->sensor, &interval, true, error);
	if (r >= 0)
		r = set_controls(check, record, error);
	if (r >= 0)
		r = sensor_power_on(check->sensor, error);
	return r < 0 ? r : sensor_start(check->sensor, error);
}

static void replay(struct check *check, struct lesson_result *result)
{
	const struct journal *journal = check->lesson->journal;
	bool is_streaming = false;

	for (const struct record *record = journal->records;
	     record < journal->records + journal->n_records; record++) {
		struct error error;
		int r;

		if (record->call != CALL_SET)
			is_streaming = record->call == CALL_START && !record->refused;
		if (!record->is_check || record->refused || !is_streaming ||
		    (record->is_cropped && !check->lesson->has_free))
			continue;

		if (record->call == CALL_START)
			memset(check->theirs, NOT_WRITTEN, sizeof(check->theirs));
		store_theirs(check, lesson_accesses(check->lesson, record));
		if (record->call == CALL_START)
			r = start(check, record, &error);
		else
			r = set_controls(check, record, &error);

		check->differs = false;
		if (r < 0) {
			report(check, record, "the engine refuses:", error.text);
		} else {
			compare_ranges(check, record);
			compare_registers(check, record);
		}
		result->n_checked++;
		result->n_failed += check->differs;
	}
}

void verify_description(struct lesson *lesson, const char *text, struct lesson_result *result)
{
	_cleanup_(description_freep) struct description *description = NULL;
	_cleanup_(sensor_freep) struct sensor *sensor = NULL;
	_cleanup_(conf_freep) struct conf *conf = NULL;
	struct check *check = pool_alloc(lesson->pool, sizeof(*check));
	struct error error;
	int r;

	r = conf_load_memory("the text below", text, strlen(text), &conf, &error);
	if (r >= 0)
		r = description_load(&(const struct conf *){ conf }, 1, &description, &error);
	if (r >= 0)
		r = sensor_new(description, NULL, NULL, NULL, &sensor, &error);
	if (r < 0) {
		journal_todo(lesson->journal, "check: this does not load: %s", error.text);
		return;
	}

	check->lesson = lesson;
	check->sensor = sensor;
	sensor_set_runner(sensor, run_plan, check);
	replay(check, result);
}
