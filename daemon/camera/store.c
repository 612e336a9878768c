// SPDX-License-Identifier: GPL-2.0-only
#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <sys/mman.h>

#include "camera/store.h"

/* The last byte is the version. An upgrade has to go on reading every earlier one. */
static const char store_magic[8] = "camsens\1";

struct store_file {
	char magic[8];
	atomic_uint current; /* 1 or 2 for the record that is whole; 0 for none */
	atomic_uint busy;
	struct store_record records[2];
};

struct store {
	struct store_file *file;
	char *path;
};

static int map_file(const char *path, struct store_file **ret)
{
	_cleanup_close_ int fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
	int r;

	if (fd < 0)
		return -errno;

	/* A hole would be a SIGBUS once the file system is full. */
	r = posix_fallocate(fd, 0, sizeof(**ret));
	if (r)
		return -r;

	*ret = mmap(NULL, sizeof(**ret), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
	return *ret == MAP_FAILED ? -errno : 0;
}

int store_open(const char *directory, const char *name, struct store **ret, struct error *error)
{
	_cleanup_free_ struct store *store = calloc(1, sizeof(*store));
	_cleanup_free_ char *path = malloc(PATH_MAX);
	int r;

	if (!store || !path)
		return error_oom(error);

	snprintf(path, PATH_MAX, "%s/%s.state", directory, name);
	r = map_file(path, &store->file);
	if (r < 0 || !store->file)
		return error_at(error, r, path, 0, "cannot keep state: %s", strerror(-r));

	if (memcmp(store->file->magic, store_magic, sizeof(store_magic)) != 0) {
		store->file->current = 0;
		memcpy(store->file->magic, store_magic, sizeof(store_magic));
	}
	store->path = TAKE_PTR(path);
	*ret = TAKE_PTR(store);
	return 0;
}

void store_rename(const char *directory, const char *from, const char *to)
{
	char from_path[PATH_MAX], to_path[PATH_MAX];

	snprintf(from_path, sizeof(from_path), "%s/%s.state", directory, from);
	snprintf(to_path, sizeof(to_path), "%s/%s.state", directory, to);
	rename(from_path, to_path);
}

void store_close(struct store *store, bool keep)
{
	if (!store)
		return;

	if (!keep)
		unlink(store->path);
	munmap(store->file, sizeof(*store->file));
	free(store->path);
	free(store);
}

const struct store_record *store_load(const struct store *store)
{
	unsigned int current = store ? store->file->current : 0;

	return current == 1 || current == 2 ? &store->file->records[current - 1] : NULL;
}

void store_save(struct store *store, const struct module *module, bool started)
{
	unsigned int spare;

	if (!store)
		return;

	spare = store->file->current == 1;
	store->file->records[spare].started = started;
	module_save(module, &store->file->records[spare].module);
	store->file->current = spare + 1;
}

void store_set_started(struct store *store, bool started)
{
	if (store_load(store))
		store->file->records[store->file->current - 1].started = started;
}

void store_set_busy(struct store *store, bool busy)
{
	if (store)
		store->file->busy = busy;
}

bool store_is_busy(const struct store *store)
{
	return store && store->file->busy;
}
