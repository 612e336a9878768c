/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * One chip on one board: a description, the board's facts, and the present mode and controls. A
 * lens or flash is a struct sensor too, with controls and no modes.
 *
 * It is pure: all it does to the world goes through its runner. It has no lock, and belongs to
 * one thread at a time. A call that fails returns a negative errno with a message, and leaves the
 * mode and controls as they were. Pointers into it hold until sensor_identify(), sensor_restore()
 * or sensor_free().
 *
 *   off --sensor_power_on()--> powered --sensor_start()--> streaming
 *
 * Settings reach the chip at sensor_start(), and at once while streaming. So a lens or flash is
 * started as soon as it has power.
 */
#pragma once

#include "description/control.h"
#include "engine/plan.h"

struct sensor;

/* Controls beyond an in-tree driver's, which a camera file switches on. */
enum sensor_extra {
	SENSOR_EXTRA_HOLD = 1 << 0, /* group_hold: while it is 1, writes are kept back */
	SENSOR_EXTRA_MEMORY = 1 << 1, /* otp_data and fuse_id, as hex strings */
	SENSOR_EXTRA_LINES = 1 << 2, /* frame_length, coarse_time, coarse_time_short */
	SENSOR_EXTRA_TIME = 1 << 3, /* frame_rate and exposure_time in Q10.22; not with LINES */
	SENSOR_EXTRA_GAIN = 1 << 4, /* total_gain in steps of 1/256 */
	SENSOR_EXTRA_GAIN_DB = 1 << 5, /* total_gain in decibels, Q10.22; not with GAIN */
};

/* The board's value for one of description->properties. */
struct sensor_property {
	char variable[DESCRIPTION_NAME_SIZE];
	int64_t value;
};

/* Zero means "not known" throughout, and then the description's first choice applies. */
struct sensor_board {
	char compatible[DESCRIPTION_COMPATIBLE_SIZE]; /* the one that matched; picks a variant */
	uint32_t clock_hz; /* matches a description's to within 1% */
	enum sensor_bus bus;
	uint32_t lanes;
	uint64_t link_frequencies_hz[DESCRIPTION_MAX_MENU];
	size_t n_link_frequencies;
	bool noncontinuous_clock;
	uint32_t bus_width; /* this and the next three: parallel and BT.656 */
	bool hsync_low, vsync_low, pclk_falling;
	struct sensor_property properties[DESCRIPTION_MAX_PROPERTIES];
	size_t n_properties;

	unsigned int extras; /* enum sensor_extra */
	bool no_savings; /* no bursts, no warm starts, and every write as the description has it */
};

/* NULL if the board gives no such value. */
const int64_t *sensor_board_property(const struct sensor_board *board, const char *variable);

struct sensor_rect {
	int32_t left, top;
	uint32_t width, height;
};

/* A size in one format. A description's mode gives one for each format that it allows. */
struct sensor_mode {
	const char
		*name; /* unique: "1920x1080" in the mode's first format, else "1920x1080-Y8_1X8" */
	const char *format; /* "SRGGB10_1X10", without flips */
	uint32_t codes[4]; /* MEDIA_BUS_FMT_*, indexed by hflip | vflip << 1 */
	uint32_t colorspace; /* V4L2_COLORSPACE_RAW, _SRGB or _JPEG */
	uint32_t bits; /* of a pixel on the bus */
	uint32_t width, height;
	struct sensor_rect crop; /* all zero if the description has no pixel array */
	uint32_t bin_x, bin_y;
	bool hdr;
	bool listed; /* false: only for a client that names it, and not for V4L2 to enumerate */
	uint32_t embedded_lines;
	uint32_t embedded_bytes; /* the buffer that those lines need */
	uint32_t skip_frames; /* to drop after a start */
	uint32_t crop_skip_frames; /* to drop after the crop moved */
	uint64_t pixel_rate_hz; /* 0 if not given, as the next three */
	uint64_t link_frequency_hz;
	uint32_t line_length, frame_length; /* the defaults */
	double fps, min_fps, max_fps; /* the default and the range; 0 if unknown */
	struct sensor_interval intervals[DESCRIPTION_MAX_INTERVALS]; /* if it has no blanking */
	size_t n_intervals;
};

/* What is fixed once the sensor is ready. */
struct sensor_info {
	const struct description *description;
	const char *model; /* for the entity's name; a variant or identify may change it */
	struct sensor_board board; /* with the gaps filled in, and only the usable frequencies */
	const struct sensor_mode *modes; /* by format, then in the description's order */
	size_t n_modes;
	const struct control *controls;
	size_t n_controls;
	struct sensor_rect native, bounds, default_crop; /* all zero without a pixel array */
	bool free_geometry; /* any crop and size within limits; TRY needs the engine */
	uint32_t min_width, min_height; /* with free_geometry */
	bool has_lp11;
	unsigned int sync_roles; /* 1 << enum sensor_sync, for each that it can take */
};

/* What changes, but for the controls. */
struct sensor_status {
	bool powered, streaming;
	unsigned int blanks; /* rises when the chip may have lost power or its registers */
	struct sensor_mode mode; /* a free geometry is named "WIDTHxHEIGHT" too */
	uint32_t code; /* with the present flips */
	struct sensor_interval interval; /* the present one, exact where it fits; 0/0 if unknown */
	double fps;
	uint32_t line_length, frame_length;
	enum sensor_sync sync;
};

/* Life cycle */

/*
 * Refuses a board that the description cannot serve, naming both sides' figures. Does no I/O.
 * @description must outlive the sensor; @board, which may be NULL, is copied. Without @run it is
 * offline: writes go nowhere, and reads give what was written, or the description's presets.
 */
int sensor_new(const struct description *description, const struct sensor_board *board,
	       plan_runner run, void *userdata, struct sensor **ret, struct error *error);
void sensor_free(struct sensor *sensor);
DEFINE_CLEANUP(struct sensor *, sensor_free)

/* Swaps the runner. A tool makes an offline sensor, which is ready, and then listens to it. */
void sensor_set_runner(struct sensor *sensor, plan_runner run, void *userdata);

/*
 * False while the modes and controls wait for what sensor_identify() reads from the chip. Until
 * then there are none, and only power, identify, restore and the raw registers may be used.
 */
bool sensor_is_ready(const struct sensor *sensor);

const struct sensor_info *sensor_info(const struct sensor *sensor);
const struct sensor_status *sensor_status(const struct sensor *sensor);

/* Power and streaming. Each does nothing if the sensor is in that state already. */

/* A failure puts every role back to idle, in reverse. */
int sensor_power_on(struct sensor *sensor, struct error *error);
/* Stops first if need be. Always ends off, carries on past failures and returns the first. */
int sensor_power_off(struct sensor *sensor, struct error *error);
/* Needs power. -ENODEV if another chip answers; else the runner's error. */
int sensor_identify(struct sensor *sensor, struct error *error);
/* Needs power. A failure leaves it powered and not streaming, and the next start is cold. */
int sensor_start(struct sensor *sensor, struct error *error);
/* Ends stopped even if it fails. */
int sensor_stop(struct sensor *sensor, struct error *error);
/* Needs power. Brings the lanes to LP-11 (pre_streamon), or lets them go (post_streamoff). */
int sensor_set_lp11(struct sensor *sensor, bool on, struct error *error);

/* Needs power. Reads one register back: 1 if the chip has lost its settings, 0 if not. */
int sensor_was_reset(struct sensor *sensor, struct error *error);
/* Takes the chip to be stopped and blank, with no I/O: the next start writes everything. */
void sensor_forget(struct sensor *sensor);

/* While streaming, writes every field again, inside the hold. */
int sensor_refresh(struct sensor *sensor, struct error *error);

/* Applies at the next start. -EOPNOTSUPP if the description lacks the role; -EBUSY if streaming. */
int sensor_set_sync(struct sensor *sensor, enum sensor_sync sync, struct error *error);

/*
 * Geometry. While streaming, a request that changes nothing succeeds, a free crop may move, and
 * all else is -EBUSY. Choosing the present mode again keeps every control.
 */

struct sensor_format {
	uint32_t code; /* any flip of it; an unknown one gives the first format */
	uint32_t width, height;
	struct sensor_rect crop;
};

/* By name, or "WIDTHxHEIGHT", which may be any size that a free geometry gives exactly. */
int sensor_set_mode(struct sensor *sensor, const char *name, struct error *error);

/*
 * Both adjust @format to the nearest that the sensor can do, and with @apply make it the active
 * one. sensor_set_format() starts from the size; a free geometry keeps @format->crop (the active
 * one if that is empty) and picks binning and scaling. sensor_set_crop() starts from the crop, and
 * resets the size to the crop's if that changed in size; without a free geometry it changes nothing.
 */
int sensor_set_format(struct sensor *sensor, struct sensor_format *format, bool apply,
		      struct error *error);
int sensor_set_crop(struct sensor *sensor, struct sensor_format *format, bool apply,
		    struct error *error);

/* The nearest listed interval of the present mode, or else the nearest vertical blanking. */
int sensor_set_interval(struct sensor *sensor, struct sensor_interval *interval, bool apply,
			struct error *error);
/* The same. What was achieved is in sensor_status(). */
int sensor_set_frame_rate(struct sensor *sensor, double fps, struct error *error);

/* Controls */

struct control_value {
	uint32_t id;
	int64_t value;
};

/* The blanking that comes nearest to @fps. -EOPNOTSUPP for a sensor that takes an interval. */
int sensor_frame_rate_to_control(const struct sensor *sensor, double fps,
				 struct control_value *value);

/* NULL if there is none. */
const struct control *sensor_find_control(const struct sensor *sensor, const char *name);
const struct control *sensor_control(const struct sensor *sensor, uint32_t id);

/*
 * Sets all or none, in any order, in one plan and one group hold; allocates nothing. Each value is
 * rounded into the range that results, as in V4L2, and @values gets what was achieved. A button is
 * pressed by any value. -ENOENT: no such control; -EACCES: read-only; -ERANGE: no such menu item;
 * -EBUSY: grabbed; -EINVAL: two new values for one quantity, such as exposure and coarse_time.
 */
int sensor_set_controls(struct sensor *sensor, struct control_value *values, size_t n_values,
			struct error *error);

/*
 * Between these two, a streaming sensor takes new values but keeps their writes back, to send them
 * in one hold. What a failed flush could not write goes with the next change.
 */
void sensor_gather(struct sensor *sensor);
int sensor_flush(struct sensor *sensor, struct error *error);

/* Reads a volatile control from the chip if it has power; otherwise gives the last value. */
int sensor_get_control(struct sensor *sensor, uint32_t id, int64_t *value, struct error *error);

/* The factor that @code gives by this law; 1 if there is none. */
double gain_from_code(const struct gain_model *gain, int64_t code);

/* Between a value and its control's unit, in the present mode. -EINVAL if it has no unit. */
int sensor_value_to_unit(const struct sensor *sensor, uint32_t id, int64_t value, double *amount);
/* The nearest value. A time is not held to the present range, which the same call may widen. */
int sensor_value_from_unit(const struct sensor *sensor, uint32_t id, double amount, int64_t *value);

/*
 * The bytes of description->memories[@index]. The first call reads them, which needs power and no
 * stream, and fills the string control; later calls need neither. -ENODATA if it had no power.
 */
int sensor_read_memory(struct sensor *sensor, size_t index, const uint8_t **data,
		       struct error *error);

/* Needs power, and goes to the chip. */
int sensor_read_register(struct sensor *sensor, const struct reg *reg, uint32_t *value,
			 struct error *error);

struct sensor_written {
	struct reg_value written; /* one address */
	const struct plan_source *source;
};

/* What the description has written since power-on, sorted by address. The caller frees *@ret. */
int sensor_list_written(const struct sensor *sensor, struct sensor_written **ret, size_t *count);

/* Saved state: flat, versioned, the same on every architecture, and checked when it is read. */

#define SENSOR_STATE_MAX 24576

/* Fills @buffer, of SENSOR_STATE_MAX bytes, and returns how many it used. Allocates nothing. */
size_t sensor_save(const struct sensor *sensor, void *buffer);

/*
 * Takes over by name, with no I/O, what identify read, the memories, mode, crop, interval, sync
 * role and controls. The state may come from an earlier version of the description: what is gone
 * gets its default or the nearest. With @adopt the sensor is also powered and streaming as it was
 * then; without, it must not be streaming, and stays as it is.
 */
int sensor_restore(struct sensor *sensor, const void *state, size_t size, bool adopt,
		   struct error *error);

/* Observation: what a set of register values means. */

struct observation {
	int64_t value[OBSERVED_COUNT];
	uint32_t known; /* 1 << enum observed: from registers. The others are @sensor's own. */
};

/* Gives the reg->bytes bytes of a register in wire order, or a negative errno. */
typedef int (*register_reader)(void *userdata, const struct reg *reg, uint8_t *bytes);

/* Evaluates the description's `observe`. Without @read, over what @sensor has written. */
void sensor_observe(struct sensor *sensor, register_reader read, void *userdata,
		    struct observation *observation);

/* A variable's present value, such as "pll_vt_pll_multiplier". -ENOENT if there is none. */
int sensor_get_variable(struct sensor *sensor, const char *name, int64_t *value);
