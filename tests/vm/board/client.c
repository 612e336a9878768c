// SPDX-License-Identifier: GPL-2.0-only
/*
 * The kernel's device for a chip, wired to its clock, rails and lines as
 * firmware would do it. Any driver with the right I2C id binds to it.
 *
 *   client NAME bus=BUS address=N id=I2C_ID [node=NODE] [clock=CLOCK] [platform_data=N]
 *          [supplies=ROLE:RAIL|...] [gpios=ROLE:LINE|ROLE:!LINE|...]
 *
 * '!' marks a line as active low. Platform data is N and then zeros, for a driver
 * that insists on either that or a device tree.
 */
#include <linux/clkdev.h>
#include <linux/gpio/machine.h>
#include <linux/regulator/consumer.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "board.h"

struct client {
	struct object object;
	struct bus *bus;
	struct i2c_board_info info;
	struct clock *clock;
	char *supply_roles[BOARD_LIST_MAX];
	char *supply_rails[BOARD_LIST_MAX];
	int supply_count;
	struct gpiod_lookup_table *gpios;
	u64 platform_data[16];

	char device_name[I2C_NAME_SIZE];
	struct clk_lookup *clock_lookup;
	struct i2c_client *device;
};

static struct client *plugging;

/* A supply's alias needs the device, and must be there before the driver's probe. */
static int client_notify(struct notifier_block *block, unsigned long action, void *data)
{
	struct client *client = READ_ONCE(plugging);
	struct device *dev = data;

	if (action != BUS_NOTIFY_ADD_DEVICE || !client ||
	    strcmp(dev_name(dev), client->device_name))
		return NOTIFY_DONE;

	for (int i = 0; i < client->supply_count; i++)
		regulator_register_supply_alias(dev, client->supply_roles[i], dev->parent,
						client->supply_rails[i]);
	return NOTIFY_OK;
}

static struct notifier_block client_notifier = { .notifier_call = client_notify };

int client_notifier_register(void)
{
	return bus_register_notifier(&i2c_bus_type, &client_notifier);
}

void client_notifier_unregister(void)
{
	bus_unregister_notifier(&i2c_bus_type, &client_notifier);
}

static void client_disconnect(struct client *client)
{
	gpiod_remove_lookup_table(client->gpios);
	if (client->clock_lookup)
		clkdev_drop(client->clock_lookup);
	client->clock_lookup = NULL;
}

static int client_plug(struct object *object, struct args *args)
{
	struct client *client = container_of(object, struct client, object);
	struct i2c_adapter *adapter = client->bus->adapter;
	struct i2c_client *device;

	if (client->device || !adapter)
		return -EBUSY;

	snprintf(client->device_name, sizeof(client->device_name), "%d-%04x", adapter->nr,
		 client->info.addr);
	if (client->clock) {
		client->clock_lookup = clock_connect(client->clock, client->device_name);
		if (!client->clock_lookup)
			return -ENOMEM;
	}
	gpiod_add_lookup_table(client->gpios);

	WRITE_ONCE(plugging, client);
	device = i2c_new_client_device(adapter, &client->info);
	WRITE_ONCE(plugging, NULL);
	if (IS_ERR(device)) {
		client_disconnect(client);
		return PTR_ERR(device);
	}
	client->device = device;
	return 0;
}

static void client_unplug(struct object *object)
{
	struct client *client = container_of(object, struct client, object);

	if (!client->device)
		return;

	/* The I2C core would take the firmware node away before the driver has left. */
	device_release_driver(&client->device->dev);
	for (int i = 0; i < client->supply_count; i++)
		regulator_unregister_supply_alias(&client->device->dev, client->supply_roles[i]);
	i2c_unregister_device(client->device);
	client->device = NULL;
	client_disconnect(client);
}

/* Cuts ROLE:TARGET|... into two lists. */
static int split_pairs(char *text, char **roles, char **targets)
{
	int count = args_split(text, targets, BOARD_LIST_MAX);

	for (int i = 0; i < count; i++) {
		roles[i] = strsep(&targets[i], ":");
		if (!targets[i])
			return -EINVAL;
	}
	return count;
}

static int client_parse_gpios(struct client *client, char *text)
{
	char *roles[BOARD_LIST_MAX], *lines[BOARD_LIST_MAX];
	int count = split_pairs(text, roles, lines);

	if (count < 0)
		return count;
	client->gpios = kzalloc(struct_size(client->gpios, table, count + 1), GFP_KERNEL);
	if (!client->gpios)
		return -ENOMEM;

	client->gpios->dev_id = client->device_name;
	for (int i = 0; i < count; i++) {
		bool low = lines[i][0] == '!';

		client->gpios->table[i] = (struct gpiod_lookup){
			.key = lines[i] + low,
			.chip_hwnum = U16_MAX, /* the key names a line, not a chip */
			.con_id = roles[i],
			.flags = low ? GPIO_ACTIVE_LOW : GPIO_ACTIVE_HIGH,
		};
	}
	return 0;
}

static void client_destroy(struct object *object)
{
	kfree(container_of(object, struct client, object)->gpios);
}

static int client_create(struct object *object, struct args *args)
{
	struct client *client = container_of(object, struct client, object);
	const char *id = args_string(args, "id");
	int ret;

	client->bus = object_find(args_string(args, "bus"), &bus_object);
	client->clock = object_find(args_string(args, "clock"), &clock_object);
	client->info.addr = args_number(args, "address", 0);
	client->info.swnode = node_software(object_find(args_string(args, "node"), &node_object));
	client->supply_count = split_pairs(args_string(args, "supplies"), client->supply_roles,
					   client->supply_rails);
	if (!client->bus || !id || client->supply_count < 0)
		return -EINVAL;
	strscpy(client->info.type, id, sizeof(client->info.type));
	client->platform_data[0] = args_number(args, "platform_data", 0);
	if (args_string(args, "platform_data"))
		client->info.platform_data = client->platform_data;

	ret = client_parse_gpios(client, args_string(args, "gpios")) ?: client_plug(object, args);
	if (ret)
		client_destroy(object);
	return ret;
}

const struct object_type client_object = {
	.name = "client",
	.size = sizeof(struct client),
	.create = client_create,
	.destroy = client_destroy,
	.plug = client_plug,
	.unplug = client_unplug,
};
