// SPDX-License-Identifier: GPL-2.0-only
/*
 * Writes the formats and the modes. What was watched at one size, in several formats or at several
 * frame rates, becomes one mode of the description: a group. Its members differ by conditions.
 */
#include <inttypes.h>

#include "description/v4l2-tables.h"
#include "learn/lesson-private.h"

struct group {
	size_t members[DESCRIPTION_MAX_MODES]; /* indices of lesson.modes */
	size_t count;
};

/* What tells the members apart. */
enum {
	BY_FORMAT = 1 << 0,
	BY_RATE = 1 << 1,
};

/* A description names the order that the chip has with both flips at 0. */
static const char *format_of(const struct lesson *lesson, const struct record *record)
{
	const struct bus_format *format = bus_format_find(record->format.code);

	if (!format || !lesson->flips_change_order)
		return sensor_code_name(record->format.code);
	return sensor_code_name(bus_format_flip(format, is_on(record, lesson->hflip),
						is_on(record, lesson->vflip)));
}

bool flips_change_order(const struct lesson *lesson)
{
	for (size_t i = 0; i < lesson->n_samples; i++)
		if (lesson->samples[i].record->format.code !=
		    lesson->modes[lesson->samples[i].mode].start->format.code)
			return true;
	return false;
}

/* The mode that the driver had when it was first seen. */
static size_t first_mode(const struct lesson *lesson)
{
	const struct record *first = lesson_first_record(lesson);

	for (size_t i = 0; i < lesson->n_listed; i++) {
		const struct record *start = lesson->modes[i].start;

		if (start->format.width == first->format.width &&
		    start->format.height == first->format.height &&
		    streq(format_of(lesson, start), format_of(lesson, first)))
			return i;
	}
	return 0;
}

static const char *mode_format(const struct lesson *lesson, size_t mode)
{
	return format_of(lesson, lesson->modes[mode].start);
}

/* The first mode that has the format of this one. */
static size_t first_with_format(const struct lesson *lesson, size_t mode)
{
	size_t first = 0;

	while (!streq(mode_format(lesson, first), mode_format(lesson, mode)))
		first++;
	return first;
}

static size_t format_number(const struct lesson *lesson, size_t mode)
{
	size_t number = 0;

	for (size_t i = 0; i < first_with_format(lesson, mode); i++)
		number += first_with_format(lesson, i) == i;
	return number;
}

const char *format_condition(struct lesson *lesson, size_t mode)
{
	for (size_t i = 0; i < lesson->n_listed; i++)
		if (first_with_format(lesson, i))
			return lesson_printf(lesson, "format_number == %zu",
					     format_number(lesson, mode));
	return NULL;
}

static void write_format(struct lesson *lesson, size_t mode, FILE *out)
{
	fprintf(out, "\t{ code = \"%s\"; define = { format_number = %zu; }; }",
		mode_format(lesson, mode), format_number(lesson, mode));
}

void write_formats(struct lesson *lesson, FILE *out)
{
	size_t usual = first_with_format(lesson, first_mode(lesson));

	if (format_condition(lesson, usual)) {
		fputs("formats = (\n", out);
		write_format(lesson, usual, out);
		for (size_t i = 0; i < lesson->n_listed; i++) {
			if (i == usual || first_with_format(lesson, i) != i)
				continue;
			fputs(",\n", out);
			write_format(lesson, i, out);
		}
		fputs("\n);\n", out);
	} else {
		fprintf(out, "formats = \"%s\";\n", mode_format(lesson, usual));
	}
	if (!lesson->flips_change_order && (lesson->hflip >= 0 || lesson->vflip >= 0))
		fputs("flips_change_order = false;\n", out);
}

static bool has_same_size(const struct learnt_mode *a, const struct learnt_mode *b)
{
	return a->start->format.width == b->start->format.width &&
	       a->start->format.height == b->start->format.height;
}

/* A mode has one crop and one list of rates. */
static bool belong_together(const struct learnt_mode *a, const struct learnt_mode *b)
{
	if (!has_same_size(a, b) || a->chosen->n_intervals != b->chosen->n_intervals ||
	    memcmp(&a->start->crop, &b->start->crop, sizeof(a->start->crop)))
		return false;
	for (size_t i = 0; i < a->chosen->n_intervals; i++)
		if (!interval_equal(a->chosen->intervals[i], b->chosen->intervals[i]))
			return false;
	return true;
}

static struct group group_of(const struct lesson *lesson, size_t mode)
{
	struct group group = {};

	for (size_t i = 0; i < lesson->n_listed; i++)
		if (belong_together(&lesson->modes[mode], &lesson->modes[i]))
			group.members[group.count++] = i;
	return group;
}

static uint64_t rounded_fps(const struct lesson *lesson, size_t mode)
{
	struct v4l2_fract interval = lesson->modes[mode].start->interval;

	if (!interval.numerator || lesson->modes[mode].chosen->n_intervals < 2)
		return 0;
	return ((uint64_t)interval.denominator + interval.numerator / 2) / interval.numerator;
}

static bool are_alike(const struct lesson *lesson, size_t a, size_t b, unsigned int by)
{
	return (!(by & BY_FORMAT) || streq(mode_format(lesson, a), mode_format(lesson, b))) &&
	       (!(by & BY_RATE) || rounded_fps(lesson, a) == rounded_fps(lesson, b));
}

/* Whether no earlier member is alike. */
static bool is_first_of_kind(const struct lesson *lesson, const struct group *group, size_t index,
			     unsigned int by)
{
	for (size_t i = 0; i < index; i++)
		if (are_alike(lesson, group->members[i], group->members[index], by))
			return false;
	return true;
}

static bool decides(const struct lesson *lesson, const struct group *group, const int64_t *values,
		    unsigned int by)
{
	for (const size_t *a = group->members; a < group->members + group->count; a++)
		for (const size_t *b = group->members; b < a; b++)
			if (values[*a] != values[*b] && are_alike(lesson, *a, *b, by))
				return false;
	return true;
}

/* The least that has to be known of a member to know its value. */
static unsigned int find_decider(const struct lesson *lesson, const struct group *group,
				 const int64_t *values)
{
	unsigned int by = 0;

	while (by < (BY_FORMAT | BY_RATE) && !decides(lesson, group, values, by))
		by++;
	return by;
}

static const char *spell_condition(struct lesson *lesson, size_t mode, unsigned int by)
{
	const char *rate = lesson_printf(lesson, "fps == %" PRIu64, rounded_fps(lesson, mode));
	const char *format = format_condition(lesson, mode);

	if (!(by & BY_FORMAT) || !format)
		return rate;
	return by & BY_RATE ? lesson_printf(lesson, "%s && %s", format, rate) : format;
}

/* @values has one for each of lesson.modes. */
static const char *spell_choice(struct lesson *lesson, const struct group *group,
				const int64_t *values)
{
	unsigned int by = find_decider(lesson, group, values);
	int64_t usual = values[group->members[0]];
	const char *text = "";

	for (size_t i = 1; i < group->count; i++)
		if (values[group->members[i]] != usual && is_first_of_kind(lesson, group, i, by))
			text = lesson_printf(lesson, "%s%s ? %" PRId64 " : ", text,
					     spell_condition(lesson, group->members[i], by),
					     values[group->members[i]]);
	return lesson_printf(lesson, "%s%" PRId64, text, usual);
}

static void write_variables(struct lesson *lesson, const struct group *group, FILE *out)
{
	bool is_first = true;

	for (const struct variable *variable = lesson->variables;
	     variable < lesson->variables + lesson->n_variables; variable++) {
		if (variable->values[group->members[0]] == variable->values[0] &&
		    decides(lesson, group, variable->values, 0))
			continue;
		if (is_first)
			fputs("\t\tdefine = {\n", out);
		write_setting("\t\t\t", variable->name,
			      spell_choice(lesson, group, variable->values), out);
		is_first = false;
	}
	if (!is_first)
		fputs("\t\t};\n", out);
}

size_t find_timing(const struct lesson *lesson, struct variable timing[TIMING_MAX])
{
	int rate = journal_find_control(lesson->journal, V4L2_CID_PIXEL_RATE);
	int link = journal_find_control(lesson->journal, V4L2_CID_LINK_FREQ);
	size_t count = 0;

	for (size_t i = 0; i < lesson->n_modes; i++) {
		const struct learnt_mode *mode = &lesson->modes[i];
		const struct seen_value *values = mode->start->values;
		const struct v4l2_mbus_framefmt *format = &mode->chosen->format;

		count = 0;
		if (lesson->hblank >= 0) {
			timing[count].name = "line_length";
			timing[count++].values[i] =
				format->width + default_blanking(lesson, mode, lesson->hblank);
		}
		if (lesson->vblank >= 0) {
			timing[count].name = "frame_length";
			timing[count++].values[i] =
				format->height + default_blanking(lesson, mode, lesson->vblank);
		}
		if (rate >= 0) {
			timing[count].name = "pixel_rate";
			timing[count++].values[i] = values[rate].value;
		}
		if (link >= 0) {
			timing[count].name = "link_hz";
			timing[count++].values[i] = link_frequency(lesson, values[link].value);
		}
	}
	return count;
}

static void write_timing(struct lesson *lesson, const struct group *group, FILE *out)
{
	struct variable timing[TIMING_MAX] = {};
	size_t count = find_timing(lesson, timing);

	for (size_t i = 0; i < count; i++) {
		const char *value = spell_choice(lesson, group, timing[i].values);

		if (!streq(value, "0"))
			write_setting("\t\t", timing[i].name, value, out);
	}
}

static bool was_watched_at(const struct lesson *lesson, const struct group *group,
			   struct v4l2_fract interval)
{
	for (size_t i = 0; i < group->count; i++) {
		struct v4l2_fract own = lesson->modes[group->members[i]].start->interval;

		if (own.numerator && interval_equal(own, interval))
			return true;
	}
	return false;
}

/* The first is the default, so it has to be the one that the driver came with. */
static void write_rates(struct lesson *lesson, const struct group *group, FILE *out)
{
	const struct record *chosen = lesson->modes[group->members[0]].chosen;
	size_t usual = 0;

	if (!chosen->n_intervals)
		return;
	for (size_t i = 0; i < chosen->n_intervals && chosen->interval.numerator; i++)
		if (interval_equal(chosen->intervals[i], chosen->interval))
			usual = i;

	for (size_t i = 0; i < chosen->n_intervals; i++) {
		struct v4l2_fract interval = chosen->intervals[!i ? usual : i - (i <= usual)];

		fprintf(out, "%s\"%u/%u\"", i ? ", " : "\t\tframe_rates = [", interval.denominator,
			interval.numerator);
		if (i && !was_watched_at(lesson, group, interval))
			journal_todo(
				lesson->journal,
				"frame_rates: some were not watched, and have the first one's table");
	}
	fputs("];\n", out);
}

/* How many accesses the members' tables have in common at their beginning or end, up to @most. */
static size_t count_shared(const struct lesson *lesson, const struct group *group, bool at_end,
			   size_t most)
{
	const struct accesses *first = &lesson->modes[group->members[0]].table;

	for (size_t count = 0; count < most; count++) {
		struct access *own = &first->items[at_end ? first->count - 1 - count : count];

		for (size_t i = 1; i < group->count; i++) {
			const struct accesses *table = &lesson->modes[group->members[i]].table;
			const struct access *other =
				&table->items[at_end ? table->count - 1 - count : count];

			if (!access_equal(own, other))
				return count;
			own->value = MAX(own->value, other->value);
		}
	}
	return most;
}

static void write_table(struct lesson *lesson, const struct group *group, FILE *out)
{
	const struct accesses *first = &lesson->modes[group->members[0]].table;
	size_t shortest = SIZE_MAX, longest = 0, head, tail;
	unsigned int by = 0;

	for (size_t i = 0; i < group->count; i++) {
		shortest = MIN(shortest, lesson->modes[group->members[i]].table.count);
		longest = MAX(longest, lesson->modes[group->members[i]].table.count);
		for (unsigned int one = BY_FORMAT; one <= BY_RATE; one <<= 1)
			by |= are_alike(lesson, group->members[0], group->members[i], one) ? 0 :
											     one;
	}
	if (!longest)
		return;
	head = count_shared(lesson, group, false, shortest);
	tail = count_shared(lesson, group, true, shortest - head);

	fputs("\t\ttable = \"", out);
	write_steps(lesson, first, 0, head, "\t\t", out);
	if (head + tail < longest) {
		/* The first member comes last, and so stands for all that were not watched. */
		for (size_t i = 1; i <= group->count; i++) {
			size_t mode = group->members[i % group->count];
			const struct accesses *table = &lesson->modes[mode].table;

			if (i == group->count)
				fputs("\n\t\t\telse", out);
			else
				fprintf(out, "\n\t\t\t%s %s", i > 1 ? "elif" : "if",
					spell_condition(lesson, mode, by));
			write_steps(lesson, table, head, table->count - tail, "\t\t\t", out);
		}
		fputs("\n\t\t\tend", out);
	}
	write_steps(lesson, first, first->count - tail, first->count, "\t\t", out);
	fputs("\n\t\t\";\n", out);
}

/* The size, and for a further group of that size its format too. */
static const char *group_name(struct lesson *lesson, const struct group *group)
{
	const struct learnt_mode *mode = &lesson->modes[group->members[0]];
	const char *size = lesson_printf(lesson, "%ux%u", mode->start->format.width,
					 mode->start->format.height);

	for (const struct learnt_mode *other = lesson->modes; other < mode; other++)
		if (has_same_size(other, mode))
			return lesson_printf(lesson, "%s-%.*s", size,
					     DESCRIPTION_NAME_SIZE - 2 - (int)strlen(size),
					     mode_format(lesson, group->members[0]));
	return size;
}

static void write_group(struct lesson *lesson, const struct group *group, FILE *out)
{
	const struct record *start = lesson->modes[group->members[0]].start;

	fprintf(out, "\n\t{\n\t\tname = \"%s\";\n", group_name(lesson, group));
	fprintf(out, "\t\tsize = [%u, %u];\n", start->format.width, start->format.height);
	for (size_t i = 0; i < group->count; i++)
		if (is_first_of_kind(lesson, group, i, BY_FORMAT))
			fprintf(out, "%s\"%s\"", i ? ", " : "\t\tformats = [",
				mode_format(lesson, group->members[i]));
	fputs("];\n", out);
	write_crop(lesson, group->members[0], out);
	write_timing(lesson, group, out);
	write_rates(lesson, group, out);
	write_variables(lesson, group, out);
	write_table(lesson, group, out);
	fputs("\t}", out);
}

void write_modes(struct lesson *lesson, FILE *out)
{
	struct group group = group_of(lesson, first_mode(lesson));

	if (group.members[0])
		fprintf(out, "\ndefault_mode = \"%s\";", group_name(lesson, &group));
	fputs("\nmodes = (", out);
	for (size_t i = 0; i < lesson->n_listed; i++) {
		group = group_of(lesson, i);
		if (group.members[0] != i)
			continue;
		fputs(i ? "," : "", out);
		write_group(lesson, &group, out);
		lesson->n_written++;
	}
	fputs("\n);\n", out);
}
