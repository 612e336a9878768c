/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Keeps a stub's copy of a camera and the engine's instances in step. It remembers what the stub
 * has been told and sends what differs. Power and streaming are the caller's. It belongs to the
 * camera's thread, and only stub_link_new() and stub_link_describe() allocate.
 */
#pragma once

#include "hw/stub.h"
#include "v4l2/translate.h"

struct stub_link;

/* @device and @view must outlive the link. After changing @view, describe it again. */
int stub_link_new(struct stub_device *device, const struct stub_view *view,
		  struct stub_link **link);
void stub_link_free(struct stub_link *link);
DEFINE_CLEANUP(struct stub_link *, stub_link_free)

/*
 * Sends the modes, the controls and the state, which replaces the stub's; also when a string has
 * changed. A stub from before changes in place may not take a new model or set of controls. It
 * postpones them while it streams, and gives -EPERM if its receiver cannot take them at all.
 */
int stub_link_describe(struct stub_link *link, struct error *error);
/* Whether to describe again once the receiver has stopped. */
bool stub_link_is_postponed(const struct stub_link *link);
/*
 * Whether the link knows which controls the stub has, from a description or a snapshot. Updates and
 * replies list only those.
 */
bool stub_link_can_update(const struct stub_link *link);

/* Sends what has changed in the engine. Returns 1 if anything had, and 0 if not. */
int stub_link_update(struct stub_link *link, struct error *error);

/*
 * The generation of the last description or update. V4L2 shows it once CAMSENSOR_EVENT_DONE has
 * come with this or a later one.
 */
uint64_t stub_link_generation(const struct stub_link *link);

/*
 * Carries out a request for a format, crop, interval or controls, TRY too, on the engine. For
 * STREAM_ON it only gives -EPIPE if the frame has changed since the receiver asked. The other
 * requests give 0.
 */
int stub_link_apply(struct stub_link *link, const struct camsensor_event *request,
		    struct error *error);

/* Its part for SET_FORMAT, SET_CROP, SET_INTERVAL and SET_CONTROLS, on any instance of the chip. */
int stub_request_apply(struct sensor *chip, const struct camsensor_event *request,
		       struct error *error);

/*
 * Answers a request with @code, 0 or a negative errno, and with all that has changed. -ESTALE if
 * the caller has given up: CAMSENSOR_EVENT_RESYNC follows, and no update goes out before
 * stub_link_follow() has taken the change back.
 */
int stub_link_reply(struct stub_link *link, const struct camsensor_event *request, int code);

/*
 * Gives the engine the format, crop, interval and control values of @snapshot. It carries on past
 * a failure and returns the first. Stop the sensor first if the snapshot is not streaming; after
 * it, describe, update or reply.
 */
int stub_link_follow(struct stub_link *link, const struct camsensor_snapshot *snapshot,
		     struct error *error);
