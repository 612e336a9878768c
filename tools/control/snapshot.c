// SPDX-License-Identifier: GPL-2.0-only
/* snapshot: saves what a simulated sensor sees as a PNG. */
#include <png.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "cli/client.h"
#include "cli/files.h"
#include "commands.h"

static int write_png(struct cli *cli, const char *path, png_image *image, const void *pixels)
{
	FILE *stream;
	int status = file_create(cli, path, &stream);
	bool written;

	if (status)
		return status;
	written = png_image_write_to_stdio(image, stream, false, pixels, 0, NULL);
	status = file_finish(cli, path, stream);
	if (!status && !written)
		return cli_fail(cli, EXIT_FAILED, "cannot write %s: %s", path, image->message);
	return status;
}

static int save(struct cli *cli, const char *path, png_image *image, int fd)
{
	uint64_t size = (uint64_t)image->width * image->height * 3;
	struct stat file;
	void *pixels;
	int status;

	if (size == 0 || size > INT32_MAX || fstat(fd, &file) < 0 || (uint64_t)file.st_size < size)
		return client_check_reply(cli, -EBADMSG);
	pixels = mmap(NULL, (size_t)size, PROT_READ, MAP_PRIVATE, fd, 0);
	if (pixels == MAP_FAILED)
		return client_check_reply(cli, -errno);
	status = write_png(cli, path, image, pixels);
	munmap(pixels, (size_t)size);
	return status;
}

static int run_snapshot(struct cli *cli, int argc, char **argv)
{
	png_image image = { .version = PNG_IMAGE_VERSION,
			    .format = PNG_FORMAT_RGB,
			    .flags = PNG_IMAGE_FLAG_FAST };
	_cleanup_message_ sd_bus_message *reply = NULL;
	_cleanup_remote_ struct remote camera = {};
	json_object *result;
	int status, fd = -1;

	status = cli_parse_options(cli, &argc, argv, NULL);
	if (!status)
		status = remote_open(cli, &argc, argv, 1, 1, &camera);
	if (!status)
		status = remote_call(&camera, "Snapshot", &reply, "");
	if (!status)
		status = client_check_reply(
			cli, sd_bus_message_read(reply, "uuh", &image.width, &image.height, &fd));
	if (!status)
		status = save(cli, argv[1], &image, fd);
	if (status)
		return status;

	if (!streq(argv[1], "-"))
		cli_print(cli, "saved %ux%u pixels to %s\n", image.width, image.height, argv[1]);
	result = json_wrap("file", json_text(argv[1]));
	json_set_int(result, "width", image.width);
	json_set_int(result, "height", image.height);
	cli_print_json(cli, result);
	return EXIT_OK;
}

const struct command command_snapshot = {
	"snapshot",
	"[CAMERA] FILE",
	"Save what a simulated sensor sees as a PNG",
	"A real sensor's frames go to its receiver, not through camsensord: capture those with\n"
	"libcamera or v4l2-ctl.\n",
	run_snapshot,
};
