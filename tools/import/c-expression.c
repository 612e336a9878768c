// SPDX-License-Identifier: GPL-2.0-only
/* C's integer constant expressions, in signed 64 bits. An overflow is an error. */
#include <ctype.h>

#include "import/c-source.h"

struct evaluation {
	struct pool *pool;
	const struct token *token;
	const struct token *end;
	unsigned int depth;
	const char *problem;
};

static const struct {
	const char *sign;
	int precedence;
} operators[] = {
	{ "*", 10 }, { "/", 10 }, { "%", 10 }, { "+", 9 },  { "-", 9 },	 { "<<", 8 },
	{ ">>", 8 }, { "<", 7 },  { ">", 7 },  { "<=", 7 }, { ">=", 7 }, { "==", 6 },
	{ "!=", 6 }, { "&", 5 },  { "^", 4 },  { "|", 3 },  { "&&", 2 }, { "||", 1 },
};

int c_precedence(const char *sign)
{
	for (size_t i = 0; i < ARRAY_SIZE(operators); i++)
		if (*sign == *operators[i].sign && streq(sign, operators[i].sign))
			return operators[i].precedence;
	return 0;
}

/* Vendors put their own prefix before the usual names: HI_U8, kal_uint16, MUINT32. */
static unsigned int sized_type_size(const char *name)
{
	const char *digits = name + strlen(name), *stem;
	unsigned long bits;
	char *suffix;

	if (digits - name > 2 && streq(digits - 2, "_t"))
		digits -= 2;
	while (digits > name && isdigit((unsigned char)digits[-1]))
		digits--;
	bits = strtoul(digits, &suffix, 10);
	if (bits != 8 && bits != 16 && bits != 32 && bits != 64)
		return 0;

	for (stem = digits; stem > name && stem[-1] != '_';)
		stem--;
	for (const char *const *word = WORDS("u", "s", "be", "le", "int", "uint", "mint", "muint");
	     *word; word++)
		if (scan_prefix(stem, *word) == digits)
			return bits / 8;
	return 0;
}

unsigned int c_type_size(const char *name)
{
	static const struct {
		const char *name;
		unsigned int size;
	} types[] = {
		{ "char", 1 }, { "BYTE", 1 },	  { "short", 2 },  { "WORD", 2 },
		{ "int", 4 },  { "unsigned", 4 }, { "signed", 4 }, { "long", 8 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(types); i++)
		if (streq(name, types[i].name))
			return types[i].size;
	return sized_type_size(name);
}

static int64_t fail(struct evaluation *e, const char *problem)
{
	if (!e->problem)
		e->problem = problem;
	e->token = e->end;
	return 0;
}

static bool accept(struct evaluation *e, const char *sign)
{
	if (e->token == e->end || !token_is(e->token, sign))
		return false;
	e->token++;
	return true;
}

bool c_number(const char *text, int64_t *value)
{
	const char *binary = scan_prefix(text, "0b");
	unsigned long long number;
	char *suffix;

	number = binary ? strtoull(binary, &suffix, 2) : strtoull(text, &suffix, 0);
	*value = (int64_t)number;
	return !suffix[strspn(suffix, "uUlL")] && suffix != binary && number <= INT64_MAX;
}

static int64_t read_number(struct evaluation *e, const char *text)
{
	int64_t value;

	if (!c_number(text, &value))
		return fail(e, pool_printf(e->pool, "%s is no integer", text));
	return value;
}

static int64_t read_conditional(struct evaluation *e);
static int64_t read_operand(struct evaluation *e);

static int64_t read_bracketed(struct evaluation *e)
{
	unsigned int size = 0;
	int64_t value = 0;

	/* Of "unsigned char", the narrower word counts. */
	for (; e->token < e->end && e->token->kind == TOKEN_NAME; e->token++) {
		unsigned int word_size = c_type_size(e->token->text);

		if (!word_size)
			break;
		if (!size || word_size < size)
			size = word_size;
	}
	if (!size)
		value = read_conditional(e);
	if (!accept(e, ")"))
		return fail(e, "a ')' is missing");
	if (size)
		value = read_operand(e);
	return size && size < 8 ? value & ((INT64_C(1) << (8 * size)) - 1) : value;
}

static int64_t read_operand(struct evaluation *e)
{
	const struct token *token = e->token;
	int64_t value;

	if (token == e->end)
		return fail(e, "a value is missing");
	if (e->depth >= C_DEPTH_MAX)
		return fail(e, "the expression nests too deeply");

	e->token++;
	e->depth++;
	if (token->kind == TOKEN_NUMBER)
		value = read_number(e, token->text);
	else if (token->kind == TOKEN_NAME && token_word(token)->is_constant)
		value = token_word(token)->constant;
	else if (token->kind == TOKEN_NAME)
		value = fail(e,
			     pool_printf(e->pool, "%s is not defined in this file", token->text));
	else if (token_is(token, "("))
		value = read_bracketed(e);
	else if (token_is(token, "-"))
		value = (int64_t)(0 - (uint64_t)read_operand(e));
	else if (token_is(token, "+"))
		value = read_operand(e);
	else if (token_is(token, "~"))
		value = ~read_operand(e);
	else if (token_is(token, "!"))
		value = !read_operand(e);
	else
		value = fail(e, pool_printf(e->pool, "expected a value, not \"%s\"", token->text));
	e->depth--;
	return value;
}

static bool compare(const char *sign, int64_t a, int64_t b)
{
	if (streq(sign, "=="))
		return a == b;
	if (streq(sign, "!="))
		return a != b;
	if (a == b)
		return sign[1] == '=';
	return *sign == '<' ? a < b : a > b;
}

const char *c_apply(const char *sign, int64_t a, int64_t b, int64_t *result)
{
	bool overflows = false;

	*result = 0;
	if ((streq(sign, "<<") || streq(sign, ">>")) && (b < 0 || b > 62))
		return "a shift is out of range";
	if ((*sign == '/' || *sign == '%') && !b)
		return "a division by zero";

	if (streq(sign, "<<"))
		overflows = __builtin_mul_overflow(a, INT64_C(1) << b, result);
	else if (streq(sign, ">>"))
		*result = a >> b;
	else if (*sign == '*')
		overflows = __builtin_mul_overflow(a, b, result);
	else if (*sign == '+')
		overflows = __builtin_add_overflow(a, b, result);
	else if (*sign == '-')
		overflows = __builtin_sub_overflow(a, b, result);
	else if ((*sign == '/' || *sign == '%') && a == INT64_MIN)
		overflows = true;
	else if (*sign == '/')
		*result = a / b;
	else if (*sign == '%')
		*result = a % b;
	else if (streq(sign, "&&"))
		*result = a && b;
	else if (streq(sign, "||"))
		*result = a || b;
	else if (*sign == '&')
		*result = a & b;
	else if (*sign == '|')
		*result = a | b;
	else if (*sign == '^')
		*result = a ^ b;
	else
		*result = compare(sign, a, b);
	return overflows ? "the expression overflows" : NULL;
}

static int64_t read_binary(struct evaluation *e, int lowest)
{
	int64_t value = read_operand(e);

	while (e->token < e->end && e->token->kind == TOKEN_SIGN &&
	       c_precedence(e->token->text) >= lowest) {
		const char *sign = e->token++->text;
		int64_t right = read_binary(e, c_precedence(sign) + 1);
		const char *problem = c_apply(sign, value, right, &value);

		if (problem)
			return fail(e, problem);
	}
	return value;
}

static int64_t read_conditional(struct evaluation *e)
{
	int64_t condition = read_binary(e, 1), yes, no;

	if (!accept(e, "?"))
		return condition;
	e->depth++;
	yes = read_conditional(e);
	no = accept(e, ":") ? read_conditional(e) : fail(e, "a ':' is missing");
	e->depth--;
	return condition ? yes : no;
}

const char *c_evaluate(struct c_source *source, const struct token *start, const struct token *end,
		       int64_t *value)
{
	struct evaluation e = { .pool = &source->import->pool, .token = start, .end = end };

	*value = read_conditional(&e);
	if (e.token != end)
		fail(&e, pool_printf(e.pool, "did not expect \"%s\"", e.token->text));
	return e.problem;
}
