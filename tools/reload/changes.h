/* SPDX-License-Identifier: GPL-2.0-only */
/* What a reload did to the cameras: their facts as flat lists, and the difference of two. */
#pragma once

#include "cli/cli.h"

/*
 * An object with, for each camera, an object of texts: its settings, modes and control ranges, and
 * the registers that its description, as the files now have it, writes in the present mode.
 * While a description is broken, its registers are those of the survey @before, which may be NULL.
 */
json_object *changes_survey(struct cli *cli, json_object *cameras, json_object *before);

/* Prints what differs, and returns it as an array. */
json_object *changes_show(const struct cli *cli, json_object *before, json_object *after);
