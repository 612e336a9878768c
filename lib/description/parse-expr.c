// SPDX-License-Identifier: GPL-2.0-only
/* Expressions, by precedence climbing, into a tree whose size and depth are bounded. */
#include "description/parse.h"

#define TEXT_MAX 100 /* of an expression, as messages quote it */

/* An operator stands before any that is its prefix. */
static const struct binary {
	const char *text;
	enum term_kind kind;
	int precedence;
} binaries[] = {
	{ "||", TERM_OR, 1 },
	{ "&&", TERM_AND, 2 },
	{ "|", TERM_BIT_OR, 3 },
	{ "^", TERM_BIT_XOR, 4 },
	{ "&", TERM_BIT_AND, 5 },
	{ "==", TERM_EQUAL, 6 },
	{ "!=", TERM_UNEQUAL, 6 },
	{ "<<", TERM_SHIFT_LEFT, 8 },
	{ ">>", TERM_SHIFT_RIGHT, 8 },
	{ "<=", TERM_LESS_EQUAL, 7 },
	{ ">=", TERM_GREATER_EQUAL, 7 },
	{ "<", TERM_LESS, 7 },
	{ ">", TERM_GREATER, 7 },
	{ "+", TERM_ADD, 9 },
	{ "-", TERM_SUBTRACT, 9 },
	{ "*", TERM_MULTIPLY, 10 },
	{ "/", TERM_DIVIDE, 10 },
	{ "%", TERM_REMAINDER, 10 },
};

static const struct function {
	const char *name;
	enum term_kind kind;
	int n_args;
} functions[] = {
	{ "min", TERM_MIN, 2 },
	{ "max", TERM_MAX, 2 },
	{ "abs", TERM_ABS, 1 },
	{ "clamp", TERM_CLAMP, 3 },
	{ "div_up", TERM_DIV_UP, 2 },
	{ "div_round", TERM_DIV_ROUND, 2 },
	{ "align_down", TERM_ALIGN_DOWN, 2 },
	{ "align_up", TERM_ALIGN_UP, 2 },
	{ "log2", TERM_LOG2, 1 },
	{ "float32", TERM_FLOAT32, 2 },
	{ "reg", TERM_REGISTER, 0 },
};

static int parse_choice(struct parser *parser, const struct term **ret);

static int too_deep(struct parser *parser)
{
	return parser_fail(parser, "an expression nests more than %d deep", EXPR_MAX_DEPTH);
}

static int add_term(struct parser *parser, struct term term, const struct term **ret)
{
	struct term *copy;

	for (size_t i = 0; i < ARRAY_SIZE(term.args) && term.args[i]; i++)
		term.depth = MAX(term.depth, term.args[i]->depth + 1);
	if (term.depth > EXPR_MAX_DEPTH)
		return too_deep(parser);
	if (++parser->n_terms > EXPR_MAX_TERMS)
		return parser_fail(parser, "an expression has more than %d terms", EXPR_MAX_TERMS);

	if (parser_count(parser) < 0)
		return -EINVAL;

	copy = arena_new(&parser->model->arena, struct term, 1);
	if (!copy)
		return error_oom(parser->error);
	*copy = term;
	*ret = copy;
	return 0;
}

static int parse_call(struct parser *parser, struct word name, struct term *term)
{
	const struct function *function = NULL;
	int r = 0;

	for (size_t i = 0; i < ARRAY_SIZE(functions); i++)
		if (word_is(name, functions[i].name))
			function = &functions[i];
	if (!function)
		return parser_fail(parser, "unknown function '%.*s'", name.length, name.text);

	term->kind = function->kind;
	if (term->kind == TERM_REGISTER)
		r = parse_register(parser, &term->reg);
	for (int i = 0; i < function->n_args && r >= 0; i++) {
		if (i && !parser_take(parser, ","))
			return parser_fail(parser, "%s() takes %d arguments", function->name,
					   function->n_args);
		r = parse_choice(parser, &term->args[i]);
	}
	return r < 0 ? r : parse_punctuation(parser, ")");
}

static int parse_named(struct parser *parser, struct word name, struct term *term)
{
	const struct name_index *lookups = &parser->model->lookup_index;
	struct symbol *symbol = NULL;
	int r;

	if (parser_take(parser, "("))
		return parse_call(parser, name, term);

	if (parser_take(parser, "[")) {
		term->kind = TERM_LOOKUP;
		term->lookup = name_index_find(lookups, name.text, name.length);
		if (!term->lookup)
			return parser_unknown(parser, "lookup", name, lookups);
		r = parse_choice(parser, &term->args[0]);
		return r < 0 ? r : parse_punctuation(parser, "]");
	}

	r = model_declare(parser->model, name.text, name.length, SYMBOL_UNKNOWN, &parser->source,
			  &symbol, parser->error);
	term->kind = TERM_VARIABLE;
	term->symbol = symbol;
	return r;
}

static int parse_unary(struct parser *parser, const struct term **ret)
{
	struct term term = { .kind = TERM_NUMBER };
	char next = parser_peek(parser);
	struct word name;
	int r;

	if (parser_take(parser, "(")) {
		r = parse_choice(parser, ret);
		return r < 0 ? r : parse_punctuation(parser, ")");
	}

	if (next == '-' || next == '!' || next == '~') {
		parser->at++;
		term.kind = next == '-' ? TERM_NEGATE : next == '!' ? TERM_NOT : TERM_COMPLEMENT;
		if (++parser->depth > EXPR_MAX_DEPTH)
			return too_deep(parser);
		r = parse_unary(parser, &term.args[0]);
		parser->depth--;
	} else if (parser_take_name(parser, &name)) {
		r = parse_named(parser, name, &term);
	} else if (next >= '0' && next <= '9') {
		r = parse_number(parser, &term.number);
	} else {
		r = parser_unexpected(parser, "a number or a name");
	}
	return r < 0 ? r : add_term(parser, term, ret);
}

static const struct binary *take_binary(struct parser *parser, int min_precedence)
{
	const char *start = parser->at;

	for (size_t i = 0; i < ARRAY_SIZE(binaries); i++) {
		if (!parser_take(parser, binaries[i].text))
			continue;
		if (binaries[i].precedence >= min_precedence)
			return &binaries[i];
		break;
	}
	parser->at = start;
	return NULL;
}

static int parse_binary(struct parser *parser, int min_precedence, const struct term **ret)
{
	int r = parse_unary(parser, ret);

	while (r >= 0) {
		const struct binary *binary = take_binary(parser, min_precedence);
		struct term term = { .args = { *ret } };

		if (!binary)
			break;
		term.kind = binary->kind;
		r = parse_binary(parser, binary->precedence + 1, &term.args[1]);
		if (r >= 0)
			r = add_term(parser, term, ret);
	}
	return r;
}

static int parse_choice(struct parser *parser, const struct term **ret)
{
	int r;

	if (++parser->depth > EXPR_MAX_DEPTH)
		return too_deep(parser);

	r = parse_binary(parser, 1, ret);
	if (r >= 0 && parser_take(parser, "?")) {
		struct term term = { .kind = TERM_CHOICE, .args = { *ret } };

		r = parse_choice(parser, &term.args[1]);
		if (r >= 0)
			r = parse_punctuation(parser, ":");
		if (r >= 0)
			r = parse_choice(parser, &term.args[2]);
		if (r >= 0)
			r = add_term(parser, term, ret);
	}
	parser->depth--;
	return r;
}

int parse_expr(struct parser *parser, const struct expr **ret)
{
	struct expr *expr = arena_new(&parser->model->arena, struct expr, 1);
	const char *start;
	size_t length = 0;
	int r;

	if (!expr)
		return error_oom(parser->error);

	parser_peek(parser);
	start = parser->at;
	parser->n_terms = 0;
	parser->depth = 0;
	parser->saw_unit = false;
	r = parse_choice(parser, &expr->root);
	if (r < 0)
		return r;

	while (start + length < parser->at && length < TEXT_MAX && !strchr("#\n", start[length]))
		length++;
	while (length && (start[length - 1] == ' ' || start[length - 1] == '\t'))
		length--;
	expr->text = arena_strndup(&parser->model->arena, start, length);
	if (!expr->text)
		return error_oom(parser->error);
	expr->source = parser->source;
	*ret = expr;
	return 0;
}
