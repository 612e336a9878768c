// SPDX-License-Identifier: GPL-2.0-only
/*
 * V4L2 controls that follow the stub's copy. An entity's controls are one cluster, so that all
 * that are set in one call make one request.
 *
 * The framework cannot remove a control or change its menu, and receivers and open files keep
 * pointers to controls. So a description with other controls gets a new set of handlers. Older
 * sets stay and follow the copy too, but for the controls that are gone, which they disable.
 */
#include "stub.h"

#define STUB_MAX_CONTROL_SETS 256

struct stub_control_set {
	struct list_head link;
	struct stub *stub;
	struct stub_table layout; /* the table that it was made for, which menus point into */
	struct v4l2_ctrl_handler handlers[CAMSENSOR_ENTITIES];
	struct v4l2_ctrl *clusters[CAMSENSOR_ENTITIES][CAMSENSOR_MAX_CONTROLS];
	struct v4l2_ctrl *ctrls[CAMSENSOR_MAX_CONTROLS]; /* these three in the layout's order */
	const char **menus[CAMSENSOR_MAX_CONTROLS];
	int index_in_copy[CAMSENSOR_MAX_CONTROLS];
};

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

static void ctrl_set(struct v4l2_ctrl *ctrl, s64 value)
{
	if (ctrl_is_alone(ctrl) || ctrl_get(ctrl, ctrl->p_cur) == value)
		return;

	__v4l2_ctrl_grab(ctrl, false);
	if (ctrl->type == V4L2_CTRL_TYPE_INTEGER64)
		__v4l2_ctrl_s_ctrl_int64(ctrl, value);
	else
		__v4l2_ctrl_s_ctrl(ctrl, value);
}

static void ctrl_sync(struct v4l2_ctrl *ctrl, const struct camsensor_control *c)
{
	/* If a new range clamps the value, the whole cluster sends events. So that goes first. */
	if (c->value < ctrl->minimum || c->value > ctrl->maximum)
		__v4l2_ctrl_modify_range(ctrl, min(c->minimum, ctrl->minimum),
					 max(c->maximum, ctrl->maximum), ctrl->step,
					 ctrl->default_value);
	ctrl_set(ctrl, c->value);

	if (ctrl->minimum != c->minimum || ctrl->maximum != c->maximum || ctrl->step != c->step ||
	    ctrl->default_value != c->default_value) {
		__v4l2_ctrl_modify_range(ctrl, c->minimum, c->maximum, c->step, c->default_value);
		ctrl_set(ctrl, c->value); /* the old step may have rounded it */
	}

	if (c->flags & CAMSENSOR_CONTROL_READ_ONLY)
		ctrl->flags |= V4L2_CTRL_FLAG_READ_ONLY;
	else
		ctrl->flags &= ~V4L2_CTRL_FLAG_READ_ONLY;
	__v4l2_ctrl_grab(ctrl, c->flags & CAMSENSOR_CONTROL_GRABBED);
	v4l2_ctrl_activate(ctrl, !(c->flags & CAMSENSOR_CONTROL_INACTIVE));
}

/* Returns where @table has control @i of @layout, or -ENOENT if its fixed part differs there. */
static int layout_match(const struct stub_table *layout, int i, const struct stub_table *table)
{
	const struct camsensor_control *c = &layout->message->controls[i];
	const struct camsensor_control_info *a = &layout->infos[i], *b;
	int index = stub_table_find(table, c->entity, c->id);
	bool same;

	if (index < 0)
		return index;

	b = &table->infos[index];
	if (a->type == V4L2_CTRL_TYPE_STRING)
		same = c->maximum == table->message->controls[index].maximum &&
		       c->step == table->message->controls[index].step;
	else
		same = a->data_size == b->data_size &&
		       !memcmp(layout->data + a->data_offset, table->data + b->data_offset,
			       a->data_size);
	if (!same || a->type != b->type || a->flags != b->flags || strcmp(a->name, b->name))
		return -ENOENT;
	return index;
}

static void set_sync(struct stub_control_set *set, const struct stub_table *copy, bool is_new)
{
	for (unsigned int i = 0; i < set->layout.message->count; i++) {
		struct v4l2_ctrl *ctrl = set->ctrls[i];
		int index;

		if (is_new)
			set->index_in_copy[i] = layout_match(&set->layout, i, copy);
		index = set->index_in_copy[i];
		if (index < 0) {
			ctrl->flags |= V4L2_CTRL_FLAG_DISABLED;
			continue;
		}

		ctrl->flags &= ~V4L2_CTRL_FLAG_DISABLED;
		if (!ctrl->is_string)
			ctrl_sync(ctrl, &copy->message->controls[index]);
		else if (is_new)
			__v4l2_ctrl_s_ctrl_string(ctrl,
						  copy->data + copy->infos[index].data_offset);
	}
}

/* Makes the controls show the copy. */
void stub_controls_sync(struct stub *stub)
{
	struct stub_control_set *set;

	lockdep_assert_held(&stub->control_lock);

	guard(mutex)(&stub->lock);
	stub->syncing = true;
	list_for_each_entry(set, &stub->control_sets, link)
		set_sync(set, &stub->table, stub->table_is_new);
	stub->syncing = false;
	stub->table_is_new = false;

	set = list_first_entry(&stub->control_sets, struct stub_control_set, link);
	for (unsigned int i = 0; i < CAMSENSOR_ENTITIES; i++)
		WRITE_ONCE(stub->subdevs[i].ctrl_handler, &set->handlers[i]);
}

/* Gives the caller the value that the daemon chose. */
static void ctrl_take_answer(struct stub *stub, struct v4l2_ctrl *ctrl, u32 entity)
{
	int index;

	guard(mutex)(&stub->lock);
	index = stub_table_find(&stub->table, entity, ctrl->id);
	if (index >= 0)
		ctrl_put_new(ctrl, clamp(stub->table.message->controls[index].value, ctrl->minimum,
					 ctrl->maximum));
}

static int stub_ctrl_call(struct v4l2_ctrl *master, enum camsensor_event_type type)
{
	struct stub_control_set *set = master->priv;
	struct stub *stub = set->stub;
	struct stub_request request = { .type = type, .values = stub->values };
	u32 entity = master->handler - set->handlers;
	int ret;

	if (stub->syncing)
		return 0;

	for (unsigned int i = 0; i < master->ncontrols; i++) {
		struct v4l2_ctrl *ctrl = master->cluster[i];

		if (!ctrl->is_new && type == CAMSENSOR_EVENT_SET_CONTROLS)
			continue;
		if (ctrl->flags & V4L2_CTRL_FLAG_DISABLED)
			return -EINVAL;
		stub->values[request.count++] =
			(struct camsensor_value){ entity, ctrl->id, ctrl_get(ctrl, ctrl->p_new) };
	}

	ret = stub_call(stub, &request);
	if (ret && !(ret == -ETIMEDOUT && type == CAMSENSOR_EVENT_GET_CONTROL))
		return ret;

	if (ctrl_is_alone(master)) {
		stub_controls_sync(stub);
		ctrl_take_answer(stub, master, entity);
		/* VIDIOC_S_CTRL answers with the current value, which the framework leaves stale. */
		if (master->flags & V4L2_CTRL_FLAG_VOLATILE)
			memcpy(master->p_cur.p, master->p_new.p, master->elem_size);
		return 0;
	}

	/* The framework is setting the cluster. What else changed waits until that is committed. */
	for (unsigned int i = 0; i < master->ncontrols; i++) {
		struct v4l2_ctrl *ctrl = master->cluster[i];

		if (ctrl_get(ctrl, ctrl->p_new) != ctrl_get(ctrl, ctrl->p_cur)) {
			ctrl_take_answer(stub, ctrl, entity);
			stub->last_changed = ctrl;
		}
	}
	return 0;
}

static void stub_ctrl_committed(struct v4l2_ctrl *ctrl, void *context)
{
	struct stub *stub = context;

	if (ctrl == stub->last_changed) {
		stub->last_changed = NULL;
		stub_controls_sync(stub);
	}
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

static struct v4l2_ctrl *stub_ctrl_new(struct stub_control_set *set, unsigned int index)
{
	const struct camsensor_control *c = &set->layout.message->controls[index];
	const struct camsensor_control_info *info = &set->layout.infos[index];
	struct v4l2_ctrl_handler *handler = &set->handlers[c->entity];
	const char *data = set->layout.data + info->data_offset;
	struct v4l2_ctrl_config config = { .ops = &stub_ctrl_ops, .id = c->id };
	const char **items;

	v4l2_ctrl_fill(c->id, &config.name, &config.type, &config.min, &config.max, &config.step,
		       &config.def, &config.flags);
	if (config.name && config.type != info->type)
		return NULL;
	if (!config.name)
		config.name = info->name;
	if (!config.name[0])
		return NULL;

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
		for (unsigned int i = 0; i < info->data_size / CAMSENSOR_NAME_SIZE; i++)
			items[i] = data + i * CAMSENSOR_NAME_SIZE;
		set->menus[index] = items;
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

	return v4l2_ctrl_new_custom(handler, &config, set);
}

static int set_init(struct stub_control_set *set)
{
	struct v4l2_ctrl_handler *handler = &set->handlers[CAMSENSOR_ENTITY_SENSOR];
	struct v4l2_fwnode_device_properties properties = set->stub->properties;
	const struct camsensor_message *message = set->layout.message;
	unsigned int i, sizes[CAMSENSOR_ENTITIES] = {};

	for (i = 0; i < CAMSENSOR_ENTITIES; i++)
		if (v4l2_ctrl_handler_init(&set->handlers[i], message->count))
			return -ENOMEM;

	for (i = 0; i < message->count; i++) {
		const struct camsensor_control *c = &message->controls[i];

		set->ctrls[i] = stub_ctrl_new(set, i);
		if (!set->ctrls[i]) {
			dev_err_ratelimited(&set->stub->dev, "control %#x has a bad id or type\n",
					    c->id);
			return -EINVAL;
		}
		if (ctrl_is_alone(set->ctrls[i]))
			continue;
		set->clusters[c->entity][sizes[c->entity]++] = set->ctrls[i];
		v4l2_ctrl_notify(set->ctrls[i], stub_ctrl_committed, set->stub);
	}

	if (v4l2_ctrl_find(handler, V4L2_CID_CAMERA_ORIENTATION))
		properties.orientation = V4L2_FWNODE_PROPERTY_UNSET;
	if (v4l2_ctrl_find(handler, V4L2_CID_CAMERA_SENSOR_ROTATION))
		properties.rotation = V4L2_FWNODE_PROPERTY_UNSET;
	if (v4l2_ctrl_new_fwnode_properties(handler, NULL, &properties))
		return -ENOMEM;

	/* The shared lock comes last: a caller may hold it while it waits for this very daemon. */
	for (i = 0; i < CAMSENSOR_ENTITIES; i++) {
		if (sizes[i])
			v4l2_ctrl_cluster(sizes[i], set->clusters[i]);
		set->handlers[i].lock = &set->stub->control_lock;
	}
	return 0;
}

static void set_free(struct stub_control_set *set)
{
	for (unsigned int i = 0; i < CAMSENSOR_ENTITIES; i++)
		v4l2_ctrl_handler_free(&set->handlers[i]);
	for (unsigned int i = 0; i < CAMSENSOR_MAX_CONTROLS; i++)
		kfree(set->menus[i]);
	kfree(set);
}

/* Finds the set that has just the controls of @table, or makes one. */
static struct stub_control_set *set_get(struct stub *stub, const struct stub_table *table)
{
	struct stub_control_set *set;
	unsigned int count = 0;
	int ret;

	list_for_each_entry(set, &stub->control_sets, link) {
		bool same = set->layout.message->count == table->message->count;

		for (unsigned int i = 0; same && i < table->message->count; i++)
			same = layout_match(&set->layout, i, table) >= 0;
		if (same)
			return set;
		count++;
	}
	if (count == STUB_MAX_CONTROL_SETS)
		return ERR_PTR(-ENOSPC);

	set = kzalloc(sizeof(*set), GFP_KERNEL);
	if (!set)
		return ERR_PTR(-ENOMEM);
	INIT_LIST_HEAD(&set->link);
	set->stub = stub;
	set->layout = *table;
	ret = set_init(set);
	if (ret) {
		set_free(set);
		return ERR_PTR(ret);
	}
	return set;
}

/* The table that a set was made for belongs to that set. */
static void stub_free_copy(struct stub *stub)
{
	struct stub_control_set *set;

	list_for_each_entry(set, &stub->control_sets, link)
		if (set->layout.message == stub->table.message)
			return;
	kvfree(stub->table.message);
}

/* Makes @table the copy, and takes over its message. The controls follow at the next sync. */
int stub_controls_describe(struct stub *stub, const struct stub_table *table)
{
	struct stub_control_set *set = set_get(stub, table);

	if (IS_ERR(set))
		return PTR_ERR(set);

	stub_free_copy(stub);
	stub->table = *table;
	stub->table_is_new = true;
	list_move(&set->link, &stub->control_sets);
	return 0;
}

void stub_controls_free(struct stub *stub)
{
	struct stub_control_set *set, *next;

	stub_free_copy(stub);
	list_for_each_entry_safe(set, next, &stub->control_sets, link) {
		kvfree(set->layout.message);
		set_free(set);
	}
}
