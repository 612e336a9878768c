/* A made-up driver in the shape of MediaTek's: flat lists of pairs, sent in bursts. */
static struct imgsensor_info_struct imgsensor_info = {
	.pre = { .pclk = 48000000, .linelength = 2000, .framelength = 800,
		 .grabwindow_width = 800, .grabwindow_height = 600 },
	.cap = { .pclk = 96000000, .linelength = 2400, .framelength = 1300,
		 .grabwindow_width = 1600, .grabwindow_height = 1200 },
};

static void write_cmos_sensor_8(kal_uint32 addr, kal_uint32 para)
{
	char command[3] = { (char)(addr >> 8), (char)(addr & 0xff), (char)(para & 0xff) };

	iWriteRegI2C(command, 3, imgsensor.i2c_write_id);
}

static void table_write_cmos_sensor(kal_uint16 *para, kal_uint32 len)
{
	char *command = kmalloc(64, GFP_KERNEL);
	kal_uint32 n = 0;

	for (kal_uint32 i = 0; i < len; i++) {
		command[n++] = para[i] >> 8;
		command[n++] = para[i] & 0xff;
	}
	iBurstWriteReg_multi(command, n, imgsensor.i2c_write_id, 4, 400);
}

static kal_uint16 q5_init_setting[] = { 0x6028, 0x0040, 0x6010, 0x0001 };
static kal_uint16 q5_preview_setting[] = { 0x0900, 0x0022 };
static kal_uint16 q5_capture_setting[] = { 0x0900, 0x0011 };

static kal_uint32 open(void)
{
	table_write_cmos_sensor(q5_init_setting, sizeof(q5_init_setting) / sizeof(kal_uint16));
	mdelay(2);
	return ERROR_NONE;
}

static void preview(void)
{
	imgsensor.line_length = imgsensor_info.pre.linelength;
	table_write_cmos_sensor(q5_preview_setting, ARRAY_SIZE(q5_preview_setting));
}

static void capture(void)
{
	imgsensor.line_length = imgsensor_info.cap.linelength;
	table_write_cmos_sensor(q5_capture_setting, ARRAY_SIZE(q5_capture_setting));
}

static kal_uint32 control(enum MSDK_SCENARIO_ID_ENUM scenario_id)
{
	switch (scenario_id) {
	case MSDK_SCENARIO_ID_CAMERA_PREVIEW:
		preview();
		break;
	case MSDK_SCENARIO_ID_CAMERA_CAPTURE_JPEG:
	case MSDK_SCENARIO_ID_VIDEO_PREVIEW:
		capture();
		break;
	default:
		preview();
	}
	return ERROR_NONE;
}

static void streaming_control(kal_bool enable)
{
	write_cmos_sensor_8(0x0100, enable ? 1 : 0);
}
