// SPDX-License-Identifier: GPL-2.0-only
/*
 * The driver of an emulated system-on-chip (see trees/board.dtso): memory for its registers, an
 * interrupt controller, a PHY, and the devices on it. It matches nothing by itself. A test brings
 * a board to life through driver_override, and takes it away by unbinding.
 */
#include <linux/irq.h>
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/of_platform.h>
#include <linux/phy/phy.h>
#include <linux/platform_device.h>

#include "hardware.h"

static const struct of_device_id models[] = {
	{ .compatible = "camsensor,test-unicam", .data = &unicam_model },
	{ .compatible = "camsensor,test-rp1-cfe", .data = &cfe_model },
	{ .compatible = "camsensor,test-imx-mipi-csis", .data = &imx_model },
	{ .compatible = "camsensor,test-rkisp1", .data = &rkisp1_model },
	{}
};

void hardware_interrupt(struct hardware *hw, unsigned int line, unsigned int reg, u32 status)
{
	hardware_write(hw, reg, status);
	generic_handle_domain_irq_safe(hw->interrupts, line);
	hardware_write(hw, reg, 0);
}

static int interrupt_map(struct irq_domain *domain, unsigned int irq, irq_hw_number_t line)
{
	irq_set_chip_and_handler(irq, &dummy_irq_chip, handle_simple_irq);
	return 0;
}

static const struct irq_domain_ops interrupt_ops = {
	.map = interrupt_map,
	.xlate = irq_domain_xlate_onecell,
};

static void remove_interrupts(void *domain)
{
	for (unsigned int line = 0; line < HARDWARE_LINES; line++)
		irq_dispose_mapping(irq_find_mapping(domain, line));
	irq_domain_remove(domain);
}

static int add_interrupts(struct device *dev, struct hardware *hw)
{
	hw->interrupts =
		irq_domain_create_linear(dev_fwnode(dev), HARDWARE_LINES, &interrupt_ops, NULL);
	if (!hw->interrupts)
		return -ENOMEM;
	return devm_add_action_or_reset(dev, remove_interrupts, hw->interrupts);
}

/* The region is not requested, because the receiver's driver does that. */
static int add_registers(struct platform_device *pdev, struct hardware *hw)
{
	struct resource *region = platform_get_resource(pdev, IORESOURCE_MEM, 0);

	if (!region)
		return -EINVAL;
	hw->registers = devm_ioremap(&pdev->dev, region->start, resource_size(region));
	if (!hw->registers)
		return -ENOMEM;

	memset_io(hw->registers, 0, resource_size(region));
	if (hw->model->reset)
		hw->model->reset(hw);
	return 0;
}

/* A PHY that needs no setting up, for a receiver whose driver asks for one. */
static int add_phy(struct device *dev)
{
	static const struct phy_ops ops = { .owner = THIS_MODULE };
	struct phy *phy = devm_phy_create(dev, NULL, &ops);

	if (IS_ERR(phy))
		return PTR_ERR(phy);
	return PTR_ERR_OR_ZERO(devm_of_phy_provider_register(dev, of_phy_simple_xlate));
}

static void remove_thread(void *thread)
{
	kthread_stop(thread);
}

static int add_thread(struct device *dev, struct hardware *hw)
{
	struct task_struct *thread = kthread_run(hardware_run, hw, "receiver");

	if (IS_ERR(thread))
		return PTR_ERR(thread);
	/* Hardware does not wait for a processor. */
	sched_set_fifo(thread);
	return devm_add_action_or_reset(dev, remove_thread, thread);
}

static int soc_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	const struct of_device_id *id = of_match_node(models, dev->of_node);
	struct hardware *hw;
	int ret;

	if (!id)
		return -ENODEV;
	hw = devm_kzalloc(dev, sizeof(*hw), GFP_KERNEL);
	if (!hw)
		return -ENOMEM;
	hw->model = id->data;
	dev_set_drvdata(dev, hw);

	ret = of_property_read_string(dev->of_node, "camsensor,chip", &hw->chip);
	if (ret)
		return ret;
	ret = add_registers(pdev, hw);
	if (ret)
		return ret;
	ret = add_interrupts(dev, hw);
	if (ret)
		return ret;
	ret = add_phy(dev);
	if (ret)
		return ret;
	ret = devm_of_platform_populate(dev);
	if (ret)
		return ret;
	return add_thread(dev, hw);
}

static ssize_t counters_show(struct device *dev, struct device_attribute *attribute, char *text)
{
	struct hardware *hw = dev_get_drvdata(dev);

	return sysfs_emit(text, "streams=%u frames=%u refused=%u missed=%u\n", hw->streams,
			  hw->frames, hw->refused, hw->missed);
}
static DEVICE_ATTR_RO(counters);

static struct attribute *soc_attrs[] = { &dev_attr_counters.attr, NULL };
ATTRIBUTE_GROUPS(soc);

static struct platform_driver soc_driver = {
	.driver = { .name = "camsensor-receivers", .dev_groups = soc_groups },
	.probe = soc_probe,
};
module_platform_driver(soc_driver);

MODULE_DESCRIPTION("Emulated hardware for unmodified camera receiver drivers");
MODULE_LICENSE("GPL");
