// SPDX-License-Identifier: GPL-2.0-only
/*
 * Follows udev. All that is reported comes from the uevent itself, because a device that has
 * gone has no parent or attributes left to ask.
 */
#include <libudev.h>
#include <limits.h>

#include "base/log.h"
#include "hw/udev.h"

struct stub_monitor {
	struct udev *udev;
	struct udev_monitor *socket;
	sd_event_source *source;
	stub_monitor_callback callback;
	void *userdata;
};

DEFINE_CLEANUP(struct udev_device *, udev_device_unref)
DEFINE_CLEANUP(struct udev_enumerate *, udev_enumerate_unref)

static const char *const subsystems[] = {
	[STUB_MONITOR_STUB] = "camsensor",
	[STUB_MONITOR_ADAPTER] = "i2c-dev",
	[STUB_MONITOR_GPIO_CHIP] = "gpio",
};

static unsigned int get_number(struct udev_device *device, const char *property)
{
	return strtoul(udev_device_get_property_value(device, property) ?: "0", NULL, 0);
}

/* Cuts ".../10-0010/camsensor/camsensor0" down to the I2C client. */
static const char *cut_to_client(char *path)
{
	for (int i = 0; i < 2; i++) {
		char *slash = strrchr(path, '/');

		if (slash)
			*slash = '\0';
	}
	return path;
}

static void report(struct stub_monitor *monitor, struct udev_device *device, bool present)
{
	const char *subsystem = udev_device_get_subsystem(device);
	struct stub_monitor_event event = {
		.present = present,
		.node = udev_device_get_devnode(device),
		.syspath = udev_device_get_syspath(device),
	};
	char path[PATH_MAX];

	if (!subsystem || !event.node || !event.syspath)
		return;

	if (streq(subsystem, subsystems[STUB_MONITOR_STUB])) {
		event.kind = STUB_MONITOR_STUB;
		string_copy(path, sizeof(path), event.syspath);
		event.syspath = cut_to_client(path);
		event.adapter = get_number(device, "CAMSENSOR_ADAPTER");
		event.address = get_number(device, "CAMSENSOR_ADDRESS");
	} else if (streq(subsystem, subsystems[STUB_MONITOR_ADAPTER])) {
		event.kind = STUB_MONITOR_ADAPTER;
		event.adapter = strtoul(udev_device_get_sysnum(device) ?: "0", NULL, 10);
	} else {
		event.kind = STUB_MONITOR_GPIO_CHIP;
	}

	monitor->callback(&event, monitor->userdata);
}

int stub_monitor_enumerate(struct stub_monitor *monitor, struct error *error)
{
	_cleanup_(udev_enumerate_unrefp) struct udev_enumerate *list = NULL;
	struct udev_list_entry *entry;
	int r;

	list = udev_enumerate_new(monitor->udev);
	if (!list)
		return error_oom(error);

	r = udev_enumerate_add_match_subsystem(list, subsystems[STUB_MONITOR_STUB]);
	if (r >= 0)
		r = udev_enumerate_scan_devices(list);
	if (r < 0)
		return error_set(error, r, "cannot list the stub devices: %s", strerror(-r));

	udev_list_entry_foreach(entry, udev_enumerate_get_list_entry(list)) {
		_cleanup_(udev_device_unrefp) struct udev_device *device = NULL;

		device = udev_device_new_from_syspath(monitor->udev,
						      udev_list_entry_get_name(entry));
		if (device)
			report(monitor, device, true);
	}
	return 0;
}

static int on_uevent(sd_event_source *source, int fd, uint32_t events, void *userdata)
{
	_cleanup_(udev_device_unrefp) struct udev_device *device = NULL;
	struct stub_monitor *monitor = userdata;
	struct error error;
	const char *action;

	device = udev_monitor_receive_device(monitor->socket);
	if (!device) {
		/* The socket overflowed: look for the stubs that we missed. */
		if (errno == ENOBUFS && stub_monitor_enumerate(monitor, &error) < 0)
			log_warning(NULL, "%s", error.text);
		return 0;
	}

	action = udev_device_get_action(device) ?: "";
	if (streq(action, "add") || streq(action, "remove"))
		report(monitor, device, streq(action, "add"));
	return 0;
}

static int monitor_listen(struct stub_monitor *monitor, sd_event *loop)
{
	int r;

	monitor->udev = udev_new();
	if (!monitor->udev)
		return -errno;

	monitor->socket = udev_monitor_new_from_netlink(monitor->udev, "udev");
	if (!monitor->socket)
		return -errno;

	for (size_t i = 0; i < ARRAY_SIZE(subsystems); i++) {
		r = udev_monitor_filter_add_match_subsystem_devtype(monitor->socket, subsystems[i],
								    NULL);
		if (r < 0)
			return r;
	}

	r = udev_monitor_enable_receiving(monitor->socket);
	if (r < 0)
		return r;

	return sd_event_add_io(loop, &monitor->source, udev_monitor_get_fd(monitor->socket),
			       EPOLLIN, on_uevent, monitor);
}

int stub_monitor_new(sd_event *loop, stub_monitor_callback callback, void *userdata,
		     struct stub_monitor **monitor, struct error *error)
{
	_cleanup_(stub_monitor_freep) struct stub_monitor *new = calloc(1, sizeof(*new));
	int r;

	if (!new)
		return error_oom(error);

	new->callback = callback;
	new->userdata = userdata;
	r = monitor_listen(new, loop);
	if (r < 0)
		return error_set(error, r, "cannot listen to udev: %s", strerror(-r));

	*monitor = TAKE_PTR(new);
	return 0;
}

void stub_monitor_free(struct stub_monitor *monitor)
{
	if (!monitor)
		return;

	sd_event_source_disable_unref(monitor->source);
	udev_monitor_unref(monitor->socket);
	udev_unref(monitor->udev);
	free(monitor);
}

int stub_read_firmware(const char *node, struct camsensor_firmware *firmware)
{
	_cleanup_fclose_ FILE *file = NULL;
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "/sys/class/camsensor/%s/firmware", basename(node));
	file = fopen(path, "re");
	if (!file)
		return -errno;
	return fread(firmware, sizeof(*firmware), 1, file) == 1 ? 0 : -EIO;
}
