/* SPDX-License-Identifier: GPL-2.0-only */
/* A control's value in a person's units, as in a camera file or on a command line. */
#pragma once

#include "engine/sensor.h"

struct quantity {
	const char *unit; /* "s", "x", "dB", "fps", or "" for the control's own value */
	double amount;
	int64_t value; /* exact, if .whole */
	bool whole; /* a whole number with no unit */
};

/* Takes "1200", "0x4b0", "10ms", "250 us", "1/60s", "4x", "6dB" and "29.97fps". */
int quantity_parse(const char *text, struct quantity *quantity, struct error *error);

/* The nearest value of @control, in the sensor's present mode. */
int quantity_to_value(const struct quantity *quantity, const struct sensor *sensor,
		      const struct control *control, int64_t *value, struct error *error);

/* The control's present value, in the unit that @quantity has. */
void quantity_from_control(struct quantity *quantity, const struct sensor *sensor,
			   const struct control *control);
