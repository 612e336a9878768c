// SPDX-License-Identifier: GPL-2.0-only
/*
 * The clock, regulators, GPIOs and power domain of the firmware node, switched when the daemon
 * says so. They belong to the stub, not to the open file, so a daemon's death changes nothing.
 */
#include <dt-bindings/gpio/gpio.h>
#include <linux/clk.h>
#include <linux/gpio/consumer.h>
#include <linux/of.h>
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

/* Finds a line that another stub holds, if both want it at the same level when idle. */
static struct stub_line *stub_line_share(struct device *dev, const char *name, bool idle)
{
	/* Of a line that is taken, this only finds the descriptor, with its holder's polarity. */
	struct gpio_desc *desc = gpiod_get(dev, name, GPIOD_FLAGS_BIT_NONEXCLUSIVE);
	char property[CAMSENSOR_NAME_SIZE + sizeof("-gpios")];
	struct of_phandle_args args;
	struct stub_line *line;

	list_for_each_entry(line, &lines, link) {
		if (line->desc != desc)
			continue;

		snprintf(property, sizeof(property), "%s-gpios", name);
		if (!of_parse_phandle_with_args(dev->of_node, property, "#gpio-cells", 0, &args)) {
			u32 flags = args.args_count > 1 ? args.args[args.args_count - 1] : 0;

			if (!!(flags & GPIO_ACTIVE_LOW) != gpiod_is_active_low(desc))
				idle = !idle;
			of_node_put(args.np);
		}
		if (idle == line->idle)
			return line;
		dev_err(dev, "%s is shared with a sensor that wants the other idle level\n", name);
	}
	return ERR_PTR(-EBUSY);
}

static struct stub_line *stub_line_get(struct device *dev, const char *name, bool idle)
{
	struct gpio_desc *desc = gpiod_get(dev, name, idle ? GPIOD_OUT_HIGH : GPIOD_OUT_LOW);
	struct stub_line *line;

	if (desc == ERR_PTR(-EBUSY))
		return stub_line_share(dev, name, idle);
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
	unsigned int others;
	int ret = 0;

	guard(mutex)(&lines_lock);
	others = line->active_users - !active;
	/* Unlike gpiod_set_value_cansleep(), this reports an expander that does not answer. */
	if (!others)
		ret = gpiod_direction_output(line->desc, line->idle != active);
	if (!ret)
		line->active_users = others + active;
	return ret;
}

/* For a supply that a device lacks, the core hands out any regulator that has the same name. */
static struct regulator *stub_supply_get(struct device *dev, const char *name)
{
	struct regulator *namesake, *regulator = regulator_get_optional(dev, name);
	char property[CAMSENSOR_NAME_SIZE + sizeof("-supply")];

	if (regulator == ERR_PTR(-ENODEV))
		return ERR_PTR(-ENOENT);
	snprintf(property, sizeof(property), "%s-supply", name);
	if (IS_ERR(regulator) || device_property_present(dev, property))
		return regulator;

	namesake = regulator_get_optional(NULL, name);
	if (IS_ERR(namesake))
		return regulator;
	if (regulator_is_equal(regulator, namesake)) {
		regulator_put(regulator);
		regulator = ERR_PTR(-ENOENT);
	}
	regulator_put(namesake);
	return regulator;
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
		resource->regulator = stub_supply_get(dev, name);
		return PTR_ERR_OR_ZERO(resource->regulator);
	case CAMSENSOR_RESOURCE_GPIO:
		resource->idle = resource->id.value;
		scoped_guard(mutex, &lines_lock) {
			resource->line = stub_line_get(dev, name, resource->idle);
			if (!IS_ERR(resource->line))
				resource->line->users++;
		}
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
		guard(mutex)(&lines_lock);
		resource->line->active_users -= resource->active;
		if (--resource->line->users == 0) {
			gpiod_put(resource->line->desc);
			list_del(&resource->line->link);
			kfree(resource->line);
		}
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
	else
		ret = stub_domain_switch(stub, active);
	if (ret)
		return ret;

	resource->active = active;
	if (active)
		list_move(&resource->link, &stub->resources);
	return 0;
}

static struct stub_resource *stub_resource_find(struct stub *stub, u32 handle)
{
	struct stub_resource *resource;

	list_for_each_entry(resource, &stub->resources, link)
		if (resource->id.handle == handle)
			return resource;
	return ERR_PTR(-EINVAL);
}

static struct stub_resource *stub_resource_acquire(struct stub *stub,
						   const struct camsensor_resource *id)
{
	struct stub_resource *resource;
	unsigned int count = 0;
	int ret;

	list_for_each_entry(resource, &stub->resources, link) {
		if (resource->id.kind == id->kind && !strcmp(resource->id.name, id->name))
			return resource;
		count++;
	}
	if (count == CAMSENSOR_MAX_RESOURCES)
		return ERR_PTR(-ENOSPC);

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

static int stub_resource_serve(struct stub *stub, unsigned int command,
			       struct camsensor_resource *id)
{
	struct stub_resource *resource;
	int ret;

	guard(mutex)(&stub->resource_lock);
	if (READ_ONCE(stub->gone))
		return -ENODEV;
	if (command == CAMSENSOR_IOC_ACQUIRE)
		resource = stub_resource_acquire(stub, id);
	else
		resource = stub_resource_find(stub, id->handle);
	if (IS_ERR(resource))
		return PTR_ERR(resource);

	if (command == CAMSENSOR_IOC_SET) {
		ret = stub_resource_switch(stub, resource, id->value != resource->idle);
		if (ret)
			return ret;
	}

	*id = resource->id;
	id->value = resource->idle != resource->active;
	id->actual = id->value;
	id->rate_hz = 0;
	if (id->kind == CAMSENSOR_RESOURCE_CLOCK)
		id->rate_hz = clk_get_rate(resource->clock);
	else if (id->kind == CAMSENSOR_RESOURCE_REGULATOR)
		id->actual = regulator_is_enabled(resource->regulator) > 0;
	else if (id->kind == CAMSENSOR_RESOURCE_GPIO && READ_ONCE(resource->line->active_users))
		id->actual = !resource->idle;
	return 0;
}

int stub_resources_ioctl(struct stub *stub, unsigned int command, void __user *argument)
{
	struct camsensor_resource id;
	int ret;

	if (copy_from_user(&id, argument, sizeof(id)))
		return -EFAULT;
	if (id.value > 1 || strnlen(id.name, sizeof(id.name)) == sizeof(id.name))
		return -EINVAL;

	ret = stub_resource_serve(stub, command, &id);
	if (ret)
		return ret;
	return copy_to_user(argument, &id, sizeof(id)) ? -EFAULT : 0;
}

/* Powers down in the reverse of the order in which the daemon powered up. */
void stub_resources_off(struct stub *stub)
{
	struct stub_resource *resource;

	guard(mutex)(&stub->resource_lock);
	list_for_each_entry(resource, &stub->resources, link)
		stub_resource_switch(stub, resource, false);
}

void stub_resources_release(struct stub *stub)
{
	struct stub_resource *resource, *next;

	stub_resources_off(stub);
	guard(mutex)(&stub->resource_lock);
	list_for_each_entry_safe(resource, next, &stub->resources, link)
		stub_resource_free(resource);
	INIT_LIST_HEAD(&stub->resources);
}
