/* SPDX-License-Identifier: GPL-2.0-only */
/* Stub devices, I2C adapters and GPIO chips as they come and go, from udev on an sd-event loop. */
#pragma once

#include <systemd/sd-event.h>

#include "base/error.h"
#include "camsensor-abi.h"

enum stub_monitor_kind {
	STUB_MONITOR_STUB,
	STUB_MONITOR_ADAPTER, /* an i2c-dev node */
	STUB_MONITOR_GPIO_CHIP,
};

/* The strings last for the callback. */
struct stub_monitor_event {
	enum stub_monitor_kind kind;
	bool present; /* false when it has gone */
	const char *node; /* /dev/camsensor0, /dev/i2c-10, /dev/gpiochip1 */
	const char *syspath; /* of a stub's I2C client; else of the device itself */
	unsigned int adapter; /* of a stub or an adapter */
	unsigned int address; /* of a stub */
};

/* A device can be reported present more than once. */
typedef void (*stub_monitor_callback)(const struct stub_monitor_event *event, void *userdata);

struct stub_monitor;

/* Starts to follow changes. Nothing is reported before the loop runs. */
int stub_monitor_new(sd_event *loop, stub_monitor_callback callback, void *userdata,
		     struct stub_monitor **monitor, struct error *error);
void stub_monitor_free(struct stub_monitor *monitor);
DEFINE_CLEANUP(struct stub_monitor *, stub_monitor_free)

/* Reports the stubs that exist now, before it returns. */
int stub_monitor_enumerate(struct stub_monitor *monitor, struct error *error);

/* What the firmware says of the stub at @node, from sysfs: the daemon may have the node open. */
int stub_read_firmware(const char *node, struct camsensor_firmware *firmware);
