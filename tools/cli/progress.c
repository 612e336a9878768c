// SPDX-License-Identifier: GPL-2.0-only
/* Overwrites the line with spaces, which needs nothing of the terminal but a carriage return. */
#include "cli/progress.h"

#include <stdarg.h>

#include "base/text.h"

static int shown; /* the length of the line that is on the terminal */

void progress_show(const char *format, ...)
{
	char line[80];
	va_list args;

	if (!isatty(STDERR_FILENO))
		return;
	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	text_make_printable(line);

	fflush(stdout);
	fprintf(stderr, "\r%-*s", shown, line);
	shown = (int)strlen(line);
}

void progress_clear(void)
{
	if (shown)
		fprintf(stderr, "\r%*s\r", shown, "");
	shown = 0;
}
