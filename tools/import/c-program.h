/* SPDX-License-Identifier: GPL-2.0-only */
/* What a C file declares: its types, constants, variables and functions. */
#pragma once

#include "import/c-source.h"

#define C_DIMENSIONS_MAX 3

struct c_type {
	const char *name; /* the tag or the typedef, if any */
	const struct c_record *record; /* if it is a struct that the file defines */
	uint8_t size; /* of an integer; otherwise 0 */
	bool is_signed;
	bool is_pointer;
	uint8_t n_dimensions;
	const struct token *dimensions[C_DIMENSIONS_MAX]; /* the '[' of each */
};

/* A member of a struct, or a parameter. */
struct c_member {
	const char *name;
	struct c_type type;
};

struct c_record {
	struct c_member *members;
	size_t n_members;
};

struct c_variable {
	const struct token *name;
	struct c_type type;
	const struct token *initialiser; /* or NULL */
	const struct token *end; /* of the initialiser */
	bool is_extern;
	bool is_local; /* an array in a function */

	/* What c-reader.c finds out. */
	bool is_table; /* it has the shape of a register table */
	bool is_long_list; /* rows of numbers, in which only code could find registers */
	const struct token *used_at; /* an entry that starting or stopping a mode writes */
	struct table pass; /* what the driver's loop makes of it */
	struct table *table;
};

struct c_function {
	const char *name;
	const struct token *body; /* the token before the first statement */
	const struct token *end; /* the one after the last */
	struct c_member *parameters;
	size_t n_parameters;

	/* What looking at the code has shown. */
	bool is_counted;
	struct c_activity {
		size_t writes; /* calls that write, here and in what it calls */
		size_t tables; /* mentions of register tables, likewise */
	} activity;
	bool calls_a_start;
	bool has_start_as_caller;
	const char *sought;
	bool has_sought;

	/* While code is followed. */
	unsigned int run;
	struct local *locals;
	bool is_running;
	bool is_in_a_mode;
};

struct c_program {
	struct c_source source;
	struct c_variable **variables; /* with initialisers, in the order of the file */
	size_t n_variables;
	struct c_function **functions;
	size_t n_functions;
};

struct c_declarator {
	const struct token *name; /* or NULL */
	struct c_type type;
	const struct token *parameters; /* the '(' of a function's, or NULL */
	const struct token *initialiser; /* or NULL */
	bool is_garbled; /* stray text comes before what may be an array */
	const struct token *end; /* the ',' or ';' after it, or a function's '{' */
};

void c_program_read(struct c_program *program);

/* Whether a statement that starts here declares something. */
bool c_is_declaration(const struct token *token);

/* Whether the name is a keyword or a typedef that can only start a type. */
bool c_is_type_word(const struct token *token);

/* Reads "static const struct x", and returns what follows. It defines no struct or enum. */
const struct token *c_read_type(const struct token *token, const struct token *end,
				struct c_type *type);

/* Reads "*name[2] = ...". */
struct c_declarator c_read_declarator(const struct token *token, const struct token *end,
				      const struct c_type *type);

/* The function of this name, or NULL. */
struct c_function *c_function_named(const struct c_program *program, const char *name);

/* The array whose initialiser holds the token with this number, or NULL. */
struct c_variable *c_variable_at(const struct c_program *program, uint32_t token_number);
