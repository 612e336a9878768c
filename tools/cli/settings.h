/* SPDX-License-Identifier: GPL-2.0-only */
/* Values for a camera's controls, as a person types them: "exposure=10ms,gain=4x". */
#pragma once

#include "board/quantity.h"
#include "cli/controls.h"

#define EXPOSURE "exposure"
#define HBLANK "horizontal_blanking"
#define VBLANK "vertical_blanking"

struct setting {
	char name[DESCRIPTION_NAME_SIZE];
	const char *text; /* the value as it was typed */
	struct quantity quantity;
	bool is_default; /* NAME=default, which has no quantity */
	bool by_short_name; /* as "gain" */
};

struct settings {
	struct setting items[MAX_SETTINGS + 2]; /* a plan may add the two blankings */
	size_t count;
};

static inline struct quantity quantity_whole(int64_t value)
{
	return (struct quantity){
		.unit = "", .amount = (double)value, .value = value, .whole = true
	};
}

/* NULL if there is none. */
const struct setting *settings_find(const struct settings *settings, const char *name);

/* Adds @words, which end with NULL and are cut up in place. Returns an exit status. */
int settings_parse(const struct remote *camera, char **words, struct settings *settings);
