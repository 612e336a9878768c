/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * All that was seen of a driver: each call that it was given, what it did on the bus, and what it
 * showed through V4L2 afterwards. A description is worked out from the journal alone.
 */
#pragma once

#include <linux/v4l2-mediabus.h>

#include "base/error.h"
#include "cli/pool.h"
#include "description/description.h"

#define BINNING_MAX 2 /* of the crops that are watched */
#define JOURNAL_MAX_RECORDS 200000
#define JOURNAL_MAX_BYTES ((size_t)64 << 20)
/* Of a control: far above any pixel rate, and low enough for the fitting not to overflow. */
#define JOURNAL_MAX_VALUE (INT64_C(1) << 40)
#define MESSAGE_MAX_BYTES 4096 /* the tracer keeps no more */

enum event_kind {
	EVENT_WRITE,
	EVENT_READ,
	EVENT_ROLE,
	EVENT_END, /* of the call */
};

struct event {
	enum event_kind kind;
	uint32_t gap_us; /* since the event before it ended, or since the call began */
	const uint8_t *bytes; /* a write's begin with the register's address */
	size_t size;
	size_t role;
	bool on; /* enabled, or at the logical level 1 */
};

enum call {
	CALL_LOOK, /* nothing but the state */
	CALL_PROBE,
	CALL_PEEK, /* our own reads, in search of an id */
	CALL_FORMAT,
	CALL_SET,
	CALL_START,
	CALL_STOP,
	CALL_POWER_OFF,
	CALL_INTERVAL,
	CALL_CROP,
};

struct seen_value {
	int64_t min, max, step, def, value, flags;
};

struct record {
	enum call call;
	size_t control; /* which one CALL_SET has set */
	size_t mode; /* counts the formats, at each frame rate, in the order of their first visit */
	bool refused;
	bool is_cropped; /* the crop is one of our choice, and no mode's */
	bool is_check; /* kept out of the learning, to test its result */

	struct event *events;
	size_t n_events;

	struct v4l2_mbus_framefmt format;
	struct v4l2_rect crop, bounds;
	struct v4l2_fract interval; /* 0/0 if the driver tells of none */
	struct v4l2_fract *intervals; /* only after CALL_FORMAT */
	size_t n_intervals;
	struct seen_value *values; /* one for each control */
};

struct seen_control {
	uint32_t id;
	enum v4l2_ctrl_type type;
	const char *label;
	const char *items[DESCRIPTION_MAX_MENU]; /* an integer menu's as digits; NULL if skipped */
};

enum seen_role_kind {
	SEEN_SUPPLY,
	SEEN_LINE,
	SEEN_CLOCK,
};

struct seen_role {
	const char *name;
	enum seen_role_kind kind;
};

struct journal {
	struct pool pool;
	const char *model, *compatible, *driver, *kernel;
	uint32_t address, clock_hz, lanes;
	enum sensor_bus bus;
	struct v4l2_rect native, bounds, active;

	struct seen_role roles[DESCRIPTION_MAX_ROLES];
	size_t n_roles;
	struct seen_control controls[DESCRIPTION_MAX_CONTROLS];
	size_t n_controls;
	struct record *records;
	size_t n_records;

	const char **todos; /* what is known to be missing or guessed */
	size_t n_todos;
};

void journal_clear(struct journal *journal);

/* Says each thing once. */
void journal_todo(struct journal *journal, const char *format, ...) _printf_(2, 3);

/* The index of the control with this id, or -1. */
int journal_find_control(const struct journal *journal, uint32_t id);

/* As one JSON object a line. */
void journal_write(const struct journal *journal, FILE *out);
/* Fills a zeroed @journal. */
int journal_read(const char *path, struct journal *journal, struct error *error);

static inline uint64_t seen_value_count(const struct seen_value *seen)
{
	return ((uint64_t)seen->max - (uint64_t)seen->min) / (uint64_t)seen->step + 1;
}

static inline bool interval_equal(struct v4l2_fract a, struct v4l2_fract b)
{
	return (uint64_t)a.numerator * b.denominator == (uint64_t)b.numerator * a.denominator;
}
