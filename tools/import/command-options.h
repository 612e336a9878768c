/* SPDX-License-Identifier: GPL-2.0-only */
/* The command line of camsensorctl import. */
#pragma once

#include "cli/cli.h"
#include "import/draft.h"

struct import_arguments {
	bool list;
	bool tables;
	bool keep_going;
	const char *output;
	const char *table;
	const char *common;
	struct draft_options draft;
};

/* Fills in import->options and @arguments, and leaves the files in @argv. Returns an exit status. */
int import_parse_arguments(struct cli *cli, int *argc, char **argv, struct import *import,
			   struct import_arguments *arguments);
