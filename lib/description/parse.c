// SPDX-License-Identifier: GPL-2.0-only
/* Tokens, numbers and registers. Nothing here depends on the locale or on a terminating NUL. */
#include <inttypes.h>

#include "base/clock.h"
#include "base/number.h"
#include "base/suggest.h"
#include "description/parse.h"

static bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static bool is_letter(char c)
{
	return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

void parser_start(struct parser *parser, const char *text, size_t length)
{
	parser->at = text;
	parser->end = text + length;
}

void parser_format_error(struct parser *parser, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	error_vformat_at(parser->error, parser->source.file, parser->source.line, format, args);
	va_end(args);
}

void parser_format_unexpected(struct parser *parser, const char *wanted)
{
	int length = 0;

	parser_peek(parser);
	while (length < MIN(parser->end - parser->at, 24) && parser->at[length] != '\n')
		length++;
	if (length)
		parser_format_error(parser, "expected %s, not '%.*s'", wanted, length, parser->at);
	else
		parser_format_error(parser, "expected %s at the end", wanted);
}

void parser_format_unknown(struct parser *parser, const char *what, struct word word,
			   const struct name_index *index)
{
	char name[PARSE_MAX_NAME + 1];
	struct suggestion suggestion = { .word = name };

	snprintf(name, sizeof(name), "%.*s", word.length, word.text);
	for (size_t i = 0; i < index->size; i++)
		if (index->entries[i].name)
			suggestion_offer(&suggestion, index->entries[i].name);

	parser_format_error(parser, "unknown %s '%s'", what, name);
	error_suggest(parser->error, suggestion.best);
}

int parser_count(struct parser *parser)
{
	if (++parser->model->n_parsed > MODEL_MAX_PARSED)
		return parser_fail(parser, "a description has more than %d steps and terms",
				   MODEL_MAX_PARSED);
	return 0;
}

char parser_peek(struct parser *parser)
{
	for (bool comment = false; parser->at < parser->end; parser->at++) {
		char c = *parser->at;

		if (c == '#' || c == '\n')
			comment = c == '#';
		else if (!comment && c != ' ' && c != '\t' && c != '\r')
			return c;
	}
	return 0;
}

/* Takes @text only if it follows with no space. */
static bool take_adjacent(struct parser *parser, const char *text)
{
	size_t length = strlen(text);

	if ((size_t)(parser->end - parser->at) < length || memcmp(parser->at, text, length) != 0)
		return false;
	parser->at += length;
	return true;
}

static struct word take_adjacent_word(struct parser *parser)
{
	struct word word = { parser->at, 0 };

	while (parser->at < parser->end && word.length < PARSE_MAX_NAME &&
	       (is_letter(*parser->at) || is_digit(*parser->at))) {
		parser->at++;
		word.length++;
	}
	return word;
}

bool parser_take(struct parser *parser, const char *punctuation)
{
	return parser_peek(parser) == *punctuation && take_adjacent(parser, punctuation);
}

bool parser_take_name(struct parser *parser, struct word *word)
{
	if (!is_letter(parser_peek(parser)))
		return false;
	*word = take_adjacent_word(parser);
	return true;
}

bool parser_take_keyword(struct parser *parser, const char *keyword)
{
	struct word word;

	if (!parser_take_name(parser, &word))
		return false;
	if (word_is(word, keyword))
		return true;
	parser->at = word.text;
	return false;
}

int parse_punctuation(struct parser *parser, const char *punctuation)
{
	char quoted[8];

	if (parser_take(parser, punctuation))
		return 0;
	snprintf(quoted, sizeof(quoted), "'%s'", punctuation);
	return parser_unexpected(parser, quoted);
}

int parse_end(struct parser *parser)
{
	return parser_peek(parser) ? parser_unexpected(parser, "nothing more") : 0;
}

/* Takes the next @length bytes as a number. Times are in microseconds. */
static int take_number(struct parser *parser, size_t length, int64_t *value)
{
	char text[PARSE_MAX_NAME + 1];
	struct number number;
	const char *cause;

	if (length == 0 || !is_digit(*parser->at))
		return parser_unexpected(parser, "a number");
	if (length > PARSE_MAX_NAME)
		return parser_fail(parser, "a number has more than %d digits", PARSE_MAX_NAME);
	memcpy(text, parser->at, length);
	text[length] = '\0';
	parser->at += length;

	cause = number_parse(text, &number);
	if (cause && strpbrk(text, "abcdefABCDEF") && !strpbrk(text, "xX"))
		return parser_fail(parser, "'%s' %s; hexadecimal needs 0x", text, cause);
	if (cause)
		return parser_fail(parser, "'%s' %s", text, cause);
	/* In a table, 3e8 and 1db are hexadecimal that has lost its 0x. */
	if (strpbrk(text, "eE") && !number.unit && !strpbrk(text, "xX"))
		return parser_fail(parser, "'%s' is ambiguous; hexadecimal needs 0x", text);
	if (number.unit && number.unit != UNIT_SECONDS && number.unit != UNIT_HERTZ)
		return parser_fail(parser, "'%s' is no time or frequency; hexadecimal needs 0x",
				   text);

	if (!number_to_whole(&number, number.unit == UNIT_SECONDS ? US_PER_S : 1, value))
		return parser_fail(
			parser, "numbers must be whole and fit in 64 bits; multiply, then divide");
	parser->saw_unit |= number.unit != UNIT_NONE;
	return 0;
}

int parse_number(struct parser *parser, int64_t *value)
{
	const char *end;

	parser_peek(parser);
	/* Beyond ASCII there is the micro sign. */
	for (end = parser->at; end < parser->end; end++)
		if (!is_letter(*end) && !is_digit(*end) && *end != '.' && !(*end & 0x80))
			break;
	return take_number(parser, end - parser->at, value);
}

/* A number with no unit, so that letters may follow it, as in "16be". */
static int parse_integer(struct parser *parser, int64_t *value)
{
	const char *start, *digits = "0123456789", *end;

	parser_peek(parser);
	start = parser->at;
	if (take_adjacent(parser, "0x") || take_adjacent(parser, "0X"))
		digits = "0123456789abcdefABCDEF";
	else
		take_adjacent(parser, "0b");
	for (end = parser->at; end < parser->end && strchr(digits, *end); end++)
		;
	parser->at = start;
	return take_number(parser, end - start, value);
}

static int parse_bounded(struct parser *parser, const char *what, int64_t max, int64_t *value)
{
	int r = parse_integer(parser, value);

	if (r >= 0 && *value > max)
		return parser_fail(parser, "%s is at most %" PRId64 ", not %" PRId64, what, max,
				   *value);
	return r;
}

static int parse_width(struct parser *parser, struct reg *reg)
{
	int64_t unit_bits = 8 * (int64_t)parser_protocol(parser, reg)->unit_bytes;
	int64_t bits;
	int r;

	r = parse_bounded(parser, "a register's width", 32, &bits);
	if (r < 0)
		return r;
	if (!bits || bits % unit_bits)
		return parser_fail(parser,
				   "a register's width is a multiple of %d bits; use [%d:0]",
				   (int)unit_bits, (int)MAX(bits - 1, 0));
	reg->bytes = bits / 8;

	if (take_adjacent(parser, "le"))
		reg->little_endian = true;
	else if (take_adjacent(parser, "be"))
		reg->little_endian = false;
	return 0;
}

/* @device is NULL for the chip itself. */
static int parse_address(struct parser *parser, const struct further_device *device,
			 struct reg *reg)
{
	const struct description *description = &parser->model->description;
	const struct plan_protocol *protocol = device ? &device->protocol : &description->protocol;
	int address_bits = 8 * protocol->address_bytes;
	int64_t address, page = -1;
	int r;

	if (!is_digit(parser_peek(parser)))
		return parser_unexpected(parser, "a register");
	r = parse_integer(parser, &address);
	if (r < 0)
		return r;
	if (address >> address_bits)
		return parser_fail(parser, "the address 0x%" PRIx64 " is wider than %d bits",
				   address, address_bits);

	if (take_adjacent(parser, "@")) {
		if (device)
			return parser_fail(parser, "'%s' has no pages", device->name);
		if (description->page_register < 0)
			return parser_fail(parser, "a page needs i2c.page_register");
		r = parse_bounded(parser, "a page", UINT8_MAX, &page);
		if (r < 0)
			return r;
	}

	*reg = (struct reg){ address, (int16_t)page, description->value_bytes,
			     description->little_endian };
	if (device) {
		reg->device = device - description->devices + 1;
		reg->bytes = device->value_bytes;
		reg->little_endian = device->little_endian;
	}
	if (take_adjacent(parser, ":")) {
		r = parse_width(parser, reg);
		if (r < 0)
			return r;
	}
	reg->bits = 8 * reg->bytes;

	if (parser->at < parser->end && is_letter(*parser->at))
		return parser_unexpected(parser,
					 "a space after the register (hexadecimal needs 0x)");
	if (address_bits && (address + reg->bytes / protocol->unit_bytes - 1) >> address_bits)
		return parser_fail(parser, "the register runs past the last address");
	return 0;
}

static int parse_bits(struct parser *parser, struct reg *reg)
{
	int64_t high, low;
	int r;

	r = parse_bounded(parser, "a bit of this register", reg->bits - 1, &high);
	if (r < 0)
		return r;
	low = high;
	if (parser_take(parser, ":")) {
		r = parse_bounded(parser, "the low bit, which comes second,", high, &low);
		if (r < 0)
			return r;
	}
	reg->shift += low;
	reg->bits = high - low + 1;
	return parse_punctuation(parser, "]");
}

/* After a name: that of a register, or that of a device before its address. */
static int parse_named(struct parser *parser, struct word word, struct reg *reg)
{
	const struct name_index *registers = &parser->model->register_index;
	const struct name_index *devices = &parser->model->device_index;
	const struct reg_name *named;

	if (take_adjacent(parser, ".")) {
		const struct further_device *device =
			name_index_find(devices, word.text, word.length);

		if (!device)
			return parser_unknown(parser, "device", word, devices);
		return parse_address(parser, device, reg);
	}

	named = name_index_find(registers, word.text, word.length);
	if (!named)
		return parser_unknown(parser, "register or step", word, registers);
	*reg = named->reg;
	return 0;
}

int parse_register(struct parser *parser, struct reg *reg)
{
	struct word word;
	int r;

	if (!parser->model->description.uses_i2c)
		return parser_fail(parser, "registers need an 'i2c' group");

	if (parser_take_name(parser, &word))
		r = parse_named(parser, word, reg);
	else
		r = parse_address(parser, NULL, reg);
	if (r < 0)
		return r;
	return take_adjacent(parser, "[") ? parse_bits(parser, reg) : 0;
}
