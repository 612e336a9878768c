// SPDX-License-Identifier: GPL-2.0-only
/*
 * How a camera comes by its module: by probing for it, by adopting it from an earlier daemon, or by
 * changing over to new files. The settings are carried across all three.
 */
#include <sched.h>
#include <sys/mman.h>

#include "base/clock.h"
#include "base/log.h"
#include "camera/private.h"

/* An absent sensor is looked for often while a board may still be coming up, and then seldom. */
#define PROBE_FIRST_US (100 * US_PER_MS)
#define PROBE_EAGER_US (2 * US_PER_S)
#define PROBE_EAGER_COUNT 32
#define PROBE_LAZY_US (30 * US_PER_S)

void camera_drop_module(struct camera *camera)
{
	if (camera->module)
		module_for_each_chip(chip, camera->module) {
			camera->counters.retries += hw_device_counters(chip->device)->retries;
			camera->counters.errors += hw_device_counters(chip->device)->errors;
		}
	module_free(TAKE_PTR(camera->module));
	camera->known = camera->present = camera->outdated = false;
	camera->power_off_at_us = camera->check_at_us = 0;
	camera->new_shape = true;
}

/* Keeps the settings of the module that goes, for whichever is found next. */
static void set_module_aside(struct camera *camera)
{
	if (camera->known) {
		camera->carried = camera->carried ?: malloc(sizeof(*camera->carried));
		if (camera->carried)
			module_save(camera->module, camera->carried);
	}
	camera_drop_module(camera);
}

static int use_candidate(struct camera *camera, const struct setup_candidate *candidate,
			 struct error *error)
{
	int r;

	if (camera->module && camera->module->candidate == candidate)
		return 0;

	set_module_aside(camera);
	r = module_new(camera->setup, candidate, camera->stub, &camera->module, error);
	if (r >= 0 && camera->tracer.n_readers)
		module_set_trace(camera->module, tracer_hook, &camera->tracer);
	return r;
}

/* What users have set wins over the camera file, unless that file is what has changed. */
static int take_module(struct camera *camera, struct error *error)
{
	const struct module_state *carried = camera->carried;
	bool restored = carried && module_state_matches(carried, camera->module->candidate) &&
			module_restore(camera->module, carried, NULL) >= 0;
	bool kept = restored && carried->file_digest == camera->setup->file.digest;
	int r = kept ? 0 : module_apply_file(camera->module, error);

	if (r >= 0 && camera->stub)
		r = receiver_describe(camera, kept && !camera->link, error);
	if (r < 0)
		return r;

	free(TAKE_PTR(camera->carried));
	camera->known = camera->new_shape = true;
	return 0;
}

static int try_candidate(struct camera *camera, const struct setup_candidate *candidate,
			 struct error *error)
{
	int r = use_candidate(camera, candidate, error);

	if (r >= 0)
		r = module_identify(camera->module, error);
	if (r >= 0 && !camera->known)
		r = take_module(camera, error);
	if (r < 0)
		camera_power_off(camera);
	return r;
}

static int find_module(struct camera *camera, struct error *error)
{
	const struct setup *setup = camera->setup;
	struct error reason;

	if (setup->n_candidates == 1)
		return try_candidate(camera, setup->candidates, error);
	/* The last one found goes first, unless it belongs to files that are on their way out. */
	if (camera->known && camera->module->setup == setup &&
	    try_candidate(camera, camera->module->candidate, error) >= 0)
		return 0;

	error_format(error, "none of the %zu candidates is there", setup->n_candidates);
	for (size_t i = 0; i < setup->n_candidates; i++) {
		if (try_candidate(camera, &setup->candidates[i], &reason) >= 0)
			return 0;
		error_append(error, "; %s: %.200s", setup->candidates[i].item->description->model,
			     reason.text);
	}
	use_candidate(camera, setup->candidates, NULL);
	return -ENODEV;
}

void camera_lose(struct camera *camera)
{
	unsigned int failed = camera->failed_probes++;

	camera_power_off(camera);
	camera->present = false;
	camera->probe_at_us =
		clock_now_us() + (failed < PROBE_EAGER_COUNT ?
					  MIN(PROBE_FIRST_US << failed, PROBE_EAGER_US) :
					  PROBE_LAZY_US);
}

int camera_probe(struct camera *camera, struct error *error)
{
	bool was_present = camera->present;

	if (!camera->setup)
		return camera_require_known(camera, error);

	if (find_module(camera, error) < 0) {
		camera_lose(camera);
		return camera_fail(camera, -ENOMEDIUM, error);
	}
	if (!was_present || camera->new_shape)
		log_info(camera->name, "found %s", sensor_info(camera_sensor(camera))->model);
	camera->present = true;
	camera->probe_at_us = 0;
	return 0;
}

void camera_retry(struct camera *camera)
{
	struct error error;

	if (camera->present || camera->suspended || camera_probe(camera, &error) < 0)
		return;

	/* What the group wants of it shows only now that its role is known. */
	if (camera->wants || camera->group)
		camera_resume(camera);
	if (!camera->wants)
		camera_power_off(camera);
	if (!camera->present)
		return;

	camera->failed_probes = 0;
	camera->counters.recoveries += camera_is_streaming(camera);
}

void camera_hardware_changed(struct camera *camera)
{
	if (camera->module && module_drop_vanished(camera->module) && camera->present) {
		camera_fail(
			camera, 0,
			&(struct error){ "its I2C adapter or GPIO chip has gone; waiting for it" });
		camera_lose(camera);
	}
	if (!camera->present) {
		camera->failed_probes = 0;
		camera->probe_at_us = clock_now_us();
	}
}

static void apply_scheduling(struct camera *camera)
{
	const struct camera_file *file = &camera->setup->file;
	struct sched_param parameters = { .sched_priority = (int)file->realtime_priority };
	int r = 0;

	/* A priority that the service manager gave us all is not ours to take away. */
	if (file->realtime_priority || camera->realtime)
		r = pthread_setschedparam(pthread_self(),
					  file->realtime_priority ? SCHED_FIFO : SCHED_OTHER,
					  &parameters);
	camera->realtime = file->realtime_priority;
	if (r)
		log_warning(camera->name, "cannot take real-time priority %u: %s",
			    file->realtime_priority, strerror(r));
	if (file->lock_memory && mlockall(MCL_CURRENT | MCL_FUTURE) < 0)
		log_warning(camera->name, "cannot lock memory: %s", strerror(errno));
}

static int use_setup(struct camera *camera, struct setup *setup, struct error *error)
{
	int r;

	camera->setup = setup;
	camera->failed_probes = 0;
	r = camera_probe(camera, error);
	camera_power_off(camera);
	return r;
}

int camera_apply_pending_setup(struct camera *camera, struct error *error)
{
	struct setup *spare = camera->setup;
	bool was_present = camera->present;
	int r = use_setup(camera, TAKE_PTR(camera->pending_setup), error);

	/* Files that lose a sensor which was there are wrong. For one that was not, nobody knows. */
	if (r < 0 && was_present) {
		struct setup *refused = camera->setup;

		use_setup(camera, spare, &(struct error){});
		spare = refused;
		error_prepend(error, "%s keeps its earlier files, since with the new ones: ",
			      camera->name);
		camera_fail(camera, r, error);
	} else {
		r = 0;
	}
	setup_free(spare);

	apply_scheduling(camera);
	group_join(camera, camera->setup->file.sync_group);
	/* The group may be streaming, and need this sensor powered. */
	camera_resume(camera);
	return r;
}

bool camera_lags_file(const struct camera *camera)
{
	return camera->known && camera->module->file_digest != camera->setup->file.digest;
}

void camera_catch_up(struct camera *camera)
{
	set_module_aside(camera);
	camera_retry(camera);
}

int camera_reload(struct camera *camera, struct setup *setup, struct error *error)
{
	setup_free(TAKE_PTR(camera->pending_setup));
	if (camera->setup && camera->setup->digest == setup->digest) {
		setup_free(setup);
		camera_retry(camera);
		return 0;
	}

	camera->pending_setup = setup;
	if (camera->present && (camera->wants || camera->suspended)) {
		log_info(camera->name, "the new files apply when the stream stops");
		return 1;
	}
	return camera_apply_pending_setup(camera, error);
}

static int adopt_record(struct camera *camera, const struct store_record *record,
			struct error *error)
{
	const struct module_state *state = &record->module;
	const struct setup *setup = camera->setup;

	camera->carried = malloc(sizeof(*state));
	if (!camera->carried)
		return error_oom(error);
	module_state_copy(camera->carried, state);
	camera->wants |= record->started ? WANT_BUS : 0;

	if (!setup || (!state->powered && !store_is_busy(camera->store)))
		return 0;

	for (size_t i = 0; i < setup->n_candidates; i++) {
		int r;

		if (!module_state_matches(state, &setup->candidates[i]))
			continue;
		r = use_candidate(camera, &setup->candidates[i], error);
		if (r < 0)
			return r;
		camera->known = module_adopt(camera->module, state);
		camera->outdated = state->setup_digest != setup->digest;
		break;
	}
	return 0;
}

int camera_adopt(struct camera *camera, struct error *error)
{
	const struct store_record *record = store_load(camera->store);
	struct camsensor_snapshot snapshot = {};
	int r = 0;

	pthread_mutex_lock(&camera->work);
	/* A stub that was never described has been bound anew since the record was made. */
	if (camera->stub && (receiver_read_state(camera, &snapshot) < 0 ||
			     !(snapshot.flags & CAMSENSOR_SNAPSHOT_DESCRIBED)))
		record = NULL;
	if (record)
		r = adopt_record(camera, record, error);
	if (record && camera->stub && snapshot.flags & CAMSENSOR_SNAPSHOT_SLEPT)
		camera->known = false;
	if (r >= 0 && camera->setup)
		group_join(camera, camera->setup->file.sync_group);
	pthread_mutex_unlock(&camera->work);
	return r;
}

static void continue_adopted(struct camera *camera)
{
	bool in_doubt = store_is_busy(camera->store);
	struct error error;

	free(TAKE_PTR(camera->carried));
	camera->present = true;
	log_info(camera->name, "adopted %s, %s", sensor_info(camera_sensor(camera))->model,
		 camera_is_streaming(camera) ? "streaming" : "powered");

	module_read_eeprom(camera->module, NULL);
	if (camera->stub && receiver_describe(camera, true, &error) < 0)
		camera_fail(camera, 0, &error);

	if (!camera_is_streaming(camera) && (in_doubt || camera->outdated))
		camera_power_off(camera);
	else if (in_doubt)
		camera_accessed(camera, sensor_refresh(camera_sensor(camera), &error), &error);
	camera_resume(camera);
	camera_check(camera);
}

void camera_begin(struct camera *camera)
{
	if (!camera->setup)
		return;

	apply_scheduling(camera);
	if (camera->known) {
		continue_adopted(camera);
	} else {
		store_set_busy(camera->store, true);
		camera_power_off(camera);
		camera_retry(camera);
	}
}
