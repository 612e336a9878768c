// SPDX-License-Identifier: GPL-2.0-only
/* eeprom and otp: the calibration data and ids that a camera module carries. */
#include <ctype.h>

#include "base/text.h"
#include "board/camera-file.h"
#include "cli/client.h"
#include "cli/files.h"
#include "commands.h"

#define ROW_BYTES 16

static void print_rows(const struct cli *cli, const uint8_t *data, size_t size)
{
	for (size_t row = 0; row < size; row += ROW_BYTES) {
		size_t count = MIN(size - row, ROW_BYTES);

		cli_print(cli, "%04zx:", row);
		for (size_t i = 0; i < count; i++)
			cli_print(cli, " %02x", data[row + i]);
		cli_print(cli, "%*s", (int)(3 * (ROW_BYTES - count) + 2), "");
		for (size_t i = 0; i < count; i++)
			cli_print(cli, "%c", isprint(data[row + i]) ? data[row + i] : '.');
		cli_print(cli, "\n");
	}
}

static void print_json(const struct cli *cli, const char *memory, const uint8_t *data, size_t size)
{
	_cleanup_free_ char *hex = text_new_hex(data, size);
	json_object *result = json_wrap("memory", json_text(memory));

	json_set_int(result, "size", (int64_t)size);
	if (hex)
		json_set_string(result, "data", hex);
	cli_print_json(cli, result);
}

/* Shows the memory, or saves it if there is a @path. */
static int fetch(struct remote *camera, const char *memory, const char *path)
{
	_cleanup_message_ sd_bus_message *reply = NULL;
	struct cli *cli = camera->cli;
	const void *data = NULL;
	size_t size = 0;
	int status;

	status = remote_call(camera, "ReadMemory", &reply, "s", memory);
	if (!status)
		status = client_check_reply(cli,
					    sd_bus_message_read_array(reply, 'y', &data, &size));
	if (!status && path)
		status = file_write(cli, path, data, size);
	if (status)
		return status;

	if (!path)
		print_rows(cli, data, size);
	else if (!streq(path, "-"))
		cli_print(cli, "saved %zu bytes to %s\n", size, path);
	print_json(cli, memory, data, size);
	return EXIT_OK;
}

static int write_eeprom(struct remote *camera, const char *path, uint32_t offset)
{
	uint8_t data[CAMERA_MAX_EEPROM_BYTES];
	size_t size = 0;
	int status;

	status = file_read(camera->cli, path, data, sizeof(data), &size);
	if (!status)
		status = remote_write(camera, "WriteEeprom", offset, data, size);
	if (status)
		return status;

	cli_print(camera->cli, "wrote and verified %zu bytes at offset %u\n", size, offset);
	print_json(camera->cli, "eeprom", data, size);
	return EXIT_OK;
}

/* @argv starts at the verb. */
static int show_or_save(struct cli *cli, int argc, char **argv, const char *memory)
{
	_cleanup_remote_ struct remote camera = {};
	int status, n_files = streq(argv[0], "save");

	if (!n_files && !streq(argv[0], "show"))
		return cli_usage(cli, "unknown action '%s'", argv[0]);
	status = remote_open(cli, &argc, argv, n_files, n_files, &camera);
	return status ?: fetch(&camera, memory, argv[1]);
}

static int run_eeprom(struct cli *cli, int argc, char **argv)
{
	_cleanup_remote_ struct remote camera = {};
	const char *offset_text = NULL;
	uint32_t offset = 0;
	int status;

	if (cli_parse_options(cli, &argc, argv, CLI_OPTIONS({ "offset", &offset_text })))
		return EXIT_USAGE;
	if (argc < 2)
		return cli_usage(cli, "say what to do: show, save or write");
	argc--;
	argv++;
	if (offset_text && !streq(argv[0], "write"))
		return cli_usage(cli, "--offset is for write");
	if (!streq(argv[0], "write"))
		return show_or_save(cli, argc, argv, "eeprom");

	if (offset_text &&
	    cli_parse_u32(cli, "--offset", offset_text, 0, CAMERA_MAX_EEPROM_BYTES - 1, &offset))
		return EXIT_USAGE;
	status = remote_open(cli, &argc, argv, 1, 1, &camera);
	return status ?: write_eeprom(&camera, argv[1], offset);
}

static int run_otp(struct cli *cli, int argc, char **argv)
{
	const char *memory = "otp";

	if (cli_parse_options(cli, &argc, argv, CLI_OPTIONS({ "memory", &memory })))
		return EXIT_USAGE;
	if (argc < 2)
		return cli_usage(cli, "say what to do: show or save");
	return show_or_save(cli, argc - 1, argv + 1, memory);
}

const struct command command_eeprom = {
	"eeprom",
	"show [CAMERA]\nsave [CAMERA] FILE\nwrite [CAMERA] FILE [--offset N]",
	"Show, save or write the module's EEPROM",
	"FILE holds plain bytes; '-' is standard output or input. A write is verified, and needs root\n"
	"and 'writable = true;' in the camera file's eeprom group. Save the old contents first: they\n"
	"are the module's calibration.\n",
	run_eeprom,
};

const struct command command_otp = {
	"otp",
	"show [CAMERA] [--memory NAME]\nsave [CAMERA] FILE [--memory NAME]",
	"Show or save the sensor's one-time memory",
	"--memory chooses another of the description's memories.\n\n"
	"  camsensorctl otp show --memory fuse_id\n",
	run_otp,
};
