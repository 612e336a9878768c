/* SPDX-License-Identifier: GPL-2.0-only */
/* Sets what was measured beside what is described, and says what to change. */
#pragma once

#include "frames/source.h"
#include "measure/experiment.h"

/* What the description says, or as much as a kernel driver tells. */
struct claims {
	double period_s, pixel_rate_hz; /* 0 if not given */
	double black; /* as a fraction of full scale; negative if not given */
	struct gain_model gain; /* GAIN_NONE if not given */
	int delays[N_KNOBS]; /* negative if not given */
};

/*
 * Prints the comparison, and returns it as JSON. Its "problems" has the reason for each figure that
 * could not be measured.
 */
json_object *measure_report(const struct source *source, const struct claims *claims,
			    const struct findings *findings);
