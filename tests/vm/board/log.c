// SPDX-License-Identifier: GPL-2.0-only
/*
 * The log of bus and power events: a line each, "NANOSECONDS KIND OBJECT ...",
 * on the monotonic clock. File offsets count every byte ever logged, so the end
 * of the file marks a moment; reading what the ring has lost gives EOVERFLOW.
 */
#include <linux/module.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/uaccess.h>
#include <linux/vmalloc.h>

#include "board.h"

#define LOG_SIZE SZ_8M

static char *ring;
static loff_t head;
static bool notes;

static void log_put(char c)
{
	ring[head++ & (LOG_SIZE - 1)] = c;
}

static void log_puts(const char *text)
{
	lockdep_assert_held(&board_lock);

	while (*text)
		log_put(*text++);
}

void log_event(const char *format, ...)
{
	char line[160];
	va_list values;
	int length;

	length = scnprintf(line, sizeof(line), "%llu ", ktime_get_ns());
	va_start(values, format);
	vscnprintf(line + length, sizeof(line) - length, format, values);
	va_end(values);
	log_puts(line);
	log_put('\n');
}

void log_access(const char *kind, const char *chip, u64 transfer, unsigned int reg, const u8 *data,
		size_t size)
{
	static const char digits[] = "0123456789abcdef";
	char line[160];

	snprintf(line, sizeof(line), "%llu %s %s %llu %u ", ktime_get_ns(), kind, chip, transfer,
		 reg);
	log_puts(line);
	for (size_t i = 0; i < size; i++) {
		log_put(digits[data[i] >> 4]);
		log_put(digits[data[i] & 15]);
	}
	log_put('\n');
}

void board_note(const char *kind, unsigned long value)
{
	unsigned long flags;

	if (!READ_ONCE(notes))
		return;
	spin_lock_irqsave(&board_lock, flags);
	log_event("%s driver %lu", kind, value);
	spin_unlock_irqrestore(&board_lock, flags);
}
EXPORT_SYMBOL_GPL(board_note);

static ssize_t log_read(struct file *file, char __user *to, size_t size, loff_t *pos)
{
	size_t offset = *pos & (LOG_SIZE - 1);
	ssize_t ret;
	char *copy;

	size = min3(size, (size_t)SZ_32K, (size_t)LOG_SIZE - offset);
	copy = kmalloc(size, GFP_KERNEL);
	if (!copy)
		return -ENOMEM;

	spin_lock_irq(&board_lock);
	ret = head - *pos > LOG_SIZE ? -EOVERFLOW : clamp_t(loff_t, head - *pos, 0, size);
	if (ret > 0)
		memcpy(copy, ring + offset, ret);
	spin_unlock_irq(&board_lock);

	if (ret > 0 && copy_to_user(to, copy, ret))
		ret = -EFAULT;
	if (ret > 0)
		*pos += ret;
	kfree(copy);
	return ret;
}

static loff_t log_seek(struct file *file, loff_t offset, int whence)
{
	loff_t end;

	spin_lock_irq(&board_lock);
	end = head;
	spin_unlock_irq(&board_lock);
	return generic_file_llseek_size(file, offset, whence, end, end);
}

static const struct file_operations log_fops = {
	.owner = THIS_MODULE,
	.read = log_read,
	.llseek = log_seek,
};

int log_init(struct dentry *dir)
{
	ring = vmalloc(LOG_SIZE);
	if (!ring)
		return -ENOMEM;
	debugfs_create_bool("notes", 0600, dir, &notes);
	debugfs_create_file("log", 0400, dir, NULL, &log_fops);
	return 0;
}

void log_exit(void)
{
	vfree(ring);
}
