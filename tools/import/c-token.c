// SPDX-License-Identifier: GPL-2.0-only
/* Cuts C into tokens, and keeps the comments by the lines that they go with. */
#include <ctype.h>
#include <search.h>

#include "import/c-source.h"

#define NAME_LENGTH_MAX 255
#define SPELLING_MAX 72

const struct token *token_find(const struct token *token, const struct token *end, const char *sign)
{
	while (token < end && token->kind != TOKEN_END && !token_is(token, sign))
		token = token_next(token);
	return token < end && token->kind != TOKEN_END ? token : end;
}

const char *token_origin(const struct c_source *source, const struct token *start,
			 const struct token *end)
{
	while (start < end && token_opens(start))
		start++;
	if (start >= end || token_opens(end - 1) || !start->link || start->link != end[-1].link)
		return NULL;
	return source->words[start->link - 1]->text;
}

const char *token_spell(struct c_source *source, const struct token *start, const struct token *end)
{
	char text[SPELLING_MAX] = "";

	for (const struct token *t = start; t < end && strlen(text) + 1 < sizeof(text); t++) {
		bool is_spaced = t > start && (c_precedence(t->text) || c_precedence(t[-1].text));
		size_t length = strlen(text);

		snprintf(text + length, sizeof(text) - length, "%s%s", is_spaced ? " " : "",
			 t->text);
	}
	return pool_strdup(&source->import->pool, text);
}

static int compare_texts(const void *a, const void *b)
{
	return strcmp(a, b);
}

struct word *c_word(struct c_source *source, const char *text)
{
	struct pool *pool = &source->import->pool;
	char **found = tfind(text, &source->word_tree, compare_texts);
	struct word *word;

	if (found)
		return c_word_of(*found);

	word = pool_alloc(pool, sizeof(*word) + strlen(text) + 1);
	memcpy(word->text, text, strlen(text) + 1);
	POOL_APPEND(pool, source->words, source->n_words, word);
	word->number = source->n_words;
	tsearch(word->text, &source->word_tree, compare_texts);
	return word;
}

unsigned int c_place(struct c_source *source, const struct token *token)
{
	source->import->path = source->files[token->file].path;
	return token->line;
}

/* The index of the first comment for the token's line or a later one. */
static size_t find_comment(const struct c_file *file, const struct token *token)
{
	size_t low = 0, high = file->n_comments;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (file->comments[middle].line < token->line)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

void c_add_comments_before(struct c_source *source, const struct token *token)
{
	const struct c_file *file = &source->files[token->file];

	for (size_t i = find_comment(file, token); i < file->n_comments; i++) {
		const struct comment *comment = &file->comments[i];
		unsigned int count = 0;
		char *rest, *line;

		if (comment->line != token->line || !comment->is_before)
			break;
		rest = pool_strdup(&source->import->pool, comment->text);
		while ((line = scan_line(&rest, &count)))
			import_comment(source->import, c_place(source, token),
				       line + strspn(line, "*"));
	}
}

const char *c_comment_after(const struct c_source *source, const struct token *token)
{
	const struct c_file *file = &source->files[token->file];
	struct token next_line = *token;
	size_t index;

	next_line.line++;
	index = find_comment(file, &next_line);
	if (!index || file->comments[index - 1].line != token->line ||
	    file->comments[index - 1].is_before)
		return NULL;
	return file->comments[index - 1].text;
}

static bool is_name_character(char c)
{
	return isalnum((unsigned char)c) || c == '_';
}

static size_t measure_word(const char *text)
{
	size_t length = 1;

	while (is_name_character(text[length]) ||
	       (isdigit((unsigned char)*text) && text[length] == '.'))
		length++;
	return length;
}

/* Up to the closing quote, or else to the end of the line. */
static size_t measure_string(const char *text)
{
	size_t length = 1;

	while (text[length] && text[length] != *text && text[length] != '\n')
		length += text[length] == '\\' && text[length + 1] > '\n' ? 2 : 1;
	return length;
}

static const char *take_sign(struct lexer *lexer)
{
	static const char *const signs[] = {
		",",  "{",  "}",  "(",	")",  ";",  "<<=", ">>=", "...", "<<",
		">>", "<=", ">=", "==", "!=", "&&", "||",  "##",  "->",	 "++",
		"--", "+=", "-=", "*=", "/=", "%=", "&=",  "|=",  "^=",
	};
	const char *text = lexer->text;
	size_t length = 1;

	for (size_t i = 0; i < ARRAY_SIZE(signs); i++) {
		if (!strncmp(text, signs[i], strlen(signs[i]))) {
			lexer->text += strlen(signs[i]);
			return signs[i];
		}
	}
	while ((text[length] & 0xc0) == 0x80)
		length++;
	lexer->text += length;
	return pool_strndup(&lexer->source->import->pool, text, length);
}

static void take_token(struct lexer *lexer, struct token *token)
{
	struct pool *pool = &lexer->source->import->pool;
	const char *text = lexer->text;
	size_t length;

	if (isdigit((unsigned char)*text)) {
		length = measure_word(text);
		token->kind = TOKEN_NUMBER;
		token->text = pool_strndup(pool, text, length);
		lexer->text += length;
	} else if (is_name_character(*text)) {
		char name[NAME_LENGTH_MAX + 1] = "";

		length = measure_word(text);
		memcpy(name, text, MIN(length, sizeof(name) - 1));
		token->kind = TOKEN_NAME;
		token->text = c_word(lexer->source, name)->text;
		lexer->text += length;
	} else if (*text == '"' || *text == '\'') {
		length = measure_string(text);
		token->kind = TOKEN_STRING;
		token->text = pool_strndup(pool, text + 1, length - 1);
		lexer->text += length + (text[length] == *text);
	} else {
		token->kind = TOKEN_SIGN;
		token->text = take_sign(lexer);
	}
}

static void take_comment(struct lexer *lexer)
{
	struct c_file *file = &lexer->source->files[lexer->file];
	struct import *import = lexer->source->import;
	const char *text = lexer->text + 2;
	bool is_block = text[-1] == '*';
	const char *end = is_block ? strstr(text, "*/") : strchrnul(text, '\n');

	if (!end) {
		import->path = file->path;
		import_error(import, lexer->line, "this comment never ends");
		lexer->text += strlen(lexer->text);
		return;
	}

	if (end > text)
		POOL_APPEND(&import->pool, file->comments, file->n_comments,
			    { lexer->line, !lexer->is_in_line,
			      pool_strndup(&import->pool, text, end - text) });
	for (; text < end; text++)
		lexer->line += *text == '\n';
	lexer->text = is_block ? end + 2 : end;
}

static void skip_space(struct lexer *lexer)
{
	for (;;) {
		const char *text = lexer->text;

		if (text[0] == '/' && (text[1] == '*' || text[1] == '/')) {
			take_comment(lexer);
		} else if (text[0] == '\\' && text[1 + strspn(text + 1, " \t")] == '\n') {
			lexer->text = strchr(text, '\n') + 1;
			lexer->line++;
		} else if (*text == '\n') {
			lexer->text++;
			lexer->line++;
			lexer->is_in_line = false;
		} else if (isspace((unsigned char)*text)) {
			lexer->text++;
		} else {
			return;
		}
	}
}

bool c_lex(struct lexer *lexer, struct lexeme *lexeme)
{
	struct c_file *file = &lexer->source->files[lexer->file];
	size_t first_comment = file->n_comments;
	const char *start = lexer->text;

	skip_space(lexer);
	for (size_t i = first_comment; i < file->n_comments; i++)
		if (file->comments[i].is_before)
			file->comments[i].line = lexer->line;

	*lexeme = (struct lexeme){
		.token = { .text = "", .line = lexer->line, .file = lexer->file },
		.starts_line = !lexer->is_in_line,
		.follows_space = lexer->text != start,
	};
	if (!*lexer->text || lexer->source->import->limit)
		return false;

	take_token(lexer, &lexeme->token);
	lexer->is_in_line = true;
	return true;
}
