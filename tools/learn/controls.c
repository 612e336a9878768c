// SPDX-License-Identifier: GPL-2.0-only
/* Writes the `controls` of a description: ranges, which may follow the frame's length, and menus. */
#include <ctype.h>

#include "description/v4l2-tables.h"
#include "frames/subdev.h"
#include "learn/lesson-private.h"

/* Any line goes through two. */
#define POINTS_MIN 3

enum bound {
	BOUND_MIN,
	BOUND_MAX,
	BOUND_STEP,
	BOUND_DEFAULT,
	N_BOUNDS,
};

static const char *const bound_keys[] = { "min", "max", "step", "default" };

static const struct standard_control *find_standard(uint32_t id)
{
	const struct standard_control *lists[] = { standard_controls, further_controls };

	for (size_t i = 0; i < ARRAY_SIZE(lists); i++)
		for (const struct standard_control *standard = lists[i]; standard->name; standard++)
			if (standard->id == id)
				return standard;
	return NULL;
}

/* As v4l2-ctl makes it: "Black Target" becomes black_target. */
const char *control_name(struct lesson *lesson, const struct seen_control *control)
{
	const struct standard_control *standard = find_standard(control->id);
	char name[DESCRIPTION_NAME_SIZE] = "";
	size_t length = 0;

	if (standard)
		return standard->name;
	for (const char *c = control->label; *c && length < sizeof(name) - 1; c++) {
		if (isalnum((unsigned char)*c))
			name[length++] = (char)tolower((unsigned char)*c);
		else if (length && name[length - 1] != '_' && c[1])
			name[length++] = '_';
	}
	if (!isalpha((unsigned char)*name))
		return lesson_printf(lesson, "control_%08x", control->id);
	return pool_strdup(lesson->pool, name);
}

static int64_t bound_of(const struct record *record, size_t control, enum bound bound)
{
	const struct seen_value *seen = &record->values[control];
	const int64_t bounds[] = { seen->min, seen->max, seen->step, seen->def };

	return bounds[bound];
}

/*
 * A driver may work a range out only when the blanking is set, and not even always then. So only
 * those calls count that have set the blanking and moved the bound.
 */
static size_t gather(struct lesson *lesson, size_t mode, size_t control, enum bound bound,
		     struct point *points)
{
	size_t count = 0;

	for (size_t i = 1; i < lesson->journal->n_records; i++) {
		const struct record *record = &lesson->journal->records[i];
		int64_t value = bound_of(record, control, bound);

		if (record->call == CALL_SET && (int)record->control == lesson->vblank &&
		    lesson_mode(lesson, record) == (int)mode &&
		    value != bound_of(record - 1, control, bound))
			points[count++] =
				(struct point){ lesson_frame_length(lesson, record), value };
	}
	return count;
}

/* Leaves out the points at the highest y, and returns that. */
static int64_t drop_highest(struct point *points, size_t *count)
{
	int64_t highest = INT64_MIN;
	size_t kept = 0;

	for (size_t i = 0; i < *count; i++)
		highest = MAX(highest, points[i].y);
	for (size_t i = 0; i < *count; i++)
		if (points[i].y != highest)
			points[kept++] = points[i];
	*count = kept;
	return highest;
}

/* A number or a line in the frame's length, which may end at *@ceiling. */
static bool fit_bound(struct point *points, size_t count, enum bound bound, struct formula *formula,
		      int64_t *ceiling)
{
	size_t all = count;
	struct formula line;
	int64_t highest;

	if (formula_fits(formula, points, count))
		return true;
	if (count >= POINTS_MIN && formula_find_line(points, count, &line)) {
		*formula = line;
		return true;
	}

	highest = drop_highest(points, &count);
	/* The engine keeps a default within the range by itself. */
	if (bound == BOUND_DEFAULT && count + 1 == all)
		return true;
	if (bound == BOUND_DEFAULT || !count) {
		formula->offset = highest;
		return true;
	}
	if (!formula_find_line(points, count, &line))
		return false;
	*formula = line;
	*ceiling = highest;
	return true;
}

/* A driver may give one format two ranges: as it probes, and once it is set. The narrower is safe. */
static int64_t chosen_bound(const struct lesson *lesson, size_t mode, size_t control,
			    enum bound bound)
{
	const struct record *first = lesson_first_record(lesson);
	const struct record *chosen = lesson->modes[mode].chosen;
	const struct seen_value *later = &chosen->values[control];
	int64_t first_min = first->values[control].min;

	if (bound != BOUND_MIN || !format_equal(&first->format, &chosen->format) ||
	    first_min <= later->min || first_min > later->def)
		return bound_of(chosen, control, bound);
	journal_todo(lesson->journal,
		     "%s: the driver's min is %lld at first, and later %lld; the first is taken",
		     lesson->names[control], (long long)first_min, (long long)later->min);
	return first_min;
}

/* The same for an exposure's limit, which may count half lines once the blanking is set. */
static void keep_within_frame(struct lesson *lesson, struct formula *formulas)
{
	const struct record *first = lesson_first_record(lesson);
	int64_t margin = lesson_frame_length(lesson, first) - first->values[lesson->exposure].max;
	bool is_in_lines = false;

	for (size_t mode = 0; mode < lesson->n_modes; mode++)
		is_in_lines |= format_equal(&first->format, &lesson->modes[mode].chosen->format) &&
			       formulas[mode].offset == -margin && formulas[mode].divisor == 1;
	for (size_t mode = 0; mode < lesson->n_modes && is_in_lines; mode++) {
		if (formulas[mode].factor <= 1)
			continue;
		formulas[mode].factor = 1;
		journal_todo(
			lesson->journal,
			"exposure: the driver's limit is within the frame at first, and later past it; the first is taken");
	}
}

/* Whether the format that the driver was found in has had another default since. */
static bool default_has_drifted(const struct lesson *lesson, size_t control)
{
	const struct record *first = lesson_first_record(lesson);

	for (size_t mode = 0; mode < lesson->n_listed; mode++)
		if (format_equal(&first->format, &lesson->modes[mode].chosen->format))
			return first->values[control].def !=
			       lesson->modes[mode].chosen->values[control].def;
	return false;
}

static const char *spell_bound(struct lesson *lesson, size_t control, enum bound bound,
			       struct point *points)
{
	const char *name =
		lesson_printf(lesson, "%s_%s", lesson->names[control], bound_keys[bound]);
	const struct seen_value *found = &lesson_first_record(lesson)->values[control];
	struct formula formulas[DESCRIPTION_MAX_MODES];
	int64_t ceilings[DESCRIPTION_MAX_MODES];
	bool is_constant = true, has_ceiling = false;
	const char *text;

	for (size_t mode = 0; mode < lesson->n_modes; mode++) {
		size_t count = gather(lesson, mode, control, bound, points);

		formulas[mode] = (struct formula){
			.offset = chosen_bound(lesson, mode, control, bound),
			.divisor = 1,
			.mask = -1,
		};
		ceilings[mode] = INT32_MAX;
		if (lesson->journal->controls[control].type != V4L2_CTRL_TYPE_INTEGER64 &&
		    !fit_bound(points, count, bound, &formulas[mode], &ceilings[mode]))
			journal_todo(
				lesson->journal,
				"%s: its %s follows the blanking, by no formula that was tried",
				lesson->names[control], bound_keys[bound]);
		is_constant &= !formulas[mode].factor;
		has_ceiling |= ceilings[mode] != INT32_MAX;
	}

	if ((int)control == lesson->exposure && bound == BOUND_MAX)
		keep_within_frame(lesson, formulas);

	/* Drivers often move a default with the frame only because V4L2 asks for one. */
	if (bound == BOUND_DEFAULT && found->def != found->max &&
	    (!is_constant ||
	     ((int)control == lesson->exposure && default_has_drifted(lesson, control))))
		return lesson_printf(lesson, "%lld", (long long)found->def);
	if (is_constant) {
		int64_t values[DESCRIPTION_MAX_MODES];

		for (size_t mode = 0; mode < lesson->n_modes; mode++)
			values[mode] = formulas[mode].offset;
		return lesson_per_mode(lesson, name, values, false);
	}
	text = lesson_formula(lesson, name, "frame_length", formulas);
	if (!has_ceiling)
		return text;
	return lesson_printf(lesson, "min(%s, %s)", text,
			     lesson_per_mode(lesson, lesson_printf(lesson, "%s_ceiling", name),
					     ceilings, false));
}

/* A blanking's bound is often one length of the frame or line, for all modes. */
static const char *spell_as_length(struct lesson *lesson, size_t control, enum bound bound)
{
	bool is_vertical = (int)control == lesson->vblank, differs = false;
	int64_t length = 0;

	if ((!is_vertical && (int)control != lesson->hblank) || bound == BOUND_STEP)
		return NULL;
	for (size_t mode = 0; mode < lesson->n_modes; mode++) {
		const struct record *chosen = lesson->modes[mode].chosen;
		int64_t value = chosen_bound(lesson, mode, control, bound);
		int64_t sum = value + (is_vertical ? chosen->format.height : chosen->format.width);

		if (mode && sum != length)
			return NULL;
		length = sum;
		differs |= value != chosen_bound(lesson, 0, control, bound);
	}
	if (!differs)
		return NULL;
	return lesson_printf(lesson, "%lld - %s", (long long)length,
			     is_vertical ? "height" : "width");
}

static bool is_always(const struct lesson *lesson, size_t control, enum bound bound, int64_t value)
{
	for (size_t mode = 0; mode < lesson->n_modes; mode++)
		if (chosen_bound(lesson, mode, control, bound) != value)
			return false;
	return true;
}

static bool has_one_value(const struct lesson *lesson, size_t control)
{
	for (size_t mode = 0; mode < lesson->n_modes; mode++) {
		const struct seen_value *seen = &lesson->modes[mode].chosen->values[control];

		if (seen->min != seen->max)
			return false;
	}
	return true;
}

/* A standard control has its standard type, whatever the driver gave it, and maybe its own items. */
static bool takes_menu(const struct seen_control *known)
{
	const struct standard_control *standard = find_standard(known->id);

	if (standard && (standard->menu_max || standard->type != known->type))
		return false;
	return known->type == V4L2_CTRL_TYPE_MENU || known->type == V4L2_CTRL_TYPE_INTEGER_MENU;
}

static bool goes_without_saying(const struct lesson *lesson, size_t control, enum bound bound)
{
	const struct seen_control *known = &lesson->journal->controls[control];
	const struct seen_value *first = &lesson->modes[0].chosen->values[control];

	switch (bound) {
	case BOUND_MIN:
		return is_always(lesson, control, bound, 0);
	case BOUND_MAX:
		return takes_menu(known) ||
		       (known->type == V4L2_CTRL_TYPE_BOOLEAN && first->max == 1);
	case BOUND_STEP:
		return is_always(lesson, control, bound, 1);
	default:
		return (int)control == lesson->hblank || (int)control == lesson->vblank ||
		       (is_always(lesson, control, BOUND_MIN, first->def) &&
			is_always(lesson, control, bound, first->def));
	}
}

int64_t default_blanking(const struct lesson *lesson, const struct learnt_mode *mode,
			 size_t control)
{
	const struct record *chosen = mode->chosen;
	const struct seen_value *after = &chosen->values[control];
	int64_t kept = CLAMP(chosen[-1].values[control].value, after->min, after->max);
	/* A driver may set the mode's value, and leave the default as it was. */
	int64_t blanking = after->value == kept ? after->def : after->value;
	int64_t lines;

	if ((int)control != lesson->vblank || lesson->exposure < 0 ||
	    chosen[1].call != CALL_INTERVAL)
		return blanking;

	/* It may also show a frame rate's length only in the exposure's limit. */
	lines = chosen[1].values[lesson->exposure].max - chosen->values[lesson->exposure].max;
	if (lines)
		journal_todo(
			lesson->journal,
			"frame_length: assumed: a frame rate changes it as much as the exposure's limit");
	return blanking + lines;
}

/* Whether a new height has left the exposure's limit as it was, though that follows the frame. */
static bool has_stale_limit(const struct lesson *lesson, const struct record *record)
{
	const struct journal *journal = lesson->journal;

	if (lesson->exposure < 0 ||
	    record->values[lesson->exposure].max != record[-1].values[lesson->exposure].max)
		return false;
	for (const struct record *other = journal->records + 1;
	     other < journal->records + journal->n_records; other++)
		if (other->call == CALL_SET && (int)other->control == lesson->vblank &&
		    other->values[lesson->exposure].max != other[-1].values[lesson->exposure].max)
			return true;
	return false;
}

/* Whether a new format has left the exposure's limit as the mode's default blanking gives it. */
static bool has_default_limit(const struct lesson *lesson, const struct record *record)
{
	for (size_t i = 0; i < lesson->n_modes && lesson->exposure >= 0; i++)
		if (format_equal(&lesson->modes[i].chosen->format, &record->format))
			return record->values[lesson->exposure].max ==
			       lesson->modes[i].start->values[lesson->exposure].max;
	return false;
}

/* Before each change of mode, the sweep leaves every control at a random value. */
static bool outlasts_mode(const struct lesson *lesson, size_t control, bool usually)
{
	const struct journal *journal = lesson->journal;

	for (size_t i = 1; i < journal->n_records; i++) {
		const struct record *record = &journal->records[i];
		const struct seen_value *after = &record->values[control];
		int64_t kept = CLAMP(record[-1].values[control].value, after->min, after->max);

		if (record->call != CALL_FORMAT || record->is_cropped || kept == after->def ||
		    record->format.height == record[-1].format.height)
			continue;
		if ((int)control == lesson->vblank && has_default_limit(lesson, record))
			return false;
		if ((int)control == lesson->vblank && has_stale_limit(lesson, record)) {
			journal_todo(
				lesson->journal,
				"vertical_blanking: the driver leaves the exposure's limit stale in a new mode; assumed: a new mode resets both");
			return false;
		}
		if (after->value == (usually ? after->def : kept))
			return !usually;
	}
	return usually;
}

static void write_menu(struct lesson *lesson, size_t control, FILE *out)
{
	const struct seen_control *known = &lesson->journal->controls[control];
	int64_t last = MIN(lesson->modes[0].chosen->values[control].max, DESCRIPTION_MAX_MENU - 1);

	if (!takes_menu(known))
		return;
	fputs("\t\tmenu = [", out);
	for (int64_t i = 0; i <= last; i++) {
		const char *item = known->items[i] ? plain_text(lesson, known->items[i]) : "0";

		if (known->type == V4L2_CTRL_TYPE_MENU)
			fprintf(out, "%s\n\t\t\t\"%s\"", i ? "," : "", item);
		else
			fprintf(out, "%s%lld", i ? ", " : " ", strtoll(item, NULL, 10));
	}
	fputs("\n\t\t];\n", out);
}

static void write_identity(const struct seen_control *known, FILE *out)
{
	static const char *const types[] = {
		[V4L2_CTRL_TYPE_INTEGER] = "integer",
		[V4L2_CTRL_TYPE_BOOLEAN] = "boolean",
		[V4L2_CTRL_TYPE_MENU] = "menu",
		[V4L2_CTRL_TYPE_INTEGER64] = "integer64",
		[V4L2_CTRL_TYPE_BITMASK] = "bitmask",
		[V4L2_CTRL_TYPE_INTEGER_MENU] = "integer_menu",
	};

	if (!find_standard(known->id))
		fprintf(out, "\t\ttype = \"%s\";\n\t\tid = 0x%08x;\n",
			types[known->type] ? types[known->type] : "integer", known->id);
}

static void write_flags(struct lesson *lesson, size_t control, FILE *out)
{
	const struct learnt_mode *first = &lesson->modes[0];
	bool is_flip = (int)control == lesson->hflip || (int)control == lesson->vflip;
	bool usually_kept = (int)control != lesson->hblank && (int)control != lesson->vblank;

	if (first->chosen->values[control].flags & V4L2_CTRL_FLAG_READ_ONLY) {
		fputs("\t\tread_only = true;\n", out);
		return;
	}
	if (first->start->values[control].flags & V4L2_CTRL_FLAG_GRABBED &&
	    !(is_flip && lesson->flips_change_order))
		fputs("\t\twhile_streaming = false;\n", out);
	else if (lesson->journal->controls[control].id == V4L2_CID_WIDE_DYNAMIC_RANGE)
		fputs("\t\twhile_streaming = true;\n", out);
	if (outlasts_mode(lesson, control, usually_kept) != usually_kept)
		fprintf(out, "\t\tkeep = %s;\n", usually_kept ? "false" : "true");
	if (lesson->active[control])
		fprintf(out, "\t\tactive = \"%s\";\n", lesson->active[control]);
	if (lesson->read_back[control])
		fprintf(out, "\t\tread_back = \"%s\";\n", lesson->read_back[control]);
}

/* The engine makes these from the mode's figures. */
static bool is_implied(const struct lesson *lesson, size_t control)
{
	uint32_t id = lesson->journal->controls[control].id;
	bool is_fixed = lesson->modes[0].chosen->values[control].flags & V4L2_CTRL_FLAG_READ_ONLY;

	if (id == V4L2_CID_LINK_FREQ)
		return true;
	return (id == V4L2_CID_HBLANK || id == V4L2_CID_PIXEL_RATE) && is_fixed &&
	       has_one_value(lesson, control);
}

static void write_control(struct lesson *lesson, size_t control, struct point *points, FILE *out)
{
	fprintf(out, "\t%s = {\n", lesson->names[control]);
	write_identity(&lesson->journal->controls[control], out);
	for (enum bound bound = 0; bound < N_BOUNDS; bound++) {
		const char *text;

		if (goes_without_saying(lesson, control, bound))
			continue;
		text = spell_as_length(lesson, control, bound);
		if (!text)
			text = spell_bound(lesson, control, bound, points);
		write_setting("\t\t", bound_keys[bound], text, out);
	}
	write_menu(lesson, control, out);
	write_flags(lesson, control, out);
	if (lesson->steps[control])
		fprintf(out, "\t\tsteps = \"%s\";\n", lesson->steps[control]);
	fputs("\t};\n", out);
}

void write_controls(struct lesson *lesson, FILE *out)
{
	const struct journal *journal = lesson->journal;
	struct point *points = pool_alloc(lesson->pool, journal->n_records * sizeof(*points));
	int link = journal_find_control(journal, V4L2_CID_LINK_FREQ);

	fputs("\ncontrols = {\n", out);
	for (size_t i = 0; i < journal->n_controls; i++)
		if (!is_implied(lesson, i))
			write_control(lesson, i, points, out);
	if (link < 0)
		fputs("\tlink_frequency = false;\n", out);
	if (link >= 0 &&
	    !(lesson->modes[0].chosen->values[link].flags & V4L2_CTRL_FLAG_READ_ONLY) &&
	    !has_one_value(lesson, link))
		journal_todo(
			lesson->journal,
			"link_frequency: clients may choose it, and only the driver's own choice was watched");
	fputs("};\n", out);
}
