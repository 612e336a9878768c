// SPDX-License-Identifier: GPL-2.0-only
#include <malloc.h>

#include "base/log.h"
#include "camera/operations.h"
#include "hw/stub.h"
#include "hw/udev.h"
#include "manager/manager.h"

struct stub {
	struct stub *next;
	struct stub_device *device;
	char node[64];
	bool paired;
};

enum slot_state {
	SLOT_NEW, /* its thread has not been started */
	SLOT_RUNNING,
	SLOT_RETIRED, /* no file or stub asks for it: it ends once idle, unless one does again */
	SLOT_ENDING,
};

struct slot {
	struct slot *next;
	struct manager *manager;
	struct camera *camera;
	struct stub *stub;
	void *object;
	enum slot_state state;
	bool wanted; /* in the present pass of manager_match() */
	bool holds_load; /* the load is not over until whatever takes this camera's place is there */
};

/* Work that the manager gives a camera. */
struct slot_job {
	struct job job;
	struct slot *slot;
	struct setup *setup;
	bool holds_load, ends_now;
};

struct manager {
	sd_event *loop;
	struct manager_config config;
	struct manager_hooks hooks;
	struct inventory inventory;
	struct stub_monitor *monitor;
	struct stub *stubs;
	struct slot *slots;
	unsigned int load_references; /* one for each thing that the end of a load waits for */
	bool scanning, ending;
};

static void manager_match(struct manager *manager, bool reload);

static void manager_load_unref(struct manager *manager)
{
	if (--manager->load_references)
		return;

	/* Parsing needs many times the memory that its results do. */
	malloc_trim(0);
	manager->hooks.loaded(manager->hooks.userdata);
}

static void slot_job_done(struct job *job)
{
	_cleanup_free_ struct slot_job *slot_job = (struct slot_job *)job;
	struct slot *slot = slot_job->slot;

	/* Only a reload fails, or else the camera has gone before the job could run. */
	if (job->result == -EBADMSG)
		inventory_refuse(&slot->manager->inventory, job->error.text);
	setup_free(slot_job->setup);

	if (slot_job->holds_load && slot_job->ends_now && !slot->holds_load)
		slot->holds_load = true;
	else if (slot_job->holds_load)
		manager_load_unref(slot->manager);
}

static void slot_send(struct slot *slot, const struct slot_job *template)
{
	struct slot_job *slot_job = malloc(sizeof(*slot_job));

	if (slot_job) {
		*slot_job = *template;
		slot_job->job.done = slot_job_done;
		slot_job->job.internal = true;
		slot_job->slot = slot;
	}
	if (slot_job && mailbox_submit(camera_mailbox(slot->camera), &slot_job->job) >= 0) {
		slot->manager->load_references += template->holds_load;
		return;
	}
	setup_free(template->setup);
	free(slot_job);
}

static int run_nothing(struct camera *camera, struct job *job, struct error *error)
{
	return 0;
}

static int run_reload(struct camera *camera, struct job *job, struct error *error)
{
	if (camera_reload(camera, TAKE_PTR(((struct slot_job *)job)->setup), error) < 0)
		return -EBADMSG;
	return 0;
}

static int run_unretire(struct camera *camera, struct job *job, struct error *error)
{
	camera_set_retired(camera, false);
	return 0;
}

static int run_hardware_changed(struct camera *camera, struct job *job, struct error *error)
{
	camera_hardware_changed(camera);
	return 0;
}

static void slot_changed(void *userdata)
{
	struct slot *slot = userdata;

	if (slot->object)
		slot->manager->hooks.changed(slot->object);
}

static void manager_drop_stub(struct manager *manager, struct stub *stub)
{
	struct stub **link = &manager->stubs;

	while (*link != stub)
		link = &(*link)->next;
	*link = stub->next;
	stub_device_free(stub->device);
	free(stub);
}

static void manager_scan(struct manager *manager)
{
	struct error error;

	manager->scanning = true;
	if (manager->monitor && stub_monitor_enumerate(manager->monitor, &error) < 0)
		log_error(NULL, "%s", error.text);
	manager->scanning = false;
}

static void slot_free(struct slot *slot)
{
	struct slot **link = &slot->manager->slots;

	while (*link != slot)
		link = &(*link)->next;
	*link = slot->next;

	if (slot->object)
		slot->manager->hooks.removed(slot->object);
	camera_free(slot->camera);
	free(slot);
}

static void slot_ended(void *userdata)
{
	struct slot *slot = userdata;
	struct stub *lost = camera_lost_stub(slot->camera) ? slot->stub : NULL;
	struct manager *manager = slot->manager;
	bool holds_load = slot->holds_load;

	if (lost)
		log_info(camera_name(slot->camera), "the stub %s has gone", lost->node);
	slot_free(slot);
	/* Its node may be back already, and was then taken for the one that we had open. */
	if (lost) {
		manager_drop_stub(manager, lost);
		manager_scan(manager);
	}
	manager_match(manager, false);
	if (holds_load)
		manager_load_unref(manager);
	if (manager->ending && !manager->slots)
		sd_event_exit(manager->loop, 0);
}

static int run_retire(struct camera *camera, struct job *job, struct error *error)
{
	((struct slot_job *)job)->ends_now = camera_set_retired(camera, true);
	return 0;
}

static struct setup *manager_make_setup(struct manager *manager, const struct camera_file *file,
					const struct stub *stub, struct error *error)
{
	struct setup *setup = NULL;

	if (setup_new(file, stub ? stub_device_firmware(stub->device) : NULL,
		      manager->inventory.catalogue, &setup, error) < 0)
		inventory_refuse(&manager->inventory, error->text);
	return setup;
}

static void manager_add_camera(struct manager *manager, const struct camera_file *file,
			       struct stub *stub)
{
	_cleanup_free_ struct slot *slot = malloc(sizeof(*slot));
	struct error reason, error;
	struct camera_config config = {
		.name = file->name,
		.state_dir = manager->config.state_dir,
		.stub = stub ? stub->device : NULL,
		.error = &reason,
		.hooks = { slot_changed, slot_ended, slot },
	};

	if (!slot) {
		log_error(file->name, "out of memory");
		return;
	}

	*slot = (struct slot){ manager->slots, manager, .stub = stub, .wanted = true };
	config.setup = manager_make_setup(manager, file, stub, &reason);
	if (camera_new(manager->loop, &config, &slot->camera, &error) < 0)
		log_error(file->name, "%s", error.text);
	else
		manager->slots = TAKE_PTR(slot);
}

/* Sees to it that this camera exists, or will once those that are in its way have ended. */
static void manager_want(struct manager *manager, const struct camera_file *file, struct stub *stub,
			 bool reload)
{
	bool blocked = false;
	struct error error;

	for (struct slot *slot = manager->slots; slot; slot = slot->next) {
		bool same_name = streq(camera_name(slot->camera), file->name);
		struct slot_job job = { .job.run = run_reload, .holds_load = true };

		blocked |= same_name || (stub && slot->stub == stub);
		/* The stream that it has without the stub is nothing that a receiver waits for. */
		if (same_name && stub && !slot->stub) {
			camera_end(slot->camera, CAMERA_POWERS_OFF);
			slot->state = SLOT_ENDING;
		}
		if (!same_name || slot->stub != stub || slot->state == SLOT_ENDING)
			continue;

		/* If it has ended meanwhile, slot_ended() makes another. */
		if (slot->state == SLOT_RETIRED) {
			slot_send(slot, &(struct slot_job){ .job.run = run_unretire });
			slot->state = SLOT_RUNNING;
		}
		slot->wanted = true;
		if (reload)
			job.setup = manager_make_setup(manager, file, stub, &error);
		if (job.setup)
			slot_send(slot, &job);
	}
	if (!blocked)
		manager_add_camera(manager, file, stub);
}

static struct stub *manager_pair(struct manager *manager, const struct camera_file *file)
{
	int adapter = hw_bus_find(&file->sensor.bus, NULL);
	unsigned int lowest = UINT_MAX;
	struct stub *best = NULL;

	for (struct stub *stub = manager->stubs; stub; stub = stub->next) {
		const struct camsensor_firmware *firmware = stub_device_firmware(stub->device);

		if (stub->paired || (int)firmware->adapter != adapter ||
		    firmware->address > lowest ||
		    !resolve_is_at(file, manager->inventory.catalogue, firmware->address))
			continue;
		lowest = firmware->address;
		best = stub;
	}
	if (best)
		best->paired = true;
	return best;
}

static void slot_spawn(struct slot *slot)
{
	struct manager *manager = slot->manager;
	struct error error;

	if (camera_spawn(slot->camera, &error) < 0) {
		log_error(camera_name(slot->camera), "%s", error.text);
		slot_free(slot);
		return;
	}
	slot->state = SLOT_RUNNING;
	slot->object = manager->hooks.added(manager->hooks.userdata, slot->camera,
					    slot->stub ? slot->stub->node : "");
	/* Jobs run after the first probe, so this one tells when that is over. */
	slot_send(slot, &(struct slot_job){ .job.run = run_nothing, .holds_load = true });
}

static void manager_match(struct manager *manager, bool reload)
{
	const struct inventory *inventory = &manager->inventory;
	struct camera_file bare;

	if (manager->ending || !inventory->catalogue)
		return;

	/* A camera that appears loads descriptions, and may have them refused, as in a reload. */
	manager->load_references++;
	for (struct slot *slot = manager->slots; slot; slot = slot->next)
		slot->wanted = false;
	for (struct stub *stub = manager->stubs; stub; stub = stub->next)
		stub->paired = false;

	for (size_t i = 0; i < inventory->n_files; i++)
		manager_want(manager, inventory->files[i],
			     manager_pair(manager, inventory->files[i]), reload);
	for (struct stub *stub = manager->stubs; stub; stub = stub->next) {
		const struct camsensor_firmware *firmware = stub_device_firmware(stub->device);

		if (stub->paired)
			continue;
		camera_file_init(&bare);
		snprintf(bare.name, sizeof(bare.name), "%u-%04x", firmware->adapter,
			 firmware->address);
		manager_want(manager, &bare, stub, reload);
	}

	for (struct slot *slot = manager->slots, *next; slot; slot = next) {
		next = slot->next;
		if (slot->state == SLOT_NEW) {
			slot_spawn(slot);
		} else if (!slot->wanted && slot->state == SLOT_RUNNING) {
			slot->state = SLOT_RETIRED;
			slot_send(slot, &(struct slot_job){ .job.run = run_retire,
							    .holds_load = reload });
		}
	}
	manager_load_unref(manager);
}

static void manager_add_stub(struct manager *manager, const char *node)
{
	_cleanup_free_ struct stub *stub = calloc(1, sizeof(*stub));
	struct error error = { "out of memory" };

	for (const struct stub *known = manager->stubs; known; known = known->next)
		if (streq(known->node, node))
			return;

	if (!stub || stub_device_open(node, &stub->device, &error) < 0) {
		log_warning(NULL, "%s", error.text);
		return;
	}
	string_copy(stub->node, sizeof(stub->node), node);
	stub->next = manager->stubs;
	manager->stubs = TAKE_PTR(stub);
	if (!manager->scanning)
		manager_match(manager, false);
}

static void on_device(const struct stub_monitor_event *event, void *userdata)
{
	struct manager *manager = userdata;

	/* A camera learns from its stub that it has gone, and sooner than udev. */
	if (event->kind == STUB_MONITOR_STUB) {
		if (event->present)
			manager_add_stub(manager, event->node);
		return;
	}
	for (struct slot *slot = manager->slots; slot; slot = slot->next)
		slot_send(slot, &(struct slot_job){ .job.run = run_hardware_changed });
}

int manager_new(sd_event *loop, const struct manager_config *config,
		const struct manager_hooks *hooks, struct manager **ret, struct error *error)
{
	_cleanup_(manager_freep) struct manager *manager = calloc(1, sizeof(*manager));

	if (!manager)
		return error_oom(error);

	manager->loop = loop;
	manager->config = *config;
	manager->hooks = *hooks;
	if (config->use_stubs) {
		int r = stub_monitor_new(loop, on_device, manager, &manager->monitor, error);

		if (r < 0)
			return r;
	}
	*ret = TAKE_PTR(manager);
	return 0;
}

void manager_free(struct manager *manager)
{
	if (!manager)
		return;

	while (manager->stubs)
		manager_drop_stub(manager, manager->stubs);
	stub_monitor_free(manager->monitor);
	inventory_clear(&manager->inventory);
	free(manager);
}

void manager_load(struct manager *manager)
{
	struct error error;
	int r;

	manager->load_references++;
	r = inventory_load(&manager->inventory, &manager->config.sources, &error);
	if (r < 0) {
		inventory_refuse(&manager->inventory, error.text);
	} else {
		manager_scan(manager);
		manager_match(manager, true);
	}
	manager_load_unref(manager);
}

void manager_end(struct manager *manager, enum camera_ending ending)
{
	manager->ending = true;
	for (struct slot *slot = manager->slots; slot; slot = slot->next)
		camera_end(slot->camera, ending);
	if (!manager->slots)
		sd_event_exit(manager->loop, 0);
}

struct inventory *manager_inventory(struct manager *manager)
{
	return &manager->inventory;
}

const struct camera *manager_find_stuck(struct manager *manager)
{
	const struct camera *stuck = NULL;

	for (struct slot *slot = manager->slots; slot; slot = slot->next)
		if (camera_is_stuck(slot->camera))
			stuck = slot->camera;
	return stuck;
}
