// SPDX-License-Identifier: GPL-2.0-only
#include "doctor/host.h"

#include <fcntl.h>
#include <glob.h>
#include <limits.h>

#include "camsensor-abi.h"
#include "hw/sysfs.h"

/* The property is a row of strings, each with its NUL. */
static void read_compatibles(const char *device, struct camsensor_firmware *firmware,
			     bool *names_stub)
{
	_cleanup_fclose_ FILE *file = NULL;
	_cleanup_free_ char *name = NULL;
	char path[PATH_MAX];
	size_t size = 0;

	snprintf(path, sizeof(path), "%s/of_node/compatible", device);
	file = fopen(path, "re");
	for (size_t i = 0; file && getdelim(&name, &size, '\0', file) > 0; i++) {
		if (streq(name, "camsensor,stub"))
			*names_stub = true;
		if (i < CAMSENSOR_MAX_COMPATIBLES)
			string_copy(firmware->compatibles[i], CAMSENSOR_COMPATIBLE_SIZE, name);
	}
}

static bool read_sensor(const char *device, struct catalogue *catalogue, struct host_sensor *sensor)
{
	_cleanup_(catalogue_item_unrefp) struct catalogue_item *item = NULL;
	struct camsensor_firmware firmware = {};
	const char *id;

	*sensor = (struct host_sensor){};
	read_compatibles(device, &firmware, &sensor->names_stub);
	sysfs_read(device, "firmware_node/hid", firmware.acpi_id, sizeof(firmware.acpi_id));

	id = catalogue_match(catalogue, &firmware);
	if (!id || catalogue_get(catalogue, id, &item, NULL) < 0 ||
	    item->description->kind != DESCRIPTION_SENSOR)
		return false;

	sensor->acpi = id == firmware.acpi_id;
	string_copy(sensor->device, sizeof(sensor->device), basename(device));
	string_copy(sensor->id, sizeof(sensor->id), id);
	string_copy(sensor->model, sizeof(sensor->model), item->description->model);
	sysfs_link_name(device, "driver", sensor->driver, sizeof(sensor->driver));
	return true;
}

void host_find_sensors(const char *root, struct catalogue *catalogue, struct host_sensors *sensors)
{
	_cleanup_(globfree) glob_t found = {};
	char pattern[PATH_MAX];

	sensors->count = 0;
	snprintf(pattern, sizeof(pattern), "%s/sys/bus/i2c/devices/*", root);
	glob(pattern, 0, NULL, &found);
	for (size_t i = 0; i < found.gl_pathc && sensors->count < HOST_MAX_SENSORS; i++)
		if (read_sensor(found.gl_pathv[i], catalogue, &sensors->items[sensors->count]))
			sensors->count++;
}

static bool exists(const char *root, const char *pattern)
{
	_cleanup_(globfree) glob_t found = {};
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s", root, pattern);
	return glob(path, 0, NULL, &found) == 0;
}

static bool attribute_has(const char *root, const char *name, const char *part)
{
	char text[1024];

	return sysfs_read(root, name, text, sizeof(text)) >= 0 && strstr(text, part);
}

bool host_has_stub_loaded(const char *root)
{
	return exists(root, "sys/module/camsensor_stub");
}

bool host_needs_signatures(const char *root)
{
	return attribute_has(root, "sys/module/module/parameters/sig_enforce", "Y") ||
	       attribute_has(root, "sys/kernel/security/lockdown", "[integrity]") ||
	       attribute_has(root, "sys/kernel/security/lockdown", "[confidentiality]");
}

/* The kernel's messages do not name the module. */
static bool has_refused_a_module(const char *root)
{
	_cleanup_fclose_ FILE *log = NULL;
	char path[PATH_MAX], line[1024];

	snprintf(path, sizeof(path), "%s/dev/kmsg", root);
	log = fopen(path, "re");
	if (!log || fcntl(fileno(log), F_SETFL, O_NONBLOCK) < 0)
		return false;
	while (fgets(line, sizeof(line), log))
		if (strstr(line, "unsigned module loading is restricted") ||
		    (strstr(line, "Loading of ") && strstr(line, " is rejected")))
			return true;
	return false;
}

static void examine_signature(const char *root, struct doctor_report *report)
{
	if (!host_needs_signatures(root) || !has_refused_a_module(root))
		return;
	doctor_note(
		report, false,
		"camsensor-stub is not loaded, and the kernel has refused a module for its signature");
	doctor_conclude(
		report, "secure-boot",
		"The kernel takes only modules signed with a key that it trusts. Enrol the key "
		"of DKMS with mokutil --import /var/lib/dkms/mok.pub, reboot, and confirm it "
		"at the prompt.");
}

/*
 * On Intel laptops, ACPI does not say which receiver a sensor is wired to. ipu-bridge adds that, as
 * software nodes named after the sensor's id, but only for the ids in its own table. Before Linux
 * 6.6 the bridge was a part of ipu3-cio2.
 */
static void examine_bridge(const char *root, const struct host_sensor *sensor,
			   struct doctor_report *report)
{
	char nodes[2 * HOST_NAME_SIZE];

	snprintf(nodes, sizeof(nodes), "sys/kernel/software_nodes/%s*", sensor->id);
	if (exists(root, nodes) ||
	    (!exists(root, "sys/module/ipu_bridge") && !exists(root, "sys/module/ipu3_cio2")))
		return;
	doctor_note(report, false, "ipu-bridge has not linked %s to the receiver", sensor->id);
	doctor_conclude(
		report, "ipu-bridge",
		"%s is probably missing from the table in this kernel's ipu-bridge.c, so the "
		"stub waits for ever. Use a newer kernel, or add the id and its link frequency "
		"to that table.",
		sensor->id);
}

static bool is_meant_for_stub(const char *root, const struct host_sensor *sensor)
{
	if (sensor->acpi)
		return attribute_has(root, "sys/module/camsensor_stub/parameters/acpi_ids",
				     sensor->id);
	return sensor->names_stub ||
	       attribute_has(root, "sys/module/camsensor_stub/parameters/compatibles", sensor->id);
}

static void examine_binding(const char *root, const struct host_sensor *sensor,
			    struct doctor_report *report)
{
	if (streq(sensor->driver, "camsensor-stub") || !is_meant_for_stub(root, sensor))
		return;

	if (sensor->driver[0]) {
		doctor_note(report, false,
			    "%s (%s) is meant for the stub, but the driver %s has it",
			    sensor->device, sensor->id, sensor->driver);
		doctor_conclude(report, "driver-bound", "Run camsensorctl adopt, and reboot.");
		return;
	}

	doctor_note(report, false, "the stub has not bound to %s (%s)", sensor->device, sensor->id);
	if (sensor->acpi)
		examine_bridge(root, sensor, report);
	doctor_conclude(report, "no-stub",
			"dmesg, or /sys/kernel/debug/devices_deferred, says what the stub lacks.");
}

void doctor_examine_host(const char *root, struct catalogue *catalogue,
			 struct doctor_report *report)
{
	struct host_sensors sensors;

	if (!host_has_stub_loaded(root)) {
		examine_signature(root, report);
		return;
	}

	host_find_sensors(root, catalogue, &sensors);
	for (size_t i = 0; i < sensors.count; i++)
		examine_binding(root, &sensors.items[i], report);
}
