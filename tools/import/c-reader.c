// SPDX-License-Identifier: GPL-2.0-only
/*
 * The tables of a C file: its arrays, its lists of calls, and the whole start of each mode. An
 * array is read as the driver's own loop reads it, and by its shape only if there is no such loop.
 */
#include "import/c-entry.h"
#include "import/c-facts.h"
#include "import/c-start.h"

#define OPERATIONS_MIN 1000000
/* Of the functions that use an array, how many are tried. */
#define USERS_MAX 3
#define LONG_LIST_TOKENS 128

struct c_reader {
	struct c_driver driver;
	struct import *import;
	struct c_starts starts;
};

static bool recognise(const char *line)
{
	const char *bracket = strrchr(line, ']'), *call = strchr(line, '(');
	const char *write = strcasestr(line, "write");

	if (scan_prefix(line, "#define ") || scan_prefix(line, "#include "))
		return true;
	if (*line == '{')
		return strchr(line, ',') && strchr(line, '}');
	if (write && call > write && strcspn(line, ";#/") > (size_t)(call - line) &&
	    strstr(call, ");"))
		return true;
	return *line != ';' && bracket && strchr(line, '[') &&
	       (strstr(line, "] =") || strstr(line, "]=") || scan_prefix(line, "static "));
}

/* The steps of @run that a pass over an array gave, from @first on. Returns their end. */
static size_t find_pass(const struct c_program *program, const struct table *run, size_t first)
{
	const struct c_variable *array = c_variable_at(program, run->steps[first].origin);
	size_t end = first + 1;

	for (size_t i = end; i < run->n_steps; i++) {
		const struct step *step = &run->steps[i];

		if (c_variable_at(program, step->origin) != array) {
			if (step_is_write(step))
				break;
		} else if (step->origin < run->steps[end - 1].origin) {
			break;
		} else {
			end = i + 1;
		}
	}
	return end;
}

/* Gives each array the longest pass over it that any run has made. */
static void take_passes(struct c_reader *r, const struct table *run, bool is_start)
{
	const struct c_program *program = &r->driver.program;

	for (size_t first = 0, end; first < run->n_steps; first = end) {
		struct c_variable *array = c_variable_at(program, run->steps[first].origin);
		size_t start = first;

		end = array ? find_pass(program, run, first) : first + 1;
		if (!array)
			continue;
		if (is_start)
			array->used_at = program->source.tokens + run->steps[first].origin;
		while (start && run->steps[start - 1].kind == STEP_COMMENT)
			start--;
		if (end - start <= array->pass.n_steps)
			continue;

		import_drop_steps(r->import, &array->pass);
		table_append(r->import, &array->pass, run->steps + start, end - start);
		r->import->n_steps += end - start;
		array->pass.address_bits = run->address_bits;
	}
}

/* A loop that picks a few entries out of an array says little about the others. */
static bool has_whole_pass(const struct c_variable *array)
{
	const struct token *close = token_close(array->initialiser);
	size_t n_items = 0;

	for (const struct token *t = array->initialiser + 1; t < close;
	     t = token_find(t, close, ",") + 1)
		n_items++;
	if (!token_is(array->initialiser + 1, "{"))
		n_items /= 2;
	return array->pass.n_steps && 2 * array->pass.n_steps + 2 > n_items;
}

static void try_function(struct c_reader *r, struct c_function *function,
			 const struct c_variable *array, bool passes_it)
{
	struct value arguments[RUN_ARGUMENTS_MAX];
	size_t count = MIN(function->n_parameters, ARRAY_SIZE(arguments));
	struct run run;

	run_begin(&run, &r->driver);
	run.goal = array->name->text;
	for (size_t i = 0; i < count; i++) {
		const struct c_member *parameter = &function->parameters[i];
		struct cell *cell = run_global(&run, array);

		arguments[i] = value_unknown(parameter->name, 0);
		if (passes_it && parameter->type.name == array->type.name &&
		    (parameter->type.is_pointer || parameter->type.n_dimensions))
			arguments[i] = cell_load(&run, cell);
		else if (passes_it && cell_element(&run, cell, 0) &&
			 scan_has_word(parameter->name,
				       WORDS("len", "length", "size", "num", "count", "n")))
			arguments[i] = value_number(cell->n_elements);
	}
	run_function(&run, function, arguments, count);
	run_end(&run);
	take_passes(r, &run.table, false);
	import_drop_steps(r->import, &run.table);
}

static bool takes_such_arrays(const struct c_function *function, const struct c_variable *array)
{
	for (size_t i = 0; i < function->n_parameters; i++) {
		const struct c_type *type = &function->parameters[i].type;

		if (type->name && type->name == array->type.name &&
		    (type->is_pointer || type->n_dimensions))
			return true;
	}
	return false;
}

static bool uses(const struct c_function *function, const struct c_variable *array)
{
	for (const struct token *t = function->body; t < function->end; t++)
		if (t->text == array->name->text)
			return true;
	return false;
}

/* Tries the functions that name the array, and then those that take one of its type. */
static void find_loop(struct c_reader *r, const struct c_variable *array)
{
	const struct c_program *program = &r->driver.program;

	for (int passes_it = 0; passes_it <= 1; passes_it++) {
		size_t n_tried = 0;

		for (size_t i = 0; i < program->n_functions && n_tried < USERS_MAX; i++) {
			struct c_function *function = program->functions[i];

			if (array->pass.n_steps && has_whole_pass(array))
				return;
			if (!c_function_activity(function).writes ||
			    !(passes_it ? takes_such_arrays(function, array) :
					  uses(function, array)))
				continue;
			try_function(r, function, array, passes_it);
			n_tried++;
		}
	}
}

static enum table_role role_of(const struct c_reader *r, bool is_used)
{
	if (!r->starts.are_followed)
		return TABLE_UNSORTED;
	return is_used ? TABLE_PART : TABLE_SPARE;
}

static struct table *begin_table(struct c_reader *r, const char *name, const struct token *place)
{
	return import_begin_table(r->import, name, c_place(&r->driver.program.source, place));
}

/* Skips "[INDEX] =". */
static const struct token *skip_index(const struct token *token)
{
	if (token_is(token, "["))
		token = token_next(token);
	return token + token_is(token, "=");
}

static bool has_rows(const struct c_variable *array)
{
	const struct token *row = skip_index(array->initialiser + 1);

	return token_is(row, "{") && token_is(row + 1, "{");
}

/* "NAME[][N] = { { ENTRIES }, { ENTRIES } }" is a table for each row. */
static void add_rows(struct c_reader *r, const struct c_variable *array)
{
	const struct token *end = token_close(array->initialiser);
	const struct token *row = skip_index(array->initialiser + 1);

	for (size_t i = 0; row < end && !r->import->limit; i++) {
		const char *name =
			pool_printf(&r->import->pool, "%.64s[%zu]", array->name->text, i);
		const struct token *close = token_close(row);

		begin_table(r, name, row)->role = role_of(
			r, array->used_at && array->used_at > row && array->used_at < close);
		c_add_entries(&r->driver.program.source, array, row + 1, close, r->driver.widths);
		row = skip_index(token_find(row, end, ",") + 1);
	}
}

/* A long list of numbers, such as firmware, that a function for setting the chip up names. */
static bool may_hold_registers(const struct c_reader *r, const struct c_variable *array)
{
	const struct c_program *program = &r->driver.program;

	if (array->end - array->initialiser < LONG_LIST_TOKENS || array->used_at ||
	    strcasestr(array->name->text, "gain") ||
	    c_activity(array->initialiser, array->end).tables)
		return false;
	for (size_t i = 0; i < program->n_functions; i++) {
		struct c_function *function = program->functions[i];

		if (scan_has_word(function->name, WORDS("init", "setting", "reset")) &&
		    !function->is_in_a_mode && c_function_activity(function).writes &&
		    uses(function, array))
			return true;
	}
	return false;
}

static void add_array(struct c_reader *r, struct c_variable *array)
{
	struct c_source *source = &r->driver.program.source;
	const struct token *close = token_close(array->initialiser);
	const struct import_options *options = &r->import->options;
	bool user_knows_better = options->delay_marker.is_given || options->end_marker.is_given;

	if (close->kind == TOKEN_END) {
		import_error(r->import, c_place(source, array->name),
			     "the braces of %s never close", array->name->text);
	} else if (!array->is_table && table_count_writes(&array->pass) < SEQUENCE_WRITES_MIN) {
		if (may_hold_registers(r, array))
			import_assume(
				r->import, c_place(source, array->name),
				"%s is taken to hold no registers, though code that writes uses it",
				array->name->text);
		else if (array->name->file == C_FILE_MAIN && !r->starts.are_followed &&
			 !r->starts.are_described)
			import_notice(r->import, c_place(source, array->name),
				      "left out: %s, which is no register table",
				      array->name->text);
	} else if (has_rows(array)) {
		add_rows(r, array);
	} else {
		find_loop(r, array);
		array->table = begin_table(r, array->name->text, array->name);
		array->table->role = role_of(r, array->used_at);
		if (!array->is_table || (has_whole_pass(array) && !user_knows_better)) {
			array->table->steps = array->pass.steps;
			array->table->n_steps = array->pass.n_steps;
			array->table->address_bits = array->pass.address_bits;
			array->pass = (struct table){};
		} else {
			c_add_entries(source, array, array->initialiser + 1, close,
				      r->driver.widths);
		}
	}
	r->import->table = r->import->file;
}

static bool is_a_start(const struct c_reader *r, const struct c_function *function)
{
	for (size_t i = 0; i < r->starts.count; i++)
		if (r->starts.list[i].table.name == function->name)
			return true;
	return false;
}

/* The calls in the function itself that write a number. */
static size_t count_plain_writes(const struct c_function *function)
{
	size_t count = 0;

	for (const struct token *t = function->body; t < function->end; t++)
		count += t->kind == TOKEN_NAME && token_word(t)->writes && token_is(t + 1, "(") &&
			 token_close(t + 1)[-1].kind == TOKEN_NUMBER;
	return count;
}

/* Where there are arrays too, a few writes in a function are a control's, and no table. */
static void add_call_list(struct c_reader *r, struct c_function *function, bool has_arrays)
{
	size_t min = SEQUENCE_WRITES_MIN;
	struct table *table;
	struct run run;

	if (!has_arrays && (r->driver.program.n_functions == 1 ||
			    scan_has_word(function->name, WORDS("init", "setting"))))
		min = 1;
	if (count_plain_writes(function) < min || is_a_start(r, function))
		return;

	run_begin(&run, &r->driver);
	run_function(&run, function, NULL, 0);
	run_end(&run);

	table = begin_table(r, function->name, function->body + 1);
	table->role = role_of(r, function->is_in_a_mode);
	table->steps = run.table.steps;
	table->n_steps = run.table.n_steps;
	table->address_bits = run.table.address_bits;
	r->import->table = r->import->file;
}

/* Where no code shows a mode's start, it is the tables that its struct names. */
static void join_arrays(struct c_reader *r, const struct c_start *start, struct table *table)
{
	table->role = TABLE_MODE;
	for (size_t i = 0; i < start->n_arrays; i++) {
		struct table *part = start->arrays[i]->table;

		if (!part) {
			import_error(r->import, table->line,
				     "which row of %s this mode takes is unknown",
				     start->arrays[i]->name->text);
			continue;
		}
		part->role = TABLE_PART;
		table->address_bits = part->address_bits;
		table_append(r->import, table, part->steps, part->n_steps);
		r->import->n_steps += part->n_steps;
	}
	import_assume(
		r->import, table->line,
		"no code was found that starts a mode, so each is only the tables that its struct names");
}

static void add_start(struct c_reader *r, const struct c_start *start)
{
	struct table *table;

	if (!start->table.n_steps && r->starts.are_followed) {
		import_assume(r->import, 0, "%s is left out, as no code was found that starts it",
			      start->table.name);
		return;
	}
	table = import_begin_table(r->import, start->table.name, start->table.line);
	*table = start->table;
	table->role = TABLE_START;
	if (!r->starts.are_followed)
		join_arrays(r, start, table);
	r->import->table = r->import->file;
}

/* Entries pasted without their declaration. */
static void add_fragment(struct c_reader *r)
{
	struct c_source *source = &r->driver.program.source;
	const struct token *first = source->tokens + 1,
			   *end = source->tokens + source->n_tokens - 1;

	while (first < end && first->file != C_FILE_MAIN)
		first++;
	if (!c_looks_like_entries(source, first, end))
		return;
	begin_table(r, TABLE_MAIN, first);
	c_add_entries(source, NULL, first, end, r->driver.widths);
	r->import->table = r->import->file;
}

/* The widths that the modes were written with hold for the arrays that no code writes, too. */
static void learn_widths(struct c_reader *r)
{
	const struct table *table = r->starts.count ? &r->starts.list->table : NULL;
	size_t n_bytes = 0;

	if (!table || !table->n_steps)
		return;
	if (table->address_bits)
		r->driver.widths.address = table->address_bits / 8;
	for (size_t i = 0; i < table->n_steps; i++)
		n_bytes += step_is_write(&table->steps[i]) && table->steps[i].size == 1;
	if (n_bytes == table_count_writes(table))
		r->driver.widths.value = 1;
}

static void assume_widths(struct c_reader *r, size_t first_table)
{
	const struct import_options *options = &r->import->options;
	bool has_open_address = false, has_open_value = false;
	bool has_wide_address = false, has_wide_value = false;

	for (size_t t = first_table; t < r->import->n_tables; t++) {
		const struct table *table = r->import->tables[t];

		for (size_t i = 0; i < table->n_steps; i++) {
			const struct step *step = &table->steps[i];

			if (!step_is_write(step))
				continue;
			has_wide_address |= step->address > UINT8_MAX;
			has_open_address |= !table->address_bits && table->role != TABLE_SPARE;
			has_wide_value |= !step->size && step->open_value > UINT8_MAX;
			has_open_value |= !step->size && table->role != TABLE_SPARE;
		}
	}

	r->import->path = r->driver.program.source.files[C_FILE_MAIN].path;
	if (has_open_address && !has_wide_address && !options->address_bits &&
	    r->driver.program.source.has_open_addresses)
		import_assume(
			r->import, 0,
			"no address exceeds 0xff, so they are taken as 8 bits (--address-bits)");
	if (has_open_value && !has_wide_value && !options->value_bits &&
	    r->driver.guessed_value_width)
		import_assume(r->import, 0,
			      "no value exceeds 0xff, so they are taken as 8 bits (--value-bits)");
}

static void read_tables(struct c_reader *r)
{
	struct c_program *program = &r->driver.program;
	struct import *import = r->import;
	size_t first = import->n_tables;
	bool has_arrays;

	r->starts = c_find_starts(&r->driver);
	for (size_t i = 0; i < r->starts.count; i++)
		take_passes(r, &r->starts.list[i].table, true);
	take_passes(r, &import->driver.stream_off, true);
	learn_widths(r);

	for (size_t i = 0; i < program->n_variables && !import->limit; i++)
		if (program->variables[i]->type.n_dimensions &&
		    program->variables[i]->name->file != C_FILE_BUILT_IN &&
		    token_is(program->variables[i]->initialiser, "{"))
			add_array(r, program->variables[i]);
	has_arrays = import->n_tables > first;

	for (size_t i = 0; i < program->n_functions && !r->starts.are_described && !import->limit;
	     i++)
		add_call_list(r, program->functions[i], has_arrays);
	for (size_t i = 0; i < r->starts.count; i++)
		add_start(r, &r->starts.list[i]);
	if (!program->n_variables && !program->n_functions)
		add_fragment(r);
	assume_widths(r, first);
}

static void read_file(struct import *import, char *text)
{
	struct c_reader r = { .import = import };
	struct c_program *program = &r.driver.program;
	struct c_source *source = &program->source;

	c_source_open(source, import, text);
	c_program_read(program);
	c_survey(source);
	for (size_t i = 0; i < program->n_variables; i++) {
		struct c_variable *v = program->variables[i];

		v->is_table = v->name->file != C_FILE_BUILT_IN && c_looks_like_table(source, v);
		v->is_long_list =
			v->type.size && v->type.n_dimensions == 2 &&
			v->end - v->initialiser >= LONG_LIST_TOKENS &&
			!strcasestr(v->name->text, "gain") &&
			(strcasestr(v->name->text, "cfg") || strcasestr(v->name->text, "init"));
	}
	r.driver.widths = c_stated_widths(source);
	r.driver.operations_left =
		OPERATIONS_MIN + MIN(source->n_tokens, SIZE_MAX / 2 / IMPORT_OPERATIONS_PER_TOKEN) *
					 IMPORT_OPERATIONS_PER_TOKEN;

	read_tables(&r);
	c_read_chip_facts(&r.driver);
	c_source_close(source);
}

const struct reader reader_c = { "c", recognise, read_file };
