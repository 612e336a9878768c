// SPDX-License-Identifier: GPL-2.0-only
/*
 * The top level of a description. Each part is loaded after those whose names it may use, except
 * that variables may be used anywhere, and are checked at the end.
 */
#include "base/suggest.h"
#include "description/load-private.h"

#define TOP_KEYS                                                                                \
	CONF_WORDS(LAYER_KEYS, "version", "model", "kind", "summary", "aliases", "compatible",  \
		   "extends", "i2c", "registers", "power_on", "power_off", "identify", "init",  \
		   "setup", "fields", "stream_on", "stream_off", "hold", "release", "lp11_on",  \
		   "lp11_off", "sync", "tables", "roles", "links", "pixel_array", "formats",    \
		   "flips_change_order", "modes", "default_mode", "free", "controls", "lookup", \
		   "memories", "observe", "simulate", "witness", "thin", "pll", "limits",       \
		   "fixed_link", "lens", "detect_model", "origin", "properties", "devices",     \
		   "files")

static int load_identity(struct loader *loader)
{
	struct description *description = &loader->model->description;
	const struct chain *root = &loader->root;
	int kind = DESCRIPTION_SENSOR;
	const char *name;

	for (size_t i = 0; i < root->count; i++) {
		TRY(conf_check_version(root->nodes[i], DESCRIPTION_VERSION, loader->error));
		loader->files[i] = arena_strdup(&loader->model->arena, root->nodes[i]->file);
		if (!loader->files[i])
			return error_oom(loader->error);
		description->file = loader->files[i];
	}
	TRY(chain_check_keys(loader, root, TOP_KEYS));

	if (!chain_get(root, "model"))
		return error_at(loader->error, -EINVAL, description->file, 1, "'model' is missing");
	if (conf_member(root->nodes[0], "extends"))
		return conf_error(conf_member(root->nodes[0], "extends"), loader->error,
				  "the description that this one extends was not loaded");

	TRY(load_name(loader, chain_get(root, "model"), &description->model));
	TRY(load_text(loader, chain_get(root, "summary"), SIZE_MAX, &description->summary));
	conf_for_each_item(alias, chain_get(root, "aliases"))
		TRY(load_name(loader, alias, &name));
	TRY(conf_as_enum(chain_get(root, "kind"), description_kinds, &kind, loader->error));
	description->kind = kind;
	TRY(load_name(loader, chain_get(root, "lens"), &description->lens));
	return conf_as_bool(chain_get(root, "thin"), &loader->model->thin, loader->error);
}

static int load_bytes(struct loader *loader, const struct conf_node *node, uint32_t min_bits,
		      uint32_t max_bits, uint8_t *bytes)
{
	uint32_t bits = 8 * *bytes;

	TRY(conf_as_u32(node, min_bits, max_bits, &bits, loader->error));
	if (bits % MAX(min_bits, 8))
		return conf_error(node, loader->error, "'%s' must be a multiple of %u", node->name,
				  MAX(min_bits, 8));
	*bytes = bits / 8;
	return 0;
}

#define DEVICE_KEYS \
	"address", "address_bits", "value_bits", "word_addressed", "byte_order", "burst", "sccb"

/* The keys that `i2c` and each of `devices` have in common. */
static int load_framing(struct loader *loader, const struct chain *chain,
			struct further_device *device)
{
	const struct conf_node *node = chain_get(chain, "address");
	struct plan_protocol *protocol = &device->protocol;
	struct error *error = loader->error;
	uint32_t address = 0;
	bool words = false;
	int order = 0;

	TRY(conf_as_u32(node, 1, 0xff, &address, error));
	if (address > 0x7f)
		return conf_error(node, error,
				  "0x%02x is an 8-bit address; the 7-bit one is 0x%02x", address,
				  address >> 1);
	device->address = address;

	TRY(conf_as_bool(chain_get(chain, "word_addressed"), &words, error));
	protocol->address_bytes = 2;
	protocol->unit_bytes = device->value_bytes = words ? 2 : 1;
	TRY(load_bytes(loader, chain_get(chain, "address_bits"), 0, 16, &protocol->address_bytes));
	TRY(load_bytes(loader, chain_get(chain, "value_bits"), 8 * protocol->unit_bytes, 32,
		       &device->value_bytes));
	TRY(conf_as_enum(chain_get(chain, "byte_order"), CONF_WORDS("big", "little"), &order,
			 error));
	device->little_endian = order;

	TRY(conf_as_bool(chain_get(chain, "sccb"), &protocol->sccb, error));
	protocol->burst = !protocol->sccb && protocol->address_bytes;
	return conf_as_bool(chain_get(chain, "burst"), &protocol->burst, error);
}

static int load_i2c(struct loader *loader)
{
	struct description *description = &loader->model->description;
	struct further_device chip = {};
	int64_t page_register = -1;
	struct chain i2c;

	TRY(chain_enter(loader, &loader->root, "i2c", CONF_WORDS(DEVICE_KEYS, "page_register"),
			&i2c));
	TRY(load_framing(loader, &i2c, &chip));
	TRY(conf_as_i64(chain_get(&i2c, "page_register"), 0,
			(1 << 8 * chip.protocol.address_bytes) - 1, &page_register, loader->error));

	description->uses_i2c = i2c.count;
	description->i2c_address = chip.address;
	description->protocol = chip.protocol;
	description->value_bytes = chip.value_bytes;
	description->little_endian = chip.little_endian;
	description->page_register = (int32_t)page_register;
	return 0;
}

static int load_devices(struct loader *loader)
{
	struct description *description = &loader->model->description;
	struct further_device *device;
	struct chain all, chain;

	TRY(chain_enter(loader, &loader->root, "devices", NULL, &all));
	TRY_NEW(loader, device, MIN(chain_count_members(&all), DESCRIPTION_MAX_DEVICES));
	description->devices = device;

	chain_for_each(node, &all) {
		if (description->n_devices++ == DESCRIPTION_MAX_DEVICES)
			return conf_error(node, loader->error, "more than %d devices",
					  DESCRIPTION_MAX_DEVICES);
		TRY(chain_enter(loader, &all, node->name, CONF_WORDS(DEVICE_KEYS), &chain));
		TRY(load_framing(loader, &chain, device));
		TRY(loader_add_name(loader, node, &loader->model->device_index, &device->name,
				    device));

		if (!device->address)
			return conf_error(node, loader->error, "a device needs an 'address'");
		for (const struct further_device *other = description->devices; other < device;
		     other++)
			if (other->address == device->address)
				return conf_error(node, loader->error, "'%s' has this address too",
						  other->name);
		if (device->address == description->i2c_address)
			return conf_error(node, loader->error, "this is the chip's own address");
		device++;
	}
	return 0;
}

static int load_registers(struct loader *loader)
{
	struct model *model = loader->model;
	const struct conf_node *place = chain_get(&loader->root, "witness");
	struct reg_name *own;
	struct reg *witness;
	struct chain chain;

	TRY(chain_enter(loader, &loader->root, "registers", NULL, &chain));
	TRY_NEW(loader, own, chain_count_members(&chain));
	model->description.registers = own;

	chain_for_each(node, &chain) {
		struct reg_name *named;
		struct reg reg;

		TRY(load_register(loader, node, &reg));
		if (reg.device)
			TRY_NEW(loader, named, 1);
		else
			named = &own[model->description.n_registers++];
		named->reg = reg;
		TRY(loader_add_name(loader, node, &model->register_index, &named->name, named));
	}

	if (!place)
		return 0;
	TRY_NEW(loader, witness, 1);
	model->witness = witness;
	TRY(load_register(loader, place, witness));
	if (witness->device)
		return conf_error(place, loader->error,
				  "the witness must be the chip's own register");
	return 0;
}

static int load_lookups(struct loader *loader)
{
	struct chain chain;

	TRY(chain_enter(loader, &loader->root, "lookup", NULL, &chain));
	chain_for_each(node, &chain) {
		struct lookup *lookup;
		int64_t *values;

		TRY_NEW(loader, lookup, 1);
		TRY_NEW(loader, values, conf_count(node));
		lookup->values = values;
		conf_for_each_item(item, node)
			TRY(conf_as_i64(item, INT64_MIN, INT64_MAX, &values[lookup->count++],
					loader->error));
		TRY(loader_add_name(loader, node, &loader->model->lookup_index, &lookup->name,
				    lookup));
	}
	return 0;
}

static int load_compatibles(struct loader *loader)
{
	const struct conf_node *list = chain_get(&loader->root, "compatible");
	struct model *model = loader->model;
	const char **ids;

	TRY(loader_limit(loader, list, MODEL_MAX_VARIANTS));
	TRY_NEW(loader, ids, conf_count(list));
	TRY_NEW(loader, model->variants, conf_count(list));
	model->description.compatibles = ids;

	conf_for_each_item(item, list) {
		struct variant *variant = &model->variants[model->n_variants++];
		const struct conf_node *id = item;
		struct chain chain = chain_of(item);

		if (item->type == CONF_GROUP) {
			TRY(conf_check_keys(item, CONF_WORDS(LAYER_KEYS, "id", "model"),
					    loader->error));
			TRY(conf_require(item, CONF_WORDS("id"), loader->error));
			TRY(load_name(loader, conf_member(item, "model"), &variant->model));
			TRY(load_layer(loader, &chain, "", false, &variant->layer));
			id = conf_member(item, "id");
		}
		TRY(load_text(loader, id, DESCRIPTION_COMPATIBLE_SIZE, &variant->compatible));
		ids[model->description.n_compatibles++] = variant->compatible;
	}
	return 0;
}

static int load_detected_models(struct loader *loader)
{
	static const char variable[] = "(detected model)";
	const struct conf_node *list = chain_get(&loader->root, "detect_model");
	struct model *model = loader->model;
	const struct conf_node *named_with;
	struct plan_source source;
	struct symbol *symbol;

	if (!conf_count(list))
		return 0;

	/* A file that extends this one under another name has chosen the name itself. */
	named_with = conf_member(list->parent, "model");
	if (named_with && !streq(named_with->string ?: "", model->description.model))
		return 0;

	TRY(loader_limit(loader, list, MODEL_MAX_VARIANTS));
	TRY_NEW(loader, model->detected_models, conf_count(list));
	conf_for_each_item(item, list) {
		struct detected_model *entry = &model->detected_models[model->n_detected_models++];

		TRY(conf_check_keys(item, CONF_WORDS("model", "when"), loader->error));
		TRY(conf_require(item, CONF_WORDS("model", "when"), loader->error));
		TRY(load_name(loader, conf_member(item, "model"), &entry->model));
		TRY(load_expr(loader, conf_member(item, "when"), &entry->when));
	}

	source = loader_source(loader, list);
	TRY(model_declare(model, variable, strlen(variable), SYMBOL_STORED, &source, &symbol,
			  loader->error));
	model->detected = symbol;
	return 0;
}

static int load_pll(struct loader *loader)
{
	/* The options, as in enum pll_option, and then the figures. */
	const char *keys[PLL_OPTION_COUNT + PLL_NODE_COUNT + 1] = {
		"dual",		 "odd_pre_div",	    "flexible_op_pix_div",
		"lane_speed",	 "op_sys_ddr",	    "op_pix_ddr",
		"vt_lanes",	 "op_lanes",	    "op_bits_per_lane",
		"fifo_derating", "fifo_overrating",
	};
	struct pll_spec *pll;
	struct chain chain;

	for (size_t i = 0; i < PLL_NODE_COUNT; i++)
		keys[PLL_OPTION_COUNT + i] = pll_node_names[i];
	TRY(chain_enter(loader, &loader->root, "pll", keys, &chain));
	if (!chain.count)
		return 0;

	TRY_NEW(loader, pll, 1);
	loader->model->pll = pll;
	pll->source = loader_source(loader, chain_last(&chain));

	for (size_t i = 0; i <= PLL_NODE_COUNT; i++) {
		struct symbol *symbol;
		char name[64];

		snprintf(name, sizeof(name), "pll_%s",
			 i < PLL_NODE_COUNT ? pll_node_names[i] : "pixel_rate");
		TRY(model_declare(loader->model, name, strlen(name), SYMBOL_PLL, &pll->source,
				  &symbol, loader->error));
		symbol->index = i;
	}
	for (size_t i = 0; i < PLL_OPTION_COUNT; i++)
		TRY(load_expr(loader, chain_get(&chain, keys[i]), &pll->options[i]));
	for (size_t i = 0; i < PLL_NODE_COUNT; i++)
		TRY(load_exprs(loader, chain_get(&chain, pll_node_names[i]), 2, "[lowest, highest]",
			       pll->limits[i]));
	return 0;
}

static int load_observe(struct loader *loader)
{
	struct chain chain;

	TRY(chain_enter(loader, &loader->root, "observe", observed_names, &chain));
	for (size_t i = 0; i < OBSERVED_COUNT; i++)
		TRY(load_expr(loader, chain_get(&chain, observed_names[i]),
			      &loader->model->observe[i]));
	return 0;
}

static int load_limits(struct loader *loader)
{
	struct model *model = loader->model;
	struct chain chain;

	TRY(chain_enter(loader, &loader->root, "limits", NULL, &chain));
	TRY_NEW(loader, model->limits, MIN(chain_count_members(&chain), MODEL_MAX_LIMITS));

	chain_for_each(node, &chain) {
		struct plan_source source = loader_source(loader, node);
		struct symbol *symbol;
		struct limit *limit;

		if (node->type == CONF_BOOL && !node->integer)
			continue;
		if (model->n_limits == MODEL_MAX_LIMITS)
			return conf_error(node, loader->error, "more than %d limits",
					  MODEL_MAX_LIMITS);

		TRY(loader_check_name(loader, node));
		TRY(model_declare(model, node->name, strlen(node->name), SYMBOL_UNKNOWN, &source,
				  &symbol, loader->error));
		limit = &model->limits[model->n_limits++];
		limit->symbol = symbol;
		TRY(load_exprs(loader, node, 2, "[lowest, highest]", limit->range));
	}
	return 0;
}

static int note_todos(struct loader *loader, const struct conf *const *layers)
{
	for (size_t i = 0; i < loader->root.count; i++) {
		const struct conf_todo *todos;
		size_t count = conf_todos(layers[i], &todos);

		for (size_t k = 0; k < count; k++) {
			struct plan_source source = { "", loader->files[i], todos[k].line };

			TRY(loader_doubt(loader, &source, "%s", todos[k].text));
		}
	}
	return 0;
}

static int check_variables(struct loader *loader)
{
	const struct model *model = loader->model;

	for (size_t i = 0; i < model->n_symbols; i++) {
		const struct symbol *symbol = model->symbols[i];
		struct suggestion suggestion = { .word = symbol->name };

		if (symbol->kind != SYMBOL_UNKNOWN)
			continue;
		for (size_t k = 0; k < model->n_symbols; k++)
			if (model->symbols[k]->kind != SYMBOL_UNKNOWN)
				suggestion_offer(&suggestion, model->symbols[k]->name);

		error_format_at(loader->error, symbol->source.file, symbol->source.line,
				"unknown variable '%s'", symbol->name);
		if (name_index_find(&model->register_index, symbol->name, strlen(symbol->name)))
			error_append(loader->error, "; the register's value is reg(%s)",
				     symbol->name);
		else
			error_suggest(loader->error, suggestion.best);
		return -EINVAL;
	}
	return 0;
}

static int load_top_layer(struct loader *loader)
{
	return load_layer(loader, &loader->root, "", false, &loader->model->top);
}

int description_load(const struct conf *const *layers, size_t n_layers, struct description **ret,
		     struct error *error)
{
	static int (*const parts[])(struct loader *loader) = {
		load_identity,	      load_origin,     load_i2c,	 load_devices,
		load_files,	      load_registers,  load_lookups,	 load_pll,
		load_tables,	      load_sequences,  load_memories,	 load_controls,
		load_top_layer,	      load_properties, load_compatibles, load_links,
		load_geometry,	      load_observe,    load_roles,	 load_presets,
		load_detected_models, load_limits,     check_variables,
	};
	_cleanup_(description_freep) struct description *description = NULL;
	struct loader loader = { .error = error };

	if (n_layers < 1 || n_layers > DESCRIPTION_MAX_LAYERS)
		return error_set(error, -EINVAL, "a description is made of 1 to %d files",
				 DESCRIPTION_MAX_LAYERS);
	while (loader.root.count < n_layers) {
		loader.root.nodes[loader.root.count] = conf_root(layers[loader.root.count]);
		loader.root.count++;
	}

	loader.model = model_new();
	if (!loader.model)
		return error_oom(error);
	description = &loader.model->description;

	for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
		TRY(parts[i](&loader));
	TRY(note_todos(&loader, layers));

	*ret = TAKE_PTR(description);
	return 0;
}
