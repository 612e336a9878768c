/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The locks of this folder: each mailbox's, and the one of the sync groups. A thread holds at most
 * one of them, and none while it talks to a chip. So there is no order to get wrong, and no thread
 * waits for another's bus. These functions assert that rule.
 */
#pragma once

#include <pthread.h>

#include "base/macro.h"

void lock_acquire(pthread_mutex_t *lock);
void lock_release(pthread_mutex_t *lock);

/* The lock that this thread holds, or NULL. */
const pthread_mutex_t *lock_held(void);
