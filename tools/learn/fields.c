// SPDX-License-Identifier: GPL-2.0-only
/* Explains registers, alone or in groups of neighbours, by a formula in one control. */
#include "learn/lesson-private.h"

#define FIELD_MAX_BYTES 4
/* Any line goes through two points, so a switch is left to lookups.c. */
#define VALUES_MIN 3

struct field {
	size_t first, count; /* in lesson.moving */
	bool is_little_endian;
	size_t control;
	bool from_frame_end; /* x is the frame's length less the control */
	struct formula formulas[DESCRIPTION_MAX_MODES];
};

struct search {
	struct lesson *lesson;
	struct point *points; /* room for every sample */
	/* Some drivers write a wrong exposure with a new blanking. This passes over those writes. */
	bool is_lenient;
};

static size_t register_at(const struct field *field, size_t significance)
{
	return field->first +
	       (field->is_little_endian ? significance : field->count - 1 - significance);
}

static int64_t field_x(const struct lesson *lesson, const struct field *field,
		       const struct record *record)
{
	int64_t value = record->values[field->control].value;

	if (field->from_frame_end)
		return lesson_frame_length(lesson, record) - value;
	if ((int)field->control == lesson->vblank)
		return record->format.height + value;
	if ((int)field->control == lesson->hblank)
		return record->format.width + value;
	return value;
}

static const char *spell_x(struct lesson *lesson, const struct field *field)
{
	if (field->from_frame_end)
		return lesson_printf(lesson, "frame_length - %s", lesson->names[field->control]);
	if ((int)field->control == lesson->vblank)
		return "frame_length";
	if ((int)field->control == lesson->hblank)
		return "line_length";
	return lesson->names[field->control];
}

/* Only calls that have written the whole field count, as a driver may leave it stale. */
static size_t gather(const struct search *search, const struct field *field, size_t mode)
{
	const struct lesson *lesson = search->lesson;
	enum call call = lesson->moving[field->first].is_live ? CALL_SET : CALL_START;
	size_t count = 0;

	for (const struct sample *sample = lesson->samples;
	     sample < lesson->samples + lesson->n_samples; sample++) {
		bool is_whole = sample->mode == mode && sample->record->call == call;
		int64_t y = 0;

		if (search->is_lenient && (int)field->control == lesson->exposure &&
		    call == CALL_SET && sample->record->control != field->control)
			continue;

		for (size_t i = field->count; is_whole && i--;) {
			is_whole = sample->written[register_at(field, i)];
			y = y << 8 * lesson->bus->value_bytes |
			    (uint16_t)sample->values[register_at(field, i)];
		}
		if (is_whole)
			search->points[count++] =
				(struct point){ field_x(lesson, field, sample->record), y };
	}
	return count;
}

static bool has_enough_values(const struct point *points, size_t count)
{
	int64_t seen[VALUES_MIN];
	size_t n_seen = 0;

	for (size_t i = 0; i < count && n_seen < VALUES_MIN; i++) {
		size_t j = 0;

		while (j < n_seen && seen[j] != points[i].x)
			j++;
		if (j == n_seen)
			seen[n_seen++] = points[i].x;
	}
	return n_seen == VALUES_MIN;
}

static bool find_formula(const struct point *points, size_t count, struct formula *formula)
{
	return has_enough_values(points, count) && (formula_find_line(points, count, formula) ||
						    formula_find_bits(points, count, formula));
}

/* One mode's formula often serves the others. Those that it does not serve need their own. */
static bool fit_modes(const struct search *search, struct field *field)
{
	size_t n_modes = search->lesson->n_modes, model = 0;

	while (model < n_modes &&
	       !find_formula(search->points, gather(search, field, model), &field->formulas[model]))
		model++;
	if (model == n_modes)
		return false;

	for (size_t mode = 0; mode < n_modes; mode++) {
		size_t count = gather(search, field, mode);

		field->formulas[mode] = field->formulas[model];
		if (!formula_fits(&field->formulas[mode], search->points, count) &&
		    !find_formula(search->points, count, &field->formulas[mode]))
			return false;
	}
	return true;
}

static bool fit_controls(const struct search *search, struct field *field)
{
	const struct lesson *lesson = search->lesson;

	field->from_frame_end = false;
	for (field->control = 0; field->control < lesson->journal->n_controls; field->control++)
		if (lesson->journal->controls[field->control].type != V4L2_CTRL_TYPE_INTEGER64 &&
		    fit_modes(search, field))
			return true;

	if (lesson->exposure < 0 || lesson->vblank < 0)
		return false;
	field->control = lesson->exposure;
	field->from_frame_end = true;
	return fit_modes(search, field);
}

static bool is_always_zero(const struct lesson *lesson, size_t index)
{
	for (size_t i = 0; i < lesson->n_samples; i++)
		if (lesson->samples[i].values[index] > 0)
			return false;
	return true;
}

/* Neighbours that are still open. A part that never moves must be 0, and not the lowest. */
static bool is_candidate(const struct lesson *lesson, const struct field *field)
{
	const struct moving *first = &lesson->moving[field->first];

	for (size_t i = 0; i < field->count; i++) {
		if (first[i].is_explained || first[i].is_live != first->is_live ||
		    first[i].key != first->key + i * lesson->bus->stride)
			return false;
		if (!first[i].varies && !is_always_zero(lesson, field->first + i))
			return false;
	}
	return lesson->moving[register_at(field, 0)].varies;
}

static void add_field(struct lesson *lesson, const struct field *field)
{
	const struct bus *bus = lesson->bus;
	uint32_t key = lesson->moving[field->first].key;
	size_t bits = 8 * bus->value_bytes;
	const char *formula = lesson_formula(lesson, lesson_printf(lesson, "r%04x", key),
					     spell_x(lesson, field), field->formulas);

	for (size_t i = 0; i < field->count; i++)
		lesson->moving[field->first + i].is_explained = true;

	if (field->count == 1 || bus->bursts) {
		const char *width = lesson_printf(lesson, ":%zu%s", field->count * bits,
						  field->is_little_endian ? "le" : "");

		lesson->fields[field->first] = lesson_printf(
			lesson, "%s%s = %s", bus_register_name(lesson->pool, bus, key),
			field->count > 1 ? width : "", formula);
		return;
	}

	/* The chip may not advance the address, so each part gets a message of its own. */
	for (size_t i = 0; i < field->count; i++) {
		size_t index = register_at(field, i);

		lesson->fields[index] = lesson_printf(
			lesson, strchr(formula, ' ') ? "%s = (%s)%s & 0x%x" : "%s = %s%s & 0x%x",
			bus_register_name(lesson->pool, bus, lesson->moving[index].key), formula,
			i ? lesson_printf(lesson, " >> %zu", i * bits) : "", (1U << bits) - 1);
	}
}

/* The widest first, and among those the high byte first, as neighbours often repeat one value. */
static void search_fields(const struct search *search)
{
	struct lesson *lesson = search->lesson;

	for (size_t count = FIELD_MAX_BYTES / lesson->bus->value_bytes; count > 0; count--) {
		for (int is_little = 0; is_little < (count > 1 ? 2 : 1); is_little++) {
			for (size_t first = 0; first + count <= lesson->n_moving; first++) {
				struct field field = { first, count, is_little };

				if (is_candidate(lesson, &field) && fit_controls(search, &field))
					add_field(lesson, &field);
			}
		}
	}
}

void learn_fields(struct lesson *lesson)
{
	struct search search = { lesson, pool_alloc(lesson->pool,
						    lesson->n_samples * sizeof(struct point)) };

	search_fields(&search);
	search.is_lenient = true;
	search_fields(&search);
}
