// SPDX-License-Identifier: GPL-2.0-only
/*
 * The modeN nodes of a Tegra device tree. They hold no registers, but the very figures that a
 * register table leaves open, so each becomes an empty table with facts.
 */
#include <ctype.h>

#include "import/c-source.h"

#define PATTERN_MAX 4

struct node {
	struct facts facts;
	int64_t max_framerate_micro;
	char left_out[160];
};

static bool is_mode_name(const char *name)
{
	const char *index = scan_prefix(name, "mode");

	return index && isdigit((unsigned char)*index);
}

static bool recognise(const char *line)
{
	return is_mode_name(line) && line[4 + strspn(line + 4, "0123456789 \t")] == '{';
}

/* "bayer_bggr12", or just "bggr". */
static void read_pattern(struct import *import, struct facts *facts, const char *value)
{
	const char *order = scan_prefix(value, "bayer_") ?: scan_prefix(value, "yuv_") ?: value;
	char *pattern = pool_strndup(&import->pool, order, PATTERN_MAX);
	int64_t bits;

	for (char *c = pattern; *c; c++)
		*c = (char)toupper((unsigned char)*c);
	facts->pattern = pattern;
	if (scan_prefix(value, "bayer_"))
		facts->bits = scan_number(order + strlen(pattern), 10, &bits) ? bits : 10;
}

static uint64_t *number_property(struct facts *facts, const char *name)
{
	const struct {
		const char *name;
		uint64_t *fact;
	} properties[] = {
		{ "mclk_khz", &facts->clock_hz },
		{ "num_lanes", &facts->lanes },
		{ "active_w", &facts->width },
		{ "active_h", &facts->height },
		{ "line_length", &facts->line_length },
		{ "pix_clk_hz", &facts->pixel_rate_hz },
		{ "csi_pixel_bit_depth", &facts->bits },
		{ "embedded_metadata_height", &facts->embedded_lines },
	};

	for (size_t i = 0; i < ARRAY_SIZE(properties); i++)
		if (scan_is_any(name, WORDS(properties[i].name)))
			return properties[i].fact;
	return NULL;
}

static void read_property(struct import *import, struct node *node, const struct token *name,
			  const char *value, int64_t *framerate_factor)
{
	uint64_t *fact = number_property(&node->facts, name->text);
	size_t length = strlen(node->left_out);
	bool valid = true;
	int64_t number;

	if (fact) {
		valid = scan_number(value, 10, &number);
		*fact = valid ? number * (fact == &node->facts.clock_hz ? 1000 : 1) : 0;
	} else if (token_is(name, "pixel_t") || token_is(name, "pixel_phase")) {
		read_pattern(import, &node->facts, value);
	} else if (token_is(name, "max_framerate")) {
		valid = scan_decimal(value, 1000000, &node->max_framerate_micro);
	} else if (token_is(name, "framerate_factor")) {
		valid = scan_number(value, 10, framerate_factor) && *framerate_factor;
		*framerate_factor = valid ? *framerate_factor : 1;
	} else {
		snprintf(node->left_out + length, sizeof(node->left_out) - length, " %s",
			 name->text);
	}

	if (!valid)
		import_error(import, name->line, "%s is \"%s\", which is no number", name->text,
			     value);
}

static void read_mode(struct c_source *source, const struct token *name, const struct token *close,
		      const struct facts *sensor)
{
	struct import *import = source->import;
	struct table *table = import_begin_table(import, name->text, c_place(source, name));
	struct facts *facts = &table->facts;
	const struct token *end;
	struct node node = {};
	int64_t factor = 1;

	import_comment(import, name->line, c_comment_after(source, name));
	for (const struct token *t = name + 2; t < close && import_work(import); t = end + 1) {
		end = token_find(t, close, ";");
		read_property(import, &node, t, end == t + 3 ? t[2].text : "", &factor);
	}

	*facts = node.facts;
	facts_complete(facts, sensor);
	if (facts->line_length && node.max_framerate_micro / factor > 0)
		facts->frame_length = facts->pixel_rate_hz * 1000000 / facts->line_length /
				      (uint64_t)(node.max_framerate_micro / factor);
	if (*node.left_out)
		import_notice(import, name->line, "left out, as Tegra's own or derived:%s",
			      node.left_out);
	if (!facts->width || !facts->height)
		import_error(import, name->line, "%s lacks active_w or active_h", name->text);
	import->table = import->file;
}

static void read_file(struct import *import, char *text)
{
	/* The node that holds the modes is the last before them to have these properties. */
	struct facts sensor = {};
	struct c_source source;
	const struct token *t, *end;
	int64_t address;

	c_source_open(&source, import, text);
	end = source.tokens + source.n_tokens - 1;
	for (t = source.tokens + 1; t + 3 < end && !import->limit; t++) {
		if (is_mode_name(t->text) && token_is(t + 1, "{")) {
			const struct token *close = token_close(t + 1);

			if (close == end)
				import_error(import, t->line, "the braces of %s never close",
					     t->text);
			read_mode(&source, t, close, &sensor);
			t = close;
		} else if (token_is(t, "compatible") && t[2].kind == TOKEN_STRING) {
			sensor.compatible = t[2].text;
			sensor.model =
				strchr(t[2].text, ',') ? strchr(t[2].text, ',') + 1 : t[2].text;
		} else if (token_is(t, "reg") && !token_is(t - 1, "-") && token_is(t + 2, "<") &&
			   scan_number(t[3].text, 10, &address) && address >= 8 &&
			   address <= 0x77) {
			sensor.i2c_address = address;
		}
	}
	c_source_close(&source);
}

const struct reader reader_tegra = { "tegra", recognise, read_file };
