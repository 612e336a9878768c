// SPDX-License-Identifier: GPL-2.0-only
/*
 * Picks the SMBus command that puts a message's bytes on the wire: the first
 * byte is the command, and a word goes out low byte first.
 */
#include "hw/smbus.h"

#include <errno.h>
#include <i2c/smbus.h>
#include <stdbool.h>

static int smbus_write(int fd, unsigned long funcs, const struct i2c_msg *msg)
{
	const __u8 *bytes = msg->buf;

	if (msg->len == 1 && (funcs & I2C_FUNC_SMBUS_WRITE_BYTE))
		return i2c_smbus_write_byte(fd, bytes[0]);
	if (msg->len == 2 && (funcs & I2C_FUNC_SMBUS_WRITE_BYTE_DATA))
		return i2c_smbus_write_byte_data(fd, bytes[0], bytes[1]);
	if (msg->len == 3 && (funcs & I2C_FUNC_SMBUS_WRITE_WORD_DATA))
		return i2c_smbus_write_word_data(fd, bytes[0], bytes[1] | bytes[2] << 8);
	if (msg->len >= 2 && msg->len <= 1 + I2C_SMBUS_BLOCK_MAX &&
	    (funcs & I2C_FUNC_SMBUS_WRITE_I2C_BLOCK))
		return i2c_smbus_write_i2c_block_data(fd, bytes[0], msg->len - 1, bytes + 1);
	return -EOPNOTSUPP;
}

static int store_value(struct i2c_msg *msg, int value)
{
	if (value < 0)
		return value;
	for (unsigned int i = 0; i < msg->len; i++)
		msg->buf[i] = value >> (8 * i);
	return 0;
}

static int smbus_read(int fd, unsigned long funcs, __u8 command, struct i2c_msg *msg)
{
	int r;

	if (msg->len == 1 && (funcs & I2C_FUNC_SMBUS_READ_BYTE_DATA))
		return store_value(msg, i2c_smbus_read_byte_data(fd, command));
	if (msg->len == 2 && (funcs & I2C_FUNC_SMBUS_READ_WORD_DATA))
		return store_value(msg, i2c_smbus_read_word_data(fd, command));
	if (msg->len > I2C_SMBUS_BLOCK_MAX || !(funcs & I2C_FUNC_SMBUS_READ_I2C_BLOCK))
		return -EOPNOTSUPP;

	r = i2c_smbus_read_i2c_block_data(fd, command, msg->len, msg->buf);
	if (r < 0)
		return r;
	return r == msg->len ? 0 : -EIO;
}

int smbus_transfer(int fd, unsigned long funcs, struct i2c_msg *msgs, unsigned int n_msgs)
{
	bool reads = msgs[n_msgs - 1].flags & I2C_M_RD;

	if (n_msgs == 1 && !reads)
		return smbus_write(fd, funcs, msgs);
	if (n_msgs == 1 && msgs->len == 1 && (funcs & I2C_FUNC_SMBUS_READ_BYTE))
		return store_value(msgs, i2c_smbus_read_byte(fd));
	if (n_msgs == 2 && reads && msgs->len == 1)
		return smbus_read(fd, funcs, msgs->buf[0], &msgs[1]);
	return -EOPNOTSUPP;
}
