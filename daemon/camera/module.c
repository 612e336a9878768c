// SPDX-License-Identifier: GPL-2.0-only
#include "base/log.h"
#include "camera/lock.h"
#include "camera/module.h"
#include "sim/chip.h"

#define EEPROM_PIECE 128U

static void chip_begin_work(const struct chip *chip)
{
	assert(!lock_held());
	*chip->activity += 2;
}

/* An adapter can fail with any errno, and none must pass for a refusal of the request itself. */
static int chip_run(void *userdata, const struct plan *plan, struct error *error)
{
	struct chip *chip = userdata;
	int r;

	chip_begin_work(chip);
	r = hw_device_run(chip->device, plan, error);
	if (r >= 0 || r == -EREMOTEIO || r == -ENXIO || r == -ETIMEDOUT)
		return r;
	return -EIO;
}

static int chip_init(struct chip *chip, struct hw_config config, const struct sensor_board *board,
		     struct error *error)
{
	int r;

	if (config.file->simulate) {
		r = sim_chip_new(config.description, config.file, &chip->simulated, error);
		if (r < 0)
			return r;
		config.port = sim_chip_port(chip->simulated);
	}
	r = hw_device_new(&config, &chip->device, error);
	if (r < 0)
		return r;
	return sensor_new(config.description, board, chip_run, chip, &chip->engine, error);
}

static int chip_power_off(struct chip *chip, struct error *error)
{
	int r = sensor_power_off(chip->engine, error);
	int r_device = hw_device_off(chip->device, r < 0 ? NULL : error);

	return r < 0 ? r : r_device;
}

int module_new(const struct setup *setup, const struct setup_candidate *candidate,
	       struct stub_device *stub, atomic_uint *activity, struct module **ret,
	       struct error *error)
{
	_cleanup_(module_freep) struct module *module = calloc(1, sizeof(*module));
	const struct catalogue_item *items[] = { candidate->item, setup->lens, setup->flash };
	const uint16_t addresses[] = { candidate->address, setup->file.lens.address,
				       setup->file.flash.address };
	const struct sensor_board accessory_board = { .no_savings = candidate->board.no_savings };

	if (!module)
		return error_oom(error);

	module->setup = setup;
	module->candidate = candidate;
	module->setup_digest = setup->digest;
	module->file_digest = setup->file.digest;
	for (size_t i = 0; i < CAMSENSOR_ENTITIES; i++) {
		struct hw_config config = { setup->file.name, &setup->file, .stub = stub };
		int r;

		if (!items[i])
			continue;
		config.description = items[i]->description;
		config.address = addresses[i] ?: config.description->i2c_address;
		module->chips[i].activity = activity;
		r = chip_init(&module->chips[i], config, i ? &accessory_board : &candidate->board,
			      error);
		if (r < 0)
			return r;
	}
	*ret = TAKE_PTR(module);
	return 0;
}

int module_copy(const struct module *module, struct module **ret, struct error *error)
{
	_cleanup_(module_freep) struct module *copy = calloc(1, sizeof(*copy));
	uint8_t state[SENSOR_STATE_MAX];

	if (!copy)
		return error_oom(error);

	copy->setup = module->setup;
	copy->candidate = module->candidate;
	module_for_each_chip(chip, module) {
		const struct sensor_board *board =
			chip == module->chips ? &module->candidate->board : NULL;
		struct sensor **engine = &copy->chips[chip - module->chips].engine;
		int r = sensor_new(sensor_info(chip->engine)->description, board, NULL, NULL,
				   engine, error);

		if (r >= 0 && sensor_is_ready(chip->engine))
			r = sensor_restore(*engine, state, sensor_save(chip->engine, state), false,
					   error);
		if (r < 0)
			return r;
	}
	*ret = TAKE_PTR(copy);
	return 0;
}

void module_free(struct module *module)
{
	if (!module)
		return;

	if (module_device(module))
		module_power_off(module, NULL);
	for (size_t i = CAMSENSOR_ENTITIES; i--;) {
		sensor_free(module->chips[i].engine);
		hw_device_free(module->chips[i].device);
		sim_chip_free(module->chips[i].simulated);
	}
	free(module->eeprom);
	free(module->eeprom_partial);
	free(module);
}

void module_leave(struct module *module)
{
	module_for_each_chip(chip, module) {
		hw_device_leave(chip->device);
		sensor_free(TAKE_PTR(chip->engine));
	}
}

/* A lens or flash has no stream: starting it gives it its settings back. */
static void accessory_power_on(const struct module *module, struct chip *chip)
{
	struct error error;
	int r;

	sensor_power_off(chip->engine, NULL);
	r = sensor_power_on(chip->engine, &error);
	if (r >= 0)
		r = sensor_identify(chip->engine, &error);
	if (r >= 0)
		r = sensor_start(chip->engine, &error);
	if (r < 0)
		chip_power_off(chip, NULL);
	if (r < 0 && !chip->missing)
		log_warning(module->setup->file.name, "going on without the %s: %s",
			    sensor_info(chip->engine)->model, error.text);
	chip->missing = r < 0;
}

static void restore_accessories(struct module *module)
{
	module->blanks = sensor_status(module_sensor(module))->blanks;
	module_for_each_chip(chip, module)
		if (chip != module->chips)
			accessory_power_on(module, chip);
}

int module_power_on(struct module *module, struct error *error)
{
	int r;

	if (sensor_status(module_sensor(module))->powered)
		return 0;

	r = sensor_power_on(module_sensor(module), error);
	if (r < 0) {
		module_power_off(module, NULL);
		return r;
	}
	restore_accessories(module);
	return 0;
}

int module_start(struct module *module, struct error *error)
{
	int r;

	if (module->chips->simulated)
		sim_chip_expect(module->chips->simulated,
				&sensor_status(module_sensor(module))->mode);
	r = sensor_start(module_sensor(module), error);

	/* What has blanked the sensor, a brown-out or a start that cycles power, has hit them too. */
	if (r >= 0 && module->blanks != sensor_status(module_sensor(module))->blanks)
		restore_accessories(module);
	return r;
}

int module_power_off(struct module *module, struct error *error)
{
	int first = 0;

	for (size_t i = CAMSENSOR_ENTITIES; i--;) {
		int r = 0;

		if (module->chips[i].engine)
			r = chip_power_off(&module->chips[i], first ? NULL : error);
		first = first ?: r;
	}
	return first;
}

int module_read_eeprom_piece(struct module *module, struct error *error)
{
	const uint32_t size = module->setup->file.eeprom.size, offset = module->eeprom_offset;
	const uint32_t piece = MIN(size - offset, EEPROM_PIECE);
	int r;

	if (!size)
		return 0;
	if (!module->eeprom_partial)
		module->eeprom_partial = malloc(size);
	if (!module->eeprom_partial)
		return error_oom(error);

	chip_begin_work(module->chips);
	module->eeprom_offset = 0;
	r = hw_eeprom_read(module_device(module), offset, module->eeprom_partial + offset, piece,
			   error);
	if (r < 0)
		return r;
	if (offset + piece < size) {
		module->eeprom_offset = offset + piece;
		return 1;
	}

	free(module->eeprom);
	module->eeprom = TAKE_PTR(module->eeprom_partial);
	return 0;
}

int module_read_eeprom(struct module *module, struct error *error)
{
	int r;

	module->eeprom_offset = 0;
	do {
		r = module_read_eeprom_piece(module, error);
	} while (r > 0);
	return r;
}

int module_write_eeprom(struct module *module, uint32_t offset, const uint8_t *data, size_t size,
			struct error *error)
{
	int r = 0;

	/* What does not fit is refused whole, before any of it is written. */
	if (!size || (uint64_t)offset + size > module->setup->file.eeprom.size)
		return hw_eeprom_write(module_device(module), offset, data, size, error);

	for (uint32_t done = 0; done < size && r >= 0; done += EEPROM_PIECE) {
		chip_begin_work(module->chips);
		r = hw_eeprom_write(module_device(module), offset + done, data + done,
				    MIN(size - done, EEPROM_PIECE), error);
	}
	return r;
}

/* This runs at each power-up of a camera with several candidates, so it reads only the id. */
static int check_eeprom_id(struct module *module, struct error *error)
{
	const struct camera_candidate *listed = module->candidate->listed;
	uint8_t id[CAMERA_MAX_ID_BYTES];
	int r;

	if (!listed || !listed->eeprom_id_size)
		return 0;

	r = hw_eeprom_read(module_device(module), listed->eeprom_offset, id, listed->eeprom_id_size,
			   error);
	if (r >= 0 && memcmp(id, listed->eeprom_id, listed->eeprom_id_size) != 0)
		return error_at(error, -ENODEV, module->setup->file.path, listed->line,
				"the EEPROM does not hold this id");
	return r;
}

/* String controls cannot wait to be asked for, since their steps may not run while streaming. */
static int read_memories(struct module *module, struct error *error)
{
	const struct description *description = module->candidate->item->description;
	const uint8_t *data;
	int r = 0;

	if (module->candidate->board.extras & SENSOR_EXTRA_MEMORY)
		for (size_t i = 0; i < description->n_memories && r >= 0; i++)
			r = sensor_read_memory(module_sensor(module), i, &data, error);
	return r;
}

int module_identify(struct module *module, struct error *error)
{
	struct error hint;
	int r;

	r = module_power_on(module, error);
	if (r >= 0)
		r = check_eeprom_id(module, error);
	if (r >= 0)
		r = sensor_identify(module_sensor(module), error);
	if (r >= 0)
		r = read_memories(module, error);
	if (r >= 0)
		return 0;

	module_power_off(module, NULL);
	if (camera_address_hint(module->candidate->address, module->candidate->item->description,
				&hint))
		error_append(error, "; %s", hint.text);
	return r;
}

int module_apply_file(struct module *module, struct error *error)
{
	/* A file that names no role says "off": a former sink would wait for pulses for ever. */
	sensor_set_sync(module_sensor(module), SENSOR_SYNC_OFF, NULL);
	module_for_each_chip(chip, module) {
		int r = camera_file_apply(&module->setup->file, chip->engine, error);

		if (r < 0)
			return r;
	}
	return 0;
}

bool module_power_is_intact(const struct module *module)
{
	for (size_t i = 0; i < module->candidate->item->description->n_roles; i++) {
		struct hw_role_state role;

		hw_device_get_role(module_device(module), i, &role);
		if (role.actual != role.on)
			return false;
	}
	return true;
}

bool module_has_vanished(const struct module *module)
{
	module_for_each_chip(chip, module)
		if (hw_device_vanished(chip->device))
			return true;
	return false;
}

void module_disconnect(struct module *module)
{
	module_for_each_chip(chip, module)
		hw_device_disconnect(chip->device);
}

bool module_has_own_wiring(const struct module *module)
{
	const struct camera_file *file = &module->setup->file;
	const struct camera_chip *chips[] = { &file->sensor, &file->lens, &file->flash };

	for (size_t i = 0; i < ARRAY_SIZE(chips); i++)
		for (size_t j = 0; j < chips[i]->n_roles; j++)
			if (chips[i]->roles[j].kind == CAMERA_ROLE_GPIO ||
			    chips[i]->roles[j].kind == CAMERA_ROLE_REGULATOR)
				return true;
	return false;
}

void module_add_counters(const struct module *module, uint64_t *retries, uint64_t *errors)
{
	module_for_each_chip(chip, module) {
		*retries += hw_device_counters(chip->device)->retries;
		*errors += hw_device_counters(chip->device)->errors;
	}
}

void module_set_trace(struct module *module, hw_trace_hook hook, void *userdata)
{
	module_for_each_chip(chip, module)
		hw_device_set_trace(chip->device, hook, userdata);
}

/* Most of a state is unused, and should not become resident. */
void module_state_copy(struct module_state *to, const struct module_state *from)
{
	memcpy(to, from, offsetof(struct module_state, chips));
	for (size_t i = 0; i < CAMSENSOR_ENTITIES; i++)
		memcpy(to->chips[i], from->chips[i], MIN(from->sizes[i], SENSOR_STATE_MAX));
}

void module_save(const struct module *module, struct module_state *state)
{
	string_copy(state->model, sizeof(state->model),
		    module->candidate->item->description->model);
	state->setup_digest = module->setup_digest;
	state->file_digest = module->file_digest;
	state->address = module->candidate->address;
	state->powered = sensor_status(module_sensor(module))->powered;
	for (size_t i = 0; i < CAMSENSOR_ENTITIES; i++) {
		struct sensor *engine = module->chips[i].engine;

		state->sizes[i] = engine ? (uint32_t)sensor_save(engine, state->chips[i]) : 0;
	}
}

bool module_state_matches(const struct module_state *state, const struct setup_candidate *candidate)
{
	return state->address == candidate->address &&
	       !strncmp(state->model, candidate->item->description->model, sizeof(state->model));
}

static int restore_chip(struct module *module, size_t index, const struct module_state *state,
			bool adopt, struct error *error)
{
	if (!module->chips[index].engine || !state->sizes[index])
		return 0;
	return sensor_restore(module->chips[index].engine, state->chips[index],
			      MIN(state->sizes[index], SENSOR_STATE_MAX), adopt, error);
}

int module_restore(struct module *module, const struct module_state *state, struct error *error)
{
	int r = restore_chip(module, CAMSENSOR_ENTITY_SENSOR, state, false, error);

	/* A lens or flash may have been exchanged for another model, which takes what it can. */
	module_for_each_chip(chip, module) {
		bool running = sensor_status(chip->engine)->streaming;

		if (chip == module->chips)
			continue;
		sensor_stop(chip->engine, NULL);
		restore_chip(module, (size_t)(chip - module->chips), state, false, NULL);
		if (running)
			sensor_start(chip->engine, NULL);
	}
	return r;
}

bool module_adopt(struct module *module, const struct module_state *state)
{
	module_for_each_chip(chip, module)
		chip->missing = hw_device_adopt(chip->device, NULL) <= 0;

	if (module->chips->missing || !state->powered ||
	    restore_chip(module, CAMSENSOR_ENTITY_SENSOR, state, true, NULL) < 0)
		return false;

	for (size_t i = 1; i < CAMSENSOR_ENTITIES; i++)
		restore_chip(module, i, state, !module->chips[i].missing, NULL);
	module->setup_digest = state->setup_digest;
	module->file_digest = state->file_digest;
	module->blanks = sensor_status(module_sensor(module))->blanks;
	return true;
}
