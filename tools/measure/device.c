// SPDX-License-Identifier: GPL-2.0-only
/* Controls go through the sub-device, as libcamera's do, so the delays are those that it meets. */
#include "measure/device.h"

#include "base/clock.h"
#include "cli/progress.h"
#include "frames/grab.h"

#define MAX_DAMAGED_IN_A_ROW 10

struct saved_control {
	uint32_t id;
	int64_t value;
};

struct device {
	struct subject subject; /* first, so that it leads back here */
	struct pipeline *pipeline;
	uint32_t ids[N_KNOBS];
	double timeout_s;
	char step_text[64];
	unsigned int n_frames;

	/* To be put back from the last to the first. */
	struct saved_control saved[N_KNOBS + 3];
	size_t n_saved;
};

static struct knob_state device_get(struct subject *subject, enum knob knob)
{
	const struct device *device = (struct device *)subject;
	struct subdev_control control = {};

	subdev_get_control(device->pipeline->sensor_fd, device->ids[knob], &control);
	return (struct knob_state){ control.value, control.min, control.max, control.step,
				    control.writable };
}

static int device_set(struct subject *subject, enum knob knob, int64_t value, struct error *error)
{
	const struct device *device = (struct device *)subject;
	int r = subdev_set_control(device->pipeline->sensor_fd, device->ids[knob], value);

	if (r < 0)
		return error_set(error, r, "cannot set %s: %s", knob_names[knob], strerror(-r));
	return 0;
}

static double device_now_s(struct subject *subject)
{
	return (double)clock_now_us() / US_PER_S;
}

static int device_next(struct subject *subject, struct sample *sample, struct error *error)
{
	struct device *device = (struct device *)subject;
	struct pipeline *pipeline = device->pipeline;

	for (int i = 0; i < MAX_DAMAGED_IN_A_ROW; i++) {
		struct video_frame frame;
		int r = video_next(&pipeline->video, device->timeout_s, &frame, error);

		if (r < 0)
			return r;
		*sample = (struct sample){ frame.sequence, frame.time_s, device_now_s(subject) };
		if (subject->raw && !frame.damaged)
			r = zones_from_frame(&pipeline->layout, frame.data, frame.size,
					     &sample->zones, error);
		if (r >= 0)
			r = video_release(&pipeline->video, &frame, error);
		if (++device->n_frames % 8 == 0)
			progress_show("measuring %s (frame %u)", device->step_text,
				      device->n_frames);
		if (r < 0 || !frame.damaged)
			return r;
	}
	return error_set(error, -EBADMSG, "the receiver marks %d frames in a row as damaged",
			 MAX_DAMAGED_IN_A_ROW);
}

static bool device_has_frame(struct subject *subject)
{
	return video_has_frame(&((struct device *)subject)->pipeline->video);
}

static void device_sleep(struct subject *subject, double duration_s)
{
	clock_sleep_us((uint64_t)(duration_s * US_PER_S));
}

static void device_tell(struct subject *subject, const char *step)
{
	struct device *device = (struct device *)subject;

	string_copy(device->step_text, sizeof(device->step_text), step);
}

/* Returns whether the sensor has this control, and it can be set. */
static bool save(struct device *device, uint32_t id)
{
	struct subdev_control control;

	if (subdev_get_control(device->pipeline->sensor_fd, id, &control) < 0 || !control.writable)
		return false;
	assert(device->n_saved < ARRAY_SIZE(device->saved));
	device->saved[device->n_saved++] = (struct saved_control){ id, control.value };
	return true;
}

static void take_controls(struct device *device)
{
	/* Each of these would keep the frames from following the exposure and the gain. */
	static const struct saved_control manual[] = {
		{ V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL },
		{ V4L2_CID_AUTOGAIN, 0 },
		{ V4L2_CID_TEST_PATTERN, 0 },
	};
	int fd = device->pipeline->sensor_fd;

	for (size_t i = 0; device->subject.raw && i < ARRAY_SIZE(manual); i++)
		if (save(device, manual[i].id))
			subdev_set_control(fd, manual[i].id, manual[i].value);

	if (subdev_get_control(fd, V4L2_CID_ANALOGUE_GAIN, &(struct subdev_control){}) < 0)
		device->ids[KNOB_ANALOGUE_GAIN] = V4L2_CID_GAIN;
	/* The blanking is last, and so goes back first: it makes the exposure's range. */
	for (size_t knob = 0; knob < N_KNOBS; knob++)
		if (device->subject.raw || knob == KNOB_VBLANK || knob == KNOB_HBLANK)
			save(device, device->ids[knob]);
}

int device_measure(struct pipeline *pipeline, struct findings *findings, struct error *error)
{
	const struct frame_layout *layout = &pipeline->layout;
	struct device device = {
		.subject = { layout->width, layout->height,
			     layout->format && layout->format->kind != PIXEL_COLOUR, device_get,
			     device_set, device_next, device_has_frame, device_now_s, device_sleep,
			     device_tell },
		.pipeline = pipeline,
		.ids = { [KNOB_EXPOSURE] = V4L2_CID_EXPOSURE,
			 [KNOB_ANALOGUE_GAIN] = V4L2_CID_ANALOGUE_GAIN,
			 [KNOB_DIGITAL_GAIN] = V4L2_CID_DIGITAL_GAIN,
			 [KNOB_VBLANK] = V4L2_CID_VBLANK,
			 [KNOB_HBLANK] = V4L2_CID_HBLANK },
		/* The experiments make frames up to six times as long. */
		.timeout_s = grab_timeout_s(pipeline) + 6 * pipeline_period_s(pipeline),
	};
	int r;

	take_controls(&device);
	r = video_start(&pipeline->video, false, error);
	if (r >= 0)
		r = experiments_run(&device.subject, findings, error);
	progress_clear();
	video_close(&pipeline->video);

	while (device.n_saved > 0) {
		const struct saved_control *saved = &device.saved[--device.n_saved];

		subdev_set_control(pipeline->sensor_fd, saved->id, saved->value);
	}
	return r;
}
