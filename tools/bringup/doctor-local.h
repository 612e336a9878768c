/* SPDX-License-Identifier: GPL-2.0-only */
/* The cameras that doctor has to look at by itself, because no daemon serves them. */
#pragma once

#include "cli/machine.h"
#include "doctor/doctor.h"

struct target {
	struct camera_file file; /* the defaults and a name, for a stub with no file */
	bool refused; /* as the daemon would refuse the file, before it looks for a stub */
	struct error refusal;
	struct machine_stub stub; /* .node is empty if there is none */
	char device[16]; /* the stub's, as in "10-0010" */
};

struct targets {
	struct pool pool;
	struct target *items;
	size_t count;
};

/* Each camera file, or only @path if that is not NULL; and each stub that belongs to none. */
int targets_find(struct cli *cli, const char *path, struct targets *targets);
void targets_clear(struct targets *targets);

/* With @hands_off only the files are checked: a running daemon may be using the same rails. */
void target_examine(struct cli *cli, const struct target *target, bool hands_off,
		    struct doctor_report *report);
