// SPDX-License-Identifier: GPL-2.0-only
/*
 * Keeps the few keys that name a description file, and drops the rest, so that a large catalogue
 * costs the daemon next to no memory. A file is parsed only once it may be the one that is asked
 * for, so that it costs next to no time either.
 */
#include "description/catalogue-index.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/stat.h>

#include "base/digest.h"
#include "base/suggest.h"
#include "conf/conf-dir.h"
#include "description/load.h"

#define MAX_NAMES 256

/* Guards what parsing a file fills in, which never changes afterwards. */
static pthread_mutex_t parse_lock = PTHREAD_MUTEX_INITIALIZER;

static struct error out_of_memory = { .text = "out of memory" };

static int add_name(struct index_file *file, const char *text, enum name_rank rank,
		    struct error *error)
{
	struct index_name *names = reallocarray(file->names, file->n_names + 1, sizeof(*names));

	if (!names)
		return error_oom(error);
	file->names = names;
	names[file->n_names] = (struct index_name){ strdup(text), rank };
	if (!names[file->n_names].text)
		return error_oom(error);
	file->n_names++;
	return 0;
}

static int add_names(struct index_file *file, const struct conf_node *list, enum name_rank rank,
		     struct error *error)
{
	conf_for_each_item(item, list) {
		char text[CATALOGUE_NAME_SIZE];
		const char *comma;
		int r;

		if (file->n_names >= MAX_NAMES)
			return conf_error(item, error, "more than %d names", MAX_NAMES);
		r = conf_as_text(conf_member(item, "id") ?: item, text, sizeof(text), error);
		if (r < 0)
			return r;

		comma = rank == NAME_COMPATIBLE ? strchr(text, ',') : NULL;
		r = add_name(file, text, rank, error);
		if (r == 0 && comma)
			r = add_name(file, comma + 1, NAME_WITHOUT_VENDOR, error);
		if (r < 0)
			return r;
	}
	return 0;
}

static int read_names(struct index_file *file, struct error *error)
{
	_cleanup_(conf_freep) struct conf *conf = NULL;
	const struct conf_node *root;
	int r;

	r = conf_load_file(file->path, &conf, error);
	if (r < 0)
		return r;
	root = conf_root(conf);

	if (conf_check_version(root, DESCRIPTION_VERSION, error) < 0 ||
	    conf_get_enum(root, "kind", description_kinds, &file->kind, error) < 0 ||
	    conf_get_text(root, "extends", file->extends, sizeof(file->extends), error) < 0 ||
	    add_names(file, conf_member(root, "model"), NAME_MODEL, error) < 0 ||
	    add_names(file, conf_member(root, "aliases"), NAME_ALIAS, error) < 0 ||
	    add_names(file, conf_member(root, "compatible"), NAME_COMPATIBLE, error) < 0)
		return -EINVAL;
	return 0;
}

static void parse_file(struct index_file *file)
{
	struct error cause;

	if (file->parsed)
		return;
	file->parsed = true;
	if (read_names(file, &cause) == 0)
		return;

	file->error = malloc(sizeof(cause));
	if (file->error)
		*file->error = cause;
	else
		file->error = &out_of_memory;
}

/* Whether some string ends in @name. Quotes are few, so this is far quicker than parsing. */
static bool text_mentions(const char *text, size_t size, const char *name)
{
	const char *end = text + size, *quote = text;
	size_t length = strlen(name);

	for (; (quote = memchr(quote, '"', end - quote)); quote++)
		if ((size_t)(quote - text) > length &&
		    (*(quote - length - 1) == '"' || *(quote - length - 1) == ',') &&
		    !strncasecmp(quote - length, name, length))
			return true;
	return false;
}

/* In doubt it is true, and parsing then finds what is wrong with the file. */
static bool file_may_name(const char *path, const char *name)
{
	_cleanup_close_ int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
	_cleanup_free_ char *text = NULL;
	struct stat status;

	if (fd < 0 || fstat(fd, &status) < 0 || !S_ISREG(status.st_mode) ||
	    status.st_size > CONF_MAX_BYTES)
		return true;
	text = malloc(status.st_size + 1);
	if (!text || read(fd, text, status.st_size) != status.st_size)
		return true;

	/* A NUL means UTF-16 or UTF-32, and with no plain quote at all the quotes are curly. */
	return memchr(text, '\0', MIN(status.st_size, 8)) || !memchr(text, '"', status.st_size) ||
	       text_mentions(text, status.st_size, name);
}

static void parse_files_naming(const struct index *index, const char *name)
{
	uint64_t digest = digest_bytes(DIGEST_INIT, name, strlen(name));

	for (size_t i = 0; i < index->n_files; i++) {
		struct index_file *file = &index->files[i];

		if (file->parsed || file->ruled_out == digest)
			continue;
		if (file_may_name(file->path, name))
			parse_file(file);
		else
			file->ruled_out = digest;
	}
}

void index_parse(const struct index *index, unsigned int lowest_level)
{
	pthread_mutex_lock(&parse_lock);
	for (size_t i = 0; i < index->n_files; i++)
		if (index->files[i].level >= lowest_level)
			parse_file(&index->files[i]);
	pthread_mutex_unlock(&parse_lock);
}

static int compare_files(const void *left, const void *right)
{
	const struct index_file *a = left, *b = right;
	int order = strcasecmp(a->name, b->name) ?: strcmp(a->name, b->name);

	return order ?: (int)b->level - (int)a->level;
}

int index_add_directory(struct index *index, const char *directory, unsigned int level,
			struct error *error)
{
	_cleanup_(conf_dir_clear) struct conf_dir dir = {};
	struct index_file *files;
	int r;

	r = conf_dir_list(directory, "sensors", &dir, error);
	if (r < 0 || dir.n_paths == 0)
		return r;
	files = reallocarray(index->files, index->n_files + dir.n_paths, sizeof(*files));
	if (!files)
		return error_oom(error);
	index->files = files;

	for (size_t i = 0; i < dir.n_paths; i++) {
		struct index_file *file = &files[index->n_files++];

		*file = (struct index_file){ .level = level, .kind = -1 };
		file->path = TAKE_PTR(dir.paths[i]);
		conf_path_stem(file->path, file->name, sizeof(file->name));
		r = add_name(file, file->name, NAME_FILE, error);
		if (r < 0)
			return r;
	}
	qsort(files, index->n_files, sizeof(*files), compare_files);
	return 0;
}

void index_clear(struct index *index)
{
	for (size_t i = 0; i < index->n_files; i++) {
		struct index_file *file = &index->files[i];

		for (size_t j = 0; j < file->n_names; j++)
			free(file->names[j].text);
		free(file->names);
		if (file->error != &out_of_memory)
			free(file->error);
		free(file->path);
	}
	free(index->files);
	*index = (struct index){};
}

struct index_file *index_below(const struct index *index, const struct index_file *file)
{
	size_t next = (size_t)(file - index->files) + 1;

	if (next < index->n_files && streq(index->files[next].name, file->name))
		return &index->files[next];
	return NULL;
}

bool index_is_overridden(const struct index *index, const struct index_file *file)
{
	return file > index->files && streq(file[-1].name, file->name);
}

/*
 * An override that builds on the file below it answers to that file's names too. So does a broken
 * one, so that whoever asks gets its error.
 */
static const struct index_file *names_inherited_from(const struct index *index,
						     const struct index_file *file)
{
	return file->error || streq(file->extends, file->name) ? index_below(index, file) : NULL;
}

static bool has_name(const struct index_file *file, const char *name, enum name_rank rank)
{
	for (size_t i = 0; i < file->n_names; i++)
		if (file->names[i].rank == rank && !strcasecmp(file->names[i].text, name))
			return true;
	return false;
}

/* The first file whose name sorts after @name, or also the same as it. */
static size_t bisect(const struct index *index, const char *name, bool or_same)
{
	size_t low = 0, high = index->n_files;

	while (low < high) {
		size_t middle = low + (high - low) / 2;
		int order = strcasecmp(index->files[middle].name, name);

		if (order > 0 || (order == 0 && or_same))
			high = middle;
		else
			low = middle + 1;
	}
	return low;
}

static struct index_file *find_by_rank(const struct index *index, const char *name,
				       enum name_rank rank)
{
	struct index_file *found = NULL;
	size_t first = 0, end = index->n_files;
	unsigned int level = 0;

	/* Every file may extend another, and a scan for each would grow with the square. */
	if (rank == NAME_FILE) {
		first = bisect(index, name, true);
		end = bisect(index, name, false);
	}

	for (size_t i = first; i < end; i++) {
		const struct index_file *named = &index->files[i];

		if (index_is_overridden(index, named))
			continue;
		while (named && !has_name(named, name, rank))
			named = names_inherited_from(index, named);
		if (named && (!found || named->level > level)) {
			found = &index->files[i];
			level = named->level;
		}
	}
	return found;
}

struct index_file *index_find(const struct index *index, const char *name, enum name_rank best,
			      enum name_rank worst)
{
	struct index_file *found = NULL;

	pthread_mutex_lock(&parse_lock);
	for (enum name_rank rank = best; rank <= worst && !found; rank++) {
		if (rank != NAME_FILE)
			parse_files_naming(index, name);
		found = find_by_rank(index, name, rank);
	}
	if (found)
		parse_file(found);
	pthread_mutex_unlock(&parse_lock);
	return found;
}

int index_kind(const struct index *index, const struct index_file *file)
{
	for (int depth = 0; file && depth < DESCRIPTION_MAX_LAYERS; depth++) {
		if (file->kind >= 0)
			return file->kind;
		if (!file->extends[0])
			break;
		file = names_inherited_from(index, file) ?:
			       index_find(index, file->extends, NAME_FILE, NAME_WITHOUT_VENDOR);
	}
	return DESCRIPTION_SENSOR;
}

const char *index_suggest(const struct index *index, const char *name)
{
	struct suggestion suggestion = { .word = name };

	index_parse(index, 0);
	for (size_t i = 0; i < index->n_files; i++)
		for (size_t j = 0; j < index->files[i].n_names; j++)
			suggestion_offer(&suggestion, index->files[i].names[j].text);
	return suggestion.best;
}
