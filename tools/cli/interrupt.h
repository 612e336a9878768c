/* SPDX-License-Identifier: GPL-2.0-only */
/* For commands that run until Ctrl-C, and still have something to finish then. */
#pragma once

#include <stdint.h>

/* From now on SIGINT, SIGTERM and SIGHUP only end interrupt_wait(). */
void interrupt_catch(void);

/* 1 if @fd can be read, 0 after @timeout_us (never if negative), -EINTR once told to end. */
int interrupt_wait(int fd, int64_t timeout_us);
