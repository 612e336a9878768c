/* SPDX-License-Identifier: GPL-2.0-only */
/* A description on a board, run by the daemon's own engine with no daemon and no hardware. */
#pragma once

#include "board/camera-file.h"
#include "cli/cli.h"

/* The options that choose a board, as they were typed. */
struct board_options {
	const char *clock, *lanes, *bus, *link_frequency;
};

/* --bus is the older name of --bus-type. */
/* clang-format off */
#define BOARD_OPTIONS(board)                \
	{ "clock", &(board)->clock },       \
	{ "lanes", &(board)->lanes },       \
	{ "bus-type", &(board)->bus },      \
	{ "bus", &(board)->bus },           \
	{ "link-frequency", &(board)->link_frequency }
/* clang-format on */

#define BOARD_OPTIONS_HELP                                                         \
	"  --clock HZ           The external clock, as in 24000000 or 37.125MHz\n" \
	"  --lanes N            The number of CSI-2 lanes\n"                       \
	"  --bus-type TYPE      csi2-dphy, csi2-cphy, parallel or bt656\n"         \
	"  --link-frequency HZ  The one link frequency that the board allows\n"

struct offline {
	struct camera_file file; /* the defaults, unless a camera file was named */
	struct catalogue_item *item;
	struct sensor *sensor;
};

/* Tells the two kinds of file apart by their keys. */
bool offline_is_camera_file(const struct conf *conf);

/*
 * @name is a model, a description's file or a camera file, whose first candidate is taken. What
 * @options leave open is the camera file's, or the description's first choice.
 */
int offline_load(struct cli *cli, const char *name, const struct board_options *options,
		 struct offline *offline);

/* Makes @offline->sensor, which is off, in @mode. Without one it has the camera file's settings. */
int offline_make_sensor(struct cli *cli, struct offline *offline, const char *mode);

/* A sensor on the board that the daemon's camera has, by its @properties; NULL if that fails. */
struct sensor *offline_sensor_like(json_object *properties, const struct description *description);

void offline_clear(struct offline *offline);
#define _cleanup_offline_ _cleanup_(offline_clear)
