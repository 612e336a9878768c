// SPDX-License-Identifier: GPL-2.0-only
/* The daemon's side of the stub's protocol, with the shipped IMX219 and a socket for the stub. */
#include <linux/media-bus-format.h>
#include <sys/socket.h>

#include "description/catalogue.h"
#include "unit.h"
#include "v4l2/link.h"

static struct catalogue_item *item;
static struct stub_device *device;
static struct stub_view view;
static struct stub_link *stub;
static struct sensor *sensor;
static struct error error;
static int stub_fd;

static union {
	struct camsensor_message message;
	char bytes[32768];
} last;

static void take_message(enum camsensor_message_type type)
{
	ck_assert_int_ge(recv(stub_fd, &last, sizeof(last), MSG_DONTWAIT), sizeof(last.message));
	ck_assert_uint_eq(last.message.type, type);
}

static const struct camsensor_control *sent(uint32_t id)
{
	for (size_t i = 0; i < last.message.count; i++)
		if (last.message.controls[i].id == id)
			return &last.message.controls[i];
	return NULL;
}

static int deliver(const struct camsensor_event *event, size_t size)
{
	const struct camsensor_event *received;

	ck_assert_int_eq(write(stub_fd, event, size), size);
	return stub_device_receive(device, &received);
}

static void serve(struct camsensor_event *request)
{
	request->id = 7;
	ck_assert_int_eq(stub_link_reply(stub, request, stub_link_apply(stub, request, &error)), 0);
	take_message(CAMSENSOR_MESSAGE_REPLY);
	ck_assert_uint_eq(last.message.id, 7);
}

static void setup(void)
{
	_cleanup_(catalogue_freep) struct catalogue *catalogue = NULL;
	int fds[2];

	ck_assert_int_eq(catalogue_new(SOURCE_DIR "/conf.d", NULL, &catalogue, &error), 0);
	ck_assert_msg(catalogue_get(catalogue, "imx219", &item, &error) == 0, "%s", error.text);
	ck_assert_int_eq(sensor_new(item->description, NULL, NULL, NULL, &sensor, &error), 0);
	ck_assert_int_eq(sensor_set_mode(sensor, "1920x1080", &error), 0);

	ck_assert_int_eq(socketpair(AF_UNIX, SOCK_SEQPACKET, 0, fds), 0);
	stub_fd = fds[1];
	view = (struct stub_view){ .entities[0].chip = sensor, .rotation = 90, .orientation = -1 };
	view.eeprom = (const uint8_t *)"\x01\xfe";
	view.eeprom_size = 2;
	ck_assert_int_eq(stub_device_new(fds[0], &(struct camsensor_firmware){}, &device), 0);
	ck_assert_int_eq(stub_link_new(device, &view, &stub), 0);
	ck_assert_int_eq(stub_link_describe(stub, &error), 0);
	take_message(CAMSENSOR_MESSAGE_DESCRIBE);
}

static void teardown(void)
{
	stub_link_free(stub);
	stub_device_free(device);
	sensor_free(sensor);
	catalogue_item_unref(item);
	close(stub_fd);
}

START_TEST(description)
{
	const struct camsensor_description *d = (void *)&last.message.controls[last.message.count];
	const struct camsensor_mode *modes = (const void *)(d + 1);
	const struct camsensor_control_info *infos = (const void *)(modes + d->mode_count);
	const char *data = (const void *)(infos + last.message.count);

	ck_assert_str_eq(d->entities[CAMSENSOR_ENTITY_SENSOR].model, "imx219");
	ck_assert_uint_eq(d->mode_count, 8);
	ck_assert_uint_eq(modes[0].codes[CAMSENSOR_FLIP_VERTICAL], MEDIA_BUS_FMT_SGBRG10_1X10);
	ck_assert_uint_eq(last.message.state.data_type, 0x2b);
	ck_assert_uint_eq(last.message.state.frame_bytes, 1920 * 1080 * 10 / 8);
	ck_assert_int_eq(sent(V4L2_CID_CAMERA_SENSOR_ROTATION)->default_value, 90);
	ck_assert_ptr_null(sent(V4L2_CID_CAMERA_ORIENTATION));
	ck_assert_str_eq(
		data + infos[sent(SENSOR_CID_EEPROM_DATA) - last.message.controls].data_offset,
		"01fe");
}
END_TEST

START_TEST(reply_has_only_what_changed)
{
	serve(&(struct camsensor_event){ .type = CAMSENSOR_EVENT_SET_CONTROLS,
					 .count = 1,
					 .values = { { .id = V4L2_CID_VBLANK, .value = 32 } } });
	ck_assert_uint_eq(last.message.count, 2);
	ck_assert_int_eq(sent(V4L2_CID_VBLANK)->value, 32);
	ck_assert_int_eq(sent(V4L2_CID_EXPOSURE)->maximum, 1108);
	ck_assert_int_eq(stub_link_update(stub, &error), 0);
}
END_TEST

START_TEST(start_for_an_outdated_frame_is_refused)
{
	struct camsensor_event start = { .type = CAMSENSOR_EVENT_STREAM_ON,
					 .generation = stub_link_generation(stub) };

	ck_assert_int_eq(sensor_set_mode(sensor, "640x480", &error), 0);
	ck_assert_int_eq(stub_link_update(stub, &error), 1);
	take_message(CAMSENSOR_MESSAGE_UPDATE);
	serve(&start);
	ck_assert_int_eq(last.message.error, -EPIPE);

	start.generation = stub_link_generation(stub);
	serve(&start);
	ck_assert_int_eq(last.message.error, 0);
}
END_TEST

START_TEST(follows_a_snapshot)
{
	const struct camsensor_snapshot snapshot = {
		.flags = CAMSENSOR_SNAPSHOT_DESCRIBED,
		.format = { MEDIA_BUS_FMT_SGRBG8_1X8, 640, 480 },
		.count = 4,
		.values = { { .id = V4L2_CID_EXPOSURE, .value = 3000 },
			    { .id = V4L2_CID_VBLANK, .value = 4000 },
			    { .id = V4L2_CID_HFLIP, .value = 1 },
			    { .id = V4L2_CID_PIXEL_RATE, .value = 1 } },
	};

	ck_assert_msg(stub_link_follow(stub, &snapshot, &error) == 0, "%s", error.text);
	ck_assert_int_eq(stub_link_update(stub, &error), 1);
	take_message(CAMSENSOR_MESSAGE_UPDATE);
	ck_assert_uint_eq(last.message.state.format.code, MEDIA_BUS_FMT_SGRBG8_1X8);
	ck_assert_uint_eq(last.message.state.format.width, 640);
	ck_assert_int_eq(sent(V4L2_CID_EXPOSURE)->value, 3000);
	ck_assert_int_eq(sent(V4L2_CID_PIXEL_RATE)->value, 364800000);
}
END_TEST

START_TEST(malformed_and_unknown_events)
{
	const size_t header = offsetof(struct camsensor_event, values);
	struct camsensor_event event = { .type = CAMSENSOR_EVENT_SET_CONTROLS,
					 .id = 1,
					 .count = 1 };
	const size_t size = header + sizeof(event.values[0]);

	ck_assert_int_eq(deliver(&event, size), 1);
	ck_assert_int_eq(deliver(&event, header), -EPROTO);
	event.values[0].entity = CAMSENSOR_ENTITIES;
	ck_assert_int_eq(deliver(&event, size), -EPROTO);

	event = (struct camsensor_event){ .type = CAMSENSOR_EVENT_STREAM_ON };
	ck_assert_int_eq(deliver(&event, header), -EPROTO);

	event = (struct camsensor_event){ .type = 40, .id = 2 };
	ck_assert_int_eq(deliver(&event, header), 0);
	take_message(CAMSENSOR_MESSAGE_REPLY);
	ck_assert_int_eq(last.message.error, -EOPNOTSUPP);
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, setup, teardown);
	tcase_add_test(tests, description);
	tcase_add_test(tests, reply_has_only_what_changed);
	tcase_add_test(tests, start_for_an_outdated_frame_is_refused);
	tcase_add_test(tests, follows_a_snapshot);
	tcase_add_test(tests, malformed_and_unknown_events);
}
