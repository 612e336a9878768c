/* SPDX-License-Identifier: GPL-2.0-only */
/* What differs between the kernels, under the newer names. */
#ifndef BOARD_COMPAT_H
#define BOARD_COMPAT_H

#include <linux/hrtimer.h>
#include <linux/i2c-mux.h>
#include <linux/version.h>
#include <media/v4l2-async.h>

#if KERNEL_VERSION(6, 4, 0) <= LINUX_VERSION_CODE
#include <linux/hex.h>
#endif

/* The userspace consumer takes over a rail that is on, and need not be told. */
#define CONSUMER_ADOPTS_STATE (KERNEL_VERSION(6, 2, 0) <= LINUX_VERSION_CODE)

#define HAVE_LED_LOOKUP (KERNEL_VERSION(6, 3, 0) <= LINUX_VERSION_CODE)
#define PRIVACY_LED_ID (KERNEL_VERSION(6, 18, 0) <= LINUX_VERSION_CODE ? "privacy" : "privacy-led")

#define GPIO_SET_CAN_FAIL (KERNEL_VERSION(6, 17, 0) <= LINUX_VERSION_CODE)
#define VB2_NEEDS_WAIT_OPS (KERNEL_VERSION(6, 13, 0) > LINUX_VERSION_CODE)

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

#if KERNEL_VERSION(6, 13, 0) > LINUX_VERSION_CODE
static inline void compat_hrtimer_setup(struct hrtimer *timer,
					enum hrtimer_restart (*function)(struct hrtimer *),
					clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}

#define hrtimer_setup compat_hrtimer_setup
#endif

#endif
