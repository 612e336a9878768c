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
#include <linux/of_graph.h>
#include <linux/property.h>
#include <linux/version.h>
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

static const struct i2c_device_id *intree_own_ids;
static int (*intree_own_probe)(struct i2c_client *client);
static struct device *intree_probing;

static inline bool intree_is_compatible(const struct device *dev, const char *name)
{
	return fwnode_property_match_string(dev_fwnode((struct device *)dev), "compatible", name) >=
	       0;
}

static __maybe_unused const void *intree_match_data(const struct device *dev)
{
	const struct acpi_device_id *acpi = dev->driver->acpi_match_table;
	const struct of_device_id *of = dev->driver->of_match_table;

	for (; of && of->compatible[0]; of++)
		if (intree_is_compatible(dev, of->compatible) && of->data)
			return of->data;
	for (; acpi && acpi->id[0]; acpi++)
		if (intree_is_compatible(dev, (const char *)acpi->id))
			return (const void *)acpi->driver_data;
	return intree_own_ids ? (const void *)intree_own_ids->driver_data : NULL;
}

/* For a driver that looks for its endpoint in the device tree, the root stands in. */
static inline struct device_node *intree_find_endpoint(const struct device_node *parent, int port,
						       int reg)
{
	return parent ? of_graph_get_endpoint_by_regs(parent, port, reg) :
			of_find_node_by_path("/");
}

static inline struct fwnode_handle *intree_fwnode(struct device_node *node)
{
	struct fwnode_handle *endpoint;

	if (!intree_probing || intree_probing->of_node)
		return of_fwnode_handle(node);
	endpoint = fwnode_graph_get_next_endpoint(dev_fwnode(intree_probing), NULL);
	fwnode_handle_put(endpoint); /* the board keeps it for longer than the device */
	return endpoint;
}

static __maybe_unused int intree_probe(struct i2c_client *client)
{
	intree_probing = &client->dev;
	return intree_own_probe(client);
}

static __maybe_unused int intree_register(struct module *owner, struct i2c_driver *driver)
{
	static struct i2c_device_id ids[2];

	strscpy(ids[0].name, module_name(owner), sizeof(ids[0].name));
	intree_own_ids = driver->id_table;
	driver->id_table = ids;
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 12, 0)
	intree_own_probe = driver->probe;
	driver->probe = intree_probe;
#endif
	intree_board_note = symbol_get(board_note);
	return i2c_register_driver(owner, driver);
}

#define of_device_get_match_data intree_match_data
#define device_get_match_data intree_match_data
#define i2c_get_match_data(client) intree_match_data(&(client)->dev)
#define i2c_register_driver intree_register
#define of_graph_get_endpoint_by_regs intree_find_endpoint
#undef of_fwnode_handle
#define of_fwnode_handle intree_fwnode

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
