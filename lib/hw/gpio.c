// SPDX-License-Identifier: GPL-2.0-only
/*
 * The search for a line over all GPIO chips. Chip numbers follow the order of
 * probing, so a line is looked up anew whenever it is requested.
 */
#include "hw/gpio.h"

#include <glob.h>
#include <sys/stat.h>

#include "base/macro.h"

/* Raspberry Pi OS keeps an old name alive with the link gpiochip4 -> gpiochip0. That is one chip. */
static bool chip_matches(const char *chip, const char *path, const struct gpio_info *info)
{
	struct stat status;

	if (chip && streq(chip, basename(path)))
		return true;
	if (lstat(path, &status) < 0 || S_ISLNK(status.st_mode))
		return false;
	return !chip || streq(chip, info->chip_label);
}

/* A chip is known by its real path, so that cameras share a line whatever they call it. */
static int query_path(const char *path, const char *name, unsigned int offset,
		      struct gpio_info *info)
{
	_cleanup_free_ char *real_path = realpath(path, NULL);

	*info = (struct gpio_info){};
	if (!real_path)
		return -errno;
	if (strlen(real_path) >= sizeof(info->chip_path))
		return -ENAMETOOLONG;
	string_copy(info->chip_path, sizeof(info->chip_path), real_path);
	return gpio_chip_query(name, offset, info);
}

int gpio_find(const char *chip, const char *name, unsigned int offset, struct gpio_info *info)
{
	unsigned int n_found = 0;
	int missing = -ENOENT;
	glob_t chips;

	if (chip && chip[0] == '/')
		return query_path(chip, name, offset, info);

	if (glob("/dev/gpiochip*", 0, NULL, &chips))
		return -ENOENT;

	for (size_t i = 0; i < chips.gl_pathc; i++) {
		struct gpio_info candidate;
		int r = query_path(chips.gl_pathv[i], name, offset, &candidate);

		if (r == -EACCES || r == -EPERM)
			missing = -EACCES;
		if (r < 0 || !chip_matches(chip, chips.gl_pathv[i], &candidate))
			continue;
		*info = candidate;
		n_found++;
	}
	globfree(&chips);

	if (n_found > 1)
		return -ENOTUNIQ;
	return n_found ? 0 : missing;
}

static int keep_level(struct gpio_line *line, struct gpio_info info, bool fallback)
{
	/* The kernel asks the hardware for a line's direction only when the line is requested. */
	int level, r = gpio_chip_query(NULL, info.offset, &info);

	if (r < 0)
		return r;
	level = info.output ? gpio_line_get(line) : fallback;
	if (level < 0)
		return level;
	r = gpio_line_drive(line, level);
	return r < 0 ? r : level;
}

int gpio_line_inherit(struct gpio_line **linep, const struct gpio_info *info, bool fallback)
{
	int r = gpio_line_request_as_is(linep, info);

	if (r < 0)
		return r;
	r = keep_level(*linep, *info, fallback);
	if (r < 0)
		*linep = gpio_line_free(*linep);
	return r;
}
