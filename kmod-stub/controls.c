// SPDX-License-Identifier: GPL-2.0-only
/*
 * V4L2 controls that follow the stub's copy. An entity's controls are one cluster, so that all
 * that are set in one call make one request.
 */
#include "stub.h"

static s64 ctrl_get(const struct v4l2_ctrl *ctrl, union v4l2_ctrl_ptr value)
{
	if (ctrl->type == V4L2_CTRL_TYPE_INTEGER64)
		return *value.p_s64;
	if (ctrl->type == V4L2_CTRL_TYPE_BITMASK)
		return *value.p_u32;
	return *value.p_s32;
}

static void ctrl_put_new(struct v4l2_ctrl *ctrl, s64 value)
{
	if (ctrl->type == V4L2_CTRL_TYPE_INTEGER64)
		*ctrl->p_new.p_s64 = value;
	else
		*ctrl->p_new.p_s32 = value;
}

/* A control that is alone in its cluster has no lasting value. */
static bool ctrl_is_alone(const struct v4l2_ctrl *ctrl)
{
	return ctrl->is_string ||
	       ctrl->flags & (V4L2_CTRL_FLAG_VOLATILE | V4L2_CTRL_FLAG_EXECUTE_ON_WRITE);
}

/*
 * A value that __v4l2_ctrl_modify_range() has to clamp sends a range event for every control of
 * the cluster. So the value goes first, checked against the range that it is about to have.
 */
static void ctrl_commit(struct v4l2_ctrl *ctrl, struct camsensor_control c)
{
	swap(ctrl->minimum, c.minimum);
	swap(ctrl->maximum, c.maximum);
	swap(ctrl->step, c.step);
	if (ctrl->type == V4L2_CTRL_TYPE_INTEGER64)
		__v4l2_ctrl_s_ctrl_int64(ctrl, c.value);
	else
		__v4l2_ctrl_s_ctrl(ctrl, c.value);
	ctrl->minimum = c.minimum;
	ctrl->maximum = c.maximum;
	ctrl->step = c.step;
}

static void ctrl_sync(struct v4l2_ctrl *ctrl, const struct camsensor_control *c, bool asked)
{
	bool new_range = ctrl->minimum != c->minimum || ctrl->maximum != c->maximum ||
			 ctrl->step != c->step || ctrl->default_value != c->default_value;

	if (c->flags & CAMSENSOR_CONTROL_READ_ONLY)
		ctrl->flags |= V4L2_CTRL_FLAG_READ_ONLY;
	else
		ctrl->flags &= ~V4L2_CTRL_FLAG_READ_ONLY;

	if (!ctrl_is_alone(ctrl) && (new_range || !asked) &&
	    ctrl_get(ctrl, ctrl->p_cur) != c->value) {
		__v4l2_ctrl_grab(ctrl, false);
		ctrl_commit(ctrl, *c);
	}
	if (new_range)
		__v4l2_ctrl_modify_range(ctrl, c->minimum, c->maximum, c->step, c->default_value);

	/* This runs for every control on every request, and these two are atomic operations. */
	if (!(ctrl->flags & V4L2_CTRL_FLAG_GRABBED) != !(c->flags & CAMSENSOR_CONTROL_GRABBED))
		__v4l2_ctrl_grab(ctrl, c->flags & CAMSENSOR_CONTROL_GRABBED);
	if (!(ctrl->flags & V4L2_CTRL_FLAG_INACTIVE) != !(c->flags & CAMSENSOR_CONTROL_INACTIVE))
		v4l2_ctrl_activate(ctrl, !(c->flags & CAMSENSOR_CONTROL_INACTIVE));
}

/*
 * Makes the controls show the copy. If the framework is in the middle of setting or reading the
 * cluster of @master, the values that it asked about are left for it to commit, and its marks,
 * which every nested change of the cluster overwrites, are put back.
 */
void stub_controls_sync(struct stub_camera *camera, struct v4l2_ctrl *master)
{
	DECLARE_BITMAP(asked, CAMSENSOR_MAX_CONTROLS) = {};
	const struct stub_table *table = &camera->table;
	unsigned int i, count = camera->layout.message->count;

	lockdep_assert_held(&camera->lock);

	for (i = 0; i < count; i++)
		if (camera->ctrls[i]->cluster[0] == master &&
		    (camera->ctrls[i]->is_new || ctrl_is_alone(master)))
			__set_bit(i, asked);

	mutex_lock(&camera->stub->lock);
	camera->syncing = true;
	for (i = 0; i < count; i++) {
		struct v4l2_ctrl *ctrl = camera->ctrls[i];

		if (!ctrl->is_string)
			ctrl_sync(ctrl, &table->message->controls[i], test_bit(i, asked));
		else if (camera->strings_changed)
			__v4l2_ctrl_s_ctrl_string(ctrl, table->data + table->infos[i].data_offset);
	}
	camera->strings_changed = false;
	camera->syncing = false;

	for (i = 0; i < count; i++) {
		struct v4l2_ctrl *ctrl = camera->ctrls[i];
		s64 value = table->message->controls[i].value;

		if (ctrl->cluster[0] != master)
			continue;
		ctrl_put_new(ctrl, value);
		ctrl->is_new = test_bit(i, asked);
		if (!ctrl_is_alone(ctrl))
			ctrl->has_changed = value != ctrl_get(ctrl, ctrl->p_cur);
	}
	mutex_unlock(&camera->stub->lock);
}

static int stub_ctrl_call(struct v4l2_ctrl *master, enum camsensor_event_type type)
{
	struct stub_entity *entity = container_of(master->handler, struct stub_entity, handler);
	struct stub_camera *camera = master->priv;
	struct stub_request request = { .type = type, .values = camera->values };
	unsigned int i;
	int ret;

	if (camera->syncing)
		return 0;

	for (i = 0; i < master->ncontrols; i++) {
		struct v4l2_ctrl *ctrl = master->cluster[i];

		if (ctrl->is_new || type == CAMSENSOR_EVENT_GET_CONTROL)
			camera->values[request.count++] = (struct camsensor_value){
				.entity = entity - camera->entities,
				.id = ctrl->id,
				.value = ctrl_get(ctrl, ctrl->p_new),
			};
	}

	ret = stub_call(camera, &request);
	if (ret == -ETIMEDOUT && type == CAMSENSOR_EVENT_GET_CONTROL)
		ret = 0;
	if (!ret)
		stub_controls_sync(camera, master);
	return ret;
}

static int stub_s_ctrl(struct v4l2_ctrl *master)
{
	return stub_ctrl_call(master, CAMSENSOR_EVENT_SET_CONTROLS);
}

static int stub_g_volatile_ctrl(struct v4l2_ctrl *ctrl)
{
	return stub_ctrl_call(ctrl, CAMSENSOR_EVENT_GET_CONTROL);
}

static const struct v4l2_ctrl_ops stub_ctrl_ops = {
	.s_ctrl = stub_s_ctrl,
	.g_volatile_ctrl = stub_g_volatile_ctrl,
};

static struct v4l2_ctrl *stub_ctrl_new(struct stub_camera *camera, unsigned int index)
{
	const struct camsensor_control *c = &camera->layout.message->controls[index];
	const struct camsensor_control_info *info = &camera->layout.infos[index];
	struct v4l2_ctrl_handler *handler = &camera->entities[c->entity].handler;
	const char *data = camera->layout.data + info->data_offset;
	struct v4l2_ctrl_config config = { .ops = &stub_ctrl_ops, .id = c->id };
	const char **items;
	unsigned int i;

	v4l2_ctrl_fill(c->id, &config.name, &config.type, &config.min, &config.max, &config.step,
		       &config.def, &config.flags);
	if (config.name ? config.type != info->type : !info->name[0])
		return NULL;

	config.name = config.name ?: info->name;
	config.type = info->type;
	config.min = c->minimum;
	config.max = c->maximum;
	config.step = c->step;
	config.def = c->default_value;
	if (info->type == V4L2_CTRL_TYPE_MENU || info->type == V4L2_CTRL_TYPE_INTEGER_MENU)
		swap(config.step, config.menu_skip_mask);
	if (info->type == V4L2_CTRL_TYPE_INTEGER_MENU)
		config.qmenu_int = (const s64 *)data;
	if (info->type == V4L2_CTRL_TYPE_MENU && info->data_size) {
		items = kcalloc(CAMSENSOR_MAX_MENU_ITEMS + 1, sizeof(*items), GFP_KERNEL);
		if (!items)
			return NULL;
		for (i = 0; i < info->data_size / CAMSENSOR_NAME_SIZE; i++)
			items[i] = data + i * CAMSENSOR_NAME_SIZE;
		camera->menus[index] = items;
		config.qmenu = items;
	}

	if (c->flags & CAMSENSOR_CONTROL_READ_ONLY)
		config.flags |= V4L2_CTRL_FLAG_READ_ONLY;
	else if (info->flags & CAMSENSOR_INFO_VOLATILE)
		config.flags |= V4L2_CTRL_FLAG_EXECUTE_ON_WRITE;
	if (info->flags & CAMSENSOR_INFO_VOLATILE)
		config.flags |= V4L2_CTRL_FLAG_VOLATILE;
	if (info->flags & CAMSENSOR_INFO_MODIFY_LAYOUT)
		config.flags |= V4L2_CTRL_FLAG_MODIFY_LAYOUT;

	return v4l2_ctrl_new_custom(handler, &config, camera);
}

/* The camera is not yet visible to anyone. It is freed whole after a failure. */
int stub_controls_init(struct stub_camera *camera)
{
	struct v4l2_ctrl_handler *handler = &camera->entities[CAMSENSOR_ENTITY_SENSOR].handler;
	struct v4l2_fwnode_device_properties properties = camera->stub->properties;
	const struct camsensor_message *message = camera->layout.message;
	unsigned int i, sizes[CAMSENSOR_ENTITIES] = {};

	for (i = 0; i < CAMSENSOR_ENTITIES; i++) {
		if (v4l2_ctrl_handler_init(&camera->entities[i].handler, message->count))
			return -ENOMEM;
		camera->entities[i].handler.lock = &camera->lock;
	}

	for (i = 0; i < message->count; i++) {
		u32 entity = message->controls[i].entity;

		camera->ctrls[i] = stub_ctrl_new(camera, i);
		if (!camera->ctrls[i]) {
			dev_err_ratelimited(&camera->stub->dev,
					    "control %#x has a bad id or type\n",
					    message->controls[i].id);
			return -EINVAL;
		}
		if (!ctrl_is_alone(camera->ctrls[i]))
			camera->entities[entity].cluster[sizes[entity]++] = camera->ctrls[i];
	}
	for (i = 0; i < CAMSENSOR_ENTITIES; i++)
		if (sizes[i])
			v4l2_ctrl_cluster(sizes[i], camera->entities[i].cluster);

	if (v4l2_ctrl_find(handler, V4L2_CID_CAMERA_ORIENTATION))
		properties.orientation = V4L2_FWNODE_PROPERTY_UNSET;
	if (v4l2_ctrl_find(handler, V4L2_CID_CAMERA_SENSOR_ROTATION))
		properties.rotation = V4L2_FWNODE_PROPERTY_UNSET;
	return v4l2_ctrl_new_fwnode_properties(handler, NULL, &properties);
}
