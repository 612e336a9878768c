// SPDX-License-Identifier: GPL-2.0-only
/* The variables whose values a board may give, and the firmware property that stands for each. */
#include <ctype.h>

#include "description/load-private.h"

/* "vendor,name" or "vendor,name[2]". It becomes part of a path, so little else is allowed. */
static int load_property_name(struct loader *loader, const struct conf_node *node,
			      struct property *property)
{
	const char *text = "", *rest;
	unsigned long index = 0;
	size_t length = 0;

	TRY(load_text(loader, node, DESCRIPTION_COMPATIBLE_SIZE, &text));
	while (isalnum((unsigned char)text[length]) ||
	       (length && text[length] && strchr(",._+-", text[length])))
		length++;

	rest = text + length;
	if (rest[0] == '[' && isdigit((unsigned char)rest[1])) {
		char *end;

		index = strtoul(rest + 1, &end, 10);
		if (*end == ']')
			rest = end + 1;
	}
	if (!length || rest[0] || index >= DESCRIPTION_MAX_CELLS)
		return conf_error(node, loader->error,
				  "a property is \"vendor,name\", or \"vendor,name[0]\" up to [%d]",
				  DESCRIPTION_MAX_CELLS - 1);

	property->index = index;
	property->name = arena_strndup(&loader->model->arena, text, length);
	return property->name ? 0 : error_oom(loader->error);
}

static bool is_defined_at_top(const struct model *model, const struct symbol *symbol)
{
	for (size_t i = 0; i < model->top.n_defines; i++)
		if (model->top.defines[i].symbol == symbol)
			return symbol->kind == SYMBOL_DEFINE;
	return false;
}

int load_properties(struct loader *loader)
{
	struct description *description = &loader->model->description;
	struct property *property;
	struct chain chain;

	TRY(chain_enter(loader, &loader->root, "properties", NULL, &chain));
	TRY_NEW(loader, property, MIN(chain_count_members(&chain), DESCRIPTION_MAX_PROPERTIES));
	description->properties = property;

	chain_for_each(node, &chain) {
		struct symbol *symbol = name_index_find(&loader->model->symbol_index, node->name,
							strlen(node->name));

		if (description->kind != DESCRIPTION_SENSOR)
			return conf_error(node, loader->error, "only a sensor has properties");
		if (description->n_properties == DESCRIPTION_MAX_PROPERTIES)
			return conf_error(node, loader->error, "more than %d properties",
					  DESCRIPTION_MAX_PROPERTIES);
		if (strlen(node->name) >= DESCRIPTION_NAME_SIZE)
			return conf_error(node, loader->error, "this name has more than %d bytes",
					  DESCRIPTION_NAME_SIZE - 1);
		if (!is_defined_at_top(loader->model, symbol))
			return conf_error(node, loader->error, "'%s' needs a default in 'define'",
					  node->name);

		TRY(load_property_name(loader, node, property));
		property->variable = symbol->name;
		symbol->from_board = true;
		description->n_properties++;
		property++;
	}
	return 0;
}
