// SPDX-License-Identifier: GPL-2.0-only
/* Checks on what the daemon describes. The rest of the stub indexes with what has passed them. */
#include "stub.h"

/* Returns the index of a control, or -ENOENT. */
int stub_table_find(const struct stub_table *table, u32 entity, u32 id)
{
	const struct camsensor_control *controls = table->message->controls;

	for (unsigned int i = 0; i < table->message->count; i++)
		if (controls[i].entity == entity && controls[i].id == id)
			return i;
	return -ENOENT;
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

bool stub_state_is_valid(const struct stub *stub, const struct camsensor_state *state)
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
bool stub_control_is_valid(const struct camsensor_control_info *info,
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

/* Finds and checks the parts of table->message, a DESCRIBE of @size bytes with a valid header. */
bool stub_table_parse(struct stub *stub, struct stub_table *table, size_t size)
{
	const struct camsensor_message *message = table->message;
	const struct camsensor_description *d = (const void *)&message->controls[message->count];
	size_t rest = size - struct_size(message, controls, message->count);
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
	    !rect_is_valid(&d->default_crop) || !stub_state_is_valid(stub, &message->state))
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
		    stub_table_find(table, c->entity, c->id) != i ||
		    !info_is_valid(table, &table->infos[i]) ||
		    !stub_control_is_valid(&table->infos[i], c)) {
			dev_err_ratelimited(&stub->dev, "control %#x has a bad range or data\n",
					    c->id);
			return false;
		}
	}
	return true;
}
