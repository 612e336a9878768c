/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The inside of a struct sensor, for the engine's own files. From the bottom up:
 *
 *   eval.c      variables and expressions
 *   registers.c the plan in hand, and the shadow of what the chip holds
 *   steps.c     tables and fields
 *   transaction.c a transaction on the mode and controls
 *
 * Evaluation notes what each result depends on, as a mask with a bit for each control. That is how
 * a change finds the ranges and fields that it touches, and leaves the others alone.
 */
#pragma once

#include "description/model.h"
#include "engine/pll.h"
#include "engine/sensor.h"

#define DEP_CONTROL(index) (UINT64_C(1) << (index))
#define DEP_CONTROLS (DEP_CONTROL(DESCRIPTION_MAX_CONTROLS) - 1)
#define DEP_DRIFTING (UINT64_C(1) << 60) /* it changes after the ranges have settled */
#define DEP_MODE (UINT64_C(1) << 61)
#define DEP_STORED (UINT64_C(1) << 62)
#define DEP_CHIP (UINT64_C(1) << 63)

#define REQUEST_FUEL 16000000 /* a term takes 1, and a step 16 */
#define PLAN_MAX_OPS 1024 /* a longer plan goes to the runner in parts */
#define MODE_NAME_SIZE 64 /* a mode's name and a format's */

/* A format and a geometry. Before the sensor is ready, it has neither format nor mode. */
struct selection {
	const struct format *format;
	const struct mode *mode;
	uint32_t width, height;
	struct sensor_rect crop;
	uint32_t bin_x, bin_y, scale_n, scale_m;
	uint32_t interval; /* in mode->intervals */
	uint32_t interval_us; /* if not 0, one that is not listed, in place of that */
	uint32_t link; /* in the board's frequencies, unless the description says link_hz */
	bool moved; /* the crop is a client's, not the mode's */
};

/* What lies behind one of sensor_info.modes. */
struct offer {
	struct selection selection;
	char name[MODE_NAME_SIZE];
};

/* The frame interval that was asked for. The mode must have intervals. */
static inline struct sensor_interval selection_interval(const struct selection *selection)
{
	if (selection->interval_us)
		return (struct sensor_interval){ selection->interval_us, 1000000 };
	return selection->mode->intervals[selection->interval];
}

/* A control's present figures. */
struct control_state {
	int64_t value, min, max, step, def;
	int64_t per_line; /* 0 if it is no time */
	uint64_t deps; /* of all but the value */
	bool inactive;
};

/* A variable's last result. */
struct slot {
	const struct expr *expr; /* the definition that is in force */
	int64_t value;
	uint64_t deps;
	uint64_t epoch;
	bool busy; /* being evaluated */
	bool stored;
	bool probed; /* stored by identify */
	int64_t configured; /* the value that the modes and controls were built from */
};

/* One byte of the chip's. */
struct cell {
	uint32_t key; /* 0: unused */
	uint32_t start; /* the last start that wanted this value */
	uint64_t serial; /* of the operation that wrote it */
	const struct plan_source *source;
	uint8_t value;
	uint8_t offset; /* in that operation */
	bool known;
	bool by_field;
	bool by_mode; /* a format's or mode's table has set it since the chip was last blank */
};

/* What it takes to withdraw an operation that has not gone to the runner yet. */
struct undo {
	struct cell *cells[PLAN_VALUE_MAX];
	uint8_t values[PLAN_VALUE_MAX];
	uint8_t known; /* a bit for each byte */
	bool optional; /* left out if it changes nothing */
};

struct registers {
	struct plan_op *ops;
	struct undo *undos;
	size_t n_ops;
	uint64_t first_serial; /* of ops[0] */
	uint64_t barrier; /* nothing before this serial may be changed, or taken for granted */
	struct cell *cells;
	size_t n_cells, size;
	int page; /* -1: not known */
	uint8_t device; /* what the pending operations are for, as in struct reg */
	uint32_t busy_roles; /* those that may not be idle */
};

enum write_flag {
	WRITE_ONCE = 1 << 0, /* plan_op.once */
	WRITE_OPTIONAL = 1 << 1, /* undo.optional */
	WRITE_MODE = 1 << 2, /* cell.by_mode */
	WRITE_FIELD = 1 << 3, /* it may take the place of a pending write to the same register */
	WRITE_IF_NEW = 1 << 4, /* not if the chip holds the value */
	WRITE_REPEATABLE = 1 << 5, /* never WRITE_ONCE, whatever the table looks like */
	WRITE_LIVE = 1 << 6, /* of a table, only what is computed and has changed */
	WRITE_UPLOAD = 1 << 7, /* too much to remember, and maybe not to be read back */
};

struct witness {
	struct reg reg; /* no bytes: there is none */
	uint32_t value;
};

/* A register that not every mode writes. */
struct leftover {
	struct reg reg;
	uint32_t reset_value;
	uint32_t value; /* what a start last gave it, if .written */
	bool written;
};

struct leftovers {
	struct leftover *items;
	size_t count;
	bool found; /* the tables have been searched for them */
};

/* A control that the engine adds, as another view of one of the description's. */
struct extra {
	uint32_t id;
	int base; /* in model.controls; for a string, in the memories */
};

struct memory_copy {
	uint8_t *data;
	char *hex; /* empty until it has been read */
};

struct sensor {
	const struct model *model;
	plan_runner run;
	void *userdata;

	struct sensor_info info;
	struct sensor_status status;
	bool ready;

	/* The board */
	const struct variant *variant;
	const struct link *link;
	struct offer *offers;
	struct sensor_mode *modes;
	size_t default_offer;
	bool has_hdr_modes;

	/* The settings */
	struct selection selection;
	uint32_t plain_width, plain_height; /* before the control switched to HDR, or 0 */
	struct control_state states[DESCRIPTION_MAX_CONTROLS];
	uint64_t present; /* the description's controls that exist on this board */
	uint64_t pixel_rate_hz;
	uint64_t mode_deps; /* of status.mode */
	char mode_name[MODE_NAME_SIZE];

	/* What clients see: the description's controls that are present, then the extras. */
	struct control controls[SENSOR_MAX_CONTROLS];
	uint8_t spec_of[SENSOR_MAX_CONTROLS];
	size_t n_own_controls;
	uint64_t revision; /* the last that a control was given */
	struct extra extras[SENSOR_MAX_CONTROLS - DESCRIPTION_MAX_CONTROLS];
	int64_t link_menu[DESCRIPTION_MAX_MENU];
	struct memory_copy memories[DESCRIPTION_MAX_MEMORIES];
	bool held, gathering;
	uint64_t deferred; /* changes that the hold has kept back */

	/* Evaluation */
	struct slot *slots;
	uint64_t epoch; /* rises when a control changes */
	uint64_t mode_epoch; /* the epoch in which anything else last did */
	uint64_t deps; /* gathers those of everything evaluated */
	unsigned int depth;
	register_reader reader; /* what reg() does; NULL where it is not allowed */
	void *reader_data;
	struct error *error; /* for the reader that goes to the chip */
	const struct plan_source *source; /* likewise */
	struct slot pll_slot;
	struct pll_result pll;

	/* The request in hand */
	int64_t fuel, fuel_given;
	int64_t work, max_work; /* fuel used by all requests; only `check` limits that */
	int64_t waited_us;
	uint8_t *dump;
	size_t dump_left;
	bool identifying;

	/* The chip */
	struct registers registers;
	struct leftovers leftovers;
	uint64_t *field_deps; /* of each step of the fields */
	bool fields_stale; /* the chip may not hold what the fields say */
	bool initialised; /* it holds init, and the next start is warm */
	uint64_t init_deps;
	uint32_t n_starts;
	bool lp11;
	enum sensor_sync applied_sync;
	struct witness last_written, idle_witness, streaming_witness;
};

/* Opens a request, which may then do a bounded amount of work and waiting. */
static inline void request_begin(struct sensor *sensor)
{
	sensor->work += sensor->fuel_given - sensor->fuel;
	sensor->fuel_given = sensor->max_work && sensor->work > sensor->max_work ? 0 : REQUEST_FUEL;
	sensor->fuel = sensor->fuel_given;
	sensor->waited_us = 0;
}

/* The index of a control that the engine knows, or -1 if this sensor lacks it. */
static inline int known_index(const struct sensor *sensor, enum known_control which)
{
	int index = sensor->model->known[which];

	return index >= 0 && (sensor->present & DEP_CONTROL(index)) ? index : -1;
}

static inline int64_t known_value(const struct sensor *sensor, enum known_control which)
{
	int index = known_index(sensor, which);

	return index < 0 ? 0 : sensor->states[index].value;
}

/* The index of link_frequency if clients may set it, or -1. */
static inline int writable_link_index(const struct sensor *sensor)
{
	int index = known_index(sensor, KNOWN_LINK_FREQUENCY);

	return index >= 0 && !sensor->model->controls[index].read_only ? index : -1;
}

/* The index into sensor_mode.codes. */
static inline unsigned int known_flips(const struct sensor *sensor)
{
	return (known_value(sensor, KNOWN_HFLIP) ? 1 : 0) |
	       (known_value(sensor, KNOWN_VFLIP) ? 2 : 0);
}

static inline uint64_t known_dep(const struct sensor *sensor, enum known_control which)
{
	int index = sensor->model->known[which];

	return index < 0 ? 0 : DEP_CONTROL(index);
}

/* eval.c */

/* Makes @selection the one that variables stand for. */
void scope_select(struct sensor *sensor, const struct selection *selection);
void scope_store(struct sensor *sensor, const struct symbol *symbol, int64_t value);
/* A NULL @expr leaves the caller's default in *@value. -EDOM: the PLL has no solution. */
int eval(struct sensor *sensor, const struct expr *expr, int64_t *value, struct error *error);
/* The same, and refuses a result outside @min..@max. */
int eval_u32(struct sensor *sensor, const struct expr *expr, uint32_t min, uint32_t max,
	     uint32_t *value, struct error *error);
/* 1 or 0; 1 for NULL. */
int eval_condition(struct sensor *sensor, const struct expr *expr, struct error *error);
int eval_symbol(struct sensor *sensor, const struct symbol *symbol, int64_t *value,
		struct error *error);
/* Refuses a result outside 0..@max. */
int eval_builtin(struct sensor *sensor, enum builtin which, int64_t max, int64_t *value,
		 struct error *error);
int eval_pll(struct sensor *sensor, struct error *error);

/* arithmetic.c: NULL, or what is wrong. */
const char *term_apply(enum term_kind kind, const int64_t *args, int64_t *result);

/* registers.c */

int registers_init(struct sensor *sensor);
void registers_release(struct sensor *sensor);
/* Forgets what the chip holds. Nothing may be pending. */
void registers_forget(struct sensor *sensor);
/* Hands what is pending to the runner. */
int registers_flush(struct sensor *sensor, struct error *error);
/* Withdraws what is pending. */
void registers_drop(struct sensor *sensor);
/* Ends a request whose result so far is @r: flushes, or drops. */
int registers_finish(struct sensor *sensor, int r, struct error *error);
/* The serial that the next operation will have. */
uint64_t registers_serial(const struct sensor *sensor);
/* Adds a delay, poll or role, which no write crosses. @reg gives a poll's page. */
int registers_add(struct sensor *sensor, const struct plan_op *op, const struct reg *reg,
		  struct error *error);
/* 1 if it will reach the chip, 0 if there was no need. */
int registers_write(struct sensor *sensor, const struct reg *reg, uint32_t value,
		    unsigned int flags, const struct plan_source *source, struct error *error);
int registers_read_bytes(struct sensor *sensor, const struct reg *reg, uint8_t *bytes,
			 size_t length, const struct plan_source *source, struct error *error);
int registers_read(struct sensor *sensor, const struct reg *reg, uint32_t *value,
		   const struct plan_source *source, struct error *error);

/* shadow.c */

/* NULL if the byte has no cell, or cannot have one. */
struct cell *shadow_cell(const struct sensor *sensor, const struct reg *reg, size_t offset);
struct cell *shadow_add(struct sensor *sensor, const struct reg *reg, size_t offset);
/* What was last written to @reg. Gives the step that did it, or NULL if a byte is not known. */
const struct plan_source *shadow_get(const struct sensor *sensor, const struct reg *reg,
				     uint8_t *bytes);
/* What a chip that is not there would give for a byte. */
uint8_t shadow_pretend(const struct sensor *sensor, const struct reg *reg, size_t offset);
/* Whether an earlier mode has set a register that the present start has not. */
bool shadow_has_leftovers(const struct sensor *sensor);

static inline uint32_t reg_extract(const struct reg *reg, const uint8_t *bytes)
{
	return (reg_decode(reg, bytes) & reg_mask(reg)) >> reg->shift;
}

/* steps.c. @flags are enum write_flag. What they add stays pending. */

int steps_run(struct sensor *sensor, const struct program *program, unsigned int flags,
	      struct error *error);
/* A request that is nothing but @program. */
int steps_request(struct sensor *sensor, const struct program *program, struct error *error);
/* Evaluates with reg() going to the chip. */
int steps_eval(struct sensor *sensor, const struct expr *expr, int64_t *value, struct error *error);
/* The fields that @changed touches, and the steps of those controls. */
int steps_update(struct sensor *sensor, uint64_t changed, struct error *error);
/* All fields and all controls' steps, for a start. */
int steps_update_all(struct sensor *sensor, unsigned int flags, struct error *error);

/* board.c */

/* Picks the variant and link, and fills in the gaps in info.board. */
int board_match(struct sensor *sensor, struct error *error);

/* modes.c */

int modes_build(struct sensor *sensor, struct error *error);
/* Selects @selection. -EDOM if its conditions, its link or its PLL rule it out. */
int modes_try_link(struct sensor *sensor, const struct selection *selection, struct error *error);
/* Selects @selection, and finds its link frequency. -EDOM if it has none. */
int modes_fit_link(struct sensor *sensor, struct selection *selection, struct error *error);
/* Puts the crop of the selected mode where the flips want it. */
int modes_place_crop(struct sensor *sensor, struct error *error);
/* The present selection and blanking as a mode, but for its name. */
int modes_describe(struct sensor *sensor, struct sensor_mode *mode, struct error *error);

/* geometry.c */

/* With @hdr at 0 or 1, modes of that kind are preferred. */
const struct offer *geometry_nearest(const struct sensor *sensor, const struct format *format,
				     uint32_t width, uint32_t height, int hdr);
const struct format *geometry_find_format(const struct sensor *sensor, uint32_t code);
/* Gives @selection, whose mode must have intervals, the rate nearest to @fps that it can take. */
void geometry_choose_rate(struct selection *selection, double fps);

/* crop-fit.c. These leave the present selection in force. */

/* The nearest crop that the limits allow. */
int crop_fit(struct sensor *sensor, struct sensor_rect *crop, struct error *error);
/* The binning and scaling of @crop that come nearest to a size. */
int crop_fit_size(struct sensor *sensor, const struct format *format, struct sensor_rect crop,
		  uint32_t width, uint32_t height, struct selection *ret, struct error *error);

/* transaction.c */

struct change {
	struct selection selection; /* this and .states: as they were */
	struct control_state states[DESCRIPTION_MAX_CONTROLS];
	int64_t wanted[DESCRIPTION_MAX_CONTROLS];
	uint64_t requested; /* controls that a client has set */
	uint64_t reset; /* controls that go to their default */
	uint64_t follow; /* controls that do so if the default changes */
	uint64_t stale; /* controls whose figures must be worked out again */
	uint64_t refreshed; /* those whose figures have been */
	uint64_t pending; /* requested controls that may need no more than their new value */
	bool held;
};

void change_begin(struct sensor *sensor, struct change *change);
void change_request(struct change *change, int index, int64_t value);
void change_select(struct sensor *sensor, struct change *change, const struct selection *selection);
/* Works out every range and value. */
int change_settle(struct sensor *sensor, struct change *change, struct error *error);
void change_abort(struct sensor *sensor, const struct change *change);
/* Settles, writes and publishes, or else aborts. */
int change_commit(struct sensor *sensor, struct change *change, struct error *error);

bool selection_equal(const struct selection *a, const struct selection *b);
int64_t control_round(const struct control_state *state, int64_t value);

/* controls.c */

/* Makes the list that clients see. */
int controls_build(struct sensor *sensor, struct error *error);
/* Brings these of the description's controls up to date in it, and all extras. */
void controls_publish(struct sensor *sensor, uint64_t which);
void control_publish(struct sensor *sensor, struct control *control,
		     const struct control_state *state, uint32_t flags);

/* alias-controls.c */

int extras_build(struct sensor *sensor, struct error *error);
void extras_publish(struct sensor *sensor);
/* Turns the extras among @values into requests for the description's controls. */
int extras_request(struct sensor *sensor, struct change *change, const struct control_value *values,
		   size_t n_values, struct error *error);

/* units.c */

int64_t gain_to_code(const struct gain_model *gain, const struct control_state *state,
		     double factor);
/* The seconds in one step of a control, with the present line length; 0 if that is not known. */
double units_step_seconds(const struct sensor *sensor, int index);
double units_line_seconds(const struct sensor *sensor);
/* The frame length nearest to a rate. */
int64_t units_frame_length(const struct sensor *sensor, double fps);
struct sensor_interval units_interval(int64_t line_length, int64_t frame_length,
				      uint64_t pixel_rate_hz);
int64_t round_saturated(double value);

/* observe.c */

struct reading {
	const struct sensor *sensor;
	int64_t value;
	const struct plan_source *source; /* the write of the first register that it rests on */
};

int64_t observe_declared(struct sensor *sensor, enum observed what);
/* Whether the present mode has such a figure or control at all. */
bool observe_is_declared(struct sensor *sensor, enum observed what);
/* -ENODATA if the description does not observe it, or has not written the registers. */
int observe_written(struct sensor *sensor, enum observed what, struct reading *reading,
		    struct error *error);

/* leftovers.c */

/* In a cold start, before the mode's tables: undoes what a chip that kept its power still holds. */
int leftovers_clear(struct sensor *sensor, struct error *error);
/* After a start: takes note of what it has written. */
void leftovers_note(struct sensor *sensor);

/* power.c */

/* What the chip must read back unless it has been reset. */
struct witness power_witness(const struct sensor *sensor);

/* sensor.c */

/* Builds the modes and controls, once all that they depend on is known. */
int sensor_configure(struct sensor *sensor, struct error *error);
/* Takes the model name that identify has found, if any. */
void sensor_name_model(struct sensor *sensor);
int sensor_check_ready(const struct sensor *sensor, struct error *error);
int sensor_check_powered(const struct sensor *sensor, struct error *error);
void memory_publish(struct sensor *sensor, size_t index);
