// SPDX-License-Identifier: GPL-2.0-only
/*
 * The daemon's side of the stub's protocol. The first byte picks a shipped sensor; the rest is a
 * series of events, which arrive over a socket and are served as a camera would serve them.
 * Whatever they hold, each request gets one reply, with every value inside its range.
 */
#include <sys/socket.h>

#include "description/catalogue.h"
#include "v4l2/link.h"

#define HEADER_SIZE offsetof(struct camsensor_event, values)
#define MAX_EVENTS 16

static const char *const models[] = { "imx219", "imx296", "imx708", "ov5640", "ov5693", "dw9714" };
static struct catalogue_item *items[ARRAY_SIZE(models)];

static void require(bool condition)
{
	if (!condition)
		abort();
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	_cleanup_(catalogue_freep) struct catalogue *catalogue = NULL;

	require(catalogue_new(SOURCE_DIR "/conf.d", NULL, &catalogue, NULL) == 0);
	for (size_t i = 0; i < ARRAY_SIZE(models); i++)
		require(catalogue_get(catalogue, models[i], &items[i], NULL) == 0);
	return 0;
}

/* Returns how many replies the stub has got. */
static unsigned int drain(int fd)
{
	static union {
		struct camsensor_message message;
		char bytes[65536];
	} buffer;
	const struct camsensor_message *message = &buffer.message;
	unsigned int replies = 0;

	while (recv(fd, &buffer, sizeof(buffer), MSG_DONTWAIT) > 0) {
		replies += message->type == CAMSENSOR_MESSAGE_REPLY;
		require(message->error ||
			(message->state.format.width && message->state.format.height));
		for (size_t i = 0; i < message->count; i++) {
			const struct camsensor_control *c = &message->controls[i];

			require(MIN(c->value, c->default_value) >= c->minimum);
			require(MAX(c->value, c->default_value) <= c->maximum);
		}
	}
	return replies;
}

static void serve(struct stub_link *link, struct sensor *sensor,
		  const struct camsensor_event *event)
{
	struct error error;
	int r = stub_link_apply(link, event, &error);

	if (event->type == CAMSENSOR_EVENT_STREAM_ON && sensor_power_on(sensor, &error) == 0)
		r = sensor_start(sensor, &error);
	if (event->type == CAMSENSOR_EVENT_STREAM_OFF)
		r = sensor_stop(sensor, &error);
	if (event->type == CAMSENSOR_EVENT_RESYNC) {
		struct camsensor_snapshot snapshot = { .flags = CAMSENSOR_SNAPSHOT_DESCRIBED,
						       .count = event->count,
						       .format = event->format };

		memcpy(snapshot.values, event->values, event->count * sizeof(event->values[0]));
		stub_link_follow(link, &snapshot, &error);
		require(stub_link_update(link, &error) == 1);
	}
	if (stub_event_is_request(event))
		require(stub_link_reply(link, event, r) == 0);
}

/* Most inputs are bent into shape, or few would get past the first checks. */
static size_t make_event(struct camsensor_event *event, const struct sensor_info *info,
			 const uint8_t *data, size_t size)
{
	memset(event, 0, sizeof(*event));
	memcpy(event, data, MIN(size, sizeof(*event)));
	if (event->reserved == 1)
		return MIN(size, sizeof(*event));

	event->type = event->type % (CAMSENSOR_EVENT_STREAM_OFF + 1) ?: CAMSENSOR_EVENT_RESYNC;
	event->id = event->type != CAMSENSOR_EVENT_RESYNC;
	event->error = 0;
	event->count %= 8;
	for (size_t i = 0; i < event->count; i++) {
		event->values[i].entity %= CAMSENSOR_ENTITIES;
		if (event->values[i].id < 256)
			event->values[i].id =
				info->controls[event->values[i].id % info->n_controls].id;
	}
	return HEADER_SIZE + event->count * sizeof(event->values[0]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	_cleanup_(sensor_freep) struct sensor *sensor = NULL;
	_cleanup_(sensor_freep) struct sensor *lens = NULL;
	_cleanup_(stub_device_freep) struct stub_device *device = NULL;
	_cleanup_(stub_link_freep) struct stub_link *link = NULL;
	const size_t n_sensors = ARRAY_SIZE(models) - 1;
	struct sensor_board board = {};
	struct stub_view view;
	int fds[2];

	if (size < 2)
		return 0;

	if (data[0] & 0x80)
		board.extras = SENSOR_EXTRA_HOLD | SENSOR_EXTRA_GAIN |
			       (data[0] & 0x40 ? SENSOR_EXTRA_LINES : SENSOR_EXTRA_TIME);
	if (sensor_new(items[data[0] % n_sensors]->description, &board, NULL, NULL, &sensor, NULL) <
	    0)
		return 0;
	require(sensor_new(items[n_sensors]->description, NULL, NULL, NULL, &lens, NULL) == 0);
	view = (struct stub_view){ { { sensor }, { lens } }, .rotation = -1, .orientation = -1 };

	require(socketpair(AF_UNIX, SOCK_SEQPACKET, 0, fds) == 0);
	require(stub_device_new(fds[0], &(struct camsensor_firmware){}, &device) == 0);
	require(stub_link_new(device, &view, &link) == 0);
	require(stub_link_describe(link, NULL) == 0);

	for (size_t at = 1, count = 0; at < size && count < MAX_EVENTS; count++) {
		const struct camsensor_event *received;
		struct camsensor_event event;
		size_t length = make_event(&event, sensor_info(sensor), data + at, size - at);

		at += length;
		drain(fds[1]);
		require(write(fds[1], &event, length) > 0);
		if (stub_device_receive(device, &received) != 1)
			continue;
		serve(link, sensor, received);
		require(drain(fds[1]) == stub_event_is_request(received));
	}

	close(fds[1]);
	return 0;
}
