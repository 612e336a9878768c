/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What a job can do to a camera. All of it runs on the camera's thread, and a failure leaves the
 * settings as they were. io.camsensor1.xml says what each means to a client. The errors:
 *
 *   -EINVAL, -ENOENT, -ERANGE  a bad argument     -EBUSY      not while streaming
 *   -EACCES                    not allowed        -ENOMEDIUM  the sensor has not been found
 *   -EOPNOTSUPP                no such feature    -ENOBUFS    past a limit
 *   -ENOSTR                    no receiver streams
 *
 * Any other is a fault of the bus or the power.
 */
#pragma once

#include "board/quantity.h"
#include "camera/mailbox.h"
#include "camera/schedule.h"
#include "doctor/doctor.h"
#include "sim/chip.h"

/* -ENOMEDIUM, with the reason, unless the sensor has been found, and so has modes and controls. */
int camera_require_identified(const struct camera *camera, struct error *error);

/* For the manager */

/* Takes over @setup, which applies now or, with a result of 1, when the camera is next idle. */
int camera_reload(struct camera *camera, struct setup *setup, struct error *error);
/* A retired camera ends once it is idle. True if that is now. */
bool camera_set_retired(struct camera *camera, bool retired);
/* An I2C adapter or a GPIO chip has come or gone. */
void camera_hardware_changed(struct camera *camera);

/* Streaming and settings */

int camera_set_started(struct camera *camera, bool started, struct error *error);

/* Either name may be empty: the mode then stays, and the format is the mode's first. */
int camera_set_mode(struct camera *camera, const char *mode, const char *format,
		    struct error *error);
/* Takes the crop and size of @format, and gives what was achieved. */
int camera_set_crop(struct camera *camera, struct sensor_format *format, struct error *error);
int camera_set_sync(struct camera *camera, const char *role, struct error *error);

struct camera_value {
	const char *name; /* a control's, or "frame_rate" with the unit "fps" */
	struct quantity quantity;
	char *text; /* read from a string control; the caller frees it */
};

/* Sets all or none, and gives what was achieved. */
int camera_set_values(struct camera *camera, struct camera_value *values, size_t count,
		      struct error *error);
int camera_get_value(struct camera *camera, struct camera_value *value, struct error *error);

/* Controls for given frames */

#define NO_RECEIVER_STREAMS "controls follow a receiver's frames, so start the capture first"

struct camera_sets {
	struct camera_set {
		struct camera_value values[SCHEDULE_MAX_CONTROLS];
		size_t count;
	} items[SCHEDULE_MAX_SETS];
	size_t count;
	int64_t first_frame; /* this and .rounds: as in struct schedule */
	uint32_t rounds;
};

/*
 * Gives what each set will achieve, and returns a descriptor to read the reports from. *@receiver is
 * from frame_sync_open(), and becomes -1 if it is taken over.
 */
int camera_queue_controls(struct camera *camera, struct camera_sets *sets, int *receiver,
			  struct error *error);

/* Bring-up */

/* *@data holds until the job ends. */
int camera_read_memory(struct camera *camera, const char *name, const uint8_t **data, size_t *size,
		       struct error *error);
int camera_write_eeprom(struct camera *camera, uint32_t offset, const uint8_t *data, size_t size,
			struct error *error);
int camera_read_registers(struct camera *camera, uint32_t address, uint8_t *data, size_t size,
			  struct error *error);
int camera_write_registers(struct camera *camera, uint32_t address, const uint8_t *data,
			   size_t size, struct error *error);

struct camera_register {
	uint32_t address, written, read;
	char name[VIEW_NAME_SIZE];
};

/* The caller frees *@ret. */
int camera_compare_registers(struct camera *camera, struct camera_register **ret, size_t *count,
			     struct error *error);
/* Returns a descriptor to read the events from. */
int camera_trace(struct camera *camera, struct error *error);
/* @known are the sensors to recognise if another chip answers. */
int camera_diagnose(struct camera *camera, const struct description *const *known, size_t n_known,
		    struct doctor_report *report, struct error *error);
int camera_snapshot(struct camera *camera, struct sim_picture *picture, struct error *error);
