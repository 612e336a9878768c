/* SPDX-License-Identifier: GPL-2.0-only */
/* All that differs between the kernels that the stub is built for, 6.1 and 6.12. */
#ifndef CAMSENSOR_COMPAT_H
#define CAMSENSOR_COMPAT_H

#include <linux/version.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 3, 0)
#define COMPAT_I2C_PROBE probe_new
#define COMPAT_UEVENT_CONST
#define compat_set_stream(...) ((void)0)
#else
#define COMPAT_I2C_PROBE probe
#define COMPAT_UEVENT_CONST const
#define compat_set_stream(entry, number) ((entry)->stream = (number))
#endif

/* In 6.8 the frame interval moved from the video to the pad operations, and learnt TRY. */
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 8, 0)
#define v4l2_subdev_state_get_format(state, pad) (&(state)->pads[pad].try_fmt)
#define v4l2_subdev_state_get_crop(state, pad) (&(state)->pads[pad].try_crop)
#define COMPAT_VIDEO_INTERVAL_OPS(get, set) .g_frame_interval = (get), .s_frame_interval = (set),
#define COMPAT_PAD_INTERVAL_OPS(...)
#define COMPAT_INTERVAL_PARAMETERS(fi) struct v4l2_subdev_frame_interval *fi
#define compat_interval_is_try(...) false
#else
#define COMPAT_VIDEO_INTERVAL_OPS(...)
#define COMPAT_PAD_INTERVAL_OPS(get, set) .get_frame_interval = (get), .set_frame_interval = (set),
#define COMPAT_INTERVAL_PARAMETERS(fi) \
	struct v4l2_subdev_state *state, struct v4l2_subdev_frame_interval *fi
#define compat_interval_is_try(fi) ((fi)->which == V4L2_SUBDEV_FORMAT_TRY)
#endif

#endif
