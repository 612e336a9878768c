// SPDX-License-Identifier: GPL-2.0-only
/*
 * The KEY=VALUE words of a command. A key that nobody asked for is an error, so
 * that a mistyped test does not pass on a board that it did not mean.
 */
#include <linux/string.h>

#include "board.h"

int args_parse(struct args *args, char *text)
{
	char *word;

	memset(args, 0, sizeof(*args));
	while ((word = strsep(&text, " "))) {
		if (args->count == BOARD_ARGS_MAX)
			return -E2BIG;
		args->keys[args->count] = strsep(&word, "=");
		if (!word)
			return -EINVAL;
		args->values[args->count++] = word;
	}
	return 0;
}

char *args_string(struct args *args, const char *key)
{
	for (unsigned int i = 0; i < args->count; i++) {
		if (!strcmp(args->keys[i], key)) {
			args->used |= BIT_ULL(i);
			return args->values[i];
		}
	}
	return NULL;
}

s64 args_number(struct args *args, const char *key, s64 fallback)
{
	const char *text = args_string(args, key);
	s64 value = fallback;

	if (text && kstrtos64(text, 0, &value))
		args->malformed = true;
	return value;
}

/* Cuts a list at each '|', in place, and returns its length. */
int args_split(char *text, char **items, unsigned int max)
{
	unsigned int count = 0;

	while (text && *text) {
		if (count == max)
			return -E2BIG;
		items[count++] = strsep(&text, "|");
	}
	return count;
}

int args_check(const struct args *args)
{
	return args->malformed || hweight64(args->used) != args->count ? -EINVAL : 0;
}
