// SPDX-License-Identifier: GPL-2.0-only
/*
 * Sorts tables by what they are for: common writes, modes, or neither. A driver's code has shown
 * that already. For other tables, it goes by their names and the sizes that they write.
 */
#include "import/draft-stages.h"
#include "import/scan.h"

#define ADDRESS_COUNT (UINT16_MAX + 1)

struct sorting {
	struct draft *draft;
	struct table_set commons;
	bool has_modes; /* that a driver names */
	bool has_starts;
	bool has_sized;
};

/* The size that a table gives by itself. */
static struct facts own_size(const struct draft *draft, const struct table *table)
{
	struct registers registers = { .family = draft->family, .own = table };
	int64_t width, height;

	if (registers_find(&registers, "width", &width) &&
	    registers_find(&registers, "height", &height) && width > 0 && height > 0)
		return (struct facts){ .width = width, .height = height };
	return table->facts.width ? table->facts : facts_from_name(table->name);
}

static bool is_listed(const struct table_set *tables, const struct table *table)
{
	for (size_t i = 0; i < tables->count; i++)
		if (tables->list[i] == table)
			return true;
	return false;
}

static bool has_common_name(const struct draft *draft, const struct table *table)
{
	return scan_has_word(table->name, WORDS("common", "global")) ||
	       (scan_has_word(table->name, WORDS("init", "initial")) &&
		!own_size(draft, table).width);
}

/* It may have a mode's size in its name, as it belongs to that mode. */
static bool has_control_name(const struct table *table)
{
	return scan_has_word(table->name, WORDS("flip", "hflip", "vflip", "mirror", "pattern",
						"tpg", "stream", "standby", "otp"));
}

static bool is_figures(const struct table *table)
{
	return table->role == TABLE_UNSORTED && table->facts.width && !table_count_writes(table);
}

static bool is_sized_mode(const struct draft *draft, const struct table *table)
{
	struct registers registers = { .family = draft->family, .own = table };
	int64_t width;

	if (table->facts.width || registers_find(&registers, "width", &width))
		return own_size(draft, table).width;
	return facts_from_name(table->name).width && !has_control_name(table);
}

/* A register that the two tables leave with different values, or -1. */
static int find_disagreement(struct import *import, const struct table *a, const struct table *b)
{
	const struct step **last = pool_alloc(&import->pool, ADDRESS_COUNT * sizeof(struct step *));
	int found = -1;

	for (size_t i = 0; i < a->n_steps; i++)
		if (step_is_write(&a->steps[i]))
			last[a->steps[i].address] = &a->steps[i];
	for (size_t i = b->n_steps; i-- && found < 0;) {
		const struct step *step = &b->steps[i];

		if (!step_is_write(step) || !last[step->address])
			continue;
		if (!steps_equal(step, last[step->address]))
			found = step->address;
		last[step->address] = NULL;
	}
	pool_free(&import->pool, last);
	return found;
}

/* Common tables that undo each other are alternatives, for other lanes or other revisions. */
static int add_named_common(struct sorting *s, struct table *table, struct error *error)
{
	struct draft *draft = s->draft;

	if (s->commons.count == DESCRIPTION_MAX_MODES)
		return error_at(error, -E2BIG, table->file, table->line,
				"more than %d tables look common; choose with --table",
				DESCRIPTION_MAX_MODES);

	for (size_t i = 0; i < s->commons.count; i++) {
		const struct table *other = s->commons.list[i];
		int address = find_disagreement(draft->import, other, table);

		if (address >= 0 && is_listed(&draft->given->commons, other))
			return 0;
		if (address >= 0)
			return error_at(
				error, -EINVAL, table->file, table->line,
				"%s and %s both look common to all modes, but they differ in register 0x%02x; choose with --common or --table",
				other->name, table->name, address);
	}
	POOL_APPEND(&draft->import->pool, s->commons.list, s->commons.count, table);
	return 0;
}

static int find_commons(struct sorting *s, const struct table_set *tables, struct error *error)
{
	struct draft *draft = s->draft;
	const struct table_set *given = &draft->given->commons;

	for (size_t i = 0; i < given->count; i++)
		POOL_APPEND(&draft->import->pool, s->commons.list, s->commons.count,
			    given->list[i]);

	for (size_t i = 0; i < tables->count && !s->has_starts; i++) {
		struct table *table = tables->list[i];
		int r;

		if (table->role != TABLE_UNSORTED || is_figures(table) || is_listed(given, table) ||
		    !has_common_name(draft, table))
			continue;
		r = add_named_common(s, table, error);
		if (r < 0)
			return r;
		if (tables->count > 1 && is_listed(&s->commons, table))
			draft_assume(
				draft,
				"%s is taken to run before every mode, going by its name (--table)",
				draft_name(draft->import, table->name));
	}
	return 0;
}

/* A driver's own start and stop tables, for which the family has steps. */
static bool only_switches_stream(const struct draft *draft, const struct table *table)
{
	bool on;

	if (!draft->family)
		return false;
	for (size_t i = 0; i < table->n_steps; i++)
		if (step_is_write(&table->steps[i]) &&
		    !family_switches_stream(draft->family, &table->steps[i], &on))
			return false;
	return table_count_writes(table);
}

static void add_mode(struct draft *draft, const struct table *table)
{
	struct draft_mode mode = { .source = *table, .table = *table, .facts = table->facts };
	struct facts named = facts_from_name(table->name);

	named.lanes = 0;
	facts_complete(&mode.facts, &named);
	POOL_APPEND(&draft->import->pool, draft->modes, draft->n_modes, mode);
}

static void add_unused(struct draft *draft, const struct table *table)
{
	const char *name = draft_name(draft->import, table->name);
	struct table copy = *table;

	if (table->role == TABLE_SPARE && !table_count_writes(table))
		return;
	if (table_count_writes(table) && table->address_bits != draft->address_bits) {
		draft_gap(draft, "tables: %s is left out, as it has %u-bit addresses", name,
			  table->address_bits);
		return;
	}

	copy.name = pool_printf(&draft->import->pool, "table%zu_%s", draft->n_tables + 1, name);
	POOL_APPEND(&draft->import->pool, draft->tables, draft->n_tables, copy);
	draft_gap(draft, "tables.%s: nothing runs it; add 'use %s' where it belongs", copy.name,
		  copy.name);
	if (table->role == TABLE_SPARE && has_common_name(draft, table))
		draft_assume(draft,
			     "no mode is taken to need %s, as none was seen to write it (--common)",
			     name);
}

static struct draft_mode *find_mode(const struct draft *draft, const struct facts *size)
{
	for (size_t i = 0; i < draft->n_modes; i++) {
		struct facts other = own_size(draft, &draft->modes[i].source);

		if (other.width == size->width && other.height == size->height)
			return &draft->modes[i];
	}
	return NULL;
}

static void add_to_init(struct draft *draft, const struct table *table)
{
	table_append(draft->import, &draft->source_init, table->steps, table->n_steps);
}

/* What a driver wrote before its first mode is common; a mode that it starts again is not new. */
static void add_capture(struct draft *draft, const struct table *capture)
{
	struct table *parts;
	size_t count = draft_split_capture(draft, capture, &parts);

	for (size_t i = 0; i < count && draft->n_modes <= DESCRIPTION_MAX_MODES; i++) {
		struct facts size = own_size(draft, &parts[i]);
		bool is_only = !size.width && !draft->n_modes && i + 1 == count;

		if (is_only || (size.width && !find_mode(draft, &size)))
			add_mode(draft, &parts[i]);
		else if (!draft->n_modes)
			add_to_init(draft, &parts[i]);
		else
			draft_gap(
				draft,
				"modes: the start at line %u of the capture has no new size, and is left out",
				parts[i].line);
	}
}

/* A device tree's mode has figures and no registers. It goes with the table of its size. */
static void add_figures(struct draft *draft, const struct table *table, bool is_only)
{
	struct draft_mode *mode = find_mode(draft, &table->facts);
	struct facts facts = table->facts;

	assert(draft->modes || !draft->n_modes);
	if (!mode && is_only && draft->n_modes == 1 &&
	    !own_size(draft, &draft->modes->source).width)
		mode = draft->modes;
	if (!mode || !table_count_writes(&mode->source)) {
		add_mode(draft, table);
		draft_gap(draft,
			  "modes: %s has no registers; import their file together with this one",
			  draft_name(draft->import, table->name));
		return;
	}
	facts_complete(&facts, &mode->facts);
	mode->facts = facts;
}

static void add_table(struct sorting *s, const struct table *table, bool is_alone)
{
	struct draft *draft = s->draft;

	if (table->role == TABLE_MODE || table->role == TABLE_START) {
		add_mode(draft, table);
	} else if (table->is_capture) {
		add_capture(draft, table);
	} else if (!is_alone && only_switches_stream(draft, table)) {
		draft_gap(draft, "stream_on, stream_off: the family's steps take the place of %s",
			  draft_name(draft->import, table->name));
	} else if (s->has_modes || (!is_alone && has_common_name(draft, table))) {
		add_unused(draft, table);
	} else if (is_alone || is_sized_mode(draft, table)) {
		add_mode(draft, table);
	} else if (!s->has_sized && !has_control_name(table)) {
		add_mode(draft, table);
		if (draft->n_modes > 1)
			draft_assume(
				draft,
				"no table has a size, so each is taken for a mode (--table, --common)");
	} else {
		add_unused(draft, table);
	}
}

int draft_sort(struct draft *draft, const struct table_set *tables, struct error *error)
{
	struct sorting s = { draft };
	size_t n_figures = 0;
	int r;

	for (size_t i = 0; i < tables->count; i++) {
		s.has_starts |= tables->list[i]->role == TABLE_START;
		s.has_modes |= s.has_starts || tables->list[i]->role == TABLE_MODE;
	}
	r = find_commons(&s, tables, error);
	if (r < 0)
		return r;

	for (size_t i = 0; i < s.commons.count; i++) {
		struct step title = { STEP_COMMENT, .text = s.commons.list[i]->name };

		table_append(draft->import, &draft->source_init, &title, 1);
		add_to_init(draft, s.commons.list[i]);
	}
	for (size_t i = 0; i < tables->count; i++) {
		const struct table *table = tables->list[i];

		if (is_figures(table))
			n_figures++;
		else if (!is_listed(&s.commons, table) && is_sized_mode(draft, table))
			s.has_sized = true;
	}

	for (size_t i = 0; i < tables->count; i++)
		if (!is_figures(tables->list[i]) && !is_listed(&s.commons, tables->list[i]))
			add_table(&s, tables->list[i], tables->count - n_figures == 1);
	for (size_t i = 0; i < tables->count && draft->n_modes <= DESCRIPTION_MAX_MODES; i++)
		if (is_figures(tables->list[i]))
			add_figures(draft, tables->list[i], n_figures == 1);
	if (!draft->n_modes)
		add_mode(draft,
			 &(struct table){ .name = TABLE_MAIN, .file = tables->list[0]->file });

	if (draft->n_modes > DESCRIPTION_MAX_MODES)
		return error_at(error, -E2BIG, tables->list[0]->file, 0,
				"a description takes %d modes at most; choose with --table",
				DESCRIPTION_MAX_MODES);
	table_append(draft->import, &draft->init, draft->source_init.steps,
		     draft->source_init.n_steps);
	return 0;
}
