/* SPDX-License-Identifier: GPL-2.0-only */
/* All that differs between the kernels that the stub is built for, from 6.1 on. */
#ifndef CAMSENSOR_COMPAT_H
#define CAMSENSOR_COMPAT_H

#include <linux/version.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 3, 0)
#define COMPAT_I2C_PROBE probe_new
#define COMPAT_UEVENT_CONST
#define compat_swap_privacy_led(...) ((void)0)
#else
#define COMPAT_I2C_PROBE probe
#define COMPAT_UEVENT_CONST const
#define compat_swap_privacy_led(sd, led) swap((sd)->privacy_led, led)
#endif

/* In 6.8 the frame interval moved from the video to the pad operations, and learnt TRY. */
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 8, 0)
#define v4l2_subdev_state_get_format(state, pad) (&(state)->pads[pad].try_fmt)
#define v4l2_subdev_state_get_crop(state, pad) (&(state)->pads[pad].try_crop)
#define COMPAT_INTERVAL_PARAMETERS(fi) struct v4l2_subdev_frame_interval *fi
#define compat_interval_is_try(...) false
#else
#define HAVE_PAD_INTERVAL
#define COMPAT_INTERVAL_PARAMETERS(fi) \
	struct v4l2_subdev_state *state, struct v4l2_subdev_frame_interval *fi
#define compat_interval_is_try(fi) ((fi)->which == V4L2_SUBDEV_FORMAT_TRY)
#endif

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 11, 0)
#define HAVE_ENABLE_STREAMS
#endif

#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 15, 0)
#define HAVE_MBUS_LINK_FREQ
#endif

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 16, 0)
#define COMPAT_BIN_CONST
#else
#define COMPAT_BIN_CONST const
#endif

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 18, 0)
#define devm_v4l2_sensor_clk_get devm_clk_get_optional
#define system_dfl_wq system_unbound_wq
#endif

/* Only Raspberry Pi's kernel names the code by which its receivers know embedded data. */
#ifndef MEDIA_BUS_FMT_SENSOR_DATA
#define MEDIA_BUS_FMT_SENSOR_DATA 0x7002
#endif

#endif
