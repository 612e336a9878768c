/* A made-up driver in the shape of Ingenic's: a whole "init" table for each mode. */
#define SENSOR_REG_END		0xff
#define SENSOR_REG_DELAY	0xfe

struct regval_list {
	uint16_t reg_num;
	uint16_t value;
};

static struct regval_list sensor_init_regs_fast[] = {
	{0x12, 0x40}, {SENSOR_REG_DELAY, 5}, {0x0e, 0x11}, {SENSOR_REG_END, 0x00},
};
static struct regval_list sensor_init_regs_slow[] = {
	{0x12, 0x40}, {0x0e, 0x13}, {0x0f, 0x01}, {SENSOR_REG_END, 0x00},
};
static struct regval_list sensor_stream_on[] = { {0x12, 0x00}, {SENSOR_REG_END, 0x00} };
static struct regval_list sensor_stream_off[] = { {0x12, 0x40}, {SENSOR_REG_END, 0x00} };

static struct tx_isp_sensor_win_setting sensor_win_sizes[] = {
	{ .width = 1920, .height = 1080, .fps = 25 << 16 | 1,
	  .mbus_code = V4L2_MBUS_FMT_SBGGR10_1X10, .regs = sensor_init_regs_fast },
	{ .width = 1280, .height = 720, .fps = 15 << 16 | 1,
	  .mbus_code = V4L2_MBUS_FMT_SBGGR10_1X10, .regs = sensor_init_regs_slow },
};
struct tx_isp_sensor_win_setting *wsize = &sensor_win_sizes[0];

int sensor_write(struct tx_isp_subdev *sd, uint16_t reg, uint16_t value)
{
	unsigned char buf[2] = { reg, value };
	struct i2c_msg msg = { .addr = client->addr, .flags = 0, .len = 2, .buf = buf };

	return private_i2c_transfer(client->adapter, &msg, 1) > 0 ? 0 : -1;
}

static int sensor_write_array(struct tx_isp_subdev *sd, struct regval_list *vals)
{
	while (vals->reg_num != SENSOR_REG_END) {
		if (vals->reg_num == SENSOR_REG_DELAY)
			private_msleep(vals->value);
		else if (sensor_write(sd, vals->reg_num, vals->value) < 0)
			return -1;
		vals++;
	}
	return 0;
}

static int sensor_s_stream(struct tx_isp_subdev *sd, struct tx_isp_initarg *init)
{
	if (!init->enable)
		return sensor_write_array(sd, sensor_stream_off);
	if (sensor->state == TX_ISP_MODULE_DEINIT)
		sensor_write_array(sd, wsize->regs);
	tx_isp_call_subdev_notify(sd, TX_ISP_EVENT_SYNC_SENSOR_ATTR, &sensor->video);
	return sensor_write_array(sd, sensor_stream_on);
}

static struct tx_isp_subdev_video_ops sensor_video_ops = { .s_stream = sensor_s_stream };
