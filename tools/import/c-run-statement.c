// SPDX-License-Identifier: GPL-2.0-only
/* C's statements, and which way to go where a condition is unknown. */
#include "import/c-run.h"

/* A loop that comes round so often without a write is not going to make one. */
#define IDLE_ROUNDS_MAX 4096

enum flow {
	FLOW_ON,
	FLOW_BREAK,
	FLOW_CONTINUE,
	FLOW_RETURN,
	FLOW_GOTO,
};

struct range {
	const struct token *start;
	const struct token *end;
};

static enum flow run_statement(struct run *run, struct range statement);

static bool has_condition(const struct token *t)
{
	return (token_is(t, "if") || token_is(t, "for") || token_is(t, "while") ||
		token_is(t, "switch")) &&
	       token_is(t + 1, "(");
}

/* What follows the statement that starts at @t. */
static const struct token *statement_end(const struct token *t, const struct token *end,
					 unsigned int depth)
{
	const struct token *after;

	if (t >= end || depth > C_DEPTH_MAX)
		return end;

	/* A chain of "else if" is as long as it likes. */
	while (token_is(t, "if") && has_condition(t)) {
		after = statement_end(token_next(t + 1), end, depth + 1);
		if (after == end || !token_is(after, "else"))
			return after;
		t = after + 1;
	}

	if (has_condition(t))
		return statement_end(token_next(t + 1), end, depth + 1);
	if (token_is(t, "do"))
		after = token_find(statement_end(t + 1, end, depth + 1), end, ";") + 1;
	else if (token_is(t, "{") || token_is(t, "}"))
		after = token_next(t);
	else if (token_is(t, "case") || (t->kind == TOKEN_NAME && token_is(t + 1, ":")))
		after = token_find(t, end, ":") + 1;
	else if (t->kind == TOKEN_NAME && token_is(t + 1, "(") && token_is(token_next(t + 1), "{"))
		after = token_next(token_next(t + 1)); /* a macro such as for_each() */
	else
		after = token_find(t, end, ";") + 1;
	return MIN(after, end);
}

static struct range statement_at(const struct token *start, const struct token *end)
{
	return (struct range){ MIN(start, end), statement_end(start, end, 0) };
}

static enum flow run_statements(struct run *run, const struct token *t, const struct token *end)
{
	enum flow flow = FLOW_ON;

	while (t < end && flow == FLOW_ON) {
		struct range statement = statement_at(t, end);

		run->scope_end = end;
		flow = run_statement(run, statement);
		t = statement.end;
	}
	return flow;
}

void run_block(struct run *run, const struct token *open)
{
	if (run->function)
		run_statements(run, open + 1, token_close(open));
}

static struct c_activity activity_in(struct run *run, struct range range)
{
	run_spend(run, (size_t)(range.end - range.start) / 16);
	return c_activity(range.start, range.end);
}

static bool matters(struct c_activity activity)
{
	return activity.writes || activity.tables;
}

/* A branch that writes a sequence, or only chooses its table. */
static bool picks_mode(struct c_activity activity)
{
	return c_is_sequence(activity) || activity.tables;
}

/* Whether the statement is @keyword, or a block with that among its own statements. */
static bool leaves_by(struct range statement, const char *keyword)
{
	if (statement.start == statement.end)
		return false;
	if (!token_is(statement.start, "{"))
		return token_is(statement.start, keyword);

	for (const struct token *t = statement.start + 1; t < statement.end - 1;
	     t = statement_at(t, statement.end - 1).end)
		if (token_is(t, keyword))
			return true;
	return false;
}

static bool is_exit(struct range statement)
{
	return leaves_by(statement, "return") || leaves_by(statement, "goto");
}

static bool leads_to_goal(const struct run *run, struct range range)
{
	return run->goal && c_mentions(range.start, range.end, run->goal);
}

/* What a branch that was not taken assigns is unknown too. */
static void doubt_assignments(struct run *run, struct range range, struct value condition)
{
	for (const struct token *t = range.start; t < range.end; t++) {
		struct cell *cell;

		if (t->kind != TOKEN_NAME || t[1].kind != TOKEN_SIGN || !strchr(t[1].text, '=') ||
		    c_precedence(t[1].text) || token_is(t - 1, ".") || token_is(t - 1, "->"))
			continue;
		cell = run_variable(run, t);
		if (!cell || cell->value.kind != VALUE_NUMBER)
			continue;
		cell->value.kind = VALUE_UNKNOWN;
		cell->value.name = value_cause(condition);
		if (scan_is_any(t->text, WORDS("ret", "err", "rc", "res", "error", "result")))
			cell->value.kind = VALUE_STATUS;
	}
}

bool forks_next(struct forks *forks)
{
	while (forks->count && ++forks->taken[forks->count - 1] == forks->n_ways[forks->count - 1])
		forks->count--;
	return forks->count;
}

/* A function that picks a mode does so before it writes much. It is followed from power-on. */
static bool may_fork(const struct run *run, struct value condition)
{
	return run->forks && run->n_forks < RUN_FORKS_MAX &&
	       run->n_writes - run->writes_before < SEQUENCE_WRITES_MIN &&
	       condition.kind == VALUE_UNKNOWN && !strchr(value_cause(condition), ' ') &&
	       !strcasestr(value_cause(condition), "init");
}

/* Then it tells a first start from a later one, and not one mode from another. */
static bool asks_about_standby(const struct token *open)
{
	for (const struct token *t = open; t < token_close(open); t++)
		if (t->kind == TOKEN_NAME && strcasestr(t->text, "standby"))
			return true;
	return false;
}

static unsigned int take_fork(struct run *run, unsigned int n_ways)
{
	struct forks *forks = run->forks;
	unsigned int way;

	if (run->n_forks == forks->count) {
		forks->taken[forks->count] = 0;
		forks->n_ways[forks->count++] = n_ways;
	}
	run->fork_callee = NULL;
	way = forks->taken[run->n_forks++];
	return MIN(way, n_ways - 1);
}

/* The constant in "table[row][CONSTANT]", in the present function; or NULL. */
static const struct token *find_fixed_column(struct run *run, const struct c_variable *table,
					     int64_t *column)
{
	for (const struct token *t = run->function->body; t < run->function->end; t++) {
		const struct token *open = token_next(t + 1);

		if (t->text == table->name->text && token_is(t + 1, "[") && token_is(open, "[") &&
		    run_spend(run, 1) &&
		    !c_evaluate(run->source, open + 1, token_close(open), column))
			return open + 1;
	}
	return NULL;
}

/* The constant with this value that comes before @last in its enum, or NULL. */
static const char *earlier_constant(const struct c_source *source, const struct token *last,
				    int64_t value)
{
	const struct token *t = source->tokens;

	if (last->kind != TOKEN_NAME)
		return NULL;
	while (t->text != last->text)
		t++;
	for (; t->kind != TOKEN_END && !token_is(t, "{"); t--)
		if (t->kind == TOKEN_NAME && !token_is(t - 1, "=") && token_word(t)->is_constant &&
		    token_word(t)->constant == value)
			return t->text;
	return NULL;
}

bool run_take_column(struct run *run, struct cell *row, int64_t *column)
{
	const struct c_variable *table = cell_variable(row);
	const struct token *fixed;
	int64_t addresses;

	if (!run->forks || run->n_forks == RUN_FORKS_MAX || run->column_name || !run->function ||
	    !table || row->dimension != 1 || !(table->is_table || table->is_long_list))
		return false;
	cell_open(run, row);
	fixed = find_fixed_column(run, table, &addresses);
	if (!fixed || row->n_elements < 2 || (addresses && addresses != row->n_elements - 1))
		return false;

	*column = take_fork(run, row->n_elements - 1) + !addresses;
	run->fork_callee = run->function;
	run->column_name = earlier_constant(run->source, fixed, *column);
	if (!run->column_name)
		run->column_name = pool_printf(&run->source->import->pool, "%s_%lld",
					       run->function->name, (long long)*column);
	return true;
}

void run_assume_condition(struct run *run, const struct token *start, const struct token *end,
			  struct value condition)
{
	if (condition.kind == VALUE_STATUS || condition.kind == VALUE_PAST_END || run->write)
		return;
	import_assume(run->source->import, c_place(run->source, start), "'%s' is taken to be %s%s",
		      token_spell(run->source, start, end),
		      value_is_true(condition) ? "true" : "false", value_option(run, condition));
}

/* Whether to take the first of two branches that write nothing. */
static bool decide_harmless(struct run *run, struct value condition, struct range yes,
			    struct range no)
{
	if (condition.kind == VALUE_PAST_END)
		return true;
	/* An early exit is for a failure, and a loop is left when what it waits for has come. */
	if (is_exit(yes) != is_exit(no)) {
		run->skipped_exit = true;
		return is_exit(no);
	}
	if (leaves_by(yes, "break") && condition.kind != VALUE_STATUS)
		return run->is_in_loop;
	return value_is_true(condition);
}

static enum flow run_unknown_if(struct run *run, const struct token *open, struct value condition,
				struct range yes, struct range no)
{
	struct c_activity in_yes = activity_in(run, yes), in_no = activity_in(run, no);
	struct operand equality = run->equality;
	const char *doubt = run->doubt;
	bool holds = value_is_true(condition);
	enum flow flow;

	run->n_guesses++;
	if (leads_to_goal(run, yes) != leads_to_goal(run, no) &&
	    (matters(in_yes) || matters(in_no) || run->finds_pixel_rate)) {
		holds = leads_to_goal(run, yes);
	} else if (!matters(in_yes) && !matters(in_no)) {
		holds = decide_harmless(run, condition, yes, no);
		if (condition.kind != VALUE_STATUS && !is_exit(yes) && !is_exit(no)) {
			doubt_assignments(run, holds ? no : yes, condition);
			run->doubt = value_cause(condition);
		}
		equality.cell = NULL;
	} else if ((picks_mode(in_yes) || picks_mode(in_no)) && may_fork(run, condition) &&
		   !asks_about_standby(open)) {
		holds = take_fork(run, 2) == 0;
	} else {
		run_assume_condition(run, open + 1, token_close(open), condition);
		equality.cell = NULL;
	}

	/* Later tests of the same variable must agree with this one. */
	if (holds && equality.cell)
		cell_store(run, equality.cell, equality.value);
	flow = run_statement(run, holds ? yes : no);
	run->doubt = doubt;
	return flow;
}

static enum flow run_if(struct run *run, struct range statement)
{
	const struct token *open = statement.start + 1;
	struct range yes = statement_at(token_next(open), statement.end);
	struct range no = { MIN(yes.end + 1, statement.end), statement.end };
	struct value condition;

	run->equality.cell = NULL;
	condition = run_expression(run, open + 1, token_close(open)).value;
	if (value_is_known(condition))
		return run_statement(run, value_is_true(condition) ? yes : no);
	return run_unknown_if(run, open, condition, yes, no);
}

/* The statements from a label up to the first `break` or `return` among them. */
static struct range case_range(const struct token *label, const struct token *end)
{
	const struct token *t = label;

	while (t < end) {
		struct range statement = statement_at(t, end);

		t = statement.end;
		if (leaves_by(statement, "break") || is_exit(statement))
			break;
	}
	return (struct range){ label, t };
}

static const struct token *next_label(const struct token *t, const struct token *end)
{
	while (t < end && !token_is(t, "case") && !token_is(t, "default"))
		t = statement_at(t, end).end;
	return t;
}

#define for_each_label(label, body)                                            \
	for (const struct token *label = next_label((body).start, (body).end); \
	     (label) < (body).end;                                             \
	     (label) = next_label(statement_at(label, (body).end).end, (body).end))

static struct value label_value(struct run *run, const struct token *label, const struct token *end)
{
	return run_expression(run, label + 1, token_find(label, end, ":")).value;
}

static const struct token *find_label(struct run *run, struct range body, struct value subject)
{
	const struct token *fallback = body.end;

	for_each_label(label, body)
	{
		if (token_is(label, "default"))
			fallback = label;
		else if (label_value(run, label, body.end).number == subject.number)
			return label;
	}
	return fallback;
}

/* In the function that picks the mode, a case that writes at all is one. */
static bool is_a_way(const struct run *run, struct c_activity activity)
{
	return picks_mode(activity) || (run->function == run->picker && activity.writes);
}

/* The label of the @index-th case that is a way to a mode, or NULL. Counts them into *@count. */
static const struct token *find_way(struct run *run, struct range body, unsigned int index,
				    unsigned int *count)
{
	const struct token *found = NULL;

	*count = 0;
	for_each_label(label,
		       body) if (is_a_way(run, activity_in(run, case_range(label, body.end))) &&
				 (*count)++ == index) found = label;
	return found;
}

static const struct token *guess_label(struct run *run, const struct token *open, struct range body,
				       struct operand subject)
{
	const struct token *label = find_label(run, body, subject.value);
	unsigned int count;

	run->n_guesses++;
	if (!matters(activity_in(run, body))) {
		doubt_assignments(run, body, subject.value);
		return body.end;
	}

	find_way(run, body, 0, &count);
	if (count && may_fork(run, subject.value)) {
		label = find_way(run, body, take_fork(run, count), &count);
		if (subject.cell && token_is(label, "case"))
			cell_store(run, subject.cell, label_value(run, label, body.end));
		return label;
	}

	if (label == body.end || is_exit(statement_at(statement_at(label, body.end).end, body.end)))
		label = next_label(body.start, body.end);
	if (!run->write && label < body.end)
		import_assume(run->source->import, c_place(run->source, open),
			      "of the cases for %s, '%s' is taken%s",
			      token_spell(run->source, open + 1, token_close(open)),
			      token_spell(run->source, label + token_is(label, "case"),
					  token_find(label, body.end, ":")),
			      value_option(run, subject.value));
	return label;
}

static enum flow run_switch(struct run *run, struct range statement)
{
	const struct token *open = statement.start + 1, *brace = token_next(open), *label;
	struct operand subject = run_expression(run, open + 1, token_close(open));
	struct range body = { brace + 1, MIN(token_close(brace), statement.end) };
	bool was_in_loop = run->is_in_loop;
	enum flow flow;

	if (!token_is(brace, "{"))
		return FLOW_ON;
	label = find_label(run, body, subject.value);
	if (subject.value.kind != VALUE_NUMBER &&
	    (subject.value.kind != VALUE_SYMBOL || !token_is(label, "case")))
		label = guess_label(run, open, body, subject);

	run->is_in_loop = false;
	flow = run_statements(run, label, body.end);
	run->is_in_loop = was_in_loop;
	return flow == FLOW_BREAK ? FLOW_ON : flow;
}

struct loop {
	const struct token *keyword;
	struct range condition;
	struct range step;
	struct range body;
	bool tests_last;

	size_t n_rounds;
	size_t n_array_reads; /* the run's, at the last test */
	size_t n_guesses;
};

/* A loop that walks a table goes on in spite of doubts. One that waits for the chip does not. */
static bool loop_goes_on(struct run *run, struct loop *loop)
{
	struct import *import = run->source->import;
	struct value condition = value_number(1);
	bool walks, guessed = run->n_guesses > loop->n_guesses;

	if (loop->condition.start < loop->condition.end)
		condition = run_expression(run, loop->condition.start, loop->condition.end).value;
	walks = run->n_array_reads > loop->n_array_reads;
	loop->n_array_reads = run->n_array_reads;
	loop->n_guesses = run->n_guesses;

	if (loop->condition.end <= loop->condition.start + 1 && value_is_known(condition) &&
	    loop->condition.start->kind != TOKEN_NAME && guessed && !walks)
		return false;
	if (value_is_known(condition))
		return value_is_true(condition);
	if (condition.kind == VALUE_PAST_END) {
		import_assume(import, c_place(run->source, loop->keyword),
			      "this loop runs past the end of a table, and is taken to stop there");
		return false;
	}
	if (condition.kind == VALUE_STATUS)
		return value_is_true(condition) && (walks || !loop->n_rounds);
	if (value_is_true(condition) && walks)
		return true;

	if (!loop->n_rounds && !run->write && activity_in(run, loop->body).writes)
		import_assume(import, c_place(run->source, loop->keyword),
			      "left out: the writes of a loop that depends on %s",
			      value_cause(condition));
	doubt_assignments(run, loop->body, condition);
	doubt_assignments(run, loop->step, condition);
	return false;
}

static enum flow run_loop(struct run *run, struct loop *loop)
{
	bool was_in_loop = run->is_in_loop;
	enum flow flow = FLOW_ON;
	size_t idle_rounds = 0;

	loop->n_array_reads = run->n_array_reads;
	loop->n_guesses = run->n_guesses;
	for (; idle_rounds < IDLE_ROUNDS_MAX && run_spend(run, 1); loop->n_rounds++) {
		size_t n_steps = run->table.n_steps;

		if ((loop->n_rounds || !loop->tests_last) && !loop_goes_on(run, loop))
			break;
		run->is_in_loop = true;
		flow = run_statement(run, loop->body);
		if (flow != FLOW_ON && flow != FLOW_CONTINUE)
			break;
		if (loop->step.start < loop->step.end)
			run_expression(run, loop->step.start, loop->step.end);
		idle_rounds = run->table.n_steps > n_steps ? 0 : idle_rounds + 1;
	}

	if (idle_rounds == IDLE_ROUNDS_MAX) {
		doubt_assignments(run, loop->body, value_unknown(NULL, 0));
		if (activity_in(run, loop->body).writes)
			import_assume(run->source->import, c_place(run->source, loop->keyword),
				      "this loop is taken to end after %d rounds without a write",
				      IDLE_ROUNDS_MAX);
	}
	run->is_in_loop = was_in_loop;
	return flow == FLOW_BREAK || flow == FLOW_CONTINUE ? FLOW_ON : flow;
}

static enum flow run_for(struct run *run, struct range statement)
{
	const struct token *open = statement.start + 1, *close = token_close(open);
	const struct token *first = token_find(open + 1, close, ";");
	const struct token *second = token_find(first + 1, close, ";");
	struct loop loop = { statement.start,
			     { first + 1, second },
			     { second + 1, close },
			     statement_at(token_next(open), statement.end) };

	if (second == close)
		return FLOW_ON;
	run->scope_end = statement.end;
	run_statement(run, (struct range){ open + 1, first + 1 });
	return run_loop(run, &loop);
}

static enum flow run_while(struct run *run, struct range statement)
{
	const struct token *open = statement.start + 1;
	struct loop loop = { statement.start, .tests_last = token_is(statement.start, "do") };

	if (loop.tests_last) {
		loop.body = statement_at(statement.start + 1, statement.end);
		open = loop.body.end + 1;
	} else {
		loop.body = statement_at(token_next(open), statement.end);
	}
	loop.condition = (struct range){ open + 1, token_close(open) };
	return run_loop(run, &loop);
}

static void run_declaration(struct run *run, struct range statement)
{
	struct c_type type;
	const struct token *t = c_read_type(statement.start, statement.end, &type);
	const struct token *scope_end = run->scope_end;

	while (t < statement.end && !token_is(t, ";")) {
		struct c_declarator d = c_read_declarator(t, statement.end, &type);

		t = MAX(d.end, t) + 1;
		if (!d.name || d.parameters || token_is(statement.start, "extern"))
			continue;
		if (d.initialiser && !token_is(d.initialiser, "{")) {
			struct value value = run_expression(run, d.initialiser, d.end).value;

			run->scope_end = scope_end;
			cell_store(run, run_declare(run, d.name->text, &d.type, d.name), value);
		} else {
			struct cell *cell = run_declare(run, d.name->text, &d.type, d.name);

			cell->initialiser = d.initialiser;
			cell_open(run, cell);
			run->scope_end = scope_end;
		}
	}
}

static enum flow run_simple(struct run *run, struct range statement)
{
	const struct token *t = statement.start, *end = statement.end;

	if (token_is(end - 1, ";"))
		end--;
	if (t == end || token_is(end - 1, ":") || token_is(t, "}"))
		return FLOW_ON;

	if (token_is(t, "break"))
		return FLOW_BREAK;
	if (token_is(t, "continue"))
		return FLOW_CONTINUE;
	if (token_is(t, "goto")) {
		run->label = t[1].text;
		return FLOW_GOTO;
	}
	if (token_is(t, "return")) {
		struct value result = run_expression(run, t + 1, end).value;

		if (run->doubt && result.kind == VALUE_NUMBER)
			result = value_unknown(run->doubt, result.number);
		run->result = result;
		return FLOW_RETURN;
	}

	if (c_is_declaration(t) || token_is(t, "enum") || token_is(t, "struct"))
		run_declaration(run, statement);
	else
		run_expression(run, t, end);
	return FLOW_ON;
}

static enum flow run_statement(struct run *run, struct range statement)
{
	const struct token *t = statement.start;
	enum flow flow;

	if (t >= statement.end)
		return FLOW_ON;
	if (!run_enter(run, t))
		return FLOW_RETURN;

	if (token_is(t, "{"))
		flow = run_statements(run, t + 1, MIN(token_close(t), statement.end));
	else if (token_is(t, "do") || (token_is(t, "while") && has_condition(t)))
		flow = run_while(run, statement);
	else if (!has_condition(t))
		flow = run_simple(run, statement);
	else if (token_is(t, "if"))
		flow = run_if(run, statement);
	else if (token_is(t, "for"))
		flow = run_for(run, statement);
	else
		flow = run_switch(run, statement);
	run->depth--;
	return flow;
}

/* Only forwards: a jump back is a retry. */
static void run_body(struct run *run, const struct c_function *function)
{
	const struct token *t = function->body + 1;

	while (run_statements(run, t, function->end) == FLOW_GOTO) {
		while (t < function->end && !(t->text == run->label && token_is(t + 1, ":")))
			t++;
		t += 2;
	}
}

struct value run_function(struct run *run, struct c_function *function,
			  const struct value *arguments, size_t n_arguments)
{
	struct c_function *caller = run->function;
	bool was_in_loop = run->is_in_loop, skipped_exit = run->skipped_exit;
	struct value result;

	if (function->is_running)
		return value_unknown(function->name, 0);
	if (function->run != run->number) {
		function->run = run->number;
		function->locals = NULL;
	}
	if (!run->fork_callee && run->n_forks && run->forks &&
	    (c_is_sequence(c_function_activity(function)) ||
	     (caller && caller == run->picker && c_function_activity(function).writes)))
		run->fork_callee = function;

	function->is_in_a_mode |= run->is_a_start;
	run->function = function;
	run->scope_end = function->end;
	for (size_t i = 0; i < function->n_parameters; i++) {
		const struct c_member *parameter = &function->parameters[i];
		struct c_type type = parameter->type;
		struct cell *cell;

		if (!*parameter->name)
			continue;
		type.is_pointer |= type.n_dimensions;
		type.n_dimensions = 0;
		cell = run_declare(run, parameter->name, &type, function->body);
		cell->is_aggregate = false;
		if (i < n_arguments)
			cell->value = value_convert(arguments[i], &type);
	}

	function->is_running = true;
	run->is_in_loop = run->skipped_exit = false;
	run->result = (struct value){ .kind = VALUE_STATUS };
	run_body(run, function);
	result = run->result;
	if (run->skipped_exit && result.kind == VALUE_NUMBER && !result.number)
		result = (struct value){ .kind = VALUE_STATUS, .name = function->name };

	function->is_running = false;
	run->function = caller;
	run->is_in_loop = was_in_loop;
	run->skipped_exit = skipped_exit;
	return result;
}
