// A made-up driver in esp32-camera's shape: it works its registers out from a named size.
#include "sensor.h"

static const uint8_t default_regs[][2] = { { 0x11, 0x01 }, { 0x13, 0xe7 }, { 0, 0 } };

static int reset(sensor_t *sensor)
{
	SCCB_Write(sensor->slv_addr, 0x12, 0x80);
	for (int i = 0; default_regs[i][0]; i++)
		SCCB_Write(sensor->slv_addr, default_regs[i][0], default_regs[i][1]);
	return 0;
}

static int set_framesize(sensor_t *sensor, framesize_t framesize)
{
	if (framesize > FRAMESIZE_SVGA)
		framesize = FRAMESIZE_SVGA;
	if (framesize == FRAMESIZE_QCIF)
		return -1;

	SCCB_Write(sensor->slv_addr, 0x29, resolution[framesize].width >> 2);
	SCCB_Write(sensor->slv_addr, 0x2c, resolution[framesize].height >> 2);
	if (framesize == FRAMESIZE_QQVGA)
		SCCB_Write(sensor->slv_addr, 0x40, 0x22);
	return 0;
}

int q7_init(sensor_t *sensor)
{
	sensor->reset = reset;
	sensor->set_framesize = set_framesize;
	return 0;
}
