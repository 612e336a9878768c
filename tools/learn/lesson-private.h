/* SPDX-License-Identifier: GPL-2.0-only */
/* What the stages of the learning share. They run in the order in which they are declared. */
#pragma once

#include "learn/formula.h"
#include "learn/lesson.h"

#define MOVING_MAX 256
#define TIMING_MAX 4

struct variable {
	const char *name;
	int64_t values[DESCRIPTION_MAX_MODES];
};

struct learnt_mode {
	size_t number; /* as in the records */
	const struct record *chosen; /* right after the format was set */
	const struct record *start; /* with every control at its default */
	struct accesses table;
};

/* A call that has written to a streaming chip, and the registers after it. */
struct sample {
	const struct record *record;
	size_t mode; /* an index of lesson.modes */
	int32_t *values; /* this and the next: one for each of lesson.moving */
	bool *written;
};

/* A register that may follow a control. */
struct moving {
	uint32_t key;
	bool varies;
	bool is_live; /* the driver writes it during a stream */
	bool is_explained; /* a field or a control's steps give its last value in a start */
	bool is_contested; /* another control writes over that field's value */
	int manual; /* the control that has to be active for the field to run, or -1 */
};

struct lesson {
	struct journal *journal;
	struct pool *pool;
	const struct bus *bus;
	const struct accesses *accesses; /* one for each record */
	const char *names[DESCRIPTION_MAX_CONTROLS];
	int hflip, vflip, hblank, vblank, exposure; /* indices of controls, or -1 */

	struct learnt_mode modes[DESCRIPTION_MAX_MODES];
	size_t n_modes;
	size_t n_listed; /* the others come after them, and are crops of our choice */
	size_t n_written; /* modes of the description: a size's formats and rates share one */
	struct variable *variables;
	size_t n_variables;

	const char *active[DESCRIPTION_MAX_CONTROLS]; /* the condition of a manual control */
	const char *read_back[DESCRIPTION_MAX_CONTROLS];

	struct accesses hold, release;
	struct moving moving[MOVING_MAX]; /* by rising key */
	size_t n_moving;
	struct sample *samples;
	size_t n_samples;

	const char *steps[DESCRIPTION_MAX_CONTROLS]; /* of the controls that no formula serves */
	const char *fields[MOVING_MAX]; /* by the first register of each */
	const char **lookups;
	size_t n_lookups;

	struct accesses power_on, power_off, identify, init, stream_on, stream_off;
	const char *last_step; /* of stream_on, if that follows a control */
	const char *expectation;
	bool flips_change_order, has_free;
};

/* lesson.c */

#define lesson_printf(lesson, ...) pool_printf((lesson)->pool, __VA_ARGS__)

const struct accesses *lesson_accesses(const struct lesson *lesson, const struct record *record);
/* The index in .modes, or -1 for a record that is not to be learnt from. */
int lesson_mode(const struct lesson *lesson, const struct record *record);
/* @values has one for each mode. Returns their number if they agree, and else a new variable. */
const char *lesson_per_mode(struct lesson *lesson, const char *name, const int64_t *values,
			    bool is_hex);
/* Spells one formula for each mode as one expression in @x. */
const char *lesson_formula(struct lesson *lesson, const char *name, const char *x,
			   const struct formula *formulas);
/* The driver as it was found, or as it came from its probe. */
const struct record *lesson_first_record(const struct lesson *lesson);
int64_t lesson_frame_length(const struct lesson *lesson, const struct record *record);
/* False for a control of -1. */
bool is_on(const struct record *record, int control);
void accesses_add(struct lesson *lesson, struct accesses *to, const struct access *items,
		  size_t count);
bool accesses_read(const struct accesses *accesses, uint32_t key);
bool accesses_write_to(const struct accesses *accesses, uint32_t key);
bool accesses_have_same_registers(const struct accesses *a, const struct accesses *b);
bool access_equal(const struct access *a, const struct access *b);

/* automatics.c */
void learn_automatics(struct lesson *lesson);
bool is_active(const struct record *record, size_t control);
/* The first call that has made @control active, or NULL. */
const struct record *find_switch_to_manual(const struct journal *journal, size_t control);

/* hold.c */
void learn_hold(struct lesson *lesson);
bool is_hold_register(const struct lesson *lesson, uint32_t key);

/* samples.c */
void learn_samples(struct lesson *lesson);
/* The index in .moving, or -1. */
int moving_index(const struct lesson *lesson, uint32_t key);
/* The bits of that register that have moved in a stream when this control was set. */
int64_t moved_bits(const struct lesson *lesson, size_t index, size_t control);

/* cases.c, fields.c, lookups.c, sequences.c and identify.c */
void learn_cases(struct lesson *lesson);
void learn_fields(struct lesson *lesson);
void learn_lookups(struct lesson *lesson);
void learn_sequences(struct lesson *lesson);
void learn_identify(struct lesson *lesson);

/* controls.c */
const char *control_name(struct lesson *lesson, const struct seen_control *control);
/* What a new format sets the blanking to. */
int64_t default_blanking(const struct lesson *lesson, const struct learnt_mode *mode,
			 size_t control);
void write_controls(struct lesson *lesson, FILE *out);

/* pixel-array.c */
/* NULL if the driver tells of none that makes sense. */
const struct v4l2_rect *whole_array(struct lesson *lesson);
void write_pixel_array(struct lesson *lesson, FILE *out);
void write_crop(struct lesson *lesson, size_t mode, FILE *out);

/* modes.c */
bool flips_change_order(const struct lesson *lesson);
/* What is true in the format of this mode, or NULL if there is no other. */
const char *format_condition(struct lesson *lesson, size_t mode);
/* The lengths and rates that the driver tells, under a mode's keys. Returns how many. */
size_t find_timing(const struct lesson *lesson, struct variable timing[TIMING_MAX]);
void write_formats(struct lesson *lesson, FILE *out);
void write_modes(struct lesson *lesson, FILE *out);

/* free.c */
void write_free(struct lesson *lesson, FILE *out);

/* write.c */
void write_description(struct lesson *lesson, FILE *out);
/* A name from the driver or the firmware, fit for a string or a comment. */
const char *plain_text(struct lesson *lesson, const char *text);
/* Those from @first up to @end. Each begins a line, one tab deeper than @indent. */
void write_steps(struct lesson *lesson, const struct accesses *steps, size_t first, size_t end,
		 const char *indent, FILE *out);
/* @value is a number or an expression. */
void write_setting(const char *indent, const char *key, const char *value, FILE *out);
/* Of this item of the control's menu, or 0. */
int64_t link_frequency(const struct lesson *lesson, int64_t item);
const char *delay_step(struct lesson *lesson, uint32_t time_us);

/* verify.c */
void verify_description(struct lesson *lesson, const char *text, struct lesson_result *result);
