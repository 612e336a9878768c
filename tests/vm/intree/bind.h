/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Included ahead of an in-tree driver, this lets it bind to the test board,
 * which has software nodes and no device tree. The driver gets its module's name
 * as its I2C id, and its match data by the node's "compatible" property.
 */
#ifndef INTREE_BIND_H
#define INTREE_BIND_H

#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/of_device.h>
#include <linux/property.h>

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
	return i2c_register_driver(owner, driver);
}

#define of_device_get_match_data intree_match_data
#define device_get_match_data intree_match_data
#define i2c_register_driver intree_register

#endif
