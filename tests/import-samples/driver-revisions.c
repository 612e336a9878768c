/* A made-up driver in the shape of Rockchip's: a global table for each count of lanes. */
#define REG_NULL	0xffff
#define REG_DELAY	0xfffe

struct regval {
	u16 addr;
	u8 val;
};

struct q2_mode {
	u32 width;
	u32 height;
	struct v4l2_fract max_fps;
	u32 hts_def;
	u32 vts_def;
	const struct regval *reg_list;
};

static const struct regval *q2_global_regs, *q2_patch_regs;
static const struct q2_mode *supported_modes;

static const struct regval q2_global_regs_2lane[] = { {0x3018, 0x32}, {REG_DELAY, 40}, {REG_NULL, 0} };
static const struct regval q2_global_regs_4lane[] = { {0x3018, 0x72}, {REG_NULL, 0} };
static const struct regval q2_small_regs[] = { {0x3800, 1}, {REG_NULL, 0} };
static const struct regval q2_large_regs[] = { {0x3800, 2}, {REG_NULL, 0} };
static const struct regval q2_patch_r1[] = { {0x5000, 0xa1}, {REG_NULL, 0} };
static const struct regval q2_patch_r2[] = { {0x5000, 0xa2}, {REG_NULL, 0} };

static const struct q2_mode modes_2lane[] = {
	{ 640, 480, { 10000, 300000 }, 1000, 500, q2_small_regs },
};
static const struct q2_mode modes_4lane[] = {
	{ 1280, 960, { 10000, 250000 }, 2000, 1000, q2_large_regs },
};

static int q2_write_reg(struct i2c_client *client, u16 reg, u32 len, u32 val)
{
	__be32 big = cpu_to_be32(val);
	u8 *bytes = (u8 *)&big;
	u8 buf[6] = { reg >> 8, reg & 0xff };

	for (u32 i = 0; i < len; i++)
		buf[2 + i] = bytes[4 - len + i];
	return i2c_master_send(client, buf, len + 2) == len + 2 ? 0 : -EIO;
}

static int q2_write_array(struct i2c_client *client, const struct regval *regs)
{
	int ret = 0;

	for (; ret == 0 && regs->addr != REG_NULL; regs++)
		if (regs->addr == REG_DELAY)
			usleep_range(regs->val, 2 * regs->val);
		else
			ret = q2_write_reg(client, regs->addr, 1, regs->val);
	return ret;
}

static int q2_s_power(struct v4l2_subdev *sd, int on)
{
	struct q2 *q2 = to_q2(sd);

	if (q2->power_on == !!on)
		return 0;
	if (on) {
		q2_write_array(q2->client, q2_global_regs);
#ifdef Q2_HAS_PATCH_REGS
		q2_write_array(q2->client, q2_patch_regs);
#endif
	}
	return 0;
}

static int q2_s_stream(struct v4l2_subdev *sd, int on)
{
	struct q2 *q2 = to_q2(sd);
	const struct q2_mode *mode = q2->cur_mode;

	if (on && !q2->is_booted)
		q2_write_array(q2->client, mode->reg_list);
	if (on && q2->has_otp)
		q2_write_reg(q2->client, 0x6000, 2, 0x1234);
	return q2_write_reg(q2->client, 0x0100, 1, on);
}

static int q2_check_sensor_id(struct q2 *q2)
{
	u32 high, low, revision;

	q2_read_reg(q2->client, 0x300a, 1, &high);
	q2_read_reg(q2->client, 0x300b, 1, &low);
	if ((high << 8 | low) != 0x0a52)
		return -ENODEV;

	q2_read_reg(q2->client, 0x302a, 1, &revision);
	if (revision == 0xb1)
		q2_patch_regs = q2_patch_r1;
	else
		q2_patch_regs = q2_patch_r2;

	if (q2->lane_num == 4) {
		q2_global_regs = q2_global_regs_4lane;
		supported_modes = modes_4lane;
	} else {
		q2_global_regs = q2_global_regs_2lane;
		supported_modes = modes_2lane;
	}
	return 0;
}

static const struct v4l2_subdev_core_ops q2_core_ops = { .s_power = q2_s_power };
static const struct v4l2_subdev_video_ops q2_video_ops = { .s_stream = q2_s_stream };
