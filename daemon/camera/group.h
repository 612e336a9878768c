/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Cameras on one sync line. A sensor without power clamps that line, and a sink that starts late
 * misses pulses. So all are powered while any streams, sinks start before the source, and the source
 * stops first.
 *
 * No thread acts for another camera. Each member reports its status, which wakes the others, and
 * they ask what the group now demands of them. Every wait has a limit, so a member that is stuck
 * delays a start and nothing else. All calls on one member come from one thread at a time.
 */
#pragma once

#include "camera/mailbox.h"

enum group_demand {
	GROUP_POWER = 1 << 0, /* another member streams, or is about to */
	GROUP_STREAM = 1 << 1, /* that member is the source, and this one a sink */
	GROUP_POSTPONE = 1 << 2, /* another member has yet to resume: start no stream */
};

enum member_state {
	MEMBER_ABSENT, /* nobody waits for it */
	MEMBER_SUSPENDED,
	MEMBER_OFF,
	MEMBER_POWERED,
	MEMBER_STREAMING,
};

struct member_status {
	enum sensor_sync role;
	enum member_state state;
	bool wants_stream; /* for its own receiver or D-Bus client */
};

struct group_member {
	const char *name;
	struct mailbox *mailbox;

	/* The rest starts as zeros, and belongs to group.c. */
	char group[CAMERA_NAME_SIZE];
	struct member_status status;
	struct group_member *next;
};

/* Moves @member to @group, or to none for "". The others pass it over until it has reported. */
void group_join(struct group_member *member, const char *group);

/* -EBUSY for a source that wants to stream while another does. It then counts as not wanting to. */
int group_report(struct group_member *member, struct member_status status, struct error *error);

/* A mask of enum group_demand. */
unsigned int group_demands(const struct group_member *member);

/* Waits until the others have power and, if @member is the source, until the sinks stream. */
void group_wait_to_start(const struct group_member *member, uint64_t limit_us);
/* If @member is the source, waits until the sinks that streamed only for it have stopped. */
void group_wait_for_stop(const struct group_member *member, uint64_t limit_us);
