/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A stage is a temporary stand-in for the configuration directory. It has the draft of one file,
 * and links to all the others, so that the draft is checked just as it would be once installed.
 */
#pragma once

#include <limits.h>

#include "cli/cli.h"

struct stage {
	char root[PATH_MAX]; /* empty until it exists */
	char draft[PATH_MAX];
	bool keep_draft; /* it holds work that is nowhere else */
};

/* The draft is @folder/@name, where @folder is "sensors" or "conf.d". It starts with @text. */
int stage_create(struct cli *cli, const char *folder, const char *name, const char *text,
		 struct stage *stage);
void stage_clear(struct stage *stage);

/* Runs check on the draft, which prints its findings on standard error. */
bool stage_check(const struct cli *cli, const struct stage *stage);
