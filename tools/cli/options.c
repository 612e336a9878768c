// SPDX-License-Identifier: GPL-2.0-only
/*
 * Command-line options and arguments. getopt_long() cannot take some options and leave the rest in
 * order, which is what lets the global ones stand anywhere on the line.
 */
#include <ctype.h>
#include <math.h>

#include "base/clock.h"
#include "base/number.h"
#include "base/suggest.h"
#include "cli/cli.h"

static const struct cli_option *find_option(const char *word, const struct cli_option *options)
{
	size_t length = strcspn(word, "=");

	for (; options && options->name; options++) {
		if (length == strlen(options->name) + 2 && !strncmp(word, "--", 2) &&
		    !strncmp(word + 2, options->name, length - 2))
			return options;
		if (options->letter && word[0] == '-' && word[1] == options->letter && !word[2])
			return options;
	}
	return NULL;
}

int cli_take_options(struct cli *cli, int *argc, char **argv, const struct cli_option *options)
{
	bool ended = false;
	int kept = 1;

	for (int i = 1; i < *argc; i++) {
		const struct cli_option *option = ended ? NULL : find_option(argv[i], options);
		const char *equals = strchr(argv[i], '=');

		if (!option) {
			ended = ended || streq(argv[i], "--");
			argv[kept++] = argv[i];
		} else if (option->flag) {
			if (equals)
				return cli_usage(cli, "--%s takes no value", option->name);
			*option->flag = true;
		} else {
			if (!equals && i + 1 == *argc)
				return cli_usage(cli, "--%s needs a value", option->name);
			*option->value = equals ? equals + 1 : argv[++i];
		}
	}
	argv[kept] = NULL;
	*argc = kept;
	return EXIT_OK;
}

static int refuse_option(struct cli *cli, const char *word, const struct cli_option *options)
{
	struct suggestion suggestion = { .word = word + strspn(word, "-") };

	for (; options && options->name; options++)
		suggestion_offer(&suggestion, options->name);
	if (suggestion.best)
		return cli_usage(cli, "unknown option '%s'; did you mean --%s?", word,
				 suggestion.best);
	return cli_usage(cli, "unknown option '%s'", word);
}

int cli_parse_options(struct cli *cli, int *argc, char **argv, const struct cli_option *options)
{
	int status = cli_take_options(cli, argc, argv, options);

	for (int i = 1; !status && i < *argc; i++) {
		if (streq(argv[i], "--")) {
			memmove(&argv[i], &argv[i + 1], (size_t)((*argc)-- - i) * sizeof(char *));
			break;
		}
		if (argv[i][0] == '-' && argv[i][1] && !isdigit((unsigned char)argv[i][1]))
			return refuse_option(cli, argv[i], options);
	}
	return status;
}

int cli_parse_u32(struct cli *cli, const char *what, const char *text, uint32_t min, uint32_t max,
		  uint32_t *ret)
{
	struct number number;
	int64_t value;

	if (!number_parse_in(text, UNIT_NONE, &number) || !number_to_whole(&number, 1, &value) ||
	    value < min || value > max)
		return cli_usage(cli, "%s must be a number from %u to %u (or 0x%x), not '%s'", what,
				 min, max, max, text);
	*ret = (uint32_t)value;
	return EXIT_OK;
}

int cli_parse_hz(struct cli *cli, const char *what, const char *text, uint64_t max, uint64_t *ret)
{
	struct number hz;

	if (!number_parse_in(text, UNIT_HERTZ, &hz) || hz.real < 1000 || hz.real > (double)max)
		return cli_usage(cli, "%s must be a frequency such as 400000 or 24MHz, not '%s'",
				 what, text);
	*ret = (uint64_t)llround(hz.real);
	return EXIT_OK;
}

int cli_parse_us(struct cli *cli, const char *what, const char *text, uint64_t *ret)
{
	struct number time;

	if (!number_parse_in(text, UNIT_SECONDS, &time) || time.real < 1e-6 || time.real > 1e9)
		return cli_usage(cli, "%s must be a time such as 5s or 200ms, not '%s'", what,
				 text);
	*ret = (uint64_t)llround(time.real * US_PER_S);
	return EXIT_OK;
}

int cli_open_catalogue(struct cli *cli)
{
	struct error error;

	if (!cli->catalogue &&
	    catalogue_new(cli->data_dir, cli->config_dir, &cli->catalogue, &error) < 0)
		return cli_fail(cli, EXIT_FAILED, "%s", error.text);
	return EXIT_OK;
}

bool cli_is_path(const char *name)
{
	const char *dot = strrchr(name, '.');

	return strchr(name, '/') || (dot && !strcasecmp(dot, ".conf"));
}

int cli_load_description(struct cli *cli, const char *name, struct catalogue_item **ret)
{
	struct error error;
	int r;

	if (cli_open_catalogue(cli))
		return EXIT_FAILED;
	r = cli_is_path(name) ? catalogue_load_file(cli->catalogue, name, ret, &error) :
				catalogue_get(cli->catalogue, name, ret, &error);
	return r < 0 ? cli_fail(cli, EXIT_FAILED, "%s", error.text) : EXIT_OK;
}
