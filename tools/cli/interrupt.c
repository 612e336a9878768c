// SPDX-License-Identifier: GPL-2.0-only
/* The signals stay blocked but inside ppoll(), so none can slip in just before the wait. */
#include "cli/interrupt.h"

#include <poll.h>
#include <signal.h>

#include "base/macro.h"

static const int signals[] = { SIGINT, SIGTERM, SIGHUP };
static volatile sig_atomic_t interrupted;

static void on_signal(int number)
{
	interrupted = 1;
}

void interrupt_catch(void)
{
	const struct sigaction action = { .sa_handler = on_signal };
	sigset_t set;

	sigemptyset(&set);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++) {
		sigaddset(&set, signals[i]);
		sigaction(signals[i], &action, NULL);
	}
	sigprocmask(SIG_BLOCK, &set, NULL);
}

int interrupt_wait(int fd, int64_t timeout_us)
{
	const struct timespec timeout = { (time_t)(timeout_us / 1000000),
					  (long)(timeout_us % 1000000 * 1000) };
	struct pollfd input = { .fd = fd, .events = POLLIN };
	sigset_t none;
	int r;

	if (interrupted)
		return -EINTR;
	sigemptyset(&none);
	r = ppoll(&input, 1, timeout_us < 0 ? NULL : &timeout, &none);
	return r < 0 ? -errno : r;
}
