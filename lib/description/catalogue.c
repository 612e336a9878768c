// SPDX-License-Identifier: GPL-2.0-only
/* Loads descriptions on demand, with the files that they extend, and shares them while in use. */
#include "description/catalogue.h"

#include <pthread.h>
#include <sys/stat.h>

#include "base/digest.h"
#include "camsensor-abi.h"
#include "description/catalogue-index.h"
#include "description/load.h"

enum level {
	LEVEL_SHIPPED,
	LEVEL_LOCAL,
};

/* The index in the two orders that callers count through. Few do, so it is filled on demand. */
struct lists {
	bool filled;
	size_t n_errors;
	size_t n_names[DESCRIPTION_FLASH + 1];
	struct {
		const char *error;
		const char *names[DESCRIPTION_FLASH + 1];
	} rows[]; /* as many as there are files */
};

struct catalogue {
	struct index index;
	struct lists *lists;
};

struct loaded {
	struct catalogue_item item;
	struct description *description;
	unsigned int references;
	struct index_file *file; /* NULL once the catalogue has gone */
};

/* A file and those that it extends, in that order. */
struct lineage {
	struct conf *layers[DESCRIPTION_MAX_LAYERS];
	struct stat identities[DESCRIPTION_MAX_LAYERS];
	size_t n_layers;
};

/* Guards the counts and the links between files and items, which may outlive any catalogue. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void lists_fill(struct lists *lists, const struct index *index)
{
	index_parse(index, LEVEL_SHIPPED);
	for (size_t i = 0; i < index->n_files; i++) {
		const struct index_file *file = &index->files[i];

		if (file->error) {
			lists->rows[lists->n_errors++].error = file->error->text;
		} else if (!index_is_overridden(index, file)) {
			int kind = index_kind(index, file);

			lists->rows[lists->n_names[kind]++].names[kind] = file->name;
		}
	}
	lists->filled = true;
}

static const struct lists *get_lists(const struct catalogue *catalogue)
{
	pthread_mutex_lock(&lock);
	if (!catalogue->lists->filled)
		lists_fill(catalogue->lists, &catalogue->index);
	pthread_mutex_unlock(&lock);
	return catalogue->lists;
}

int catalogue_new(const char *data_dir, const char *config_dir, struct catalogue **ret,
		  struct error *error)
{
	_cleanup_(catalogue_freep) struct catalogue *catalogue = calloc(1, sizeof(*catalogue));
	int r = 0;

	if (!catalogue)
		return error_oom(error);
	if (data_dir && !(config_dir && streq(data_dir, config_dir)))
		r = index_add_directory(&catalogue->index, data_dir, LEVEL_SHIPPED, error);
	if (r == 0 && config_dir)
		r = index_add_directory(&catalogue->index, config_dir, LEVEL_LOCAL, error);
	if (r < 0)
		return r;

	catalogue->lists = calloc(1, offsetof(struct lists, rows[catalogue->index.n_files]));
	if (!catalogue->lists)
		return error_oom(error);

	index_parse(&catalogue->index, LEVEL_LOCAL);
	*ret = TAKE_PTR(catalogue);
	return 0;
}

struct catalogue *catalogue_free(struct catalogue *catalogue)
{
	if (!catalogue)
		return NULL;

	pthread_mutex_lock(&lock);
	for (size_t i = 0; i < catalogue->index.n_files; i++)
		if (catalogue->index.files[i].loaded)
			catalogue->index.files[i].loaded->file = NULL;
	pthread_mutex_unlock(&lock);

	free(catalogue->lists);
	index_clear(&catalogue->index);
	free(catalogue);
	return NULL;
}

const char *catalogue_error(const struct catalogue *catalogue, size_t index)
{
	const struct lists *lists = get_lists(catalogue);

	return index < lists->n_errors ? lists->rows[index].error : NULL;
}

void catalogue_report_local_errors(const struct catalogue *catalogue,
				   void (*report)(void *userdata, const char *text), void *userdata)
{
	for (size_t i = 0; i < catalogue->index.n_files; i++) {
		const struct index_file *file = &catalogue->index.files[i];

		if (file->level == LEVEL_LOCAL && file->error)
			report(userdata, file->error->text);
	}
}

const char *catalogue_name(const struct catalogue *catalogue, enum description_kind kind,
			   size_t index)
{
	const struct lists *lists = get_lists(catalogue);

	return index < lists->n_names[kind] ? lists->rows[index].names[kind] : NULL;
}

static int not_found(const struct catalogue *catalogue, const char *name, struct error *error)
{
	const char *nearest = index_suggest(&catalogue->index, name);

	error_format(error, "there is no description of '%s'", name);
	if (nearest && !streq(nearest, name))
		error_suggest(error, nearest);
	return -ENOENT;
}

static void lineage_clear(struct lineage *lineage)
{
	while (lineage->n_layers > 0)
		conf_free(lineage->layers[--lineage->n_layers]);
}

static bool lineage_has(const struct lineage *lineage, const char *path)
{
	struct stat identity;

	if (stat(path, &identity) < 0)
		return false;
	for (size_t i = 0; i < lineage->n_layers; i++)
		if (lineage->identities[i].st_dev == identity.st_dev &&
		    lineage->identities[i].st_ino == identity.st_ino)
			return true;
	return false;
}

static bool find_beside(const struct lineage *lineage, const struct conf_node *extends,
			char path[PATH_MAX])
{
	const char *slash = strrchr(extends->file, '/');
	int length = slash ? (int)(slash + 1 - extends->file) : 0;

	return !strchr(extends->string, '/') &&
	       snprintf(path, PATH_MAX, "%.*s%s.conf", length, extends->file, extends->string) <
		       PATH_MAX &&
	       access(path, F_OK) == 0 && !lineage_has(lineage, path);
}

/* The highest file of that name that is not in the lineage yet, so a file can extend its own name. */
static int find_base(const struct catalogue *catalogue, const struct lineage *lineage,
		     const struct conf_node *extends, char path[PATH_MAX], struct error *error)
{
	const struct index *index = &catalogue->index;
	const struct index_file *file;

	file = index_find(index, extends->string, NAME_FILE, NAME_WITHOUT_VENDOR);
	if (!file) {
		not_found(catalogue, extends->string, error);
		error_place(error, extends->file, extends->line);
		return -EINVAL;
	}
	while (file && lineage_has(lineage, file->path))
		file = index_below(index, file);
	if (!file)
		return conf_error(extends, error, "extending '%s' leads back to this file",
				  extends->string);
	string_copy(path, PATH_MAX, file->path);
	return 0;
}

static int lineage_load(const struct catalogue *catalogue, const char *first, bool beside,
			struct lineage *lineage, struct error *error)
{
	char path[PATH_MAX], name[CATALOGUE_NAME_SIZE];
	int r;

	string_copy(path, sizeof(path), first);
	for (;;) {
		const struct conf_node *extends;

		r = conf_load_file(path, &lineage->layers[lineage->n_layers], error);
		if (r < 0)
			return r;
		extends = conf_member(conf_root(lineage->layers[lineage->n_layers++]), "extends");
		if (stat(path, &lineage->identities[lineage->n_layers - 1]) < 0)
			return error_at(error, -errno, path, 0, "%s", strerror(errno));

		r = conf_as_text(extends, name, sizeof(name), error);
		if (r <= 0)
			return r;
		if (lineage->n_layers == DESCRIPTION_MAX_LAYERS)
			return conf_error(extends, error, "more than %d files extend each other",
					  DESCRIPTION_MAX_LAYERS);

		beside = beside && find_beside(lineage, extends, path);
		r = beside ? 0 : find_base(catalogue, lineage, extends, path, error);
		if (r < 0)
			return r;
	}
}

static int load(const struct catalogue *catalogue, const char *path, bool beside,
		struct loaded **ret, struct error *error)
{
	_cleanup_free_ struct loaded *loaded = calloc(1, sizeof(*loaded));
	_cleanup_(lineage_clear) struct lineage lineage = {};
	const struct conf *base_first[DESCRIPTION_MAX_LAYERS];
	uint64_t digest = DIGEST_INIT;
	int r;

	if (!loaded)
		return error_oom(error);
	r = lineage_load(catalogue, path, beside, &lineage, error);
	if (r < 0)
		return r;

	for (size_t i = 0; i < lineage.n_layers; i++) {
		const struct conf *layer = lineage.layers[lineage.n_layers - 1 - i];
		const char *file = conf_root(layer)->file;

		base_first[i] = layer;
		digest = digest_bytes(digest_u64(digest, conf_text_digest(layer)), file,
				      strlen(file));
	}
	r = description_load(base_first, lineage.n_layers, &loaded->description, error);
	if (r < 0)
		return r;

	if (loaded->description->files_digest)
		digest = digest_u64(digest, loaded->description->files_digest);
	loaded->item = (struct catalogue_item){ loaded->description, digest };
	loaded->references = 1;
	*ret = TAKE_PTR(loaded);
	return 0;
}

int catalogue_get(struct catalogue *catalogue, const char *name, struct catalogue_item **ret,
		  struct error *error)
{
	struct index_file *file =
		index_find(&catalogue->index, name, NAME_FILE, NAME_WITHOUT_VENDOR);
	int r = 0;

	if (!file)
		return not_found(catalogue, name, error);
	if (file->error) {
		if (error)
			*error = *file->error;
		return -EINVAL;
	}

	pthread_mutex_lock(&lock);
	if (file->loaded)
		file->loaded->references++;
	else
		r = load(catalogue, file->path, false, &file->loaded, error);
	if (r == 0) {
		file->loaded->file = file;
		*ret = &file->loaded->item;
	}
	pthread_mutex_unlock(&lock);
	return r;
}

int catalogue_load_file(const struct catalogue *catalogue, const char *path,
			struct catalogue_item **ret, struct error *error)
{
	struct loaded *loaded = NULL;
	int r;

	r = load(catalogue, path, true, &loaded, error);
	if (r < 0)
		return r;
	*ret = &loaded->item;
	return 0;
}

int catalogue_find_files(const struct catalogue *catalogue, const char *name, bool is_path,
			 void (*found)(void *userdata, const char *path), void *userdata,
			 struct error *error)
{
	_cleanup_(lineage_clear) struct lineage lineage = {};
	const char *path = name;
	int r;

	if (!is_path) {
		const struct index_file *file =
			index_find(&catalogue->index, name, NAME_FILE, NAME_WITHOUT_VENDOR);

		if (!file)
			return not_found(catalogue, name, error);
		path = file->path;
	}

	found(userdata, path);
	r = lineage_load(catalogue, path, is_path, &lineage, error);
	for (size_t i = 1; i < lineage.n_layers; i++)
		found(userdata, conf_root(lineage.layers[i])->file);
	return r;
}

struct catalogue_item *catalogue_item_unref(struct catalogue_item *item)
{
	struct loaded *loaded = (struct loaded *)item;
	bool last;

	if (!item)
		return NULL;

	pthread_mutex_lock(&lock);
	last = --loaded->references == 0;
	if (last && loaded->file)
		loaded->file->loaded = NULL;
	pthread_mutex_unlock(&lock);

	if (last) {
		description_free(loaded->description);
		free(loaded);
	}
	return NULL;
}

/* The firmware's compatible strings, then its ACPI id; NULL after the last. */
static const char *firmware_id(const struct camsensor_firmware *firmware, size_t i)
{
	if (i < CAMSENSOR_MAX_COMPATIBLES)
		return firmware->compatibles[i];
	return i == CAMSENSOR_MAX_COMPATIBLES ? firmware->acpi_id : NULL;
}

const char *catalogue_match(const struct catalogue *catalogue,
			    const struct camsensor_firmware *firmware)
{
	const char *id;

	for (size_t i = 0; (id = firmware_id(firmware, i)); i++)
		if (*id && index_find(&catalogue->index, id, NAME_COMPATIBLE, NAME_COMPATIBLE))
			return id;
	return NULL;
}

const char *catalogue_variant(const struct description *description, const char *name)
{
	for (size_t i = 0; i < description->n_compatibles; i++) {
		const char *compatible = description->compatibles[i];
		const char *comma = strchr(compatible, ',');

		if (!strcasecmp(compatible, name) || (comma && !strcasecmp(comma + 1, name)))
			return compatible;
	}
	return "";
}
