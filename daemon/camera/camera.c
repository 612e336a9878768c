// SPDX-License-Identifier: GPL-2.0-only
/*
 * A camera's thread. Each turn of its loop serves at most one request from V4L2 and one job, so
 * neither side can starve the other, and then whichever timers are due. With no timer set it
 * sleeps in a single read().
 */
#include <limits.h>
#include <sys/prctl.h>

#include "base/clock.h"
#include "base/log.h"
#include "camera/private.h"

/* The default of 8 MiB would all be resident under locked memory. */
#define STACK_SIZE ((size_t)512 * 1024)
#define REPEAT_LOG_US (30 * US_PER_S)

int camera_fail(struct camera *camera, int code, const struct error *error)
{
	uint64_t now_us = clock_now_us();

	/* A client may well repeat a failing request for every frame. */
	if (!streq(camera->last_error.text, error->text) ||
	    (camera->present && now_us - camera->logged_at_us > REPEAT_LOG_US)) {
		log_error(camera->name, "%s", error->text);
		camera->logged_at_us = now_us;
	}
	camera->last_error = *error;
	camera->new_error = true;
	return code;
}

int camera_require_known(const struct camera *camera, struct error *error)
{
	if (camera->known)
		return 0;
	return error_set(error, -ENOMEDIUM, "the sensor has not been found: %s",
			 camera->last_error.text);
}

void camera_save(struct camera *camera)
{
	if (camera->known)
		store_save(camera->store, camera->module, camera->wants & WANT_BUS);
	else
		store_set_started(camera->store, camera->wants & WANT_BUS);
}

static enum camera_state camera_state(const struct camera *camera)
{
	if (!camera->present)
		return CAMERA_ABSENT;
	if (camera_is_streaming(camera))
		return CAMERA_STREAMING;
	return camera_is_powered(camera) ? CAMERA_STANDBY : CAMERA_OFF;
}

static void publish_module(struct view *view, const struct module *module)
{
	view->adapter = hw_device_adapter(module_device(module));
	view->address = module->candidate->address;
	module_for_each_chip(chip, module) {
		view->counters.retries += hw_device_counters(chip->device)->retries;
		view->counters.errors += hw_device_counters(chip->device)->errors;
	}
}

void camera_fill_view(struct camera *camera, struct view *view)
{
	if (camera->new_error)
		view->last_error = camera->last_error;
	camera->new_error = false;

	view->state = camera_state(camera);
	view->reload_pending = camera->pending_setup || camera_lags_file(camera) ||
			       camera->ending == CAMERA_ENDS_WHEN_IDLE;
	view->counters = camera->counters;
	if (camera->module)
		publish_module(view, camera->module);
	if (camera->known && !camera->new_shape)
		view_update(view, camera->module);
}

void camera_publish(struct camera *camera)
{
	struct shape *shape = camera->new_shape ? shape_new(camera->module, camera->known) : NULL;
	struct view *view = mailbox_edit_view(camera->mailbox);

	if (shape) {
		view_clear(view);
		*view = (struct view){ .shape = shape, .last_error = camera->last_error };
		camera->new_shape = false;
	}
	camera_fill_view(camera, view);
	mailbox_publish_view(camera->mailbox);
}

void camera_commit(struct camera *camera)
{
	struct error error;

	camera_save(camera);
	camera_publish(camera);
	if (camera->link && camera->known && !camera->undescribed) {
		int r = stub_link_update(camera->link, &error);

		if (r < 0 && r != -ENODEV)
			camera_fail(camera, r, &error);
	}
}

static bool timer_is_due(uint64_t *at_us)
{
	if (!*at_us || *at_us > clock_now_us())
		return false;
	*at_us = 0;
	return true;
}

static int time_to_sleep_ms(const struct camera *camera)
{
	const uint64_t timers_us[] = { camera->power_off_at_us, camera->probe_at_us,
				       camera->check_at_us, camera->flush_at_us };
	uint64_t first_us = UINT64_MAX, now_us;

	for (size_t i = 0; i < ARRAY_SIZE(timers_us); i++)
		if (timers_us[i])
			first_us = MIN(first_us, timers_us[i]);
	if (first_us == UINT64_MAX)
		return -1;

	now_us = clock_now_us();
	return first_us > now_us ? (int)MIN(DIV_ROUND_UP(first_us - now_us, US_PER_MS), INT_MAX) :
				   0;
}

/* Does what nobody is waiting for, and tells whether there was any. */
static bool do_chores(struct camera *camera)
{
	struct error error;
	bool any = false;

	if (timer_is_due(&camera->flush_at_us)) {
		camera_flush(camera);
		any = true;
	}
	if (timer_is_due(&camera->check_at_us)) {
		camera_check(camera);
		any = true;
	}
	if (timer_is_due(&camera->probe_at_us)) {
		camera_retry(camera);
		any = true;
	}
	if (timer_is_due(&camera->power_off_at_us)) {
		camera_power_off(camera);
		any = true;
	}
	if (camera->pending_setup && !camera->wants && !camera->suspended) {
		camera_apply_pending_setup(camera, &error);
		any = true;
	}
	if (camera_lags_file(camera) && !camera->wants && !camera->suspended) {
		camera_catch_up(camera);
		any = true;
	}
	if (camera->undescribed && camera->known && !(camera->wants & WANT_RECEIVER)) {
		if (receiver_describe(camera, false, &error) < 0)
			camera_fail(camera, 0, &error);
		any = true;
	}
	return any;
}

static void take_turn(struct camera *camera, const struct camsensor_event *event)
{
	struct job *job;

	store_set_busy(camera->store, true);
	if (event)
		receiver_handle(camera, event);

	job = mailbox_take(camera->mailbox);
	if (job && camera->flush_at_us)
		camera_flush(camera);
	if (job)
		job->result = job->run(camera, job, &job->error);
	if (do_chores(camera) || job)
		camera_commit(camera);
	store_set_busy(camera->store, camera->flush_at_us);

	if (job)
		mailbox_finish(camera->mailbox, job,
			       camera->link ? stub_link_generation(camera->link) : 0);
	mailbox_notify(camera->mailbox);
}

static bool must_end(const struct camera *camera)
{
	if (camera->ending == CAMERA_ENDS_WHEN_IDLE && !camera->stub_lost)
		return !camera->wants;
	return camera->ending != CAMERA_GOES_ON || camera->stub_lost;
}

static void finish(struct camera *camera)
{
	bool leave = camera->ending == CAMERA_LEAVES_RUNNING && !camera->stub_lost;

	if (!leave) {
		camera->wants = 0;
		camera_settle(camera, &(struct error){});
	}
	group_join(camera, "");
	if (!leave)
		camera_power_off(camera);
	camera_commit(camera);
	if (leave && camera->module)
		module_leave(camera->module);
	camera_drop_module(camera);

	/* While the stub stays, V4L2's users count on the settings to stay too. */
	store_close(TAKE_PTR(camera->store), leave || (camera->ending == CAMERA_POWERS_OFF &&
						       camera->stub && !camera->stub_lost));
}

static void *camera_thread(void *userdata)
{
	struct camera *camera = userdata;

	/* The default slack would add 50 µs to each delay of a power sequence. */
	prctl(PR_SET_TIMERSLACK, 1UL);
	prctl(PR_SET_NAME, camera->name);

	pthread_mutex_lock(&camera->work);
	camera->activity++;
	camera_begin(camera);
	do_chores(camera);
	camera_commit(camera);
	store_set_busy(camera->store, false);
	mailbox_notify(camera->mailbox);

	while (!must_end(camera)) {
		int r, timeout_ms = time_to_sleep_ms(camera);
		const struct camsensor_event *event;

		camera->activity++;
		pthread_mutex_unlock(&camera->work);
		r = mailbox_wait(camera->mailbox, timeout_ms, &event);
		camera->activity++;
		pthread_mutex_lock(&camera->work);

		if (r < 0 && r != -EPROTO)
			camera->stub_lost = true;
		else
			take_turn(camera, r > 0 ? event : NULL);
	}

	finish(camera);
	pthread_mutex_unlock(&camera->work);
	mailbox_end(camera->mailbox);
	return NULL;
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

	pthread_mutex_init(&camera->work, NULL);
	string_copy(camera->name, sizeof(camera->name), config->name);
	camera->stub = config->stub;
	camera->setup = config->setup;
	camera->new_shape = true;
	if (!camera->setup)
		camera->last_error = *config->error;

	/* Without it the camera still works, but starts over after a crash. */
	if (config->state_dir &&
	    store_open(config->state_dir, camera->name, &camera->store, error) < 0)
		log_warning(camera->name, "%s", error->text);

	r = mailbox_new(loop, camera->stub, &config->hooks, &camera->mailbox);
	if (r < 0)
		error_format(error, "cannot set up the camera: %s", strerror(-r));
	else
		r = camera_adopt(camera, error);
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

bool camera_retire(struct camera *camera)
{
	int going_on = CAMERA_GOES_ON;

	atomic_compare_exchange_strong(&camera->ending, &going_on, CAMERA_ENDS_WHEN_IDLE);
	return must_end(camera);
}

void camera_free(struct camera *camera)
{
	if (!camera)
		return;

	if (camera->spawned) {
		pthread_join(camera->thread, NULL);
	} else {
		pthread_mutex_lock(&camera->work);
		group_join(camera, "");
		pthread_mutex_unlock(&camera->work);
	}
	module_free(camera->module);
	store_close(camera->store, true);
	stub_link_free(camera->link);
	tracer_clear(&camera->tracer);
	setup_free(camera->setup);
	setup_free(camera->pending_setup);
	mailbox_free(camera->mailbox);
	pthread_mutex_destroy(&camera->work);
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
	return camera->stub_lost;
}
