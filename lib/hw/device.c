// SPDX-License-Identifier: GPL-2.0-only
/* A device's life: finding its hardware, waking and sleeping, and losing the hardware again. */
#include "hw/device-private.h"

static int transfer_on_adapter(void *adapter, struct i2c_msg *msgs, unsigned int n_msgs)
{
	return adapter_transfer(adapter, msgs, n_msgs);
}

static const struct camera_chip *pick_chip(const struct hw_config *config)
{
	switch (config->description->kind) {
	case DESCRIPTION_LENS:
		return &config->file->lens;
	case DESCRIPTION_FLASH:
		return &config->file->flash;
	default:
		return &config->file->sensor;
	}
}

int hw_device_new(const struct hw_config *config, struct hw_device **ret, struct error *error)
{
	const struct hw_port *port = config->port;
	struct hw_device *device = calloc(1, sizeof(*device));

	if (!device)
		return error_oom(error);

	string_copy(device->name, sizeof(device->name), config->name);
	device->config = *config;
	device->config.name = device->name;
	device->chip = pick_chip(config);
	device->adapter = ADAPTER_NONE;
	device->claim = (struct claim){
		.adapter = &device->adapter,
		.address = config->address,
		.camera = device->name,
		.kind = config->description->kind,
	};
	device->bus = (struct bus){
		.transfer = port ? port->transfer : transfer_on_adapter,
		.userdata = port ? port->userdata : &device->adapter,
		.trace = &device->trace,
		.counters = &device->counters,
	};
	device->power = (struct power){
		.config = &device->config,
		.chip = device->chip,
		.trace = &device->trace,
	};

	*ret = device;
	return 0;
}

void hw_device_free(struct hw_device *device)
{
	if (device)
		hw_device_disconnect(device);
	free(device);
}

const struct hw_config *hw_device_config(const struct hw_device *device)
{
	return &device->config;
}

static bool needs_adapter(const struct hw_device *device)
{
	return !device->config.port && device->config.description->uses_i2c;
}

int hw_bus_find(const struct camera_bus *bus, struct error *error)
{
	struct adapter adapter;
	int r = adapter_find("/sys", bus, &adapter, error);

	return r < 0 ? r : adapter.number;
}

/* They are not claimed, since cameras may share one, such as a deserializer. */
static int check_further_devices(const struct hw_device *device, struct error *error)
{
	const struct description *description = device->config.description;

	for (size_t i = 0; i < description->n_devices; i++) {
		struct claim claim = device->claim;
		int r;

		claim.address = description->devices[i].address;
		if (claim.address == device->config.address)
			return error_set(error, -EINVAL, "%s and its '%s' cannot both be at 0x%02x",
					 description->model, description->devices[i].name,
					 claim.address);
		r = claim_check(&claim, error);
		if (r < 0)
			return r;
	}
	return 0;
}

int hw_device_connect_bus(struct hw_device *device, struct error *error)
{
	const struct camera_file *file = device->config.file;
	int r;

	if (device->claim.taken)
		return 0;

	bus_reset(&device->bus, &device->chip->bus);
	if (!needs_adapter(device))
		return 0;

	if (!device->config.address || device->chip->bus.kind == CAMERA_BUS_NONE)
		r = error_set(error, -EINVAL, "%s needs an I2C bus and an address",
			      device->config.description->model);
	else
		r = adapter_find("/sys", &device->chip->bus, &device->adapter, error);
	if (r >= 0)
		r = check_further_devices(device, error);
	if (r >= 0)
		r = claim_take(&device->claim, error);
	if (r < 0) {
		device->adapter = ADAPTER_NONE;
		if (*file->path)
			error_place(error, file->path, 0);
	}
	return r;
}

void hw_device_leave(struct hw_device *device)
{
	power_disconnect(&device->power);
	claim_drop(&device->claim);
	adapter_close(&device->adapter);
	device->adapter = ADAPTER_NONE;
	device->connected = false;
	device->awake = false;
}

void hw_device_disconnect(struct hw_device *device)
{
	hw_device_off(device, NULL);
	hw_device_leave(device);
}

bool hw_device_vanished(struct hw_device *device)
{
	if (!device->connected)
		return false;
	if (needs_adapter(device) && !adapter_is_present(&device->adapter))
		return true;
	return power_vanished(&device->power);
}

static int connect_all(struct hw_device *device, bool adopt, struct error *error)
{
	int r = hw_device_connect_bus(device, error);

	if (r >= 0)
		r = power_connect(&device->power, adopt, error);
	if (r < 0)
		hw_device_disconnect(device);
	else
		device->connected = true;
	return r;
}

int hw_device_connect(struct hw_device *device, struct error *error)
{
	/* While it is off, what went and came back is simply taken anew. */
	if (!device->awake && hw_device_vanished(device))
		hw_device_disconnect(device);
	return device->connected ? 0 : connect_all(device, false, error);
}

int hw_device_wake(struct hw_device *device, struct error *error)
{
	int r;

	if (device->awake)
		return 0;

	r = hw_device_connect(device, error);
	if (!r && needs_adapter(device))
		r = adapter_open(&device->adapter, error);
	if (r >= 0)
		r = power_wake(&device->power, error);
	if (r < 0) {
		adapter_close(&device->adapter);
		return r;
	}
	device->awake = true;
	return 0;
}

int hw_device_adopt(struct hw_device *device, struct error *error)
{
	int kept, r;

	if (device->connected)
		return error_set(error, -EALREADY, "too late to adopt a connected device");
	kept = connect_all(device, true, error);
	if (kept < 0)
		return kept;
	r = hw_device_wake(device, error);
	return r < 0 ? r : kept;
}

int hw_device_off(struct hw_device *device, struct error *error)
{
	int r = power_off(&device->power, error);

	if (r < 0)
		device->counters.errors++;
	adapter_close(&device->adapter);
	device->awake = false;
	return r;
}

void hw_device_blame_bus(const struct hw_device *device, uint16_t address, int code,
			 struct error *error)
{
	error_append(error, " at 0x%02x on ", address);
	if (device->config.port)
		error_append(error, "the simulated bus");
	else
		error_append(error, "i2c-%d (%s)", device->adapter.number, device->adapter.name);

	if (device->bus.tries > 1)
		error_append(error, " failed %zu times", device->bus.tries);
	else
		error_append(error, " failed");
	if (code == -EOPNOTSUPP)
		error_append(error, ": the adapter cannot send such a message");
	else if (bus_is_nack(code))
		error_append(error, ": no acknowledge (%s)", strerror(-code));
	else
		error_append(error, ": %s", strerror(-code));
}

int hw_device_fail(struct hw_device *device, int code, struct error *message, struct error *error)
{
	device->counters.errors++;
	hw_trace(&device->trace, .kind = HW_EVENT_ERROR, .text = message->text);
	power_describe(&device->power, message);

	if (hw_device_vanished(device)) {
		error_append(message, "; the adapter, a line or a rail has gone");
		code = -ENOLINK;
	}
	if (error)
		*error = *message;
	return code;
}

void hw_device_get_role(struct hw_device *device, size_t role, struct hw_role_state *state)
{
	power_get(&device->power, role, state);
}

const struct hw_counters *hw_device_counters(const struct hw_device *device)
{
	return &device->counters;
}

int hw_device_adapter(const struct hw_device *device)
{
	return device->adapter.number;
}

void hw_device_set_trace(struct hw_device *device, hw_trace_hook hook, void *userdata)
{
	device->trace = (struct hw_trace){ hook, userdata };
}
