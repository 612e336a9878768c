// SPDX-License-Identifier: GPL-2.0-only
/* Attributes are opened for each access, so a device that goes and returns needs no care. */
#include "hw/sysfs.h"

#include <fcntl.h>
#include <limits.h>

#include "base/macro.h"

static int join(char path[PATH_MAX], const char *directory, const char *name)
{
	return snprintf(path, PATH_MAX, "%s/%s", directory, name) < PATH_MAX ? 0 : -ENAMETOOLONG;
}

static int open_attribute(const char *directory, const char *name, int flags)
{
	char path[PATH_MAX];
	int r = join(path, directory, name);

	if (r < 0)
		return r;
	r = open(path, flags | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
	return r < 0 ? -errno : r;
}

int sysfs_read(const char *directory, const char *name, char *text, size_t size)
{
	_cleanup_close_ int fd = open_attribute(directory, name, O_RDONLY);
	ssize_t length;

	if (fd < 0)
		return fd;
	length = read(fd, text, size - 1);
	if (length < 0)
		return -errno;
	text[length] = '\0';
	text[strcspn(text, "\n")] = '\0';
	return 0;
}

int sysfs_write(const char *directory, const char *name, const char *text)
{
	_cleanup_close_ int fd = open_attribute(directory, name, O_WRONLY);

	if (fd < 0)
		return fd;
	return write(fd, text, strlen(text)) < 0 ? -errno : 0;
}

int sysfs_link_name(const char *directory, const char *name, char *text, size_t size)
{
	char path[PATH_MAX], target[PATH_MAX];
	int r = join(path, directory, name);
	ssize_t length;

	if (r < 0)
		return r;
	length = readlink(path, target, sizeof(target) - 1);
	if (length < 0)
		return -errno;
	target[length] = '\0';
	string_copy(text, size, basename(target));
	return 0;
}
