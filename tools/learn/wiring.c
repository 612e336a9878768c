// SPDX-License-Identifier: GPL-2.0-only
/* Gathers the wiring from sysfs, debugfs and the GPIO character devices. */
#include "learn/wiring.h"

#include <fcntl.h>
#include <glob.h>
#include <linux/gpio.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/utsname.h>

#include "hw/sysfs.h"

#define CLOCK_SUMMARY "/sys/kernel/debug/clk/clk_summary"

static int add_role(struct wiring *wiring, struct journal *journal, const char *name,
		    enum seen_role_kind kind, const struct traced_role *traced)
{
	if (journal->n_roles == ARRAY_SIZE(journal->roles))
		return -1;
	wiring->roles[journal->n_roles] = *traced;
	journal->roles[journal->n_roles] =
		(struct seen_role){ pool_strdup(&journal->pool, name), kind };
	return (int)journal->n_roles++;
}

/* A regulator has a link named DEVICE-SUPPLY for each of its consumers. */
static void find_supplies(struct wiring *wiring, struct journal *journal)
{
	glob_t found = {};

	glob(pool_printf(&journal->pool, "/sys/class/regulator/*/%s-*", wiring->device), 0, NULL,
	     &found);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		char *directory = found.gl_pathv[i], *link = strrchr(directory, '/');
		struct traced_role traced = {};

		*link++ = '\0';
		sysfs_read(directory, "name", traced.name, sizeof(traced.name));
		add_role(wiring, journal, link + strlen(wiring->device) + 1, SEEN_SUPPLY, &traced);
	}
	globfree(&found);
}

/* A clock's line has its name, three counts and its rate. Its consumers follow, on further lines. */
static bool find_clock(struct wiring *wiring, struct journal *journal)
{
	_cleanup_fclose_ FILE *summary = fopen(CLOCK_SUMMARY, "re");
	const char *consumer = pool_printf(&journal->pool, " %s ", wiring->device);
	struct traced_role traced = {};
	unsigned int rate_hz = 0;
	char line[512];

	while (summary && fgets(line, sizeof(line), summary)) {
		char name[sizeof(traced.name)];

		if (sscanf(line, "%63s %*u %*u %*u %u", name, &rate_hz) == 2)
			string_copy(traced.name, sizeof(traced.name), name);
		if (!strstr(line, consumer))
			continue;
		if (!journal->clock_hz)
			journal->clock_hz = rate_hz;
		return add_role(wiring, journal, "clock", SEEN_CLOCK, &traced) >= 0;
	}
	return false;
}

static void find_firmware(const struct wiring *wiring, struct journal *journal)
{
	struct pool *pool = &journal->pool;
	glob_t found = {};
	struct stat lanes;
	char id[128] = "";

	if (sysfs_read(wiring->path, "of_node/compatible", id, sizeof(id)) < 0)
		sysfs_read(wiring->path, "firmware_node/hid", id, sizeof(id));
	journal->compatible = pool_strdup(pool, id);

	glob(pool_printf(pool, "%s/of_node/{.,ports}/port*/endpoint*/data-lanes", wiring->path),
	     GLOB_BRACE, NULL, &found);
	if (!journal->lanes && found.gl_pathc && stat(found.gl_pathv[0], &lanes) == 0)
		journal->lanes = lanes.st_size / sizeof(uint32_t);
	globfree(&found);
}

int wiring_find(const struct graph_entity *sensor, struct wiring *wiring, struct journal *journal,
		struct error *error)
{
	const char *node = sensor->node;
	struct utsname system;
	struct stat status;
	char driver[64] = "";
	const char *link;

	if (stat(node, &status) < 0)
		return error_set(error, -errno, "cannot find %s: %m", node);
	link = pool_printf(&journal->pool, "/sys/dev/char/%u:%u/device", major(status.st_rdev),
			   minor(status.st_rdev));
	if (!realpath(link, wiring->path))
		return error_set(error, -errno, "cannot find the device of %s: %m", node);
	string_copy(wiring->device, sizeof(wiring->device), strrchr(wiring->path, '/') + 1);

	/* A device from ACPI is not named after its address, but its entity is. */
	if (sscanf(wiring->device, "%u-%x", &wiring->adapter, &journal->address) != 2 &&
	    sscanf(sensor->name, "%*s %u-%x", &wiring->adapter, &journal->address) != 2)
		return error_set(error, -ENOTSUP, "'%s' is not on an I2C bus", sensor->name);

	uname(&system);
	sysfs_link_name(wiring->path, "driver", driver, sizeof(driver));
	journal->kernel = pool_strdup(&journal->pool, system.release);
	journal->driver = pool_strdup(&journal->pool, driver);
	find_firmware(wiring, journal);
	find_supplies(wiring, journal);
	if (!find_clock(wiring, journal))
		journal_todo(journal, "power_on: %s names no clock for the sensor", CLOCK_SUMMARY);
	return 0;
}

/* Only the old interface in sysfs tells from which number the tracer counts a chip's lines. */
static bool find_gpio_chip(unsigned int gpio, char *label, size_t size, uint32_t *offset)
{
	glob_t found = {};
	bool is_known = false;

	glob("/sys/class/gpio/gpiochip*", 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc && !is_known; i++) {
		char base[16] = "", count[16] = "";

		sysfs_read(found.gl_pathv[i], "base", base, sizeof(base));
		sysfs_read(found.gl_pathv[i], "ngpio", count, sizeof(count));
		*offset = gpio - (uint32_t)strtoul(base, NULL, 10);
		is_known = *offset < strtoul(count, NULL, 10) &&
			   sysfs_read(found.gl_pathv[i], "label", label, size) >= 0;
	}
	globfree(&found);
	return is_known;
}

static bool find_line(unsigned int gpio, struct gpio_v2_line_info *line)
{
	char label[GPIO_MAX_NAME_SIZE * 4];
	glob_t found = {};
	bool is_known = false;

	if (!find_gpio_chip(gpio, label, sizeof(label), &line->offset))
		return false;
	glob("/dev/gpiochip*", 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc && !is_known; i++) {
		_cleanup_close_ int fd = open(found.gl_pathv[i], O_RDONLY | O_CLOEXEC);
		struct gpiochip_info chip = {};

		is_known = device_call(fd, GPIO_GET_CHIPINFO_IOCTL, &chip) >= 0 &&
			   !strncmp(chip.label, label, sizeof(chip.label) - 1) &&
			   device_call(fd, GPIO_V2_GET_LINEINFO_IOCTL, line) >= 0;
	}
	globfree(&found);
	return is_known;
}

int wiring_line_role(struct wiring *wiring, struct journal *journal, unsigned int gpio)
{
	struct traced_role traced = { .gpio = gpio };
	struct gpio_v2_line_info line = {};

	for (size_t i = 0; i < journal->n_roles; i++)
		if (journal->roles[i].kind == SEEN_LINE && wiring->roles[i].gpio == gpio)
			return (int)i;

	if (!find_line(gpio, &line) || !*line.consumer) {
		snprintf(line.consumer, sizeof(line.consumer), "gpio%u", gpio);
		journal_todo(journal, "power_on: %s needs the name and polarity of its binding",
			     line.consumer);
	}
	traced.active_low = line.flags & GPIO_V2_LINE_FLAG_ACTIVE_LOW;
	return add_role(wiring, journal, line.consumer, SEEN_LINE, &traced);
}
