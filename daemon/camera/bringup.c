// SPDX-License-Identifier: GPL-2.0-only
/*
 * Looking into a camera: registers, memories, traces, diagnosis and snapshots. The sensor is powered
 * for as long as each takes, and then for its autosuspend delay, which a series of calls shares.
 */
#include "camera/private.h"

/* Returns @result, as a fault of the bus unless it is one of the caller's. */
static int release_power(struct camera *camera, int result)
{
	camera_power_release(camera, DEMAND_ACCESS);
	return result == -ENOENT || result == -EBUSY ? -EIO : result;
}

/* Needs power. */
static int refresh_eeprom(struct camera *camera, struct error *error)
{
	int r = module_read_eeprom(camera->module, error);

	/* V4L2 has it as a string control, which only a description can change. */
	if (r >= 0 && camera->stub && camera_is_identified(camera))
		r = subdev_describe(camera, error);
	return r;
}

static int read_eeprom(struct camera *camera, struct error *error)
{
	int r = camera_power_request_raw(camera, error);

	if (r < 0)
		return r;
	return release_power(camera, refresh_eeprom(camera, error));
}

static int read_chip_memory(struct camera *camera, size_t index, const uint8_t **data,
			    struct error *error)
{
	const struct setup_candidate *candidate = camera->module->candidate;
	int r = sensor_read_memory(camera_sensor(camera), index, data, error);

	if (r != -ENODATA)
		return r;

	r = camera_power_request(camera, DEMAND_ACCESS, error);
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
	int r = camera_require_identified(camera, error);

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

int camera_write_eeprom(struct camera *camera, uint32_t offset, const uint8_t *data, size_t size,
			struct error *error)
{
	int r = camera_power_request_raw(camera, error);

	if (r < 0)
		return r;

	r = module_write_eeprom(camera->module, offset, data, size, error);
	if (r == -EACCES || r == -EINVAL || r == -EOPNOTSUPP)
		return release_power(camera, r);

	/* After a failure too, since some of it may have been written. */
	if (r < 0) {
		refresh_eeprom(camera, &(struct error){});
		return release_power(camera, camera_fail(camera, -EIO, error));
	}
	return release_power(camera, refresh_eeprom(camera, error));
}

int camera_read_registers(struct camera *camera, uint32_t address, uint8_t *data, size_t size,
			  struct error *error)
{
	int r = camera_power_request_raw(camera, error);

	if (r < 0)
		return r;
	return release_power(
		camera, hw_device_read(module_device(camera->module), address, data, size, error));
}

int camera_write_registers(struct camera *camera, uint32_t address, const uint8_t *data,
			   size_t size, struct error *error)
{
	int r = camera_power_request_raw(camera, error);

	if (r < 0)
		return r;

	r = hw_device_write(module_device(camera->module), address, data, size, error);
	/* The engine's idea of the registers no longer holds, so the next start has to be cold. */
	if (camera_is_streaming(camera))
		camera_set_state(camera, CAMERA_STREAMING_DIRTY);
	else
		sensor_forget(camera_sensor(camera));
	return release_power(camera, r);
}

int camera_compare_registers(struct camera *camera, struct camera_register **ret, size_t *count,
			     struct error *error)
{
	_cleanup_free_ struct camera_register *registers = NULL;
	_cleanup_free_ struct sensor_written *written = NULL;
	int r = camera_require_identified(camera, error);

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
			return health_note_access(camera, r, error);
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
	if (camera->demands & DEMAND_SUSPEND)
		return error_set(error, -EBUSY, "the system is going to sleep");

	/* Stepping through the power-up tells more than looking at an idle sensor. */
	camera_power_off_if_idle(camera);
	doctor_run(&(struct doctor_case){ module_device(camera->module), camera_is_powered(camera),
					  known, n_known },
		   report);
	if (!report->cause[0])
		camera_power_probe(camera, error);
	return 0;
}

int camera_snapshot(struct camera *camera, struct sim_picture *picture, struct error *error)
{
	bool started = camera->demands & DEMAND_DBUS;
	int r = camera_require_identified(camera, error);

	if (r < 0)
		return r;
	if (!camera->module->chips->simulated)
		return error_set(
			error, -EOPNOTSUPP,
			"only a simulated sensor's frames pass through the daemon; capture from the receiver's video device");

	r = camera_power_request(camera, DEMAND_DBUS, error);
	if (r < 0)
		return r;
	r = sim_chip_snapshot(camera->module->chips->simulated, SIM_FORMAT_RGB, picture, error);
	if (!started)
		camera_power_release(camera, DEMAND_DBUS);
	return r;
}
