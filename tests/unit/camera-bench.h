/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * One camera, a simulated IMX219, with no thread: the test gives it its turns. The stub is played
 * here after docs/protocol.md, and the clock moves only when it is told to.
 */
#pragma once

#include "camera/private.h"

struct bench {
	struct camera *camera;
	struct camera_file file;

	struct camsensor_snapshot stub; /* its copy, and its flags */
	bool grabbed; /* the flips, in that copy */
	bool led;
	bool old_stub; /* it knows neither runtime PM nor the LED */
	int description_error, reply_error; /* for each description, and for the next reply */
	int done_error;

	bool bus_fails;
	unsigned int plans; /* that reached the chip */
};

extern struct bench bench;

void bench_setup(void);
void bench_teardown(void);
/* Starts a daemon on bench.file. One that is running is killed first. */
void bench_start(void);
/* Hands the camera bench.file anew. Returns as camera_reload(). */
int bench_reload(void);
/* Call this after an operation, as the thread would after a job. */
void bench_finish_job(void);
void bench_wait_ms(uint64_t duration_ms);

/* These return what the V4L2 caller gets. */
int bench_request(enum camsensor_event_type type);
int bench_set_control(uint32_t id, int64_t value);
int bench_set_size(uint32_t width, uint32_t height);
void bench_notice(enum camsensor_event_type type);

/* In the stub's copy. NULL if there is no such control. */
int64_t *bench_control(uint32_t id);

/* At the chip's pins. Negative if it has no power. */
int bench_register(uint16_t address, size_t size);
void bench_reset_chip(void);
