// SPDX-License-Identifier: GPL-2.0-only
/* Lines, words, numbers and CSV records, cut in place from a copy of the file. */
#include "import/scan.h"

#include <ctype.h>
#include <strings.h>

#include "base/clock.h"

#define BLANKS " \t\f\v\n"

char *scan_plain_copy(struct pool *pool, const char *text)
{
	static const char *const plain[][2] = {
		{ "\u00a0", " " }, { "\u202f", " " },  { "\u3000", " " },  { "\u200b", "" },
		{ "\ufeff", "" },  { "\u201c", "\"" }, { "\u201d", "\"" }, { "\u2018", "'" },
		{ "\u2019", "'" }, { "\u2013", "-" },  { "\u2212", "-" },  { "\uff0c", "," },
		{ "\uff1b", ";" }, { "\x1a", "" },
	};
	char *copy = pool_alloc(pool, strlen(text) + 1), *out = copy;

	while (*text) {
		size_t i = *text >= ' ' && *text <= '~' ? ARRAY_SIZE(plain) : 0;

		while (i < ARRAY_SIZE(plain) &&
		       strncmp(text, plain[i][0], strlen(plain[i][0])) != 0)
			i++;
		if (i == ARRAY_SIZE(plain)) {
			*out++ = *text++;
		} else {
			out = stpcpy(out, plain[i][1]);
			text += strlen(plain[i][0]);
		}
	}
	return copy;
}

char *scan_trim(char *text)
{
	size_t length;

	text += strspn(text, BLANKS);
	length = strlen(text);
	while (length && strchr(BLANKS, text[length - 1]))
		text[--length] = '\0';
	return text;
}

char *scan_line(char **rest, unsigned int *line)
{
	if (!*rest)
		return NULL;
	++*line;
	return scan_trim(strsep(rest, "\n"));
}

char *scan_cut_comment(char *line)
{
	for (char *c = line; (c = strpbrk(c, ";#/")); c++) {
		char *comment = c + 1, *end;

		if (*c == '/' && c[1] != '/' && c[1] != '*')
			continue;
		if (*c == '/' && *comment++ == '*') {
			/* What is not one comment up to the end of the line is left to fail. */
			end = strstr(comment, "*/");
			if (!end || end[2])
				return NULL;
			*end = '\0';
		}
		*c = '\0';
		scan_trim(line);
		return comment;
	}
	return NULL;
}

size_t scan_split(char *text, const char *separators, char **words, size_t max)
{
	size_t count = 0;

	while (text) {
		char *word = scan_trim(strsep(&text, separators));

		if (*word && count++ < max)
			words[count - 1] = word;
	}
	return count;
}

char *scan_assignment(char *line)
{
	char *equals = strchr(line, '=');

	if (!equals)
		return NULL;
	*equals = '\0';
	scan_trim(line);
	return scan_trim(equals + 1);
}

const char *scan_prefix(const char *text, const char *prefix)
{
	return strncasecmp(text, prefix, strlen(prefix)) ? NULL : text + strlen(prefix);
}

bool scan_is_any(const char *text, const char *const *words)
{
	while (*words && strcasecmp(text, *words) != 0)
		words++;
	return *words;
}

bool scan_has_word(const char *text, const char *const *words)
{
	for (const char *start = text; *start; start++) {
		if (start > text && isalpha((unsigned char)start[-1]))
			continue;
		for (const char *const *word = words; *word; word++) {
			const char *end = scan_prefix(start, *word);

			if (end && !isalpha((unsigned char)*end))
				return true;
		}
	}
	return false;
}

bool scan_number(const char *text, unsigned int radix, int64_t *value)
{
	size_t length = strlen(text);

	if (scan_prefix(text, "0x")) {
		text += 2;
		length -= 2;
		radix = 16;
	} else if (length && tolower((unsigned char)text[length - 1]) == 'h') {
		length--;
		radix = 16;
	}

	*value = 0;
	for (size_t i = 0; i < length; i++) {
		int c = tolower((unsigned char)text[i]);
		unsigned int digit = (unsigned int)(isdigit(c) ? c - '0' : c - 'a' + 10);

		if (!isxdigit(c) || digit >= radix)
			return false;
		*value = *value * radix + digit;
		if (*value > UINT32_MAX)
			return false;
	}
	return length;
}

const char *scan_decimal(const char *text, uint64_t scale, int64_t *value)
{
	char digits[40], *end;
	size_t length = strspn(text, "0123456789.,eE+-");
	double number;

	string_copy(digits, MIN(sizeof(digits), length + 1), text);
	*strchrnul(digits, ',') = strchr(digits, ',') ? '.' : '\0';
	number = strtod(digits, &end) * (double)scale;
	if (end == digits || number > 1e18 || number < -1e18)
		return NULL;

	*value = (int64_t)(number + (number < 0 ? -0.5 : 0.5));
	return text + (end - digits);
}

bool scan_duration(const char *text, uint64_t unit_us, int64_t *duration_us)
{
	const char *unit;

	if (scan_number(text, 10, duration_us)) {
		*duration_us *= (int64_t)unit_us;
		return true;
	}

	/* "1,000" may be one or a thousand. */
	unit = strchr(text, ',') ? NULL : scan_decimal(text, 1, duration_us);
	if (!unit)
		return false;
	unit += strspn(unit, BLANKS);
	if (scan_is_any(unit, WORDS("us", "usec", "\u00b5s", "\u03bcs")))
		unit_us = 1;
	else if (scan_is_any(unit, WORDS("ms", "msec")))
		unit_us = US_PER_MS;
	else if (scan_is_any(unit, WORDS("s", "sec")))
		unit_us = US_PER_S;
	else if (*unit)
		return false;
	return scan_decimal(text, unit_us, duration_us);
}

char csv_separator(const char *line)
{
	size_t most = 0;
	char best = 0;

	for (const char *candidate = ",;\t|"; *candidate; candidate++) {
		size_t count = 0;
		bool quoted = false;

		for (const char *c = line; *c && *c != '\n'; c++) {
			quoted ^= *c == '"';
			count += !quoted && *c == *candidate;
		}
		if (count > most) {
			most = count;
			best = *candidate;
		}
	}
	return best;
}

struct csv *csv_open(struct pool *pool, char *text, char separator)
{
	struct csv *csv = pool_alloc(pool, sizeof(*csv));

	csv->rest = text;
	csv->separator = separator;
	csv->next_line = 1;
	return csv;
}

/* Unquotes one cell in place, and returns the character that ended it. */
static char csv_take_cell(struct csv *csv, char **cell)
{
	char *in = csv->rest + strspn(csv->rest, " "), *start = in, *out = in, end;
	bool quoted = *in == '"';

	for (in += quoted; *in && (quoted || (*in != csv->separator && *in != '\n')); in++) {
		csv->next_line += *in == '\n';
		if (quoted && *in == '"' && in[1] != '"')
			quoted = false;
		else
			*out++ = quoted && *in == '"' ? *in++ : *in;
	}
	if (quoted)
		csv->problem = "a quote is never closed";

	end = *in;
	csv->rest = in + !!end;
	*out = '\0';
	*cell = scan_trim(start);
	return end;
}

bool csv_next(struct csv *csv)
{
	char end, *cell;

	if (!*csv->rest)
		return false;

	csv->line = csv->next_line;
	csv->problem = NULL;
	csv->n_cells = 0;
	do {
		end = csv_take_cell(csv, &cell);
		if (csv->n_cells < CSV_CELLS_MAX)
			csv->cells[csv->n_cells++] = cell;
		else if (*cell)
			csv->problem = "there are more than 1024 columns";
	} while (end && end != '\n');
	csv->next_line++;
	return true;
}

const char *csv_cell(const struct csv *csv, int column)
{
	return column >= 0 && (size_t)column < csv->n_cells ? csv->cells[column] : "";
}
