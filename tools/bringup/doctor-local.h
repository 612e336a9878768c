/* SPDX-License-Identifier: GPL-2.0-only */
/* The cameras that doctor has to look at by itself, because no daemon serves them. */
#pragma once

#include "cli/cli.h"
#include "doctor/doctor.h"

struct patient {
	char name[CAMERA_NAME_SIZE];
	char path[1024]; /* of its camera file; may be empty */
	char stub[64]; /* the stub's device; may be empty */
	char device[16]; /* the stub's, as in "10-0010" */
};

struct patients {
	struct patient *items;
	size_t count;
};

/* Each camera file, or only @path if that is not NULL; and each stub that belongs to none. */
int patients_find(struct cli *cli, const char *path, struct patients *patients);
void patients_clear(struct patients *patients);

/* With @hands_off only the files are checked: a running daemon may be using the same rails. */
void patient_examine(struct cli *cli, const struct patient *patient, bool hands_off,
		     struct doctor_report *report);
