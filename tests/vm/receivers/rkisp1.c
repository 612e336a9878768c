// SPDX-License-Identifier: GPL-2.0-only
/*
 * The receiver and ISP of the RK3399, as Linux's rkisp1 uses them: the main path, and the
 * statistics. Raw frames pass through unchanged, and YUV frames come out as YUYV. What the ISP
 * would make of Bayer frames gets no pixels.
 *
 * The driver has the first buffer's address latched and writes the second at once. Plain memory
 * cannot keep both, so the first buffer of each stream stays blank.
 */
#include <media/mipi-csi2.h>

#include "hardware.h"

#define ISP_CTRL 0x0400
#define ISP_CTRL_ENABLE BIT(0)
#define ISP_CTRL_MODE GENMASK(3, 1)
#define ISP_MODE_BAYER 3
#define ISP_ACQ_PROP 0x0404
#define ISP_ACQ_PROP_SEQUENCE GENMASK(8, 7)
#define ISP_SEQUENCE_UYVY 2
#define ISP_ACQ_H_SIZE 0x0410
#define ISP_ACQ_V_SIZE 0x0414
#define ISP_AWB_WHITE_COUNT 0x0540
#define ISP_AWB_MEAN 0x0544
#define ISP_RIS 0x05c0
#define ISP_MIS 0x05c4
#define ISP_FRAME_END BIT(1)
#define ISP_AWB_DONE BIT(4)
#define ISP_FRAME_START BIT(6)
#define ISP_HISTOGRAM_DONE BIT(15)
#define ISP_EXPOSURE_DONE BIT(18)

#define MI_CTRL 0x1400
#define MI_CTRL_MAIN_PATH (BIT(0) | BIT(3))
#define MI_INIT 0x1404
#define MI_INIT_LATCH BIT(4)
#define MI_ADDRESS 0x1408
#define MI_SIZE 0x140c
#define MI_ADDRESS_SHADOW 0x1478
#define MI_MIS 0x1500
#define MI_FRAME_END BIT(0)

#define MIPI_CTRL 0x1c00
#define MIPI_CTRL_ENABLE BIT(0)
#define MIPI_CTRL_LANES GENMASK(13, 12)
#define MIPI_DATA_SEL 0x1c20 /* the virtual channel, which must be 0, and the data type */

#define HISTOGRAM_BIN(bin) (0x2414 + 4 * (bin))
#define EXPOSURE_MEAN(zone) (0x2614 + 4 * (zone))

#define BINS 16
#define ZONES 5
#define HISTOGRAM_ZONES 16
#define NO_COLOUR 128

static bool rkisp1_expects(struct hardware *hw, struct expectation *expected)
{
	u32 control = hardware_read(hw, MIPI_CTRL);
	unsigned int samples = hw->frame.width;

	if (hw->frame.data_type == MIPI_CSI2_DT_YUV422_8B)
		samples *= 2;

	expected->lanes = FIELD_GET(MIPI_CTRL_LANES, control) + 1;
	expected->data_type = hardware_read(hw, MIPI_DATA_SEL);
	expected->size_fits = hardware_read(hw, ISP_ACQ_H_SIZE) == samples &&
			      hardware_read(hw, ISP_ACQ_V_SIZE) == hw->frame.height;
	return (control & MIPI_CTRL_ENABLE) && (hardware_read(hw, ISP_CTRL) & ISP_CTRL_ENABLE);
}

static bool rkisp1_processes(struct hardware *hw)
{
	return FIELD_GET(ISP_CTRL_MODE, hardware_read(hw, ISP_CTRL)) == ISP_MODE_BAYER;
}

static bool rkisp1_frame_start(struct hardware *hw)
{
	if (hardware_take(hw, MI_INIT, MI_INIT_LATCH))
		hardware_write(hw, MI_ADDRESS_SHADOW, 0);

	hw->target = (struct target){
		.address = hardware_read(hw, MI_ADDRESS_SHADOW),
		.stride = board_frame_line_bytes(&hw->frame, BOARD_UNPACKED),
		.packing = BOARD_UNPACKED,
	};
	if (hw->target.address && !rkisp1_processes(hw))
		hw->target.size = hardware_read(hw, MI_SIZE);

	hardware_interrupt(hw, 0, ISP_MIS, ISP_FRAME_START);
	return true;
}

/* All levels have 8 bits. White balance is told that the scene is grey. */
static void rkisp1_measure(struct hardware *hw)
{
	unsigned int histogram[BINS] = {};
	unsigned int sum = 0;

	for (unsigned int zone = 0; zone < ZONES * ZONES; zone++) {
		unsigned int luma = hardware_zone_luma(&hw->frame, zone, ZONES) >> 8;

		hardware_write(hw, EXPOSURE_MEAN(zone), luma);
		sum += luma;
	}
	hardware_write(hw, ISP_AWB_WHITE_COUNT, hw->frame.width * hw->frame.height);
	hardware_write(hw, ISP_AWB_MEAN, sum / (ZONES * ZONES) << 16 | NO_COLOUR << 8 | NO_COLOUR);

	for (unsigned int zone = 0; zone < HISTOGRAM_ZONES * HISTOGRAM_ZONES; zone++) {
		unsigned int luma = hardware_zone_luma(&hw->frame, zone, HISTOGRAM_ZONES);

		histogram[luma * BINS / (BOARD_FULL_SCALE + 1)]++;
	}
	for (unsigned int bin = 0; bin < BINS; bin++)
		hardware_write(hw, HISTOGRAM_BIN(bin), histogram[bin]);

	hardware_write(hw, ISP_RIS, ISP_AWB_DONE | ISP_HISTOGRAM_DONE | ISP_EXPOSURE_DONE);
}

static void rkisp1_draw(struct hardware *hw)
{
	u32 sequence = FIELD_GET(ISP_ACQ_PROP_SEQUENCE, hardware_read(hw, ISP_ACQ_PROP));
	struct board_frame frame = hw->frame;

	if (frame.order == BOARD_UYVY && sequence == ISP_SEQUENCE_UYVY)
		frame.order = BOARD_YUYV;
	hardware_draw(&frame, &hw->target);
}

static void rkisp1_frame_end(struct hardware *hw)
{
	/* The driver has stopped and started since the frame began. */
	if (hardware_read(hw, MI_INIT) & MI_INIT_LATCH)
		return;

	if (hardware_read(hw, MI_CTRL) & MI_CTRL_MAIN_PATH) {
		rkisp1_draw(hw);
		hardware_write(hw, MI_ADDRESS_SHADOW, hardware_read(hw, MI_ADDRESS));
		hardware_interrupt(hw, 0, MI_MIS, MI_FRAME_END);
	}

	if (rkisp1_processes(hw))
		rkisp1_measure(hw);
	hardware_interrupt(hw, 0, ISP_MIS, ISP_FRAME_END);
	hardware_write(hw, ISP_RIS, 0);
}

const struct model rkisp1_model = {
	.expects = rkisp1_expects,
	.frame_start = rkisp1_frame_start,
	.frame_end = rkisp1_frame_end,
};
