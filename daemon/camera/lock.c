// SPDX-License-Identifier: GPL-2.0-only
#include "camera/lock.h"

static _Thread_local const pthread_mutex_t *held;

void lock_acquire(pthread_mutex_t *lock)
{
	assert(!held);
	pthread_mutex_lock(lock);
	held = lock;
}

void lock_release(pthread_mutex_t *lock)
{
	assert(held == lock);
	held = NULL;
	pthread_mutex_unlock(lock);
}

const pthread_mutex_t *lock_held(void)
{
	return held;
}
