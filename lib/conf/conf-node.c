// SPDX-License-Identifier: GPL-2.0-only
/* Reading a loaded tree: walking it, checking keys, and taking typed values from it. */
#include <ctype.h>
#include <inttypes.h>

#include "base/digest.h"
#include "base/number.h"
#include "base/suggest.h"
#include "conf/conf-scan.h"
#include "conf/conf.h"

int conf_error(const struct conf_node *node, struct error *err, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	error_vformat_at(err, node->file, node->line, format, args);
	va_end(args);
	return -EINVAL;
}

const char *conf_label(const struct conf_node *node)
{
	while (node && !node->name)
		node = node->parent;
	return node ? node->name : "the file";
}

/* NOLINTNEXTLINE(misc-no-recursion): at most CONF_MAX_DEPTH deep */
uint64_t conf_value_digest(const struct conf_node *node)
{
	uint64_t digest = digest_u64(DIGEST_INIT, node->type);

	if (node->name)
		digest = digest_bytes(digest, node->name, strlen(node->name) + 1);
	if (node->type == CONF_STRING)
		digest = digest_bytes(digest, node->string, strlen(node->string));
	else if (node->type == CONF_FLOAT)
		digest = digest_bytes(digest, &node->real, sizeof(node->real));
	else
		digest = digest_u64(digest, (uint64_t)node->integer);

	for (size_t i = 0; i < node->n_children; i++)
		digest = digest_u64(digest, conf_value_digest(&node->children[i]));
	return digest;
}

const struct conf_node *conf_next_member(const struct conf_node *group,
					 const struct conf_node *member)
{
	size_t index;

	if (!group || group->type != CONF_GROUP)
		return NULL;
	index = member ? (size_t)(member - group->children) + 1 : 0;
	return index < group->n_children ? &group->children[index] : NULL;
}

const struct conf_node *conf_member(const struct conf_node *group, const char *key)
{
	conf_for_each_member(member, group)
		if (streq(member->name, key))
			return member;
	return NULL;
}

size_t conf_count(const struct conf_node *node)
{
	if (!node)
		return 0;
	return node->type == CONF_LIST ? node->n_children : 1;
}

const struct conf_node *conf_item(const struct conf_node *node, size_t index)
{
	if (index >= conf_count(node))
		return NULL;
	return node->type == CONF_LIST ? &node->children[index] : node;
}

const struct conf_node *conf_next_item(const struct conf_node *node, const struct conf_node *item)
{
	return item == node ? NULL : conf_item(node, (size_t)(item - node->children) + 1);
}

static int wrong_type(const struct conf_node *node, const char *wanted, struct error *err)
{
	const char *label = conf_label(node);

	if (node->type == CONF_GROUP || node->type == CONF_LIST)
		return conf_error(node, err, "'%s' must be %s, not a %s", label, wanted,
				  node->type == CONF_GROUP ? "group" : "list");
	if (node->type == CONF_STRING)
		return conf_error(node, err, "'%s' must be %s, not text in quotes", label, wanted);
	return conf_error(node, err, "'%s' must be %s, not %s", label, wanted, node->string);
}

static int find_word(const char *word, const char *const *words)
{
	for (int i = 0; words[i]; i++)
		if (streq(word, words[i]))
			return i;
	return -1;
}

static void append_choices(const char *word, const char *const *words, struct error *err)
{
	const char *nearest = suggest(word, words);

	error_suggest(err, nearest);
	for (size_t i = 0; !nearest && words[i]; i++)
		error_append(err, "%s%s", i == 0 ? "; expected one of: " : ", ", words[i]);
}

int conf_check_keys(const struct conf_node *group, const char *const *keys, struct error *err)
{
	if (conf_as_group(group, err) < 0)
		return -EINVAL;

	conf_for_each_member(member, group) {
		if (find_word(member->name, keys) >= 0)
			continue;
		conf_error(member, err, "unknown key '%s'", member->name);
		if (group->parent)
			error_append(err, " in '%s'", conf_label(group));
		append_choices(member->name, keys, err);
		return -EINVAL;
	}
	return 0;
}

int conf_require(const struct conf_node *group, const char *const *keys, struct error *err)
{
	for (; *keys; keys++) {
		if (conf_member(group, *keys))
			continue;
		if (!group->parent)
			return conf_error(group, err, "the file must set '%s'", *keys);
		return conf_error(group, err, "'%s' must set '%s'", conf_label(group), *keys);
	}
	return 0;
}

int conf_check_version(const struct conf_node *root, int newest, struct error *err)
{
	const struct conf_node *node = conf_member(root, "version");
	uint32_t version = 0;

	if (!node)
		return conf_error(root, err,
				  "the file must set its format's version: version = %d;", newest);
	if (conf_as_u32(node, 1, INT32_MAX, &version, err) < 0)
		return -EINVAL;
	if (version > (uint32_t)newest)
		return conf_error(node, err,
				  "version %u needs a newer camsensor; this one reads %d", version,
				  newest);
	return (int)version;
}

/* A key that ends in its unit also takes text with any unit of that kind: clock_hz = "24MHz". */
static const struct key_unit {
	const char *ending;
	enum unit unit;
	int64_t scale; /* how many of the key's unit make one .unit */
	const char *example;
} key_units[] = {
	{ "_hz", UNIT_HERTZ, 1, "24MHz" },	   { "_ms", UNIT_SECONDS, 1000, "2s" },
	{ "_us", UNIT_SECONDS, 1000000, "2ms" },   { "_db", UNIT_DECIBELS, 1, "0.3dB" },
	{ "frame_rate", UNIT_FPS, 1, "29.97fps" },
};

static const struct key_unit *find_key_unit(const char *key)
{
	for (size_t i = 0; i < ARRAY_SIZE(key_units); i++) {
		size_t length = strlen(key_units[i].ending);

		if (strlen(key) >= length && streq(key + strlen(key) - length, key_units[i].ending))
			return &key_units[i];
	}
	return NULL;
}

/* Copies @node to @ret, as a number in its key's unit if it is such a text. */
static int convert_unit(const struct conf_node *node, struct conf_node *ret, struct error *err)
{
	const struct key_unit *key = find_key_unit(conf_label(node));
	struct number number;
	int64_t scale;
	bool valid;

	*ret = *node;
	if (node->type != CONF_STRING || !key)
		return 0;

	valid = !number_parse(node->string, &number);
	if (valid && number.unit)
		valid = number_parse_in(node->string, key->unit, &number);
	if (!valid)
		return conf_error(node, err,
				  "'%s' must be a number, or text such as \"%s\", not \"%.64s\"",
				  conf_label(node), key->example, node->string);

	scale = number.unit ? key->scale : 1;
	ret->real = number.real * (double)scale;
	ret->type = number_to_whole(&number, scale, &ret->integer) ? CONF_INT : CONF_FLOAT;
	return 0;
}

int conf_as_i64(const struct conf_node *node, int64_t min, int64_t max, int64_t *ret,
		struct error *err)
{
	struct conf_node value;

	if (!node)
		return 0;
	if (convert_unit(node, &value, err) < 0)
		return -EINVAL;
	if (value.type != CONF_INT)
		return wrong_type(&value, "a whole number", err);
	if (value.integer < min || value.integer > max)
		return conf_error(node, err, "'%s' is %s, but must be from %" PRId64 " to %" PRId64,
				  conf_label(node), node->string, min, max);
	*ret = value.integer;
	return 1;
}

int conf_as_u64(const struct conf_node *node, uint64_t min, uint64_t max, uint64_t *ret,
		struct error *err)
{
	int64_t value = 0;
	int r;

	r = conf_as_i64(node, (int64_t)min, (int64_t)MIN(max, (uint64_t)INT64_MAX), &value, err);
	if (r > 0)
		*ret = (uint64_t)value;
	return r;
}

int conf_as_u32(const struct conf_node *node, uint32_t min, uint32_t max, uint32_t *ret,
		struct error *err)
{
	int64_t value = 0;
	int r;

	r = conf_as_i64(node, min, max, &value, err);
	if (r > 0)
		*ret = (uint32_t)value;
	return r;
}

int conf_as_double(const struct conf_node *node, double min, double max, double *ret,
		   struct error *err)
{
	struct conf_node value;

	if (!node)
		return 0;
	if (convert_unit(node, &value, err) < 0)
		return -EINVAL;
	if (value.type != CONF_INT && value.type != CONF_FLOAT)
		return wrong_type(node, "a number", err);
	if (value.real < min || value.real > max)
		return conf_error(node, err, "'%s' is %s, but must be from %g to %g",
				  conf_label(node), node->string, min, max);
	*ret = value.real;
	return 1;
}

int conf_as_bool(const struct conf_node *node, bool *ret, struct error *err)
{
	if (!node)
		return 0;
	if (node->type != CONF_BOOL)
		return wrong_type(node, "true or false", err);
	*ret = node->integer;
	return 1;
}

int conf_as_string(const struct conf_node *node, const char **ret, struct error *err)
{
	if (!node)
		return 0;
	if (node->type != CONF_STRING)
		return wrong_type(node, "text in double quotes", err);
	*ret = node->string;
	return 1;
}

int conf_as_text(const struct conf_node *node, char *buffer, size_t size, struct error *err)
{
	const char *text = "";
	int r;

	r = conf_as_string(node, &text, err);
	if (r <= 0)
		return r;
	if (!*text || strlen(text) >= size)
		return conf_error(node, err, "'%s' must be 1 to %zu characters long",
				  conf_label(node), size - 1);
	for (const char *p = text; *p; p++)
		if (iscntrl((unsigned char)*p))
			return conf_error(node, err, "'%s' must be one line of plain text",
					  conf_label(node));
	string_copy(buffer, size, text);
	return 1;
}

int conf_as_enum(const struct conf_node *node, const char *const *words, int *ret,
		 struct error *err)
{
	const char *word = "";
	int r;

	r = conf_as_string(node, &word, err);
	if (r <= 0)
		return r;
	r = find_word(word, words);
	if (r < 0) {
		conf_error(node, err, "'%s' cannot be \"%.64s\"", conf_label(node), word);
		append_choices(word, words, err);
		return -EINVAL;
	}
	*ret = r;
	return 1;
}

int conf_as_group(const struct conf_node *node, struct error *err)
{
	if (!node)
		return 0;
	return node->type == CONF_GROUP ? 1 : wrong_type(node, "a group in { }", err);
}

unsigned int conf_string_line(const struct conf_node *node, size_t offset)
{
	size_t low = 0, high = node->n_spans;

	if (node->n_spans == 0)
		return node->line;
	while (high - low > 1) {
		size_t middle = low + (high - low) / 2;

		if (node->spans[middle].offset <= offset)
			low = middle;
		else
			high = middle;
	}
	return node->spans[low].line;
}

bool conf_next_line(const struct conf_node *node, struct conf_line *line)
{
	const char *text = line->text ? line->text + line->length : node->string;

	if (line->text && *text)
		text++;
	if (!*text)
		return false;

	line->text = text;
	line->length = strcspn(text, "\n");
	line->line = conf_string_line(node, (size_t)(text - node->string));
	return true;
}
