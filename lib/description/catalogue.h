/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The descriptions on this system. It keeps a small index of their names; a description itself is
 * in memory only while someone holds it. To reload, make a new catalogue and compare digests.
 * Everything here is safe from any thread.
 */
#pragma once

#include "description/description.h"

struct catalogue;
struct camsensor_firmware;

/* A shared, counted reference to a description. It may outlive its catalogue. */
struct catalogue_item {
	const struct description *description;
	uint64_t digest; /* of the text of the file and of those that it extends */
};

/*
 * Indexes @data_dir/sensors and @config_dir/sensors, whose files override those of the same name.
 * Either may be NULL or missing. A broken file fails only those who ask for it, and is never passed
 * over for the file that it overrides.
 */
int catalogue_new(const char *data_dir, const char *config_dir, struct catalogue **ret,
		  struct error *error);
struct catalogue *catalogue_free(struct catalogue *catalogue);
DEFINE_CLEANUP(struct catalogue *, catalogue_free)

/*
 * What could not be indexed, each as "FILE:LINE: cause"; NULL after the last. Like catalogue_name(),
 * it has to parse every file, which a daemon's start should not wait for.
 */
const char *catalogue_error(const struct catalogue *catalogue, size_t index);

/* The same for the files of @config_dir alone, which are parsed already. */
void catalogue_report_local_errors(const struct catalogue *catalogue,
				   void (*report)(void *userdata, const char *text),
				   void *userdata);

/* The names of the files of one kind, sorted; NULL after the last. */
const char *catalogue_name(const struct catalogue *catalogue, enum description_kind kind,
			   size_t index);

/*
 * @name is a file's name without ".conf", a model, an alias, a compatible string or ACPI id, or a
 * compatible string without its vendor. -ENOENT, with the nearest name, if there is none.
 */
int catalogue_get(struct catalogue *catalogue, const char *name, struct catalogue_item **ret,
		  struct error *error);

/* The first of the firmware's compatible strings, or its ACPI id, that a file lists; or NULL. */
const char *catalogue_match(const struct catalogue *catalogue,
			    const struct camsensor_firmware *firmware);

/* Loads a file from anywhere. What it extends is sought beside it, then in the catalogue. */
int catalogue_load_file(const struct catalogue *catalogue, const char *path,
			struct catalogue_item **ret, struct error *error);

/*
 * Calls @found for the file of @name, which is as for catalogue_get() or else a path, and then for
 * each file that it extends. A file that cannot be read is the last, and gives the error.
 */
int catalogue_find_files(const struct catalogue *catalogue, const char *name, bool is_path,
			 void (*found)(void *userdata, const char *path), void *userdata,
			 struct error *error);

/*
 * For sensor_board.compatible: the compatible string of @description that @name is, with or
 * without its vendor. It picks a variant, such as "ov9281". Empty if there is none.
 */
const char *catalogue_variant(const struct description *description, const char *name);

struct catalogue_item *
catalogue_item_unref(struct catalogue_item *item); /* takes and returns NULL */
DEFINE_CLEANUP(struct catalogue_item *, catalogue_item_unref)
