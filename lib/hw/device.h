/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * One chip with its wiring, real or simulated: it runs the engine's plans on the I2C bus and on
 * the rails, lines and clock. A device belongs to one thread at a time. Devices on any threads may
 * share rails and lines, which are idle only when all of their users want them so.
 *
 *   new --connect--> connected --run, read, write--> awake --off--> connected
 *
 * Connecting and waking happen by themselves when needed. An awake device keeps /dev/i2c-N open
 * and the stub's power domain on, so end each powered period with hw_device_off().
 *
 * Errors worth telling apart, beside those of the bus:
 *   -ENOLINK     the adapter, a line or a rail is not there, or has gone; it may come later
 *   -EBUSY       a kernel driver or another program holds the chip or a line
 *   -EADDRINUSE  another of our devices has this address on this bus
 */
#pragma once

#include "board/camera-file.h"
#include "hw/port.h"
#include "hw/trace.h"

#define HW_RAW_MAX 4096 /* bytes in one raw access */

struct hw_device;
struct stub_device;

/* What the pointers lead to must outlive the device. */
struct hw_config {
	const char *name; /* the camera's */
	const struct camera_file *file; /* after camera_file_merge(), if there is a stub */
	const struct description *description; /* its kind picks file->sensor, lens or flash */
	uint16_t address;
	struct stub_device *stub; /* may be NULL */
	const struct hw_port *port; /* sim_chip_port(), in place of the file's bus and roles */
};

/* Does no I/O. */
int hw_device_new(const struct hw_config *config, struct hw_device **ret, struct error *error);

/* Powers off first. To keep a sensor running for the next daemon, call hw_device_leave() before. */
void hw_device_free(struct hw_device *device);
DEFINE_CLEANUP(struct hw_device *, hw_device_free)
void hw_device_leave(struct hw_device *device);

const struct hw_config *hw_device_config(const struct hw_device *device);

/* Finds the adapter, claims the address, and takes each wired role at its idle state. */
int hw_device_connect(struct hw_device *device, struct error *error);

/* The first half of connecting, whose failures the doctor tells from those of the roles. */
int hw_device_connect_bus(struct hw_device *device, struct error *error);

/* Connects, opens the adapter and switches on the stub's power domain. */
int hw_device_wake(struct hw_device *device, struct error *error);

/*
 * In place of the first connect, after a restart: takes each role as it is, with no glitch and no
 * I2C. Returns 1 if the chip kept its power, or 0 if it may not have; the device is awake either
 * way. Adopt every chip that was running before any other connects, as they may share a line.
 */
int hw_device_adopt(struct hw_device *device, struct error *error);

/*
 * The kernel cannot finish removing an adapter that is open. So when an i2c-dev or a GPIO chip is
 * removed, ask each device whether it is its own, and if so disconnect, which also powers off.
 */
bool hw_device_vanished(struct hw_device *device);
void hw_device_disconnect(struct hw_device *device);

/*
 * A plan_runner, with the device as userdata. Allocates nothing once awake. A failure names file,
 * line, table, register, address and bus, and the state of every role.
 */
int hw_device_run(void *device, const struct plan *plan, struct error *error);

/* Makes each role idle that is not, in reverse, and sleeps. Returns the first failure, if any. */
int hw_device_off(struct hw_device *device, struct error *error);

/* Consecutive registers, as bytes in wire order. The chip has to be powered. */
int hw_device_read(struct hw_device *device, uint32_t address, uint8_t *data, size_t size,
		   struct error *error);
int hw_device_write(struct hw_device *device, uint32_t address, const uint8_t *data, size_t size,
		    struct error *error);

/*
 * The camera file's EEPROM, through the sensor's device and on its power. -EOPNOTSUPP if there is
 * none, -EINVAL past its end. A write gives -EACCES unless the file allows it, leaves out pages
 * that would not change, and reads each page back.
 */
int hw_eeprom_read(struct hw_device *device, uint32_t offset, uint8_t *data, size_t size,
		   struct error *error);
int hw_eeprom_write(struct hw_device *device, uint32_t offset, const uint8_t *data, size_t size,
		    struct error *error);

struct hw_role_state {
	bool wired;
	bool on; /* what this device asks for: enabled or asserted */
	int actual; /* read back, other users included; or a negative errno */
	uint64_t rate_hz; /* of a clock that the stub holds */
	char source[128]; /* "gpiochip0 line 3", "regulator cam-avdd", "stub" */
};

/* Of description->roles[@role]. Nothing is wired before the device has connected. */
void hw_device_get_role(struct hw_device *device, size_t role, struct hw_role_state *state);

/* "on" or "off"; for a line, "asserted" or "released". */
const char *role_state_name(const struct role *role, bool on);

struct hw_counters {
	uint64_t transfers; /* system calls that reached the bus */
	uint64_t messages;
	uint64_t retries;
	uint64_t errors; /* failures that retrying did not cure, of power steps too */
};

const struct hw_counters *hw_device_counters(const struct hw_device *device);

/* The N of /dev/i2c-N; negative while not connected, and for a simulated chip. */
int hw_device_adapter(const struct hw_device *device);

/* The number that @bus has now, to pair a camera file with a stub. Any thread; opens nothing. */
int hw_bus_find(const struct camera_bus *bus, struct error *error);

/* A NULL @hook ends the trace. */
void hw_device_set_trace(struct hw_device *device, hw_trace_hook hook, void *userdata);
