// SPDX-License-Identifier: GPL-2.0-only
/* The examination goes from the files towards the chip, and stops at the first finding. */
#include "doctor/doctor.h"

#include <inttypes.h>

#include "doctor/doctor-private.h"
#include "engine/check.h"
#include "hw/probe.h"

void known_sensors_load(struct known_sensors *known, struct catalogue *catalogue)
{
	const char *name;

	for (size_t i = 0; known->count < DOCTOR_MAX_KNOWN &&
			   (name = catalogue_name(catalogue, DESCRIPTION_SENSOR, i));
	     i++) {
		if (catalogue_get(catalogue, name, &known->items[known->count], NULL) < 0)
			continue;
		known->descriptions[known->count] = known->items[known->count]->description;
		known->count++;
	}
}

void known_sensors_clear(struct known_sensors *known)
{
	while (known->count)
		catalogue_item_unref(known->items[--known->count]);
}

void doctor_note(struct doctor_report *report, bool passed, const char *format, ...)
{
	/* When it is full, the last entry is the latest. */
	struct doctor_step *step = &report->steps[MIN(report->n_steps, DOCTOR_MAX_STEPS - 1)];
	va_list args;

	report->n_steps = step - report->steps + 1;
	step->passed = passed;
	va_start(args, format);
	vsnprintf(step->text, sizeof(step->text), format, args);
	va_end(args);
}

void doctor_conclude(struct doctor_report *report, const char *cause, const char *format, ...)
{
	va_list args;

	if (report->cause && *report->cause)
		return;
	report->cause = cause;
	va_start(args, format);
	vsnprintf(report->advice.text, sizeof(report->advice.text), format, args);
	va_end(args);
}

void doctor_refuse(struct doctor_report *report, const struct error *refusal)
{
	doctor_note(report, false, "%s", refusal->text);

	switch (refusal->cause) {
	case CAUSE_CLOCK:
		doctor_conclude(
			report, "clock",
			"Give the sensor a clock that the description has a link for, and the same in "
			"the firmware and the camera file. Another rate needs other PLL settings.");
		break;
	case CAUSE_LANES:
		doctor_conclude(
			report, "lanes",
			"Give the number of lanes that the board wires, and the same in the firmware "
			"and the camera file. The description needs a link for it.");
		break;
	case CAUSE_LINK_FREQUENCY:
		doctor_conclude(
			report, "link-frequency",
			"List a link frequency that the description has and the firmware allows. It "
			"is half of a lane's bit rate.");
		break;
	default:
		doctor_conclude(report, "file", "Correct the file, and run camsensorctl reload.");
	}
}

/* Each examination returns whether to go on; this ends one that has failed with exam->error. */
static bool fail(struct exam *exam, const char *cause, const char *advice)
{
	doctor_note(exam->report, false, "%s", exam->error.text);
	doctor_conclude(exam->report, cause, "%s", advice);
	return false;
}

static bool examine_board(struct exam *exam)
{
	const struct sensor_board *board = &exam->file->board;

	if (sensor_new(exam->description, board, hw_device_run, exam->device, &exam->sensor,
		       &exam->error) < 0) {
		doctor_refuse(exam->report, &exam->error);
		return false;
	}
	doctor_note(exam->report, true, "%s suits the board's clock and link",
		    exam->description->file);
	return true;
}

static const char permission_advice[] = "Run this as root.";

static bool examine_bus(struct exam *exam)
{
	struct hw_device *device = exam->device;
	const char *name;
	bool smbus_only;
	int r;

	if (exam->config->port) {
		doctor_note(exam->report, true, "the chip and its bus are simulated");
		return true;
	}

	if (!exam->subject->powered)
		hw_device_disconnect(device);
	r = hw_device_connect_bus(device, &exam->error);
	if (r == -EBUSY)
		return fail(
			exam, "driver-bound",
			"A kernel driver has the sensor. Run camsensorctl adopt, and reboot. Do not "
			"unbind the driver: some receivers crash when their sensor returns.");
	if (r == -EADDRINUSE)
		return fail(exam, "address-taken",
			    "Two cameras name one chip. Give each its own address or mux channel.");
	if (r < 0)
		return fail(
			exam, "no-adapter",
			"Compare the bus in the camera file with what i2cdetect -l lists, and check "
			"that the controller is enabled and has its driver.");

	r = probe_open_adapter(device, &name, &smbus_only, &exam->error);
	if (r == -EACCES || r == -EPERM)
		return fail(exam, "permission", permission_advice);
	if (r < 0)
		return fail(exam, "no-i2c-dev", "Run modprobe i2c-dev.");

	doctor_note(exam->report, true, "i2c-%d (%s) is open%s", hw_device_adapter(device), name,
		    smbus_only ? "; it only speaks SMBus" : "");
	return true;
}

static bool examine_wiring(struct exam *exam)
{
	int r = hw_device_wake(exam->device, &exam->error);

	if (r == -EBUSY)
		return fail(
			exam, "line-busy",
			"Something else holds the line. If that is a regulator or a hog in the "
			"device tree, wire the role to the regulator or leave it out; else stop it.");
	if (r == -EACCES || r == -EPERM)
		return fail(exam, "permission", permission_advice);
	if (r < 0)
		return fail(
			exam, "wiring",
			"Correct this role in the camera file, or load the driver that provides it.");
	return true;
}

static void note_role(struct exam *exam, size_t index)
{
	const struct role *role = &exam->description->roles[index];
	struct hw_role_state state;
	char rate[40] = "";

	hw_device_get_role(exam->device, index, &state);
	if (state.rate_hz)
		snprintf(rate, sizeof(rate), ", %" PRIu64 " Hz", state.rate_hz);
	if (!state.wired)
		doctor_note(exam->report, true, "%s is not wired, and skipped", role->name);
	else
		doctor_note(exam->report, true, "%s %s (%s%s)", role->name,
			    role_state_name(role, state.on), state.source, rate);
}

/* A runner that shows each step, and keeps the power on for more questions if the chip is mute. */
static int run_aloud(void *userdata, const struct plan *plan, struct error *error)
{
	struct exam *exam = userdata;

	for (const struct plan_op *op = plan->ops; op < plan->ops + plan->n_ops; op++) {
		const struct plan step = { plan->protocol, op, 1 };
		bool on_bus = op->kind != PLAN_ROLE && op->kind != PLAN_DELAY;
		int r;

		if (op->kind == PLAN_READ)
			memset(op->buffer, 0, op->length);
		if (on_bus && exam->mute)
			continue;

		r = hw_device_run(exam->device, &step, error);
		if (r < 0 && !on_bus) {
			/* The unwinding that follows is not part of the story. */
			sensor_set_runner(exam->sensor, hw_device_run, exam->device);
			return r;
		}
		if (r < 0) {
			doctor_note(exam->report, false, "%s", error->text);
			exam->mute = true;
		} else if (op->kind == PLAN_ROLE) {
			note_role(exam, op->role);
		} else if (op->kind == PLAN_DELAY) {
			doctor_note(exam->report, true, "waited %" PRIu32 " us", op->time_us);
		}
	}
	return 0;
}

static bool examine_power(struct exam *exam)
{
	int r;

	if (exam->subject->powered) {
		for (size_t i = 0; i < exam->description->n_roles; i++)
			note_role(exam, i);
		return true;
	}

	sensor_set_runner(exam->sensor, run_aloud, exam);
	r = sensor_power_on(exam->sensor, &exam->error);
	sensor_set_runner(exam->sensor, hw_device_run, exam->device);
	if (r < 0)
		return fail(
			exam, "power",
			"This step of power-up fails. The kernel's log may say why; a regulator "
			"needs its own supply, and constraints that let it be switched.");
	return true;
}

static bool examine_clock(struct exam *exam)
{
	for (size_t i = 0; i < exam->description->n_roles; i++) {
		_cleanup_(sensor_freep) struct sensor *trial = NULL;
		struct sensor_board board = exam->file->board;
		struct hw_role_state state;

		hw_device_get_role(exam->device, i, &state);
		board.clock_hz = MIN(state.rate_hz, UINT32_MAX);
		if (board.clock_hz &&
		    sensor_new(exam->description, &board, NULL, NULL, &trial, &exam->error) < 0) {
			error_prepend(&exam->error,
				      "the clock runs at %" PRIu64 " Hz: ", state.rate_hz);
			return fail(exam, "clock",
				    "Set its rate in the firmware, with assigned-clock-rates.");
		}
	}
	return true;
}

static bool examine_answer(struct exam *exam)
{
	int r = probe_answers(exam->device, &exam->error);

	if (!r && exam->mute) {
		doctor_conclude(
			exam->report, "slow-start",
			"The chip answers after power_on, but not within it. Lengthen the delay "
			"before its first write.");
		return false;
	}
	if (!r) {
		doctor_note(exam->report, true, "a chip answers at 0x%02x", exam->config->address);
		return true;
	}

	if (r == -ETIMEDOUT || r == -EAGAIN || r == -EBUSY)
		return fail(exam, "bus-stuck",
			    "The bus itself does not work. Look for SDA or SCL held low, missing "
			    "pull-ups, or pull-ups on a rail that is off.");
	if (r == -ESHUTDOWN || r == -ENOLINK || r == -ENODEV)
		return fail(exam, "no-adapter", "The adapter is suspended, or has gone.");

	doctor_note(exam->report, false, "%s", exam->error.text);
	exam_explain_silence(exam);
	return false;
}

static bool examine_id(struct exam *exam)
{
	const struct description *other;

	/* Identification may write, which a running sensor has to be spared. */
	if (exam->subject->powered)
		return true;

	if (!sensor_identify(exam->sensor, &exam->error)) {
		doctor_note(exam->report, true,
			    exam->description->n_ids ? "it has the id of %s" :
						       "%s has no id to check",
			    exam->description->model);
		return true;
	}

	doctor_note(exam->report, false, "%s", exam->error.text);
	if (exam_guess_sccb(exam))
		return false;
	other = probe_recognise(exam->device, exam->subject->known, exam->subject->n_known);
	if (other)
		doctor_conclude(exam->report, "other-chip",
				"The chip at 0x%02x has the id of %s, not of %s. Change the model.",
				exam->config->address, other->model, exam->description->model);
	else
		doctor_conclude(
			exam->report, "unknown-chip",
			"The chip at 0x%02x has no id that a description knows. Check the address, "
			"and the id register and its width in the data sheet.",
			exam->config->address);
	return false;
}

static bool examine_start(struct exam *exam)
{
	int r;

	if (exam->subject->powered)
		return true;

	if (sensor_start(exam->sensor, &exam->error) < 0)
		return fail(
			exam, "table",
			"The chip is the right one, but refuses this step. Check the line against "
			"the data sheet; a reset needs a delay after it. If the step is a long "
			"burst, limit the size of messages in the camera file.");
	r = sensor_was_reset(exam->sensor, &exam->error);
	if (r > 0)
		error_format(&exam->error, "the chip does not hold what was written to start it");
	if (r)
		return fail(
			exam, "resets",
			"The chip resets when it starts. Look for a rail that sags under load, or a "
			"floating reset line.");

	doctor_note(exam->report, true, "it takes the tables of %s, and starts",
		    sensor_status(exam->sensor)->mode.name);
	return true;
}

static void note_warning(void *userdata, bool warning, const struct error *finding)
{
	doctor_note(userdata, false, "%s", finding->text);
}

/* A TODO alone is no fault, and must not hide what the frames would show. */
static bool examine_description(struct exam *exam)
{
	unsigned int n_warnings;

	if (description_is_hollow(exam->description)) {
		description_lint(exam->description, note_warning, exam->report);
		doctor_conclude(
			exam->report, "incomplete",
			"The description cannot give a usable picture yet. Add what is named "
			"above, and test it with camsensorctl check --strict.");
		return false;
	}

	n_warnings = description_lint(exam->description, NULL, NULL);
	if (n_warnings > 0)
		doctor_note(exam->report, true,
			    "the description can stream, but camsensorctl check has %u warning%s",
			    n_warnings, n_warnings == 1 ? "" : "s");
	return true;
}

static bool examine_stub(struct exam *exam)
{
	if (exam->config->port)
		return true;
	if (exam->config->stub) {
		doctor_note(exam->report, true, "the stub is bound");
		return true;
	}

	error_format(&exam->error, "no stub is bound to %d-%04x", hw_device_adapter(exam->device),
		     exam->config->address);
	return fail(exam, "no-stub",
		    "The sensor works, but only over D-Bus. For V4L2 and libcamera, run modprobe "
		    "camsensor-stub, and give the sensor's firmware node the compatible string "
		    "\"camsensor,stub\".");
}

void doctor_run(const struct doctor_case *subject, struct doctor_report *report)
{
	static bool (*const examinations[])(struct exam *) = {
		examine_board,	examine_bus, examine_wiring, examine_power,	  examine_clock,
		examine_answer, examine_id,  examine_start,  examine_description, examine_stub,
	};
	struct hw_device *device = subject->device;
	struct hw_counters counters = *hw_device_counters(device);
	const struct hw_config *config = hw_device_config(device);
	struct exam exam = {
		.subject = subject,
		.report = report,
		.device = device,
		.config = config,
		.description = config->description,
		.file = config->file,
	};

	*report = (struct doctor_report){ .cause = "" };
	for (size_t i = 0; i < ARRAY_SIZE(examinations) && examinations[i](&exam); i++)
		;

	if (!subject->powered) {
		if (exam.sensor)
			sensor_power_off(exam.sensor, &exam.error);
		hw_device_off(device, NULL);
	}
	sensor_free(exam.sensor);
	probe_restore_counters(device, &counters);
}
