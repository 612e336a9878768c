// SPDX-License-Identifier: GPL-2.0-only
/* The queries behind survey.h. */
#include "learn/survey.h"

#include <inttypes.h>

#include "frames/subdev.h"

static struct v4l2_rect get_selection(int fd, uint32_t pad, uint32_t target)
{
	struct v4l2_subdev_selection selection = { V4L2_SUBDEV_FORMAT_ACTIVE, pad, target };

	if (device_call(fd, VIDIOC_SUBDEV_G_SELECTION, &selection) < 0)
		return (struct v4l2_rect){};
	return selection.r;
}

static void list_items(int fd, const struct v4l2_query_ext_ctrl *query, struct journal *journal,
		       struct seen_control *control)
{
	if (query->maximum >= DESCRIPTION_MAX_MENU)
		journal_todo(journal, "'%s' has more than %d items", query->name,
			     DESCRIPTION_MAX_MENU);

	for (uint32_t i = 0; i <= query->maximum && i < DESCRIPTION_MAX_MENU; i++) {
		struct v4l2_querymenu item = { .id = query->id, .index = i };

		if (device_call(fd, VIDIOC_QUERYMENU, &item) < 0)
			continue;
		if (query->type == V4L2_CTRL_TYPE_MENU)
			control->items[i] =
				pool_strndup(&journal->pool, (char *)item.name, sizeof(item.name));
		else
			control->items[i] =
				pool_printf(&journal->pool, "%" PRId64, (int64_t)item.value);
	}
}

static bool is_number(const struct v4l2_query_ext_ctrl *query)
{
	return !(query->flags & V4L2_CTRL_FLAG_HAS_PAYLOAD) && query->type != V4L2_CTRL_TYPE_BUTTON;
}

void survey_sensor(int fd, uint32_t pad, struct journal *journal)
{
	const uint32_t next = V4L2_CTRL_FLAG_NEXT_CTRL | V4L2_CTRL_FLAG_NEXT_COMPOUND;
	struct v4l2_query_ext_ctrl query = { .id = next };

	journal->native = get_selection(fd, pad, V4L2_SEL_TGT_NATIVE_SIZE);
	journal->bounds = get_selection(fd, pad, V4L2_SEL_TGT_CROP_BOUNDS);
	journal->active = get_selection(fd, pad, V4L2_SEL_TGT_CROP_DEFAULT);

	for (; device_call(fd, VIDIOC_QUERY_EXT_CTRL, &query) >= 0; query.id |= next) {
		struct seen_control *control = &journal->controls[journal->n_controls];

		/* The stub takes the last two from the firmware. */
		if (query.type == V4L2_CTRL_TYPE_CTRL_CLASS ||
		    query.id == V4L2_CID_CAMERA_ORIENTATION ||
		    query.id == V4L2_CID_CAMERA_SENSOR_ROTATION)
			continue;
		if (!is_number(&query) || journal->n_controls == ARRAY_SIZE(journal->controls)) {
			journal_todo(journal, "the control '%s' is left out", query.name);
			continue;
		}

		*control = (struct seen_control){ query.id, query.type,
						  pool_strdup(&journal->pool, query.name) };
		if (query.type == V4L2_CTRL_TYPE_MENU || query.type == V4L2_CTRL_TYPE_INTEGER_MENU)
			list_items(fd, &query, journal, control);
		journal->n_controls++;
	}
}

static struct seen_value get_value(int fd, uint32_t id)
{
	struct v4l2_query_ext_ctrl query = { .id = id };
	struct v4l2_ext_control control = { .id = id };
	struct v4l2_ext_controls request = { .count = 1, .controls = &control };
	struct seen_value seen;

	device_call(fd, VIDIOC_QUERY_EXT_CTRL, &query);
	/* Some drivers work a negative blanking out in unsigned numbers. */
	if (query.type == V4L2_CTRL_TYPE_INTEGER) {
		query.minimum = (int32_t)query.minimum;
		query.maximum = (int32_t)query.maximum;
		query.default_value = (int32_t)query.default_value;
	}
	query.minimum = CLAMP(query.minimum, -JOURNAL_MAX_VALUE, JOURNAL_MAX_VALUE);
	query.maximum = CLAMP(query.maximum, -JOURNAL_MAX_VALUE, JOURNAL_MAX_VALUE);
	seen = (struct seen_value){ query.minimum,
				    MAX(query.minimum, query.maximum),
				    (int64_t)MAX(1, query.step),
				    query.default_value,
				    query.default_value,
				    query.flags };
	/* To read an automatic control, a driver may go to a chip that has no power. */
	if (!(query.flags & V4L2_CTRL_FLAG_INACTIVE) &&
	    device_call(fd, VIDIOC_G_EXT_CTRLS, &request) >= 0)
		seen.value =
			query.type == V4L2_CTRL_TYPE_INTEGER64 ? control.value64 : control.value;
	return seen;
}

static struct v4l2_fract get_interval(int fd, uint32_t pad)
{
	struct v4l2_subdev_frame_interval request = { .pad = pad };

	if (device_call(fd, VIDIOC_SUBDEV_G_FRAME_INTERVAL, &request) < 0 ||
	    !request.interval.numerator || !request.interval.denominator)
		return (struct v4l2_fract){};
	return request.interval;
}

static void list_intervals(int fd, uint32_t pad, struct journal *journal, struct record *record)
{
	struct v4l2_subdev_frame_interval_enum item = {
		.pad = pad,
		.code = record->format.code,
		.width = record->format.width,
		.height = record->format.height,
		.which = V4L2_SUBDEV_FORMAT_ACTIVE,
	};

	for (; item.index < DESCRIPTION_MAX_INTERVALS; item.index++) {
		if (device_call(fd, VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL, &item) < 0 ||
		    !item.interval.numerator || !item.interval.denominator)
			return;
		POOL_APPEND(&journal->pool, record->intervals, record->n_intervals, item.interval);
	}
}

void survey_state(int fd, uint32_t pad, struct journal *journal, struct record *record)
{
	subdev_get_format(fd, pad, &record->format);
	record->crop = get_selection(fd, pad, V4L2_SEL_TGT_CROP);
	record->bounds = get_selection(fd, pad, V4L2_SEL_TGT_CROP_BOUNDS);
	record->interval = get_interval(fd, pad);
	if (record->call == CALL_FORMAT)
		list_intervals(fd, pad, journal, record);

	record->values = pool_alloc(&journal->pool, journal->n_controls * sizeof(*record->values));
	for (size_t i = 0; i < journal->n_controls; i++)
		record->values[i] = get_value(fd, journal->controls[i].id);
}
