// SPDX-License-Identifier: GPL-2.0-only
#include "base/log.h"
#include "camera/module.h"
#include "sim/chip.h"

/* An adapter can fail with any errno, and none must pass for a refusal of the request itself. */
static int chip_run(void *device, const struct plan *plan, struct error *error)
{
	int r = hw_device_run(device, plan, error);

	return r >= 0 || r == -EREMOTEIO || r == -ENXIO || r == -ETIMEDOUT ? r : -EIO;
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
	return sensor_new(config.description, board, chip_run, chip->device, &chip->engine, error);
}

static int chip_power_off(struct chip *chip, struct error *error)
{
	int r = sensor_power_off(chip->engine, error);
	int r_device = hw_device_off(chip->device, r < 0 ? NULL : error);

	return r < 0 ? r : r_device;
}

int module_new(const struct setup *setup, const struct setup_candidate *candidate,
	       struct stub_device *stub, struct module **ret, struct error *error)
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
	module->file_digest = setup->file.digest;
	for (size_t i = 0; i < CAMSENSOR_ENTITIES; i++) {
		struct hw_config config = { setup->file.name, &setup->file, .stub = stub };
		int r;

		if (!items[i])
			continue;
		config.description = items[i]->description;
		config.address = addresses[i] ?: config.description->i2c_address;
		r = chip_init(&module->chips[i], config, i ? &accessory_board : &candidate->board,
			      error);
		if (r < 0)
			return r;
	}
	*ret = TAKE_PTR(module);
	return 0;
}

void module_free(struct module *module)
{
	if (!module)
		return;

	module_power_off(module, NULL);
	for (size_t i = CAMSENSOR_ENTITIES; i--;) {
		sensor_free(module->chips[i].engine);
		hw_device_free(module->chips[i].device);
		sim_chip_free(module->chips[i].simulated);
	}
	free(module->eeprom);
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
	int r = sensor_start(module_sensor(module), error);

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

int module_read_eeprom(struct module *module, struct error *error)
{
	size_t size = module->setup->file.eeprom.size;
	_cleanup_free_ uint8_t *data = NULL;
	int r;

	if (!size)
		return 0;

	data = malloc(size);
	if (!data)
		return error_oom(error);
	r = hw_eeprom_read(module_device(module), 0, data, size, error);
	if (r < 0)
		return r;

	free(module->eeprom);
	module->eeprom = TAKE_PTR(data);
	return 0;
}

static int check_eeprom_id(struct module *module, struct error *error)
{
	const struct camera_candidate *listed = module->candidate->listed;
	const struct camera_file *file = &module->setup->file;
	int r = module_read_eeprom(module, error);

	if (!listed || !listed->eeprom_id_size) {
		if (r < 0)
			log_debug(file->name, "the EEPROM does not answer: %s", error->text);
		return 0;
	}
	if (r >= 0 && !camera_candidate_matches(listed, module->eeprom, file->eeprom.size))
		return error_at(error, -ENODEV, file->path, listed->line,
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
	module->file_digest = module->setup->file.digest;
	/* A file that names no role says "off": a former sink would wait for pulses for ever. */
	sensor_set_sync(module_sensor(module), SENSOR_SYNC_OFF, NULL);
	module_for_each_chip(chip, module) {
		int r = camera_file_apply(&module->setup->file, chip->engine, error);

		if (r < 0)
			return r;
	}
	return 0;
}

bool module_drop_vanished(struct module *module)
{
	bool vanished = false;

	module_for_each_chip(chip, module)
		vanished |= hw_device_vanished(chip->device);
	if (!vanished)
		return false;

	module_power_off(module, NULL);
	module_for_each_chip(chip, module)
		hw_device_disconnect(chip->device);
	return true;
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
	state->setup_digest = module->setup->digest;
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
	module->file_digest = state->file_digest;
	module->blanks = sensor_status(module_sensor(module))->blanks;
	return true;
}
