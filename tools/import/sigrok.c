// SPDX-License-Identifier: GPL-2.0-only
/*
 * What sigrok's I2C decoder prints, an annotation a line: "i2c-1: Data write: 0D", perhaps after
 * its sample numbers. These are not times, so pauses cannot be told.
 */
#include "import/traffic.h"

struct sigrok {
	struct import *import;
	struct traffic traffic;
	struct message message; /* being collected, if it has a line */
	uint8_t bytes[IMPORT_WRITE_SIZE_MAX];
};

/* What follows the decoder's name, or NULL. */
static const char *find_annotation(const char *line)
{
	const char *name = strcasestr(line, "i2c");
	const char *colon = name ? strchr(name, ':') : NULL;

	return colon ? colon + 1 + strspn(colon + 1, " \t\"") : NULL;
}

static bool recognise(const char *line)
{
	const char *annotation = find_annotation(line);

	return annotation && (scan_prefix(annotation, "Address write:") ||
			      scan_prefix(annotation, "Address read:"));
}

static void message_end(struct sigrok *s)
{
	if (s->message.line)
		traffic_add(&s->traffic, &s->message);
	s->message.line = 0;
}

static bool read_byte(struct sigrok *s, unsigned int line, const char *annotation, int64_t *byte)
{
	char copy[16];

	string_copy(copy, sizeof(copy), strchr(annotation, ':') + 1);
	*strchrnul(copy, '"') = '\0';
	if (scan_number(scan_trim(copy), 16, byte) && *byte <= UINT8_MAX)
		return true;
	import_error(s->import, line, "expected a byte in hexadecimal");
	return false;
}

static void read_data(struct sigrok *s, unsigned int line, const char *annotation)
{
	int64_t byte;

	if (!s->message.line || s->message.is_read != !!scan_prefix(annotation, "Data read"))
		import_error(s->import, line, "a data byte with no address before it");
	else if (s->message.size == sizeof(s->bytes))
		import_error(s->import, line, "a message of more than %zu bytes", sizeof(s->bytes));
	else if (read_byte(s, line, annotation, &byte))
		s->bytes[s->message.size++] = (uint8_t)byte;
}

static void read_annotation(struct sigrok *s, unsigned int line, const char *annotation)
{
	bool is_read = scan_prefix(annotation, "Address read:");
	int64_t device;

	if (is_read || scan_prefix(annotation, "Address write:")) {
		message_end(s);
		if (read_byte(s, line, annotation, &device))
			s->message = (struct message){ .line = line,
						       .device = device,
						       .is_read = is_read,
						       .bytes = s->bytes };
	} else if (scan_prefix(annotation, "Data write:") ||
		   scan_prefix(annotation, "Data read:")) {
		read_data(s, line, annotation);
	} else if (scan_prefix(annotation, "Start") || scan_prefix(annotation, "Stop")) {
		message_end(s);
	} else if (scan_prefix(annotation, "NACK")) {
		/* A read ends with one from the host, which is no failure. */
		s->message.failed |= !s->message.is_read || !s->message.size;
	} else if (!scan_has_word(annotation, WORDS("ACK", "Read", "Write")) &&
		   !strchr("01", *annotation)) {
		import_error(s->import, line, "unknown annotation \"%s\"", annotation);
	}
}

static void read_file(struct import *import, char *text)
{
	struct sigrok *s = pool_alloc(&import->pool, sizeof(*s));
	char *rest = text, *line;
	unsigned int number = 0;

	s->import = import;
	s->traffic = traffic_begin(import);
	import->table->is_capture = true;
	while ((line = scan_line(&rest, &number)) && import_work(import)) {
		const char *annotation = find_annotation(line);

		if (annotation)
			read_annotation(s, number, annotation);
		else if (*line)
			import_notice(import, number,
				      "left out: a line that is not the I2C decoder's");
	}
	message_end(s);
	traffic_drop_direction_bits(&s->traffic);
	traffic_finish(&s->traffic);
}

const struct reader reader_sigrok = { "sigrok", recognise, read_file };
