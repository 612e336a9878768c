// SPDX-License-Identifier: GPL-2.0-only
/* explain: the figures of one mode, each beside what it follows from, and its bus traffic. */
#include <inttypes.h>
#include <math.h>

#include "base/number.h"
#include "cli/format.h"
#include "cli/traffic.h"
#include "commands.h"
#include "engine/check.h"

#define DEFAULT_I2C_HZ 400000

static json_object *add_section(const struct cli *cli, json_object *result, const char *key,
				const char *title)
{
	cli_print_styled(cli, STYLE_HEADING, "\n%s\n", title);
	return json_add_object(result, key);
}

static void show_frequency(const struct cli *cli, json_object *section, const char *key,
			   const char *label, uint64_t value, const char *unit)
{
	if (value == 0)
		return;
	format_row(cli, label, "%s", figure((double)value, unit).text);
	json_set_int(section, key, (int64_t)value);
}

/* Only a description with a `pll` group has these variables. */
static void explain_pll(const struct cli *cli, struct sensor *sensor, json_object *clocks)
{
	for (enum pll_node node = 0; node < PLL_NODE_COUNT; node++) {
		const char *name = pll_node_names[node];
		char variable[64];
		int64_t value;

		snprintf(variable, sizeof(variable), "pll_%s", name);
		if (sensor_get_variable(sensor, variable, &value) < 0 || value == 0)
			continue;
		if (strstr(name, "_hz"))
			cli_print(cli, "    %-28s%s\n", name, figure((double)value, "Hz").text);
		else
			cli_print(cli, "    %-28s%c %" PRId64 "\n", name,
				  strstr(name, "multiplier") ? 'x' : '/', value);
		json_set_int(clocks, variable, value);
	}
}

static void explain_derived(const struct cli *cli, const struct sensor_board *board,
			    json_object *clocks, const char *key, const char *label, uint64_t hz)
{
	uint64_t divisor = common_divisor(hz, board->clock_hz);

	if (hz == 0)
		return;
	json_set_int(clocks, key, (int64_t)hz);
	if (board->clock_hz && board->clock_hz / divisor < 1000)
		format_row(cli, label, "%s = external clock x %" PRIu64 " / %" PRIu64,
			   figure((double)hz, "Hz").text, hz / divisor, board->clock_hz / divisor);
	else
		format_row(cli, label, "%s", figure((double)hz, "Hz").text);
}

static void explain_clocks(const struct cli *cli, struct sensor *sensor, json_object *result)
{
	json_object *clocks = add_section(cli, result, "clocks", "Clocks");
	const struct sensor_board *board = &sensor_info(sensor)->board;
	const struct sensor_mode *mode = &sensor_status(sensor)->mode;

	show_frequency(cli, clocks, "clock_hz", "External clock", board->clock_hz, "Hz");
	explain_pll(cli, sensor, clocks);
	explain_derived(cli, board, clocks, "pixel_rate_hz", "Pixel clock", mode->pixel_rate_hz);
	explain_derived(cli, board, clocks, "link_frequency_hz", "Link frequency",
			mode->link_frequency_hz);
}

static void show_rect(const struct cli *cli, json_object *section, const char *key,
		      const char *label, const struct sensor_rect *rect)
{
	json_object *object;

	if (rect->width == 0)
		return;
	format_row(cli, label, "%ux%u+%d+%d", rect->width, rect->height, rect->left, rect->top);
	object = json_add_object(section, key);
	json_set_int(object, "left", rect->left);
	json_set_int(object, "top", rect->top);
	json_set_int(object, "width", rect->width);
	json_set_int(object, "height", rect->height);
}

static void explain_frame(const struct cli *cli, struct sensor *sensor, json_object *result)
{
	json_object *frame = add_section(cli, result, "frame", "Frame");
	const struct sensor_status *status = sensor_status(sensor);
	const struct sensor_mode *mode = &status->mode;

	show_rect(cli, frame, "pixel_array", "Pixel array", &sensor_info(sensor)->native);
	show_rect(cli, frame, "crop", "Crop", &mode->crop);
	if (mode->bin_x > 1 || mode->bin_y > 1)
		format_row(cli, "Binning", "%ux%u", mode->bin_x, mode->bin_y);
	format_row(cli, "Size", "%ux%u, %u bits a pixel%s", mode->width, mode->height, mode->bits,
		   mode->hdr ? ", HDR" : "");
	if (mode->embedded_lines)
		format_row(cli, "Embedded lines", "%u", mode->embedded_lines);
	if (mode->skip_frames)
		format_row(cli, "Frames to skip", "%u", mode->skip_frames);
	if (status->line_length && mode->pixel_rate_hz) {
		format_row(cli, "Line", "%u pixels = %u + %d of blanking, %s", status->line_length,
			   mode->width, (int)(status->line_length - mode->width),
			   figure(status->line_length / (double)mode->pixel_rate_hz, "s").text);
		format_row(cli, "Frame", "%u lines = %u + %d of blanking", status->frame_length,
			   mode->height, (int)(status->frame_length - mode->height));
	}
	if (status->fps > 0)
		format_row(cli, "Frame rate", "%.3f fps, %s a frame; from %.3f to %.3f fps",
			   status->fps, figure(1 / status->fps, "s").text, mode->min_fps,
			   mode->max_fps);

	json_set_int(frame, "width", mode->width);
	json_set_int(frame, "height", mode->height);
	json_set_int(frame, "bits", mode->bits);
	json_set_int(frame, "bin_x", mode->bin_x);
	json_set_int(frame, "bin_y", mode->bin_y);
	json_set_int(frame, "embedded_lines", mode->embedded_lines);
	json_set_int(frame, "skip_frames", mode->skip_frames);
	json_set_int(frame, "line_length", status->line_length);
	json_set_int(frame, "frame_length", status->frame_length);
	json_set_real(frame, "frame_rate", status->fps);
	json_set_real(frame, "min_frame_rate", mode->min_fps);
	json_set_real(frame, "max_frame_rate", mode->max_fps);
}

static void explain_control(const struct cli *cli, struct sensor *sensor,
			    const struct control *control, json_object *controls)
{
	json_object *entry = json_add_object(controls, control->name);
	double low, high;

	json_set_int(entry, "minimum", control->min);
	json_set_int(entry, "maximum", control->max);
	json_set_int(entry, "default", control->def);
	json_set_int(entry, "delay_frames", control->delay_frames);
	cli_print(cli, "  %-24s%" PRId64 " to %" PRId64, control->name, control->min, control->max);

	if (sensor_value_to_unit(sensor, control->id, control->min, &low) == 0 &&
	    sensor_value_to_unit(sensor, control->id, control->max, &high) == 0) {
		bool time = control->unit == CONTROL_UNIT_SECONDS;

		json_set_real(entry, time ? "min_seconds" : "min_gain", low);
		json_set_real(entry, time ? "max_seconds" : "max_gain", high);
		if (time)
			cli_print(cli, " = %s to %s", figure(low, "s").text,
				  figure(high, "s").text);
		else
			cli_print(cli, " = %.4gx to %.4gx (%.1f dB)", low, high, 20 * log10(high));
	}
	if (control->delay_frames)
		cli_print(cli, ", delay %u", control->delay_frames);
	cli_print(cli, "\n");
}

static void explain_controls(const struct cli *cli, struct sensor *sensor, json_object *result)
{
	json_object *controls = add_section(cli, result, "controls", "Controls");
	const struct sensor_info *info = sensor_info(sensor);

	for (size_t i = 0; i < info->n_controls; i++)
		if (!(info->controls[i].flags & V4L2_CTRL_FLAG_READ_ONLY))
			explain_control(cli, sensor, &info->controls[i], controls);
}

static void explain_link(const struct cli *cli, struct sensor *sensor, json_object *result)
{
	json_object *link = add_section(cli, result, "link", "Link");
	const struct sensor_board *board = &sensor_info(sensor)->board;
	const struct sensor_mode *mode = &sensor_status(sensor)->mode;
	uint64_t capacity = link_capacity_bps(board, mode), load = link_load_bps(mode);

	format_row(cli, "Bus", "%s", board->bus ? sensor_bus_names[board->bus] : "any");
	json_set_string(link, "bus_type", sensor_bus_names[board->bus]);
	if (board->lanes) {
		format_row(cli, "Lanes", "%u", board->lanes);
		json_set_int(link, "lanes", board->lanes);
	}
	show_frequency(cli, link, "capacity_bps", "Capacity", capacity, "bit/s");
	if (capacity && load) {
		format_row(cli, "Load", "%s, %.1f%%", figure((double)load, "bit/s").text,
			   100.0 * (double)load / (double)capacity);
		json_set_int(link, "load_bps", (int64_t)load);
	}
}

static void explain_mode(const struct cli *cli, struct sensor *sensor, json_object *result)
{
	const struct sensor_info *info = sensor_info(sensor);
	const struct sensor_mode *mode = &sensor_status(sensor)->mode;
	json_object *modes;

	json_set_string(result, "model", info->model);
	cli_print_styled(cli, STYLE_HEADING, "%s", info->model);
	if (info->n_modes == 0) {
		cli_print(cli, "\n");
		explain_controls(cli, sensor, result);
		return;
	}

	json_set_string(result, "mode", mode->name);
	json_set_string(result, "format", mode->format);
	cli_print(cli, ", mode %s, %s\n  Modes on this board:", mode->name, mode->format);
	modes = json_add_array(result, "modes");
	for (size_t i = 0; i < info->n_modes; i++) {
		cli_print(cli, "%s%s", i % 4 ? " " : "\n    ", info->modes[i].name);
		json_append(modes, json_text(info->modes[i].name));
	}
	cli_print(cli, "\n");

	explain_clocks(cli, sensor, result);
	explain_frame(cli, sensor, result);
	explain_controls(cli, sensor, result);
	explain_link(cli, sensor, result);
}

static int run_explain(struct cli *cli, int argc, char **argv)
{
	_cleanup_json_ json_object *result = json_object_new_object();
	_cleanup_offline_ struct offline offline = {};
	const char *i2c_speed = NULL, *max_write = NULL;
	bool brief = false, no_savings = false;
	struct board_options board = {};
	uint64_t i2c_hz = DEFAULT_I2C_HZ;
	const struct cli_option options[] = {
		BOARD_OPTIONS(&board),	     { "i2c-speed", &i2c_speed },
		{ "max-write", &max_write }, { "no-savings", .flag = &no_savings },
		{ "brief", .flag = &brief }, {},
	};
	int status;

	status = cli_parse_options(cli, &argc, argv, options);
	if (!status && (argc < 2 || argc > 3))
		status = cli_usage(cli, "too %s arguments", argc < 2 ? "few" : "many");
	if (!status && i2c_speed)
		status = cli_parse_hz(cli, "--i2c-speed", i2c_speed, 100000000, &i2c_hz);
	if (!status)
		status = offline_load(cli, argv[1], &board, &offline);
	if (!status && max_write)
		status = cli_parse_u32(cli, "--max-write", max_write, 2, 8192,
				       &offline.file.sensor.bus.max_write_bytes);
	offline.file.board.no_savings |= no_savings;
	if (!status)
		status = offline_make_sensor(cli, &offline, argv[2]);
	if (status)
		return status;

	explain_mode(cli, offline.sensor, result);
	status = traffic_explain(cli, &offline, i2c_hz, brief, result);
	if (!status)
		cli_print_json(cli, TAKE_PTR(result));
	return status;
}

const struct command command_explain = {
	"explain",
	"MODEL|FILE [MODE] [OPTION...]",
	"Show a mode's clocks, timing, ranges, link load and bus traffic",
	"FILE is a description, or a camera file, which gives the board too.\n\n" BOARD_OPTIONS_HELP
	"  --i2c-speed HZ       The bus clock for the durations; 400kHz by default\n"
	"  --max-write BYTES    The longest message that the adapter takes\n"
	"  --no-savings         Show each write as the description has it\n"
	"  --brief              Only sum up the traffic\n\n"
	"  camsensorctl explain imx219 1920x1080 --lanes 4\n",
	run_explain,
};
