// SPDX-License-Identifier: GPL-2.0-only
/*
 * A device's privacy LED, wired as int3472 does it. With plugged=0 the wiring is known, but the
 * LED's driver has yet to load. Linux 6.1 has no such wiring.
 *
 *   led NAME device=DEVICE [plugged=0]
 */
#include <linux/leds.h>

#include "board.h"
#include "compat.h"

#if HAVE_LED_LOOKUP
struct led {
	struct signal signal;
	struct led_classdev classdev;
	struct led_lookup_data lookup;
	char device[BOARD_NAME_MAX];
	struct platform_device *pdev;
};

static void led_set(struct led_classdev *classdev, enum led_brightness brightness)
{
	signal_drive(&container_of(classdev, struct led, classdev)->signal, brightness);
}

static int led_plug(struct object *object, struct args *args)
{
	struct led *led = container_of(object, struct led, signal.object);

	return led_classdev_register(&led->pdev->dev, &led->classdev);
}

static void led_destroy(struct object *object)
{
	struct led *led = container_of(object, struct led, signal.object);

	led_remove_lookup(&led->lookup);
	led_classdev_unregister(&led->classdev);
	platform_device_unregister(led->pdev);
}

static int led_create(struct object *object, struct args *args)
{
	struct led *led = container_of(object, struct led, signal.object);
	const char *device = args_string(args, "device");
	int ret = 0;

	if (!device || strscpy(led->device, device, sizeof(led->device)) < 0)
		return -EINVAL;

	/* Taking an LED oopses unless its parent has a driver. Any will do. */
	led->pdev = platform_device_register_simple(RECEIVER_DRIVER, PLATFORM_DEVID_AUTO, NULL, 0);
	if (IS_ERR(led->pdev))
		return PTR_ERR(led->pdev);

	signal_init(&led->signal, false);
	led->classdev.name = object->name;
	led->classdev.max_brightness = 1;
	led->classdev.brightness_set = led_set;
	led->lookup.provider = object->name;
	led->lookup.dev_id = led->device;
	led->lookup.con_id = PRIVACY_LED_ID;
	led_add_lookup(&led->lookup);

	if (args_number(args, "plugged", 1))
		ret = led_plug(object, args);
	if (ret)
		led_destroy(object);
	return ret;
}

const struct object_type led_object = {
	.name = "led",
	.size = sizeof(struct led),
	.create = led_create,
	.destroy = led_destroy,
	.show = signal_show,
	.plug = led_plug,
};
#else
const struct object_type led_object = { .name = "" };
#endif
