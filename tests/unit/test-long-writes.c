// SPDX-License-Identifier: GPL-2.0-only
/* The rest of a long I2C write, from a made-up buffer of the tracer. */
#include <sys/stat.h>

#include "learn/long-writes.h"
#include "unit.h"

#define SIZE 200

static void make_write(uint8_t *bytes, uint8_t rest)
{
	memset(bytes, 0x5a, TRACER_PRINTED_BYTES);
	memset(bytes + TRACER_PRINTED_BYTES, rest, SIZE - TRACER_PRINTED_BYTES);
}

START_TEST(writes_that_begin_the_same_come_in_their_order)
{
	struct long_writes writes = {};
	uint8_t bytes[SIZE], wanted[SIZE];
	FILE *buffer;

	string_copy(writes.path, sizeof(writes.path), "/tmp/camsensor-test-XXXXXX");
	ck_assert(mkdtemp(writes.path) && chdir(writes.path) == 0);
	ck_assert(mkdir("per_cpu", 0700) == 0 && mkdir("per_cpu/cpu1", 0700) == 0);
	buffer = fopen("per_cpu/cpu1/trace_pipe_raw", "we");
	for (uint8_t rest = 1; rest <= 2; rest++) {
		make_write(bytes, rest);
		fputs("the event's head", buffer);
		fwrite(bytes, 1, SIZE, buffer);
	}
	fclose(buffer);

	for (uint8_t rest = 1; rest <= 2; rest++) {
		make_write(bytes, 0);
		make_write(wanted, rest);
		ck_assert(long_writes_complete(&writes, bytes, SIZE));
		ck_assert_mem_eq(bytes, wanted, SIZE);
	}
	ck_assert(!long_writes_complete(&writes, bytes, SIZE));

	unlink("per_cpu/cpu1/trace_pipe_raw");
	rmdir("per_cpu/cpu1");
	rmdir("per_cpu");
	ck_assert_int_eq(chdir("/"), 0);
	long_writes_close(&writes);
}
END_TEST

void unit_add_tests(TCase *tests)
{
	tcase_add_test(tests, writes_that_begin_the_same_come_in_their_order);
}
