// SPDX-License-Identifier: GPL-2.0-only
/*
 * Times ioctls for the benchmark, which loads this as a library. Under emulation,
 * Python's own cost for a call is several times that of the driver.
 */
#include <errno.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#define NS_PER_S 1000000000

struct call {
	int fd;
	unsigned int request;
	void *argument;
	int64_t duration_ns;
};

int stopwatch_run(struct call *calls, size_t count, int64_t period_ns);
int stopwatch_echo(int to, int from, int64_t *durations_ns, size_t count, int64_t period_ns);

static int64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * NS_PER_S + now.tv_nsec;
}

/* Returns the time at which it has waited for the next turn. A period of 0 is no wait. */
static int64_t await_turn(int64_t *due_ns, int64_t period_ns)
{
	*due_ns += period_ns;
	if (period_ns)
		clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME,
				&(struct timespec){ *due_ns / NS_PER_S, *due_ns % NS_PER_S }, NULL);
	return now_ns();
}

/* Makes the calls in turn, one every @period_ns. Returns a negative errno. */
int stopwatch_run(struct call *calls, size_t count, int64_t period_ns)
{
	int64_t due_ns = now_ns();

	for (struct call *call = calls; call < calls + count; call++) {
		int64_t start_ns = await_turn(&due_ns, period_ns);

		if (ioctl(call->fd, call->request, call->argument) < 0)
			return -errno;
		call->duration_ns = now_ns() - start_ns;
	}
	return 0;
}

/* The same for a byte that goes to another process and back. */
int stopwatch_echo(int to, int from, int64_t *durations_ns, size_t count, int64_t period_ns)
{
	int64_t due_ns = now_ns();
	char byte = 0;

	for (size_t i = 0; i < count; i++) {
		int64_t start_ns = await_turn(&due_ns, period_ns);

		if (write(to, &byte, 1) < 0 || read(from, &byte, 1) < 0)
			return -errno;
		durations_ns[i] = now_ns() - start_ns;
	}
	return 0;
}
