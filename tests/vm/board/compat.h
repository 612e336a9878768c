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
#define v4l2_async_nf_init(notifier, v4l2_dev) v4l2_async_nf_init(notifier)
#define compat_async_nf_register(notifier, v4l2_dev) v4l2_async_nf_register(v4l2_dev, notifier)
#else
#define compat_async_nf_register(notifier, v4l2_dev) v4l2_async_nf_register(notifier)
#endif

#if KERNEL_VERSION(6, 10, 0) > LINUX_VERSION_CODE
#define i2c_mux_add_adapter(mux, number, channel) i2c_mux_add_adapter(mux, number, channel, 0)
#endif

#endif
