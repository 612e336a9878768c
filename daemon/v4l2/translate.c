// SPDX-License-Identifier: GPL-2.0-only
/* Field by field from the engine's structures to the ABI's, with what V4L2 wants on top. */
#include <linux/media-bus-format.h>

#include "base/text.h"
#include "v4l2/translate.h"

#define CSI2_YUV420_8 0x18
#define CSI2_YUV420_10 0x19
#define CSI2_YUV422_8 0x1e
#define CSI2_YUV422_10 0x1f
#define CSI2_RGB444 0x20
#define CSI2_RGB555 0x21
#define CSI2_RGB565 0x22
#define CSI2_RGB666 0x23
#define CSI2_RGB888 0x24
#define CSI2_RAW8 0x2a /* and on to RAW16, in steps of two bits */
#define CSI2_RAW20 0x2f
#define CSI2_USER_DEFINED 0x30

/* A description while it is put together. The data is measured first, and written second. */
struct builder {
	const struct stub_view *view;
	struct camsensor_control controls[CAMSENSOR_MAX_CONTROLS];
	struct camsensor_control_info infos[CAMSENSOR_MAX_CONTROLS];
	struct camsensor_mode modes[CAMSENSOR_MAX_MODES];
	size_t n_controls, n_modes, data_size;
	char *data;
};

static struct camsensor_rect rect_of(struct sensor_rect rect)
{
	return (struct camsensor_rect){ rect.left, rect.top, rect.width, rect.height };
}

static struct camsensor_color color_of(const struct sensor_mode *mode)
{
	return (struct camsensor_color){
		.colorspace = mode->colorspace,
		.ycbcr_enc = V4L2_YCBCR_ENC_601,
		.quantization = V4L2_QUANTIZATION_FULL_RANGE,
		.xfer_func = V4L2_MAP_XFER_FUNC_DEFAULT(mode->colorspace),
	};
}

static uint32_t data_type_of(const struct sensor_mode *mode)
{
	switch (mode->codes[0]) {
	case MEDIA_BUS_FMT_JPEG_1X8:
	case MEDIA_BUS_FMT_S5C_UYVY_JPEG_1X8:
		return CSI2_USER_DEFINED;
	case MEDIA_BUS_FMT_UYYVYY8_0_5X24:
		return CSI2_YUV420_8;
	case MEDIA_BUS_FMT_UYYVYY10_0_5X30:
		return CSI2_YUV420_10;
	case MEDIA_BUS_FMT_RGB666_1X18:
		return CSI2_RGB666;
	case MEDIA_BUS_FMT_RGB444_1X12:
	case MEDIA_BUS_FMT_RGB444_2X8_PADHI_BE:
	case MEDIA_BUS_FMT_RGB444_2X8_PADHI_LE:
		return CSI2_RGB444;
	case MEDIA_BUS_FMT_RGB555_2X8_PADHI_BE:
	case MEDIA_BUS_FMT_RGB555_2X8_PADHI_LE:
		return CSI2_RGB555;
	default:
		break;
	}

	/* The codes come in blocks of 0x1000: RGB, YUV and grey, Bayer. */
	if (mode->codes[0] >> 12 == MEDIA_BUS_FMT_RGB565_1X16 >> 12)
		return mode->bits > 16 ? CSI2_RGB888 : CSI2_RGB565;
	if (mode->codes[0] >> 12 == MEDIA_BUS_FMT_UYVY8_1X16 >> 12 && mode->bits >= 16 &&
	    mode->colorspace != V4L2_COLORSPACE_RAW)
		return mode->bits > 16 ? CSI2_YUV422_10 : CSI2_YUV422_8;
	if (mode->bits == 20)
		return CSI2_RAW20;
	return CSI2_RAW8 + (CLAMP(mode->bits, 8, 16) - 8) / 2;
}

static bool is_set(const struct sensor *sensor, uint32_t id)
{
	const struct control *control = sensor_control(sensor, id);

	return control && control->value;
}

void translate_state(const struct sensor *sensor, struct camsensor_state *state)
{
	const struct sensor_status *status = sensor_status(sensor);
	const struct sensor_board *board = &sensor_info(sensor)->board;
	const struct sensor_mode *mode = &status->mode;
	uint64_t line_bytes = DIV_ROUND_UP((uint64_t)mode->width * mode->bits, 8);

	*state = (struct camsensor_state){
		.format = {
			.code = status->code,
			.width = mode->width,
			.height = mode->height,
			.color = color_of(mode),
			.crop = rect_of(mode->crop),
			.interval = { status->interval.numerator, status->interval.denominator },
		},
		.flip = (is_set(sensor, V4L2_CID_HFLIP) ? CAMSENSOR_FLIP_HORIZONTAL : 0) |
			(is_set(sensor, V4L2_CID_VFLIP) ? CAMSENSOR_FLIP_VERTICAL : 0),
		.lanes = board->bus <= SENSOR_BUS_CPHY ? board->lanes : 0,
		.data_type = data_type_of(mode),
		.frame_bytes = MIN(line_bytes * mode->height, UINT32_MAX),
		.embedded_bytes = mode->embedded_bytes,
		.skip_frames = mode->skip_frames,
	};
}

struct sensor_format translate_to_format(const struct camsensor_format *format)
{
	const struct camsensor_rect *crop = &format->crop;

	return (struct sensor_format){
		.code = format->code,
		.width = format->width,
		.height = format->height,
		.crop = { crop->left, crop->top, crop->width, crop->height },
	};
}

struct camsensor_format translate_from_format(const struct sensor *sensor,
					      const struct sensor_format *format)
{
	const struct sensor_info *info = sensor_info(sensor);
	const struct sensor_mode *like = &sensor_status(sensor)->mode;

	for (size_t i = 0; i < info->n_modes; i++)
		for (size_t flip = 0; flip < CAMSENSOR_FLIPS; flip++)
			if (info->modes[i].codes[flip] == format->code)
				like = &info->modes[i];

	return (struct camsensor_format){
		.code = format->code,
		.width = format->width,
		.height = format->height,
		.color = color_of(like),
		.crop = rect_of(format->crop),
	};
}

struct camsensor_control translate_control(const struct stub_view *view, uint32_t entity,
					   const struct control *control)
{
	struct camsensor_control c = { .entity = entity, .id = control->id };

	if (control->flags & V4L2_CTRL_FLAG_READ_ONLY)
		c.flags |= CAMSENSOR_CONTROL_READ_ONLY;
	if (control->flags & V4L2_CTRL_FLAG_INACTIVE)
		c.flags |= CAMSENSOR_CONTROL_INACTIVE;
	/* A stream for D-Bus or a sync group starts over for V4L2's sake. */
	if (control->flags & V4L2_CTRL_FLAG_GRABBED && view->receiver_streams)
		c.flags |= CAMSENSOR_CONTROL_GRABBED;
	if (control->type == V4L2_CTRL_TYPE_BUTTON)
		return c;

	c.maximum = control->max;
	if (control->type == V4L2_CTRL_TYPE_STRING) {
		c.step = 1;
		c.flags = CAMSENSOR_CONTROL_READ_ONLY;
		return c;
	}

	/* What is read from a chip can be anything, and the stub would refuse the whole message. */
	c.minimum = control->min;
	c.default_value = control->def;
	c.value = CLAMP(control->value, control->min, control->max);
	if (control->type == V4L2_CTRL_TYPE_BITMASK)
		c.value = control->value & control->max;
	else if (control_is_menu(control))
		c.step = control->skipped;
	else
		c.step = CLAMP(control->step, 1, INT32_MAX);
	return c;
}

/* Gives the last control @size zeroed bytes of data; NULL while the data is only measured. */
static char *builder_reserve(struct builder *builder, size_t size)
{
	struct camsensor_control_info *info = &builder->infos[builder->n_controls - 1];

	info->data_offset = builder->data_size;
	info->data_size = size;
	builder->data_size += roundup(size, 8);
	return builder->data ? builder->data + info->data_offset : NULL;
}

static int builder_add_control(struct builder *builder, uint32_t entity,
			       const struct control *control)
{
	struct camsensor_control_info *info;
	char *data;

	if (builder->n_controls == CAMSENSOR_MAX_CONTROLS)
		return -E2BIG;

	info = &builder->infos[builder->n_controls];
	builder->controls[builder->n_controls++] =
		translate_control(builder->view, entity, control);
	*info = (struct camsensor_control_info){ .type = control->type };
	string_copy(info->name, sizeof(info->name), control->label ?: control->name);

	if (control->type == V4L2_CTRL_TYPE_STRING) {
		size_t length = strnlen(control->string, control->max);

		data = builder_reserve(builder, length + 1);
		if (data)
			memcpy(data, control->string, length);
		return 0;
	}

	if (control->flags & V4L2_CTRL_FLAG_VOLATILE)
		info->flags |= CAMSENSOR_INFO_VOLATILE;
	if (control->flags & V4L2_CTRL_FLAG_MODIFY_LAYOUT)
		info->flags |= CAMSENSOR_INFO_MODIFY_LAYOUT;

	if (control->type == V4L2_CTRL_TYPE_INTEGER_MENU) {
		data = builder_reserve(builder, control->n_menu * sizeof(int64_t));
		if (data)
			memcpy(data, control->integer_menu, info->data_size);
	} else if (control->type == V4L2_CTRL_TYPE_MENU && control->menu) {
		data = builder_reserve(builder, control->n_menu * CAMSENSOR_NAME_SIZE);
		for (size_t i = 0; data && i < control->n_menu; i++)
			string_copy(data + i * CAMSENSOR_NAME_SIZE, CAMSENSOR_NAME_SIZE,
				    control->menu[i] ?: "");
	}
	return 0;
}

/* The controls that are the module's and the board's, not a chip's. */
static int builder_add_board(struct builder *builder, const struct stub_view *view,
			     const char *eeprom_hex)
{
	const struct control controls[] = {
		{ .name = "camera_orientation",
		  .id = V4L2_CID_CAMERA_ORIENTATION,
		  .type = V4L2_CTRL_TYPE_MENU,
		  .max = V4L2_CAMERA_ORIENTATION_EXTERNAL,
		  .value = view->orientation,
		  .def = view->orientation },
		{ .name = "camera_sensor_rotation",
		  .id = V4L2_CID_CAMERA_SENSOR_ROTATION,
		  .type = V4L2_CTRL_TYPE_INTEGER,
		  .min = view->rotation,
		  .max = view->rotation,
		  .value = view->rotation,
		  .def = view->rotation },
		{ .name = "EEPROM Data",
		  .id = SENSOR_CID_EEPROM_DATA,
		  .type = V4L2_CTRL_TYPE_STRING,
		  .max = eeprom_hex ? (int64_t)strlen(eeprom_hex) : 0,
		  .value = eeprom_hex ? 0 : -1,
		  .string = eeprom_hex },
	};

	for (size_t i = 0; i < ARRAY_SIZE(controls); i++) {
		struct control control = controls[i];

		control.flags = V4L2_CTRL_FLAG_READ_ONLY;
		if (control.value >= 0 &&
		    builder_add_control(builder, CAMSENSOR_ENTITY_SENSOR, &control) < 0)
			return -E2BIG;
	}
	return 0;
}

static int builder_add_controls(struct builder *builder, const struct stub_view *view,
				const char *eeprom_hex)
{
	builder->n_controls = 0;
	builder->data_size = 0;

	for (uint32_t entity = 0; entity < CAMSENSOR_ENTITIES; entity++) {
		const struct sensor *chip = view->entities[entity].chip;
		const struct sensor_info *info = chip ? sensor_info(chip) : NULL;

		for (size_t i = 0; info && i < info->n_controls; i++)
			if (builder_add_control(builder, entity, &info->controls[i]) < 0)
				return -E2BIG;
	}
	return builder_add_board(builder, view, eeprom_hex);
}

/* V4L2 knows a mode only by code and size, so of several alike it is shown the first. */
static int builder_add_mode(struct builder *builder, const struct sensor_mode *mode)
{
	struct camsensor_mode *entry;

	for (entry = builder->modes; entry < builder->modes + builder->n_modes; entry++)
		if (entry->codes[0] == mode->codes[0] && entry->width == mode->width &&
		    entry->height == mode->height)
			return 0;
	if (builder->n_modes == CAMSENSOR_MAX_MODES)
		return -E2BIG;

	builder->n_modes++;
	memcpy(entry->codes, mode->codes, sizeof(entry->codes));
	entry->width = mode->width;
	entry->height = mode->height;
	entry->color = color_of(mode);
	entry->crop = rect_of(mode->crop);
	entry->interval_count = MIN(mode->n_intervals, CAMSENSOR_MAX_INTERVALS);
	for (size_t i = 0; i < entry->interval_count; i++) {
		entry->intervals[i].numerator = mode->intervals[i].numerator;
		entry->intervals[i].denominator = mode->intervals[i].denominator;
	}
	return 0;
}

static struct camsensor_description description_of(const struct stub_view *view,
						   const struct builder *builder)
{
	const struct sensor_info *info = sensor_info(view->entities[CAMSENSOR_ENTITY_SENSOR].chip);
	struct camsensor_description description = {
		.flags = (info->free_geometry ? CAMSENSOR_SENSOR_FREE_SIZE : 0) |
			 (info->has_lp11 ? CAMSENSOR_SENSOR_LP11 : 0),
		.mode_count = builder->n_modes,
		.data_size = builder->data_size,
		.native = rect_of(info->native),
		.bounds = rect_of(info->bounds),
		.default_crop = rect_of(info->default_crop),
	};

	for (size_t i = 0; i < builder->n_modes; i++)
		if (builder->modes[i].interval_count)
			description.flags |= CAMSENSOR_SENSOR_INTERVAL;

	for (size_t i = 0; i < CAMSENSOR_ENTITIES; i++) {
		struct camsensor_entity_info *entity = &description.entities[i];

		if (!view->entities[i].chip)
			continue;
		string_copy(entity->model, sizeof(entity->model),
			    sensor_info(view->entities[i].chip)->model);
		entity->adapter = view->entities[i].adapter;
		entity->address = view->entities[i].address;
	}
	return description;
}

int translate_description(const struct stub_view *view, struct camsensor_message **message,
			  size_t *size, struct error *error)
{
	const struct sensor *sensor = view->entities[CAMSENSOR_ENTITY_SENSOR].chip;
	_cleanup_free_ struct builder *builder = calloc(1, sizeof(*builder));
	const struct sensor_info *info = sensor_info(sensor);
	struct camsensor_description description;
	_cleanup_free_ char *eeprom_hex = NULL;
	struct camsensor_message *new;
	char *next;

	if (view->eeprom)
		eeprom_hex = text_new_hex(view->eeprom,
					  MIN(view->eeprom_size, CAMSENSOR_MAX_STRING_LENGTH / 2));
	if (!builder || (view->eeprom && !eeprom_hex))
		return error_oom(error);

	builder->view = view;
	for (size_t i = 0; i < info->n_modes; i++)
		if (info->modes[i].listed && builder_add_mode(builder, &info->modes[i]) < 0)
			return error_set(error, -E2BIG, "%s has more than %d sizes and formats",
					 info->model, CAMSENSOR_MAX_MODES);
	if (builder_add_controls(builder, view, eeprom_hex) < 0)
		return error_set(error, -E2BIG,
				 "%s, its lens and its flash have more than %d controls",
				 info->model, CAMSENSOR_MAX_CONTROLS);

	*size = sizeof(*new) + sizeof(description) + builder->n_modes * sizeof(builder->modes[0]) +
		builder->n_controls * (sizeof(builder->controls[0]) + sizeof(builder->infos[0])) +
		builder->data_size;
	new = calloc(1, *size);
	if (!new)
		return error_oom(error);

	new->version = CAMSENSOR_ABI_VERSION;
	new->type = CAMSENSOR_MESSAGE_DESCRIBE;
	new->count = builder->n_controls;
	translate_state(sensor, &new->state);
	description = description_of(view, builder);

	next = mempcpy(new->controls, builder->controls, new->count * sizeof(builder->controls[0]));
	next = mempcpy(next, &description, sizeof(description));
	next = mempcpy(next, builder->modes, builder->n_modes * sizeof(builder->modes[0]));
	builder->data = mempcpy(next, builder->infos, new->count * sizeof(builder->infos[0]));
	builder_add_controls(builder, view, eeprom_hex);

	*message = new;
	return 0;
}
