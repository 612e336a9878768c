// SPDX-License-Identifier: GPL-2.0-only
/* Cuts and shares sequences of steps. No write ever changes its place among the others. */
#include "import/draft-stages.h"

/* A shorter run reads better in its place than behind a `use`. */
#define SHARED_RUN_MIN 8
/* How far a mode's copy of a run may lie behind where the last one ended. */
#define LOOKAHEAD_MAX 256
#define SHARED_TABLES_MAX 200
#define WITHOUT_START "without the start of the stream"

/* Whether a driver would write this again and again while it streams. */
static bool is_control(const struct family *family, const struct step *step)
{
	const struct family_register *reg = family_register_at(family, step->address);

	if (!reg || !step_is_write(step))
		return false;
	for (const struct family_control *control = family->controls; control->name; control++)
		if (strstr(control->value, reg->name))
			return true;
	return streq(reg->name, "frame_length") ||
	       (family->hold && strstr(family->hold, reg->name));
}

static bool was_written(const struct table *table, size_t end, uint32_t address)
{
	for (size_t i = 0; i < end; i++)
		if (step_is_write(&table->steps[i]) &&
		    address - table->steps[i].address < table->steps[i].size)
			return true;
	return false;
}

struct cutter {
	struct draft *draft;
	struct table *parts;
	size_t n_parts;
	struct table part;
	size_t n_writes;
	size_t started_at; /* the part's length with the start of the stream in it, or 0 */
	size_t n_updates;
};

static void part_end(struct cutter *c)
{
	if (c->n_writes)
		POOL_APPEND(&c->draft->import->pool, c->parts, c->n_parts, c->part);
	else if (c->started_at && !c->n_parts)
		c->draft->needs_lp11 = true;

	c->part.steps = NULL;
	c->part.n_steps = c->n_writes = c->started_at = 0;
}

static void part_add(struct cutter *c, const struct step *step)
{
	const struct family *family = c->draft->family;
	bool on = false, switches = family && family_switches_stream(family, step, &on);

	if (switches && !on && c->started_at) {
		part_end(c);
		return;
	}
	if (family && c->started_at && is_control(family, step) &&
	    (was_written(&c->part, c->started_at, step->address) ||
	     (family->hold &&
	      strstr(family->hold, family_register_at(family, step->address)->name)))) {
		c->n_updates++;
		return;
	}
	/* Time before the first write, or with the stream running, is the application's. */
	if (step->kind == STEP_READ ||
	    (step->kind == STEP_PAUSE && (!c->n_writes || c->started_at)))
		return;

	if (!c->part.n_steps)
		c->part.line = step->line;
	table_append(c->draft->import, &c->part, step, 1);
	c->n_writes += !switches && step_is_write(step);
	if (switches && on && !c->started_at)
		c->started_at = c->part.n_steps;
}

size_t draft_split_capture(struct draft *draft, const struct table *capture, struct table **parts)
{
	struct cutter c = { .draft = draft, .part = *capture };

	c.part.steps = NULL;
	c.part.n_steps = 0;
	for (size_t i = 0; i < capture->n_steps; i++)
		part_add(&c, &capture->steps[i]);
	if (!c.n_writes)
		c.started_at = 0;
	part_end(&c);

	if (c.n_updates)
		draft_gap(draft,
			  "controls: %zu writes that changed them while streaming are left out",
			  c.n_updates);
	*parts = c.parts;
	return c.n_parts;
}

static void keep_stopped(struct import *import, struct step *step, const struct family_bits *bits)
{
	uint32_t offset = bits->address - step->address;
	bool does_more = !step->mask && (step->size > 1 || bits->mask != UINT8_MAX);
	uint8_t *bytes;

	for (uint32_t i = 0; step->mask && i < step->size; i++)
		does_more |= step->mask[i] & ~(i == offset ? bits->mask : 0);
	if (!does_more) {
		step->kind = STEP_COMMENT;
		step->text = "The stream was started here: see stream_on.";
		return;
	}

	bytes = memcpy(pool_alloc(&import->pool, step->size), step->bytes, step->size);
	bytes[offset] ^= bits->mask & -bits->mask;
	step->bytes = bytes;
	if (step->text)
		step->text = pool_printf(&import->pool, "%s; " WITHOUT_START, step->text);
	else
		step->text = WITHOUT_START;
}

static void note_edit(struct draft *draft, struct step *step)
{
	/* One burst may hold both of a family's bits. */
	if (step->is_edited)
		return;
	POOL_APPEND(&draft->import->pool, draft->edits, draft->n_edits, { step, *step });
	step->is_edited = true;
}

static bool take_out_start(struct draft *draft, struct table *table)
{
	bool moved = false;

	for (size_t s = 0; s < ARRAY_SIZE(draft->family->streaming); s++) {
		const struct family_bits *bits = &draft->family->streaming[s];
		bool on = true;

		/* A start that the table itself ends again is part of the set-up. */
		for (size_t i = table->n_steps; on && i--;) {
			if (!step_writes(&table->steps[i], bits, &on) || !on)
				continue;
			note_edit(draft, &table->steps[i]);
			keep_stopped(draft->import, &table->steps[i], bits);
			moved = true;
		}
	}
	return moved;
}

/* Where the last writes begin that are to the registers of @stop; the table's end if nowhere. */
static size_t find_start(const struct table *table, const struct table *stop)
{
	size_t start = table->n_steps, n_left = table_count_writes(stop);

	for (size_t i = table->n_steps; i-- && n_left;) {
		if (!step_is_write(&table->steps[i]))
			continue;
		if (!was_written(stop, stop->n_steps, table->steps[i].address))
			break;
		start = i;
		n_left--;
	}
	return start;
}

static struct table tail_of(const struct table *table, size_t start)
{
	return (struct table){ .steps = table->steps + start, .n_steps = table->n_steps - start };
}

/* With no family, what undoes the driver's stop is its start, if all modes end with the same. */
static void move_drivers_start(struct draft *draft)
{
	const struct table *stop = &draft->import->driver.stream_off;
	struct table *first = &draft->modes->table, start;

	if (find_start(first, stop) == first->n_steps)
		return;
	start = tail_of(first, find_start(first, stop));
	if (tables_equal(&start, stop))
		return;
	for (size_t i = 1; i < draft->n_modes; i++) {
		const struct table *table = &draft->modes[i].table;
		struct table tail;

		if (!table->n_steps)
			return;
		tail = tail_of(table, find_start(table, stop));
		if (!tables_equal(&tail, &start))
			return;
	}

	table_append(draft->import, &draft->stream_on, start.steps, start.n_steps);
	for (size_t i = 0; i < draft->n_modes; i++)
		draft->modes[i].table.n_steps = find_start(&draft->modes[i].table, stop);
}

void draft_move_stream_on(struct draft *draft)
{
	bool starts;

	if (!draft->family) {
		move_drivers_start(draft);
		if (!draft->stream_on.n_steps)
			draft_gap(
				draft,
				"stream_on%s: the register map is of no known family, so the tables still start the stream (--family)",
				draft->import->driver.stream_off.n_steps ? "" : ", stream_off");
		return;
	}

	/* Sharing adds to init, which moves its steps; and they are copies anyway. */
	starts = take_out_start(draft, &draft->init);
	draft->n_edits = 0;
	for (size_t i = 0; i < draft->n_modes; i++)
		starts |= take_out_start(draft, &draft->modes[i].table);
	if (!starts)
		draft_assume(
			draft,
			"no table starts the stream, so stream_on is the family's; a triggered chip may need none (--family none)");
}

/* A mode's steps without the remarks, which go with the step after them. */
struct actions {
	const struct table *table;
	size_t *index;
	size_t count;
	size_t done;
	size_t match;
	struct table result;
};

static size_t run_length(const struct actions *a, size_t i, const struct actions *b, size_t j,
			 size_t max)
{
	size_t length = 0;

	while (length < max && i + length < a->count && j + length < b->count &&
	       steps_equal(&a->table->steps[a->index[i + length]],
			   &b->table->steps[b->index[j + length]]))
		length++;
	return length;
}

/* The length of the run that every mode has too, from action @start of the first; or 0. */
static size_t find_run(struct actions *modes, size_t n_modes, size_t start)
{
	/* What all modes begin with is worth having however short. */
	size_t length = SIZE_MAX, min = start ? SHARED_RUN_MIN : 1;

	modes->match = start;
	for (struct actions *m = modes + 1; m < modes + n_modes; m++) {
		size_t end = start ? MIN(m->done + LOOKAHEAD_MAX, m->count) : 1;

		for (m->match = m->done; m->match < end; m->match++)
			if (run_length(modes, start, m, m->match, min) == min)
				break;
		if (m->match >= end)
			return 0;
	}
	for (struct actions *m = modes + 1; m < modes + n_modes; m++)
		length = run_length(modes, start, m, m->match, length);
	return length;
}

/* Copies the actions up to @end to @to, if any, with their remarks. */
static void actions_take(struct import *import, struct actions *a, size_t end, struct table *to)
{
	size_t first = a->done ? a->index[a->done - 1] + 1 : 0;
	size_t last = 0;

	if (end > a->count)
		last = a->table->n_steps;
	else if (end)
		last = a->index[end - 1] + 1;
	if (to && last > first)
		table_append(import, to, a->table->steps + first, last - first);
	a->done = end;
}

static void share_run(struct draft *draft, struct actions *modes, size_t length, const char *name)
{
	struct table shared = { .name = name };

	for (struct actions *m = modes; m < modes + draft->n_modes; m++) {
		actions_take(draft->import, m, m->match, &m->result);
		actions_take(draft->import, m, m->match + length, m == modes ? &shared : NULL);
		table_append(draft->import, &m->result, &(struct step){ STEP_USE, .text = name },
			     1);
	}
	POOL_APPEND(&draft->import->pool, draft->tables, draft->n_tables, shared);
}

/*
 * `init` runs once while the power stays on. That is as good as running it before each mode only
 * if, after it, they all write the same registers.
 */
static bool write_the_same_registers(const struct draft *draft, const struct actions *modes,
				     size_t from)
{
	const size_t size = UINT16_MAX + 1 + IMPORT_WRITE_SIZE_MAX;
	uint8_t *first = pool_alloc(&draft->import->pool, 2 * size), *other = first + size;

	for (const struct actions *m = modes; m < modes + draft->n_modes; m++) {
		memset(other, 0, size);
		for (size_t i = from; i < m->count; i++) {
			const struct step *step = &m->table->steps[m->index[i]];

			if (step_is_write(step))
				memset((m == modes ? first : other) + step->address, 1, step->size);
		}
		if (m != modes && memcmp(first, other, size) != 0)
			return false;
	}
	return true;
}

void draft_share_steps(struct draft *draft)
{
	struct import *import = draft->import;
	const size_t n_modes = draft->n_modes;
	struct actions modes[DESCRIPTION_MAX_MODES] = {};
	size_t n_shared = 0;

	if (n_modes < 2)
		return;
	for (size_t m = 0; m < n_modes; m++) {
		const struct table *table = modes[m].table = &draft->modes[m].table;

		for (size_t i = 0; i < table->n_steps; i++)
			if (step_is_action(&table->steps[i]))
				POOL_APPEND(&import->pool, modes[m].index, modes[m].count, i);
	}

	for (size_t start = 0, length; start < modes->count && n_shared < SHARED_TABLES_MAX;
	     start += MAX(length, (size_t)1)) {
		length = find_run(modes, n_modes, start);
		if (!start && length && write_the_same_registers(draft, modes, length))
			for (size_t m = 0; m < n_modes; m++)
				actions_take(import, &modes[m], length, m ? NULL : &draft->init);
		else if (length >= SHARED_RUN_MIN)
			share_run(draft, modes, length,
				  pool_printf(&import->pool, "common%zu", ++n_shared));
	}

	for (size_t m = 0; m < n_modes; m++) {
		actions_take(import, &modes[m], SIZE_MAX, &modes[m].result);
		pool_free(&import->pool, modes[m].index);
		draft->modes[m].table.steps = modes[m].result.steps;
		draft->modes[m].table.n_steps = modes[m].result.n_steps;
	}
}
