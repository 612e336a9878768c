/* SPDX-License-Identifier: GPL-2.0-only */
/* Doctor's last steps: through the receiver, to frames. */
#pragma once

#include "cli/cli.h"
#include "doctor/doctor.h"

/*
 * For a camera of the daemon, by its @properties, in which no fault was found so far. It sets the
 * receiver's links and formats as capture does. Whatever goes wrong is in @report.
 */
void doctor_examine_frames(struct cli *cli, json_object *properties, struct doctor_report *report);
