// SPDX-License-Identifier: GPL-2.0-only
#include "camera/schedule.h"

/*
 * A sensor takes its registers over some time before a frame starts, and the receiver reports that
 * start some time after. So a write in the last eighth of a frame counts as late.
 */
#define GUARD_DIVISOR 8

/* The position after the last frame. */
static int64_t end_position(const struct schedule *schedule)
{
	return schedule->rounds ? (int64_t)schedule->rounds * (int64_t)schedule->n_sets : INT64_MAX;
}

static size_t set_at(const struct schedule *schedule, int64_t position)
{
	return (size_t)(position % (int64_t)schedule->n_sets);
}

static int begin(struct schedule *schedule, uint32_t frame)
{
	int64_t lead = 0;

	for (size_t i = 0; i < schedule->n_controls; i++)
		lead = MAX(lead, schedule->controls[i].delay_frames);

	/* The frame that is seen first may be nearly over. */
	if (schedule->first_frame < 0)
		schedule->position = -lead - 1;
	else
		schedule->position = (int32_t)(frame - (uint32_t)schedule->first_frame);
	schedule->frame = frame;
	schedule->begun = schedule->position <= -lead;
	return schedule->begun ? 0 : -ETIME;
}

static bool written_in_time(const struct schedule *schedule, uint64_t next_start_us)
{
	return schedule->written_us && next_start_us > schedule->start_us &&
	       schedule->written_us <=
		       next_start_us - (next_start_us - schedule->start_us) / GUARD_DIVISOR;
}

/* Ends the frame in progress, and begins the next. */
static void step(struct schedule *schedule, uint64_t start_us, schedule_hook hook, void *userdata)
{
	struct frame_report report = { schedule->frame + 1, start_us };

	if (!written_in_time(schedule, start_us))
		for (size_t i = 0; i < schedule->n_controls; i++)
			schedule->late |= 1U << schedule->controls[i].delay_frames;

	schedule->late >>= 1;
	schedule->failed >>= 1;
	schedule->frame++;
	schedule->position++;
	schedule->start_us = start_us;
	schedule->written_us = 0;
	if (!hook || schedule->position < 0 || schedule->position >= end_position(schedule))
		return;

	report.set = set_at(schedule, schedule->position);
	if (schedule->failed & 1)
		report.outcome = FRAME_FAILED;
	else if (schedule->late & 1)
		report.outcome = FRAME_LATE;
	hook(userdata, &report);
}

int schedule_start_frame(struct schedule *schedule, uint32_t frame, uint64_t start_us,
			 schedule_hook hook, void *userdata)
{
	if (!schedule->begun) {
		schedule->start_us = start_us;
		return begin(schedule, frame);
	}
	if (frame - schedule->frame > SCHEDULE_MAX_GAP)
		return -ERANGE;

	while (schedule->frame != frame)
		step(schedule, schedule->frame + 1 == frame ? start_us : 0, hook, userdata);
	return 0;
}

bool schedule_value(const struct schedule *schedule, const struct schedule_control *control,
		    int64_t *value)
{
	int64_t position = schedule->position + control->delay_frames;

	if (position < 0 || position >= end_position(schedule))
		return false;
	*value = control->values[set_at(schedule, position)];
	return *value || !control->is_button;
}

void schedule_note_writes(struct schedule *schedule, uint64_t end_us, uint32_t failed)
{
	schedule->written_us = end_us;
	for (size_t i = 0; i < schedule->n_controls; i++)
		if (failed & 1U << i)
			schedule->failed |= 1U << schedule->controls[i].delay_frames;
}

bool schedule_is_done(const struct schedule *schedule)
{
	return schedule->begun && schedule->position >= end_position(schedule) - 1;
}
