/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A bench for the engine's tests: a sensor whose runner is a plain register file, and a log of what
 * would have gone over the bus. "W 0160 0d c6; R 0000 2; D 100; +avdd; -reset" is a burst, a read,
 * a delay in microseconds and two roles.
 */
#pragma once

#include "description/load.h"
#include "engine/check.h"
#include "unit.h"

struct bench {
	struct description *description;
	struct sensor *sensor;
	struct error error;
	uint8_t chip[2 * 65536 + PLAN_READ_MAX];
	char log[32768];
	unsigned int n_plans;
	struct plan_cost cost;
	size_t max_message_bytes; /* 0: no limit */
	int fail_address; /* a write that starts here fails, .fail_count times */
	int fail_count;
	const char *fail_role; /* switching it on fails */
};

/* Check runs each test in a process of its own, so each finds this zeroed. */
extern struct bench bench;

#define ok(call) ck_assert_msg((call) >= 0, "%s: %s", #call, bench.error.text)
#define fails(call, code, part)                             \
	do {                                                \
		ck_assert_int_eq(call, code);               \
		ck_assert_contains(bench.error.text, part); \
	} while (0)

/* The log since the last look at it. */
#define assert_log(expected)                           \
	do {                                           \
		ck_assert_str_eq(bench.log, expected); \
		bench_clear();                         \
	} while (0)

/* The start of a description, all on line 1, so that what follows starts on line 2. */
#define HEAD "version = 1; model = \"x\"; i2c = {}; "
#define SENSOR HEAD "formats = \"SRGGB10_1X10\"; modes = { size = [640, 480]; };\n"
#define LENS HEAD "kind = \"lens\";\n"

/* In these texts ' stands for ". The file is "x.conf", and extends the shipped @base, if any. */
int bench_load(const char *base, const char *text);
int bench_new(const struct sensor_board *board);
/* Loads, makes the sensor, powers it and identifies it; the log is then empty. */
void bench_open(const char *base, const char *text, const struct sensor_board *board);
void bench_start(void);
void bench_clear(void);
void bench_close(void);

const struct control *control(const char *name);
const struct sensor_status *status(void);
/* Names and values of type int, in turn. */
int bench_set(const char *name, ...);
#define set(...) bench_set(__VA_ARGS__, NULL)
unsigned int chip16(unsigned int address);
