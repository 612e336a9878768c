// SPDX-License-Identifier: GPL-2.0-only
/*
 * camsensorctl adopt: hands the firmware's sensors to the stub at the next boot. It only writes
 * two files. Unbinding a live driver would be quicker, but several receivers crash when their
 * sensor returns.
 */
#include <fnmatch.h>
#include <glob.h>

#include "adopt/boot-file.h"
#include "adopt/modules.h"
#include "base/text.h"
#include "commands.h"

#define MAX_IDS 16 /* that each of the stub's parameters takes */

/* In this order they are written, so that a failure never leaves a sensor with no driver. */
enum {
	FILE_LOAD,
	FILE_MODPROBE,
	FILE_COUNT,
};

struct adoption {
	struct cli *cli;
	const char *root;
	struct names modules, compatibles, acpi_ids;
	struct boot_file files[FILE_COUNT];
	json_object *result;
};

static void adoption_clear(struct adoption *adoption)
{
	for (size_t i = 0; i < FILE_COUNT; i++)
		boot_file_clear(&adoption->files[i]);
	json_object_put(adoption->result);
}

static _printf_(2, 3) void warn(struct adoption *adoption, const char *format, ...)
{
	char text[512];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	json_append(json_get(adoption->result, "warnings"), json_text(text));
	cli_print_styled(adoption->cli, STYLE_WARNING, "Warning: %s\n", text);
}

static int add_sensor(struct adoption *adoption, const struct host_sensor *sensor)
{
	struct names *ids = sensor->acpi ? &adoption->acpi_ids : &adoption->compatibles;
	char module[HOST_NAME_SIZE];
	json_object *json;

	if (sensor->driver[0] && !streq(sensor->driver, "camsensor-stub") &&
	    !modules_find_bound(adoption->root, sensor->device, module)) {
		warn(adoption, "%s stays with the driver %s, which is built into the kernel",
		     sensor->device, sensor->driver);
		return EXIT_OK;
	}
	if ((!sensor->names_stub && !names_add(ids, sensor->id)) ||
	    !modules_find_drivers(adoption->root, sensor, &adoption->modules))
		return cli_fail(
			adoption->cli, EXIT_FAILED,
			"%s: its id '%s', or a driver's name, cannot stand in a modprobe file",
			sensor->device, sensor->id);
	if (ids->count > MAX_IDS)
		return cli_fail(adoption->cli, EXIT_FAILED, "the stub takes at most %d ids",
				MAX_IDS);

	cli_print(adoption->cli, "%s: %s (%s), now with %s\n", sensor->device, sensor->model,
		  sensor->id, sensor->driver[0] ? sensor->driver : "no driver");
	json = json_wrap("device", json_text(sensor->device));
	json_set_string(json, "id", sensor->id);
	json_set_string(json, "model", sensor->model);
	json_set_string(json, "driver", sensor->driver);
	json_append(json_get(adoption->result, "sensors"), json);
	return EXIT_OK;
}

static bool has_name(const struct host_sensor *sensor, const char *name)
{
	return streq(name, sensor->device) || streq(name, sensor->model) || streq(name, sensor->id);
}

/* The stub binds by id, so to name one sensor is to name all that have its id. */
static int choose_sensors(struct adoption *adoption, char **wanted)
{
	bool chosen[HOST_MAX_SENSORS] = {};
	struct host_sensors sensors;

	host_find_sensors(adoption->root, adoption->cli->catalogue, &sensors);
	if (sensors.count == 0)
		return cli_fail(
			adoption->cli, EXIT_FAILED,
			"the firmware has no sensor that a description lists; see 'camsensorctl models'");

	for (char **name = wanted; *name; name++) {
		const struct host_sensor *named = NULL;

		for (size_t i = 0; i < sensors.count; i++)
			if (has_name(&sensors.items[i], *name))
				named = &sensors.items[i];
		if (!named)
			return cli_fail(
				adoption->cli, EXIT_FAILED,
				"the firmware has no sensor '%s'; 'camsensorctl adopt --dry-run' lists them",
				*name);
		for (size_t i = 0; i < sensors.count; i++)
			if (has_name(&sensors.items[i], *name) ||
			    streq(sensors.items[i].id, named->id))
				chosen[i] = true;
	}

	for (size_t i = 0; i < sensors.count; i++)
		if ((chosen[i] || !wanted[0]) && add_sensor(adoption, &sensors.items[i]))
			return EXIT_FAILED;
	if (json_count(json_get(adoption->result, "sensors")) == 0)
		return cli_fail(
			adoption->cli, EXIT_FAILED,
			"a driver that is built into the kernel cannot be kept from its sensor");
	return EXIT_OK;
}

/* One module may serve several kinds of chip. */
static void warn_of_orphans(struct adoption *adoption)
{
	_cleanup_(globfree) glob_t found = {};
	char pattern[PATH_MAX], module[HOST_NAME_SIZE];

	snprintf(pattern, sizeof(pattern), "%s/sys/bus/i2c/devices/*", adoption->root);
	glob(pattern, 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		const char *device = basename(found.gl_pathv[i]);

		if (!json_find(json_get(adoption->result, "sensors"), "device", device) &&
		    modules_find_bound(adoption->root, device, module) &&
		    names_has(&adoption->modules, module))
			warn(adoption, "%s also needs the module %s, and will have no driver",
			     device, module);
	}
}

static bool gives_ids_to_stub(const char *line)
{
	line += strspn(line, " \t");
	return fnmatch("options*camsensor[-_]stub*", line, 0) == 0 &&
	       (strstr(line, "compatibles=") || strstr(line, "acpi_ids="));
}

/* modprobe would pass both lists, and the module would keep only the last. */
static int refuse_other_ids(const struct adoption *adoption)
{
	_cleanup_(globfree) glob_t found = {};
	char pattern[PATH_MAX];

	snprintf(pattern, sizeof(pattern), "%s/etc/modprobe.d/*.conf", adoption->root);
	glob(pattern, 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		const char *path = found.gl_pathv[i];
		_cleanup_free_ char *text = NULL;
		char *rest;

		if (streq(path, adoption->files[FILE_MODPROBE].path) ||
		    text_read_file(path, BOOT_FILE_MAX_BYTES, &text, NULL) < 0)
			continue;
		rest = text;
		for (unsigned int line = 1; rest; line++)
			if (gives_ids_to_stub(strsep(&rest, "\n")))
				return cli_fail(
					adoption->cli, EXIT_FAILED,
					"%s:%u: this gives the stub its ids already; remove the line first",
					path, line);
	}
	return EXIT_OK;
}

static void print_parameter(FILE *stream, const char *name, const struct names *ids)
{
	if (ids->count == 0)
		return;
	fprintf(stream, "options camsensor-stub %s=%s", name, ids->items[0]);
	for (size_t i = 1; i < ids->count; i++)
		fprintf(stream, ":%s", ids->items[i]);
	fputc('\n', stream);
}

static int compose_files(struct adoption *adoption)
{
	size_t size;
	FILE *stream = open_memstream(&adoption->files[FILE_MODPROBE].new, &size);

	if (!stream)
		return cli_fail(adoption->cli, EXIT_FAILED, "out of memory");
	fputs(BOOT_FILE_MARK, stream);
	for (size_t i = 0; i < adoption->modules.count; i++)
		fprintf(stream, "blacklist %s\n", adoption->modules.items[i]);
	print_parameter(stream, "compatibles", &adoption->compatibles);
	print_parameter(stream, "acpi_ids", &adoption->acpi_ids);

	adoption->files[FILE_LOAD].new = strdup(BOOT_FILE_MARK "camsensor-stub\n");
	if (fclose(stream) != 0 || !adoption->files[FILE_LOAD].new)
		return cli_fail(adoption->cli, EXIT_FAILED, "out of memory");
	return EXIT_OK;
}

static int plan_adoption(struct adoption *adoption, char **wanted)
{
	if (cli_open_catalogue(adoption->cli) || choose_sensors(adoption, wanted) ||
	    refuse_other_ids(adoption))
		return EXIT_FAILED;
	if (!modules_have_stub(adoption->root))
		return cli_fail(
			adoption->cli, EXIT_FAILED,
			"the module camsensor-stub is not installed for this kernel, so the sensors would have no driver");

	warn_of_orphans(adoption);
	if (host_needs_signatures(adoption->root) && !host_has_stub_loaded(adoption->root))
		warn(adoption,
		     "this kernel takes only signed modules; see that 'modprobe camsensor-stub' works before you reboot");
	return compose_files(adoption);
}

static int run_adopt(struct cli *cli, int argc, char **argv)
{
	_cleanup_(adoption_clear) struct adoption adoption = { cli, .root = "" };
	bool undo = false, dry_run = false, changed = false;
	const struct cli_option options[] = {
		{ "undo", .flag = &undo },
		{ "dry-run", .flag = &dry_run, .letter = 'n' },
		{ "root", &adoption.root },
		{},
	};

	if (cli_parse_options(cli, &argc, argv, options))
		return EXIT_USAGE;
	if (undo && argc > 1)
		return cli_usage(cli, "--undo gives all sensors back; to keep some, adopt those");

	adoption.result = json_wrap("sensors", json_object_new_array());
	json_add_array(adoption.result, "warnings");
	json_add_array(adoption.result, "changes");
	if (boot_file_read(cli, adoption.root, "modules-load.d", &adoption.files[FILE_LOAD]) ||
	    boot_file_read(cli, adoption.root, "modprobe.d", &adoption.files[FILE_MODPROBE]) ||
	    (!undo && plan_adoption(&adoption, argv + 1)))
		return EXIT_FAILED;

	for (size_t i = 0; i < FILE_COUNT; i++) {
		const struct boot_file *file = &adoption.files[undo ? FILE_COUNT - 1 - i : i];
		int status;

		if (!boot_file_changes(file))
			continue;
		boot_file_show(cli, file, json_get(adoption.result, "changes"));
		status = dry_run ? EXIT_OK : boot_file_apply(cli, file);
		if (status)
			return status;
		changed = true;
	}

	if (!changed)
		cli_print(cli, "Nothing to change.\n");
	else if (dry_run)
		cli_print(cli, "Nothing was written.\n");
	else
		cli_print(cli, "Reboot for this to take effect.\n");
	json_set_bool(adoption.result, "written", changed && !dry_run);
	cli_print_json(cli, TAKE_PTR(adoption.result));
	return EXIT_OK;
}

const struct command command_adopt = {
	"adopt",
	"[--dry-run] [SENSOR...]\n[--dry-run] --undo",
	"Hand the board's sensors to camsensor at the next boot",
	"It finds the sensors in the device tree or ACPI that have a description, and writes the\n"
	"files that load the stub for them and keep their kernel drivers away. SENSOR is a device,\n"
	"a model or an id; by default all are taken. No running driver is touched. Needs root.\n\n"
	"  -n, --dry-run  Only show what would change\n"
	"  --undo         Give the sensors back to their kernel drivers\n"
	"  --root DIR     Look for /sys, /lib/modules and /etc under DIR\n",
	run_adopt,
};
