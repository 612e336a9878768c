// SPDX-License-Identifier: GPL-2.0-only
/* The variables of a run: their initialisers, and what to take for those that probing would set. */
#include "import/c-run.h"

#define ELEMENTS_MAX (2U * IMPORT_STEPS_MAX)
#define CANDIDATES_MAX 16
#define CLOCK_MIN_HZ 1000000

#define LONG_ARRAY_TOKENS 8192
#define RECENT_MAX 16

/* A cell for each entry of a long table would take many times the memory of its text. */
struct long_array {
	const struct token **initialisers;
	size_t count;
	uint32_t recent[RECENT_MAX]; /* the elements that have cells, which are used in turn */
	size_t n_made;
};

static const struct c_type unknown_type;

void run_begin(struct run *run, struct c_driver *driver)
{
	struct import *import = driver->program.source.import;

	*run = (struct run){
		.driver = driver,
		.source = &driver->program.source,
		.number = ++driver->n_runs,
		.board = { .lanes = import->options.lanes, .clock_hz = import->options.clock_hz },
	};
	import->table = &run->table;
}

void run_end(struct run *run)
{
	run->source->import->table = run->source->import->file;
	pool_clear(&run->pool);
}

void run_discard(struct run *run)
{
	import_drop_steps(run->source->import, &run->table);
	run_end(run);
}

bool run_spend(struct run *run, size_t operations)
{
	if (operations > run->driver->operations_left)
		import_exceed(run->source->import, "%d operations for each word of a driver's code",
			      IMPORT_OPERATIONS_PER_TOKEN);
	else
		run->driver->operations_left -= operations;
	return !run->is_stopped && !run->source->import->limit;
}

bool run_enter(struct run *run, const struct token *token)
{
	if (!run_spend(run, 1))
		return false;
	if (run->depth == 4 * C_DEPTH_MAX) {
		import_error(run->source->import, c_place(run->source, token),
			     "the code nests too deeply");
		run->is_stopped = true;
		return false;
	}
	run->depth++;
	return true;
}

const char *value_cause(struct value value)
{
	if (value.kind == VALUE_READ)
		return "what the chip answers";
	if (value.kind != VALUE_UNKNOWN && value.kind != VALUE_STATUS && value.kind != VALUE_SYMBOL)
		return "a pointer";
	return value.name ? value.name : "code that cannot be followed";
}

const char *value_option(struct run *run, struct value value)
{
	const char *cause = value_cause(value);

	if (strchr(cause, ' '))
		return "";
	return pool_printf(&run->pool, " (%s %s=VALUE)",
			   strpbrk(cause, "abcdefghijklmnopqrstuvwxyz") ? "--assume" : "-D", cause);
}

struct value value_convert(struct value value, const struct c_type *type)
{
	int64_t range;

	if (value.kind != VALUE_NUMBER || !type->size || type->size == 8 || type->is_pointer)
		return value;
	range = INT64_C(1) << (8 * type->size);
	value.number &= range - 1;
	if (type->is_signed && value.number >= range / 2)
		value.number -= range;
	return value;
}

static void cell_reset(struct cell *cell, const char *name, const struct c_type *type,
		       unsigned int dimension)
{
	cell->name = name;
	cell->type = type;
	cell->dimension = dimension;
	cell->value = cell->is_zeroed ? value_number(0) : value_unknown(name, 0);
	cell->is_aggregate = dimension < type->n_dimensions ||
			     (!type->is_pointer && type->record && type->record->n_members);
}

static struct cell *new_part(struct run *run, const struct cell *whole, const char *name,
			     const struct c_type *type, unsigned int dimension)
{
	struct cell *part = pool_alloc(&run->pool, sizeof(*part));

	part->is_zeroed = whole->is_zeroed;
	part->is_global = whole->is_global;
	part->is_unset = whole->is_unset;
	cell_reset(part, name, type, dimension);
	return part;
}

static bool is_array(const struct cell *cell)
{
	return cell->dimension < cell->type->n_dimensions;
}

const struct c_variable *cell_variable(const struct cell *cell)
{
	return cell->is_global ? c_word_of(cell->name)->variable : NULL;
}

/* Forgets what an earlier run bound to the word. */
static struct word *bind(struct run *run, const char *name)
{
	struct word *word = c_word_of(name);

	if (word->run != run->number) {
		word->run = run->number;
		word->global = word->member = NULL;
	}
	return word;
}

struct cell *run_global(struct run *run, const struct c_variable *variable)
{
	struct word *word = bind(run, variable->name->text);
	struct cell whole = { .is_global = true };
	struct cell *cell;

	if (word->global && word->variable == variable)
		return word->global;

	whole.is_unset = !variable->initialiser;
	whole.is_zeroed = variable->initialiser;
	cell = new_part(run, &whole, word->text, &variable->type, 0);
	cell->initialiser = variable->initialiser;
	if (word->variable == variable)
		word->global = cell;
	return cell;
}

struct cell *run_variable(struct run *run, const struct token *name)
{
	struct word *word = token_word(name);
	struct local *innermost = NULL;

	for (struct local *l = run->function ? run->function->locals : NULL; l; l = l->next)
		if (l->cell.name == word->text && l->start <= name && name < l->end &&
		    (!innermost || l->start > innermost->start))
			innermost = l;
	if (innermost)
		return &innermost->cell;
	return word->variable ? run_global(run, word->variable) : NULL;
}

/* A function's variables are made once in a run, so that memory does not grow with each call. */
struct cell *run_declare(struct run *run, const char *name, const struct c_type *type,
			 const struct token *start)
{
	struct local *local = run->function->locals;

	while (local && (local->cell.name != name || local->start != start))
		local = local->next;
	if (!local) {
		local = pool_alloc(&run->pool, sizeof(*local));
		local->next = run->function->locals;
		run->function->locals = local;
	}
	local->type = *type;
	local->start = start;
	local->end = run->scope_end;
	local->cell.is_zeroed = false;
	cell_forget(&local->cell, name);
	cell_reset(&local->cell, name, &local->type, 0);
	return &local->cell;
}

struct cell *run_unknown_member(struct run *run, const char *name)
{
	struct word *word = bind(run, name);

	if (!word->member)
		word->member =
			new_part(run, &(struct cell){ .is_unset = true }, name, &unknown_type, 0);
	return word->member;
}

struct cell *run_mode_cell(struct run *run, const struct c_mode *mode)
{
	struct cell *cell = run_global(run, mode->variable);

	return mode->index < 0 ? cell : cell_element(run, cell, mode->index);
}

static void grow(struct run *run, struct cell *array, int64_t count)
{
	size_t n_elements = array->n_elements;

	if (count > ELEMENTS_MAX || count <= array->n_elements ||
	    !run_spend(run, (size_t)count - n_elements))
		return;
	while (n_elements < (size_t)count)
		POOL_APPEND(&run->pool, array->elements, n_elements, NULL);
	array->n_elements = n_elements;
}

struct value run_buffer(struct run *run, const struct token *name, int64_t size)
{
	static const struct token no_length = { .text = "" };
	static const struct c_type bytes = { .size = 1,
					     .n_dimensions = 1,
					     .dimensions = { &no_length } };

	if (!run->buffer)
		run->buffer = new_part(run, &(struct cell){}, name->text, &bytes, 0);
	grow(run, run->buffer, MIN(size, UINT16_MAX));
	return (struct value){ .kind = VALUE_ELEMENT, .cell = run->buffer };
}

static bool is_changed(const struct cell *cell)
{
	for (const struct cell *part = cell->parts; part; part = part->next)
		if (is_changed(part))
			return true;
	for (size_t i = 0; i < cell->n_elements; i++)
		if (cell->elements[i] && is_changed(cell->elements[i]))
			return true;
	return cell->is_changed;
}

static void cell_clear(struct cell *cell)
{
	cell->initialiser = NULL;
	cell->value = value_number(0);
	for (struct cell *part = cell->parts; part; part = part->next)
		cell_clear(part);
	for (size_t i = 0; i < cell->n_elements; i++)
		if (cell->elements[i])
			cell_clear(cell->elements[i]);
}

/* Takes over the cell of the element that was made longest ago, unless the code has changed it. */
static void make_long_element(struct run *run, struct cell *array, uint32_t index)
{
	struct long_array *l = array->long_array;
	uint32_t *oldest = &l->recent[l->n_made % RECENT_MAX];
	struct cell *cell = l->n_made >= RECENT_MAX ? array->elements[*oldest] : NULL;

	if (cell && !is_changed(cell)) {
		array->elements[*oldest] = NULL;
		cell_clear(cell);
	} else {
		cell = new_part(run, array, array->name, array->type, array->dimension + 1);
	}
	cell->initialiser = index < l->count ? l->initialisers[index] : NULL;
	array->elements[index] = cell;
	*oldest = index;
	l->n_made++;
}

static struct cell *element_at(struct run *run, struct cell *array, int64_t index)
{
	if (index < 0 || index >= array->n_elements)
		return NULL;
	if (!array->elements[index] && array->long_array)
		make_long_element(run, array, (uint32_t)index);
	else if (!array->elements[index] && is_array(array))
		array->elements[index] =
			new_part(run, array, array->name, array->type, array->dimension + 1);
	else if (!array->elements[index])
		array->elements[index] = new_part(run, array, array->name, &unknown_type, 0);
	return array->elements[index];
}

static struct cell *member_named(struct run *run, struct cell *cell, const char *name)
{
	const struct c_record *record = cell->type->record;
	const struct c_type *type = &unknown_type;
	struct cell **link = &cell->parts;

	for (; *link; link = &(*link)->next)
		if ((*link)->name == name)
			return *link;

	for (size_t i = 0; record && i < record->n_members; i++)
		if (record->members[i].name == name)
			type = &record->members[i].type;
	*link = new_part(run, cell, name, type, 0);
	return *link;
}

/* The part that the next value without a designator is for. NULL if there is none. */
static struct cell *part_at(struct run *run, struct cell *cell, size_t position)
{
	const struct c_record *record = cell->type->record;

	if (!is_array(cell) && record && record->n_members) {
		if (position >= record->n_members || !*record->members[position].name)
			return NULL;
		return member_named(run, cell, record->members[position].name);
	}
	grow(run, cell, (int64_t)position + 1);
	return element_at(run, cell, (int64_t)position);
}

/* Follows ".a[2].b =" down from @cell, and leaves *@token at the value. */
static struct cell *read_designators(struct run *run, struct cell *cell, const struct token **token,
				     const struct token *end, size_t *position)
{
	const struct token *t = *token, *equals = token_find(t, end, "=");
	const struct c_record *record = cell->type->record;

	for (bool is_first = true; cell && t < equals; is_first = false) {
		cell->is_aggregate = true;
		if (token_is(t, ".") && t[1].kind == TOKEN_NAME) {
			for (size_t i = 0; is_first && record && i < record->n_members; i++)
				if (record->members[i].name == t[1].text)
					*position = i;
			cell = member_named(run, cell, t[1].text);
			t += 2;
		} else if (token_is(t, "[")) {
			struct value index = run_expression(run, t + 1, token_close(t)).value;

			if (index.kind != VALUE_NUMBER || index.number < 0 ||
			    index.number >= ELEMENTS_MAX) {
				cell->is_zeroed = false;
				return NULL;
			}
			if (is_first)
				*position = (size_t)index.number;
			grow(run, cell, index.number + 1);
			cell = element_at(run, cell, index.number);
			t = token_next(t);
		} else {
			return NULL;
		}
	}
	*token = equals + 1;
	return equals < end ? cell : NULL;
}

static bool is_long_array(const struct cell *cell, const struct token *open)
{
	return cell->is_global && is_array(cell) && !cell->n_elements &&
	       token_close(open) - open > LONG_ARRAY_TOKENS &&
	       token_find(open + 1, token_close(open), "=") == token_close(open);
}

static void open_long_array(struct run *run, struct cell *cell, const struct token *open)
{
	struct long_array *l = pool_alloc(&run->pool, sizeof(*l));
	const struct token *close = token_close(open);

	for (const struct token *t = open + 1; t < close; t = token_find(t, close, ",") + 1)
		POOL_APPEND(&run->pool, l->initialisers, l->count, t);
	cell->is_zeroed = true;
	cell->long_array = l;
	grow(run, cell, (int64_t)l->count);
}

static void open_parts(struct run *run, struct cell *cell, const struct token *open)
{
	const struct token *close = token_close(open), *comma;
	size_t position = 0;

	cell->is_aggregate = cell->is_zeroed = true;
	for (const struct token *t = open + 1; t < close && run_spend(run, 1); t = comma + 1) {
		struct cell *part;

		comma = token_find(t, close, ",");
		if (token_is(t, ".") || token_is(t, "["))
			part = read_designators(run, cell, &t, comma, &position);
		else
			part = part_at(run, cell, position);
		position++;
		if (!part || t >= comma)
			continue;

		part->initialiser = t;
		/* A local's initialiser may use variables that are about to change. */
		if (!cell->is_global)
			cell_open(run, part);
	}
}

static const struct token *initialiser_end(const struct token *token)
{
	while (token->kind != TOKEN_END && !token_is(token, ",") && !token_is(token, "}") &&
	       !token_is(token, ";") && !token_is(token, ")"))
		token = token_next(token);
	return token;
}

static bool is_built_in(const struct run *run, const struct token *token)
{
	const struct c_variable *array =
		c_variable_at(&run->driver->program, token - run->source->tokens);

	return array && array->name->file == C_FILE_BUILT_IN;
}

static void open_scalar(struct run *run, struct cell *cell, const struct token *start)
{
	struct value value = run_expression(run, start, initialiser_end(start)).value;

	if (cell->is_global && !value_is_pointer(value)) {
		if (!value.origin || value.is_from_array)
			value.origin = start - run->source->tokens;
		value.is_from_array = c_variable_at(&run->driver->program, value.origin);
	}
	/* What is built in has no line to be named by. */
	if (value.kind == VALUE_NUMBER && is_built_in(run, start))
		value = (struct value){ .kind = value.kind, .number = value.number };
	cell->is_aggregate = false;
	cell->value = value_convert(value, cell->type);
	if (run->is_a_start && value.is_from_array && value.number > 0 &&
	    value.number >> 8 > cell->value.number >> 8 && !cell->type->is_signed)
		import_assume(
			run->source->import, c_place(run->source, start),
			"numbers that do not fit their member '%s' are cut, as a compiler cuts them",
			cell->name);
}

void cell_open(struct run *run, struct cell *cell)
{
	const struct token *start = cell->initialiser, *length;
	struct c_function *function = run->function;
	bool needs_length = is_array(cell) && !cell->n_elements;

	if ((!start && !needs_length) || !run_enter(run, start ? start : run->source->tokens))
		return;

	cell->initialiser = NULL;
	if (cell->is_global)
		run->function = NULL;
	if (start && token_is(start, "{") && is_long_array(cell, start))
		open_long_array(run, cell, start);
	else if (start && token_is(start, "{"))
		open_parts(run, cell, start);
	else if (start)
		open_scalar(run, cell, start);

	length = needs_length ? cell->type->dimensions[cell->dimension] : NULL;
	if (length && token_close(length) > length + 1) {
		struct value count = run_expression(run, length + 1, token_close(length)).value;

		if (count.kind == VALUE_NUMBER)
			grow(run, cell, count.number);
	}
	run->function = function;
	run->depth--;
}

struct cell *cell_member(struct run *run, struct cell *cell, const char *name)
{
	cell_open(run, cell);
	/* Of a struct that is defined elsewhere, an address comes first and then a value. */
	if (cell->n_elements && !is_array(cell)) {
		enum role role = c_role(name);
		struct cell *part = NULL;

		if (role == ROLE_ADDRESS || role == ROLE_VALUE)
			part = element_at(run, cell, role == ROLE_VALUE);
		return part ? part : run_unknown_member(run, name);
	}
	cell->is_aggregate = true;
	return member_named(run, cell, name);
}

struct cell *cell_element(struct run *run, struct cell *array, int64_t index)
{
	cell_open(run, array);
	return element_at(run, array, index);
}

/* Whichever mode the code picks, it gets the one that this run is for. */
struct cell *value_target(struct run *run, struct value pointer)
{
	if (!value_is_pointer(pointer))
		return NULL;
	if (run->mode && pointer.cell->is_global && !pointer.cell->type->is_pointer &&
	    pointer.cell->type->name && pointer.cell->type->name == run->driver->mode_type)
		return run_mode_cell(run, run->mode);
	if (pointer.kind == VALUE_OBJECT)
		return pointer.cell;
	return cell_element(run, pointer.cell, pointer.number);
}

void cell_forget(struct cell *cell, const char *cause)
{
	cell->value = value_unknown(cause, 0);
	cell->initialiser = NULL;
	cell->is_unset = cell->is_zeroed = false;
	for (struct cell *part = cell->parts; part; part = part->next)
		cell_forget(part, cause);
	for (size_t i = 0; i < cell->n_elements; i++)
		if (cell->elements[i])
			cell_forget(cell->elements[i], cause);
}

void cell_store(struct run *run, struct cell *cell, struct value value)
{
	value = value_convert(value, cell->type);
	if (run->doubt && value.kind == VALUE_NUMBER) {
		value.kind = VALUE_UNKNOWN;
		value.name = run->doubt;
	}
	cell->value = value;
	cell->initialiser = NULL;
	cell->is_unset = cell->is_aggregate = false;
	cell->is_changed = true;
}

/* A number, or the name of a constant or a global variable. */
static struct value assumed_value(struct run *run, const struct token *token)
{
	struct value value = value_number(0);
	struct word *word;

	if (token->kind != TOKEN_NAME)
		return c_number(token->text, &value.number) ? value : value_unknown(NULL, 0);

	word = token_word(token);
	if (word->variable && word->variable->initialiser && !word->is_constant) {
		struct cell *cell = run_global(run, word->variable);

		return (struct value){ .kind = is_array(cell) ? VALUE_ELEMENT : VALUE_OBJECT,
				       .cell = cell };
	}
	return c_word_value(run->source, word, &value.number) ? value : value_undefined(token);
}

/* What the user has said with --assume. */
static bool take_assumed(struct run *run, const char *name, struct value *value)
{
	const struct name_set *assumed = &run->source->import->options.variables;

	for (size_t i = 0; i < assumed->count; i++) {
		const char *text = assumed->list[i];
		struct lexer lexer = { run->source, strchr(text, '=') + 1 };
		struct lexeme lexeme;

		if (strncmp(text, name, strlen(name)) != 0 || text[strlen(name)] != '=' ||
		    !c_lex(&lexer, &lexeme))
			continue;
		*value = assumed_value(run, &lexeme.token);
		return true;
	}
	return false;
}

/* Something that the driver's code assigns to a variable. */
struct candidate {
	const struct token *statement;
	const struct token *start;
	const struct token *end;
	struct value value;
	uint64_t *board_fact; /* that it is for, if any */
	uint64_t board_value;
};

static bool has_call_or_assignment(const struct token *t, const struct token *end)
{
	for (; t < end; t++)
		if ((t->kind == TOKEN_NAME && token_is(t + 1, "(") && !token_is(t, "sizeof")) ||
		    token_is(t, "="))
			return true;
	return false;
}

static struct candidate read_candidate(struct run *run, const struct token *name)
{
	struct candidate c = { name, name + 2, initialiser_end(name + 2) };
	struct c_guard guard = c_find_guard(name);
	struct c_function *function = run->function;
	int64_t number;

	run->function = NULL;
	if (!has_call_or_assignment(c.start, c.end))
		c.value = run_expression(run, c.start, c.end).value;
	run->function = function;

	if (!guard.name || c_evaluate(run->source, guard.value, guard.value + 1, &number))
		return c;
	if (number >= 1 && number <= 4 && strcasestr(guard.name->text, "lane"))
		c.board_fact = &run->board.lanes;
	else if (number >= CLOCK_MIN_HZ && number <= 100 * CLOCK_MIN_HZ)
		c.board_fact = &run->board.clock_hz;
	c.board_value = (uint64_t)number;
	return c;
}

static bool is_same_value(struct value a, struct value b)
{
	return a.kind == b.kind && a.number == b.number && a.cell == b.cell;
}

/* Where the board is still open, it gets the first clock, and the most lanes: all modes fit those. */
static const struct candidate *choose_for_board(struct run *run, const struct candidate *candidates,
						size_t count)
{
	struct import *import = run->source->import;
	const struct candidate *best = NULL;
	bool is_lanes;

	for (const struct candidate *c = candidates; c < candidates + count; c++) {
		if (!c->board_fact || (*c->board_fact && *c->board_fact != c->board_value))
			continue;
		if (!best ||
		    (c->board_fact == &run->board.lanes && c->board_value > best->board_value))
			best = c;
	}
	if (!best)
		return NULL;

	is_lanes = best->board_fact == &run->board.lanes;
	if (!*best->board_fact && count > 1)
		import_assume(import, c_place(run->source, best->statement),
			      is_lanes ? "the board is taken to have %llu lanes (--lanes)" :
					 "the board is taken to have a clock of %llu Hz (--clock)",
			      (unsigned long long)best->board_value);
	*best->board_fact = best->board_value;
	run->board_choices[is_lanes] = best->statement;
	return best;
}

static void ask(struct run *run, const char *name, const struct candidate *candidates, size_t count)
{
	struct error choices = {};

	for (size_t i = 0; i < count; i++)
		if (value_is_pointer(candidates[i].value))
			error_append(&choices, " %s", candidates[i].value.cell->name);
	import_error(run->source->import, c_place(run->source, candidates->statement),
		     "the driver picks %s while it runs; choose with --assume %s=NAME from:%s",
		     name, name, choices.text);
}

/* The first of the evidence: the mode's own branch, the board, or that there is just one. */
static const struct candidate *choose(struct run *run, const char *name,
				      const struct candidate *candidates, size_t count,
				      bool has_unknown)
{
	const struct candidate *for_board, *left = NULL;
	size_t n_left = 0;

	for (size_t i = 0; run->mode && count > 1 && i < count; i++)
		if (c_is_nearby(candidates[i].statement, run->mode->variable->name->text))
			return &candidates[i];
	for_board = choose_for_board(run, candidates, count);
	if (for_board)
		return for_board;

	for (const struct candidate *c = candidates; c < candidates + count; c++) {
		if (c->board_fact || (left && is_same_value(left->value, c->value)))
			continue;
		n_left++;
		if (!left)
			left = c;
	}
	if (!left && count) {
		import_error(run->source->import, c_place(run->source, candidates->statement),
			     "the driver has no %s for this board (--clock, --lanes)", name);
		return NULL;
	}
	/* A number is state, such as "streaming", which begins as 0 whatever is assigned later. */
	if (!left || left->value.kind == VALUE_NUMBER)
		return NULL;
	if (n_left > 1) {
		if (value_is_pointer(left->value))
			ask(run, name, candidates, count);
		return NULL;
	}
	if (has_unknown || left->value.kind == VALUE_SYMBOL)
		import_assume(run->source->import, c_place(run->source, left->statement),
			      "%s is taken to be %s (--assume %s=VALUE)", name,
			      token_spell(run->source, left->start, left->end), name);
	return left;
}

/* Probing sets much that starting needs, but depends too much on the kernel to be followed. */
static void settle(struct run *run, struct cell *cell)
{
	const struct word *word = c_word_of(cell->name);
	struct candidate candidates[CANDIDATES_MAX];
	const struct candidate *chosen;
	bool has_unknown = false;
	size_t count = 0;

	cell->is_unset = false;
	if (!run_enter(run, run->source->tokens))
		return;
	for (size_t i = 0; i < word->n_assignments && count < CANDIDATES_MAX && run_spend(run, 8);
	     i++) {
		const struct token *name = word->assignments[i];
		bool is_member = token_is(name - 1, "->") || token_is(name - 1, ".");
		struct candidate c;

		if (is_member != (word->global != cell))
			continue;
		c = read_candidate(run, name);
		if (value_is_pointer(c.value) || c.value.kind == VALUE_SYMBOL ||
		    (c.value.kind == VALUE_NUMBER && c.board_fact))
			candidates[count++] = c;
		else if (c.value.kind != VALUE_NUMBER || c.value.number)
			has_unknown = true;
	}

	chosen = choose(run, cell->name, candidates, count, has_unknown);
	if (chosen)
		cell->value = chosen->value;
	else if (run->board.lanes && strcasestr(cell->name, "lane") &&
		 scan_has_word(cell->name, WORDS("num", "lanes")))
		cell->value = value_number((int64_t)run->board.lanes);
	run->depth--;
}

struct value cell_load(struct run *run, struct cell *cell)
{
	cell_open(run, cell);
	if (cell->is_aggregate && is_array(cell))
		return (struct value){ .kind = VALUE_ELEMENT, .cell = cell };
	if (cell->is_aggregate)
		return (struct value){ .kind = VALUE_OBJECT, .cell = cell };

	/* A mode that v4l2_find_nearest_size() or the like has picked. */
	if (cell->value.kind == VALUE_STATUS && c_word_of(cell->name)->is_mode_pointer)
		cell->value = value_unknown(cell->name, 0);
	if (cell->value.kind == VALUE_UNKNOWN && !take_assumed(run, cell->name, &cell->value)) {
		if (run->mode && c_word_of(cell->name)->is_mode_pointer)
			return (struct value){ .kind = VALUE_OBJECT,
					       .cell = run_mode_cell(run, run->mode) };
		if (cell->is_unset)
			settle(run, cell);
	}
	if (cell->value.is_from_array)
		run->n_array_reads++;
	return cell->value;
}
