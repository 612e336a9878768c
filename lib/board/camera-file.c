// SPDX-License-Identifier: GPL-2.0-only
/* Reads a camera file, and refuses what is wrong in it whatever the description or firmware. */
#include "board/camera-file.h"

#include <ctype.h>

#include "base/digest.h"
#include "board/camera-wiring.h"
#include "board/quantity.h"
#include "conf/conf-dir.h"

#define DEFAULT_AUTOSUSPEND_MS 1000
#define DEFAULT_CHECK_INTERVAL_MS 1000
#define DEFAULT_RETRIES 2

const char *const camera_orientations[] = { "front", "back", "external", NULL };
const char *const camera_sync_roles[] = { "off", "source", "sink", "external", NULL };

/* In the order of the bits of enum sensor_extra. */
static const char *const extras[] = {
	"group_hold", "memory",	       "line_timing", "fixed_point_timing",
	"total_gain", "total_gain_db", NULL,
};

/* clang-format off */
static const char *const keys[] = {
	"version", "name", "model", "i2c", "roles", "lens", "flash", "eeprom",
	"clock_hz", "bus_type", "lanes", "link_frequencies_hz", "noncontinuous_clock",
	"bus_width", "hsync_low", "vsync_low", "pclk_falling", "properties",
	"rotation", "orientation", "badge", "position", "physical_size_mm",
	"mode", "frame_rate", "controls", "extra_controls", "sync",
	"autosuspend_ms", "check_interval_ms", "hold_window_ms", "savings",
	"realtime_priority", "lock_memory", "simulate", "loopback",
	"loopback_format", NULL,
};
/* clang-format on */

void camera_file_init(struct camera_file *file)
{
	const struct camera_bus bus = { .mux_channel = -1, .retries = DEFAULT_RETRIES };

	memset(file, 0, sizeof(*file));
	file->sensor.bus = file->lens.bus = file->flash.bus = bus;
	file->rotation = -1;
	file->orientation = CAMERA_ORIENTATION_UNKNOWN;
	file->autosuspend_ms = DEFAULT_AUTOSUSPEND_MS;
	file->check_interval_ms = DEFAULT_CHECK_INTERVAL_MS;
}

/* The member @key, whose line is noted for later messages. */
static const struct conf_node *note(const struct conf_node *group, const char *key,
				    unsigned int *line)
{
	const struct conf_node *node = conf_member(group, key);

	if (node)
		*line = node->line;
	return node;
}

/* A name goes into paths and onto command lines. */
static int parse_name(const struct conf_node *root, struct camera_file *file, struct error *error)
{
	const struct conf_node *node = note(root, "name", &file->lines.name);
	bool valid;

	conf_path_stem(root->file, file->name, sizeof(file->name));
	if (conf_as_text(node, file->name, sizeof(file->name), error) < 0)
		return -EINVAL;

	valid = isalnum((unsigned char)file->name[0]);
	for (const char *p = file->name; *p; p++)
		valid = valid && (isalnum((unsigned char)*p) || strchr("_-.", *p));
	if (!valid)
		return conf_error(
			node ?: root, error,
			"'%s' cannot name a camera; set 'name' to letters and digits, with '_', '-' or '.' between",
			file->name);
	return 0;
}

/* Text, or a list of bytes. */
static int parse_eeprom_id(const struct conf_node *node, struct camera_candidate *candidate,
			   struct error *error)
{
	bool text = node->type == CONF_STRING;
	size_t size = text ? strlen(node->string) : conf_count(node);

	if (size == 0 || size > CAMERA_MAX_ID_BYTES)
		return conf_error(node, error, "'eeprom_id' must have 1 to %d bytes",
				  CAMERA_MAX_ID_BYTES);
	for (size_t i = 0; i < size; i++) {
		uint32_t byte = text ? (uint8_t)node->string[i] : 0;

		if (!text && conf_as_u32(conf_item(node, i), 0, UINT8_MAX, &byte, error) < 0)
			return -EINVAL;
		candidate->eeprom_id[i] = (uint8_t)byte;
	}
	candidate->eeprom_id_size = size;
	return 0;
}

static int parse_candidate(const struct conf_node *node, const struct camera_eeprom *eeprom,
			   struct camera_candidate *candidate, struct error *error)
{
	const struct conf_node *id = conf_member(node, "eeprom_id");

	candidate->line = node->line;
	if (node->type != CONF_GROUP)
		return conf_as_text(node, candidate->model, sizeof(candidate->model), error);

	if (conf_check_keys(node, CONF_WORDS("model", "address", "eeprom_id", "eeprom_offset"),
			    error) < 0 ||
	    conf_require(node, CONF_WORDS("model"), error) < 0 ||
	    conf_get_text(node, "model", candidate->model, sizeof(candidate->model), error) < 0 ||
	    camera_parse_address(conf_member(node, "address"), &candidate->address, error) < 0 ||
	    conf_get_u32(node, "eeprom_offset", 0, CAMERA_MAX_EEPROM_BYTES,
			 &candidate->eeprom_offset, error) < 0 ||
	    (id && parse_eeprom_id(id, candidate, error) < 0))
		return -EINVAL;

	if (!id && conf_member(node, "eeprom_offset"))
		return conf_error(node, error, "'eeprom_offset' needs 'eeprom_id'");
	if (id && !eeprom->size)
		return conf_error(id, error, "'eeprom_id' needs an 'eeprom' group in this file");
	if (id && candidate->eeprom_offset + candidate->eeprom_id_size > eeprom->size)
		return conf_error(id, error, "the id lies beyond the EEPROM's %u bytes",
				  eeprom->size);
	return 0;
}

static int parse_model(const struct conf_node *root, struct camera_file *file, struct error *error)
{
	const struct conf_node *model = note(root, "model", &file->lines.model);

	if (model && conf_count(model) == 0)
		return conf_error(model, error, "'model' is an empty list");

	conf_for_each_item(node, model) {
		if (file->detect)
			return conf_error(node, error, "\"auto\" must be the last candidate");
		if (node->type == CONF_STRING && streq(node->string, "auto")) {
			file->detect = true;
			continue;
		}
		if (file->n_candidates == CAMERA_MAX_CANDIDATES)
			return conf_error(node, error, "more than %d candidates",
					  CAMERA_MAX_CANDIDATES);
		if (parse_candidate(node, &file->eeprom, &file->candidates[file->n_candidates++],
				    error) < 0)
			return -EINVAL;
	}
	return 0;
}

static int parse_frequencies(const struct conf_node *list, struct sensor_board *board,
			     struct error *error)
{
	conf_for_each_item(node, list) {
		uint64_t hz = 0;

		if (board->n_link_frequencies == ARRAY_SIZE(board->link_frequencies_hz))
			return conf_error(node, error, "more than %zu link frequencies",
					  board->n_link_frequencies);
		if (conf_as_u64(node, 1000000, UINT64_C(20000000000), &hz, error) < 0)
			return -EINVAL;
		board->link_frequencies_hz[board->n_link_frequencies++] = hz;
	}
	return 0;
}

static int parse_link(const struct conf_node *root, struct camera_file *file, struct error *error)
{
	struct sensor_board *board = &file->board;
	struct camera_lines *lines = &file->lines;
	unsigned int parallel_line, serial_line;

	if (conf_as_u32(note(root, "clock_hz", &lines->clock), 100000, 1000000000, &board->clock_hz,
			error) < 0 ||
	    conf_as_bus_type(note(root, "bus_type", &lines->bus_type), &board->bus, error) < 0 ||
	    conf_as_u32(note(root, "lanes", &lines->lanes), 1, 8, &board->lanes, error) < 0 ||
	    parse_frequencies(note(root, "link_frequencies_hz", &lines->link_frequencies), board,
			      error) < 0 ||
	    conf_as_bool(note(root, "noncontinuous_clock", &lines->noncontinuous_clock),
			 &board->noncontinuous_clock, error) < 0 ||
	    conf_as_u32(note(root, "bus_width", &lines->bus_width), 1, 32, &board->bus_width,
			error) < 0 ||
	    conf_as_bool(note(root, "hsync_low", &lines->hsync), &board->hsync_low, error) < 0 ||
	    conf_as_bool(note(root, "vsync_low", &lines->vsync), &board->vsync_low, error) < 0 ||
	    conf_as_bool(note(root, "pclk_falling", &lines->pclk), &board->pclk_falling, error) < 0)
		return -EINVAL;

	parallel_line = lines->bus_width ?: lines->hsync ?: lines->vsync ?: lines->pclk;
	serial_line = lines->lanes ?: lines->noncontinuous_clock;
	if (serial_line && (board->bus >= SENSOR_BUS_PARALLEL || (!board->bus && parallel_line)))
		return error_at(
			error, -EINVAL, root->file, serial_line,
			"this setting is for CSI-2, but line %u makes the bus a parallel one",
			lines->bus_type ?: parallel_line);
	if (parallel_line && board->bus && board->bus < SENSOR_BUS_PARALLEL)
		return error_at(error, -EINVAL, root->file, parallel_line,
				"this setting is for a parallel bus, but 'bus_type' is \"%s\"",
				sensor_bus_names[board->bus]);
	return 0;
}

static int parse_properties(const struct conf_node *root, struct camera_file *file,
			    struct error *error)
{
	const struct conf_node *group = note(root, "properties", &file->lines.properties);
	struct sensor_board *board = &file->board;

	if (conf_as_group(group, error) < 0)
		return -EINVAL;

	conf_for_each_member(node, group) {
		struct sensor_property *property = &board->properties[board->n_properties];

		if (board->n_properties == ARRAY_SIZE(board->properties))
			return conf_error(node, error, "more than %zu properties",
					  board->n_properties);
		if (strlen(node->name) >= sizeof(property->variable))
			return conf_error(node, error, "no property has so long a name");
		string_copy(property->variable, sizeof(property->variable), node->name);
		if (node->type == CONF_BOOL)
			property->value = node->integer;
		else if (conf_as_i64(node, 0, UINT32_MAX, &property->value, error) < 0)
			return -EINVAL;
		board->n_properties++;
	}
	return 0;
}

static int parse_mounting(const struct conf_node *root, struct camera_file *file,
			  struct error *error)
{
	const struct conf_node *size = conf_member(root, "physical_size_mm");
	int orientation = CAMERA_ORIENTATION_UNKNOWN;
	int64_t rotation = -1;

	if (size && conf_count(size) != 2)
		return conf_error(size, error, "'physical_size_mm' must be [width, height]");
	if (conf_as_i64(note(root, "rotation", &file->lines.rotation), 0, 359, &rotation, error) <
		    0 ||
	    conf_as_enum(note(root, "orientation", &file->lines.orientation), camera_orientations,
			 &orientation, error) < 0 ||
	    conf_get_text(root, "badge", file->badge, sizeof(file->badge), error) < 0 ||
	    conf_get_text(root, "position", file->position, sizeof(file->position), error) < 0 ||
	    conf_as_double(conf_item(size, 0), 0.01, 200, &file->physical_size_mm[0], error) < 0 ||
	    conf_as_double(conf_item(size, 1), 0.01, 200, &file->physical_size_mm[1], error) < 0)
		return -EINVAL;
	file->rotation = (int)rotation;
	file->orientation = orientation;
	return 0;
}

static int parse_control(const struct conf_node *node, struct camera_control *control,
			 struct error *error)
{
	struct quantity quantity;
	struct error cause;

	if (strlen(node->name) >= sizeof(control->name))
		return conf_error(node, error, "no control has so long a name");
	string_copy(control->name, sizeof(control->name), node->name);
	control->line = node->line;

	if (node->type == CONF_BOOL) {
		control->value = node->integer;
		return 0;
	}
	if (node->type != CONF_STRING)
		return conf_as_i64(node, INT64_MIN, INT64_MAX, &control->value, error);

	if (quantity_parse(node->string, &quantity, &cause) < 0)
		return conf_error(node, error, "%s", cause.text);
	if (streq(quantity.unit, "fps"))
		return conf_error(node, error,
				  "set the rate outside 'controls', as 'frame_rate = %g;'",
				  quantity.amount);
	if (!*quantity.unit && !quantity.whole)
		return conf_error(node, error, "'%s' needs a whole number or a unit", node->name);
	string_copy(control->unit, sizeof(control->unit), quantity.unit);
	control->value = quantity.value;
	control->amount = quantity.amount;
	return 0;
}

static int parse_extras(const struct conf_node *list, struct sensor_board *board,
			struct error *error)
{
	conf_for_each_item(node, list) {
		int bit = 0;

		if (conf_as_enum(node, extras, &bit, error) < 0)
			return -EINVAL;
		board->extras |= 1u << bit;
		if ((board->extras & SENSOR_EXTRA_LINES) && (board->extras & SENSOR_EXTRA_TIME))
			return conf_error(
				node, error,
				"\"line_timing\" and \"fixed_point_timing\" set the same registers; choose one");
		if ((board->extras & SENSOR_EXTRA_GAIN) && (board->extras & SENSOR_EXTRA_GAIN_DB))
			return conf_error(
				node, error,
				"\"total_gain\" and \"total_gain_db\" are one control in two units; choose one");
	}
	return 0;
}

static int parse_settings(const struct conf_node *root, struct camera_file *file,
			  struct error *error)
{
	const struct conf_node *controls = conf_member(root, "controls");

	if (conf_as_text(note(root, "mode", &file->lines.mode), file->mode, sizeof(file->mode),
			 error) < 0 ||
	    conf_as_double(note(root, "frame_rate", &file->lines.frame_rate), 0.001, 100000,
			   &file->frame_rate, error) < 0 ||
	    parse_extras(conf_member(root, "extra_controls"), &file->board, error) < 0 ||
	    conf_as_group(controls, error) < 0)
		return -EINVAL;

	conf_for_each_member(node, controls) {
		if (file->n_controls == CAMERA_MAX_CONTROLS)
			return conf_error(node, error, "more than %d controls",
					  CAMERA_MAX_CONTROLS);
		if (parse_control(node, &file->controls[file->n_controls++], error) < 0)
			return -EINVAL;
	}
	return 0;
}

static int parse_sync(const struct conf_node *root, struct camera_file *file, struct error *error)
{
	const struct conf_node *sync = note(root, "sync", &file->lines.sync);
	int role = SENSOR_SYNC_OFF;

	if (conf_check_keys(sync, CONF_WORDS("group", "role"), error) < 0 ||
	    conf_get_text(sync, "group", file->sync_group, sizeof(file->sync_group), error) < 0 ||
	    conf_get_enum(sync, "role", camera_sync_roles, &role, error) < 0)
		return -EINVAL;
	file->sync_role = role;
	return 0;
}

static int parse_running(const struct conf_node *root, struct camera_file *file,
			 struct error *error)
{
	const struct conf_node *loopback = conf_member(root, "loopback");
	bool savings = true;
	int format = 0;

	if (conf_get_u32(root, "autosuspend_ms", 0, INT32_MAX, &file->autosuspend_ms, error) < 0 ||
	    conf_get_u32(root, "check_interval_ms", 0, INT32_MAX, &file->check_interval_ms, error) <
		    0 ||
	    conf_get_u32(root, "hold_window_ms", 0, 1000, &file->hold_window_ms, error) < 0 ||
	    conf_get_bool(root, "savings", &savings, error) < 0 ||
	    conf_get_u32(root, "realtime_priority", 0, 99, &file->realtime_priority, error) < 0 ||
	    conf_get_bool(root, "lock_memory", &file->lock_memory, error) < 0 ||
	    conf_get_bool(root, "simulate", &file->simulate, error) < 0 ||
	    conf_get_enum(root, "loopback_format", CONF_WORDS("raw", "yuyv"), &format, error) < 0 ||
	    conf_as_text(loopback, file->loopback, sizeof(file->loopback), error) < 0)
		return -EINVAL;
	file->board.no_savings = !savings;
	file->loopback_yuyv = format == 1;

	if (loopback && !file->simulate)
		return conf_error(loopback, error, "'loopback' needs 'simulate = true;'");
	if (loopback && file->loopback[0] != '/')
		return conf_error(loopback, error,
				  "'loopback' must be a path, such as \"/dev/video0\"");
	if (file->simulate && file->n_candidates == 0)
		return conf_error(conf_member(root, "simulate"), error,
				  "'model' must name the sensor to simulate");
	if (!file->simulate && file->sensor.bus.kind == CAMERA_BUS_NONE)
		return error_at(
			error, -EINVAL, root->file, file->sensor.line,
			"the file must say where the sensor is, as in 'i2c = { bus = 10; };'");
	return 0;
}

int camera_file_parse(const struct conf *conf, struct camera_file *file, struct error *error)
{
	const struct conf_node *root = conf_root(conf);

	camera_file_init(file);
	string_copy(file->path, sizeof(file->path), root->file);

	if (conf_check_version(root, CAMERA_FILE_VERSION, error) < 0 ||
	    conf_check_keys(root, keys, error) < 0 || parse_name(root, file, error) < 0 ||
	    camera_parse_wiring(root, file, error) < 0 || parse_model(root, file, error) < 0 ||
	    parse_link(root, file, error) < 0 || parse_mounting(root, file, error) < 0 ||
	    parse_settings(root, file, error) < 0 || parse_sync(root, file, error) < 0 ||
	    parse_properties(root, file, error) < 0 || parse_running(root, file, error) < 0)
		return -EINVAL;

	file->digest = digest_bytes(conf_value_digest(root), file->name, strlen(file->name));
	return 0;
}

int camera_file_load(const char *path, struct camera_file *file, struct error *error)
{
	_cleanup_(conf_freep) struct conf *conf = NULL;
	int r;

	camera_file_init(file);
	string_copy(file->path, sizeof(file->path), path);
	r = conf_load_file(path, &conf, error);
	return r < 0 ? r : camera_file_parse(conf, file, error);
}
