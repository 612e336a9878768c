/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * How one camera is wired: a checked camsensor-camera(5) file. It is plain data with no pointers,
 * so it is copied by assignment and needs no freeing. An empty string or a zero means "not given"
 * unless a member says otherwise.
 */
#pragma once

#include "conf/conf.h"
#include "engine/sensor.h"

#define CAMERA_FILE_VERSION 1
#define CAMERA_NAME_SIZE 64
#define CAMERA_PATH_SIZE 256
#define CAMERA_MAX_ROLES 24 /* candidates may each have their own name for one rail */
#define CAMERA_MAX_CANDIDATES 16
#define CAMERA_MAX_CONTROLS 32
#define CAMERA_MAX_ID_BYTES 32
#define CAMERA_MAX_EEPROM_BYTES 65536

struct camsensor_firmware;

enum camera_bus_kind {
	CAMERA_BUS_NONE, /* simulated, or a flash on a GPIO */
	CAMERA_BUS_NUMBER,
	CAMERA_BUS_NAME, /* the adapter's `name` attribute */
	CAMERA_BUS_PATH, /* /dev/i2c-N, a link to it, a sysfs directory or a device-tree node */
};

struct camera_bus {
	enum camera_bus_kind kind;
	uint32_t number;
	char name[CAMERA_PATH_SIZE]; /* NAME and PATH */
	int mux_channel; /* -1: the adapter itself; else that channel of a mux on it */
	uint16_t mux_address; /* 0: the only mux there */

	uint32_t max_write_bytes; /* of a message, register address included; 0: learn it */
	uint32_t max_read_bytes;
	uint32_t max_messages; /* in one transfer */
	uint32_t retries; /* further tries of a failed message; always set */
};

enum camera_role_kind {
	CAMERA_ROLE_GPIO, /* .name, with or without .chip; or .chip and .offset */
	CAMERA_ROLE_REGULATOR, /* .name: a userspace consumer's name, device name or directory */
	CAMERA_ROLE_STUB, /* .name: what the firmware node calls it */
	CAMERA_ROLE_UNWIRED, /* skipped, even if the stub has something by that name */
};

/* What fills one of a description's roles. A role with no entry is asked of the stub, if any. */
struct camera_role {
	char role[DESCRIPTION_NAME_SIZE];
	enum camera_role_kind kind;
	char name[CAMERA_PATH_SIZE];
	char chip[CAMERA_NAME_SIZE]; /* a label, "gpiochipN" or a path */
	uint32_t offset;
	bool active_low; /* GPIO: enabled, or asserted, is the low level */
	unsigned int line;
};

/* The wiring of the sensor, the lens or the flash. */
struct camera_chip {
	char model[CAMERA_NAME_SIZE]; /* lens and flash: empty if there is none. Sensor: unused. */
	struct camera_bus bus; /* a lens or flash has the sensor's unless it names its own */
	uint16_t address; /* 7 bits; 0: see camera_file_address() */
	struct camera_role roles[CAMERA_MAX_ROLES];
	size_t n_roles;
	unsigned int line, address_line;
};

/* A description to try. With an id, it is only for a module whose EEPROM holds those bytes. */
struct camera_candidate {
	char model[CAMERA_NAME_SIZE]; /* for catalogue_get() */
	uint16_t address;
	uint8_t eeprom_id[CAMERA_MAX_ID_BYTES];
	size_t eeprom_id_size;
	uint32_t eeprom_offset;
	unsigned int line;
};

/* On the sensor's bus and power. Block N answers at .address + N and holds .size / .blocks bytes. */
struct camera_eeprom {
	uint32_t size; /* 0: there is none. Otherwise all the rest is set. */
	uint16_t address;
	uint8_t address_bytes; /* of an offset in a block: 1 or 2 */
	uint32_t blocks;
	uint32_t page_size;
	bool writable;
};

/* A control's first value. @unit is as for SetQuantities: "", "s", "x" or "dB". */
struct camera_control {
	char name[DESCRIPTION_NAME_SIZE];
	char unit[4];
	int64_t value; /* with no unit */
	double amount; /* with one */
	unsigned int line;
};

/* The values are V4L2_CAMERA_ORIENTATION_*. */
enum camera_orientation {
	CAMERA_ORIENTATION_UNKNOWN = -1,
	CAMERA_ORIENTATION_FRONT,
	CAMERA_ORIENTATION_BACK,
	CAMERA_ORIENTATION_EXTERNAL,
};

/* Where the file says what the firmware may say too, and what only a description can judge. */
struct camera_lines {
	unsigned int name, model, clock, bus_type, lanes, link_frequencies, noncontinuous_clock;
	unsigned int bus_width, hsync, vsync, pclk, rotation, orientation, mode, frame_rate, sync;
	unsigned int properties;
};

struct camera_file {
	char path[1024]; /* empty for a camera that has no file */
	uint64_t digest; /* equal for files with the same settings, whatever their comments */
	struct camera_lines lines;
	char name[CAMERA_NAME_SIZE]; /* by default the file's, without ".conf" */

	/*
	 * Try the candidates in order, and then with .detect every sensor in the catalogue that
	 * camera_file_allows(). With neither, the firmware's compatible string decides.
	 */
	struct camera_candidate candidates[CAMERA_MAX_CANDIDATES];
	size_t n_candidates;
	bool detect;

	struct camera_chip sensor, lens, flash;
	struct camera_eeprom eeprom;
	struct sensor_board board; /* ready for sensor_new(), but for .compatible */

	int rotation; /* in degrees; -1 if not given */
	enum camera_orientation orientation;
	char badge[CAMERA_NAME_SIZE];
	char position[CAMERA_NAME_SIZE];
	double physical_size_mm[2];

	char mode[CAMERA_NAME_SIZE];
	double frame_rate;
	struct camera_control controls[CAMERA_MAX_CONTROLS]; /* of sensor, lens and flash */
	size_t n_controls;

	char sync_group[CAMERA_NAME_SIZE];
	enum sensor_sync sync_role;

	uint32_t autosuspend_ms; /* always set */
	uint32_t check_interval_ms; /* of a streaming sensor; always set, and 0 for never */
	uint32_t hold_window_ms; /* V4L2 calls within this time of the first share one hold */
	uint32_t realtime_priority; /* SCHED_FIFO, 1 to 99 */
	bool lock_memory;

	bool simulate;
	char loopback[CAMERA_PATH_SIZE]; /* a v4l2loopback device for the simulated frames */
	bool loopback_yuyv; /* developed for ordinary video programs, not raw */
};

/* The words of the file and of D-Bus, indexed by their enum and ending in NULL. */
extern const char *const camera_orientations[];
extern const char *const camera_sync_roles[];

/* The defaults: what a stub with no camera file, or --simulate, starts from. */
void camera_file_init(struct camera_file *file);

/* A failure says "FILE:LINE: cause", and leaves only @file->path usable. */
int camera_file_load(const char *path, struct camera_file *file, struct error *error);
int camera_file_parse(const struct conf *conf, struct camera_file *file, struct error *error);

/*
 * Fills the gaps in @file from the firmware, with no I/O. Refuses a file that contradicts it,
 * naming both sides, and then changes nothing. A file may choose among the firmware's link
 * frequencies. Finding the stub that belongs to a file, by bus and address, is the caller's job.
 */
int camera_file_merge(struct camera_file *file, const struct camsensor_firmware *firmware,
		      struct error *error);

/*
 * Gives @board the values of @description's properties: from @node, which is the sensor's directory
 * in the device tree or NULL, and from the file. Refuses a file that contradicts the node.
 */
int camera_file_fill_properties(const struct camera_file *file, const char *node,
				const struct description *description, struct sensor_board *board,
				struct error *error);

/* Refuses two files with one name, one sync source too many, or one address on a bus spelled alike. */
int camera_file_conflict(const struct camera_file *file, const struct camera_file *other,
			 struct error *error);

/*
 * Whether the wiring suits a description, be it of a sensor, lens or flash; -EINVAL says why not.
 * No regulator may fill a line's role. Unless the file lists it among several candidates, the
 * description must also have a role for every rail and line that the file wires.
 */
int camera_file_allows(const struct camera_file *file, const struct description *description,
		       struct error *error);

/* NULL if the file does not wire @role. */
const struct camera_role *camera_chip_role(const struct camera_chip *chip, const char *role);

/* The address of @candidate, which may be NULL; else the file's; else the usual one; else 0. */
uint16_t camera_file_address(const struct camera_file *file,
			     const struct camera_candidate *candidate,
			     const struct description *description);

/* For a chip that does not answer: true, with a sentence, if @address is its 8-bit address. */
bool camera_address_hint(uint16_t address, const struct description *description,
			 struct error *hint);

/*
 * Gives @sensor the file's mode, frame rate, sync role and controls. Those it lacks are left
 * for the camera's other chips: see camera_file_check_controls().
 */
int camera_file_apply(const struct camera_file *file, struct sensor *sensor, struct error *error);

/* Refuses a control that none of @sensors has. Entries may be NULL. */
int camera_file_check_controls(const struct camera_file *file, struct sensor *const *sensors,
			       size_t n_sensors, struct error *error);
