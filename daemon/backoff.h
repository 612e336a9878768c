/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Slows down a daemon that keeps failing. systemd's RestartSteps= would not do: Debian 12 lacks it,
 * and it never forgets a failure, so that a crash a month later would wait too.
 */
#pragma once

#include <stdbool.h>

/*
 * Reads from @dir how often the daemon has just failed in a row, and waits if that is more than
 * once. From here on a crash counts as a failure. Returns false if told to end meanwhile.
 */
bool backoff_start(const char *dir);

/* Whether the daemon before this one failed. */
bool backoff_follows_failure(void);

/* Tells the next daemon that this one failed. Does nothing without backoff_start(). */
void backoff_record_failure(void);
