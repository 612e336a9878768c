// SPDX-License-Identifier: GPL-2.0-only
/* Reads a number and its unit. Times become seconds; the other units stay as they are. */
#include <math.h>
#include "board/quantity.h"

#include "conf/conf-scan.h"

static const struct {
	const char *spelling;
	const char *unit;
	double divisor;
} units[] = {
	{ "s", "s", 1 },	 { "ms", "s", 1e3 },  { "us", "s", 1e6 }, { "\u00b5s", "s", 1e6 },
	{ "\u03bcs", "s", 1e6 }, { "ns", "s", 1e9 },  { "x", "x", 1 },	  { "\u00d7", "x", 1 },
	{ "dB", "dB", 1 },	 { "fps", "fps", 1 }, { "Hz", "fps", 1 },
};

/* Reads a decimal number with no exponent, or returns NULL. */
static const char *scan_decimal(const char *text, double *ret)
{
	size_t length = strspn(text, "+-0123456789.");
	char digits[64], *end;

	if (length == 0 || length >= sizeof(digits))
		return NULL;
	string_copy(digits, length + 1, text);
	*ret = strtod(digits, &end);
	return *end ? NULL : text + length;
}

int quantity_parse(const char *text, struct quantity *quantity, struct error *error)
{
	struct conf_token token = {};
	double amount = 0, divisor = 1;
	const char *rest;

	if (!conf_scan_number(text, &token)) {
		*quantity = (struct quantity){ "", token.real, token.integer };
		quantity->whole = token.type == CONF_INT;
		return 0;
	}

	rest = scan_decimal(text, &amount);
	if (rest && *rest == '/')
		rest = scan_decimal(rest + 1, &divisor);
	for (size_t i = 0; rest && divisor > 0 && i < ARRAY_SIZE(units); i++) {
		if (strcasecmp(rest + strspn(rest, " "), units[i].spelling) != 0)
			continue;
		*quantity = (struct quantity){ units[i].unit, amount / divisor / units[i].divisor };
		if (quantity->amount < 0 && !streq(quantity->unit, "dB"))
			return error_set(error, -EINVAL, "'%.64s' cannot be negative", text);
		return 0;
	}
	return error_set(
		error, -EINVAL,
		"'%.64s' is not a value such as 1200, 0x4b0, 10ms, 1/60s, 4x, 6dB or 30fps", text);
}

int quantity_to_value(const struct quantity *quantity, const struct sensor *sensor,
		      const struct control *control, int64_t *value, struct error *error)
{
	bool time = streq(quantity->unit, "s"), decibels = streq(quantity->unit, "dB");
	double amount = decibels ? pow(10, quantity->amount / 20) : quantity->amount;

	*value = quantity->value;
	if (!quantity->unit[0])
		return 0;
	if (!time && !decibels && !streq(quantity->unit, "x"))
		return error_set(error, -EINVAL, "'%s' cannot be given in '%s'", control->name,
				 quantity->unit);
	if (!isfinite(amount) || amount < 0)
		return error_set(error, -EINVAL, "'%s' cannot be %g%s", control->name,
				 quantity->amount, quantity->unit);
	if (control->unit != (time ? CONTROL_UNIT_SECONDS : CONTROL_UNIT_GAIN) ||
	    sensor_value_from_unit(sensor, control->id, amount, value) < 0)
		return error_set(error, -EINVAL, "'%s' cannot be given as a %s", control->name,
				 time ? "time" : "gain");
	return 0;
}

void quantity_from_control(struct quantity *quantity, const struct sensor *sensor,
			   const struct control *control)
{
	quantity->value = control->value;
	quantity->amount = (double)control->value;
	if (quantity->unit[0])
		sensor_value_to_unit(sensor, control->id, control->value, &quantity->amount);
	if (streq(quantity->unit, "dB"))
		quantity->amount = 20 * log10(quantity->amount);
}
