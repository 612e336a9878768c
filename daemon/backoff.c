// SPDX-License-Identifier: GPL-2.0-only
/* The count is the one byte of a file. It exists only between a failure and the next start. */
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "backoff.h"
#include "base/clock.h"
#include "base/log.h"

#define FIRST_WAIT_US (250 * US_PER_MS)
/* With this many, the wait has doubled to 32 s, well within systemd's limit for a start. */
#define MAX_FAILURES 9
/* A daemon that has run for this long was not failing at its start. */
#define HEALTHY_US (60 * US_PER_S)

static char path[PATH_MAX];
static uint8_t failures;
static uint64_t started_us;

/* Safe in a signal handler. */
void backoff_record_failure(void)
{
	uint8_t count = failures + 1;
	int fd;

	if (!path[0])
		return;
	if (clock_now_us() - started_us > HEALTHY_US)
		count = 1;

	fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
	if (fd < 0)
		return;
	if (write(fd, &count, 1) != 1)
		unlink(path);
	close(fd);
}

bool backoff_follows_failure(void)
{
	return failures > 0;
}

static void on_crash(int number, siginfo_t *info, void *context)
{
	/* What kill() sends is somebody else's doing. */
	if (info->si_code != SI_USER)
		backoff_record_failure();
	raise(number);
}

static void watch_crashes(void)
{
	static const int signals[] = { SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV };
	const struct sigaction action = {
		.sa_sigaction = on_crash,
		.sa_flags = SA_SIGINFO | SA_RESETHAND,
	};

	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		sigaction(signals[i], &action, NULL);
}

static uint8_t take_count(void)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	uint8_t count;

	if (fd < 0)
		return 0;
	if (read(fd, &count, 1) != 1)
		count = 0;
	close(fd);
	unlink(path);
	return MIN(count, MAX_FAILURES);
}

/* `systemctl stop` and `restart` cut the wait short, and the next start has none. */
static bool wait_unless_ended(uint64_t wait_us)
{
	const struct timespec time = clock_timespec(wait_us);
	sigset_t mask;

	sigemptyset(&mask);
	sigaddset(&mask, SIGINT);
	sigaddset(&mask, SIGTERM);
	sigaddset(&mask, SIGUSR2);
	sigprocmask(SIG_BLOCK, &mask, NULL);

	log_warning(NULL, "it keeps failing; waiting %g s before it starts",
		    (double)wait_us / US_PER_S);
	return sigtimedwait(&mask, NULL, &time) < 0;
}

bool backoff_start(const char *dir)
{
	snprintf(path, sizeof(path), "%s/failures", dir);
	failures = take_count();
	if (failures > 1 && !wait_unless_ended(FIRST_WAIT_US << (failures - 2)))
		return false;

	started_us = clock_now_us();
	watch_crashes();
	return true;
}
