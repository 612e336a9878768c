// SPDX-License-Identifier: GPL-2.0-only
/* Camera files: what they say, what is refused in them, and how they meet the firmware. */
#include <sys/stat.h>

#include "board/camera-file.h"
#include "board/quantity.h"
#include "camsensor-abi.h"
#include "unit.h"

#define HEAD "version = 1; i2c = { bus = 1; address = 0x10; };\n"

static int try_parse(const char *text, struct camera_file *file, struct error *error)
{
	_cleanup_(conf_freep) struct conf *conf = NULL;
	int r = conf_load_memory("d/cam.conf", text, strlen(text), &conf, error);

	return r < 0 ? r : camera_file_parse(conf, file, error);
}

static void parse(const char *text, struct camera_file *file)
{
	struct error error = {};

	ck_assert_msg(try_parse(text, file, &error) == 0, "%s", error.text);
}

START_TEST(a_short_file_gets_the_defaults)
{
	struct camera_file file;

	parse("version = 1; i2c = { bus = 0; };", &file);
	ck_assert_str_eq(file.name, "cam");
	ck_assert_int_eq(file.sensor.bus.kind, CAMERA_BUS_NUMBER);
	ck_assert_int_eq(file.sensor.bus.mux_channel, -1);
	ck_assert_uint_eq(file.sensor.bus.retries, 2);
	ck_assert_uint_eq(file.autosuspend_ms, 1000);
	ck_assert_uint_eq(file.check_interval_ms, 1000);
	ck_assert_int_eq(file.rotation, -1);
	ck_assert(!file.board.no_savings && !file.detect && file.n_candidates == 0);
}

START_TEST(wiring_is_read)
{
	const struct camera_role *role;
	struct camera_file file;

	parse("version = 1; i2c = { bus = \"/sys/x\"; mux_channel = 0; max_write_bytes = 11; };"
	      "roles = { reset = { chip = \"c\"; offset = 5; active_low = true; };"
	      "  avdd = { regulator = \"r\"; }; dvdd = { stub = \"core\"; }; clock = false; };"
	      "lens = \"vcm\"; flash = { model = \"led\"; i2c = { bus = \"aux\"; address = 0x53; }; };"
	      "eeprom = { size = 1024; address = 0x54; };",
	      &file);

	role = camera_chip_role(&file.sensor, "reset");
	ck_assert(role->kind == CAMERA_ROLE_GPIO && role->offset == 5 && role->active_low);
	ck_assert_int_eq(camera_chip_role(&file.sensor, "avdd")->kind, CAMERA_ROLE_REGULATOR);
	ck_assert_str_eq(camera_chip_role(&file.sensor, "dvdd")->name, "core");
	ck_assert_int_eq(camera_chip_role(&file.sensor, "clock")->kind, CAMERA_ROLE_UNWIRED);

	ck_assert(file.lens.bus.kind == CAMERA_BUS_PATH && file.lens.bus.mux_channel == 0);
	ck_assert_uint_eq(file.lens.bus.max_write_bytes, 11);
	ck_assert(file.flash.bus.kind == CAMERA_BUS_NAME && file.flash.bus.mux_channel == -1);
	ck_assert(file.eeprom.blocks == 4 && file.eeprom.address_bytes == 1 &&
		  !file.eeprom.writable);
}

START_TEST(candidates_match_by_eeprom_id)
{
	struct camera_file file;

	parse(HEAD
	      "eeprom = { size = 256; }; model = ({ model = \"a\"; eeprom_id = \"HQ\";"
	      "eeprom_offset = 1; }, { model = \"b\"; eeprom_id = [0, 0x48]; }, \"c\", \"auto\");",
	      &file);
	ck_assert(file.detect && file.n_candidates == 3);
	ck_assert(file.candidates[0].eeprom_offset == 1 && file.candidates[0].eeprom_id_size == 2);
	ck_assert_mem_eq(file.candidates[0].eeprom_id, "HQ", 2);
	ck_assert(file.candidates[1].eeprom_offset == 0 && file.candidates[1].eeprom_id_size == 2);
	ck_assert_mem_eq(file.candidates[1].eeprom_id, "\0H", 2);
	ck_assert_uint_eq(file.candidates[2].eeprom_id_size, 0);
}

struct refusal {
	const char *text;
	const char *message;
};

static const struct refusal mistakes[] = {
	{ "i2c = { bus = 1; };", ":1: the file must set its format's version" },
	{ "version = 2; novelty = 1;", ":1: version 2 needs a newer camsensor" },
	{ "version = 1;", ":1: the file must say where the sensor is" },
	{ "version = 1;\ni2c = { bus = 1; address = 0xc0; };", ":2: 0xc0 is not a 7-bit" },
	{ "version = 1;\ni2c = { bus = 1; address = 0xc0; };", "write 0x60" },
	{ "version = 1;\ni2c = { bus = \"1\"; };", ":2: write a bus number without quotes" },
	{ "version = 1;\ni2c = { bus = 1; mux_address = 0x70; };", "must set 'mux_channel'" },
	{ "version = 1;\nsimulate = true;", ":2: 'model' must name" },
	{ HEAD "lane = 2;", ":2: unknown key 'lane'; did you mean 'lanes'?" },
	{ HEAD "name = \"../x\";", ":2: '../x' cannot name a camera" },
	{ HEAD "clock_hz = 24;", ":2: 'clock_hz' is 24, but must be from" },
	{ HEAD "model = [\"auto\", \"a\"];", "must be the last" },
	{ HEAD "model = { model = \"a\"; eeprom_id = 1; };", "needs an 'eeprom' group" },
	{ HEAD "roles = { a = { gpio = 17; }; };", "give a number as 'chip' and 'offset'" },
	{ HEAD "roles = { a = { offset = 17; }; };", "'a' must set 'chip'" },
	{ HEAD "roles = { a = { gpio = \"g\"; regulator = \"r\"; }; };", "takes no other key" },
	{ HEAD "bus_type = \"parallel\";\nlanes = 2;", ":3: this setting is for CSI-2" },
	{ HEAD "extra_controls = [\"line_timing\", \"fixed_point_timing\"];", "choose one" },
	{ HEAD "controls = { exposure = \"10 parsecs\"; };", ":2: '10 parsecs' is not a value" },
	{ HEAD "eeprom = { size = 4096; address_bits = 8; };", "at most 8" },
	{ HEAD "eeprom = { size = 256; page_size = 24; };", "power of two" },
	{ HEAD "loopback = \"/dev/video0\";", "needs 'simulate" },
};

START_TEST(mistakes_are_named_with_their_line)
{
	struct camera_file file;
	struct error error;

	ck_assert_int_eq(try_parse(mistakes[_i].text, &file, &error), -EINVAL);
	ck_assert_contains(error.text, mistakes[_i].message);
}

static const struct camsensor_firmware firmware = {
	.flags = CAMSENSOR_FIRMWARE_LENS,
	.adapter = 1,
	.address = 0x10,
	.bus = CAMSENSOR_BUS_CSI2_DPHY,
	.lanes = 2,
	.rotation = 180,
	.orientation = V4L2_CAMERA_ORIENTATION_BACK,
	.clock_hz = 23999999,
	.link_frequencies_hz = { 450000000, 456000000 },
};

START_TEST(the_firmware_fills_the_gaps)
{
	struct camera_file file;

	camera_file_init(&file);
	ck_assert_int_eq(camera_file_merge(&file, &firmware, NULL), 0);
	ck_assert(file.sensor.bus.number == 1 && file.sensor.address == 0x10);
	ck_assert(file.board.bus == SENSOR_BUS_DPHY && file.board.lanes == 2);
	ck_assert(file.rotation == 180 && file.orientation == CAMERA_ORIENTATION_BACK);
	ck_assert_uint_eq(file.board.n_link_frequencies, 2);

	parse(HEAD "clock_hz = 24e6; link_frequencies_hz = 456e6;", &file);
	ck_assert_int_eq(camera_file_merge(&file, &firmware, NULL), 0);
	ck_assert_uint_eq(file.board.clock_hz, 23999999);
	ck_assert_uint_eq(file.board.n_link_frequencies, 1);
	ck_assert_uint_eq(file.board.link_frequencies_hz[0], 456000000);
}

static const struct refusal contradictions[] = {
	{ HEAD "lanes = 4;", ":2: 'lanes' is 4, but the firmware says 2" },
	{ HEAD "clock_hz = 19200000;",
	  ":2: 'clock_hz' is 19200000, but the firmware says 23999999" },
	{ HEAD "link_frequencies_hz = 453000000;",
	  "453000000, but the firmware allows only 450000000, 456000000" },
	{ HEAD "bus_type = \"bt656\";", "\"bt656\", but the firmware says \"csi2-dphy\"" },
	{ HEAD "noncontinuous_clock = true;", "is true, but the firmware says false" },
	{ HEAD "rotation = 0;", "is 0, but the firmware says 180" },
	{ HEAD "orientation = \"front\";", "\"front\", but the firmware says \"back\"" },
	{ HEAD "lens = \"vcm\";", ":2: 'lens' is \"vcm\", but the firmware's lens-focus" },
	{ "version = 1; i2c = { bus = 1; address = 0x20; };", "0x10, which is the same address" },
};

START_TEST(contradictions_name_both_sides)
{
	struct camera_file file;
	struct error error;

	parse(contradictions[_i].text, &file);
	ck_assert_int_eq(camera_file_merge(&file, &firmware, &error), -EINVAL);
	ck_assert_contains(error.text, contradictions[_i].message);
	ck_assert_uint_ne(file.board.clock_hz, firmware.clock_hz);
}

START_TEST(one_address_needs_two_channels)
{
	struct camera_file a, b;
	struct error error;

	parse("version = 1; name = \"a\"; i2c = { bus = 1; mux_channel = 0; address = 0x10; };",
	      &a);
	parse("version = 1; name = \"b\"; i2c = { bus = 1; mux_channel = 1; address = 0x10; };",
	      &b);
	ck_assert_int_eq(camera_file_conflict(&a, &b, NULL), 0);
	b.sensor.bus.mux_channel = 0;
	ck_assert_int_eq(camera_file_conflict(&a, &b, &error), -EEXIST);
	ck_assert_contains(error.text, "0x10 on the same bus");
}

static const struct role roles[] = { { "VANA", ROLE_SUPPLY }, { "reset", ROLE_LINE } };
static const struct description chip = {
	.model = "x1", .i2c_address = 0x10, .roles = roles, .n_roles = ARRAY_SIZE(roles)
};

static const struct refusal wirings[] = {
	{ HEAD "roles = { vana = { regulator = \"r\"; }; };",
	  "no role 'vana'; did you mean 'VANA'?" },
	{ HEAD "roles = { reset = { regulator = \"r\"; }; };", "a regulator cannot drive" },
	{ HEAD "model = \"auto\"; roles = { pwdn = { gpio = \"g\"; }; };", "it has VANA, reset" },
	{ HEAD "model = [\"x1\", \"x2\"]; roles = { pwdn = { gpio = \"g\"; }; };" },
	{ HEAD "roles = { avdd = { regulator = \"r\"; }; VANA = { regulator = \"r\"; }; };" },
};

START_TEST(wiring_must_suit_the_description)
{
	struct camera_file file;
	struct error error = {};

	parse(wirings[_i].text, &file);
	ck_assert_int_eq(camera_file_allows(&file, &chip, &error),
			 wirings[_i].message ? -EINVAL : 0);
	ck_assert_contains(error.text, wirings[_i].message ?: "");
}

START_TEST(an_8_bit_address_gets_a_hint)
{
	struct error hint;

	ck_assert(!camera_address_hint(0x10, &chip, &hint));
	ck_assert(camera_address_hint(0x20, &chip, &hint));
	ck_assert_contains(hint.text, "write 0x10");
}

START_TEST(only_settings_change_the_digest)
{
	struct camera_file a, b, c;

	parse(HEAD "lanes = 2;", &a);
	parse(HEAD "# two\nlanes = 2.0", &b);
	parse(HEAD "lanes = 4;", &c);
	ck_assert(a.digest == b.digest && a.digest != c.digest);
}

static const struct {
	const char *text, *unit;
	double amount;
} quantities[] = {
	{ "0x4b0", "", 1200 },
	{ "10ms", "s", 0.01 },
	{ "250 \u00b5s", "s", 250e-6 },
	{ "1/50s", "s", 0.02 },
	{ "1.5x", "x", 1.5 },
	{ "-6db", "dB", -6 },
	{ "29.97fps", "fps", 29.97 },
	{ "" },
	{ "ms" },
	{ "-1ms" },
	{ "1/0s" },
	{ "nanx" },
	{ "1,5x" },
};

START_TEST(quantities_have_units)
{
	struct quantity quantity;
	int r = quantity_parse(quantities[_i].text, &quantity, NULL);

	ck_assert_int_eq(r, quantities[_i].unit ? 0 : -EINVAL);
	if (r < 0)
		return;
	ck_assert_str_eq(quantity.unit, quantities[_i].unit);
	ck_assert_double_eq_tol(quantity.amount, quantities[_i].amount, 1e-12);
}

static const struct property wanted_properties[] = {
	{ "drive", "acme,drive" }, { "led", "acme,leds", 1 },	{ "no_led", "acme,leds", 2 },
	{ "flag", "acme,flag" },   { "absent", "acme,absent" }, { "turn", "rotation" },
};

/* A sensor's node as sysfs shows it, with big-endian cells. */
static int fill_from_node(const char *text, struct sensor_board *board, struct error *error)
{
	static const char *const folders[] = { "port", "port/endpoint@0" };
	static const struct {
		const char *path, *bytes;
		size_t size;
	} files[] = {
		{ "port/endpoint@0/acme,drive", "\0\0\1\2", 4 },
		{ "acme,leds", "\0\0\0\6\0\0\0\7", 8 },
		{ "acme,flag", "", 0 },
	};
	const struct description description = { .model = "x",
						 .properties = wanted_properties,
						 .n_properties = ARRAY_SIZE(wanted_properties) };
	char node[] = "/tmp/camsensor-node-XXXXXX";
	struct camera_file file;
	int r;

	ck_assert(mkdtemp(node) && chdir(node) == 0);
	for (size_t i = 0; i < ARRAY_SIZE(folders); i++)
		ck_assert_int_eq(mkdir(folders[i], 0700), 0);
	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		_cleanup_fclose_ FILE *stream = fopen(files[i].path, "w");

		ck_assert(stream &&
			  fwrite(files[i].bytes, 1, files[i].size, stream) == files[i].size);
	}

	parse(text, &file);
	r = camera_file_fill_properties(&file, node, &description, board, error);

	for (size_t i = 0; i < ARRAY_SIZE(files); i++)
		unlink(files[i].path);
	for (size_t i = ARRAY_SIZE(folders); i--;)
		rmdir(folders[i]);
	rmdir(node);
	return r;
}

START_TEST(properties_come_from_the_node_and_the_file)
{
	struct sensor_board board;
	struct error error;

	ck_assert_int_eq(fill_from_node(HEAD
					"rotation = 180; properties = { absent = 9; led = 7; };",
					&board, &error),
			 0);
	ck_assert_int_eq(*sensor_board_property(&board, "drive"), 0x102);
	ck_assert_int_eq(*sensor_board_property(&board, "led"), 7);
	ck_assert_int_eq(*sensor_board_property(&board, "flag"), 1);
	ck_assert_int_eq(*sensor_board_property(&board, "absent"), 9);
	ck_assert_int_eq(*sensor_board_property(&board, "turn"), 180);
	ck_assert_ptr_null(sensor_board_property(&board, "no_led"));

	ck_assert_int_lt(fill_from_node(HEAD "properties = { led = 6; };", &board, &error), 0);
	ck_assert_contains(error.text,
			   "cam.conf:2: 'led' is 6, but the board's \"acme,leds\" is 7");
	ck_assert_int_lt(fill_from_node(HEAD "properties = { drives = 6; };", &board, &error), 0);
	ck_assert_contains(error.text, "x has no property 'drives'; did you mean 'drive'?");
}

void unit_add_tests(TCase *tests)
{
	tcase_add_test(tests, a_short_file_gets_the_defaults);
	tcase_add_test(tests, wiring_is_read);
	tcase_add_test(tests, candidates_match_by_eeprom_id);
	tcase_add_loop_test(tests, mistakes_are_named_with_their_line, 0, ARRAY_SIZE(mistakes));
	tcase_add_test(tests, the_firmware_fills_the_gaps);
	tcase_add_loop_test(tests, contradictions_name_both_sides, 0, ARRAY_SIZE(contradictions));
	tcase_add_test(tests, properties_come_from_the_node_and_the_file);
	tcase_add_test(tests, one_address_needs_two_channels);
	tcase_add_loop_test(tests, wiring_must_suit_the_description, 0, ARRAY_SIZE(wirings));
	tcase_add_test(tests, an_8_bit_address_gets_a_hint);
	tcase_add_test(tests, only_settings_change_the_digest);
	tcase_add_loop_test(tests, quantities_have_units, 0, ARRAY_SIZE(quantities));
}
