/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * This machine's stubs, and the camera files that go with them, found without the daemon and
 * without opening a stub. With it, check and doctor give the resolver what the daemon gives it.
 */
#pragma once

#include "board/camera-file.h"
#include "camsensor-abi.h"
#include "cli/cli.h"
#include "cli/pool.h"

struct machine_stub {
	char node[64]; /* /dev/camsensor0 */
	unsigned int adapter, address;
	bool paired; /* with a camera file */
	bool has_firmware; /* false if the module is too old to show it */
	struct camsensor_firmware firmware;
};

struct machine {
	struct pool pool;
	struct machine_stub *stubs;
	size_t n_stubs;
	struct camera_file *files;
	size_t n_files;
};

/* Fills a zeroed @machine. With --user, or where udev cannot be asked, there are no stubs. */
void machine_find_stubs(const struct cli *cli, struct machine *machine);
void machine_clear(struct machine *machine);

/* Refuses @file if it clashes with an earlier one. Else *@ret is its stub, or NULL. */
int machine_add_file(struct machine *machine, struct catalogue *catalogue,
		     const struct camera_file *file, const struct machine_stub **ret,
		     struct error *error);

/* Takes back every machine_add_file(). */
void machine_forget_files(struct machine *machine);
