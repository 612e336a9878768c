// SPDX-License-Identifier: GPL-2.0-only
/* Puts a camera together from its file and its stub as the daemon would, for one examination. */
#include "bringup/doctor-local.h"

#include "board/resolve.h"
#include "conf/conf-dir.h"
#include "hw/stub.h"

/* Adds a zeroed one. */
static struct target *targets_add(struct targets *targets)
{
	return POOL_APPEND(&targets->pool, targets->items, targets->count, {});
}

void targets_clear(struct targets *targets)
{
	pool_clear(&targets->pool);
	*targets = (struct targets){};
}

static void target_set_stub(struct target *target, const struct machine_stub *stub)
{
	target->stub = *stub;
	snprintf(target->device, sizeof(target->device), "%u-%04x", stub->adapter, stub->address);
}

static void add_file(struct cli *cli, struct machine *machine, const char *path,
		     struct targets *targets)
{
	struct target *target = targets_add(targets);
	const struct machine_stub *stub = NULL;
	int r;

	r = camera_file_load(path, &target->file, &target->refusal);
	if (r < 0)
		conf_path_stem(path, target->file.name, sizeof(target->file.name));
	else
		r = machine_add_file(machine, cli->catalogue, &target->file, &stub,
				     &target->refusal);
	target->refused = r < 0;
	if (stub)
		target_set_stub(target, stub);
}

static void add_stub(const struct machine_stub *stub, struct targets *targets)
{
	struct target *target = targets_add(targets);

	target_set_stub(target, stub);
	camera_file_init(&target->file);
	string_copy(target->file.name, sizeof(target->file.name), target->device);
}

int targets_find(struct cli *cli, const char *path, struct targets *targets)
{
	_cleanup_(machine_clear) struct machine machine = {};
	_cleanup_(conf_dir_clear) struct conf_dir dir = {};
	struct error error;

	if (!path && conf_dir_list(cli->config_dir, "conf.d", &dir, &error) < 0)
		return cli_fail(cli, EXIT_FAILED, "%s", error.text);

	machine_find_stubs(cli, &machine);
	if (path)
		add_file(cli, &machine, path, targets);
	for (size_t i = 0; i < dir.n_paths; i++)
		add_file(cli, &machine, dir.paths[i], targets);
	for (size_t i = 0; i < machine.n_stubs; i++)
		if (!machine.stubs[i].paired)
			add_stub(&machine.stubs[i], targets);
	return EXIT_OK;
}

static void examine_candidate(struct setup *setup, size_t index, struct stub_device *stub,
			      const struct known_sensors *known, struct doctor_report *report)
{
	const struct setup_candidate *candidate = &setup->candidates[index];
	_cleanup_(hw_device_freep) struct hw_device *device = NULL;
	const struct hw_config config = {
		.name = setup->file.name,
		.file = &setup->file,
		.description = candidate->item->description,
		.address = candidate->address,
		.stub = stub,
	};
	struct error error;

	setup->file.board = candidate->board;
	if (hw_device_new(&config, &device, &error) < 0)
		doctor_refuse(report, &error);
	else
		doctor_run(&(struct doctor_case){ .device = device,
						  .known = known->descriptions,
						  .n_known = known->count },
			   report);
}

static bool found_chip(const struct doctor_report *report)
{
	return !*report->cause || streq(report->cause, "no-stub");
}

/* Of several modules that may be fitted, the one that answers is reported, or else the first. */
static void examine_candidates(struct cli *cli, struct setup *setup, struct stub_device *stub,
			       struct doctor_report *report)
{
	_cleanup_(known_sensors_clear) struct known_sensors known = {};
	struct doctor_report other;

	known_sensors_load(&known, cli->catalogue);
	examine_candidate(setup, 0, stub, &known, report);
	for (size_t i = 1; i < setup->n_candidates && !found_chip(report); i++) {
		other = (struct doctor_report){ .cause = "" };
		examine_candidate(setup, i, stub, &known, &other);
		if (found_chip(&other))
			*report = other;
	}
}

static bool open_stub(const char *node, struct stub_device **ret, struct doctor_report *report)
{
	struct error error;
	int r;

	r = stub_device_open(node, ret, &error);
	if (r >= 0)
		return true;

	doctor_note(report, false, "%s", error.text);
	if (r == -EACCES || r == -EPERM)
		doctor_conclude(report, "permission", "Run this as root.");
	else
		doctor_conclude(
			report, "stub-busy",
			"Another program has the stub. If that is camsensord, stop it and try again.");
	return false;
}

void target_examine(struct cli *cli, const struct target *target, bool hands_off,
		    struct doctor_report *report)
{
	_cleanup_(stub_device_freep) struct stub_device *stub = NULL;
	_cleanup_(setup_freep) struct setup *setup = NULL;
	const struct camsensor_firmware *firmware = NULL;
	struct error error;

	*report = (struct doctor_report){ .cause = "" };
	if (target->refused) {
		doctor_refuse(report, &target->refusal);
		return;
	}

	if (hands_off && target->stub.has_firmware) {
		firmware = &target->stub.firmware;
	} else if (*target->stub.node) {
		if (!open_stub(target->stub.node, &stub, report))
			return;
		firmware = stub_device_firmware(stub);
	}

	if (setup_new(&target->file, firmware, cli->catalogue, &setup, &error) < 0)
		doctor_refuse(report, &error);
	else if (hands_off || target->file.simulate)
		doctor_note(report, true, "its files are in order");
	else
		examine_candidates(cli, setup, stub, report);
}
