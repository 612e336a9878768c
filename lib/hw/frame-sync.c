// SPDX-License-Identifier: GPL-2.0-only
/* The thread shares nothing but its pipe, so nobody ever has to wait for it to end. */
#include "hw/frame-sync.h"

#include <fcntl.h>
#include <glob.h>
#include <linux/videodev2.h>
#include <poll.h>
#include <pthread.h>

#include "base/clock.h"
#include "hw/graph.h"

#define MAX_ENTITIES 64
#define STACK_SIZE ((size_t)128 * 1024)

struct follower {
	int node, pipe;
};

static const struct graph_entity *find_sensor(const struct graph *graph, const char *device)
{
	for (size_t i = 0; i < graph->n_entities; i++) {
		const struct graph_entity *entity = &graph->entities[i];
		const char *space = strrchr(entity->name, ' ');

		if (entity->function == MEDIA_ENT_F_CAM_SENSOR && space && streq(space + 1, device))
			return entity;
	}
	return NULL;
}

/* Fills @way with the sensor and all that its frames reach, the nearest first. */
static size_t list_downstream(const struct graph *graph, const struct graph_entity *sensor,
			      const struct graph_entity *way[MAX_ENTITIES])
{
	size_t count = 0;

	way[count++] = sensor;
	for (size_t i = 0; i < count; i++) {
		for (size_t k = 0; k < graph->n_links && count < MAX_ENTITIES; k++) {
			const struct graph_link *link = &graph->links[k];

			if (link->source.entity == way[i] && link->flags & MEDIA_LNK_FL_ENABLED)
				way[count++] = link->sink.entity;
		}
	}
	return count;
}

static int subscribe(const struct graph *graph, const struct graph_entity *sensor,
		     struct error *error)
{
	struct v4l2_event_subscription subscription = { .type = V4L2_EVENT_FRAME_SYNC };
	const struct graph_entity *way[MAX_ENTITIES];
	size_t count = list_downstream(graph, sensor, way);

	for (size_t i = 1; i < count; i++) {
		_cleanup_close_ int fd = -1;

		if (!*way[i]->node)
			continue;
		fd = graph_open_node(way[i], error);
		if (fd < 0)
			return -EIO;
		if (device_call(fd, VIDIOC_SUBSCRIBE_EVENT, &subscription) >= 0)
			return TAKE_FD(fd);
	}
	return error_set(
		error, -EOPNOTSUPP,
		"the receiver of '%s' does not tell when a frame starts: nothing that it feeds in %s has V4L2_EVENT_FRAME_SYNC",
		sensor->name, graph->path);
}

int frame_sync_open(const char *device, struct error *error)
{
	_cleanup_(globfree) glob_t found = {};
	int r = error_set(error, -EOPNOTSUPP, "no receiver has the sensor at %s in its media graph",
			  device);

	glob("/dev/media[0-9]*", 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		_cleanup_(graph_freep) struct graph *graph = NULL;
		const struct graph_entity *sensor;

		if (graph_open(found.gl_pathv[i], &graph, error) < 0) {
			r = -EIO;
			continue;
		}
		sensor = find_sensor(graph, device);
		if (sensor)
			return subscribe(graph, sensor, error);
	}
	return r;
}

/* A start that finds the pipe full is left out, and the reader sees the gap. */
static bool pass_on(const struct follower *follower)
{
	struct pollfd fds[] = { { follower->node, POLLPRI }, { follower->pipe } };
	struct v4l2_event event;
	struct frame_start start;

	if (poll(fds, ARRAY_SIZE(fds), -1) < 0)
		return errno == EINTR;
	if (fds[1].revents || device_call(follower->node, VIDIOC_DQEVENT, &event) < 0)
		return false;

	start.sequence = event.u.frame_sync.frame_sequence;
	start.time_us = (uint64_t)event.timestamp.tv_sec * US_PER_S +
			(uint64_t)event.timestamp.tv_nsec / 1000;
	return write(follower->pipe, &start, sizeof(start)) > 0 || errno == EAGAIN;
}

static void *follow(void *userdata)
{
	_cleanup_free_ struct follower *follower = userdata;

	pthread_setname_np(pthread_self(), "frame-sync");
	while (pass_on(follower))
		continue;
	close(follower->pipe);
	close(follower->node);
	return NULL;
}

int frame_sync_follow(int *node, struct error *error)
{
	struct follower *follower = malloc(sizeof(*follower));
	pthread_attr_t attributes;
	pthread_t thread;
	int fds[2], r;

	if (!follower || pipe2(fds, O_CLOEXEC | O_NONBLOCK) < 0) {
		r = error_set(error, -errno, "cannot make a pipe: %s", strerror(errno));
		free(follower);
		return r;
	}
	*follower = (struct follower){ *node, fds[1] };

	pthread_attr_init(&attributes);
	pthread_attr_setstacksize(&attributes, STACK_SIZE);
	pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
	r = pthread_create(&thread, &attributes, follow, follower);
	pthread_attr_destroy(&attributes);
	if (r) {
		close(fds[0]);
		close(fds[1]);
		free(follower);
		return error_set(error, -r, "cannot start a thread: %s", strerror(r));
	}
	*node = -1;
	return fds[0];
}
