// SPDX-License-Identifier: GPL-2.0-only
/*
 * gpio.h on libgpiod 1.6, where a line lives inside its chip object. Each line
 * has a chip object of its own, as those are not safe to share between threads.
 */
#include "hw/gpio.h"

#include <errno.h>
#include <gpiod.h>
#include <stdio.h>
#include <stdlib.h>

struct gpio_line {
	struct gpiod_chip *chip;
	struct gpiod_line *line;
};

int gpio_chip_query(const char *name, unsigned int offset, struct gpio_info *info)
{
	struct gpiod_chip *chip = gpiod_chip_open(info->chip_path);
	struct gpiod_line *line;

	if (!chip)
		return -errno;

	line = name ? gpiod_chip_find_line(chip, name) : gpiod_chip_get_line(chip, offset);
	if (line) {
		snprintf(info->chip_label, sizeof(info->chip_label), "%s", gpiod_chip_label(chip));
		snprintf(info->consumer, sizeof(info->consumer), "%s",
			 gpiod_line_consumer(line) ?: "");
		info->offset = gpiod_line_offset(line);
		info->output = gpiod_line_direction(line) == GPIOD_LINE_DIRECTION_OUTPUT;
	}
	gpiod_chip_close(chip);
	return line ? 0 : -ENOENT;
}

static int line_request(struct gpio_line **linep, const struct gpio_info *info, int type, int level)
{
	const struct gpiod_line_request_config config = {
		.consumer = GPIO_CONSUMER,
		.request_type = type,
	};
	struct gpio_line *line = calloc(1, sizeof(*line));

	if (!line)
		return -ENOMEM;

	line->chip = gpiod_chip_open(info->chip_path);
	if (line->chip)
		line->line = gpiod_chip_get_line(line->chip, info->offset);
	if (!line->line || gpiod_line_request(line->line, &config, level) < 0) {
		int r = -errno;

		gpio_line_free(line);
		return r;
	}

	*linep = line;
	return 0;
}

int gpio_line_request(struct gpio_line **linep, const struct gpio_info *info, bool level)
{
	return line_request(linep, info, GPIOD_LINE_REQUEST_DIRECTION_OUTPUT, level);
}

int gpio_line_request_as_is(struct gpio_line **linep, const struct gpio_info *info)
{
	return line_request(linep, info, GPIOD_LINE_REQUEST_DIRECTION_AS_IS, 0);
}

int gpio_line_drive(struct gpio_line *line, bool level)
{
	return gpiod_line_set_direction_output(line->line, level) < 0 ? -errno : 0;
}

int gpio_line_set(struct gpio_line *line, bool level)
{
	return gpiod_line_set_value(line->line, level) < 0 ? -errno : 0;
}

int gpio_line_get(struct gpio_line *line)
{
	int level = gpiod_line_get_value(line->line);

	return level < 0 ? -errno : level;
}

struct gpio_line *gpio_line_free(struct gpio_line *line)
{
	if (line && line->chip)
		gpiod_chip_close(line->chip);
	free(line);
	return NULL;
}
