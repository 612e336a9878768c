// SPDX-License-Identifier: GPL-2.0-only
/* Runs the stages of the learning, and has what several of them need. */
#include <inttypes.h>

#include "description/v4l2-tables.h"
#include "frames/subdev.h"
#include "learn/lesson-private.h"

const struct accesses *lesson_accesses(const struct lesson *lesson, const struct record *record)
{
	return &lesson->accesses[record - lesson->journal->records];
}

int lesson_mode(const struct lesson *lesson, const struct record *record)
{
	if (record->is_check || record->refused)
		return -1;
	for (size_t i = 0; i < lesson->n_modes; i++)
		if (lesson->modes[i].number == record->mode && record >= lesson->modes[i].start &&
		    record->is_cropped == lesson->modes[i].start->is_cropped)
			return (int)i;
	return -1;
}

const struct record *lesson_first_record(const struct lesson *lesson)
{
	const struct record *records = lesson->journal->records;

	return records[1].call == CALL_PROBE ? &records[1] : &records[0];
}

int64_t lesson_frame_length(const struct lesson *lesson, const struct record *record)
{
	return record->format.height +
	       (lesson->vblank < 0 ? 0 : record->values[lesson->vblank].value);
}

bool is_on(const struct record *record, int control)
{
	return control >= 0 && record->values[control].value;
}

void accesses_add(struct lesson *lesson, struct accesses *to, const struct access *items,
		  size_t count)
{
	for (size_t i = 0; i < count; i++)
		POOL_APPEND(lesson->pool, to->items, to->count, items[i]);
}

static bool accesses_have(const struct accesses *accesses, enum access_kind kind, uint32_t key)
{
	for (size_t i = 0; i < accesses->count; i++)
		if (accesses->items[i].kind == kind && accesses->items[i].key == key)
			return true;
	return false;
}

bool accesses_read(const struct accesses *accesses, uint32_t key)
{
	return accesses_have(accesses, ACCESS_READ, key);
}

bool accesses_write_to(const struct accesses *accesses, uint32_t key)
{
	return accesses_have(accesses, ACCESS_WRITE, key);
}

bool accesses_have_same_registers(const struct accesses *a, const struct accesses *b)
{
	for (size_t i = 0; i < a->count && a->count == b->count; i++)
		if (a->items[i].kind != b->items[i].kind || a->items[i].key != b->items[i].key)
			return false;
	return a->count == b->count;
}

/* No two measures of a delay are the same. */
bool access_equal(const struct access *a, const struct access *b)
{
	return a->kind == b->kind && a->key == b->key &&
	       (a->value == b->value || a->kind == ACCESS_DELAY);
}

const char *lesson_per_mode(struct lesson *lesson, const char *name, const int64_t *values,
			    bool is_hex)
{
	size_t size = lesson->n_modes * sizeof(*values);
	struct variable variable = { name };

	if (!memcmp(values, values + 1, size - sizeof(*values)))
		return lesson_printf(lesson, is_hex && values[0] > 9 ? "0x%02" PRIx64 : "%" PRId64,
				     values[0]);

	memcpy(variable.values, values, size);
	POOL_APPEND(lesson->pool, lesson->variables, lesson->n_variables, variable);
	return name;
}

static const char *formula_part(struct lesson *lesson, const char *name, const char *part,
				const struct formula *formulas, size_t offset, bool is_hex)
{
	int64_t values[DESCRIPTION_MAX_MODES] = {};

	for (size_t i = 0; i < lesson->n_modes; i++)
		memcpy(&values[i], (const char *)&formulas[i] + offset, sizeof(*values));
	return lesson_per_mode(lesson, lesson_printf(lesson, "%s_%s", name, part), values, is_hex);
}

static const char *in_brackets(struct lesson *lesson, const char *text)
{
	return strchr(text, ' ') ? lesson_printf(lesson, "(%s)", text) : text;
}

const char *lesson_formula(struct lesson *lesson, const char *name, const char *x,
			   const struct formula *formulas)
{
#define PART(member, is_hex) \
	formula_part(lesson, name, #member, formulas, offsetof(struct formula, member), is_hex)
	const char *factor = PART(factor, false), *offset = PART(offset, false);
	const char *divisor = PART(divisor, false), *mask = PART(mask, true);
	const char *shift = PART(shift, false), *base = PART(base, true);
#undef PART
	const char *text = x;

	if (streq(factor, "0"))
		return offset;
	if (streq(factor, "-1"))
		text = lesson_printf(lesson, "%s - %s", offset, in_brackets(lesson, text));
	else if (!streq(factor, "1"))
		text = lesson_printf(lesson, "%s * %s", in_brackets(lesson, text), factor);
	if (!streq(factor, "-1") && *offset == '-')
		text = lesson_printf(lesson, "%s - %s", text, offset + 1);
	else if (!streq(factor, "-1") && !streq(offset, "0"))
		text = lesson_printf(lesson, "%s + %s", text, offset);

	if (!streq(divisor, "1"))
		text = lesson_printf(lesson, "%s / %s", in_brackets(lesson, text), divisor);
	if (!streq(mask, "-1"))
		text = lesson_printf(lesson, "%s & %s", in_brackets(lesson, text), mask);
	if (!streq(shift, "0"))
		text = lesson_printf(lesson, "%s << %s", in_brackets(lesson, text), shift);
	if (!streq(base, "0"))
		text = lesson_printf(lesson, "%s | %s", base, in_brackets(lesson, text));
	return text;
}

static bool has_mode(const struct lesson *lesson, const struct record *start)
{
	for (size_t i = 0; i < lesson->n_modes && !start->is_cropped; i++)
		if (format_equal(&lesson->modes[i].start->format, &start->format) &&
		    interval_equal(lesson->modes[i].start->interval, start->interval))
			return true;
	return false;
}

/* A mode is learnt from its second start, as a driver may do more at its very first. */
static void find_modes(struct lesson *lesson)
{
	struct journal *journal = lesson->journal;
	const struct record *chosen = NULL;
	size_t n_starts = 0;

	for (size_t i = 1; i < journal->n_records && lesson->n_modes < DESCRIPTION_MAX_MODES; i++) {
		const struct record *record = &journal->records[i];

		if (record->is_check || record->refused)
			continue;
		if (record->call == CALL_FORMAT && (!n_starts || record->mode > chosen->mode)) {
			chosen = record;
			n_starts = 0;
		}
		if (record->call != CALL_START || !chosen || record->mode != chosen->mode ||
		    ++n_starts != 2 || has_mode(lesson, record))
			continue;

		if (bus_format_find(record->format.code))
			lesson->modes[lesson->n_modes++] =
				(struct learnt_mode){ record->mode, chosen, record };
		else
			journal_todo(journal,
				     "formats: the bus code 0x%04x is unknown, and left out",
				     record->format.code);
	}
	while (lesson->n_listed < lesson->n_modes &&
	       !lesson->modes[lesson->n_listed].start->is_cropped)
		lesson->n_listed++;
}

static char *make_body(struct lesson *lesson)
{
	_cleanup_free_ char *text = NULL;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	if (!out)
		return NULL;
	write_description(lesson, out);
	return fclose(out) ? NULL : pool_strdup(lesson->pool, text);
}

static const char *make_head(struct lesson *lesson)
{
	const struct journal *journal = lesson->journal;
	const char *head = lesson_printf(
		lesson,
		"# Learnt by watching the driver %s of Linux %s.\n"
		"# Each delay is as long as it took there. One under %u us cannot be told apart.\n#\n",
		plain_text(lesson, journal->driver), plain_text(lesson, journal->kernel),
		lesson->bus->shortest_delay_us);

	for (size_t i = 0; i < journal->n_todos; i++)
		head = lesson_printf(lesson, "%s# TODO %s\n", head, journal->todos[i]);
	return head;
}

int lesson_learn(struct journal *journal, struct bus *bus, struct lesson_result *result,
		 struct error *error)
{
	struct lesson *lesson = pool_alloc(&journal->pool, sizeof(*lesson));
	const char *body;

	lesson->journal = journal;
	lesson->pool = &journal->pool;
	lesson->bus = bus;
	lesson->hflip = journal_find_control(journal, V4L2_CID_HFLIP);
	lesson->vflip = journal_find_control(journal, V4L2_CID_VFLIP);
	lesson->hblank = journal_find_control(journal, V4L2_CID_HBLANK);
	lesson->vblank = journal_find_control(journal, V4L2_CID_VBLANK);
	lesson->exposure = journal_find_control(journal, V4L2_CID_EXPOSURE);
	for (size_t i = 0; i < journal->n_controls; i++)
		lesson->names[i] = control_name(lesson, &journal->controls[i]);

	find_modes(lesson);
	if (!lesson->n_listed)
		return error_set(error, -ENODATA,
				 "no stream started, so there is nothing to learn%s%s",
				 journal->n_todos ? ": " : "",
				 journal->n_todos ? journal->todos[journal->n_todos - 1] : "");

	bus_guess(journal, bus);
	lesson->accesses = bus_decode(journal, bus);
	learn_automatics(lesson);
	learn_hold(lesson);
	learn_samples(lesson);
	learn_cases(lesson);
	learn_fields(lesson);
	learn_lookups(lesson);
	learn_sequences(lesson);
	learn_identify(lesson);

	body = make_body(lesson);
	if (!body)
		return error_oom(error);
	*result = (struct lesson_result){ .n_modes = lesson->n_written,
					  .n_controls = journal->n_controls };
	verify_description(lesson, body, result);
	journal_todo(
		journal,
		"the bus does not show the gain law, the black level or the controls' delays: 'camsensorctl measure' finds them");
	result->text = lesson_printf(lesson, "%s\n%s", make_head(lesson), body);
	return 0;
}
