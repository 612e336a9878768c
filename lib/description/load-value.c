// SPDX-License-Identifier: GPL-2.0-only
/* Chains of groups, and the kinds of value that a description has: names, expressions and steps. */
#include <inttypes.h>

#include "description/load-private.h"

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define DIGITS "0123456789"

const struct conf_node *chain_get(const struct chain *chain, const char *key)
{
	for (size_t i = chain->count; i--;) {
		const struct conf_node *member = conf_member(chain->nodes[i], key);

		if (member)
			return member;
	}
	return NULL;
}

int chain_append(struct loader *loader, struct chain *chain, const struct conf_node *node)
{
	if (chain->count == CHAIN_MAX)
		return conf_error(node, loader->error, "this builds on more than %d others",
				  CHAIN_MAX - 1);
	chain->nodes[chain->count++] = node;
	return 0;
}

int chain_check_keys(struct loader *loader, const struct chain *chain, const char *const *keys)
{
	for (size_t i = 0; i < chain->count; i++)
		TRY(conf_check_keys(chain->nodes[i], keys, loader->error));
	return 0;
}

int chain_enter(struct loader *loader, const struct chain *chain, const char *key,
		const char *const *keys, struct chain *ret)
{
	*ret = (struct chain){};
	for (size_t i = 0; i < chain->count; i++) {
		const struct conf_node *member = conf_member(chain->nodes[i], key);

		if (!member)
			continue;
		TRY(conf_as_group(member, loader->error));
		ret->nodes[ret->count++] = member;
	}
	return keys ? chain_check_keys(loader, ret, keys) : 0;
}

size_t chain_count_members(const struct chain *chain)
{
	size_t count = 0;

	for (size_t i = 0; i < chain->count; i++)
		count += chain->nodes[i]->n_children;
	return count;
}

/* The first layer that has @key, which one of them must. */
static size_t first_layer(const struct chain *chain, const char *key)
{
	size_t layer = 0;

	while (!conf_member(chain->nodes[layer], key))
		layer++;
	return layer;
}

const struct conf_node *chain_next(const struct chain *chain, const struct conf_node *previous)
{
	const struct conf_node *member = NULL;
	size_t layer = 0;

	if (chain->count == 1)
		return conf_next_member(chain->nodes[0], previous);

	if (previous) {
		layer = first_layer(chain, previous->name);
		member = conf_member(chain->nodes[layer], previous->name);
	}

	for (; layer < chain->count; layer++)
		while ((member = conf_next_member(chain->nodes[layer], member)))
			if (first_layer(chain, member->name) == layer)
				return chain_get(chain, member->name);
	return NULL;
}

struct plan_source loader_source(const struct loader *loader, const struct conf_node *node)
{
	const struct conf_node *root = node;
	size_t layer = 0;

	while (root->parent)
		root = root->parent;
	while (layer + 1 < loader->root.count && loader->root.nodes[layer] != root)
		layer++;
	return (struct plan_source){ "", loader->files[layer], node->line };
}

int loader_doubt(struct loader *loader, const struct plan_source *source, const char *format, ...)
{
	struct model *model = loader->model;
	struct error cause;
	va_list args;

	if (model->n_doubts == MODEL_MAX_DOUBTS)
		return 0;
	if (!model->doubts)
		TRY_NEW(loader, model->doubts, MODEL_MAX_DOUBTS);

	va_start(args, format);
	vsnprintf(cause.text, sizeof(cause.text), format, args);
	va_end(args);
	model->doubts[model->n_doubts].source = *source;
	model->doubts[model->n_doubts].text = arena_strdup(&model->arena, cause.text);
	if (!model->doubts[model->n_doubts].text)
		return error_oom(loader->error);
	model->n_doubts++;
	return 0;
}

int loader_limit(struct loader *loader, const struct conf_node *list, size_t max)
{
	if (conf_count(list) > max)
		return conf_error(list, loader->error, "'%s' has more than %zu items",
				  conf_label(list), max);
	return 0;
}

int loader_check_name(struct loader *loader, const struct conf_node *member)
{
	if (member->name[strspn(member->name, LETTERS DIGITS "_")])
		return conf_error(member, loader->error,
				  "the name '%s' may only have letters, digits and '_'",
				  member->name);
	return 0;
}

int loader_add_name(struct loader *loader, const struct conf_node *node, struct name_index *index,
		    const char **name, void *item)
{
	TRY(loader_check_name(loader, node));
	*name = arena_strdup(&loader->model->arena, node->name);
	if (!*name || name_index_add(index, &loader->model->arena, *name, item) < 0)
		return error_oom(loader->error);
	return 0;
}

int load_text(struct loader *loader, const struct conf_node *node, size_t size, const char **ret)
{
	char buffer[256];

	if (!node)
		return 0;
	TRY(conf_as_text(node, buffer, MIN(size, sizeof(buffer)), loader->error));
	*ret = arena_strdup(&loader->model->arena, buffer);
	return *ret ? 0 : error_oom(loader->error);
}

int load_name(struct loader *loader, const struct conf_node *node, const char **ret)
{
	TRY(load_text(loader, node, DESCRIPTION_NAME_SIZE, ret));
	if (node && (*ret)[strspn(*ret, LETTERS DIGITS "_-.+@")])
		return conf_error(node, loader->error,
				  "'%s' may only have letters, digits and any of \"_-.+@\"",
				  conf_label(node));
	return 0;
}

static struct parser parser_for(struct loader *loader, const struct conf_node *node,
				const char *text)
{
	struct parser parser = { loader->model, loader->error, loader_source(loader, node) };

	parser_start(&parser, text, strlen(text));
	return parser;
}

/* A number is parsed from its text too, so that there is one way to make an expression. */
static int scalar_text(struct loader *loader, const struct conf_node *node, const char *wanted,
		       char buffer[static 24], const char **ret)
{
	*ret = node->type == CONF_STRING ? node->string : buffer;
	snprintf(buffer, 24, "%" PRId64, node->integer);
	if (node->type != CONF_STRING && node->type != CONF_INT && node->type != CONF_BOOL)
		return conf_error(node, loader->error,
				  "'%s' must be a whole number, or %s in quotes", conf_label(node),
				  wanted);
	return 0;
}

int load_register(struct loader *loader, const struct conf_node *node, struct reg *reg)
{
	struct parser parser;
	const char *text;
	char buffer[24];

	TRY(scalar_text(loader, node, "a register", buffer, &text));
	parser = parser_for(loader, node, text);
	TRY(parse_register(&parser, reg));
	return parse_end(&parser);
}

int load_implied(struct loader *loader, const struct conf_node *place, const char *text,
		 const struct expr **ret)
{
	struct parser parser = parser_for(loader, place, text);

	TRY(parse_expr(&parser, ret));
	return parse_end(&parser);
}

int load_expr(struct loader *loader, const struct conf_node *node, const struct expr **ret)
{
	const char *text;
	char buffer[24];

	if (!node)
		return 0;
	TRY(scalar_text(loader, node, "an expression", buffer, &text));
	return load_implied(loader, node, text, ret);
}

int load_exprs(struct loader *loader, const struct conf_node *node, size_t count, const char *shape,
	       const struct expr **ret)
{
	if (!node)
		return 0;
	if (conf_count(node) != count)
		return conf_error(node, loader->error, "'%s' must be %s", conf_label(node), shape);
	for (size_t i = 0; i < count; i++)
		TRY(load_expr(loader, conf_item(node, i), &ret[i]));
	return 0;
}

int load_pair(struct loader *loader, const struct conf_node *node, const struct expr **ret)
{
	if (conf_count(node) != 1)
		return load_exprs(loader, node, 2, "one value, or [horizontal, vertical]", ret);
	TRY(load_expr(loader, conf_item(node, 0), &ret[0]));
	ret[1] = ret[0];
	return 0;
}

/* The texts that a chain has for one key, base first. Each may inherit the one before it. */
struct versions {
	struct program_parser builder;
	struct loader *loader;
	struct chain texts;
	size_t current;
};

static void versions_clear(struct versions *versions)
{
	program_parser_clear(&versions->builder);
}

static int inherit_version(struct program_parser *builder);

static int parse_version(struct versions *versions, size_t index)
{
	const struct conf_node *node = versions->texts.nodes[index];
	struct program_parser *builder = &versions->builder;
	struct conf_line line = {};
	const char *text;

	TRY(conf_as_string(node, &text, versions->loader->error));
	versions->current = index;
	builder->inherit = index > 0 ? inherit_version : NULL;
	builder->parser.source.file = loader_source(versions->loader, node).file;

	while (conf_next_line(node, &line)) {
		builder->parser.source.line = line.line;
		TRY(program_parse_line(builder, line.text, line.length));
	}
	builder->parser.source.line = node->line;
	return 0;
}

static int inherit_version(struct program_parser *builder)
{
	struct versions *versions = (struct versions *)builder;
	struct parser interrupted = builder->parser;

	TRY(parse_version(versions, versions->current - 1));
	builder->parser = interrupted;
	builder->inherit = NULL;
	return 0;
}

/* A few steps in place of many are more often meant as an addition. */
static int doubt_replacement(const struct versions *versions, const char *name)
{
	const struct conf_node *node = chain_last(&versions->texts);
	const struct conf_node *dropped = versions->texts.nodes[versions->texts.count - 2];
	struct plan_source source = loader_source(versions->loader, node);

	if (!streq(name, "init") && !streq(name, "setup") && !streq(name, "fields"))
		return 0;
	if (dropped->type != CONF_STRING || strlen(node->string) >= strlen(dropped->string) / 4)
		return 0;
	return loader_doubt(versions->loader, &source,
			    "this replaces all of the '%s' at %s:%u; to add to it, write 'inherit'",
			    name, dropped->file, dropped->line);
}

int load_steps(struct loader *loader, const struct chain *chain, const char *key, const char *name,
	       struct program *program)
{
	_cleanup_(versions_clear) struct versions versions = { .loader = loader };
	struct program_parser *builder = &versions.builder;

	for (size_t i = 0; i < chain->count; i++)
		if (conf_member(chain->nodes[i], key))
			TRY(chain_append(loader, &versions.texts,
					 conf_member(chain->nodes[i], key)));
	assert(versions.texts.count > 0);

	builder->self = program;
	builder->parser = parser_for(loader, chain_last(&versions.texts), "");
	builder->parser.source.table = arena_strdup(&loader->model->arena, name);
	if (!builder->parser.source.table)
		return error_oom(loader->error);

	TRY(parse_version(&versions, versions.texts.count - 1));
	if (builder->inherit)
		TRY(doubt_replacement(&versions, name));
	return program_parse_finish(builder, program);
}

int load_program(struct loader *loader, const struct chain *chain, const char *key,
		 const char *name, const struct program **ret)
{
	struct program *program;

	if (!chain_get(chain, key))
		return 0;
	TRY_NEW(loader, program, 1);
	*ret = program;
	return load_steps(loader, chain, key, name, program);
}
