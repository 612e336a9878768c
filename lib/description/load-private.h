/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the parts of the description loader share. `extends` and `like` are both a chain: the
 * groups that describe one thing, base first, in which the last to have a key gives its value.
 *
 * Every load_*() does nothing for a NULL node or an empty chain, and returns a negative errno with
 * the loader's error set.
 */
#pragma once

#include "description/load.h"
#include "description/parse.h"

#define CHAIN_MAX 16

struct chain {
	const struct conf_node *nodes[CHAIN_MAX];
	size_t count;
};

struct loader {
	struct model *model;
	struct error *error;
	struct chain root;
	const char *files[DESCRIPTION_MAX_LAYERS]; /* the model's copies of the layers' names */
};

/* The loader is a long row of calls, each of which ends it by failing. */
#define TRY(call)                       \
	do {                            \
		int result_ = (call);   \
		if (result_ < 0)        \
			return result_; \
	} while (0)

/* Points @pointer at @count new, zeroed items of the model's, or returns. */
#define TRY_NEW(loader, pointer, count)                                                      \
	do {                                                                                 \
		(pointer) = arena_alloc(&(loader)->model->arena, count, sizeof(*(pointer))); \
		if (!(pointer))                                                              \
			return error_oom((loader)->error);                                   \
	} while (0)

#define LAYER_KEYS                                                                          \
	"define", "line_length", "frame_length", "pixel_rate", "link_hz", "embedded_lines", \
		"embedded_bytes", "skip_frames", "crop_skip_frames"

/* load-value.c */

static inline struct chain chain_of(const struct conf_node *node)
{
	return (struct chain){ { node }, node != NULL };
}

static inline const struct conf_node *chain_last(const struct chain *chain)
{
	return chain->count ? chain->nodes[chain->count - 1] : NULL;
}

const struct conf_node *chain_get(const struct chain *chain, const char *key);
int chain_append(struct loader *loader, struct chain *chain, const struct conf_node *node);
int chain_check_keys(struct loader *loader, const struct chain *chain, const char *const *keys);
/* The groups named @key. With @keys, they may hold nothing else. */
int chain_enter(struct loader *loader, const struct chain *chain, const char *key,
		const char *const *keys, struct chain *ret);
/* At least as many as chain_next() visits. */
size_t chain_count_members(const struct chain *chain);

/* Visits each name once, in order of first appearance, and gives the member that wins. */
const struct conf_node *chain_next(const struct chain *chain, const struct conf_node *previous);
#define chain_for_each(node, chain)                                        \
	for (const struct conf_node *node = chain_next(chain, NULL); node; \
	     node = chain_next(chain, node))

struct plan_source loader_source(const struct loader *loader, const struct conf_node *node);
/* Notes something that `check` should warn of. Past MODEL_MAX_DOUBTS, it notes nothing. */
int loader_doubt(struct loader *loader, const struct plan_source *source, const char *format, ...)
	_printf_(3, 4);
/* Refuses a list of more than @max items. */
int loader_limit(struct loader *loader, const struct conf_node *list, size_t max);
/* Refuses a member whose name could not stand in an expression. */
int loader_check_name(struct loader *loader, const struct conf_node *member);
/* Checks a member's name, copies it to *@name, and files @item under it. */
int loader_add_name(struct loader *loader, const struct conf_node *node, struct name_index *index,
		    const char **name, void *item);

int load_text(struct loader *loader, const struct conf_node *node, size_t size, const char **ret);
int load_name(struct loader *loader, const struct conf_node *node, const char **ret);
int load_register(struct loader *loader, const struct conf_node *node, struct reg *reg);
int load_expr(struct loader *loader, const struct conf_node *node, const struct expr **ret);
/* An expression that the loader itself supplies, blamed on @place. */
int load_implied(struct loader *loader, const struct conf_node *place, const char *text,
		 const struct expr **ret);
/* Exactly @count expressions. @shape is for the message: "[width, height]". */
int load_exprs(struct loader *loader, const struct conf_node *node, size_t count, const char *shape,
	       const struct expr **ret);
/* One expression for both axes, or one for each. */
int load_pair(struct loader *loader, const struct conf_node *node, const struct expr **ret);
/* The steps under @key, which the chain must have. @name is for traces and messages. */
int load_steps(struct loader *loader, const struct chain *chain, const char *key, const char *name,
	       struct program *program);
/* The same into a new program, or nothing if the chain lacks @key. */
int load_program(struct loader *loader, const struct chain *chain, const char *key,
		 const char *name, const struct program **ret);

/* load-steps.c */

int load_tables(struct loader *loader);
int load_sequences(struct loader *loader);
int load_memories(struct loader *loader);
int load_roles(struct loader *loader);
/* Last of all: what the steps expect or poll for is what a simulated chip must hold. */
int load_presets(struct loader *loader);

/* load-modes.c */

int load_layer(struct loader *loader, const struct chain *chain, const char *name, bool per_mode,
	       struct layer *layer);
int load_links(struct loader *loader);
int load_geometry(struct loader *loader);

/* load-controls.c */

int load_controls(struct loader *loader);

/* load-origin.c */

int load_origin(struct loader *loader);

/* load-properties.c */

int load_properties(struct loader *loader);

/* load-files.c */

int load_files(struct loader *loader);
