/* SPDX-License-Identifier: GPL-2.0-only */
/* Reads what a sub-device shows through V4L2 into a journal. Nothing here changes it. */
#pragma once

#include "learn/journal.h"

/* What never changes: the list of controls, their menus and the pixel array. */
void survey_sensor(int fd, uint32_t pad, struct journal *journal);

/* The format, the crop and each control. */
void survey_state(int fd, uint32_t pad, struct journal *journal, struct record *record);
