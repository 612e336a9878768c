// SPDX-License-Identifier: GPL-2.0-only
#include "adopt/modules.h"

#include <ctype.h>
#include <fnmatch.h>
#include <limits.h>
#include <sys/utsname.h>

#include "hw/sysfs.h"

#define STUB_MODULE "camsensor_stub"

bool names_has(const struct names *names, const char *name)
{
	for (size_t i = 0; i < names->count; i++)
		if (streq(names->items[i], name))
			return true;
	return false;
}

bool names_add(struct names *names, const char *name)
{
	if (names_has(names, name))
		return true;
	if (names->count == NAMES_MAX || strlen(name) >= HOST_NAME_SIZE)
		return false;
	for (const char *c = name; *c; c++)
		if (!isalnum((unsigned char)*c) && !strchr(",._+-", *c))
			return false;
	string_copy(names->items[names->count++], HOST_NAME_SIZE, name);
	return true;
}

static FILE *open_list(const char *root, const char *name)
{
	struct utsname kernel;
	char path[PATH_MAX];

	uname(&kernel);
	snprintf(path, sizeof(path), "%s/lib/modules/%s/%s", root, kernel.release, name);
	return fopen(path, "re");
}

bool modules_have_stub(const char *root)
{
	_cleanup_fclose_ FILE *list = open_list(root, "modules.dep");
	_cleanup_free_ char *line = NULL;
	size_t size = 0;

	while (list && getline(&line, &size, list) > 0)
		if (strstr(line, "/camsensor-stub.ko"))
			return true;
	return false;
}

bool modules_find_bound(const char *root, const char *device, char name[HOST_NAME_SIZE])
{
	char path[PATH_MAX], state[16];

	snprintf(path, sizeof(path), "%s/sys/bus/i2c/devices/%s/driver", root, device);
	/* A built-in driver may have the link too, but only a loaded module has a state. */
	return sysfs_link_name(path, "module", name, HOST_NAME_SIZE) >= 0 &&
	       sysfs_read(path, "module/initstate", state, sizeof(state)) >= 0;
}

static bool add_driver(struct names *modules, const char *name)
{
	return streq(name, STUB_MODULE) || names_add(modules, name);
}

bool modules_find_drivers(const char *root, const struct host_sensor *sensor, struct names *modules)
{
	_cleanup_fclose_ FILE *list = open_list(root, "modules.alias");
	char device[PATH_MAX], alias[1024] = "", bound[HOST_NAME_SIZE];
	_cleanup_free_ char *line = NULL;
	size_t size = 0;

	if (modules_find_bound(root, sensor->device, bound) && !add_driver(modules, bound))
		return false;

	snprintf(device, sizeof(device), "%s/sys/bus/i2c/devices/%s", root, sensor->device);
	sysfs_read(device, "modalias", alias, sizeof(alias));
	/* Each line is "alias PATTERN MODULE". */
	while (list && getline(&line, &size, list) > 0) {
		char *rest = line;
		const char *keyword = strsep(&rest, " "), *pattern = strsep(&rest, " ");
		const char *module = strsep(&rest, "\n");

		if (module && streq(keyword, "alias") && fnmatch(pattern, alias, 0) == 0 &&
		    !add_driver(modules, module))
			return false;
	}
	return true;
}
