// SPDX-License-Identifier: GPL-2.0-only
/* Writes captured frames: each as a PNG or DNG file, or all as they came in one file. */
#include <png.h>

#include "capture/capture.h"
#include "capture/dng.h"
#include "cli/files.h"
#include "cli/progress.h"

int save_png(struct cli *cli, const char *path, uint32_t width, uint32_t height, bool grey,
	     const void *pixels)
{
	png_image image = { .version = PNG_IMAGE_VERSION,
			    .width = width,
			    .height = height,
			    .format = grey ? PNG_FORMAT_GRAY : PNG_FORMAT_RGB,
			    .flags = PNG_IMAGE_FLAG_FAST };
	FILE *stream;
	bool written;
	int status;

	progress_clear();
	status = file_create(cli, path, &stream);
	if (status)
		return status;
	progress_show("writing %s", path);
	written = png_image_write_to_stdio(&image, stream, false, pixels, 0, NULL);
	progress_clear();
	status = file_finish(cli, path, stream);
	if (!status && !written)
		return cli_fail(cli, EXIT_FAILED, "cannot write %s: %s", path, image.message);
	return status;
}

static int save_image(struct capture *capture, const struct image *image, const char *path)
{
	const char *model = json_string(capture->source.camera.properties, "Model");
	_cleanup_free_ uint8_t *pixels = NULL;
	struct error error;
	int r;

	progress_show("developing %s", path);
	if (capture->type == FILE_DNG) {
		r = dng_write(path, image, &capture->development,
			      *model ? model : capture->source.sensor->name, &error);
		progress_clear();
		return r < 0 ? cli_fail(capture->cli, EXIT_FAILED, "%s", error.text) : EXIT_OK;
	}

	pixels = develop(image, &capture->development);
	if (!pixels)
		return source_fail(&capture->source, error_oom(&error), &error);
	return save_png(capture->cli, path, image->width, image->height,
			image->format->kind == PIXEL_GREY, pixels);
}

/* Of several frames, "a.png" becomes "a-0001.png", "a-0002.png" and so on. */
static char *numbered_path(const char *path, size_t number)
{
	const char *dot = strrchr(basename(path), '.') ?: path + strlen(path);
	char *result;

	if (asprintf(&result, "%.*s-%04zu%s", (int)(dot - path), path, number, dot) < 0)
		return NULL;
	return result;
}

/* All frames are developed as the first one is, so that they can be compared. */
static int save_frame(struct capture *capture, size_t index)
{
	const struct grabbed *frame = &capture->grab.frames[index];
	_cleanup_(image_clear) struct image image = {};
	_cleanup_free_ char *path = NULL;
	struct error error;
	int r = 0;

	if (capture->grab.n_frames > 1)
		path = numbered_path(capture->path, index + 1);
	else
		path = strdup(capture->path);
	if (!path)
		r = error_oom(&error);
	else if (index > 0)
		r = image_unpack(&capture->source.pipeline.layout, frame->data, frame->size, &image,
				 &error);
	if (r < 0)
		return source_fail(&capture->source, r, &error);

	json_append(capture->files, json_text(path));
	return save_image(capture, index > 0 ? &image : &capture->image, path);
}

static int save_raw(struct capture *capture)
{
	FILE *stream;
	int status = file_create(capture->cli, capture->path, &stream);

	if (status)
		return status;
	for (size_t i = 0; i < capture->grab.n_frames; i++)
		fwrite(capture->grab.frames[i].data, 1, capture->grab.frames[i].size, stream);
	json_append(capture->files, json_text(capture->path));
	return file_finish(capture->cli, capture->path, stream);
}

int capture_save(struct capture *capture)
{
	int status = EXIT_OK;

	if (capture->type == FILE_RAW)
		return save_raw(capture);
	for (size_t i = 0; i < capture->grab.n_frames && !status; i++)
		status = save_frame(capture, i);
	return status;
}
