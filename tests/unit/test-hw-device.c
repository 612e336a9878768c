// SPDX-License-Identifier: GPL-2.0-only
/*
 * Plans on a bus with the limits and faults of real adapters. The kernel's own side, from i2c-dev
 * to libgpiod, is tested in the VM.
 */
#include "base/clock.h"
#include "hw/device.h"
#include "unit.h"

#define SENSOR 0x10
#define EEPROM 0x50
#define EEPROM_WRITE_CYCLE_US 5000

enum {
	AVDD,
	CLOCK,
	RESET
};

static const struct role roles[] = {
	{ "avdd", ROLE_SUPPLY },
	{ "clock", ROLE_CLOCK },
	{ "reset", ROLE_LINE, .idle = true },
};
static const struct reg_name names[] = { { "gain", { .address = 0x0125, .bytes = 1, .bits = 8 } } };

static struct wire {
	unsigned int max_write, max_read, max_messages;
	bool sccb, write_protected;
	int bad_register, bad_role, code;
	unsigned int n_faults;

	uint8_t registers[0x10000], eeprom[512];
	unsigned int cursor;
	uint64_t ready_at_us;
	unsigned int transfers, messages, refusals, written_bytes, eeprom_writes;
	char power[128];
} wire;

static struct description description;
static struct camera_file file;
static struct hw_device *device;
static struct plan_op ops[256];
static struct plan_source sources[ARRAY_SIZE(ops)];
static struct plan plan;
static struct error error;

static int wire_eeprom(struct i2c_msg *msg)
{
	uint8_t *block = &wire.eeprom[msg->addr == EEPROM ? 0 : 256];

	/* By the clock, as a chip does it: a stalled test gets fewer polls before its deadline. */
	if (clock_now_us() < wire.ready_at_us)
		return -ENXIO;
	if (msg->flags & I2C_M_RD) {
		for (unsigned int i = 0; i < msg->len; i++)
			msg->buf[i] = block[wire.cursor++ % 256];
		return 0;
	}

	wire.cursor = msg->buf[0];
	for (unsigned int i = 1; i < msg->len && !wire.write_protected; i++)
		block[(wire.cursor & ~15U) | ((wire.cursor + i - 1) & 15)] = msg->buf[i];
	if (msg->len > 1) {
		wire.eeprom_writes++;
		wire.ready_at_us = clock_now_us() + EEPROM_WRITE_CYCLE_US;
	}
	return 0;
}

static int wire_sensor(struct i2c_msg *msg)
{
	bool reads = msg->flags & I2C_M_RD;

	if (!reads)
		wire.cursor = msg->buf[0] << 8 | msg->buf[1];
	for (unsigned int i = reads ? 0 : 2; i < msg->len; i++, wire.cursor++) {
		if ((int)wire.cursor == wire.bad_register && wire.n_faults) {
			wire.n_faults--;
			return wire.code;
		}
		if (reads)
			msg->buf[i] = wire.registers[wire.cursor];
		else
			wire.registers[wire.cursor] = msg->buf[i];
		wire.written_bytes += !reads;
	}
	return 0;
}

static int wire_transfer(void *userdata, struct i2c_msg *msgs, unsigned int n_msgs)
{
	int r = 0;

	for (unsigned int i = 0; i < n_msgs; i++)
		if (i >= wire.max_messages ||
		    msgs[i].len > (msgs[i].flags & I2C_M_RD ? wire.max_read : wire.max_write)) {
			wire.refusals++;
			return -EOPNOTSUPP;
		}

	wire.transfers++;
	if (wire.sccb && n_msgs > 1)
		return -EREMOTEIO;
	for (unsigned int i = 0; i < n_msgs && !r; i++, wire.messages++)
		r = msgs[i].addr >= EEPROM ? wire_eeprom(&msgs[i]) : wire_sensor(&msgs[i]);
	return r;
}

static int wire_set_role(void *userdata, size_t role, bool on)
{
	size_t used = strlen(wire.power);

	if ((int)role == wire.bad_role)
		return -EIO;
	snprintf(wire.power + used, sizeof(wire.power) - used, "%s=%d ", roles[role].name, on);
	return 0;
}

static void setup(void)
{
	static const struct hw_port port = { wire_transfer, wire_set_role };
	const struct hw_config config = { "cam", &file, &description, SENSOR, .port = &port };

	wire = (struct wire){ 8192, 8192, 42, .bad_register = -1, .bad_role = -1 };
	description = (struct description){
		.model = "x100",
		.protocol = { .address_bytes = 2, .unit_bytes = 1, .burst = true },
		.i2c_address = SENSOR,
		.uses_i2c = true,
		.value_bytes = 1,
		.roles = roles,
		.n_roles = ARRAY_SIZE(roles),
		.registers = names,
		.n_registers = ARRAY_SIZE(names),
	};
	camera_file_init(&file);
	file.sensor.bus.retries = 2;
	file.eeprom = (struct camera_eeprom){ 512, EEPROM, 1, 2, 16, true };
	plan = (struct plan){ &description.protocol, ops, .merge = true };
	ck_assert_int_eq(hw_device_new(&config, &device, &error), 0);
}

static void teardown(void)
{
	hw_device_free(TAKE_PTR(device));
}

/* The N-th operation comes from line N. */
static struct plan_op *add(struct plan_op op)
{
	sources[plan.n_ops] = (struct plan_source){ "init", "x100.conf", plan.n_ops + 1 };
	op.source = &sources[plan.n_ops];
	ops[plan.n_ops] = op;
	return &ops[plan.n_ops++];
}

static void add_writes(unsigned int first, unsigned int count, unsigned int stride)
{
	for (unsigned int i = 0; i < count; i++)
		add((struct plan_op){ PLAN_WRITE, first + i * stride, 1, { i + 1 } });
}

static void add_power_on(void)
{
	add((struct plan_op){ PLAN_ROLE, .role = RESET, .on = true });
	add((struct plan_op){ PLAN_ROLE, .role = AVDD, .on = true });
	add((struct plan_op){ PLAN_ROLE, .role = CLOCK, .on = true });
	add((struct plan_op){ PLAN_ROLE, .role = RESET, .on = false });
}

static void check_writes(unsigned int first, unsigned int count, unsigned int stride)
{
	for (unsigned int i = 0; i < count; i++)
		ck_assert_uint_eq(wire.registers[first + i * stride], i + 1);
}

static int run(void)
{
	return hw_device_run(device, &plan, &error);
}

static void plant_fault(int address, int code, unsigned int count)
{
	wire.bad_register = address;
	wire.code = code;
	wire.n_faults = count;
}

START_TEST(scattered_writes_share_one_transfer)
{
	add_writes(0x0100, 5, 2);
	add_writes(0x0200, 4, 1);
	ck_assert_int_eq(run(), 0);
	ck_assert_uint_eq(wire.transfers, 1);
	ck_assert_uint_eq(wire.messages, 6);
	check_writes(0x0100, 5, 2);
	check_writes(0x0200, 4, 1);
}

/* 11 bytes are an address and 9 registers. The second round has the limit from the file. */
START_TEST(a_hundred_registers_take_twelve_short_messages)
{
	wire.max_write = 11;
	file.sensor.bus.max_write_bytes = _i ? 11 : 0;
	add_writes(0x0100, 100, 1);
	ck_assert_int_eq(run(), 0);
	ck_assert_uint_eq(wire.messages, 12);
	ck_assert_uint_eq(hw_device_counters(device)->retries, 0);
	check_writes(0x0100, 100, 1);
}

START_TEST(limits_are_learnt_exactly_and_nothing_goes_twice)
{
	unsigned int per_message = 1 + _i % 7, expected = 20 + DIV_ROUND_UP(30, per_message);

	wire.max_write = 2 + per_message;
	wire.max_messages = 1 + _i / 7;
	add_writes(0x0100, 20, 2);
	add_writes(0x0200, 30, 1);
	for (int round = 0; round < 3; round++) {
		wire.transfers = wire.messages = wire.written_bytes = 0;
		ck_assert_int_eq(run(), 0);
		ck_assert_uint_eq(wire.written_bytes, 50);
	}
	ck_assert_uint_eq(wire.messages, expected);
	ck_assert_uint_eq(wire.transfers, DIV_ROUND_UP(expected, wire.max_messages));
	check_writes(0x0100, 20, 2);
	check_writes(0x0200, 30, 1);
}

/* The kernel logs each refusal. */
START_TEST(a_limit_is_learnt_in_a_few_refusals)
{
	uint8_t data[256];

	wire.max_messages = 2;
	add_writes(0x0400, 50, 2);
	ck_assert_int_eq(run(), 0);
	ck_assert_uint_le(wire.refusals, 4);

	wire.refusals = plan.n_ops = 0;
	wire.max_write = 11;
	add_writes(0x0100, 200, 1);
	ck_assert_int_eq(run(), 0);
	check_writes(0x0100, 200, 1);
	ck_assert_uint_le(wire.refusals, 3);

	wire.refusals = 0;
	wire.max_read = 12;
	ck_assert_int_eq(hw_device_read(device, 0x0100, data, sizeof(data), &error), 0);
	ck_assert_mem_eq(data, &wire.registers[0x0100], sizeof(data));
	ck_assert_uint_le(wire.refusals, 4);
}

START_TEST(a_register_wider_than_a_message_is_cut)
{
	wire.max_write = 3;
	add((struct plan_op){ PLAN_WRITE, 0x0100, 3, { 1, 2, 3 } });
	ck_assert_int_eq(run(), 0);
	check_writes(0x0100, 3, 1);
}

START_TEST(an_adapter_that_takes_nothing_is_an_error)
{
	wire.max_write = 2;
	add_writes(0x0100, 8, 1);
	ck_assert_int_eq(run(), -EOPNOTSUPP);
	ck_assert_contains(error.text, "the adapter cannot send");
}

START_TEST(words_are_never_cut)
{
	uint8_t data[8] = {};

	description.protocol.unit_bytes = 2;
	wire.max_write = 7;
	ck_assert_int_eq(hw_device_write(device, 0x10, data, sizeof(data), &error), 0);
	ck_assert_uint_eq(wire.messages, 2);
	ck_assert_uint_eq(wire.cursor, 0x12 + 4);
	ck_assert_int_eq(hw_device_write(device, 0x10, data, 3, &error), -EINVAL);
}

START_TEST(reads_follow_the_adapter)
{
	uint8_t data[100];

	wire.max_read = 12;
	wire.max_messages = 1 + _i;
	for (size_t i = 0; i < sizeof(data); i++)
		wire.registers[0x3000 + i] = 200 - i;
	ck_assert_int_eq(hw_device_read(device, 0x3000, data, sizeof(data), &error), 0);
	ck_assert_mem_eq(data, &wire.registers[0x3000], sizeof(data));

	wire.messages = 0;
	ck_assert_int_eq(hw_device_read(device, 0x3000, data, sizeof(data), &error), 0);
	ck_assert_uint_eq(wire.messages, 18);
}

START_TEST(sccb_gets_a_stop_after_every_message)
{
	uint8_t byte;

	wire.sccb = description.protocol.sccb = true;
	add_writes(0x0100, 3, 2);
	add((struct plan_op){ PLAN_READ, 0x0104, 1, .buffer = &byte });
	ck_assert_int_eq(run(), 0);
	ck_assert_uint_eq(byte, 3);
	ck_assert_uint_eq(hw_device_counters(device)->retries, 0);
}

static const int nacks[] = { -EREMOTEIO, -ENXIO, -EIO };

START_TEST(one_nack_is_retried_and_counted)
{
	add_writes(0x0101, 60, 1);
	plant_fault(0x0125, nacks[_i], 1);
	ck_assert_int_eq(run(), 0);
	ck_assert_uint_eq(hw_device_counters(device)->retries, 1);
	ck_assert_uint_eq(hw_device_counters(device)->errors, 0);
	check_writes(0x0101, 60, 1);
}

START_TEST(a_lasting_nack_is_traced_to_its_line)
{
	add_power_on();
	add_writes(0x0101, 60, 1);
	plant_fault(0x0125, nacks[_i], 1000);
	ck_assert_int_eq(run(), nacks[_i]);
	ck_assert_contains(error.text,
			   "x100.conf:41: init: writing register 0x0125 (gain) at 0x10");
	ck_assert_contains(error.text, "power: avdd on, clock on, reset released");
	ck_assert_uint_eq(wire.n_faults, 1000 - 4);
	ck_assert_uint_eq(wire.registers[0x0126], 0);
	ck_assert_uint_eq(hw_device_counters(device)->errors, 1);
}

START_TEST(a_suspended_adapter_is_not_retried)
{
	add_writes(0x0100, 3, 2);
	plant_fault(0x0102, -ESHUTDOWN, 1000);
	ck_assert_int_eq(run(), -ESHUTDOWN);
	ck_assert_uint_eq(wire.transfers, 1);
	ck_assert_contains(error.text, "0x0100 or one of the next 2");
}

START_TEST(a_retry_never_reaches_back_past_a_page_switch)
{
	add_writes(0x0100, 1, 1);
	add((struct plan_op){ PLAN_WRITE, 0x00ff, 1, { 1 }, .once = true });
	add_writes(0x0200, 1, 1);
	plant_fault(0x0200, -EREMOTEIO, 1);
	ck_assert_int_eq(run(), 0);
	ck_assert_uint_eq(wire.messages, 4);
}

START_TEST(a_poll_outlasts_silence_and_times_out)
{
	struct plan_op *poll = add(
		(struct plan_op){ PLAN_POLL, 0x0100, 1, { 0x01 }, { 0x03 }, .time_us = 5000000 });

	wire.registers[0x0100] = 0x81;
	plant_fault(0x0100, -EREMOTEIO, 5);
	ck_assert_int_eq(run(), 0);

	wire.registers[0x0100] = 0x83;
	poll->time_us = 1000;
	ck_assert_int_eq(run(), -ETIMEDOUT);
	ck_assert_contains(error.text, "holds 0x83, not 0x01 under the mask 0x03");
}

START_TEST(power_goes_off_in_reverse)
{
	add_power_on();
	ck_assert_int_eq(run(), 0);
	ck_assert_int_eq(hw_device_off(device, &error), 0);
	ck_assert_str_eq(wire.power, "avdd=1 clock=1 reset=0 reset=1 clock=0 avdd=0 ");
}

START_TEST(a_failed_power_step_is_not_undone)
{
	add_power_on();
	wire.bad_role = CLOCK;
	ck_assert_int_eq(run(), -EIO);
	ck_assert_contains(error.text,
			   "x100.conf:3: init: clock (simulated) cannot be switched on");
	ck_assert_contains(error.text, "avdd on, clock off, reset asserted");
	ck_assert_int_eq(hw_device_off(device, &error), 0);
	ck_assert_str_eq(wire.power, "avdd=1 avdd=0 ");
}

START_TEST(power_off_carries_on_past_a_failure)
{
	add_power_on();
	ck_assert_int_eq(run(), 0);
	wire.bad_role = CLOCK;
	ck_assert_int_eq(hw_device_off(device, &error), -EIO);
	ck_assert_contains(wire.power, "reset=1 avdd=0");
}

static void collect(void *text, const struct hw_event *event)
{
	char line[HW_EVENT_LINE_SIZE];
	size_t used = strlen(text);

	ck_assert_uint_gt(event->time_us, 0);
	ck_assert_uint_eq(hw_event_format(event, line), strlen(line));
	string_copy((char *)text + used, 256 - used, strchr(line, ' ') + 1);
}

START_TEST(the_trace_has_every_event)
{
	char text[256] = "";
	uint8_t bytes[2];

	add((struct plan_op){ PLAN_ROLE, .role = AVDD, .on = true });
	add((struct plan_op){ PLAN_DELAY, .time_us = 50 });
	add_writes(0x0160, 2, 1);
	add((struct plan_op){ PLAN_READ, 0x0160, 2, .buffer = bytes });
	hw_device_set_trace(device, collect, text);
	ck_assert_int_eq(run(), 0);
	hw_device_set_trace(device, NULL, NULL);
	ck_assert_str_eq(text, "P avdd 1\nD 50\nW 10 0160 01 02\nR 10 0160 01 02\n");
}

START_TEST(raw_access_stays_within_the_registers)
{
	uint8_t data[HW_RAW_MAX + 1];

	ck_assert_int_eq(hw_device_read(device, 0xfffe, data, 2, &error), 0);
	ck_assert_int_eq(hw_device_read(device, 0xffff, data, 2, &error), -EINVAL);
	ck_assert_int_eq(hw_device_read(device, UINT32_MAX, data, 2, &error), -EINVAL);
	ck_assert_int_eq(hw_device_read(device, 0, data, 0, &error), -EINVAL);
	ck_assert_int_eq(hw_device_read(device, 0, data, sizeof(data), &error), -EINVAL);
}

START_TEST(an_eeprom_is_written_by_pages_across_blocks)
{
	uint8_t data[40], back[512];

	wire.max_write = _i ? 6 : 8192;
	for (size_t i = 0; i < sizeof(data); i++)
		data[i] = i + 1;
	ck_assert_int_eq(hw_eeprom_write(device, 250, data, sizeof(data), &error), 0);
	ck_assert_mem_eq(&wire.eeprom[250], data, sizeof(data));
	/* 6, 16, 16 and 2 bytes, whole or in fives. */
	ck_assert_uint_eq(wire.eeprom_writes, _i ? 2 + 4 + 4 + 1 : 4);

	wire.eeprom_writes = 0;
	ck_assert_int_eq(hw_eeprom_write(device, 250, data, sizeof(data), &error), 0);
	ck_assert_uint_eq(wire.eeprom_writes, 0);
	ck_assert_int_eq(hw_eeprom_read(device, 0, back, sizeof(back), &error), 0);
	ck_assert_mem_eq(back, wire.eeprom, sizeof(back));
}

START_TEST(eeprom_writes_are_guarded_and_verified)
{
	const uint8_t data[2] = { 0, 7 };

	wire.write_protected = true;
	ck_assert_int_eq(hw_eeprom_write(device, 4, data, 2, &error), -EIO);
	ck_assert_contains(error.text, "offset 5 of the EEPROM reads 0x00 after 0x07");
	ck_assert_int_eq(hw_eeprom_write(device, 511, data, 2, &error), -EINVAL);
	ck_assert_int_eq(hw_eeprom_write(device, UINT32_MAX, data, 2, &error), -EINVAL);
	file.eeprom.writable = false;
	ck_assert_int_eq(hw_eeprom_write(device, 0, data, 2, &error), -EACCES);
	file.eeprom.size = 0;
	ck_assert_int_eq(hw_eeprom_write(device, 0, data, 2, &error), -EOPNOTSUPP);
}

void unit_add_tests(TCase *tests)
{
	tcase_add_checked_fixture(tests, setup, teardown);
	tcase_add_test(tests, scattered_writes_share_one_transfer);
	tcase_add_loop_test(tests, a_hundred_registers_take_twelve_short_messages, 0, 2);
	tcase_add_loop_test(tests, limits_are_learnt_exactly_and_nothing_goes_twice, 0, 28);
	tcase_add_test(tests, a_limit_is_learnt_in_a_few_refusals);
	tcase_add_test(tests, a_register_wider_than_a_message_is_cut);
	tcase_add_test(tests, an_adapter_that_takes_nothing_is_an_error);
	tcase_add_test(tests, words_are_never_cut);
	tcase_add_loop_test(tests, reads_follow_the_adapter, 0, 2);
	tcase_add_test(tests, sccb_gets_a_stop_after_every_message);
	tcase_add_loop_test(tests, one_nack_is_retried_and_counted, 0, ARRAY_SIZE(nacks));
	tcase_add_loop_test(tests, a_lasting_nack_is_traced_to_its_line, 0, ARRAY_SIZE(nacks));
	tcase_add_test(tests, a_suspended_adapter_is_not_retried);
	tcase_add_test(tests, a_retry_never_reaches_back_past_a_page_switch);
	tcase_add_test(tests, a_poll_outlasts_silence_and_times_out);
	tcase_add_test(tests, power_goes_off_in_reverse);
	tcase_add_test(tests, a_failed_power_step_is_not_undone);
	tcase_add_test(tests, power_off_carries_on_past_a_failure);
	tcase_add_test(tests, the_trace_has_every_event);
	tcase_add_test(tests, raw_access_stays_within_the_registers);
	tcase_add_loop_test(tests, an_eeprom_is_written_by_pages_across_blocks, 0, 2);
	tcase_add_test(tests, eeprom_writes_are_guarded_and_verified);
}
