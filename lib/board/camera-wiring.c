// SPDX-License-Identifier: GPL-2.0-only
/* Reads the buses, addresses, rails and lines of a camera file. */
#include "board/camera-wiring.h"

/* I2C reserves the eight addresses at either end. */
#define ADDRESS_MIN 0x08
#define ADDRESS_MAX 0x77
#define MESSAGE_MAX_BYTES 8192 /* this and the next are i2c-dev's limits */
#define TRANSFER_MAX_MESSAGES 42

int camera_parse_address(const struct conf_node *node, uint16_t *ret, struct error *error)
{
	uint32_t address = 0;
	int r;

	r = conf_as_u32(node, 0, UINT32_MAX, &address, error);
	if (r <= 0)
		return r;
	if (address > ADDRESS_MAX && address / 2 <= ADDRESS_MAX)
		return conf_error(
			node, error,
			"0x%02x is not a 7-bit I2C address; if it is the datasheet's 8-bit address, write 0x%02x",
			address, address / 2);
	if (address < ADDRESS_MIN || address > ADDRESS_MAX)
		return conf_error(node, error,
				  "an I2C address is from 0x%02x to 0x%02x, not 0x%02x",
				  ADDRESS_MIN, ADDRESS_MAX, address);
	*ret = (uint16_t)address;
	return 1;
}

static int parse_adapter(const struct conf_node *node, struct camera_bus *bus, struct error *error)
{
	bus->number = 0;
	bus->name[0] = '\0';
	bus->mux_channel = -1;
	bus->mux_address = 0;

	if (node->type != CONF_STRING) {
		bus->kind = CAMERA_BUS_NUMBER;
		return conf_as_u32(node, 0, INT32_MAX, &bus->number, error);
	}
	if (*node->string && !node->string[strspn(node->string, "0123456789")])
		return conf_error(node, error, "write a bus number without quotes");
	bus->kind = node->string[0] == '/' ? CAMERA_BUS_PATH : CAMERA_BUS_NAME;
	return conf_as_text(node, bus->name, sizeof(bus->name), error);
}

static int parse_mux(const struct conf_node *i2c, struct camera_bus *bus, struct error *error)
{
	const struct conf_node *address = conf_member(i2c, "mux_address");
	const struct conf_node *channel = conf_member(i2c, "mux_channel");
	uint32_t number = 0;

	if (!address && !channel)
		return 0;
	if (conf_require(i2c, CONF_WORDS("bus", "mux_channel"), error) < 0 ||
	    conf_as_u32(channel, 0, UINT8_MAX, &number, error) < 0 ||
	    camera_parse_address(address, &bus->mux_address, error) < 0)
		return -EINVAL;
	bus->mux_channel = (int)number;
	return 0;
}

static int parse_i2c(const struct conf_node *i2c, struct camera_chip *chip, struct error *error)
{
	const struct conf_node *adapter = conf_member(i2c, "bus");
	const struct conf_node *address = conf_member(i2c, "address");
	struct camera_bus *bus = &chip->bus;

	if (address)
		chip->address_line = address->line;
	if (conf_check_keys(i2c,
			    CONF_WORDS("bus", "mux_address", "mux_channel", "address",
				       "max_write_bytes", "max_read_bytes", "max_messages",
				       "retries"),
			    error) < 0 ||
	    (adapter && parse_adapter(adapter, bus, error) < 0) || parse_mux(i2c, bus, error) < 0 ||
	    camera_parse_address(address, &chip->address, error) < 0 ||
	    conf_get_u32(i2c, "max_write_bytes", 2, MESSAGE_MAX_BYTES, &bus->max_write_bytes,
			 error) < 0 ||
	    conf_get_u32(i2c, "max_read_bytes", 1, MESSAGE_MAX_BYTES, &bus->max_read_bytes, error) <
		    0 ||
	    conf_get_u32(i2c, "max_messages", 1, TRANSFER_MAX_MESSAGES, &bus->max_messages, error) <
		    0 ||
	    conf_get_u32(i2c, "retries", 0, 10, &bus->retries, error) < 0)
		return -EINVAL;
	return 0;
}

static int parse_gpio(const struct conf_node *node, struct camera_role *role, struct error *error)
{
	const struct conf_node *name = conf_member(node, "gpio");

	role->kind = CAMERA_ROLE_GPIO;
	if (name && name->type == CONF_INT)
		return conf_error(
			name, error,
			"'gpio' takes a line's name; give a number as 'chip' and 'offset'");
	if (name && conf_member(node, "offset"))
		return conf_error(node, error, "'%s' gives its line both by name and by offset",
				  node->name);
	if ((!name && conf_require(node, CONF_WORDS("chip", "offset"), error) < 0) ||
	    conf_as_text(name, role->name, sizeof(role->name), error) < 0 ||
	    conf_get_text(node, "chip", role->chip, sizeof(role->chip), error) < 0 ||
	    conf_get_u32(node, "offset", 0, UINT16_MAX, &role->offset, error) < 0 ||
	    conf_get_bool(node, "active_low", &role->active_low, error) < 0)
		return -EINVAL;
	return 0;
}

static int parse_role(const struct conf_node *node, struct camera_role *role, struct error *error)
{
	const struct conf_node *regulator = conf_member(node, "regulator");
	const struct conf_node *stub = conf_member(node, "stub");

	if (strlen(node->name) >= sizeof(role->role))
		return conf_error(node, error, "a role's name has at most %zu characters",
				  sizeof(role->role) - 1);
	string_copy(role->role, sizeof(role->role), node->name);
	role->line = node->line;

	if (node->type == CONF_BOOL && !node->integer) {
		role->kind = CAMERA_ROLE_UNWIRED;
		return 0;
	}
	if (node->type != CONF_GROUP || node->n_children == 0)
		return conf_error(
			node, error,
			"'%s' must be { gpio = \"NAME\"; }, { regulator = \"NAME\"; }, { stub = \"NAME\"; } or false",
			node->name);
	if (conf_check_keys(node,
			    CONF_WORDS("gpio", "chip", "offset", "active_low", "regulator", "stub"),
			    error) < 0)
		return -EINVAL;
	if (!regulator && !stub)
		return parse_gpio(node, role, error);

	if (node->n_children > 1)
		return conf_error(node, error, "'%s' is filled by a %s, which takes no other key",
				  node->name, stub ? "stub" : "regulator");
	if (stub) {
		role->kind = CAMERA_ROLE_STUB;
		return conf_as_text(stub, role->name, DESCRIPTION_NAME_SIZE, error);
	}
	role->kind = CAMERA_ROLE_REGULATOR;
	return conf_as_text(regulator, role->name, sizeof(role->name), error);
}

static int parse_chip(const struct conf_node *group, struct camera_chip *chip, struct error *error)
{
	const struct conf_node *roles = conf_member(group, "roles"),
			       *i2c = conf_member(group, "i2c");

	chip->line = i2c ? i2c->line : group->line;
	if (parse_i2c(i2c, chip, error) < 0 || conf_as_group(roles, error) < 0)
		return -EINVAL;

	conf_for_each_member(node, roles) {
		if (chip->n_roles == CAMERA_MAX_ROLES)
			return conf_error(node, error, "more than %d roles", CAMERA_MAX_ROLES);
		if (parse_role(node, &chip->roles[chip->n_roles++], error) < 0)
			return -EINVAL;
	}
	return 0;
}

/* A lens or a flash: a model's name, a group, or false for none. */
static int parse_accessory(const struct conf_node *node, const struct camera_chip *sensor,
			   struct camera_chip *chip, struct error *error)
{
	if (!node)
		return 0;
	chip->bus = sensor->bus;
	chip->line = node->line;
	if (node->type == CONF_BOOL && !node->integer)
		return 0;
	if (node->type != CONF_GROUP)
		return conf_as_text(node, chip->model, sizeof(chip->model), error);

	if (conf_check_keys(node, CONF_WORDS("model", "i2c", "roles"), error) < 0 ||
	    conf_require(node, CONF_WORDS("model"), error) < 0 ||
	    conf_get_text(node, "model", chip->model, sizeof(chip->model), error) < 0)
		return -EINVAL;
	return parse_chip(node, chip, error);
}

static int parse_eeprom(const struct conf_node *node, struct camera_eeprom *eeprom,
			struct error *error)
{
	uint32_t bits, block_size;

	if (!node)
		return 0;
	/* Every EEPROM takes single bytes, so that is the page size that cannot be wrong. */
	*eeprom = (struct camera_eeprom){ .address = 0x50, .page_size = 1 };
	if (conf_check_keys(node,
			    CONF_WORDS("address", "size", "address_bits", "blocks", "page_size",
				       "writable"),
			    error) < 0 ||
	    conf_require(node, CONF_WORDS("size"), error) < 0 ||
	    conf_get_u32(node, "size", 1, CAMERA_MAX_EEPROM_BYTES, &eeprom->size, error) < 0)
		return -EINVAL;

	/* As in the 24C family: up to the 24C16, an offset is one byte and the rest is the block. */
	bits = eeprom->size <= 2048 ? 8 : 16;
	if (camera_parse_address(conf_member(node, "address"), &eeprom->address, error) < 0 ||
	    conf_get_u32(node, "address_bits", 8, 16, &bits, error) < 0 ||
	    conf_get_u32(node, "blocks", 1, 8, &eeprom->blocks, error) < 0 ||
	    conf_get_u32(node, "page_size", 1, 256, &eeprom->page_size, error) < 0 ||
	    conf_get_bool(node, "writable", &eeprom->writable, error) < 0)
		return -EINVAL;
	if (bits % 8)
		return conf_error(conf_member(node, "address_bits"), error,
				  "'address_bits' must be 8 or 16");

	eeprom->address_bytes = (uint8_t)(bits / 8);
	if (!eeprom->blocks)
		eeprom->blocks = DIV_ROUND_UP(eeprom->size, 1u << bits);
	block_size = eeprom->size / eeprom->blocks;
	if (eeprom->size % eeprom->blocks || block_size > 1u << bits || eeprom->blocks > 8)
		return conf_error(
			node, error,
			"%u bytes do not make %u equal blocks (at most 8) with %u-bit offsets",
			eeprom->size, eeprom->blocks, bits);
	if (eeprom->page_size & (eeprom->page_size - 1) || block_size % eeprom->page_size)
		return conf_error(
			conf_member(node, "page_size"), error,
			"'page_size' must be a power of two that divides a block of %u bytes",
			block_size);
	if (eeprom->address + eeprom->blocks - 1 > ADDRESS_MAX)
		return conf_error(node, error, "%u blocks from 0x%02x on run past address 0x%02x",
				  eeprom->blocks, eeprom->address, ADDRESS_MAX);
	return 0;
}

int camera_parse_wiring(const struct conf_node *root, struct camera_file *file, struct error *error)
{
	if (parse_chip(root, &file->sensor, error) < 0 ||
	    parse_accessory(conf_member(root, "lens"), &file->sensor, &file->lens, error) < 0 ||
	    parse_accessory(conf_member(root, "flash"), &file->sensor, &file->flash, error) < 0 ||
	    parse_eeprom(conf_member(root, "eeprom"), &file->eeprom, error) < 0)
		return -EINVAL;
	return 0;
}
