// SPDX-License-Identifier: GPL-2.0-only
/*
 * Cuts a file into tokens. It forgives what has one clear meaning (typographic
 * quotes and spaces, a trailing comma) and names the line of anything else.
 */
#include "conf/conf-scan.h"

#include <ctype.h>

#include "base/number.h"

/* libconfig compares each name with all before it in its group. This is two full groups' worth. */
#define MAX_PAIRS ((size_t)CONF_MAX_MEMBERS * CONF_MAX_MEMBERS)

#define NO_BREAK_SPACE "\u00a0"

struct scanner {
	const char *file;
	const char *p;
	unsigned int line;
	struct error *err;

	struct conf_tokens *out;
	size_t tokens_room;
	size_t texts_room;
	size_t spans_room;

	struct {
		char closer;
		unsigned int line;
		unsigned int n_members;
	} open[CONF_MAX_DEPTH + 1];
	unsigned int depth;
	size_t n_pairs; /* of names in one group, summed over the file */
};

static const char *const spaces[] = {
	" ",	  "\t",	    "\f",     "\v",	NO_BREAK_SPACE, "\u2009",
	"\u200b", "\u202f", "\u3000", "\ufeff", NULL,
};
static const char *const curly_quotes[] = { "\u201c", "\u201d", "\u201e", NULL };

#define scan_error(s, line, ...) error_at((s)->err, -EINVAL, (s)->file, line, __VA_ARGS__)

/* The length of whichever of @choices starts at @p, or 0. */
static size_t match(const char *p, const char *const *choices)
{
	for (; *choices; choices++)
		if (**choices == *p && !strncmp(p, *choices, strlen(*choices)))
			return strlen(*choices);
	return 0;
}

/* Makes room for one more element; NULL leaves @array as it was. */
static void *grow(void *array, size_t used, size_t *room, size_t size)
{
	if (used < *room)
		return array;
	array = reallocarray(array, *room * 2 + 64, size);
	if (array)
		*room = *room * 2 + 64;
	return array;
}

static int add_byte(struct scanner *s, char byte)
{
	char *texts = grow(s->out->texts, s->out->n_texts, &s->texts_room, 1);

	if (!texts)
		return error_oom(s->err);
	s->out->texts = texts;
	texts[s->out->n_texts++] = byte;
	return 0;
}

static struct conf_token *last_token(const struct scanner *s, size_t back)
{
	return s->out->n_tokens > back ? &s->out->tokens[s->out->n_tokens - 1 - back] : NULL;
}

static int add_token(struct scanner *s, const struct conf_token *token)
{
	struct conf_tokens *out = s->out;
	struct conf_token *tokens;

	if (token->kind == TOKEN_SCALAR || token->kind == TOKEN_OPEN)
		out->n_values++;
	/* A setting is at most a name, '=', two brackets and ';'. */
	if (out->n_values > CONF_MAX_NODES || out->n_tokens > (size_t)5 * CONF_MAX_NODES)
		return scan_error(s, s->line, "more than %d values in one file", CONF_MAX_NODES);

	tokens = grow(out->tokens, out->n_tokens, &s->tokens_room, sizeof(*tokens));
	if (!tokens)
		return error_oom(s->err);
	out->tokens = tokens;
	tokens[out->n_tokens++] = *token;
	return 0;
}

/* Starts @token with the next @length bytes as its spelling. */
static int spell(struct scanner *s, size_t length, struct conf_token *token)
{
	int r = 0;

	token->line = s->line;
	token->text = (uint32_t)s->out->n_texts;
	for (size_t i = 0; i < length && r == 0; i++)
		r = add_byte(s, *s->p++);
	return r < 0 ? r : add_byte(s, '\0');
}

static int skip_blanks(struct scanner *s)
{
	for (;;) {
		size_t length = match(s->p, spaces);

		if (length) {
			s->p += length;
		} else if (*s->p == '\n') {
			s->p++;
			s->line++;
		} else if (*s->p == '#' || !strncmp(s->p, "//", 2)) {
			s->p += strcspn(s->p, "\n");
		} else if (!strncmp(s->p, "/*", 2)) {
			const char *end = s->p + 2;
			unsigned int first_line = s->line;

			for (; *end && strncmp(end, "*/", 2) != 0; end++)
				s->line += *end == '\n';
			if (!*end)
				return scan_error(s, first_line,
						  "this comment is never closed with */");
			s->p = end + 2;
		} else {
			return 0;
		}
	}
}

/* Adds a byte to the string @token, noting its line if that has changed. */
static int add_string_byte(struct scanner *s, struct conf_token *token, char byte)
{
	struct conf_tokens *out = s->out;

	if (token->n_spans == 0 || out->spans[out->n_spans - 1].line != s->line) {
		struct conf_span *spans =
			grow(out->spans, out->n_spans, &s->spans_room, sizeof(*spans));

		if (!spans)
			return error_oom(s->err);
		out->spans = spans;
		spans[out->n_spans++] =
			(struct conf_span){ (uint32_t)out->n_texts - token->text, s->line };
		token->n_spans++;
	}
	return add_byte(s, byte);
}

/* Consumes one byte or escape. As in libconfig, an unknown escape keeps its backslash. */
static int scan_string_byte(struct scanner *s, struct conf_token *token)
{
	static const char escapes[] = "\\\"nrtf", meanings[] = "\\\"\n\r\t\f";
	const char *p = s->p, *escape = *p == '\\' && p[1] ? strchr(escapes, p[1]) : NULL;
	char byte = *s->p++;
	int r;

	if (escape) {
		byte = meanings[escape - escapes];
		s->p++;
	} else if (byte == '\\' && p[1] == 'x' && isxdigit((unsigned char)p[2]) &&
		   isxdigit((unsigned char)p[3])) {
		long code = strtol((char[]){ p[2], p[3], '\0' }, NULL, 16);

		if (code == 0 || code > 0x7f)
			return scan_error(s, s->line, "'%.4s' is not a character of ASCII text", p);
		byte = (char)code;
		s->p += 3;
	} else if (!strncmp(p, NO_BREAK_SPACE, 2)) {
		byte = ' ';
		s->p++;
	}
	r = add_string_byte(s, token, byte);
	s->line += *p == '\n';
	return r;
}

/* Whether the line goes on from @p as it would after the end of a string. */
static bool ends_value(const char *p)
{
	p += strspn(p, " \t");
	return !*p || strchr(";,)]}\"\n#/", *p) || match(p, curly_quotes);
}

/*
 * A stray or missing quote turns strings into settings and settings into strings
 * for the rest of the file. Catch it at the first string that it bends.
 */
static int check_long_string(struct scanner *s, unsigned int first_line, const char *quote)
{
	const char *line = quote, *before = quote;

	while (line[-1] != '\n')
		line--;
	while (before > line && strchr(" \t[(", before[-1]))
		before--;

	if (!ends_value(s->p) && memchr(line, '#', (size_t)(quote - line)))
		return scan_error(
			s, s->line,
			"this quote ends the string that starts on line %u; write it as \\\"",
			first_line);
	if (isalnum((unsigned char)*s->p) ||
	    (before > line && before[-1] == '=' && !memchr(line, '#', (size_t)(quote - line))))
		return scan_error(s, first_line,
				  "this string lacks its closing quote, and runs on to line %u",
				  s->line);
	return 0;
}

static int scan_literal(struct scanner *s, struct conf_token *token)
{
	unsigned int first_line = s->line;
	bool straight = *s->p == '"';
	const char *quote;
	/* A word processor may curl the closing quote alone, or both. */
	bool may_curl;
	int r;

	s->p += straight ? 1 : match(s->p, curly_quotes);
	may_curl = !straight || s->p[strcspn(s->p, "\"#\n")] != '"';

	for (bool comment = false;;) {
		size_t curly = match(s->p, curly_quotes);

		quote = s->p;
		if (!*s->p)
			return scan_error(s, first_line,
					  "this string is never closed with a quote");
		if (*s->p == '"') {
			s->p++;
			break;
		}
		if (curly && may_curl && !comment && ends_value(s->p + curly)) {
			s->p += curly;
			break;
		}
		if (*s->p == '#' || *s->p == '\n')
			comment = *s->p == '#' && s->line != first_line;
		r = scan_string_byte(s, token);
		if (r < 0)
			return r;
	}
	return s->line == first_line ? 0 : check_long_string(s, first_line, quote);
}

static bool at_quote(const struct scanner *s)
{
	return *s->p == '"' || match(s->p, curly_quotes);
}

static int scan_string(struct scanner *s)
{
	struct conf_token token = {
		.kind = TOKEN_SCALAR,
		.type = CONF_STRING,
		.line = s->line,
		.text = (uint32_t)s->out->n_texts,
		.first_span = (uint32_t)s->out->n_spans,
	};
	int r;

	do {
		r = scan_literal(s, &token);
		if (r == 0)
			r = skip_blanks(s);
		/* Strings side by side join, which in a list is never what was meant. */
		if (r == 0 && at_quote(s) && s->depth > 0 && s->open[s->depth].closer != '}')
			return scan_error(s, s->line,
					  "a comma is missing between two strings of a list");
	} while (r == 0 && at_quote(s));

	if (r == 0)
		r = add_byte(s, '\0');
	return r < 0 ? r : add_token(s, &token);
}

static bool is_word_byte(char c)
{
	return isalnum((unsigned char)c) || (c && strchr("_-+.", c));
}

/* The value decides the type, not the spelling: 37.125e6 is a whole number. */
static int scan_number(struct scanner *s, const char *word, struct conf_token *token)
{
	struct number number;
	const char *cause;

	if (s->p[strspn(s->p, " \t")] == '=')
		return scan_error(s, s->line, "'%s' cannot be a name, which starts with a letter",
				  word);
	cause = number_parse(word, &number);
	if (cause)
		return scan_error(s, s->line, "'%s' %s; text goes in double quotes", word, cause);
	if (number.unit)
		return scan_error(s, s->line, "a number with a unit goes in double quotes: \"%s\"",
				  word);

	token->real = number.real;
	token->type = number_to_whole(&number, 1, &token->integer) ? CONF_INT : CONF_FLOAT;
	return 0;
}

static int scan_word(struct scanner *s)
{
	struct conf_token token = { .kind = TOKEN_SCALAR };
	const char *word;
	size_t length = 0;
	int r;

	while (length <= CONF_MAX_NAME && is_word_byte(s->p[length]))
		length++;
	if (length > CONF_MAX_NAME)
		return scan_error(s, s->line, "'%.20s...' is longer than %d characters", s->p,
				  CONF_MAX_NAME);
	r = spell(s, length, &token);
	if (r < 0)
		return r;
	word = s->out->texts + token.text;

	if (*s->p == '"')
		return scan_error(s, s->line, "the quote after '%s' has no opening quote", word);
	if (!isalpha((unsigned char)*word)) {
		r = scan_number(s, word, &token);
		if (r < 0)
			return r;
	} else if (!strcasecmp(word, "true") || !strcasecmp(word, "false")) {
		token.type = CONF_BOOL;
		token.integer = !strcasecmp(word, "true");
	} else if (strpbrk(word, "+.")) {
		return scan_error(s, s->line, "'%s' is not a name; text goes in double quotes",
				  word);
	} else {
		token.kind = TOKEN_NAME;
		s->n_pairs += s->open[s->depth].n_members;
		if (s->n_pairs > MAX_PAIRS)
			return scan_error(s, s->line, "too many large groups in one file");
		if (++s->open[s->depth].n_members > CONF_MAX_MEMBERS)
			return scan_error(s, s->line, "more than %d settings in one group",
					  CONF_MAX_MEMBERS);
	}
	return add_token(s, &token);
}

static int open_bracket(struct scanner *s, char closer)
{
	if (s->depth == CONF_MAX_DEPTH)
		return scan_error(s, s->line, "brackets nest deeper than %d", CONF_MAX_DEPTH);
	s->depth++;
	s->open[s->depth].closer = closer;
	s->open[s->depth].line = s->line;
	s->open[s->depth].n_members = 0;
	return 0;
}

static int close_bracket(struct scanner *s, char closer)
{
	const struct conf_token *last = last_token(s, 0), *before = last_token(s, 1);

	if (s->depth == 0)
		return scan_error(s, s->line, "this '%c' closes nothing", closer);
	if (closer != s->open[s->depth].closer)
		return scan_error(s, s->line, "found '%c', but the bracket on line %u needs '%c'",
				  closer, s->open[s->depth].line, s->open[s->depth].closer);
	s->depth--;

	/* libconfig 1.5 refuses a trailing comma. */
	if (before && last->kind == TOKEN_SEPARATOR &&
	    (before->kind == TOKEN_SCALAR || before->kind == TOKEN_CLOSE))
		s->out->n_tokens--;
	return 0;
}

static int refuse_character(struct scanner *s)
{
	int length = 1;

	if (*s->p == '@')
		return scan_error(s, s->line,
				  "@include is not supported; a description can use 'extends'");
	if (match(s->p, CONF_WORDS("'", "\u2018", "\u2019")))
		return scan_error(s, s->line, "text goes in double quotes, not single ones");
	if (iscntrl((unsigned char)*s->p))
		return scan_error(s, s->line, "unexpected control character 0x%02x", *s->p);

	while ((s->p[length] & 0xc0) == 0x80)
		length++;
	return scan_error(s, s->line, "unexpected '%.*s'; text and expressions go in double quotes",
			  length, s->p);
}

static int scan_punctuation(struct scanner *s)
{
	static const char openers[] = "{([", closers[] = "})]";
	const char *opener = strchr(openers, *s->p);
	struct conf_token token = { .type = *s->p == '{' ? CONF_GROUP : CONF_LIST };
	int r = 0;

	if (opener) {
		token.kind = TOKEN_OPEN;
		r = open_bracket(s, closers[opener - openers]);
	} else if (strchr(closers, *s->p)) {
		token.kind = TOKEN_CLOSE;
		r = close_bracket(s, *s->p);
	} else if (strchr("=:", *s->p)) {
		token.kind = TOKEN_ASSIGN;
	} else if (strchr(";,", *s->p)) {
		/* From 1.7 on, libconfig would read [1,,2] as [1,2]. */
		if (last_token(s, 0) && last_token(s, 0)->kind == TOKEN_SEPARATOR)
			return scan_error(s, s->line, "unexpected '%c': nothing stands before it",
					  *s->p);
		token.kind = TOKEN_SEPARATOR;
	} else {
		return refuse_character(s);
	}
	if (r == 0)
		r = spell(s, 1, &token);
	return r < 0 ? r : add_token(s, &token);
}

static int scan_all(struct scanner *s)
{
	int r;

	while ((r = skip_blanks(s)) == 0 && *s->p) {
		if (at_quote(s))
			r = scan_string(s);
		else if (is_word_byte(*s->p))
			r = scan_word(s);
		else
			r = scan_punctuation(s);
		if (r < 0)
			return r;
	}
	if (r == 0 && s->depth > 0)
		return scan_error(s, s->open[s->depth].line,
				  "this bracket is never closed with '%c'",
				  s->open[s->depth].closer);
	return r;
}

int conf_scan(const char *file, const char *text, struct conf_tokens *ret, struct error *err)
{
	struct scanner scanner = { .file = file, .p = text, .line = 1, .err = err, .out = ret };
	int r;

	*ret = (struct conf_tokens){};
	r = scan_all(&scanner);
	if (r < 0)
		conf_tokens_clear(ret);
	return r;
}

void conf_tokens_clear(struct conf_tokens *tokens)
{
	free(tokens->tokens);
	free(tokens->texts);
	free(tokens->spans);
	*tokens = (struct conf_tokens){};
}
