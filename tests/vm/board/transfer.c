// SPDX-License-Identifier: GPL-2.0-only
/*
 * A transfer on the wire: who answers, what it costs, and how long it takes.
 *
 * A START, repeated or not, and the STOP cost a cycle each, and a byte nine.
 */
#include <linux/delay.h>
#include <linux/math64.h>

#include "board.h"

/* A sleep under emulation overshoots by about this much, so the rest is spun. */
#define SPIN_US 1000
/* Past this the overshoot hardly counts, and a slow bus must not take a processor from others. */
#define LONG_US 5000

static struct chip *bus_find_chip(struct bus *bus, u16 address)
{
	struct object *object;

	list_for_each_entry(object, &board_objects, entry) {
		struct chip *chip = container_of(object, struct chip, object);

		if (object->type == &chip_object && chip->address == address &&
		    (chip->bus == bus || chip->bus == bus->selected) && chip_answers(chip))
			return chip;
	}
	return NULL;
}

static int bus_send(struct bus *bus, struct i2c_msg *message, bool first)
{
	struct chip *chip = bus_find_chip(bus, message->addr);
	int ret = first ? fault_take(&bus->object.fault) : 0;

	if (!ret && (!chip || (chip->sccb && !first)))
		ret = bus->nack_error;
	if (!ret)
		ret = chip_access(chip, message, bus->transfers, first);

	bus->messages++;
	bus->cycles += 1 + 9 * (1 + (ret ? 0 : message->len));
	if (ret)
		log_event("nack %s %llu %u %d", bus->object.name, bus->transfers, message->addr,
			  -ret);
	return ret;
}

static void wait_until(ktime_t end)
{
	s64 sleep_us = ktime_us_delta(end, ktime_get()) - SPIN_US;

	if (sleep_us > LONG_US)
		sleep_us += SPIN_US;
	if (sleep_us > 0)
		usleep_range(sleep_us, sleep_us + 1);
	while (ktime_before(ktime_get(), end))
		cpu_relax();
}

/* As when a chip holds the clock line low. */
static int bus_time_out(struct bus *bus, u16 address, u32 timeout_ms)
{
	spin_lock_irq(&board_lock);
	bus->transfers++;
	log_event("nack %s %llu %u %d", bus->object.name, bus->transfers, address, ETIMEDOUT);
	spin_unlock_irq(&board_lock);
	msleep(timeout_ms);
	return -ETIMEDOUT;
}

int bus_transfer(struct bus *bus, struct i2c_msg *messages, int count)
{
	u32 timeout_ms = READ_ONCE(bus->timeout_ms);
	u32 speed_hz = READ_ONCE(bus->speed_hz);
	ktime_t start = ktime_get();
	u64 cycles;
	int ret = 0;

	for (int i = 0; bus->read_last && i < count - 1; i++)
		if (messages[i].flags & I2C_M_RD)
			return -EOPNOTSUPP;
	if (timeout_ms)
		return bus_time_out(bus, messages[0].addr, timeout_ms);

	spin_lock_irq(&board_lock);
	cycles = bus->cycles;
	bus->transfers++;
	for (int i = 0; i < count && !ret; i++)
		ret = bus_send(bus, &messages[i], i == 0);
	bus->cycles++;
	cycles = bus->cycles - cycles;
	spin_unlock_irq(&board_lock);

	if (speed_hz)
		wait_until(ktime_add_ns(start, div_u64(cycles * NSEC_PER_SEC, speed_hz)));
	return ret ?: count;
}

int bus_transfer_smbus(struct bus *bus, u16 address, bool read, u8 command, int protocol,
		       union i2c_smbus_data *data)
{
	u8 out[1 + I2C_SMBUS_BLOCK_MAX] = { command };
	struct i2c_msg messages[2] = {
		{ .addr = address, .len = 1, .buf = out },
		{ .addr = address, .flags = I2C_M_RD },
	};
	u8 *payload = (u8 *)data; /* a word is little-endian on the wire and in this guest */
	unsigned int size;

	switch (protocol) {
	case I2C_SMBUS_QUICK:
		messages[0].len = 0;
		return min(bus_transfer(bus, messages, 1), 0);
	case I2C_SMBUS_BYTE:
		messages[1].len = 1;
		messages[1].buf = payload;
		return min(bus_transfer(bus, &messages[read], 1), 0);
	case I2C_SMBUS_BYTE_DATA:
		size = 1;
		break;
	case I2C_SMBUS_WORD_DATA:
		size = 2;
		break;
	case I2C_SMBUS_I2C_BLOCK_DATA:
		size = min_t(unsigned int, data->block[0], I2C_SMBUS_BLOCK_MAX);
		payload++;
		break;
	default:
		return -EOPNOTSUPP;
	}

	if (read) {
		messages[1].len = size;
		messages[1].buf = payload;
	} else {
		memcpy(out + 1, payload, size);
		messages[0].len += size;
	}
	return min(bus_transfer(bus, messages, 1 + read), 0);
}
