// SPDX-License-Identifier: GPL-2.0-only
/* Plain memory, but for the page register, which is on every page, and the read-only id. */
#include "sim/registers.h"

static const struct plan_protocol *protocol_of(const struct registers *registers)
{
	return description_protocol(registers->description, registers->device);
}

static size_t page_size(const struct registers *registers)
{
	const struct plan_protocol *protocol = protocol_of(registers);

	if (!protocol->address_bytes)
		return PLAN_VALUE_MAX;
	return (size_t)protocol->unit_bytes << 8 * protocol->address_bytes;
}

static size_t offset_of(const struct registers *registers, uint32_t address)
{
	return (size_t)address * protocol_of(registers)->unit_bytes;
}

/* Of the page register's bytes, it is the low one that selects. */
static bool selects_page(const struct registers *registers, size_t offset)
{
	const struct description *description = registers->description;

	return !registers->device && description->page_register >= 0 &&
	       offset == offset_of(registers, description->page_register) +
				 (description->little_endian ? 0 : description->value_bytes - 1);
}

static uint8_t load(const struct registers *registers, uint8_t page, size_t offset)
{
	offset %= page_size(registers);
	if (selects_page(registers, offset))
		return registers->page;
	return registers->pages[page] ? registers->pages[page][offset] : 0;
}

static int store(struct registers *registers, uint8_t page, size_t offset, uint8_t byte)
{
	offset %= page_size(registers);
	if (selects_page(registers, offset)) {
		registers->page = byte;
		return 0;
	}

	if (!registers->pages[page])
		registers->pages[page] = calloc(1, page_size(registers));
	if (!registers->pages[page])
		return -ENOMEM;
	registers->pages[page][offset] = byte;
	return 0;
}

static uint8_t page_of(const struct registers *registers, const struct reg *reg)
{
	return reg->page < 0 ? registers->page : reg->page;
}

int registers_peek(void *userdata, const struct reg *reg, uint8_t *bytes)
{
	const struct registers *registers = userdata;

	for (size_t i = 0; i < reg->bytes; i++)
		bytes[i] = load(registers, page_of(registers, reg),
				offset_of(registers, reg->address) + i);
	return 0;
}

int registers_poke(struct registers *registers, const struct reg *reg, const uint8_t *bytes,
		   const uint8_t *mask)
{
	uint8_t old[PLAN_VALUE_MAX];
	int r = registers_peek(registers, reg, old);

	for (size_t i = 0; !r && i < reg->bytes; i++)
		r = store(registers, page_of(registers, reg),
			  offset_of(registers, reg->address) + i,
			  (old[i] & ~mask[i]) | (bytes[i] & mask[i]));
	return r;
}

static int preset(struct registers *registers, const struct reg_value *preset)
{
	uint8_t bytes[PLAN_VALUE_MAX], mask[PLAN_VALUE_MAX];

	if (preset->reg.device != registers->device)
		return 0;
	reg_encode(&preset->reg, preset->value << preset->reg.shift, bytes);
	reg_encode(&preset->reg, reg_mask(&preset->reg), mask);
	return registers_poke(registers, &preset->reg, bytes, mask);
}

void registers_clear(struct registers *registers)
{
	for (size_t i = 0; i < ARRAY_SIZE(registers->pages); i++)
		free(registers->pages[i]);
	*registers = (struct registers){ .description = registers->description,
					 .device = registers->device };
}

int registers_reset(struct registers *registers)
{
	int r = 0;

	registers_clear(registers);
	for (size_t i = 0; !r && i < registers->description->n_presets; i++)
		r = preset(registers, &registers->description->presets[i]);
	return r;
}

static bool is_id(const struct registers *registers, size_t offset)
{
	const struct description *description = registers->description;

	for (size_t i = 0; !registers->device && i < description->n_ids; i++) {
		const struct reg *reg = &description->ids[i].reg;

		if (MAX(reg->page, 0) == registers->page && reg->bits == 8 * reg->bytes &&
		    offset - offset_of(registers, reg->address) < reg->bytes)
			return true;
	}
	return false;
}

int registers_transfer(struct registers *registers, struct i2c_msg *msg)
{
	size_t skip = protocol_of(registers)->address_bytes;
	int r = 0;

	if (!skip)
		registers->cursor = 0;
	if (msg->flags & I2C_M_RD) {
		for (size_t i = 0; i < msg->len; i++)
			msg->buf[i] = load(registers, registers->page, registers->cursor++);
		return 0;
	}

	if (skip && msg->len >= skip)
		registers->cursor = offset_of(
			registers, skip == 2 ? msg->buf[0] << 8 | msg->buf[1] : msg->buf[0]);
	for (size_t i = skip; !r && i < msg->len; i++, registers->cursor++)
		if (!is_id(registers, registers->cursor))
			r = store(registers, registers->page, registers->cursor, msg->buf[i]);
	return r;
}
