// SPDX-License-Identifier: GPL-2.0-only
/*
 * The board's objects as nodes of a device tree.
 *
 * A bus, gpiochip, rail or clock that is made with of_node=PATH provides what
 * that node stands for. The node's compatible is "camsensor,test-board". Its
 * platform device is bound only once the object is there, which is the kernel's
 * cue to probe the node's consumers.
 */
#include <linux/of.h>
#include <linux/of_platform.h>

#include "board.h"

static struct device_node *binding;

static int node_probe(struct platform_device *pdev)
{
	return pdev->dev.of_node == READ_ONCE(binding) ? 0 : -EPROBE_DEFER;
}

static const struct of_device_id node_ids[] = { { .compatible = "camsensor,test-board" }, {} };

static struct platform_driver node_driver = {
	.probe = node_probe,
	.driver = { .name = "board-node", .of_match_table = node_ids, .suppress_bind_attrs = true },
};

int devicetree_init(void)
{
	return platform_driver_register(&node_driver);
}

void devicetree_exit(void)
{
	platform_driver_unregister(&node_driver);
}

int devicetree_find(struct object *object, struct args *args)
{
	const char *path = args_string(args, "of_node");

	if (!path)
		return 0;
	object->of_node = of_find_node_by_path(path);
	return object->of_node ? 0 : -ENOENT;
}

int devicetree_bind(struct object *object)
{
	int ret;

	if (!object->of_node)
		return 0;
	object->of_device = of_find_device_by_node(object->of_node);
	if (!object->of_device)
		return -ENODEV;

	WRITE_ONCE(binding, object->of_node);
	ret = device_attach(&object->of_device->dev);
	WRITE_ONCE(binding, NULL);
	return ret > 0 ? 0 : -ENODEV;
}

/* The node's consumers are unbound with it. */
void devicetree_unbind(struct object *object)
{
	if (!object->of_device)
		return;
	device_release_driver(&object->of_device->dev);
	put_device(&object->of_device->dev);
}
