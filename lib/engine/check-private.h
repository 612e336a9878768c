/* SPDX-License-Identifier: GPL-2.0-only */
/* What check.c, which walks through the boards and modes, shares with check-mode.c. */
#pragma once

#include "engine/check.h"
#include "engine/instance.h"

#define CHECK_MAX_FINDINGS 100

struct checker {
	const struct model *model;
	check_reporter report;
	void *userdata;
	struct sensor *sensor;
	uint64_t seen[CHECK_MAX_FINDINGS];
	size_t n_seen;
	int n_errors;
	int64_t work;
	uint64_t offered; /* a bit for each of the description's modes */
	uint32_t compared, skipped; /* a bit for each enum observed */
	bool line_unlimited, frame_unlimited;
	struct check_coverage *coverage;
	struct error error;
};

/* A line has one finding of each kind. From KIND_BLANKING on, an index is added to it. */
enum kind {
	KIND_REFUSAL,
	KIND_TOO_LARGE,
	KIND_CROP,
	KIND_BLANKING,
	KIND_OBSERVED = KIND_BLANKING + KNOWN_COUNT,
	KIND_LIMIT = KIND_OBSERVED + OBSERVED_COUNT,
	KIND_BANDWIDTH = KIND_LIMIT + MODEL_MAX_LIMITS,
};

/* Reports checker->error, unless its line has had a finding of this @kind. */
void checker_report(struct checker *checker, bool warning, unsigned int kind);
/* The same, and names the mode and the lanes. */
void checker_report_in_mode(struct checker *checker, bool warning, unsigned int kind);
/* Reports checker->error if @r, the result of a request to the engine, is a failure. */
bool checker_passes(struct checker *checker, int r);

/* Checks the present mode's figures. The chip streams, with every control at its default. */
void check_mode(struct checker *checker);
