// SPDX-License-Identifier: GPL-2.0-only
/* learn: watches a sensor's kernel driver, and writes a description that does the same. */
#include <sys/stat.h>

#include "base/clock.h"
#include "cli/files.h"
#include "cli/interrupt.h"
#include "commands.h"
#include "learn/lesson.h"
#include "learn/sweep.h"

/* As they were typed. */
struct options {
	const char *output, *journal, *seed;
	const char *clock, *lanes, *bus_type;
	const char *address_bits, *value_bits, *page_register;
	bool rebind;
};

static int parse_bytes(struct cli *cli, const char *what, const char *text, size_t *ret)
{
	if (text && !streq(text, "8") && !streq(text, "16"))
		return cli_usage(cli, "%s must be 8 or 16, not '%s'", what, text);
	if (text)
		*ret = streq(text, "8") ? 1 : 2;
	return EXIT_OK;
}

static int parse_bus(struct cli *cli, const struct options *options, struct bus *bus)
{
	uint32_t page_register;

	*bus = (struct bus){ .page_register = -1 };
	if (parse_bytes(cli, "--address-bits", options->address_bits, &bus->address_bytes) ||
	    parse_bytes(cli, "--value-bits", options->value_bits, &bus->value_bytes))
		return EXIT_USAGE;
	if (!options->page_register)
		return EXIT_OK;

	if (cli_parse_u32(cli, "--page-register", options->page_register, 0, UINT8_MAX,
			  &page_register))
		return EXIT_USAGE;
	if (bus->address_bytes == 2)
		return cli_usage(cli, "--page-register is for 8-bit addresses");
	bus->page_register = (int)page_register;
	bus->address_bytes = 1;
	return EXIT_OK;
}

/* What the options say takes the place of what the journal has. */
static int parse_board(struct cli *cli, const struct options *options, struct journal *journal)
{
	uint64_t clock_hz = journal->clock_hz;

	if (options->clock && cli_parse_hz(cli, "--clock", options->clock, UINT32_MAX, &clock_hz))
		return EXIT_USAGE;
	journal->clock_hz = clock_hz;
	if (options->lanes && cli_parse_u32(cli, "--lanes", options->lanes, 1, 8, &journal->lanes))
		return EXIT_USAGE;
	if (options->bus_type && !(journal->bus = sensor_bus_from_name(options->bus_type)))
		return cli_usage(
			cli, "--bus-type must be csi2-dphy, csi2-cphy, parallel or bt656, not '%s'",
			options->bus_type);
	return EXIT_OK;
}

static int save_journal(struct cli *cli, const char *path, const struct journal *journal)
{
	FILE *stream;
	int status = file_create(cli, path, &stream);

	if (status)
		return status;
	journal_write(journal, stream);
	return file_finish(cli, path, stream);
}

static int watch_driver(struct cli *cli, const char *name, const struct options *options,
			struct journal *journal)
{
	uint32_t seed = (uint32_t)clock_now_us();
	struct driver driver;
	int status;

	if (parse_board(cli, options, journal) ||
	    (options->seed && cli_parse_u32(cli, "--seed", options->seed, 0, UINT32_MAX, &seed)))
		return EXIT_USAGE;
	srandom(seed);

	/* So that Ctrl-C too ends with the camera and the tracer as they were. */
	interrupt_catch();
	status = driver_open(cli, name, journal, &driver);
	if (!status && options->rebind)
		driver_probe(&driver);
	if (!status && (driver.failure || sweep(&driver) < 0))
		status = source_fail(&driver.source, driver.failure, &driver.error);
	driver_close(&driver);
	return status;
}

static int read_journal(struct cli *cli, const char *path, const struct options *options,
			struct journal *journal)
{
	struct error error;

	if (options->rebind || options->seed)
		return cli_usage(cli, "--rebind and --seed are for a sensor, and %s is a file",
				 path);
	if (journal_read(path, journal, &error) < 0)
		return cli_fail(cli, EXIT_FAILED, "%s", error.text);
	return parse_board(cli, options, journal);
}

static void report(struct cli *cli, const char *path, const struct journal *journal,
		   const struct lesson_result *result)
{
	json_object *object = json_wrap("file", json_text(path)), *todos = json_object_new_array();

	cli_print(cli, "Wrote %s: %zu modes and %zu controls.\n", path, result->n_modes,
		  result->n_controls);
	cli_print_styled(
		cli, result->n_checked && !result->n_failed ? STYLE_GOOD : STYLE_WARNING,
		"With fresh random values, it agrees with the driver after %zu of %zu calls.\n",
		result->n_checked - result->n_failed, result->n_checked);
	for (size_t i = 0; i < journal->n_todos; i++) {
		cli_print(cli, "TODO %s\n", journal->todos[i]);
		json_append(todos, json_text(journal->todos[i]));
	}

	json_set_string(object, "model", journal->model);
	json_set_int(object, "modes", (int64_t)result->n_modes);
	json_set_int(object, "controls", (int64_t)result->n_controls);
	json_set_int(object, "calls_checked", (int64_t)result->n_checked);
	json_set_int(object, "calls_differing", (int64_t)result->n_failed);
	json_set(object, "todo", todos);
	cli_print_json(cli, object);
}

static int learn(struct cli *cli, const char *path, struct journal *journal, struct bus *bus)
{
	struct lesson_result result;
	struct error error;
	FILE *stream;
	int status;

	if (lesson_learn(journal, bus, &result, &error) < 0)
		return cli_fail(cli, EXIT_FAILED, "%s", error.text);
	status = file_create(cli, path, &stream);
	if (status)
		return status;
	fputs(result.text, stream);
	status = file_finish(cli, path, stream);
	if (status)
		return status;

	report(cli, path, journal, &result);
	return result.n_checked && !result.n_failed ? EXIT_OK : EXIT_FAILED;
}

static bool is_file(const char *name)
{
	struct stat status;

	return name && stat(name, &status) == 0 && S_ISREG(status.st_mode);
}

static int run_learn(struct cli *cli, int argc, char **argv)
{
	_cleanup_(journal_clear) struct journal journal = {};
	struct options options = {};
	struct bus bus;
	int status;

	status = cli_parse_options(
		cli, &argc, argv,
		CLI_OPTIONS({ "output", &options.output, .letter = 'o' },
			    { "journal", &options.journal }, { "rebind", .flag = &options.rebind },
			    { "seed", &options.seed }, { "clock", &options.clock },
			    { "lanes", &options.lanes }, { "bus-type", &options.bus_type },
			    { "address-bits", &options.address_bits },
			    { "value-bits", &options.value_bits },
			    { "page-register", &options.page_register }));
	if (status)
		return status;
	if (argc > 2)
		return cli_usage(cli, "too many arguments");
	if (!options.output || streq(options.output, "-"))
		return cli_usage(cli, "name the file to write, with -o FILE");
	if (parse_bus(cli, &options, &bus))
		return EXIT_USAGE;

	if (is_file(argv[1]))
		status = read_journal(cli, argv[1], &options, &journal);
	else
		status = watch_driver(cli, argv[1], &options, &journal);
	if (!status && options.journal)
		status = save_journal(cli, options.journal, &journal);
	return status ? status : learn(cli, options.output, &journal, &bus);
}

const struct command command_learn = {
	.name = "learn",
	.arguments = "[SUBDEV] -o FILE [OPTION...]\nJOURNAL -o FILE [OPTION...]",
	.summary = "Write a description by watching a sensor's kernel driver",
	.help = "It takes the sensor through every format and control, and needs root. SUBDEV is a node\n"
		"such as /dev/v4l-subdev0, or the sensor's name. What it cannot explain is listed as TODO.\n\n"
		"  -o, --output FILE      The description to write\n"
		"  --rebind               Also watch the driver probe; some receivers do not survive that\n"
		"  --journal FILE         Also save all that was seen, to learn from later\n"
		"  --seed N               Draw the same random values again\n"
		"  --clock HZ             The external clock, if the kernel does not tell\n"
		"  --lanes N              The number of CSI-2 lanes, if no device tree tells\n"
		"  --bus-type TYPE        csi2-dphy, csi2-cphy, parallel or bt656\n"
		"  --address-bits N       The width of a register's address: 8 or 16\n"
		"  --value-bits N         The width of a register: 8 or 16\n"
		"  --page-register N      The register that selects a page\n\n"
		"See camsensorctl-learn(1).\n",
	.run = run_learn,
};
