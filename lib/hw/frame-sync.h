/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The starts of a sensor's frames, as its receiver reports them in V4L2_EVENT_FRAME_SYNC.
 *
 * Any call on a receiver's node may wait for a lock that a V4L2 caller holds while it waits for the
 * sensor. So the thread that serves the sensor must make none, not even close().
 */
#pragma once

#include "base/error.h"

struct frame_start {
	uint64_t time_us; /* CLOCK_MONOTONIC */
	uint64_t sequence; /* the receiver's number for the frame, which has 32 bits */
};

/*
 * Subscribes at the first entity that has such events, along the enabled links from the sensor at
 * @device, as in "10-0010". Returns its node's descriptor, or -EOPNOTSUPP if there is none.
 */
int frame_sync_open(const char *device, struct error *error);

/*
 * Hands *@node to a thread with the caller's priority. Returns a pipe that does not block, with a
 * struct frame_start for each frame. It ends if the receiver goes; closing it ends the thread.
 */
int frame_sync_follow(int *node, struct error *error);
