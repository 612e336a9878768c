/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The hardware under an unmodified receiver driver.
 *
 * Its registers are plain memory, so it cannot see a write as it happens. It reads them when a
 * frame starts and ends, with every other processor stopped, and the driver's interrupt handler
 * runs before they go on. To the driver each of these steps is therefore instant.
 */
#ifndef HARDWARE_H
#define HARDWARE_H

#include <linux/bitfield.h>
#include <linux/io.h>
#include <linux/irqdomain.h>

#include "camsensor-board.h"

struct hardware;

/* What a driver has told its receiver to expect. */
struct expectation {
	unsigned int lanes;
	unsigned int data_type;
	bool size_fits;
};

/* Where a frame goes. With a size of 0 it goes nowhere. */
struct target {
	phys_addr_t address;
	size_t size;
	unsigned int stride;
	enum board_packing packing;
};

/* One kind of receiver. All but reset() and has_job() run with the other processors stopped. */
struct model {
	/* Optional: sets the registers that are not 0 at power-on. */
	void (*reset)(struct hardware *hw);
	/* Returns false if the receiver is off. */
	bool (*expects)(struct hardware *hw, struct expectation *expected);
	/* Returns false if the receiver lets this frame pass, and then frame_end() is left out. */
	bool (*frame_start)(struct hardware *hw);
	void (*frame_end)(struct hardware *hw);
	/* Optional: work that goes from memory to memory. */
	bool (*has_job)(struct hardware *hw);
	void (*run_job)(struct hardware *hw);
};

extern const struct model unicam_model, cfe_model, imx_model, rkisp1_model;

struct hardware {
	const struct model *model;
	void __iomem *registers;
	struct irq_domain *interrupts;
	const char *chip;

	struct board_frame frame; /* the one on the bus */
	struct target target; /* what the receiver latched for it */
	phys_addr_t statistics;
	unsigned int next_buffer; /* of a receiver that takes turns between two */

	/* Counters, in sysfs. */
	unsigned int streams; /* how often the sensor began to send */
	unsigned int frames; /* received */
	unsigned int refused; /* the lanes, data type or size were not the expected ones */
	unsigned int missed; /* the receiver was on, but its driver had given it nothing to do */
};

static inline u32 hardware_read(struct hardware *hw, unsigned int reg)
{
	return readl(hw->registers + reg);
}

static inline void hardware_write(struct hardware *hw, unsigned int reg, u32 value)
{
	writel(value, hw->registers + reg);
}

/* For bits that clear themselves: whether any was set since the last call. */
static inline bool hardware_take(struct hardware *hw, unsigned int reg, u32 bits)
{
	u32 value = hardware_read(hw, reg);

	hardware_write(hw, reg, value & ~bits);
	return value & bits;
}

#define HARDWARE_LINES 2

/* Runs the handler with @status in @reg, and clears it afterwards as the handler asked. */
void hardware_interrupt(struct hardware *hw, unsigned int line, unsigned int reg, u32 status);

/* The memory at a DMA address. It warns and returns NULL if there is none. */
void *hardware_memory(phys_addr_t address, size_t size);

void hardware_draw(const struct board_frame *frame, const struct target *target);

/* What an ISP measures in one of @zones by @zones parts of the frame, less the black level. */
u16 hardware_zone_level(const struct board_frame *frame, unsigned int zone, unsigned int zones,
			enum board_colour colour);
u16 hardware_zone_luma(const struct board_frame *frame, unsigned int zone, unsigned int zones);

/* The thread that takes a chip's frames to the receiver. */
int hardware_run(void *hw);

#endif
