// SPDX-License-Identifier: GPL-2.0-only
/* Reads a file: finds its format from its content, never its name, and runs that reader. */
#include <iconv.h>
#include <strings.h>

#include "base/text.h"
#include "import/reader.h"

/* A format's mark is near the start of a line. */
#define RECOGNISED_LINE_MAX 256

/* The first that recognises any line wins, so the more particular marks come first. */
static const struct reader *const readers[] = {
	&reader_ftrace,	 &reader_sigrok, &reader_arducam, &reader_saleae,     &reader_tegra,
	&reader_devware, &reader_script, &reader_c,	  &reader_omnivision, &reader_sheet,
};

const char *import_format_name(size_t index)
{
	return index < ARRAY_SIZE(readers) ? readers[index]->name : NULL;
}

void import_clear(struct import *import)
{
	pool_clear(&import->pool);
	*import = (struct import){};
}

static const struct reader *reader_detect(const char *text)
{
	size_t best = ARRAY_SIZE(readers);

	while (*text && best) {
		size_t length = strcspn(text, "\n");
		char buffer[RECOGNISED_LINE_MAX];
		const char *line;

		string_copy(buffer, MIN(sizeof(buffer), length + 1), text);
		line = scan_trim(buffer);
		for (size_t i = 0; i < best && *line; i++)
			if (readers[i]->recognise(line))
				best = i;
		text += length + !!text[length];
	}
	return best < ARRAY_SIZE(readers) ? readers[best] : NULL;
}

/* By its heading. Its rows could pass for OmniVision's. */
static bool is_i2cdump(const char *text)
{
	return strstr(text,
		      " 0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f    0123456789abcdef") ||
	       strstr(text, " 0,8  1,9  2,a  3,b  4,c  5,d  6,e  7,f");
}

static const struct reader *reader_find(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(readers); i++)
		if (streq(readers[i]->name, name))
			return readers[i];
	return NULL;
}

/* Keeps the tables from @first on that hold anything, so that a title alone is none. */
static void drop_empty_tables(struct import *import, size_t first)
{
	size_t kept = first;

	for (size_t i = first; i < import->n_tables; i++) {
		struct table *table = import->tables[i];

		if (table->n_steps > table_count(table, STEP_COMMENT) || table->facts.width)
			import->tables[kept++] = table;
	}
	import->n_tables = kept;
}

/* Two functions may each have an array "regs", and two files a table "main". */
static void make_names_unique(struct import *import, size_t first)
{
	for (size_t i = first; i < import->n_tables; i++) {
		struct table *table = import->tables[i];
		size_t other = 0;

		while (strcasecmp(import->tables[other]->name, table->name) != 0)
			other++;
		if (other < i)
			table->name = pool_printf(&import->pool, "%s#%zu", table->name, i + 1);
	}
}

int import_read_text(struct import *import, const char *path, const char *text, struct error *error)
{
	const char *format = import->options.format;
	char *plain = scan_plain_copy(&import->pool, text);
	const struct reader *reader = format ? reader_find(format) : reader_detect(plain);
	size_t first = import->n_tables;
	uint16_t own_path;

	if (!format && is_i2cdump(plain))
		return error_at(
			error, -EINVAL, path, 0,
			"this is an i2cdump, which holds values and not the order of writes; record the driver's writes with ftrace instead");
	if (!reader) {
		error_format_at(error, path, 0, "%s; --type takes",
				format ? "there is no such format" :
					 "no register table in a known format was found");
		for (size_t i = 0; i < ARRAY_SIZE(readers); i++)
			error_append(error, "%s %s", i ? "," : "", readers[i]->name);
		return -EINVAL;
	}

	import->file = import->table = pool_alloc(&import->pool, sizeof(*import->file));
	import->file->name = reader->name;
	import->file->file = pool_strdup(&import->pool, path);
	POOL_APPEND(&import->pool, import->files, import->n_files, import->file);

	own_path = import->path = (uint16_t)import->paths.count;
	POOL_APPEND(&import->pool, import->paths.list, import->paths.count, import->file->file);
	import->work_left = IMPORT_EXPANSION_MAX + strlen(plain);

	reader->read(import, plain);
	pool_free(&import->pool, plain);
	if (import->limit)
		return error_at(error, -E2BIG, path, 0, "this is past the limit of %s",
				import->limit);

	import->path = own_path;
	import->table = import->file;
	drop_empty_tables(import, first);
	make_names_unique(import, first);
	import_settle_widths(import, first);
	if (import->n_tables == first && !table_count(import->file, STEP_ERROR))
		import_error(import, 0, "no register table was found, reading it as --type %s",
			     reader->name);
	return 0;
}

/* No file says which legacy code page it is in, so that takes the user's word. */
static int read_converted(const char *path, const char *encoding, char **text, struct error *error)
{
	_cleanup_free_ char *raw = malloc(IMPORT_FILE_SIZE_MAX + 1), *converted = NULL;
	_cleanup_fclose_ FILE *file = fopen(path, "re");
	size_t in_left, out_left, result;
	char *in = raw, *out;
	iconv_t converter;

	if (!raw)
		return error_oom(error);
	in_left = file ? fread(raw, 1, IMPORT_FILE_SIZE_MAX + 1, file) : 0;
	if (!file || ferror(file))
		return error_at(error, -EIO, path, 0, "cannot read it: %s", strerror(errno));
	if (in_left > IMPORT_FILE_SIZE_MAX)
		return error_at(error, -EFBIG, path, 0, "it is past the limit of %u bytes",
				IMPORT_FILE_SIZE_MAX);

	out_left = 4 * in_left + 1;
	out = converted = malloc(out_left);
	if (!converted)
		return error_oom(error);
	converter = iconv_open("UTF-8", encoding);
	if ((intptr_t)converter == -1)
		return error_set(error, -EINVAL, "unknown encoding '%s'; see iconv --list",
				 encoding);
	result = iconv(converter, &in, &in_left, &out, &out_left);
	iconv_close(converter);

	if (result == SIZE_MAX)
		return error_at(error, -EILSEQ, path, 0, "byte %td is not %s", in - raw + 1,
				encoding);
	return text_decode(path, converted, out - converted, text, error);
}

int import_read_file(struct import *import, const char *path, struct error *error)
{
	const char *encoding = import->options.encoding;
	_cleanup_free_ char *text = NULL;
	int r = encoding ? read_converted(path, encoding, &text, error) :
			   text_read_file(path, IMPORT_FILE_SIZE_MAX, &text, error);

	return r < 0 ? r : import_read_text(import, path, text, error);
}
