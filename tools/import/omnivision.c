// SPDX-License-Identifier: GPL-2.0-only
/*
 * OmniVision's setting files: "@@ NAME" starts a table, and each line is an 8-bit device address,
 * a register and a value, all in hex. "Devices" from 100 up are OmniVision's evaluation tool.
 */
#include "base/clock.h"
#include "import/reader.h"

#define WORDS_MAX 258
#define HEX_DIGITS "0123456789abcdefABCDEF"

static bool recognise(const char *line)
{
	char copy[64], *words[3];
	int64_t value;

	if (scan_prefix(line, "@@"))
		return true;
	string_copy(copy, sizeof(copy), line);
	scan_cut_comment(copy);
	return scan_split(copy, " \t", words, 3) == 3 && strlen(words[0]) == 2 &&
	       strspn(words[0], HEX_DIGITS) == 2 && scan_number(words[1], 16, &value) &&
	       scan_number(words[2], 16, &value);
}

static void read_tool_command(struct import *import, unsigned int line, char **words, size_t count)
{
	int64_t width, height;

	if (count == 4 && streq(words[0], "100") && streq(words[1], "99") &&
	    scan_number(words[2], 10, &width) && scan_number(words[3], 10, &height)) {
		import->table->facts.width = width;
		import->table->facts.height = height;
	} else {
		import_notice(import, line, "left out: a command to OmniVision's evaluation tool");
	}
}

/* The evaluation board's own chips are set up in the same file, with fewer writes. */
static void choose_device(struct import *import, const char *text)
{
	size_t n_writes[UINT8_MAX / 2 + 1] = {}, total = 0;
	unsigned int best = 0;

	for (; *text; text += strcspn(text, "\n"), text += !!*text) {
		char line[64], *words[3];
		int64_t device;

		string_copy(line, MIN(sizeof(line), strcspn(text, "\n") + 1), text);
		scan_cut_comment(line);
		if (scan_split(line, " \t", words, 3) < 3 || !scan_number(words[0], 16, &device) ||
		    device > UINT8_MAX)
			continue;
		total++;
		if (++n_writes[device / 2] > n_writes[best])
			best = (unsigned int)device / 2;
	}

	import->file->facts.i2c_address = import->options.i2c_address;
	if (import->options.i2c_address)
		return;
	import->file->facts.i2c_address = best;
	if (n_writes[best] < total)
		import_assume(
			import, 0,
			"the sensor is taken to be 0x%02x, which gets most writes (--address)",
			best);
}

static bool is_sensor(struct import *import, unsigned int line, int64_t device)
{
	const struct facts *facts = &import->file->facts;

	if (facts->i2c_address == (uint64_t)device >> 1)
		return true;

	import_notice(import, line, "left out: a write to another device, 0x%02x (--address)",
		      (unsigned int)device >> 1);
	return false;
}

static void read_write(struct import *import, unsigned int line, char **words, size_t count,
		       const char *comment)
{
	struct write write = { .line = line, .comment = comment };
	int64_t n[WORDS_MAX];
	bool valid = count >= 3 && count <= WORDS_MAX;

	for (size_t i = 0; valid && i < count; i++)
		valid = scan_number(words[i], 16, &n[i]);
	if (!valid) {
		import_error(import, line, "expected DEVICE REGISTER VALUE, in hex");
		return;
	}
	if (!is_sensor(import, line, n[0]))
		return;

	write.address = n[1];
	write.size = import->options.value_bits / 8 ?: strspn(words[2], HEX_DIGITS) == 4 ? 2 : 1;
	if (strspn(words[1], HEX_DIGITS) > 2)
		import->table->address_bits = 16;
	if (count == 4) {
		import_assume(import, line, "a fourth column is taken as a mask");
		write.mask = (uint32_t)n[--count];
		if (!write.mask)
			return;
	}

	for (size_t i = 2; i < count; i++) {
		write.value = n[i];
		import_write(import, &write);
		write.address += write.size;
		write.comment = NULL;
	}
}

static void read_line(struct import *import, unsigned int line, char *text, const char *comment)
{
	char *words[WORDS_MAX];
	size_t count = scan_split(text, " \t", words, WORDS_MAX);
	int64_t number;

	if (!count) {
		import_comment(import, line, comment);
	} else if (scan_is_any(words[0], WORDS("sl", "sleep", "delay"))) {
		/* The tool's own form repeats the figure: "sl 10 10". */
		if ((count == 2 || (count == 3 && streq(words[1], words[2]))) &&
		    scan_duration(words[1], US_PER_MS, &number))
			import_delay(import, line, number, 1, comment);
		else
			import_error(import, line, "expected %s MILLISECONDS", words[0]);
	} else if (strlen(words[0]) == 3 && words[0][0] == '1' &&
		   scan_number(words[0], 10, &number)) {
		read_tool_command(import, line, words, count);
	} else if (scan_number(words[0], 16, &number) && number > UINT8_MAX) {
		import_error(import, line, "%s is no 8-bit device address", words[0]);
	} else {
		read_write(import, line, words, count, comment);
	}
}

static void read_file(struct import *import, char *text)
{
	char *rest = text, *line;
	unsigned int number = 0;

	choose_device(import, text);
	while ((line = scan_line(&rest, &number)) && import_work(import)) {
		const char *comment = scan_cut_comment(line);

		if (scan_prefix(line, "@@")) {
			import_begin_table(import, line[2] ? line + 2 : TABLE_MAIN, number);
			import_comment(import, number, comment);
			continue;
		}
		if (*line && import->table == import->file)
			import_begin_table(import, TABLE_MAIN, number);
		read_line(import, number, line, comment);
	}
}

const struct reader reader_omnivision = { "omnivision", recognise, read_file };
