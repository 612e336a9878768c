// SPDX-License-Identifier: GPL-2.0-only
/*
 * Merges a camera file with what the stub's firmware node says. The receiver is set up from the
 * firmware alone, so a file may add to it but never overrule it.
 */
#include <inttypes.h>

#include "board/camera-file.h"
#include "camsensor-abi.h"

#define contradiction(file, line, error, ...) \
	error_at(error, -EINVAL, (file)->path, line, __VA_ARGS__)

static enum sensor_bus firmware_bus(const struct camsensor_firmware *firmware)
{
	switch (firmware->bus) {
	case CAMSENSOR_BUS_CSI2_DPHY:
		return SENSOR_BUS_DPHY;
	case CAMSENSOR_BUS_CSI2_CPHY:
		return SENSOR_BUS_CPHY;
	case CAMSENSOR_BUS_PARALLEL:
		return SENSOR_BUS_PARALLEL;
	case CAMSENSOR_BUS_BT656:
		return SENSOR_BUS_BT656;
	default:
		return SENSOR_BUS_ANY;
	}
}

/* A zero on either side gives way to the other. */
static int merge_number(const struct camera_file *file, unsigned int line, const char *key,
			uint32_t *ours, uint32_t theirs, struct error *error)
{
	if (*ours && theirs && *ours != theirs)
		return contradiction(file, line, error, "'%s' is %u, but the firmware says %u", key,
				     *ours, theirs);
	if (theirs)
		*ours = theirs;
	return 0;
}

/* The firmware has one number for the lanes of CSI-2 and the width of a parallel bus. */
static int merge_lanes(const struct camera_file *file, uint32_t theirs, struct sensor_board *board,
		       struct error *error)
{
	const struct camera_lines *lines = &file->lines;

	if (board->bus < SENSOR_BUS_PARALLEL)
		return merge_number(file, lines->lanes, "lanes", &board->lanes, theirs, error);
	if (board->lanes)
		return contradiction(file, lines->lanes, error,
				     "'lanes' is %u, but the firmware says that the bus is \"%s\"",
				     board->lanes, sensor_bus_names[board->bus]);
	return merge_number(file, lines->bus_width, "bus_width", &board->bus_width, theirs, error);
}

/* The firmware's flags count only if it describes the bus at all. */
static int merge_flag(const struct camera_file *file, unsigned int line, const char *key,
		      bool *ours, bool theirs, struct error *error)
{
	if (line && *ours != theirs)
		return contradiction(file, line, error, "'%s' is %s, but the firmware says %s", key,
				     *ours ? "true" : "false", theirs ? "true" : "false");
	*ours = theirs;
	return 0;
}

static int merge_bus(const struct camera_file *file, const struct camsensor_firmware *firmware,
		     struct sensor_board *board, struct error *error)
{
	const struct camera_lines *lines = &file->lines;
	enum sensor_bus bus = firmware_bus(firmware);
	uint32_t flags = firmware->flags;

	if (board->bus && bus && board->bus != bus)
		return contradiction(file, lines->bus_type, error,
				     "'bus_type' is \"%s\", but the firmware says \"%s\"",
				     sensor_bus_names[board->bus], sensor_bus_names[bus]);
	if (!bus)
		return 0;
	board->bus = bus;

	if (merge_flag(file, lines->noncontinuous_clock, "noncontinuous_clock",
		       &board->noncontinuous_clock, flags & CAMSENSOR_FIRMWARE_NONCONTINUOUS_CLOCK,
		       error) < 0 ||
	    merge_flag(file, lines->hsync, "hsync_low", &board->hsync_low,
		       flags & CAMSENSOR_FIRMWARE_HSYNC_LOW, error) < 0 ||
	    merge_flag(file, lines->vsync, "vsync_low", &board->vsync_low,
		       flags & CAMSENSOR_FIRMWARE_VSYNC_LOW, error) < 0 ||
	    merge_flag(file, lines->pclk, "pclk_falling", &board->pclk_falling,
		       flags & CAMSENSOR_FIRMWARE_PCLK_FALLING, error) < 0)
		return -EINVAL;
	return 0;
}

/* A clock tree seldom gives the nominal rate exactly, so 1% is no contradiction. */
static int merge_clock(const struct camera_file *file, uint64_t theirs, struct sensor_board *board,
		       struct error *error)
{
	uint64_t ours = board->clock_hz;

	if (theirs > UINT32_MAX)
		return error_set(error, -EINVAL, "the firmware gives a clock of %" PRIu64 " Hz",
				 theirs);
	if (ours && theirs && (MAX(ours, theirs) - MIN(ours, theirs)) * 100 > ours)
		return contradiction(file, file->lines.clock, error,
				     "'clock_hz' is %" PRIu64 ", but the firmware says %" PRIu64,
				     ours, theirs);
	board->clock_hz = (uint32_t)(theirs ?: ours);
	return 0;
}

static int merge_frequencies(const struct camera_file *file,
			     const struct camsensor_firmware *firmware, struct sensor_board *board,
			     struct error *error)
{
	size_t limit = ARRAY_SIZE(firmware->link_frequencies_hz), count = 0;

	_Static_assert(CAMSENSOR_MAX_LINK_FREQUENCIES <= DESCRIPTION_MAX_MENU, "they must all fit");
	while (count < limit && firmware->link_frequencies_hz[count])
		count++;

	if (board->n_link_frequencies == 0) {
		for (size_t i = 0; i < count; i++)
			board->link_frequencies_hz[i] = firmware->link_frequencies_hz[i];
		board->n_link_frequencies = count;
	}
	for (size_t i = 0; count > 0 && i < board->n_link_frequencies; i++) {
		size_t j = 0;

		while (j < count &&
		       firmware->link_frequencies_hz[j] != board->link_frequencies_hz[i])
			j++;
		if (j < count)
			continue;
		error_format_at(error, file->path, file->lines.link_frequencies,
				"'link_frequencies_hz' has %" PRIu64
				", but the firmware allows only",
				board->link_frequencies_hz[i]);
		for (j = 0; j < count; j++)
			error_append(error, "%s %" PRIu64, j ? "," : "",
				     (uint64_t)firmware->link_frequencies_hz[j]);
		return -EINVAL;
	}
	return 0;
}

static int check_device(const struct camera_file *file, const struct camsensor_firmware *firmware,
			struct error *error)
{
	if (file->sensor.address && firmware->address && file->sensor.address != firmware->address)
		return contradiction(file, file->sensor.address_line, error,
				     "'address' is 0x%02x, but the firmware says 0x%02x%s",
				     file->sensor.address, firmware->address,
				     file->sensor.address / 2u == firmware->address ?
					     ", which is the same address in 7 bits" :
					     "");
	if (file->rotation >= 0 && firmware->rotation >= 0 && file->rotation != firmware->rotation)
		return contradiction(file, file->lines.rotation, error,
				     "'rotation' is %d, but the firmware says %d", file->rotation,
				     firmware->rotation);
	if (firmware->orientation > CAMERA_ORIENTATION_EXTERNAL)
		return error_set(error, -EINVAL, "the firmware gives the unknown orientation %d",
				 firmware->orientation);
	if (file->orientation >= 0 && firmware->orientation >= 0 &&
	    file->orientation != firmware->orientation)
		return contradiction(file, file->lines.orientation, error,
				     "'orientation' is \"%s\", but the firmware says \"%s\"",
				     camera_orientations[file->orientation],
				     camera_orientations[firmware->orientation]);
	if (file->lens.model[0] && (firmware->flags & CAMSENSOR_FIRMWARE_LENS))
		return contradiction(
			file, file->lens.line, error,
			"'lens' is \"%s\", but the firmware's lens-focus gives the lens to a kernel driver",
			file->lens.model);
	if (file->flash.model[0] && (firmware->flags & CAMSENSOR_FIRMWARE_FLASH))
		return contradiction(
			file, file->flash.line, error,
			"'flash' is \"%s\", but the firmware's flash-leds gives the flash to a kernel driver",
			file->flash.model);
	return 0;
}

static void default_adapter(struct camera_chip *chip, uint32_t adapter)
{
	if (chip->bus.kind != CAMERA_BUS_NONE)
		return;
	chip->bus.kind = CAMERA_BUS_NUMBER;
	chip->bus.number = adapter;
}

int camera_file_merge(struct camera_file *file, const struct camsensor_firmware *firmware,
		      struct error *error)
{
	struct sensor_board board = file->board;

	if (check_device(file, firmware, error) < 0)
		return -EINVAL;
	if (merge_bus(file, firmware, &board, error) < 0)
		return error_because(error, CAUSE_BUS_TYPE, -EINVAL);
	if (merge_lanes(file, firmware->lanes, &board, error) < 0)
		return error_because(error, CAUSE_LANES, -EINVAL);
	if (merge_clock(file, firmware->clock_hz, &board, error) < 0)
		return error_because(error, CAUSE_CLOCK, -EINVAL);
	if (merge_frequencies(file, firmware, &board, error) < 0)
		return error_because(error, CAUSE_LINK_FREQUENCY, -EINVAL);

	file->board = board;
	default_adapter(&file->sensor, firmware->adapter);
	if (firmware->address)
		file->sensor.address = (uint16_t)firmware->address;
	if (firmware->rotation >= 0)
		file->rotation = firmware->rotation;
	if (firmware->orientation >= 0)
		file->orientation = firmware->orientation;
	return 0;
}
