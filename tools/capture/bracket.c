// SPDX-License-Identifier: GPL-2.0-only
#include "capture/bracket.h"

#include <fcntl.h>
#include <math.h>

#include "base/clock.h"
#include "cli/interrupt.h"
#include "cli/progress.h"
#include "cli/settings.h"

/* How often a set may come round in vain, and the frames that the first may take to come. */
#define MAX_ROUNDS 10
#define MAX_LEAD_FRAMES 30
/* A value that is further from what was asked has been clamped, and not only rounded. */
#define TOLERANCE 0.1

/* Amounts are kept as the daemon gives them: {"exposure": [0.01, "s"]}. */
static double amount_of(json_object *quantity)
{
	return json_object_get_double(json_item(quantity, 0));
}

static const char *unit_of(json_object *quantity)
{
	return json_item_string(quantity, 1);
}

static int add_set(struct bracket *bracket, char *text)
{
	json_object *asked = json_object_new_object();
	struct settings settings = {};
	int r, status;

	json_append(bracket->asked, asked);
	status = settings_parse(bracket->camera, (char *[]){ text, NULL }, &settings);
	if (status)
		return status;

	r = sd_bus_message_open_container(bracket->call, 'a', "{s(ds)}");
	for (size_t i = 0; i < settings.count && r >= 0; i++) {
		const struct setting *setting = &settings.items[i];

		if (setting->is_default)
			return cli_usage(bracket->camera->cli, "in a bracket, %s needs a value",
					 setting->name);
		json_set_real(asked, setting->name, setting->quantity.amount);
		r = sd_bus_message_append(bracket->call, "{s(ds)}", setting->name,
					  setting->quantity.amount, setting->quantity.unit);
	}
	if (r >= 0)
		r = sd_bus_message_close_container(bracket->call);
	bracket->n_sets++;
	return r < 0 ? remote_send(bracket->camera, bracket->call, r, NULL) : EXIT_OK;
}

static int queue_sets(struct bracket *bracket)
{
	_cleanup_message_ sd_bus_message *reply = NULL;
	struct remote *camera = bracket->camera;
	int r, fd, status;

	/* A new mode has brought new values, and those are the ones to go back to. */
	progress_clear();
	status = remote_refresh(camera);
	if (status)
		return status;

	interrupt_catch();
	r = sd_bus_message_close_container(bracket->call);
	if (r >= 0)
		r = sd_bus_message_append(bracket->call, "xu", INT64_C(-1), 0);
	status = remote_send(camera, bracket->call, r, &reply);
	if (!status)
		status = client_read(camera->cli, reply, &bracket->achieved);
	if (!status)
		status = client_check_reply(camera->cli, sd_bus_message_read(reply, "h", &fd));
	if (status)
		return status;

	fd = fcntl(fd, F_DUPFD_CLOEXEC, 0);
	if (fd >= 0 && fcntl(fd, F_SETFL, O_NONBLOCK) >= 0)
		bracket->reports = fdopen(fd, "r");
	return client_check_reply(camera->cli, bracket->reports ? 0 : -errno);
}

/* Returns 1 with the next report, or 0 if none has come yet. */
static int read_report(struct bracket *bracket, struct error *error)
{
	struct bracket_report *report = &bracket->report;
	double previous_s = report->start_s;
	char line[256], *rest;

	clearerr(bracket->reports);
	if (!fgets(line, sizeof(line), bracket->reports))
		return feof(bracket->reports) ? error_set(error, -EPIPE, "camsensord has gone") : 0;
	line[strcspn(line, "\n")] = '\0';
	if (!strncmp(line, "end ", 4))
		return error_set(error, -EPIPE, "the bracket has ended: %s", line + 4);

	report->frame = (uint32_t)strtoul(line, &rest, 10);
	report->start_s = (double)strtoull(rest, &rest, 10) / US_PER_S;
	report->set = strtoul(rest, &rest, 10);
	report->ok = streq(rest, " ok");
	report->known = true;
	if (previous_s > 0)
		report->longest_s = MAX(report->longest_s, report->start_s - previous_s);
	bracket->n_late += !report->ok;
	return 1;
}

static void note_frame(struct bracket *bracket)
{
	json_object *entry = json_object_new_object(), *values = json_object_new_object();

	json_object_object_foreach(json_item(bracket->achieved, bracket->report.set), name,
				   quantity) {
		json_object *value = json_wrap("value", json_real(amount_of(quantity)));

		json_set_string(value, "unit", unit_of(quantity));
		json_set(values, name, value);
	}
	json_set_int(entry, "frame", bracket->report.frame);
	json_set_int(entry, "set", (int64_t)bracket->report.set);
	json_set(entry, "controls", values);
	json_append(bracket->frames, entry);
}

static int pass_frame(struct bracket *bracket, struct error *error)
{
	if (++bracket->n_passed <= MAX_LEAD_FRAMES + MAX_ROUNDS * bracket->n_sets)
		return 0;
	if (!bracket->report.known)
		return error_set(error, -EPIPE,
				 "frames arrive, but the receiver does not tell when they start");
	if (!bracket->n_late)
		return error_set(
			error, -EPIPE,
			"no frame that arrives has the next set: the receiver drops them, or numbers its buffers and its frame starts differently");
	return error_set(
		error, -EPIPE,
		"the controls keep missing their frames; lower the frame rate, or set realtime_priority");
}

/* A buffer is stamped at its frame's start or end. A receiver may number the two differently. */
static bool is_reported_frame(const struct bracket_report *report, const struct video_frame *frame)
{
	double offset_s = frame->time_s - report->start_s;

	return report->known && report->frame == frame->sequence &&
	       offset_s > -report->longest_s / 8 && offset_s < report->longest_s;
}

static int wants_frame(void *userdata, const struct video_frame *frame, struct error *error)
{
	struct bracket *bracket = userdata;
	const struct bracket_report *report = &bracket->report;
	int r = 1;

	if (!bracket->achieved)
		bracket->status = queue_sets(bracket);
	if (bracket->status)
		return -ECANCELED;

	while (r > 0 && (!report->known || (int32_t)(report->frame - frame->sequence) < 0))
		r = read_report(bracket, error);
	if (r < 0)
		return r;
	if (!is_reported_frame(report, frame) || !report->ok ||
	    report->set != json_count(bracket->frames) % bracket->n_sets)
		return pass_frame(bracket, error);

	note_frame(bracket);
	bracket->n_passed = 0;
	return 1;
}

int bracket_prepare(struct bracket *bracket, struct remote *camera, const char *text,
		    struct grab_request *request)
{
	_cleanup_free_ char *copy = strdup(text);
	char *rest = copy;
	int status;

	if (!copy)
		return cli_fail(camera->cli, EXIT_FAILED, "out of memory");
	if (!camera->properties)
		return cli_fail(camera->cli, EXIT_FAILED,
				"a bracket needs camsensord, and this sensor has a kernel driver");

	bracket->camera = camera;
	bracket->asked = json_object_new_array();
	bracket->frames = json_object_new_array();
	status = remote_new_call(camera, "QueueControls", &bracket->call);
	if (!status)
		status = client_check_reply(
			camera->cli, sd_bus_message_open_container(bracket->call, 'a', "a{s(ds)}"));
	while (!status && rest)
		status = add_set(bracket, strsep(&rest, ":"));
	if (status)
		return status;

	if (request->count * bracket->n_sets > GRAB_MAX_FRAMES)
		return cli_usage(camera->cli, "%u brackets of %zu are more than %d frames",
				 request->count, bracket->n_sets, GRAB_MAX_FRAMES);
	request->count *= bracket->n_sets;
	request->wants = wants_frame;
	request->userdata = bracket;
	return EXIT_OK;
}

/* A frame rate, and each control that a camera file adds, is a view of one of the first three. */
static bool is_restored(const struct bracket *bracket, const char *name)
{
	int64_t id = json_int(control_info(bracket->camera, name), "id");
	bool touched = streq(name, EXPOSURE) || streq(name, VBLANK) || streq(name, "analogue_gain");

	for (size_t i = 0; i < bracket->n_sets; i++)
		touched = touched || json_get(json_item(bracket->asked, i), name);
	return touched && control_is_writable(bracket->camera, name) &&
	       (id < SENSOR_CID_FRAME_LENGTH || id > SENSOR_CID_FRAME_RATE);
}

void bracket_finish(struct bracket *bracket)
{
	_cleanup_message_ sd_bus_message *call = NULL;
	struct remote *camera = bracket->camera;
	int r;

	if (!bracket->reports)
		return;
	fclose(TAKE_PTR(bracket->reports));

	bracket->status = remote_new_call(camera, "SetControls", &call);
	if (bracket->status)
		return;
	r = sd_bus_message_open_container(call, 'a', "{sx}");
	json_object_object_foreach(json_get(camera->properties, "Controls"), name, value) {
		if (r >= 0 && is_restored(bracket, name))
			r = sd_bus_message_append(call, "{sx}", name, json_object_get_int64(value));
	}
	if (r >= 0)
		r = sd_bus_message_close_container(call);
	bracket->status = remote_send(camera, call, r, NULL);
}

static struct figure spell(double amount, const char *unit)
{
	struct figure result;

	if (streq(unit, "s"))
		return figure(amount, unit);
	snprintf(result.text, sizeof(result.text), *unit ? "%.4g%s" : "%.0f%s", amount, unit);
	return result;
}

static void print_frame(const struct bracket *bracket, size_t index)
{
	json_object *frame = json_item(bracket->frames, index);
	struct error text = {};

	json_object_object_foreach(json_get(frame, "controls"), name, value)
		error_append(&text, "%s%s %s", *text.text ? ", " : "", name,
			     spell(json_double(value, "value"), json_string(value, "unit")).text);
	format_row(bracket->camera->cli, index ? "" : "Bracket", "frame %u: %s",
		   (unsigned int)json_int(frame, "frame"), text.text);
}

static void warn_of_set(const struct bracket *bracket, size_t index, json_object *warned,
			json_object *result)
{
	const struct cli *cli = bracket->camera->cli;

	json_object_object_foreach(json_item(bracket->achieved, index), name, quantity) {
		json_object *info = control_info(bracket->camera, name);
		double asked = json_double(json_item(bracket->asked, index), name);

		if (fabs(amount_of(quantity) - asked) > TOLERANCE * fabs(asked) &&
		    !streq(json_string(info, "type"), "button"))
			cli_warn(cli, result, "%s is %s, the nearest to %s that its range allows.",
				 name, spell(amount_of(quantity), unit_of(quantity)).text,
				 spell(asked, unit_of(quantity)).text);
		if (info && !json_int(info, "delay_frames") && !json_bool(warned, name))
			cli_warn(cli, result,
				 "The description gives no delay for %s; one frame is a guess.",
				 name);
		json_set_bool(warned, name, true);
	}
}

void bracket_report(const struct bracket *bracket, json_object *result)
{
	for (size_t i = 0; i < json_count(bracket->frames); i++)
		print_frame(bracket, i);
	json_set(result, "bracket", json_object_get(bracket->frames));
	json_set_int(result, "late", bracket->n_late);
}

void bracket_warn(const struct bracket *bracket, json_object *result)
{
	_cleanup_json_ json_object *warned = json_object_new_object();

	for (size_t i = 0; i < bracket->n_sets; i++)
		warn_of_set(bracket, i, warned, result);
	if (bracket->n_late)
		cli_warn(bracket->camera->cli, result,
			 "Frames that may have missed their controls were left out: %u.",
			 bracket->n_late);
}

void bracket_clear(struct bracket *bracket)
{
	fclosep(&bracket->reports);
	sd_bus_message_unref(bracket->call);
	json_object_put(bracket->achieved);
	json_object_put(bracket->asked);
	json_object_put(bracket->frames);
}
