/* SPDX-License-Identifier: GPL-2.0-only */
/* What the receiver's two halves share: its media graph (receiver.c) and its frames (capture.c). */
#ifndef BOARD_RECEIVER_H
#define BOARD_RECEIVER_H

#include <linux/hrtimer.h>
#include <media/v4l2-device.h>
#include <media/videobuf2-v4l2.h>

#include "board.h"

/* Lives until the last of its device nodes is closed, which may be after the board is cleared. */
struct capture {
	char name[BOARD_NAME_MAX];
	struct chip *chip;
	struct media_device media;
	struct v4l2_device v4l2;
	struct v4l2_async_notifier notifier;
	struct video_device video;
	struct media_pad pad;
	struct task_struct *sleeper;
	bool late; /* the media device is registered once the sensor is bound */

	struct mutex lock; /* the queue and the fields down to @running */
	struct vb2_queue queue;
	struct v4l2_subdev *source;
	unsigned int source_pad;
	struct v4l2_mbus_framefmt source_format;
	struct v4l2_pix_format format;
	bool running;

	/* Under board_lock. */
	struct hrtimer timer;
	struct list_head buffers;
	struct list_head undrawn;
	struct work_struct drawing;
	bool picture; /* frames are drawn */
	bool mute; /* it has no frame-start events */
	bool deaf; /* no frame arrives */
	unsigned int lanes; /* unless 0, no frame arrives on another number of lanes */
	bool receiving; /* the chip was sending @frame when it began */
	struct board_frame frame;
	unsigned int sequence;
	unsigned int frames; /* delivered */
	unsigned int lost; /* the sensor was not streaming for the whole frame */
	unsigned int dropped; /* no buffer was queued, or the emulator was late */
	unsigned int missed; /* of those, the emulator's */
	unsigned int wrong_size;
};

int capture_register(struct capture *capture);

/* With the capture's lock held. */
int capture_start(struct capture *capture);
void capture_stop(struct capture *capture);

#endif
