// SPDX-License-Identifier: GPL-2.0-only
/*
 * The frames of a chip that streams, and when its controls take effect.
 *
 * At each frame boundary the chip samples its exposure, gain, frame length and
 * line length. A sample is in effect after that control's delay: with a delay of
 * 2, what is written during frame N shows in frame N + 2. During a hold the chip
 * goes on sampling what it had when the hold began.
 *
 * No timer runs. Whoever is about to change a register or to look at a frame
 * first catches up with the clock, so a late emulator moves no boundary.
 */
#include <linux/math64.h>
#include <linux/module.h>
#include <linux/sizes.h>

#include "board.h"

#define FRAME_NS_MIN (NSEC_PER_SEC / 2000)
/* Below this the PLL has not been set up, and a time could overflow. */
#define PIXEL_RATE_MIN 100000

static u64 lines_to_ns(const struct chip *chip, u64 lines, u64 line_length)
{
	u64 pixels = min_t(u64, lines, SZ_16M) * min_t(u64, line_length, SZ_1M);
	u64 pixel_rate = chip_output(chip, CHIP_PIXEL_RATE);

	if (pixel_rate < PIXEL_RATE_MIN)
		return 0;
	return mul_u64_u64_div_u64(pixels, NSEC_PER_SEC, pixel_rate);
}

/* The frame time that the registers give, once every delay has passed. */
u64 frames_settled_ns(const struct chip *chip)
{
	return lines_to_ns(chip, chip_output(chip, CHIP_FRAME_LENGTH),
			   chip_output(chip, CHIP_LINE_LENGTH));
}

u64 frames_sample(const struct chip *chip, enum chip_output control)
{
	if (chip->frames.hold_step)
		return chip->frames.held[control];
	return chip_output(chip, control);
}

static u64 in_effect(const struct frames *frames, enum chip_output control)
{
	return frames->samples[control][frames->delays[control] - 1];
}

static void frame_begin(struct chip *chip, ktime_t start)
{
	struct frames *frames = &chip->frames;
	struct board_frame *frame = &frames->frame;
	u64 flips = chip_output(chip, CHIP_FLIPS);
	u64 line_length, frame_length;

	for (unsigned int control = 0; control < CHIP_CONTROLS; control++) {
		u64 *samples = frames->samples[control];

		memmove(samples + 1, samples, (DELAY_MAX - 1) * sizeof(*samples));
		samples[0] = frames_sample(chip, control);
	}
	line_length = in_effect(frames, CHIP_LINE_LENGTH);
	frame_length = in_effect(frames, CHIP_FRAME_LENGTH);

	frame->start = start;
	frame->end = ktime_add_ns(
		start, max_t(u64, lines_to_ns(chip, frame_length, line_length), FRAME_NS_MIN));
	frame->width = chip_output(chip, CHIP_WIDTH);
	frame->height = chip_output(chip, CHIP_HEIGHT);
	frame->lanes = chip_output(chip, CHIP_LANES);
	frame->data_type = chip_output(chip, CHIP_DATA_TYPE);
	frame->order = min_t(u64, chip_output(chip, CHIP_ORDER), BOARD_OTHER);
	frame->hflip = flips & 1;
	frame->vflip = flips & 2;
	frame->exposure_lines = min(in_effect(frames, CHIP_EXPOSURE), frame_length);
	frame->exposure_ns = lines_to_ns(chip, frame->exposure_lines, line_length);
	frame->gain = in_effect(frames, CHIP_GAIN);
	scene_expose(&chip->scene, frame);
}

void frames_start(struct chip *chip)
{
	struct frames *frames = &chip->frames;

	for (unsigned int control = 0; control < CHIP_CONTROLS; control++)
		memset64(frames->samples[control], frames_sample(chip, control), DELAY_MAX);
	frames->frame.stream++;
	frames->frame.sequence = 0;
	frame_begin(chip, ktime_get());
}

void frames_catch_up(struct chip *chip)
{
	struct board_frame *frame = &chip->frames.frame;
	ktime_t now;

	lockdep_assert_held(&board_lock);
	if (!chip->streaming)
		return;

	now = ktime_get();
	for (unsigned int passed = 0; !ktime_before(now, frame->end); passed++) {
		u64 frame_ns = ktime_sub(frame->end, frame->start);
		u64 skipped = 0;

		/* Once all delays have run out, the frames are alike. */
		if (passed >= DELAY_MAX)
			skipped = div64_u64(ktime_sub(now, frame->end), frame_ns);
		frame->sequence += skipped + 1;
		frame_begin(chip, ktime_add_ns(frame->end, skipped * frame_ns));
	}
}

/* A hold ends only when the rest of its values have been written, in their order. */
void frames_note_write(struct chip *chip, unsigned int reg, u8 value)
{
	struct frames *frames = &chip->frames;

	if (reg != frames->hold_reg)
		return;

	if (value == frames->hold_values[0]) {
		for (unsigned int output = 0; output < CHIP_HELD; output++)
			frames->held[output] = frames_sample(chip, output);
		frames->hold_step = 1;
	} else if (value == frames->hold_values[frames->hold_step]) {
		frames->hold_step = (frames->hold_step + 1) % frames->hold_count;
	}
}

int frames_configure(struct frames *frames, struct args *args)
{
	static const char *const delay_keys[CHIP_CONTROLS] = {
		[CHIP_EXPOSURE] = "exposure_delay",
		[CHIP_GAIN] = "gain_delay",
		[CHIP_FRAME_LENGTH] = "vblank_delay",
		[CHIP_LINE_LENGTH] = "hblank_delay",
	};
	char *values[ARRAY_SIZE(frames->hold_values)];
	int count;

	for (unsigned int control = 0; control < CHIP_CONTROLS; control++) {
		frames->delays[control] = args_number(args, delay_keys[control], 1);
		if (frames->delays[control] < 1 || frames->delays[control] > DELAY_MAX)
			return -ERANGE;
	}

	frames->hold_reg = args_number(args, "hold_reg", -1);
	count = args_split(args_string(args, "hold_values"), values, ARRAY_SIZE(values));
	if (frames->hold_reg >= 0 && count < 2)
		return -EINVAL;
	for (int i = 0; i < count; i++)
		if (kstrtou8(values[i], 0, &frames->hold_values[i]))
			return -EINVAL;
	frames->hold_count = count;
	return 0;
}

bool board_chip_frame(const char *name, struct board_frame *frame)
{
	struct object *object;
	bool streaming = false;
	unsigned long flags;

	spin_lock_irqsave(&board_lock, flags);
	list_for_each_entry(object, &board_objects, entry) {
		struct chip *chip = container_of(object, struct chip, object);

		if (object->type != &chip_object || strcmp(object->name, name))
			continue;
		frames_catch_up(chip);
		streaming = chip->streaming;
		*frame = chip->frames.frame;
	}
	spin_unlock_irqrestore(&board_lock, flags);
	return streaming;
}
EXPORT_SYMBOL_GPL(board_chip_frame);
