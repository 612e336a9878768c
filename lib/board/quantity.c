// SPDX-License-Identifier: GPL-2.0-only
#include "board/quantity.h"

#include <math.h>

#include "base/number.h"

int quantity_parse(const char *text, struct quantity *quantity, struct error *error)
{
	static const char *const units[] = {
		[UNIT_NONE] = "",   [UNIT_SECONDS] = "s", [UNIT_HERTZ] = "fps",
		[UNIT_FPS] = "fps", [UNIT_GAIN] = "x",	  [UNIT_DECIBELS] = "dB",
	};
	struct number number;

	if (number_parse(text, &number))
		return error_set(
			error, -EINVAL,
			"'%.64s' is not a value such as 1200, 0x4b0, 10ms, 1/60s, 4x, 6dB or 30fps",
			text);
	if (number.real < 0 && number.unit != UNIT_NONE && number.unit != UNIT_DECIBELS)
		return error_set(error, -EINVAL, "'%.64s' cannot be negative", text);

	*quantity = (struct quantity){ units[number.unit], number.real };
	if (number.unit == UNIT_NONE)
		quantity->whole = number_to_whole(&number, 1, &quantity->value);
	return 0;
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
