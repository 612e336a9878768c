/* SPDX-License-Identifier: GPL-2.0-only */
/* What differs between Linux 6.1 and 6.12, under the newer names. */
#ifndef BOARD_COMPAT_H
#define BOARD_COMPAT_H

#include <linux/i2c-mux.h>
#include <linux/version.h>
#include <media/v4l2-async.h>

/* The userspace consumer takes over a rail that is on, and need not be told. */
#define CONSUMER_ADOPTS_STATE (KERNEL_VERSION(6, 2, 0) <= LINUX_VERSION_CODE)

#if KERNEL_VERSION(6, 6, 0) > LINUX_VERSION_CODE
#define v4l2_async_connection v4l2_async_subdev

static inline void compat_async_nf_init(struct v4l2_async_notifier *notifier,
					struct v4l2_device *v4l2_dev)
{
	v4l2_async_nf_init(notifier);
	notifier->v4l2_dev = v4l2_dev;
}

static inline int compat_async_nf_register(struct v4l2_async_notifier *notifier)
{
	return v4l2_async_nf_register(notifier->v4l2_dev, notifier);
}

#define v4l2_async_nf_init compat_async_nf_init
#define v4l2_async_nf_register compat_async_nf_register
#endif

#if KERNEL_VERSION(6, 10, 0) > LINUX_VERSION_CODE
#define i2c_mux_add_adapter(mux, number, channel) i2c_mux_add_adapter(mux, number, channel, 0)
#endif

#endif
