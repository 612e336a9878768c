// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>

#include "base/clock.h"

uint64_t clock_now_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * US_PER_S + (uint64_t)now.tv_nsec / 1000;
}

struct timespec clock_timespec(uint64_t time_us)
{
	return (struct timespec){ .tv_sec = (time_t)(time_us / US_PER_S),
				  .tv_nsec = (long)(time_us % US_PER_S) * 1000 };
}

void clock_sleep_us(uint64_t duration_us)
{
	struct timespec left = clock_timespec(duration_us);

	while (clock_nanosleep(CLOCK_MONOTONIC, 0, &left, &left) == EINTR)
		continue;
}
