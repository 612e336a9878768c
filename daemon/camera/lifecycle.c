// SPDX-License-Identifier: GPL-2.0-only
/*
 * How a camera takes over a sensor from an earlier daemon, and how it changes over to new files.
 * New files wait in camera->pending_setup until the camera is idle.
 */
#include <sched.h>
#include <sys/mman.h>

#include "base/log.h"
#include "camera/private.h"

void camera_hardware_changed(struct camera *camera)
{
	struct error error;

	if (camera->module && module_has_vanished(camera->module)) {
		if (camera_is_present(camera)) {
			camera_power_lose(camera);
			error_format(&error,
				     "its I2C adapter or GPIO chip has gone; waiting for it");
			camera_fail(camera, 0, &error);
		}
		module_disconnect(camera->module);
	}
	if (!camera_is_present(camera)) {
		camera->failed_probes = 0;
		camera_set_timer(camera, TIMER_PROBE, 0);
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
	camera_power_off(camera);
	probe_drop_module(camera);
	camera->setup = setup;
	camera->failed_probes = 0;
	group_join(&camera->member, setup->file.sync_group);
	return camera_power_probe(camera, error);
}

bool lifecycle_can_apply(const struct camera *camera)
{
	if (!camera->pending_setup || camera->demands & DEMAND_SUSPEND)
		return false;
	return !camera_is_present(camera) || !(camera->demands & DEMANDS_IN_USE);
}

int lifecycle_apply(struct camera *camera, struct error *error)
{
	struct setup *old = camera->setup, *new = TAKE_PTR(camera->pending_setup);
	bool was_present = camera_is_present(camera);
	int r = use_setup(camera, new, error);

	/* Files that lose a sensor which was there are wrong. For one that was not, nobody knows. */
	if (r < 0 && was_present && old != new) {
		use_setup(camera, old, &(struct error){});
		setup_free(new);
		error_prepend(error, "%s keeps its earlier files, since with the new ones: ",
			      camera->name);
		return camera_fail(camera, r, error);
	}

	if (old != new)
		setup_free(old);
	apply_scheduling(camera);
	return 0;
}

void lifecycle_drop_pending(struct camera *camera)
{
	if (camera->pending_setup != camera->setup)
		setup_free(camera->pending_setup);
	camera->pending_setup = NULL;
}

int camera_reload(struct camera *camera, struct setup *setup, struct error *error)
{
	lifecycle_drop_pending(camera);
	if (camera->module && camera->module->setup_digest == setup->digest &&
	    camera->setup->digest == setup->digest) {
		setup_free(setup);
		camera_power_probe(camera, error);
		return 0;
	}

	camera->pending_setup = setup;
	if (lifecycle_can_apply(camera))
		return lifecycle_apply(camera, error);

	log_info(camera->name, "the new files apply when the stream stops");
	return 1;
}

static int adopt_record(struct camera *camera, const struct store_record *record, bool slept,
			struct error *error)
{
	const struct module_state *state = &record->module;
	const struct setup *setup = camera->setup;
	size_t i = 0;
	int r;

	camera->carried = malloc(sizeof(*state));
	if (!camera->carried)
		return error_oom(error);
	module_state_copy(camera->carried, state);
	if (record->started)
		camera->demands |= DEMAND_DBUS;

	if (!setup || (!state->powered && !store_is_busy(camera->store)))
		return 0;
	while (i < setup->n_candidates && !module_state_matches(state, &setup->candidates[i]))
		i++;
	if (i == setup->n_candidates)
		return 0;

	r = probe_use_candidate(camera, &setup->candidates[i], error);
	if (r < 0 || !module_adopt(camera->module, state) || slept)
		return r;

	if (state->setup_digest != setup->digest)
		camera->pending_setup = camera->setup;
	if (!sensor_status(camera_sensor(camera))->streaming)
		camera_set_state(camera, CAMERA_STANDBY);
	else if (camera->pending_setup)
		camera_set_state(camera, CAMERA_STREAMING_DIRTY);
	else
		camera_set_state(camera, CAMERA_STREAMING);
	return 0;
}

int lifecycle_adopt(struct camera *camera, struct error *error)
{
	const struct store_record *record = store_load(camera->store);
	struct camsensor_snapshot snapshot = {};
	int r = 0;

	/* A stub that was never described has been bound anew since the record was made. */
	if (camera->stub && (subdev_read_state(camera, &snapshot) < 0 ||
			     !(snapshot.flags & CAMSENSOR_SNAPSHOT_DESCRIBED)))
		record = NULL;
	if (record)
		r = adopt_record(camera, record, snapshot.flags & CAMSENSOR_SNAPSHOT_SLEPT, error);
	if (r < 0 || !camera->setup)
		return r;

	/* Before any thread runs, or a sink would stop for want of its source. */
	group_join(&camera->member, camera->setup->file.sync_group);
	camera_report(camera, NULL);
	return 0;
}

static void describe(struct camera *camera)
{
	struct error error;

	if (camera->stub && subdev_describe(camera, &error) < 0)
		camera_fail(camera, 0, &error);
}

/* A large EEPROM takes seconds to read, for which a client's controls must not wait. */
void lifecycle_read_eeprom(struct camera *camera)
{
	if (module_read_eeprom_piece(camera->module, NULL) > 0)
		return;

	describe(camera);
	camera_power_release(camera, DEMAND_EEPROM);
}

static void continue_adopted(struct camera *camera)
{
	bool in_doubt = store_is_busy(camera->store);
	struct sensor *sensor = camera_sensor(camera);
	struct error error;

	free(TAKE_PTR(camera->carried));
	log_info(camera->name, "adopted %s, %s", sensor_info(sensor)->model,
		 camera_is_streaming(camera) ? "streaming" : "powered");

	store_set_busy(camera->store, true);
	if (camera_is_streaming(camera))
		camera_set_timer(camera, TIMER_CHECK, 0);
	else if (in_doubt || camera->pending_setup)
		camera_power_off(camera);
	if (camera->setup->file.eeprom.size)
		camera->demands |= DEMAND_EEPROM;

	/* What V4L2 has set since, and what the chip may have missed, go out in one hold. */
	sensor_gather(sensor);
	if (camera->stub) {
		/* The last daemon may have died before it could say so. */
		stub_device_set_streaming(camera->stub, camera_is_streaming(camera));
		subdev_attach(camera);
		v4l2_resync(camera);
	}
	camera_power_restore(camera);
	if (in_doubt && camera_is_streaming(camera))
		health_note_access(camera, sensor_refresh(camera_sensor(camera), &error), &error);
	hold_flush(camera);

	if (camera_is_identified(camera) && !(camera->demands & DEMAND_EEPROM))
		describe(camera);
}

void lifecycle_begin(struct camera *camera)
{
	struct error error;

	if (!camera->setup)
		return;

	apply_scheduling(camera);
	if (camera_is_present(camera)) {
		continue_adopted(camera);
		return;
	}

	/* A module that could not be adopted may have some of its power left on. */
	store_set_busy(camera->store, true);
	camera_power_off(camera);
	probe_drop_module(camera);
	camera_power_probe(camera, &error);
}
