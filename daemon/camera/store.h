/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What a camera leaves for the next daemon, in a mapped file on tmpfs. Saving makes no system call,
 * and a process that is killed at any instruction leaves the last whole record. Every function
 * takes a NULL store, which is what a daemon with no state directory has.
 */
#pragma once

#include "camera/module.h"

struct store;

struct store_record {
	uint32_t started; /* by D-Bus */
	uint32_t reserved;
	struct module_state module;
};

/* Opens or makes @directory/@name.state. A file of another version counts as empty. */
int store_open(const char *directory, const char *name, struct store **ret, struct error *error);
/* If there is a file named @from, it replaces that of @to. */
void store_rename(const char *directory, const char *from, const char *to);
/* Without @keep, the file goes too. */
void store_close(struct store *store, bool keep);

/* The last record, or NULL. It holds until the next save. */
const struct store_record *store_load(const struct store *store);
void store_save(struct store *store, const struct module *module, bool started);
/* Changes only that, in the last record: for a camera whose module has not been found again. */
void store_set_started(struct store *store, bool started);

/* Busy means that the chip may differ from the record. */
void store_set_busy(struct store *store, bool busy);
bool store_is_busy(const struct store *store);
