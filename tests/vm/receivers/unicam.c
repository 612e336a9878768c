// SPDX-License-Identifier: GPL-2.0-only
/*
 * Unicam, the receiver of the Raspberry Pi 4, as Linux's bcm2835-unicam uses it. It latches its
 * buffer at the start of a frame.
 */
#include "hardware.h"

#define CTRL 0x000
#define CTRL_ENABLE BIT(0)
#define STA 0x004
#define STA_IMAGE BIT(14)
#define DAT(lane) (0x018 + 4 * (lane))
#define DAT_ENABLE BIT(0)
#define ICTL 0x100
#define ICTL_LOAD_POINTERS GENMASK(6, 5)
#define ISTA 0x104
#define ISTA_FRAME_START BIT(0)
#define ISTA_FRAME_END BIT(1)
#define ISTA_LINE_COUNT BIT(2)
#define IDI0 0x108 /* the virtual channel, which must be 0, and the data type */
#define IPIPE 0x10c /* not 0: unpack */
#define IBSA0 0x110
#define IBEA0 0x114
#define IBLS 0x118

#define LANES 4

static struct target unicam_target(struct hardware *hw)
{
	struct target target = {
		.address = hardware_read(hw, IBSA0),
		.size = hardware_read(hw, IBEA0) - hardware_read(hw, IBSA0),
		.stride = hardware_read(hw, IBLS),
		.packing = BOARD_PACKED,
	};

	if (hardware_read(hw, IPIPE))
		target.packing = BOARD_UNPACKED;
	return target;
}

static bool unicam_expects(struct hardware *hw, struct expectation *expected)
{
	struct target target = unicam_target(hw);

	for (unsigned int lane = 0; lane < LANES; lane++)
		if (hardware_read(hw, DAT(lane)) & DAT_ENABLE)
			expected->lanes++;
	expected->data_type = hardware_read(hw, IDI0);
	/* It is told no size but the buffer's. A driver that has none gives it a page at most. */
	expected->size_fits =
		board_frame_line_bytes(&hw->frame, target.packing) <= target.stride &&
		(target.size <= PAGE_SIZE || target.size == target.stride * hw->frame.height);
	return hardware_read(hw, CTRL) & CTRL_ENABLE;
}

static void unicam_interrupt(struct hardware *hw, u32 status)
{
	hardware_write(hw, ISTA, status);
	hardware_interrupt(hw, 0, STA, STA_IMAGE);
	hardware_write(hw, ISTA, 0);
}

static bool unicam_frame_start(struct hardware *hw)
{
	hardware_take(hw, ICTL, ICTL_LOAD_POINTERS);
	hw->target = unicam_target(hw);
	unicam_interrupt(hw, ISTA_FRAME_START);
	return true;
}

static void unicam_frame_end(struct hardware *hw)
{
	/* The driver has stopped and started since the frame began. */
	if (hardware_read(hw, ICTL) & ICTL_LOAD_POINTERS)
		return;

	hardware_draw(&hw->frame, &hw->target);
	unicam_interrupt(hw, ISTA_LINE_COUNT);
	unicam_interrupt(hw, ISTA_FRAME_END);
}

const struct model unicam_model = {
	.expects = unicam_expects,
	.frame_start = unicam_frame_start,
	.frame_end = unicam_frame_end,
};
