// SPDX-License-Identifier: GPL-2.0-only
/* A journal in memory. journal-file.c saves and reads it. */
#include "learn/journal.h"

#include "base/text.h"

#define TODOS_MAX 200

void journal_clear(struct journal *journal)
{
	pool_clear(&journal->pool);
	*journal = (struct journal){};
}

void journal_todo(struct journal *journal, const char *format, ...)
{
	va_list args;
	char *text;

	if (journal->n_todos == TODOS_MAX)
		return;
	va_start(args, format);
	text = pool_vprintf(&journal->pool, format, args);
	va_end(args);

	/* It becomes a comment, and may hold a name that the driver chose. */
	text_make_printable(text);
	text[strcspn(text, "\n")] = '\0';

	for (size_t i = 0; i < journal->n_todos; i++)
		if (streq(journal->todos[i], text))
			return;
	POOL_APPEND(&journal->pool, journal->todos, journal->n_todos, text);
}

int journal_find_control(const struct journal *journal, uint32_t id)
{
	for (size_t i = 0; i < journal->n_controls; i++)
		if (journal->controls[i].id == id)
			return (int)i;
	return -1;
}
