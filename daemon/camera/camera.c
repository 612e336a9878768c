// SPDX-License-Identifier: GPL-2.0-only
/*
 * A camera's thread. Each turn of its loop serves at most one request from V4L2 and one job, so
 * neither side can starve the other, and then whichever timers are due. Mostly it sleeps in a
 * single read().
 */
#include <sys/prctl.h>

#include "base/clock.h"
#include "base/log.h"
#include "camera/private.h"

/* The default of 8 MiB would all be resident under locked memory. */
#define STACK_SIZE ((size_t)512 * 1024)

static void probe_again(struct camera *camera)
{
	camera_power_probe(camera, &(struct error){});
}

static void (*const timer_handlers[TIMER_COUNT])(struct camera *camera) = {
	[TIMER_FLUSH] = hold_flush,
	[TIMER_CHECK] = health_check,
	[TIMER_PROBE] = probe_again,
	[TIMER_AUTOSUSPEND] = camera_power_off_if_idle,
};

static bool can_read_eeprom(const struct camera *camera)
{
	return camera_is_powered(camera) && camera->demands & DEMAND_EEPROM &&
	       !(camera->demands & DEMAND_SUSPEND);
}

uint64_t camera_due_us(const struct camera *camera)
{
	uint64_t first_us = MAILBOX_NEVER;

	if (can_read_eeprom(camera))
		return 0;

	for (size_t i = 0; i < TIMER_COUNT; i++)
		if (camera->timers_us[i])
			first_us = MIN(first_us, camera->timers_us[i]);
	return first_us;
}

/* Does what nobody is waiting for, and tells whether there was any. */
static bool do_background_work(struct camera *camera)
{
	bool any = false;

	if (group_demands(&camera->member) != (camera->demands & DEMANDS_OF_GROUP)) {
		camera_power_restore(camera);
		any = true;
	}
	for (size_t i = 0; i < TIMER_COUNT; i++) {
		if (!camera->timers_us[i] || camera->timers_us[i] > clock_now_us())
			continue;
		camera->timers_us[i] = 0;
		timer_handlers[i](camera);
		any = true;
	}
	if (can_read_eeprom(camera)) {
		lifecycle_read_eeprom(camera);
		any = true;
	}
	if (lifecycle_can_apply(camera)) {
		lifecycle_apply(camera, &(struct error){});
		any = true;
	}

	/* An older stub takes new controls only once its receiver has stopped. */
	return any || (camera->link && stub_link_is_postponed(camera->link) &&
		       !(camera->demands & DEMAND_RECEIVER));
}

static void end_turn(struct camera *camera)
{
	store_set_busy(camera->store, camera->new_controls || camera->timers_us[TIMER_FLUSH]);
	camera_assert_invariants(camera);
	mailbox_notify(camera->mailbox);
}

void camera_begin(struct camera *camera)
{
	camera->owner = pthread_self();
	lifecycle_begin(camera);
	do_background_work(camera);
	camera_commit(camera);
	end_turn(camera);
}

void camera_take_turn(struct camera *camera, const struct camsensor_event *event)
{
	/* Taken first: a client that has closed its queue counts on that to end before its next call. */
	struct job *job = mailbox_take(camera->mailbox);

	store_set_busy(camera->store, true);
	queue_serve(camera);
	if (event)
		v4l2_handle_event(camera, event);

	if (job && camera->timers_us[TIMER_FLUSH])
		hold_flush(camera);
	if (job)
		job->result = job->run(camera, job, &job->error);
	if (do_background_work(camera) || job)
		camera_commit(camera);
	queue_check(camera);

	if (job)
		mailbox_finish(camera->mailbox, job,
			       camera->link ? stub_link_generation(camera->link) : 0);
	end_turn(camera);
}

static bool must_end(const struct camera *camera)
{
	enum camera_ending ending = camera->ending;

	if (ending == CAMERA_ENDS_WHEN_IDLE)
		return !(camera->demands & DEMANDS_IN_USE);
	return ending != CAMERA_GOES_ON;
}

static void finish(struct camera *camera)
{
	enum camera_ending ending = camera->ending;

	queue_end(camera, "the camera or the daemon is going");
	if (ending == CAMERA_LEAVES_RUNNING) {
		hold_flush(camera);
		camera_commit(camera);
		if (camera->module)
			module_leave(camera->module);
	} else {
		camera->demands = 0;
		camera_power_off(camera);
		group_join(&camera->member, "");
		camera_commit(camera);
	}
	module_free(TAKE_PTR(camera->module));

	/* While the stub stays, V4L2's users count on the settings to stay too. */
	store_set_busy(camera->store, camera->timers_us[TIMER_FLUSH]);
	store_close(TAKE_PTR(camera->store), ending == CAMERA_LEAVES_RUNNING ||
						     (ending == CAMERA_POWERS_OFF && camera->stub));
}

static void *camera_thread(void *userdata)
{
	struct camera *camera = userdata;

	/* The default slack would add 50 µs to each delay of a power sequence. */
	prctl(PR_SET_TIMERSLACK, 1UL);
	prctl(PR_SET_NAME, camera->name);

	camera->activity++;
	camera_begin(camera);
	while (!must_end(camera)) {
		const struct camsensor_event *event;
		struct pollfd others[MAILBOX_MAX_OTHERS];
		size_t n_others = queue_wait_fds(camera, others);
		int r;

		camera->activity++;
		r = mailbox_wait(camera->mailbox, camera_due_us(camera), others, n_others, &event);
		camera->activity++;

		if (r < 0 && r != -EPROTO)
			camera->ending = CAMERA_STUB_UNBOUND;
		else
			camera_take_turn(camera, r > 0 ? event : NULL);
	}

	finish(camera);
	mailbox_end(camera->mailbox);
	return NULL;
}

/* The state belongs to the device: a camera file can be added, or break, between two daemons. */
static int open_store(struct camera *camera, const char *directory, struct error *error)
{
	const struct camsensor_firmware *firmware;
	char device[CAMERA_NAME_SIZE];

	if (!camera->stub)
		return store_open(directory, camera->name, &camera->store, error);

	firmware = stub_device_firmware(camera->stub);
	snprintf(device, sizeof(device), "%u-%04x", firmware->adapter, firmware->address);
	/* Earlier versions kept it under the camera's name. */
	store_rename(directory, camera->name, device);
	return store_open(directory, device, &camera->store, error);
}

int camera_new(sd_event *loop, const struct camera_config *config, struct camera **ret,
	       struct error *error)
{
	struct camera *camera = calloc(1, sizeof(*camera));
	int r;

	if (!camera) {
		setup_free(config->setup);
		return error_oom(error);
	}

	string_copy(camera->name, sizeof(camera->name), config->name);
	camera->owner = pthread_self();
	camera->stub = config->stub;
	camera->setup = config->setup;
	camera->new_shape = true;
	if (!camera->setup) {
		camera->last_error = *config->error;
		camera_set_state(camera, CAMERA_NOT_FOUND);
	}

	/* Without it the camera still works, but starts over after a crash. */
	if (config->state_dir && open_store(camera, config->state_dir, error) < 0)
		log_warning(camera->name, "%s", error->text);

	r = mailbox_new(loop, camera->stub, &config->hooks, &camera->mailbox);
	if (r >= 0 && camera->stub)
		r = stub_link_new(camera->stub, &camera->stub_view, &camera->link);
	camera->member = (struct group_member){ .name = camera->name, .mailbox = camera->mailbox };
	if (r < 0)
		error_format(error, "cannot set up the camera: %s", strerror(-r));
	else
		r = lifecycle_adopt(camera, error);
	if (r < 0) {
		camera_free(camera);
		return r;
	}
	*ret = camera;
	return 0;
}

int camera_spawn(struct camera *camera, struct error *error)
{
	pthread_attr_t attributes;
	int r;

	pthread_attr_init(&attributes);
	pthread_attr_setstacksize(&attributes, STACK_SIZE);
	r = pthread_create(&camera->thread, &attributes, camera_thread, camera);
	pthread_attr_destroy(&attributes);
	if (r)
		return error_set(error, -r, "cannot start the camera's thread: %s", strerror(r));

	camera->spawned = true;
	return 0;
}

void camera_end(struct camera *camera, enum camera_ending ending)
{
	camera->ending = ending;
	mailbox_wake(camera->mailbox);
}

bool camera_set_retired(struct camera *camera, bool retired)
{
	int expected = retired ? CAMERA_GOES_ON : CAMERA_ENDS_WHEN_IDLE;

	/* An ending that the main thread has asked for stands. */
	atomic_compare_exchange_strong(&camera->ending, &expected,
				       retired ? CAMERA_ENDS_WHEN_IDLE : CAMERA_GOES_ON);
	return must_end(camera);
}

void camera_free(struct camera *camera)
{
	if (!camera)
		return;

	if (camera->spawned)
		pthread_join(camera->thread, NULL);
	group_join(&camera->member, "");
	module_free(camera->module);
	store_close(camera->store, true);
	stub_link_free(camera->link);
	tracer_clear(&camera->tracer);
	lifecycle_drop_pending(camera);
	setup_free(camera->setup);
	mailbox_free(camera->mailbox);
	free(camera->carried);
	free(camera);
}

const char *camera_name(const struct camera *camera)
{
	return camera->name;
}

struct mailbox *camera_mailbox(const struct camera *camera)
{
	return camera->mailbox;
}

bool camera_is_stuck(struct camera *camera)
{
	unsigned int before = camera->activity_seen[0], now = camera->activity;

	camera->activity_seen[0] = camera->activity_seen[1];
	camera->activity_seen[1] = now;
	return now == before && now % 2;
}

bool camera_lost_stub(const struct camera *camera)
{
	return camera->ending == CAMERA_STUB_UNBOUND;
}
