// SPDX-License-Identifier: GPL-2.0-only
#include "base/clock.h"
#include "base/log.h"
#include "camera/group.h"
#include "camera/lock.h"

/* The members of all groups. A member's own thread may read its group's name without the lock. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static struct group_member *members;

static bool are_peers(const struct group_member *a, const struct group_member *b)
{
	assert(lock_held() == &lock);
	return a != b && streq(a->group, b->group) && a->status.role != SENSOR_SYNC_OFF &&
	       b->status.role != SENSOR_SYNC_OFF;
}

static void set_status(struct group_member *member, struct member_status status)
{
	assert(lock_held() == &lock);
	if (status.role == member->status.role && status.state == member->status.state &&
	    status.wants_stream == member->status.wants_stream)
		return;

	member->status = status;
	pthread_cond_broadcast(&changed);
	for (struct group_member *other = members; other; other = other->next)
		if (other != member && streq(other->group, member->group))
			mailbox_wake(other->mailbox);
}

void group_join(struct group_member *member, const char *group)
{
	struct group_member **link = &members;

	if (streq(member->group, group))
		return;

	lock_acquire(&lock);
	set_status(member, (struct member_status){});
	while (*link && *link != member)
		link = &(*link)->next;
	if (*link)
		*link = member->next;

	string_copy(member->group, sizeof(member->group), group);
	if (group[0]) {
		member->next = members;
		members = member;
	}
	lock_release(&lock);
}

static bool drives_line(struct member_status status)
{
	return status.role == SENSOR_SYNC_SOURCE && status.wants_stream;
}

int group_report(struct group_member *member, struct member_status status, struct error *error)
{
	int r = 0;

	if (!member->group[0])
		return 0;

	lock_acquire(&lock);
	for (const struct group_member *other = members; other; other = other->next) {
		if (other == member || !streq(other->group, member->group) ||
		    !drives_line(other->status) || !drives_line(status))
			continue;
		status.wants_stream = false;
		r = error_set(
			error, -EBUSY,
			"%s is already the source of the group '%s', and two would drive one line",
			other->name, member->group);
	}
	set_status(member, status);
	lock_release(&lock);
	return r;
}

static unsigned int demands_on(const struct group_member *member)
{
	unsigned int demands = 0;

	for (const struct group_member *other = members; other; other = other->next) {
		if (!are_peers(member, other))
			continue;
		if (other->status.state == MEMBER_SUSPENDED)
			demands |= GROUP_POSTPONE;
		if (!other->status.wants_stream && other->status.state != MEMBER_STREAMING)
			continue;

		demands |= GROUP_POWER;
		if (other->status.role == SENSOR_SYNC_SOURCE &&
		    member->status.role == SENSOR_SYNC_SINK)
			demands |= GROUP_STREAM;
	}
	return demands;
}

unsigned int group_demands(const struct group_member *member)
{
	unsigned int demands;

	if (!member->group[0])
		return 0;

	lock_acquire(&lock);
	demands = demands_on(member);
	lock_release(&lock);
	return demands;
}

typedef bool (*is_late_test)(const struct group_member *other, const struct group_member *waiter);

static void wait_for_peers(const struct group_member *member, is_late_test is_late,
			   uint64_t limit_us)
{
	uint64_t deadline_us = clock_now_us() + limit_us;
	const struct timespec deadline = clock_timespec(deadline_us);
	char late[CAMERA_NAME_SIZE] = "";

	if (!member->group[0])
		return;

	lock_acquire(&lock);
	while (!late[0]) {
		const struct group_member *other = members;

		while (other && !(are_peers(member, other) && is_late(other, member)))
			other = other->next;
		if (!other)
			break;
		if (clock_now_us() < deadline_us)
			pthread_cond_clockwait(&changed, &lock, CLOCK_MONOTONIC, &deadline);
		else
			string_copy(late, sizeof(late), other->name);
	}
	lock_release(&lock);

	if (late[0])
		log_warning(member->name, "going on without %s, which is busy", late);
}

/* Power waits for nothing, and a sink only for power. So no two members wait for each other. */
static bool is_late_to_start(const struct group_member *other, const struct group_member *waiter)
{
	if (other->status.state == MEMBER_OFF)
		return demands_on(other) & GROUP_POWER;
	if (other->status.state == MEMBER_POWERED && waiter->status.role == SENSOR_SYNC_SOURCE)
		return demands_on(other) & GROUP_STREAM;
	return false;
}

void group_wait_to_start(const struct group_member *member, uint64_t limit_us)
{
	wait_for_peers(member, is_late_to_start, limit_us);
}

static bool is_late_to_stop(const struct group_member *other, const struct group_member *waiter)
{
	return waiter->status.role == SENSOR_SYNC_SOURCE &&
	       other->status.state == MEMBER_STREAMING && !other->status.wants_stream &&
	       !(demands_on(other) & GROUP_STREAM);
}

void group_wait_for_stop(const struct group_member *member, uint64_t limit_us)
{
	wait_for_peers(member, is_late_to_stop, limit_us);
}
