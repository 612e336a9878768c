// SPDX-License-Identifier: GPL-2.0-only
#include <stdarg.h>
#include <sys/stat.h>

#define SD_JOURNAL_SUPPRESS_LOCATION
#include <systemd/sd-journal.h>

#include "base/log.h"
#include "base/text.h"

static int log_max_priority = LOG_INFO;
static bool log_to_journal;

/* systemd.exec(5): the variable may be inherited, so it has to match the descriptor. */
static bool stderr_is_journal(void)
{
	const char *stream = getenv("JOURNAL_STREAM");
	char identity[48];
	struct stat st;

	if (!stream || fstat(STDERR_FILENO, &st) < 0)
		return false;

	snprintf(identity, sizeof(identity), "%ju:%ju", (uintmax_t)st.st_dev, (uintmax_t)st.st_ino);
	return streq(stream, identity);
}

void log_open(int max_priority)
{
	log_max_priority = max_priority;
	log_to_journal = stderr_is_journal();
}

void log_message(int priority, const char *camera, const char *format, ...)
{
	char text[1200];
	va_list args;

	if (priority > log_max_priority)
		return;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	text_make_printable(text);

	if (!log_to_journal)
		fprintf(stderr, "%s%s%s\n", camera ?: "", camera ? ": " : "", text);
	else if (camera)
		sd_journal_send("MESSAGE=%s: %s", camera, text, "PRIORITY=%d", priority,
				"CAMERA=%s", camera, NULL);
	else
		sd_journal_send("MESSAGE=%s", text, "PRIORITY=%d", priority, NULL);
}
