// SPDX-License-Identifier: GPL-2.0-only
/*
 * System sleep, runtime PM and the privacy LED.
 *
 * While the daemon has the domain on, the stub holds a runtime PM reference for it. It holds none
 * while another driver uses the device too (IN_USE), so that the suspend callback tells when that
 * driver is done.
 */
#include <linux/leds.h>
#include <linux/pm_runtime.h>
#include <linux/suspend.h>

#include "stub.h"

void stub_led_update(struct stub *stub)
{
	bool lit = stub->sensor_streams || stub->flags & CAMSENSOR_SNAPSHOT_STREAMING;
	struct led_classdev *led = stub->privacy_led;

	lockdep_assert_held(&stub->lock);
	if (IS_REACHABLE(CONFIG_LEDS_CLASS) && !IS_ERR_OR_NULL(led))
		led_set_brightness(led, lit ? led->max_brightness : LED_OFF);
}

int stub_domain_switch(struct stub *stub, bool on)
{
	struct device *dev = &stub->client->dev;
	int ret = 0;

	scoped_guard(mutex, &stub->lock) {
		stub->domain_on = on;
		if (stub->flags & CAMSENSOR_SNAPSHOT_IN_USE)
			return 0;
	}

	/*
	 * The daemon has done the delaying. It can get here before stub_runtime_suspend() has
	 * returned: a suspend waits for that, where an idle notification would be lost.
	 */
	if (on)
		ret = pm_runtime_resume_and_get(dev);
	else
		pm_runtime_put_sync_suspend(dev);
	if (ret)
		WRITE_ONCE(stub->domain_on, false);
	return ret;
}

/* A driver that takes a device that is active already causes no callback. */
u32 stub_is_in_use(struct stub *stub)
{
	guard(mutex)(&stub->resource_lock);
	guard(mutex)(&stub->lock);
	if (stub->flags & CAMSENSOR_SNAPSHOT_IN_USE)
		return 1;
	if (stub->gone || !stub->domain_on || atomic_read(&stub->client->dev.power.usage_count) < 2)
		return 0;

	stub->flags |= CAMSENSOR_SNAPSHOT_IN_USE;
	pm_runtime_put(&stub->client->dev);
	return 1;
}

static int stub_runtime_resume(struct device *dev)
{
	struct stub_request request = { .type = CAMSENSOR_EVENT_POWER_ON };
	struct stub *stub = dev_get_drvdata(dev);

	guard(mutex)(&stub->lock);
	if (stub->domain_on)
		return 0;

	stub->flags |= CAMSENSOR_SNAPSHOT_IN_USE;
	if (stub->flags & (CAMSENSOR_SNAPSHOT_STREAMING | CAMSENSOR_SNAPSHOT_SUSPENDED))
		return 0;

	/* An error would stick to the device. A daemon that comes later finds the flag. */
	if (stub->table.message && stub->owned && !stub_ask(stub, &request))
		stub_entities_update(stub);
	return 0;
}

static int stub_runtime_suspend(struct device *dev)
{
	struct stub *stub = dev_get_drvdata(dev);

	guard(mutex)(&stub->lock);
	if (!(stub->flags & CAMSENSOR_SNAPSHOT_IN_USE))
		return 0;

	stub->flags &= ~CAMSENSOR_SNAPSHOT_IN_USE;
	stub_resync(stub);
	if (!stub->domain_on)
		return 0;
	pm_runtime_get_noresume(dev);
	return -EBUSY;
}

/*
 * Stands in for the frozen daemon during system sleep. A receiver that still streams may yet refuse
 * the suspend, and another driver may still talk to its chip, so for them the power stays.
 */
void stub_power_down_for_sleep(struct stub *stub)
{
	scoped_guard(mutex, &stub->lock) {
		if (!(stub->flags & CAMSENSOR_SNAPSHOT_SUSPENDED) ||
		    stub->flags & CAMSENSOR_SNAPSHOT_STREAMING)
			return;
		stub->flags |= CAMSENSOR_SNAPSHOT_SLEPT;
		if (stub->flags & CAMSENSOR_SNAPSHOT_IN_USE)
			return;
		stub->sensor_streams = false;
		stub_led_update(stub);
	}
	stub_resources_off(stub);
}

static int stub_suspend(struct device *dev)
{
	stub_power_down_for_sleep(dev_get_drvdata(dev));
	return 0;
}

/* No receiver has refused. Whatever is still on, the board may switch off. */
static int stub_suspend_late(struct device *dev)
{
	struct stub *stub = dev_get_drvdata(dev);

	guard(mutex)(&stub->lock);
	stub->flags |= CAMSENSOR_SNAPSHOT_SLEPT;
	return 0;
}

const struct dev_pm_ops stub_pm_ops = {
	.suspend = stub_suspend,
	.poweroff = stub_suspend,
	.suspend_late = stub_suspend_late,
	.freeze_late = stub_suspend_late,
	.runtime_suspend = stub_runtime_suspend,
	.runtime_resume = stub_runtime_resume,
};

/* Tells the daemon before userspace is frozen, and after. A camera never keeps the system awake. */
int stub_pm_notify(struct notifier_block *block, unsigned long action, void *unused)
{
	struct stub *stub = container_of(block, struct stub, pm_notifier);
	struct stub_request request = { .type = CAMSENSOR_EVENT_RESUME };
	int ret = -ENODEV;

	guard(mutex)(&stub->lock);
	if (action == PM_SUSPEND_PREPARE || action == PM_HIBERNATION_PREPARE ||
	    action == PM_RESTORE_PREPARE) {
		request.type = CAMSENSOR_EVENT_SUSPEND;
		stub->flags |= CAMSENSOR_SNAPSHOT_SUSPENDED;
		if (!(stub->flags & CAMSENSOR_SNAPSHOT_STREAMING))
			stub->flags |= CAMSENSOR_SNAPSHOT_SLEPT;
	} else {
		stub->flags &= ~CAMSENSOR_SNAPSHOT_SUSPENDED;
	}

	if (stub->table.message && stub->owned)
		ret = stub_ask(stub, &request);
	if (request.type == CAMSENSOR_EVENT_SUSPEND)
		return NOTIFY_OK;

	if (ret)
		stub_resync(stub); /* even a daemon that has described nothing may have seen it */
	else
		stub_entities_update(stub); /* to show what came with the replies */
	return NOTIFY_OK;
}
