// SPDX-License-Identifier: GPL-2.0-only
/*
 * Arducam's .cfg files. Beside the registers they set up Arducam's USB board and hold controls as
 * Lua code. Sections such as [register parameter][dev3][inf2] apply to one kind of USB link only:
 * each kind becomes a table of its own, with the common sections in their places.
 */
#include "base/clock.h"
#include "import/reader.h"

#define VARIANTS_MAX 16

enum section {
	SECTION_NONE,
	SECTION_CAMERA,
	SECTION_REGISTER,
	SECTION_OTHER
};

struct arducam {
	struct import *import;
	unsigned int address_bits;
	unsigned int value_size;
	const char *variants[VARIANTS_MAX];
	size_t n_variants;

	/* A first pass reads the facts and finds the variants; then there is a pass a table. */
	const char *variant;
	enum section section;
	unsigned int code_line;
	unsigned int line;
};

static bool recognise(const char *line)
{
	return scan_prefix(line, "[camera parameter]") || scan_prefix(line, "[register parameter]");
}

static const char *pattern_name(int64_t format, int64_t order)
{
	static const char *const bayer[] = { "RGGB", "GRBG", "GBRG", "BGGR" };
	static const char *const yuv[] = { "YUYV", "YVYU", "UYVY", "VYUY" };
	enum {
		RAW = 0,
		YUV = 2,
		MONO = 4,
		STEREO_RAW = 5,
		STEREO_MONO = 6
	};

	if (format == MONO || format == STEREO_MONO)
		return "Y";
	if (order > 3)
		return NULL;
	return format == RAW || format == STEREO_RAW ? bayer[order] :
	       format == YUV			     ? yuv[order] :
						       NULL;
}

/* Returns how many numbers the value holds, or 0 if it is anything else. */
static size_t read_numbers(char *value, int64_t numbers[3])
{
	char *words[3];
	size_t count = scan_split(value, ",", words, ARRAY_SIZE(words));

	for (size_t i = 0; i < count; i++)
		if (count > ARRAY_SIZE(words) || !scan_number(words[i], 10, &numbers[i]))
			return 0;
	return count;
}

static void read_camera(struct arducam *a, const char *key, char *value)
{
	struct facts *facts = &a->import->file->facts;
	int64_t n[3] = {};
	size_t count;

	if (scan_is_any(key, WORDS("TYPE"))) {
		facts->model = pool_strndup(&a->import->pool, value, strcspn(value, "-_ \t"));
		return;
	}

	count = read_numbers(value, n);
	if (scan_is_any(key, WORDS("SIZE")) && count == 2) {
		facts->width = n[0];
		facts->height = n[1];
	} else if (scan_is_any(key, WORDS("FORMAT")) && count) {
		facts->pattern = pattern_name(n[0], n[1]);
	} else if (scan_is_any(key, WORDS("I2C_ADDR")) && count == 1 && n[0] <= UINT8_MAX) {
		facts->i2c_address = n[0] >> 1;
	} else if (scan_is_any(key, WORDS("I2C_MODE")) && count == 1 && n[0] <= 4) {
		a->address_bits = n[0] < 2 ? 8 : 16;
		a->value_size = n[0] == 4 ? 4 : 1 + (n[0] & 1);
	} else if (scan_is_any(key, WORDS("SIZE", "FORMAT", "I2C_ADDR", "I2C_MODE", "REG"))) {
		import_error(a->import, a->line, "cannot use this value of %s here", key);
	} else {
		/* BIT_WIDTH too: it is what the board passes on, not what the sensor sends. */
		import_notice(a->import, a->line, "left out: %s, a setting of Arducam's board",
			      key);
	}
}

static void read_register(struct arducam *a, const char *key, char *value, const char *comment)
{
	int64_t n[3];

	if (scan_is_any(key, WORDS("DELAY"))) {
		if (scan_duration(value, US_PER_MS, &n[0]))
			import_delay(a->import, a->line, n[0], 1, comment);
		else
			import_error(a->import, a->line, "expected DELAY = MILLISECONDS");
	} else if (!scan_is_any(key, WORDS("REG"))) {
		import_error(a->import, a->line, "expected REG or DELAY, not \"%s\"", key);
	} else if (!*value) {
		import_notice(a->import, a->line, "left out: a REG with no address or value");
	} else if (read_numbers(value, n) != 2) {
		import_error(a->import, a->line, "expected REG = ADDRESS, VALUE");
	} else {
		import_write(a->import,
			     &(struct write){
				     .line = a->line,
				     .comment = comment,
				     .address = n[0],
				     .value = n[1],
				     .size = a->import->options.value_bits / 8 ?: a->value_size,
			     });
	}
}

/* "[dev3][inf2]" becomes "dev3-inf2". */
static const char *variant_name(struct arducam *a, char *suffix)
{
	char *words[2] = { "", "" };
	size_t count = scan_split(suffix, "[]", words, ARRAY_SIZE(words));

	return pool_printf(&a->import->pool, "%s%s%s", words[0], count > 1 ? "-" : "", words[1]);
}

static void begin_registers(struct arducam *a, const char *name)
{
	size_t i = 0;

	a->section = SECTION_REGISTER;
	if (a->variant) {
		if (*name && !streq(name, a->variant))
			a->section = SECTION_OTHER;
		return;
	}

	while (i < a->n_variants && !streq(a->variants[i], name))
		i++;
	if (i == VARIANTS_MAX)
		import_error(a->import, a->line, "more than %d kinds of section", VARIANTS_MAX);
	else if (i == a->n_variants)
		a->variants[a->n_variants++] = name;
}

static void begin_section(struct arducam *a, char *line)
{
	import_work(a->import);
	if (scan_prefix(line, "[register parameter]")) {
		begin_registers(a, variant_name(a, strchr(line, ']')));
	} else if (scan_prefix(line, "[camera parameter]")) {
		a->section = SECTION_CAMERA;
	} else {
		a->section = SECTION_OTHER;
		if (a->variant)
			return;
		if (scan_prefix(line, "[board parameter]") ||
		    scan_prefix(line, "[control parameter]"))
			import_notice(a->import, a->line,
				      "left out: %s, which is for Arducam's board and software",
				      line);
		else
			import_error(a->import, a->line, "unknown section %s", line);
	}
}

/* The Lua code is not run, but it often states the pixel clock. */
static void read_code(struct arducam *a, char *line)
{
	char *value;
	int64_t rate;

	if (strstr(line, "CODE_BLOCK_END"))
		a->code_line = 0;
	value = scan_assignment(line);
	if (value && streq(line, "local pix_clk_hz") && scan_number(value, 10, &rate))
		a->import->file->facts.pixel_rate_hz = rate;
}

static void read_line(struct arducam *a, char *line)
{
	const char *comment = scan_cut_comment(line);
	bool wanted = !a->variant == (a->section != SECTION_REGISTER);
	char *value;

	if (*line == '[') {
		begin_section(a, line);
	} else if (strstr(line, "CODE_BLOCK_START")) {
		a->code_line = a->line;
	} else if (!wanted) {
		return;
	} else if (!*line) {
		if (a->section == SECTION_REGISTER)
			import_comment(a->import, a->line, comment);
	} else if (a->section == SECTION_OTHER) {
		return;
	} else if (!(value = scan_assignment(line)) || a->section == SECTION_NONE) {
		import_error(a->import, a->line, "expected KEY = VALUE inside a section");
	} else if (a->section == SECTION_CAMERA) {
		read_camera(a, line, value);
	} else {
		read_register(a, line, value, comment);
	}
}

static void read_pass(struct arducam *a, const char *text)
{
	char *rest = pool_strdup(&a->import->pool, text), *line;

	a->section = SECTION_NONE;
	a->line = a->code_line = 0;
	while ((line = scan_line(&rest, &a->line)) && !a->import->limit) {
		if (a->code_line)
			read_code(a, line);
		else
			read_line(a, line);
	}
}

static size_t count_content(const struct table *table)
{
	return table->n_steps - table_count(table, STEP_COMMENT);
}

static void read_file(struct import *import, char *text)
{
	struct arducam a = { .import = import, .variants = { "" }, .n_variants = 1 };
	struct table *common = NULL;

	read_pass(&a, text);
	if (a.code_line)
		import_error(import, a.code_line, "this code block never ends");

	for (size_t i = 0; i < a.n_variants; i++) {
		struct table *table = import_begin_table(import, i ? a.variants[i] : TABLE_MAIN, 1);

		table->address_bits = a.address_bits;
		table->facts = import->file->facts;
		a.variant = a.variants[i];
		read_pass(&a, text);
		if (!common)
			common = table;
		else if (count_content(table) == count_content(common))
			import->n_tables--;
		else
			common->role = TABLE_PART;
	}
}

const struct reader reader_arducam = { "arducam", recognise, read_file };
