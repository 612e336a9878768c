// SPDX-License-Identifier: GPL-2.0-only
/*
 * Real firmware nodes for the stub, where the test board has only software nodes. With overlay=
 * it applies a device-tree overlay, in which "camsensor,test-soc" is both an I2C controller, wired
 * to the test board's bus, and a receiver that makes subdev nodes. With acpi_id= it puts one of
 * the machine's ACPI devices on that bus, with no graph if bridged=0.
 */
#include <linux/acpi.h>
#include <linux/i2c.h>
#include <linux/kernel_read_file.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>
#include <linux/vmalloc.h>
#include <media/v4l2-async.h>
#include <media/v4l2-device.h>

static int bus;
module_param(bus, int, 0);
static char *overlay;
module_param(overlay, charp, 0);
static char *acpi_id;
module_param(acpi_id, charp, 0);
static bool bridged = true;
module_param(bridged, bool, 0);

static struct i2c_adapter *wire;
static struct i2c_client *acpi_client;
static int overlay_id;

static int soc_transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	return __i2c_transfer(wire, messages, count);
}

static u32 soc_functionality(struct i2c_adapter *adapter)
{
	return i2c_get_functionality(wire);
}

static int soc_complete(struct v4l2_async_notifier *notifier)
{
	return v4l2_device_register_subdev_nodes(notifier->v4l2_dev);
}

static const struct i2c_algorithm soc_algorithm = {
	.master_xfer = soc_transfer,
	.functionality = soc_functionality,
};

static const struct v4l2_async_notifier_operations soc_notifier_ops = { .complete = soc_complete };

static struct i2c_adapter soc_adapter = { .name = "test-soc", .algo = &soc_algorithm };
static struct v4l2_device soc_v4l2;
static struct v4l2_async_notifier soc_notifier;

static void soc_remove(struct platform_device *pdev)
{
	i2c_del_adapter(&soc_adapter);
	v4l2_async_nf_unregister(&soc_notifier);
	v4l2_async_nf_cleanup(&soc_notifier);
	v4l2_device_unregister(&soc_v4l2);
}

static int soc_probe(struct platform_device *pdev)
{
	struct fwnode_handle *endpoint __free(fwnode_handle) =
		fwnode_graph_get_next_endpoint(dev_fwnode(&pdev->dev), NULL);
	struct device_node *i2c __free(device_node) =
		of_get_child_by_name(pdev->dev.of_node, "i2c");
	int ret = v4l2_device_register(&pdev->dev, &soc_v4l2);

	if (ret)
		return ret;

	v4l2_async_nf_init(&soc_notifier, &soc_v4l2);
	soc_notifier.ops = &soc_notifier_ops;
	soc_adapter.dev.parent = &pdev->dev;
	soc_adapter.dev.of_node = i2c;
	ret = PTR_ERR_OR_ZERO(v4l2_async_nf_add_fwnode_remote(&soc_notifier, endpoint,
							      struct v4l2_async_connection));
	ret = ret ?: v4l2_async_nf_register(&soc_notifier);
	ret = ret ?: i2c_add_adapter(&soc_adapter);
	if (ret)
		soc_remove(pdev);
	return ret;
}

static const struct of_device_id soc_ids[] = { { .compatible = "camsensor,test-soc" }, {} };

static struct platform_driver soc_driver = {
	.driver = { .name = "camsensor-test-soc", .of_match_table = soc_ids },
	.probe = soc_probe,
	.remove = soc_remove,
};

static int apply_overlay(void)
{
	void *blob = NULL;
	int ret = kernel_read_file_from_path(overlay, 0, &blob, SZ_1M, NULL, READING_FIRMWARE);

	if (ret < 0)
		return ret;
	ret = of_overlay_fdt_apply(blob, ret, &overlay_id, NULL);
	vfree(blob);
	return ret;
}

/* The graph comes as software nodes, as it does from the bridge of Intel's IPU drivers. */
static const struct software_node acpi_root = { .name = "acpi-camera" };
static const struct software_node acpi_port = { .name = "port@0", .parent = &acpi_root };
static const struct software_node acpi_end = { .name = "endpoint@0", .parent = &acpi_port };
static const struct software_node *acpi_nodes[] = { &acpi_root, &acpi_port, &acpi_end, NULL };

static int add_acpi_client(void)
{
	struct acpi_device *device = acpi_dev_get_first_match_dev(acpi_id, NULL, -1);
	struct i2c_board_info info = { .type = "acpi-camera", .addr = 0x36 };

	if (!device)
		return -ENODEV;

	if (bridged)
		info.swnode = &acpi_root;
	info.fwnode = acpi_fwnode_handle(device);
	acpi_client = i2c_new_client_device(wire, &info);
	acpi_dev_put(device);
	return PTR_ERR_OR_ZERO(acpi_client);
}

static void remove_nodes(void)
{
	i2c_unregister_device(acpi_client);
	if (overlay_id)
		of_overlay_remove(&overlay_id);
	software_node_unregister_node_group(acpi_nodes);
	i2c_put_adapter(wire);
}

static void __exit firmware_exit(void)
{
	platform_driver_unregister(&soc_driver);
	remove_nodes();
}
module_exit(firmware_exit);

static int __init firmware_init(void)
{
	int ret;

	wire = i2c_get_adapter(bus);
	ret = wire ? software_node_register_node_group(acpi_nodes) : -ENODEV;
	if (!ret)
		ret = overlay ? apply_overlay() : add_acpi_client();
	/* Last, or the I2C core would take each new child of the SoC's node for a client. */
	if (!ret)
		ret = platform_driver_register(&soc_driver);
	if (ret)
		remove_nodes();
	return ret;
}
module_init(firmware_init);

MODULE_DESCRIPTION("Device-tree and ACPI nodes for camsensor's tests");
MODULE_LICENSE("GPL");
