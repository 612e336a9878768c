// SPDX-License-Identifier: GPL-2.0-only
/* The life of a description, and the look-ups that other layers make in one. */
#include "description/parse.h"

static const char *const builtin_names[VAR_COUNT] = {
	[VAR_CLOCK_HZ] = "clock_hz",
	[VAR_LANES] = "lanes",
	[VAR_CPHY] = "cphy",
	[VAR_PARALLEL] = "parallel",
	[VAR_BT656] = "bt656",
	[VAR_NONCONTINUOUS_CLOCK] = "noncontinuous_clock",
	[VAR_BUS_WIDTH] = "bus_width",
	[VAR_HSYNC_LOW] = "hsync_low",
	[VAR_VSYNC_LOW] = "vsync_low",
	[VAR_PCLK_FALLING] = "pclk_falling",
	[VAR_SYNC_ROLE] = "sync_role",
	[VAR_BITS] = "bits",
	[VAR_WIDTH] = "width",
	[VAR_HEIGHT] = "height",
	[VAR_HDR] = "hdr",
	[VAR_CROP_LEFT] = "crop_left",
	[VAR_CROP_TOP] = "crop_top",
	[VAR_CROP_WIDTH] = "crop_width",
	[VAR_CROP_HEIGHT] = "crop_height",
	[VAR_BIN_X] = "bin_x",
	[VAR_BIN_Y] = "bin_y",
	[VAR_SCALE_N] = "scale_n",
	[VAR_SCALE_M] = "scale_m",
	[VAR_FPS] = "fps",
	[VAR_INTERVAL_US] = "interval_us",
	[VAR_LINE_LENGTH] = "line_length",
	[VAR_FRAME_LENGTH] = "frame_length",
	[VAR_DEFAULT_LINE_LENGTH] = "default_line_length",
	[VAR_DEFAULT_FRAME_LENGTH] = "default_frame_length",
	[VAR_PIXEL_RATE] = "pixel_rate",
	[VAR_LINK_HZ] = "link_hz",
	[VAR_EMBEDDED_LINES] = "embedded_lines",
	[VAR_EMBEDDED_BYTES] = "embedded_bytes",
	[VAR_SKIP_FRAMES] = "skip_frames",
	[VAR_CROP_SKIP_FRAMES] = "crop_skip_frames",
};

static int add_builtins(struct model *model)
{
	static const struct plan_source nowhere = { "", "", 0 };

	model->symbols = arena_new(&model->arena, struct symbol *, MODEL_MAX_SYMBOLS);
	if (!model->symbols)
		return -ENOMEM;

	for (size_t i = 0; i < VAR_COUNT; i++) {
		struct symbol *symbol;
		int r;

		r = model_declare(model, builtin_names[i], strlen(builtin_names[i]), SYMBOL_BUILTIN,
				  &nowhere, &symbol, NULL);
		if (r < 0)
			return r;
	}
	return 0;
}

struct model *model_new(void)
{
	struct arena arena = {};
	struct model *model = arena_new(&arena, struct model, 1);

	if (!model)
		return NULL;

	model->arena = arena;
	model->flips_change_order = true;
	model->description = (struct description){
		.summary = "",
		.protocol = { .address_bytes = 2, .unit_bytes = 1, .burst = true },
		.value_bytes = 1,
		.page_register = -1,
		.roles = model->roles,
		.private = model,
	};
	for (size_t i = 0; i < KNOWN_COUNT; i++)
		model->known[i] = -1;

	if (add_builtins(model) < 0) {
		description_free(&model->description);
		return NULL;
	}
	return model;
}

void description_free(struct description *description)
{
	if (description)
		arena_clear(&((struct model *)description->private)->arena);
}

int model_declare(struct model *model, const char *name, size_t length, enum symbol_kind kind,
		  const struct plan_source *source, struct symbol **ret, struct error *error)
{
	struct symbol *symbol = name_index_find(&model->symbol_index, name, length);

	if (!symbol) {
		if (model->n_symbols == MODEL_MAX_SYMBOLS)
			return error_in(error, -EINVAL, source, "more than %d variables",
					MODEL_MAX_SYMBOLS);
		symbol = arena_new(&model->arena, struct symbol, 1);
		if (!symbol)
			return error_oom(error);
		symbol->name = arena_strndup(&model->arena, name, length);
		if (!symbol->name ||
		    name_index_add(&model->symbol_index, &model->arena, symbol->name, symbol) < 0)
			return error_oom(error);
		symbol->hash = name_hash(name, length);
		symbol->id = model->n_symbols;
		symbol->source = *source;
		model->symbols[model->n_symbols++] = symbol;
	}

	*ret = symbol;
	symbol->used |= kind == SYMBOL_UNKNOWN;
	if (kind == SYMBOL_UNKNOWN || kind == symbol->kind)
		return 0;
	if (symbol->kind == SYMBOL_BUILTIN || symbol->kind == SYMBOL_PLL)
		return error_in(error, -EINVAL, source, "'%s' is a built-in variable",
				symbol->name);
	if (symbol->kind != SYMBOL_UNKNOWN)
		return error_in(error, -EINVAL, source, "'%s' already means something else (%s:%u)",
				symbol->name, symbol->source.file, symbol->source.line);
	if (kind == SYMBOL_STORED && ++model->n_stored > MODEL_MAX_STORED)
		return error_in(error, -EINVAL, source, "more than %d stored variables",
				MODEL_MAX_STORED);

	symbol->kind = kind;
	symbol->source = *source;
	return 0;
}

const struct reg_name *description_find_register(const struct description *description,
						 uint16_t address)
{
	for (size_t i = 0; i < description->n_registers; i++) {
		const struct reg *reg = &description->registers[i].reg;

		if (address >= reg->address &&
		    address - reg->address < reg->bytes / description->protocol.unit_bytes)
			return &description->registers[i];
	}
	return NULL;
}

int description_parse_register(const struct description *description, const char *text,
			       struct reg *reg, struct error *error)
{
	/* Parsing a register only reads the model. */
	struct parser parser = { .model = (struct model *)description->private, .error = error };
	int r;

	parser_start(&parser, text, strlen(text));
	r = parse_register(&parser, reg);
	if (r >= 0 && reg->device)
		return error_set(error, -EINVAL, "only steps reach the registers of '%s'",
				 description->devices[reg->device - 1].name);
	return r < 0 ? r : parse_end(&parser);
}
