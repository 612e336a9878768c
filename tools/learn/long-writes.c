// SPDX-License-Identifier: GPL-2.0-only
/* A write is found by its printed bytes, so the layout of the kernel's buffer does not matter. */
#include "learn/long-writes.h"

#include <fcntl.h>
#include <glob.h>
#include <sys/stat.h>

#include "hw/sysfs.h"

#define PAGE_MAX_BYTES 65536

void long_writes_open(struct long_writes *writes, const char *path, unsigned int adapter)
{
	char filter[64];

	rmdir(path);
	if (mkdir(path, 0700) < 0)
		return;
	string_copy(writes->path, sizeof(writes->path), path);
	snprintf(filter, sizeof(filter), "adapter_nr == %u && len > %d", adapter,
		 TRACER_PRINTED_BYTES);
	if (sysfs_write(path, "events/i2c/i2c_write/filter", filter) >= 0)
		sysfs_write(path, "events/i2c/i2c_write/enable", "1");
}

void long_writes_close(struct long_writes *writes)
{
	long_writes_forget(writes);
	if (*writes->path)
		rmdir(writes->path);
	*writes->path = '\0';
}

void long_writes_forget(struct long_writes *writes)
{
	free(TAKE_PTR(writes->pages));
	writes->size = 0;
}

static void read_pages(struct long_writes *writes, const char *path)
{
	_cleanup_close_ int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);

	for (;;) {
		char *pages = realloc(writes->pages, writes->size + PAGE_MAX_BYTES);
		ssize_t size;

		if (!pages)
			return;
		writes->pages = pages;
		size = read(fd, pages + writes->size, PAGE_MAX_BYTES);
		if (size <= 0)
			return;
		writes->size += (size_t)size;
	}
}

static void read_each_processor(struct long_writes *writes)
{
	char pattern[sizeof(writes->path) + 32];
	glob_t found = {};

	snprintf(pattern, sizeof(pattern), "%s/per_cpu/*/trace_pipe_raw", writes->path);
	glob(pattern, 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++)
		read_pages(writes, found.gl_pathv[i]);
	globfree(&found);
}

bool long_writes_complete(struct long_writes *writes, uint8_t *bytes, size_t size)
{
	char *found;
	size_t rest;

	if (!writes->pages && *writes->path)
		read_each_processor(writes);
	if (!writes->pages)
		return false;
	found = memmem(writes->pages, writes->size, bytes, TRACER_PRINTED_BYTES);
	rest = found ? writes->size - (size_t)(found - writes->pages) : 0;
	if (!found || rest < size)
		return false;

	/* It is cut out, as a later write may begin the same. */
	memcpy(bytes, found, size);
	memmove(found, found + size, rest - size);
	writes->size -= size;
	return true;
}
