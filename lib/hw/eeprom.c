// SPDX-License-Identifier: GPL-2.0-only
/*
 * A 24Cxx-style EEPROM beside the sensor. Reads do not run on from one block's address to the
 * next, a write wraps around within its page, and the chip does not answer while it programs one.
 */
#include "base/clock.h"
#include "hw/device-private.h"

#define WRITE_CYCLE_MAX_US 25000 /* data sheets say 5 to 10 ms */
#define WRITE_CYCLE_PAUSE_US 1000

/* The part of a request that one block holds. */
struct span {
	struct plan_protocol protocol;
	uint16_t device;
	uint16_t address;
	size_t size;
};

static struct span span_at(const struct camera_eeprom *eeprom, uint32_t offset, size_t size)
{
	uint32_t block_size = eeprom->size / eeprom->blocks;

	return (struct span){
		.protocol = { .address_bytes = eeprom->address_bytes,
			      .unit_bytes = 1,
			      .burst = true },
		.device = eeprom->address + offset / block_size,
		.address = offset % block_size,
		.size = MIN(size, block_size - offset % block_size),
	};
}

static struct bus_target span_target(const struct span *span)
{
	return (struct bus_target){ span->device, &span->protocol };
}

static int eeprom_begin(struct hw_device *device, uint32_t offset, size_t size, struct error *error)
{
	const struct camera_eeprom *eeprom = &device->config.file->eeprom;

	if (!eeprom->size)
		return error_set(error, -EOPNOTSUPP, "the camera file names no EEPROM");
	if (offset > eeprom->size || size > eeprom->size - offset)
		return error_set(error, -EINVAL,
				 "%zu bytes at offset %u do not fit in an EEPROM of %u", size,
				 offset, eeprom->size);
	return hw_device_wake(device, error);
}

static int eeprom_fail(struct hw_device *device, const char *verb, uint32_t offset, int code,
		       struct error *error)
{
	struct error message;

	error_format(&message, "%s offset %u of the EEPROM", verb, offset);
	hw_device_blame_bus(device, span_at(&device->config.file->eeprom, offset, 1).device, code,
			    &message);
	return hw_device_fail(device, code, &message, error);
}

int hw_eeprom_read(struct hw_device *device, uint32_t offset, uint8_t *data, size_t size,
		   struct error *error)
{
	int r = eeprom_begin(device, offset, size, error);

	for (size_t done = 0; !r && done < size;) {
		struct span span =
			span_at(&device->config.file->eeprom, offset + done, size - done);

		r = bus_read(&device->bus, span_target(&span), span.address, data + done,
			     span.size);
		if (r < 0)
			return eeprom_fail(device, "reading", offset + done, r, error);
		done += span.size;
	}
	return r;
}

/* Sends what fits in one message, waits out the write cycle, and returns how much it was. */
static int program(struct bus *bus, const struct span *span, const uint8_t *data)
{
	uint64_t deadline_us;
	uint8_t byte;
	int sent, r;
	bool last;

	bus->tries = 1;
	sent = bus_try_write(bus, span_target(span), span->address, data, span->size);
	if (sent < 0)
		return sent;

	deadline_us = clock_now_us() + WRITE_CYCLE_MAX_US;
	do {
		clock_sleep_us(WRITE_CYCLE_PAUSE_US);
		last = clock_now_us() >= deadline_us;
		r = bus_try_read(bus, span_target(span), span->address, &byte, 1);
	} while (bus_is_nack(r) && !last);
	return r < 0 ? r : sent;
}

/* Writes the start of @data, up to the end of a page, and returns how many bytes now hold. */
static int write_some(struct hw_device *device, uint32_t offset, const uint8_t *data, size_t size,
		      struct error *error)
{
	const struct camera_eeprom *eeprom = &device->config.file->eeprom;
	struct span span = span_at(eeprom, offset, MIN(size, BUS_MAX_DATA));
	uint8_t held[BUS_MAX_DATA] = {};
	int sent, r;

	span.size = MIN(span.size, eeprom->page_size - span.address % eeprom->page_size);
	r = hw_eeprom_read(device, offset, held, span.size, error);
	if (r < 0 || !memcmp(held, data, span.size))
		return r < 0 ? r : (int)span.size;

	sent = program(&device->bus, &span, data);
	if (sent < 0)
		return eeprom_fail(device, "writing", offset, sent, error);

	r = hw_eeprom_read(device, offset, held, sent, error);
	if (r < 0)
		return r;
	for (int i = 0; i < sent; i++) {
		if (held[i] == data[i])
			continue;
		device->counters.errors++;
		return error_set(
			error, -EIO,
			"offset %u of the EEPROM reads 0x%02x after 0x%02x was written; is it "
			"write-protected, or are its pages smaller than %u bytes?",
			offset + i, held[i], data[i], eeprom->page_size);
	}
	return sent;
}

int hw_eeprom_write(struct hw_device *device, uint32_t offset, const uint8_t *data, size_t size,
		    struct error *error)
{
	const struct camera_eeprom *eeprom = &device->config.file->eeprom;
	int r;

	if (eeprom->size && !eeprom->writable)
		return error_set(error, -EACCES,
				 "the camera file does not make the EEPROM writable");

	r = eeprom_begin(device, offset, size, error);
	for (size_t done = 0; r >= 0 && done < size; done += r)
		r = write_some(device, offset + done, data + done, size - done, error);
	return MIN(r, 0);
}
