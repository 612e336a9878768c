/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Follows a driver's code on paper, and notes what it would write. Nothing is compiled or run.
 *
 * Much is unknown: the rest of the kernel, the board, what the chip answers. So a value says how
 * far it can be trusted, and carries a presumed number to go on with. A guess that decides what is
 * written becomes an assumption among the steps.
 *
 *   c-run-object.c      variables and their parts
 *   c-run-expression.c  expressions
 *   c-run-statement.c   statements, and which way to go where a condition is unknown
 *   c-run-call.c        calls, and among them the writes, reads and delays
 *
 * These call each other, as the parts of C's grammar do.
 */
#pragma once

#include "import/c-survey.h"

#define RUN_ARGUMENTS_MAX 12
#define RUN_FORKS_MAX 64

enum value_kind {
	VALUE_UNKNOWN, /* .name is what it depends on */
	VALUE_NUMBER,
	VALUE_STATUS, /* what some other file's function returned; it is taken to succeed */
	VALUE_SYMBOL, /* a constant, .name, that nothing defines */
	VALUE_STRING,
	VALUE_READ, /* from the chip */
	VALUE_OBJECT, /* a pointer to .cell, or the struct itself */
	VALUE_ELEMENT, /* a pointer to the element .number of the array .cell */
	VALUE_FUNCTION,
	VALUE_PAST_END, /* of an array */
};

struct value {
	int64_t number;
	union {
		const char *name;
		struct cell *cell;
		struct c_function *function;
		struct {
			uint32_t kept_bits; /* as the chip has them; the others are in .number */
			uint16_t address;
			uint8_t size; /* 0 if not known */
		} read;
	};
	uint32_t origin; /* the number of the token that it came from */
	uint8_t kind;
	bool is_from_array;
};

/* A variable, or a member or element of one. Its parts are made when they are first used. */
struct cell {
	struct value value;
	const char *name;
	const struct c_type *type;
	const struct token *initialiser; /* still to be read */
	struct cell *parts; /* a struct's members, as a list */
	struct cell *next;
	struct cell **elements;
	struct long_array *long_array;
	uint32_t n_elements;
	uint8_t dimension; /* how many of the type's are taken */
	bool is_aggregate : 1;
	bool is_zeroed : 1; /* parts that are not initialised are 0 */
	bool is_global : 1;
	bool is_changed : 1;
	bool is_unset : 1; /* code that was not followed may have set it */
};

struct local {
	struct cell cell;
	struct c_type type;
	const struct token *start; /* of its scope */
	const struct token *end;
	struct local *next;
};

/* The result of an expression, and where it is kept if it can be assigned to. */
struct operand {
	struct value value;
	struct cell *cell;
	struct value pointer; /* that led to the cell, if any */
};

/* One of the driver's own descriptions of a mode. */
struct c_mode {
	const struct c_variable *variable;
	int index; /* in that array, or -1 */
	const char *member; /* that points to its registers */
};

/* What holds for all runs of one file. */
struct c_driver {
	struct c_program program;
	struct c_widths widths;
	const char *mode_type; /* the name of the struct that describes modes, if any */
	unsigned int n_runs;
	size_t operations_left;
	bool guessed_value_width;
};

/* Which way to go at each fork, so that one run after another takes every way. */
struct forks {
	unsigned int taken[RUN_FORKS_MAX];
	unsigned int n_ways[RUN_FORKS_MAX];
	size_t count;
};

/* A call to a function of the file that writes one register. */
struct register_write {
	struct value address;
	struct value data;
	uint32_t mask;
	struct c_widths widths; /* that the types of its parameters show */
	bool is_done; /* following the function has led to some write */
	bool is_sent; /* to this one */
};

struct run {
	struct c_driver *driver;
	struct c_source *source;
	struct pool pool;
	unsigned int number;
	struct table table; /* what is written */
	size_t n_writes;
	size_t n_left_out;
	size_t n_entries_left_out; /* of these, those to an address from a table */
	struct value left_out_for; /* what the last of these depends on */
	bool is_stopped;

	/* Set by the caller. */
	const struct c_mode *mode;
	struct forks *forks;
	const struct c_function *picker; /* in which every case that writes is a mode */
	const char *goal; /* a branch that uses this name is taken */
	bool finds_id;
	bool is_a_start;
	bool finds_pixel_rate;

	/* What the run has found out. */
	struct facts board; /* the clock and the lanes that it has settled on */
	const struct token *board_choices[2]; /* the statements that settle them */
	const struct c_function *fork_callee; /* the sequence that the last fork led to */
	const char *column_name; /* of the mode, if that is a column of a table */
	struct cell *timing; /* the first struct from which a line length was taken */
	struct chip_id ids[4];
	size_t n_ids;
	int64_t pixel_rate_hz;
	int link_index; /* for arrays of links, where the code does not show it */

	/* The place in the code. */
	struct c_function *function;
	const struct token *scope_end;
	unsigned int depth;
	size_t n_forks;
	size_t writes_before; /* the function that may fork */
	const char *doubt; /* what the present branch depends on, if that is unknown */
	bool is_in_loop;
	bool skipped_exit;
	size_t n_array_reads;
	size_t n_guesses;
	struct value result;
	const char *label;
	struct register_write *write;
	struct cell *buffer;
	struct operand equality; /* the last unknown that was compared, and with what */
	const struct token *commented; /* the last token whose comments were taken */
};

/* Steps go to run->table until run_end(), which leaves that table to the caller. */
void run_begin(struct run *run, struct c_driver *driver);
void run_end(struct run *run);
/* Ends it, and drops the table. */
void run_discard(struct run *run);

/* Counts an operation. False if the run must stop. */
bool run_spend(struct run *run, size_t operations);
/* The same, one level deeper. If it returns true, the caller counts run->depth down again. */
bool run_enter(struct run *run, const struct token *token);

static inline struct value value_number(int64_t number)
{
	return (struct value){ .kind = VALUE_NUMBER, .number = number };
}

static inline struct value value_unknown(const char *cause, int64_t presumed)
{
	return (struct value){ .kind = VALUE_UNKNOWN, .name = cause, .number = presumed };
}

static inline bool value_is_pointer(struct value value)
{
	return value.kind == VALUE_OBJECT || value.kind == VALUE_ELEMENT;
}

/* What a value that is not known depends on, for a message. */
const char *value_cause(struct value value);
/* The same as " (--assume NAME=VALUE)", or "" if that would not help. */
const char *value_option(struct run *run, struct value value);
struct value value_convert(struct value value, const struct c_type *type);

/* c-run-object.c */

/* A local or global variable, or NULL. */
struct cell *run_variable(struct run *run, const struct token *name);
struct cell *run_global(struct run *run, const struct c_variable *variable);
/* Its scope is from @start to run->scope_end. */
struct cell *run_declare(struct run *run, const char *name, const struct c_type *type,
			 const struct token *start);
struct cell *run_mode_cell(struct run *run, const struct c_mode *mode);
/* Bytes from the heap. A driver needs them for one message at a time, so a run has one lot. */
struct value run_buffer(struct run *run, const struct token *name, int64_t size);
/* Unknown structs are taken to be all one, so their members go by name alone. */
struct cell *run_unknown_member(struct run *run, const char *name);

/* The global variable that the cell is, or is an element of; or NULL. */
const struct c_variable *cell_variable(const struct cell *cell);

/* Reads the initialiser, if that is still to be done. */
void cell_open(struct run *run, struct cell *cell);
struct value cell_load(struct run *run, struct cell *cell);
void cell_store(struct run *run, struct cell *cell, struct value value);
void cell_forget(struct cell *cell, const char *cause);
struct cell *cell_member(struct run *run, struct cell *cell, const char *name);
/* NULL outside the array. */
struct cell *cell_element(struct run *run, struct cell *array, int64_t index);
/* What a pointer points to, or NULL. */
struct cell *value_target(struct run *run, struct value pointer);

/* c-run-expression.c */

struct operand run_expression(struct run *run, const struct token *start, const struct token *end);
/* For a constant that nothing defines. */
struct value value_undefined(const struct token *name);
bool value_is_known(struct value value);
bool value_is_true(struct value value);

/* c-run-statement.c */

struct value run_function(struct run *run, struct c_function *function,
			  const struct value *arguments, size_t n_arguments);

void run_block(struct run *run, const struct token *open);

/* Says that the condition between the tokens was taken to be as it is presumed. */
void run_assume_condition(struct run *run, const struct token *start, const struct token *end,
			  struct value condition);

/*
 * In "table[row][index]" with an unknown index, each column but that of the addresses is a mode.
 * Takes this run's, if the run may fork and @row is such a one.
 */
bool run_take_column(struct run *run, struct cell *row, int64_t *column);

/* Moves on to the next combination of ways. False after the last. */
bool forks_next(struct forks *forks);

/* c-run-call.c */

struct call {
	const struct token *name;
	struct c_function *function; /* if the file defines it */
	struct value arguments[RUN_ARGUMENTS_MAX];
	size_t n_arguments;
};

struct value run_call(struct run *run, const struct call *call);
