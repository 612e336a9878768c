// SPDX-License-Identifier: GPL-2.0-only
/* A description's controls: what V4L2 says of each name, what the file says, and what is implied. */
#include <ctype.h>

#include "base/suggest.h"
#include "description/load-private.h"
#include "description/v4l2-tables.h"

#define GAIN_MAX_POINTS 4096
#define FIRST_ID_OF_CLASS 0x900

#define CONTROL_KEYS                                                                           \
	CONF_WORDS("min", "max", "step", "default", "menu", "type", "id", "value", "volatile", \
		   "text", "memory", "read_only", "while_streaming", "keep", "active", "when", \
		   "steps", "delay", "per_line", "gain", "skip", "read_back")

static const uint32_t known_ids[KNOWN_COUNT] = {
	[KNOWN_HBLANK] = V4L2_CID_HBLANK,
	[KNOWN_VBLANK] = V4L2_CID_VBLANK,
	[KNOWN_EXPOSURE] = V4L2_CID_EXPOSURE,
	[KNOWN_EXPOSURE_SHORT] = SENSOR_CID_EXPOSURE_SHORT,
	[KNOWN_ANALOGUE_GAIN] = V4L2_CID_ANALOGUE_GAIN,
	[KNOWN_DIGITAL_GAIN] = V4L2_CID_DIGITAL_GAIN,
	[KNOWN_HFLIP] = V4L2_CID_HFLIP,
	[KNOWN_VFLIP] = V4L2_CID_VFLIP,
	[KNOWN_TEST_PATTERN] = V4L2_CID_TEST_PATTERN,
	[KNOWN_HDR] = V4L2_CID_WIDE_DYNAMIC_RANGE,
	[KNOWN_PIXEL_RATE] = V4L2_CID_PIXEL_RATE,
	[KNOWN_LINK_FREQUENCY] = V4L2_CID_LINK_FREQ,
};

/* One control while it is being loaded. */
struct draft {
	struct loader *loader;
	const struct conf_node *place;
	struct chain chain;
	struct control_spec *spec;
	const struct standard_control *standard;
};

static const struct conf_node *draft_get(const struct draft *draft, const char *key)
{
	return chain_get(&draft->chain, key);
}

static int imply(const struct draft *draft, const struct expr **expr, const char *text)
{
	return *expr ? 0 : load_implied(draft->loader, draft->place, text, expr);
}

static int imply_number(const struct draft *draft, const struct expr **expr, size_t number)
{
	char text[24];

	snprintf(text, sizeof(text), "%zu", number);
	return imply(draft, expr, text);
}

/* The label from which v4l2-ctl gets the name back: "Black Target" for black_target. */
static int make_label(struct loader *loader, struct control *control)
{
	char *label = arena_strdup(&loader->model->arena, control->name);

	if (!label)
		return error_oom(loader->error);
	for (size_t i = 0; label[i]; i++) {
		if (label[i] == '_')
			label[i] = ' ';
		else if (!i || label[i - 1] == ' ')
			label[i] = (char)toupper(label[i]);
	}
	control->label = label;
	return 0;
}

/* Any id that V4L2 gives a control will do, but for those that are known by another name. */
static int check_id(const struct conf_node *node, uint32_t id, struct error *error)
{
	for (const struct standard_control *standard = standard_controls; standard->name;
	     standard++)
		if (standard->id == id)
			return conf_error(node, error, "0x%08x is the id of '%s'; use that name",
					  id, standard->name);

	if (id >= SENSOR_CID_BASE && id < SENSOR_CID_CUSTOM)
		return conf_error(node, error, "0x%08x is kept for camsensor's own controls", id);
	if (id == V4L2_CID_CAMERA_ORIENTATION || id == V4L2_CID_CAMERA_SENSOR_ROTATION)
		return conf_error(node, error, "0x%08x is a control that the firmware gives", id);
	if ((id & 0xffff) < FIRST_ID_OF_CLASS)
		return conf_error(node, error, "0x%08x is not the id of a control", id);
	return 0;
}

static const struct standard_control *find_standard(const struct standard_control *list,
						    const char *name)
{
	while (list->name && !streq(list->name, name))
		list++;
	return list->name ? list : NULL;
}

static int refuse_name(const struct draft *draft)
{
	static const char *const compound[] = { "unit_cell_size", "notify_gains",
						"md_threshold_grid", "md_region_grid" };
	struct suggestion suggestion = { .word = draft->spec->fixed.name };
	struct error *error = draft->loader->error;
	const struct standard_control *standard;

	for (size_t i = 0; i < ARRAY_SIZE(compound); i++)
		if (streq(compound[i], suggestion.word))
			return conf_error(draft->place, error,
					  "'%s' holds several numbers, which no control here can",
					  suggestion.word);

	for (standard = standard_controls; standard->name; standard++)
		suggestion_offer(&suggestion, standard->name);
	for (standard = further_controls; standard->name; standard++)
		suggestion_offer(&suggestion, standard->name);
	conf_error(draft->place, error, "'%s' is no standard control, so it needs a 'type'",
		   suggestion.word);
	error_suggest(error, suggestion.best);
	return -EINVAL;
}

static int load_type(struct draft *draft)
{
	static const enum v4l2_ctrl_type types[] = {
		V4L2_CTRL_TYPE_INTEGER, V4L2_CTRL_TYPE_INTEGER64,    V4L2_CTRL_TYPE_BOOLEAN,
		V4L2_CTRL_TYPE_MENU,	V4L2_CTRL_TYPE_INTEGER_MENU, V4L2_CTRL_TYPE_BITMASK,
		V4L2_CTRL_TYPE_BUTTON,	V4L2_CTRL_TYPE_STRING,
	};
	const struct conf_node *type = draft_get(draft, "type"), *id = draft_get(draft, "id");
	struct control *control = &draft->spec->fixed;
	const struct model *model = draft->loader->model;
	struct error *error = draft->loader->error;
	const struct standard_control *standard;
	int index = 0;

	TRY(conf_as_enum(type,
			 CONF_WORDS("integer", "integer64", "boolean", "menu", "integer_menu",
				    "bitmask", "button", "string"),
			 &index, error));

	standard = find_standard(standard_controls, control->name);
	if (!standard && !type && draft->chain.count)
		standard = find_standard(further_controls, control->name);
	if (standard) {
		if (id && id->type == CONF_INT && id->integer == standard->id)
			id = NULL;
		if (id || (type && types[index] != standard->type))
			return conf_error(id ?: type, error,
					  "'%s' is a standard control, with its own type and id",
					  control->name);
		draft->standard = standard;
		control->id = standard->id;
		control->type = standard->type;
		control->label = standard->label;
		return 0;
	}

	if (!type && draft->chain.count)
		return refuse_name(draft);

	control->type = types[index];
	control->id = SENSOR_CID_CUSTOM;
	for (const struct control_spec *other = model->controls; other < draft->spec; other++)
		if (other->fixed.id >= control->id && other->fixed.id < SENSOR_CID_CUSTOM + 0x100)
			control->id = other->fixed.id + 1;
	TRY(conf_as_u32(id, V4L2_CID_BASE, V4L2_CTRL_CLASS_DETECT | 0xffff, &control->id, error));
	if (id)
		TRY(check_id(id, control->id, error));
	return make_label(draft->loader, control);
}

static int load_menu(const struct draft *draft)
{
	const struct conf_node *list = draft_get(draft, "menu");
	struct control *control = &draft->spec->fixed;
	size_t own_items = draft->standard ? draft->standard->menu_max : 0;
	struct loader *loader = draft->loader;
	const char **names;
	int64_t *numbers;

	if (!control_is_menu(control) || control->id == V4L2_CID_LINK_FREQ || own_items) {
		if (list)
			return conf_error(list, loader->error, "'%s' takes no 'menu'",
					  control->name);
		return own_items ? imply_number(draft, &draft->spec->max, own_items) : 0;
	}

	if (!conf_count(list))
		return conf_error(draft->place, loader->error, "'%s' needs a 'menu'",
				  control->name);
	TRY(loader_limit(loader, list, DESCRIPTION_MAX_MENU));

	if (control->type == V4L2_CTRL_TYPE_MENU) {
		TRY_NEW(loader, names, conf_count(list) + 1);
		control->menu = names;
		conf_for_each_item(item, list)
			TRY(load_text(loader, item, DESCRIPTION_NAME_SIZE,
				      &names[control->n_menu++]));
	} else {
		TRY_NEW(loader, numbers, conf_count(list));
		control->integer_menu = numbers;
		conf_for_each_item(item, list)
			TRY(conf_as_i64(item, INT64_MIN, INT64_MAX, &numbers[control->n_menu++],
					loader->error));
	}
	return imply_number(draft, &draft->spec->max, control->n_menu - 1);
}

static int load_skip(const struct draft *draft)
{
	const struct conf_node *list = draft_get(draft, "skip");
	struct control *control = &draft->spec->fixed;
	struct error *error = draft->loader->error;

	if (list && (!control_is_menu(control) || control->id == V4L2_CID_LINK_FREQ))
		return conf_error(list, error, "'%s' has no items to skip", control->name);
	conf_for_each_item(node, list) {
		uint32_t item = 0;

		TRY(conf_as_u32(node, 0, DESCRIPTION_MAX_MENU - 1, &item, error));
		control->skipped |= UINT32_C(1) << item;
	}
	return 0;
}

static int load_gain_table(struct loader *loader, const struct conf_node *list,
			   struct gain_model *gain)
{
	struct gain_point *point;

	TRY(loader_limit(loader, list, GAIN_MAX_POINTS));
	TRY_NEW(loader, point, conf_count(list));
	gain->kind = GAIN_TABLE;
	gain->points = point;

	conf_for_each_item(item, list) {
		if (conf_count(item) != 2)
			return conf_error(item, loader->error, "a point is [value, gain]");
		TRY(conf_as_i64(conf_item(item, 0), INT32_MIN, INT32_MAX, &point->code,
				loader->error));
		TRY(conf_as_double(conf_item(item, 1), 0, 1e6, &point->gain, loader->error));
		if (gain->n_points++ &&
		    (point->code <= point[-1].code || point->gain < point[-1].gain))
			return conf_error(item, loader->error,
					  "the points must rise in value and gain");
		point++;
	}
	if (gain->n_points < 2)
		return conf_error(list, loader->error, "a gain table needs two points or more");
	return 0;
}

static int load_gain(const struct draft *draft)
{
	const struct conf_node *group = draft_get(draft, "gain"), *node;
	struct gain_model *gain = &draft->spec->fixed.gain;
	const struct expr **ratio = draft->spec->ratio;
	struct loader *loader = draft->loader;

	if (!group)
		return 0;
	TRY(conf_check_keys(group, CONF_WORDS("linear", "reciprocal", "ratio", "decibels", "table"),
			    loader->error));
	if (group->n_children != 1)
		return conf_error(group, loader->error, "'gain' takes exactly one model");

	node = group->children;
	draft->spec->fixed.unit = CONTROL_UNIT_GAIN;
	if (streq(node->name, "table"))
		return load_gain_table(loader, node, gain);
	if (streq(node->name, "decibels")) {
		gain->kind = GAIN_DECIBEL;
		return conf_as_double(node, 1e-6, 20, &gain->step_db, loader->error);
	}

	/* A coefficient that is left out is 0. */
	gain->kind = GAIN_RATIO;
	if (streq(node->name, "ratio"))
		return load_exprs(loader, node, 4, "[m0, c0, m1, c1]", ratio);
	TRY(load_expr(loader, node, &ratio[3]));
	if (streq(node->name, "linear"))
		return imply(draft, &ratio[0], "1");
	ratio[1] = ratio[3];
	return imply(draft, &ratio[2], "-1");
}

static int load_string(const struct draft *draft)
{
	const struct conf_node *text = draft_get(draft, "text"),
			       *memory = draft_get(draft, "memory");
	const struct description *description = &draft->loader->model->description;
	struct control_spec *spec = draft->spec;
	struct loader *loader = draft->loader;
	const char *name = "";

	if (spec->fixed.type != V4L2_CTRL_TYPE_STRING)
		return text || memory ? conf_error(text ?: memory, loader->error,
						   "only a string control takes this") :
					0;
	if (!text == !memory)
		return conf_error(draft->place, loader->error,
				  "a string control needs either 'text' or 'memory'");

	spec->read_only = true;
	if (text)
		return load_text(loader, text, SIZE_MAX, &spec->fixed.string);

	TRY(load_text(loader, memory, SIZE_MAX, &name));
	for (size_t i = 0; i < description->n_memories; i++)
		if (streq(description->memories[i].name, name))
			spec->memory = (int)i;
	if (spec->memory < 0)
		return conf_error(memory, loader->error, "'%s' is not one of the memories", name);
	return 0;
}

static int load_settings(const struct draft *draft)
{
	struct control_spec *spec = draft->spec;
	const struct {
		const char *key;
		const struct expr **expr;
	} exprs[] = {
		{ "min", &spec->min },
		{ "max", &spec->max },
		{ "step", &spec->step },
		{ "default", &spec->def },
		{ "value", &spec->value },
		{ "active", &spec->active },
		{ "when", &spec->when },
		{ "per_line", &spec->per_line },
		{ "read_back", &spec->read_back },
	};
	struct error *error = draft->loader->error;
	bool while_streaming = spec->fixed.id != V4L2_CID_WIDE_DYNAMIC_RANGE;
	uint32_t delay = 0;

	for (size_t i = 0; i < ARRAY_SIZE(exprs); i++)
		TRY(load_expr(draft->loader, draft_get(draft, exprs[i].key), exprs[i].expr));

	spec->read_only = spec->fixed.id == V4L2_CID_LINK_FREQ;
	spec->keep = spec->fixed.id != V4L2_CID_HBLANK && spec->fixed.id != V4L2_CID_VBLANK;
	TRY(conf_as_bool(draft_get(draft, "keep"), &spec->keep, error));
	TRY(conf_as_bool(draft_get(draft, "read_only"), &spec->read_only, error));
	TRY(conf_as_bool(draft_get(draft, "volatile"), &spec->is_volatile, error));
	TRY(conf_as_bool(draft_get(draft, "while_streaming"), &while_streaming, error));
	TRY(conf_as_u32(draft_get(draft, "delay"), 0, 16, &delay, error));
	spec->idle_only = !while_streaming;
	spec->fixed.delay_frames = delay;

	return load_program(draft->loader, &draft->chain, "steps", spec->fixed.name, &spec->steps);
}

/* Fills in what goes without saying for this control. */
static int complete(const struct draft *draft)
{
	struct control_spec *spec = draft->spec;
	struct error *error = draft->loader->error;

	switch (spec->fixed.id) {
	case V4L2_CID_HBLANK:
		TRY(imply(draft, &spec->def, "default_line_length - width"));
		spec->read_only |= !spec->max;
		if (spec->read_only)
			TRY(imply(draft, &spec->when, "default_line_length"));
		break;
	case V4L2_CID_VBLANK:
		TRY(imply(draft, &spec->def, "default_frame_length - height"));
		break;
	case V4L2_CID_PIXEL_RATE:
		TRY(imply(draft, &spec->value, "pixel_rate"));
		TRY(imply(draft, &spec->when, "pixel_rate"));
		break;
	case V4L2_CID_LINK_FREQ:
		TRY(imply(draft, &spec->when, "link_hz"));
		spec->idle_only = !spec->read_only;
		return 0;
	case V4L2_CID_EXPOSURE:
	case SENSOR_CID_EXPOSURE_SHORT:
		TRY(imply(draft, &spec->per_line, "1"));
		break;
	case V4L2_CID_PAN_RELATIVE:
	case V4L2_CID_TILT_RELATIVE:
	case V4L2_CID_FOCUS_RELATIVE:
	case V4L2_CID_ZOOM_RELATIVE:
	case V4L2_CID_IRIS_RELATIVE:
		spec->is_action = draft->standard;
		break;
	}

	spec->read_only |= spec->value != NULL;
	if (spec->per_line)
		spec->fixed.unit = CONTROL_UNIT_SECONDS;
	if (spec->fixed.type == V4L2_CTRL_TYPE_BOOLEAN)
		TRY(imply(draft, &spec->max, "1"));
	if (spec->fixed.type == V4L2_CTRL_TYPE_BUTTON) {
		spec->is_action = true;
		TRY(imply(draft, &spec->max, "0"));
	}

	if (spec->read_back &&
	    (!spec->active || spec->read_only || spec->fixed.type != V4L2_CTRL_TYPE_INTEGER))
		return conf_error(
			draft->place, error,
			"'read_back' is for an integer that clients set while 'active' holds");
	if (spec->is_volatile && !spec->value)
		return conf_error(draft->place, error, "a volatile control needs a 'value'");
	if (!spec->max && (!spec->read_only || spec->is_volatile))
		return conf_error(draft->place, error, "'%s' needs 'max'", spec->fixed.name);
	return 0;
}

static int declare(struct draft *draft, const char *name)
{
	struct loader *loader = draft->loader;
	struct model *model = loader->model;
	struct symbol *symbol = model->symbols[VAR_PIXEL_RATE];
	struct control_spec *spec = draft->spec;

	if (model->n_controls == DESCRIPTION_MAX_CONTROLS)
		return conf_error(draft->place, loader->error, "more than %d controls",
				  DESCRIPTION_MAX_CONTROLS);
	if (strlen(name) >= DESCRIPTION_NAME_SIZE ||
	    name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_")])
		return conf_error(draft->place, loader->error,
				  "a control's name has at most %d small letters, digits and '_'",
				  DESCRIPTION_NAME_SIZE - 1);

	spec->source = loader_source(loader, draft->place);
	if (!streq(name, symbol->name)) {
		TRY(model_declare(model, name, strlen(name), SYMBOL_CONTROL, &spec->source, &symbol,
				  loader->error));
		symbol->index = model->n_controls;
	}
	spec->fixed.name = symbol->name;
	spec->hash = symbol->hash;
	spec->memory = -1;
	model->n_controls++;
	return 0;
}

static int load_control(struct loader *loader, const struct chain *all, const char *name)
{
	struct draft draft = { loader, chain_get(all, name) ?: chain_last(&loader->root) };
	struct model *model = loader->model;
	bool removed = false;

	for (size_t i = 0; i < all->count; i++) {
		const struct conf_node *node = conf_member(all->nodes[i], name);

		if (!node)
			continue;
		removed = node->type == CONF_BOOL && !node->integer;
		if (removed)
			draft.chain.count = 0;
		else
			draft.chain.nodes[draft.chain.count++] = node;
	}
	TRY(chain_check_keys(loader, &draft.chain, CONTROL_KEYS));
	draft.spec = &model->controls[model->n_controls];
	TRY(declare(&draft, name));
	TRY(load_type(&draft));

	for (const struct control_spec *other = model->controls; other < draft.spec; other++)
		if (other->fixed.id == draft.spec->fixed.id)
			return conf_error(draft.place, loader->error, "'%s' has the id of '%s'",
					  name, other->fixed.name);
	for (size_t i = 0; i < KNOWN_COUNT; i++)
		if (known_ids[i] == draft.spec->fixed.id)
			model->known[i] = (int)(draft.spec - model->controls);

	/* It stays as a variable, for the fields of the file that this one extends. */
	if (removed)
		return imply(&draft, &draft.spec->when, "0");

	TRY(load_settings(&draft));
	TRY(load_menu(&draft));
	TRY(load_skip(&draft));
	TRY(load_gain(&draft));
	TRY(load_string(&draft));
	return complete(&draft);
}

int load_controls(struct loader *loader)
{
	static const char *const implied[] = { "horizontal_blanking", "pixel_rate",
					       "link_frequency" };
	struct model *model = loader->model;
	struct chain all;

	TRY(chain_enter(loader, &loader->root, "controls", NULL, &all));
	TRY_NEW(loader, model->controls,
		MIN(chain_count_members(&all) + ARRAY_SIZE(implied), DESCRIPTION_MAX_CONTROLS));

	chain_for_each(node, &all)
		TRY(load_control(loader, &all, node->name));
	for (size_t i = 0; i < ARRAY_SIZE(implied); i++)
		if (model->description.kind == DESCRIPTION_SENSOR && !chain_get(&all, implied[i]))
			TRY(load_control(loader, &all, implied[i]));
	return 0;
}
