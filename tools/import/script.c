// SPDX-License-Identifier: GPL-2.0-only
/*
 * Shell scripts of i2ctransfer and i2cset commands. They are parsed and never run, so only a plain
 * list of commands and variables can be followed; loops, functions and substitutions are errors.
 */
#include <ctype.h>

#include "base/clock.h"
#include "import/traffic.h"

#define COMMAND_SIZE_MAX 65536
#define COMMAND_WORDS_MAX (IMPORT_WRITE_SIZE_MAX + 16)
#define VARIABLES_MAX 1024
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"

struct variable {
	const char *name;
	const char *value;
};

struct script {
	struct import *import;
	struct traffic traffic;
	struct variable variables[VARIABLES_MAX];
	size_t n_variables;
	const char *rest;
	unsigned int next_line;

	/* The current command. */
	unsigned int line;
	const char *comment;
	const char *problem;
	char text[COMMAND_SIZE_MAX];
	size_t length;
	char *words[COMMAND_WORDS_MAX];
	uint8_t bytes[IMPORT_WRITE_SIZE_MAX];
};

/* Stands for a blank inside quotes while the words are split. */
#define QUOTED_BLANK '\1'

static bool recognise(const char *line)
{
	return !strchr("#/*;", *line) && (strstr(line, "i2ctransfer") || strstr(line, "i2cset"));
}

static struct variable *variable_find(struct script *s, const char *name, size_t length)
{
	for (struct variable *v = s->variables; v < s->variables + s->n_variables; v++)
		if (!strncmp(v->name, name, length) && !v->name[length])
			return v;
	return NULL;
}

static void put(struct script *s, const char *text, size_t length, bool quoted)
{
	if (length >= sizeof(s->text) - s->length) {
		s->problem = "this command is longer than 64 KiB";
		return;
	}
	import_spend(s->import, length / 64);
	for (size_t i = 0; i < length; i++)
		s->text[s->length++] =
			quoted && isspace((unsigned char)text[i]) ? QUOTED_BLANK : text[i];
}

/* $NAME, ${NAME} and ${NAME:-DEFAULT}. One that is not set stays as it is, and is no number. */
static void put_variable(struct script *s, bool quoted)
{
	bool braced = s->rest[1] == '{';
	const char *name = s->rest + 1 + braced, *fallback;
	size_t length = strspn(name, NAME_CHARACTERS);
	const struct variable *v = variable_find(s, name, length);
	const char *end = name + length + (braced ? strcspn(name + length, "}\n") : 0);

	fallback = braced ? scan_prefix(name + length, ":-") : NULL;
	if (v && (end == name + length || fallback))
		put(s, v->value, strlen(v->value), quoted);
	else if (fallback)
		put(s, fallback, end - fallback, quoted);
	else
		put(s, s->rest, end - s->rest, true);
	s->rest = end + (braced && *end == '}');
}

static bool at_word_start(const struct script *s)
{
	return !s->length || isspace((unsigned char)s->text[s->length - 1]);
}

/* Copies one command to s->text, with its quotes and variables resolved. */
static void take_command(struct script *s)
{
	char quote = 0;

	s->line = s->next_line;
	s->length = 0;
	s->comment = s->problem = NULL;
	while (*s->rest) {
		const char *c = s->rest;

		if (*c == '$' && quote != '\'') {
			put_variable(s, quote);
			continue;
		}
		s->rest++;
		s->next_line += *c == '\n';
		if (*c == '\\' && c[1] && quote != '\'') {
			s->next_line += *s->rest++ == '\n';
			put(s, c + 1, c[1] != '\n', true);
		} else if (quote ? *c == quote : *c == '"' || *c == '\'') {
			quote = quote ? '\0' : *c;
		} else if (!quote && *c == '#' && at_word_start(s)) {
			s->rest += strcspn(s->rest, "\n");
			s->comment = pool_strndup(&s->import->pool, c + 1, s->rest - c - 1);
		} else if (!quote && (*c == '\n' || *c == ';' || (*c == '&' && c[1] == '&'))) {
			s->rest += *c == '&';
			break;
		} else {
			put(s, c, 1, quote);
		}
	}
	if (quote)
		s->problem = "a quote is never closed";
	s->text[s->length] = '\0';
}

/* The tools read numbers as C does, so a leading zero means octal. Returns the rest, or NULL. */
static const char *take_number(const char *text, unsigned long max, unsigned long *value)
{
	char *end;

	*value = strtoul(text, &end, 0);
	return isdigit((unsigned char)*text) && *value <= max ? end : NULL;
}

static bool read_number(struct script *s, const char *text, unsigned long max, unsigned long *value)
{
	const char *end = take_number(text, max, value);

	if (end && !*end)
		return true;
	import_error(s->import, s->line, "expected a number up to 0x%lx, not \"%s\"", max, text);
	return false;
}

/* Fills the message from the words, where a byte's suffix =, + or - goes on to its end. */
static bool read_data(struct script *s, size_t size, char ***words, char **end)
{
	for (size_t i = 0; i < size;) {
		const char *word = *words < end ? *(*words)++ : "the end of the line", *suffix;
		unsigned long byte;

		suffix = take_number(word, UINT8_MAX, &byte);
		if (!suffix || !scan_is_any(suffix, WORDS("", "=", "+", "-"))) {
			import_error(s->import, s->line, "expected byte %zu of %zu, not \"%s\"",
				     i + 1, size, word);
			return false;
		}
		do {
			s->bytes[i++] = (uint8_t)byte;
			byte += (*suffix == '+') - (*suffix == '-');
		} while (*suffix && i < size);
	}
	return true;
}

static struct message message_begin(struct script *s, const char *bus)
{
	return (struct message){ .line = s->line,
				 .bus = pool_strdup(&s->import->pool, bus),
				 .bytes = s->bytes,
				 .comment = s->comment };
}

static void read_i2ctransfer(struct script *s, char **words, char **end)
{
	struct message m = message_begin(s, *words++);
	bool has_device = false;

	while (words < end && import_work(s->import)) {
		const char *word = *words++, *rest = NULL;
		unsigned long size = 0, device = m.device;

		if (*word == 'r' || *word == 'w')
			rest = take_number(word + 1, sizeof(s->bytes), &size);
		if (rest && *rest == '@') {
			rest = take_number(rest + 1, 0x7f, &device);
			has_device = true;
		}
		if (!rest || *rest || !has_device) {
			import_error(s->import, s->line,
				     "expected a message such as w3@0x10, not \"%s\"", word);
			return;
		}

		m.device = device;
		m.is_read = *word == 'r';
		m.size = m.is_read ? 0 : size;
		if (!read_data(s, m.size, &words, end))
			return;
		traffic_add(&s->traffic, &m);
		m.comment = NULL;
	}
}

/* BUS DEVICE REGISTER [VALUE...] [MODE] */
static void read_i2cset(struct script *s, char **words, char **end, const char *mask)
{
	struct message m = message_begin(s, *words++);
	char mode = isalpha((unsigned char)*end[-1]) ? **--end : 'b';
	unsigned long n;

	if (end - words < 2 || !strchr("bcwis", mode) ||
	    end - words > (strchr("is", mode) ? 34 : 3) ||
	    (mask && (mode != 'b' || end - words != 3))) {
		import_error(s->import, s->line,
			     "expected i2cset BUS DEVICE REGISTER VALUE [b|w|i|s]; -m goes with b");
		return;
	}
	if (!read_number(s, *words++, 0x7f, &n))
		return;
	m.device = n;

	for (; words < end; words++) {
		bool is_word = mode == 'w' && m.size;

		if (!read_number(s, *words, is_word ? UINT16_MAX : UINT8_MAX, &n))
			return;
		if (mode == 's' && m.size == 1)
			s->bytes[m.size++] = (uint8_t)(end - words);
		s->bytes[m.size++] = (uint8_t)n;
		if (is_word)
			s->bytes[m.size++] = (uint8_t)(n >> 8);
	}

	if (mask) {
		if (!read_number(s, mask, UINT8_MAX, &n))
			return;
		m.mask = (uint8_t)n;
		s->bytes[1] &= m.mask;
		m.size = m.mask ? 2 : 0;
	}
	traffic_add(&s->traffic, &m);
}

static void read_tool(struct script *s, const char *name, char **words, char **end)
{
	const char *mask = NULL;

	for (; words < end && **words == '-'; words++)
		if (streq(*words, "-m") && words + 1 < end)
			mask = *++words;
	/* Redirections and "|| exit" change nothing on the bus. */
	for (char **word = words; word < end; word++)
		if (strchr(*word, '>') || **word == '|')
			end = word;

	if (end - words < 2)
		import_error(s->import, s->line, "%s needs a bus and a message", name);
	else if (streq(name, "i2cset"))
		read_i2cset(s, words, end, mask);
	else
		read_i2ctransfer(s, words, end);
}

static void read_assignment(struct script *s, char *word)
{
	char *value = scan_assignment(word);
	struct variable *v = variable_find(s, word, strlen(word));

	if (!v && s->n_variables == VARIABLES_MAX) {
		import_error(s->import, s->line, "more than %d variables", VARIABLES_MAX);
		return;
	}
	for (char *c = value; (c = strchr(c, QUOTED_BLANK));)
		*c = ' ';
	v = v ?: &s->variables[s->n_variables++];
	v->name = pool_strdup(&s->import->pool, word);
	v->value = pool_strdup(&s->import->pool, value);
}

static void read_command(struct script *s, char **words, char **end)
{
	const char *name;
	int64_t duration_us;

	while (words < end &&
	       (scan_is_any(*words, WORDS("sudo", "export", "readonly", "busybox")) ||
		streq(*words, "$")))
		words++;
	for (; words < end && (*words)[strspn(*words, NAME_CHARACTERS)] == '='; words++)
		read_assignment(s, *words);
	if (words == end) {
		if (!s->comment || *s->comment != '!')
			import_comment(s->import, s->line, s->comment);
		return;
	}

	name = basename(*words);
	if (streq(name, "i2ctransfer") || streq(name, "i2cset"))
		read_tool(s, name, words + 1, end);
	else if (scan_is_any(name, WORDS("sleep", "usleep")) && end - words == 2 &&
		 scan_duration(words[1], *name == 'u' ? 1 : US_PER_S, &duration_us))
		import_delay(s->import, s->line, duration_us, 1, s->comment);
	else if (streq(name, "exit") && s->rest[strspn(s->rest, " \t\n")])
		import_error(s->import, s->line, "the script exits before its end");
	else if (scan_is_any(name,
			     WORDS("echo", "printf", "set", "exit", "true", "i2cget", "i2cdump",
				   "i2cdetect", "modprobe", "gpioset", "v4l2-ctl", "media-ctl")))
		import_notice(s->import, s->line, "left out: the command %s", name);
	else
		import_error(
			s->import, s->line,
			"cannot follow \"%s\" without running the script; record an ftrace of it",
			name);
}

static void read_file(struct import *import, char *text)
{
	struct script *s = pool_alloc(&import->pool, sizeof(*s));

	s->import = import;
	s->traffic = traffic_begin(import);
	s->rest = text;
	s->next_line = 1;
	while (*s->rest && import_work(import)) {
		size_t count;

		take_command(s);
		count = scan_split(s->text, " \t", s->words, COMMAND_WORDS_MAX);
		if (s->problem || count > COMMAND_WORDS_MAX)
			import_error(import, s->line, "%s", s->problem ?: "too many words");
		else
			read_command(s, s->words, s->words + count);
	}
	traffic_finish(&s->traffic);
}

const struct reader reader_script = { "script", recognise, read_file };
