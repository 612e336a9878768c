/* SPDX-License-Identifier: GPL-2.0-only */
/* Monotonic time in microseconds. */
#pragma once

#include <stdint.h>
#include <time.h>

#define US_PER_MS UINT64_C(1000)
#define US_PER_S UINT64_C(1000000)

uint64_t clock_now_us(void);
struct timespec clock_timespec(uint64_t time_us);

/* Sleeps for at least this long, whatever signals arrive. */
void clock_sleep_us(uint64_t duration_us);
