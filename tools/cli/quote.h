/* SPDX-License-Identifier: GPL-2.0-only */
/* For commands that are printed to be pasted: a name in them must stay one word of text. */
#pragma once

struct quoted {
	char text[2048];
};

/* @word as a shell reads it back: shell_quote(name).text. A word over 500 bytes may be cut. */
struct quoted shell_quote(const char *word);
