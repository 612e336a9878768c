// SPDX-License-Identifier: GPL-2.0-only
/* Power and streaming: what runs in which order, and how much of it a warm start can leave out. */
#include "engine/instance.h"

/* Long enough for the supplies to fall, and longer than any reset pulse that a driver makes. */
#define POWER_CYCLE_OFF_US 10000

static const struct program *sequence(const struct sensor *sensor, enum sequence which)
{
	return sensor->model->sequences[which];
}

static void set_streaming(struct sensor *sensor, bool streaming)
{
	sensor->status.streaming = streaming;
	sensor->deferred = 0;
	controls_publish(sensor, DEP_CONTROLS);
}

void sensor_forget(struct sensor *sensor)
{
	registers_forget(sensor);
	sensor->status.blanks++;
	sensor->initialised = false;
	sensor->lp11 = false;
	sensor->idle_witness = sensor->streaming_witness = (struct witness){};
	set_streaming(sensor, false);
}

/* Each role has a plan of its own, so that one that fails does not keep the others on. */
static int idle_roles(struct sensor *sensor, struct error *error)
{
	static const struct plan_source nowhere = { "power_off", "", 0 };
	const struct program *power_on = sequence(sensor, SEQUENCE_POWER_ON);
	const struct model *model = sensor->model;
	int first = 0;

	for (size_t i = DESCRIPTION_MAX_ROLES; i--;) {
		uint8_t role = model->power_order[i];
		struct plan_op op = { .kind = PLAN_ROLE,
				      .role = role,
				      .on = model->roles[role].idle,
				      .source = power_on ? &power_on->source : &nowhere };
		int r;

		if (!(sensor->registers.busy_roles & 1U << role))
			continue;
		r = registers_add(sensor, &op, NULL, NULL);
		r = registers_finish(sensor, r, first ? NULL : error);
		first = first ?: r;
	}
	return first;
}

int sensor_power_on(struct sensor *sensor, struct error *error)
{
	int r;

	if (sensor->status.powered)
		return 0;

	r = steps_request(sensor, sequence(sensor, SEQUENCE_POWER_ON), error);
	if (r < 0) {
		idle_roles(sensor, NULL);
		sensor_forget(sensor);
		return r;
	}
	sensor->status.powered = true;
	return 0;
}

int sensor_power_off(struct sensor *sensor, struct error *error)
{
	int first, r;

	if (!sensor->status.powered)
		return 0;

	first = sensor_stop(sensor, error);
	r = steps_request(sensor, sequence(sensor, SEQUENCE_POWER_OFF), first ? NULL : error);
	first = first ?: r;
	r = idle_roles(sensor, first ? NULL : error);

	sensor->status.powered = false;
	sensor_forget(sensor);
	return first ?: r;
}

int sensor_set_lp11(struct sensor *sensor, bool on, struct error *error)
{
	const struct program *steps = sequence(sensor, on ? SEQUENCE_LP11_ON : SEQUENCE_LP11_OFF);
	int r = sensor_check_powered(sensor, error);

	/* With no steps to let them go, the lanes stay in LP-11 for the next start. */
	if (r < 0 || sensor->status.streaming || on == sensor->lp11 || !steps)
		return r;
	r = steps_request(sensor, steps, error);
	sensor->lp11 = on && r >= 0;
	return r;
}

static int write_common(struct sensor *sensor, struct error *error)
{
	int r;

	sensor->deps = 0;
	sensor->last_written = (struct witness){};
	r = steps_run(sensor, sequence(sensor, SEQUENCE_INIT), 0, error);
	sensor->idle_witness = sensor->last_written;
	if (r >= 0 && sensor->link)
		r = steps_run(sensor, sensor->link->layer.table, 0, error);
	sensor->init_deps = sensor->deps;
	if (r >= 0)
		r = leftovers_clear(sensor, error);

	/* A reset in a later table takes this back. */
	sensor->initialised = true;
	return r;
}

static int write_mode(struct sensor *sensor, bool warm, struct error *error)
{
	const struct selection *selection = &sensor->selection;
	const struct program *tables[] = {
		selection->format ? selection->format->layer.table : NULL,
		selection->mode ? selection->mode->layer.table : NULL,
		sequence(sensor, SEQUENCE_SETUP),
	};
	bool thin = warm && sensor->model->thin;
	int r = 0;

	sensor->n_starts++;
	sensor->registers.barrier = registers_serial(sensor);
	if (!warm)
		r = write_common(sensor, error);
	for (size_t i = 0; i < ARRAY_SIZE(tables) && r >= 0; i++)
		r = steps_run(sensor, tables[i], WRITE_MODE | (thin ? WRITE_OPTIONAL : 0), error);
	return r < 0 ? r : steps_update_all(sensor, thin ? WRITE_IF_NEW : 0, error);
}

/*
 * Gets back the reset values of registers that no table of this mode mentions. Where the wiring
 * keeps the chip from noticing, leftovers_clear() does it.
 */
static int cycle_power(struct sensor *sensor, struct error *error)
{
	static const struct plan_source source = { "power_off", "(power cycle)", 0 };
	struct plan_op wait = { .kind = PLAN_DELAY,
				.time_us = POWER_CYCLE_OFF_US,
				.source = &source };
	bool lp11 = sensor->lp11;
	int r;

	registers_drop(sensor);
	r = sensor_power_off(sensor, error);
	if (r >= 0)
		r = registers_finish(sensor, registers_add(sensor, &wait, NULL, error), error);
	if (r >= 0)
		r = sensor_power_on(sensor, error);
	return r >= 0 && lp11 ? sensor_set_lp11(sensor, true, error) : r;
}

static int write_sync(struct sensor *sensor, struct error *error)
{
	enum sensor_sync sync = sensor->status.sync;
	int r = 0;

	/* This outlasts power-off, since a board may not be able to switch the rails. */
	if (sensor->applied_sync && sensor->applied_sync != sync)
		r = steps_run(sensor, sensor->model->sync[SENSOR_SYNC_OFF], 0, error);
	if (r >= 0 && sync)
		r = steps_run(sensor, sensor->model->sync[sync], 0, error);
	return r;
}

int sensor_start(struct sensor *sensor, struct error *error)
{
	bool warm = sensor->initialised && !sensor->info.board.no_savings;
	int r;

	r = sensor_check_ready(sensor, error);
	if (r >= 0)
		r = sensor_check_powered(sensor, error);
	if (r < 0 || sensor->status.streaming)
		return r;

	request_begin(sensor);
	r = write_mode(sensor, warm, error);
	if (r >= 0 && warm && shadow_has_leftovers(sensor)) {
		r = cycle_power(sensor, error);
		if (r >= 0)
			r = write_mode(sensor, false, error);
	}
	if (r >= 0)
		r = write_sync(sensor, error);
	if (r >= 0)
		r = steps_run(sensor, sequence(sensor, SEQUENCE_STREAM_ON), 0, error);

	leftovers_note(sensor);
	r = registers_finish(sensor, r, error);
	if (r >= 0 || sensor->status.sync)
		sensor->applied_sync = sensor->status.sync;
	if (r < 0) {
		sensor_forget(sensor);
		return r;
	}

	sensor->streaming_witness = sensor->last_written;
	sensor->fields_stale = false;
	set_streaming(sensor, true);
	return 0;
}

int sensor_stop(struct sensor *sensor, struct error *error)
{
	int r;

	if (!sensor->status.streaming)
		return 0;

	r = steps_request(sensor, sequence(sensor, SEQUENCE_STREAM_OFF), error);
	if (r < 0)
		sensor->initialised = false;
	set_streaming(sensor, false);
	return r;
}

struct witness power_witness(const struct sensor *sensor)
{
	struct witness witness =
		sensor->status.streaming ? sensor->streaming_witness : sensor->idle_witness;
	uint8_t bytes[PLAN_VALUE_MAX];

	if (sensor->model->witness && shadow_get(sensor, sensor->model->witness, bytes))
		witness.reg = *sensor->model->witness;
	/* Without the shadow, which a new daemon lacks, the value is the one that was saved. */
	if (witness.reg.bytes && shadow_get(sensor, &witness.reg, bytes))
		witness.value = reg_extract(&witness.reg, bytes);
	return witness;
}

int sensor_was_reset(struct sensor *sensor, struct error *error)
{
	static const struct plan_source source = { "witness", "(reset check)", 0 };
	const struct expr *observed = sensor->model->observe[OBSERVED_STREAMING];
	struct witness witness = power_witness(sensor);
	int64_t streaming = 0;
	uint32_t value;
	int r;

	r = sensor_check_powered(sensor, error);
	if (r < 0 || !sensor->info.description->protocol.address_bytes)
		return r;

	/* Better than a guess, which may fall on a register that the chip itself changes. */
	if (sensor->status.streaming && observed && !sensor->model->witness) {
		request_begin(sensor);
		r = steps_eval(sensor, observed, &streaming, error);
		return r < 0 ? r : !streaming;
	}

	if (!witness.reg.bytes)
		return 0;
	/* A reset selects another page too. */
	if (witness.reg.page >= 0)
		sensor->registers.page = -1;
	r = registers_read(sensor, &witness.reg, &value, &source, error);
	return r < 0 ? r : value != witness.value;
}

int sensor_set_sync(struct sensor *sensor, enum sensor_sync sync, struct error *error)
{
	static const char *const names[] = { "free-running", "a sync source", "a sync sink",
					     "triggered externally" };

	if (sync > SENSOR_SYNC_EXTERNAL)
		return error_set(error, -EINVAL, "there is no sync role %u", sync);
	if (!(sensor->info.sync_roles & 1U << sync))
		return error_set(error, -EOPNOTSUPP,
				 "the description of %s has no steps to make it %s",
				 sensor->info.model, names[sync]);
	if (sync != sensor->status.sync && sensor->status.streaming)
		return error_set(error, -EBUSY, "stop %s before making it %s", sensor->info.model,
				 names[sync]);
	sensor->status.sync = sync;
	return 0;
}
