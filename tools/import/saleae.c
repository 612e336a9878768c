// SPDX-License-Identifier: GPL-2.0-only
/*
 * The CSV that Saleae's I2C analyser exports. The classic layout has a row for each data byte with
 * its packet's number; the data table of Logic 2 has rows for start, address, data and stop.
 */
#include "base/clock.h"
#include "import/traffic.h"

enum column {
	TIME,
	PACKET,
	TYPE,
	ADDRESS,
	DATA,
	READ,
	ACK,
	COLUMN_COUNT
};

struct saleae {
	struct import *import;
	struct traffic traffic;
	int columns[COLUMN_COUNT];
	const char *packet;
	int64_t byte_ns; /* if packets are not numbered, the shortest time from one byte to the next */
	int64_t last_ns;
	struct message message; /* being collected, if it has a line */
	uint8_t bytes[IMPORT_WRITE_SIZE_MAX];
};

static bool recognise(const char *line)
{
	return csv_separator(line) && strcasestr(line, "address") &&
	       (strcasestr(line, "packet id") || strcasestr(line, "start_time") ||
		strcasestr(line, "start time"));
}

/* Without any one of these columns, reads or refused bytes would pass for writes. */
static bool read_header(struct saleae *s, const struct csv *csv)
{
	const char *const *names[COLUMN_COUNT] = {
		[TIME] = WORDS("time [s]", "start_time", "start time"),
		[PACKET] = WORDS("packet id"),
		[TYPE] = WORDS("type"),
		[ADDRESS] = WORDS("address"),
		[DATA] = WORDS("data"),
		[READ] = WORDS("read/write", "read"),
		[ACK] = WORDS("ack/nak", "ack"),
	};

	for (int column = 0; column < COLUMN_COUNT; column++) {
		s->columns[column] = -1;
		for (int i = 0; i < (int)csv->n_cells; i++)
			if (scan_is_any(csv->cells[i], names[column]))
				s->columns[column] = i;
		if (s->columns[column] < 0 && column >= ADDRESS) {
			import_error(s->import, csv->line, "the column \"%s\" is missing",
				     names[column][0]);
			return false;
		}
	}
	return true;
}

/* "0x30", "48", or as "ASCII & Hex" shows it: "'0' (0x30)". */
static bool read_byte(struct saleae *s, const struct csv *csv, enum column column, int64_t *byte)
{
	const char *cell = csv_cell(csv, s->columns[column]);
	char copy[16];

	string_copy(copy, sizeof(copy), strstr(cell, "(0x") ? strstr(cell, "(0x") + 1 : cell);
	*strchrnul(copy, ')') = '\0';
	if (scan_number(copy, 10, byte) && *byte <= UINT8_MAX)
		return true;

	import_error(s->import, csv->line, "\"%s\" is no byte; export in hexadecimal", cell);
	return false;
}

static void message_end(struct saleae *s)
{
	if (s->message.line)
		traffic_add(&s->traffic, &s->message);
	s->message.line = 0;
}

static bool row_is_read(const struct saleae *s, const struct csv *csv)
{
	return scan_is_any(csv_cell(csv, s->columns[READ]), WORDS("read", "true"));
}

static void message_begin(struct saleae *s, const struct csv *csv, int64_t time_us)
{
	bool is_read = row_is_read(s, csv);
	int64_t device;

	message_end(s);
	if (!is_read && !scan_is_any(csv_cell(csv, s->columns[READ]), WORDS("write", "false")))
		import_error(s->import, csv->line, "this is marked as neither a read nor a write");
	else if (read_byte(s, csv, ADDRESS, &device))
		s->message = (struct message){ .line = csv->line,
					       .device = device,
					       .is_read = is_read,
					       .bytes = s->bytes,
					       .is_timed = true,
					       .start_us = time_us };
}

static void message_add_byte(struct saleae *s, const struct csv *csv)
{
	int64_t byte;

	if (!s->message.line)
		import_error(s->import, csv->line, "a data byte with no address before it");
	else if (s->message.size == sizeof(s->bytes))
		import_error(s->import, csv->line, "a message of more than %zu bytes",
			     sizeof(s->bytes));
	else if (read_byte(s, csv, DATA, &byte))
		s->bytes[s->message.size++] = (uint8_t)byte;
}

static int64_t row_time_ns(const struct saleae *s, const struct csv *csv)
{
	int64_t time_ns = 0;

	scan_decimal(csv_cell(csv, s->columns[TIME]), 1000 * US_PER_S, &time_ns);
	return time_ns;
}

/* Before a message's first byte comes its address, which takes as long as a byte. */
static bool starts_message(const struct saleae *s, const struct csv *csv)
{
	int64_t device;

	if (!s->message.line || !s->message.size || row_is_read(s, csv) != s->message.is_read)
		return true;
	if (!s->byte_ns)
		return !streq(csv_cell(csv, s->columns[PACKET]), s->packet);
	if (scan_number(csv_cell(csv, s->columns[ADDRESS]), 10, &device) &&
	    device != s->message.device)
		return true;
	return row_time_ns(s, csv) - s->last_ns >= s->byte_ns + s->byte_ns * 9 / 10;
}

/* Logic 2 gives every row the packet number 0, or none. */
static void find_byte_time(struct saleae *s, struct csv *csv)
{
	const char *first = NULL;
	int64_t last_ns = 0, shortest_ns = INT64_MAX;

	while (csv_next(csv)) {
		const char *packet = csv_cell(csv, s->columns[PACKET]);
		int64_t time_ns = row_time_ns(s, csv);

		if (!*csv_cell(csv, s->columns[DATA]))
			continue;
		if (first && !streq(packet, first))
			return;
		if (first && time_ns > last_ns)
			shortest_ns = MIN(shortest_ns, time_ns - last_ns);
		first = packet;
		last_ns = time_ns;
	}
	if (shortest_ns > INT32_MAX)
		return;
	s->byte_ns = shortest_ns;
	import_assume(
		s->import, 0,
		"the packets are not numbered, so a pause of twice the time of a byte is taken to end one; Logic 2's data table has no such doubt");
}

static void read_row(struct saleae *s, const struct csv *csv)
{
	const char *type = csv_cell(csv, s->columns[TYPE]);
	const char *packet = csv_cell(csv, s->columns[PACKET]);

	bool refused = scan_is_any(csv_cell(csv, s->columns[ACK]), WORDS("nak", "nack", "false"));
	bool has_data = *csv_cell(csv, s->columns[DATA]);
	int64_t time_us = 0;

	if (!scan_decimal(csv_cell(csv, s->columns[TIME]), US_PER_S, &time_us) && s->byte_ns)
		import_error(s->import, csv->line,
			     "there is no time, which alone parts these packets");

	if (s->columns[TYPE] < 0) {
		if (!has_data || starts_message(s, csv))
			message_begin(s, csv, time_us);
		s->last_ns = row_time_ns(s, csv);
		s->packet = packet;
		if (has_data && s->message.line)
			message_add_byte(s, csv);
	} else if (scan_is_any(type, WORDS("address"))) {
		message_begin(s, csv, time_us);
	} else if (scan_is_any(type, WORDS("data"))) {
		message_add_byte(s, csv);
	} else if (scan_is_any(type, WORDS("start", "stop"))) {
		message_end(s);
	} else {
		import_error(s->import, csv->line, "unknown type of row \"%s\"", type);
	}

	/* A read ends with a NAK from the host, which is no failure. */
	s->message.failed |= refused && !(s->message.is_read && has_data);
	s->message.end_us = time_us;
}

static bool is_empty(const struct csv *csv)
{
	for (size_t i = 0; i < csv->n_cells; i++)
		if (*csv->cells[i])
			return false;
	return true;
}

static void read_file(struct import *import, char *text)
{
	struct saleae *s = pool_alloc(&import->pool, sizeof(*s));
	char *rest = text, *line;
	unsigned int header = 0;
	struct csv *csv;

	while ((line = scan_line(&rest, &header)) && !recognise(line))
		import_comment(import, header, line);
	if (!line)
		return;

	s->import = import;
	s->traffic = traffic_begin(import);
	csv = csv_open(&import->pool, line, csv_separator(line));
	csv->next_line = header;
	csv_next(csv);
	if (!read_header(s, csv))
		return;

	if (!rest)
		rest = pool_strdup(&import->pool, "");
	if (s->columns[TYPE] < 0)
		find_byte_time(s, csv_open(&import->pool, pool_strdup(&import->pool, rest),
					   csv->separator));
	csv = csv_open(&import->pool, rest, csv->separator);
	csv->next_line = header + 1;
	while (csv_next(csv) && import_work(import)) {
		if (csv->problem)
			import_error(import, csv->line, "%s", csv->problem);
		else if (!is_empty(csv))
			read_row(s, csv);
	}
	message_end(s);
	traffic_drop_direction_bits(&s->traffic);
	traffic_finish(&s->traffic);
}

const struct reader reader_saleae = { "saleae", recognise, read_file };
