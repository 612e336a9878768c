// SPDX-License-Identifier: GPL-2.0-only
/*
 * Writes `free`, for a driver that takes any crop. Some random crops were watched as if they were
 * modes. Whatever differs among those of one binning has to be a plain formula in the geometry.
 */
#include <inttypes.h>

#include "base/number.h"
#include "learn/lesson-private.h"

#define CROPS_MIN 5

static const char *const edges[] = {
	"width",
	"height",
	"crop_left",
	"crop_top",
	"crop_width",
	"crop_height",
	"crop_left + crop_width",
	"crop_top + crop_height",
};

static int64_t edge_of(const struct record *record, size_t edge)
{
	const struct v4l2_rect *crop = &record->crop;
	const int64_t values[] = {
		record->format.width,
		record->format.height,
		crop->left,
		crop->top,
		crop->width,
		crop->height,
		(int64_t)crop->left + crop->width,
		(int64_t)crop->top + crop->height,
	};

	return values[edge];
}

/* The crops of one binning. */
struct crops {
	unsigned int binning;
	size_t members[DESCRIPTION_MAX_MODES]; /* indices of lesson.modes */
	size_t count;
};

struct freedom {
	struct lesson *lesson;
	struct crops kinds[BINNING_MAX];
	size_t n_kinds;
	const char *obstacle; /* the first thing that no formula fits */
};

static void find_kinds(struct freedom *freedom)
{
	const struct lesson *lesson = freedom->lesson;

	for (unsigned int binning = 1; binning <= BINNING_MAX; binning++) {
		struct crops crops = { binning };

		for (size_t i = lesson->n_listed; i < lesson->n_modes; i++) {
			const struct record *start = lesson->modes[i].start;

			if (start->crop.width / MAX(start->format.width, 1) == binning &&
			    start->crop.height / MAX(start->format.height, 1) == binning)
				crops.members[crops.count++] = i;
		}
		if (crops.count >= CROPS_MIN)
			freedom->kinds[freedom->n_kinds++] = crops;
	}
}

static bool varies(const struct crops *crops, const int64_t *values)
{
	for (size_t i = 1; i < crops->count; i++)
		if (values[crops->members[i]] != values[crops->members[0]])
			return true;
	return false;
}

/* @values has one for each of lesson.modes. NULL if no formula fits. */
static const char *spell_for_crops(struct lesson *lesson, const struct crops *crops,
				   const int64_t *values, bool may_be_byte)
{
	struct point points[DESCRIPTION_MAX_MODES];
	struct formula formulas[DESCRIPTION_MAX_MODES];

	if (!varies(crops, values))
		return lesson_printf(lesson, "%" PRId64, values[crops->members[0]]);
	for (size_t edge = 0; edge < ARRAY_SIZE(edges); edge++) {
		for (size_t i = 0; i < crops->count; i++)
			points[i] = (struct point){ edge_of(lesson->modes[crops->members[i]].start,
							    edge),
						    values[crops->members[i]] };
		if (!formula_find_plain(points, crops->count, formulas) &&
		    !(may_be_byte && formula_find_byte(points, crops->count, formulas)))
			continue;
		for (size_t mode = 1; mode < lesson->n_modes; mode++)
			formulas[mode] = formulas[0];
		return lesson_formula(lesson, "", edges[edge], formulas);
	}
	return NULL;
}

static const char *spell_variable(struct freedom *freedom, const struct variable *variable)
{
	struct lesson *lesson = freedom->lesson;
	const char *text = NULL;

	for (const struct crops *crops = freedom->kinds; crops < freedom->kinds + freedom->n_kinds;
	     crops++) {
		const char *own = spell_for_crops(lesson, crops, variable->values, true);

		if (!own) {
			freedom->obstacle = freedom->obstacle ?: variable->name;
			return "0";
		}
		if (text && !streq(text, own))
			own = lesson_printf(lesson, "bin_x == %u ? %s : %s", crops->binning, own,
					    text);
		text = own;
	}
	return text;
}

static void write_figures(struct freedom *freedom, FILE *out)
{
	const struct lesson *lesson = freedom->lesson;
	struct variable timing[TIMING_MAX] = {};
	size_t count = find_timing(lesson, timing);

	for (size_t i = 0; i < count; i++)
		if (timing[i].values[lesson->n_listed])
			write_setting("\t", timing[i].name, spell_variable(freedom, &timing[i]),
				      out);
	if (!lesson->n_variables)
		return;
	fputs("\tdefine = {\n", out);
	for (size_t i = 0; i < lesson->n_variables; i++)
		write_setting("\t\t", lesson->variables[i].name,
			      spell_variable(freedom, &lesson->variables[i]), out);
	fputs("\t};\n", out);
}

/* Each crop's value at this place in its table. A delay becomes the longest. */
static void take_column(const struct lesson *lesson, const struct crops *crops, size_t position,
			int64_t *values)
{
	struct access *first = &lesson->modes[crops->members[0]].table.items[position];

	for (size_t i = 0; i < crops->count; i++) {
		uint32_t value = lesson->modes[crops->members[i]].table.items[position].value;

		if (first->kind == ACCESS_DELAY)
			first->value = MAX(first->value, value);
		values[crops->members[i]] = first->kind == ACCESS_DELAY ? 0 : value;
	}
}

/* Two neighbouring bytes that hold one number, in either order. Returns whether it wrote them. */
static bool write_word(struct lesson *lesson, const struct crops *crops, size_t position, FILE *out)
{
	const struct accesses *table = &lesson->modes[crops->members[0]].table;
	const struct access *pair = &table->items[position];
	int64_t bytes[2][DESCRIPTION_MAX_MODES], words[DESCRIPTION_MAX_MODES];

	if (lesson->bus->value_bytes > 1 || position + 1 == table->count ||
	    pair[0].kind != ACCESS_WRITE || pair[1].kind != ACCESS_WRITE ||
	    pair[1].key != pair[0].key + 1)
		return false;
	take_column(lesson, crops, position, bytes[0]);
	take_column(lesson, crops, position + 1, bytes[1]);

	for (size_t high = 0; high < 2; high++) {
		const char *names[2], *text;

		for (const size_t *mode = crops->members; mode < crops->members + crops->count;
		     mode++)
			words[*mode] = bytes[high][*mode] << 8 | bytes[!high][*mode];
		text = spell_for_crops(lesson, crops, words, false);
		if (!text || !varies(crops, bytes[!high]))
			continue;

		for (size_t i = 0; i < 2; i++)
			names[i] = bus_register_name(lesson->pool, lesson->bus, pair[i].key);
		if (lesson->bus->bursts)
			fprintf(out, "\n\t\t\t%s:16%s = %s", names[0], high ? "le" : "", text);
		for (size_t i = 0; i < 2 && !lesson->bus->bursts; i++)
			fprintf(out, "\n\t\t\t%s = (%s) %s", names[i], text,
				i == high ? ">> 8" : "& 0xff");
		return true;
	}
	return false;
}

static void write_table(struct freedom *freedom, const struct crops *crops, FILE *out)
{
	struct lesson *lesson = freedom->lesson;
	const struct accesses *table = &lesson->modes[crops->members[0]].table;
	int64_t values[DESCRIPTION_MAX_MODES];

	for (size_t i = 1; i < crops->count; i++) {
		if (!accesses_have_same_registers(table, &lesson->modes[crops->members[i]].table)) {
			freedom->obstacle = freedom->obstacle ?: "which registers are written";
			return;
		}
	}

	for (size_t i = 0; i < table->count; i++) {
		const char *name =
			bus_register_name(lesson->pool, lesson->bus, table->items[i].key);
		const char *text;

		if (write_word(lesson, crops, i, out)) {
			i++;
			continue;
		}
		take_column(lesson, crops, i, values);
		text = spell_for_crops(lesson, crops, values, true);
		if (!varies(crops, values))
			write_steps(lesson, table, i, i + 1, "\t\t", out);
		else if (text)
			fprintf(out, "\n\t\t\t%s = %s", name, text);
		else
			freedom->obstacle = freedom->obstacle ?: name;
	}
}

/* The sweep's first crop was a small one, and the others were not aligned by us. */
static void write_limits(struct freedom *freedom, FILE *out)
{
	struct lesson *lesson = freedom->lesson;
	const struct v4l2_rect *bounds = &lesson->journal->bounds;
	const struct record *small = lesson->journal->records;
	const char *format = format_condition(lesson, lesson->n_listed);
	struct v4l2_rect steps = {};

	while (!small->is_cropped)
		small++;
	for (size_t i = lesson->n_listed; i < lesson->n_modes; i++) {
		const struct record *start = lesson->modes[i].start;

		steps.left =
			(int32_t)common_divisor(steps.left, abs(start->crop.left - bounds->left));
		steps.top = (int32_t)common_divisor(steps.top, abs(start->crop.top - bounds->top));
		steps.width = common_divisor(steps.width, start->format.width);
		steps.height = common_divisor(steps.height, start->format.height);
	}
	fprintf(out, "\tmin_size = [%u, %u];\n", small->crop.width, small->crop.height);
	fprintf(out, "\tsize_step = [%u, %u];\n", steps.width, steps.height);
	fprintf(out, "\tcrop_step = [%d, %d];\n", MAX(steps.left, 1), MAX(steps.top, 1));
	for (size_t i = 0; i < freedom->n_kinds; i++)
		fprintf(out, "%s%u", i ? ", " : "\tbinning = [", freedom->kinds[i].binning);
	fprintf(out, "];\n\tallow = \"bin_x == bin_y%s%s\";\n", format ? " && " : "", format ?: "");
}

static void write_group(struct freedom *freedom, FILE *out)
{
	fputs("\nfree = {\n", out);
	write_limits(freedom, out);
	write_figures(freedom, out);
	fputs("\ttable = \"", out);
	for (size_t i = 0; i < freedom->n_kinds; i++) {
		fprintf(out, "\n\t\t%s bin_x == %u", i ? "elif" : "if", freedom->kinds[i].binning);
		write_table(freedom, &freedom->kinds[i], out);
	}
	fputs("\n\t\tend\n\t\";\n};\n", out);
}

void write_free(struct lesson *lesson, FILE *out)
{
	struct freedom freedom = { lesson };
	_cleanup_free_ char *text = NULL;
	size_t size;
	FILE *draft;

	if (lesson->n_listed == lesson->n_modes)
		return;
	find_kinds(&freedom);
	if (!freedom.n_kinds || !whole_array(lesson)) {
		journal_todo(lesson->journal,
			     "free: the driver takes other crops, but too few of them made sense");
		return;
	}

	draft = open_memstream(&text, &size);
	if (draft)
		write_group(&freedom, draft);
	if (!draft || fclose(draft))
		journal_todo(lesson->journal, "free: out of memory");
	else if (freedom.obstacle)
		journal_todo(lesson->journal,
			     "free: %s follows the crop, by no formula that was tried",
			     freedom.obstacle);
	else
		lesson->has_free = fputs(text, out) >= 0;
}
