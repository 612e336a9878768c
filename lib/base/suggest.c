// SPDX-License-Identifier: GPL-2.0-only
/*
 * Nearness is the edit distance with transpositions, blind to case and to the
 * difference between '-' and '_'. A word that only lacks its ending, such as
 * "clock" for "clock_hz", is near too.
 */
#include "base/suggest.h"

#include <ctype.h>
#include <limits.h>
#include <stdbool.h>
#include <string.h>
#include <sys/param.h>

#define WORD_MAX 64
#define PREFIX_DISTANCE 2

static bool same_letter(char a, char b)
{
	if ((a == '-' || a == '_') && (b == '-' || b == '_'))
		return true;
	return tolower((unsigned char)a) == tolower((unsigned char)b);
}

static unsigned int edit_distance(const char *a, size_t n_a, const char *b, size_t n_b)
{
	unsigned char cost[WORD_MAX + 1][WORD_MAX + 1];

	for (size_t i = 0; i <= n_a; i++) {
		for (size_t j = 0; j <= n_b; j++) {
			unsigned int best;

			if (i == 0 || j == 0) {
				cost[i][j] = (unsigned char)(i + j);
				continue;
			}
			best = cost[i - 1][j - 1] + (same_letter(a[i - 1], b[j - 1]) ? 0u : 1u);
			best = MIN(best, MIN(cost[i - 1][j], cost[i][j - 1]) + 1u);
			if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
			    same_letter(a[i - 2], b[j - 1]))
				best = MIN(best, cost[i - 2][j - 2] + 1u);
			cost[i][j] = (unsigned char)best;
		}
	}
	return cost[n_a][n_b];
}

/* UINT_MAX for words that are too far apart to be mistaken for each other. */
static unsigned int distance(const char *word, const char *known)
{
	size_t n_word = strlen(word), n_known = strlen(known);
	size_t common = MIN(n_word, n_known);
	unsigned int edits;

	if (n_word > WORD_MAX || n_known > WORD_MAX)
		return UINT_MAX;

	edits = edit_distance(word, n_word, known, n_known);
	if (common >= 3 && edit_distance(word, common, known, common) == 0)
		return MIN(edits, PREFIX_DISTANCE);
	return edits <= (n_word + 2) / 3 && edits < n_known ? edits : UINT_MAX;
}

void suggestion_offer(struct suggestion *suggestion, const char *known)
{
	unsigned int d = distance(suggestion->word, known);

	if (d == UINT_MAX || (suggestion->best && d >= suggestion->distance))
		return;
	suggestion->best = known;
	suggestion->distance = d;
}

const char *suggest(const char *word, const char *const *known)
{
	struct suggestion suggestion = { .word = word };

	for (; *known; known++)
		suggestion_offer(&suggestion, *known);
	return suggestion.best;
}
