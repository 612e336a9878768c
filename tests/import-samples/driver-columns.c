// A made-up driver in HiSilicon's shape: one table, with a column for each mode.
#include <kit.h>

#define NA 0xffff

typedef enum {
	Q8_1080P_LINEAR_MODE = 0,
	Q8_720P_LINEAR_MODE,
	Q8_MODE_BUTT
} q8_mode;

static const u16 g_CfgSeqCommon[][2] = {
	{ 0x01, 0x3000 },
	{ 0x02, 0x3001 },
	{ 0x03, 0x3002 },
	{ 0x04, 0x3003 },
};

static const u16 g_CfgSeq[][Q8_MODE_BUTT + 1] = {
	{ 0x10, 0x20, 0x3100 }, { 0x11, NA, 0x3101 },	{ 0x00, 0x00, 0x3102 },
	{ 0x00, 0x00, 0x3103 }, { 0x00, 0x00, 0x3104 }, { 0x00, 0x00, 0x3105 },
	{ 0x00, 0x00, 0x3106 }, { 0x00, 0x00, 0x3107 }, { 0x00, 0x00, 0x3108 },
	{ 0x00, 0x00, 0x3109 }, { 0x00, 0x00, 0x310a }, { 0x00, 0x00, 0x310b },
	{ 0x00, 0x00, 0x310c }, { 0x00, 0x00, 0x310d }, { 0x00, 0x00, 0x310e },
	{ 0x00, 0x00, 0x310f }, { 0x1f, 0x2f, 0x3110 },
};

static bool g_standby[4] = { false };

void q8_init(int pipe)
{
	u8 mode = q8_state(pipe)->mode;

	if (!g_standby[pipe])
		for (int i = 0; i < ARRAY_SIZE(g_CfgSeqCommon); i++)
			q8_write_register(pipe, g_CfgSeqCommon[i][1], g_CfgSeqCommon[i][0]);

	for (int i = 0; i < ARRAY_SIZE(g_CfgSeq); i++)
		if (g_CfgSeq[i][mode] != NA)
			q8_write_register(pipe, g_CfgSeq[i][Q8_MODE_BUTT], g_CfgSeq[i][mode]);
	if (mode == Q8_720P_LINEAR_MODE)
		q8_write_register(pipe, 0x3200, 0x01);
}
