// SPDX-License-Identifier: GPL-2.0-only
/* Tokens, numbers and registers. Nothing here depends on the locale or on a terminating NUL. */
#include <inttypes.h>

#include "base/suggest.h"
#include "base/text.h"
#include "description/parse.h"

static bool is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static bool is_letter(char c)
{
	return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
}

static int digit_value(char c)
{
	if (is_digit(c))
		return c - '0';
	c |= 0x20;
	return c >= 'a' && c <= 'f' ? c - 'a' + 10 : 16;
}

void parser_start(struct parser *parser, const char *text, size_t length)
{
	parser->at = text;
	parser->end = text + length;
}

void parser_format_error(struct parser *parser, const char *format, ...)
{
	char text[512];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	text_make_printable(text);

	if (parser->source.file)
		error_format_at(parser->error, parser->source.file, parser->source.line, "%s",
				text);
	else
		error_format(parser->error, "%s", text);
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
	if (suggestion.best)
		error_append(parser->error, "; did you mean '%s'?", suggestion.best);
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

/* Appends digits to *@value, and returns how many. */
static int parse_digits(struct parser *parser, int base, int64_t *value)
{
	int count = 0;

	for (; parser->at < parser->end && digit_value(*parser->at) < base; parser->at++, count++)
		if (__builtin_mul_overflow(*value, base, value) ||
		    __builtin_add_overflow(*value, digit_value(*parser->at), value))
			return parser_fail(parser, "a number does not fit in 63 bits");
	return count;
}

/* Returns the base. */
static int parse_integer(struct parser *parser, int64_t *value)
{
	const char *start;
	int base = 10, count;

	parser_peek(parser);
	start = parser->at;
	if (take_adjacent(parser, "0x") || take_adjacent(parser, "0X"))
		base = 16;
	else if (take_adjacent(parser, "0b"))
		base = 2;

	*value = 0;
	count = parse_digits(parser, base, value);
	if (count < 0)
		return count;
	if (!count) {
		parser->at = start;
		return parser_unexpected(parser, "a number");
	}
	/* Vendors' tables mean hexadecimal by this, and C means octal. */
	if (base == 10 && count > 1 && *start == '0')
		return parser_fail(parser, "'%.*s' is ambiguous: write 0x before it, or no 0",
				   MIN(count, 24), start);
	return base;
}

int parse_number(struct parser *parser, int64_t *value)
{
	static const struct {
		const char *name;
		int exponent;
	} units[] = {
		{ "", 0 },   { "us", 0 },  { "ms", 3 },	 { "s", 6 },
		{ "Hz", 0 }, { "kHz", 3 }, { "MHz", 6 }, { "GHz", 9 },
	};
	int base, decimals = 0, exponent;
	struct word unit;
	size_t i = 0;

	base = parse_integer(parser, value);
	if (base < 0)
		return base;
	if (base == 10 && take_adjacent(parser, "."))
		decimals = parse_digits(parser, 10, value);
	if (decimals < 0)
		return decimals;

	unit = take_adjacent_word(parser);
	while (i < ARRAY_SIZE(units) && !word_is(unit, units[i].name))
		i++;
	if (i == ARRAY_SIZE(units) || (i && base != 10))
		return parser_fail(parser, "'%.*s' cannot follow a number; hexadecimal needs 0x",
				   unit.length, unit.text);
	parser->saw_unit |= i > 0;

	for (exponent = units[i].exponent - decimals; exponent > 0; exponent--)
		if (__builtin_mul_overflow(*value, 10, value))
			return parser_fail(parser, "a number does not fit in 63 bits");
	for (; exponent < 0; exponent++, *value /= 10)
		if (*value % 10)
			return parser_fail(parser, "numbers must be whole; multiply, then divide");
	return 0;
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
	int64_t unit_bits = 8 * (int64_t)parser->model->description.protocol.unit_bytes;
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

static int parse_address(struct parser *parser, struct reg *reg)
{
	const struct description *description = &parser->model->description;
	int address_bits = 8 * description->protocol.address_bytes;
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
		if (description->page_register < 0)
			return parser_fail(parser, "a page needs i2c.page_register");
		r = parse_bounded(parser, "a page", UINT8_MAX, &page);
		if (r < 0)
			return r;
	}

	*reg = (struct reg){ address, (int16_t)page, description->value_bytes,
			     description->little_endian };
	if (take_adjacent(parser, ":")) {
		r = parse_width(parser, reg);
		if (r < 0)
			return r;
	}
	reg->bits = 8 * reg->bytes;

	if (parser->at < parser->end && is_letter(*parser->at))
		return parser_unexpected(parser,
					 "a space after the register (hexadecimal needs 0x)");
	if (address_bits &&
	    (address + reg->bytes / description->protocol.unit_bytes - 1) >> address_bits)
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

int parse_register(struct parser *parser, struct reg *reg)
{
	const struct name_index *index = &parser->model->register_index;
	struct word word;

	if (!parser->model->description.uses_i2c)
		return parser_fail(parser, "registers need an 'i2c' group");

	if (parser_take_name(parser, &word)) {
		const struct reg_name *named = name_index_find(index, word.text, word.length);

		if (!named)
			return parser_unknown(parser, "register or step", word, index);
		*reg = named->reg;
	} else {
		int r = parse_address(parser, reg);

		if (r < 0)
			return r;
	}
	return take_adjacent(parser, "[") ? parse_bits(parser, reg) : 0;
}
