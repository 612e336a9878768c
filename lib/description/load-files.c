// SPDX-License-Identifier: GPL-2.0-only
/* Firmware files. They are read with the description, so that no start waits for a disk. */
#include <fcntl.h>
#include <sys/stat.h>

#include "base/digest.h"
#include "description/load-private.h"

/* Beside the description first, so that a draft can be tried where it lies. */
static int open_firmware(const struct conf_node *node, const char *name)
{
	const char *slash = strrchr(node->file, '/');
	char beside[PATH_MAX], path[2 * PATH_MAX];
	const char *const folders[] = { beside, "/lib/firmware/updates/", "/lib/firmware/" };

	snprintf(beside, sizeof(beside), "%.*s", slash ? (int)(slash + 1 - node->file) : 0,
		 node->file);
	for (size_t i = 0; i < ARRAY_SIZE(folders); i++) {
		int fd;

		snprintf(path, sizeof(path), "%s%s", folders[i], name);
		fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
		if (fd >= 0 || errno != ENOENT)
			return fd < 0 ? -errno : fd;
	}
	return -ENOENT;
}

static int load_file(struct loader *loader, const struct conf_node *node,
		     struct firmware_file *file)
{
	struct description *description = &loader->model->description;
	_cleanup_close_ int fd = -1;
	const char *name = "";
	struct stat status;
	uint8_t *data;

	TRY(load_text(loader, node, SIZE_MAX, &name));
	if (name[0] == '/' || strstr(name, ".."))
		return conf_error(node, loader->error,
				  "a firmware file's name cannot start with '/' or hold '..'");

	fd = open_firmware(node, name);
	if (fd == -ENOENT)
		return conf_error(node, loader->error,
				  "'%s' is neither beside this file nor in /lib/firmware", name);
	if (fd < 0)
		return conf_error(node, loader->error, "cannot open '%s': %s", name, strerror(-fd));
	if (fstat(fd, &status) < 0 || !S_ISREG(status.st_mode) || status.st_size < 1 ||
	    status.st_size > MODEL_MAX_FILE_BYTES)
		return conf_error(node, loader->error, "'%s' must be a plain file of 1 to %d bytes",
				  name, MODEL_MAX_FILE_BYTES);

	file->size = status.st_size;
	TRY_NEW(loader, data, file->size);
	if (read(fd, data, file->size) != status.st_size)
		return conf_error(node, loader->error, "cannot read all of '%s'", name);
	file->data = data;
	description->files_digest =
		digest_bytes(description->files_digest ?: DIGEST_INIT, data, file->size);
	return 0;
}

int load_files(struct loader *loader)
{
	struct model *model = loader->model;
	struct chain chain;

	TRY(chain_enter(loader, &loader->root, "files", NULL, &chain));
	chain_for_each(node, &chain) {
		struct firmware_file *file = &model->files[model->n_files];

		if (model->n_files++ == MODEL_MAX_FILES)
			return conf_error(node, loader->error, "more than %d firmware files",
					  MODEL_MAX_FILES);
		TRY(load_file(loader, node, file));
		TRY(loader_add_name(loader, node, &model->file_index, &file->name, file));
	}
	return 0;
}
