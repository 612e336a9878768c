// SPDX-License-Identifier: GPL-2.0-only
/* Any bytes as a vendor's file: read, listed and made into a description, which must parse. */
#include "base/text.h"
#include "conf/conf.h"
#include "import/draft-stages.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	_cleanup_(import_clear) struct import import = {};
	_cleanup_(conf_freep) struct conf *conf = NULL;
	_cleanup_free_ char *text = NULL, *listing = NULL, *description = NULL;
	struct draft_options options = {};
	struct name_set assumptions = {};
	struct table_set tables;
	struct draft draft;
	struct error error;
	size_t length;
	FILE *out;

	if (text_decode("fuzz", data, size, &text, NULL) < 0 ||
	    import_read_text(&import, "fuzz", text, NULL) < 0 || !import.n_tables)
		return 0;

	out = open_memstream(&listing, &length);
	table_list(import.tables[0], out);
	fclose(out);

	/* The engine may refuse what a file asks for, but the text must still be well formed. */
	tables = (struct table_set){ import.tables, import.n_tables };
	if (draft_build(&draft, &import, &options, &tables, &assumptions, &error) < 0 &&
	    !(draft.n_modes && draft.modes->code))
		return 0;
	description = draft_text(&draft);
	length = strlen(description);

	/* Nothing in a vendor's comment or name may get out of its string. */
	if (length < CONF_MAX_BYTES && draft.n_tables < CONF_MAX_MEMBERS &&
	    conf_load_memory("description", description, length, &conf, &error) < 0) {
		fprintf(stderr, "%s\n%s\n", description, error.text);
		abort();
	}
	return 0;
}
