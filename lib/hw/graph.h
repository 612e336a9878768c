/* SPDX-License-Identifier: GPL-2.0-only */
/* A media device's graph: entities, whose pads are joined by links along which frames flow. */
#pragma once

#include <linux/media.h>

#include "base/error.h"

struct graph_entity {
	uint32_t id;
	uint32_t function; /* MEDIA_ENT_F_* */
	char name[64];
	char node[64]; /* as in "/dev/v4l-subdev2"; empty if it has none */
};

struct graph_pad {
	const struct graph_entity *entity;
	uint32_t index;
};

struct graph_link {
	struct graph_pad source, sink;
	uint32_t flags; /* MEDIA_LNK_FL_*, as of graph_open() and graph_set_link() */
};

struct graph {
	char path[64];
	int fd;
	struct graph_entity *entities;
	size_t n_entities;
	struct graph_link *links; /* only those that carry data */
	size_t n_links;
};

int graph_open(const char *path, struct graph **ret, struct error *error);
void graph_free(struct graph *graph);
DEFINE_CLEANUP(struct graph *, graph_free)

int graph_set_link(struct graph *graph, struct graph_link *link, bool enabled, struct error *error);

/* Opens the entity's node. Returns the descriptor. */
int graph_open_node(const struct graph_entity *entity, struct error *error);

/* ioctl() that returns a negative errno, and starts again after a signal. */
int device_call(int fd, unsigned long request, void *argument);
