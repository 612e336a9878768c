// SPDX-License-Identifier: GPL-2.0-only
/* Follows remote-endpoint through the device tree in sysfs. */
#include "bringup/receiver-lanes.h"

#include <fcntl.h>
#include <fts.h>
#include <glob.h>
#include <limits.h>
#include <sys/stat.h>

#include "base/macro.h"

/* As it lies in the tree, since it is only compared. 0 if there is none. */
static uint32_t read_phandle(const char *path)
{
	_cleanup_close_ int fd = open(path, O_RDONLY | O_CLOEXEC);
	uint32_t phandle;

	if (fd < 0 || read(fd, &phandle, sizeof(phandle)) != sizeof(phandle))
		return 0;
	return phandle;
}

static uint32_t remote_endpoint(const char *device)
{
	char pattern[128];
	uint32_t phandle = 0;
	glob_t found = {};

	snprintf(pattern, sizeof(pattern),
		 "/sys/bus/i2c/devices/%.16s/of_node/{,ports/}port*/endpoint*/remote-endpoint",
		 device);
	if (glob(pattern, GLOB_BRACE, NULL, &found) == 0)
		phandle = read_phandle(found.gl_pathv[0]);
	globfree(&found);
	return phandle;
}

uint32_t receiver_lanes(const char *device)
{
	char *roots[] = { "/sys/firmware/devicetree/base", NULL };
	uint32_t wanted = remote_endpoint(device), lanes = 0;
	FTS *tree = wanted ? fts_open(roots, FTS_PHYSICAL | FTS_NOCHDIR | FTS_NOSTAT, NULL) : NULL;
	const FTSENT *node;

	if (!tree)
		return 0;
	while (!lanes && (node = fts_read(tree))) {
		char path[PATH_MAX];
		struct stat property;

		if (node->fts_info != FTS_D || strncmp(node->fts_name, "endpoint", 8) != 0)
			continue;
		snprintf(path, sizeof(path), "%s/phandle", node->fts_path);
		if (read_phandle(path) != wanted)
			continue;
		snprintf(path, sizeof(path), "%s/data-lanes", node->fts_path);
		if (stat(path, &property) == 0)
			lanes = (uint32_t)(property.st_size / sizeof(uint32_t));
	}
	fts_close(tree);
	return lanes;
}
