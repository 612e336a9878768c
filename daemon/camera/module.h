/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A camera module: a sensor with its lens, flash and EEPROM, which share its power. Each chip is an
 * engine joined to a real or simulated device. It knows nothing of threads, V4L2 or D-Bus.
 */
#pragma once

#include <stdatomic.h>

#include "board/resolve.h"
#include "camsensor-abi.h"
#include "hw/device.h"

struct chip {
	struct sensor *engine; /* NULL if the module has no such chip */
	struct hw_device *device;
	struct sim_chip *simulated;
	atomic_uint *activity;
	bool missing; /* a lens or flash that failed at the last power-on, or lost its power */
};

struct module {
	const struct setup *setup;
	const struct setup_candidate *candidate;
	struct chip chips[CAMSENSOR_ENTITIES];
	unsigned int blanks; /* the sensor's, when the lens and flash were last set up */
	uint64_t setup_digest, file_digest; /* of the files that set it up: older, if adopted */
	uint8_t *eeprom; /* setup->file.eeprom.size bytes; NULL until they were read */
	uint8_t *eeprom_partial; /* the same, while they are being read */
	uint32_t eeprom_offset;
};

/* The settings of a module, to carry them over a reload or a restart. It is stored as it is. */
struct module_state {
	char model[DESCRIPTION_NAME_SIZE];
	uint64_t setup_digest, file_digest;
	uint32_t address;
	uint32_t powered;
	uint32_t sizes[CAMSENSOR_ENTITIES];
	uint32_t reserved;
	uint8_t chips[CAMSENSOR_ENTITIES][SENSOR_STATE_MAX];
};

/*
 * Does no I/O. @setup, @stub, which may be NULL, and @activity must outlive the module. *@activity
 * rises by two with each piece of work on the bus, which shows the watchdog that a slow bus moves.
 */
int module_new(const struct setup *setup, const struct setup_candidate *candidate,
	       struct stub_device *stub, atomic_uint *activity, struct module **ret,
	       struct error *error);
/* The same chips and settings with no devices, to try a change on. It is off, and must stay so. */
int module_copy(const struct module *module, struct module **ret, struct error *error);
/* Powers off first, unless module_leave() was called. */
void module_free(struct module *module);
DEFINE_CLEANUP(struct module *, module_free)
void module_leave(struct module *module);

static inline struct sensor *module_sensor(const struct module *module)
{
	return module->chips[CAMSENSOR_ENTITY_SENSOR].engine;
}

static inline struct hw_device *module_device(const struct module *module)
{
	return module->chips[CAMSENSOR_ENTITY_SENSOR].device;
}

#define module_for_each_chip(chip, module)                                                      \
	for (typeof(&(module)->chips[0]) chip = (module)->chips;                                \
	     chip < (module)->chips + CAMSENSOR_ENTITIES; chip++) /* NOLINT(bugprone-macro*) */ \
		if (chip->engine)

/* A failure leaves all off. A lens or flash that fails is logged, and fails nothing. */
int module_power_on(struct module *module, struct error *error);
/* Needs power. Starts the sensor. */
int module_start(struct module *module, struct error *error);
/* Always ends off. */
int module_power_off(struct module *module, struct error *error);

/* Powers on, and checks that this candidate is what is there. A failure leaves all off. */
int module_identify(struct module *module, struct error *error);
/* Needs power. Reads the EEPROM afresh. */
int module_read_eeprom(struct module *module, struct error *error);
/* The same, a few milliseconds at a time. Returns 1 while there is more. */
int module_read_eeprom_piece(struct module *module, struct error *error);
/* Needs power. As hw_eeprom_write(). */
int module_write_eeprom(struct module *module, uint32_t offset, const uint8_t *data, size_t size,
			struct error *error);

/* Gives the chips the camera file's mode, sync role and controls. */
int module_apply_file(struct module *module, struct error *error);

/* Whether its rails, lines and clock read back as they were set. */
bool module_power_is_intact(const struct module *module);
/* Whether an adapter or GPIO chip of the module has gone. */
bool module_has_vanished(const struct module *module);
/* Lets go of its adapters and GPIO chips. It must be off. */
void module_disconnect(struct module *module);
/* Whether the daemon itself holds any of its lines or rails, and not the stub. */
bool module_has_own_wiring(const struct module *module);
void module_add_counters(const struct module *module, uint64_t *retries, uint64_t *errors);

/* A NULL @hook ends the trace. */
void module_set_trace(struct module *module, hw_trace_hook hook, void *userdata);

void module_save(const struct module *module, struct module_state *state);
void module_state_copy(struct module_state *to, const struct module_state *from);
bool module_state_matches(const struct module_state *state,
			  const struct setup_candidate *candidate);
/* Takes over the settings. The module must not be streaming. */
int module_restore(struct module *module, const struct module_state *state, struct error *error);
/*
 * Takes over a module from an earlier daemon, with no glitch and no I2C. False if it has not been
 * powered throughout: then module_power_off() switches off whatever was left on.
 */
bool module_adopt(struct module *module, const struct module_state *state);
