// SPDX-License-Identifier: GPL-2.0-only
/*
 * gpio.h on libgpiod 2.x, where a request is built from settings objects and
 * outlives the chip object that made it.
 */
#include "hw/gpio.h"

#include <errno.h>
#include <gpiod.h>
#include <stdio.h>
#include <stdlib.h>

struct gpio_line {
	struct gpiod_line_request *request;
	unsigned int offset;
};

static enum gpiod_line_value to_value(bool level)
{
	return level ? GPIOD_LINE_VALUE_ACTIVE : GPIOD_LINE_VALUE_INACTIVE;
}

int gpio_chip_query(const char *name, unsigned int offset, struct gpio_info *info)
{
	struct gpiod_chip *chip = gpiod_chip_open(info->chip_path);
	struct gpiod_line_info *line = NULL;
	struct gpiod_chip_info *about;
	int found, r = -ENOENT;

	if (!chip)
		return -errno;

	about = gpiod_chip_get_info(chip);
	found = name ? gpiod_chip_get_line_offset_from_name(chip, name) : (int)offset;
	if (about && found >= 0)
		line = gpiod_chip_get_line_info(chip, found);
	if (line) {
		snprintf(info->chip_label, sizeof(info->chip_label), "%s",
			 gpiod_chip_info_get_label(about));
		snprintf(info->consumer, sizeof(info->consumer), "%s",
			 gpiod_line_info_get_consumer(line) ?: "");
		info->offset = found;
		info->output = gpiod_line_info_get_direction(line) == GPIOD_LINE_DIRECTION_OUTPUT;
		r = 0;
	}
	gpiod_line_info_free(line);
	gpiod_chip_info_free(about);
	gpiod_chip_close(chip);
	return r;
}

static struct gpiod_line_config *config_new(unsigned int offset,
					    enum gpiod_line_direction direction, bool level)
{
	struct gpiod_line_settings *settings = gpiod_line_settings_new();
	struct gpiod_line_config *config = gpiod_line_config_new();

	if (!settings || !config || gpiod_line_settings_set_direction(settings, direction) < 0 ||
	    gpiod_line_settings_set_output_value(settings, to_value(level)) < 0 ||
	    gpiod_line_config_add_line_settings(config, &offset, 1, settings) < 0) {
		gpiod_line_config_free(config);
		config = NULL;
	}
	gpiod_line_settings_free(settings);
	return config;
}

static int line_request(struct gpio_line **linep, const struct gpio_info *info,
			enum gpiod_line_direction direction, bool level)
{
	struct gpiod_line_config *config = config_new(info->offset, direction, level);
	struct gpiod_request_config *request = gpiod_request_config_new();
	struct gpio_line *line = calloc(1, sizeof(*line));
	struct gpiod_chip *chip = NULL;
	int r = -ENOMEM;

	if (config && request && line) {
		gpiod_request_config_set_consumer(request, GPIO_CONSUMER);
		line->offset = info->offset;
		chip = gpiod_chip_open(info->chip_path);
		if (chip)
			line->request = gpiod_chip_request_lines(chip, request, config);
		r = line->request ? 0 : -errno;
	}
	gpiod_chip_close(chip);
	gpiod_request_config_free(request);
	gpiod_line_config_free(config);

	*linep = r < 0 ? gpio_line_free(line) : line;
	return r;
}

int gpio_line_request(struct gpio_line **linep, const struct gpio_info *info, bool level)
{
	return line_request(linep, info, GPIOD_LINE_DIRECTION_OUTPUT, level);
}

int gpio_line_request_as_is(struct gpio_line **linep, const struct gpio_info *info)
{
	return line_request(linep, info, GPIOD_LINE_DIRECTION_AS_IS, false);
}

int gpio_line_drive(struct gpio_line *line, bool level)
{
	struct gpiod_line_config *config =
		config_new(line->offset, GPIOD_LINE_DIRECTION_OUTPUT, level);
	int r;

	if (!config)
		return -ENOMEM;
	r = gpiod_line_request_reconfigure_lines(line->request, config) < 0 ? -errno : 0;
	gpiod_line_config_free(config);
	return r;
}

int gpio_line_set(struct gpio_line *line, bool level)
{
	if (gpiod_line_request_set_value(line->request, line->offset, to_value(level)) < 0)
		return -errno;
	return 0;
}

int gpio_line_get(struct gpio_line *line)
{
	enum gpiod_line_value value = gpiod_line_request_get_value(line->request, line->offset);

	return value == GPIOD_LINE_VALUE_ERROR ? -errno : value == GPIOD_LINE_VALUE_ACTIVE;
}

struct gpio_line *gpio_line_free(struct gpio_line *line)
{
	if (line)
		gpiod_line_request_release(line->request);
	free(line);
	return NULL;
}
