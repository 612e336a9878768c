// SPDX-License-Identifier: GPL-2.0-only
#include <limits.h>

#include "base/macro.h"
#include "conf/data-dir.h"

/* meson makes this link, so that no path of the build is compiled in. */
#define BUILD_LINK "/../camsensor-source-data"

const char *data_dir_default(void)
{
	static char found[PATH_MAX];
	char path[PATH_MAX + sizeof(BUILD_LINK)];
	char *slash = realpath("/proc/self/exe", path) ? strrchr(path, '/') : NULL;

	if (!slash)
		return CAMSENSOR_DATA_DIR;

	string_copy(slash, sizeof(BUILD_LINK), BUILD_LINK);
	return realpath(path, found) ?: CAMSENSOR_DATA_DIR;
}
