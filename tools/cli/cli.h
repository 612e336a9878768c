/* SPDX-License-Identifier: GPL-2.0-only */
/* What every command of camsensorctl shares: its options, its output and its exit status. */
#pragma once

#include <json.h>

#include "base/error.h"
#include "description/catalogue.h"

#define CLI_JSON_VERSION 1

/* Exit statuses. Unless it says otherwise, a function in tools/ that takes a cli returns one. */
enum {
	EXIT_OK,
	EXIT_FAILED,
	EXIT_USAGE,
	EXIT_NO_DAEMON,
	EXIT_DENIED,
};

struct cli;

struct command {
	const char *name;
	const char *arguments; /* "[CAMERA] MODE"; further forms follow after '\n' */
	const char *summary; /* one line, with no full stop */
	const char *help; /* options and examples; may be NULL */
	/* @argv[0] is the command's name, and the global options are gone. */
	int (*run)(struct cli *cli, int argc, char **argv);
};

struct cli {
	const struct command *command;
	bool json;
	bool user;
	bool colour;
	const char *data_dir;
	const char *config_dir;

	/* Made when first needed, and freed by main(). */
	struct sd_bus *bus;
	struct catalogue *catalogue;
};

/* Arguments */

/* Sets *@value from "--name VALUE", "--name=VALUE" or "-l VALUE"; or else sets *@flag. */
struct cli_option {
	const char *name;
	const char **value;
	bool *flag;
	char letter;
};

#define CLI_OPTIONS(...) ((const struct cli_option[]){ __VA_ARGS__, {} })

/* Moves @options, which may be NULL, out of @argv, and refuses any other. */
int cli_parse_options(struct cli *cli, int *argc, char **argv, const struct cli_option *options);
/* The same, but leaves the others where they are. */
int cli_take_options(struct cli *cli, int *argc, char **argv, const struct cli_option *options);

/*
 * Numbers, as in base/number.h. @what names the argument in the message. With no unit, a frequency
 * is in hertz and a time in seconds.
 */
int cli_parse_u32(struct cli *cli, const char *what, const char *text, uint32_t min, uint32_t max,
		  uint32_t *ret);
int cli_parse_hz(struct cli *cli, const char *what, const char *text, uint64_t max, uint64_t *ret);
int cli_parse_us(struct cli *cli, const char *what, const char *text, uint64_t *ret);

/* Output. Control characters from files and the bus never reach the terminal. */

enum style {
	STYLE_PLAIN,
	STYLE_HEADING,
	STYLE_GOOD,
	STYLE_WARNING,
	STYLE_BAD,
};

/* Prints nothing under --json. */
void cli_print_styled(const struct cli *cli, enum style style, const char *format, ...)
	_printf_(3, 4);
#define cli_print(cli, ...) cli_print_styled(cli, STYLE_PLAIN, __VA_ARGS__)

/* Prints a line, and adds it to the array "warnings" of @result. */
void cli_warn(const struct cli *cli, json_object *result, const char *format, ...) _printf_(3, 4);

/* Frees @object. Under --json it is printed first, on one line and with a "version". */
void cli_print_json(const struct cli *cli, json_object *object);

/* Says it on standard error, and under --json as an "error" too. */
void cli_report(const struct cli *cli, int status, const char *format, ...) _printf_(3, 4);
#define cli_fail(cli, status, ...)                     \
	({                                             \
		int status_ = (status);                \
		cli_report(cli, status_, __VA_ARGS__); \
		status_;                               \
	})
/* The same, followed by the command's usage. */
#define cli_usage(cli, ...) cli_fail(cli, EXIT_USAGE, __VA_ARGS__)

void cli_print_usage(const struct command *command, FILE *stream);

/* Descriptions */

int cli_open_catalogue(struct cli *cli);

/* @name is a file if it has a '/' or ends in ".conf", and else a name in the catalogue. */
bool cli_is_path(const char *name);
int cli_load_description(struct cli *cli, const char *name, struct catalogue_item **ret);

/* JSON, in short */

DEFINE_CLEANUP(json_object *, json_object_put)
#define _cleanup_json_ _cleanup_(json_object_putp)

#define json_get json_object_object_get
#define json_set json_object_object_add
#define json_item json_object_array_get_idx
#define json_append json_object_array_add
#define json_set_int(object, key, value) json_set(object, key, json_object_new_int64(value))
#define json_set_bool(object, key, value) json_set(object, key, json_object_new_boolean(value))
#define json_set_real(object, key, value) json_set(object, key, json_real(value))
#define json_set_string(object, key, value) json_set(object, key, json_text(value))
#define json_item_string(array, index) json_object_get_string(json_item(array, index))
#define json_int(object, key) json_object_get_int64(json_get(object, key))
#define json_bool(object, key) json_object_get_boolean(json_get(object, key))
#define json_double(object, key) json_object_get_double(json_get(object, key))

/* Each makes a value that is valid JSON whatever it is given. */
json_object *json_real(double value);
json_object *json_text(const char *text);
/* An object with one member. */
json_object *json_wrap(const char *key, json_object *value);
/* These give @object an empty member, and return that. */
json_object *json_add_array(json_object *object, const char *key);
json_object *json_add_object(json_object *object, const char *key);

/* These take anything: what is missing is empty. */
size_t json_count(json_object *array);
const char *json_string(json_object *object, const char *key);
/* The first object in @array whose @key is @value, or NULL. */
json_object *json_find(json_object *array, const char *key, const char *value);
