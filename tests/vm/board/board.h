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

#define BOARD_NAME_MAX 48
#define BOARD_ARGS_MAX 32
#define BOARD_LIST_MAX 16

/* Guards the object list, all emulated state and the log. Frame timers take it. */
extern spinlock_t board_lock;
extern struct list_head board_objects;

/* The KEY=VALUE words of a command. They live as long as the object that it makes. */
struct args {
	unsigned int count;
	char *keys[BOARD_ARGS_MAX];
	char *values[BOARD_ARGS_MAX];
	unsigned long used;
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
	gpiochip_object, line_object, node_object, rail_object, receiver_object;

void *object_find(const char *name, const struct object_type *type);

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

enum chip_output {
	CHIP_STREAMING,
	CHIP_WIDTH,
	CHIP_HEIGHT,
	CHIP_FRAME_NS,
	CHIP_STAMP,
	CHIP_OUTPUTS
};

struct chip {
	struct object object;
	struct bus *bus;
	u16 address;
	unsigned int address_bytes;
	unsigned int page_size;
	bool sccb;
	bool nonvolatile;
	int soft_reset_reg;
	u8 soft_reset_mask;
	s64 settle_ns;
	s64 min_off_ns;
	s64 write_busy_ns;
	struct signal *needs[BOARD_LIST_MAX];
	bool need_levels[BOARD_LIST_MAX];
	unsigned int need_count;
	struct formula outputs[CHIP_OUTPUTS];

	u8 *registers;
	u8 *defaults;
	unsigned int pointer;
	bool present;
	bool powered;
	bool wedged;
	bool streaming;
	ktime_t off_since;
	ktime_t ready_at;
	unsigned int resets;
	unsigned int stream_changes;
	u64 messages;
};

/* All with board_lock held. */
void chip_update_power(struct chip *chip);
void chip_reset(struct chip *chip);
bool chip_answers(const struct chip *chip);
int chip_access(struct chip *chip, struct i2c_msg *message, u64 transfer, bool first);
u64 chip_output(const struct chip *chip, enum chip_output output);

struct board_node;
const struct software_node *node_software(const struct board_node *node);

int client_notifier_register(void);
void client_notifier_unregister(void);
int receiver_driver_register(void);
void receiver_driver_unregister(void);

#endif
