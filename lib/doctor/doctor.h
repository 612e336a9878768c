/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Finds out why a sensor does not answer or stream: it steps through power-up, tries the id, and
 * names the likely cause. The daemon runs it for Diagnose, and camsensorctl when there is none.
 */
#pragma once

#include "hw/device.h"

#define DOCTOR_MAX_STEPS 64
#define DOCTOR_TEXT_SIZE 512

struct catalogue;

struct doctor_case {
	struct hw_device *device; /* the sensor's; it need not be able to connect */
	/* The camera has the sensor powered: only look. Otherwise it is powered up, and off again. */
	bool powered;
	/* Sensors to recognise if another chip answers. They are only read, never powered. */
	const struct description *const *known;
	size_t n_known;
};

struct doctor_step {
	bool passed;
	char text[DOCTOR_TEXT_SIZE];
};

struct doctor_report {
	struct doctor_step steps[DOCTOR_MAX_STEPS];
	size_t n_steps;
	const char *cause; /* a keyword of docs/troubleshooting.md, or "" if all is well */
	struct error advice;
};

/* For a caller that has findings of its own. The first cause stands. */
void doctor_note(struct doctor_report *report, bool passed, const char *format, ...) _printf_(3, 4);
void doctor_conclude(struct doctor_report *report, const char *cause, const char *format, ...)
	_printf_(3, 4);

struct doctor_refusal {
	const char *cause, *advice;
};

/* For a camera whose files were refused, so that it has no device: why. The result is static. */
const struct doctor_refusal *doctor_judge_files(const struct camera_file *file,
						const struct camsensor_firmware *firmware,
						struct catalogue *catalogue);

/* Reports @error as the failed step. With no @refusal, the cause is simply a file. */
void doctor_refuse(struct doctor_report *report, const struct doctor_refusal *refusal,
		   const struct error *error);

/* Blocks for a few power sequences at most. Whatever goes wrong is in @report. */
void doctor_run(const struct doctor_case *patient, struct doctor_report *report);
