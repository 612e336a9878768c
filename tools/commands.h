/* SPDX-License-Identifier: GPL-2.0-only */
/* The commands of camsensorctl. Each is defined in the file of its group, and listed in main.c. */
#pragma once

#include "cli/cli.h"

extern const struct command command_list, command_status, command_modes;
extern const struct command command_set_mode, command_crop, command_sync;
extern const struct command command_start, command_stop, command_reload;
extern const struct command command_adopt, command_doctor;
extern const struct command command_get, command_set;
extern const struct command command_eeprom, command_otp;
extern const struct command command_capture, command_snapshot, command_measure;
extern const struct command command_models, command_check, command_explain;
extern const struct command command_cat, command_edit;
extern const struct command command_registers, command_trace, command_watch;
extern const struct command command_import, command_learn, command_export;
