// A made-up driver in SigmaStar's shape: a list of resolutions, and a function to start each.
#include <kit.h>

#define SENSOR_I2C_FMT I2C_FMT_A16D8

enum {
	RES_FULL,
	RES_FAST,
	RES_END
};

static struct {
	struct {
		s32 width, height;
	} output;
	struct {
		s32 x, y, width, height;
	} window;
} q6_resolutions[] = {
	{ { 2056, 1544 }, { 4, 4, 2048, 1536 } },
	{ { 1032, 776 }, { 4, 4, 1024, 768 } },
};

static const I2C_ARRAY full_table[] = { { 0x3000, 0x01 }, { 0x3010, 0x00 } };
static const I2C_ARRAY fast_table[] = { { 0x3000, 0x01 }, { 0x3010, 0x11 } };
static const I2C_ARRAY slim_table[] = { { 0x3000, 0x01 }, { 0x3010, 0x22 } };
static const I2C_ARRAY hdr_table[] = { { 0x3000, 0x01 }, { 0x3010, 0x80 } };

#define START(name, table)                                            \
	static int name(sensor *handle)                               \
	{                                                             \
		for (int i = 0; i < ARRAY_SIZE(table); i++)           \
			SensorReg_Write(table[i].reg, table[i].data); \
		return SUCCESS;                                       \
	}

START(q6_init_full, full_table)
START(q6_init_fast_4lane, fast_table)
START(q6_init_fast_2lane, slim_table)
START(q6_init_hdr, hdr_table)

static int q6_choose(sensor *handle, u32 index)
{
	switch (index) {
	case RES_FAST:
		if (lane_count == 4)
			handle->start = q6_init_fast_4lane;
		else
			handle->start = q6_init_fast_2lane;
		break;
	case RES_FULL:
		handle->start = q6_init_full;
		break;
	}
	return SUCCESS;
}

int q6_open(sensor *handle)
{
	for (int n = 0; n < RES_END; n++) {
		handle->list.res[n].width = q6_resolutions[n].window.width;
		handle->list.res[n].height = q6_resolutions[n].window.height;
		handle->list.res[n].nOutputWidth = q6_resolutions[n].output.width;
		handle->list.res[n].nOutputHeight = q6_resolutions[n].output.height;
	}
	handle->start = q6_init_fast_4lane;
	handle->choose = q6_choose;
	return SUCCESS;
}

int q6_open_hdr(sensor *handle)
{
	handle->list.res[0].nOutputWidth = 1928;
	handle->list.res[0].nOutputHeight = 1088;
	handle->start = q6_init_hdr;
	return SUCCESS;
}
