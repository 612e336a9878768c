// SPDX-License-Identifier: GPL-2.0-only
/* C's expressions, over values that may be unknown. What cannot be parsed is unknown too. */
#include "import/c-run.h"

/* Each undefined constant is presumed to be a number of its own, above any register's. */
#define SYMBOL_BASE 0x40000000

struct parser {
	struct run *run;
	const struct token *token;
	const struct token *end;
	bool has_failed;
};

static struct operand read_assignment(struct parser *p);
static struct operand read_unary(struct parser *p);

bool value_is_known(struct value value)
{
	return value.kind == VALUE_NUMBER || value.kind == VALUE_STRING ||
	       value.kind == VALUE_FUNCTION || value_is_pointer(value);
}

bool value_is_true(struct value value)
{
	return value.number || (value_is_known(value) && value.kind != VALUE_NUMBER);
}

static struct operand plain(struct value value)
{
	return (struct operand){ value };
}

static struct operand fail(struct parser *p)
{
	p->has_failed = true;
	p->token = p->end;
	return plain(value_unknown(NULL, 0));
}

static bool is_next(const struct parser *p, const char *sign)
{
	return p->token < p->end && token_is(p->token, sign);
}

static bool accept(struct parser *p, const char *sign)
{
	if (!is_next(p, sign))
		return false;
	p->token++;
	return true;
}

static struct operand from_cell(struct run *run, struct cell *cell)
{
	return (struct operand){ cell_load(run, cell), cell };
}

/* What is about to be assigned is not loaded, as that may take a guess. */
static struct operand from_named_cell(struct parser *p, struct cell *cell)
{
	if (is_next(p, "="))
		return (struct operand){ value_unknown(cell->name, 0), cell };
	return from_cell(p->run, cell);
}

/* @number, as something worked out from @value and so trusted no more than that. */
static struct value derive(struct value value, int64_t number)
{
	struct value result = { .kind = VALUE_UNKNOWN,
				.number = number,
				.origin = value.origin,
				.is_from_array = value.is_from_array };

	if (value_is_known(value))
		result.kind = VALUE_NUMBER;
	else if (value.kind == VALUE_STATUS || value.kind == VALUE_PAST_END)
		result.kind = value.kind;
	if (result.kind != VALUE_NUMBER)
		result.name = value_cause(value);
	return result;
}

struct value value_undefined(const struct token *name)
{
	const char *underscore = strrchr(name->text, '_');
	const char *last = underscore ? underscore + 1 : name->text;
	struct value value = { .kind = VALUE_SYMBOL, .name = name->text };

	if (!scan_has_word(name->text, WORDS("REG", "TABLE"))) {
		if (scan_is_any(last, WORDS("SUCCESS", "OK", "FALSE", "NULL")))
			return value_number(0);
		if (scan_is_any(last, WORDS("TRUE")))
			return value_number(1);
	}
	if (!scan_has_word(name->text, WORDS("NO", "NONE")))
		value.number = SYMBOL_BASE + token_word(name)->number;
	return value;
}

static struct operand read_name(struct parser *p, const struct token *name)
{
	struct cell *cell = run_variable(p->run, name);
	struct word *word = token_word(name);
	struct value value;

	if (cell)
		return from_named_cell(p, cell);
	if (word->function)
		return plain((struct value){ .kind = VALUE_FUNCTION, .function = word->function });
	if (is_next(p, "("))
		return plain(value_unknown(name->text, 0));

	if (word->is_constant)
		value = value_number(word->constant);
	else if (*name->text >= 'A' && *name->text <= 'Z')
		value = value_undefined(name);
	else if (p->run->function)
		return from_named_cell(p, run_unknown_member(p->run, name->text));
	else
		value = value_unknown(name->text, 0);
	value.origin = name - p->run->source->tokens;
	return plain(value);
}

static struct operand read_primary(struct parser *p)
{
	const struct token *token = p->token;
	struct value value = value_number(0);

	if (token >= p->end)
		return fail(p);
	p->token = MIN(token_next(token), p->end);

	switch (token->kind) {
	case TOKEN_NAME:
		return read_name(p, token);
	case TOKEN_NUMBER:
		if (!c_number(token->text, &value.number))
			value = value_unknown(NULL, 0);
		value.origin = token - p->run->source->tokens;
		return plain(value);
	case TOKEN_STRING:
		while (p->token < p->end &&
		       (p->token->kind == TOKEN_STRING || p->token->kind == TOKEN_NAME))
			p->token++;
		return plain((struct value){ .kind = VALUE_STRING, .name = token->text });
	default:
		break;
	}

	if (!token_is(token, "("))
		return fail(p);
	if (token_is(token + 1, "{")) {
		run_block(p->run, token + 1);
		return plain((struct value){ .kind = VALUE_STATUS });
	}
	return run_expression(p->run, token + 1, token_close(token));
}

static struct operand dereference(struct run *run, struct operand pointer)
{
	struct cell *target = value_target(run, pointer.value);

	if (target)
		return (struct operand){ cell_load(run, target), target, pointer.value };
	if (pointer.value.kind == VALUE_ELEMENT && pointer.value.cell->n_elements)
		return plain((struct value){ .kind = VALUE_PAST_END });
	if (value_is_known(pointer.value))
		return plain(value_unknown(pointer.cell ? pointer.cell->name : NULL, 0));
	return plain(derive(pointer.value, 0));
}

static struct operand select_member(struct parser *p, struct operand whole, bool is_arrow,
				    const char *name)
{
	struct run *run = p->run;
	struct cell *cell = value_target(run, whole.value);

	/* A local struct of a type that the file does not define. */
	if (!cell && !is_arrow && whole.cell && !whole.cell->is_global &&
	    (whole.cell->type->name || whole.cell->type->record))
		cell = whole.cell;
	if (!cell && (whole.value.kind == VALUE_PAST_END ||
		      (whole.value.kind == VALUE_ELEMENT && whole.value.cell->n_elements)))
		return plain((struct value){ .kind = VALUE_PAST_END });
	if (!cell && !run->function)
		return plain(value_unknown(name, 0));
	if (!cell)
		return from_named_cell(p, run_unknown_member(run, name));

	if (!run->timing && run->function && cell->is_global && streq(name, "linelength"))
		run->timing = cell;
	return from_named_cell(p, cell_member(run, cell, name));
}

static bool holds_tables(const struct cell *array)
{
	const struct c_variable *variable = cell_variable(array);

	return variable && variable->initialiser &&
	       c_activity(variable->initialiser, variable->end).tables;
}

static struct operand select_element(struct run *run, struct operand array,
				     struct operand subscript, const struct token *bracket)
{
	struct value index = subscript.value;

	if (!value_is_pointer(array.value))
		return dereference(run, array);

	if (index.kind == VALUE_UNKNOWN && subscript.cell &&
	    run_take_column(run, array.value.cell, &index.number)) {
		index = value_number(index.number);
		cell_store(run, subscript.cell, index);
	}
	if (index.kind != VALUE_NUMBER) {
		struct cell *cell = array.value.cell;
		bool is_mode = run->mode && cell->type->name == run->driver->mode_type;

		if (is_mode) {
			index.number = 0;
		} else if (!holds_tables(cell)) {
			return plain(derive(index, 0));
		} else if (strcasestr(cell->name, "link")) {
			index.number = run->link_index;
		} else {
			index.number = 0;
			import_assume(run->source->import, c_place(run->source, bracket),
				      "of %s, the first is taken%s", cell->name,
				      value_option(run, index));
		}
	}
	if (array.value.kind == VALUE_ELEMENT)
		array.value.number =
			(int64_t)((uint64_t)array.value.number + (uint64_t)index.number);
	else if (index.number)
		return plain(value_unknown(array.value.cell->name, 0));
	return dereference(run, array);
}

static struct operand read_call(struct parser *p, struct operand callee, const struct token *name)
{
	const struct token *open = p->token, *close = token_close(open), *comma;
	struct call call = { .name = name };

	p->token = MIN(token_next(open), p->end);
	if (callee.value.kind == VALUE_FUNCTION)
		call.function = callee.value.function;
	for (const struct token *t = open + 1; t < close; t = comma + 1) {
		struct value argument;

		comma = token_find(t, close, ",");
		argument = run_expression(p->run, t, comma).value;
		if (call.n_arguments < RUN_ARGUMENTS_MAX)
			call.arguments[call.n_arguments++] = argument;
	}
	if (name->kind != TOKEN_NAME)
		return plain(value_unknown(NULL, 0));
	return plain(run_call(p->run, &call));
}

static struct value combine(struct run *run, const char *sign, struct operand left,
			    struct operand right);

static struct operand assign(struct run *run, struct operand target, struct value value)
{
	if (target.cell)
		cell_store(run, target.cell, value);
	return plain(target.cell ? target.cell->value : value);
}

/* "++" or "--". */
static struct operand count_by_one(struct run *run, struct operand target, const struct token *sign)
{
	return assign(run, target, combine(run, sign->text + 1, target, plain(value_number(1))));
}

static struct operand read_postfix(struct parser *p)
{
	struct operand operand = read_primary(p);

	while (p->token < p->end && p->token->kind == TOKEN_SIGN && run_spend(p->run, 1)) {
		const struct token *t = p->token;

		if (token_is(t, "[")) {
			struct operand index = run_expression(p->run, t + 1, token_close(t));

			p->token = MIN(token_next(t), p->end);
			operand = select_element(p->run, operand, index, t);
		} else if (token_is(t, "(")) {
			operand = read_call(p, operand, t - 1);
		} else if ((token_is(t, ".") || token_is(t, "->")) && t + 1 < p->end &&
			   t[1].kind == TOKEN_NAME) {
			p->token += 2;
			operand = select_member(p, operand, token_is(t, "->"), t[1].text);
		} else if (accept(p, "++") || accept(p, "--")) {
			count_by_one(p->run, operand, t);
			operand.cell = NULL;
		} else {
			break;
		}
	}
	return operand;
}

/* Whether the brackets hold a type, which may be one that the file does not define. */
static bool is_type(struct run *run, const struct token *open)
{
	const struct token *name = open + 1, *close = token_close(open), *after = token_next(open);

	if (name->kind != TOKEN_NAME || run_variable(run, name) || token_is(name + 1, "("))
		return false;
	if (c_is_type_word(name))
		return true;
	if (token_is(close - 1, "*"))
		return true;
	if (close != name + 1 || token_word(name)->is_constant || token_word(name)->function)
		return false;
	return after->kind == TOKEN_NAME || after->kind == TOKEN_NUMBER || token_is(after, "(");
}

static struct c_type read_type(const struct token *open)
{
	const struct token *close = token_close(open);
	struct c_type type;
	const struct token *rest = c_read_type(open + 1, close, &type);

	return c_read_declarator(rest, close, &type).type;
}

/* Sizes are only ever divided by each other, so a struct counts as one byte. */
static int64_t size_of_type(const struct c_type *type)
{
	return type->size && !type->is_pointer ? type->size : 1;
}

static int64_t size_of_cell(struct run *run, struct cell *cell)
{
	struct cell *first;
	int64_t each;

	if (cell->dimension == cell->type->n_dimensions)
		return size_of_type(cell->type);
	first = cell_element(run, cell, 0);
	if (!first)
		return 0;
	each = size_of_cell(run, first);
	return MIN(each, INT64_C(1) << 32) * cell->n_elements;
}

static struct value read_sizeof(struct parser *p)
{
	struct cell *cell;

	if (is_next(p, "(") && c_is_type_word(p->token + 1)) {
		struct c_type type = read_type(p->token);

		p->token = MIN(token_next(p->token), p->end);
		return value_number(size_of_type(&type));
	}

	/* The name of a struct that is defined elsewhere has no cell. */
	cell = read_unary(p).cell;
	if (!cell || !cell->type->name)
		return value_number(1);
	if (!size_of_cell(p->run, cell))
		return value_unknown(cell->name, 0);
	return value_number(size_of_cell(p->run, cell));
}

static struct value take_address(struct operand operand)
{
	if (operand.pointer.kind == VALUE_ELEMENT)
		return operand.pointer;
	if (!operand.cell)
		return operand.value;
	if (operand.value.kind == VALUE_ELEMENT && operand.cell->is_aggregate)
		return operand.value;
	return (struct value){ .kind = VALUE_OBJECT, .cell = operand.cell };
}

static struct operand read_prefixed(struct parser *p)
{
	const struct token *t = p->token;
	struct value value;

	if (accept(p, "sizeof"))
		return plain(read_sizeof(p));
	if (t->kind != TOKEN_SIGN)
		return read_postfix(p);

	if (token_is(t, "(") && token_next(t) < p->end && is_type(p->run, t)) {
		struct c_type type = read_type(t);

		p->token = token_next(t);
		value = value_convert(read_unary(p).value, &type);
		/* Dividing it as a whole number would give a wrong value in silence. */
		if (token_is(t + 1, "float") || token_is(t + 1, "double"))
			value = value_unknown("floating point", value.number);
		return plain(value);
	}
	if (accept(p, "++") || accept(p, "--"))
		return count_by_one(p->run, read_unary(p), t);
	if (accept(p, "*"))
		return dereference(p->run, read_unary(p));
	if (accept(p, "&"))
		return plain(take_address(read_unary(p)));
	if (accept(p, "+"))
		return plain(read_unary(p).value);
	if (!accept(p, "-") && !accept(p, "~") && !accept(p, "!"))
		return read_postfix(p);

	value = read_unary(p).value;
	if (token_is(t, "!"))
		return plain(derive(value, !value_is_true(value)));
	if (token_is(t, "~"))
		return plain(derive(value, ~value.number));
	return plain(derive(value, (int64_t)(0 - (uint64_t)value.number)));
}

static struct operand read_unary(struct parser *p)
{
	struct operand operand;

	if (p->token >= p->end || !run_enter(p->run, p->token))
		return fail(p);
	operand = read_prefixed(p);
	p->run->depth--;
	return operand;
}

static bool is_equality(const char *sign)
{
	return streq(sign, "==") || streq(sign, "!=");
}

/* A driver gives up on a chip that differs. Later tests for equality are of its revision. */
static void note_id(struct run *run, const char *sign, struct value read, int64_t expected)
{
	struct chip_id id = { read.read.address, read.read.size, (uint32_t)expected };

	if ((read.read.kept_bits & 0xff) != 0xff || expected < 0 || expected > UINT32_MAX ||
	    run->n_ids == ARRAY_SIZE(run->ids) || (run->n_ids && streq(sign, "==")))
		return;
	for (size_t i = 0; i < run->n_ids; i++)
		if (run->ids[i].address == id.address)
			return;
	if (!id.size)
		id.size = 1;
	while (id.size < sizeof(id.value) && id.value >> (8 * id.size))
		id.size++;
	run->ids[run->n_ids++] = id;
}

/* Keeps track of a register that is changed and written back, or put together with the next. */
static bool combine_read(struct run *run, const char *sign, struct value *read, struct value other)
{
	if (other.kind == VALUE_READ) {
		unsigned int size = MAX(read->read.size, 1);

		if (!strchr("|+", *sign) || sign[1] ||
		    other.read.address != read->read.address + size)
			return false;
		read->read.size = size + MAX(other.read.size, 1);
		read->read.kept_bits = other.read.kept_bits;
		return read->read.size <= sizeof(uint32_t);
	}
	if (other.kind != VALUE_NUMBER)
		return false;

	if (streq(sign, "&")) {
		read->read.kept_bits &= (uint32_t)other.number;
		read->number &= other.number;
	} else if (streq(sign, "|")) {
		read->read.kept_bits &= ~(uint32_t)other.number;
		read->number |= other.number;
	} else if (streq(sign, "<<")) {
		read->read.kept_bits = 0;
	} else {
		if (run->finds_id && is_equality(sign))
			note_id(run, sign, *read, other.number);
		return false;
	}
	return true;
}

static struct value combine_pointers(const char *sign, struct value a, struct value b)
{
	int64_t number;

	if (a.kind == VALUE_ELEMENT && b.kind == VALUE_NUMBER && strchr("+-", *sign) &&
	    !c_apply(sign, a.number, b.number, &a.number))
		return a;
	if (a.kind == VALUE_ELEMENT && b.kind == VALUE_ELEMENT && a.cell == b.cell &&
	    !c_apply(sign, a.number, b.number, &number))
		return value_number(number);
	if (is_equality(sign) && value_is_known(a) && value_is_known(b))
		return value_number((a.kind == b.kind && a.cell == b.cell) == (*sign == '='));
	return value_unknown(value_cause(value_is_known(a) ? b : a), *sign == '!');
}

/* Two undefined names differ, and so do one and an address in a table. */
static bool compare_symbols(struct run *run, struct value a, struct value b)
{
	struct value symbol = a.kind == VALUE_SYMBOL ? a : b;
	struct value other = a.kind == VALUE_SYMBOL ? b : a;

	if (symbol.kind != VALUE_SYMBOL)
		return false;
	if (other.kind == VALUE_SYMBOL)
		return true;
	if (other.kind != VALUE_NUMBER || !(a.is_from_array || b.is_from_array))
		return false;
	if (other.is_from_array && (other.number >= 0xeeee || (other.number | 1) == 0xff))
		import_assume(run->source->import,
			      c_place(run->source, run->source->tokens + other.origin),
			      "%s is undefined, and is taken not to be 0x%llx%s", symbol.name,
			      (unsigned long long)other.number, value_option(run, symbol));
	return true;
}

/* How little a value can be trusted. */
static int doubt_of(struct value value)
{
	if (value.kind == VALUE_PAST_END)
		return 4;
	if (value.kind == VALUE_UNKNOWN || value.kind == VALUE_READ)
		return 3;
	if (value.kind == VALUE_SYMBOL)
		return 2;
	return value.kind == VALUE_STATUS;
}

static struct value combine(struct run *run, const char *sign, struct operand left,
			    struct operand right)
{
	struct value a = left.value, b = right.value, result;
	int64_t number;

	if (a.kind == VALUE_READ && combine_read(run, sign, &a, b))
		return a;
	if (b.kind == VALUE_READ && !streq(sign, "<<") && combine_read(run, sign, &b, a))
		return b;
	if (value_is_pointer(a) || value_is_pointer(b))
		return combine_pointers(sign, a, b);
	if (c_apply(sign, a.number, b.number, &number))
		return value_unknown(value_is_known(b) ? NULL : value_cause(b), 0);

	if (is_equality(sign) && compare_symbols(run, a, b))
		return value_number(number);
	if (streq(sign, "==") && a.kind == VALUE_UNKNOWN && doubt_of(b) < doubt_of(a))
		run->equality = (struct operand){ b, left.cell };
	if (streq(sign, "==") && b.kind == VALUE_UNKNOWN && doubt_of(a) < doubt_of(b))
		run->equality = (struct operand){ a, right.cell };

	result = derive(doubt_of(a) >= doubt_of(b) ? a : b, number);
	if (a.origin && (a.is_from_array || !b.is_from_array))
		b = a;
	result.origin = b.origin;
	result.is_from_array = b.is_from_array;
	return result;
}

static int next_precedence(const struct parser *p)
{
	return p->token < p->end && p->token->kind == TOKEN_SIGN ? c_precedence(p->token->text) : 0;
}

/* Skips the right side of "&&" or "||". */
static void skip_operand(struct parser *p, int precedence)
{
	while (p->token < p->end && !is_next(p, "?") && !is_next(p, ":") && !is_next(p, ",") &&
	       (!next_precedence(p) || next_precedence(p) > precedence))
		p->token = MIN(token_next(p->token), p->end);
}

static struct operand read_binary(struct parser *p, int lowest);

static struct value read_logical(struct parser *p, const char *sign, struct value left)
{
	bool settles = *sign == '|'; /* the truth of one side that makes the other needless */
	struct value right;

	if (value_is_true(left) == settles && (value_is_known(left) || left.kind == VALUE_STATUS)) {
		skip_operand(p, c_precedence(sign));
		return derive(left, settles);
	}
	right = read_binary(p, c_precedence(sign) + 1).value;
	if (value_is_true(right) == settles && value_is_known(right))
		return value_number(settles);
	return derive(doubt_of(left) >= doubt_of(right) ? left : right,
		      value_is_true(left) == settles ? settles : value_is_true(right));
}

static struct operand read_binary(struct parser *p, int lowest)
{
	struct operand left = read_unary(p);

	while (next_precedence(p) >= lowest) {
		const char *sign = p->token++->text;

		if (streq(sign, "&&") || streq(sign, "||"))
			left = plain(read_logical(p, sign, left.value));
		else
			left = plain(combine(p->run, sign, left,
					     read_binary(p, c_precedence(sign) + 1)));
	}
	return left;
}

/* The ':' that goes with a '?' just before @token, or @end. */
static const struct token *find_colon(const struct token *token, const struct token *end)
{
	for (int depth = 0; token < end && token->kind != TOKEN_END; token = token_next(token)) {
		depth += token_is(token, "?") - token_is(token, ":");
		if (depth < 0)
			return token;
	}
	return end;
}

static struct operand read_conditional(struct parser *p)
{
	const struct token *start = p->token, *colon, *end;
	struct value condition, value;
	struct operand operand = read_binary(p, 1);

	if (!is_next(p, "?"))
		return operand;
	condition = operand.value;
	colon = find_colon(p->token + 1, p->end);
	if (colon == p->end)
		return fail(p);
	end = token_find(colon, p->end, ",");

	if (!value_is_true(condition))
		value = run_expression(p->run, colon + 1, end).value;
	else if (colon > p->token + 1)
		value = run_expression(p->run, p->token + 1, colon).value;
	else
		value = condition;

	if (!value_is_known(condition) && value_is_pointer(value))
		run_assume_condition(p->run, start, p->token, condition);
	else if (!value_is_known(condition))
		value = derive(condition, value.number);
	p->token = end;
	return plain(value);
}

static struct operand read_assignment(struct parser *p)
{
	struct operand target = read_conditional(p), source;
	char sign[4] = "";

	if (p->token >= p->end || p->token->kind != TOKEN_SIGN || !strchr(p->token->text, '='))
		return target;
	if (!run_enter(p->run, p->token))
		return fail(p);

	/* What is left of "+=" without its '='. */
	string_copy(sign, MIN(sizeof(sign), strlen(p->token->text)), p->token->text);
	p->token++;
	source = read_assignment(p);
	p->run->depth--;
	return assign(p->run, target, *sign ? combine(p->run, sign, target, source) : source.value);
}

struct operand run_expression(struct run *run, const struct token *start, const struct token *end)
{
	struct parser p = { run, start, end };
	struct operand operand;

	if (start >= end || !run_enter(run, start))
		return fail(&p);
	do
		operand = read_assignment(&p);
	while (accept(&p, ","));
	run->depth--;
	if (p.token == end && !p.has_failed)
		return operand;

	if (run->function && !run->is_stopped && c_activity(start, end).writes)
		import_error(run->source->import, c_place(run->source, start),
			     "cannot follow this statement, which writes registers");
	return fail(&p);
}
