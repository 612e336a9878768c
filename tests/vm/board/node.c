// SPDX-License-Identifier: GPL-2.0-only
/*
 * Firmware: software nodes in place of a device tree.
 *
 *   node NAME [parent=NODE label=LABEL]
 *   set NAME key=PROPERTY [u32=N|... | u64=N|... | string=TEXT|... | ref=NODE|...]
 *
 * Properties are added once the node exists, so that two can refer to each other.
 */
#include <linux/slab.h>
#include <linux/string.h>

#include "board.h"

#define PROPERTIES_MAX 24

struct property_value {
	char key[BOARD_NAME_MAX];
	char text[256];
	union {
		u32 words[BOARD_LIST_MAX];
		u64 longs[BOARD_LIST_MAX];
		char *strings[BOARD_LIST_MAX];
		struct software_node_ref_args refs[BOARD_LIST_MAX];
	};
};

/* What the kernel points to. It outlives its node if a driver leaks a reference. */
struct node_data {
	struct software_node software;
	char label[BOARD_NAME_MAX + 12];
	struct property_entry properties[PROPERTIES_MAX + 1];
	struct property_value *values[PROPERTIES_MAX];
	unsigned int count;
};

struct board_node {
	struct object object;
	struct node_data *data;
};

const struct software_node *node_software(const struct board_node *node)
{
	return node ? &node->data->software : NULL;
}

static int value_parse_item(struct property_value *value, enum dev_prop_type type, int i,
			    char *text)
{
	const struct software_node *target;

	switch (type) {
	case DEV_PROP_U32:
		return kstrtou32(text, 0, &value->words[i]);
	case DEV_PROP_U64:
		return kstrtou64(text, 0, &value->longs[i]);
	case DEV_PROP_STRING:
		value->strings[i] = text;
		return 0;
	default:
		target = node_software(object_find(text, &node_object));
		value->refs[i] = SOFTWARE_NODE_REFERENCE(target);
		return target ? 0 : -ENOENT;
	}
}

static int value_parse(struct property_value *value, struct property_entry *entry,
		       struct args *args)
{
	static const struct {
		const char *key;
		enum dev_prop_type type;
		size_t size;
	} kinds[] = {
		{ "u32", DEV_PROP_U32, sizeof(u32) },
		{ "u64", DEV_PROP_U64, sizeof(u64) },
		{ "string", DEV_PROP_STRING, sizeof(char *) },
		{ "ref", DEV_PROP_REF, sizeof(struct software_node_ref_args) },
	};
	char *items[BOARD_LIST_MAX];
	int count, ret = 0;

	for (unsigned int k = 0; k < ARRAY_SIZE(kinds); k++) {
		const char *text = args_string(args, kinds[k].key);

		if (!text)
			continue;
		if (strscpy(value->text, text, sizeof(value->text)) < 0)
			return -E2BIG;
		count = args_split(value->text, items, ARRAY_SIZE(items));
		if (count < 0)
			return count;
		for (int i = 0; i < count && !ret; i++)
			ret = value_parse_item(value, kinds[k].type, i, items[i]);
		entry->type = kinds[k].type;
		entry->length = count * kinds[k].size;
		entry->pointer = value->words;
		return ret;
	}

	entry->is_inline = true; /* a flag */
	return 0;
}

static int node_add_property(struct object *object, struct args *args)
{
	struct node_data *data = container_of(object, struct board_node, object)->data;
	const char *key = args_string(args, "key");
	struct property_entry entry = {};
	struct property_value *value;
	int ret;

	if (!key || data->count == PROPERTIES_MAX)
		return -EINVAL;
	value = kzalloc(sizeof(*value), GFP_KERNEL);
	if (!value)
		return -ENOMEM;

	ret = value_parse(value, &entry, args);
	if (ret) {
		kfree(value);
		return ret;
	}
	strscpy(value->key, key, sizeof(value->key));
	entry.name = value->key;
	data->values[data->count] = value;
	data->properties[data->count++] = entry;
	return 0;
}

static int node_create(struct object *object, struct args *args)
{
	struct board_node *node = container_of(object, struct board_node, object);
	const char *parent = args_string(args, "parent");
	const char *label = args_string(args, "label");
	static unsigned int serial;
	struct node_data *data;
	int ret;

	data = kzalloc(sizeof(*data), GFP_KERNEL);
	if (!data)
		return -ENOMEM;

	/* The serial number keeps a leaked node from blocking the next test's name. */
	if (label)
		strscpy(data->label, label, sizeof(data->label));
	else
		snprintf(data->label, sizeof(data->label), "%s.%u", object->name, serial++);
	data->software.name = data->label;
	data->software.properties = data->properties;
	data->software.parent = node_software(object_find(parent, &node_object));

	ret = parent && !data->software.parent ? -ENOENT : software_node_register(&data->software);
	if (ret)
		kfree(data);
	else
		node->data = data;
	return ret;
}

static void node_destroy(struct object *object)
{
	struct node_data *data = container_of(object, struct board_node, object)->data;

	software_node_unregister(&data->software);
	if (software_node_fwnode(&data->software)) {
		pr_notice("camsensor-board: node %s is still referenced\n", object->name);
		return;
	}
	for (unsigned int i = 0; i < data->count; i++)
		kfree(data->values[i]);
	kfree(data);
}

const struct object_type node_object = {
	.name = "node",
	.size = sizeof(struct board_node),
	.create = node_create,
	.destroy = node_destroy,
	.set = node_add_property,
};
