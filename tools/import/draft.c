// SPDX-License-Identifier: GPL-2.0-only
/* Sorts imported tables by what they are for: common writes, modes, or neither. */
#include "import/draft.h"

#include <ctype.h>

#include "import/reader.h"

/* Leaves room for a number that makes it unique. */
#define NAME_LENGTH_MAX (DESCRIPTION_NAME_SIZE - 6)

void draft_gap(struct draft *draft, const char *format, ...)
{
	struct pool *pool = &draft->import->pool;
	const char *text;
	va_list args;

	va_start(args, format);
	text = pool_vprintf(pool, format, args);
	va_end(args);

	for (size_t i = 0; i < draft->n_gaps; i++)
		if (streq(draft->gaps[i], text))
			return;
	POOL_APPEND(pool, draft->gaps, draft->n_gaps, text);
}

const char *draft_name(struct import *import, const char *text)
{
	char name[NAME_LENGTH_MAX + 1];
	size_t length = 0;

	for (; *text && length < NAME_LENGTH_MAX; text++)
		if (isalnum((unsigned char)*text))
			name[length++] = (char)tolower((unsigned char)*text);
		else if (length && name[length - 1] != '_')
			name[length++] = '_';
	length -= length && name[length - 1] == '_';
	return length ? pool_strndup(&import->pool, name, length) : "unnamed";
}

void table_append(struct import *import, struct table *table, const struct step *steps,
		  size_t count)
{
	for (size_t i = 0; i < count; i++)
		POOL_APPEND(&import->pool, table->steps, table->n_steps, steps[i]);
}

static struct table table_copy(struct import *import, const struct table *table)
{
	struct table copy = *table;

	copy.steps = NULL;
	copy.n_steps = 0;
	table_append(import, &copy, table->steps, table->n_steps);
	return copy;
}

static size_t count_writes(const struct table *table)
{
	return table_count(table, STEP_WRITE) + table_count(table, STEP_UPDATE);
}

/* The width that most values have. */
static unsigned int usual_size(const struct table *all)
{
	size_t words = 0;

	for (size_t i = 0; i < all->n_steps; i++) {
		const struct step *step = &all->steps[i];

		words += step->kind <= STEP_UPDATE && step->size == 2 &&
			 (step->is_value || !(step->address & 1));
	}
	return words > count_writes(all) * 3 / 4 ? 2 : 1;
}

static const struct family *find_family(const struct draft *draft, const struct table *all)
{
	int64_t value;

	for (size_t strength = 0; draft->address_bits == 16 && strength < 2; strength++)
		for (const struct family *f = families; f->name; f++) {
			struct registers registers = { .family = f, .own = all };

			if (f->signatures[strength] && (!f->has_words || draft->value_size == 2) &&
			    registers_evaluate(&registers, f->signatures[strength], &value) &&
			    value)
				return f;
		}
	return NULL;
}

/* Finds "1920x1080" in a name. */
static void size_from_name(const char *name, struct facts *facts)
{
	for (const char *c = name; *c && !facts->width; c++) {
		unsigned long width, height;
		char *end;

		if (!isdigit((unsigned char)*c) || (c > name && isdigit((unsigned char)c[-1])))
			continue;
		width = strtoul(c, &end, 10);
		height = tolower((unsigned char)*end) == 'x' ? strtoul(end + 1, NULL, 10) : 0;
		if (width >= 32 && width <= UINT16_MAX && height >= 32 && height <= UINT16_MAX) {
			facts->width = width;
			facts->height = height;
		}
	}
}

/* The size that a table gives by itself. */
static struct facts own_size(const struct draft *draft, const struct table *table)
{
	struct registers registers = { .family = draft->family, .own = table };
	struct facts facts = table->facts;
	int64_t width, height;

	if (registers_find(&registers, "width", &width) &&
	    registers_find(&registers, "height", &height) && width > 0 && height > 0)
		return (struct facts){ .width = width, .height = height };
	size_from_name(table->name, &facts);
	return facts;
}

static bool is_common(const struct draft *draft, const struct table *table)
{
	for (size_t i = 0; i < draft->n_commons; i++)
		if (draft->commons[i] == table)
			return true;
	return scan_has_word(table->name, WORDS("common", "global")) ||
	       (scan_has_word(table->name, WORDS("init", "initial")) &&
		!own_size(draft, table).width);
}

/* A driver's own start and stop tables, for which the family has steps. */
static bool only_switches_stream(const struct draft *draft, const struct table *table)
{
	bool on;

	for (size_t i = 0; draft->family && i < table->n_steps; i++)
		if (table->steps[i].kind <= STEP_UPDATE &&
		    !step_writes(&table->steps[i], &draft->family->streaming[0], &on) &&
		    !step_writes(&table->steps[i], &draft->family->streaming[1], &on))
			return false;
	return draft->family && count_writes(table);
}

static void add_mode(struct draft *draft, const struct table *table)
{
	struct draft_mode mode = { .table = table_copy(draft->import, table),
				   .facts = table->facts };

	size_from_name(table->name, &mode.facts);
	POOL_APPEND(&draft->import->pool, draft->modes, draft->n_modes, mode);
}

static void add_unused(struct draft *draft, const struct table *table)
{
	struct table copy = table_copy(draft->import, table);

	copy.name = pool_printf(&draft->import->pool, "table%zu_%s", draft->n_tables + 1,
				draft_name(draft->import, table->name));
	POOL_APPEND(&draft->import->pool, draft->tables, draft->n_tables, copy);
	draft_gap(draft, "tables.%s: nothing runs it; add 'use %s' where it belongs", copy.name,
		  copy.name);
}

static struct draft_mode *find_mode(const struct draft *draft, const struct facts *size)
{
	for (size_t i = 0; i < draft->n_modes; i++) {
		struct facts other = own_size(draft, &draft->modes[i].table);

		if (other.width == size->width && other.height == size->height)
			return &draft->modes[i];
	}
	return NULL;
}

/* What a driver wrote before its first mode is common; a mode that it starts again is not new. */
static void add_capture(struct draft *draft, const struct table *capture)
{
	struct table *parts;
	size_t count = draft_split_capture(draft, capture, &parts);

	for (size_t i = 0; i < count && draft->n_modes <= DESCRIPTION_MAX_MODES; i++) {
		struct facts size = own_size(draft, &parts[i]);

		if (size.width ? !find_mode(draft, &size) : !draft->n_modes && i + 1 == count)
			add_mode(draft, &parts[i]);
		else if (!draft->n_modes)
			table_append(draft->import, &draft->init, parts[i].steps, parts[i].n_steps);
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

	if (!mode && is_only && draft->n_modes == 1 && !own_size(draft, &draft->modes->table).width)
		mode = draft->modes;
	if (!mode || !count_writes(&mode->table)) {
		add_mode(draft, table);
		draft_gap(draft,
			  "modes: %s has no registers; import their file together with this one",
			  draft_name(draft->import, table->name));
		return;
	}
	facts_complete(&facts, &mode->facts);
	mode->facts = facts;
}

static bool is_figures(const struct table *table)
{
	return table->facts.width && !count_writes(table);
}

static void sort_tables(struct draft *draft, struct table *const *tables, size_t n_tables)
{
	size_t n_sized = 0, n_figures = 0;

	for (size_t i = 0; i < n_tables; i++) {
		n_figures += is_figures(tables[i]);
		n_sized += !is_figures(tables[i]) && !is_common(draft, tables[i]) &&
			   own_size(draft, tables[i]).width;
	}

	for (size_t i = 0; i < n_tables; i++) {
		const struct table *table = tables[i];

		if (is_figures(table))
			continue;
		if (is_common(draft, table)) {
			table_append(draft->import, &draft->init,
				     &(struct step){ STEP_COMMENT, .text = table->name }, 1);
			table_append(draft->import, &draft->init, table->steps, table->n_steps);
		} else if (table->is_capture) {
			add_capture(draft, table);
		} else if (n_tables > 1 && only_switches_stream(draft, table)) {
			draft_gap(draft,
				  "stream_on, stream_off: the family's steps take the place of %s",
				  draft_name(draft->import, table->name));
		} else if (!n_sized || own_size(draft, table).width) {
			add_mode(draft, table);
		} else {
			add_unused(draft, table);
		}
	}

	for (size_t i = 0; i < n_tables && draft->n_modes <= DESCRIPTION_MAX_MODES; i++)
		if (is_figures(tables[i]))
			add_figures(draft, tables[i], n_figures == 1);
	if (!draft->n_modes)
		add_mode(draft, &(struct table){ .name = TABLE_MAIN, .file = tables[0]->file });
}

/* The first read of the id register in a capture. */
static const struct step *find_id(const struct draft *draft, const struct table *all)
{
	for (size_t i = 0; draft->family && i < all->n_steps; i++) {
		const struct step *step = &all->steps[i];

		if (step->kind == STEP_READ && step->size && step->size <= sizeof(uint32_t) &&
		    (!step->address || step->address == draft->family->id_address))
			return step;
	}
	return NULL;
}

int draft_build(struct draft *draft, struct table *const *tables, size_t n_tables,
		struct error *error)
{
	struct import *import = draft->import;
	struct table all = {};
	bool starts;

	for (size_t i = 0; i < n_tables; i++) {
		if (!count_writes(tables[i]))
			continue;
		if (draft->address_bits && tables[i]->address_bits != draft->address_bits)
			return error_at(
				error, -EINVAL, tables[i]->file, tables[i]->line,
				"%s has %u-bit register addresses, unlike the tables before it; choose with --table",
				tables[i]->name, tables[i]->address_bits);
		draft->address_bits = tables[i]->address_bits;
		table_append(import, &all, tables[i]->steps, tables[i]->n_steps);
	}
	draft->address_bits = draft->address_bits ?: 16;
	draft->value_size = usual_size(&all);
	draft->family = draft->family ?: find_family(draft, &all);
	draft->id = find_id(draft, &all);

	sort_tables(draft, tables, n_tables);
	if (draft->n_modes > DESCRIPTION_MAX_MODES)
		return error_at(error, -E2BIG, tables[0]->file, 0,
				"a description takes %d modes at most; choose with --table",
				DESCRIPTION_MAX_MODES);

	draft_derive(draft);
	starts = draft_move_stream_on(draft, &draft->init);
	for (size_t i = 0; i < draft->n_modes; i++)
		starts |= draft_move_stream_on(draft, &draft->modes[i].table);
	if (draft->family && !starts)
		draft_gap(
			draft,
			"stream_on: no table starts the stream, so this is the family's way; a triggered chip may need none");
	draft_share_steps(draft);
	return 0;
}
