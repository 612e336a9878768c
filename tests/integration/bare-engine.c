// SPDX-License-Identifier: GPL-2.0-only
/*
 * A description and the engine on a plain register file, with no daemon and no delays, so that a
 * test can walk through thousands of starts in a second. bare_engine.py is its client.
 *
 *   bare-engine DATA_DIR FILE COMPATIBLE BUS CLOCK_HZ LANES [LINK_HZ...]
 *
 * It reads one command a line, and answers each with a line of JSON: the error if there was one,
 * the traffic, and the sensor's state afterwards.
 */
#include <json-c/json.h>

#include "description/catalogue.h"
#include "engine/sensor.h"

#define MAX_WORDS 64
#define MAX_RULES 16

/* A write of .value to .offset in the registers puts .result at .target. */
struct reaction {
	uint16_t offset;
	uint8_t value;
	uint16_t target;
	uint8_t result;
};

static uint8_t registers[0x10000 + PLAN_READ_MAX];
static uint8_t defaults[sizeof(registers)];
static int soft_reset_address = -1;
static uint8_t soft_reset_mask;
static unsigned int unit = 1; /* the bytes at one address */
static int page_address = -1;
static uint8_t page_mask;
static uint16_t read_only[MAX_RULES];
static size_t n_read_only;
static struct reaction reactions[MAX_RULES];
static size_t n_reactions;
static bool switched; /* the chip forgets when a role goes idle */
static bool brief; /* the answers leave out the list of modes, and the menus */
static json_object *traffic;

static void blank(void)
{
	memcpy(registers, defaults, sizeof(registers));
}

/* Where a byte of an operation is in the registers. Page 1 begins at address 0x100. */
static uint16_t offset_of(const struct plan_op *op, size_t byte)
{
	unsigned int offset = op->address * unit + byte;

	if (page_address < 0 || offset / unit == (unsigned int)page_address)
		return offset;
	return offset + (registers[(page_address + 1) * unit - 1] & page_mask) * 0x100 * unit;
}

static void store_byte(uint16_t offset, uint8_t value)
{
	bool writable = true;

	for (size_t i = 0; i < n_read_only; i++)
		writable &= read_only[i] != offset;
	if (writable)
		registers[offset] = value;

	for (size_t i = 0; i < n_reactions; i++)
		if (reactions[i].offset == offset && reactions[i].value == value)
			registers[reactions[i].target] = reactions[i].result;
	if (offset == soft_reset_address && (value & soft_reset_mask))
		blank();
}

/* Only a chip that reacts is held to this: a plain register file could not answer a poll. */
static bool poll_ends(const struct plan_op *op)
{
	for (size_t i = 0; i < op->length && n_reactions; i++)
		if ((registers[offset_of(op, i)] & op->mask[i]) != op->data[i])
			return false;
	return true;
}

static void put(json_object *object, const char *key, json_object *value)
{
	json_object_object_add(object, key, value);
}

static json_object *numbers(const int64_t *values, size_t count)
{
	json_object *array = json_object_new_array();

	for (size_t i = 0; i < count; i++)
		json_object_array_add(array, json_object_new_int64(values[i]));
	return array;
}

#define NUMBERS(...) \
	numbers((int64_t[]){ __VA_ARGS__ }, sizeof((int64_t[]){ __VA_ARGS__ }) / sizeof(int64_t))

static json_object *rectangle(const struct sensor_rect *rect)
{
	return rect->width ? NUMBERS(rect->left, rect->top, rect->width, rect->height) : NULL;
}

/* The lines are those of the recordings, with "D MICROSECONDS" and "P ROLE LEVEL" added. */
static int run(void *userdata, const struct plan *plan, struct error *error)
{
	const struct description *description = userdata;

	for (size_t i = 0; i < plan->n_ops; i++) {
		const struct plan_op *op = &plan->ops[i];
		unsigned int address = offset_of(op, 0) / unit;
		char line[64];
		int n;

		switch (op->kind) {
		case PLAN_WRITE:
			n = snprintf(line, sizeof(line), "W %04x", address);
			for (size_t j = 0; j < op->length; j++) {
				store_byte(offset_of(op, j), op->data[j]);
				n += snprintf(line + n, sizeof(line) - n, " %02x", op->data[j]);
			}
			break;
		case PLAN_READ:
			memcpy(op->buffer, &registers[offset_of(op, 0)], op->length);
			snprintf(line, sizeof(line), "R %04x %u", address, op->length);
			break;
		case PLAN_POLL:
			if (!poll_ends(op))
				return error_set(error, -ETIMEDOUT, "the poll of %#06x never ends",
						 address);
			snprintf(line, sizeof(line), "R %04x %u", address, op->length);
			break;
		case PLAN_DELAY:
			snprintf(line, sizeof(line), "D %u", op->time_us);
			break;
		case PLAN_ROLE:
			if (switched && op->on == description->roles[op->role].idle)
				blank();
			snprintf(line, sizeof(line), "P %s %d", description->roles[op->role].name,
				 op->on);
			break;
		}
		json_object_array_add(traffic, json_object_new_string(line));
	}
	return 0;
}

static json_object *show_control(const struct control *control)
{
	json_object *object = json_object_new_object(), *menu = json_object_new_array();

	put(object, "value", json_object_new_int64(control->value));
	put(object, "min", json_object_new_int64(control->min));
	put(object, "max", json_object_new_int64(control->max));
	put(object, "step", json_object_new_int64(control->step));
	put(object, "default", json_object_new_int64(control->def));
	put(object, "flags", json_object_new_int64(control->flags));
	for (size_t i = 0; i < control->n_menu && !brief; i++)
		if (control->integer_menu)
			json_object_array_add(menu,
					      json_object_new_int64(control->integer_menu[i]));
		else if (control->menu)
			json_object_array_add(menu, json_object_new_string(control->menu[i]));
	put(object, "menu", menu);
	return object;
}

static json_object *show_intervals(const struct sensor_mode *mode)
{
	json_object *array = json_object_new_array();

	for (size_t i = 0; i < mode->n_intervals; i++)
		json_object_array_add(array, NUMBERS(mode->intervals[i].numerator,
						     mode->intervals[i].denominator));
	return array;
}

static json_object *show_idle_levels(const struct description *description)
{
	json_object *object = json_object_new_object();

	for (size_t i = 0; i < description->n_roles; i++)
		put(object, description->roles[i].name,
		    json_object_new_int(description->roles[i].idle));
	return object;
}

static json_object *show_mode(const struct sensor_mode *mode)
{
	json_object *object = json_object_new_object();

	put(object, "name", json_object_new_string(mode->name));
	put(object, "codes",
	    NUMBERS(mode->codes[0], mode->codes[1], mode->codes[2], mode->codes[3]));
	put(object, "colorspace", json_object_new_int64(mode->colorspace));
	put(object, "intervals", show_intervals(mode));
	put(object, "format", json_object_new_string(mode->format));
	put(object, "size", NUMBERS(mode->width, mode->height));
	put(object, "crop", rectangle(&mode->crop));
	put(object, "listed", json_object_new_boolean(mode->listed));
	put(object, "embedded_bytes", json_object_new_int64(mode->embedded_bytes));
	put(object, "embedded_lines", json_object_new_int64(mode->embedded_lines));
	return object;
}

static void show(const struct sensor *sensor, json_object *answer)
{
	const struct sensor_status *status = sensor_status(sensor);
	const struct sensor_info *info = sensor_info(sensor);
	json_object *modes = json_object_new_array(), *controls = json_object_new_object();

	for (size_t i = 0; i < info->n_modes && !brief; i++)
		json_object_array_add(modes, show_mode(&info->modes[i]));
	for (size_t i = 0; i < info->n_controls; i++)
		put(controls, info->controls[i].name, show_control(&info->controls[i]));

	put(answer, "model", json_object_new_string(info->model));
	put(answer, "native_size", rectangle(&info->native));
	put(answer, "crop_bounds", rectangle(&info->bounds));
	put(answer, "crop_default", rectangle(&info->default_crop));
	put(answer, "idle_levels", show_idle_levels(info->description));
	put(answer, "modes", modes);
	put(answer, "mode", show_mode(&status->mode));
	put(answer, "code", json_object_new_int64(status->code));
	put(answer, "fps", json_object_new_double(status->fps));
	put(answer, "controls", controls);
}

static int64_t number(const char *word)
{
	return word ? strtoll(word, NULL, 0) : 0;
}

static int set_controls(struct sensor *sensor, char **words, struct error *error)
{
	struct control_value values[MAX_WORDS / 2];
	size_t n = 0;

	for (; words[0]; words += 2) {
		const struct control *control = sensor_find_control(sensor, words[0]);

		if (!control)
			return error_set(error, -ENOENT, "no control %s", words[0]);
		values[n++] = (struct control_value){ control->id, number(words[1]) };
	}
	return sensor_set_controls(sensor, values, n, error);
}

static int set_geometry(struct sensor *sensor, char **words, struct error *error)
{
	struct sensor_format format = { .code = sensor_status(sensor)->code };

	if (streq(words[0], "crop")) {
		format.crop =
			(struct sensor_rect){ (int32_t)number(words[1]), (int32_t)number(words[2]),
					      number(words[3]), number(words[4]) };
		return sensor_set_crop(sensor, &format, true, error);
	}
	format.width = number(words[1]);
	format.height = number(words[2]);
	format.code = number(words[3]) ?: format.code;
	return sensor_set_format(sensor, &format, true, error);
}

/* Gives the registers that are not at their defaults, as if they had been written. */
static void list_changed(void)
{
	for (unsigned int page = 0; page < 0x10000; page += 0x100) {
		if (!memcmp(&registers[page], &defaults[page], 0x100))
			continue;
		for (unsigned int address = page; address < page + 0x100; address++) {
			char line[16];

			if (registers[address] == defaults[address])
				continue;
			snprintf(line, sizeof(line), "W %04x %02x", address, registers[address]);
			json_object_array_add(traffic, json_object_new_string(line));
		}
	}
}

/* The commands for the register file, which the engine does not see. */
static int obey_chip(char **words, struct error *error)
{
	uint16_t address = number(words[1]);
	const char *verb = words[0];

	if (streq(verb, "poke")) {
		registers[address] = number(words[2]);
	} else if (streq(verb, "default")) {
		registers[address] = defaults[address] = number(words[2]);
	} else if (streq(verb, "scramble")) {
		for (size_t i = 0; i < sizeof(defaults); i++)
			defaults[i] = i * 167 + (i >> 8) + 1;
		blank();
	} else if (streq(verb, "soft_reset")) {
		soft_reset_address = address;
		soft_reset_mask = number(words[2]);
	} else if (streq(verb, "words")) {
		unit = 2;
	} else if (streq(verb, "page")) {
		page_address = address;
		page_mask = number(words[2]);
	} else if (streq(verb, "read_only") && n_read_only < MAX_RULES) {
		read_only[n_read_only++] = address;
	} else if (streq(verb, "reaction") && n_reactions < MAX_RULES) {
		reactions[n_reactions++] = (struct reaction){ address, number(words[2]),
							      number(words[3]), number(words[4]) };
	} else if (streq(verb, "switched")) {
		switched = true;
	} else if (streq(verb, "blank")) {
		blank();
	} else if (streq(verb, "changed")) {
		list_changed();
	} else if (streq(verb, "brief")) {
		brief = true;
	} else {
		return error_set(error, -EINVAL, "cannot %s", verb);
	}
	return 0;
}

static int set_interval(struct sensor *sensor, char **words, struct error *error)
{
	struct sensor_interval interval = { number(words[1]), number(words[2]) };

	return sensor_set_interval(sensor, &interval, true, error);
}

static int obey(struct sensor *sensor, char **words, struct error *error)
{
	const char *verb = words[0];
	int64_t value;

	if (streq(verb, "state"))
		return 0;
	if (streq(verb, "power_on"))
		return sensor_power_on(sensor, error);
	if (streq(verb, "power_off"))
		return sensor_power_off(sensor, error);
	if (streq(verb, "identify"))
		return sensor_identify(sensor, error);
	if (streq(verb, "lp11"))
		return sensor_set_lp11(sensor, true, error);
	if (streq(verb, "lp11_off"))
		return sensor_set_lp11(sensor, false, error);
	if (streq(verb, "interval"))
		return set_interval(sensor, words, error);
	if (streq(verb, "start"))
		return sensor_start(sensor, error);
	if (streq(verb, "stop"))
		return sensor_stop(sensor, error);
	if (streq(verb, "mode"))
		return sensor_set_mode(sensor, words[1], error);
	if (streq(verb, "fps"))
		return sensor_set_frame_rate(sensor, (double)number(words[1]), error);
	if (streq(verb, "sync"))
		return sensor_set_sync(sensor, number(words[1]), error);
	if (streq(verb, "crop") || streq(verb, "size"))
		return set_geometry(sensor, words, error);
	if (streq(verb, "set"))
		return set_controls(sensor, words + 1, error);
	if (streq(verb, "get") && sensor_find_control(sensor, words[1]))
		return sensor_get_control(sensor, sensor_find_control(sensor, words[1])->id, &value,
					  error);
	return obey_chip(words, error);
}

static void serve(struct sensor *sensor)
{
	char line[1024];

	while (fgets(line, sizeof(line), stdin)) {
		char *words[MAX_WORDS + 2] = { strtok(line, " \n") };
		json_object *answer = json_object_new_object();
		struct error error;
		int r;

		for (size_t n = 1; n < MAX_WORDS && words[n - 1]; n++)
			words[n] = strtok(NULL, " \n");

		traffic = json_object_new_array();
		put(answer, "traffic", traffic);
		r = words[0] ? obey(sensor, words, &error) : 0;
		if (r < 0) {
			put(answer, "error", json_object_new_string(error.text));
			put(answer, "errno", json_object_new_string(strerrorname_np(-r)));
		}
		show(sensor, answer);
		puts(json_object_to_json_string_ext(answer, JSON_C_TO_STRING_PLAIN));
		fflush(stdout);
		json_object_put(answer);
	}
}

int main(int argc, char **argv)
{
	_cleanup_(catalogue_freep) struct catalogue *catalogue = NULL;
	_cleanup_(catalogue_item_unrefp) struct catalogue_item *item = NULL;
	_cleanup_(sensor_freep) struct sensor *sensor = NULL;
	struct sensor_board board = {};
	struct error error;

	if (argc < 7 || argc > 7 + DESCRIPTION_MAX_MENU)
		return 2;

	string_copy(board.compatible, sizeof(board.compatible), argv[3]);
	board.bus = number(argv[4]);
	board.clock_hz = number(argv[5]);
	board.lanes = number(argv[6]);
	for (int i = 7; i < argc; i++)
		board.link_frequencies_hz[board.n_link_frequencies++] = number(argv[i]);

	if (catalogue_new(argv[1], NULL, &catalogue, &error) < 0 ||
	    catalogue_load_file(catalogue, argv[2], &item, &error) < 0 ||
	    sensor_new(item->description, &board, NULL, NULL, &sensor, &error) < 0) {
		fprintf(stderr, "%s\n", error.text);
		return 1;
	}

	sensor_set_runner(sensor, run, (void *)item->description);
	serve(sensor);
	return 0;
}
