// SPDX-License-Identifier: GPL-2.0-only
/*
 * camsensor-stub: the part of a camera sensor's driver that has to be in the kernel. It binds to
 * the sensor's I2C client, reads its firmware node and offers camsensord a character device.
 * It does no I2C and knows no sensor.
 */
#include <linux/acpi.h>
#include <linux/clk.h>
#include <linux/module.h>
#include <linux/pm_runtime.h>
#include <linux/suspend.h>

#include "stub.h"

#define STUB_MINORS 256
#define STUB_TAKEOVERS 16

static char *compatibles, *acpi_ids;
module_param(compatibles, charp, 0444);
MODULE_PARM_DESC(compatibles, "Also bind to these device-tree nodes (sony,imx219:ovti,ov5647)");
module_param(acpi_ids, charp, 0444);
MODULE_PARM_DESC(acpi_ids, "Also bind to these ACPI devices (INT33BE:OVTI8856)");

static dev_t stub_devt;
static DEFINE_IDA(stub_minors);

static int stub_uevent(COMPAT_UEVENT_CONST struct device *dev, struct kobj_uevent_env *env)
{
	const struct stub *stub = dev_get_drvdata(dev);

	return add_uevent_var(env, "CAMSENSOR_ADAPTER=%u", stub->firmware.adapter) ?:
		       add_uevent_var(env, "CAMSENSOR_ADDRESS=0x%02x", stub->firmware.address);
}

static void stub_free(struct device *dev)
{
	struct stub *stub = container_of(dev, struct stub, dev);

	if (dev->devt)
		ida_free(&stub_minors, MINOR(dev->devt));
	v4l2_fwnode_endpoint_free(&stub->endpoint);
	kfree(stub);
}

static struct class stub_class = {
	.name = "camsensor",
	.dev_uevent = stub_uevent,
	.dev_release = stub_free,
};

static int stub_read_endpoint(struct stub *stub, struct device *dev)
{
	static const u8 buses[] = {
		[V4L2_MBUS_PARALLEL] = CAMSENSOR_BUS_PARALLEL,
		[V4L2_MBUS_BT656] = CAMSENSOR_BUS_BT656,
		[V4L2_MBUS_CSI1] = CAMSENSOR_BUS_CSI1,
		[V4L2_MBUS_CCP2] = CAMSENSOR_BUS_CCP2,
		[V4L2_MBUS_CSI2_DPHY] = CAMSENSOR_BUS_CSI2_DPHY,
		[V4L2_MBUS_CSI2_CPHY] = CAMSENSOR_BUS_CSI2_CPHY,
	};
	struct fwnode_handle *node = fwnode_graph_get_next_endpoint(dev_fwnode(dev), NULL);
	struct v4l2_fwnode_endpoint *endpoint = &stub->endpoint;
	struct camsensor_firmware *firmware = &stub->firmware;
	unsigned int i;
	bool typed;
	int ret;

	/* On most ACPI machines the receiver's driver adds the graph. */
	if (!node)
		return dev_err_probe(dev, has_acpi_companion(dev) ? -EPROBE_DEFER : -EINVAL,
				     "the firmware node has no endpoint\n");

	typed = fwnode_property_present(node, "bus-type");
	ret = v4l2_fwnode_endpoint_alloc_parse(node, endpoint);
	fwnode_handle_put(node);
	if (!ret && endpoint->nr_of_link_frequencies > CAMSENSOR_MAX_LINK_FREQUENCIES)
		ret = -E2BIG;
	if (ret)
		return dev_err_probe(dev, ret, "cannot parse the endpoint\n");

	/* The parser takes an endpoint that says nothing for BT.656. The description knows. */
	if (!typed && endpoint->bus_type == V4L2_MBUS_BT656 &&
	    !(endpoint->bus.parallel.flags & ~V4L2_MBUS_MASTER) &&
	    !endpoint->bus.parallel.bus_width)
		endpoint->bus_type = V4L2_MBUS_UNKNOWN;

	for (i = 0; i < endpoint->nr_of_link_frequencies; i++)
		firmware->link_frequencies_hz[i] = endpoint->link_frequencies[i];
	if (endpoint->bus_type < ARRAY_SIZE(buses))
		firmware->bus = buses[endpoint->bus_type];

	if (firmware->bus == CAMSENSOR_BUS_CSI2_DPHY || firmware->bus == CAMSENSOR_BUS_CSI2_CPHY) {
		firmware->lanes = endpoint->bus.mipi_csi2.num_data_lanes;
		if (endpoint->bus.mipi_csi2.flags & V4L2_MBUS_CSI2_NONCONTINUOUS_CLOCK)
			firmware->flags |= CAMSENSOR_FIRMWARE_NONCONTINUOUS_CLOCK;
	} else if (firmware->bus >= CAMSENSOR_BUS_PARALLEL) {
		firmware->lanes = endpoint->bus.parallel.bus_width;
		if (endpoint->bus.parallel.flags & V4L2_MBUS_HSYNC_ACTIVE_LOW)
			firmware->flags |= CAMSENSOR_FIRMWARE_HSYNC_LOW;
		if (endpoint->bus.parallel.flags & V4L2_MBUS_VSYNC_ACTIVE_LOW)
			firmware->flags |= CAMSENSOR_FIRMWARE_VSYNC_LOW;
		if (endpoint->bus.parallel.flags & V4L2_MBUS_PCLK_SAMPLE_FALLING)
			firmware->flags |= CAMSENSOR_FIRMWARE_PCLK_FALLING;
	}
	return 0;
}

static int stub_read_firmware(struct stub *stub, struct device *dev)
{
	struct camsensor_firmware *firmware = &stub->firmware;
	const char *names[CAMSENSOR_MAX_COMPATIBLES];
	struct clk *clock;
	u32 clock_hz = 0;
	int i, ret;

	ret = stub_read_endpoint(stub, dev) ?: v4l2_fwnode_device_parse(dev, &stub->properties);
	if (ret)
		return ret;

	clock = devm_clk_get_optional(dev, NULL);
	if (IS_ERR(clock))
		return dev_err_probe(dev, PTR_ERR(clock), "cannot get the clock\n");
	/* The daemon is told the rate that came of it, and judges that. */
	if (!device_property_read_u32(dev, "clock-frequency", &clock_hz))
		clk_set_rate(clock, clock_hz);

	firmware->version = CAMSENSOR_ABI_VERSION;
	firmware->adapter = i2c_adapter_id(stub->client->adapter);
	firmware->address = stub->client->addr;
	firmware->clock_hz = clk_get_rate(clock) ?: clock_hz;
	firmware->rotation = stub->properties.rotation;
	firmware->orientation = stub->properties.orientation;
	if (device_property_present(dev, "lens-focus"))
		firmware->flags |= CAMSENSOR_FIRMWARE_LENS;
	if (device_property_present(dev, "flash-leds"))
		firmware->flags |= CAMSENSOR_FIRMWARE_FLASH;

	ret = device_property_read_string_array(dev, "compatible", names, ARRAY_SIZE(names));
	for (i = 0; i < ret; i++)
		strscpy(firmware->compatibles[i], names[i], CAMSENSOR_COMPATIBLE_SIZE);
#ifdef CONFIG_ACPI
	if (has_acpi_companion(dev))
		strscpy(firmware->acpi_id, acpi_device_hid(ACPI_COMPANION(dev)),
			CAMSENSOR_NAME_SIZE);
#endif
	return 0;
}

static int stub_add_device(struct stub *stub)
{
	int minor = ida_alloc_max(&stub_minors, STUB_MINORS - 1, GFP_KERNEL);

	if (minor < 0)
		return minor;

	stub->dev.devt = stub_devt + minor;
	cdev_init(&stub->cdev, &stub_fops);
	stub->cdev.owner = THIS_MODULE;
	return dev_set_name(&stub->dev, "camsensor%d", minor) ?:
		       cdev_device_add(&stub->cdev, &stub->dev);
}

static int stub_probe(struct i2c_client *client)
{
	struct stub *stub = kzalloc(sizeof(*stub), GFP_KERNEL);
	struct device *dev = &client->dev;
	int ret;

	if (!stub)
		return -ENOMEM;

	device_initialize(&stub->dev);
	dev_set_drvdata(&stub->dev, stub);
	i2c_set_clientdata(client, stub);
	stub->dev.class = &stub_class;
	stub->dev.parent = dev;
	stub->client = client;
	stub->pm_notifier.notifier_call = stub_pm_notify;
	mutex_init(&stub->lock);
	mutex_init(&stub->buffer_lock);
	mutex_init(&stub->resource_lock);
	init_waitqueue_head(&stub->reader);
	init_waitqueue_head(&stub->callers);
	INIT_LIST_HEAD(&stub->replaced);
	INIT_LIST_HEAD(&stub->requests);
	INIT_LIST_HEAD(&stub->resources);
	INIT_WORK(&stub->work, stub_camera_work);

	ret = stub_read_firmware(stub, dev);
	if (ret)
		goto put;

	/* The I2C core has powered the domain for the probe. It goes off when that returns. */
	pm_runtime_set_active(dev);
	pm_runtime_enable(dev);
	register_pm_notifier(&stub->pm_notifier);
	ret = stub_add_device(stub);
	if (!ret)
		return 0;

	unregister_pm_notifier(&stub->pm_notifier);
	pm_runtime_disable(dev);
	pm_runtime_set_suspended(dev);
put:
	put_device(&stub->dev);
	return ret;
}

static void stub_remove(struct i2c_client *client)
{
	struct stub *stub = i2c_get_clientdata(client);

	mutex_lock(&stub->lock);
	WRITE_ONCE(stub->gone, true);
	stub_camera_replace(stub, NULL);
	mutex_unlock(&stub->lock);
	wake_up_interruptible(&stub->reader);

	unregister_pm_notifier(&stub->pm_notifier);
	cdev_device_del(&stub->cdev, &stub->dev);
	flush_work(&stub->work);
	stub_resources_release(stub);
	pm_runtime_disable(&client->dev);
	pm_runtime_set_suspended(&client->dev);
	put_device(&stub->dev);
}

static const struct i2c_device_id stub_i2c_ids[] = { { "camsensor-stub" }, {} };
MODULE_DEVICE_TABLE(i2c, stub_i2c_ids);

static const struct of_device_id stub_own_ids[] = { { .compatible = "camsensor,stub" }, {} };
MODULE_DEVICE_TABLE(of, stub_own_ids);

/* The stub's own id and those from the parameters, each with its empty last entry. */
static struct of_device_id stub_of_ids[1 + STUB_TAKEOVERS + 1];
static struct acpi_device_id stub_acpi_ids[STUB_TAKEOVERS + 1];

static struct i2c_driver stub_driver = {
	.driver = {
		.name = "camsensor-stub",
		.of_match_table = stub_of_ids,
		.acpi_match_table = stub_acpi_ids,
	},
	.id_table = stub_i2c_ids,
	.COMPAT_I2C_PROBE = stub_probe,
	.remove = stub_remove,
};

/* Moves the first id of @list, which has colons because ids have commas, to the zeroed @id. */
static void __init stub_take_id(char **list, char *id, size_t size)
{
	size_t length = *list ? strcspn(*list, ":") : 0;

	if (!length || length >= size)
		return;
	memcpy(id, *list, length);
	*list += length + ((*list)[length] == ':');
}

static int __init stub_init(void)
{
	char *of = compatibles, *acpi = acpi_ids;
	int i, ret;

	stub_of_ids[0] = stub_own_ids[0];
	for (i = 0; i < STUB_TAKEOVERS; i++) {
		stub_take_id(&of, stub_of_ids[1 + i].compatible, sizeof(stub_of_ids->compatible));
		stub_take_id(&acpi, (char *)stub_acpi_ids[i].id, sizeof(stub_acpi_ids->id));
	}
	if ((of && *of) || (acpi && *acpi)) {
		pr_err(KBUILD_MODNAME ": an id is empty, too long or one too many at \"%s\"\n",
		       of && *of ? of : acpi);
		return -EINVAL;
	}

	ret = alloc_chrdev_region(&stub_devt, 0, STUB_MINORS, "camsensor");
	if (ret)
		return ret;

	ret = class_register(&stub_class);
	if (ret)
		goto unregister_region;
	ret = i2c_add_driver(&stub_driver);
	if (!ret)
		return 0;

	class_unregister(&stub_class);
unregister_region:
	unregister_chrdev_region(stub_devt, STUB_MINORS);
	return ret;
}
module_init(stub_init);

static void __exit stub_exit(void)
{
	i2c_del_driver(&stub_driver);
	stub_camera_exit();
	class_unregister(&stub_class);
	unregister_chrdev_region(stub_devt, STUB_MINORS);
}
module_exit(stub_exit);

MODULE_DESCRIPTION("V4L2 subdev for camera sensors that camsensord drives");
MODULE_LICENSE("GPL");
