// SPDX-License-Identifier: GPL-2.0-only
/* Carries out plans and raw accesses, and says exactly where one failed. */
#include "base/clock.h"
#include "hw/device-private.h"

#define POLL_PAUSE_MIN_US 100
#define POLL_PAUSE_MAX_US 5000

/* @which is as struct reg's device. */
static struct bus_target target_of(const struct hw_device *device, unsigned int which)
{
	const struct further_device *devices = device->config.description->devices;

	if (!which)
		return hw_device_target(device);
	return (struct bus_target){ devices[which - 1].address, &devices[which - 1].protocol };
}

static void describe_register(const struct description *description, unsigned int which,
			      const char *verb, uint16_t address, struct error *message)
{
	const struct reg_name *known = description_find_register(description, address);
	int digits = 2 * description_protocol(description, which)->address_bytes;

	if (digits)
		error_format(message, "%s register 0x%0*x", verb, digits, address);
	else
		error_format(message, "%s the value", verb);

	if (which)
		error_append(message, " of %s", description->devices[which - 1].name);
	else if (digits && known)
		error_append(message, " (%s)", known->name);
}

static void append_bytes(struct error *message, const char *label, const uint8_t *bytes,
			 size_t size)
{
	error_append(message, "%s0x", label);
	for (size_t i = 0; i < size; i++)
		error_append(message, "%02x", bytes[i]);
}

static int blame_access(const struct hw_device *device, unsigned int which, const char *verb,
			uint16_t address, int code, struct error *message)
{
	describe_register(device->config.description, which, verb, address, message);
	if (device->bus.suspects > 1)
		error_append(message, " or one of the next %zu", device->bus.suspects - 1);
	hw_device_blame_bus(device, target_of(device, which).device, code, message);
	return code;
}

/* A chip that does not advance its address takes one register a message. */
static size_t run_length(const struct hw_device *device, size_t size)
{
	const struct description *description = device->config.description;

	if (description->protocol.burst || !description->protocol.address_bytes)
		return size;
	return MIN(size, MAX(description->value_bytes, description->protocol.unit_bytes));
}

static int access_registers(struct hw_device *device, unsigned int which, uint16_t address,
			    const uint8_t *from, uint8_t *to, size_t size, size_t step,
			    struct error *message)
{
	struct bus_target target = target_of(device, which);

	for (size_t done = 0; done < size; done += step) {
		size_t length = MIN(step, size - done);
		int r = to ? bus_read(&device->bus, target, address, to + done, length) :
			     bus_write(&device->bus, target, address, from + done, length);

		if (r < 0)
			return blame_access(device, which, to ? "reading" : "writing", address, r,
					    message);
		address += step / target.protocol->unit_bytes;
	}
	return 0;
}

static int run_read(struct hw_device *device, const struct plan_op *op, struct error *message)
{
	size_t step = op->length <= PLAN_VALUE_MAX ? op->length : run_length(device, op->length);

	return access_registers(device, op->device, op->address, NULL, op->buffer, op->length, step,
				message);
}

/* A chip may well not answer while it resets, so only the last look counts as a failure. */
static int poll_once(struct hw_device *device, const struct plan_op *op, uint8_t *seen)
{
	struct bus_target target = target_of(device, op->device);
	int r;

	for (size_t done = 0; done < op->length; done += r) {
		r = bus_try_read(&device->bus, target,
				 op->address + done / target.protocol->unit_bytes, seen + done,
				 op->length - done);
		if (r < 0)
			return r;
	}
	for (size_t i = 0; i < op->length; i++)
		if ((seen[i] & op->mask[i]) != op->data[i])
			return 0;
	return 1;
}

static int run_poll(struct hw_device *device, const struct plan_op *op, struct error *message)
{
	uint64_t pause_us = CLAMP(op->time_us / 20, POLL_PAUSE_MIN_US, POLL_PAUSE_MAX_US);
	uint64_t deadline_us = clock_now_us() + op->time_us;
	const struct hw_port *port = device->config.port;
	uint8_t seen[PLAN_VALUE_MAX] = {};
	int r;

	if (port && port->await)
		port->await(port->userdata, op);

	for (;;) {
		/* Taken first, so that a thread that was held up still looks once more. */
		bool last = clock_now_us() >= deadline_us;

		r = poll_once(device, op, seen);
		if (r > 0)
			return 0;
		if (last || (r < 0 && !bus_is_nack(r)))
			break;
		clock_sleep_us(pause_us);
	}

	device->bus.tries = device->bus.suspects = 1;
	blame_access(device, op->device, "polling", op->address, r ?: -ETIMEDOUT, message);
	if (r < 0)
		return r;
	append_bytes(message, "; it holds ", seen, op->length);
	append_bytes(message, ", not ", op->data, op->length);
	append_bytes(message, " under the mask ", op->mask, op->length);
	error_append(message, ", after %u us", op->time_us);
	return -ETIMEDOUT;
}

/* Leaves *@index at the next operation, or at the one that failed. */
static int run_next(struct hw_device *device, const struct plan *plan, size_t *index,
		    struct error *message)
{
	const struct plan_op *op = &plan->ops[*index];
	int r = 0;

	switch (op->kind) {
	case PLAN_WRITE:
		r = bus_write_plan(&device->bus, target_of(device, op->device).device, plan, index);
		if (r < 0)
			return blame_access(device, op->device, "writing",
					    plan->ops[*index].address, r, message);
		return 0;
	case PLAN_READ:
		r = run_read(device, op, message);
		break;
	case PLAN_POLL:
		r = run_poll(device, op, message);
		break;
	case PLAN_DELAY:
		hw_trace(&device->trace, .kind = HW_EVENT_DELAY, .duration_us = op->time_us);
		clock_sleep_us(op->time_us);
		break;
	case PLAN_ROLE:
		r = power_set(&device->power, op->role, op->on, message);
		break;
	}
	if (r == 0)
		++*index;
	return r;
}

int hw_device_run(void *userdata, const struct plan *plan, struct error *error)
{
	struct hw_device *device = userdata;
	struct error message;
	int r;

	r = hw_device_wake(device, error);
	if (r < 0)
		return r;

	for (size_t i = 0; i < plan->n_ops;) {
		const struct plan_source *source;

		r = run_next(device, plan, &i, &message);
		if (!r)
			continue;
		source = plan->ops[i].source;
		error_prepend(&message, "%s: ", source->table);
		error_place(&message, source->file, source->line);
		return hw_device_fail(device, r, &message, error);
	}
	return 0;
}

static int access_raw(struct hw_device *device, uint32_t address, const uint8_t *from, uint8_t *to,
		      size_t size, struct error *error)
{
	const struct description *description = device->config.description;
	const struct plan_protocol *protocol = &description->protocol;
	uint64_t n_registers = UINT64_C(1) << 8 * protocol->address_bytes;
	struct error message;
	int r;

	if (!description->uses_i2c)
		return error_set(error, -EOPNOTSUPP, "%s has no registers", description->model);
	if (!size || size > HW_RAW_MAX || size % protocol->unit_bytes)
		return error_set(error, -EINVAL,
				 "cannot access %zu bytes: the most is %d, in registers of %u",
				 size, HW_RAW_MAX, protocol->unit_bytes);
	if (address + (protocol->address_bytes ? size / protocol->unit_bytes : UINT64_C(1)) >
	    n_registers)
		return error_set(error, -EINVAL, "the registers of %s end at 0x%x",
				 description->model, (unsigned int)n_registers - 1);

	r = hw_device_wake(device, error);
	if (r < 0)
		return r;
	r = access_registers(device, 0, address, from, to, size, run_length(device, size),
			     &message);
	return r < 0 ? hw_device_fail(device, r, &message, error) : 0;
}

int hw_device_read(struct hw_device *device, uint32_t address, uint8_t *data, size_t size,
		   struct error *error)
{
	return access_raw(device, address, NULL, data, size, error);
}

int hw_device_write(struct hw_device *device, uint32_t address, const uint8_t *data, size_t size,
		    struct error *error)
{
	return access_raw(device, address, data, NULL, size, error);
}
