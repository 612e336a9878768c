// SPDX-License-Identifier: GPL-2.0-only
/* Finds out which of a setup's candidates is on the connector, and gives it its settings. */
#include "base/clock.h"
#include "base/log.h"
#include "camera/private.h"

/*
 * On a stuck bus each transfer takes about a second to time out, and there may be dozens of
 * candidates. One time-out proves nothing, since a description may poll a chip that is not its own.
 */
#define STUCK_BUS_US (250 * US_PER_MS)
#define STUCK_BUS_TRIES 2

void probe_drop_module(struct camera *camera)
{
	if (camera_is_identified(camera)) {
		if (!camera->carried)
			camera->carried = malloc(sizeof(*camera->carried));
		if (camera->carried)
			module_save(camera->module, camera->carried);
	}
	if (camera->module)
		module_add_counters(camera->module, &camera->counters.retries,
				    &camera->counters.errors);

	module_free(TAKE_PTR(camera->module));
	camera->demands &= ~DEMAND_EEPROM;
	camera->new_shape = true;
	if (camera_is_identified(camera))
		camera_set_state(camera, CAMERA_PROBING);
}

int probe_use_candidate(struct camera *camera, const struct setup_candidate *candidate,
			struct error *error)
{
	int r;

	if (camera->module && camera->module->candidate == candidate)
		return 0;

	probe_drop_module(camera);
	r = module_new(camera->setup, candidate, camera->stub, &camera->activity, &camera->module,
		       error);
	if (r >= 0 && camera->tracer.n_readers)
		module_set_trace(camera->module, tracer_hook, &camera->tracer);
	return r;
}

/* @restored: the module is the one from before. @kept: so are its settings. */
static int show_to_v4l2(struct camera *camera, bool restored, bool kept, struct error *error)
{
	bool restarted = !stub_link_generation(camera->link);
	struct camsensor_snapshot snapshot;
	int r;

	/* The stub has the controls that V4L2 set last. Under a receiver, there is no choice. */
	subdev_attach(camera);
	if (((kept && restarted) || camera->demands & DEMAND_RECEIVER) &&
	    subdev_read_state(camera, &snapshot) >= 0 &&
	    stub_link_follow(camera->link, &snapshot, error) < 0)
		camera_fail(camera, 0, error);

	/* An older stub may refuse new controls. After an upgrade, the camera works with the old. */
	r = subdev_describe(camera, error);
	if (r == -EPERM && restored && restarted && stub_link_can_update(camera->link))
		return camera_fail(camera, 0, error);
	return r;
}

/* What users have set wins over the camera file, unless that file is what has changed. */
static int take_module(struct camera *camera, struct error *error)
{
	const struct module_state *carried = camera->carried;
	bool restored = carried && module_state_matches(carried, camera->module->candidate) &&
			module_restore(camera->module, carried, NULL) >= 0;
	bool kept = restored && carried->file_digest == camera->setup->file.digest;
	int r = 0;

	if (module_read_eeprom(camera->module, error) < 0)
		log_debug(camera->name, "the EEPROM does not answer: %s", error->text);
	if (!kept)
		r = module_apply_file(camera->module, error);
	if (r >= 0 && camera->stub)
		r = show_to_v4l2(camera, restored, kept, error);
	if (r < 0) {
		module_power_off(camera->module, NULL);
		return r;
	}

	free(TAKE_PTR(camera->carried));
	camera->new_shape = true;
	return 0;
}

static int try_candidate(struct camera *camera, const struct setup_candidate *candidate,
			 struct error *error)
{
	int r = probe_use_candidate(camera, candidate, error);

	if (r >= 0)
		r = module_identify(camera->module, error);
	if (r >= 0 && !camera_is_identified(camera))
		r = take_module(camera, error);
	return r;
}

int probe_find_module(struct camera *camera, struct error *error)
{
	const struct setup *setup = camera->setup;
	unsigned int timeouts = 0;
	struct error reason;

	assert(!camera_is_powered(camera));
	if (setup->n_candidates == 1)
		return try_candidate(camera, setup->candidates, error);
	if (camera_is_identified(camera) &&
	    try_candidate(camera, camera->module->candidate, error) >= 0)
		return 0;

	error_format(error, "none of the %zu candidates is there", setup->n_candidates);
	for (size_t i = 0; i < setup->n_candidates && timeouts < STUCK_BUS_TRIES; i++) {
		uint64_t start_us = clock_now_us();
		int r = try_candidate(camera, &setup->candidates[i], &reason);

		if (r >= 0)
			return 0;
		if (r == -ETIMEDOUT && clock_now_us() - start_us >= STUCK_BUS_US)
			timeouts++;
		else
			timeouts = 0;
		error_append(error, "; %s: %.200s", setup->candidates[i].item->description->model,
			     reason.text);
	}
	if (timeouts == STUCK_BUS_TRIES)
		error_format(error, "the bus is stuck: %s", reason.text);

	/* Diagnosis needs some module to work with. */
	probe_use_candidate(camera, setup->candidates, NULL);
	return -ENODEV;
}
