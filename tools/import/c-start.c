// SPDX-License-Identifier: GPL-2.0-only
/*
 * A driver either describes its modes in structs, and has one function start whichever is chosen;
 * or it has a function for each mode, and perhaps one that picks among them.
 */
#include "import/c-start.h"

#include "import/c-facts.h"
#include "import/c-frame-size.h"
#include "import/c-size.h"

#define STAGES_MAX 5
#define MODES_MAX 256
#define WAYS_MAX 1024

/* The functions that a framework calls to start a stream, in order. */
struct stages {
	struct c_function *list[STAGES_MAX];
	size_t count;
	struct c_function *picker; /* the one among them that picks the mode */
	struct c_function *stop;
	bool has_scenarios; /* the picker is one switch over all modes */
};

struct search {
	struct c_driver *driver;
	struct import *import;
	struct c_starts starts;
	struct c_mode *modes; /* one for each start, if structs describe them */
	size_t n_modes;
	int link_index;
};

static struct c_function *find_named(const struct c_program *program, const char *ending)
{
	for (size_t i = 0; i < program->n_functions; i++) {
		const char *name = program->functions[i]->name;
		size_t extra = strlen(name) - MIN(strlen(name), strlen(ending));

		if (streq(name + extra, ending) && (!extra || name[extra - 1] == '_'))
			return program->functions[i];
	}
	return NULL;
}

static void add_stage(struct stages *stages, struct c_function *function)
{
	if (function && c_function_activity(function).writes)
		stages->list[stages->count++] = function;
}

static struct c_function *first_operation(const struct c_program *program,
					  const char *const *members)
{
	for (; *members; members++)
		if (c_find_operation(program, *members))
			return c_find_operation(program, *members);
	return NULL;
}

/* V4L2 and Ingenic's kit, Espressif's, or MediaTek's. */
static struct stages find_stages(const struct c_program *program)
{
	struct c_function *stream = first_operation(program, WORDS("enable_streams", "s_stream"));
	struct c_function *power = c_find_operation(program, "s_power");
	struct c_function *power_on = find_named(program, "power_on");
	struct stages stages = {};

	if (stream) {
		if (power_on && !c_mentions(stream->body, stream->end, power_on->name) &&
		    !(power && c_mentions(power->body, power->end, power_on->name)))
			add_stage(&stages, power_on);
		add_stage(&stages, power);
		add_stage(&stages, c_find_operation(program, "init"));
		add_stage(&stages, stream);
		stages.stop = first_operation(program, WORDS("disable_streams", "s_stream"));
	} else if (c_find_operation(program, "set_format")) {
		stages.stop = find_named(program, "set_stream");
		add_stage(&stages, c_find_operation(program, "set_format"));
		add_stage(&stages, stages.stop);
	} else if (c_function_named(program, "open") && c_function_named(program, "control")) {
		stages.picker = c_function_named(program, "control");
		stages.has_scenarios = true;
		stages.stop = find_named(program, "streaming_control");
		add_stage(&stages, c_function_named(program, "open"));
		add_stage(&stages, stages.picker);
		add_stage(&stages, stages.stop);
	}
	return stages;
}

/* Calls a function that takes "on", "enable" or a struct with such a member. */
static void run_switched(struct run *run, struct c_function *function, bool on)
{
	struct value arguments[RUN_ARGUMENTS_MAX];
	size_t count = MIN(function->n_parameters, ARRAY_SIZE(arguments));

	for (size_t i = 0; i < count; i++) {
		const struct c_member *parameter = &function->parameters[i];

		arguments[i] = value_unknown(parameter->name, 0);
		if (!parameter->type.is_pointer &&
		    scan_has_word(parameter->name, WORDS("on", "en", "enable", "enabled", "val")))
			arguments[i] = value_number(on);
	}
	cell_store(run, run_unknown_member(run, c_word(run->source, "enable")->text),
		   value_number(on));
	run_function(run, function, arguments, count);
}

static void run_stages(struct run *run, const struct stages *stages, struct forks *forks)
{
	run->is_a_start = true;
	run->picker = stages->has_scenarios ? stages->picker : NULL;
	for (size_t i = 0; i < stages->count; i++) {
		run->forks = stages->list[i] == stages->picker ? forks : NULL;
		if (run->forks) {
			run->writes_before = run->n_writes;
			run->timing = NULL;
		}
		run_switched(run, stages->list[i], true);
	}
	run->is_a_start = false;

	if (run->n_entries_left_out >= SEQUENCE_WRITES_MIN ||
	    (run->n_left_out >= SEQUENCE_WRITES_MIN && run->n_left_out > run->n_writes / 2))
		import_error(run->source->import, 0, "many of a mode's writes depend on %s%s",
			     value_cause(run->left_out_for), value_option(run, run->left_out_for));
}

static void read_stop(struct search *s, struct c_function *stop)
{
	struct table *off = &s->import->driver.stream_off;
	struct run run;

	if (!stop || off->n_steps)
		return;
	run_begin(&run, s->driver);
	run_switched(&run, stop, false);
	run_end(&run);
	if (table_count_writes(&run.table) && !table_count(&run.table, STEP_ERROR) &&
	    run.table.n_steps < 4 * SEQUENCE_WRITES_MIN)
		*off = run.table;
	else
		import_drop_steps(s->import, &run.table);
}

/* Modes that structs describe */

static void collect_arrays(struct run *run, struct cell *cell, struct c_start *start,
			   unsigned int depth)
{
	struct value value = cell_load(run, cell);

	if (value.kind == VALUE_ELEMENT && value.cell != cell && cell_variable(value.cell) &&
	    cell_variable(value.cell)->is_table && start->n_arrays < C_MODE_TABLES_MAX)
		start->arrays[start->n_arrays++] = cell_variable(value.cell);
	for (struct cell *part = cell->parts; part && depth < 2; part = part->next)
		collect_arrays(run, part, start, depth + 1);
}

static void add_described(struct search *s, struct run *run, struct c_mode mode)
{
	struct cell *cell = run_mode_cell(run, &mode);
	struct c_start start = { .table.facts = c_mode_facts(run, cell) };
	const char *name = mode.variable->name->text;

	if (!start.table.facts.width || !start.table.facts.height)
		return;
	/* The common tables come first, and the mode's own last. */
	for (int is_own = 0; is_own <= 1; is_own++) {
		for (struct cell *part = cell->parts; part; part = part->next) {
			size_t before = start.n_arrays;

			if (strcasestr(part->name, "flip") ||
			    is_own == scan_has_word(part->name, WORDS("global", "common", "init")))
				continue;
			collect_arrays(run, part, &start, 0);
			if (start.n_arrays > before)
				mode.member = part->name;
		}
	}
	if (!start.n_arrays)
		return;

	start.table.name =
		mode.index < 0 ? name : pool_printf(&s->import->pool, "%s[%d]", name, mode.index);
	start.table.line = c_place(run->source, mode.variable->name);
	start.table.file = s->import->paths.list[s->import->path];
	if (s->n_modes == MODES_MAX)
		import_exceed(s->import, "%d modes in a driver", MODES_MAX);
	POOL_APPEND(&s->import->pool, s->starts.list, s->starts.count, start);
	POOL_APPEND(&s->import->pool, s->modes, s->n_modes, mode);
	s->driver->mode_type = mode.variable->type.name;
}

static void find_described(struct search *s)
{
	const struct c_program *program = &s->driver->program;
	struct run run;

	run_begin(&run, s->driver);
	for (size_t i = 0; i < program->n_variables; i++) {
		const struct c_variable *v = program->variables[i];
		struct cell *cell;

		if (v->is_local || v->is_table || v->type.is_pointer || v->type.n_dimensions > 1 ||
		    !v->type.name || !c_activity(v->initialiser, v->end).tables ||
		    (s->driver->mode_type && s->driver->mode_type != v->type.name))
			continue;
		cell = run_global(&run, v);
		cell_open(&run, cell);
		if (!v->type.n_dimensions)
			add_described(s, &run, (struct c_mode){ v, -1 });
		for (size_t index = 0;
		     v->type.n_dimensions && index < cell->n_elements && run_spend(&run, 1);
		     index++)
			add_described(s, &run, (struct c_mode){ v, (int)index });
	}
	run_discard(&run);
}

/* Marks the names that are declared as "struct mode *name". */
static void mark_mode_pointers(const struct c_source *source, const char *type)
{
	for (const struct token *t = source->tokens; t < source->tokens + source->n_tokens; t++) {
		const struct token *name = t + 1;

		if (t->text != type)
			continue;
		name += token_is(name, "const");
		if (!token_is(name++, "*"))
			continue;
		name += token_is(name, "const");
		if (name->kind == TOKEN_NAME && !token_is(name + 1, "("))
			token_word(name)->is_mode_pointer = true;
	}
}

/* If the code picks this list of modes where "NAME == VALUE", that holds for the whole run. */
static void adopt_guard(struct run *run, const struct c_mode *mode)
{
	const struct c_source *source = run->source;

	for (const struct token *t = mode->variable->end; t < source->tokens + source->n_tokens;
	     t++) {
		struct c_guard guard;
		struct value value;

		if (t->text != mode->variable->name->text || !token_is(t - 1, "="))
			continue;
		guard = c_find_guard(t);
		if (!guard.name)
			continue;
		value = run_expression(run, guard.value, guard.value + 1).value;
		cell_store(run, run_unknown_member(run, guard.name->text), value);
		if (value.kind == VALUE_NUMBER && value.number >= 1 && value.number <= 4 &&
		    strcasestr(guard.name->text, "lane"))
			run->board.lanes = (uint64_t)value.number;
		return;
	}
}

static bool has_written(const struct c_driver *driver, const struct table *table,
			const struct c_variable *array)
{
	for (size_t i = 0; i < table->n_steps; i++)
		if (table->steps[i].kind != STEP_DELAY &&
		    c_variable_at(&driver->program, table->steps[i].origin) == array)
			return true;
	return false;
}

static void follow_described(struct search *s, const struct stages *stages, size_t index)
{
	struct c_start *start = &s->starts.list[index];
	const struct c_variable *own = start->arrays[start->n_arrays - 1];
	bool is_empty = token_next(own->initialiser + 1) + 2 >= own->end;
	struct facts named = facts_from_name(own->name->text);
	struct facts list_named = facts_from_name(s->modes[index].variable->name->text);
	struct run run;

	run_begin(&run, s->driver);
	run.mode = &s->modes[index];
	run.goal = run.mode->member;
	run.link_index = s->link_index;
	adopt_guard(&run, run.mode);
	run_stages(&run, stages, NULL);

	if (!start->table.facts.lanes)
		start->table.facts.lanes = list_named.lanes ? list_named.lanes : named.lanes;
	c_add_link_facts(&run, run_mode_cell(&run, run.mode), &start->table.facts);
	run_end(&run);

	/* A mode's own table may be only its end marker, where a common one does it all. */
	if (has_written(s->driver, &run.table, own) ||
	    has_written(s->driver, &run.table, start->arrays[0]) ||
	    (is_empty && run.n_writes >= (s->n_modes == 1 ? 1 : SEQUENCE_WRITES_MIN))) {
		start->table.steps = run.table.steps;
		start->table.n_steps = run.table.n_steps;
		start->table.address_bits = run.table.address_bits;
		s->starts.are_followed = true;
	} else {
		import_drop_steps(s->import, &run.table);
	}
}

/* Modes that are functions */

static bool is_new(const struct search *s, const struct table *table)
{
	for (size_t i = 0; i < s->starts.count; i++)
		if (tables_equal(&s->starts.list[i].table, table))
			return false;
	return true;
}

/* Takes over the table. */
static void add_followed(struct search *s, const struct table *table,
			 const struct c_function *function)
{
	struct c_start start = { *table };

	start.table.line = c_place(&s->driver->program.source, function->body);
	start.table.file = s->import->paths.list[s->import->path];
	POOL_APPEND(&s->import->pool, s->starts.list, s->starts.count, start);
	s->starts.are_followed = true;
}

static void follow_one_way(struct search *s, const struct stages *stages, struct forks *forks)
{
	const struct c_function *function;
	struct run run;
	size_t n_own;
	bool is_idle;

	run_begin(&run, s->driver);
	run_stages(&run, stages, forks);
	if (forks)
		forks->count = run.n_forks;
	function = run.fork_callee ? run.fork_callee : stages->picker;
	n_own = run.n_writes - run.writes_before;

	if (run.timing)
		run.table.facts = c_mode_facts(&run, run.timing);
	run.table.name = run.column_name ? run.column_name : function->name;
	if (!run.table.facts.width)
		c_find_size(&run, function);
	c_add_link_facts(&run, NULL, &run.table.facts);
	run_end(&run);

	/* A way that leads past every sequence is for a mode that the driver refuses. */
	is_idle = !n_own || (run.n_forks && !run.fork_callee && n_own < SEQUENCE_WRITES_MIN);
	if ((is_idle && !table_count(&run.table, STEP_ERROR)) || !is_new(s, &run.table)) {
		import_drop_steps(s->import, &run.table);
		return;
	}
	add_followed(s, &run.table, function);
}

static void follow_every_way(struct search *s, const struct stages *stages)
{
	struct forks forks = {};
	size_t count = 0;

	do {
		if (++count > WAYS_MAX)
			import_exceed(s->import, "%d ways through a function that picks a mode",
				      WAYS_MAX);
		follow_one_way(s, stages, &forks);
	} while (forks_next(&forks) && !s->import->limit);
}

static bool is_start_like(struct c_function *function)
{
	return scan_has_word(function->name, WORDS("init", "reset")) &&
	       c_is_sequence(c_function_activity(function));
}

/* Marks the functions that look like starts and call each other. False if there are none. */
static bool mark_callers(const struct c_program *program)
{
	bool found = false;

	for (size_t i = 0; i < program->n_functions; i++) {
		struct c_function *caller = program->functions[i];

		if (!is_start_like(caller))
			continue;
		for (const struct token *t = caller->body; t < caller->end; t++) {
			struct c_function *callee =
				t->kind == TOKEN_NAME ? token_word(t)->function : NULL;

			if (callee && callee != caller && token_is(t + 1, "(") &&
			    is_start_like(callee))
				found = caller->calls_a_start = callee->has_start_as_caller = true;
		}
	}
	return found;
}

/* HiSilicon's and SigmaStar's "init", or a "reset". */
static void follow_functions(struct search *s)
{
	struct c_program *program = &s->driver->program;
	bool has_picker = mark_callers(program);

	/* With "settings" that nothing calls, an init is common to them, and no mode of its own. */
	for (size_t i = 0; i < program->n_functions; i++) {
		struct c_function *function = program->functions[i];

		if (scan_has_word(function->name, WORDS("setting")) &&
		    !c_word_of(function->name)->is_used)
			return;
	}

	for (size_t i = 0; i < program->n_functions && !s->import->limit; i++) {
		struct c_function *function = program->functions[i];

		if (!is_start_like(function) || function->has_start_as_caller)
			continue;
		/* Beside a function that picks the modes, one that nothing uses is a leftover. */
		if (has_picker && !function->calls_a_start && !c_word_of(function->name)->is_used)
			continue;
		follow_every_way(s, &(struct stages){ { function }, 1, function });
	}
	if (s->starts.count)
		read_stop(s, find_named(program, "standby"));
}

/* Modes that are named frame sizes */

static struct word *frame_size_word(struct search *s, const struct c_frame_size *size)
{
	struct c_source *source = &s->driver->program.source;

	return c_word(source,
		      pool_printf(&s->import->pool, "%s%s", source->frame_size_prefix, size->name));
}

/* Whether the function has a case for this size, as against a limit at it. */
static bool singles_out(const struct c_function *function, const struct word *size)
{
	for (const struct token *t = function->body; t < function->end; t++)
		if (t->text == size->text && (token_is(t - 1, "case") || token_is(t - 1, "==")))
			return true;
	return false;
}

static void provide_resolutions(struct run *run)
{
	const struct word *name = c_word(run->source, "resolution");
	const struct c_variable *array = c_word(run->source, C_RESOLUTIONS)->variable;

	if (array && (!name->variable || !name->variable->initialiser))
		cell_store(run,
			   name->variable ? run_global(run, name->variable) :
					    run_unknown_member(run, name->text),
			   cell_load(run, run_global(run, array)));
}

/* False if the driver fails, or takes another size in its place. */
static bool run_set_size(struct run *run, struct c_function *set_size, int64_t size)
{
	struct value arguments[] = { value_unknown(set_size->parameters[0].name, 0),
				     value_number(size) };
	size_t before = run->n_writes + run->n_left_out;
	struct value result = run_function(run, set_size, arguments, ARRAY_SIZE(arguments));

	for (const struct local *l = set_size->locals; l; l = l->next)
		if (l->cell.name == set_size->parameters[1].name && l->cell.value.number != size)
			return false;
	return (result.kind != VALUE_NUMBER || result.number >= 0) &&
	       run->n_writes + run->n_left_out > before;
}

static void follow_frame_size(struct search *s, struct c_function *reset,
			      struct c_function *set_size, const struct c_frame_size *size)
{
	const struct word *word = frame_size_word(s, size);
	struct run run;
	bool is_taken;

	run_begin(&run, s->driver);
	run.is_a_start = true;
	provide_resolutions(&run);
	run_function(&run, reset, NULL, 0);
	is_taken = run_set_size(&run, set_size, word->constant);
	import_assume(
		s->import, c_place(run.source, set_size->body),
		"a mode is taken to be %s() and %s(), with the pixel format that these leave; for another size, give --size",
		reset->name, set_size->name);
	run_end(&run);

	run.table.name = word->text;
	run.table.facts = (struct facts){ .width = size->width, .height = size->height };
	if (is_taken && is_new(s, &run.table))
		add_followed(s, &run.table, set_size);
	else
		import_drop_steps(s->import, &run.table);
}

/* The size that the user gives; or those with a case of their own, and VGA if any can be set. */
static bool is_wanted(struct search *s, const struct c_function *set_size,
		      const struct c_frame_size *size)
{
	const struct import_options *options = &s->import->options;
	const struct word *array = c_word(&s->driver->program.source, "resolution");

	if (frame_size_word(s, size)->macro)
		return false;
	if (options->width)
		return options->width == size->width && options->height == size->height;
	return singles_out(set_size, frame_size_word(s, size)) ||
	       (streq(size->name, "VGA") && c_mentions(set_size->body, set_size->end, array->text));
}

/* False if this is no such driver, or none of the sizes could be followed. */
static bool follow_frame_sizes(struct search *s)
{
	struct c_program *program = &s->driver->program;
	struct c_function *set_size = c_find_operation(program, "set_framesize");
	struct c_function *reset = c_find_operation(program, "reset");
	const struct import_options *options = &s->import->options;

	if (!program->source.frame_size_prefix || !reset || !set_size ||
	    set_size->n_parameters != 2)
		return false;
	for (const struct c_frame_size *size = c_frame_sizes; size->name; size++)
		if (size->ratio && is_wanted(s, set_size, size))
			follow_frame_size(s, reset, set_size, size);

	if (!s->starts.count && options->width)
		import_assume(
			s->import, c_place(&program->source, set_size->body),
			"%s() was not seen to set %llux%llu, so %s() alone is taken to give that (--size)",
			set_size->name, (unsigned long long)options->width,
			(unsigned long long)options->height, reset->name);
	return s->starts.count;
}

/* Then the names are a better guide than code that picks its tables in some unknown way. */
static bool has_table_for_a_size(const struct c_program *program)
{
	for (size_t i = 0; i < program->n_variables; i++)
		if (program->variables[i]->is_table &&
		    facts_from_name(program->variables[i]->name->text).width)
			return true;
	return false;
}

struct c_starts c_find_starts(struct c_driver *driver)
{
	struct search s = { driver, driver->program.source.import };
	struct stages stages = find_stages(&driver->program);

	find_described(&s);
	s.starts.are_described = s.n_modes;
	if (s.n_modes) {
		s.link_index = c_default_link_index(driver);
		mark_mode_pointers(&driver->program.source, driver->mode_type);
		for (size_t i = 0; i < s.n_modes; i++)
			follow_described(&s, &stages, i);
	} else if (stages.picker) {
		follow_every_way(&s, &stages);
	} else if (!stages.count) {
		if (!follow_frame_sizes(&s))
			follow_functions(&s);
	} else if (!has_table_for_a_size(&driver->program)) {
		stages.picker = stages.list[stages.count - 1];
		follow_one_way(&s, &stages, NULL);
	}
	read_stop(&s, stages.stop);
	return s.starts;
}
