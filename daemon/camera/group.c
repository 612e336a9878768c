// SPDX-License-Identifier: GPL-2.0-only
/*
 * Cameras on one sync line. A sensor without power clamps that line, and a sink that starts late
 * misses pulses. So all are powered while any streams, and a source starts its sinks before itself.
 *
 * The thread that starts or stops a member acts for them all. It takes the group's lock and then
 * each member's, having let go of its own first, so two that start at once cannot deadlock.
 */
#include "base/log.h"
#include "camera/private.h"

#define WANT_GROUP (WANT_GROUP_POWER | WANT_GROUP_STREAM)

struct group {
	char name[CAMERA_NAME_SIZE];
	pthread_mutex_t lock;
	struct camera *members;
	struct group *next;
};

#define for_each_member(member, group) \
	for (struct camera *member = (group)->members; member; member = member->next_in_group)

static pthread_mutex_t groups_lock = PTHREAD_MUTEX_INITIALIZER;
static struct group *groups;

static struct group **find_group(const char *name)
{
	struct group **slot = &groups;

	while (*slot && !streq((*slot)->name, name))
		slot = &(*slot)->next;
	return slot;
}

static void leave(struct camera *camera)
{
	struct group *group = TAKE_PTR(camera->group);
	struct camera **slot = &group->members;

	pthread_mutex_lock(&group->lock);
	while (*slot != camera)
		slot = &(*slot)->next_in_group;
	*slot = camera->next_in_group;
	pthread_mutex_unlock(&group->lock);

	if (group->members)
		return;
	*find_group(group->name) = group->next;
	pthread_mutex_destroy(&group->lock);
	free(group);
}

static void enter(struct camera *camera, const char *name)
{
	struct group **slot = find_group(name);
	struct group *group = *slot ?: calloc(1, sizeof(*group));

	if (!group) {
		log_error(camera->name, "out of memory: not joining the group '%s'", name);
		return;
	}
	if (!*slot) {
		string_copy(group->name, sizeof(group->name), name);
		pthread_mutex_init(&group->lock, NULL);
		*slot = group;
	}

	pthread_mutex_lock(&group->lock);
	camera->next_in_group = group->members;
	group->members = camera;
	camera->group = group;
	pthread_mutex_unlock(&group->lock);
}

void group_join(struct camera *camera, const char *name)
{
	if (streq(camera->group ? camera->group->name : "", name))
		return;

	pthread_mutex_unlock(&camera->work);
	pthread_mutex_lock(&groups_lock);
	if (camera->group)
		leave(camera);
	if (name[0])
		enter(camera, name);
	pthread_mutex_unlock(&groups_lock);
	pthread_mutex_lock(&camera->work);

	if (!camera->group)
		camera->wants &= ~WANT_GROUP;
}

static enum sensor_sync role_of(const struct camera *camera)
{
	return camera->known ? sensor_status(camera_sensor(camera))->sync : SENSOR_SYNC_OFF;
}

static void share_wants(struct group *group)
{
	bool active = false, led = false;

	for_each_member(member, group) {
		active |= role_of(member) != SENSOR_SYNC_OFF && camera_wants_own_stream(member);
		led |= role_of(member) == SENSOR_SYNC_SOURCE && camera_wants_own_stream(member);
	}
	for_each_member(member, group) {
		member->wants &= ~WANT_GROUP;
		if (active && role_of(member) != SENSOR_SYNC_OFF)
			member->wants |= WANT_GROUP_POWER;
		if (led && role_of(member) == SENSOR_SYNC_SINK)
			member->wants |= WANT_GROUP_STREAM;
	}
}

static int check_one_source(const struct camera *camera, struct error *error)
{
	if (role_of(camera) != SENSOR_SYNC_SOURCE || !camera_wants_own_stream(camera))
		return 0;

	for_each_member(member, camera->group)
		if (member != camera && role_of(member) == SENSOR_SYNC_SOURCE &&
		    camera_is_streaming(member))
			return error_set(
				error, -EBUSY,
				"%s is already the source of the group '%s', and two would drive one line",
				member->name, camera->group->name);
	return 0;
}

/* Sources stop first and start last. */
static int turn_of(const struct camera *camera)
{
	if (role_of(camera) != SENSOR_SYNC_SOURCE)
		return 1;
	return camera_wants_own_stream(camera) ? 2 : 0;
}

/* The others' failures are their own: a group carries on without a member that is missing. */
static int settle_members(struct camera *camera, struct error *error)
{
	struct error ignored;
	int r = 0;

	share_wants(camera->group);
	for_each_member(member, camera->group)
		if (member->present && member->wants & WANT_GROUP_POWER && !member->suspended)
			camera_power_on(member, &ignored);

	for (int turn = 0; turn < 3; turn++)
		for_each_member(member, camera->group) {
			if (turn_of(member) != turn)
				continue;
			if (member == camera)
				r = camera_follow_wants(member, error);
			else if (member->present && camera_follow_wants(member, &ignored) < 0)
				camera_lose(member);
		}
	return r;
}

int group_settle(struct camera *camera, struct error *error)
{
	struct group *group = camera->group;
	int r;

	pthread_mutex_unlock(&camera->work);
	pthread_mutex_lock(&group->lock);
	for_each_member(member, group) {
		pthread_mutex_lock(&member->work);
		if (member->present)
			store_set_busy(member->store, true);
	}

	r = check_one_source(camera, error);
	if (r >= 0)
		r = settle_members(camera, error);

	for_each_member(member, group) {
		if (member == camera)
			continue;
		if (member->present) {
			camera_commit(member);
			store_set_busy(member->store, member->flush_at_us);
		}
		/* Its timers may have changed. */
		mailbox_wake(member->mailbox);
		pthread_mutex_unlock(&member->work);
	}
	pthread_mutex_unlock(&group->lock);
	return r;
}
