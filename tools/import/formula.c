// SPDX-License-Identifier: GPL-2.0-only
/* What a table leaves in a family's registers, and the formulas over them. */
#include <inttypes.h>

#include "import/c-source.h"
#include "import/family.h"

#define FORMULA_SIZE_MAX 512
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyz_0123456789"

#define for_each_register(reg, family)                                               \
	for (size_t list_ = 0; list_ < ARRAY_SIZE((family)->registers); list_++)     \
		for (const struct family_register *reg = (family)->registers[list_]; \
		     (reg) && (reg)->name; (reg)++)

const struct family_register *family_register(const struct family *family, const char *name)
{
	for_each_register(reg, family) if (streq(reg->name, name)) return reg;
	return NULL;
}

const struct family_register *family_register_at(const struct family *family, uint32_t address)
{
	for_each_register(reg, family) if (address - reg->address < reg->size) return reg;
	return NULL;
}

bool step_writes(const struct step *step, const struct family_bits *bits, bool *matches)
{
	uint32_t offset = bits->address - step->address;

	if (step->kind > STEP_UPDATE || !bits->mask || offset >= step->size ||
	    (step->mask && (step->mask[offset] & bits->mask) != bits->mask))
		return false;
	*matches = (step->bytes[offset] & bits->mask) == bits->value;
	return true;
}

static void table_apply(const struct table *table, uint32_t address, int *byte)
{
	for (size_t i = 0; table && i < table->n_steps; i++) {
		const struct step *step = &table->steps[i];
		uint32_t offset = address - step->address;

		if (step->kind > STEP_UPDATE || offset >= step->size)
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

/* Copies the next word or sign of *@formula. */
static bool take_word(const char **formula, char word[FORMULA_SIZE_MAX])
{
	size_t length = strspn(*formula, NAME_CHARACTERS) ?: !!**formula;

	string_copy(word, length + 1, *formula);
	*formula += length;
	return length;
}

bool registers_evaluate(const struct registers *r, const char *formula, int64_t *value)
{
	struct import scratch = {};
	struct c_source source = { .import = &scratch, .budget = FORMULA_SIZE_MAX };
	struct tokens tokens = c_tokenize(&source, formula);
	bool known = true;

	for (struct token *t = tokens.list; known && t->kind != TOKEN_END; t++) {
		const struct family_register *reg = family_register(r->family, t->text);

		if (t->kind != TOKEN_NAME)
			continue;
		*value = (int64_t)r->clock_hz;
		known = reg ? registers_read(r, reg, value) : r->clock_hz;
		t->kind = TOKEN_NUMBER;
		t->text = pool_printf(&scratch.pool, "%" PRId64, *value);
	}

	known = known && !c_evaluate(&source, tokens.list, tokens.list + tokens.count, value);
	import_clear(&scratch);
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
		text = family_register(family, word) ?
			       pool_printf(&import->pool, "%sreg(%s)", text, word) :
			       pool_printf(&import->pool, "%s%s", text, word);
	return text;
}
