// SPDX-License-Identifier: GPL-2.0-only
/* What a table leaves in a family's registers, and the formulas over them. */
#include <inttypes.h>

#include "import/c-source.h"
#include "import/family.h"

#define FORMULA_SIZE_MAX 512
#define FORMULA_TOKENS_MAX 64
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyz_0123456789"

/* Where most sensors start their stream. */
static const struct family_bits mode_select = { 0x0100, 0xff, 1 };

const struct family_register *family_register(const struct family *family, const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(family->registers); i++)
		for (const struct family_register *r = family->registers[i]; r && r->name; r++)
			if (streq(r->name, name))
				return r;
	return NULL;
}

const struct family_register *family_register_at(const struct family *family, uint32_t address)
{
	for (size_t i = 0; i < ARRAY_SIZE(family->registers); i++)
		for (const struct family_register *r = family->registers[i]; r && r->name; r++)
			if (address >= r->address && address < (uint32_t)r->address + r->size)
				return r;
	return NULL;
}

bool step_writes(const struct step *step, const struct family_bits *bits, bool *matches)
{
	uint32_t offset = bits->address - step->address;

	if (!step_is_write(step) || !bits->mask || offset >= step->size ||
	    (step->mask && (step->mask[offset] & bits->mask) != bits->mask))
		return false;
	*matches = (step->bytes[offset] & bits->mask) == bits->value;
	return true;
}

bool family_switches_stream(const struct family *family, const struct step *step, bool *on)
{
	return step_writes(step, &family->streaming[0], on) ||
	       step_writes(step, &family->streaming[1], on);
}

bool family_streams_otherwise(const struct family *family, const struct table *table)
{
	const struct family_bits *own = &family->streaming[0];

	for (size_t i = 0; i < table->n_steps; i++) {
		const struct step *step = &table->steps[i];
		bool on;

		if (step_writes(step, &mode_select, &on) && on &&
		    !family_register_at(family, mode_select.address))
			return true;
		/* A whole byte that switches the stream is 0 or 1. */
		if (own->mask == UINT8_MAX && step_writes(step, own, &on) &&
		    step->bytes[own->address - step->address] > 1)
			return true;
	}
	return false;
}

static void table_apply(const struct table *table, uint32_t address, int *byte)
{
	for (size_t i = 0; table && i < table->n_steps; i++) {
		const struct step *step = &table->steps[i];
		uint32_t offset = address - step->address;

		if (!step_is_write(step) || offset >= step->size)
			continue;
		if (!step->mask || step->mask[offset] == UINT8_MAX)
			*byte = step->bytes[offset];
		else if (*byte >= 0)
			*byte = (*byte & ~step->mask[offset]) | step->bytes[offset];
	}
}

static bool registers_read(const struct registers *r, const struct family_register *reg,
			   int64_t *value)
{
	*value = 0;
	for (uint32_t i = 0; i < reg->size; i++) {
		uint32_t address =
			reg->address + (r->family->little_endian ? reg->size - 1 - i : i);
		int byte = -1;

		table_apply(r->common, address, &byte);
		table_apply(r->own, address, &byte);
		/* Tables leave out the top byte of three, which is 0 for all but long exposures. */
		if (byte < 0 && (reg->size != 3 || i))
			return false;
		*value = *value << 8 | MAX(byte, 0);
	}
	return true;
}

bool registers_is_partial(const struct registers *r, const char *name)
{
	const struct family_register *reg = family_register(r->family, name);
	int64_t value;
	int byte = -1;

	if (!reg || registers_read(r, reg, &value))
		return false;
	for (uint32_t i = 0; i < reg->size; i++) {
		table_apply(r->common, reg->address + i, &byte);
		table_apply(r->own, reg->address + i, &byte);
	}
	return byte >= 0;
}

/* Copies the next word or sign of *@formula. */
static bool take_word(const char **formula, char word[FORMULA_SIZE_MAX])
{
	size_t length = strspn(*formula, NAME_CHARACTERS);

	if (!length && **formula)
		length = 1;
	string_copy(word, length + 1, *formula);
	*formula += length;
	return length;
}

bool registers_evaluate(const struct registers *r, const char *formula, int64_t *value)
{
	struct import scratch = {};
	struct c_source source = { .import = &scratch };
	struct lexer lexer = { &source, formula };
	struct token tokens[FORMULA_TOKENS_MAX];
	struct lexeme lexeme;
	size_t count = 0;
	bool known = true;

	/* Each name is a constant, with what its register holds. Only the clock is no register. */
	while (known && c_lex(&lexer, &lexeme)) {
		assert(count < ARRAY_SIZE(tokens));
		tokens[count++] = lexeme.token;
		if (lexeme.token.kind == TOKEN_NAME) {
			struct word *word = token_word(&lexeme.token);
			const struct family_register *reg = family_register(r->family, word->text);

			word->is_constant = true;
			word->constant = (int64_t)r->clock_hz;
			known = reg ? registers_read(r, reg, &word->constant) : r->clock_hz;
		}
	}

	known = known && !c_evaluate(&source, tokens, tokens + count, value);
	c_source_close(&source);
	pool_clear(&scratch.pool);
	return known;
}

const char *registers_find(const struct registers *r, const char *name, int64_t *value)
{
	for (const struct formula *f = r->family ? r->family->formulas : NULL; f && f->name; f++)
		if (streq(f->name, name) && registers_evaluate(r, f->expression, value))
			return f->expression;
	return NULL;
}

const char *formula_spell(struct import *import, const struct family *family, const char *formula)
{
	char word[FORMULA_SIZE_MAX];
	const char *text = "";

	while (take_word(&formula, word))
		if (family_register(family, word))
			text = pool_printf(&import->pool, "%sreg(%s)", text, word);
		else
			text = pool_printf(&import->pool, "%s%s", text, word);
	return text;
}
