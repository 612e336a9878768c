// SPDX-License-Identifier: GPL-2.0-only
/* Cuts C into tokens, each with its line and the comments around it. */
#include <ctype.h>

#include "import/c-source.h"

struct comment {
	char *text;
	size_t size;
};

/* Those since the last token: on its line, and on the lines after it. */
struct comments {
	struct comment after;
	struct comment before;
};

static int nesting(const struct token *token)
{
	if (token->kind != TOKEN_SIGN)
		return 0;
	return !!strchr("([{", *token->text) - !!strchr(")]}", *token->text);
}

const struct token *token_skip_group(const struct token *token)
{
	int depth = 0;

	while (token->kind != TOKEN_END) {
		depth += nesting(token++);
		if (depth <= 0)
			break;
	}
	return token;
}

const struct token *token_find(const struct token *token, const struct token *end, const char *sign)
{
	for (int depth = 0; token < end && (depth > 0 || !token_is(token, sign)); token++)
		depth += nesting(token);
	return token;
}

void tokens_append(struct c_source *source, struct tokens *tokens, const struct token *token)
{
	struct pool *pool = &source->import->pool;
	size_t size = tokens->list ? tokens->count + 1 : 0;

	if (!size)
		POOL_APPEND(pool, tokens->list, size, { .text = "" });
	if (!token)
		return;
	if (!source->budget) {
		source->import->work = IMPORT_STEPS_MAX;
		return;
	}

	source->budget--;
	POOL_APPEND(pool, tokens->list, size, { .text = "", .line = token->line });
	tokens->list[tokens->count++] = *token;
}

static bool is_name_character(char c)
{
	return isalnum((unsigned char)c) || c == '_';
}

static size_t measure_token(const char *text, enum token_kind *kind)
{
	static const char *const pairs[] = { "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "##" };
	size_t length = 1;

	if (is_name_character(*text)) {
		*kind = isdigit((unsigned char)*text) ? TOKEN_NUMBER : TOKEN_NAME;
		while (is_name_character(text[length]) ||
		       (*kind == TOKEN_NUMBER && text[length] == '.'))
			length++;
		return length;
	}
	if (*text == '"' || *text == '\'') {
		*kind = TOKEN_STRING;
		while (text[length] && text[length] != *text && text[length] != '\n')
			length += text[length] == '\\' && text[length + 1] > '\n' ? 2 : 1;
		return length + (text[length] == *text);
	}

	*kind = TOKEN_SIGN;
	for (size_t i = 0; i < ARRAY_SIZE(pairs); i++)
		if (!strncmp(text, pairs[i], 2))
			return 2;
	while ((text[length] & 0xc0) == 0x80)
		length++;
	return length;
}

/* Joins neighbouring comments in place: the buffer grows as a pool's arrays do. */
static void comment_append(struct pool *pool, struct comment *comment, const char *text,
			   size_t length)
{
	if (comment->size)
		comment->text[comment->size - 1] = '\n';
	for (size_t i = 0; i < length; i++)
		POOL_APPEND(pool, comment->text, comment->size, text[i]);
	POOL_APPEND(pool, comment->text, comment->size, '\0');
}

/* Returns what follows the comment at @text, and gives the comment to a token. */
static const char *take_comment(struct c_source *source, const char *text, struct tokens *tokens,
				struct token *next, struct comments *comments)
{
	bool is_block = text[1] == '*';
	const char *end = is_block ? strstr(text + 2, "*/") : strchrnul(text, '\n');

	if (!end) {
		import_error(source->import, next->line, "this comment never ends");
		return text + strlen(text);
	}

	if (next->starts_line || !tokens->count) {
		comment_append(&source->import->pool, &comments->before, text + 2, end - text - 2);
		next->comment_before = comments->before.text;
	} else {
		comment_append(&source->import->pool, &comments->after, text + 2, end - text - 2);
		tokens->list[tokens->count - 1].comment_after = comments->after.text;
	}
	for (; text < end; text++)
		next->line += *text == '\n';
	return end + (is_block ? 2 : 0);
}

struct tokens c_tokenize(struct c_source *source, const char *text)
{
	struct token next = { .line = 1, .starts_line = true };
	struct comments comments = {};
	struct tokens tokens = {};

	tokens_append(source, &tokens, NULL);
	while (*text && source->import->work < IMPORT_STEPS_MAX) {
		size_t length;

		if (text[0] == '/' && (text[1] == '*' || text[1] == '/')) {
			text = take_comment(source, text, &tokens, &next, &comments);
			next.follows_space = true;
		} else if (text[0] == '\\' && text[1 + strspn(text + 1, " \t")] == '\n') {
			text = strchr(text, '\n') + 1;
			next.line++;
		} else if (isspace((unsigned char)*text)) {
			next.line += *text == '\n';
			next.starts_line |= *text++ == '\n';
			next.follows_space = true;
		} else {
			length = measure_token(text, &next.kind);
			if (next.kind == TOKEN_STRING)
				next.text = pool_strndup(
					&source->import->pool, text + 1,
					length - 1 - (length > 1 && text[length - 1] == *text));
			else
				next.text = pool_strndup(&source->import->pool, text, length);
			tokens_append(source, &tokens, &next);
			next = (struct token){ .line = next.line };
			comments = (struct comments){};
			text += length;
		}
	}
	return tokens;
}
