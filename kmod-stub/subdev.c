// SPDX-License-Identifier: GPL-2.0-only
/*
 * The sensor as a receiver and its users see it. Queries are answered from the stub's copy and
 * changes go to the daemon. The active format is not kept in the core's subdev state, whose lock
 * would hold up every query for as long as a change waits.
 */
#include <media/mipi-csi2.h>
#include <media/v4l2-event.h>

#include "stub.h"

/* Returns the sensor's table, with the lock that table_unlock() drops. */
static const struct stub_table *table_lock(struct v4l2_subdev *sd)
{
	mutex_lock(&stub_camera_of(sd)->stub->lock);
	return &stub_camera_of(sd)->table;
}

static void table_unlock(struct v4l2_subdev *sd)
{
	mutex_unlock(&stub_camera_of(sd)->stub->lock);
}

static struct camsensor_state sensor_state(struct v4l2_subdev *sd)
{
	struct camsensor_state state = table_lock(sd)->message->state;

	table_unlock(sd);
	return state;
}

static bool sensor_has(struct v4l2_subdev *sd, u32 flag)
{
	bool has = table_lock(sd)->description->flags & flag;

	table_unlock(sd);
	return has;
}

/* The ranges and values that came with the reply hold when this returns. */
static int sensor_call(struct v4l2_subdev *sd, struct stub_request *request)
{
	struct stub_camera *camera = stub_camera_of(sd);
	int ret = stub_call(camera, request);

	if (ret)
		return ret;

	mutex_lock(&camera->lock);
	stub_controls_sync(camera, NULL);
	mutex_unlock(&camera->lock);
	return 0;
}

static struct v4l2_rect rect_to_v4l2(struct camsensor_rect r)
{
	return (struct v4l2_rect){ r.left, r.top, r.width, r.height };
}

static struct camsensor_rect rect_from_v4l2(struct v4l2_rect r)
{
	return (struct camsensor_rect){ r.left, r.top, r.width, r.height };
}

static struct v4l2_mbus_framefmt format_to_v4l2(const struct camsensor_format *format)
{
	return (struct v4l2_mbus_framefmt){
		.code = format->code,
		.width = format->width,
		.height = format->height,
		.field = V4L2_FIELD_NONE,
		.colorspace = format->color.colorspace,
		.ycbcr_enc = format->color.ycbcr_enc,
		.quantization = format->color.quantization,
		.xfer_func = format->color.xfer_func,
	};
}

static void try_store(struct v4l2_subdev_state *state, const struct camsensor_format *format)
{
	*v4l2_subdev_state_get_format(state, 0) = format_to_v4l2(format);
	*v4l2_subdev_state_get_crop(state, 0) = rect_to_v4l2(format->crop);
}

static bool mode_has_code(const struct camsensor_mode *mode, u32 code)
{
	return code == mode->codes[0] || code == mode->codes[1] || code == mode->codes[2] ||
	       code == mode->codes[3];
}

/* As v4l2_find_nearest_size(), among the modes with @code in any flip, or else the default's. */
static struct camsensor_format sensor_nearest(struct v4l2_subdev *sd, u32 code, u32 width,
					      u32 height)
{
	const struct stub_table *table = table_lock(sd);
	const struct camsensor_mode *end = table->modes + table->description->mode_count;
	const struct camsensor_mode *mode, *best = table->modes;
	struct camsensor_format format;
	s64 least = S64_MAX;

	for (mode = table->modes; mode < end && !mode_has_code(mode, code); mode++)
		;
	if (mode == end)
		code = best->codes[0];

	for (mode = table->modes; mode < end && least; mode++) {
		s64 distance = abs((s64)mode->width - width) + abs((s64)mode->height - height);

		if (mode_has_code(mode, code) && distance <= least) {
			least = distance;
			best = mode;
		}
	}

	format = (struct camsensor_format){
		.code = best->codes[table->message->state.flip],
		.width = best->width,
		.height = best->height,
		.color = best->color,
		.crop = best->crop,
	};
	table_unlock(sd);
	return format;
}

int stub_sensor_open(struct v4l2_subdev *sd, struct v4l2_subdev_fh *fh)
{
	const struct camsensor_mode *first = table_lock(sd)->modes;
	struct camsensor_format format = { first->codes[0], first->width, first->height };

	table_unlock(sd);
	format = sensor_nearest(sd, format.code, format.width, format.height);
	try_store(fh->state, &format);
	return 0;
}

static int stub_enum_mbus_code(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			       struct v4l2_subdev_mbus_code_enum *code)
{
	const struct stub_table *table = table_lock(sd);
	u32 flip = table->message->state.flip, index = code->index;
	unsigned int i, first;
	int ret = -EINVAL;

	for (i = 0; i < table->description->mode_count && ret; i++) {
		for (first = 0; table->modes[first].codes[flip] != table->modes[i].codes[flip];)
			first++;
		if (first == i && index-- == 0) {
			code->code = table->modes[i].codes[flip];
			ret = 0;
		}
	}
	table_unlock(sd);
	return ret;
}

static int stub_enum_frame_size(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
				struct v4l2_subdev_frame_size_enum *size)
{
	const struct stub_table *table = table_lock(sd);
	const struct camsensor_mode *mode = table->modes;
	u32 flip = table->message->state.flip, index = size->index;
	int ret = -EINVAL;

	for (; mode < table->modes + table->description->mode_count && ret; mode++) {
		if (mode->codes[flip] != size->code || index-- > 0)
			continue;
		size->min_width = mode->width;
		size->max_width = mode->width;
		size->min_height = mode->height;
		size->max_height = mode->height;
		ret = 0;
	}
	table_unlock(sd);
	return ret;
}

static int stub_enum_frame_interval(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
				    struct v4l2_subdev_frame_interval_enum *fie)
{
	const struct stub_table *table = table_lock(sd);
	const struct camsensor_mode *mode = table->modes;
	int ret = table->description->flags & CAMSENSOR_SENSOR_INTERVAL ? -EINVAL : -ENOIOCTLCMD;

	for (; mode < table->modes + table->description->mode_count && ret == -EINVAL; mode++) {
		if (mode->codes[table->message->state.flip] != fie->code ||
		    mode->width != fie->width || mode->height != fie->height ||
		    fie->index >= mode->interval_count)
			continue;
		fie->interval.numerator = mode->intervals[fie->index].numerator;
		fie->interval.denominator = mode->intervals[fie->index].denominator;
		ret = 0;
	}
	table_unlock(sd);
	return ret;
}

static int stub_get_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			struct v4l2_subdev_format *fmt)
{
	struct camsensor_format active = sensor_state(sd).format;

	if (fmt->which == V4L2_SUBDEV_FORMAT_TRY)
		fmt->format = *v4l2_subdev_state_get_format(state, 0);
	else
		fmt->format = format_to_v4l2(&active);
	return 0;
}

static int stub_set_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			struct v4l2_subdev_format *fmt)
{
	struct v4l2_mbus_framefmt *wish = &fmt->format;
	struct camsensor_format nearest = sensor_nearest(sd, wish->code, wish->width, wish->height);
	struct stub_request request = { .type = CAMSENSOR_EVENT_SET_FORMAT, .format = nearest };
	bool free_size = sensor_has(sd, CAMSENSOR_SENSOR_FREE_SIZE);
	int ret;

	if (free_size) {
		request.format.width = wish->width;
		request.format.height = wish->height;
	}

	if (fmt->which == V4L2_SUBDEV_FORMAT_ACTIVE) {
		ret = sensor_call(sd, &request);
		if (ret)
			return ret;
	} else {
		request.type = CAMSENSOR_EVENT_TRY_FORMAT;
		request.format.crop = rect_from_v4l2(*v4l2_subdev_state_get_crop(state, 0));
		if (!free_size || stub_call(stub_camera_of(sd), &request))
			request.format = nearest;
		try_store(state, &request.format);
	}

	*wish = format_to_v4l2(&request.format);
	return 0;
}

static int stub_get_selection(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			      struct v4l2_subdev_selection *sel)
{
	const struct stub_table *table = table_lock(sd);
	int ret = 0;

	if (!table->description->native.width)
		ret = -ENOIOCTLCMD;
	else if (sel->target == V4L2_SEL_TGT_CROP && sel->which == V4L2_SUBDEV_FORMAT_TRY)
		sel->r = *v4l2_subdev_state_get_crop(state, 0);
	else if (sel->target == V4L2_SEL_TGT_CROP)
		sel->r = rect_to_v4l2(table->message->state.format.crop);
	else if (sel->target == V4L2_SEL_TGT_CROP_DEFAULT)
		sel->r = rect_to_v4l2(table->description->default_crop);
	else if (sel->target == V4L2_SEL_TGT_CROP_BOUNDS)
		sel->r = rect_to_v4l2(table->description->bounds);
	else if (sel->target == V4L2_SEL_TGT_NATIVE_SIZE)
		sel->r = rect_to_v4l2(table->description->native);
	else
		ret = -EINVAL;
	table_unlock(sd);
	return ret;
}

static int stub_set_selection(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			      struct v4l2_subdev_selection *sel)
{
	struct stub_request request = {
		.type = CAMSENSOR_EVENT_SET_CROP,
		.format.crop = rect_from_v4l2(sel->r),
	};
	int ret;

	if (!sensor_has(sd, CAMSENSOR_SENSOR_FREE_SIZE))
		return -ENOIOCTLCMD;
	if (sel->target != V4L2_SEL_TGT_CROP)
		return -EINVAL;

	if (sel->which == V4L2_SUBDEV_FORMAT_ACTIVE) {
		ret = sensor_call(sd, &request);
	} else {
		const struct v4l2_mbus_framefmt *tried = v4l2_subdev_state_get_format(state, 0);

		request.type = CAMSENSOR_EVENT_TRY_CROP;
		request.format.code = tried->code;
		request.format.width = tried->width;
		request.format.height = tried->height;
		ret = stub_call(stub_camera_of(sd), &request);
		if (!ret)
			try_store(state, &request.format);
	}

	if (!ret)
		sel->r = rect_to_v4l2(request.format.crop);
	return ret;
}

static int stub_get_interval(struct v4l2_subdev *sd, COMPAT_INTERVAL_PARAMETERS(fi))
{
	struct camsensor_interval active = sensor_state(sd).format.interval;

	if (!sensor_has(sd, CAMSENSOR_SENSOR_INTERVAL))
		return -ENOIOCTLCMD;

	fi->interval = (struct v4l2_fract){ active.numerator, active.denominator };
	return 0;
}

static int stub_set_interval(struct v4l2_subdev *sd, COMPAT_INTERVAL_PARAMETERS(fi))
{
	struct stub_request request = {
		.type = CAMSENSOR_EVENT_SET_INTERVAL,
		.format.interval = { fi->interval.numerator, fi->interval.denominator },
	};
	int ret = 0;

	if (!sensor_has(sd, CAMSENSOR_SENSOR_INTERVAL))
		return -ENOIOCTLCMD;
	/* Only the daemon can pick an interval, so a TRY is given the one that is known to work. */
	if (compat_interval_is_try(fi))
		request.format = sensor_state(sd).format;
	else
		ret = sensor_call(sd, &request);
	if (ret)
		return ret;

	fi->interval.numerator = request.format.interval.numerator;
	fi->interval.denominator = request.format.interval.denominator;
	return 0;
}

static bool sensor_is_csi2(struct v4l2_subdev *sd)
{
	enum v4l2_mbus_type type = stub_camera_of(sd)->stub->endpoint.bus_type;

	return type == V4L2_MBUS_CSI2_DPHY || type == V4L2_MBUS_CSI2_CPHY;
}

static int stub_get_mbus_config(struct v4l2_subdev *sd, unsigned int pad,
				struct v4l2_mbus_config *config)
{
	const struct v4l2_fwnode_endpoint *endpoint = &stub_camera_of(sd)->stub->endpoint;
	u32 lanes = sensor_state(sd).lanes;

	if (endpoint->bus_type == V4L2_MBUS_UNKNOWN)
		return -ENOIOCTLCMD;

	config->type = endpoint->bus_type;
	if (sensor_is_csi2(sd)) {
		config->bus.mipi_csi2 = endpoint->bus.mipi_csi2;
		if (lanes)
			config->bus.mipi_csi2.num_data_lanes = lanes;
	} else if (config->type == V4L2_MBUS_CSI1 || config->type == V4L2_MBUS_CCP2) {
		config->bus.mipi_csi1 = endpoint->bus.mipi_csi1;
	} else {
		config->bus.parallel = endpoint->bus.parallel;
	}
	return 0;
}

static int stub_get_frame_desc(struct v4l2_subdev *sd, unsigned int pad,
			       struct v4l2_mbus_frame_desc *desc)
{
	struct camsensor_state state = sensor_state(sd);
	struct v4l2_mbus_frame_desc_entry *entry = desc->entry;

	/* No type of descriptor fits the other buses, and receivers do without. */
	if (!sensor_is_csi2(sd) && stub_camera_of(sd)->stub->firmware.bus < CAMSENSOR_BUS_PARALLEL)
		return -ENOIOCTLCMD;

	memset(desc, 0, sizeof(*desc));
	desc->type = sensor_is_csi2(sd) ? V4L2_MBUS_FRAME_DESC_TYPE_CSI2 :
					  V4L2_MBUS_FRAME_DESC_TYPE_PARALLEL;
	desc->num_entries = state.embedded_bytes ? 2 : 1;
	entry->flags = V4L2_MBUS_FRAME_DESC_FL_LEN_MAX;
	entry->pixelcode = state.format.code;
	entry->length = state.frame_bytes;
	entry->bus.csi2.dt = state.data_type;

	if (state.embedded_bytes) {
		entry++;
		compat_set_stream(entry, 1);
		entry->flags = V4L2_MBUS_FRAME_DESC_FL_LEN_MAX;
		entry->pixelcode = MEDIA_BUS_FMT_METADATA_FIXED;
		entry->length = state.embedded_bytes;
		entry->bus.csi2.dt = MIPI_CSI2_DT_EMBEDDED_8B;
	}
	return 0;
}

static int stub_get_skip_frames(struct v4l2_subdev *sd, u32 *frames)
{
	*frames = sensor_state(sd).skip_frames;
	return 0;
}

static int stub_s_stream(struct v4l2_subdev *sd, int enable)
{
	struct stub_request request = {
		.type = enable ? CAMSENSOR_EVENT_STREAM_ON : CAMSENSOR_EVENT_STREAM_OFF,
	};
	int ret = sensor_call(sd, &request);

	return enable ? ret : 0;
}

static int stub_pre_streamon(struct v4l2_subdev *sd, u32 flags)
{
	struct stub_request request = { .type = CAMSENSOR_EVENT_PRE_STREAMON };

	if (!sensor_has(sd, CAMSENSOR_SENSOR_LP11))
		return -ENOIOCTLCMD;
	return sensor_call(sd, &request);
}

static int stub_post_streamoff(struct v4l2_subdev *sd)
{
	struct stub_request request = { .type = CAMSENSOR_EVENT_POST_STREAMOFF };

	if (READ_ONCE(stub_camera_of(sd)->stub->flags) & CAMSENSOR_SNAPSHOT_LP11)
		sensor_call(sd, &request);
	return 0;
}

static const struct v4l2_subdev_core_ops stub_core_ops = {
	.log_status = v4l2_ctrl_subdev_log_status,
	.subscribe_event = v4l2_ctrl_subdev_subscribe_event,
	.unsubscribe_event = v4l2_event_subdev_unsubscribe,
};

static const struct v4l2_subdev_video_ops stub_video_ops = {
	.s_stream = stub_s_stream,
	.pre_streamon = stub_pre_streamon,
	.post_streamoff = stub_post_streamoff,
	COMPAT_VIDEO_INTERVAL_OPS(stub_get_interval, stub_set_interval)
};

static const struct v4l2_subdev_pad_ops stub_pad_ops = {
	.enum_mbus_code = stub_enum_mbus_code,
	.enum_frame_size = stub_enum_frame_size,
	.enum_frame_interval = stub_enum_frame_interval,
	.get_fmt = stub_get_fmt,
	.set_fmt = stub_set_fmt,
	.get_selection = stub_get_selection,
	.set_selection = stub_set_selection,
	.get_mbus_config = stub_get_mbus_config,
	.get_frame_desc = stub_get_frame_desc,
	COMPAT_PAD_INTERVAL_OPS(stub_get_interval, stub_set_interval)
};

static const struct v4l2_subdev_sensor_ops stub_skip_ops = {
	.g_skip_frames = stub_get_skip_frames,
};

const struct v4l2_subdev_ops stub_sensor_ops = {
	.core = &stub_core_ops,
	.video = &stub_video_ops,
	.pad = &stub_pad_ops,
	.sensor = &stub_skip_ops,
};

const struct v4l2_subdev_ops stub_ancillary_ops = {
	.core = &stub_core_ops,
};
