// SPDX-License-Identifier: GPL-2.0-only
/* C's integer constant expressions, in signed 64 bits. An overflow is an error. */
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

unsigned int c_type_size(const char *name)
{
	if (scan_is_any(name, WORDS("u8", "s8", "__u8", "uint8_t", "int8_t", "uint8", "kal_uint8",
				    "char", "BYTE")))
		return 1;
	if (scan_is_any(name, WORDS("u16", "s16", "__u16", "uint16_t", "int16_t", "uint16",
				    "kal_uint16", "short", "WORD")))
		return 2;
	if (scan_is_any(name, WORDS("u32", "s32", "__u32", "uint32_t", "int32_t", "uint32",
				    "kal_uint32", "int", "unsigned", "signed")))
		return 4;
	return scan_is_any(name, WORDS("u64", "s64", "uint64_t", "int64_t", "long")) ? 8 : 0;
}

static int64_t fail(struct evaluation *e, const char *problem)
{
	e->problem = e->problem ?: problem;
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

static int64_t read_number(struct evaluation *e, const char *text)
{
	const char *binary = scan_prefix(text, "0b");
	unsigned long long value;
	char *suffix;

	value = strtoull(binary ?: text, &suffix, binary ? 2 : 0);
	if (suffix[strspn(suffix, "uUlL")] || suffix == binary || value > INT64_MAX)
		return fail(e, pool_printf(e->pool, "%s is no integer", text));
	return (int64_t)value;
}

static int64_t read_conditional(struct evaluation *e);
static int64_t read_operand(struct evaluation *e);

static int64_t read_bracketed(struct evaluation *e)
{
	unsigned int size = 0;
	int64_t value = 0;

	for (; e->token < e->end && c_type_size(e->token->text); e->token++)
		size = MIN(size ?: 8, c_type_size(e->token->text));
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

static int64_t compare(const char *sign, int64_t a, int64_t b)
{
	if (*sign == '=' || *sign == '!')
		return (a == b) == (*sign == '=');
	return a == b ? sign[1] == '=' : (a < b) == (*sign == '<');
}

static int64_t apply(struct evaluation *e, const char *sign, int64_t a, int64_t b)
{
	bool overflow = false;

	if (streq(sign, "<<") || streq(sign, ">>")) {
		if (b < 0 || b > 62)
			return fail(e, "a shift is out of range");
		if (*sign == '>')
			return a >> b;
		sign = "*";
		b = INT64_C(1) << b;
	}

	switch (*sign) {
	case '*':
		overflow = __builtin_mul_overflow(a, b, &a);
		break;
	case '+':
		overflow = __builtin_add_overflow(a, b, &a);
		break;
	case '-':
		overflow = __builtin_sub_overflow(a, b, &a);
		break;
	case '/':
	case '%':
		if (!b)
			return fail(e, "a division by zero");
		overflow = a == INT64_MIN;
		a = overflow ? 0 : *sign == '/' ? a / b : a % b;
		break;
	case '&':
		return sign[1] ? a && b : a & b;
	case '|':
		return sign[1] ? a || b : a | b;
	case '^':
		return a ^ b;
	default:
		return compare(sign, a, b);
	}
	return overflow ? fail(e, "the expression overflows") : a;
}

static int64_t read_binary(struct evaluation *e, int lowest)
{
	int64_t value = read_operand(e);
	size_t i = 0;

	while (i < ARRAY_SIZE(operators) && operators[i].precedence >= lowest) {
		if (accept(e, operators[i].sign)) {
			value = apply(e, operators[i].sign, value,
				      read_binary(e, operators[i].precedence + 1));
			i = 0;
		} else {
			i++;
		}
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
