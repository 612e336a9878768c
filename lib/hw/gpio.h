/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The little of libgpiod that power sequencing needs. Its versions 1.6 and 2.x
 * share no function, so gpio-v1.c and gpio-v2.c each implement this and the
 * build picks one. Levels are electrical: polarity is the caller's business.
 */
#pragma once

#include <stdbool.h>

#define GPIO_CONSUMER "camsensor"
#define GPIO_NAME_SIZE 32

struct gpio_line;

struct gpio_info {
	char chip_path[64];
	char chip_label[GPIO_NAME_SIZE];
	unsigned int offset;
	bool output;
	char consumer[GPIO_NAME_SIZE];
};

/*
 * Finds a line without requesting it: by @name, or by @offset if @name is NULL.
 * @chip is a label, "gpiochipN" or a path, and may be NULL with a name.
 * Returns -ENOENT if there is no such line, -ENOTUNIQ if two chips have one,
 * and -EACCES if it may be on a chip that we cannot open.
 */
int gpio_find(const char *chip, const char *name, unsigned int offset, struct gpio_info *info);

/* The same on the one chip at info->chip_path. */
int gpio_chip_query(const char *name, unsigned int offset, struct gpio_info *info);

/* Requests a line as an output that has @level from its first moment. */
int gpio_line_request(struct gpio_line **linep, const struct gpio_info *info, bool level);

/* Requests a line and changes nothing; gpio_line_drive() then makes it an output. */
int gpio_line_request_as_is(struct gpio_line **linep, const struct gpio_info *info);
int gpio_line_drive(struct gpio_line *line, bool level);

/*
 * Requests a line that an earlier process held, and returns the level that it has kept. If the
 * kernel stopped driving it, it is driven to @fallback.
 */
int gpio_line_inherit(struct gpio_line **linep, const struct gpio_info *info, bool fallback);

int gpio_line_set(struct gpio_line *line, bool level);

/* Returns the level, or a negative errno once the chip has gone. */
int gpio_line_get(struct gpio_line *line);

struct gpio_line *gpio_line_free(struct gpio_line *line);
