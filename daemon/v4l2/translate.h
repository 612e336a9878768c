/* SPDX-License-Identifier: GPL-2.0-only */
/* The engine's view of a camera in the stub's terms, and back. Pure: link.h does the talking. */
#pragma once

#include "camsensor-abi.h"
#include "engine/sensor.h"

/* What V4L2 is shown of a camera. */
struct stub_view {
	struct {
		struct sensor *chip; /* ready; NULL for a lens or flash that is not there */
		uint32_t adapter, address; /* name a lens or flash; address 0 for the sensor's */
	} entities[CAMSENSOR_ENTITIES];
	int rotation, orientation; /* as in struct camsensor_firmware; -1 leaves them to that */
	const uint8_t *eeprom; /* shown as eeprom_data, up to 64 KiB; NULL for no such control */
	size_t eeprom_size;
	bool receiver_streams; /* only then are the controls of the format grabbed */
};

/* Builds a DESCRIBE message, which the caller frees. Its generation is left 0. */
int translate_description(const struct stub_view *view, struct camsensor_message **message,
			  size_t *size, struct error *error);

void translate_state(const struct sensor *sensor, struct camsensor_state *state);

struct camsensor_control translate_control(const struct stub_view *view, uint32_t entity,
					   const struct control *control);

struct sensor_format translate_to_format(const struct camsensor_format *format);

/* The answer to a TRY. */
struct camsensor_format translate_from_format(const struct sensor *sensor,
					      const struct sensor_format *format);
