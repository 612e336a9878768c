/* SPDX-License-Identifier: GPL-2.0-only */
/* The roles of one chip: what fills each, which are active, and in what order they became so. */
#pragma once

#include "hw/device.h"

struct resource;

struct power {
	const struct hw_config *config;
	const struct camera_chip *chip;
	const struct hw_trace *trace;

	struct resource *resources[DESCRIPTION_MAX_ROLES]; /* NULL: not wired */
	uint8_t active[DESCRIPTION_MAX_ROLES]; /* the roles that are not idle, oldest first */
	size_t n_active;

	struct resource *domain;
	bool domain_on;
};

/* With @adopt, returns 1 if the chip has kept its power. After a failure, disconnect. */
int power_connect(struct power *power, bool adopt, struct error *error);

/* Lets everything go as it stands. */
void power_disconnect(struct power *power);

/* Whether a line or rail has gone since connecting. */
bool power_vanished(struct power *power);

/* Switches on the stub's power domain, which power_off() ends with. */
int power_wake(struct power *power, struct error *error);
int power_set(struct power *power, size_t role, bool on, struct error *error);
int power_off(struct power *power, struct error *error);

void power_get(struct power *power, size_t role, struct hw_role_state *state);

/* Appends "; power: avdd on, reset released, dvdd not wired". */
void power_describe(struct power *power, struct error *error);
