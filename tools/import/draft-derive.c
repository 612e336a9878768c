// SPDX-License-Identifier: GPL-2.0-only
/*
 * Works out each mode's figures and the controls, from the user's word, the registers and the
 * files' own statements, in that order of trust. A control starts at the value that the tables
 * write, so that the description programs the chip as they did.
 */
#include <ctype.h>
#include <inttypes.h>

#include "import/draft-stages.h"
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
	void *member = (char *)facts + figures[index].offset;

	return member;
}

static const char *mode_label(const struct draft *draft, const struct draft_mode *mode)
{
	return draft_name(draft->import, mode->table.name);
}

/* "30fps" in the table's name, or else in the file's. */
static double stated_frame_rate(const struct table *table)
{
	const char *names[] = { table->name, basename(table->file) };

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
	*facts = draft->given->facts;
	if (draft->family && draft->family->size_is_derived && !facts->width) {
		facts->width = stated.width;
		facts->height = stated.height;
	}
	/* For a driver, these options pick among its links, and each mode says which it is for. */
	if (mode->source.role == TABLE_START && mode->source.facts.lanes)
		facts->lanes = mode->source.facts.lanes;
	if (mode->source.role == TABLE_START && mode->source.facts.link_frequency_hz)
		facts->link_frequency_hz = mode->source.facts.link_frequency_hz;

	if (!stated.pixel_rate_hz && stated.line_length <= UINT16_MAX &&
	    stated.frame_length <= UINT16_MAX && stated.frame_rate_millihz <= INT32_MAX)
		stated.pixel_rate_hz =
			stated.frame_rate_millihz * stated.line_length * stated.frame_length / 1000;
	/* A stated pixel rate goes with the line length that is stated beside it. */
	facts->line_length = stated.line_length;

	for (size_t i = 0; i < ARRAY_SIZE(figures); i++) {
		struct registers registers = draft_registers(draft, mode);
		uint64_t *fact = figure(facts, i);
		int64_t value;

		if (!*fact && registers_find(&registers, figures[i].name, &value))
			*fact = value;
		if (*fact < figures[i].min || *fact > figures[i].max)
			*fact = *figure(&stated, i);
		if (*fact < figures[i].min || *fact > figures[i].max)
			*fact = 0;
	}

	if (!draft->given->facts.width && stated.width &&
	    (stated.width != facts->width || stated.height != facts->height))
		draft_gap(draft,
			  "size: the file states %" PRIu64 "x%" PRIu64
			  " for %s, but its registers do not agree",
			  stated.width, stated.height, mode_label(draft, mode));
	for (size_t i = 0; i < ARRAY_SIZE(figures); i++)
		*figure(&stated, i) = 0;
	facts_complete(facts, &stated);
}

static void take_size_hint(struct draft *draft, struct draft_mode *mode)
{
	const struct size_hint *hint = &mode->source.size_hint;

	mode->facts.width = hint->width;
	mode->facts.height = hint->height;
	if (hint->evidence)
		draft_assume(draft,
			     "%s is taken to give %" PRIu64 "x%" PRIu64 ", going by %s (--size)",
			     mode->source.name, hint->width, hint->height, hint->evidence);
	else
		draft_gap(draft, "size: the width and height of %s (--size)",
			  mode_label(draft, mode));
}

static void derive_timing(struct draft *draft, struct draft_mode *mode)
{
	double fps = draft->given->frame_rate;
	struct facts *facts = &mode->facts;
	uint64_t unit = 1;

	if (!fps)
		fps = (double)facts->frame_rate_millihz / 1000;
	if (!fps)
		fps = stated_frame_rate(&mode->table);

	if (!facts->width || !facts->height)
		take_size_hint(draft, mode);

	while (facts->line_length * unit < facts->width && unit <= LINE_UNIT_MAX)
		unit *= 2;
	facts->line_length *= unit;
	if (unit > LINE_UNIT_MAX)
		facts->line_length = 0;
	if (facts->line_length && unit > 1) {
		facts->pixel_rate_hz *= unit;
		/* A driver's pixel rate is for the line that it states, which this is not. */
		if (mode->source.role == TABLE_START && !mode->source.facts.line_length)
			facts->pixel_rate_hz = 0;
		draft_assume(draft,
			     "a line length is below the width, so it is taken to count %" PRIu64
			     " pixels a step",
			     unit);
	}
	if (facts->frame_length < facts->height)
		facts->frame_length = 0;

	if (!facts->line_length || !facts->frame_length) {
		draft_gap(draft, "line_length, frame_length: the tables do not give both for %s",
			  mode_label(draft, mode));
	} else if (fps && (draft->given->frame_rate || !facts->pixel_rate_hz)) {
		facts->pixel_rate_hz =
			(uint64_t)(fps * (double)(facts->line_length * facts->frame_length));
		if (!draft->given->frame_rate && !facts->frame_rate_millihz)
			draft_assume(
				draft,
				"the pixel rate is taken from the frame rate in a name (--frame-rate)");
	}
	if (!facts->pixel_rate_hz)
		draft_gap(
			draft,
			"pixel_rate: it is line_length * frame_length * frames a second (--frame-rate)");
}

/* Some drivers state figures that cannot all be true. `check` would refuse them, so say it now. */
static void doubt_link(struct draft *draft, const struct draft_mode *mode)
{
	const struct facts *facts = &mode->facts;
	double capacity = 2.0 * (double)facts->link_frequency_hz * (double)facts->lanes;
	double line_bits =
		(double)facts->width * (double)(facts->bits ? facts->bits : DEFAULT_BITS);

	if (capacity > 0 && facts->line_length &&
	    line_bits * (double)facts->pixel_rate_hz > capacity * (double)facts->line_length)
		draft_gap(
			draft,
			"links, pixel_rate: the link cannot carry %s, so one of the figures is wrong (--link-frequency, --frame-rate)",
			mode_label(draft, mode));
}

static bool holds_in_all_modes(const struct draft *draft, const char *formula, bool must_be_true)
{
	for (size_t i = 0; i < draft->n_modes; i++) {
		struct registers registers = draft_registers(draft, &draft->modes[i]);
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
	bool is_there = holds_in_all_modes(draft, source->value, false) ||
			(source->is_certain && draft->is_family_certain);

	*control = (struct draft_control){ source, source->min, source->max };
	if (find_control(draft, source->name) >= 0 || (is_exposure && !draft->has_blanking) ||
	    (source->when && !holds_in_all_modes(draft, source->when, true)) || !is_there)
		return;

	for (struct draft_mode *mode = draft->modes; mode < draft->modes + draft->n_modes; mode++) {
		struct registers registers = draft_registers(draft, mode);
		int64_t *value = &mode->defaults[draft->n_controls];
		int64_t frame_length = (int64_t)mode->facts.frame_length;
		int64_t fraction;

		if (!registers_evaluate(&registers, source->value, value))
			*value = is_exposure ? MAX(frame_length / 2, 1) : source->min;
		if (source->fraction &&
		    registers_evaluate(&registers, source->fraction, &fraction) && fraction) {
			draft->cuts_exposure = true;
			draft_assume(draft,
				     "a table's exposure is cut to whole lines (--family none)");
		}
		if (is_exposure && (*value > frame_length || *value < 0)) {
			draft->cuts_exposure = true;
			draft_assume(
				draft,
				"a table's exposure does not fit its frame, and is cut to fit (--family none)");
		} else if (is_exposure) {
			control->max = MIN(control->max, frame_length - *value);
		} else {
			control->max = MAX(control->max, *value);
		}
		control->min = MIN(control->min, MAX(*value, 0));
	}
	draft->n_controls++;
	observe(draft, source->name, source->value);
}

/* The table writes the mode's frame length, or leaves that to a driver's control. */
static bool can_set_frame_length(const struct draft *draft, const struct draft_mode *mode)
{
	struct registers registers = draft_registers(draft, mode);
	int64_t value;

	if (!mode->facts.frame_length || mode->facts.frame_length > draft->family->frame_length_max)
		return false;
	if (registers_evaluate(&registers, "frame_length", &value))
		return (uint64_t)value == mode->facts.frame_length;
	return mode->source.role == TABLE_START && draft->is_family_certain &&
	       !registers_is_partial(&registers, "frame_length");
}

/* A driver may write its shortest frame in the table, and then its default through a control. */
static void take_drivers_frame_length(struct draft *draft, struct draft_mode *mode)
{
	const struct facts *stated = &mode->source.facts;

	if (mode->source.role != TABLE_START || !stated->frame_length ||
	    !mode->facts.frame_length || stated->frame_length == mode->facts.frame_length)
		return;

	if (draft->has_blanking && stated->min_frame_length == mode->facts.frame_length &&
	    stated->frame_length > stated->min_frame_length &&
	    stated->frame_length <= draft->family->frame_length_max) {
		mode->facts.frame_length = stated->frame_length;
		mode->lengthens_frame = true;
		return;
	}
	draft_gap(draft,
		  "frame_length: for %s the driver states %" PRIu64
		  ", where its table has %" PRIu64,
		  mode_label(draft, mode), stated->frame_length, mode->facts.frame_length);
}

static void derive_controls(struct draft *draft)
{
	const struct family *family = draft->family;
	int gain;

	draft->has_blanking = family && family->controls->name;
	for (size_t i = 0; draft->has_blanking && i < draft->n_modes; i++)
		draft->has_blanking = can_set_frame_length(draft, &draft->modes[i]);
	for (size_t i = 0; i < draft->n_modes; i++)
		take_drivers_frame_length(draft, &draft->modes[i]);
	for (size_t i = 0; family && family->controls[i].name; i++)
		add_control(draft, &family->controls[i]);

	gain = find_control(draft, "analogue_gain");
	if (gain < 0 || !draft->has_blanking)
		draft_gap(
			draft,
			"controls, fields: libcamera needs exposure, analogue_gain and vertical_blanking");
	if (gain >= 0 && !draft->controls[gain].source->gain)
		draft_gap(draft, "controls.analogue_gain: add the gain model from the datasheet");
	if (draft->modes->source.role == TABLE_START)
		draft_gap(
			draft,
			"controls: the driver's own, with what they write at a start, are not imported");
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

	if (horizontal >= 0 && mode->defaults[horizontal])
		order ^= 1;
	if (vertical >= 0 && mode->defaults[vertical])
		order ^= 2;
	return orders[order];
}

static const char *derive_code(struct draft *draft, const struct draft_mode *mode)
{
	struct pool *pool = &draft->import->pool;
	const char *pattern = mode->facts.pattern ? mode->facts.pattern : "";
	unsigned int bits = mode->facts.bits & 1 ? 0 : (unsigned int)mode->facts.bits;

	if (draft->given->code)
		return draft->given->code;
	if (scan_is_any(pattern, WORDS("YUYV", "YVYU", "UYVY", "VYUY")))
		return pool_printf(pool, "%s8_1X16", pattern);

	if (!bits) {
		bits = DEFAULT_BITS;
		draft_assume(draft, "a pixel is taken to have %u bits (--format)", bits);
	}
	if (streq(pattern, "Y"))
		return pool_printf(pool, "Y%u_1X%u", bits, bits);

	/* In the first row, red or blue comes first or second; that fixes the rest. */
	if (scan_is_any(pattern, WORDS("RGGB", "GRBG", "GBRG", "BGGR"))) {
		pattern = unflipped(draft, mode, strcspn(pattern, "R"));
	} else {
		pattern = draft->family ? draft->family->pattern : "RGGB";
		draft_assume(draft, "the Bayer order is taken to be %s (--format)", pattern);
	}
	return pool_printf(pool, "S%s%u_1X%u", pattern, bits, bits);
}

/* Only what agrees with every mode's figure, so that `check` guards it against later edits. */
static void derive_observed(struct draft *draft)
{
	for (size_t i = 0; i < ARRAY_SIZE(figures); i++) {
		const char *formula = NULL;
		bool agrees = !streq(figures[i].name, "clock_hz") &&
			      !(streq(figures[i].name, "bits") && draft->given->code);

		for (size_t m = 0; agrees && m < draft->n_modes; m++) {
			struct registers registers = draft_registers(draft, &draft->modes[m]);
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
		if (is_needed && isdigit((unsigned char)*name))
			mode->name = pool_printf(&draft->import->pool, "m%s", name);
		else if (is_needed)
			mode->name = name;
	}
}

static void derive_sensor(struct draft *draft)
{
	const struct driver *driver = &draft->import->driver;
	struct facts *facts = &draft->facts;

	for (size_t i = 0; i < draft->n_modes; i++)
		facts_complete(facts, &draft->modes[i].facts);
	if (facts->model)
		facts->model = draft_name(draft->import, facts->model);
	if (facts->model && streq(facts->model, DRAFT_UNNAMED))
		facts->model = NULL;
	if (facts->i2c_address < 0x08 || facts->i2c_address > 0x77)
		facts->i2c_address = 0;

	if (!facts->model)
		draft_gap(draft,
			  "model: the chip's name, by which libcamera finds its tuning (--model)");
	if (!facts->compatible && !driver->compatibles.count)
		draft_gap(draft, "compatible: the device tree's name for the chip (--compatible)");
	if (!facts->i2c_address)
		draft_gap(draft, "i2c.address: the usual 7-bit address (--address)");
	if (!draft->n_ids)
		draft_gap(draft, "identify: the chip's id, as in 'expect 0x300a:16 == 0x1234'");
	if (driver->supplies.count || driver->lines.count)
		draft_gap(
			draft,
			"power_on: the names are the driver's; take the order, the delays and each line's polarity from its code");
	else
		draft_gap(
			draft,
			"power_on: this sequence is a general one; take names, order and delays from the datasheet");
	if (!facts->clock_hz || !facts->lanes || !facts->link_frequency_hz)
		draft_gap(draft, "links: what the tables are made for:%s%s%s",
			  facts->clock_hz ? "" : " clock_hz (--clock)",
			  facts->lanes ? "" : " lanes (--lanes)",
			  facts->link_frequency_hz ? "" :
						     " link_frequencies_hz (--link-frequency)");
}

void draft_derive(struct draft *draft)
{
	for (size_t i = 0; i < draft->n_modes; i++) {
		derive_figures(draft, &draft->modes[i]);
		derive_timing(draft, &draft->modes[i]);
		doubt_link(draft, &draft->modes[i]);
	}
	name_modes(draft);
	derive_sensor(draft);
	derive_observed(draft);
	derive_controls(draft);
	for (size_t i = 0; i < draft->n_modes; i++)
		draft->modes[i].code = derive_code(draft, &draft->modes[i]);
}
