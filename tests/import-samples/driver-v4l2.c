/* A made-up driver in the shape of Linux's: tables for each link, picked while probing. */
#include <media/v4l2-cci.h>

#define Q1_REG_ID	CCI_REG16(0x0016)
#define Q1_ID		0x0a51
#define Q1_REG_STREAM	CCI_REG8(0x3e00)
#define Q1_REG_LANES	CCI_REG8(0x3a01)

struct q1_list {
	u32 count;
	const struct cci_reg_sequence *regs;
};

struct q1_mode {
	u32 width, height, hts, vts_def;
	u32 link_freq_index;
	struct q1_list reg_list;
	struct q1_list vflip;
};

struct q1 {
	const struct q1_mode *mode;
	const struct q1_list *links;
	const s64 *link_freqs;
	u32 lane_code;
	u32 bus_flags;
};

static const struct cci_reg_sequence fast_24[] = { { CCI_REG16(0x0306), 100 } };
static const struct cci_reg_sequence slow_24[] = { { CCI_REG16(0x0306), 50 } };
static const struct cci_reg_sequence fast_12[] = { { CCI_REG16(0x0306), 200 } };
static const struct cci_reg_sequence slow_12[] = { { CCI_REG16(0x0306), 101 } };
static const struct cci_reg_sequence common[] = { { CCI_REG8(0x3100), 7 } };
static const struct cci_reg_sequence full[] = { { CCI_REG16_LE(0x3200), 1600 } }; /* all columns */
static const struct cci_reg_sequence binned[] = { { CCI_REG16_LE(0x3200), 800 } };
static const struct cci_reg_sequence flipped[] = { { CCI_REG8(0x3300), 1 } };

#define LIST(table) { ARRAY_SIZE(table), table }
static const struct q1_list links_24[] = { LIST(fast_24), LIST(slow_24) };
static const struct q1_list links_12[] = { LIST(fast_12), LIST(slow_12) };
static const s64 link_freqs_24[] = { 600000000, 300000000 };
static const s64 link_freqs_12[] = { 600000000, 303000000 };

static const struct q1_mode modes[] = {
	{ .width = 1600, .height = 1200, .hts = 2000, .vts_def = 1250, .link_freq_index = 0,
	  .reg_list = LIST(full), .vflip = LIST(flipped) },
	{ .width = 800, .height = 600, .hts = 2000, .vts_def = 625, .link_freq_index = 1,
	  .reg_list = LIST(binned), .vflip = LIST(flipped) },
};

static const char *const q1_supply_names[] = { "vana", "VDIG" };

static int q1_write_list(struct q1 *q1, const struct q1_list *list)
{
	return cci_multi_reg_write(q1->map, list->regs, list->count, NULL);
}

static int q1_enable_streams(struct v4l2_subdev *sd, u32 pad)
{
	struct q1 *q1 = container_of(sd, struct q1, sd);
	int ret = pm_runtime_resume_and_get(q1->dev);
	u64 value;

	if (ret < 0)
		return ret;
	cci_write(q1->map, CCI_REG8(0x3001), 1, &ret);
	fsleep(12000);
	ret = q1_write_list(q1, &q1->links[q1->mode->link_freq_index]);
	if (ret)
		goto fail;
	q1_write_list(q1, &q1->mode->reg_list);
	cci_multi_reg_write(q1->map, common, ARRAY_SIZE(common), &ret);
	cci_write(q1->map, Q1_REG_LANES, q1->lane_code, &ret);
	cci_write(q1->map, CCI_REG8(0x4040), q1->bus_flags & 1, &ret);
	cci_read(q1->map, CCI_REG8(0x3500), &value, &ret);
	cci_write(q1->map, CCI_REG8(0x3500), (value & ~0x30) | 0x10, &ret);
	return cci_write(q1->map, Q1_REG_STREAM, 1, NULL);
fail:
	cci_write(q1->map, Q1_REG_STREAM, 0, NULL);
	return ret;
}

static int q1_disable_streams(struct v4l2_subdev *sd, u32 pad)
{
	return cci_write(to_q1(sd)->map, Q1_REG_STREAM, 0, NULL);
}

static int q1_identify(struct q1 *q1)
{
	u64 id;

	cci_read(q1->map, Q1_REG_ID, &id, NULL);
	return id != Q1_ID ? -ENODEV : 0;
}

static int q1_set_fmt(struct v4l2_subdev *sd, struct v4l2_subdev_format *format)
{
	const struct q1_mode *mode = v4l2_find_nearest_size(modes, 2, width, height);
	struct q1 *q1 = to_q1(sd);

	if (format->which == V4L2_SUBDEV_FORMAT_ACTIVE)
		__v4l2_ctrl_s_ctrl_int64(q1->pixel_rate, q1->link_freqs[mode->link_freq_index] / 4);
	return 0;
}

static int q1_probe(struct i2c_client *client)
{
	struct q1 *q1 = devm_kzalloc(&client->dev, sizeof(*q1), GFP_KERNEL);
	unsigned long rate = clk_get_rate(q1->clock);

	q1->map = devm_cci_regmap_init_i2c(client, 16);
	q1->reset = devm_gpiod_get_optional(&client->dev, "xshutdown", GPIOD_OUT_HIGH);
	q1->code = MEDIA_BUS_FMT_SGRBG10_1X10;
	q1->bus_flags = endpoint.bus.mipi_csi2.flags;

	if (rate == 24000000) {
		q1->links = links_24;
		q1->link_freqs = link_freqs_24;
	} else if (rate == 12000000) {
		q1->links = links_12;
		q1->link_freqs = link_freqs_12;
	}

	switch (endpoint.bus.mipi_csi2.num_data_lanes) {
	case 2:
		q1->lane_code = 1;
		break;
	case 4:
		q1->lane_code = 3;
		break;
	}
	return q1_identify(q1);
}

static const struct v4l2_subdev_pad_ops q1_pad_ops = {
	.set_fmt = q1_set_fmt,
	.enable_streams = q1_enable_streams,
	.disable_streams = q1_disable_streams,
};

static const struct of_device_id q1_ids[] = { { .compatible = "acme,q1" }, { } };
