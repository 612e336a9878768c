/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A simulated chip for any description. It answers only while its rails, lines and clock are as
 * its power-on sequence leaves them, loses its registers with its power, has its id, and finishes
 * whatever a poll waits for. It knows nothing of the engine that drives it: its picture follows
 * from its registers, by the description's `observe`, and else from the mode that it is told.
 *
 * All calls belong to the thread of the hw device that it is plugged into.
 */
#pragma once

#include "board/camera-file.h"
#include "hw/port.h"

struct sim_chip;

enum sim_format {
	SIM_FORMAT_RAW, /* a byte a pixel, Bayer or grey, linear above SIM_BLACK_LEVEL */
	SIM_FORMAT_RGB, /* three bytes a pixel, sRGB */
	SIM_FORMAT_YUYV, /* BT.601 */
};

#define SIM_BLACK_LEVEL 16

struct sim_picture {
	uint32_t width, height;
	uint32_t fourcc; /* V4L2_PIX_FMT_* */
	size_t size;
	uint8_t *pixels; /* the caller frees them */
};

/*
 * A sensor also gets what @file gives it: the board's facts, a blank EEPROM, and a v4l2loopback
 * device, which a thread feeds while the streaming bit is set. Trouble with that device is logged
 * and fails nothing. @description must outlive the chip.
 */
int sim_chip_new(const struct description *description, const struct camera_file *file,
		 struct sim_chip **ret, struct error *error);
void sim_chip_free(struct sim_chip *chip);
DEFINE_CLEANUP(struct sim_chip *, sim_chip_free)

/* For hw_config.port. Free the device before the chip. */
const struct hw_port *sim_chip_port(struct sim_chip *chip);

/* Tells it the mode that is about to start, for whatever `observe` does not cover. */
void sim_chip_expect(struct sim_chip *chip, const struct sensor_mode *mode);

/* One frame. -ENODATA unless the chip streams, so start an idle camera for the moment. */
int sim_chip_snapshot(struct sim_chip *chip, enum sim_format format, struct sim_picture *picture,
		      struct error *error);
