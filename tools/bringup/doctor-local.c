// SPDX-License-Identifier: GPL-2.0-only
/* Puts a camera together from its file and its stub as the daemon would, for one examination. */
#include "bringup/doctor-local.h"

#include "board/resolve.h"
#include "conf/conf-dir.h"
#include "hw/stub.h"
#include "hw/udev.h"

#define MAX_KNOWN 256

struct known {
	struct catalogue_item *items[MAX_KNOWN];
	const struct description *descriptions[MAX_KNOWN];
	size_t count;
};

static struct patient *patients_add(struct patients *patients)
{
	struct patient *grown = reallocarray(patients->items, patients->count + 1, sizeof(*grown));

	if (!grown)
		return NULL;
	patients->items = grown;
	return memset(&grown[patients->count++], 0, sizeof(*grown));
}

void patients_clear(struct patients *patients)
{
	free(patients->items);
	*patients = (struct patients){};
}

static void add_stub(const struct stub_monitor_event *event, void *patients)
{
	struct patient *patient = patients_add(patients);

	if (!patient)
		return;
	snprintf(patient->device, sizeof(patient->device), "%u-%04x", event->adapter,
		 event->address);
	string_copy(patient->name, sizeof(patient->name), patient->device);
	string_copy(patient->stub, sizeof(patient->stub), event->node);
}

/* Where udev cannot be asked, as in a container, there are no stubs. */
static void add_stubs(struct patients *patients)
{
	_cleanup_(sd_event_unrefp) sd_event *loop = NULL;
	_cleanup_(stub_monitor_freep) struct stub_monitor *monitor = NULL;
	struct error ignored;

	if (sd_event_new(&loop) >= 0 &&
	    stub_monitor_new(loop, add_stub, patients, &monitor, &ignored) >= 0)
		stub_monitor_enumerate(monitor, &ignored);
}

/* A file with no address has whichever stub is on its bus. */
static struct patient *find_stub_of(const struct camera_file *file, struct patients *patients)
{
	int adapter = file->simulate ? -1 : hw_bus_find(&file->sensor.bus, NULL);
	char prefix[32];

	snprintf(prefix, sizeof(prefix), file->sensor.address ? "%d-%04x" : "%d-", adapter,
		 file->sensor.address);
	for (size_t i = 0; i < patients->count; i++)
		if (!*patients->items[i].path &&
		    !strncmp(patients->items[i].device, prefix, strlen(prefix)))
			return &patients->items[i];
	return NULL;
}

static int add_file(const char *path, struct patients *patients)
{
	_cleanup_free_ struct camera_file *file = malloc(sizeof(*file));
	struct patient *patient = NULL;
	struct error ignored;

	if (!file)
		return -ENOMEM;
	if (camera_file_load(path, file, &ignored) < 0)
		conf_path_stem(path, file->name, sizeof(file->name));
	else
		patient = find_stub_of(file, patients);

	patient = patient ?: patients_add(patients);
	if (!patient)
		return -ENOMEM;
	string_copy(patient->name, sizeof(patient->name), file->name);
	string_copy(patient->path, sizeof(patient->path), path);
	return 0;
}

int patients_find(struct cli *cli, const char *path, struct patients *patients)
{
	_cleanup_(conf_dir_clear) struct conf_dir dir = {};
	struct error error;
	int r = 0;

	if (!path && conf_dir_list(cli->config_dir, "conf.d", &dir, &error) < 0)
		return cli_fail(cli, EXIT_FAILED, "%s", error.text);

	/* A daemon on the session bus has nothing to do with the machine's stubs. */
	if (!cli->user)
		add_stubs(patients);
	if (path)
		r = add_file(path, patients);
	for (size_t i = 0; !r && i < dir.n_paths; i++)
		r = add_file(dir.paths[i], patients);
	return r < 0 ? cli_fail(cli, EXIT_FAILED, "out of memory") : EXIT_OK;
}

static void known_load(struct known *known, struct catalogue *catalogue)
{
	struct error ignored;
	const char *name;

	for (size_t i = 0;
	     known->count < MAX_KNOWN && (name = catalogue_name(catalogue, DESCRIPTION_SENSOR, i));
	     i++) {
		if (catalogue_get(catalogue, name, &known->items[known->count], &ignored) < 0)
			continue;
		known->descriptions[known->count] = known->items[known->count]->description;
		known->count++;
	}
}

static void known_clear(struct known *known)
{
	while (known->count)
		catalogue_item_unref(known->items[--known->count]);
}

static void refuse(struct doctor_report *report, const struct error *error, const char *cause,
		   const char *advice)
{
	doctor_note(report, false, "%s", error->text);
	doctor_conclude(report, cause, "%s", advice);
}

static void examine_candidate(struct setup *setup, size_t index, struct stub_device *stub,
			      const struct known *known, struct doctor_report *report)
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
		doctor_refuse(report, NULL, &error);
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
	_cleanup_(known_clear) struct known known = {};
	struct doctor_report other;

	known_load(&known, cli->catalogue);
	examine_candidate(setup, 0, stub, &known, report);
	for (size_t i = 1; i < setup->n_candidates && !found_chip(report); i++) {
		other = (struct doctor_report){ .cause = "" };
		examine_candidate(setup, i, stub, &known, &other);
		if (found_chip(&other))
			*report = other;
	}
}

void patient_examine(struct cli *cli, const struct patient *patient, bool hands_off,
		     struct doctor_report *report)
{
	_cleanup_(stub_device_freep) struct stub_device *stub = NULL;
	_cleanup_(setup_freep) struct setup *setup = NULL;
	const struct camsensor_firmware *firmware;
	struct camera_file file;
	struct error error;
	int r;

	*report = (struct doctor_report){ .cause = "" };
	camera_file_init(&file);
	string_copy(file.name, sizeof(file.name), patient->name);
	if (*patient->path && camera_file_load(patient->path, &file, &error) < 0) {
		doctor_refuse(report, NULL, &error);
		return;
	}

	r = *patient->stub ? stub_device_open(patient->stub, &stub, &error) : 0;
	if (r == -EACCES || r == -EPERM) {
		refuse(report, &error, "permission", "Run this as root.");
		return;
	}
	if (r < 0) {
		refuse(report, &error, "stub-busy",
		       "Another program has the stub. If that is camsensord, stop it and try again.");
		return;
	}

	firmware = stub ? stub_device_firmware(stub) : NULL;
	if (setup_new(&file, firmware, cli->catalogue, &setup, &error) < 0)
		doctor_refuse(report, doctor_judge_files(&file, firmware, cli->catalogue), &error);
	else if (hands_off || file.simulate)
		doctor_note(report, true, "its files are in order");
	else
		examine_candidates(cli, setup, stub, report);
}
