// SPDX-License-Identifier: GPL-2.0-only
/* What a description lacks or leaves unused. It loads and runs all the same, and gives no picture. */
#include "engine/check.h"
#include "engine/instance.h"

struct linter {
	const struct model *model;
	check_reporter report;
	void *userdata;
	unsigned int n_warnings;
};

/* A NULL @source stands for the whole file. */
static _printf_(3, 4) void warn(struct linter *linter, const struct plan_source *source,
				const char *format, ...)
{
	const struct plan_source file = { "", linter->model->description.file, 1 };
	struct error finding;
	va_list args;

	if (!source)
		source = &file;
	va_start(args, format);
	error_vformat_at(&finding, source->file, source->line, format, args);
	va_end(args);

	linter->n_warnings++;
	if (linter->report)
		linter->report(linter->userdata, true, &finding);
}

/* A file that extends another need not use all of the other's tables. */
static void lint_tables(struct linter *linter)
{
	const struct model *model = linter->model;

	for (size_t i = 0; i < model->n_tables; i++) {
		const struct program *table = model->tables[i];

		if (!table->used && table != model->sequences[SEQUENCE_INIT] &&
		    streq(table->source.file, model->description.file))
			warn(linter, &table->source,
			     "no step says 'use %s', so this table never runs", table->name);
	}
}

static bool is_removed(const struct control_spec *spec)
{
	return spec->when && spec->when->root->kind == TERM_NUMBER && !spec->when->root->number;
}

static bool has_effect(const struct model *model, const struct control_spec *spec)
{
	const char *name = spec->fixed.name;
	const struct symbol *symbol = name_index_find(&model->symbol_index, name, strlen(name));

	if (symbol->used || spec->steps)
		return true;

	switch (spec->fixed.id) {
	case V4L2_CID_HBLANK:
		return model->symbols[VAR_LINE_LENGTH]->used;
	case V4L2_CID_VBLANK:
		return model->symbols[VAR_FRAME_LENGTH]->used;
	case V4L2_CID_LINK_FREQ:
	case V4L2_CID_WIDE_DYNAMIC_RANGE:
		return true; /* the engine acts on these */
	default:
		return false;
	}
}

static void lint_controls(struct linter *linter)
{
	const struct model *model = linter->model;

	for (size_t i = 0; i < model->n_controls; i++) {
		const struct control_spec *spec = &model->controls[i];

		if (!spec->read_only && !is_removed(spec) && !has_effect(model, spec))
			warn(linter, &spec->source,
			     "nothing uses the control '%s', so it never reaches the chip; add it to 'fields'",
			     spec->fixed.name);
	}
}

static bool layer_defines(const struct layer *layer, enum builtin variable)
{
	for (size_t i = 0; i < layer->n_defines; i++)
		if (layer->defines[i].symbol->id == variable)
			return true;
	return false;
}

static bool is_defined(const struct model *model, enum builtin variable)
{
	bool found = model->symbols[variable]->per_mode || layer_defines(&model->top, variable);

	for (size_t i = 0; i < model->n_links; i++)
		found |= layer_defines(&model->links[i].layer, variable);
	for (size_t i = 0; i < model->n_variants; i++)
		found |= layer_defines(&model->variants[i].layer, variable);
	return found;
}

static bool has_control(const struct model *model, enum known_control which)
{
	return model->known[which] >= 0 && !is_removed(&model->controls[model->known[which]]);
}

/* Some drivers have one gain for all stages. A description says so with `analogue_gain = false`. */
static bool states_plain_gain(const struct model *model)
{
	if (model->known[KNOWN_ANALOGUE_GAIN] < 0)
		return false;

	for (size_t i = 0; i < model->n_controls; i++)
		if (model->controls[i].fixed.id == V4L2_CID_GAIN &&
		    !is_removed(&model->controls[i]))
			return true;
	return false;
}

static void lint_sequences(struct linter *linter)
{
	const struct program *const *sequences = linter->model->sequences;

	if (!sequences[SEQUENCE_STREAM_ON])
		warn(linter, NULL, "there is no 'stream_on', so nothing starts the frames");
	if (!sequences[SEQUENCE_STREAM_OFF])
		warn(linter, NULL, "there is no 'stream_off', so nothing stops the frames");
	if (!sequences[SEQUENCE_IDENTIFY])
		warn(linter, NULL,
		     "there is no 'identify', so a wrong or missing chip goes unnoticed");
}

static bool is_raw(const struct model *model)
{
	return model->formats[0].bus->colorspace == V4L2_COLORSPACE_RAW;
}

/* A raw sensor leaves exposure to its client, who needs these to set it. */
static void lint_raw(struct linter *linter)
{
	static const struct {
		enum builtin variable;
		const char *key;
	} timing[] = {
		{ VAR_PIXEL_RATE, "pixel_rate" },
		{ VAR_DEFAULT_LINE_LENGTH, "line_length" },
		{ VAR_DEFAULT_FRAME_LENGTH, "frame_length" },
	};
	const struct model *model = linter->model;

	if (!has_control(model, KNOWN_EXPOSURE))
		warn(linter, NULL, "there is no control 'exposure', which libcamera needs");
	if (!has_control(model, KNOWN_ANALOGUE_GAIN) && !states_plain_gain(model))
		warn(linter, NULL, "there is no control 'analogue_gain', which libcamera needs");
	if (!has_control(model, KNOWN_VBLANK))
		warn(linter, NULL,
		     "there is no control 'vertical_blanking', which libcamera needs");

	for (size_t i = 0; i < ARRAY_SIZE(timing); i++)
		if (!is_defined(model, timing[i].variable))
			warn(linter, NULL, "there is no '%s', so the frame rate is unknown",
			     timing[i].key);
}

unsigned int description_lint(const struct description *description, check_reporter report,
			      void *userdata)
{
	struct linter linter = { description->private, report, userdata };
	const struct model *model = linter.model;

	for (size_t i = 0; i < model->n_doubts; i++)
		warn(&linter, &model->doubts[i].source, "%s", model->doubts[i].text);
	lint_tables(&linter);
	lint_controls(&linter);

	if (description->kind == DESCRIPTION_SENSOR) {
		lint_sequences(&linter);
		if (is_raw(model))
			lint_raw(&linter);
	}
	return linter.n_warnings;
}

bool description_is_hollow(const struct description *description)
{
	const struct model *model = description->private;

	if (description->kind != DESCRIPTION_SENSOR)
		return false;
	return !model->sequences[SEQUENCE_STREAM_ON] ||
	       (is_raw(model) && !has_control(model, KNOWN_EXPOSURE));
}
