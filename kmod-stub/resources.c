// SPDX-License-Identifier: GPL-2.0-only
/*
 * The clock, regulators, GPIOs and power domain of the firmware node, switched when the daemon
 * says so. They belong to the stub, not to the open file, so a daemon's death changes nothing.
 */
#include <linux/clk.h>
#include <linux/gpio/consumer.h>
#include <linux/pm_runtime.h>
#include <linux/regulator/consumer.h>

#include "stub.h"

/* A GPIO, which gpiolib gives to one user only. It is idle unless a stub wants otherwise. */
struct stub_line {
	struct list_head link;
	struct gpio_desc *desc;
	unsigned int users, active_users;
	bool idle;
};

struct stub_resource {
	struct list_head link; /* the last to be switched on comes first */
	struct camsensor_resource id;
	bool idle, active;
	union {
		struct clk *clock;
		struct regulator *regulator;
		struct stub_line *line;
	};
};

static LIST_HEAD(lines);
static DEFINE_MUTEX(lines_lock);

static struct stub_line *stub_line_get(struct device *dev, const char *name, bool idle)
{
	enum gpiod_flags flags = idle ? GPIOD_OUT_HIGH : GPIOD_OUT_LOW;
	struct gpio_desc *desc = gpiod_get(dev, name, flags);
	struct stub_line *line;

	if (desc == ERR_PTR(-EBUSY)) {
		/* Of a line that is taken, this only finds the descriptor. */
		desc = gpiod_get(dev, name, flags | GPIOD_FLAGS_BIT_NONEXCLUSIVE);
		list_for_each_entry(line, &lines, link)
			if (line->desc == desc)
				return line;
		return ERR_PTR(-EBUSY);
	}
	if (IS_ERR(desc))
		return ERR_CAST(desc);

	line = kzalloc(sizeof(*line), GFP_KERNEL);
	if (!line) {
		gpiod_put(desc);
		return ERR_PTR(-ENOMEM);
	}
	line->desc = desc;
	line->idle = idle;
	list_add(&line->link, &lines);
	return line;
}

static int stub_line_switch(struct stub_line *line, bool active)
{
	int ret = 0;

	mutex_lock(&lines_lock);
	/* Unlike gpiod_set_value_cansleep(), this reports an expander that does not answer. */
	if (line->active_users == !active)
		ret = gpiod_direction_output(line->desc, line->idle != active);
	if (!ret)
		line->active_users += active ? 1 : -1;
	mutex_unlock(&lines_lock);
	return ret;
}

static int stub_resource_get(struct device *dev, struct stub_resource *resource)
{
	const char *name = resource->id.name;

	switch (resource->id.kind) {
	case CAMSENSOR_RESOURCE_CLOCK:
		resource->clock = name[0] ? clk_get(dev, name) : ERR_PTR(-ENOENT);
		if (IS_ERR(resource->clock))
			resource->clock = clk_get(dev, NULL);
		return PTR_ERR_OR_ZERO(resource->clock);
	case CAMSENSOR_RESOURCE_REGULATOR:
		resource->regulator = regulator_get_optional(dev, name);
		if (resource->regulator == ERR_PTR(-ENODEV))
			return -ENOENT;
		return PTR_ERR_OR_ZERO(resource->regulator);
	case CAMSENSOR_RESOURCE_GPIO:
		resource->idle = resource->id.value;
		mutex_lock(&lines_lock);
		resource->line = stub_line_get(dev, name, resource->idle);
		if (!IS_ERR(resource->line))
			resource->line->users++;
		mutex_unlock(&lines_lock);
		return PTR_ERR_OR_ZERO(resource->line);
	case CAMSENSOR_RESOURCE_DOMAIN:
		return 0;
	default:
		return -EINVAL;
	}
}

static void stub_resource_free(struct stub_resource *resource)
{
	if (resource->id.kind == CAMSENSOR_RESOURCE_CLOCK) {
		clk_put(resource->clock);
	} else if (resource->id.kind == CAMSENSOR_RESOURCE_REGULATOR) {
		regulator_put(resource->regulator);
	} else if (resource->id.kind == CAMSENSOR_RESOURCE_GPIO) {
		mutex_lock(&lines_lock);
		resource->line->active_users -= resource->active;
		if (--resource->line->users == 0) {
			gpiod_put(resource->line->desc);
			list_del(&resource->line->link);
			kfree(resource->line);
		}
		mutex_unlock(&lines_lock);
	}
	kfree(resource);
}

static int stub_resource_switch(struct stub *stub, struct stub_resource *resource, bool active)
{
	u32 kind = resource->id.kind;
	int ret = 0;

	if (resource->active == active)
		return 0;

	if (kind == CAMSENSOR_RESOURCE_GPIO)
		ret = stub_line_switch(resource->line, active);
	else if (kind == CAMSENSOR_RESOURCE_REGULATOR && active)
		ret = regulator_enable(resource->regulator);
	else if (kind == CAMSENSOR_RESOURCE_REGULATOR)
		ret = regulator_disable(resource->regulator);
	else if (kind == CAMSENSOR_RESOURCE_CLOCK && active)
		ret = clk_prepare_enable(resource->clock);
	else if (kind == CAMSENSOR_RESOURCE_CLOCK)
		clk_disable_unprepare(resource->clock);
	else if (active)
		ret = pm_runtime_resume_and_get(&stub->client->dev);
	else
		pm_runtime_put_sync(&stub->client->dev); /* the daemon has done the delaying */
	if (ret)
		return ret;

	resource->active = active;
	if (active)
		list_move(&resource->link, &stub->resources);
	return 0;
}

static struct stub_resource *stub_resource_find(struct stub *stub,
						const struct camsensor_resource *id, bool acquire)
{
	struct stub_resource *resource;
	unsigned int count = 0;
	int ret;

	list_for_each_entry(resource, &stub->resources, link) {
		if (acquire ?
			    resource->id.kind == id->kind && !strcmp(resource->id.name, id->name) :
			    resource->id.handle == id->handle)
			return resource;
		count++;
	}
	if (!acquire || count == CAMSENSOR_MAX_RESOURCES)
		return ERR_PTR(acquire ? -ENOSPC : -EINVAL);

	resource = kzalloc(sizeof(*resource), GFP_KERNEL);
	if (!resource)
		return ERR_PTR(-ENOMEM);

	resource->id = *id;
	resource->id.handle = count + 1;
	ret = stub_resource_get(&stub->client->dev, resource);
	if (ret) {
		kfree(resource);
		return ERR_PTR(ret == -EPROBE_DEFER ? -EAGAIN : ret);
	}
	list_add_tail(&resource->link, &stub->resources);
	return resource;
}

static void stub_resource_report(struct stub_resource *resource, struct camsensor_resource *report)
{
	u32 kind = resource->id.kind;
	int actual = -1;

	if (kind == CAMSENSOR_RESOURCE_REGULATOR)
		actual = regulator_is_enabled(resource->regulator);
	else if (kind == CAMSENSOR_RESOURCE_GPIO)
		actual = resource->idle != !!READ_ONCE(resource->line->active_users);

	*report = resource->id;
	report->value = resource->idle != resource->active;
	report->actual = actual < 0 ? report->value : !!actual;
	report->rate_hz = kind == CAMSENSOR_RESOURCE_CLOCK ? clk_get_rate(resource->clock) : 0;
}

int stub_resources_ioctl(struct stub *stub, unsigned int command, void __user *argument)
{
	struct stub_resource *resource = ERR_PTR(-ENODEV);
	struct camsensor_resource id;
	int ret;

	if (copy_from_user(&id, argument, sizeof(id)))
		return -EFAULT;
	if (id.value > 1 || strnlen(id.name, sizeof(id.name)) == sizeof(id.name))
		return -EINVAL;

	mutex_lock(&stub->resource_lock);
	if (!READ_ONCE(stub->gone))
		resource = stub_resource_find(stub, &id, command == CAMSENSOR_IOC_ACQUIRE);
	ret = PTR_ERR_OR_ZERO(resource);
	if (!ret && command == CAMSENSOR_IOC_SET)
		ret = stub_resource_switch(stub, resource, id.value != resource->idle);
	if (!ret)
		stub_resource_report(resource, &id);
	mutex_unlock(&stub->resource_lock);

	return ret ?: copy_to_user(argument, &id, sizeof(id)) ? -EFAULT : 0;
}

/* Powers down in the reverse of the order in which the daemon powered up. */
void stub_resources_release(struct stub *stub)
{
	struct stub_resource *resource, *next;

	mutex_lock(&stub->resource_lock);
	list_for_each_entry(resource, &stub->resources, link)
		stub_resource_switch(stub, resource, false);
	list_for_each_entry_safe(resource, next, &stub->resources, link)
		stub_resource_free(resource);
	INIT_LIST_HEAD(&stub->resources);
	mutex_unlock(&stub->resource_lock);
}
