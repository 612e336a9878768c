/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What a chip is, whatever board it sits on: a checked camsensor-description(5) file. It never
 * changes after loading, so any number of threads and sensors may share one.
 *
 * This is the part that other layers read. Modes, formats and controls depend on the board, so
 * they are found in a struct sensor. The rest is private to the engine, in model.h.
 */
#pragma once

#include "base/error.h"
#include "description/types.h"

#define DESCRIPTION_VERSION 1
#define DESCRIPTION_NAME_SIZE 32 /* models, modes, roles, controls and menu items, with the NUL */
#define DESCRIPTION_COMPATIBLE_SIZE 64
#define DESCRIPTION_MAX_ROLES 16
#define DESCRIPTION_MAX_MODES 64
#define DESCRIPTION_MAX_FORMATS 32
#define DESCRIPTION_MAX_CONTROLS 48
#define DESCRIPTION_MAX_MENU 32 /* items in a menu, and link frequencies */
#define DESCRIPTION_MAX_INTERVALS 8
#define DESCRIPTION_MAX_DEVICES 4
#define DESCRIPTION_MAX_PROPERTIES 16
#define DESCRIPTION_MAX_CELLS 16 /* numbers in a firmware property */
#define DESCRIPTION_MAX_MEMORIES 4
#define DESCRIPTION_MAX_MEMORY_BYTES 2047 /* as hex, it fits in 4 KiB */

enum description_kind {
	DESCRIPTION_SENSOR,
	DESCRIPTION_LENS,
	DESCRIPTION_FLASH,
};

/* "sensor", "lens" and "flash", and then NULL. */
extern const char *const description_kinds[];

enum role_kind {
	ROLE_SUPPLY,
	ROLE_LINE,
	ROLE_CLOCK,
};

/* A rail, line or clock that the steps switch. */
struct role {
	const char *name; /* as in the firmware, without "-supply" or "-gpios" */
	enum role_kind kind;
	bool idle; /* its state while the chip is off: true for a reset line */
	bool powers; /* power_on switches it, so it is not idle while the chip runs */
	bool inverted; /* the firmware's logical 1 means released; not for a camera file's lines */
};

/* Some bits of a register. */
struct reg {
	uint16_t address;
	int16_t page; /* -1: whichever is selected */
	uint8_t bytes; /* 1 to 4 */
	bool little_endian;
	uint8_t shift;
	uint8_t bits;
	uint8_t device; /* 0: the chip's own. Otherwise 1 + an index into description.devices. */
};

/* Another chip that the steps talk to on the same bus, such as a serializer. It has no pages. */
struct further_device {
	const char *name;
	uint16_t address;
	struct plan_protocol protocol;
	uint8_t value_bytes;
	bool little_endian;
};

struct reg_name {
	const char *name;
	struct reg reg;
};

struct reg_value {
	struct reg reg;
	uint32_t value;
};

/* Bytes that steps read out of the chip. The usual names are "otp" and "fuse_id". */
struct memory {
	const char *name;
	uint32_t size;
};

/* A variable that one number of a firmware property may set. */
struct property {
	const char *variable;
	const char *name; /* as in the device tree */
	unsigned int index;
};

/* How far a description is verified, from the least to the most. */
enum verified {
	VERIFIED_NO,
	VERIFIED_READ,
	VERIFIED_EMULATED,
	VERIFIED_RECORDED,
	VERIFIED_COMPARED,
	VERIFIED_HARDWARE,
};

/* The words of the file, indexed by that enum and ending in NULL. */
extern const char *const verified_names[];

/* What a file says of its own values. The strings may be empty. */
struct origin {
	const char *driver;
	enum verified verified;
	const char *note;
	const char *const *lacks;
	size_t n_lacks;
};

struct model;

struct description {
	enum description_kind kind;
	const char *model;
	const char *summary; /* may be empty */
	const char *file; /* the last layer's */
	const char *const *compatibles; /* device-tree strings and ACPI ids */
	size_t n_compatibles;
	struct origin origin;

	struct plan_protocol protocol;
	uint16_t i2c_address; /* the usual one; 0 if none is given */
	bool uses_i2c; /* false for a flash on a GPIO */
	uint8_t value_bytes; /* of a register that gives no width */
	bool little_endian;
	int32_t page_register; /* -1 if there are no pages */
	const struct further_device *devices;
	size_t n_devices;

	const struct role *roles; /* in the order that power-on first names them */
	size_t n_roles;
	const struct reg_name *registers; /* the chip's own */
	size_t n_registers;
	const struct memory *memories;
	size_t n_memories;
	const struct property *properties;
	size_t n_properties;

	/* What `identify` expects; none if the chip has no id. */
	const struct reg_value *ids;
	size_t n_ids;
	/* What a simulated chip must hold: the ids, what each poll waits for, and `simulate`. */
	const struct reg_value *presets;
	size_t n_presets;

	uint32_t pixel_size_nm[2]; /* 0 if not given */
	uint32_t black_level; /* of raw pixels, scaled to 16 bits; 0 if not given */
	const char *lens; /* the model of the lens that its modules usually have, or NULL */
	bool has_hold;
	uint64_t files_digest; /* of its firmware files; 0 if it has none */

	const struct model *private;
};

/* Takes NULL. Every sensor made from it must have been freed. */
void description_free(struct description *description);
DEFINE_CLEANUP(struct description *, description_free)

/* The name of the register that covers @address, or NULL. */
const struct reg_name *description_find_register(const struct description *description,
						 uint16_t address);

/* Parses a register as a step spells it: "0x0160", "0x3018:24le", "frame_length[3:0]". */
int description_parse_register(const struct description *description, const char *text,
			       struct reg *reg, struct error *error);

/* @device is as in struct reg. */
static inline const struct plan_protocol *
description_protocol(const struct description *description, unsigned int device)
{
	return device ? &description->devices[device - 1].protocol : &description->protocol;
}

/* The bits of @reg within its whole register. */
static inline uint32_t reg_mask(const struct reg *reg)
{
	return (uint32_t)((UINT64_C(1) << reg->bits) - 1) << reg->shift;
}

/* Convert between a whole register's value and its reg->bytes bytes in wire order. */
static inline void reg_encode(const struct reg *reg, uint32_t value, uint8_t *bytes)
{
	for (unsigned int i = 0; i < reg->bytes; i++)
		bytes[reg->little_endian ? i : reg->bytes - 1 - i] = value >> 8 * i;
}

static inline uint32_t reg_decode(const struct reg *reg, const uint8_t *bytes)
{
	uint32_t value = 0;

	for (unsigned int i = 0; i < reg->bytes; i++)
		value |= (uint32_t)bytes[reg->little_endian ? i : reg->bytes - 1 - i] << 8 * i;
	return value;
}
