// SPDX-License-Identifier: GPL-2.0-only
/* A description's layers: its links, formats and modes, and the pixel array that they lie in. */
#include <math.h>

#include "base/suggest.h"
#include "base/number.h"
#include "description/load-private.h"
#include "description/v4l2-tables.h"

#define MODE_KEYS                                                                             \
	CONF_WORDS(LAYER_KEYS, "table", "name", "size", "crop", "binning", "formats", "when", \
		   "hdr", "frame_rates", "like", "listed", "default_format", "buffered",      \
		   "any_frame_rate")

int load_layer(struct loader *loader, const struct chain *chain, const char *name, bool per_mode,
	       struct layer *layer)
{
	static const char *const keys[] = { LAYER_KEYS };
	struct chain defines;

	layer->source = loader_source(loader, chain_last(chain));
	TRY(chain_enter(loader, chain, "define", NULL, &defines));
	TRY_NEW(loader, layer->defines, chain_count_members(&defines) + ARRAY_SIZE(keys));

	chain_for_each(node, &defines) {
		struct define *define = &layer->defines[layer->n_defines++];
		struct plan_source source = loader_source(loader, node);
		struct symbol *symbol;

		TRY(loader_check_name(loader, node));
		TRY(model_declare(loader->model, node->name, strlen(node->name), SYMBOL_DEFINE,
				  &source, &symbol, loader->error));
		symbol->per_mode |= per_mode;
		define->symbol = symbol;
		TRY(load_expr(loader, node, &define->expr));
	}

	/* After "define", the keys are in the order of their variables. */
	for (size_t i = 1; i < ARRAY_SIZE(keys); i++) {
		struct symbol *symbol = loader->model->symbols[VAR_DEFAULT_LINE_LENGTH + i - 1];
		const struct conf_node *node = chain_get(chain, keys[i]);

		if (!node)
			continue;
		symbol->per_mode |= per_mode;
		layer->defines[layer->n_defines].symbol = symbol;
		TRY(load_expr(loader, node, &layer->defines[layer->n_defines++].expr));
	}

	return load_program(loader, chain, "table", name, &layer->table);
}

static int load_numbers(struct loader *loader, const struct conf_node *list, uint32_t max,
			uint32_t *numbers, size_t *count)
{
	TRY(loader_limit(loader, list, MODEL_MAX_CHOICES));
	conf_for_each_item(item, list)
		TRY(conf_as_u32(item, 1, max, &numbers[(*count)++], loader->error));
	return 0;
}

static int load_link(struct loader *loader, const struct conf_node *node, struct link *link)
{
	const struct conf_node *frequencies = conf_member(node, "link_frequencies_hz");
	const struct conf_node *range = conf_member(node, "clock_range_hz");
	const struct conf_node *buses = conf_member(node, "bus_type") ?: conf_member(node, "bus");
	struct chain chain = chain_of(node);
	struct error *error = loader->error;

	TRY(conf_check_keys(node,
			    CONF_WORDS(LAYER_KEYS, "table", "clock_hz", "clock_range_hz",
				       "bus_type", "bus", "lanes", "link_frequencies_hz",
				       "default_link_hz", "nominal_link_hz"),
			    error));
	TRY(load_numbers(loader, conf_member(node, "clock_hz"), UINT32_MAX, link->clocks_hz,
			 &link->n_clocks));
	TRY(load_numbers(loader, conf_member(node, "lanes"), 8, link->lanes, &link->n_lanes));

	if (range) {
		if (conf_count(range) != 2 || link->n_clocks)
			return conf_error(
				range, error,
				"'clock_range_hz' is [lowest, highest], in place of 'clock_hz'");
		TRY(conf_as_u32(conf_item(range, 0), 1, UINT32_MAX, &link->min_clock_hz, error));
		TRY(conf_as_u32(conf_item(range, 1), link->min_clock_hz, UINT32_MAX,
				&link->max_clock_hz, error));
	}

	if (conf_member(node, "bus_type") && conf_member(node, "bus"))
		return conf_error(buses, error, "'bus' is the older name of 'bus_type'; give one");
	TRY(loader_limit(loader, buses, MODEL_MAX_CHOICES));
	conf_for_each_item(item, buses)
		TRY(conf_as_bus_type(item, &link->buses[link->n_buses++], error));
	if (!link->n_buses)
		link->buses[link->n_buses++] = SENSOR_BUS_DPHY;

	TRY(loader_limit(loader, frequencies, DESCRIPTION_MAX_MENU));
	conf_for_each_item(item, frequencies)
		TRY(conf_as_u64(item, 1, UINT32_MAX, &link->frequencies_hz[link->n_frequencies++],
				error));

	TRY(conf_get_u64(node, "default_link_hz", 1, UINT32_MAX, &link->default_frequency_hz,
			 error));
	TRY(conf_get_u64(node, "nominal_link_hz", 1, UINT32_MAX, &link->nominal_frequency_hz,
			 error));

	return load_layer(loader, &chain, "link", false, &link->layer);
}

int load_links(struct loader *loader)
{
	const struct conf_node *list = chain_get(&loader->root, "links");
	struct model *model = loader->model;

	TRY(conf_as_bool(chain_get(&loader->root, "fixed_link"), &model->fixed_link,
			 loader->error));
	TRY(loader_limit(loader, list, MODEL_MAX_LINKS));
	TRY_NEW(loader, model->links, conf_count(list));
	conf_for_each_item(item, list)
		TRY(load_link(loader, item, &model->links[model->n_links++]));
	return 0;
}

/* An item of a list that `extends` merges by name. An empty name matches nothing. */
struct item {
	char name[DESCRIPTION_NAME_SIZE];
	struct chain chain;
};

struct items {
	struct item *items;
	size_t count;
};

static void items_clear(struct items *items)
{
	free(items->items);
}

/* Two items of one file stay apart even if they share a name: their `when` may differ. */
static int merge_items(struct loader *loader, const char *key, size_t max,
		       int (*get_name)(struct loader *loader, const struct conf_node *node,
				       char *name),
		       struct items *ret)
{
	ret->items = calloc(max, sizeof(*ret->items));
	if (!ret->items)
		return error_oom(loader->error);

	for (size_t layer = 0; layer < loader->root.count; layer++) {
		const struct conf_node *list = conf_member(loader->root.nodes[layer], key);
		size_t inherited = ret->count;

		conf_for_each_item(node, list) {
			struct item item = { .chain = chain_of(node) };
			bool merged = false;

			TRY(get_name(loader, node, item.name));
			for (size_t i = 0; i < inherited && item.name[0]; i++) {
				if (!streq(ret->items[i].name, item.name))
					continue;
				TRY(chain_append(loader, &ret->items[i].chain, node));
				merged = true;
			}
			if (merged)
				continue;
			if (ret->count == max)
				return conf_error(node, loader->error, "more than %zu %s", max,
						  key);
			ret->items[ret->count++] = item;
		}
	}
	return 0;
}

static int find_bus_format(struct loader *loader, const struct conf_node *node, const char *name,
			   const struct bus_format **ret)
{
	struct suggestion suggestion = { .word = name };

	for (*ret = bus_formats; (*ret)->name; ++*ret) {
		if (streq((*ret)->name, name))
			return 0;
		suggestion_offer(&suggestion, (*ret)->name);
	}
	return conf_error(node, loader->error, "unknown media bus code '%s'; did you mean '%s'?",
			  name, suggestion.best ?: "SRGGB10_1X10");
}

static int get_format_name(struct loader *loader, const struct conf_node *node, char *name)
{
	if (node->type != CONF_STRING) {
		TRY(conf_check_keys(node,
				    CONF_WORDS(LAYER_KEYS, "table", "code", "when", "listed",
					       "flips_change_order"),
				    loader->error));
		TRY(conf_require(node, CONF_WORDS("code"), loader->error));
		node = conf_member(node, "code");
	}
	return conf_as_text(node, name, DESCRIPTION_NAME_SIZE, loader->error);
}

static int load_listed(struct loader *loader, const struct chain *chain, bool *unlisted)
{
	bool listed = true;

	TRY(conf_as_bool(chain_get(chain, "listed"), &listed, loader->error));
	*unlisted = !listed;
	return 0;
}

static int load_formats(struct loader *loader)
{
	_cleanup_(items_clear) struct items items = {};
	struct model *model = loader->model;

	TRY(merge_items(loader, "formats", DESCRIPTION_MAX_FORMATS, get_format_name, &items));
	TRY_NEW(loader, model->formats, items.count);

	for (size_t i = 0; i < items.count; i++) {
		struct format *format = &model->formats[model->n_formats++];
		const struct item *item = &items.items[i];
		char table[64];

		snprintf(table, sizeof(table), "format %s", item->name);
		TRY(find_bus_format(loader, chain_last(&item->chain), item->name, &format->bus));
		TRY(load_expr(loader, chain_get(&item->chain, "when"), &format->when));
		TRY(load_listed(loader, &item->chain, &format->unlisted));
		format->flips_change_order = model->flips_change_order;
		TRY(conf_as_bool(chain_get(&item->chain, "flips_change_order"),
				 &format->flips_change_order, loader->error));
		TRY(load_layer(loader, &item->chain, table, true, &format->layer));
	}
	return 0;
}

static int get_mode_name(struct loader *loader, const struct conf_node *node, char *name)
{
	const struct conf_node *width = conf_item(conf_member(node, "size"), 0);
	const struct conf_node *height = conf_item(conf_member(node, "size"), 1);

	TRY(conf_check_keys(node, MODE_KEYS, loader->error));
	if (width && height && width->type == CONF_INT && height->type == CONF_INT)
		snprintf(name, DESCRIPTION_NAME_SIZE, "%dx%d", (int)width->integer,
			 (int)height->integer);
	return conf_get_text(node, "name", name, DESCRIPTION_NAME_SIZE, loader->error);
}

static int load_frame_rate(struct loader *loader, const struct conf_node *node,
			   struct sensor_interval *interval)
{
	int64_t frames, seconds = 1;
	struct number number;
	double fps;

	if (node->type == CONF_STRING) {
		if (!number_parse_in(node->string, UNIT_FPS, &number))
			return conf_error(
				node, loader->error,
				"a frame rate is a number, or text such as \"30000/1001\"");
		frames = number.numerator;
		seconds = number.denominator;
	} else {
		TRY(conf_as_double(node, 0.001, 100000, &fps, loader->error));
		while (seconds < 1000 && fps * (double)seconds != floor(fps * (double)seconds))
			seconds *= 10;
		frames = llround(fps * (double)seconds);
	}

	if (frames < 1 || frames > INT32_MAX || seconds < 1 || seconds > INT32_MAX)
		return conf_error(node, loader->error, "a frame rate is out of range");
	*interval = (struct sensor_interval){ seconds, frames };
	return 0;
}

static int load_mode_formats(struct loader *loader, const struct conf_node *list, uint32_t *mask)
{
	const struct model *model = loader->model;

	*mask = list ? 0 : UINT32_MAX;
	conf_for_each_item(item, list) {
		char name[DESCRIPTION_NAME_SIZE];
		uint32_t found = 0;

		TRY(conf_as_text(item, name, sizeof(name), loader->error));
		for (size_t i = 0; i < model->n_formats; i++)
			if (streq(model->formats[i].bus->name, name))
				found |= UINT32_C(1) << i;
		if (!found)
			return conf_error(item, loader->error, "'%s' is not one of the formats",
					  name);
		*mask |= found;
	}
	return 0;
}

/* A file that extends this one may have taken that format away, and then it counts for nothing. */
static int load_default_format(struct loader *loader, const struct conf_node *node,
			       struct mode *mode)
{
	uint32_t mask;

	if (!node)
		return 0;
	TRY(loader_limit(loader, node, 1));
	TRY(load_mode_formats(loader, node, &mask));
	if (mask & mode->formats)
		mode->default_format = &loader->model->formats[__builtin_ctz(mask & mode->formats)];
	return 0;
}

/* Puts the chain of the mode that @item is like before its own. */
static int inherit_mode(struct loader *loader, const struct items *items, struct item *item)
{
	const struct conf_node *like = chain_get(&item->chain, "like");
	char name[DESCRIPTION_NAME_SIZE];
	struct chain own = item->chain;

	if (!like)
		return 0;
	TRY(conf_as_text(like, name, sizeof(name), loader->error));

	for (const struct item *other = items->items; other < item; other++) {
		if (!streq(other->name, name))
			continue;
		item->chain = other->chain;
		for (size_t i = 0; i < own.count; i++)
			TRY(chain_append(loader, &item->chain, own.nodes[i]));
		return 0;
	}
	return conf_error(like, loader->error, "no earlier mode is named '%s'", name);
}

static int load_mode(struct loader *loader, const struct items *items, struct item *item,
		     struct mode *mode)
{
	const struct chain *chain = &item->chain;
	const struct conf_node *rates;
	char table[64];

	if (!chain_get(chain, "size"))
		return conf_error(chain_last(chain), loader->error, "a mode needs 'size'");
	TRY(load_exprs(loader, chain_get(chain, "size"), 2, "[width, height]", mode->size));
	TRY(load_exprs(loader, chain_get(chain, "crop"), 4, "[left, top, width, height]",
		       mode->crop));
	TRY(load_name(loader, chain_get(chain, "name"), &mode->name));
	if (!mode->name && item->name[0]) {
		mode->name = arena_strdup(&loader->model->arena, item->name);
		if (!mode->name)
			return error_oom(loader->error);
	}

	TRY(load_listed(loader, chain, &mode->unlisted));

	TRY(inherit_mode(loader, items, item));
	TRY(load_pair(loader, chain_get(chain, "binning"), mode->binning));
	TRY(load_expr(loader, chain_get(chain, "when"), &mode->when));
	TRY(conf_as_bool(chain_get(chain, "hdr"), &mode->hdr, loader->error));
	TRY(load_mode_formats(loader, chain_get(chain, "formats"), &mode->formats));
	TRY(load_default_format(loader, chain_get(chain, "default_format"), mode));
	TRY(conf_as_bool(chain_get(chain, "buffered"), &mode->buffered, loader->error));

	rates = chain_get(chain, "frame_rates");
	TRY(loader_limit(loader, rates, DESCRIPTION_MAX_INTERVALS));
	conf_for_each_item(rate, rates)
		TRY(load_frame_rate(loader, rate, &mode->intervals[mode->n_intervals++]));
	TRY(conf_as_bool(chain_get(chain, "any_frame_rate"), &mode->any_rate, loader->error));
	if (mode->any_rate && mode->n_intervals < 2)
		return conf_error(
			chain_get(chain, "any_frame_rate"), loader->error,
			"'any_frame_rate' needs the lowest and the highest in 'frame_rates'");

	snprintf(table, sizeof(table), "mode%s%s", item->name[0] ? " " : "", item->name);
	return load_layer(loader, chain, table, true, &mode->layer);
}

static int load_modes(struct loader *loader)
{
	const struct conf_node *preferred = chain_get(&loader->root, "default_mode");
	_cleanup_(items_clear) struct items items = {};
	struct model *model = loader->model;
	bool found = false;

	TRY(load_name(loader, preferred, &model->default_mode));
	TRY(merge_items(loader, "modes", DESCRIPTION_MAX_MODES, get_mode_name, &items));
	TRY_NEW(loader, model->modes, items.count);

	for (size_t i = 0; i < items.count; i++) {
		TRY(load_mode(loader, &items, &items.items[i], &model->modes[model->n_modes++]));
		found |= preferred && streq(items.items[i].name, model->default_mode);
	}
	if (preferred && !found)
		return conf_error(preferred, loader->error, "no mode is named '%s'",
				  model->default_mode);
	return 0;
}

static int load_pixel_array(struct loader *loader)
{
	static const char rectangle[] = "[left, top, width, height]";
	struct model *model = loader->model;
	const struct conf_node *pixel;
	struct chain chain;

	TRY(chain_enter(loader, &loader->root, "pixel_array",
			CONF_WORDS("size", "active", "bounds", "pixel_size_nm", "black_level"),
			&chain));
	if (!chain_get(&chain, "size") &&
	    (chain_get(&chain, "active") || chain_get(&chain, "bounds")))
		return conf_error(chain_last(&chain), loader->error, "'pixel_array' needs 'size'");

	TRY(load_exprs(loader, chain_get(&chain, "size"), 2, "[width, height]", model->array_size));
	TRY(load_exprs(loader, chain_get(&chain, "active"), 4, rectangle, model->array_active));
	TRY(load_exprs(loader, chain_get(&chain, "bounds"), 4, rectangle, model->array_bounds));

	TRY(conf_as_u32(chain_get(&chain, "black_level"), 0, UINT16_MAX,
			&model->description.black_level, loader->error));

	pixel = chain_get(&chain, "pixel_size_nm");
	TRY(loader_limit(loader, pixel, 2));
	for (size_t i = 0; i < 2; i++)
		TRY(conf_as_u32(conf_item(pixel, i) ?: conf_item(pixel, 0), 1, 1000000,
				&model->description.pixel_size_nm[i], loader->error));
	return 0;
}

static int load_free(struct loader *loader)
{
	const struct conf_node *binning;
	struct free_geometry *limits;
	struct chain chain;

	TRY(chain_enter(loader, &loader->root, "free",
			CONF_WORDS(LAYER_KEYS, "table", "min_size", "size_step", "crop_step",
				   "binning", "scale", "allow"),
			&chain));
	if (!chain.count)
		return 0;
	if (!chain_get(&chain, "min_size") || !loader->model->array_size[0])
		return conf_error(chain_last(&chain), loader->error,
				  "'free' needs 'min_size', and a 'pixel_array' with a size");

	TRY_NEW(loader, limits, 1);
	loader->model->free = limits;
	TRY(load_exprs(loader, chain_get(&chain, "min_size"), 2, "[width, height]",
		       limits->min_size));
	TRY(load_pair(loader, chain_get(&chain, "size_step"), limits->size_step));
	TRY(load_pair(loader, chain_get(&chain, "crop_step"), limits->crop_step));
	TRY(load_exprs(loader, chain_get(&chain, "scale"), 3, "[n, lowest m, highest m]",
		       limits->scale));
	TRY(load_expr(loader, chain_get(&chain, "allow"), &limits->allow));

	binning = chain_get(&chain, "binning");
	TRY(loader_limit(loader, binning, MODEL_MAX_CHOICES));
	for (size_t i = 0; i < conf_count(binning); i++)
		TRY(load_expr(loader, conf_item(binning, i), &limits->binning[i]));

	return load_layer(loader, &chain, "free", true, &limits->mode.layer);
}

int load_geometry(struct loader *loader)
{
	const struct conf_node *file = chain_last(&loader->root);
	struct model *model = loader->model;

	TRY(conf_as_bool(chain_get(&loader->root, "flips_change_order"), &model->flips_change_order,
			 loader->error));
	TRY(load_pixel_array(loader));
	TRY(load_formats(loader));
	TRY(load_modes(loader));
	TRY(load_free(loader));

	if (model->description.kind == DESCRIPTION_SENSOR) {
		if (!model->n_formats || !model->n_modes)
			return error_at(
				loader->error, -EINVAL, file->file, 1,
				"a sensor needs at least one item in 'formats' and in 'modes'");
	} else if (model->n_formats || model->n_modes || model->array_size[0]) {
		return conf_error(chain_get(&loader->root, "kind"), loader->error,
				  "only a sensor has formats, modes and a pixel array");
	}
	return 0;
}
