/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * systemd turns DeviceAllow=char-camsensor into a device number when the service starts. If the
 * module is loaded only later, its nodes are refused until the next start. So this ends the daemon,
 * with the sensors left running, for systemd to start it again.
 */
#pragma once

#include "dbus/service.h"
#include "hw/udev.h"

struct late_stub {
	struct stub_monitor *monitor;
	struct service *service;
	bool found; /* the service is ending for that reason */
};

int late_stub_watch(struct late_stub *late, sd_event *loop, struct service *service,
		    struct error *error);
void late_stub_done(struct late_stub *late);
