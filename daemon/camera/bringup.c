// SPDX-License-Identifier: GPL-2.0-only
/*
 * Looking into a camera: registers, memories, traces, diagnosis and snapshots. The sensor is powered
 * for as long as each takes, and then for its autosuspend delay, which a series of calls shares.
 */
#include "camera/private.h"

#define EEPROM_PIECE 256U

/* Raw access is for bring-up, so it also serves a chip that does not pass identification. */
static int hold_power(struct camera *camera, struct error *error)
{
	int r = camera_power_on(camera, error);

	if (r == -ENOMEDIUM && camera->module && camera->setup->n_candidates == 1)
		r = module_power_on(camera->module, error);
	return r;
}

/* Returns @result, as a fault of the bus unless it is one of the caller's. */
static int release_power(struct camera *camera, int result)
{
	if (camera->present)
		camera_resume(camera);
	else
		camera_power_off(camera);
	return result == -ENOENT || result == -EBUSY ? -EIO : result;
}

static int read_eeprom(struct camera *camera, struct error *error)
{
	int r = hold_power(camera, error);

	if (r < 0)
		return r;

	r = module_read_eeprom(camera->module, error);
	/* V4L2 has it as a string control, which only a description can change. */
	if (r >= 0 && camera->stub && camera->known)
		r = receiver_describe(camera, false, error);
	return release_power(camera, r);
}

static int read_chip_memory(struct camera *camera, size_t index, const uint8_t **data,
			    struct error *error)
{
	const struct setup_candidate *candidate = camera->module->candidate;
	int r = sensor_read_memory(camera_sensor(camera), index, data, error);

	if (r != -ENODATA)
		return r;

	r = camera_power_on(camera, error);
	if (r < 0)
		return r;

	/* The power-up may have found another module, whose memories have other sizes. */
	if (camera->module->candidate != candidate)
		r = error_set(error, -ENOMEDIUM, "another module has been fitted; ask again");
	else
		r = sensor_read_memory(camera_sensor(camera), index, data, error);
	return release_power(camera, r);
}

int camera_read_memory(struct camera *camera, const char *name, const uint8_t **data, size_t *size,
		       struct error *error)
{
	const struct description *description;
	int r = camera_require_known(camera, error);

	if (r < 0)
		return r;

	if (streq(name, "eeprom") && camera->setup->file.eeprom.size) {
		r = camera->module->eeprom ? 0 : read_eeprom(camera, error);
		*data = camera->module->eeprom;
		*size = camera->setup->file.eeprom.size;
		return r;
	}

	description = camera->module->candidate->item->description;
	for (size_t i = 0; i < description->n_memories; i++)
		if (streq(name, description->memories[i].name)) {
			*size = description->memories[i].size;
			return read_chip_memory(camera, i, data, error);
		}
	return error_set(error, -EOPNOTSUPP, "this camera has no memory '%s'", name);
}

/* A large EEPROM takes minutes, and the watchdog has to see that the thread is moving. */
static int write_in_pieces(struct camera *camera, uint32_t offset, const uint8_t *data, size_t size,
			   struct error *error)
{
	bool fits = (uint64_t)offset + size <= camera->setup->file.eeprom.size;
	size_t done = 0;
	int r;

	/* What does not fit goes whole, and so is refused before any of it is written. */
	do {
		size_t piece = fits ? MIN(size - done, EEPROM_PIECE) : size;

		r = hw_eeprom_write(module_device(camera->module), offset + (uint32_t)done,
				    data + done, piece, error);
		done += piece;
		camera->activity += 2;
	} while (r >= 0 && done < size);
	return r;
}

int camera_write_eeprom(struct camera *camera, uint32_t offset, const uint8_t *data, size_t size,
			struct error *error)
{
	int r = hold_power(camera, error);

	if (r < 0)
		return r;

	r = write_in_pieces(camera, offset, data, size, error);
	if (r == -EACCES || r == -EINVAL || r == -EOPNOTSUPP)
		return release_power(camera, r);

	/* After a failure too, since some of it may have been written. */
	if (r < 0) {
		read_eeprom(camera, &(struct error){});
		return camera_fail(camera, -EIO, error);
	}
	return read_eeprom(camera, error);
}

int camera_read_registers(struct camera *camera, uint32_t address, uint8_t *data, size_t size,
			  struct error *error)
{
	int r = hold_power(camera, error);

	if (r < 0)
		return r;
	return release_power(
		camera, hw_device_read(module_device(camera->module), address, data, size, error));
}

int camera_write_registers(struct camera *camera, uint32_t address, const uint8_t *data,
			   size_t size, struct error *error)
{
	int r = hold_power(camera, error);

	if (r < 0)
		return r;

	r = hw_device_write(module_device(camera->module), address, data, size, error);
	/* The engine's idea of the registers no longer holds, so the next start has to be cold. */
	if (camera_is_streaming(camera))
		camera->outdated = true;
	else
		sensor_forget(camera_sensor(camera));
	return release_power(camera, r);
}

int camera_compare_registers(struct camera *camera, struct camera_register **ret, size_t *count,
			     struct error *error)
{
	_cleanup_free_ struct camera_register *registers = NULL;
	_cleanup_free_ struct sensor_written *written = NULL;
	int r = camera_require_known(camera, error);

	if (r < 0)
		return r;
	if (!camera_is_powered(camera))
		return error_set(error, -EINVAL,
				 "the sensor is off, and so holds nothing: start it");

	if (sensor_list_written(camera_sensor(camera), &written, count) >= 0)
		registers = calloc(*count + 1, sizeof(*registers));
	if (!registers)
		return error_oom(error);

	for (size_t i = 0; i < *count; i++) {
		const struct reg *reg = &written[i].written.reg;
		const struct reg_name *name = description_find_register(
			camera->module->candidate->item->description, reg->address);

		registers[i].address = reg->address;
		registers[i].written = written[i].written.value;
		string_copy(registers[i].name, sizeof(registers[i].name), name ? name->name : "");
		r = sensor_read_register(camera_sensor(camera), reg, &registers[i].read, error);
		if (r < 0)
			return camera_accessed(camera, r, error);
	}
	*ret = TAKE_PTR(registers);
	return 0;
}

int camera_trace(struct camera *camera, struct error *error)
{
	int fd = tracer_add_reader(&camera->tracer, error);

	if (fd >= 0 && camera->module)
		module_set_trace(camera->module, tracer_hook, &camera->tracer);
	return fd;
}

int camera_diagnose(struct camera *camera, const struct description *const *known, size_t n_known,
		    struct doctor_report *report, struct error *error)
{
	if (!camera->module) {
		doctor_refuse(report, &camera->last_error);
		return 0;
	}
	if (camera->suspended)
		return camera_power_on(camera, error);

	/* Stepping through the power-up tells more than looking at an idle sensor. */
	if (!camera->wants)
		camera_power_off(camera);
	doctor_run(&(struct doctor_case){ module_device(camera->module), camera_is_powered(camera),
					  known, n_known },
		   report);
	if (!report->cause[0])
		camera_retry(camera);
	return 0;
}

int camera_snapshot(struct camera *camera, struct sim_picture *picture, struct error *error)
{
	bool started = camera->wants & WANT_BUS;
	int r = camera_require_known(camera, error);

	if (r < 0)
		return r;
	if (!camera->module->chips->simulated)
		return error_set(
			error, -EOPNOTSUPP,
			"only a simulated sensor's frames pass through the daemon; capture from the receiver's video device");

	r = camera_want(camera, WANT_BUS, true, error);
	if (r < 0)
		return r;
	r = sim_chip_snapshot(camera->module->chips->simulated, SIM_FORMAT_RGB, picture, error);
	camera_want(camera, WANT_BUS, started, &(struct error){});
	return r;
}
