/* SPDX-License-Identifier: GPL-2.0-only */
/* What an offline sensor would put on the bus, message by message, and how long that takes. */
#pragma once

#include "cli/offline.h"

/*
 * Takes @offline's sensor from power-on to streaming and back. Prints each step unless @brief, and
 * adds "traffic" to @result.
 */
int traffic_explain(struct cli *cli, struct offline *offline, uint64_t i2c_hz, bool brief,
		    json_object *result);
