// SPDX-License-Identifier: GPL-2.0-only
/* Saves what a simulated sensor sees as a PNG. */
#include <sys/mman.h>
#include <sys/stat.h>

#include "capture/capture.h"

static int save(struct cli *cli, const char *path, uint32_t width, uint32_t height, int fd)
{
	uint64_t size = (uint64_t)width * height * 3;
	struct stat file;
	void *pixels;
	int status;

	if (size == 0 || size > INT32_MAX || fstat(fd, &file) < 0 || (uint64_t)file.st_size < size)
		return client_check_reply(cli, -EBADMSG);
	pixels = mmap(NULL, (size_t)size, PROT_READ, MAP_PRIVATE, fd, 0);
	if (pixels == MAP_FAILED)
		return client_check_reply(cli, -errno);
	status = save_png(cli, path, width, height, false, pixels);
	munmap(pixels, (size_t)size);
	return status;
}

int capture_simulated(struct remote *camera, const char *path)
{
	_cleanup_message_ sd_bus_message *reply = NULL;
	struct cli *cli = camera->cli;
	uint32_t width, height;
	json_object *result;
	int status, fd;

	status = remote_call(camera, "Snapshot", &reply, "");
	if (status)
		return status;
	status = client_check_reply(cli, sd_bus_message_read(reply, "uuh", &width, &height, &fd));
	if (status)
		return status;
	status = save(cli, path, width, height, fd);
	if (status)
		return status;

	if (!streq(path, "-"))
		cli_print(cli, "saved %ux%u pixels to %s\n", width, height, path);
	result = json_wrap("file", json_text(path));
	json_set_int(result, "width", width);
	json_set_int(result, "height", height);
	cli_print_json(cli, result);
	return EXIT_OK;
}
