/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Finds the known word that a mistyped one most likely stands for, so that an
 * error can end in "did you mean ...?".
 */
#pragma once

/* Set @word, zero the rest, offer each known word, then read @best. */
struct suggestion {
	const char *word;
	const char *best; /* NULL while nothing offered is near enough */
	unsigned int distance;
};

void suggestion_offer(struct suggestion *suggestion, const char *known);

/* The nearest of the NULL-terminated @known words, or NULL. */
const char *suggest(const char *word, const char *const *known);
