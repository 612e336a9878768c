// SPDX-License-Identifier: GPL-2.0-only
/*
 * The camera hardware of the Raspberry Pi 5, as Linux's rp1-cfe and pisp-be use it.
 *
 * The receiver's first channel writes to memory, or feeds the ISP's front end, which adds
 * statistics. The ISP's back end finishes each job at once. Neither it nor a compressed format
 * gets any pixels.
 */
#include "hardware.h"

#define CSI2_STATUS 0x0000
#define CSI2_STATUS_FRAME_START BIT(0)
#define CSI2_STATUS_FRAME_END BIT(8)
#define CH_CTRL 0x0028
#define CH_CTRL_ENABLE BIT(0)
#define CH_CTRL_MODE GENMASK(2, 1)
#define CH_CTRL_DATA_TYPE GENMASK(12, 7)
#define CH_ADDR0 0x002c /* this and the next three count in units of 16 bytes */
#define CH_STRIDE 0x0030
#define CH_LENGTH 0x0034
#define CH_ADDR1 0x003c
#define CH_DEBUG 0x0038 /* counts frames and lines; the driver clears it at each start */
#define CH_FRAME_SIZE 0x0040

enum channel_mode {
	MODE_PACKED,
	MODE_16_BITS,
	MODE_COMPRESSED,
	MODE_FRONT_END
};

#define DPHY_N_LANES 0x1004
#define DPHY_RESETN 0x1008

#define MIPICFG_INTS 0x2034
#define MIPICFG_INTS_CSI2 BIT(0)
#define MIPICFG_INTS_FRONT_END BIT(4)

#define FE_VERSION 0x3000
#define FE_VERSION_RP1 0x00114666
#define FE_INT_STATUS 0x301c
#define FE_INT_FRAME_END BIT(0)
#define FE_INT_FRAME_START BIT(1)
/* From here on, the registers are a struct pisp_fe_config. */
#define FE_STATISTICS_ADDRESS 0x3040
#define FE_OUTPUT_ADDRESS 0x3048
#define FE_OUTPUT_FORMAT 0x326c
#define FE_OUTPUT_FORMAT_16_BITS 3
#define FE_OUTPUT_STRIDE 0x3270

#define BE_VERSION 0x8000
#define BE_VERSION_BCM2712 0x02252700
#define BE_CONTROL 0x8004
#define BE_CONTROL_QUEUE BIT(0)
#define BE_BATCH_STATUS 0x8014
#define BE_BATCH_DONE GENMASK(7, 0)
#define BE_BATCH_STARTED GENMASK(15, 8)
#define BE_INTERRUPT_STATUS 0x801c

enum {
	LINE_RECEIVER,
	LINE_BACK_END
};

/* The layout of struct pisp_statistics, which the headers of Linux 6.12 lack. */
#define ZONES 32
#define FLOATING_ZONES 4
#define BINS 1024

struct statistics {
	struct {
		u32 sums[3];
		u32 pixels;
	} colour[ZONES * ZONES + FLOATING_ZONES];
	u32 row_sums[512];
	u32 histogram[BINS];
	struct {
		u64 sum;
		u64 pixels;
	} luma[FLOATING_ZONES];
	u64 focus[8 * 8 + FLOATING_ZONES];
};

static void cfe_reset(struct hardware *hw)
{
	hardware_write(hw, FE_VERSION, FE_VERSION_RP1);
	hardware_write(hw, BE_VERSION, BE_VERSION_BCM2712);
}

static enum channel_mode cfe_mode(struct hardware *hw)
{
	return FIELD_GET(CH_CTRL_MODE, hardware_read(hw, CH_CTRL));
}

static bool cfe_expects(struct hardware *hw, struct expectation *expected)
{
	u32 control = hardware_read(hw, CH_CTRL);

	expected->lanes = hardware_read(hw, DPHY_N_LANES) + 1;
	expected->data_type = FIELD_GET(CH_CTRL_DATA_TYPE, control);
	expected->size_fits =
		hardware_read(hw, CH_FRAME_SIZE) == (hw->frame.height << 16 | hw->frame.width);
	return (control & CH_CTRL_ENABLE) && hardware_read(hw, DPHY_RESETN);
}

/* An address serves for one frame. Clearing it shows whether the driver writes another. */
static phys_addr_t cfe_take_address(struct hardware *hw, unsigned int low, unsigned int high)
{
	phys_addr_t address = (u64)hardware_read(hw, high) << 32 | hardware_read(hw, low);

	hardware_write(hw, low, 0);
	hardware_write(hw, high, 0);
	return address;
}

static void cfe_latch_channel(struct hardware *hw)
{
	hw->statistics = 0;
	hw->target = (struct target){
		.address = cfe_take_address(hw, CH_ADDR0, CH_ADDR1) * 16,
		.stride = hardware_read(hw, CH_STRIDE) * 16,
		.packing = BOARD_PACKED,
	};
	if (cfe_mode(hw) == MODE_16_BITS)
		hw->target.packing = BOARD_UNPACKED_HIGH;
	if (cfe_mode(hw) != MODE_COMPRESSED)
		hw->target.size = hardware_read(hw, CH_LENGTH) * 16;
}

static void cfe_latch_front_end(struct hardware *hw)
{
	hw->statistics = cfe_take_address(hw, FE_STATISTICS_ADDRESS, FE_STATISTICS_ADDRESS + 4);
	hw->target = (struct target){
		.address = cfe_take_address(hw, FE_OUTPUT_ADDRESS, FE_OUTPUT_ADDRESS + 4),
		.stride = hardware_read(hw, FE_OUTPUT_STRIDE),
		.packing = BOARD_UNPACKED_HIGH,
	};
	if (hardware_read(hw, FE_OUTPUT_FORMAT) == FE_OUTPUT_FORMAT_16_BITS)
		hw->target.size = hw->target.stride * hw->frame.height;
}

static void cfe_interrupt(struct hardware *hw, u32 channel_status, u32 front_end_status)
{
	if (cfe_mode(hw) == MODE_FRONT_END) {
		hardware_write(hw, MIPICFG_INTS, MIPICFG_INTS_FRONT_END);
		hardware_interrupt(hw, LINE_RECEIVER, FE_INT_STATUS, front_end_status);
	} else {
		hardware_write(hw, MIPICFG_INTS, MIPICFG_INTS_CSI2);
		hardware_interrupt(hw, LINE_RECEIVER, CSI2_STATUS, channel_status);
	}
	hardware_write(hw, MIPICFG_INTS, 0);
}

static bool cfe_frame_start(struct hardware *hw)
{
	if (cfe_mode(hw) == MODE_FRONT_END)
		cfe_latch_front_end(hw);
	else
		cfe_latch_channel(hw);
	if (!hw->target.address)
		return false;

	hardware_write(hw, CH_DEBUG, 1);
	cfe_interrupt(hw, CSI2_STATUS_FRAME_START, FE_INT_FRAME_START);
	return true;
}

static void cfe_measure(const struct board_frame *frame, struct statistics *statistics)
{
	/* It counts each square of four Bayer pixels once. */
	unsigned int pixels = frame->width * frame->height / 4 / (ZONES * ZONES);

	memset(statistics, 0, sizeof(*statistics));
	for (unsigned int zone = 0; zone < ZONES * ZONES; zone++) {
		unsigned int luma = hardware_zone_luma(frame, zone, ZONES);

		for (enum board_colour colour = BOARD_RED; colour <= BOARD_BLUE; colour++)
			statistics->colour[zone].sums[colour] =
				pixels * hardware_zone_level(frame, zone, ZONES, colour);
		statistics->colour[zone].pixels = pixels;
		statistics->histogram[luma * BINS / (BOARD_FULL_SCALE + 1)] += pixels;
		statistics->luma[0].sum += pixels * luma;
		statistics->luma[0].pixels += pixels;
	}
}

static void cfe_frame_end(struct hardware *hw)
{
	/* The driver has stopped and started since the frame began. */
	if (!hardware_read(hw, CH_DEBUG))
		return;

	hardware_draw(&hw->frame, &hw->target);
	if (hw->statistics) {
		struct statistics *statistics =
			hardware_memory(hw->statistics, sizeof(*statistics));

		if (statistics)
			cfe_measure(&hw->frame, statistics);
	}
	cfe_interrupt(hw, CSI2_STATUS_FRAME_END, FE_INT_FRAME_END);
}

static bool back_end_has_job(struct hardware *hw)
{
	return hardware_read(hw, BE_CONTROL) & BE_CONTROL_QUEUE;
}

static void back_end_run_job(struct hardware *hw)
{
	u8 jobs = FIELD_GET(BE_BATCH_DONE, hardware_read(hw, BE_BATCH_STATUS)) + 1;

	hardware_write(hw, BE_CONTROL, 0);
	hardware_write(hw, BE_BATCH_STATUS,
		       FIELD_PREP(BE_BATCH_STARTED, jobs) | FIELD_PREP(BE_BATCH_DONE, jobs));
	hardware_interrupt(hw, LINE_BACK_END, BE_INTERRUPT_STATUS, 1);
}

const struct model cfe_model = {
	.reset = cfe_reset,
	.expects = cfe_expects,
	.frame_start = cfe_frame_start,
	.frame_end = cfe_frame_end,
	.has_job = back_end_has_job,
	.run_job = back_end_run_job,
};
