// SPDX-License-Identifier: GPL-2.0-only
/*
 * The thread sleeps while the sensor does not stream. While it does, a frame is drawn only when the
 * view has changed, and is written at the rate that the registers give.
 */
#include "sim/loopback.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "base/clock.h"
#include "base/log.h"
#include "sim/render.h"

#define VIDEO_MAJOR 81

struct loopback {
	char camera[CAMERA_NAME_SIZE];
	char path[CAMERA_PATH_SIZE];
	enum sim_format format;
	pthread_t thread;

	pthread_mutex_t lock;
	pthread_cond_t changed;
	struct view view;
	bool fresh, quit;

	/* The thread's own. */
	struct renderer renderer;
	struct v4l2_pix_format agreed;
	int fd;
	bool complained;
};

static void output_close(struct loopback *loopback)
{
	closep(&loopback->fd);
	loopback->fd = -1;
}

static bool format_suits(const struct v4l2_pix_format *format, const struct sim_picture *picture)
{
	return format->width == picture->width && format->height == picture->height &&
	       format->pixelformat == picture->fourcc;
}

static int output_open(struct loopback *loopback, const struct view *view, struct error *error)
{
	const struct sim_picture *picture = &loopback->renderer.picture;
	struct v4l2_format format = {
		.type = V4L2_BUF_TYPE_VIDEO_OUTPUT,
		.fmt.pix = { .width = picture->width,
			     .height = picture->height,
			     .pixelformat = picture->fourcc,
			     .field = V4L2_FIELD_NONE,
			     .bytesperline = picture->size / picture->height,
			     .sizeimage = picture->size,
			     .colorspace = V4L2_COLORSPACE_SRGB },
	};
	struct v4l2_streamparm rate = {
		.type = V4L2_BUF_TYPE_VIDEO_OUTPUT,
		.parm.output.timeperframe = { view->interval_us, US_PER_S },
	};
	_cleanup_close_ int fd = -1;
	struct stat status;

	if (stat(loopback->path, &status) < 0)
		return error_set(error, -errno, "%m; is the module v4l2loopback loaded?");
	if (!S_ISCHR(status.st_mode) || major(status.st_rdev) != VIDEO_MAJOR)
		return error_set(error, -ENOTTY, "not a video device");
	fd = open(loopback->path, O_RDWR | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
	if (fd < 0 || ioctl(fd, VIDIOC_S_FMT, &format) < 0)
		return error_set(error, -errno, "cannot set an output format: %m");
	/* It substitutes another format in silence, and keeps the old one while it has a reader. */
	if (!format_suits(&format.fmt.pix, picture))
		return error_set(error, -EBUSY, "it stays at %ux%u %.4s, not %ux%u %.4s",
				 format.fmt.pix.width, format.fmt.pix.height,
				 (const char *)&format.fmt.pix.pixelformat, picture->width,
				 picture->height, (const char *)&picture->fourcc);
	/* Only what readers are told: the pace is ours. */
	ioctl(fd, VIDIOC_S_PARM, &rate);

	loopback->agreed = format.fmt.pix;
	loopback->fd = TAKE_FD(fd);
	return 0;
}

static int output_frame(struct loopback *loopback, const struct view *view, bool fresh,
			struct error *error)
{
	const struct sim_picture *picture = &loopback->renderer.picture;
	int r;

	if ((fresh || !picture->pixels) &&
	    renderer_draw(&loopback->renderer, view, loopback->format) < 0)
		return error_oom(error);

	if (!format_suits(&loopback->agreed, picture))
		output_close(loopback);
	if (loopback->fd < 0) {
		r = output_open(loopback, view, error);
		if (r < 0)
			return r;
	}

	if (write(loopback->fd, picture->pixels, picture->size) < 0 && errno != EAGAIN) {
		r = error_set(error, -errno, "cannot write a frame: %m");
		output_close(loopback);
		return r;
	}
	return 0;
}

static void output_step(struct loopback *loopback, const struct view *view, bool fresh)
{
	struct error error;
	int r = 0;

	if (view->streaming) {
		r = output_frame(loopback, view, fresh, &error);
	} else {
		output_close(loopback);
		renderer_clear(&loopback->renderer);
	}

	if (r < 0 && !loopback->complained)
		log_warning(loopback->camera, "no frames go to %s: %s", loopback->path, error.text);
	loopback->complained = r < 0;
}

static bool wait_locked(struct loopback *loopback, bool streaming, uint64_t due_us)
{
	const struct timespec due = clock_timespec(due_us);

	while (!loopback->quit && loopback->view.streaming == streaming) {
		if (!streaming)
			pthread_cond_wait(&loopback->changed, &loopback->lock);
		else if (pthread_cond_timedwait(&loopback->changed, &loopback->lock, &due))
			break;
	}
	return !loopback->quit;
}

static void *loopback_thread(void *userdata)
{
	struct loopback *loopback = userdata;
	struct view view = {};
	uint64_t due_us = 0;

	pthread_mutex_lock(&loopback->lock);
	while (wait_locked(loopback, view.streaming, due_us)) {
		bool fresh = loopback->fresh;
		uint64_t now_us;

		view = loopback->view;
		loopback->fresh = false;
		pthread_mutex_unlock(&loopback->lock);

		output_step(loopback, &view, fresh);
		/* Frames that are late are dropped, not caught up with. */
		now_us = clock_now_us();
		due_us += view.interval_us;
		if (due_us < now_us || due_us > now_us + view.interval_us)
			due_us = now_us + view.interval_us;

		pthread_mutex_lock(&loopback->lock);
	}
	pthread_mutex_unlock(&loopback->lock);

	output_step(loopback, &(struct view){}, false);
	return NULL;
}

static int thread_start(struct loopback *loopback)
{
	pthread_attr_t attributes;
	int r;

	/* Drawing must not inherit a camera thread's real-time priority. */
	pthread_attr_init(&attributes);
	pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED);
	pthread_attr_setschedpolicy(&attributes, SCHED_OTHER);
	r = pthread_create(&loopback->thread, &attributes, loopback_thread, loopback);
	pthread_attr_destroy(&attributes);
	/* A sandbox may forbid even that choice. */
	if (r == EPERM)
		r = pthread_create(&loopback->thread, NULL, loopback_thread, loopback);
	return -r;
}

int loopback_new(const char *camera, const char *path, enum sim_format format,
		 struct loopback **ret)
{
	_cleanup_free_ struct loopback *loopback = calloc(1, sizeof(*loopback));
	pthread_condattr_t attributes;
	int r;

	if (!loopback)
		return -ENOMEM;

	string_copy(loopback->camera, sizeof(loopback->camera), camera);
	string_copy(loopback->path, sizeof(loopback->path), path);
	loopback->format = format;
	loopback->fd = -1;

	pthread_mutex_init(&loopback->lock, NULL);
	pthread_condattr_init(&attributes);
	pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
	pthread_cond_init(&loopback->changed, &attributes);
	pthread_condattr_destroy(&attributes);

	r = thread_start(loopback);
	if (r < 0)
		return r;
	*ret = TAKE_PTR(loopback);
	return 0;
}

void loopback_free(struct loopback *loopback)
{
	if (!loopback)
		return;

	pthread_mutex_lock(&loopback->lock);
	loopback->quit = true;
	pthread_cond_signal(&loopback->changed);
	pthread_mutex_unlock(&loopback->lock);

	pthread_join(loopback->thread, NULL);
	pthread_cond_destroy(&loopback->changed);
	pthread_mutex_destroy(&loopback->lock);
	free(loopback);
}

void loopback_show(struct loopback *loopback, const struct view *view)
{
	pthread_mutex_lock(&loopback->lock);
	if (loopback->view.streaming != view->streaming)
		pthread_cond_signal(&loopback->changed);
	loopback->view = *view;
	loopback->fresh = true;
	pthread_mutex_unlock(&loopback->lock);
}
