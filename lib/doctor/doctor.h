/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Finds out why a sensor does not answer or stream: it steps through power-up, tries the id, and
 * names the likely cause. The daemon runs it for Diagnose, and camsensorctl when there is none.
 */
#pragma once

#include "description/catalogue.h"
#include "hw/device.h"

#define DOCTOR_MAX_STEPS 64
#define DOCTOR_MAX_KNOWN 256
#define DOCTOR_TEXT_SIZE 512

/* Every sensor of a catalogue that loads. A zeroed one is empty. */
struct known_sensors {
	struct catalogue_item *items[DOCTOR_MAX_KNOWN];
	const struct description *descriptions[DOCTOR_MAX_KNOWN];
	size_t count;
};

void known_sensors_load(struct known_sensors *known, struct catalogue *catalogue);
void known_sensors_clear(struct known_sensors *known);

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

/* Reports a refusal of a camera's files as the failed step, and concludes from its cause. */
void doctor_refuse(struct doctor_report *report, const struct error *refusal);

/* Blocks for a few power sequences at most. Whatever goes wrong is in @report. */
void doctor_run(const struct doctor_case *subject, struct doctor_report *report);
