// SPDX-License-Identifier: GPL-2.0-only
/*
 * Parses each description file once, keeps the few keys that name it, and drops the rest, so that
 * a large catalogue costs the daemon next to no memory.
 */
#include "description/catalogue-index.h"

#include "base/suggest.h"
#include "conf/conf-dir.h"
#include "description/load.h"

#define MAX_NAMES 256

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
		struct error cause;

		*file = (struct index_file){ .level = level, .kind = -1 };
		file->path = TAKE_PTR(dir.paths[i]);
		conf_path_stem(file->path, file->name, sizeof(file->name));
		r = add_name(file, file->name, NAME_FILE, error);
		if (r < 0)
			return r;
		if (read_names(file, &cause) == 0)
			continue;
		file->error = malloc(sizeof(cause));
		if (!file->error)
			return error_oom(error);
		*file->error = cause;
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

	for (enum name_rank rank = best; rank <= worst && !found; rank++)
		found = find_by_rank(index, name, rank);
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

	for (size_t i = 0; i < index->n_files; i++)
		for (size_t j = 0; j < index->files[i].n_names; j++)
			suggestion_offer(&suggestion, index->files[i].names[j].text);
	return suggestion.best;
}
