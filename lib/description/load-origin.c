// SPDX-License-Identifier: GPL-2.0-only
/*
 * Where a description's values come from, and how far they are verified. Only the last file counts:
 * what was verified of the file that it extends says nothing of its own changes.
 */
#include "description/load-private.h"

#define ORIGIN_MAX_LACKS 16

const char *const verified_names[] = {
	[VERIFIED_NO] = "no",
	[VERIFIED_READ] = "read",
	[VERIFIED_EMULATED] = "emulated",
	[VERIFIED_RECORDED] = "recorded",
	[VERIFIED_COMPARED] = "compared",
	[VERIFIED_HARDWARE] = "hardware",
	NULL,
};

int load_origin(struct loader *loader)
{
	const struct conf_node *group = conf_member(chain_last(&loader->root), "origin");
	const struct conf_node *list = conf_member(group, "lacks");
	struct origin *origin = &loader->model->description.origin;
	int verified = VERIFIED_NO;
	const char **lacks;

	TRY(conf_check_keys(group, CONF_WORDS("driver", "verified", "note", "lacks"),
			    loader->error));
	TRY(conf_get_enum(group, "verified", verified_names, &verified, loader->error));
	*origin = (struct origin){ .driver = "", .verified = verified, .note = "" };
	TRY(load_text(loader, conf_member(group, "driver"), SIZE_MAX, &origin->driver));
	TRY(load_text(loader, conf_member(group, "note"), SIZE_MAX, &origin->note));
	if (verified == VERIFIED_HARDWARE && !origin->note[0])
		return conf_error(
			group, loader->error,
			"\"hardware\" needs a 'note' that names the board and the module");

	TRY(loader_limit(loader, list, ORIGIN_MAX_LACKS));
	TRY_NEW(loader, lacks, conf_count(list));
	origin->lacks = lacks;
	conf_for_each_item(item, list)
		TRY(load_text(loader, item, SIZE_MAX, &lacks[origin->n_lacks++]));
	return 0;
}
