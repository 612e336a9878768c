// SPDX-License-Identifier: GPL-2.0-only
/*
 * The sensor as a receiver and its users see it. Queries are answered from the stub's copy, which
 * the daemon can change without the core's state lock. Changes go to the daemon.
 */
#include <media/mipi-csi2.h>
#include <media/v4l2-event.h>

#include "stub.h"

static struct camsensor_state sensor_state(struct stub *stub)
{
	guard(mutex)(&stub->lock);
	return stub->table.message->state;
}

static bool sensor_has(struct stub *stub, u32 flag)
{
	guard(mutex)(&stub->lock);
	return stub->table.description->flags & flag;
}

/* The ranges and values that came with the reply hold when this returns. */
static int sensor_call(struct stub *stub, struct stub_request *request)
{
	int ret = stub_call(stub, request);

	if (ret)
		return ret;
	guard(mutex)(&stub->control_lock);
	stub_controls_sync(stub);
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
	*v4l2_subdev_state_get_format(state, STUB_PAD_IMAGE) = format_to_v4l2(format);
	*v4l2_subdev_state_get_crop(state, STUB_PAD_IMAGE) = rect_to_v4l2(format->crop);
}

static bool mode_has_code(const struct camsensor_mode *mode, u32 code)
{
	return code == mode->codes[0] || code == mode->codes[1] || code == mode->codes[2] ||
	       code == mode->codes[3];
}

/* As v4l2_find_nearest_size(), among the modes with @code in any flip, or else the default's. */
static struct camsensor_format table_nearest(const struct stub_table *table, u32 code, u32 width,
					     u32 height)
{
	const struct camsensor_mode *end = table->modes + table->description->mode_count;
	const struct camsensor_mode *mode, *best = NULL;
	s64 least = S64_MAX;

	for (mode = table->modes; mode < end && least; mode++) {
		s64 distance = abs((s64)mode->width - width) + abs((s64)mode->height - height);

		if (mode_has_code(mode, code) && distance <= least) {
			least = distance;
			best = mode;
		}
	}
	if (!best)
		return table_nearest(table, table->modes->codes[0], width, height);

	return (struct camsensor_format){
		.code = best->codes[table->message->state.flip],
		.width = best->width,
		.height = best->height,
		.color = best->color,
		.crop = best->crop,
	};
}

void stub_init_try_state(struct stub *stub, struct v4l2_subdev_state *state)
{
	const struct camsensor_mode *first;
	struct camsensor_format format;

	guard(mutex)(&stub->lock);
	first = stub->table.modes;
	format = table_nearest(&stub->table, first->codes[0], first->width, first->height);
	try_store(state, &format);
}

static int stub_enum_mbus_code(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			       struct v4l2_subdev_mbus_code_enum *code)
{
	const struct stub_table *table = &to_stub(sd)->table;
	u32 flip, index = code->index;

	if (code->pad == STUB_PAD_EMBEDDED) {
		code->code = MEDIA_BUS_FMT_SENSOR_DATA;
		return index ? -EINVAL : 0;
	}

	guard(mutex)(&to_stub(sd)->lock);
	flip = table->message->state.flip;
	for (unsigned int i = 0; i < table->description->mode_count; i++) {
		unsigned int first = 0;

		code->code = table->modes[i].codes[flip];
		while (table->modes[first].codes[flip] != code->code)
			first++;
		if (first == i && index-- == 0)
			return 0;
	}
	return -EINVAL;
}

static int stub_enum_frame_size(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
				struct v4l2_subdev_frame_size_enum *size)
{
	const struct stub_table *table = &to_stub(sd)->table;
	u32 index = size->index;

	guard(mutex)(&to_stub(sd)->lock);
	if (size->pad == STUB_PAD_EMBEDDED) {
		size->min_width = table->message->state.embedded_bytes;
		size->max_width = size->min_width;
		size->min_height = 1;
		size->max_height = 1;
		return index || size->code != MEDIA_BUS_FMT_SENSOR_DATA ? -EINVAL : 0;
	}

	for (unsigned int i = 0; i < table->description->mode_count; i++) {
		const struct camsensor_mode *mode = &table->modes[i];

		if (mode->codes[table->message->state.flip] != size->code || index-- > 0)
			continue;
		size->min_width = mode->width;
		size->max_width = mode->width;
		size->min_height = mode->height;
		size->max_height = mode->height;
		return 0;
	}
	return -EINVAL;
}

static int stub_enum_frame_interval(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
				    struct v4l2_subdev_frame_interval_enum *fie)
{
	const struct stub_table *table = &to_stub(sd)->table;

	if (fie->pad != STUB_PAD_IMAGE || !sensor_has(to_stub(sd), CAMSENSOR_SENSOR_INTERVAL))
		return -ENOIOCTLCMD;

	guard(mutex)(&to_stub(sd)->lock);
	for (unsigned int i = 0; i < table->description->mode_count; i++) {
		const struct camsensor_mode *mode = &table->modes[i];

		if (mode->codes[table->message->state.flip] != fie->code ||
		    mode->width != fie->width || mode->height != fie->height ||
		    fie->index >= mode->interval_count)
			continue;
		fie->interval.numerator = mode->intervals[fie->index].numerator;
		fie->interval.denominator = mode->intervals[fie->index].denominator;
		return 0;
	}
	return -EINVAL;
}

static int stub_get_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			struct v4l2_subdev_format *fmt)
{
	struct camsensor_state active = sensor_state(to_stub(sd));
	struct camsensor_format embedded = { MEDIA_BUS_FMT_SENSOR_DATA, active.embedded_bytes, 1 };

	if (fmt->pad == STUB_PAD_EMBEDDED)
		fmt->format = format_to_v4l2(&embedded);
	else if (fmt->which == V4L2_SUBDEV_FORMAT_TRY)
		fmt->format = *v4l2_subdev_state_get_format(state, STUB_PAD_IMAGE);
	else
		fmt->format = format_to_v4l2(&active.format);
	return 0;
}

static int stub_set_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			struct v4l2_subdev_format *fmt)
{
	struct v4l2_mbus_framefmt *wanted = &fmt->format;
	struct stub_request request = { .format = { wanted->code, wanted->width, wanted->height } };
	struct stub *stub = to_stub(sd);
	struct camsensor_format nearest;
	int ret;

	if (fmt->pad == STUB_PAD_EMBEDDED)
		return stub_get_fmt(sd, state, fmt);

	if (fmt->which == V4L2_SUBDEV_FORMAT_ACTIVE) {
		request.type = CAMSENSOR_EVENT_SET_FORMAT;
		ret = sensor_call(stub, &request);
		if (ret)
			return ret;
	} else {
		scoped_guard(mutex, &stub->lock)
			nearest = table_nearest(&stub->table, wanted->code, wanted->width,
						wanted->height);
		request.type = CAMSENSOR_EVENT_TRY_FORMAT;
		request.format.crop = rect_from_v4l2(*v4l2_subdev_state_get_crop(state, fmt->pad));
		if (!sensor_has(stub, CAMSENSOR_SENSOR_FREE_SIZE) || stub_call(stub, &request))
			request.format = nearest;
		try_store(state, &request.format);
	}

	*wanted = format_to_v4l2(&request.format);
	return 0;
}

static int stub_get_selection(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			      struct v4l2_subdev_selection *sel)
{
	const struct stub_table *table = &to_stub(sd)->table;

	guard(mutex)(&to_stub(sd)->lock);
	if (sel->pad != STUB_PAD_IMAGE || !table->description->native.width)
		return -ENOIOCTLCMD;

	if (sel->target == V4L2_SEL_TGT_CROP && sel->which == V4L2_SUBDEV_FORMAT_TRY)
		sel->r = *v4l2_subdev_state_get_crop(state, sel->pad);
	else if (sel->target == V4L2_SEL_TGT_CROP)
		sel->r = rect_to_v4l2(table->message->state.format.crop);
	else if (sel->target == V4L2_SEL_TGT_CROP_DEFAULT)
		sel->r = rect_to_v4l2(table->description->default_crop);
	else if (sel->target == V4L2_SEL_TGT_CROP_BOUNDS)
		sel->r = rect_to_v4l2(table->description->bounds);
	else if (sel->target == V4L2_SEL_TGT_NATIVE_SIZE)
		sel->r = rect_to_v4l2(table->description->native);
	else
		return -EINVAL;
	return 0;
}

static int stub_set_selection(struct v4l2_subdev *sd, struct v4l2_subdev_state *state,
			      struct v4l2_subdev_selection *sel)
{
	struct stub_request request = {
		.type = CAMSENSOR_EVENT_SET_CROP,
		.format.crop = rect_from_v4l2(sel->r),
	};
	int ret;

	if (sel->pad != STUB_PAD_IMAGE || !sensor_has(to_stub(sd), CAMSENSOR_SENSOR_FREE_SIZE))
		return -ENOIOCTLCMD;
	if (sel->target != V4L2_SEL_TGT_CROP)
		return -EINVAL;

	if (sel->which == V4L2_SUBDEV_FORMAT_ACTIVE) {
		ret = sensor_call(to_stub(sd), &request);
	} else {
		struct v4l2_mbus_framefmt *tried = v4l2_subdev_state_get_format(state, sel->pad);

		request.type = CAMSENSOR_EVENT_TRY_CROP;
		request.format.code = tried->code;
		request.format.width = tried->width;
		request.format.height = tried->height;
		ret = stub_call(to_stub(sd), &request);
		if (!ret)
			try_store(state, &request.format);
	}

	if (!ret)
		sel->r = rect_to_v4l2(request.format.crop);
	return ret;
}

static int stub_get_interval(struct v4l2_subdev *sd, COMPAT_INTERVAL_PARAMETERS(fi))
{
	struct camsensor_interval active = sensor_state(to_stub(sd)).format.interval;

	if (fi->pad != STUB_PAD_IMAGE || !sensor_has(to_stub(sd), CAMSENSOR_SENSOR_INTERVAL))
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

	if (fi->pad != STUB_PAD_IMAGE || !sensor_has(to_stub(sd), CAMSENSOR_SENSOR_INTERVAL))
		return -ENOIOCTLCMD;
	/* Only the daemon can pick an interval, so a TRY is given the one that is known to work. */
	if (compat_interval_is_try(fi))
		request.format = sensor_state(to_stub(sd)).format;
	else
		ret = sensor_call(to_stub(sd), &request);
	if (ret)
		return ret;

	fi->interval.numerator = request.format.interval.numerator;
	fi->interval.denominator = request.format.interval.denominator;
	return 0;
}

static bool sensor_is_csi2(struct stub *stub)
{
	return stub->endpoint.bus_type == V4L2_MBUS_CSI2_DPHY ||
	       stub->endpoint.bus_type == V4L2_MBUS_CSI2_CPHY;
}

static int stub_get_mbus_config(struct v4l2_subdev *sd, unsigned int pad,
				struct v4l2_mbus_config *config)
{
	struct stub *stub = to_stub(sd);
	const struct stub_table *table = &stub->table;

	if (stub->endpoint.bus_type == V4L2_MBUS_UNKNOWN)
		return -ENOIOCTLCMD;

	guard(mutex)(&stub->lock);
	config->type = stub->endpoint.bus_type;
	if (sensor_is_csi2(stub)) {
		config->bus.mipi_csi2 = stub->endpoint.bus.mipi_csi2;
		if (table->message->state.lanes)
			config->bus.mipi_csi2.num_data_lanes = table->message->state.lanes;
	} else if (config->type == V4L2_MBUS_CSI1 || config->type == V4L2_MBUS_CCP2) {
		config->bus.mipi_csi1 = stub->endpoint.bus.mipi_csi1;
	} else {
		config->bus.parallel = stub->endpoint.bus.parallel;
	}

#ifdef HAVE_MBUS_LINK_FREQ
	int index = stub_table_find(table, CAMSENSOR_ENTITY_SENSOR, V4L2_CID_LINK_FREQ);

	if (index >= 0) {
		const s64 *menu = (const s64 *)(table->data + table->infos[index].data_offset);

		config->link_freq = menu[table->message->controls[index].value];
	}
#endif
	return 0;
}

static int stub_get_frame_desc(struct v4l2_subdev *sd, unsigned int pad,
			       struct v4l2_mbus_frame_desc *desc)
{
	struct camsensor_state state = sensor_state(to_stub(sd));
	struct v4l2_mbus_frame_desc_entry *entry = desc->entry;

	memset(desc, 0, sizeof(*desc));
	if (sensor_is_csi2(to_stub(sd)))
		desc->type = V4L2_MBUS_FRAME_DESC_TYPE_CSI2;
	else if (to_stub(sd)->firmware.bus >= CAMSENSOR_BUS_PARALLEL)
		desc->type = V4L2_MBUS_FRAME_DESC_TYPE_PARALLEL;
	else
		return -ENOIOCTLCMD; /* no type fits the other buses, and receivers do without */

	desc->num_entries = 1;
	entry->flags = V4L2_MBUS_FRAME_DESC_FL_LEN_MAX;
	if (pad == STUB_PAD_EMBEDDED) {
		entry->pixelcode = MEDIA_BUS_FMT_SENSOR_DATA;
		entry->length = state.embedded_bytes;
		entry->bus.csi2.dt = MIPI_CSI2_DT_EMBEDDED_8B;
	} else {
		entry->pixelcode = state.format.code;
		entry->length = state.frame_bytes;
		entry->bus.csi2.dt = state.data_type;
	}
	return 0;
}

static int stub_get_skip_frames(struct v4l2_subdev *sd, u32 *frames)
{
	*frames = sensor_state(to_stub(sd)).skip_frames;
	return 0;
}

/* Stopping cannot fail. A daemon that has missed a stop finds it in the copy. */
static int sensor_stop(struct stub *stub, enum camsensor_event_type type)
{
	struct stub_request request = { .type = type };

	if (sensor_call(stub, &request)) {
		guard(mutex)(&stub->lock);
		stub_resync(stub);
	}
	return 0;
}

static int stub_s_stream(struct v4l2_subdev *sd, int enable)
{
	struct stub_request request = { .type = CAMSENSOR_EVENT_STREAM_ON };
	struct stub *stub = to_stub(sd);
	int ret = 0;

	if (enable) {
		ret = sensor_call(stub, &request);
	} else {
		sensor_stop(stub, CAMSENSOR_EVENT_STREAM_OFF);
		stub_power_down_for_sleep(stub);
	}
	guard(mutex)(&stub->lock);
	stub_led_update(stub);
	return ret;
}

#ifdef HAVE_ENABLE_STREAMS
/* Embedded data comes and goes with the image. */
static int stub_enable_streams(struct v4l2_subdev *sd, struct v4l2_subdev_state *state, u32 pad,
			       u64 streams)
{
	return pad == STUB_PAD_IMAGE ? stub_s_stream(sd, true) : 0;
}

static int stub_disable_streams(struct v4l2_subdev *sd, struct v4l2_subdev_state *state, u32 pad,
				u64 streams)
{
	return pad == STUB_PAD_IMAGE ? stub_s_stream(sd, false) : 0;
}
#endif

static int stub_pre_streamon(struct v4l2_subdev *sd, u32 flags)
{
	struct stub_request request = { .type = CAMSENSOR_EVENT_PRE_STREAMON };

	if (!sensor_has(to_stub(sd), CAMSENSOR_SENSOR_LP11))
		return -ENOIOCTLCMD;
	return sensor_call(to_stub(sd), &request);
}

static int stub_post_streamoff(struct v4l2_subdev *sd)
{
	if (!(READ_ONCE(to_stub(sd)->flags) & CAMSENSOR_SNAPSHOT_LP11))
		return 0;
	return sensor_stop(to_stub(sd), CAMSENSOR_EVENT_POST_STREAMOFF);
}

static const struct v4l2_subdev_core_ops stub_core_ops = {
	.log_status = v4l2_ctrl_subdev_log_status,
	.subscribe_event = v4l2_ctrl_subdev_subscribe_event,
	.unsubscribe_event = v4l2_event_subdev_unsubscribe,
};

static const struct v4l2_subdev_video_ops stub_video_ops = {
#ifdef HAVE_ENABLE_STREAMS
	.s_stream = v4l2_subdev_s_stream_helper,
#else
	.s_stream = stub_s_stream,
#endif
	.pre_streamon = stub_pre_streamon,
	.post_streamoff = stub_post_streamoff,
#ifndef HAVE_PAD_INTERVAL
	.g_frame_interval = stub_get_interval,
	.s_frame_interval = stub_set_interval,
#endif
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
#ifdef HAVE_PAD_INTERVAL
	.get_frame_interval = stub_get_interval,
	.set_frame_interval = stub_set_interval,
#endif
#ifdef HAVE_ENABLE_STREAMS
	.enable_streams = stub_enable_streams,
	.disable_streams = stub_disable_streams,
#endif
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
