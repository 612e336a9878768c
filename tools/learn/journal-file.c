// SPDX-License-Identifier: GPL-2.0-only
/*
 * A journal as a file. The first line has the board and the controls, and each further line one
 * record. A record lists only the controls that have changed.
 */
#include <inttypes.h>

#include "base/text.h"
#include "cli/cli.h"
#include "learn/journal.h"

#define FILE_VERSION 1
#define SIZE_MAX_PIXELS 65535

static const char *const call_names[] = { "look",  "probe", "peek",	 "format",   "set",
					  "start", "stop",  "power-off", "interval", "crop" };
static const char *const event_names[] = { "write", "read", "role", "end" };
static const char *const role_kinds[] = { "supply", "line", "clock" };

static json_object *make_numbers(const int64_t *numbers, size_t count)
{
	json_object *array = json_object_new_array();

	for (size_t i = 0; i < count; i++)
		json_append(array, json_object_new_int64(numbers[i]));
	return array;
}

#define NUMBERS(...)                             \
	make_numbers((int64_t[]){ __VA_ARGS__ }, \
		     sizeof((int64_t[]){ __VA_ARGS__ }) / sizeof(int64_t))

static json_object *make_rect(const struct v4l2_rect *rect)
{
	return NUMBERS(rect->left, rect->top, rect->width, rect->height);
}

static json_object *make_interval(const struct v4l2_fract *interval)
{
	return NUMBERS(interval->numerator, interval->denominator);
}

static json_object *add_array(json_object *object, const char *key)
{
	json_object *array = json_object_new_array();

	json_set(object, key, array);
	return array;
}

static json_object *make_control(const struct seen_control *control)
{
	json_object *object = json_wrap("label", json_text(control->label));
	json_object *items = add_array(object, "items");

	json_set_int(object, "id", control->id);
	json_set_int(object, "type", control->type);
	for (size_t i = 0; i < ARRAY_SIZE(control->items); i++)
		if (control->items[i])
			json_object_array_put_idx(items, i, json_text(control->items[i]));
	return object;
}

static json_object *make_head(const struct journal *journal)
{
	json_object *head = json_wrap("camsensor_journal", json_object_new_int(FILE_VERSION));
	json_object *roles = add_array(head, "roles"), *controls = add_array(head, "controls");
	json_object *todos = add_array(head, "todos");

	json_set_string(head, "model", journal->model);
	json_set_string(head, "compatible", journal->compatible);
	json_set_string(head, "driver", journal->driver);
	json_set_string(head, "kernel", journal->kernel);
	json_set_int(head, "address", journal->address);
	json_set_int(head, "clock_hz", journal->clock_hz);
	json_set_int(head, "lanes", journal->lanes);
	json_set_string(head, "bus_type", sensor_bus_names[journal->bus]);
	json_set(head, "native", make_rect(&journal->native));
	json_set(head, "bounds", make_rect(&journal->bounds));
	json_set(head, "active", make_rect(&journal->active));

	for (size_t i = 0; i < journal->n_roles; i++) {
		json_object *role = json_wrap("name", json_text(journal->roles[i].name));

		json_set_string(role, "kind", role_kinds[journal->roles[i].kind]);
		json_append(roles, role);
	}
	for (size_t i = 0; i < journal->n_controls; i++)
		json_append(controls, make_control(&journal->controls[i]));
	for (size_t i = 0; i < journal->n_todos; i++)
		json_append(todos, json_text(journal->todos[i]));
	return head;
}

/* [KIND, GAP_US], and then the bytes in hex, or the role and its level. */
static json_object *make_event(const struct event *event)
{
	json_object *array = json_object_new_array();
	char hex[2 * MESSAGE_MAX_BYTES + 1];

	json_append(array, json_text(event_names[event->kind]));
	json_append(array, json_object_new_int64(event->gap_us));
	if (event->kind == EVENT_ROLE) {
		json_append(array, json_object_new_int64((int64_t)event->role));
		json_append(array, json_object_new_int(event->on));
	} else if (event->kind != EVENT_END) {
		text_write_hex(hex, event->bytes, event->size);
		json_append(array, json_text(hex));
	}
	return array;
}

static json_object *make_record(const struct journal *journal, const struct record *record)
{
	json_object *object = json_wrap("call", json_text(call_names[record->call]));
	json_object *events = add_array(object, "events"), *values = add_array(object, "values");
	json_object *intervals = add_array(object, "intervals");
	const struct v4l2_mbus_framefmt *format = &record->format;

	json_set_int(object, "control", (int64_t)record->control);
	json_set_int(object, "mode", (int64_t)record->mode);
	json_set_bool(object, "refused", record->refused);
	json_set_bool(object, "check", record->is_check);
	json_set(object, "format", NUMBERS(format->code, format->width, format->height));
	json_set(object, "crop", make_rect(&record->crop));
	if (record->is_cropped)
		json_set_bool(object, "cropped", true);
	if (memcmp(&record->bounds, &journal->bounds, sizeof(record->bounds)))
		json_set(object, "bounds", make_rect(&record->bounds));
	if (record->interval.numerator)
		json_set(object, "interval", make_interval(&record->interval));

	for (size_t i = 0; i < record->n_events; i++)
		json_append(events, make_event(&record->events[i]));
	for (size_t i = 0; i < record->n_intervals; i++)
		json_append(intervals, make_interval(&record->intervals[i]));
	for (size_t i = 0; i < journal->n_controls; i++) {
		const struct seen_value *seen = &record->values[i];

		if (record == journal->records ||
		    memcmp(seen, &record[-1].values[i], sizeof(*seen)))
			json_append(values, NUMBERS((int64_t)i, seen->min, seen->max, seen->step,
						    seen->def, seen->value, seen->flags));
	}
	return object;
}

static void write_line(json_object *object, FILE *out)
{
	fprintf(out, "%s\n", json_object_to_json_string_ext(object, JSON_C_TO_STRING_PLAIN));
	json_object_put(object);
}

void journal_write(const struct journal *journal, FILE *out)
{
	write_line(make_head(journal), out);
	for (size_t i = 0; i < journal->n_records; i++)
		write_line(make_record(journal, &journal->records[i]), out);
}

struct reader {
	struct journal *journal;
	const char *fault; /* the first thing that is missing or out of range */
};

static void refuse(struct reader *reader, const char *what)
{
	if (!reader->fault)
		reader->fault = what;
}

static json_object *item_at(json_object *array, size_t index)
{
	return index < json_count(array) ? json_item(array, index) : NULL;
}

static const char *text_of(json_object *value)
{
	return json_object_is_type(value, json_type_string) ? json_object_get_string(value) : NULL;
}

static int64_t read_number(struct reader *reader, json_object *value, int64_t min, int64_t max,
			   const char *what)
{
	int64_t number = json_object_get_int64(value);

	if (json_object_is_type(value, json_type_int) && number >= min && number <= max)
		return number;
	refuse(reader, what);
	return min;
}

static uint32_t read_key(struct reader *reader, json_object *object, const char *key, int64_t max)
{
	return read_number(reader, json_get(object, key), 0, max, key);
}

static size_t read_word(struct reader *reader, json_object *value, const char *const *words,
			size_t count, const char *what)
{
	for (size_t i = 0; text_of(value) && i < count; i++)
		if (streq(words[i], text_of(value)))
			return i;
	refuse(reader, what);
	return 0;
}

static size_t read_count(struct reader *reader, json_object *object, const char *key, size_t max)
{
	json_object *array = json_get(object, key);

	if (json_object_is_type(array, json_type_array) && json_count(array) <= max)
		return json_count(array);
	refuse(reader, key);
	return 0;
}

static const char *read_text(struct reader *reader, json_object *object, const char *key)
{
	const char *text = text_of(json_get(object, key));

	if (text)
		return pool_strdup(&reader->journal->pool, text);
	refuse(reader, key);
	return "";
}

static struct v4l2_rect read_rect(struct reader *reader, json_object *object, const char *key)
{
	int32_t sides[4];

	for (size_t i = 0; i < ARRAY_SIZE(sides); i++)
		sides[i] = read_number(reader, item_at(json_get(object, key), i), -SIZE_MAX_PIXELS,
				       SIZE_MAX_PIXELS, key);
	return (struct v4l2_rect){ sides[0], sides[1], sides[2], sides[3] };
}

static struct v4l2_fract read_interval(struct reader *reader, json_object *pair, const char *what)
{
	return (struct v4l2_fract){ read_number(reader, item_at(pair, 0), 1, UINT32_MAX, what),
				    read_number(reader, item_at(pair, 1), 1, UINT32_MAX, what) };
}

static void read_control(struct reader *reader, json_object *object, struct seen_control *control)
{
	size_t n_items = read_count(reader, object, "items", ARRAY_SIZE(control->items));

	control->label = read_text(reader, object, "label");
	control->id = read_key(reader, object, "id", UINT32_MAX);
	control->type = read_key(reader, object, "type", V4L2_CTRL_TYPE_INTEGER_MENU);
	for (size_t i = 0; i < n_items; i++) {
		const char *text = text_of(json_item(json_get(object, "items"), i));

		if (text)
			control->items[i] = pool_strdup(&reader->journal->pool, text);
	}
}

static void read_head(struct reader *reader, json_object *head)
{
	struct journal *journal = reader->journal;

	journal->model = read_text(reader, head, "model");
	journal->compatible = read_text(reader, head, "compatible");
	journal->driver = read_text(reader, head, "driver");
	journal->kernel = read_text(reader, head, "kernel");
	journal->address = read_key(reader, head, "address", 0x7f);
	journal->clock_hz = read_key(reader, head, "clock_hz", UINT32_MAX);
	journal->lanes = read_key(reader, head, "lanes", 8);
	journal->bus = sensor_bus_from_name(read_text(reader, head, "bus_type"));
	journal->native = read_rect(reader, head, "native");
	journal->bounds = read_rect(reader, head, "bounds");
	journal->active = read_rect(reader, head, "active");

	journal->n_roles = read_count(reader, head, "roles", ARRAY_SIZE(journal->roles));
	for (size_t i = 0; i < journal->n_roles; i++) {
		json_object *role = json_item(json_get(head, "roles"), i);

		journal->roles[i].name = read_text(reader, role, "name");
		journal->roles[i].kind = read_word(reader, json_get(role, "kind"), role_kinds,
						   ARRAY_SIZE(role_kinds), "kind");
	}
	journal->n_controls = read_count(reader, head, "controls", ARRAY_SIZE(journal->controls));
	for (size_t i = 0; i < journal->n_controls; i++)
		read_control(reader, json_item(json_get(head, "controls"), i),
			     &journal->controls[i]);
	for (size_t i = 0; i < json_count(json_get(head, "todos")); i++)
		if (text_of(json_item(json_get(head, "todos"), i)))
			journal_todo(journal, "%s", text_of(json_item(json_get(head, "todos"), i)));
}

static void read_event(struct reader *reader, json_object *array, struct event *event)
{
	struct journal *journal = reader->journal;
	const char *hex = text_of(item_at(array, 2));
	uint8_t *bytes;

	event->kind = read_word(reader, item_at(array, 0), event_names, ARRAY_SIZE(event_names),
				"events");
	event->gap_us = read_number(reader, item_at(array, 1), 0, UINT32_MAX, "events");
	if (event->kind == EVENT_END)
		return;
	if (event->kind == EVENT_ROLE) {
		event->role = read_number(reader, item_at(array, 2), 0,
					  (int64_t)journal->n_roles - 1, "events");
		event->on = read_number(reader, item_at(array, 3), 0, 1, "events");
		return;
	}

	if (!hex || hex[strspn(hex, "0123456789abcdef")] || strlen(hex) % 2 ||
	    strlen(hex) / 2 > MESSAGE_MAX_BYTES) {
		refuse(reader, "events");
		return;
	}
	event->size = strlen(hex) / 2;
	event->bytes = bytes = pool_bytes(&journal->pool, event->size);
	for (size_t i = 0; i < event->size; i++)
		bytes[i] = strtoul((char[]){ hex[2 * i], hex[2 * i + 1], '\0' }, NULL, 16);
}

static void read_values(struct reader *reader, json_object *changes, struct seen_value *values)
{
	const int64_t most = JOURNAL_MAX_VALUE;
	int64_t last_control = (int64_t)reader->journal->n_controls - 1;

	for (size_t i = 0; i < json_count(changes); i++) {
		json_object *change = json_item(changes, i);
		size_t index = read_number(reader, item_at(change, 0), 0, last_control, "values");
		struct seen_value seen;

		seen.min = read_number(reader, item_at(change, 1), -most, most, "values");
		seen.max = read_number(reader, item_at(change, 2), seen.min, most, "values");
		seen.step = read_number(reader, item_at(change, 3), 1, most, "values");
		seen.def = read_number(reader, item_at(change, 4), -most, most, "values");
		seen.value = read_number(reader, item_at(change, 5), -most, most, "values");
		seen.flags = read_number(reader, item_at(change, 6), 0, UINT32_MAX, "values");
		if (!reader->fault)
			values[index] = seen;
	}
	for (size_t i = 0; i < reader->journal->n_controls; i++)
		if (!values[i].step)
			refuse(reader, "values");
}

static void read_record(struct reader *reader, json_object *object)
{
	struct journal *journal = reader->journal;
	json_object *format = json_get(object, "format");
	struct pool *pool = &journal->pool;
	size_t values_size = journal->n_controls * sizeof(struct seen_value);
	struct record record = { .values = pool_alloc(pool, values_size) };

	record.call = read_word(reader, json_get(object, "call"), call_names,
				ARRAY_SIZE(call_names), "call");
	if (record.call == CALL_SET)
		record.control =
			read_key(reader, object, "control", (int64_t)journal->n_controls - 1);
	record.mode = read_key(reader, object, "mode", DESCRIPTION_MAX_MODES - 1);
	record.refused = json_bool(object, "refused");
	record.is_check = json_bool(object, "check");
	record.format.code = read_number(reader, item_at(format, 0), 0, UINT32_MAX, "format");
	record.format.width = read_number(reader, item_at(format, 1), 0, SIZE_MAX_PIXELS, "format");
	record.format.height =
		read_number(reader, item_at(format, 2), 0, SIZE_MAX_PIXELS, "format");
	record.crop = read_rect(reader, object, "crop");
	record.is_cropped = json_bool(object, "cropped");
	record.bounds =
		json_get(object, "bounds") ? read_rect(reader, object, "bounds") : journal->bounds;
	if (json_get(object, "interval"))
		record.interval = read_interval(reader, json_get(object, "interval"), "interval");

	record.n_events = read_count(reader, object, "events", SIZE_MAX);
	record.events = pool_alloc(pool, record.n_events * sizeof(*record.events));
	for (size_t i = 0; i < record.n_events; i++)
		read_event(reader, json_item(json_get(object, "events"), i), &record.events[i]);

	record.n_intervals = read_count(reader, object, "intervals", DESCRIPTION_MAX_INTERVALS);
	record.intervals = pool_alloc(pool, record.n_intervals * sizeof(*record.intervals));
	for (size_t i = 0; i < record.n_intervals; i++)
		record.intervals[i] = read_interval(
			reader, json_item(json_get(object, "intervals"), i), "intervals");

	if (journal->n_records)
		memcpy(record.values, journal->records[journal->n_records - 1].values, values_size);
	read_values(reader, json_get(object, "values"), record.values);
	POOL_APPEND(pool, journal->records, journal->n_records, record);
}

int journal_read(const char *path, struct journal *journal, struct error *error)
{
	_cleanup_free_ char *text = NULL;
	struct reader reader = { journal };
	unsigned int number = 0;
	bool has_head = false;
	int r = text_read_file(path, JOURNAL_MAX_BYTES, &text, error);

	if (r < 0)
		return r;
	for (char *rest = text; rest;) {
		const char *line = strsep(&rest, "\n");
		_cleanup_json_ json_object *object = json_tokener_parse(line);

		number++;
		if (!line[strspn(line, " \t")])
			continue;
		if (!has_head && json_int(object, "camsensor_journal") != FILE_VERSION)
			break;
		if (!json_object_is_type(object, json_type_object))
			return error_at(error, -EINVAL, path, number, "this is no JSON object");
		if (journal->n_records == JOURNAL_MAX_RECORDS)
			return error_at(error, -E2BIG, path, number, "more than %d records",
					JOURNAL_MAX_RECORDS);

		if (has_head)
			read_record(&reader, object);
		else
			read_head(&reader, object);
		has_head = true;
		if (reader.fault)
			return error_at(error, -EINVAL, path, number,
					"'%s' is missing, or has a wrong value", reader.fault);
	}
	if (!has_head)
		return error_at(error, -EINVAL, path, 0,
				"this is no journal of version %d, as 'learn --journal' saves it",
				FILE_VERSION);
	return 0;
}
