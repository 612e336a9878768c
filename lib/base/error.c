// SPDX-License-Identifier: GPL-2.0-only
/*
 * Messages quote users' files and end up on terminals and on D-Bus, which takes only valid UTF-8.
 * So each one is made printable here, after any truncation.
 */
#include "base/error.h"
#include "base/text.h"

static _printf_(2, 0) void append(struct error *error, const char *format, va_list args)
{
	size_t length = strlen(error->text);

	vsnprintf(error->text + length, sizeof(error->text) - length, format, args);
	text_make_printable(error->text);
}

void error_format(struct error *error, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	error_vformat_at(error, NULL, 0, format, args);
	va_end(args);
}

void error_place(struct error *error, const char *file, unsigned int line)
{
	if (!error)
		return;

	if (line)
		error_prepend(error, "%s:%u: ", file, line);
	else
		error_prepend(error, "%s: ", file);
	error->file_length = MIN(strlen(file), strlen(error->text));
	error->line = line;
}

void error_vformat_at(struct error *error, const char *file, unsigned int line, const char *format,
		      va_list args)
{
	struct error fresh = { "" };

	if (!error)
		return;

	/* Built aside, since an argument may be the old message. */
	append(&fresh, format, args);
	if (file)
		error_place(&fresh, file, line);
	*error = fresh;
}

void error_format_at(struct error *error, const char *file, unsigned int line, const char *format,
		     ...)
{
	va_list args;

	va_start(args, format);
	error_vformat_at(error, file, line, format, args);
	va_end(args);
}

void error_prepend(struct error *error, const char *format, ...)
{
	struct error prefix = { "" };
	va_list args;

	if (!error)
		return;

	va_start(args, format);
	append(&prefix, format, args);
	va_end(args);
	error_append(&prefix, "%s", error->text);
	prefix.cause = error->cause;
	*error = prefix;
}

void error_append(struct error *error, const char *format, ...)
{
	va_list args;

	if (!error)
		return;

	va_start(args, format);
	append(error, format, args);
	va_end(args);
}

void error_suggest(struct error *error, const char *word)
{
	if (word)
		error_append(error, "; did you mean '%s'?", word);
}
