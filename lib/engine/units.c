// SPDX-License-Identifier: GPL-2.0-only
/* Between register units and people's: gains, times and frame rates. Each is rounded once. */
#include <math.h>

#include "engine/instance.h"

int64_t round_saturated(double value)
{
	return isnan(value) ? 0 : llround(CLAMP(value, -0x1p62, 0x1p62));
}

static double gain_from_table(const struct gain_model *gain, int64_t code)
{
	const struct gain_point *low = gain->points, *last = low + gain->n_points - 1;

	code = CLAMP(code, low->code, last->code);
	while (low[1].code < code)
		low++;
	return low->gain + (low[1].gain - low->gain) * (double)(code - low->code) /
				   (double)(low[1].code - low->code);
}

double gain_from_code(const struct gain_model *gain, int64_t code)
{
	double x = (double)code, divisor;

	switch (gain->kind) {
	case GAIN_RATIO:
		divisor = (double)gain->m1 * x + (double)gain->c1;
		return divisor ? ((double)gain->m0 * x + (double)gain->c0) / divisor : INFINITY;
	case GAIN_DECIBEL:
		return pow(10, gain->step_db * x / 20);
	case GAIN_TABLE:
		return gain_from_table(gain, code);
	default:
		return 1;
	}
}

/* Every model is monotonic, so bisection inverts them all. */
int64_t gain_to_code(const struct gain_model *gain, const struct control_state *state,
		     double factor)
{
	int64_t low = state->min, high = state->max;
	bool rising = gain_from_code(gain, low) <= gain_from_code(gain, high);

	while ((uint64_t)high - (uint64_t)low > 1) {
		int64_t middle = low + (int64_t)(((uint64_t)high - (uint64_t)low) / 2);

		if ((gain_from_code(gain, middle) < factor) == rising)
			low = middle;
		else
			high = middle;
	}

	if ((factor <= (gain_from_code(gain, low) + gain_from_code(gain, high)) / 2) == rising)
		return control_round(state, low);
	return control_round(state, high);
}

double units_line_seconds(const struct sensor *sensor)
{
	int64_t line_length = sensor->status.line_length;

	/* The status lags behind while a change is being worked out. */
	if (known_index(sensor, KNOWN_HBLANK) >= 0)
		line_length = sensor->selection.width + known_value(sensor, KNOWN_HBLANK);
	return sensor->pixel_rate_hz ? (double)line_length / (double)sensor->pixel_rate_hz : 0;
}

double units_step_seconds(const struct sensor *sensor, int index)
{
	int64_t per_line = sensor->states[index].per_line;

	return per_line ? units_line_seconds(sensor) / (double)per_line : 0;
}

int64_t units_frame_length(const struct sensor *sensor, double fps)
{
	double line = units_line_seconds(sensor);

	return fps * line > 0 ? round_saturated(1 / (fps * line)) : INT32_MAX;
}

struct sensor_interval units_interval(int64_t line_length, int64_t frame_length,
				      uint64_t pixel_rate_hz)
{
	uint64_t pixels = (uint64_t)line_length * (uint64_t)frame_length;
	uint64_t divisor = pixels, rest = pixel_rate_hz;

	if (line_length <= 0 || frame_length <= 0 || !pixel_rate_hz)
		return (struct sensor_interval){};

	while (rest) {
		uint64_t remainder = divisor % rest;

		divisor = rest;
		rest = remainder;
	}
	pixels /= divisor;
	pixel_rate_hz /= divisor;

	while (pixels > UINT32_MAX || pixel_rate_hz > UINT32_MAX) {
		pixels = (pixels + 1) / 2;
		pixel_rate_hz = (pixel_rate_hz + 1) / 2;
	}
	return (struct sensor_interval){ pixels, pixel_rate_hz };
}

int sensor_frame_rate_to_control(const struct sensor *sensor, double fps,
				 struct control_value *value)
{
	int index = known_index(sensor, KNOWN_VBLANK);

	if (index < 0 || !sensor->selection.mode || sensor->selection.mode->n_intervals ||
	    sensor->model->controls[index].read_only || !units_line_seconds(sensor))
		return -EOPNOTSUPP;
	if (!(fps > 0))
		return -EINVAL;

	value->id = V4L2_CID_VBLANK;
	value->value = units_frame_length(sensor, fps) - sensor->selection.height;
	return 0;
}

/* What one step of a control is worth, if that is the same for every step; else 0. */
static double step_amount(const struct sensor *sensor, const struct control *control)
{
	size_t position = control - sensor->controls;

	if (position < sensor->n_own_controls)
		return units_step_seconds(sensor, sensor->spec_of[position]);
	if (control->id == SENSOR_CID_EXPOSURE_TIME)
		return 0x1p-22;
	return units_step_seconds(sensor, sensor->extras[position - sensor->n_own_controls].base);
}

int sensor_value_to_unit(const struct sensor *sensor, uint32_t id, int64_t value, double *amount)
{
	const struct control *control = sensor_control(sensor, id);

	if (!control || !control->unit)
		return -EINVAL;
	if (control->unit == CONTROL_UNIT_GAIN) {
		*amount = gain_from_code(&control->gain, value);
		return 0;
	}
	*amount = (double)value * step_amount(sensor, control);
	return step_amount(sensor, control) ? 0 : -EINVAL;
}

int sensor_value_from_unit(const struct sensor *sensor, uint32_t id, double amount, int64_t *value)
{
	const struct control *control = sensor_control(sensor, id);
	double step;

	if (!control || !control->unit || isnan(amount))
		return -EINVAL;

	if (control->unit == CONTROL_UNIT_GAIN) {
		struct control_state state = { .min = control->min,
					       .max = control->max,
					       .step = control->step };

		*value = gain_to_code(&control->gain, &state, amount);
		return 0;
	}

	step = step_amount(sensor, control);
	if (!step)
		return -EINVAL;
	*value = round_saturated(amount / step);
	return 0;
}
