// SPDX-License-Identifier: GPL-2.0-only
/* Requests go to the engine, and the difference that they make goes back to the stub. */
#include "base/clock.h"
#include "v4l2/link.h"

struct stub_link {
	struct stub_device *device;
	const struct stub_view *view;
	struct camsensor_message *message; /* with room for every control */
	uint64_t generation, announced_generation, frame_generation;

	/* What the stub holds, unless it is in doubt. */
	struct camsensor_state state;
	struct camsensor_control controls[CAMSENSOR_MAX_CONTROLS];
	uint64_t revisions[CAMSENSOR_MAX_CONTROLS]; /* that those were made from, or 0 */
	bool receiver_streams; /* as it was then */
	bool described, in_doubt, postponed;
	/* Until it has taken a description, the controls that an earlier one gave it. */
	struct camsensor_value inherited[CAMSENSOR_MAX_CONTROLS];
	size_t n_inherited;
	bool overtaken; /* the engine holds a change that its caller was told had failed */

	/* The answers to a TRY and to GET_CONTROL, which are not part of the engine's state. */
	struct camsensor_format tried;
	int64_t measured;
};

static struct sensor *link_sensor(const struct stub_link *link)
{
	return link->view->entities[CAMSENSOR_ENTITY_SENSOR].chip;
}

int stub_link_new(struct stub_device *device, const struct stub_view *view, struct stub_link **link)
{
	_cleanup_(stub_link_freep) struct stub_link *new = calloc(1, sizeof(*new));

	if (!new)
		return -ENOMEM;

	new->message = calloc(1, sizeof(*new->message) + sizeof(new->controls));
	if (!new->message)
		return -ENOMEM;

	new->device = device;
	new->view = view;
	new->in_doubt = true;
	/* Above any of an earlier daemon's, whose DONE may still be on its way. */
	new->generation = clock_now_us();
	*link = TAKE_PTR(new);
	return 0;
}

void stub_link_free(struct stub_link *link)
{
	if (!link)
		return;

	free(link->message);
	free(link);
}

uint64_t stub_link_generation(const struct stub_link *link)
{
	return link->announced_generation;
}

static void link_note_state(struct stub_link *link, const struct camsensor_state *state)
{
	const struct camsensor_format *old = &link->state.format, *new = &state->format;

	if (old->code &&
	    (old->code != new->code || old->width != new->width || old->height != new->height))
		link->frame_generation = link->generation;
	link->state = *state;
}

static bool stub_has_control(const struct stub_link *link, const struct camsensor_control *control)
{
	if (link->described)
		return true;

	for (size_t i = 0; i < link->n_inherited; i++)
		if (link->inherited[i].entity == control->entity &&
		    link->inherited[i].id == control->id)
			return true;
	return false;
}

/* Adds the control at @index to the message, unless the stub holds it as it is. */
static void collect_control(struct stub_link *link, size_t index, uint32_t entity,
			    const struct control *from, bool measured)
{
	struct camsensor_control control = translate_control(link->view, entity, from);

	if (!stub_has_control(link, &control))
		return;
	if (measured)
		control.value = CLAMP(link->measured, control.minimum, control.maximum);
	link->revisions[index] = measured ? 0 : from->revision;
	if (!link->in_doubt && !memcmp(&control, &link->controls[index], sizeof(control)))
		return;
	link->controls[index] = control;
	link->message->controls[link->message->count++] = control;
}

/* Starts the message anew with the controls that the stub lacks. Strings change only by a description. */
static void collect_controls(struct stub_link *link, const struct camsensor_value *measured)
{
	size_t index = 0;

	if (link->in_doubt || link->receiver_streams != link->view->receiver_streams)
		memset(link->revisions, 0, sizeof(link->revisions));
	link->receiver_streams = link->view->receiver_streams;
	*link->message = (struct camsensor_message){ .version = CAMSENSOR_ABI_VERSION };

	for (uint32_t entity = 0; entity < CAMSENSOR_ENTITIES; entity++) {
		const struct sensor *chip = link->view->entities[entity].chip;
		const struct sensor_info *info = chip ? sensor_info(chip) : NULL;

		for (size_t i = 0; info && i < info->n_controls && index < CAMSENSOR_MAX_CONTROLS;
		     i++) {
			const struct control *control = &info->controls[i];
			bool is_measured = measured && measured->entity == entity &&
					   measured->id == control->id;

			if (control->type == V4L2_CTRL_TYPE_STRING)
				continue;
			if (is_measured || control->revision != link->revisions[index])
				collect_control(link, index, entity, control, is_measured);
			index++;
		}
	}
}

int stub_link_describe(struct stub_link *link, struct error *error)
{
	_cleanup_free_ struct camsensor_message *message = NULL;
	size_t size;
	int r;

	r = translate_description(link->view, &message, &size, error);
	if (r < 0)
		return r;

	message->generation = ++link->generation;
	r = stub_device_send(link->device, message, size);
	link->in_doubt = r < 0;
	link->described = r >= 0;
	link->postponed = r == -EBUSY;
	if (link->postponed)
		return 0;
	if (r == -EPERM)
		return error_set(
			error, r,
			"this receiver cannot take a new model or set of controls: reboot");
	if (r < 0)
		return error_set(error, r, "the stub refuses the description of %s: %s%s",
				 sensor_info(link_sensor(link))->model, strerror(-r),
				 r == -EINVAL ? "; the kernel's log has the cause" : "");

	link->announced_generation = link->generation;
	link_note_state(link, &message->state);
	memset(link->revisions, 0, sizeof(link->revisions));
	collect_controls(link, NULL);
	return 0;
}

bool stub_link_is_postponed(const struct stub_link *link)
{
	return link->postponed;
}

bool stub_link_can_update(const struct stub_link *link)
{
	return link->described || link->n_inherited;
}

/* Fills the message with what the stub lacks, and tells whether that is anything. */
static bool link_collect(struct stub_link *link, const struct camsensor_value *measured)
{
	struct camsensor_message *message = link->message;
	bool changed = link->in_doubt;

	collect_controls(link, measured);
	translate_state(link_sensor(link), &message->state);
	changed |=
		message->count || memcmp(&message->state, &link->state, sizeof(link->state)) != 0;
	link->generation += changed;
	message->generation = link->generation;
	link_note_state(link, &message->state);
	return changed;
}

static int link_send(struct stub_link *link, enum camsensor_message_type type, uint64_t id)
{
	struct camsensor_message *message = link->message;
	int r;

	message->type = type;
	message->id = id;
	r = stub_device_send(link->device, message,
			     sizeof(*message) + message->count * sizeof(message->controls[0]));
	link->in_doubt = r < 0;
	link->overtaken = r == -ESTALE;
	return r;
}

int stub_link_update(struct stub_link *link, struct error *error)
{
	int r;

	if (!stub_link_can_update(link) || link->overtaken || !link_collect(link, NULL))
		return 0;

	r = link_send(link, CAMSENSOR_MESSAGE_UPDATE, 0);
	if (r < 0)
		return error_set(error, r, "the stub refuses an update: %s", strerror(-r));

	link->announced_generation = link->generation;
	return 1;
}

static int link_reply_try(struct stub_link *link, uint64_t id)
{
	struct camsensor_message message = {
		.version = CAMSENSOR_ABI_VERSION,
		.type = CAMSENSOR_MESSAGE_REPLY,
		.id = id,
		.state.format = link->tried,
	};

	return stub_device_send(link->device, &message, sizeof(message));
}

int stub_link_reply(struct stub_link *link, const struct camsensor_event *request, int code)
{
	int r;

	/* A stop that fails still ends stopped, and that changes the controls' flags. */
	if (code < 0) {
		stub_link_update(link, NULL);
		return stub_device_refuse(link->device, request->id, code);
	}
	if (request->type == CAMSENSOR_EVENT_TRY_FORMAT ||
	    request->type == CAMSENSOR_EVENT_TRY_CROP)
		return link_reply_try(link, request->id);

	link_collect(link, request->type == CAMSENSOR_EVENT_GET_CONTROL ? request->values : NULL);
	r = link_send(link, CAMSENSOR_MESSAGE_REPLY, request->id);
	if (r == -EINVAL) /* do not leave the caller to wait for its deadline */
		stub_device_refuse(link->device, request->id, -EIO);
	return r;
}

static int set_interval(struct sensor *sensor, struct camsensor_interval requested,
			struct error *error)
{
	struct sensor_interval interval = { requested.numerator, requested.denominator };

	/* V4L2 says that zero asks for a nominal interval, and never fails. */
	if (!interval.numerator || !interval.denominator)
		return 0;
	return sensor_set_interval(sensor, &interval, true, error);
}

int stub_request_apply(struct sensor *chip, const struct camsensor_event *request,
		       struct error *error)
{
	struct sensor_format format = translate_to_format(&request->format);
	struct control_value values[CAMSENSOR_MAX_CONTROLS];

	switch (request->type) {
	case CAMSENSOR_EVENT_SET_FORMAT:
		format.crop = (struct sensor_rect){};
		return sensor_set_format(chip, &format, true, error);
	case CAMSENSOR_EVENT_SET_CROP:
		format.code = sensor_status(chip)->code;
		format.width = sensor_status(chip)->mode.width;
		format.height = sensor_status(chip)->mode.height;
		return sensor_set_crop(chip, &format, true, error);
	case CAMSENSOR_EVENT_SET_INTERVAL:
		return set_interval(chip, request->format.interval, error);
	case CAMSENSOR_EVENT_SET_CONTROLS:
		for (size_t i = 0; i < request->count; i++) {
			values[i].id = request->values[i].id;
			values[i].value = request->values[i].value;
		}
		return sensor_set_controls(chip, values, request->count, error);
	default:
		return 0;
	}
}

int stub_link_apply(struct stub_link *link, const struct camsensor_event *request,
		    struct error *error)
{
	struct sensor_format format = translate_to_format(&request->format);
	struct sensor *chip = link_sensor(link);
	int r;

	if (request->type == CAMSENSOR_EVENT_SET_CONTROLS ||
	    request->type == CAMSENSOR_EVENT_GET_CONTROL)
		chip = link->view->entities[request->values[0].entity].chip;
	if (!chip)
		return error_set(error, -ENODEV, "the lens or flash has gone");

	switch (request->type) {
	case CAMSENSOR_EVENT_TRY_FORMAT:
		r = sensor_set_format(chip, &format, false, error);
		link->tried = translate_from_format(chip, &format);
		return r;
	case CAMSENSOR_EVENT_TRY_CROP:
		r = sensor_set_crop(chip, &format, false, error);
		link->tried = translate_from_format(chip, &format);
		return r;
	case CAMSENSOR_EVENT_GET_CONTROL:
		return sensor_get_control(chip, request->values[0].id, &link->measured, error);
	case CAMSENSOR_EVENT_STREAM_ON:
		if (request->generation < link->frame_generation)
			return error_set(error, -EPIPE, "the mode changed as the receiver started");
		return 0;
	default:
		return stub_request_apply(chip, request, error);
	}
}

static int follow_geometry(struct sensor *sensor, const struct camsensor_format *wanted,
			   struct error *error)
{
	const struct sensor_status *status = sensor_status(sensor);
	struct sensor_format format = translate_to_format(wanted);
	bool same = status->mode.width == format.width && status->mode.height == format.height;
	bool same_code = false;
	int r = 0;

	for (size_t i = 0; i < CAMSENSOR_FLIPS; i++)
		same_code |= status->mode.codes[i] == format.code;

	if (sensor_info(sensor)->free_geometry &&
	    memcmp(&status->mode.crop, &format.crop, sizeof(format.crop)) != 0) {
		struct sensor_format cropped = format;

		r = sensor_set_crop(sensor, &cropped, true, error);
		same = false;
	}
	if (r >= 0 && !(same && same_code))
		r = sensor_set_format(sensor, &format, true, error);
	if (r >= 0 && status->mode.n_intervals)
		r = set_interval(sensor, wanted->interval, error);
	return r;
}

/* Whether a control is another name for a standard one's quantity. */
static bool is_alias(uint32_t id)
{
	return (id >= SENSOR_CID_FRAME_LENGTH && id <= SENSOR_CID_COARSE_TIME_SHORT) ||
	       (id >= SENSOR_CID_TOTAL_GAIN && id <= SENSOR_CID_FRAME_RATE);
}

/* Whether the stub's value is one that a client chose, and not a reading or an action. */
static bool is_setting(const struct control *control)
{
	if (control->flags & V4L2_CTRL_FLAG_VOLATILE && control->flags & V4L2_CTRL_FLAG_INACTIVE)
		return false;
	return !(control->flags & (V4L2_CTRL_FLAG_READ_ONLY | V4L2_CTRL_FLAG_WRITE_ONLY));
}

static int follow_controls(struct sensor *chip, uint32_t entity,
			   const struct camsensor_snapshot *snapshot, bool aliases,
			   struct error *error)
{
	struct control_value values[CAMSENSOR_MAX_CONTROLS];
	size_t count = 0;

	for (size_t i = 0; i < snapshot->count; i++) {
		const struct camsensor_value *value = &snapshot->values[i];
		const struct control *control = sensor_control(chip, value->id);

		if (value->entity != entity || !control || control->value == value->value ||
		    !is_setting(control) || (!aliases && is_alias(value->id)))
			continue;
		values[count++] = (struct control_value){ value->id, value->value };
	}
	return count ? sensor_set_controls(chip, values, count, error) : 0;
}

int stub_link_follow(struct stub_link *link, const struct camsensor_snapshot *snapshot,
		     struct error *error)
{
	int first;

	link->in_doubt = true;
	link->overtaken = false;
	if (!(snapshot->flags & CAMSENSOR_SNAPSHOT_DESCRIBED))
		return 0;

	link->n_inherited = snapshot->count;
	memcpy(link->inherited, snapshot->values, snapshot->count * sizeof(snapshot->values[0]));
	link->state.format = snapshot->format;
	first = follow_geometry(link_sensor(link), &snapshot->format, error);

	for (uint32_t entity = 0; entity < CAMSENSOR_ENTITIES; entity++) {
		struct sensor *chip = link->view->entities[entity].chip;
		struct error *report = first < 0 ? NULL : error;
		int r = chip ? follow_controls(chip, entity, snapshot, true, report) : 0;

		if (r == -EINVAL)
			r = follow_controls(chip, entity, snapshot, false, report);
		if (first >= 0)
			first = r;
	}
	return MIN(first, 0);
}
