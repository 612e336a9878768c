// SPDX-License-Identifier: GPL-2.0-only
/* Finds and switches userspace regulator consumers. */
#include "hw/rail.h"

#include <glob.h>

#include "base/macro.h"
#include "hw/sysfs.h"

int rail_get(const char *directory)
{
	char state[16];
	int r = sysfs_read(directory, "state", state, sizeof(state));

	if (r < 0)
		return r;
	if (streq(state, "enabled"))
		return 1;
	return streq(state, "disabled") ? 0 : -EBADMSG;
}

int rail_set(const char *directory, bool on)
{
	int r = sysfs_write(directory, "state", on ? "enabled\n" : "disabled\n");

	if (r < 0)
		return r;
	r = rail_get(directory);
	if (r < 0)
		return r;
	return r == on ? 0 : -EIO;
}

static int resolve_path(const char *path, char directory[PATH_MAX])
{
	char *last;
	int r;

	if (!realpath(path, directory))
		return -errno;
	last = strrchr(directory, '/');
	if (streq(last, "/state"))
		*last = '\0';
	r = rail_get(directory);
	return MIN(r, 0);
}

static bool consumer_matches(const char *directory, const char *name)
{
	char label[128];

	if (rail_get(directory) < 0)
		return false;
	if (streq(basename(directory), name))
		return true;
	return !sysfs_read(directory, "name", label, sizeof(label)) && streq(label, name);
}

int rail_find(const char *sysfs, const char *name, char directory[PATH_MAX])
{
	char pattern[PATH_MAX];
	size_t count = 0;
	int r = -ENOENT;
	glob_t found;

	if (name[0] == '/')
		return resolve_path(name, directory);

	snprintf(pattern, sizeof(pattern), "%s/bus/platform/drivers/reg-userspace-consumer/*",
		 sysfs);
	if (glob(pattern, GLOB_ONLYDIR, NULL, &found))
		return -ENOENT;

	for (size_t i = 0; i < found.gl_pathc; i++)
		if (consumer_matches(found.gl_pathv[i], name)) {
			r = resolve_path(found.gl_pathv[i], directory);
			count++;
		}
	globfree(&found);
	return count > 1 ? -ENOTUNIQ : r;
}
