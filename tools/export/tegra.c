// SPDX-License-Identifier: GPL-2.0-only
/* The modeN nodes that NVIDIA's camera stack reads from the device tree. All values are strings. */
#include <ctype.h>
#include <inttypes.h>
#include <math.h>

#include "base/clock.h"
#include "export/export.h"

struct node {
	const struct export_job *job;
	json_object *properties;
};

static _printf_(3, 4) void property(const struct node *node, const char *name, const char *format,
				    ...)
{
	char value[64];
	va_list args;

	va_start(args, format);
	vsnprintf(value, sizeof(value), format, args);
	va_end(args);
	fprintf(node->job->out, "\t%s = \"%s\";\n", name, value);
	json_set_string(node->properties, name, value);
}

/* With no more of its @decimals than it needs. */
static void real_property(const struct node *node, const char *name, double value, int decimals)
{
	char text[64];
	size_t length;

	snprintf(text, sizeof(text), "%.*f", decimals, value);
	length = strlen(text);
	while (text[length - 1] == '0')
		length--;
	property(node, name, "%.*s", (int)length - (text[length - 1] == '.'), text);
}

static bool is_bayer(const struct sensor_mode *mode)
{
	return mode->format[0] == 'S' && strspn(mode->format + 1, "RGB") == 4;
}

static void print_geometry(const struct node *node, const struct sensor_mode *mode)
{
	const struct sensor_board *board = &sensor_info(node->job->sensor)->board;
	uint64_t clock_hz = board->clock_hz;
	/* Rounded up: any less would starve the ISP. */
	uint64_t multiplier_percent = DIV_ROUND_UP(100 * mode->pixel_rate_hz, clock_hz);
	char phase[5] = "";

	for (size_t i = 0; i < 4; i++)
		phase[i] = (char)tolower((unsigned char)mode->format[1 + i]);

	property(node, "mclk_khz", "%" PRIu64, (clock_hz + 500) / 1000);
	property(node, "num_lanes", "%" PRIu32, board->lanes);
	property(node, "tegra_sinterface", "serial_a");
	property(node, "discontinuous_clk", "%s", board->noncontinuous_clock ? "yes" : "no");
	property(node, "dpcm_enable", "false");
	property(node, "cil_settletime", "0");
	property(node, "active_w", "%" PRIu32, mode->width);
	property(node, "active_h", "%" PRIu32, mode->height);
	if (mode->bits == 10)
		property(node, "pixel_t", "bayer_%s", phase);
	else
		property(node, "pixel_t", "bayer_%s%" PRIu32, phase, mode->bits);
	property(node, "readout_orientation", "%d", MAX(node->job->camera->rotation, 0));
	property(node, "line_length", "%" PRIu32, mode->line_length);
	property(node, "inherent_gain", "1");
	real_property(node, "mclk_multiplier", (double)multiplier_percent / 100, 2);
	property(node, "pix_clk_hz", "%" PRIu64, mode->pixel_rate_hz);
	property(node, "embedded_metadata_height", "%" PRIu32, mode->embedded_lines);
}

static void print_gain(const struct node *node)
{
	struct sensor *sensor = node->job->sensor;
	const struct control *gain = sensor_find_control(sensor, "analogue_gain");
	double min, max;

	if (!gain || sensor_value_to_unit(sensor, gain->id, gain->min, &min) < 0 ||
	    sensor_value_to_unit(sensor, gain->id, gain->max, &max) < 0) {
		fputs("\t/* No min_gain_val or max_gain_val: the description has no gain model. */\n",
		      node->job->out);
		return;
	}
	real_property(node, "min_gain_val", min, 3);
	real_property(node, "max_gain_val", max, 3);
}

/* The longest exposure is that of the longest frame, so this sets the blanking to its limit. */
static int print_timing(const struct node *node, const struct sensor_mode *mode,
			struct error *error)
{
	struct sensor *sensor = node->job->sensor;
	const struct control *blanking = sensor_find_control(sensor, "vertical_blanking");
	const struct control *exposure = sensor_find_control(sensor, "exposure");
	double line_rate = (double)mode->pixel_rate_hz / mode->line_length, min_s, max_s;
	struct control_value longest;
	int r;

	if (!blanking || !exposure)
		return error_set(error, -EINVAL,
				 "it lacks the exposure or vertical_blanking control");

	/* Rounded down, so that the longest frame stays within the range. */
	real_property(node, "min_framerate",
		      floor(1e6 * line_rate / (double)(mode->height + blanking->max)) / 1e6, 6);
	real_property(node, "max_framerate", line_rate / (double)(mode->height + blanking->min), 3);

	if (sensor_value_to_unit(sensor, exposure->id, exposure->min, &min_s) < 0)
		return error_set(error, -EINVAL, "its exposure has no time");
	longest = (struct control_value){ blanking->id, blanking->max };
	r = blanking->min == blanking->max ? 0 : sensor_set_controls(sensor, &longest, 1, error);
	if (r < 0)
		return r;
	sensor_value_to_unit(sensor, exposure->id, exposure->max, &max_s);
	property(node, "min_exp_time", "%.0f", min_s * US_PER_S);
	property(node, "max_exp_time", "%.0f", max_s * US_PER_S);
	return 0;
}

static int print_mode(const struct export_job *job, const struct sensor_mode *mode,
		      json_object *modes, struct error *error)
{
	const struct control *blanking = sensor_find_control(job->sensor, "horizontal_blanking");
	struct node node = { job, json_wrap("name", json_text(mode->name)) };
	int r;

	fprintf(job->out, "%smode%zu { /* ", json_count(modes) ? "\n" : "", json_count(modes));
	export_print_name(job, mode->name);
	fputs(" */\n", job->out);
	json_append(modes, node.properties);

	if (!mode->pixel_rate_hz || !mode->line_length)
		return error_set(error, -EINVAL, "it lacks pixel_rate or line_length");
	r = sensor_set_mode(job->sensor, mode->name, error);
	/* Some sensors keep the blanking of the mode before. */
	if (r >= 0 && blanking && blanking->value != blanking->def)
		r = sensor_set_controls(job->sensor,
					&(struct control_value){ blanking->id, blanking->def }, 1,
					error);
	if (r < 0)
		return r;

	print_geometry(&node, mode);
	print_gain(&node);
	r = print_timing(&node, mode, error);
	fputs("};\n", job->out);
	return r;
}

int export_tegra(struct export_job *job)
{
	const struct sensor_info *info = sensor_info(job->sensor);
	json_object *modes = json_add_array(job->figures, "modes");
	struct error error;

	if (!info->board.clock_hz || !info->board.lanes)
		return cli_usage(job->cli, "Tegra needs a CSI-2 sensor's --clock and --lanes");

	for (size_t i = 0; i < info->n_modes; i++)
		if (is_bayer(&info->modes[i]) &&
		    print_mode(job, &info->modes[i], modes, &error) < 0)
			return cli_fail(job->cli, EXIT_FAILED, "cannot export mode %s: %s",
					info->modes[i].name, error.text);
	if (!json_count(modes))
		return cli_fail(job->cli, EXIT_FAILED, "%s has no Bayer mode", info->model);
	return EXIT_OK;
}
