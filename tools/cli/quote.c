// SPDX-License-Identifier: GPL-2.0-only
/* Quotes a word for a POSIX shell, and only if it needs that. */
#include "cli/quote.h"

#include <ctype.h>

#include "base/macro.h"

static bool is_plain(const char *word)
{
	for (const char *c = word; *c; c++)
		if (!isalnum((unsigned char)*c) && !strchr("%+,-./:=@_", *c))
			return false;
	return *word;
}

struct quoted shell_quote(const char *word)
{
	/* Double quotes read better around media-ctl's 'names', where they are safe. */
	char quote = strchr(word, '\'') && !strpbrk(word, "\"$`\\!") ? '"' : '\'';
	struct quoted result;
	char *out = result.text;

	if (is_plain(word)) {
		string_copy(result.text, sizeof(result.text), word);
		return result;
	}

	*out++ = quote;
	for (; *word && out + sizeof("'\\'''") < result.text + sizeof(result.text); word++) {
		if (*word == quote)
			out = stpcpy(out, "'\\''");
		else
			*out++ = *word;
	}
	*out++ = quote;
	*out = '\0';
	return result;
}
