// SPDX-License-Identifier: GPL-2.0-only
/* Thin wrappers of the sub-device ioctls. */
#include "frames/subdev.h"

#include "engine/sensor.h"

struct format_name format_name(const struct v4l2_mbus_framefmt *format)
{
	struct format_name name;

	snprintf(name.text, sizeof(name.text), "%s/%ux%u", sensor_code_name(format->code),
		 format->width, format->height);
	return name;
}

bool format_equal(const struct v4l2_mbus_framefmt *a, const struct v4l2_mbus_framefmt *b)
{
	return a->code == b->code && a->width == b->width && a->height == b->height;
}

int subdev_get_format(int fd, uint32_t pad, struct v4l2_mbus_framefmt *format)
{
	struct v4l2_subdev_format request = { .which = V4L2_SUBDEV_FORMAT_ACTIVE, .pad = pad };
	int r = device_call(fd, VIDIOC_SUBDEV_G_FMT, &request);

	*format = request.format;
	return r;
}

int subdev_set_format(int fd, uint32_t which, uint32_t pad, struct v4l2_mbus_framefmt *format)
{
	struct v4l2_subdev_format request = { .which = which, .pad = pad, .format = *format };
	int r = device_call(fd, VIDIOC_SUBDEV_S_FMT, &request);

	if (r >= 0)
		*format = request.format;
	return r;
}

bool subdev_select_all(int fd, uint32_t which, uint32_t pad, uint32_t target,
		       const struct v4l2_mbus_framefmt *format)
{
	struct v4l2_subdev_selection selection = {
		.which = which,
		.pad = pad,
		.target = target,
		.r = { .width = format->width, .height = format->height },
	};

	return device_call(fd, VIDIOC_SUBDEV_S_SELECTION, &selection) >= 0;
}

size_t subdev_list_formats(int fd, uint32_t pad, struct v4l2_mbus_framefmt *formats, size_t max)
{
	struct v4l2_subdev_mbus_code_enum code = { .pad = pad, .which = V4L2_SUBDEV_FORMAT_ACTIVE };
	size_t count = 0;

	for (; code.index < max && device_call(fd, VIDIOC_SUBDEV_ENUM_MBUS_CODE, &code) >= 0;
	     code.index++) {
		struct v4l2_subdev_frame_size_enum size = { .pad = pad,
							    .code = code.code,
							    .which = V4L2_SUBDEV_FORMAT_ACTIVE };

		for (; count < max && device_call(fd, VIDIOC_SUBDEV_ENUM_FRAME_SIZE, &size) >= 0;
		     size.index++)
			formats[count++] = (struct v4l2_mbus_framefmt){ .width = size.max_width,
									.height = size.max_height,
									.code = code.code };
	}
	return count;
}

int subdev_get_control(int fd, uint32_t id, struct subdev_control *control)
{
	struct v4l2_query_ext_ctrl query = { .id = id };
	struct v4l2_ext_control value = { .id = id };
	struct v4l2_ext_controls request = { .count = 1, .controls = &value };
	int r = device_call(fd, VIDIOC_QUERY_EXT_CTRL, &query);

	if (r >= 0)
		r = device_call(fd, VIDIOC_G_EXT_CTRLS, &request);
	if (r < 0)
		return r;

	*control = (struct subdev_control){
		.value = query.type == V4L2_CTRL_TYPE_INTEGER64 ? value.value64 : value.value,
		.min = query.minimum,
		.max = query.maximum,
		.step = (int64_t)MAX(1, query.step),
		.writable =
			!(query.flags & V4L2_CTRL_FLAG_READ_ONLY) && query.minimum < query.maximum,
	};
	return 0;
}

int subdev_set_control(int fd, uint32_t id, int64_t value)
{
	struct v4l2_ext_control control = { .id = id, .value = (int32_t)value };
	struct v4l2_ext_controls request = { .count = 1, .controls = &control };

	return device_call(fd, VIDIOC_S_EXT_CTRLS, &request);
}

double subdev_frame_period_s(int fd, uint32_t pad, const struct v4l2_mbus_framefmt *format)
{
	struct v4l2_subdev_frame_interval request = { .pad = pad };
	struct subdev_control rate, hblank, vblank;

	if (subdev_get_control(fd, V4L2_CID_PIXEL_RATE, &rate) >= 0 && rate.value > 0 &&
	    subdev_get_control(fd, V4L2_CID_HBLANK, &hblank) >= 0 &&
	    subdev_get_control(fd, V4L2_CID_VBLANK, &vblank) >= 0)
		return (double)(format->width + hblank.value) *
		       (double)(format->height + vblank.value) / (double)rate.value;
	if (device_call(fd, VIDIOC_SUBDEV_G_FRAME_INTERVAL, &request) >= 0 &&
	    request.interval.denominator)
		return (double)request.interval.numerator / request.interval.denominator;
	return 0;
}
