// SPDX-License-Identifier: GPL-2.0-only
/* Explains registers, alone or in groups of neighbours, by a formula in one control. */
#include <inttypes.h>

#include "learn/lesson-private.h"

#define FIELD_MAX_BYTES 4
#define PARTS_MAX 4
/* Any line goes through two points, so a switch is left to lookups.c. */
#define VALUES_MIN 3
#define RATIO_VALUES_MIN 12 /* some ratio fits any few points */

/* What a formula takes of its control. */
enum input {
	INPUT_VALUE,
	INPUT_MAGNITUDE, /* without its sign */
	INPUT_LENGTH, /* of the frame or the line, for a blanking */
	INPUT_FROM_FRAME_END, /* the frame's length less the value */
};

struct field {
	size_t first, count; /* in lesson.moving */
	bool is_little_endian;
	int64_t ignored; /* the bits that belong to other controls */
	size_t control;
	enum input input;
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

	if (field->input == INPUT_VALUE)
		return value;
	if (field->input == INPUT_MAGNITUDE)
		return llabs(value);
	if (field->input == INPUT_FROM_FRAME_END)
		return lesson_frame_length(lesson, record) - value;
	return value + ((int)field->control == lesson->vblank ? record->format.height :
								record->format.width);
}

static const char *spell_formula(struct lesson *lesson, const struct field *field, const char *name)
{
	const char *x = lesson->names[field->control];

	if (field->input == INPUT_FROM_FRAME_END)
		x = lesson_printf(lesson, "frame_length - %s", x);
	else if (field->input == INPUT_MAGNITUDE)
		x = lesson_printf(lesson, "abs(%s)", x);
	else if (field->input == INPUT_LENGTH)
		x = (int)field->control == lesson->vblank ? "frame_length" : "line_length";
	return lesson_formula(lesson, name, x, field->formulas);
}

static bool writes_whole(const struct sample *sample, const struct field *field)
{
	for (size_t i = 0; i < field->count; i++)
		if (!sample->written[field->first + i])
			return false;
	return true;
}

/* Only calls that have written the whole field count, as a driver may leave it stale. */
static size_t gather(const struct search *search, const struct field *field, size_t mode)
{
	const struct lesson *lesson = search->lesson;
	enum call call = lesson->moving[field->first].is_live ? CALL_SET : CALL_START;
	size_t count = 0;

	for (const struct sample *sample = lesson->samples;
	     sample < lesson->samples + lesson->n_samples; sample++) {
		int64_t y = 0;

		if (sample->mode != mode || sample->record->call != call ||
		    !writes_whole(sample, field) || !is_active(sample->record, field->control))
			continue;
		if (search->is_lenient && (int)field->control == lesson->exposure &&
		    call == CALL_SET && sample->record->control != field->control)
			continue;

		for (size_t i = field->count; i--;)
			y = y << 8 * lesson->bus->value_bytes |
			    (uint16_t)sample->values[register_at(field, i)];
		search->points[count++] = (struct point){ field_x(lesson, field, sample->record),
							  y & ~field->ignored };
	}
	return count;
}

static bool has_values(const struct point *points, size_t count, size_t wanted)
{
	int64_t seen[RATIO_VALUES_MIN];
	size_t n_seen = 0;

	for (size_t i = 0; i < count && n_seen < wanted; i++) {
		size_t j = 0;

		while (j < n_seen && seen[j] != points[i].x)
			j++;
		if (j == n_seen)
			seen[n_seen++] = points[i].x;
	}
	return n_seen == wanted;
}

/* An odd slope may be a change of units that is exact at the control's default. */
static bool find_formula(const struct search *search, struct field *field, size_t mode)
{
	int64_t usual = search->lesson->modes[mode].start->values[field->control].def;
	struct formula *formula = &field->formulas[mode];
	size_t count = gather(search, field, mode);

	return has_values(search->points, count, VALUES_MIN) &&
	       (formula_find_line(search->points, count, formula) ||
		formula_find_bits(search->points, count, formula) ||
		(field->input == INPUT_VALUE &&
		 has_values(search->points, count, RATIO_VALUES_MIN) &&
		 formula_find_ratio(search->points, count, usual, formula)));
}

/* One mode's formula often serves the others. Those that it does not serve need their own. */
static bool fit_modes(const struct search *search, struct field *field, enum input input)
{
	const struct lesson *lesson = search->lesson;
	size_t n_modes = lesson->n_modes, model = 0;

	/* A neighbour that the control only writes along would pass for its low bits. */
	if (field->count > 1 && lesson->moving[field->first].is_live &&
	    !moved_bits(lesson, register_at(field, 0), field->control))
		return false;

	field->input = input;
	while (model < n_modes && !find_formula(search, field, model))
		model++;
	if (model == n_modes)
		return false;

	for (size_t mode = 0; mode < n_modes; mode++) {
		size_t count = gather(search, field, mode);

		field->formulas[mode] = field->formulas[model];
		if (!formula_fits(&field->formulas[mode], search->points, count) &&
		    !find_formula(search, field, mode))
			return false;
	}
	return true;
}

static bool has_offset(const struct lesson *lesson, const struct field *field)
{
	for (size_t mode = 0; mode < lesson->n_modes; mode++)
		if (field->formulas[mode].offset)
			return true;
	return false;
}

static bool fit_control(const struct search *search, struct field *field, size_t control)
{
	const struct lesson *lesson = search->lesson;
	bool is_blanking = (int)control == lesson->vblank || (int)control == lesson->hblank;

	field->control = control;
	if (lesson->journal->controls[control].type == V4L2_CTRL_TYPE_INTEGER64)
		return false;
	if (fit_modes(search, field, INPUT_VALUE) && !(is_blanking && has_offset(lesson, field)))
		return true;
	if (is_blanking)
		return fit_modes(search, field, INPUT_LENGTH);
	return lesson->modes[0].start->values[control].min < 0 &&
	       fit_modes(search, field, INPUT_MAGNITUDE);
}

static bool fit_controls(const struct search *search, struct field *field)
{
	const struct lesson *lesson = search->lesson;

	for (size_t control = 0; control < lesson->journal->n_controls; control++)
		if (fit_control(search, field, control))
			return true;

	if (lesson->exposure < 0 || lesson->vblank < 0)
		return false;
	field->control = lesson->exposure;
	return fit_modes(search, field, INPUT_FROM_FRAME_END);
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
		if ((first[i].is_explained && !first[i].is_contested) ||
		    first[i].is_live != first->is_live ||
		    first[i].key != first->key + i * lesson->bus->stride)
			return false;
		if (!first[i].varies && !is_always_zero(lesson, field->first + i))
			return false;
	}
	return !lesson->fields[field->first] &&
	       !lesson->moving[register_at(field, 0)].is_explained &&
	       lesson->moving[register_at(field, 0)].varies;
}

/* Whether a call in a stream has changed this register of the field without the others. */
static bool is_contested(const struct lesson *lesson, const struct field *field, size_t index)
{
	for (size_t i = 1; i < lesson->n_samples; i++) {
		const struct sample *sample = &lesson->samples[i];

		if (sample->record->call == CALL_SET && sample->record->control != field->control &&
		    sample->values[index] != sample[-1].values[index] &&
		    !writes_whole(sample, field))
			return true;
	}
	return false;
}

/* As an expression that reads the field. */
static const char *spell_reading(struct lesson *lesson, const struct field *field)
{
	const char *text = "";

	for (size_t i = field->count; i--;) {
		uint32_t key = lesson->moving[register_at(field, i)].key;

		text = lesson_printf(lesson, i ? "%sreg(%s) << %zu | " : "%sreg(%s)", text,
				     bus_register_name(lesson->pool, lesson->bus, key),
				     i * 8 * lesson->bus->value_bytes);
	}
	return text;
}

/* On the way to manual, a driver may take over what the automatic has left in the field. */
static void find_read_back(struct lesson *lesson, const struct field *field)
{
	const struct record *manual = find_switch_to_manual(lesson->journal, field->control);
	const struct formula *formula = &field->formulas[0];
	const char *text = spell_reading(lesson, field);

	if (!(manual[-1].values[field->control].flags & V4L2_CTRL_FLAG_VOLATILE) ||
	    !accesses_read(lesson_accesses(lesson, manual), lesson->moving[field->first].key) ||
	    field->input != INPUT_VALUE || formula->offset || formula->base || formula->shift)
		return;
	if (formula->factor != 1 || formula->divisor != 1)
		text = lesson_printf(lesson, "(%s) * %" PRId64 " / %" PRId64, text,
				     formula->divisor, formula->factor);
	lesson->read_back[field->control] = text;
}

static void add_field(struct lesson *lesson, const struct field *field)
{
	const struct bus *bus = lesson->bus;
	uint32_t key = lesson->moving[field->first].key;
	size_t bits = 8 * bus->value_bytes;
	const char *formula = spell_formula(lesson, field, lesson_printf(lesson, "r%04x", key));

	for (size_t i = field->first; i < field->first + field->count; i++) {
		lesson->moving[i].is_explained = true;
		lesson->moving[i].is_contested = bus->bursts && is_contested(lesson, field, i);
		lesson->moving[i].manual =
			lesson->active[field->control] ? (int)field->control : -1;
	}
	if (lesson->active[field->control])
		find_read_back(lesson, field);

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

/* A register may hold what is left over of several controls, such as the high bits of each. */
static void search_parts(const struct search *search, size_t index)
{
	struct lesson *lesson = search->lesson;
	struct moving *moving = &lesson->moving[index];
	struct field parts[PARTS_MAX];
	int64_t all = 0;
	size_t count = 0;
	const char *text;

	for (size_t control = 0; control < lesson->journal->n_controls; control++) {
		int64_t bits = moved_bits(lesson, index, control);

		if (!bits)
			continue;
		if (bits & all || count == PARTS_MAX || lesson->active[control])
			return;
		all |= bits;
		parts[count++] = (struct field){ index, 1, .ignored = ~bits, .control = control };
	}
	if (count < 2)
		return;
	/* The bits that never move go with the first part. */
	parts[0].ignored &= all;
	for (size_t i = 0; i < count; i++)
		if (!fit_control(search, &parts[i], parts[i].control))
			return;

	text = bus_register_name(lesson->pool, lesson->bus, moving->key);
	for (size_t i = 0; i < count; i++)
		text = lesson_printf(
			lesson, "%s %s (%s)", text, i ? "|" : "=",
			spell_formula(lesson, &parts[i],
				      lesson_printf(lesson, "r%04x_%zu", moving->key, i)));
	lesson->fields[index] = text;
	moving->is_explained = true;
}

void learn_fields(struct lesson *lesson)
{
	struct search search = { lesson, pool_alloc(lesson->pool,
						    lesson->n_samples * sizeof(struct point)) };

	search_fields(&search);
	search.is_lenient = true;
	search_fields(&search);
	for (size_t i = 0; i < lesson->n_moving; i++)
		if (lesson->moving[i].varies && !lesson->moving[i].is_explained)
			search_parts(&search, i);
}
