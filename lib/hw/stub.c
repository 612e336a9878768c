// SPDX-License-Identifier: GPL-2.0-only
/*
 * System calls on a stub's character device. Events are checked here, once, so that the rest of
 * the daemon can index with what they hold even if the module is of another version.
 */
#include <fcntl.h>
#include <sys/ioctl.h>

#include "hw/stub.h"

#define EVENT_HEADER_SIZE offsetof(struct camsensor_event, values)
#define MAX_ERRNO 4095

struct stub_device {
	int fd;
	struct camsensor_firmware firmware;
	struct camsensor_event event;
};

static int call(int fd, unsigned long request, void *argument)
{
	return ioctl(fd, request, argument) < 0 ? -errno : 0;
}

int stub_device_new(int fd, const struct camsensor_firmware *firmware, struct stub_device **device)
{
	struct stub_device *new = calloc(1, sizeof(*new));

	if (!new) {
		close(fd);
		return -ENOMEM;
	}

	new->fd = fd;
	new->firmware = *firmware;
	new->firmware.acpi_id[CAMSENSOR_NAME_SIZE - 1] = '\0';
	for (size_t i = 0; i < CAMSENSOR_MAX_COMPATIBLES; i++)
		new->firmware.compatibles[i][CAMSENSOR_COMPATIBLE_SIZE - 1] = '\0';

	*device = new;
	return 0;
}

int stub_device_open(const char *node, struct stub_device **device, struct error *error)
{
	_cleanup_close_ int fd = open(node, O_RDWR | O_CLOEXEC | O_NOCTTY);
	struct camsensor_firmware firmware = {};
	int r;

	if (fd < 0 && errno == EBUSY)
		return error_set(error, -EBUSY, "%s is in use: is another camsensord running?",
				 node);
	if (fd < 0)
		return error_set(error, -errno, "cannot open %s: %m", node);

	r = call(fd, CAMSENSOR_IOC_GET_FIRMWARE, &firmware);
	if (r < 0)
		return error_set(error, r, "cannot ask %s about its firmware node: %m", node);
	if (firmware.version < CAMSENSOR_ABI_VERSION)
		return error_set(error, -EPROTONOSUPPORT,
				 "%s speaks version %u, not %u: load a newer camsensor-stub", node,
				 firmware.version, CAMSENSOR_ABI_VERSION);

	if (stub_device_new(TAKE_FD(fd), &firmware, device) < 0)
		return error_oom(error);
	return 0;
}

void stub_device_free(struct stub_device *device)
{
	if (!device)
		return;

	close(device->fd);
	free(device);
}

const struct camsensor_firmware *stub_device_firmware(const struct stub_device *device)
{
	return &device->firmware;
}

static bool type_is_request(uint32_t type)
{
	return type >= CAMSENSOR_EVENT_SET_FORMAT && type <= CAMSENSOR_EVENT_POWER_ON;
}

static bool type_is_notice(uint32_t type)
{
	return type >= CAMSENSOR_EVENT_KICK && type <= CAMSENSOR_EVENT_RESYNC;
}

static bool event_is_valid(const struct camsensor_event *event, size_t size)
{
	if (size < EVENT_HEADER_SIZE || event->count > CAMSENSOR_MAX_CONTROLS ||
	    size != EVENT_HEADER_SIZE + event->count * sizeof(event->values[0]))
		return false;
	if (event->error > 0 || event->error < -MAX_ERRNO)
		return false;
	if (event->id ? type_is_notice(event->type) : type_is_request(event->type))
		return false;
	if (event->type == CAMSENSOR_EVENT_SET_CONTROLS && event->count == 0)
		return false;
	if (event->type == CAMSENSOR_EVENT_GET_CONTROL && event->count != 1)
		return false;

	for (size_t i = 0; i < event->count; i++)
		if (event->values[i].entity >= CAMSENSOR_ENTITIES ||
		    event->values[i].entity != event->values[0].entity)
			return false;
	return true;
}

int stub_device_fd(const struct stub_device *device)
{
	return device->fd;
}

int stub_device_receive(struct stub_device *device, const struct camsensor_event **event)
{
	struct camsensor_event *next = &device->event;
	ssize_t size;

	/* This cannot block after poll(): a request that is withdrawn leaves a RESYNC behind. */
	size = read(device->fd, next, sizeof(*next));
	if (size < 0)
		return errno == EINTR || errno == EAGAIN ? 0 : -errno;
	if (!event_is_valid(next, size))
		return -EPROTO;

	if (!type_is_request(next->type) && !type_is_notice(next->type)) {
		if (stub_event_is_request(next))
			stub_device_refuse(device, next->id, -EOPNOTSUPP);
		return 0;
	}

	*event = next;
	return 1;
}

int stub_device_kick(struct stub_device *device)
{
	return call(device->fd, CAMSENSOR_IOC_KICK, NULL);
}

int stub_device_send(struct stub_device *device, const struct camsensor_message *message,
		     size_t size)
{
	return write(device->fd, message, size) < 0 ? -errno : 0;
}

int stub_device_refuse(struct stub_device *device, uint64_t id, int code)
{
	struct camsensor_message message = {
		.version = CAMSENSOR_ABI_VERSION,
		.type = CAMSENSOR_MESSAGE_REPLY,
		.id = id,
		.error = code,
	};

	return stub_device_send(device, &message, sizeof(message));
}

int stub_device_get_state(struct stub_device *device, struct camsensor_snapshot *snapshot)
{
	int r = call(device->fd, CAMSENSOR_IOC_GET_STATE, snapshot);

	if (r < 0)
		return r;
	return snapshot->count > CAMSENSOR_MAX_CONTROLS ? -EPROTO : 0;
}

int stub_device_in_use(struct stub_device *device)
{
	uint32_t in_use = 0;
	int r = call(device->fd, CAMSENSOR_IOC_GET_IN_USE, &in_use);

	if (r < 0)
		return r;
	return in_use != 0;
}

int stub_device_set_streaming(struct stub_device *device, bool streaming)
{
	uint32_t value = streaming;

	return call(device->fd, CAMSENSOR_IOC_SET_STREAMING, &value);
}

int stub_device_acquire(struct stub_device *device, enum camsensor_resource_kind kind,
			const char *name, bool idle, struct camsensor_resource *resource)
{
	*resource = (struct camsensor_resource){ .kind = kind, .value = idle };
	if (name && strlen(name) >= sizeof(resource->name))
		return -ENAMETOOLONG;

	string_copy(resource->name, sizeof(resource->name), name ?: "");
	return call(device->fd, CAMSENSOR_IOC_ACQUIRE, resource);
}

int stub_device_set(struct stub_device *device, uint32_t handle, bool value)
{
	struct camsensor_resource resource = { .handle = handle, .value = value };

	return call(device->fd, CAMSENSOR_IOC_SET, &resource);
}

int stub_device_get(struct stub_device *device, uint32_t handle,
		    struct camsensor_resource *resource)
{
	*resource = (struct camsensor_resource){ .handle = handle };
	return call(device->fd, CAMSENSOR_IOC_GET, resource);
}
