// SPDX-License-Identifier: GPL-2.0-only
/*
 * GPIO lines, and the chips that offer them to the kernel by name.
 *
 *   line NAME [level=0] [rest=LEVEL]   with rest, it goes there when let go
 *   gpiochip NAME lines=LINE|... [can_sleep=1]
 */
#include <linux/gpio/driver.h>
#include <linux/module.h>
#include <linux/of.h>

#include "board.h"
#include "compat.h"

struct line {
	struct signal signal;
	int rest;
	bool output;
};

struct gpiochip {
	struct object object;
	struct platform_device *pdev;
	struct gpio_chip chip;
	struct line *lines[BOARD_LIST_MAX];
	char *names[BOARD_LIST_MAX];
	unsigned int count;
	bool can_sleep;
	bool plugged;
};

static int line_create(struct object *object, struct args *args)
{
	struct line *line = container_of(object, struct line, signal.object);

	signal_init(&line->signal, args_number(args, "level", 0));
	line->rest = args_number(args, "rest", -1);
	return 0;
}

const struct object_type line_object = {
	.name = "line",
	.size = sizeof(struct line),
	.create = line_create,
	.show = signal_show,
	.set = signal_set,
};

static void line_let_go(struct line *line)
{
	if (line->rest < 0)
		return;
	line->output = false;
	signal_drive(&line->signal, line->rest);
}

static struct line *line_of(struct gpio_chip *chip, unsigned int offset)
{
	return container_of(chip, struct gpiochip, chip)->lines[offset];
}

static void line_free(struct gpio_chip *chip, unsigned int offset)
{
	line_let_go(line_of(chip, offset));
}

static int line_get_direction(struct gpio_chip *chip, unsigned int offset)
{
	return line_of(chip, offset)->output ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static int line_direction_input(struct gpio_chip *chip, unsigned int offset)
{
	line_of(chip, offset)->output = false;
	line_let_go(line_of(chip, offset));
	return 0;
}

static int line_direction_output(struct gpio_chip *chip, unsigned int offset, int level)
{
	line_of(chip, offset)->output = true;
	return signal_drive(&line_of(chip, offset)->signal, level);
}

static int line_get(struct gpio_chip *chip, unsigned int offset)
{
	return READ_ONCE(line_of(chip, offset)->signal.level);
}

#if GPIO_SET_CAN_FAIL
static int line_set(struct gpio_chip *chip, unsigned int offset, int level)
{
	return signal_drive(&line_of(chip, offset)->signal, level);
}
#else
static void line_set(struct gpio_chip *chip, unsigned int offset, int level)
{
	signal_drive(&line_of(chip, offset)->signal, level);
}
#endif

static int gpiochip_plug(struct object *object, struct args *args)
{
	struct gpiochip *gpio = container_of(object, struct gpiochip, object);
	int ret;

	if (gpio->plugged)
		return -EBUSY;

	gpio->chip = (struct gpio_chip){
		.label = object->name,
		.parent = &gpio->pdev->dev,
		.fwnode = of_fwnode_handle(object->of_node),
		.owner = THIS_MODULE,
		.base = -1,
		.ngpio = gpio->count,
		.names = (const char *const *)gpio->names,
		.can_sleep = gpio->can_sleep,
		.free = line_free,
		.get_direction = line_get_direction,
		.direction_input = line_direction_input,
		.direction_output = line_direction_output,
		.get = line_get,
		.set = line_set,
	};
	ret = gpiochip_add_data(&gpio->chip, gpio);
	gpio->plugged = !ret;
	return ret;
}

static void gpiochip_unplug(struct object *object)
{
	struct gpiochip *gpio = container_of(object, struct gpiochip, object);

	if (!gpio->plugged)
		return;
	gpiochip_remove(&gpio->chip);
	gpio->plugged = false;
	for (unsigned int i = 0; i < gpio->count; i++)
		line_let_go(gpio->lines[i]);
}

static void gpiochip_destroy(struct object *object)
{
	platform_device_unregister(container_of(object, struct gpiochip, object)->pdev);
}

static int gpiochip_create(struct object *object, struct args *args)
{
	struct gpiochip *gpio = container_of(object, struct gpiochip, object);
	int ret;

	ret = args_split(args_string(args, "lines"), gpio->names, BOARD_LIST_MAX);
	if (ret < 0)
		return ret;
	gpio->count = ret;
	gpio->can_sleep = args_number(args, "can_sleep", 1);
	for (unsigned int i = 0; i < gpio->count; i++) {
		gpio->lines[i] = object_find(gpio->names[i], &line_object);
		if (!gpio->lines[i])
			return -ENOENT;
	}

	gpio->pdev = platform_device_register_simple(object->name, PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(gpio->pdev))
		return PTR_ERR(gpio->pdev);
	ret = gpiochip_plug(object, args);
	if (ret)
		gpiochip_destroy(object);
	return ret;
}

const struct object_type gpiochip_object = {
	.name = "gpiochip",
	.size = sizeof(struct gpiochip),
	.create = gpiochip_create,
	.destroy = gpiochip_destroy,
	.plug = gpiochip_plug,
	.unplug = gpiochip_unplug,
};
