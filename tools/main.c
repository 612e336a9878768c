// SPDX-License-Identifier: GPL-2.0-only
/* camsensorctl: takes the global options, finds the command and runs it. */
#include <systemd/sd-bus.h>

#include "base/suggest.h"
#include "commands.h"
#include "conf/data-dir.h"

/* clang-format off */
/* In the order of --help. An entry with no command is a heading. */
static const struct {
	const struct command *command;
	const char *heading;
} table[] = {
	{ .heading = "Cameras" },
	{ &command_list },
	{ &command_status },
	{ &command_modes },
	{ &command_set_mode },
	{ &command_crop },
	{ &command_get },
	{ &command_set },
	{ &command_start },
	{ &command_stop },
	{ &command_sync },
	{ &command_eeprom },
	{ &command_otp },
	{ &command_capture },
	{ &command_snapshot },
	{ &command_reload },

	{ .heading = "Files, with no daemon" },
	{ &command_models },
	{ &command_cat },
	{ &command_edit },
	{ &command_check },
	{ &command_explain },
	{ &command_import },
	{ &command_export },

	{ .heading = "Bring-up" },
	{ &command_adopt },
	{ &command_learn },
	{ &command_doctor },
	{ &command_measure },
	{ &command_registers },
	{ &command_trace },
	{ &command_watch },
};
/* clang-format on */

static void print_help(const struct cli *cli)
{
	cli_print(cli,
		  "Usage: camsensorctl [OPTION...] COMMAND [ARGUMENT...]\n"
		  "Control the cameras of camsensord, and write and check their descriptions.\n");
	for (size_t i = 0; i < ARRAY_SIZE(table); i++) {
		if (table[i].command)
			cli_print(cli, "  %-11s%s\n", table[i].command->name,
				  table[i].command->summary);
		else
			cli_print_styled(cli, STYLE_HEADING, "\n%s:\n", table[i].heading);
	}
	cli_print_styled(cli, STYLE_HEADING, "\nOptions:\n");
	cli_print(cli,
		  "  --json            Print JSON, for scripts\n"
		  "  --user            Talk to 'camsensord --user' on the session bus\n"
		  "  --data-dir DIR    Find the shipped descriptions in DIR/sensors\n"
		  "  --config-dir DIR  Find your own files in DIR/sensors and DIR/conf.d\n"
		  "  -h, --help        Show this, or with a command its arguments and examples\n"
		  "  --version         Show the version\n"
		  "\nCAMERA may be left out if there is only one. See camsensorctl(1).\n");
}

static void print_command_help(const struct command *command)
{
	cli_print_usage(command, stdout);
	printf("%s.\n", command->summary);
	if (command->help)
		printf("\n%s", command->help);
}

static int find_command(struct cli *cli, const char *name)
{
	struct suggestion suggestion = { .word = name };

	for (size_t i = 0; i < ARRAY_SIZE(table); i++) {
		if (!table[i].command)
			continue;
		if (streq(table[i].command->name, name)) {
			cli->command = table[i].command;
			return EXIT_OK;
		}
		suggestion_offer(&suggestion, table[i].command->name);
	}
	if (suggestion.best)
		return cli_usage(cli, "unknown command '%s'; did you mean '%s'?", name,
				 suggestion.best);
	return cli_usage(cli, "unknown %s '%s'", name[0] == '-' ? "option" : "command", name);
}

static bool wants_colour(void)
{
	const char *term = getenv("TERM"), *no_colour = getenv("NO_COLOR");

	return isatty(STDOUT_FILENO) && !(no_colour && *no_colour) && term && !streq(term, "dumb");
}

static int run(struct cli *cli, int argc, char **argv)
{
	bool help = false, version = false;
	const struct cli_option options[] = {
		{ "json", .flag = &cli->json },
		{ "user", .flag = &cli->user },
		{ "data-dir", &cli->data_dir },
		{ "config-dir", &cli->config_dir },
		{ "help", .flag = &help, .letter = 'h' },
		{ "version", .flag = &version },
		{},
	};
	int status;

	status = cli_take_options(cli, &argc, argv, options);
	if (status)
		return status;
	if (version) {
		cli_print(cli, "camsensorctl %s\n", CAMSENSOR_VERSION);
		cli_print_json(cli, json_wrap("camsensorctl", json_text(CAMSENSOR_VERSION)));
		return EXIT_OK;
	}
	if (argc > 1 && streq(argv[1], "help")) {
		help = true;
		argc--;
		argv++;
	}
	if (argc < 2 && help) {
		cli->json = false;
		print_help(cli);
		return EXIT_OK;
	}

	status = argc < 2 ? cli_usage(cli, "name a command") : find_command(cli, argv[1]);
	if (status)
		return status;
	if (!help)
		return cli->command->run(cli, argc - 1, argv + 1);
	print_command_help(cli->command);
	return EXIT_OK;
}

int main(int argc, char **argv)
{
	struct cli cli = {
		.colour = wants_colour(),
		.data_dir = data_dir_default(),
		.config_dir = CAMSENSOR_CONFIG_DIR,
	};
	int status = run(&cli, argc, argv);

	sd_bus_flush_close_unref(cli.bus);
	catalogue_free(cli.catalogue);
	if (fflush(stdout) != 0 || ferror(stdout)) {
		fputs("camsensorctl: cannot write to standard output\n", stderr);
		return status ?: EXIT_FAILED;
	}
	return status;
}
