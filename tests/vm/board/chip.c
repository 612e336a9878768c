// SPDX-License-Identifier: GPL-2.0-only
/*
 * A register file on a bus: a sensor, lens, flash or EEPROM.
 *
 *   chip NAME bus=BUS address=N [address_bytes=2] [needs=SIGNAL|!SIGNAL|...]
 *        [defaults=REGISTER:HEX|...] [sccb=1] [soft_reset_reg=N soft_reset_mask=N]
 *        [settle_us=N] [reset_us=N] [wake_us=N] [min_off_us=N]
 *        [nonvolatile=1] [page_size=N] [write_busy_us=N]
 *        [words=1] [page_reg=N page_mask=N] [read_only=OFFSET|...]
 *        [reactions=OFFSET:BYTE:OFFSET:BYTE|...]
 *        [hold_reg=N hold_values=N|N...] [{exposure,gain,vblank,hblank}_delay=N]
 *        [OUTPUT=FORMULA...], for each of output_keys
 *   set NAME reset=1
 *
 * It answers once all that it needs has been there for settle_us, and reset_us
 * after a soft reset. It falls back to its defaults when any of that goes. If
 * that was for less than min_off_us, it comes up wedged. A stream that starts
 * less than wake_us after the end of standby has no frames.
 *
 * With words, each address holds two bytes. With page_reg, which every page has,
 * register 0x1a3 is 0xa3 on page 1, in the log too. In a reaction, the first
 * write causes the second. An offset counts the bytes of its memory.
 *
 * The files "registers" and "defaults" reach its memory without the bus.
 * frames.c has its timing, and scene.c its picture.
 */
#include <linux/module.h>
#include <linux/vmalloc.h>

#include "board.h"
#include "compat.h"

static const char *const output_keys[CHIP_OUTPUTS] = {
	[CHIP_EXPOSURE] = "exposure", /* in lines */
	[CHIP_GAIN] = "gain", /* in thousandths */
	[CHIP_FRAME_LENGTH] = "frame_length",
	[CHIP_LINE_LENGTH] = "line_length",
	[CHIP_STAMP] = "stamp",
	[CHIP_STREAMING] = "streaming",
	[CHIP_STANDBY] = "standby",
	[CHIP_WIDTH] = "width",
	[CHIP_HEIGHT] = "height",
	[CHIP_PIXEL_RATE] = "pixel_rate",
	[CHIP_LANES] = "lanes",
	[CHIP_DATA_TYPE] = "data_type",
	[CHIP_ORDER] = "order", /* an enum board_order */
	[CHIP_FLIPS] = "flips", /* 1: horizontal, 2: vertical */
};

u64 chip_output(const struct chip *chip, enum chip_output output)
{
	return formula_evaluate(&chip->outputs[output], chip->registers);
}

static void chip_update_stream(struct chip *chip)
{
	bool started = chip->powered && chip_output(chip, CHIP_STREAMING);
	bool standby = chip_output(chip, CHIP_STANDBY);
	bool streaming;

	if (chip->standby && !standby)
		chip->awake_at = ktime_add_ns(ktime_get(), chip->wake_ns);
	chip->standby = standby;

	if (!started)
		chip->stalled = false;
	else if (!chip->streaming && ktime_before(ktime_get(), chip->awake_at))
		chip->stalled = true;

	streaming = started && !chip->stalled;
	if (streaming == chip->streaming)
		return;
	chip->streaming = streaming;
	if (streaming)
		frames_start(chip);
	log_event("stream %s %d", chip->object.name, streaming);
}

static void chip_forget(struct chip *chip)
{
	if (!chip->nonvolatile)
		memcpy(chip->registers, chip->defaults, CHIP_SIZE);
	chip->frames.hold_step = 0;
	chip_update_stream(chip);
}

void chip_reset(struct chip *chip)
{
	chip->resets++;
	log_event("reset %s 1", chip->object.name);
	chip_forget(chip);
}

void chip_update_power(struct chip *chip)
{
	bool powered = chip->present;
	ktime_t now = ktime_get();

	for (unsigned int i = 0; i < chip->need_count; i++)
		powered &= chip->needs[i]->level == chip->need_levels[i];
	if (powered == chip->powered)
		return;

	chip->powered = powered;
	log_event("power %s %d", chip->object.name, powered);
	if (powered) {
		chip->wedged = ktime_sub(now, chip->off_since) < chip->min_off_ns;
		chip->ready_at = ktime_add_ns(now, chip->settle_ns);
		chip_update_stream(chip);
	} else {
		chip->off_since = now;
		chip->resets++;
		chip_forget(chip);
	}
}

bool chip_answers(const struct chip *chip)
{
	return chip->powered && !chip->wedged && !ktime_before(ktime_get(), chip->ready_at);
}

static void chip_advance(struct chip *chip, unsigned int wrap)
{
	chip->pointer = (chip->pointer & ~(wrap - 1)) | ((chip->pointer + 1) & (wrap - 1));
}

static unsigned int chip_span(const struct chip *chip)
{
	return chip->address_bytes == 1 ? 0x100 * chip->unit : CHIP_SIZE;
}

/* Where in its memory the pointer is. */
static unsigned int chip_offset(const struct chip *chip)
{
	unsigned int page;

	if (chip->page_reg < 0 || chip->pointer / chip->unit == chip->page_reg)
		return chip->pointer;
	page = chip->registers[(chip->page_reg + 1) * chip->unit - 1] & chip->page_mask;
	return (page * chip_span(chip) + chip->pointer) % CHIP_SIZE;
}

static void chip_read(struct chip *chip, u8 *data, unsigned int size, u64 transfer)
{
	unsigned int reg = chip_offset(chip) / chip->unit;

	for (unsigned int i = 0; i < size; i++) {
		data[i] = chip->registers[chip_offset(chip)];
		chip_advance(chip, chip_span(chip));
	}
	log_access("read", chip->object.name, transfer, reg, data, size);
}

static void chip_store(struct chip *chip, unsigned int offset, u8 value)
{
	bool writable = true;

	for (unsigned int i = 0; i < chip->read_only_count; i++)
		writable &= chip->read_only[i] != offset;
	if (writable)
		chip->registers[offset] = value;

	for (unsigned int i = 0; i < chip->reaction_count; i++)
		if (chip->reactions[i].offset == offset && chip->reactions[i].value == value)
			chip->registers[chip->reactions[i].target] = chip->reactions[i].result;
}

static void chip_write(struct chip *chip, const u8 *data, unsigned int size, u64 transfer)
{
	log_access("write", chip->object.name, transfer, chip_offset(chip) / chip->unit, data,
		   size);
	frames_catch_up(chip);
	for (unsigned int i = 0; i < size; i++) {
		unsigned int offset = chip_offset(chip);

		chip_store(chip, offset, data[i]);
		frames_note_write(chip, offset, data[i]);
		if (offset == chip->soft_reset_reg && (data[i] & chip->soft_reset_mask)) {
			chip_reset(chip);
			chip->registers[offset] = data[i] & ~chip->soft_reset_mask;
			chip->ready_at = ktime_add_ns(ktime_get(), chip->reset_ns);
		}
		chip_advance(chip, chip->page_size ?: chip_span(chip));
	}
	if (chip->write_busy_ns)
		chip->ready_at = ktime_add_ns(ktime_get(), chip->write_busy_ns);
	chip_update_stream(chip);
}

/* Cuts *@size to the bytes that get through before a fault. */
static int chip_take_fault(struct chip *chip, unsigned int *size, bool first)
{
	struct fault *fault = &chip->object.fault;
	unsigned int before = fault->reg < 0 ? 0 : fault->reg - chip->pointer;
	int ret;

	if ((fault->reg >= 0 && before >= *size) || (fault->per_transfer && !first))
		return 0;
	ret = fault_take(fault);
	if (ret)
		*size = before;
	return ret;
}

int chip_access(struct chip *chip, struct i2c_msg *message, u64 transfer, bool first)
{
	bool read = message->flags & I2C_M_RD;
	unsigned int size = message->len;
	u8 *data = message->buf;
	int ret;

	chip->messages++;
	if (!chip->address_bytes || (!read && size))
		chip->pointer = 0;
	for (unsigned int i = 0; !read && size && i < chip->address_bytes; i++, size--)
		chip->pointer |= (*data++ << 8 * (chip->address_bytes - 1 - i)) * chip->unit;

	ret = chip_take_fault(chip, &size, first);
	if (size && read)
		chip_read(chip, data, size, transfer);
	else if (size)
		chip_write(chip, data, size, transfer);
	return ret;
}

static ssize_t memory_read(struct file *file, char __user *to, size_t size, loff_t *pos)
{
	return simple_read_from_buffer(to, size, pos, file->private_data, CHIP_SIZE);
}

static ssize_t memory_write(struct file *file, const char __user *from, size_t size, loff_t *pos)
{
	return simple_write_to_buffer(file->private_data, CHIP_SIZE, pos, from, size);
}

static const struct file_operations memory_fops = {
	.owner = THIS_MODULE,
	.open = simple_open,
	.read = memory_read,
	.write = memory_write,
	.llseek = default_llseek,
};

static void chip_set_present(struct chip *chip, bool present)
{
	spin_lock_irq(&board_lock);
	chip->present = present;
	chip_update_power(chip);
	spin_unlock_irq(&board_lock);
}

static int chip_plug(struct object *object, struct args *args)
{
	chip_set_present(container_of(object, struct chip, object), true);
	return 0;
}

static void chip_unplug(struct object *object)
{
	chip_set_present(container_of(object, struct chip, object), false);
}

/* With no key, this only takes note of what was written to "registers". */
static int chip_set(struct object *object, struct args *args)
{
	struct chip *chip = container_of(object, struct chip, object);

	spin_lock_irq(&board_lock);
	frames_catch_up(chip);
	scene_configure(&chip->scene, args);
	if (args_number(args, "reset", 0))
		chip_reset(chip);
	chip_update_stream(chip);
	spin_unlock_irq(&board_lock);
	return 0;
}

static int chip_parse_needs(struct chip *chip, char *text)
{
	char *names[BOARD_LIST_MAX];
	int count = args_split(text, names, ARRAY_SIZE(names));

	for (int i = 0; i < count; i++) {
		chip->need_levels[i] = names[i][0] != '!';
		chip->needs[i] = signal_find(names[i] + !chip->need_levels[i]);
		if (!chip->needs[i])
			return -ENOENT;
		chip->need_count++;
	}
	return min(count, 0);
}

static int chip_parse_defaults(struct chip *chip, char *text)
{
	while (text && *text) {
		char *hex = strsep(&text, "|");
		u16 reg;

		if (kstrtou16(strsep(&hex, ":"), 0, &reg) || !hex ||
		    strlen(hex) / 2 > CHIP_SIZE - reg ||
		    hex2bin(chip->defaults + reg, hex, strlen(hex) / 2))
			return -EINVAL;
	}
	memcpy(chip->registers, chip->defaults, CHIP_SIZE);
	return 0;
}

static int chip_parse_read_only(struct chip *chip, char *text)
{
	char *items[BOARD_LIST_MAX];
	int count = args_split(text, items, ARRAY_SIZE(items));

	for (int i = 0; i < count; i++)
		if (kstrtou16(items[i], 0, &chip->read_only[chip->read_only_count++]))
			return -EINVAL;
	return min(count, 0);
}

static int chip_parse_reactions(struct chip *chip, char *text)
{
	char *items[BOARD_LIST_MAX];
	int count = args_split(text, items, ARRAY_SIZE(items));

	for (int i = 0; i < count; i++) {
		struct reaction *reaction = &chip->reactions[chip->reaction_count++];

		if (sscanf(items[i], "%hu:%hhu:%hu:%hhu", &reaction->offset, &reaction->value,
			   &reaction->target, &reaction->result) != 4)
			return -EINVAL;
	}
	return min(count, 0);
}

static void chip_destroy(struct object *object)
{
	struct chip *chip = container_of(object, struct chip, object);

	for (unsigned int i = 0; i < CHIP_OUTPUTS; i++)
		formula_free(&chip->outputs[i]);
	vfree(chip->registers);
}

static int chip_create(struct object *object, struct args *args)
{
	struct chip *chip = container_of(object, struct chip, object);
	int ret;

	chip->bus = object_find(args_string(args, "bus"), &bus_object);
	chip->address = args_number(args, "address", 0);
	chip->address_bytes = args_number(args, "address_bytes", 2);
	chip->page_size = args_number(args, "page_size", 0);
	chip->unit = args_number(args, "words", 0) ? 2 : 1;
	chip->page_reg = args_number(args, "page_reg", -1);
	chip->page_mask = args_number(args, "page_mask", 0);
	chip->sccb = args_number(args, "sccb", 0);
	chip->nonvolatile = args_number(args, "nonvolatile", 0);
	chip->soft_reset_reg = args_number(args, "soft_reset_reg", -1);
	chip->soft_reset_mask = args_number(args, "soft_reset_mask", 1);
	chip->settle_ns = args_number(args, "settle_us", 0) * NSEC_PER_USEC;
	chip->reset_ns = args_number(args, "reset_us", 0) * NSEC_PER_USEC;
	chip->wake_ns = args_number(args, "wake_us", 0) * NSEC_PER_USEC;
	chip->min_off_ns = args_number(args, "min_off_us", 0) * NSEC_PER_USEC;
	chip->write_busy_ns = args_number(args, "write_busy_us", 0) * NSEC_PER_USEC;
	if (!chip->bus || chip->address_bytes > 2 || chip->page_size > CHIP_SIZE)
		return -EINVAL;
	if (chip->page_reg > U8_MAX ||
	    ((chip->unit > 1 || chip->page_reg >= 0) && chip->address_bytes != 1))
		return -EINVAL;

	chip->registers = vzalloc(2 * CHIP_SIZE);
	if (!chip->registers)
		return -ENOMEM;
	chip->defaults = chip->registers + CHIP_SIZE;
	scene_init(&chip->scene);
	scene_configure(&chip->scene, args);

	ret = chip_parse_needs(chip, args_string(args, "needs"));
	if (!ret)
		ret = chip_parse_defaults(chip, args_string(args, "defaults"));
	if (!ret)
		ret = chip_parse_read_only(chip, args_string(args, "read_only"));
	if (!ret)
		ret = chip_parse_reactions(chip, args_string(args, "reactions"));
	if (!ret)
		ret = frames_configure(&chip->frames, args);
	for (unsigned int i = 0; i < CHIP_OUTPUTS && !ret; i++)
		ret = formula_parse(&chip->outputs[i], args_string(args, output_keys[i]));
	if (ret) {
		chip_destroy(object);
		return ret;
	}

	debugfs_create_file("registers", 0600, object->dir, chip->registers, &memory_fops);
	debugfs_create_file("defaults", 0600, object->dir, chip->defaults, &memory_fops);
	return chip_plug(object, args);
}

static void chip_show(struct object *object, struct seq_file *out)
{
	struct chip *chip = container_of(object, struct chip, object);

	seq_printf(out, " powered=%d streaming=%d resets=%u messages=%llu", chip->powered,
		   chip->streaming, chip->resets, chip->messages);
	seq_printf(out, " held=%d frame_ns=%llu", !!chip->frames.hold_step,
		   frames_settled_ns(chip));
	for (unsigned int i = 0; i < CHIP_OUTPUTS; i++)
		if (i != CHIP_STREAMING)
			seq_printf(out, " %s=%llu", output_keys[i], chip_output(chip, i));
}

const struct object_type chip_object = {
	.name = "chip",
	.size = sizeof(struct chip),
	.create = chip_create,
	.destroy = chip_destroy,
	.show = chip_show,
	.set = chip_set,
	.plug = chip_plug,
	.unplug = chip_unplug,
};
