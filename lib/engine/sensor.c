// SPDX-License-Identifier: GPL-2.0-only
/* A sensor's life: from a description and a board, through identification, to modes and controls. */
#include "base/text.h"
#include "engine/instance.h"

static int allocate(struct sensor *sensor)
{
	const struct model *model = sensor->model;
	const struct program *fields = model->sequences[SEQUENCE_FIELDS];

	sensor->slots = calloc(model->n_symbols, sizeof(*sensor->slots));
	sensor->field_deps = calloc(fields ? fields->n_steps + 1 : 1, sizeof(*sensor->field_deps));
	if (!sensor->slots || !sensor->field_deps)
		return -ENOMEM;

	for (size_t i = 0; i < model->description.n_memories; i++) {
		size_t size = model->description.memories[i].size;

		sensor->memories[i].data = calloc(1, size);
		sensor->memories[i].hex = calloc(1, 2 * size + 1);
		if (!sensor->memories[i].data || !sensor->memories[i].hex)
			return -ENOMEM;
	}
	return registers_init(sensor);
}

static void unconfigure(struct sensor *sensor)
{
	free(TAKE_PTR(sensor->offers));
	free(TAKE_PTR(sensor->modes));
	sensor->info.modes = NULL;
	sensor->info.n_modes = sensor->info.n_controls = sensor->n_own_controls = 0;
	sensor->info.native = (struct sensor_rect){};
	sensor->default_offer = 0;
	sensor->present = 0;
	sensor->has_hdr_modes = false;
	sensor->ready = false;
	sensor->initialised = false;
	memset(sensor->states, 0, sizeof(sensor->states));
}

void sensor_free(struct sensor *sensor)
{
	if (!sensor)
		return;

	unconfigure(sensor);
	for (size_t i = 0; i < DESCRIPTION_MAX_MEMORIES; i++) {
		free(sensor->memories[i].data);
		free(sensor->memories[i].hex);
	}
	registers_release(sensor);
	free(sensor->field_deps);
	free(sensor->slots);
	free(sensor);
}

static void begin_defaults(struct sensor *sensor, struct change *change, const struct offer *offer)
{
	scope_select(sensor, &(struct selection){});
	change_begin(sensor, change);
	change->reset = change->stale = DEP_CONTROLS;
	if (offer)
		change_select(sensor, change, &offer->selection);
}

static int describe_offer(struct sensor *sensor, size_t index, struct error *error)
{
	struct offer *offer = &sensor->offers[index];
	struct change change;
	int r;

	begin_defaults(sensor, &change, offer);
	r = change_settle(sensor, &change, error);
	if (r >= 0)
		r = modes_place_crop(sensor, error);
	if (r >= 0)
		r = modes_describe(sensor, &sensor->modes[index], error);
	if (r < 0) {
		error_append(error, " (in mode %s)", offer->name);
		return r;
	}
	offer->selection = sensor->selection;
	sensor->modes[index].name = offer->name;
	return 0;
}

static int configure(struct sensor *sensor, struct error *error)
{
	const struct offer *first = NULL;
	struct change change;
	int r;

	r = modes_build(sensor, error);
	if (r < 0)
		return r;
	if (sensor->info.n_modes) {
		first = &sensor->offers[sensor->default_offer];
		scope_select(sensor, &first->selection);
	}

	r = controls_build(sensor, error);
	for (size_t i = 0; i < sensor->info.n_modes && r >= 0; i++)
		r = describe_offer(sensor, i, error);
	if (r >= 0)
		r = extras_build(sensor, error);
	if (r < 0)
		return r;

	begin_defaults(sensor, &change, first);
	return change_commit(sensor, &change, error);
}

int sensor_configure(struct sensor *sensor, struct error *error)
{
	int r;

	unconfigure(sensor);
	scope_select(sensor, &(struct selection){});
	request_begin(sensor);

	r = configure(sensor, error);
	if (r < 0) {
		unconfigure(sensor);
		scope_select(sensor, &(struct selection){});
		return r == -EDOM ? -EINVAL : r;
	}
	for (size_t i = 0; i < sensor->model->n_symbols; i++)
		sensor->slots[i].configured = sensor->slots[i].value;
	sensor->ready = true;
	return 0;
}

static bool probe_has_changed(const struct sensor *sensor)
{
	for (size_t i = 0; i < sensor->model->n_symbols; i++)
		if (sensor->slots[i].probed &&
		    sensor->slots[i].value != sensor->slots[i].configured)
			return true;
	return false;
}

/* Another kind of the same chip answers now. It gets what it can take of the settings. */
static int reconfigure(struct sensor *sensor, struct error *error)
{
	_cleanup_free_ void *state = NULL;
	size_t size;

	if (sensor->status.streaming)
		return error_set(error, -ENODEV, "another kind of %s answers now",
				 sensor->info.model);
	state = malloc(SENSOR_STATE_MAX);
	if (!state)
		return error_oom(error);

	for (size_t i = 0; i < sensor->info.description->n_memories; i++)
		sensor->memories[i].hex[0] = '\0';
	size = sensor_save(sensor, state);
	unconfigure(sensor);
	return sensor_restore(sensor, state, size, false, error);
}

void sensor_name_model(struct sensor *sensor)
{
	const struct model *model = sensor->model;
	int64_t found;

	if (!model->detected)
		return;

	found = sensor->slots[model->detected->id].value;
	if (found >= 1 && (uint64_t)found <= model->n_detected_models)
		sensor->info.model = model->detected_models[found - 1].model;
	else if (sensor->variant && sensor->variant->model)
		sensor->info.model = sensor->variant->model;
	else
		sensor->info.model = model->description.model;
}

/* The result is a stored variable, so that it is saved for a daemon that adopts the stream. */
static int detect_model(struct sensor *sensor, struct error *error)
{
	const struct model *model = sensor->model;
	size_t found = 0;

	if (!model->detected)
		return 0;

	for (size_t i = 0; i < model->n_detected_models && !found; i++) {
		int64_t holds = 0;
		int r = steps_eval(sensor, model->detected_models[i].when, &holds, error);

		if (r < 0)
			return r;
		if (holds)
			found = i + 1;
	}
	scope_store(sensor, model->detected, (int64_t)found);
	sensor_name_model(sensor);
	return 0;
}

static int identify(struct sensor *sensor, struct error *error)
{
	int r;

	sensor->identifying = true;
	r = steps_request(sensor, sensor->model->sequences[SEQUENCE_IDENTIFY], error);
	sensor->identifying = false;
	if (r >= 0)
		r = detect_model(sensor, error);
	if (r < 0)
		return r;

	if (!sensor->ready)
		return sensor_configure(sensor, error);
	return probe_has_changed(sensor) ? reconfigure(sensor, error) : 0;
}

int sensor_identify(struct sensor *sensor, struct error *error)
{
	int r = sensor_check_powered(sensor, error);

	return r < 0 ? r : identify(sensor, error);
}

int sensor_new(const struct description *description, const struct sensor_board *board,
	       plan_runner run, void *userdata, struct sensor **ret, struct error *error)
{
	_cleanup_(sensor_freep) struct sensor *sensor = calloc(1, sizeof(*sensor));
	const struct model *model = description->private;
	int r;

	if (!sensor)
		return error_oom(error);

	sensor->model = model;
	sensor->info.description = description;
	sensor->info.model = description->model;
	sensor->info.controls = sensor->controls;
	sensor->info.has_lp11 = model->sequences[SEQUENCE_LP11_ON];
	sensor->info.sync_roles = 1 << SENSOR_SYNC_OFF;
	for (size_t i = 0; i < ARRAY_SIZE(model->sync); i++)
		sensor->info.sync_roles |= !!model->sync[i] << i;
	sensor->status.mode.name = sensor->mode_name;
	sensor->status.mode.format = "";
	if (board)
		sensor->info.board = *board;
	sensor_set_runner(sensor, run, userdata);

	if (allocate(sensor) < 0)
		return error_oom(error);
	r = board_match(sensor, error);
	if (r < 0)
		return r;
	scope_select(sensor, &(struct selection){});

	if (!model->probed) {
		r = sensor_configure(sensor, error);
	} else if (!run) {
		r = identify(sensor, error);
		registers_forget(sensor);
		if (r < 0)
			error_append(error,
				     " (with no chip, registers are as 'simulate' gives them)");
	}
	if (r < 0)
		return r;

	*ret = TAKE_PTR(sensor);
	return 0;
}

void sensor_set_runner(struct sensor *sensor, plan_runner run, void *userdata)
{
	sensor->run = run;
	sensor->userdata = userdata;
}

bool sensor_is_ready(const struct sensor *sensor)
{
	return sensor->ready;
}

const struct sensor_info *sensor_info(const struct sensor *sensor)
{
	return &sensor->info;
}

const struct sensor_status *sensor_status(const struct sensor *sensor)
{
	return &sensor->status;
}

int sensor_check_ready(const struct sensor *sensor, struct error *error)
{
	if (!sensor->ready)
		return error_set(error, -ENODEV, "%s has not been identified yet",
				 sensor->info.model);
	return 0;
}

int sensor_check_powered(const struct sensor *sensor, struct error *error)
{
	if (!sensor->status.powered)
		return error_set(error, -ENODATA, "%s has no power", sensor->info.model);
	return 0;
}

void memory_publish(struct sensor *sensor, size_t index)
{
	struct memory_copy *memory = &sensor->memories[index];

	text_write_hex(memory->hex, memory->data, sensor->info.description->memories[index].size);
}

static int fetch_memory(struct sensor *sensor, size_t index, struct error *error)
{
	const struct memory *memory = &sensor->info.description->memories[index];
	const struct program *steps = sensor->model->memory_steps[index];
	size_t missing;
	int r;

	r = sensor_check_powered(sensor, error);
	if (r < 0)
		return r;
	if (sensor->status.streaming)
		return error_set(error, -EBUSY, "cannot read '%s' while streaming", memory->name);

	sensor->initialised = false;
	sensor->dump = sensor->memories[index].data;
	sensor->dump_left = memory->size;
	r = steps_request(sensor, steps, error);
	missing = sensor->dump_left;
	sensor->dump = NULL;
	sensor->dump_left = 0;
	if (r < 0)
		return r;

	if (missing)
		return error_in(error, -EINVAL, &steps->source,
				"the steps of '%s' dump %zu bytes, but its size is %u",
				memory->name, memory->size - missing, memory->size);
	memory_publish(sensor, index);
	return 0;
}

int sensor_read_memory(struct sensor *sensor, size_t index, const uint8_t **data,
		       struct error *error)
{
	if (index >= sensor->info.description->n_memories)
		return error_set(error, -ENOENT, "%s has no such memory", sensor->info.model);
	if (data)
		*data = sensor->memories[index].data;
	return sensor->memories[index].hex[0] ? 0 : fetch_memory(sensor, index, error);
}

static const struct plan_source by_client = { "raw access", "(client)", 0 };

static int check_raw(const struct sensor *sensor, const struct reg *reg, struct error *error)
{
	const struct description *description = sensor->info.description;

	if (!description->uses_i2c || reg->device || !reg->bits || reg->bytes > PLAN_VALUE_MAX ||
	    reg->shift + reg->bits > 8 * reg->bytes ||
	    reg->bytes % description->protocol.unit_bytes ||
	    reg->address >> 8 * description->protocol.address_bytes || reg->page > UINT8_MAX ||
	    (reg->page >= 0 && description->page_register < 0))
		return error_set(error, -EINVAL, "%s has no such register", sensor->info.model);
	return sensor_check_powered(sensor, error);
}

int sensor_read_register(struct sensor *sensor, const struct reg *reg, uint32_t *value,
			 struct error *error)
{
	int r = check_raw(sensor, reg, error);

	return r < 0 ? r : registers_read(sensor, reg, value, &by_client, error);
}
