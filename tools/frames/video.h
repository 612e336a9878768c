/* SPDX-License-Identifier: GPL-2.0-only */
/* A V4L2 capture node: its pixel format, and a stream of frames in mapped buffers. */
#pragma once

#include "frames/image.h"
#include "frames/subdev.h"

#define VIDEO_MAX_BUFFERS 8
/* What a buffer holds where no frame has been written, if video_start() was asked to mark it. */
#define VIDEO_MARK 0xa5

struct video {
	const struct graph_entity *entity;
	int fd;
	enum v4l2_buf_type type;
	bool filters_by_code; /* it can list the pixel formats for one bus code */

	struct {
		void *data;
		size_t size;
	} buffers[VIDEO_MAX_BUFFERS];
	unsigned int n_buffers;
};

struct video_frame {
	const uint8_t *data; /* until video_release() */
	size_t size;
	unsigned int index;
	uint32_t sequence;
	double time_s;
	bool damaged; /* the receiver says so */
};

/* -ENOTSUP for a node that captures no pictures, such as one for statistics. */
int video_open(const struct graph_entity *entity, struct video *video, struct error *error);
/* Ends any stream. It takes a video that is zeroed, or closed already. */
void video_close(struct video *video);

/* Whether the node can store what comes in bus code @code as @fourcc. */
bool video_offers(const struct video *video, uint32_t code, uint32_t fourcc);
/* The pixel format for @code, which is one that can be read if possible; 0 if there is none. */
uint32_t video_choose_format(const struct video *video, uint32_t code);
/* Only tries it unless @apply. -EPIPE if the node would not store the frames as they come. */
int video_set_format(struct video *video, const struct v4l2_mbus_framefmt *bus, uint32_t fourcc,
		     bool apply, struct frame_layout *layout, struct error *error);

/* -EBUSY if another program has the node's buffers. */
int video_check_free(struct video *video, struct error *error);
/* Gets the buffers and queues them. With @mark, they are first filled with VIDEO_MARK. */
int video_prepare(struct video *video, bool mark, struct error *error);
/* Prepares first, unless that has been done. */
int video_start(struct video *video, bool mark, struct error *error);
/* -ETIMEDOUT if no frame comes, and -EINTR after interrupt_catch() and a signal. */
int video_next(struct video *video, double timeout_s, struct video_frame *frame,
	       struct error *error);
int video_release(struct video *video, const struct video_frame *frame, struct error *error);
/* Whether video_next() would return at once. */
bool video_has_frame(const struct video *video);
