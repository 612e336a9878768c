// SPDX-License-Identifier: GPL-2.0-only
#include <limits.h>
#include <sys/eventfd.h>

#include "base/clock.h"
#include "base/log.h"
#include "camera-bench.h"
#include "unit.h"

struct bench bench;

static char state_dir[32];
static struct catalogue *catalogue;
static struct stub_device *device;
static sd_event *loop;
static uint64_t now_us, generation;
static bool done_is_due;
static int answer;

#define NO_ANSWER 1

/* The linker sends the daemon's calls here. */
#define WRAP(name) __asm__("__wrap_" #name)
uint64_t fake_now_us(void) WRAP(clock_now_us);
void fake_sleep_us(uint64_t duration_us) WRAP(clock_sleep_us);
int fake_run(void *chip, const struct plan *plan, struct error *error) WRAP(hw_device_run);
int real_run(void *chip, const struct plan *plan,
	     struct error *error) __asm__("__real_hw_device_run");
int fake_send(struct stub_device *stub, const struct camsensor_message *message, size_t size)
	WRAP(stub_device_send);
int fake_refuse(struct stub_device *stub, uint64_t id, int code) WRAP(stub_device_refuse);
int fake_get_state(struct stub_device *stub, struct camsensor_snapshot *snapshot)
	WRAP(stub_device_get_state);
int fake_in_use(struct stub_device *stub) WRAP(stub_device_in_use);
int fake_set_streaming(struct stub_device *stub, bool streaming) WRAP(stub_device_set_streaming);

uint64_t fake_now_us(void)
{
	return now_us;
}

void fake_sleep_us(uint64_t duration_us)
{
	now_us += duration_us;
}

int fake_run(void *chip, const struct plan *plan, struct error *error)
{
	for (size_t i = 0; bench.bus_fails && i < plan->n_ops; i++)
		if (plan->ops[i].kind != PLAN_ROLE && plan->ops[i].kind != PLAN_DELAY)
			return error_set(error, -EREMOTEIO, "no acknowledge");
	bench.plans++;
	return real_run(chip, plan, error);
}

int64_t *bench_control(uint32_t id)
{
	for (size_t i = 0; i < bench.stub.count; i++)
		if (bench.stub.values[i].id == id)
			return (int64_t *)&bench.stub.values[i].value;
	return NULL;
}

int fake_send(struct stub_device *stub, const struct camsensor_message *message, size_t size)
{
	if (message->type == CAMSENSOR_MESSAGE_REPLY && bench.reply_error) {
		int r = bench.reply_error;

		bench.reply_error = 0;
		answer = -ETIMEDOUT;
		return r;
	}
	if (message->type == CAMSENSOR_MESSAGE_DESCRIBE) {
		if (bench.description_error)
			return bench.description_error;
		bench.stub.flags |= CAMSENSOR_SNAPSHOT_DESCRIBED;
		bench.stub.count = message->count;
		for (size_t i = 0; i < message->count; i++)
			bench.stub.values[i].id = message->controls[i].id;
	}

	for (size_t i = 0; i < message->count; i++) {
		const struct camsensor_control *control = &message->controls[i];
		int64_t *value = bench_control(control->id);

		ck_assert_msg(value, "the stub has no control 0x%x", control->id);
		*value = control->value;
		if (control->id == V4L2_CID_HFLIP)
			bench.grabbed = control->flags & CAMSENSOR_CONTROL_GRABBED;
	}
	bench.stub.format = message->state.format;
	generation = message->generation;
	if (message->type == CAMSENSOR_MESSAGE_REPLY)
		answer = 0;
	else
		done_is_due = true;
	return 0;
}

int fake_refuse(struct stub_device *stub, uint64_t id, int code)
{
	answer = code;
	return 0;
}

int fake_get_state(struct stub_device *stub, struct camsensor_snapshot *snapshot)
{
	*snapshot = bench.stub;
	if (!(bench.stub.flags & CAMSENSOR_SNAPSHOT_SUSPENDED))
		bench.stub.flags &= ~CAMSENSOR_SNAPSHOT_SLEPT;
	return 0;
}

int fake_in_use(struct stub_device *stub)
{
	if (bench.old_stub)
		return -ENOTTY;
	return (bench.stub.flags & CAMSENSOR_SNAPSHOT_IN_USE) != 0;
}

int fake_set_streaming(struct stub_device *stub, bool streaming)
{
	bench.led = streaming;
	return 0;
}

static void deliver_done(void)
{
	while (done_is_due) {
		done_is_due = false;
		camera_take_turn(bench.camera,
				 &(struct camsensor_event){ .type = CAMSENSOR_EVENT_DONE,
							    .generation = generation,
							    .error = bench.done_error });
	}
}

static int call(struct camsensor_event *request)
{
	request->id = 1;
	request->generation = generation;
	answer = NO_ANSWER;
	camera_take_turn(bench.camera, request);
	ck_assert_int_ne(answer, NO_ANSWER);

	if (!answer && request->type == CAMSENSOR_EVENT_STREAM_ON)
		bench.stub.flags |= CAMSENSOR_SNAPSHOT_STREAMING;
	if (!answer && request->type == CAMSENSOR_EVENT_PRE_STREAMON)
		bench.stub.flags |= CAMSENSOR_SNAPSHOT_LP11;
	deliver_done();
	return answer;
}

int bench_request(enum camsensor_event_type type)
{
	if (type == CAMSENSOR_EVENT_STREAM_OFF)
		bench.stub.flags &= ~CAMSENSOR_SNAPSHOT_STREAMING;
	if (type == CAMSENSOR_EVENT_POST_STREAMOFF)
		bench.stub.flags &= ~CAMSENSOR_SNAPSHOT_LP11;
	if (type == CAMSENSOR_EVENT_POWER_ON)
		bench.stub.flags |= CAMSENSOR_SNAPSHOT_IN_USE;
	if (type == CAMSENSOR_EVENT_SUSPEND)
		bench.stub.flags |= CAMSENSOR_SNAPSHOT_SUSPENDED;
	if (type == CAMSENSOR_EVENT_RESUME)
		bench.stub.flags &= ~CAMSENSOR_SNAPSHOT_SUSPENDED;
	return call(&(struct camsensor_event){ .type = type });
}

int bench_set_control(uint32_t id, int64_t value)
{
	return call(&(struct camsensor_event){ .type = CAMSENSOR_EVENT_SET_CONTROLS,
					       .count = 1,
					       .values = { { .id = id, .value = value } } });
}

int bench_set_size(uint32_t width, uint32_t height)
{
	return call(
		&(struct camsensor_event){ .type = CAMSENSOR_EVENT_SET_FORMAT,
					   .format = { bench.stub.format.code, width, height } });
}

void bench_notice(enum camsensor_event_type type)
{
	camera_take_turn(bench.camera, &(struct camsensor_event){ .type = type });
	deliver_done();
}

void bench_finish_job(void)
{
	camera_commit(bench.camera);
	bench_notice(CAMSENSOR_EVENT_KICK);
}

void bench_wait_ms(uint64_t duration_ms)
{
	const uint64_t end_us = now_us + duration_ms * US_PER_MS;

	while (camera_due_us(bench.camera) <= end_us) {
		now_us = MAX(now_us, camera_due_us(bench.camera));
		camera_take_turn(bench.camera, NULL);
		deliver_done();
	}
	now_us = MAX(now_us, end_us);
}

static const struct hw_port *port(void)
{
	return sim_chip_port(bench.camera->module->chips->simulated);
}

int bench_register(uint16_t address, size_t size)
{
	uint8_t pointer[] = { address >> 8, address & 0xff }, bytes[2] = {};
	struct i2c_msg msgs[] = { { 0x10, 0, sizeof(pointer), pointer },
				  { 0x10, I2C_M_RD, size, bytes + sizeof(bytes) - size } };
	int r = port()->transfer(port()->userdata, msgs, ARRAY_SIZE(msgs));

	return r < 0 ? r : bytes[0] << 8 | bytes[1];
}

void bench_reset_chip(void)
{
	const struct description *description = bench.camera->module->candidate->item->description;

	if (bench_register(0, 1) < 0)
		return;
	for (size_t i = 0; i < description->n_roles; i++) {
		if (!streq(description->roles[i].name, "reset"))
			continue;
		port()->set_role(port()->userdata, i, true);
		port()->set_role(port()->userdata, i, false);
	}
}

static struct setup *make_setup(void)
{
	struct setup *setup = NULL;
	struct error error;

	ck_assert_msg(setup_new(&bench.file, NULL, catalogue, &setup, &error) == 0, "%s",
		      error.text);
	return setup;
}

void bench_start(void)
{
	const struct camera_config config = { bench.file.name, state_dir, device, make_setup() };
	struct error error;

	camera_free(bench.camera);
	ck_assert_msg(camera_new(loop, &config, &bench.camera, &error) == 0, "%s", error.text);
	camera_begin(bench.camera);
	deliver_done();
}

int bench_reload(void)
{
	struct error error;
	int r = camera_reload(bench.camera, make_setup(), &error);

	bench_finish_job();
	return r;
}

void bench_setup(void)
{
	const struct camsensor_firmware firmware = { .adapter = 1, .address = 0x10 };
	struct error error;

	log_open(LOG_CRIT);
	bench = (struct bench){};
	now_us = US_PER_S;
	strcpy(state_dir, "/tmp/camsensor-XXXXXX");
	ck_assert_ptr_nonnull(mkdtemp(state_dir));
	ck_assert_int_eq(catalogue_new(SOURCE_DIR "/conf.d", NULL, &catalogue, &error), 0);
	ck_assert_int_eq(stub_device_new(eventfd(0, EFD_CLOEXEC), &firmware, &device), 0);
	ck_assert_int_ge(sd_event_new(&loop), 0);

	camera_file_init(&bench.file);
	strcpy(bench.file.name, "front");
	strcpy(bench.file.candidates[0].model, "imx219");
	bench.file.n_candidates = 1;
	bench.file.simulate = true;
}

void bench_teardown(void)
{
	char path[PATH_MAX];

	camera_free(bench.camera);
	sd_event_unref(loop);
	stub_device_free(device);
	catalogue_free(catalogue);

	/* The state belongs to the device, whatever the camera was called. */
	snprintf(path, sizeof(path), "%s/1-0010.state", state_dir);
	ck_assert_int_eq(unlink(path), 0);
	ck_assert_int_eq(rmdir(state_dir), 0);
}
