/* SPDX-License-Identifier: GPL-2.0-only */
/* Works a description out of a journal, and tests it against the records that were kept aside. */
#pragma once

#include "learn/bus.h"

struct lesson_result {
	char *text; /* the description; it lives as long as the journal */
	size_t n_modes, n_controls;
	size_t n_checked,
		n_failed; /* calls with random values, and those that came out otherwise */
};

/* What is not explained is added to the journal's TODOs. Fails only if no stream ever started. */
int lesson_learn(struct journal *journal, struct bus *bus, struct lesson_result *result,
		 struct error *error);
