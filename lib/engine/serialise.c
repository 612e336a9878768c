// SPDX-License-Identifier: GPL-2.0-only
/*
 * A sensor's state as bytes, for the next daemon or the next version of its description. It is a
 * row of little-endian 64-bit words: a header, three counted lists (stored variables, controls,
 * memories) whose items are known by the hash of their names, and a checksum.
 */
#include <endian.h>

#include "engine/instance.h"

#define STATE_MAGIC UINT64_C(0x013145544154534e) /* "NSTATE1", and the version */
#define WORD sizeof(uint64_t)

enum header {
	HEADER_MAGIC,
	HEADER_MODEL,
	HEADER_POWERED,
	HEADER_STREAMING,
	HEADER_HELD,
	HEADER_SYNC,
	HEADER_APPLIED_SYNC,
	HEADER_WITNESS_REGISTER,
	HEADER_WITNESS_VALUE,
	HEADER_MODE,
	HEADER_CODE,
	HEADER_WIDTH,
	HEADER_HEIGHT,
	HEADER_MOVED,
	HEADER_CROP_LEFT,
	HEADER_CROP_TOP,
	HEADER_CROP_WIDTH,
	HEADER_CROP_HEIGHT,
	HEADER_INTERVAL_NUMERATOR,
	HEADER_INTERVAL_DENOMINATOR,
	HEADER_COUNT,
};

_Static_assert(WORD *(HEADER_COUNT + 4 + 2 * MODEL_MAX_STORED + 3 * DESCRIPTION_MAX_CONTROLS) +
			       DESCRIPTION_MAX_MEMORIES *
				       (3 * WORD + DESCRIPTION_MAX_MEMORY_BYTES) <=
		       SENSOR_STATE_MAX,
	       "the largest state must fit");

struct reader {
	const uint8_t *at, *end;
};

static uint64_t hash_of(const char *name)
{
	return name_hash(name, strlen(name));
}

static uint8_t *put(uint8_t *at, uint64_t word)
{
	word = htole64(word);
	return mempcpy(at, &word, WORD);
}

/* Past the end there are only zeros. */
static uint64_t take(struct reader *reader)
{
	uint64_t word = 0;

	if (reader->at < reader->end) {
		memcpy(&word, reader->at, WORD);
		reader->at += WORD;
	}
	return le64toh(word);
}

static uint64_t checksum(const uint8_t *start, const uint8_t *end)
{
	struct reader reader = { start, end };
	uint64_t sum = 0;

	while (reader.at < reader.end)
		sum = (sum << 7 | sum >> 57) + take(&reader);
	return sum;
}

static uint64_t pack_register(const struct reg *reg)
{
	return reg->address | (uint64_t)(uint16_t)reg->page << 16 | (uint64_t)reg->bytes << 32 |
	       (uint64_t)reg->little_endian << 40 | (uint64_t)reg->shift << 48 |
	       (uint64_t)reg->bits << 56;
}

static struct reg unpack_register(uint64_t word)
{
	struct reg reg = { word,      (int16_t)(word >> 16), word >> 32, word >> 40 & 1, word >> 48,
			   word >> 56 };

	if (reg.bytes > PLAN_VALUE_MAX || !reg.bits || reg.shift + reg.bits > 8 * reg.bytes ||
	    reg.page > UINT8_MAX)
		return (struct reg){};
	return reg;
}

static uint8_t *put_header(const struct sensor *sensor, uint8_t *at)
{
	const struct selection *selection = &sensor->selection;
	const struct sensor_status *status = &sensor->status;
	struct witness witness = power_witness(sensor);
	bool any_rate = selection->mode && selection->mode->any_rate;
	struct sensor_interval interval =
		any_rate ? selection_interval(selection) : status->interval;
	const uint64_t header[HEADER_COUNT] = {
		[HEADER_MAGIC] = STATE_MAGIC,
		[HEADER_MODEL] = hash_of(sensor->info.description->model),
		[HEADER_POWERED] = status->powered,
		[HEADER_STREAMING] = status->streaming,
		[HEADER_HELD] = sensor->held,
		[HEADER_SYNC] = status->sync,
		[HEADER_APPLIED_SYNC] = sensor->applied_sync,
		[HEADER_WITNESS_REGISTER] = pack_register(&witness.reg),
		[HEADER_WITNESS_VALUE] = witness.value,
		[HEADER_MODE] = selection->mode && selection->mode->name ?
					hash_of(selection->mode->name) :
					0,
		[HEADER_CODE] = selection->format ? selection->format->bus->code : 0,
		[HEADER_WIDTH] = selection->width,
		[HEADER_HEIGHT] = selection->height,
		[HEADER_MOVED] = selection->moved,
		[HEADER_CROP_LEFT] = selection->crop.left,
		[HEADER_CROP_TOP] = selection->crop.top,
		[HEADER_CROP_WIDTH] = selection->crop.width,
		[HEADER_CROP_HEIGHT] = selection->crop.height,
		[HEADER_INTERVAL_NUMERATOR] = interval.numerator,
		[HEADER_INTERVAL_DENOMINATOR] = interval.denominator,
	};

	for (size_t i = 0; i < HEADER_COUNT; i++)
		at = put(at, header[i]);
	return at;
}

static bool is_setting(const struct sensor *sensor, size_t index)
{
	const struct control_spec *spec = &sensor->model->controls[index];

	return (sensor->present & DEP_CONTROL(index)) && !spec->read_only && !spec->is_action;
}

size_t sensor_save(const struct sensor *sensor, void *buffer)
{
	const struct model *model = sensor->model;
	uint8_t *list = put_header(sensor, buffer), *at = list + WORD;

	/* Each list starts with its size in words. */
	for (size_t i = 0; i < model->n_symbols; i++)
		if (sensor->slots[i].stored)
			at = put(put(at, model->symbols[i]->hash), sensor->slots[i].value);
	put(list, (at - list) / WORD - 1);

	list = at;
	at += WORD;
	for (size_t i = 0; i < model->n_controls; i++) {
		const struct control_state *state = &sensor->states[i];

		if (is_setting(sensor, i))
			at = put(put(put(at, model->controls[i].hash), state->value), state->def);
	}
	put(list, (at - list) / WORD - 1);

	list = at;
	at += WORD;
	for (size_t i = 0; i < model->description.n_memories; i++) {
		const struct memory *memory = &model->description.memories[i];

		if (!sensor->memories[i].hex[0])
			continue;
		at = put(put(at, hash_of(memory->name)), memory->size);
		memset(at, 0, roundup(memory->size, WORD));
		memcpy(at, sensor->memories[i].data, memory->size);
		at += roundup(memory->size, WORD);
	}
	put(list, (at - list) / WORD - 1);

	return put(at, checksum(buffer, at)) - (uint8_t *)buffer;
}

/* Splits off the next @words words, or as many as there are. */
static struct reader take_words(struct reader *reader, uint64_t words)
{
	struct reader part = { reader->at };

	reader->at += MIN(words, (uint64_t)(reader->end - reader->at) / WORD) * WORD;
	part.end = reader->at;
	return part;
}

static void restore_variables(struct sensor *sensor, struct reader list)
{
	const struct model *model = sensor->model;

	while (list.at < list.end) {
		uint64_t hash = take(&list), value = take(&list);

		for (size_t i = 0; i < model->n_symbols; i++)
			if (model->symbols[i]->hash == hash &&
			    model->symbols[i]->kind == SYMBOL_STORED && !sensor->slots[i].stored)
				scope_store(sensor, model->symbols[i], (int64_t)value);
	}
}

static void restore_memories(struct sensor *sensor, struct reader list)
{
	const struct description *description = sensor->info.description;

	while (list.at < list.end) {
		uint64_t hash = take(&list), size = take(&list);
		struct reader data = take_words(&list, size / WORD + (size % WORD != 0));

		for (size_t i = 0; i < description->n_memories; i++) {
			if (hash_of(description->memories[i].name) != hash ||
			    description->memories[i].size != size ||
			    (uint64_t)(data.end - data.at) < size || sensor->memories[i].hex[0])
				continue;
			memcpy(sensor->memories[i].data, data.at, size);
			memory_publish(sensor, i);
		}
	}
}

static struct selection find_selection(struct sensor *sensor, const uint64_t *header)
{
	const struct format *format = sensor->offers[0].selection.format;
	uint32_t width = header[HEADER_WIDTH], height = header[HEADER_HEIGHT];
	struct sensor_rect crop = { (int32_t)header[HEADER_CROP_LEFT],
				    (int32_t)header[HEADER_CROP_TOP], header[HEADER_CROP_WIDTH],
				    header[HEADER_CROP_HEIGHT] };
	struct selection selection;
	bool named = false;

	for (size_t i = 0; i < sensor->info.n_modes; i++)
		if (sensor->offers[i].selection.format->bus->code == header[HEADER_CODE])
			format = sensor->offers[i].selection.format;
	selection = geometry_nearest(sensor, format, width, height, -1)->selection;

	for (size_t i = 0; i < sensor->info.n_modes; i++) {
		const struct selection *other = &sensor->offers[i].selection;

		if (other->format != format)
			continue;
		if (other->mode->name ? hash_of(other->mode->name) == header[HEADER_MODE] :
					other->width == width && other->height == height &&
						other->crop.width == crop.width) {
			selection = *other;
			named = true;
		}
	}

	if (header[HEADER_MOVED] && sensor->info.free_geometry &&
	    crop_fit(sensor, &crop, NULL) >= 0) {
		if (named && selection.crop.width == crop.width &&
		    selection.crop.height == crop.height) {
			selection.crop = crop;
			selection.moved = true;
		} else {
			crop_fit_size(sensor, format, crop, width, height, &selection, NULL);
		}
	}

	for (size_t i = 0; i < selection.mode->n_intervals; i++)
		if (selection.mode->intervals[i].numerator == header[HEADER_INTERVAL_NUMERATOR] &&
		    selection.mode->intervals[i].denominator == header[HEADER_INTERVAL_DENOMINATOR])
			selection.interval = i;
	if (selection.mode->any_rate && header[HEADER_INTERVAL_NUMERATOR])
		geometry_choose_rate(&selection, (double)header[HEADER_INTERVAL_DENOMINATOR] /
							 (double)header[HEADER_INTERVAL_NUMERATOR]);
	return selection;
}

static int restore_settings(struct sensor *sensor, const uint64_t *header, struct reader list,
			    bool adopt, struct error *error)
{
	const struct model *model = sensor->model;
	struct change change;

	change_begin(sensor, &change);
	while (list.at < list.end) {
		uint64_t hash = take(&list), value = take(&list), def = take(&list);

		for (size_t i = 0; i < model->n_controls; i++) {
			if (model->controls[i].hash != hash || !is_setting(sensor, i))
				continue;
			/* A blanking that nobody has changed follows an edited description. */
			if (value == def && !model->controls[i].keep &&
			    !(adopt && header[HEADER_STREAMING]))
				change.reset |= DEP_CONTROL(i);
			else
				change_request(&change, (int)i, (int64_t)value);
		}
	}

	change.stale = DEP_CONTROLS;
	if (sensor->info.n_modes && header[HEADER_CODE]) {
		struct selection selection = find_selection(sensor, header);

		change_select(sensor, &change, &selection);
	}
	sensor->held = header[HEADER_HELD] && sensor_control(sensor, SENSOR_CID_GROUP_HOLD);
	return change_commit(sensor, &change, error);
}

static void adopt_chip(struct sensor *sensor, const uint64_t *header)
{
	struct witness witness = { unpack_register(header[HEADER_WITNESS_REGISTER]),
				   header[HEADER_WITNESS_VALUE] };

	if (sensor->info.description->page_register < 0)
		witness.reg.page = -1;

	sensor_forget(sensor);
	sensor->status.powered = header[HEADER_POWERED];
	sensor->status.streaming = header[HEADER_POWERED] && header[HEADER_STREAMING];
	sensor->fields_stale = true;
	if (sensor->status.powered)
		sensor->registers.busy_roles = (1U << sensor->info.description->n_roles) - 1;
	if (sensor->status.streaming)
		sensor->streaming_witness = witness;
	/* What a hold has kept back is not known, so its end writes everything. */
	if (sensor->held)
		sensor->deferred = DEP_STORED;
	controls_publish(sensor, DEP_CONTROLS);
}

int sensor_restore(struct sensor *sensor, const void *state, size_t size, bool adopt,
		   struct error *error)
{
	struct reader reader = { state, (const uint8_t *)state + size }, body, controls;
	uint64_t header[HEADER_COUNT];
	int r = 0;

	if (sensor->status.streaming)
		return error_set(error, -EBUSY, "cannot restore a state while streaming");
	if (size % WORD || size < WORD * (HEADER_COUNT + 4) || size > SENSOR_STATE_MAX)
		return error_set(error, -EBADMSG, "the saved state has an impossible size");

	body = take_words(&reader, size / WORD - 1);
	if (take(&reader) != checksum(body.at, body.end))
		return error_set(error, -EBADMSG, "the saved state is damaged");
	for (size_t i = 0; i < HEADER_COUNT; i++)
		header[i] = take(&body);
	if (header[HEADER_MAGIC] != STATE_MAGIC)
		return error_set(error, -EBADMSG, "the saved state is of another version");
	if (header[HEADER_MODEL] != hash_of(sensor->info.description->model))
		return error_set(error, -ENODEV, "the saved state is of another model than %s",
				 sensor->info.description->model);

	restore_variables(sensor, take_words(&body, take(&body)));
	sensor_name_model(sensor);
	if (!sensor->ready)
		r = sensor_configure(sensor, error);
	if (r < 0)
		return r;

	request_begin(sensor);
	controls = take_words(&body, take(&body));
	r = restore_settings(sensor, header, controls, adopt, error);
	if (r < 0)
		return r;
	restore_memories(sensor, take_words(&body, take(&body)));

	/* A role that the description has lost leaves it free-running. */
	sensor_set_sync(sensor, MIN(header[HEADER_SYNC], SENSOR_SYNC_EXTERNAL + 1), NULL);
	sensor->applied_sync = MIN(header[HEADER_APPLIED_SYNC], SENSOR_SYNC_EXTERNAL);
	if (adopt)
		adopt_chip(sensor, header);
	return 0;
}
