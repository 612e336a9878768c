// SPDX-License-Identifier: GPL-2.0-only
/* Reads a media device's topology, and switches its links. */
#include "hw/graph.h"

#include <fcntl.h>
#include <sys/ioctl.h>

struct topology {
	struct media_v2_topology counts;
	struct media_v2_entity *entities;
	struct media_v2_interface *interfaces;
	struct media_v2_pad *pads;
	struct media_v2_link *links;
};

int device_call(int fd, unsigned long request, void *argument)
{
	int r;

	do
		r = ioctl(fd, request, argument);
	while (r < 0 && errno == EINTR);
	return r < 0 ? -errno : 0;
}

static int open_device(const char *path, struct error *error)
{
	int fd = open(path, O_RDWR | O_NONBLOCK | O_CLOEXEC);

	if (fd >= 0)
		return fd;
	return error_set(error, -errno, "cannot open %s: %s%s", path, strerror(errno),
			 errno == EACCES ? "; that needs the group 'video'" : "");
}

static void topology_clear(struct topology *topology)
{
	free(topology->entities);
	free(topology->interfaces);
	free(topology->pads);
	free(topology->links);
}

static int topology_read(int fd, struct topology *topology)
{
	struct media_v2_topology *counts = &topology->counts;
	int r = device_call(fd, MEDIA_IOC_G_TOPOLOGY, counts);

	if (r < 0)
		return r;
	topology->entities = calloc(counts->num_entities + 1, sizeof(*topology->entities));
	topology->interfaces = calloc(counts->num_interfaces + 1, sizeof(*topology->interfaces));
	topology->pads = calloc(counts->num_pads + 1, sizeof(*topology->pads));
	topology->links = calloc(counts->num_links + 1, sizeof(*topology->links));
	if (!topology->entities || !topology->interfaces || !topology->pads || !topology->links)
		return -ENOMEM;

	counts->ptr_entities = (uintptr_t)topology->entities;
	counts->ptr_interfaces = (uintptr_t)topology->interfaces;
	counts->ptr_pads = (uintptr_t)topology->pads;
	counts->ptr_links = (uintptr_t)topology->links;
	return device_call(fd, MEDIA_IOC_G_TOPOLOGY, counts);
}

static struct graph_entity *find_entity(const struct graph *graph, uint32_t id)
{
	for (size_t i = 0; i < graph->n_entities; i++)
		if (graph->entities[i].id == id)
			return &graph->entities[i];
	return NULL;
}

static struct graph_pad find_pad(const struct graph *graph, const struct topology *topology,
				 uint32_t id)
{
	for (size_t i = 0; i < topology->counts.num_pads; i++) {
		const struct media_v2_pad *pad = &topology->pads[i];

		if (pad->id == id)
			return (struct graph_pad){ find_entity(graph, pad->entity_id), pad->index };
	}
	return (struct graph_pad){};
}

static void add_node(struct graph *graph, const struct topology *topology,
		     const struct media_v2_link *link)
{
	struct graph_entity *entity = find_entity(graph, link->sink_id);

	for (size_t i = 0; entity && i < topology->counts.num_interfaces; i++) {
		const struct media_v2_intf_devnode *node = &topology->interfaces[i].devnode;
		_cleanup_free_ char *device = NULL;
		char path[64];

		if (topology->interfaces[i].id != link->source_id)
			continue;
		snprintf(path, sizeof(path), "/sys/dev/char/%u:%u", node->major, node->minor);
		device = realpath(path, NULL);
		if (device)
			snprintf(entity->node, sizeof(entity->node), "/dev/%.50s",
				 basename(device));
	}
}

static int fill(struct graph *graph, const struct topology *topology)
{
	graph->entities = calloc(topology->counts.num_entities + 1, sizeof(*graph->entities));
	graph->links = calloc(topology->counts.num_links + 1, sizeof(*graph->links));
	if (!graph->entities || !graph->links)
		return -ENOMEM;

	for (size_t i = 0; i < topology->counts.num_entities; i++) {
		struct graph_entity *entity = &graph->entities[graph->n_entities++];

		entity->id = topology->entities[i].id;
		entity->function = topology->entities[i].function;
		string_copy(entity->name, sizeof(entity->name), topology->entities[i].name);
	}

	for (size_t i = 0; i < topology->counts.num_links; i++) {
		const struct media_v2_link *link = &topology->links[i];
		struct graph_link found = { find_pad(graph, topology, link->source_id),
					    find_pad(graph, topology, link->sink_id), link->flags };

		/* An id is unique in the graph, so only a data link has pads at its ends. */
		if (found.source.entity && found.sink.entity)
			graph->links[graph->n_links++] = found;
		else
			add_node(graph, topology, link);
	}
	return 0;
}

int graph_open(const char *path, struct graph **ret, struct error *error)
{
	_cleanup_(graph_freep) struct graph *graph = calloc(1, sizeof(*graph));
	_cleanup_(topology_clear) struct topology topology = {};
	int r;

	if (!graph)
		return error_oom(error);
	string_copy(graph->path, sizeof(graph->path), path);
	graph->fd = open_device(path, error);
	if (graph->fd < 0)
		return graph->fd;

	r = topology_read(graph->fd, &topology);
	if (r >= 0)
		r = fill(graph, &topology);
	if (r < 0)
		return error_set(error, r, "cannot read the graph of %s: %s", path, strerror(-r));
	*ret = TAKE_PTR(graph);
	return 0;
}

void graph_free(struct graph *graph)
{
	if (!graph)
		return;
	closep(&graph->fd);
	free(graph->entities);
	free(graph->links);
	free(graph);
}

int graph_set_link(struct graph *graph, struct graph_link *link, bool enabled, struct error *error)
{
	struct media_link_desc change = {
		.source = { .entity = link->source.entity->id, .index = link->source.index },
		.sink = { .entity = link->sink.entity->id, .index = link->sink.index },
		.flags = link->flags & ~MEDIA_LNK_FL_ENABLED,
	};
	int r;

	if (enabled)
		change.flags |= MEDIA_LNK_FL_ENABLED;
	r = device_call(graph->fd, MEDIA_IOC_SETUP_LINK, &change);
	if (r < 0)
		return error_set(error, r, "cannot %s the link from '%s' to '%s': %s",
				 enabled ? "enable" : "disable", link->source.entity->name,
				 link->sink.entity->name, strerror(-r));
	link->flags = change.flags;
	return 0;
}

int graph_open_node(const struct graph_entity *entity, struct error *error)
{
	if (!*entity->node)
		return error_set(
			error, -ENODEV,
			"'%s' has no device node: its receiver may wait for another device",
			entity->name);
	return open_device(entity->node, error);
}
