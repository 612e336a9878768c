// SPDX-License-Identifier: GPL-2.0-only
/*
 * The way of a frame from the test board's chip to a receiver's memory. It starts and ends by the
 * chip's timing, and arrives only if it is what the receiver expects.
 */
#include <linux/delay.h>
#include <linux/kthread.h>
#include <linux/mm.h>
#include <linux/stop_machine.h>

#include "hardware.h"

/* How soon the hardware notices a new stream, or a job. */
#define POLL_US 5000

void *hardware_memory(phys_addr_t address, size_t size)
{
	if (WARN(!pfn_valid(PHYS_PFN(address)) || !pfn_valid(PHYS_PFN(address + size - 1)),
		 "DMA of %zu bytes to %pa\n", size, &address))
		return NULL;
	return phys_to_virt(address);
}

void hardware_draw(const struct board_frame *frame, const struct target *target)
{
	void *buffer;

	if (!target->size)
		return;
	buffer = hardware_memory(target->address, target->size);
	if (buffer)
		board_frame_draw(frame, target->packing, buffer, target->size, target->stride);
}

u16 hardware_zone_level(const struct board_frame *frame, unsigned int zone, unsigned int zones,
			enum board_colour colour)
{
	unsigned int x = (2 * (zone % zones) + 1) * frame->width / (2 * zones);
	unsigned int y = (2 * (zone / zones) + 1) * frame->height / (2 * zones);
	unsigned int level = board_frame_level(frame, x, y, colour);

	return (level - frame->black) * BOARD_FULL_SCALE / (BOARD_FULL_SCALE - frame->black);
}

/* With the weights of BT.601. */
u16 hardware_zone_luma(const struct board_frame *frame, unsigned int zone, unsigned int zones)
{
	unsigned int sum = 299 * hardware_zone_level(frame, zone, zones, BOARD_RED) +
			   587 * hardware_zone_level(frame, zone, zones, BOARD_GREEN) +
			   114 * hardware_zone_level(frame, zone, zones, BOARD_BLUE);

	return sum / 1000;
}

/* Returns 0 if the receiver takes the frame. */
static int start_frame(void *data)
{
	struct hardware *hw = data;
	struct expectation expected = {};
	struct board_frame now;

	/* The stream may have ended while the processors were being stopped. */
	if (!board_chip_frame(hw->chip, &now) || now.stream != hw->frame.stream)
		return -ENOLINK;
	if (!hw->model->expects(hw, &expected))
		return -ENODEV;

	if (expected.lanes != hw->frame.lanes || expected.data_type != hw->frame.data_type ||
	    !expected.size_fits) {
		hw->refused++;
		return -EINVAL;
	}
	if (!hw->model->frame_start(hw)) {
		hw->missed++;
		return -ENOBUFS;
	}
	return 0;
}

static int end_frame(void *data)
{
	struct hardware *hw = data;
	struct expectation expected = {};

	if (hw->model->expects(hw, &expected)) {
		hw->model->frame_end(hw);
		hw->frames++;
	}
	return 0;
}

static int run_job(void *data)
{
	struct hardware *hw = data;

	hw->model->run_job(hw);
	return 0;
}

static void idle(struct hardware *hw, s64 time_us)
{
	usleep_range(time_us, time_us + 1);
	if (hw->model->has_job && hw->model->has_job(hw))
		stop_machine(run_job, hw, NULL);
}

/* It returns early if the sensor's stream ends. */
static void wait_until(struct hardware *hw, ktime_t time)
{
	struct board_frame now;

	while (!kthread_should_stop() && board_chip_frame(hw->chip, &now) &&
	       now.stream == hw->frame.stream) {
		s64 left_us = ktime_us_delta(time, ktime_get());

		if (left_us < 0)
			return;
		idle(hw, min_t(s64, left_us + 1, POLL_US));
	}
}

/* The last quarter of every frame is taken to be blanking. */
static void receive_frame(struct hardware *hw)
{
	s64 blanking_ns = ktime_sub(hw->frame.end, hw->frame.start) / 4;

	if (!stop_machine(start_frame, hw, NULL)) {
		wait_until(hw, ktime_sub_ns(hw->frame.end, blanking_ns));
		stop_machine(end_frame, hw, NULL);
	}
	wait_until(hw, hw->frame.end);
}

/*
 * If the emulator falls behind the chip, the frames in between pass unseen. The receiver's driver
 * does not count them, so a gap in its sequence numbers is always the client's.
 */
int hardware_run(void *data)
{
	struct hardware *hw = data;
	struct board_frame frame;

	while (!kthread_should_stop()) {
		if (board_chip_frame(hw->chip, &frame)) {
			if (!hw->streams || frame.stream != hw->frame.stream)
				hw->streams++;
			hw->frame = frame;
			receive_frame(hw);
		}
		/* This leaves the guest time to run, however short the frames are. */
		if (!board_chip_frame(hw->chip, &frame) ||
		    ktime_us_delta(frame.end, frame.start) < POLL_US)
			idle(hw, POLL_US);
	}
	return 0;
}
