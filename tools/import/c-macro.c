// SPDX-License-Identifier: GPL-2.0-only
/* Defines and expands macros. A token remembers the constant that it was written as. */
#include "import/c-macro.h"

#define PARAMETERS_MAX 16

struct macro {
	bool is_function;
	bool is_variadic; /* the last parameter takes all further arguments */
	bool is_expanding;
	const char **parameters;
	size_t n_parameters;
	struct lexeme *body;
	size_t length;
};

struct expansion {
	struct c_source *source;
	unsigned int depth;
};

struct argument {
	const struct lexeme *start;
	const struct lexeme *end;
};

void lexemes_add(struct c_source *source, struct lexemes *lexemes, const struct lexeme *lexeme)
{
	if (!source->import->limit)
		POOL_APPEND(&source->import->pool, lexemes->list, lexemes->count, *lexeme);
}

void lexemes_clear(struct c_source *source, struct lexemes *lexemes)
{
	pool_free(&source->import->pool, lexemes->list);
	*lexemes = (struct lexemes){};
}

static bool is(const struct lexeme *lexeme, const char *text)
{
	return token_is(&lexeme->token, text);
}

/* Returns what follows the list. */
static const struct lexeme *read_parameters(struct c_source *source, struct macro *macro,
					    const struct lexeme *l, const struct lexeme *end)
{
	for (; l < end && !is(l, ")"); l++) {
		const char *name = l->token.kind == TOKEN_NAME ? l->token.text : NULL;

		if (is(l, "...")) {
			macro->is_variadic = true;
			if (l[-1].token.kind != TOKEN_NAME)
				name = "__VA_ARGS__";
		}
		if (name && macro->n_parameters < PARAMETERS_MAX)
			POOL_APPEND(&source->import->pool, macro->parameters, macro->n_parameters,
				    name);
	}
	return l < end ? l + 1 : end;
}

void macro_define(struct c_source *source, const struct lexeme *name, const struct lexeme *end)
{
	struct pool *pool = &source->import->pool;
	struct macro *macro = pool_alloc(pool, sizeof(*macro));
	const struct lexeme *body = name + 1;

	if (body < end && is(body, "(") && !body->follows_space) {
		macro->is_function = true;
		body = read_parameters(source, macro, body + 1, end);
	}
	macro->length = end - body;
	macro->body = pool_alloc(pool, macro->length * sizeof(*body));
	memcpy(macro->body, body, macro->length * sizeof(*body));
	token_word(&name->token)->macro = macro;
}

/* The next ')' or, if @at_comma, ',' outside round brackets; or else @end. */
static const struct lexeme *find_argument_end(const struct lexeme *l, const struct lexeme *end,
					      bool at_comma)
{
	for (int depth = 0; l < end; l++) {
		if (!depth && (is(l, ")") || (at_comma && is(l, ","))))
			break;
		depth += is(l, "(") - is(l, ")");
	}
	return l;
}

static int find_parameter(const struct macro *macro, const struct lexeme *lexeme)
{
	for (size_t i = 0; i < macro->n_parameters; i++)
		if (is(lexeme, macro->parameters[i]))
			return (int)i;
	return -1;
}

/* Joins the lexeme at @index to the one before it, as "##" does, if they make one token. */
static void paste(struct c_source *source, struct lexemes *list, size_t index)
{
	struct lexer lexer = { .source = source };
	struct lexeme joined, *left;

	if (!index || index >= list->count)
		return;
	left = &list->list[index - 1];
	if (left[0].token.kind > TOKEN_NUMBER || left[1].token.kind > TOKEN_NUMBER)
		return;

	lexer.text = pool_printf(&source->import->pool, "%.128s%.128s", left[0].token.text,
				 left[1].token.text);
	if (!c_lex(&lexer, &joined))
		return;
	left->token = joined.token;
	list->count--;
	memmove(left + 1, left + 2, (list->count - index) * sizeof(*left));
}

static void expand_into(struct expansion *x, struct lexemes *out, const struct lexeme *l,
			const struct lexeme *end);

/* The macro's body, with the arguments between @start and @end in place. */
static struct lexemes substitute(struct expansion *x, const struct macro *macro,
				 const struct lexeme *start, const struct lexeme *end)
{
	const struct lexeme *body_end = macro->body + macro->length;
	struct argument arguments[PARAMETERS_MAX] = {};
	struct lexemes out = {};

	for (size_t i = 0; i < macro->n_parameters && start < end; i++) {
		bool takes_rest = macro->is_variadic && i + 1 == macro->n_parameters;

		arguments[i] =
			(struct argument){ start, find_argument_end(start, end, !takes_rest) };
		start = arguments[i].end + 1;
	}

	for (const struct lexeme *l = macro->body; l < body_end && !x->source->import->limit; l++) {
		bool joins_previous = l > macro->body && is(l - 1, "##");
		bool joins_next = l + 1 < body_end && is(l + 1, "##");
		int index = find_parameter(macro, l);
		size_t first = out.count;

		if (is(l, "##") || is(l, "#"))
			continue;

		if (index < 0) {
			lexemes_add(x->source, &out, l);
		} else if (l > macro->body && is(l - 1, "#")) {
			lexemes_add(x->source, &out,
				    &(struct lexeme){ { .kind = TOKEN_STRING, .text = "" } });
		} else if (joins_previous || joins_next) {
			for (const struct lexeme *a = arguments[index].start;
			     a != arguments[index].end; a++)
				lexemes_add(x->source, &out, a);
		} else if (arguments[index].start) {
			expand_into(x, &out, arguments[index].start, arguments[index].end);
		}
		import_spend(x->source->import, (out.count - first) / 4);
		if (joins_previous)
			paste(x->source, &out, first);
	}
	return out;
}

/* The result takes the place of the lexemes from @use to @last, and their line. */
static void expand_macro(struct expansion *x, struct lexemes *out, struct macro *macro,
			 const struct lexeme *use, const struct lexeme *last)
{
	struct lexemes body = substitute(x, macro, macro->is_function ? use + 2 : last, last);
	size_t first = out->count;

	import_spend(x->source->import, 1 + macro->length / 4);
	macro->is_expanding = true;
	if (body.count)
		expand_into(x, out, body.list, body.list + body.count);
	macro->is_expanding = false;
	lexemes_clear(x->source, &body);

	for (size_t i = first; i < out->count; i++) {
		struct token *token = &out->list[i].token;

		token->line = use->token.line;
		token->file = use->token.file;
		/* An entry that a constant stands for keeps the names inside it. */
		if (!macro->is_function && !(token->link && is(&out->list[first], "{")))
			token->link = token_word(&use->token)->number;
	}
}

static struct macro *find_macro(const struct lexeme *lexeme)
{
	struct macro *macro, *alias;

	if (lexeme->token.kind != TOKEN_NAME)
		return NULL;
	macro = token_word(&lexeme->token)->macro;
	if (!macro || macro->is_function || macro->length != 1 ||
	    macro->body->token.kind != TOKEN_NAME)
		return macro;

	/* Another name for a macro with parameters takes its arguments from what follows. */
	alias = token_word(&macro->body->token)->macro;
	return alias && alias->is_function ? alias : macro;
}

static void expand_into(struct expansion *x, struct lexemes *out, const struct lexeme *l,
			const struct lexeme *end)
{
	struct import *import = x->source->import;

	if (++x->depth > C_DEPTH_MAX)
		import_exceed(import, "%d macros within each other", C_DEPTH_MAX);

	for (; l < end && !import->limit; l++) {
		struct macro *macro = find_macro(l);
		const struct lexeme *last = l;

		if (macro && macro->is_function) {
			last = end;
			if (l + 1 < end && is(l + 1, "(")) {
				last = find_argument_end(l + 2, end, false);
				import_spend(import, (last - l) / 16);
			}
		}
		if (!macro || macro->is_expanding || last == end) {
			lexemes_add(x->source, out, l);
			continue;
		}
		expand_macro(x, out, macro, l, last);
		l = last;
	}
	x->depth--;
}

void macro_expand(struct c_source *source, struct lexemes *out, const struct lexeme *start,
		  const struct lexeme *end)
{
	struct expansion x = { .source = source };

	expand_into(&x, out, start, end);
}

const char *lexemes_evaluate(struct c_source *source, const struct lexemes *lexemes, int64_t *value)
{
	struct pool *pool = &source->import->pool;
	struct token *tokens = pool_alloc(pool, (lexemes->count + 1) * sizeof(*tokens));
	const char *problem;

	for (size_t i = 0; i < lexemes->count; i++)
		tokens[i] = lexemes->list[i].token;
	problem = c_evaluate(source, tokens, tokens + lexemes->count, value);
	pool_free(pool, tokens);
	return problem;
}

bool macro_value(struct c_source *source, const struct word *word, int64_t *value)
{
	struct lexeme name = { { .kind = TOKEN_NAME, .text = word->text } };
	struct lexemes expanded = {};
	bool is_known;

	macro_expand(source, &expanded, &name, &name + 1);
	is_known = !lexemes_evaluate(source, &expanded, value);
	lexemes_clear(source, &expanded);
	return is_known;
}
