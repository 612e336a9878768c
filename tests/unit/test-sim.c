// SPDX-License-Identifier: GPL-2.0-only
/* The shipped descriptions, run by the engine on the simulated chip, and the pictures they give. */
#include "description/catalogue.h"
#include "hw/device.h"
#include "sim/chip.h"
#include "unit.h"

static struct catalogue *catalogue;
static struct catalogue_item *item;
static struct camera_file file;
static struct sim_chip *chip;
static struct hw_device *device;
static struct sensor *sensor;
static struct sim_picture pictures[2];
static struct error error;

#define ck_ok(call) ck_assert_msg((call) >= 0, "%s: %s", #call, error.text)

static void unplug(void)
{
	sensor_free(TAKE_PTR(sensor));
	hw_device_free(TAKE_PTR(device));
	sim_chip_free(TAKE_PTR(chip));
	item = catalogue_item_unref(item);
}

static void plug(const char *model)
{
	struct hw_config config = { "sim", &file };

	unplug();
	ck_ok(catalogue_get(catalogue, model, &item, &error));
	ck_ok(sim_chip_new(item->description, &file, &chip, &error));
	config.description = item->description;
	config.address = item->description->i2c_address;
	config.port = sim_chip_port(chip);
	ck_ok(hw_device_new(&config, &device, &error));
	ck_ok(sensor_new(item->description, NULL, hw_device_run, device, &sensor, &error));
	ck_ok(sensor_power_on(sensor, &error));
	ck_ok(sensor_identify(sensor, &error));
}

static void setup(void)
{
	camera_file_init(&file);
	ck_ok(catalogue_new(SOURCE_DIR "/conf.d", NULL, &catalogue, &error));
}

static void teardown(void)
{
	unplug();
	catalogue = catalogue_free(catalogue);
	free(TAKE_PTR(pictures[0].pixels));
	free(TAKE_PTR(pictures[1].pixels));
}

static void set(uint32_t id, int64_t value)
{
	ck_ok(sensor_set_controls(sensor, &(struct control_value){ id, value }, 1, &error));
}

static const struct sim_picture *shoot(int slot, enum sim_format format)
{
	free(pictures[slot].pixels);
	ck_ok(sensor_start(sensor, &error));
	ck_ok(sim_chip_snapshot(chip, format, &pictures[slot], &error));
	ck_ok(sensor_stop(sensor, &error));
	return &pictures[slot];
}

static double mean_above_black(const struct sim_picture *picture)
{
	double sum = 0;

	for (size_t i = 0; i < picture->size; i++)
		sum += picture->pixels[i] - SIM_BLACK_LEVEL;
	return sum / (double)picture->size;
}

static const uint8_t *rgb_at(const struct sim_picture *picture, size_t x, size_t y)
{
	return &picture->pixels[3 * (y * picture->width + x)];
}

static void plug_small_imx219(void)
{
	plug("imx219");
	ck_ok(sensor_set_mode(sensor, "640x480", &error));
	set(V4L2_CID_EXPOSURE, 400);
}

START_TEST(every_description_identifies_and_starts)
{
	const char *name;
	size_t i;

	for (i = 0; (name = catalogue_name(catalogue, _i, i)); i++) {
		plug(name);
		ck_ok(sensor_start(sensor, &error));
		ck_ok(sensor_power_off(sensor, &error));
	}
	ck_assert_uint_gt(i, 1);
}

START_TEST(the_chip_needs_power_and_forgets_without)
{
	uint8_t byte = 0x55;

	plug("imx219");
	ck_ok(hw_device_write(device, 0x0157, &byte, 1, &error));
	ck_ok(hw_device_write(device, 0x0001, &byte, 1, &error));
	ck_ok(hw_device_read(device, 0x0157, &byte, 1, &error));
	ck_assert_uint_eq(byte, 0x55);
	ck_ok(sensor_identify(sensor, &error));

	ck_ok(sensor_power_off(sensor, &error));
	ck_assert_int_eq(hw_device_read(device, 0x0157, &byte, 1, &error), -EREMOTEIO);
	ck_ok(sensor_power_on(sensor, &error));
	ck_ok(hw_device_read(device, 0x0157, &byte, 1, &error));
	ck_assert_uint_eq(byte, 0);
	ck_assert_int_eq(sim_chip_snapshot(chip, SIM_FORMAT_RAW, pictures, &error), -ENODATA);
}

/* IMX219's analogue gain is 256 / (256 - code), and its digital gain code / 256. */
static const struct control_value doublings[] = {
	{ V4L2_CID_EXPOSURE, 800 },
	{ V4L2_CID_ANALOGUE_GAIN, 128 },
	{ V4L2_CID_DIGITAL_GAIN, 512 },
};

START_TEST(the_level_is_linear_above_black)
{
	double before;

	plug_small_imx219();
	before = mean_above_black(shoot(0, SIM_FORMAT_RAW));
	ck_assert_double_gt(before, 5);
	set(doublings[_i].id, doublings[_i].value);
	ck_assert_double_eq_tol(mean_above_black(shoot(0, SIM_FORMAT_RAW)) / before, 2, 0.04);
}

START_TEST(the_picture_follows_registers_and_not_the_engine)
{
	const uint8_t dark[2] = { 0, 0 };

	plug_small_imx219();
	ck_ok(sensor_start(sensor, &error));
	ck_ok(hw_device_write(device, 0x015a, dark, sizeof(dark), &error));
	ck_ok(sim_chip_snapshot(chip, SIM_FORMAT_RAW, pictures, &error));
	ck_assert_double_eq(mean_above_black(pictures), 0);
}

START_TEST(registers_that_give_an_absurd_size_give_no_picture)
{
	const uint8_t huge[4] = { 0xff, 0xff, 0xff, 0xff };

	plug_small_imx219();
	ck_ok(sensor_start(sensor, &error));
	ck_ok(hw_device_write(device, 0x016c, huge, sizeof(huge), &error));
	ck_assert_int_eq(sim_chip_snapshot(chip, SIM_FORMAT_RAW, pictures, &error), -ENODATA);
}

START_TEST(flips_mirror_the_raw_frame_and_its_bayer_order)
{
	static const uint32_t orders[] = { V4L2_PIX_FMT_SRGGB8, V4L2_PIX_FMT_SGRBG8,
					   V4L2_PIX_FMT_SGBRG8, V4L2_PIX_FMT_SBGGR8 };
	const struct sim_picture *plain, *flipped;
	size_t differences = 0;

	plug_small_imx219();
	plain = shoot(0, SIM_FORMAT_RAW);
	set(V4L2_CID_HFLIP, _i & 1);
	set(V4L2_CID_VFLIP, _i >> 1);
	flipped = shoot(1, SIM_FORMAT_RAW);

	ck_assert_uint_eq(flipped->fourcc, orders[_i]);
	ck_assert_mem_ne(plain->pixels, flipped->pixels, plain->size);
	for (size_t y = 0; y < 480; y++)
		for (size_t x = 0; x < 640; x++)
			differences += plain->pixels[y * 640 + x] !=
				       flipped->pixels[(_i & 2 ? 479 - y : y) * 640 +
						       (_i & 1 ? 639 - x : x)];
	ck_assert_uint_eq(differences, 0);
}

/* Both modes bin by two about the array's centre, so the small one is the middle of the large. */
START_TEST(a_crop_shows_a_part_of_the_scene)
{
	const struct sim_picture *part, *whole;

	plug_small_imx219();
	part = shoot(0, SIM_FORMAT_RGB);
	ck_ok(sensor_set_mode(sensor, "1640x1232", &error));
	whole = shoot(1, SIM_FORMAT_RGB);
	for (size_t y = 0; y < 480; y++)
		ck_assert_mem_eq(rgb_at(part, 0, y), rgb_at(whole, 500, 376 + y), (size_t)3 * 640);
}

START_TEST(colour_bars_ignore_exposure)
{
	static const uint8_t bars[8][3] = { { 255, 255, 255 }, { 255, 255, 0 }, { 0, 255, 255 },
					    { 0, 255, 0 },     { 255, 0, 255 }, { 255, 0, 0 },
					    { 0, 0, 255 },     { 0, 0, 0 } };
	const struct sim_picture *picture;

	plug_small_imx219();
	set(V4L2_CID_TEST_PATTERN, 1);
	picture = shoot(0, SIM_FORMAT_RGB);
	for (size_t i = 0; i < ARRAY_SIZE(bars); i++)
		ck_assert_mem_eq(rgb_at(picture, 40 + 80 * i, 100), bars[i], 3);

	/* BT.601 has white at 235, and red at 81 or 82, 90, 240. */
	picture = shoot(0, SIM_FORMAT_YUYV);
	ck_assert_mem_eq(picture->pixels, "\xeb\x80\xeb\x80", 4);
	ck_assert_mem_eq(&picture->pixels[880], "\x52\x5a\x52\xf0", 4);
}

START_TEST(a_control_update_is_one_transfer)
{
	static const char *const models[] = { "imx219", "imx290", "imx477", "ov5693" };
	struct control_value values[] = { { V4L2_CID_EXPOSURE, 123 },
					  { V4L2_CID_ANALOGUE_GAIN, 45 } };
	uint64_t before;

	for (size_t i = 0; i < ARRAY_SIZE(models); i++) {
		plug(models[i]);
		ck_ok(sensor_start(sensor, &error));
		before = hw_device_counters(device)->transfers;
		ck_ok(sensor_set_controls(sensor, values, ARRAY_SIZE(values), &error));
		ck_assert_uint_eq(hw_device_counters(device)->transfers - before, 1);
	}
}

START_TEST(the_eeprom_outlasts_power)
{
	uint8_t data[4];

	file.eeprom = (struct camera_eeprom){ 512, 0x50, 1, 2, 8, true };
	plug("imx219");
	ck_ok(hw_eeprom_write(device, 255, (const uint8_t *)"ab", 2, &error));
	ck_ok(sensor_power_off(sensor, &error));
	ck_ok(sensor_power_on(sensor, &error));
	ck_ok(hw_eeprom_read(device, 254, data, sizeof(data), &error));
	ck_assert_mem_eq(data, ((uint8_t[]){ 0xff, 'a', 'b', 0xff }), 4);
}

void unit_add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, setup, teardown);
	tcase_add_loop_test(tests, every_description_identifies_and_starts, DESCRIPTION_SENSOR,
			    DESCRIPTION_FLASH + 1);
	tcase_add_test(tests, the_chip_needs_power_and_forgets_without);
	tcase_add_loop_test(tests, the_level_is_linear_above_black, 0, ARRAY_SIZE(doublings));
	tcase_add_test(tests, the_picture_follows_registers_and_not_the_engine);
	tcase_add_test(tests, registers_that_give_an_absurd_size_give_no_picture);
	tcase_add_loop_test(tests, flips_mirror_the_raw_frame_and_its_bayer_order, 1, 4);
	tcase_add_test(tests, a_crop_shows_a_part_of_the_scene);
	tcase_add_test(tests, colour_bars_ignore_exposure);
	tcase_add_test(tests, a_control_update_is_one_transfer);
	tcase_add_test(tests, the_eeprom_outlasts_power);
}
