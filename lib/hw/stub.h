/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The daemon's end of one stub's character device. The structures are those of camsensor-abi.h.
 *
 * One thread receives and sends; any thread may kick. No call waits for a V4L2 caller, and only
 * stub_device_new() and stub_device_open() allocate. Once the stub is unbound, every call gives
 * -ENODEV and a blocked receive returns.
 */
#pragma once

#include "base/error.h"
#include "camsensor-abi.h"

struct stub_device;

/* Opens @node and reads the firmware's facts. -EBUSY if another process owns it. */
int stub_device_open(const char *node, struct stub_device **device, struct error *error);

/* Takes over @fd, which behaves as a stub's device for read() and write(). */
int stub_device_new(int fd, const struct camsensor_firmware *firmware, struct stub_device **device);

/* Resources keep their values, and the subdev stays. */
void stub_device_free(struct stub_device *device);
DEFINE_CLEANUP(struct stub_device *, stub_device_free)

/* Its strings are terminated. */
const struct camsensor_firmware *stub_device_firmware(const struct stub_device *device);

/* To poll() for an event. */
int stub_device_fd(const struct stub_device *device);

/*
 * Waits for the next event, which stays valid until the next call. Returns 1, or 0 on a signal;
 * -EPROTO for a malformed event. A request of an unknown type is refused here, and gives 0 too.
 */
int stub_device_receive(struct stub_device *device, const struct camsensor_event **event);

/* Makes the next or current receive give CAMSENSOR_EVENT_KICK. Kicks that wait are merged. */
int stub_device_kick(struct stub_device *device);

/*
 * Sends a reply, an update or a description, as translate.h builds them. A reply gives -ESTALE if
 * its caller has given up; CAMSENSOR_EVENT_RESYNC then follows.
 */
int stub_device_send(struct stub_device *device, const struct camsensor_message *message,
		     size_t size);

/* Answers a request with the negative errno @code. */
int stub_device_refuse(struct stub_device *device, uint64_t id, int code);

int stub_device_get_state(struct stub_device *device, struct camsensor_snapshot *snapshot);

/*
 * Returns 1 while another driver needs the sensor powered, else 0. A module from before this call
 * gives -ENOTTY.
 */
int stub_device_in_use(struct stub_device *device);

/*
 * Tells the stub whether the sensor streams, so that the privacy LED also shows a stream that no
 * receiver asked for. A module from before this call gives -ENOTTY.
 */
int stub_device_set_streaming(struct stub_device *device, bool streaming);

/*
 * The clock, regulators and GPIOs of the firmware node; see struct camsensor_resource. @idle is
 * the logical value that a GPIO starts with. Acquiring gives -ENOENT for what the board does not
 * wire and -EAGAIN while its provider is missing. What an earlier daemon acquired keeps its value.
 * These may be called from any thread.
 */
int stub_device_acquire(struct stub_device *device, enum camsensor_resource_kind kind,
			const char *name, bool idle, struct camsensor_resource *resource);
int stub_device_set(struct stub_device *device, uint32_t handle, bool value);
int stub_device_get(struct stub_device *device, uint32_t handle,
		    struct camsensor_resource *resource);

static inline bool stub_event_is_request(const struct camsensor_event *event)
{
	return event->id != 0;
}
