/* SPDX-License-Identifier: GPL-2.0-only */
/* How a camera and its figures are shown, by whichever command. */
#pragma once

#include "cli/cli.h"

struct figure {
	char text[32];
};

/* With an SI prefix, as in "182.4 MHz" or "9.981 ms": figure(hz, "Hz").text. */
struct figure figure(double value, const char *unit);

/* An indented label, then the text and a newline. */
#define format_row(cli, label, format, ...) \
	cli_print(cli, "  %-16s" format "\n", label, ##__VA_ARGS__)

/* A camera's D-Bus properties as --json gives them: "frame_rate" for "FrameRate". */
json_object *format_camera_json(json_object *properties);

/* The mode, format and frame rate on one line; under --json, the whole camera. */
void format_summary(const struct cli *cli, json_object *properties);
