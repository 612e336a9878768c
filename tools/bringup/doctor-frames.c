// SPDX-License-Identifier: GPL-2.0-only
/* Captures a few frames, and gathers the evidence that doctor-verdict.c judges. */
#include "bringup/doctor-frames.h"

#include "bringup/doctor-verdict.h"
#include "bringup/receiver-lanes.h"
#include "frames/grab.h"
#include "frames/source.h"

/* A register that cannot be read is only evidence that is missing, so this reports nothing. */
static int read_register(void *userdata, const struct reg *reg, uint8_t *bytes)
{
	_cleanup_message_ sd_bus_message *reply = NULL;
	const struct remote *camera = userdata;
	const void *data;
	size_t size;
	int r;

	if (reg->page >= 0)
		return -EOPNOTSUPP;
	r = sd_bus_call_method(camera->cli->bus, CLIENT_SERVICE, camera->path, CLIENT_CAMERA,
			       "ReadRegisters", NULL, &reply, "uu", reg->address, reg->bytes);
	if (r >= 0)
		r = sd_bus_message_read_array(reply, 'y', &data, &size);
	if (r < 0)
		return r;
	if (size != reg->bytes)
		return -EBADMSG;
	memcpy(bytes, data, size);
	return 0;
}

static uint32_t observed(const struct observation *observation, enum observed what)
{
	if (!(observation->known & 1u << what))
		return 0;
	return (uint32_t)CLAMP(observation->value[what], 0, UINT32_MAX);
}

/* While the chip streams, since it may forget its registers after that. */
static void observe_chip(struct source *source, struct frames_shape *chip)
{
	_cleanup_(sensor_freep) struct sensor *sensor = source_make_sensor(source);
	struct observation observation;

	if (!sensor)
		return;
	sensor_observe(sensor, read_register, &source->camera, &observation);
	*chip = (struct frames_shape){
		.width = observed(&observation, OBSERVED_WIDTH),
		.height = observed(&observation, OBSERVED_HEIGHT),
		.bits = observed(&observation, OBSERVED_BITS),
		.lanes = observed(&observation, OBSERVED_LANES),
	};
}

static void read_declared(const struct source *source, struct frames_evidence *evidence)
{
	const struct frame_layout *layout = &source->pipeline.layout;
	json_object *properties = source->camera.properties;

	evidence->declared.width = layout->width;
	evidence->declared.height = layout->height;
	if (layout->format && layout->format->code == source->pipeline.pads[0].format.code &&
	    layout->format->kind != PIXEL_COLOUR)
		evidence->declared.bits = layout->format->bits;
	evidence->declared.lanes = (uint32_t)json_int(properties, "Lanes");
	evidence->clock_hz = json_double(properties, "ClockHz");
	evidence->period_s = pipeline_period_s(&source->pipeline);
	evidence->test_pattern = json_int(json_get(properties, "Controls"), "test_pattern") != 0;
}

static int read_picture(const struct frame_layout *layout, const struct grabbed *frame,
			struct frames_evidence *evidence, struct histogram *histogram,
			struct error *error)
{
	_cleanup_(image_clear) struct image image = {};
	int r = image_unpack(layout, frame->data, frame->size, &image, error);

	if (r < 0)
		return r;
	histogram_make(&image, histogram);
	evidence->histogram = histogram;
	frame_find_filled(layout, frame->data, VIDEO_MARK, &evidence->filled_width,
			  &evidence->filled_height);
	return 0;
}

static enum frames_outcome outcome_of(const struct grab *grab, int r)
{
	if (r >= 0)
		return FRAMES_ARRIVED;
	if (r == -ETIMEDOUT && grab->n_damaged == 0)
		return FRAMES_MISSING;
	if (r == -ETIMEDOUT || r == -EBADMSG || r == -EMSGSIZE)
		return FRAMES_DAMAGED;
	return FRAMES_REFUSED;
}

static void examine_stream(struct source *source, struct doctor_report *report)
{
	const struct grab_request request = {
		.count = 1,
		.skip = GRAB_SKIP_AUTO,
		.min_skip = (uint32_t)json_int(source->camera.properties, "SkipFrames"),
		.mark = true,
	};
	struct pipeline *pipeline = &source->pipeline;
	_cleanup_(grab_clear) struct grab grab = {};
	struct error error;
	struct frames_evidence evidence = { .failure = error.text, .cadence = &grab.cadence };
	struct histogram histogram;
	int r;

	r = pipeline_plan(source->graph, source->sensor, &(struct pipeline_request){}, pipeline,
			  &error);
	if (r >= 0)
		r = pipeline_apply(pipeline, &error);
	if (r >= 0) {
		doctor_note(report, true, "the receiver takes %s to %s",
			    format_name(&pipeline->pads[0].format).text,
			    pipeline->video.entity->node);
		read_declared(source, &evidence);
		r = grab_frames(pipeline, &request, &grab, &error);
	}
	if (r == -EBUSY) {
		doctor_note(report, true, "frames are not examined: %s", error.text);
		return;
	}
	if (grab.started)
		observe_chip(source, &evidence.chip);
	video_close(&pipeline->video);

	if (r >= 0 && pipeline->layout.format)
		r = read_picture(&pipeline->layout, &grab.frames[0], &evidence, &histogram, &error);
	evidence.outcome = outcome_of(&grab, r);
	evidence.code = r;
	evidence.receiver_lanes = receiver_lanes(json_string(source->camera.properties, "Device"));
	doctor_judge_frames(&evidence, report);
}

void doctor_examine_frames(struct cli *cli, json_object *properties, struct doctor_report *report)
{
	const char *role = json_string(properties, "SyncRole");
	_cleanup_source_ struct source source = {};
	struct error error;
	int r;

	if (json_bool(properties, "Simulated"))
		return;
	if (streq(json_string(properties, "State"), "streaming")) {
		doctor_note(report, true, "frames are not examined: the sensor is in use");
		return;
	}
	if (streq(role, "sink") || streq(role, "external")) {
		doctor_note(report, true,
			    "frames are not examined: the sensor waits for a sync signal");
		return;
	}

	r = source_attach(cli, properties, &source, &error);
	if (r >= 0 && !*source.sensor->node)
		r = graph_open_node(source.sensor, &error);
	if (r >= 0) {
		examine_stream(&source, report);
		return;
	}
	doctor_note(report, false, "%s", error.text);
	if (r == -EACCES)
		doctor_conclude(report, "permission", "Run it as root.");
	else
		doctor_conclude(
			report, "no-receiver",
			"Load the receiver's driver, and check that its node in the device tree is "
			"enabled and that the two endpoints name each other. "
			"/sys/kernel/debug/v4l2-async/pending_async_subdevices shows what is "
			"still awaited.");
}
