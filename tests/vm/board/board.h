/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The test board: emulated camera hardware that a test assembles at run time.
 *
 * Everything on the board is a named object, made by a line written to debugfs
 * (see main.c). Objects refer only to older ones and go in reverse order, so a
 * pointer from one to another is always good.
 */
#ifndef BOARD_H
#define BOARD_H

#include <linux/debugfs.h>
#include <linux/i2c.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/seq_file.h>
#include <linux/spinlock.h>

#include "camsensor-board.h"

#define RECEIVER_DRIVER "board-receiver"

#define BOARD_NAME_MAX 48
#define BOARD_ARGS_MAX 64
#define BOARD_LIST_MAX 16

/* Guards the object list, all emulated state and the log. Frame timers take it. */
extern spinlock_t board_lock;
extern struct list_head board_objects;

/* The KEY=VALUE words of a command. They live as long as the object that it makes. */
struct args {
	unsigned int count;
	char *keys[BOARD_ARGS_MAX];
	char *values[BOARD_ARGS_MAX];
	u64 used;
	bool malformed;
};

int args_parse(struct args *args, char *text);
char *args_string(struct args *args, const char *key);
s64 args_number(struct args *args, const char *key, s64 fallback);
int args_split(char *text, char **items, unsigned int max);
int args_check(const struct args *args);

/* After @skip chances have passed, the next @count fail (all, if negative). */
struct fault {
	int error;
	int skip;
	int count;
	int reg; /* chips: only accesses that touch this register, unless negative */
	bool per_transfer; /* chips: a chance is a transfer, not a message */
	unsigned int hits;
};

int fault_take(struct fault *fault);

struct object {
	struct list_head entry;
	const struct object_type *type;
	const char *name;
	char *command;
	struct dentry *dir;
	struct fault fault;
	struct device_node *of_node;
	struct platform_device *of_device;
};

/* An object's own structure starts with a struct object. Only create() is mandatory. */
struct object_type {
	const char *name;
	size_t size;
	int (*create)(struct object *object, struct args *args);
	void (*destroy)(struct object *object);
	void (*show)(struct object *object, struct seq_file *out);
	int (*set)(struct object *object, struct args *args);
	int (*plug)(struct object *object, struct args *args);
	void (*unplug)(struct object *object);
};

extern const struct object_type bus_object, chip_object, client_object, clock_object,
	gpiochip_object, led_object, line_object, node_object, rail_object, receiver_object;

void *object_find(const char *name, const struct object_type *type);

int devicetree_init(void);
void devicetree_exit(void);
int devicetree_find(struct object *object, struct args *args);
int devicetree_bind(struct object *object);
void devicetree_unbind(struct object *object);

/* The log's writers hold board_lock. */
int log_init(struct dentry *dir);
void log_exit(void);
__printf(1, 2) void log_event(const char *format, ...);
void log_access(const char *kind, const char *chip, u64 transfer, unsigned int reg, const u8 *data,
		size_t size);

/* What rails, lines and clocks share: a level that chips depend on. */
struct signal {
	struct object object;
	bool level;
	bool driven; /* the level that its user asks for */
	int forced; /* the level that the test imposes, unless negative */
	unsigned int rises;
	unsigned int falls;
};

void signal_init(struct signal *signal, bool level);
struct signal *signal_find(const char *name);
int signal_drive(struct signal *signal, bool level);
int signal_set(struct object *object, struct args *args);
void signal_show(struct object *object, struct seq_file *out);

struct clock;
struct clk_lookup *clock_connect(struct clock *clock, const char *device);

struct bus {
	struct object object;
	struct bus *parent; /* set for a channel of a mux */
	struct bus *selected; /* the channel that the mux on this bus connects */
	struct platform_device *pdev;
	struct bus_adapter *plugged;
	struct i2c_adapter *adapter; /* NULL while unplugged */
	struct i2c_adapter_quirks quirks;
	unsigned int channel;
	bool smbus_only;
	bool read_last;
	int nack_error;
	u32 speed_hz; /* 0: transfers cost no time */
	u32 timeout_ms; /* unless 0, each transfer fails after this long */
	u64 cycles;
	u64 transfers;
	u64 messages;
};

int bus_init(void);
void bus_exit(void);
int bus_transfer(struct bus *bus, struct i2c_msg *messages, int count);
int bus_transfer_smbus(struct bus *bus, u16 address, bool read, u8 command, int protocol,
		       union i2c_smbus_data *data);

/* A function of a chip's registers, in postfix notation. */
struct formula {
	struct formula_step *steps;
	unsigned int count;
};

int formula_parse(struct formula *formula, char *text);
void formula_free(struct formula *formula);
u64 formula_evaluate(const struct formula *formula, const u8 *registers);

#define CHIP_SIZE 0x10000

#define DELAY_MAX 8
#define DATA_TYPE_RAW8 0x2a
#define DATA_TYPE_RAW10 0x2b
#define DATA_TYPE_RAW12 0x2c
#define DATA_TYPE_RAW14 0x2d

/* What a chip's formulas give. The controls come first, and then the rest of what a hold holds. */
enum chip_output {
	CHIP_EXPOSURE,
	CHIP_GAIN,
	CHIP_FRAME_LENGTH,
	CHIP_LINE_LENGTH,
	CHIP_STAMP,
	CHIP_STREAMING,
	CHIP_STANDBY,
	CHIP_WIDTH,
	CHIP_HEIGHT,
	CHIP_PIXEL_RATE,
	CHIP_LANES,
	CHIP_DATA_TYPE,
	CHIP_ORDER,
	CHIP_FLIPS,
	CHIP_OUTPUTS,
	CHIP_CONTROLS = CHIP_STAMP,
	CHIP_HELD = CHIP_STREAMING,
};

struct frames {
	unsigned int delays[CHIP_CONTROLS];
	int hold_reg;
	u8 hold_values[4];
	unsigned int hold_count;

	unsigned int hold_step; /* how many of the hold's values have been written; 0: no hold */
	u64 held[CHIP_HELD];
	u64 samples[CHIP_CONTROLS][DELAY_MAX]; /* the newest first */
	struct board_frame frame; /* in progress, as of frames_catch_up() */
};

struct scene {
	u32 light;
	u16 black;
	u16 noise;
	u32 seed;
	u16 flicker_hz;
	u8 flicker_percent;
};

void scene_init(struct scene *scene);
void scene_configure(struct scene *scene, struct args *args);
void scene_expose(const struct scene *scene, struct board_frame *frame);

/* A write of @value to @offset in a chip's memory puts @result at @target. */
struct reaction {
	u16 offset;
	u8 value;
	u16 target;
	u8 result;
};

struct chip {
	struct object object;
	struct bus *bus;
	u16 address;
	unsigned int address_bytes;
	unsigned int page_size;
	unsigned int unit; /* the bytes at one address */
	int page_reg;
	u8 page_mask;
	u16 read_only[BOARD_LIST_MAX];
	unsigned int read_only_count;
	struct reaction reactions[BOARD_LIST_MAX];
	unsigned int reaction_count;
	bool sccb;
	bool nonvolatile;
	int soft_reset_reg;
	u8 soft_reset_mask;
	s64 settle_ns;
	s64 reset_ns;
	s64 wake_ns;
	s64 min_off_ns;
	s64 write_busy_ns;
	struct signal *needs[BOARD_LIST_MAX];
	bool need_levels[BOARD_LIST_MAX];
	unsigned int need_count;
	struct formula outputs[CHIP_OUTPUTS];

	u8 *registers;
	u8 *defaults;
	unsigned int pointer; /* in bytes, within the page */
	bool present;
	bool powered;
	bool wedged;
	bool standby;
	bool stalled; /* it was started too soon after standby */
	bool streaming;
	ktime_t off_since;
	ktime_t ready_at;
	ktime_t awake_at;
	unsigned int resets;
	u64 messages;
	struct frames frames;
	struct scene scene;
};

/* All with board_lock held. */
void chip_update_power(struct chip *chip);
void chip_reset(struct chip *chip);
bool chip_answers(const struct chip *chip);
int chip_access(struct chip *chip, struct i2c_msg *message, u64 transfer, bool first);
u64 chip_output(const struct chip *chip, enum chip_output output);
void frames_start(struct chip *chip);
void frames_catch_up(struct chip *chip);
void frames_note_write(struct chip *chip, unsigned int reg, u8 value);
u64 frames_sample(const struct chip *chip, enum chip_output control);
u64 frames_settled_ns(const struct chip *chip);

int frames_configure(struct frames *frames, struct args *args);

struct board_node;
const struct software_node *node_software(const struct board_node *node);

int client_notifier_register(void);
void client_notifier_unregister(void);
int receiver_driver_register(void);
void receiver_driver_unregister(void);

#endif
