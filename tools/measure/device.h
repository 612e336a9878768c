/* SPDX-License-Identifier: GPL-2.0-only */
/* A sensor behind a V4L2 pipeline, as the subject of the experiments. */
#pragma once

#include "frames/pipeline.h"
#include "measure/experiment.h"

/* Starts the applied @pipeline, runs the experiments, stops, and puts every control back. */
int device_measure(struct pipeline *pipeline, struct findings *findings, struct error *error);
