// SPDX-License-Identifier: GPL-2.0-only
/*
 * What the daemon writes. A message is checked whole before any of it is used, and is then merged
 * into the stub's copy at once, so the copy follows the order of the daemon's writes.
 */
#include "stub.h"

struct camsensor_control *stub_table_find(const struct stub_table *table, u32 entity, u32 id)
{
	struct camsensor_control *control = table->message->controls;

	for (; control < table->message->controls + table->message->count; control++)
		if (control->entity == entity && control->id == id)
			return control;
	return NULL;
}

static bool string_is_valid(const char *text, size_t size)
{
	return strnlen(text, size) < size;
}

static bool size_is_valid(u32 width, u32 height)
{
	return width && height && (width | height) <= CAMSENSOR_MAX_DIMENSION;
}

static bool rect_is_valid(const struct camsensor_rect *rect)
{
	return ((u32)rect->left | (u32)rect->top | rect->width | rect->height) <=
	       CAMSENSOR_MAX_DIMENSION;
}

static bool state_is_valid(const struct stub *stub, const struct camsensor_state *state)
{
	return state->format.code && size_is_valid(state->format.width, state->format.height) &&
	       rect_is_valid(&state->format.crop) && state->flip < CAMSENSOR_FLIPS &&
	       state->lanes <= (stub->firmware.lanes ?: V4L2_MBUS_CSI2_MAX_DATA_LANES) &&
	       state->data_type < 0x40;
}

static bool mode_is_valid(const struct camsensor_mode *mode)
{
	unsigned int i;

	if (mode->interval_count > CAMSENSOR_MAX_INTERVALS)
		return false;
	for (i = 0; i < mode->interval_count; i++)
		if (!mode->intervals[i].numerator || !mode->intervals[i].denominator)
			return false;
	for (i = 0; i < CAMSENSOR_FLIPS; i++)
		if (!mode->codes[i])
			return false;
	return size_is_valid(mode->width, mode->height) && rect_is_valid(&mode->crop);
}

static unsigned int menu_count(const struct camsensor_control_info *info, u32 id)
{
	const char *const *menu = v4l2_ctrl_get_menu(id);
	unsigned int count = 0;

	if (info->type == V4L2_CTRL_TYPE_INTEGER_MENU)
		return info->data_size / sizeof(s64);
	if (info->data_size)
		return info->data_size / CAMSENSOR_NAME_SIZE;
	while (menu && menu[count])
		count++;
	return count;
}

/* The control framework trusts its drivers: it indexes by a menu's range and divides by a step. */
static bool control_is_valid(const struct camsensor_control_info *info,
			     const struct camsensor_control *c)
{
	if (c->reserved || c->flags & ~(CAMSENSOR_CONTROL_READ_ONLY | CAMSENSOR_CONTROL_INACTIVE |
					CAMSENSOR_CONTROL_GRABBED))
		return false;
	if (min(c->value, c->default_value) < c->minimum ||
	    max(c->value, c->default_value) > c->maximum)
		return false;

	switch (info->type) {
	case V4L2_CTRL_TYPE_BOOLEAN:
		return c->minimum >= 0 && c->maximum <= 1 && c->step == 1;
	case V4L2_CTRL_TYPE_INTEGER:
		return c->minimum >= S32_MIN && c->maximum <= S32_MAX && c->step - 1 < S32_MAX;
	case V4L2_CTRL_TYPE_INTEGER64:
		return c->step - 1 < S32_MAX;
	case V4L2_CTRL_TYPE_MENU:
	case V4L2_CTRL_TYPE_INTEGER_MENU:
		return c->minimum >= 0 && c->maximum < CAMSENSOR_MAX_MENU_ITEMS &&
		       c->maximum < menu_count(info, c->id) &&
		       !(c->step & (BIT_ULL(c->value) | BIT_ULL(c->default_value)));
	case V4L2_CTRL_TYPE_BITMASK:
		return !c->minimum && !c->step && c->maximum && c->maximum <= U32_MAX &&
		       !((c->value | c->default_value) & ~c->maximum);
	case V4L2_CTRL_TYPE_BUTTON:
		return !c->minimum && !c->maximum && !c->step;
	case V4L2_CTRL_TYPE_STRING:
		return !c->minimum && !c->default_value && c->step - 1 < S32_MAX &&
		       c->maximum <= CAMSENSOR_MAX_STRING_LENGTH &&
		       info->data_size <= c->maximum + 1 &&
		       c->flags == CAMSENSOR_CONTROL_READ_ONLY && !info->flags;
	default:
		return false;
	}
}

static bool info_is_valid(const struct stub_table *table, const struct camsensor_control_info *info)
{
	const char *data = table->data + info->data_offset;
	unsigned int i;

	if (!string_is_valid(info->name, sizeof(info->name)) || info->data_offset % 8 ||
	    info->flags & ~(CAMSENSOR_INFO_VOLATILE | CAMSENSOR_INFO_MODIFY_LAYOUT) ||
	    (u64)info->data_offset + info->data_size > table->description->data_size)
		return false;
	if (info->type == V4L2_CTRL_TYPE_STRING)
		return string_is_valid(data, info->data_size);
	if (info->type != V4L2_CTRL_TYPE_MENU)
		return true;

	for (i = 0; i < info->data_size / CAMSENSOR_NAME_SIZE; i++)
		if (!string_is_valid(data + i * CAMSENSOR_NAME_SIZE, CAMSENSOR_NAME_SIZE))
			return false;
	return i <= CAMSENSOR_MAX_MENU_ITEMS && info->data_size == i * CAMSENSOR_NAME_SIZE;
}

/* Finds the parts of a DESCRIBE message, of which @rest bytes follow the controls. */
static bool table_parse(struct stub *stub, struct stub_table *table, size_t rest)
{
	const struct camsensor_message *message = table->message;
	const struct camsensor_description *d = (const void *)&message->controls[message->count];
	unsigned int i;

	if (rest < sizeof(*d) || !d->mode_count || d->mode_count > CAMSENSOR_MAX_MODES ||
	    rest != sizeof(*d) + d->mode_count * sizeof(*table->modes) +
			    message->count * sizeof(*table->infos) + (u64)d->data_size)
		return false;

	table->description = d;
	table->modes = (const void *)(d + 1);
	table->infos = (const void *)(table->modes + d->mode_count);
	table->data = (const void *)(table->infos + message->count);

	if (d->reserved || !d->entities[CAMSENSOR_ENTITY_SENSOR].model[0] ||
	    d->flags & ~(CAMSENSOR_SENSOR_FREE_SIZE | CAMSENSOR_SENSOR_INTERVAL |
			 CAMSENSOR_SENSOR_LP11) ||
	    !rect_is_valid(&d->native) || !rect_is_valid(&d->bounds) ||
	    !rect_is_valid(&d->default_crop) || !state_is_valid(stub, &message->state))
		return false;
	for (i = 0; i < CAMSENSOR_ENTITIES; i++)
		if (!string_is_valid(d->entities[i].model, CAMSENSOR_NAME_SIZE))
			return false;
	for (i = 0; i < d->mode_count; i++)
		if (!mode_is_valid(&table->modes[i]))
			return false;

	for (i = 0; i < message->count; i++) {
		const struct camsensor_control *c = &message->controls[i];

		if (c->entity >= CAMSENSOR_ENTITIES || !d->entities[c->entity].model[0] ||
		    stub_table_find(table, c->entity, c->id) != c ||
		    !info_is_valid(table, &table->infos[i]) ||
		    !control_is_valid(&table->infos[i], c)) {
			dev_err_ratelimited(&stub->dev, "control %#x has a bad range or data\n",
					    c->id);
			return false;
		}
	}
	return true;
}

/* Whether the subdevs and controls that were made for @a also serve for @b. */
static bool table_has_layout(const struct stub_table *a, const struct stub_table *b)
{
	unsigned int i;

	if (a->message->count != b->message->count ||
	    memcmp(a->description->entities, b->description->entities,
		   sizeof(a->description->entities)))
		return false;

	for (i = 0; i < a->message->count; i++) {
		const struct camsensor_control *ca = &a->message->controls[i];
		const struct camsensor_control *cb = &b->message->controls[i];
		const struct camsensor_control_info *ia = &a->infos[i], *ib = &b->infos[i];

		if (ca->entity != cb->entity || ca->id != cb->id ||
		    memcmp(ia, ib, offsetof(struct camsensor_control_info, data_offset)))
			return false;
		if (ia->type == V4L2_CTRL_TYPE_STRING) {
			if (ca->maximum != cb->maximum || ca->step != cb->step)
				return false;
		} else if (ia->data_size != ib->data_size ||
			   memcmp(a->data + ia->data_offset, b->data + ib->data_offset,
				  ia->data_size)) {
			return false;
		}
	}
	return true;
}

/* Takes over @message. */
static int stub_describe(struct stub *stub, struct camsensor_message *message, size_t rest)
{
	struct stub_table table = { .message = message };
	struct stub_camera *camera, *old;
	int ret = 0;

	camera = table_parse(stub, &table, rest) ? stub_camera_new(stub, &table) : ERR_PTR(-EINVAL);
	if (IS_ERR(camera)) {
		kvfree(message);
		return PTR_ERR(camera);
	}

	mutex_lock(&stub->lock);
	old = stub->camera;
	if (stub->gone) {
		ret = -ENODEV;
	} else if (old && table_has_layout(&old->layout, &table)) {
		if (old->table.message != old->layout.message)
			kvfree(old->table.message);
		old->table = table;
		old->strings_changed = true;
		camera->table.message = NULL;
		camera->layout.message = NULL;
	} else if (stub->flags & (CAMSENSOR_SNAPSHOT_STREAMING | CAMSENSOR_SNAPSHOT_LP11)) {
		ret = -EBUSY;
	} else if (old && READ_ONCE(old->pinned)) {
		ret = -EPERM;
	} else {
		stub_camera_replace(stub, camera);
		camera = NULL;
	}
	if (!ret) {
		stub->generation = message->generation;
		queue_work(system_unbound_wq, &stub->work);
	}
	mutex_unlock(&stub->lock);

	stub_camera_free(camera);
	return ret;
}

static int stub_merge(struct stub *stub, const struct camsensor_message *message)
{
	const struct camsensor_control *c, *end = message->controls + message->count;
	struct stub_table *table;

	if (!stub->camera || !state_is_valid(stub, &message->state))
		return -EINVAL;

	table = &stub->camera->table;
	for (c = message->controls; c < end; c++) {
		const struct camsensor_control *known = stub_table_find(table, c->entity, c->id);
		const struct camsensor_control_info *info;

		if (!known)
			return -EINVAL;
		info = &table->infos[known - table->message->controls];
		if (info->type == V4L2_CTRL_TYPE_STRING || !control_is_valid(info, c))
			return -EINVAL;
	}

	for (c = message->controls; c < end; c++)
		*stub_table_find(table, c->entity, c->id) = *c;
	table->message->state = message->state;
	stub->generation = message->generation;
	return 0;
}

static int stub_reply(struct stub *stub, const struct camsensor_message *message)
{
	struct stub_request *request;
	int ret = 0;

	list_for_each_entry(request, &stub->requests, link) {
		if (request->id != message->id || !request->delivered)
			continue;

		if (request->type == CAMSENSOR_EVENT_TRY_FORMAT ||
		    request->type == CAMSENSOR_EVENT_TRY_CROP)
			ret = message->error || state_is_valid(stub, &message->state) ? 0 : -EINVAL;
		else if (!message->error)
			ret = stub_merge(stub, message);
		if (ret)
			return ret;

		if (!message->error)
			request->format = message->state.format;
		stub_finish(stub, request, message->error);
		return 0;
	}
	return -ESTALE;
}

static bool header_is_valid(const struct camsensor_message *message, size_t size)
{
	if (message->reserved || message->count > CAMSENSOR_MAX_CONTROLS)
		return false;

	switch (message->type) {
	case CAMSENSOR_MESSAGE_REPLY:
		/* The codes from ERESTARTSYS on are the kernel's own. */
		return message->error <= 0 && message->error > -ERESTARTSYS &&
		       size == struct_size(message, controls, message->count);
	case CAMSENSOR_MESSAGE_UPDATE:
		return !message->id && !message->error &&
		       size == struct_size(message, controls, message->count);
	case CAMSENSOR_MESSAGE_DESCRIBE:
		return !message->id && !message->error &&
		       size > struct_size(message, controls, message->count);
	default:
		return false;
	}
}

static int stub_write_state(struct stub *stub, const struct camsensor_message *message)
{
	int ret;

	mutex_lock(&stub->lock);
	if (stub->gone) {
		ret = -ENODEV;
	} else if (message->type == CAMSENSOR_MESSAGE_REPLY) {
		ret = stub_reply(stub, message);
	} else {
		ret = stub_merge(stub, message);
		if (!ret)
			queue_work(system_unbound_wq, &stub->work);
	}
	mutex_unlock(&stub->lock);

	/* Its barrier pairs with that of a caller going to sleep. One that spins needs no waking. */
	if (message->type == CAMSENSOR_MESSAGE_REPLY && wq_has_sleeper(&stub->callers))
		__wake_up_sync(&stub->callers, TASK_NORMAL);
	return ret;
}

/* The stub keeps a description, so it gets memory of its own. @header has been checked. */
static int stub_write_description(struct stub *stub, const struct camsensor_message *header,
				  const char __user *buffer, size_t size)
{
	struct camsensor_message *message = vmemdup_user(buffer, size);

	if (IS_ERR(message))
		return PTR_ERR(message);

	/* Another thread may have changed it between the two copies. */
	*message = *header;
	return stub_describe(stub, message, size - struct_size(message, controls, message->count));
}

ssize_t stub_write(struct file *file, const char __user *buffer, size_t size, loff_t *position)
{
	struct stub *stub = file->private_data;
	struct camsensor_message *message = (void *)stub->buffer.message;
	int ret;

	if (size < sizeof(*message) || size > CAMSENSOR_MAX_MESSAGE_SIZE)
		return -EINVAL;

	if (mutex_lock_killable(&stub->buffer_lock))
		return -EINTR;
	if (copy_from_user(stub->buffer.message, buffer, min(size, sizeof(stub->buffer.message))))
		ret = -EFAULT;
	else if (!message->version || message->version > CAMSENSOR_ABI_VERSION)
		ret = -EPROTONOSUPPORT;
	else if (!header_is_valid(message, size))
		ret = -EINVAL;
	else if (message->type == CAMSENSOR_MESSAGE_DESCRIBE)
		ret = stub_write_description(stub, message, buffer, size);
	else
		ret = stub_write_state(stub, message);
	mutex_unlock(&stub->buffer_lock);
	return ret ?: size;
}
