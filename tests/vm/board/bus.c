// SPDX-License-Identifier: GPL-2.0-only
/*
 * I2C adapters and the channels of a mux.
 *
 *   bus NAME [number=N] [smbus_only=1] [max_write=N] [max_read=N] [max_messages=N]
 *            [read_last=1] [nack_errno=N] [speed_hz=N] [plugged=0]
 *   bus NAME parent=BUS channel=N [number=N]
 *   set NAME [speed_hz=N] [timeout_ms=N]
 *   plug NAME [number=N]
 *
 * Deleting an adapter waits until its last user has closed it. As with a USB
 * bridge, that happens in the background while the user's transfers fail.
 */
#include <linux/module.h>
#include <linux/slab.h>

#include "board.h"
#include "compat.h"

/* One life of a bus, from plug to the end of its deletion. */
struct bus_adapter {
	struct bus *bus;
	struct i2c_adapter adapter;
	struct i2c_mux_core *mux;
	struct work_struct deletion;
	bool gone;
};

static struct workqueue_struct *deletions;

static int adapter_transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	struct bus_adapter *life = container_of(adapter, struct bus_adapter, adapter);

	return READ_ONCE(life->gone) ? -ENODEV : bus_transfer(life->bus, messages, count);
}

static int adapter_transfer_smbus(struct i2c_adapter *adapter, u16 address, unsigned short flags,
				  char direction, u8 command, int protocol,
				  union i2c_smbus_data *data)
{
	struct bus_adapter *life = container_of(adapter, struct bus_adapter, adapter);

	if (READ_ONCE(life->gone))
		return -ENODEV;
	return bus_transfer_smbus(life->bus, address, direction == I2C_SMBUS_READ, command,
				  protocol, data);
}

static u32 adapter_functions(struct i2c_adapter *adapter)
{
	if (adapter->algo->master_xfer)
		return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
	return I2C_FUNC_SMBUS_QUICK | I2C_FUNC_SMBUS_BYTE | I2C_FUNC_SMBUS_BYTE_DATA |
	       I2C_FUNC_SMBUS_WORD_DATA | I2C_FUNC_SMBUS_I2C_BLOCK;
}

static const struct i2c_algorithm plain_algorithm = {
	.master_xfer = adapter_transfer,
	.functionality = adapter_functions,
};

static const struct i2c_algorithm smbus_algorithm = {
	.smbus_xfer = adapter_transfer_smbus,
	.functionality = adapter_functions,
};

static int mux_select(struct i2c_mux_core *mux, u32 channel)
{
	struct bus_adapter *life = i2c_mux_priv(mux);

	if (READ_ONCE(life->gone))
		return -ENODEV;
	life->bus->parent->selected = life->bus;
	return 0;
}

static int mux_deselect(struct i2c_mux_core *mux, u32 channel)
{
	struct bus_adapter *life = i2c_mux_priv(mux);

	life->bus->parent->selected = NULL;
	return 0;
}

static int bus_add_channel(struct bus *bus, struct bus_adapter *life, int number)
{
	struct bus *parent = bus->parent;
	int ret;

	if (!parent->adapter)
		return -ENODEV;

	/* A core for each channel lets them come and go one by one. */
	life->mux = i2c_mux_alloc(parent->adapter, &parent->pdev->dev, 1, 0, 0, mux_select,
				  mux_deselect);
	if (!life->mux)
		return -ENOMEM;
	life->mux->priv = life;
	ret = i2c_mux_add_adapter(life->mux, max(number, 0), bus->channel);
	if (ret)
		return ret;

	get_device(&parent->adapter->dev);
	bus->adapter = life->mux->adapter[0];
	return 0;
}

static int bus_add_root(struct bus *bus, struct bus_adapter *life, int number)
{
	struct i2c_adapter *adapter = &life->adapter;
	int ret;

	adapter->owner = THIS_MODULE;
	adapter->algo = bus->smbus_only ? &smbus_algorithm : &plain_algorithm;
	adapter->quirks = &bus->quirks;
	adapter->dev.parent = &bus->pdev->dev;
	adapter->dev.of_node = bus->object.of_node;
	adapter->nr = number;
	strscpy(adapter->name, bus->object.name, sizeof(adapter->name));
	ret = i2c_add_numbered_adapter(adapter);
	if (!ret)
		bus->adapter = adapter;
	return ret;
}

static void adapter_delete(struct work_struct *work)
{
	struct bus_adapter *life = container_of(work, struct bus_adapter, deletion);

	if (life->mux) {
		i2c_mux_del_adapters(life->mux);
		put_device(&life->mux->parent->dev);
	} else {
		i2c_del_adapter(&life->adapter);
	}
	kfree(life);
}

static int bus_plug(struct object *object, struct args *args)
{
	struct bus *bus = container_of(object, struct bus, object);
	int number = args_number(args, "number", -1);
	struct bus_adapter *life;
	int ret;

	if (bus->plugged)
		return -EBUSY;

	life = kzalloc(sizeof(*life), GFP_KERNEL);
	if (!life)
		return -ENOMEM;
	life->bus = bus;
	INIT_WORK(&life->deletion, adapter_delete);

	ret = bus->parent ? bus_add_channel(bus, life, number) : bus_add_root(bus, life, number);
	if (ret)
		kfree(life);
	else
		bus->plugged = life;
	return ret;
}

/* Its clients and channels must have been unplugged. */
static void bus_unplug(struct object *object)
{
	struct bus *bus = container_of(object, struct bus, object);

	if (!bus->plugged)
		return;

	spin_lock_irq(&board_lock);
	bus->adapter = NULL;
	spin_unlock_irq(&board_lock);
	WRITE_ONCE(bus->plugged->gone, true);
	queue_work(deletions, &bus->plugged->deletion);
	bus->plugged = NULL;
}

static void bus_destroy(struct object *object)
{
	flush_workqueue(deletions);
	platform_device_unregister(container_of(object, struct bus, object)->pdev);
}

static int bus_set(struct object *object, struct args *args)
{
	struct bus *bus = container_of(object, struct bus, object);

	WRITE_ONCE(bus->speed_hz, args_number(args, "speed_hz", bus->speed_hz));
	WRITE_ONCE(bus->timeout_ms, args_number(args, "timeout_ms", bus->timeout_ms));
	return 0;
}

static int bus_create(struct object *object, struct args *args)
{
	struct bus *bus = container_of(object, struct bus, object);
	const char *parent = args_string(args, "parent");
	int ret;

	if (parent) {
		bus->parent = object_find(parent, &bus_object);
		bus->channel = args_number(args, "channel", 0);
		return bus->parent && !bus->parent->parent ? bus_plug(object, args) : -ENOENT;
	}

	bus->smbus_only = args_number(args, "smbus_only", 0);
	bus->read_last = args_number(args, "read_last", 0);
	bus->nack_error = -args_number(args, "nack_errno", EREMOTEIO);
	bus->quirks.max_write_len = args_number(args, "max_write", 0);
	bus->quirks.max_read_len = args_number(args, "max_read", 0);
	bus->quirks.max_num_msgs = args_number(args, "max_messages", 0);
	bus_set(object, args);

	bus->pdev = platform_device_register_simple(object->name, PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(bus->pdev))
		return PTR_ERR(bus->pdev);
	if (!args_number(args, "plugged", 1))
		return 0;
	ret = bus_plug(object, args);
	if (ret)
		platform_device_unregister(bus->pdev);
	return ret;
}

static void bus_show(struct object *object, struct seq_file *out)
{
	struct bus *bus = container_of(object, struct bus, object);
	struct bus *root = bus->parent ?: bus;

	seq_printf(out, " number=%d cycles=%llu transfers=%llu messages=%llu",
		   bus->adapter ? bus->adapter->nr : -1, root->cycles, root->transfers,
		   root->messages);
}

const struct object_type bus_object = {
	.name = "bus",
	.size = sizeof(struct bus),
	.create = bus_create,
	.destroy = bus_destroy,
	.show = bus_show,
	.set = bus_set,
	.plug = bus_plug,
	.unplug = bus_unplug,
};

int bus_init(void)
{
	deletions = alloc_workqueue("camsensor-board", WQ_UNBOUND, 0);
	return deletions ? 0 : -ENOMEM;
}

void bus_exit(void)
{
	destroy_workqueue(deletions);
}
