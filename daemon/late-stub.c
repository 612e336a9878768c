// SPDX-License-Identifier: GPL-2.0-only
/* The device filter answers access() with EPERM, where the node's own mode would give EACCES. */
#include <errno.h>
#include <unistd.h>

#include "backoff.h"
#include "base/log.h"
#include "late-stub.h"

static void on_device(const struct stub_monitor_event *event, void *userdata)
{
	struct late_stub *late = userdata;

	if (late->found || event->kind != STUB_MONITOR_STUB || !event->present)
		return;
	if (access(event->node, R_OK | W_OK) == 0 || errno != EPERM)
		return;

	log_info(NULL, "restarting, to be allowed %s: its module was loaded after the start",
		 event->node);
	late->found = true;
	service_end(late->service, CAMERA_LEAVES_RUNNING);
}

int late_stub_watch(struct late_stub *late, sd_event *loop, struct service *service,
		    struct error *error)
{
	int r;

	late->service = service;
	r = stub_monitor_new(loop, on_device, late, &late->monitor, error);
	if (r < 0)
		return r;

	/* One may have come during the start. If a restart has not helped, another will not. */
	if (backoff_follows_failure())
		return 0;
	return stub_monitor_enumerate(late->monitor, error);
}

void late_stub_done(struct late_stub *late)
{
	stub_monitor_free(late->monitor);
}
