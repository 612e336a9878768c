/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The machine around the cameras: which sensors its firmware describes, and whether the stub can
 * have them. @root is put before every path; it is "" for the running system.
 */
#pragma once

#include "doctor/doctor.h"

#define HOST_MAX_SENSORS 64
#define HOST_NAME_SIZE 64

/* An I2C device of the device tree or of ACPI that a sensor's description lists. */
struct host_sensor {
	char device[HOST_NAME_SIZE]; /* "10-0010", "i2c-INT33BE:00" */
	char id[HOST_NAME_SIZE]; /* the compatible string or ACPI id that is listed */
	char model[DESCRIPTION_NAME_SIZE];
	char driver[HOST_NAME_SIZE]; /* that is bound now; may be empty */
	bool acpi;
	bool names_stub; /* its node has "camsensor,stub" too */
};

struct host_sensors {
	struct host_sensor items[HOST_MAX_SENSORS];
	size_t count;
};

void host_find_sensors(const char *root, struct catalogue *catalogue, struct host_sensors *sensors);

bool host_has_stub_loaded(const char *root);

/* Whether the kernel loads only modules whose key it trusts, as it does under Secure Boot. */
bool host_needs_signatures(const char *root);

/* Adds to @report whatever keeps the stub from loading, or from a sensor that is meant for it. */
void doctor_examine_host(const char *root, struct catalogue *catalogue,
			 struct doctor_report *report);
