// SPDX-License-Identifier: GPL-2.0-only
/* What all stages of a draft share. */
#include "import/draft.h"

#include <ctype.h>

/* Leaves room for a number that makes it unique. */
#define NAME_LENGTH_MAX (DESCRIPTION_NAME_SIZE - 6)

void draft_gap(struct draft *draft, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	name_set_add(draft->import, &draft->gaps, pool_vprintf(&draft->import->pool, format, args));
	va_end(args);
}

void draft_assume(struct draft *draft, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	name_set_add(draft->import, &draft->assumptions,
		     pool_vprintf(&draft->import->pool, format, args));
	va_end(args);
}

const char *draft_name(struct import *import, const char *text)
{
	char name[NAME_LENGTH_MAX + 1];
	size_t length = 0;

	for (; *text && length < NAME_LENGTH_MAX; text++)
		if (isalnum((unsigned char)*text))
			name[length++] = (char)tolower((unsigned char)*text);
		else if (length && name[length - 1] != '_')
			name[length++] = '_';
	if (length && name[length - 1] == '_')
		length--;
	return length ? pool_strndup(&import->pool, name, length) : DRAFT_UNNAMED;
}

void draft_swap_edits(struct draft *draft)
{
	for (size_t i = 0; i < draft->n_edits; i++) {
		struct step step = *draft->edits[i].step;

		*draft->edits[i].step = draft->edits[i].other;
		draft->edits[i].other = step;
	}
}

struct registers draft_registers(const struct draft *draft, const struct draft_mode *mode)
{
	return (struct registers){ draft->family, &draft->source_init, &mode->source,
				   mode->facts.clock_hz };
}
