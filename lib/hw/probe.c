// SPDX-License-Identifier: GPL-2.0-only
/* Reads that go beside the description: at other addresses, and in other chips' ways. */
#include "hw/probe.h"

#include "base/clock.h"
#include "hw/device-private.h"

#define FIRST_ADDRESS 0x08
#define LAST_ADDRESS 0x77
#define LINE_SETTLE_MS 50

int probe_open_adapter(struct hw_device *device, const char **name, bool *smbus_only,
		       struct error *error)
{
	int r = adapter_open(&device->adapter, error);

	*name = device->adapter.name;
	*smbus_only = !(device->adapter.funcs & I2C_FUNC_I2C);
	return r;
}

void probe_restore_counters(struct hw_device *device, const struct hw_counters *counters)
{
	device->counters = *counters;
}

int probe_answers(struct hw_device *device, struct error *error)
{
	const struct description *description = device->config.description;
	uint8_t bytes[PLAN_VALUE_MAX];
	uint16_t address = 0;
	int r;

	if (description->n_ids)
		address = description->ids[0].reg.address;
	else if (description->n_registers)
		address = description->registers[0].reg.address;
	r = bus_read(&device->bus, hw_device_target(device), address, bytes,
		     description->protocol.unit_bytes);
	if (r < 0) {
		error_format(error, "reading");
		hw_device_blame_bus(device, device->config.address, r, error);
	}
	return r;
}

int probe_answers_inverted(struct hw_device *device, size_t role)
{
	struct hw_role_state state;
	bool answers;
	int r;

	power_get(&device->power, role, &state);
	r = power_set(&device->power, role, !state.on, NULL);
	if (r < 0)
		return r;
	clock_sleep_us(LINE_SETTLE_MS * US_PER_MS);
	answers = probe_answers(device, NULL) >= 0;
	power_set(&device->power, role, state.on, NULL);
	return answers;
}

bool probe_stranger(struct hw_device *device, uint16_t address)
{
	static const struct plan_protocol bare = { .unit_bytes = 1 };
	struct claim claim = { .adapter = &device->adapter, .address = address, .camera = "" };
	uint8_t byte;
	int r;

	if (device->config.port || address < FIRST_ADDRESS || address > LAST_ADDRESS ||
	    claim_check(&claim, NULL) < 0)
		return false;
	r = bus_try_read(&device->bus, (struct bus_target){ address, &bare }, 0, &byte, 1);
	return r > 0;
}

/* How many bits of @description's id the chip has: all of them, or 0. */
static unsigned int match_ids(struct hw_device *device, const struct description *description,
			      const struct plan_protocol *protocol)
{
	const struct bus_target target = { device->config.address, protocol };
	unsigned int bits = 0;
	bool blank = true;

	for (size_t i = 0; i < description->n_ids; i++) {
		const struct reg_value *id = &description->ids[i];
		uint8_t bytes[PLAN_VALUE_MAX];

		if (id->reg.page > 0 ||
		    bus_read(&device->bus, target, id->reg.address, bytes, id->reg.bytes) < 0 ||
		    (reg_decode(&id->reg, bytes) & reg_mask(&id->reg)) >> id->reg.shift !=
			    id->value)
			return 0;
		bits += id->reg.bits;
		blank &= !id->value;
	}
	return blank ? 0 : bits;
}

bool probe_sccb(struct hw_device *device)
{
	const struct description *description = device->config.description;
	struct plan_protocol protocol = description->protocol;

	protocol.sccb = true;
	return !description->protocol.sccb && match_ids(device, description, &protocol);
}

const struct description *probe_recognise(struct hw_device *device,
					  const struct description *const *known, size_t n_known)
{
	const struct description *own = device->config.description, *best = NULL;
	unsigned int best_bits = 0;

	for (size_t i = 0; i < n_known; i++) {
		unsigned int bits;

		if (streq(known[i]->model, own->model) ||
		    known[i]->protocol.address_bytes > own->protocol.address_bytes)
			continue;
		bits = match_ids(device, known[i], &known[i]->protocol);
		if (bits > best_bits) {
			best = known[i];
			best_bits = bits;
		}
	}
	return best;
}
