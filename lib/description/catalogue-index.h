/* SPDX-License-Identifier: GPL-2.0-only */
/* The names by which each description file can be asked for; private to catalogue.c. */
#pragma once

#include "conf/conf.h"
#include "description/description.h"

#define CATALOGUE_NAME_SIZE 64

/* How a name matches a file, from the best way to the worst. */
enum name_rank {
	NAME_FILE,
	NAME_MODEL,
	NAME_ALIAS,
	NAME_COMPATIBLE,
	NAME_WITHOUT_VENDOR,
};

struct index_name {
	char *text;
	enum name_rank rank;
};

struct index_file {
	char *path;
	char name[CATALOGUE_NAME_SIZE];
	unsigned int level; /* of its directory; the higher overrides */
	uint64_t ruled_out; /* until it is parsed: the digest of the last name that it lacked */
	bool parsed; /* what follows is known, and not only the name of the file */
	struct error *error; /* why it could not be indexed, or NULL */
	int kind; /* enum description_kind; -1 if that is left to what it extends */
	char extends[CATALOGUE_NAME_SIZE];
	struct index_name *names;
	size_t n_names;
	struct loaded *loaded; /* catalogue.c's: while someone holds the description */
};

/* Sorted by name, and of one name the highest level first. */
struct index {
	struct index_file *files;
	size_t n_files;
};

/* Adds @directory/sensors, above all that is there. It parses no file. */
int index_add_directory(struct index *index, const char *directory, unsigned int level,
			struct error *error);
void index_clear(struct index *index);

/* Parses the files of this level and above. A broken file is no failure. */
void index_parse(const struct index *index, unsigned int lowest_level);

/* The file that answers to @name by @best to @worst, or NULL. It is parsed, and not overridden. */
struct index_file *index_find(const struct index *index, const char *name, enum name_rank best,
			      enum name_rank worst);

/* The file that @file overrides, or NULL. */
struct index_file *index_below(const struct index *index, const struct index_file *file);
bool index_is_overridden(const struct index *index, const struct index_file *file);

/* Only once every file is parsed. */
int index_kind(const struct index *index, const struct index_file *file);
const char *index_suggest(const struct index *index, const char *name);
