// SPDX-License-Identifier: GPL-2.0-only
/*
 * The .ini presets of onsemi's DevWare. Each section is a table, with those that it LOADs in their
 * places. DevWare takes register widths and names from a separate file; here a value's digits give
 * the width, and a write by name is an error.
 */
#include <strings.h>

#include "base/clock.h"
#include "import/reader.h"

#define LOAD_DEPTH_MAX 16
#define ARGUMENTS_MAX 512

struct line {
	unsigned int number;
	const char *key;
	const char *value; /* NULL if there is no '=' */
	const char *comment;
};

struct preset {
	struct table *table;
	struct line *lines;
	size_t n_lines;
	bool loading;
};

struct devware {
	struct import *import;
	struct preset *presets;
	size_t n_presets;
};

static bool recognise(const char *line)
{
	const char *rest = scan_prefix(line, "REG_BURST")   ?:
				   scan_prefix(line, "REG") ?:
							      scan_prefix(line, "BITFIELD");
	bool by_name = scan_prefix(line, "FIELD_WR");

	/* A script or a C function may well set a variable "reg". */
	rest = by_name ? line + strlen("FIELD_WR") : rest;
	if (!rest || rest[strspn(rest, " \t")] != '=')
		return false;
	rest += strspn(rest, " \t=");
	return strchr(rest, ',') && (by_name || (*rest >= '0' && *rest <= '9'));
}

static unsigned int value_size(const struct import *import, int64_t address, const char *value)
{
	const char *digits = scan_prefix(value, "0x");
	size_t count = digits ? strlen(digits) : 0;

	if (import->options.value_bits)
		return import->options.value_bits / 8;
	if (count > 4)
		return 4;
	return count == 2 || (count < 2 && address > UINT8_MAX && address & 1) ? 1 : 2;
}

static bool all_numbers(char **words, size_t count, int64_t *numbers)
{
	for (size_t i = 0; i < count; i++)
		if (!scan_number(words[i], 10, &numbers[i]))
			return false;
	return true;
}

static bool read_writes(struct import *import, const struct line *line, char **words, size_t count)
{
	struct write write = { .line = line->number, .comment = line->comment };
	int64_t n[ARGUMENTS_MAX];

	if (count < 2 || !all_numbers(words, count, n))
		return false;

	write.address = n[0];
	for (size_t i = 1; i < count; i++) {
		write.value = n[i];
		write.size = value_size(import, write.address, words[i]);
		import_write(import, &write);
		write.address += write.size;
		write.comment = NULL;
	}
	return true;
}

/* ADDRESS, MASK, VALUE, where the value counts from the mask's lowest bit. */
static struct step *read_field(struct import *import, const struct line *line, char **words)
{
	int64_t n[3];
	int shift;

	if (!all_numbers(words, 3, n) || !n[1])
		return NULL;
	shift = __builtin_ctzll(n[1]);
	if (n[2] & ~(n[1] >> shift))
		return import_error(import, line->number, "%s does not fit the mask %s", words[2],
				    words[1]);

	return import_write(import, &(struct write){ .line = line->number,
						     .comment = line->comment,
						     .address = n[0],
						     .mask = (uint32_t)n[1],
						     .value = n[2] << shift,
						     .size = value_size(import, n[0], words[1]) });
}

static bool read_option(char *word, const char *name, int64_t *value)
{
	const char *text = scan_assignment(word);

	return text && !strcasecmp(word, name) && scan_number(text, 10, value);
}

/* ADDRESS, MASK, CONDITION, DELAY=MS, TIMEOUT=TRIES. DevWare waits while the condition holds. */
static bool read_poll(struct import *import, const struct line *line, char **words)
{
	const char *equal = scan_prefix(words[2], "==");
	int64_t mask, value, delay_ms, tries;
	struct step *step;

	if (!equal && !scan_prefix(words[2], "!="))
		return false;
	words[2] = scan_trim(words[2] + 2);
	if (!scan_number(words[1], 10, &mask) || !scan_number(words[2], 10, &value) ||
	    !read_option(words[3], "DELAY", &delay_ms) ||
	    !read_option(words[4], "TIMEOUT", &tries) || delay_ms > UINT16_MAX ||
	    tries > UINT16_MAX)
		return false;

	/* "While equal" has one value to wait for only if the field is one bit. */
	if (equal && (mask & (mask - 1) || value > 1))
		return false;
	if (equal)
		words[2] = value ? "0" : "1";

	step = read_field(import, line, words);
	if (step && step->kind == STEP_UPDATE) {
		step->kind = STEP_POLL;
		step->duration_us = (uint64_t)(delay_ms * tries) * US_PER_MS;
	}
	return step;
}

static void read_setting(struct import *import, const struct line *line, char **words, size_t count)
{
	struct facts *facts = &import->table->facts;
	int64_t n[2];

	if (!strcasecmp(line->key, "IMAGE") && count >= 2 && all_numbers(words, 2, n)) {
		facts->width = n[0];
		facts->height = n[1];
	} else if (!strcasecmp(line->key, "XMCLK") && count == 1 && all_numbers(words, 1, n)) {
		facts->clock_hz = n[0];
	} else {
		import_notice(import, line->number, "left out: %s, a setting of DevWare itself",
			      line->key);
	}
}

static void read_command(struct import *import, const struct line *line)
{
	char *words[ARGUMENTS_MAX], value[ARGUMENTS_MAX * 16];
	const char *key = line->key, *usage = NULL;
	int64_t duration_us;
	size_t count;

	string_copy(value, sizeof(value), line->value);
	count = scan_split(value, ",", words, ARGUMENTS_MAX);

	if (count > ARGUMENTS_MAX || strnlen(line->value, sizeof(value)) == sizeof(value)) {
		usage = "at most 512 values";
	} else if (!strcasecmp(key, "REG")) {
		if (count != 2 || !read_writes(import, line, words, count))
			usage = "ADDRESS, VALUE";
	} else if (!strcasecmp(key, "REG_BURST")) {
		if (!read_writes(import, line, words, count))
			usage = "ADDRESS, VALUE, VALUE...";
	} else if (!strcasecmp(key, "BITFIELD")) {
		if (count != 3 || !read_field(import, line, words))
			usage = "ADDRESS, MASK, VALUE";
	} else if (!strcasecmp(key, "POLL_REG")) {
		if (count != 5 || !read_poll(import, line, words))
			usage = "ADDRESS, MASK, !=VALUE, DELAY=MILLISECONDS, TIMEOUT=TRIES";
	} else if (!strcasecmp(key, "DELAY")) {
		if (scan_duration(line->value, US_PER_MS, &duration_us))
			import_delay(import, line->number, duration_us, 1, line->comment);
		else
			usage = "MILLISECONDS";
	} else if (scan_is_any(key, WORDS("IMAGE", "XMCLK", "STATE", "OPTION", "LOG", "ICON",
					  "TOOLTIP", "MENUITEM", "SAVE_IMAGE"))) {
		read_setting(import, line, words, count);
	} else if (scan_has_word(key, WORDS("FIELD", "VAR"))) {
		import_error(import, line->number,
			     "%s needs DevWare's register database; log the preset as REG lines",
			     key);
	} else {
		import_error(import, line->number, "the command %s cannot be imported", key);
	}

	if (usage)
		import_error(import, line->number, "expected %s= %s", key, usage);
}

static struct preset *preset_find(struct devware *d, const char *name)
{
	import_spend(d->import, d->n_presets / 64);
	for (size_t i = 0; i < d->n_presets; i++)
		if (!strcasecmp(d->presets[i].table->name, name))
			return &d->presets[i];
	return NULL;
}

static void preset_read(struct devware *d, struct preset *preset, unsigned int depth)
{
	struct import *import = d->import;

	preset->loading = true;
	for (size_t i = 0; i < preset->n_lines && import_work(import); i++) {
		const struct line *line = &preset->lines[i];
		struct preset *loaded;

		if (!*line->key && !line->value) {
			import_comment(import, line->number, line->comment);
		} else if (!line->value) {
			import_error(import, line->number, "expected COMMAND= ARGUMENTS");
		} else if (strcasecmp(line->key, "LOAD") != 0) {
			read_command(import, line);
		} else if (!(loaded = preset_find(d, line->value))) {
			import_error(import, line->number, "this file has no [%s]", line->value);
		} else if (loaded->loading || depth == LOAD_DEPTH_MAX) {
			import_error(import, line->number,
				     "[%s] loads itself, or lies more than %d deep", line->value,
				     LOAD_DEPTH_MAX);
		} else {
			loaded->table->role = TABLE_PART;
			import_comment(import, line->number, line->value);
			preset_read(d, loaded, depth + 1);
		}
	}
	preset->loading = false;
}

static struct preset *preset_begin(struct devware *d, const char *name, unsigned int line)
{
	return POOL_APPEND(&d->import->pool, d->presets, d->n_presets,
			   { .table = import_begin_table(d->import, name, line) });
}

static void read_file(struct import *import, char *text)
{
	char *rest = pool_strdup(&import->pool, text), *line;
	struct devware d = { .import = import };
	struct preset *preset = NULL;
	unsigned int number = 0;

	while ((line = scan_line(&rest, &number)) && import_work(import)) {
		char *close = *line == '[' ? strchr(line, ']') : NULL;
		const char *comment, *value;

		if (close) {
			*close = '\0';
			preset = preset_begin(&d, line + 1, number);
			line = scan_trim(close + 1);
		}
		comment = scan_cut_comment(line);
		if (!*line && (!comment || !preset))
			continue;

		value = scan_assignment(line);
		preset = preset ?: preset_begin(&d, TABLE_MAIN, number);
		POOL_APPEND(&import->pool, preset->lines, preset->n_lines,
			    { number, line, value, comment });
	}

	for (size_t i = 0; i < d.n_presets; i++) {
		import->table = d.presets[i].table;
		preset_read(&d, &d.presets[i], 0);
	}
}

const struct reader reader_devware = { "devware", recognise, read_file };
