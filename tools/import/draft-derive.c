// SPDX-License-Identifier: GPL-2.0-only
/*
 * Works out each mode's figures and the controls, from the user's word, the registers and the
 * files' own statements, in that order of trust. A control starts at the value that the tables
 * write, so that the description programs the chip as they did.
 */
#include <ctype.h>
#include <inttypes.h>

#include "import/draft.h"
#include "import/scan.h"

#define DEFAULT_BITS 10
#define LINE_UNIT_MAX 16

static const struct {
	const char *name;
	size_t offset;
	uint64_t min;
	uint64_t max;
} figures[] = {
	{ "clock_hz", offsetof(struct facts, clock_hz), 1000000, 200000000 },
	{ "width", offsetof(struct facts, width), 1, UINT16_MAX },
	{ "height", offsetof(struct facts, height), 1, UINT16_MAX },
	{ "bits", offsetof(struct facts, bits), 8, 16 },
	{ "lanes", offsetof(struct facts, lanes), 1, 4 },
	{ "line_length", offsetof(struct facts, line_length), 1, 1 << 20 },
	{ "frame_length", offsetof(struct facts, frame_length), 1, 1 << 20 },
	{ "pixel_rate", offsetof(struct facts, pixel_rate_hz), 1, UINT64_C(1) << 36 },
	{ "link_hz", offsetof(struct facts, link_frequency_hz), 1, UINT32_MAX },
};

static uint64_t *figure(struct facts *facts, size_t index)
{
	return (uint64_t *)(void *)((char *)facts + figures[index].offset);
}

static struct registers mode_registers(const struct draft *draft, const struct draft_mode *mode)
{
	return (struct registers){ draft->import, draft->family, &draft->init, &mode->table,
				   mode->facts.clock_hz };
}

static const char *mode_label(const struct draft *draft, const struct draft_mode *mode)
{
	return draft_name(draft->import, mode->table.name);
}

/* "30fps" in the table's name, or else in the file's. */
static double stated_frame_rate(const struct table *table)
{
	const char *names[] = { table->name, strrchr(table->file, '/') ?: table->file };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		const char *start = strcasestr(names[i], "fps");

		while (start && start > names[i] &&
		       (isdigit((unsigned char)start[-1]) || start[-1] == '.'))
			start--;
		if (start && isdigit((unsigned char)*start) && strtod(start, NULL) < 10000)
			return strtod(start, NULL);
	}
	return 0;
}

static void derive_figures(struct draft *draft, struct draft_mode *mode)
{
	struct facts stated = mode->facts, *facts = &mode->facts;

	for (size_t i = 0; i < draft->import->n_files; i++)
		facts_complete(&stated, &draft->import->files[i]->facts);
	*facts = draft->given;
	if (draft->family && draft->family->size_is_derived && !facts->width) {
		facts->width = stated.width;
		facts->height = stated.height;
	}
	/* A stated pixel rate goes with the line length that is stated beside it. */
	facts->line_length = stated.line_length;

	for (size_t i = 0; i < ARRAY_SIZE(figures); i++) {
		struct registers registers = mode_registers(draft, mode);
		uint64_t *fact = figure(facts, i);
		int64_t value;

		if (!*fact && registers_find(&registers, figures[i].name, &value))
			*fact = value;
		if (*fact < figures[i].min || *fact > figures[i].max)
			*fact = *figure(&stated, i);
		if (*fact < figures[i].min || *fact > figures[i].max)
			*fact = 0;
	}

	if (!draft->given.width && stated.width &&
	    (stated.width != facts->width || stated.height != facts->height))
		draft_gap(draft,
			  "size: the file states %" PRIu64 "x%" PRIu64
			  " for %s, but its registers do not agree",
			  stated.width, stated.height, mode_label(draft, mode));
	for (size_t i = 0; i < ARRAY_SIZE(figures); i++)
		*figure(&stated, i) = 0;
	facts_complete(facts, &stated);
}

static void derive_timing(struct draft *draft, struct draft_mode *mode)
{
	double fps = draft->frame_rate ?: stated_frame_rate(&mode->table);
	struct facts *facts = &mode->facts;
	uint64_t unit = 1;

	if (!facts->width || !facts->height) {
		facts->width = facts->height = 0;
		draft_gap(draft, "size: the width and height of %s (--size)",
			  mode_label(draft, mode));
	}

	while (facts->line_length * unit < facts->width && unit <= LINE_UNIT_MAX)
		unit *= 2;
	facts->line_length *= unit <= LINE_UNIT_MAX ? unit : 0;
	if (facts->line_length && unit > 1) {
		facts->pixel_rate_hz *= unit;
		draft_gap(
			draft,
			"line_length: the register is below the width, so it is taken to count %" PRIu64
			" pixels a step",
			unit);
	}
	if (facts->frame_length < facts->height)
		facts->frame_length = 0;

	if (!facts->line_length || !facts->frame_length) {
		draft_gap(draft, "line_length, frame_length: the tables do not give both for %s",
			  mode_label(draft, mode));
	} else if (fps && (draft->frame_rate || !facts->pixel_rate_hz)) {
		facts->pixel_rate_hz =
			(uint64_t)(fps * (double)(facts->line_length * facts->frame_length));
		if (!draft->frame_rate)
			draft_gap(
				draft,
				"pixel_rate: it follows from the frame rate in a name; verify it");
	}
	if (!facts->pixel_rate_hz)
		draft_gap(
			draft,
			"pixel_rate: it is line_length * frame_length * frames a second (--frame-rate)");
}

static bool holds_in_all_modes(const struct draft *draft, const char *formula, bool must_be_true)
{
	for (size_t i = 0; i < draft->n_modes; i++) {
		struct registers registers = mode_registers(draft, &draft->modes[i]);
		int64_t value;

		if (!registers_evaluate(&registers, formula, &value) || (must_be_true && !value))
			return false;
	}
	return true;
}

static void observe(struct draft *draft, const char *name, const char *formula)
{
	POOL_APPEND(&draft->import->pool, draft->observed, draft->n_observed,
		    { name, formula_spell(draft->import, draft->family, formula) });
}

static int find_control(const struct draft *draft, const char *name)
{
	for (size_t i = 0; i < draft->n_controls; i++)
		if (streq(draft->controls[i].source->name, name))
			return (int)i;
	return -1;
}

/* Widens the family's range until it holds what the tables write. */
static void add_control(struct draft *draft, const struct family_control *source)
{
	struct draft_control *control = &draft->controls[draft->n_controls];
	bool is_exposure = streq(source->name, "exposure");

	*control = (struct draft_control){ source, source->min, source->max,
					   holds_in_all_modes(draft, source->value, false) };
	if (find_control(draft, source->name) >= 0 || (is_exposure && !draft->has_blanking) ||
	    (source->when && !holds_in_all_modes(draft, source->when, true)) ||
	    (!control->is_written && !source->is_certain))
		return;

	for (struct draft_mode *mode = draft->modes; mode < draft->modes + draft->n_modes; mode++) {
		struct registers registers = mode_registers(draft, mode);
		int64_t *value = &mode->defaults[draft->n_controls];
		int64_t frame_length = (int64_t)mode->facts.frame_length;

		if (!registers_evaluate(&registers, source->value, value))
			*value = is_exposure ? MAX(frame_length / 2, 1) : source->min;
		if (is_exposure && (*value > frame_length || *value < 0))
			draft_gap(
				draft,
				"controls.exposure: a table's does not fit its frame, and is cut to fit");
		else if (is_exposure)
			control->max = MIN(control->max, frame_length - *value);
		else
			control->max = MAX(control->max, *value);
		control->min = MIN(control->min, MAX(*value, 0));
	}
	draft->n_controls++;
	observe(draft, source->name, source->value);
}

static void derive_controls(struct draft *draft)
{
	const struct family *family = draft->family;
	int gain;

	draft->has_blanking =
		family && family->controls->name && holds_in_all_modes(draft, "frame_length", true);
	for (size_t i = 0; draft->has_blanking && i < draft->n_modes; i++) {
		struct registers registers = mode_registers(draft, &draft->modes[i]);
		int64_t value;

		draft->has_blanking = registers_evaluate(&registers, "frame_length", &value) &&
				      (uint64_t)value == draft->modes[i].facts.frame_length &&
				      value <= family->frame_length_max;
	}
	for (size_t i = 0; family && family->controls[i].name; i++)
		add_control(draft, &family->controls[i]);

	gain = find_control(draft, "analogue_gain");
	if (gain < 0 || !draft->has_blanking)
		draft_gap(
			draft,
			"controls, fields: libcamera needs exposure, analogue_gain and vertical_blanking");
	if (gain >= 0 && !draft->controls[gain].source->gain)
		draft_gap(draft, "controls.analogue_gain: add the gain model from the datasheet");
	if (draft->n_controls)
		draft_gap(
			draft,
			"controls: the limits are those usual in the family; verify them, and add each delay");
}

/* A file gives the order as the picture arrives, and a description that with no flips. */
static const char *unflipped(const struct draft *draft, const struct draft_mode *mode, size_t order)
{
	static const char *const orders[] = { "RGGB", "GRBG", "GBRG", "BGGR" };
	int horizontal = find_control(draft, "horizontal_flip");
	int vertical = find_control(draft, "vertical_flip");

	order ^= horizontal >= 0 && mode->defaults[horizontal] ? 1 : 0;
	order ^= vertical >= 0 && mode->defaults[vertical] ? 2 : 0;
	return orders[order];
}

static const char *derive_code(struct draft *draft, const struct draft_mode *mode)
{
	struct pool *pool = &draft->import->pool;
	const char *pattern = mode->facts.pattern ?: "";
	unsigned int bits = mode->facts.bits & 1 ? 0 : (unsigned int)mode->facts.bits;

	if (draft->code)
		return draft->code;
	if (scan_is_any(pattern, WORDS("YUYV", "YVYU", "UYVY", "VYUY")))
		return pool_printf(pool, "%s8_1X16", pattern);

	if (!bits) {
		bits = DEFAULT_BITS;
		draft_gap(draft, "formats: %u bits a pixel is a guess (--code)", bits);
	}
	if (streq(pattern, "Y"))
		return pool_printf(pool, "Y%u_1X%u", bits, bits);

	/* In the first row, red or blue comes first or second; that fixes the rest. */
	if (scan_is_any(pattern, WORDS("RGGB", "GRBG", "GBRG", "BGGR"))) {
		pattern = unflipped(draft, mode, strcspn(pattern, "R"));
	} else {
		pattern = draft->family ? draft->family->pattern : "RGGB";
		draft_gap(draft, "formats: the Bayer order %s is a guess (--code)", pattern);
	}
	return pool_printf(pool, "S%s%u_1X%u", pattern, bits, bits);
}

/* Only what agrees with every mode's figure, so that `check` guards it against later edits. */
static void derive_observed(struct draft *draft)
{
	for (size_t i = 0; i < ARRAY_SIZE(figures); i++) {
		const char *formula = NULL;
		bool agrees = !streq(figures[i].name, "clock_hz") &&
			      !(streq(figures[i].name, "bits") && draft->code);

		for (size_t m = 0; agrees && m < draft->n_modes; m++) {
			struct registers registers = mode_registers(draft, &draft->modes[m]);
			int64_t value = 0;
			const char *found = registers_find(&registers, figures[i].name, &value);

			agrees = found && (!formula || formula == found) && value &&
				 (uint64_t)value == *figure(&draft->modes[m].facts, i);
			formula = found;
		}
		if (agrees)
			observe(draft, figures[i].name, formula);
	}
}

/* The size is a mode's name, unless another has it too. */
static void name_modes(struct draft *draft)
{
	for (size_t i = 0; i < draft->n_modes; i++) {
		struct draft_mode *mode = &draft->modes[i];
		const char *name = mode_label(draft, mode);
		bool is_needed = !mode->facts.width;

		for (const struct draft_mode *other = draft->modes; other < mode; other++) {
			is_needed |= other->facts.width == mode->facts.width &&
				     other->facts.height == mode->facts.height;
			if (other->name && streq(other->name, name))
				name = pool_printf(&draft->import->pool, "%s_%zu",
						   mode_label(draft, mode), i);
		}
		if (is_needed)
			mode->name = isdigit((unsigned char)*name) ?
					     pool_printf(&draft->import->pool, "m%s", name) :
					     name;
	}
}

static void derive_sensor(struct draft *draft)
{
	struct facts *facts = &draft->facts;

	for (size_t i = 0; i < draft->n_modes; i++)
		facts_complete(facts, &draft->modes[i].facts);
	facts->model = facts->model ? draft_name(draft->import, facts->model) : NULL;
	if (facts->i2c_address < 0x08 || facts->i2c_address > 0x77)
		facts->i2c_address = 0;

	if (!facts->model)
		draft_gap(draft,
			  "model: the chip's name, by which libcamera finds its tuning (--model)");
	if (!facts->compatible)
		draft_gap(draft, "compatible: the device tree's name for the chip (--compatible)");
	if (!facts->i2c_address)
		draft_gap(draft, "i2c.address: the usual 7-bit address (--address)");
	if (!draft->id)
		draft_gap(draft, "identify: the chip's id, as in 'expect 0x300a:16 == 0x1234'");
	draft_gap(
		draft,
		"power_on: this sequence is a general one; take names, order and delays from the datasheet");
	if (!facts->clock_hz || !facts->lanes || !facts->link_frequency_hz)
		draft_gap(draft, "links: what the tables are made for:%s%s%s",
			  facts->clock_hz ? "" : " clock_hz (--clock)",
			  facts->lanes ? "" : " lanes (--lanes)",
			  facts->link_frequency_hz ? "" :
						     " link_frequencies_hz (--link-frequency)");
	if (!draft->family)
		draft_gap(
			draft,
			"stream_on, stream_off: the register map is of no known family, so the tables still start the stream (--family)");
}

void draft_derive(struct draft *draft)
{
	for (size_t i = 0; i < draft->n_modes; i++) {
		derive_figures(draft, &draft->modes[i]);
		derive_timing(draft, &draft->modes[i]);
	}
	name_modes(draft);
	derive_sensor(draft);
	derive_observed(draft);
	derive_controls(draft);
	for (size_t i = 0; i < draft->n_modes; i++)
		draft->modes[i].code = derive_code(draft, &draft->modes[i]);
}
