/* SPDX-License-Identifier: GPL-2.0-only */
/* One examination, as the doctor's files share it. */
#pragma once

#include "doctor/doctor.h"

struct exam {
	const struct doctor_case *subject;
	struct doctor_report *report;
	struct hw_device *device;
	const struct hw_config *config;
	const struct description *description;
	const struct camera_file *file;
	struct sensor *sensor;
	bool mute; /* the chip did not take a write of the power-on sequence */
	struct error error;
};

/* Concludes why the chip, with all of its power on, does not answer. */
void exam_explain_silence(struct exam *exam);

/* True if it has concluded that the chip wants SCCB. */
bool exam_guess_sccb(struct exam *exam);
