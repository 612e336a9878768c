/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Included ahead of an in-tree driver, this lets it bind to the test board,
 * which has software nodes and no device tree. The driver gets its module's name
 * as its I2C id, and its match data by the node's "compatible" property.
 *
 * It also has the driver note in the board's log how long it asks to wait, and
 * when it writes its controls.
 */
#ifndef INTREE_BIND_H
#define INTREE_BIND_H

#include <linux/delay.h>
#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/of_device.h>
#include <linux/property.h>
#include <media/v4l2-ctrls.h>

void board_note(const char *kind, unsigned long value);
static typeof(board_note) *intree_board_note;

static inline void intree_note(const char *kind, unsigned long value)
{
	if (intree_board_note)
		intree_board_note(kind, value);
}

static inline int intree_controls_done(int result)
{
	intree_note("controls", 0);
	return result;
}

static inline void intree_udelay(unsigned long time_us)
{
	intree_note("delay", time_us);
	udelay(time_us);
}

static __maybe_unused const void *intree_match_data(const struct device *dev)
{
	const struct of_device_id *id = dev->driver->of_match_table;

	for (; id && id->compatible[0]; id++)
		if (fwnode_property_match_string(dev_fwnode((struct device *)dev), "compatible",
						 id->compatible) >= 0)
			return id->data;
	return NULL;
}

static __maybe_unused int intree_register(struct module *owner, struct i2c_driver *driver)
{
	static struct i2c_device_id ids[2];

	strscpy(ids[0].name, module_name(owner), sizeof(ids[0].name));
	driver->id_table = ids;
	intree_board_note = symbol_get(board_note);
	return i2c_register_driver(owner, driver);
}

#define of_device_get_match_data intree_match_data
#define device_get_match_data intree_match_data
#define i2c_get_match_data(client) intree_match_data(&(client)->dev)
#define i2c_register_driver intree_register

#undef udelay
#define udelay intree_udelay
#define fsleep(us) (intree_note("delay", us), fsleep(us))
#define msleep(ms) (intree_note("delay", 1000 * (ms)), msleep(ms))
#define usleep_range(min, max) (intree_note("delay", min), usleep_range(min, max))
#define v4l2_ctrl_handler_setup(handler) \
	(intree_note("controls", 1), intree_controls_done(v4l2_ctrl_handler_setup(handler)))
#define __v4l2_ctrl_handler_setup(handler) \
	(intree_note("controls", 1), intree_controls_done(__v4l2_ctrl_handler_setup(handler)))

#endif
