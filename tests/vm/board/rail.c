// SPDX-License-Identifier: GPL-2.0-only
/*
 * Regulators.
 *
 *   rail NAME [on=0] [consumer=NUMBER]
 *
 * With a consumer, the kernel's userspace-consumer driver holds the rail, as
 * the platform device reg-userspace-consumer.NUMBER.
 */
#include <linux/module.h>
#include <linux/regulator/consumer.h>
#include <linux/regulator/driver.h>
#include <linux/regulator/machine.h>
#include <linux/regulator/userspace-consumer.h>

#include "board.h"
#include "compat.h"

struct rail {
	struct signal signal;
	struct regulator_desc desc;
	struct regulator_consumer_supply supply;
	struct regulator_init_data init;
	struct platform_device *pdev;
	struct regulator_dev *regulator;
	struct platform_device *consumer;
	struct regulator_bulk_data consumed;
};

static int rail_enable(struct regulator_dev *regulator)
{
	return signal_drive(rdev_get_drvdata(regulator), true);
}

static int rail_disable(struct regulator_dev *regulator)
{
	return signal_drive(rdev_get_drvdata(regulator), false);
}

static int rail_is_enabled(struct regulator_dev *regulator)
{
	struct signal *signal = rdev_get_drvdata(regulator);

	return READ_ONCE(signal->driven);
}

static const struct regulator_ops rail_ops = {
	.enable = rail_enable,
	.disable = rail_disable,
	.is_enabled = rail_is_enabled,
};

static void rail_destroy(struct object *object)
{
	struct rail *rail = container_of(object, struct rail, signal.object);

	platform_device_unregister(rail->consumer);
	if (!IS_ERR(rail->regulator))
		regulator_unregister(rail->regulator);
	platform_device_unregister(rail->pdev);
}

static int rail_add_consumer(struct rail *rail, int number)
{
	struct regulator_userspace_consumer_data data = {
		.name = rail->signal.object.name,
		.num_supplies = 1,
		.supplies = &rail->consumed,
		.init_on = rail->signal.level && !CONSUMER_ADOPTS_STATE,
	};

	rail->consumed.supply = data.name;
	rail->consumer = platform_device_register_data(NULL, "reg-userspace-consumer", number,
						       &data, sizeof(data));
	return PTR_ERR_OR_ZERO(rail->consumer);
}

static int rail_create(struct object *object, struct args *args)
{
	struct rail *rail = container_of(object, struct rail, signal.object);
	struct regulator_config config = { .init_data = &rail->init, .driver_data = &rail->signal };
	int consumer = args_number(args, "consumer", -1);
	int ret;

	signal_init(&rail->signal, args_number(args, "on", 0));
	rail->desc.name = object->name;
	rail->desc.ops = &rail_ops;
	rail->desc.owner = THIS_MODULE;
	/* Any device finds the rail by its own name; a client gets an alias to that. */
	rail->supply.supply = object->name;
	rail->init.consumer_supplies = &rail->supply;
	rail->init.num_consumer_supplies = 1;
	rail->init.constraints.valid_ops_mask = REGULATOR_CHANGE_STATUS;

	rail->pdev = platform_device_register_simple(object->name, PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(rail->pdev))
		return PTR_ERR(rail->pdev);
	config.dev = &rail->pdev->dev;
	config.of_node = object->of_node;
	rail->regulator = regulator_register(config.dev, &rail->desc, &config);
	ret = PTR_ERR_OR_ZERO(rail->regulator);

	if (!ret && consumer >= 0)
		ret = rail_add_consumer(rail, consumer);
	if (ret)
		rail_destroy(object);
	return ret;
}

const struct object_type rail_object = {
	.name = "rail",
	.size = sizeof(struct rail),
	.create = rail_create,
	.destroy = rail_destroy,
	.show = signal_show,
	.set = signal_set,
};
