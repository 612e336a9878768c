/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The daemon's log: the journal when standard error is connected to it, else standard error.
 * Safe from any thread. @camera, which may be NULL, becomes the journal field CAMERA=.
 */
#pragma once

#include <syslog.h>

#include "base/macro.h"

void log_open(int max_priority);
void log_message(int priority, const char *camera, const char *format, ...) _printf_(3, 4);

#define log_error(camera, ...) log_message(LOG_ERR, camera, __VA_ARGS__)
#define log_warning(camera, ...) log_message(LOG_WARNING, camera, __VA_ARGS__)
#define log_info(camera, ...) log_message(LOG_INFO, camera, __VA_ARGS__)
#define log_debug(camera, ...) log_message(LOG_DEBUG, camera, __VA_ARGS__)
