// SPDX-License-Identifier: GPL-2.0-only
/* Everything that camsensorctl says: text for a person, or one JSON object a line for a script. */
#include <math.h>

#include "base/text.h"
#include "cli/cli.h"

static const char *const colours[] = {
	[STYLE_HEADING] = "\033[1m",
	[STYLE_GOOD] = "\033[32m",
	[STYLE_WARNING] = "\033[33m",
	[STYLE_BAD] = "\033[1;31m",
};

_printf_(1, 0) static char *format_printable(const char *format, va_list args)
{
	char *text;

	if (vasprintf(&text, format, args) < 0) {
		fputs("camsensorctl: out of memory\n", stderr);
		exit(EXIT_FAILED);
	}
	text_make_printable(text);
	return text;
}

void cli_print_styled(const struct cli *cli, enum style style, const char *format, ...)
{
	_cleanup_free_ char *text = NULL;
	va_list args;

	if (cli->json)
		return;
	va_start(args, format);
	text = format_printable(format, args);
	va_end(args);

	if (cli->colour && style != STYLE_PLAIN)
		printf("%s%s\033[0m", colours[style], text);
	else
		fputs(text, stdout);
}

void cli_warn(const struct cli *cli, json_object *result, const char *format, ...)
{
	char text[1024];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	cli_print_styled(cli, STYLE_WARNING, "%s\n", text);
	json_append(json_get(result, "warnings"), json_text(text));
}

void cli_print_json(const struct cli *cli, json_object *object)
{
	if (cli->json) {
		json_set_int(object, "version", CLI_JSON_VERSION);
		puts(json_object_to_json_string_ext(object, JSON_C_TO_STRING_NOSLASHESCAPE));
	}
	json_object_put(object);
}

void cli_print_usage(const struct command *command, FILE *stream)
{
	const char *form = command->arguments;

	for (bool first = true; first || *form++; first = false) {
		int length = (int)strcspn(form, "\n");

		fprintf(stream, "%s camsensorctl %s%s%.*s\n", first ? "Usage:" : "      ",
			command->name, length ? " " : "", length, form);
		form += length;
	}
}

void cli_report(const struct cli *cli, int status, const char *format, ...)
{
	_cleanup_free_ char *text = NULL;
	json_object *object;
	va_list args;

	va_start(args, format);
	text = format_printable(format, args);
	va_end(args);

	fflush(stdout);
	fprintf(stderr, "camsensorctl: %s\n", text);
	if (status == EXIT_USAGE && cli->command)
		cli_print_usage(cli->command, stderr);
	else if (status == EXIT_USAGE)
		fputs("Try 'camsensorctl --help'.\n", stderr);

	object = json_wrap("error", json_text(text));
	json_set_int(object, "status", status);
	cli_print_json(cli, object);
}

json_object *json_real(double value)
{
	char text[32];

	if (!isfinite(value))
		return NULL;
	snprintf(text, sizeof(text), "%.12g", value);
	return json_object_new_double_s(value, text);
}

json_object *json_text(const char *text)
{
	_cleanup_free_ char *copy = strdup(text);

	if (!copy)
		return NULL;
	text_make_printable(copy);
	return json_object_new_string(copy);
}

json_object *json_wrap(const char *key, json_object *value)
{
	json_object *object = json_object_new_object();

	json_set(object, key, value);
	return object;
}

json_object *json_add_array(json_object *object, const char *key)
{
	json_set(object, key, json_object_new_array());
	return json_get(object, key);
}

json_object *json_add_object(json_object *object, const char *key)
{
	json_set(object, key, json_object_new_object());
	return json_get(object, key);
}

size_t json_count(json_object *array)
{
	return json_object_is_type(array, json_type_array) ? json_object_array_length(array) : 0;
}

const char *json_string(json_object *object, const char *key)
{
	return json_object_get_string(json_get(object, key)) ?: "";
}

json_object *json_find(json_object *array, const char *key, const char *value)
{
	for (size_t i = 0; value && i < json_count(array); i++)
		if (streq(json_string(json_item(array, i), key), value))
			return json_item(array, i);
	return NULL;
}
