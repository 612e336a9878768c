// SPDX-License-Identifier: GPL-2.0-only
/* Drivers name their figures much alike, so these are found by name. */
#include "import/c-facts.h"

#include <ctype.h>

#define NAMES_MAX 12
#define CLOCK_MIN_HZ 6000000
#define CLOCK_MAX_HZ 75000000
#define LINK_MIN_HZ 10000000
#define FIGURE_MAX (INT64_C(1) << 36)

static const struct token *tokens_end(const struct c_source *source)
{
	return source->tokens + source->n_tokens;
}

struct c_function *c_find_operation(const struct c_program *program, const char *member)
{
	for (const struct token *t = program->source.tokens; t < tokens_end(&program->source);
	     t++) {
		const struct token *name = t + 2 + token_is(t + 2, "&");

		if (token_is(t, member) && token_is(t + 1, "=") && name->kind == TOKEN_NAME &&
		    token_word(name)->function)
			return token_word(name)->function;
	}
	return NULL;
}

/* "MEDIA_BUS_FMT_SRGGB10_1X10", "V4L2_MBUS_FMT_Y8_1X8" or "MEDIA_BUS_FMT_UYVY8_2X8". */
static bool read_code(struct import *import, const char *name, struct facts *facts)
{
	const char *code = strstr(name, "BUS_FMT_");
	size_t length;

	if (!code)
		return false;
	code += strlen("BUS_FMT_");
	code += *code == 'S';
	length = strcspn(code, "0123456789");
	code = pool_strdup(&import->pool, code);
	facts->bits = strtoul(code + length, NULL, 10);
	facts->pattern = pool_strndup(&import->pool, code, length);
	return true;
}

static struct cell *find_member(struct run *run, struct cell *cell, const char *const *names)
{
	cell_open(run, cell);
	for (; *names; names++)
		for (struct cell *part = cell->parts; part; part = part->next)
			if (streq(part->name, *names))
				return part;
	return NULL;
}

/* 0 if there is none. */
static uint64_t member_figure(struct run *run, struct cell *cell, const char *const *names)
{
	struct cell *member = find_member(run, cell, names);
	struct value value = member ? cell_load(run, member) : value_number(0);

	if (value.kind != VALUE_NUMBER || value.number < 0 || value.number > FIGURE_MAX)
		return 0;
	return (uint64_t)value.number;
}

static uint64_t frame_rate_millihz(struct run *run, struct cell *mode)
{
	struct cell *interval = find_member(run, mode, WORDS("max_fps"));
	uint64_t rate = member_figure(run, mode, WORDS("fps", "max_fps"));
	uint64_t numerator = interval ? member_figure(run, interval, WORDS("numerator")) : 0;

	/* Rockchip's is an interval, whatever its name. */
	if (numerator)
		return 1000 * member_figure(run, interval, WORDS("denominator")) / numerator;
	/* Ingenic's is a fraction, in two halves. */
	if (rate > UINT16_MAX)
		return rate & UINT16_MAX ? 1000 * (rate >> 16) / (rate & UINT16_MAX) : 0;
	return 1000 * rate;
}

struct facts c_mode_facts(struct run *run, struct cell *mode)
{
	struct cell *code = find_member(run, mode, WORDS("code", "bus_fmt", "mbus_code"));
	struct cell *link = find_member(run, mode, WORDS("mipi_info"));
	uint64_t hblank = member_figure(run, mode, WORDS("hblank"));
	uint64_t vblank = member_figure(run, mode, WORDS("vblank"));
	struct facts facts = {
		.width = member_figure(run, mode, WORDS("width", "grabwindow_width")),
		.height = member_figure(run, mode, WORDS("height", "grabwindow_height")),
		.line_length = member_figure(run, mode,
					     WORDS("hts_def", "hts", "linelength", "line_length",
						   "line_length_pix", "llp", "ppl")),
		.frame_length = member_figure(
			run, mode,
			WORDS("vts_def", "vts", "framelength", "frame_length", "fll_def")),
		.min_frame_length = member_figure(run, mode, WORDS("vts_min", "fll_min")),
		.pixel_rate_hz = member_figure(run, mode, WORDS("pclk", "pixel_rate")),
		.frame_rate_millihz = frame_rate_millihz(run, mode),
		.clock_hz = member_figure(run, mode, WORDS("xclk", "mclk", "xvclk_freq")),
		.lanes = member_figure(run, link ? link : mode, WORDS("lane_num", "lanes")),
	};

	if (!facts.line_length && hblank)
		facts.line_length = facts.width + hblank;
	if (!facts.frame_length && vblank)
		facts.frame_length = facts.height + vblank;
	if (code && cell_load(run, code).kind == VALUE_SYMBOL)
		read_code(run->source->import, code->value.name, &facts);
	return facts;
}

static bool is_link_list(const struct c_variable *variable)
{
	return variable->type.size >= 4 && variable->type.n_dimensions == 1 &&
	       !variable->is_local && strcasestr(variable->name->text, "link") &&
	       strcasestr(variable->name->text, "freq");
}

static uint64_t link_frequency(struct run *run, const struct c_variable *list, int64_t index)
{
	struct cell *cell = cell_element(run, run_global(run, list), index);
	struct value value = cell ? cell_load(run, cell) : value_number(0);

	return value.kind == VALUE_NUMBER && value.number >= LINK_MIN_HZ ? (uint64_t)value.number :
									   0;
}

int c_default_link_index(struct c_driver *driver)
{
	const struct c_program *program = &driver->program;
	uint64_t wanted = program->source.import->options.link_frequency_hz;
	struct run run;
	int found = 0;

	run_begin(&run, driver);
	for (size_t i = 0; wanted && i < program->n_variables; i++)
		for (int index = 0; is_link_list(program->variables[i]) &&
				    link_frequency(&run, program->variables[i], index);
		     index++)
			if (link_frequency(&run, program->variables[i], index) == wanted)
				found = index;
	run_discard(&run);
	return found;
}

/* Of several lists, the one that is picked together with the clock or the lanes. */
static const struct c_variable *find_link_list(const struct run *run)
{
	const struct c_program *program = &run->driver->program;
	const struct c_variable *only = NULL;
	size_t count = 0;

	for (size_t i = 0; i < program->n_variables; i++) {
		const struct c_variable *list = program->variables[i];

		if (!is_link_list(list))
			continue;
		for (size_t c = 0; c < ARRAY_SIZE(run->board_choices); c++)
			if (run->board_choices[c] &&
			    c_is_nearby(run->board_choices[c], list->name->text))
				return list;
		only = list;
		count++;
	}
	return count == 1 ? only : NULL;
}

static bool makes_pixel_rate_control(const struct c_function *function)
{
	bool has_control = false, has_maker = false;

	for (const struct token *t = function->body; t < function->end; t++) {
		has_control |= token_is(t, "V4L2_CID_PIXEL_RATE");
		has_maker |= token_is(t, "v4l2_ctrl_new_std");
	}
	return has_control && has_maker;
}

/* What the driver gives the PIXEL_RATE control when the mode is set, or else when it makes that. */
static uint64_t stated_pixel_rate(struct run *run)
{
	const struct c_program *program = &run->driver->program;
	struct c_function *set_format = c_find_operation(program, "set_fmt");
	struct table written = run->table;

	run->table = (struct table){};
	run->finds_pixel_rate = true;
	run->goal = c_word(run->source, "pixel_rate")->text;
	if (set_format)
		run_function(run, set_format, NULL, 0);
	for (size_t i = 0; i < program->n_functions && !run->pixel_rate_hz && !run->link_index; i++)
		if (makes_pixel_rate_control(program->functions[i]))
			run_function(run, program->functions[i], NULL, 0);

	import_drop_steps(run->source->import, &run->table);
	run->table = written;
	return run->pixel_rate_hz > 0 ? (uint64_t)run->pixel_rate_hz : 0;
}

void c_add_link_facts(struct run *run, struct cell *mode, struct facts *facts)
{
	const char *const *names =
		WORDS("link_freq_index", "link_freq_idx", "mipi_freq_idx", "freq_idx");
	const struct c_variable *list = find_link_list(run);
	struct import *import = run->source->import;

	facts_complete(facts, &run->board);
	if (!mode || !list)
		return;

	if (find_member(run, mode, names)) {
		run->link_index = (int)MIN(member_figure(run, mode, names), (uint64_t)INT32_MAX);
	} else if (link_frequency(run, list, 1) && !import->options.link_frequency_hz) {
		import_assume(
			import, c_place(run->source, list->name),
			"the link is taken to run at the first of %s, %llu Hz (--link-frequency)",
			list->name->text, (unsigned long long)link_frequency(run, list, 0));
	}
	facts->link_frequency_hz = link_frequency(run, list, run->link_index);

	/* A line that is counted in other units than pixels does not go with that control. */
	if (!facts->pixel_rate_hz && !facts->frame_rate_millihz &&
	    (!facts->line_length || facts->line_length >= facts->width))
		facts->pixel_rate_hz = stated_pixel_rate(run);
}

/* A name that a description can give a role. */
static void add_role(struct import *import, struct name_set *names, const struct token *string)
{
	static const char allowed[] =
		"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_";
	const char *text = string->text;

	if (string->kind == TOKEN_STRING && isalpha((unsigned char)*text) && strlen(text) < 32 &&
	    !text[strspn(text, allowed)] && names->count < NAMES_MAX)
		name_set_add(import, names, text);
}

static void add_compatible(struct import *import, const struct token *string)
{
	if (string->kind == TOKEN_STRING && *string->text &&
	    import->driver.compatibles.count < NAMES_MAX)
		name_set_add(import, &import->driver.compatibles, string->text);
}

static void read_lists_of_names(const struct c_program *program)
{
	struct import *import = program->source.import;

	for (size_t i = 0; i < program->n_variables; i++) {
		const struct c_variable *v = program->variables[i];
		bool is_supplies = v->type.n_dimensions && (strcasestr(v->name->text, "suppl") ||
							    strcasestr(v->name->text, "regulator"));
		bool is_driver = v->type.name && streq(v->type.name, "i2c_driver");
		bool is_ids = v->type.name && (streq(v->type.name, "acpi_device_id") ||
					       streq(v->type.name, "of_device_id"));

		for (const struct token *t = v->initialiser; t < v->end; t++) {
			if (is_supplies)
				add_role(import, &import->driver.supplies, t);
			if (is_driver && token_is(t, "name") && t[2].kind == TOKEN_STRING)
				import->file->facts.model = t[2].text;
			if (is_ids)
				add_compatible(import, t);
		}
	}
}

static void read_names_in_code(const struct c_source *source)
{
	struct import *import = source->import;
	struct facts first = {};
	bool has_others = false;
	const struct token *code = NULL;

	for (const struct token *t = source->tokens; t < tokens_end(source); t++) {
		const struct token *close = token_close(t + 1);
		const struct token *second =
			token_is(t + 1, "(") ? token_find(t + 2, close, ",") + 1 : t;

		if (t->kind != TOKEN_NAME || t->file != C_FILE_MAIN)
			continue;
		if (strstr(t->text, "regulator_get"))
			add_role(import, &import->driver.supplies, second);
		if (strstr(t->text, "gpiod_get"))
			add_role(import, &import->driver.lines, second);
		if (token_is(t, "supply") && token_is(t + 1, "="))
			add_role(import, &import->driver.supplies, t + 2);

		if (code && strstr(t->text, "BUS_FMT_"))
			has_others |= t->text != code->text;
		else if (!code && read_code(import, t->text, &first))
			code = t;
	}

	facts_complete(&import->file->facts, &first);
	if (has_others)
		import_assume(import, code->line,
			      "of the driver's formats, a mode that names none gets %s (--format)",
			      code->text);
}

uint64_t c_agreed_constant(struct c_source *source, const char *const *words, int64_t min,
			   int64_t max)
{
	int64_t agreed = 0, value;

	for (size_t i = 0; i < source->n_words; i++) {
		const struct word *word = source->words[i];

		if (!word->macro || word->is_built_in || !scan_has_word(word->text, words) ||
		    scan_has_word(word->text, WORDS("REG", "MIN", "MAX", "MASK", "SHIFT")) ||
		    !c_word_value(source, word, &value) || value < min || value > max)
			continue;
		if (agreed && agreed != value)
			return 0;
		agreed = value;
	}
	return (uint64_t)agreed;
}

static bool checks_id(const char *name)
{
	return scan_has_word(name, WORDS("detect", "identify")) ||
	       (scan_has_word(name, WORDS("id", "chipid")) &&
		scan_has_word(name, WORDS("check", "chip", "sensor", "imgsensor")));
}

static void read_id(struct c_driver *driver)
{
	struct import *import = driver->program.source.import;
	struct driver *chip = &import->driver;

	for (size_t i = 0; i < driver->program.n_functions && !chip->n_ids; i++) {
		struct run run;

		if (!checks_id(driver->program.functions[i]->name))
			continue;
		run_begin(&run, driver);
		run.finds_id = true;
		run_function(&run, driver->program.functions[i], NULL, 0);
		/* An id that takes writes to reach, such as of a page, is left to the user. */
		for (size_t id = 0; id < run.n_ids && !run.n_writes; id++)
			POOL_APPEND(&import->pool, chip->ids, chip->n_ids, run.ids[id]);
		run_discard(&run);
	}
}

void c_read_chip_facts(struct c_driver *driver)
{
	struct c_source *source = &driver->program.source;
	struct import *import = source->import;
	struct facts *facts = &import->file->facts;

	import->path = source->files[C_FILE_MAIN].path;
	read_lists_of_names(&driver->program);
	read_names_in_code(source);
	read_id(driver);

	facts->clock_hz =
		c_agreed_constant(source, WORDS("XVCLK", "MCLK", "INCLK", "XCLK", "EXTCLK"),
				  CLOCK_MIN_HZ, CLOCK_MAX_HZ);
	facts->lanes = c_agreed_constant(source, WORDS("LANES"), 1, 4);
	for (size_t i = 0; i < import->driver.compatibles.count && !facts->model; i++)
		if (strchr(import->driver.compatibles.list[i], ','))
			facts->model = strchr(import->driver.compatibles.list[i], ',') + 1;
}
