/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A configuration file as a read-only tree in which every value knows its file
 * and line. libconfig parses the grammar, but only after conf-scan.c has read the
 * comments, numbers and strings, so that no input is misread in silence or ends
 * the process, and versions 1.5 to 1.8 give the same result.
 *
 * Every failure is a negative errno and a message "FILE:LINE: cause".
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"
#include "base/macro.h"

#define CONF_MAX_BYTES (8u << 20) /* of a file */
#define CONF_MAX_DEPTH 16 /* brackets within brackets */
#define CONF_MAX_MEMBERS 1024 /* settings in one group */
#define CONF_MAX_NODES 200000 /* values in a file */
#define CONF_MAX_TODOS 100
#define CONF_MAX_NAME 63 /* bytes in a setting's name */

enum conf_type {
	CONF_GROUP, /* { name = value; ... } */
	CONF_LIST, /* ( ... ) and [ ... ] alike; the items may differ in type */
	CONF_STRING,
	CONF_INT, /* also 30.0 and 37.125e6, which are whole numbers */
	CONF_FLOAT,
	CONF_BOOL,
};

struct conf;
struct conf_span;

/* A value. It and its strings live as long as the struct conf that holds it. */
struct conf_node {
	enum conf_type type;
	unsigned int line; /* of the name, or of the value if it has no name */
	const char *file;
	const char *name; /* NULL for the root and for a list's items */
	const struct conf_node *parent;

	const struct conf_node *children; /* GROUP and LIST, in the file's order */
	size_t n_children;

	const char *string; /* STRING: valid UTF-8. Other scalars: as spelled. */
	int64_t integer; /* INT and BOOL */
	double real; /* INT and FLOAT */

	const struct conf_span *spans; /* private: see conf_string_line() */
	size_t n_spans;
};

/* Both take any encoding and line ending. @name stands for FILE in messages. */
int conf_load_file(const char *path, struct conf **ret, struct error *err);
int conf_load_memory(const char *name, const void *data, size_t size, struct conf **ret,
		     struct error *err);
struct conf *conf_free(struct conf *conf);
DEFINE_CLEANUP(struct conf *, conf_free)

const struct conf_node *conf_root(const struct conf *conf);

/* Changes with any edit to the text, comments included. Not cryptographic. */
uint64_t conf_text_digest(const struct conf *conf);

/* A comment that says TODO, from that word to the end of its line. */
struct conf_todo {
	unsigned int line;
	char text[124];
};

/* Gives the first CONF_MAX_TODOS of them, which live as long as @conf, and returns how many. */
size_t conf_todos(const struct conf *conf, const struct conf_todo **ret);

/* Changes with the names and values under @node, not with layout or comments. */
uint64_t conf_value_digest(const struct conf_node *node);

/* Sets "FILE:LINE: <message>" for @node, and returns -EINVAL. */
int conf_error(const struct conf_node *node, struct error *err, const char *format, ...)
	_printf_(3, 4);

/* The name of @node, or of the list that it is an item of: for messages. */
const char *conf_label(const struct conf_node *node);

/* Walking */

/* NULL if @group is NULL, is not a group or has no such member. */
const struct conf_node *conf_member(const struct conf_node *group, const char *key);

/*
 * Where a list is expected, one value stands for a list of one, and NULL for an
 * empty list: `lanes = 2` and `lanes = [2]` mean the same.
 */
size_t conf_count(const struct conf_node *node);
const struct conf_node *conf_item(const struct conf_node *node, size_t index); /* NULL at the end */

#define conf_for_each_item(item, node)                                  \
	for (const struct conf_node *item = conf_item((node), 0); item; \
	     item = conf_next_item((node), item))

/* @group is a group or NULL. */
#define conf_for_each_member(member, group)                                            \
	for (const struct conf_node *member = conf_next_member((group), NULL); member; \
	     member = conf_next_member((group), member))

const struct conf_node *conf_next_item(const struct conf_node *node, const struct conf_node *item);
const struct conf_node *conf_next_member(const struct conf_node *group,
					 const struct conf_node *member);

/* Checking */

/* A NULL-terminated list of words, in place: CONF_WORDS("width", "height"). */
#define CONF_WORDS(...) ((const char *const[]){ __VA_ARGS__, NULL })

/*
 * Refuses anything but a group (or NULL) whose members are all in @keys, and
 * suggests the nearest key.
 */
int conf_check_keys(const struct conf_node *group, const char *const *keys, struct error *err);

/* Refuses a @group that lacks one of @keys. */
int conf_require(const struct conf_node *group, const char *const *keys, struct error *err);

/* Refuses a file whose `version` is absent or not in 1..@newest; returns it. */
int conf_check_version(const struct conf_node *root, int newest, struct error *err);

/*
 * Typed values. Each returns 1 and sets *@ret; or 0 if @node is NULL, leaving
 * the caller's default in *@ret; or -EINVAL for a wrong type or a value outside
 * @min..@max. A whole number is good as a real one. A key that ends in _hz,
 * _ms, _us, _db or frame_rate also takes text with a unit, such as "24MHz".
 */
int conf_as_i64(const struct conf_node *node, int64_t min, int64_t max, int64_t *ret,
		struct error *err);
int conf_as_u64(const struct conf_node *node, uint64_t min, uint64_t max, uint64_t *ret,
		struct error *err);
int conf_as_u32(const struct conf_node *node, uint32_t min, uint32_t max, uint32_t *ret,
		struct error *err);
int conf_as_double(const struct conf_node *node, double min, double max, double *ret,
		   struct error *err);
int conf_as_bool(const struct conf_node *node, bool *ret, struct error *err);
int conf_as_string(const struct conf_node *node, const char **ret, struct error *err);
/* A string of 1 to @size - 1 bytes with no control character, copied to @buffer. */
int conf_as_text(const struct conf_node *node, char *buffer, size_t size, struct error *err);
/* One of @words, as its index; anything else is refused with the choices. */
int conf_as_enum(const struct conf_node *node, const char *const *words, int *ret,
		 struct error *err);
/* Only checks the type: 1, 0 or -EINVAL as above. */
int conf_as_group(const struct conf_node *node, struct error *err);

/* The same for the member @key of @group: conf_get_u32(mode, "width", 1, 65535, &width, err). */
#define conf_get_u64(group, key, ...) conf_as_u64(conf_member(group, key), __VA_ARGS__)
#define conf_get_u32(group, key, ...) conf_as_u32(conf_member(group, key), __VA_ARGS__)
#define conf_get_bool(group, key, ...) conf_as_bool(conf_member(group, key), __VA_ARGS__)
#define conf_get_text(group, key, ...) conf_as_text(conf_member(group, key), __VA_ARGS__)
#define conf_get_enum(group, key, ...) conf_as_enum(conf_member(group, key), __VA_ARGS__)

/* Multi-line strings */

/*
 * The line of the file that holds byte @offset of a string, in O(log lines). It
 * is right for real line breaks, for "\n" and for "adjacent" "strings".
 */
unsigned int conf_string_line(const struct conf_node *node, size_t offset);

/* One line of a string, without its line break. @text is not NUL-terminated. */
struct conf_line {
	const char *text;
	size_t length;
	unsigned int line;
};

/* Steps a zeroed @line through a STRING @node; false after the last line. */
bool conf_next_line(const struct conf_node *node, struct conf_line *line);
