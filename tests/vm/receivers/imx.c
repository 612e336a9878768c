// SPDX-License-Identifier: GPL-2.0-only
/*
 * The CSI-2 receiver of the i.MX 8M Mini and the bridge that writes its frames to memory, as
 * Linux's imx-mipi-csis and imx7-media-csi use them. The bridge takes turns between two buffers.
 */
#include "hardware.h"

#define CSI_CR3 0x0008
#define CSI_CR3_RESTART_DMA BIT(14)
#define CSI_SR 0x0018
#define CSI_SR_DONE(buffer) BIT(19 + (buffer))
#define CSI_ADDRESS(buffer) (0x0028 + 4 * (buffer))
#define CSI_IMAGE_SIZE 0x0034
#define CSI_CR18 0x0048
#define CSI_CR18_ENABLE BIT(31)

#define CSIS_CTRL 0x1004
#define CSIS_CTRL_ENABLE BIT(0)
#define CSIS_CTRL_LANES GENMASK(9, 8)
#define CSIS_INT_SRC 0x1014
#define CSIS_INT_FRAME_START BIT(24)
#define CSIS_CONFIG 0x1040
#define CSIS_CONFIG_DATA_TYPE GENMASK(7, 2)
#define CSIS_RESOLUTION 0x1044
#define CSIS_FRAME_COUNTER 0x1100 /* libcamera times its controls by this */

enum {
	LINE_BRIDGE,
	LINE_RECEIVER
};

static bool imx_expects(struct hardware *hw, struct expectation *expected)
{
	unsigned int width = hw->frame.width, height = hw->frame.height;
	u32 control = hardware_read(hw, CSIS_CTRL);

	expected->lanes = FIELD_GET(CSIS_CTRL_LANES, control) + 1;
	expected->data_type = FIELD_GET(CSIS_CONFIG_DATA_TYPE, hardware_read(hw, CSIS_CONFIG));
	expected->size_fits = hardware_read(hw, CSIS_RESOLUTION) == (height << 16 | width) &&
			      hardware_read(hw, CSI_IMAGE_SIZE) == (width << 16 | height);
	return (control & CSIS_CTRL_ENABLE) && (hardware_read(hw, CSI_CR18) & CSI_CR18_ENABLE);
}

static bool imx_frame_start(struct hardware *hw)
{
	unsigned int stride = board_frame_line_bytes(&hw->frame, BOARD_UNPACKED);

	if (hardware_take(hw, CSI_CR3, CSI_CR3_RESTART_DMA)) {
		hw->next_buffer = 0;
		hardware_write(hw, CSIS_FRAME_COUNTER, 0);
	}
	hw->target = (struct target){
		.address = hardware_read(hw, CSI_ADDRESS(hw->next_buffer)),
		.size = stride * hw->frame.height,
		.stride = stride,
		.packing = BOARD_UNPACKED,
	};
	hardware_interrupt(hw, LINE_RECEIVER, CSIS_INT_SRC, CSIS_INT_FRAME_START);
	return true;
}

static void imx_frame_end(struct hardware *hw)
{
	/* The driver has stopped and started since the frame began. */
	if (hardware_read(hw, CSI_CR3) & CSI_CR3_RESTART_DMA)
		return;

	hardware_draw(&hw->frame, &hw->target);
	hardware_interrupt(hw, LINE_BRIDGE, CSI_SR, CSI_SR_DONE(hw->next_buffer));
	hw->next_buffer = !hw->next_buffer;
	hardware_write(hw, CSIS_FRAME_COUNTER, hardware_read(hw, CSIS_FRAME_COUNTER) + 1);
}

const struct model imx_model = {
	.expects = imx_expects,
	.frame_start = imx_frame_start,
	.frame_end = imx_frame_end,
};
