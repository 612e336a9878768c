// SPDX-License-Identifier: GPL-2.0-only
/*
 * Loads a file into a tree. libconfig parses an outline of the file that has one
 * token a line and 0 for every scalar: so the line of an error tells the very
 * token, and no string passes through version 1.5, which leaks them on errors.
 */
#include "conf/conf.h"

#include <libconfig.h>

#include "base/digest.h"
#include "base/text.h"
#include "conf/conf-scan.h"

struct conf {
	char *file;
	uint64_t digest;
	struct conf_tokens scanned;
	struct conf_node *nodes; /* the root first; siblings are adjacent */
	size_t n_nodes;
	struct conf_todo *todos;
	size_t n_todos;
};

static const char *token_text(const struct conf *conf, const struct conf_token *token)
{
	return conf->scanned.texts + token->text;
}

static const char *outline_word(const struct conf *conf, const struct conf_token *token)
{
	const char *text = token_text(conf, token);

	if (token->kind == TOKEN_SCALAR)
		return "0";
	/* An array is a list that cannot hold groups: there is no need for both. */
	if (streq(text, "["))
		return "(";
	return streq(text, "]") ? ")" : text;
}

static char *make_outline(const struct conf *conf)
{
	const struct conf_tokens *scanned = &conf->scanned;
	char *outline, *end;
	size_t size = 1;

	for (size_t i = 0; i < scanned->n_tokens; i++)
		size += strlen(outline_word(conf, &scanned->tokens[i])) + 1;
	end = outline = calloc(size, 1);
	if (!outline)
		return NULL;
	for (size_t i = 0; i < scanned->n_tokens; i++)
		end = stpcpy(stpcpy(end, outline_word(conf, &scanned->tokens[i])), "\n");
	return outline;
}

static int report_syntax(const struct conf *conf, const config_t *config, struct error *err)
{
	const struct conf_tokens *scanned = &conf->scanned;
	size_t index = (size_t)MAX(config_error_line(config), 1) - 1;
	const struct conf_token *token, *before;
	const char *text;
	bool is_setting;

	if (scanned->n_tokens == 0)
		return error_at(err, -EINVAL, conf->file, 1, "syntax error");
	token = &scanned->tokens[MIN(index, scanned->n_tokens - 1)];
	before = index > 0 ? token - 1 : NULL;
	text = token_text(conf, token);
	is_setting = token->kind == TOKEN_NAME && index + 1 < scanned->n_tokens &&
		     token[1].kind == TOKEN_ASSIGN;

	if (index >= scanned->n_tokens)
		return error_at(err, -EINVAL, conf->file, token->line,
				"the file ends in the middle of a setting");
	if (strstr(config_error_text(config), "duplicate"))
		return error_at(err, -EINVAL, conf->file, token->line, "'%s' is set twice", text);
	if (before && before->kind == TOKEN_NAME)
		return error_at(err, -EINVAL, conf->file, before->line, "expected '=' after '%s'",
				token_text(conf, before));
	if (index >= 2 && before->kind == TOKEN_ASSIGN && (token->kind != TOKEN_NAME || is_setting))
		return error_at(err, -EINVAL, conf->file, before->line, "'%s' has no value",
				token_text(conf, token - 2));
	if (is_setting)
		return error_at(err, -EINVAL, conf->file, token->line,
				"the setting '%s' stands in a list; is a bracket missing?", text);
	if (token->kind == TOKEN_NAME)
		return error_at(err, -EINVAL, conf->file, token->line,
				"expected a value, not '%s'; text goes in double quotes", text);
	if (token->kind == TOKEN_SCALAR || token->kind == TOKEN_OPEN)
		return error_at(
			err, -EINVAL, conf->file, token->line,
			"unexpected value; a setting is 'name = value;' and a list is '[a, b]'");
	return error_at(err, -EINVAL, conf->file, token->line, "unexpected '%s'", text);
}

/* Gives @node the next value among the tokens, which come in the order of the tree. */
static void take_value(const struct conf *conf, const struct conf_token **cursor,
		       struct conf_node *node)
{
	const struct conf_token *token = *cursor;

	for (; token->kind != TOKEN_SCALAR && token->kind != TOKEN_OPEN; token++) {
		if (token->kind == TOKEN_NAME) {
			node->name = token_text(conf, token);
			node->line = token->line;
		}
	}
	*cursor = token + 1;

	node->type = token->type;
	if (!node->name)
		node->line = token->line;
	if (token->kind == TOKEN_OPEN)
		return;
	node->string = token_text(conf, token);
	node->integer = token->integer;
	node->real = token->real;
	node->n_spans = token->n_spans;
	if (token->n_spans)
		node->spans = &conf->scanned.spans[token->first_span];
}

/* NOLINTNEXTLINE(misc-no-recursion): at most CONF_MAX_DEPTH deep */
static void build_children(struct conf *conf, const struct conf_token **cursor,
			   const config_setting_t *setting, struct conf_node *node)
{
	struct conf_node *children = &conf->nodes[conf->n_nodes];

	node->children = children;
	node->n_children = (size_t)config_setting_length(setting);
	conf->n_nodes += node->n_children;

	for (unsigned int i = 0; i < node->n_children; i++) {
		children[i].file = conf->file;
		children[i].parent = node;
		take_value(conf, cursor, &children[i]);
		build_children(conf, cursor, config_setting_get_elem(setting, i), &children[i]);
	}
}

static int parse(struct conf *conf, struct error *err)
{
	_cleanup_free_ char *outline = make_outline(conf);
	const struct conf_token *cursor = conf->scanned.tokens;
	config_t config;
	int r = 0;

	conf->nodes = calloc(conf->scanned.n_values + 1, sizeof(*conf->nodes));
	if (!outline || !conf->nodes)
		return error_oom(err);
	conf->nodes[conf->n_nodes++] =
		(struct conf_node){ .type = CONF_GROUP, .file = conf->file, .line = 1 };
	if (!cursor)
		return 0;

	config_init(&config);
	if (config_read_string(&config, outline))
		build_children(conf, &cursor, config_root_setting(&config), conf->nodes);
	else
		r = report_syntax(conf, &config, err);
	config_destroy(&config);
	return r;
}

/* Comments within steps count too, so this reads lines and not tokens. */
static int find_todos(struct conf *conf, const char *text)
{
	for (unsigned int line = 1; *text && conf->n_todos < CONF_MAX_TODOS; line++) {
		const char *end = strchrnul(text, '\n');
		const char *comment = text + strcspn(text, "#/*\n");
		const char *word = memmem(comment, end - comment, "TODO", 4);
		struct conf_todo *todo;

		text = *end ? end + 1 : end;
		if (!word)
			continue;

		if (!conf->todos)
			conf->todos = calloc(CONF_MAX_TODOS, sizeof(*conf->todos));
		if (!conf->todos)
			return -ENOMEM;
		todo = &conf->todos[conf->n_todos++];
		todo->line = line;
		string_copy(todo->text, MIN(sizeof(todo->text), (size_t)(end - word) + 1), word);
	}
	return 0;
}

static int load_text(const char *name, const char *text, struct conf **ret, struct error *err)
{
	_cleanup_(conf_freep) struct conf *conf = calloc(1, sizeof(*conf));
	int r;

	if (!conf)
		return error_oom(err);
	conf->file = strdup(name);
	if (!conf->file)
		return error_oom(err);
	conf->digest = digest_bytes(DIGEST_INIT, text, strlen(text));

	r = conf_scan(name, text, &conf->scanned, err);
	if (r < 0)
		return r;
	r = parse(conf, err);
	if (r < 0)
		return r;
	if (find_todos(conf, text) < 0)
		return error_oom(err);

	*ret = TAKE_PTR(conf);
	return 0;
}

int conf_load_file(const char *path, struct conf **ret, struct error *err)
{
	_cleanup_free_ char *text = NULL;
	int r;

	r = text_read_file(path, CONF_MAX_BYTES, &text, err);
	return r < 0 ? r : load_text(path, text, ret, err);
}

int conf_load_memory(const char *name, const void *data, size_t size, struct conf **ret,
		     struct error *err)
{
	_cleanup_free_ char *text = NULL;
	int r;

	if (size > CONF_MAX_BYTES)
		return error_at(err, -EFBIG, name, 0, "larger than %u bytes", CONF_MAX_BYTES);
	r = text_decode(name, data, size, &text, err);
	return r < 0 ? r : load_text(name, text, ret, err);
}

struct conf *conf_free(struct conf *conf)
{
	if (!conf)
		return NULL;
	conf_tokens_clear(&conf->scanned);
	free(conf->todos);
	free(conf->nodes);
	free(conf->file);
	free(conf);
	return NULL;
}

const struct conf_node *conf_root(const struct conf *conf)
{
	return conf->nodes;
}

size_t conf_todos(const struct conf *conf, const struct conf_todo **ret)
{
	*ret = conf->todos;
	return conf->n_todos;
}

uint64_t conf_text_digest(const struct conf *conf)
{
	return conf->digest;
}
