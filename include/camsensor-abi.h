/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/*
 * The interface between camsensor-stub.ko and camsensord.
 *
 * Each stub has a character device, /dev/camsensorN, that one process at a time
 * may open. read() gives one event; write() takes one message. The stub keeps
 * a copy of the camera's state, which answers every query and which only the
 * daemon's messages change. Nothing that the daemon calls here waits for a V4L2
 * caller. docs/protocol.md tells the whole story.
 *
 * Every structure has the same layout on 32 and 64 bits and no implicit
 * padding. Reserved fields and unknown flags must be zero. Strings end in NUL.
 */
#ifndef _UAPI_CAMSENSOR_ABI_H
#define _UAPI_CAMSENSOR_ABI_H

#include <linux/ioctl.h>
#include <linux/types.h>

/*
 * A stub accepts messages of its own version and of every earlier one. A new
 * event, snapshot flag or ioctl keeps the version: a daemon passes over what it
 * does not know, and a stub answers an unknown ioctl with ENOTTY.
 */
#define CAMSENSOR_ABI_VERSION 1

#define CAMSENSOR_NAME_SIZE 32
#define CAMSENSOR_COMPATIBLE_SIZE 64
#define CAMSENSOR_MAX_COMPATIBLES 8
#define CAMSENSOR_MAX_LINK_FREQUENCIES 32
#define CAMSENSOR_MAX_MODES 512
#define CAMSENSOR_MAX_INTERVALS 8
#define CAMSENSOR_MAX_CONTROLS 128 /* of all entities together */
#define CAMSENSOR_MAX_MENU_ITEMS 64
#define CAMSENSOR_MAX_STRING_LENGTH 131072
#define CAMSENSOR_MAX_DIMENSION 65535
#define CAMSENSOR_MAX_RESOURCES 32
#define CAMSENSOR_MAX_MESSAGE_SIZE 1048576

enum camsensor_entity {
	CAMSENSOR_ENTITY_SENSOR = 0,
	CAMSENSOR_ENTITY_LENS = 1,
	CAMSENSOR_ENTITY_FLASH = 2,
};

#define CAMSENSOR_ENTITIES 3

struct camsensor_rect {
	__s32 left;
	__s32 top;
	__u32 width;
	__u32 height;
};

/* A frame interval in seconds. */
struct camsensor_interval {
	__u32 numerator;
	__u32 denominator;
};

/* Colorimetry, in the values of V4L2's enumerations of the same names. */
struct camsensor_color {
	__u8 colorspace;
	__u8 ycbcr_enc;
	__u8 quantization;
	__u8 xfer_func;
};

struct camsensor_format {
	__u32 code; /* MEDIA_BUS_FMT_* */
	__u32 width;
	__u32 height;
	struct camsensor_color color;
	struct camsensor_rect crop;
	struct camsensor_interval interval;
};

struct camsensor_value {
	__u32 entity;
	__u32 id; /* V4L2_CID_* */
	__s64 value;
};

/* From the stub to the daemon: read() */

enum camsensor_event_type {
	/* Requests: each has an id and is owed one CAMSENSOR_MESSAGE_REPLY. */
	CAMSENSOR_EVENT_SET_FORMAT = 1, /* format.code, .width and .height */
	CAMSENSOR_EVENT_SET_CROP = 2, /* format.crop */
	CAMSENSOR_EVENT_SET_INTERVAL = 3, /* format.interval */
	/*
	 * As SET_FORMAT and SET_CROP, but starting from the rest of format and
	 * changing nothing. The reply's state.format is the answer.
	 */
	CAMSENSOR_EVENT_TRY_FORMAT = 4,
	CAMSENSOR_EVENT_TRY_CROP = 5,
	CAMSENSOR_EVENT_SET_CONTROLS = 6, /* values, all of one entity */
	CAMSENSOR_EVENT_GET_CONTROL = 7, /* values[0], which is volatile */
	CAMSENSOR_EVENT_STREAM_ON = 8,
	CAMSENSOR_EVENT_STREAM_OFF = 9,
	CAMSENSOR_EVENT_PRE_STREAMON = 10, /* put the lanes in LP-11 */
	CAMSENSOR_EVENT_POST_STREAMOFF = 11,
	CAMSENSOR_EVENT_SUSPEND = 12, /* stop and power down */
	CAMSENSOR_EVENT_RESUME = 13, /* as RESYNC, then reply */
	CAMSENSOR_EVENT_POWER_ON = 14, /* see CAMSENSOR_SNAPSHOT_IN_USE */

	/* Notices: the id is 0 and nothing is owed. */
	CAMSENSOR_EVENT_KICK = 64, /* CAMSENSOR_IOC_KICK was called */
	CAMSENSOR_EVENT_DONE = 65, /* V4L2 shows generation, or error is set */
	CAMSENSOR_EVENT_RESYNC = 66, /* follow CAMSENSOR_IOC_GET_STATE */
};

/* read() wants room for the whole structure, and fills count values. */
struct camsensor_event {
	__u32 type;
	__u32 count;
	__u64 id;
	__u64 generation; /* in a request, the stub's when it was made */
	__s32 error; /* 0 or a negative errno */
	__u32 reserved;
	struct camsensor_format format;
	struct camsensor_value values[CAMSENSOR_MAX_CONTROLS];
};

/* From the daemon to the stub: write() */

#define CAMSENSOR_FLIP_HORIZONTAL 0x1
#define CAMSENSOR_FLIP_VERTICAL 0x2
#define CAMSENSOR_FLIPS 4

/* What the sensor sends now. */
struct camsensor_state {
	struct camsensor_format format;
	__u32 flip; /* CAMSENSOR_FLIP_*: the index into a mode's codes */
	__u32 lanes; /* in use; 0 for all that the firmware lists */
	__u32 data_type; /* of the image, on CSI-2 */
	__u32 frame_bytes; /* of the image */
	__u32 embedded_bytes; /* of the embedded data lines; 0 for none */
	__u32 skip_frames; /* bad frames after a start */
};

#define CAMSENSOR_CONTROL_READ_ONLY 0x01
#define CAMSENSOR_CONTROL_INACTIVE 0x02
#define CAMSENSOR_CONTROL_GRABBED 0x04

/*
 * The part of a control that can change. A menu's step is the mask of the items
 * to skip. A string's range is that of its length. A button has only zeros.
 */
struct camsensor_control {
	__u32 entity;
	__u32 id;
	__s64 value;
	__s64 minimum;
	__s64 maximum;
	__u64 step;
	__s64 default_value;
	__u32 flags; /* CAMSENSOR_CONTROL_* */
	__u32 reserved;
};

enum camsensor_message_type {
	/*
	 * Answers the request id; fails with ESTALE if nobody waits any more.
	 * With an error, and after TRY_*, the stub's copy stays as it is.
	 */
	CAMSENSOR_MESSAGE_REPLY = 1,
	/* A change that V4L2 did not ask for. DONE follows. */
	CAMSENSOR_MESSAGE_UPDATE = 2,
	/*
	 * Lists every control, and goes on with a struct camsensor_description.
	 * DONE follows. The first one registers the subdevs, and later ones
	 * change them in place. DONE has the error EAGAIN while a provider that
	 * registration needs is missing: send the description again later.
	 */
	CAMSENSOR_MESSAGE_DESCRIBE = 3,
};

/* A message that write() refuses has changed nothing. */
struct camsensor_message {
	__u16 version;
	__u16 type;
	__u32 count; /* of controls: those that changed are enough */
	__u64 id;
	__u64 generation; /* the daemon's name for this state; only grows */
	__s32 error; /* 0 or a negative errno */
	__u32 reserved;
	struct camsensor_state state;
	struct camsensor_control controls[];
};

/* One size in one pixel format. The first mode is the default. */
struct camsensor_mode {
	__u32 codes[CAMSENSOR_FLIPS];
	__u32 width;
	__u32 height;
	struct camsensor_color color;
	__u32 interval_count;
	struct camsensor_rect crop;
	struct camsensor_interval intervals[CAMSENSOR_MAX_INTERVALS];
};

#define CAMSENSOR_INFO_VOLATILE 0x01 /* read by CAMSENSOR_EVENT_GET_CONTROL */
#define CAMSENSOR_INFO_MODIFY_LAYOUT 0x02

/*
 * The fixed part of a control. Its data, at a multiple of 8 bytes into the
 * description's, is a menu's items (CAMSENSOR_NAME_SIZE bytes each; none for
 * the kernel's own), an integer menu's (__s64 each), or a string with its NUL.
 */
struct camsensor_control_info {
	char name[CAMSENSOR_NAME_SIZE]; /* unused if the kernel has a name */
	__u32 type; /* V4L2_CTRL_TYPE_*, but no compound type */
	__u32 flags; /* CAMSENSOR_INFO_* */
	__u32 data_offset;
	__u32 data_size;
};

#define CAMSENSOR_SENSOR_FREE_SIZE 0x01 /* any crop and size: TRY_*, SET_CROP */
#define CAMSENSOR_SENSOR_INTERVAL 0x02 /* takes a frame interval */
#define CAMSENSOR_SENSOR_LP11 0x04 /* wants PRE_STREAMON and POST_STREAMOFF */

struct camsensor_entity_info {
	char model[CAMSENSOR_NAME_SIZE]; /* empty if there is no such entity */
	__u32 adapter; /* for the name of a lens or flash; */
	__u32 address; /* with address 0, the sensor's serve */
};

/*
 * Followed by mode_count struct camsensor_mode, a struct camsensor_control_info
 * for each of the message's controls, and data_size bytes of data.
 */
struct camsensor_description {
	struct camsensor_entity_info entities[CAMSENSOR_ENTITIES];
	__u32 flags; /* CAMSENSOR_SENSOR_* */
	__u32 mode_count;
	__u32 data_size;
	__u32 reserved;
	struct camsensor_rect native;
	struct camsensor_rect bounds;
	struct camsensor_rect default_crop;
};

/* ioctl() */

/* The values of the firmware's bus-type property. */
enum camsensor_bus {
	CAMSENSOR_BUS_UNKNOWN = 0,
	CAMSENSOR_BUS_CSI2_CPHY = 1,
	CAMSENSOR_BUS_CSI1 = 2,
	CAMSENSOR_BUS_CCP2 = 3,
	CAMSENSOR_BUS_CSI2_DPHY = 4,
	CAMSENSOR_BUS_PARALLEL = 5,
	CAMSENSOR_BUS_BT656 = 6,
};

#define CAMSENSOR_FIRMWARE_NONCONTINUOUS_CLOCK 0x01
#define CAMSENSOR_FIRMWARE_HSYNC_LOW 0x02
#define CAMSENSOR_FIRMWARE_VSYNC_LOW 0x04
#define CAMSENSOR_FIRMWARE_PCLK_FALLING 0x08
#define CAMSENSOR_FIRMWARE_LENS 0x10 /* lens-focus names another driver's */
#define CAMSENSOR_FIRMWARE_FLASH 0x20 /* and so does flash-leds */

/*
 * What the firmware node says. Lists end at the first empty entry. Anyone can
 * read the same bytes from /sys/class/camsensor/camsensorN/firmware.
 */
struct camsensor_firmware {
	__u32 version; /* the stub's CAMSENSOR_ABI_VERSION */
	__u32 flags; /* CAMSENSOR_FIRMWARE_* */
	__u32 adapter; /* the N of /dev/i2c-N */
	__u32 address;
	__u32 bus; /* enum camsensor_bus */
	__u32 lanes; /* or the width of a parallel bus; 0 if not given */
	__s32 rotation; /* in degrees; -1 if not given */
	__s32 orientation; /* V4L2_CAMERA_ORIENTATION_*; -1 if not given */
	__u64 clock_hz; /* 0 if not given */
	__u64 link_frequencies_hz[CAMSENSOR_MAX_LINK_FREQUENCIES];
	char compatibles[CAMSENSOR_MAX_COMPATIBLES][CAMSENSOR_COMPATIBLE_SIZE];
	char acpi_id[CAMSENSOR_NAME_SIZE];
};

#define CAMSENSOR_SNAPSHOT_DESCRIBED 0x01 /* else the rest is empty */
#define CAMSENSOR_SNAPSHOT_STREAMING 0x02
#define CAMSENSOR_SNAPSHOT_LP11 0x04 /* between PRE_STREAMON and POST_STREAMOFF */
#define CAMSENSOR_SNAPSHOT_SUSPENDED 0x08 /* stay off until RESUME */
#define CAMSENSOR_SNAPSHOT_SLEPT 0x10 /* since the last snapshot: registers lost */
/*
 * Another driver, such as that of a lens on the sensor's supplies, has resumed
 * the device through runtime PM, so the sensor must stay powered. It begins
 * with CAMSENSOR_EVENT_POWER_ON and ends with CAMSENSOR_EVENT_RESYNC.
 */
#define CAMSENSOR_SNAPSHOT_IN_USE 0x20

/* What V4L2's users have been told, and so what the sensor has to do. */
struct camsensor_snapshot {
	__u32 flags; /* CAMSENSOR_SNAPSHOT_* */
	__u32 count;
	__u64 generation;
	struct camsensor_format format;
	struct camsensor_value values[CAMSENSOR_MAX_CONTROLS];
};

enum camsensor_resource_kind {
	CAMSENSOR_RESOURCE_CLOCK = 1, /* by clock-names, else the first */
	CAMSENSOR_RESOURCE_REGULATOR = 2, /* NAME-supply */
	CAMSENSOR_RESOURCE_GPIO = 3, /* NAME-gpios, in logical values */
	CAMSENSOR_RESOURCE_DOMAIN = 4, /* the device's runtime PM; no name */
};

/*
 * A resource of the firmware node. It is held, and keeps its value, until the
 * stub is unbound. A GPIO that stubs share is idle when all of them want it so.
 *
 * ACQUIRE takes kind, name and, as value, a GPIO's idle value. It fails with
 * ENOENT if the board has no such thing and EAGAIN if its provider is not there
 * yet. Acquiring again changes nothing. SET takes handle and value. GET takes
 * handle. All three fill in handle, value, actual and rate_hz.
 */
struct camsensor_resource {
	__u32 kind;
	__u32 handle;
	__u32 value; /* 0 or 1: what this stub asks for */
	__u32 actual; /* what it is, with other users counted */
	__u64 rate_hz; /* of a clock */
	char name[CAMSENSOR_NAME_SIZE];
};

#define CAMSENSOR_IOC_MAGIC 0xc5

#define CAMSENSOR_IOC_GET_FIRMWARE _IOR(CAMSENSOR_IOC_MAGIC, 0, struct camsensor_firmware)
#define CAMSENSOR_IOC_GET_STATE _IOR(CAMSENSOR_IOC_MAGIC, 1, struct camsensor_snapshot)
#define CAMSENSOR_IOC_KICK _IO(CAMSENSOR_IOC_MAGIC, 2)
#define CAMSENSOR_IOC_ACQUIRE _IOWR(CAMSENSOR_IOC_MAGIC, 3, struct camsensor_resource)
#define CAMSENSOR_IOC_SET _IOWR(CAMSENSOR_IOC_MAGIC, 4, struct camsensor_resource)
#define CAMSENSOR_IOC_GET _IOWR(CAMSENSOR_IOC_MAGIC, 5, struct camsensor_resource)
/* Gives 1 or 0 for CAMSENSOR_SNAPSHOT_IN_USE, without taking a snapshot. */
#define CAMSENSOR_IOC_GET_IN_USE _IOR(CAMSENSOR_IOC_MAGIC, 6, __u32)
/* Takes 1 while the sensor streams, for whatever reason: for the privacy LED. */
#define CAMSENSOR_IOC_SET_STREAMING _IOW(CAMSENSOR_IOC_MAGIC, 7, __u32)

#endif
