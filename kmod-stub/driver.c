// SPDX-License-Identifier: GPL-2.0-only
/*
 * camsensor-stub: the part of a camera sensor's driver that has to be in the kernel. It binds to
 * the sensor's I2C client, reads its firmware node and offers camsensord a character device.
 * It does no I2C and knows no sensor.
 */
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

/* Stubs that are unbound, but may still have a subdev node open. */
static LIST_HEAD(unbound);
static DEFINE_MUTEX(unbound_lock);

static int stub_uevent(COMPAT_UEVENT_CONST struct device *dev, struct kobj_uevent_env *env)
{
	const struct stub *stub = dev_get_drvdata(dev);

	if (add_uevent_var(env, "CAMSENSOR_ADAPTER=%u", stub->firmware.adapter))
		return -ENOMEM;
	return add_uevent_var(env, "CAMSENSOR_ADDRESS=0x%02x", stub->firmware.address);
}

static void stub_free(struct device *dev)
{
	struct stub *stub = container_of(dev, struct stub, dev);

	if (dev->devt)
		ida_free(&stub_minors, MINOR(dev->devt));
	v4l2_subdev_cleanup(&stub->subdevs[CAMSENSOR_ENTITY_SENSOR]);
	stub_controls_free(stub);
	v4l2_fwnode_endpoint_free(&stub->endpoint);
	kfree(stub);
}

/*
 * The core still writes to a subdev after its release operation, so that is no place to free one.
 * A stub whose node is open waits in the list until the next unbind, or the module's exit.
 */
static void stub_put_unbound(void)
{
	struct stub *stub, *next;

	guard(mutex)(&unbound_lock);
	list_for_each_entry_safe(stub, next, &unbound, unbound_link) {
		if (READ_ONCE(stub->subdevs[CAMSENSOR_ENTITY_SENSOR].devnode) ||
		    READ_ONCE(stub->subdevs[CAMSENSOR_ENTITY_LENS].devnode) ||
		    READ_ONCE(stub->subdevs[CAMSENSOR_ENTITY_FLASH].devnode))
			continue;
		list_del(&stub->unbound_link);
		put_device(&stub->dev);
	}
}

static struct class stub_class = {
	.name = "camsensor",
	.dev_uevent = stub_uevent,
	.dev_release = stub_free,
};

/* For tools, which cannot open the device while the daemon has it. */
static ssize_t firmware_read(struct file *file, struct kobject *kobj,
			     COMPAT_BIN_CONST struct bin_attribute *attr, char *buffer,
			     loff_t offset, size_t size)
{
	struct stub *stub = dev_get_drvdata(kobj_to_dev(kobj));

	return memory_read_from_buffer(buffer, size, &offset, &stub->firmware, attr->size);
}
static BIN_ATTR_RO(firmware, sizeof(struct camsensor_firmware));

static COMPAT_BIN_CONST struct bin_attribute *stub_bin_attrs[] = { &bin_attr_firmware, NULL };
static const struct attribute_group stub_group = { .bin_attrs = stub_bin_attrs };
__ATTRIBUTE_GROUPS(stub);

static int stub_add_device(struct stub *stub)
{
	int minor = ida_alloc_max(&stub_minors, STUB_MINORS - 1, GFP_KERNEL);

	if (minor < 0)
		return minor;

	stub->dev.devt = stub_devt + minor;
	cdev_init(&stub->cdev, &stub_fops);
	stub->cdev.owner = THIS_MODULE;
	if (dev_set_name(&stub->dev, "camsensor%d", minor))
		return -ENOMEM;
	return cdev_device_add(&stub->cdev, &stub->dev);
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
	stub->dev.groups = stub_groups;
	stub->dev.parent = dev;
	stub->client = client;
	stub->pm_notifier.notifier_call = stub_pm_notify;
	mutex_init(&stub->lock);
	mutex_init(&stub->control_lock);
	mutex_init(&stub->receiver_lock);
	mutex_init(&stub->resource_lock);
	init_waitqueue_head(&stub->reader);
	init_waitqueue_head(&stub->callers);
	INIT_LIST_HEAD(&stub->control_sets);
	INIT_LIST_HEAD(&stub->requests);
	INIT_LIST_HEAD(&stub->resources);
	stub_entities_init(stub);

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
	struct stub_request *request, *next;

	mutex_lock(&stub->lock);
	WRITE_ONCE(stub->gone, true);
	list_for_each_entry_safe(request, next, &stub->requests, link)
		stub_finish(stub, request, -ENODEV);
	mutex_unlock(&stub->lock);
	wake_up(&stub->callers);
	wake_up_interruptible(&stub->reader);

	unregister_pm_notifier(&stub->pm_notifier);
	cdev_device_del(&stub->cdev, &stub->dev);
	cancel_work_sync(&stub->work);
	stub_entities_unregister(stub);
	stub_resources_release(stub);
	pm_runtime_disable(&client->dev);
	pm_runtime_set_suspended(&client->dev);

	scoped_guard(mutex, &unbound_lock)
		list_add(&stub->unbound_link, &unbound);
	stub_put_unbound();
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
		.pm = pm_ptr(&stub_pm_ops),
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
	stub_put_unbound(); /* an open node pins the module, so none is left */
	class_unregister(&stub_class);
	unregister_chrdev_region(stub_devt, STUB_MINORS);
}
module_exit(stub_exit);

MODULE_DESCRIPTION("V4L2 subdev for camera sensors that camsensord drives");
MODULE_LICENSE("GPL");
