// SPDX-License-Identifier: GPL-2.0-only
/* Looks over a driver's code for writes, uses of names, conditions and stated widths. */
#include "import/c-survey.h"

#include "import/c-macro.h"

/* How many tokens away a statement's condition or neighbours are looked for. */
#define NEARBY_MAX 400
#define COUNT_MAX 1000000

enum role c_role(const char *name)
{
	if (scan_has_word(name, WORDS("delay", "sleep", "wait")))
		return scan_has_word(name, WORDS("us", "usec")) ? ROLE_DELAY_US : ROLE_DELAY_MS;
	if (scan_has_word(name, WORDS("mask")))
		return ROLE_MASK;
	if (scan_has_word(name, WORDS("len", "length", "size", "width")))
		return ROLE_SIZE;
	if (scan_has_word(name, WORDS("token", "type", "op", "cmd")))
		return ROLE_COMMAND;
	if (scan_has_word(name, WORDS("val", "value", "data", "def", "regval", "regdata", "para")))
		return ROLE_VALUE;
	if (scan_has_word(name, WORDS("slv", "slave", "dev", "i2c")))
		return ROLE_UNKNOWN;
	if (scan_has_word(name,
			  WORDS("addr", "address", "reg", "regaddr", "subaddr", "idx", "offset")))
		return ROLE_ADDRESS;
	return ROLE_UNKNOWN;
}

static bool name_reads(const char *name)
{
	return (strcasestr(name, "read") && !strcasestr(name, "property") &&
		!strcasestr(name, "thread") && !strcasestr(name, "ready")) ||
	       scan_has_word(name, WORDS("rx", "receive"));
}

static bool name_writes(const char *name)
{
	if (name_reads(name) ||
	    scan_has_word(name, WORDS("gpio", "pin", "writel", "writeb", "writew", "file", "vfs")))
		return false;
	return strcasestr(name, "write") || strstr(name, "_update_bits") ||
	       strstr(name, "i2c_master_send") ||
	       scan_has_word(name, WORDS("wr", "i2c_tx", "array_tx", "transmit"));
}

static struct c_activity activity_of(const struct token *t, const struct token *end,
				     unsigned int depth);

static struct c_activity function_activity(struct c_function *function, unsigned int depth)
{
	/* Marked first, so that a function that calls itself counts as nothing the second time. */
	if (!function->is_counted && depth < C_DEPTH_MAX) {
		function->is_counted = true;
		function->activity = activity_of(function->body, function->end, depth + 1);
	}
	return function->activity;
}

static struct c_activity activity_of(const struct token *t, const struct token *end,
				     unsigned int depth)
{
	struct c_activity sum = {};

	for (; t < end; t++) {
		struct c_activity callee = {};
		const struct word *word;

		if (t->kind != TOKEN_NAME)
			continue;
		word = token_word(t);
		if (word->variable && (word->variable->is_table || word->variable->is_long_list))
			sum.tables++;
		if (!token_is(t + 1, "("))
			continue;

		if (word->function)
			callee = function_activity(word->function, depth);
		/* A function that retries, or has a way for each bus, still makes one write. */
		if (word->writes && !c_is_sequence(callee))
			callee.writes = 1;
		if (word->reads && word->function && !c_is_sequence(callee))
			callee.writes = 0;
		sum.writes = MIN(sum.writes + callee.writes, (size_t)COUNT_MAX);
		sum.tables = MIN(sum.tables + callee.tables, (size_t)COUNT_MAX);
	}
	return sum;
}

struct c_activity c_activity(const struct token *start, const struct token *end)
{
	return activity_of(start, end, 0);
}

struct c_activity c_function_activity(struct c_function *function)
{
	return function_activity(function, 0);
}

static bool mentions(const struct token *t, const struct token *end, const char *name,
		     unsigned int depth)
{
	for (; t < end; t++) {
		struct c_function *callee;

		if (t->text == name)
			return true;
		if (t->kind != TOKEN_NAME || !token_is(t + 1, "("))
			continue;

		callee = token_word(t)->function;
		if (callee && callee->sought != name && depth < C_DEPTH_MAX) {
			callee->sought = name;
			callee->has_sought = false;
			callee->has_sought = mentions(callee->body, callee->end, name, depth + 1);
		}
		if (callee && callee->sought == name && callee->has_sought)
			return true;
	}
	return false;
}

bool c_mentions(const struct token *start, const struct token *end, const char *name)
{
	return mentions(start, end, name, 0);
}

/* The bracket that @close closes, or NULL if it is far away. */
static const struct token *find_opening(const struct token *close)
{
	for (const struct token *t = close; close - t < NEARBY_MAX && t->kind != TOKEN_END; t--)
		if (token_opens(t) && token_close(t) == close)
			return t;
	return NULL;
}

static const struct token *skip_brackets(const struct token *token, int direction)
{
	while (token_is(token, "(") || token_is(token, ")"))
		token += direction;
	return token;
}

static struct c_guard guard_of_if(const struct token *close)
{
	const struct token *open = find_opening(close), *equals, *name, *value;

	if (!open || !token_is(open - 1, "if"))
		return (struct c_guard){};
	equals = token_find(open + 1, close, "==");
	if (equals == close)
		return (struct c_guard){};

	name = skip_brackets(equals - 1, -1);
	value = skip_brackets(equals + 1, 1);
	if (name->kind == TOKEN_NUMBER)
		return (struct c_guard){ close[-1].kind == TOKEN_NAME ? close - 1 : NULL, name };
	return (struct c_guard){ name->kind == TOKEN_NAME ? name : NULL, value };
}

static struct c_guard guard_of_case(const struct token *label)
{
	for (const struct token *t = label; label - t < NEARBY_MAX && t->kind != TOKEN_END; t--) {
		if (token_is(t, "switch")) {
			const struct token *name = skip_brackets(token_close(t + 1), -1);

			return (struct c_guard){ name->kind == TOKEN_NAME ? name : NULL,
						 skip_brackets(label + 1, 1) };
		}
	}
	return (struct c_guard){};
}

struct c_guard c_find_guard(const struct token *statement)
{
	bool is_first = true; /* no statement has ended since */

	for (const struct token *t = statement; t && statement - t < NEARBY_MAX; t--) {
		if (t->kind == TOKEN_END || token_is(t, "else") || token_is(t, "default"))
			break;
		if (token_is(t, "case"))
			return guard_of_case(t);
		if (token_is(t, "{"))
			return token_is(t - 1, ")") ? guard_of_if(t - 1) : (struct c_guard){};
		if (token_is(t, ")") && is_first && guard_of_if(t).name)
			return guard_of_if(t);
		if (token_is(t, "}"))
			break;
		is_first = is_first && !token_is(t, ";");
	}
	return (struct c_guard){};
}

static bool ends_plain_statements(const struct token *token)
{
	return token->kind == TOKEN_END || token_is(token, "{") || token_is(token, "}") ||
	       token_is(token, "case") || token_is(token, "else") || token_is(token, "if");
}

bool c_is_nearby(const struct token *token, const char *name)
{
	for (int direction = -1; direction <= 1; direction += 2) {
		const struct token *t = token;

		for (int i = 0; i < NEARBY_MAX && !ends_plain_statements(t); i++, t += direction)
			if (t->text == name)
				return true;
	}
	return false;
}

bool c_word_value(struct c_source *source, const struct word *word, int64_t *value)
{
	*value = word->constant;
	return word->macro ? macro_value(source, word, value) : word->is_constant;
}

struct c_widths c_named_widths(const char *name)
{
	static const struct {
		const char *names[2];
		struct c_widths widths;
	} formats[] = {
		{ { "_a8d8", "_a8v8" }, { 1, 1 } },	{ { "_a8d16", "_a8v16" }, { 1, 2 } },
		{ { "_a16d8", "_a16v8" }, { 2, 1 } },	{ { "_a16d16", "_a16v16" }, { 2, 2 } },
		{ { "_a16d32", "_a16v32" }, { 2, 4 } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
		if (strcasestr(name, formats[i].names[0]) || strcasestr(name, formats[i].names[1]))
			return formats[i].widths;
	return (struct c_widths){};
}

/* Notes a size as a bit in @seen. */
static void see_size(unsigned int *seen, int64_t size)
{
	if (size == 1 || size == 2 || size == 4)
		*seen |= (unsigned int)size;
}

static void see_bits(unsigned int *seen, const struct token *token)
{
	int64_t bits;

	token = skip_brackets(token, 1);
	if (token->kind == TOKEN_NUMBER && c_number(token->text, &bits))
		see_size(seen, bits / 8);
}

struct c_widths c_stated_widths(struct c_source *source)
{
	struct c_widths seen = {};
	int64_t size;

	for (size_t i = 0; i < source->n_words; i++) {
		const struct word *word = source->words[i];

		if (strcasestr(word->text, "addr_byte") && c_word_value(source, word, &size))
			see_size(&seen.address, size);
		if (strcasestr(word->text, "data_byte") && c_word_value(source, word, &size))
			see_size(&seen.value, size);
	}

	for (const struct token *t = source->tokens; t < source->tokens + source->n_tokens; t++) {
		if (t->kind != TOKEN_NAME || t->file != C_FILE_MAIN)
			continue;
		see_size(&seen.address, c_named_widths(t->text).address);
		see_size(&seen.value, c_named_widths(t->text).value);
		if (token_is(t, "reg_bits") && token_is(t + 1, "="))
			see_bits(&seen.address, t + 2);
		if (token_is(t, "val_bits") && token_is(t + 1, "="))
			see_bits(&seen.value, t + 2);
		if (token_is(t, "devm_cci_regmap_init_i2c") && token_is(t + 1, "("))
			see_bits(&seen.address, token_close(t + 1) - 1);
	}

	if (__builtin_popcount(seen.address) != 1 || seen.address > 2)
		seen.address = 0;
	if (__builtin_popcount(seen.value) != 1)
		seen.value = 0;
	return seen;
}

void c_survey(struct c_source *source)
{
	for (size_t i = 0; i < source->n_words; i++) {
		struct word *word = source->words[i];

		word->writes = name_writes(word->text);
		word->reads = name_reads(word->text);
	}
}
