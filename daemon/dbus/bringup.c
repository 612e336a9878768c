// SPDX-License-Identifier: GPL-2.0-only
/*
 * The Camera methods that look inside: memories, registers, traces, diagnosis and snapshots. sd-bus
 * keeps those that are not marked unprivileged to root, whatever the bus policy says.
 */
#include <sys/mman.h>

#include "base/text.h"
#include "dbus/call.h"

/* Doctor holds them all in memory at once. */

struct bytes_call {
	struct call call;
	const char *name;
	uint32_t address;
	const void *in;
	uint8_t *out;
	size_t size;
};

static int check_size(size_t size, size_t limit, struct error *error)
{
	if (size > limit)
		return error_set(error, -ENOBUFS, "one call takes at most %zu bytes", limit);
	return 0;
}

static int read_memory_name(struct call *call, struct object *object, struct error *error)
{
	return call_read_string(call, &((struct bytes_call *)call)->name, error);
}

static int read_range(struct call *call, struct object *object, struct error *error)
{
	struct bytes_call *bytes = (struct bytes_call *)call;
	uint32_t count;
	int r = sd_bus_message_read(call->message, "uu", &bytes->address, &count);

	if (r < 0)
		return r;
	bytes->size = count;
	return check_size(count, HW_RAW_MAX, error);
}

static int read_data(struct call *call, struct object *object, struct error *error)
{
	bool eeprom = sd_bus_message_is_method_call(call->message, NULL, "WriteEeprom");
	struct bytes_call *bytes = (struct bytes_call *)call;
	int r = sd_bus_message_read(call->message, "u", &bytes->address);

	if (r >= 0)
		r = sd_bus_message_read_array(call->message, 'y', &bytes->in, &bytes->size);
	if (r < 0)
		return r;
	return check_size(bytes->size, eeprom ? CAMERA_MAX_EEPROM_BYTES : HW_RAW_MAX, error);
}

static int run_read_memory(struct camera *camera, struct call *call, struct error *error)
{
	struct bytes_call *bytes = (struct bytes_call *)call;
	const uint8_t *data;
	int r = camera_read_memory(camera, bytes->name, &data, &bytes->size, error);

	if (r < 0)
		return r;

	bytes->out = malloc(bytes->size + 1);
	if (!bytes->out)
		return error_oom(error);
	memcpy(bytes->out, data, bytes->size);
	return 0;
}

static int run_read_registers(struct camera *camera, struct call *call, struct error *error)
{
	struct bytes_call *bytes = (struct bytes_call *)call;

	bytes->out = malloc(bytes->size + 1);
	if (!bytes->out)
		return error_oom(error);
	return camera_read_registers(camera, bytes->address, bytes->out, bytes->size, error);
}

static int run_write_registers(struct camera *camera, struct call *call, struct error *error)
{
	const struct bytes_call *bytes = (struct bytes_call *)call;

	return camera_write_registers(camera, bytes->address, bytes->in, bytes->size, error);
}

static int run_write_eeprom(struct camera *camera, struct call *call, struct error *error)
{
	const struct bytes_call *bytes = (struct bytes_call *)call;

	return camera_write_eeprom(camera, bytes->address, bytes->in, bytes->size, error);
}

static int write_bytes(struct call *call, sd_bus_message *reply)
{
	const struct bytes_call *bytes = (struct bytes_call *)call;

	return sd_bus_message_append_array(reply, 'y', bytes->out, bytes->size);
}

static void clear_bytes(struct call *call)
{
	free(((struct bytes_call *)call)->out);
}

DEFINE_METHOD(on_read_memory, struct bytes_call, read_memory_name, run_read_memory, write_bytes,
	      clear_bytes)
DEFINE_METHOD(on_read_registers, struct bytes_call, read_range, run_read_registers, write_bytes,
	      clear_bytes)
DEFINE_METHOD(on_write_registers, struct bytes_call, read_data, run_write_registers)
DEFINE_METHOD(on_write_eeprom, struct bytes_call, read_data, run_write_eeprom)

struct compare_call {
	struct call call;
	struct camera_register *registers;
	size_t count;
};

static int run_compare(struct camera *camera, struct call *call, struct error *error)
{
	struct compare_call *compare = (struct compare_call *)call;

	return camera_compare_registers(camera, &compare->registers, &compare->count, error);
}

static int write_comparison(struct call *call, sd_bus_message *reply)
{
	const struct compare_call *compare = (struct compare_call *)call;
	int r = sd_bus_message_open_container(reply, 'a', "(uuus)");

	for (size_t i = 0; i < compare->count && r >= 0; i++) {
		const struct camera_register *reg = &compare->registers[i];

		r = sd_bus_message_append(reply, "(uuus)", reg->address, reg->written, reg->read,
					  reg->name);
	}
	return r < 0 ? r : sd_bus_message_close_container(reply);
}

static void clear_comparison(struct call *call)
{
	free(((struct compare_call *)call)->registers);
}

DEFINE_METHOD(on_compare, struct compare_call, NULL, run_compare, write_comparison,
	      clear_comparison)

/* For these two, the job's result is a descriptor. */
struct picture_call {
	struct call call;
	uint32_t width, height;
};

static int run_trace(struct camera *camera, struct call *call, struct error *error)
{
	return camera_trace(camera, error);
}

static int run_snapshot(struct camera *camera, struct call *call, struct error *error)
{
	struct picture_call *snapshot = (struct picture_call *)call;
	_cleanup_free_ uint8_t *pixels = NULL;
	_cleanup_close_ int fd = -1;
	struct sim_picture picture;
	int r;

	r = camera_snapshot(camera, &picture, error);
	if (r < 0)
		return r;

	pixels = picture.pixels;
	snapshot->width = picture.width;
	snapshot->height = picture.height;
	fd = memfd_create("snapshot", MFD_CLOEXEC);
	if (fd < 0 || pwrite(fd, pixels, picture.size, 0) != (ssize_t)picture.size)
		return error_set(error, -ENOMEM, "no room for a picture of %zu bytes",
				 picture.size);
	return TAKE_FD(fd);
}

static int write_trace(struct call *call, sd_bus_message *reply)
{
	return sd_bus_message_append(reply, "h", call->job.result);
}

static int write_snapshot(struct call *call, sd_bus_message *reply)
{
	const struct picture_call *snapshot = (struct picture_call *)call;

	return sd_bus_message_append(reply, "uuh", snapshot->width, snapshot->height,
				     call->job.result);
}

static void clear_descriptor(struct call *call)
{
	closep(&call->job.result);
}

DEFINE_METHOD(on_trace, struct call, NULL, run_trace, write_trace, clear_descriptor)
DEFINE_METHOD(on_snapshot, struct picture_call, NULL, run_snapshot, write_snapshot,
	      clear_descriptor)

struct diagnose_call {
	struct call call;
	struct known_sensors known;
	struct doctor_report report;
};

static int load_known_sensors(struct call *call, struct object *object, struct error *error)
{
	struct catalogue *catalogue = manager_inventory(object->manager)->catalogue;

	known_sensors_load(&((struct diagnose_call *)call)->known, catalogue);
	return 0;
}

static int run_diagnose(struct camera *camera, struct call *call, struct error *error)
{
	struct diagnose_call *diagnose = (struct diagnose_call *)call;

	return camera_diagnose(camera, diagnose->known.descriptions, diagnose->known.count,
			       &diagnose->report, error);
}

static int write_diagnosis(struct call *call, sd_bus_message *reply)
{
	struct doctor_report *report = &((struct diagnose_call *)call)->report;
	int r = sd_bus_message_open_container(reply, 'a', "(bs)");

	for (size_t i = 0; i < report->n_steps && r >= 0; i++) {
		text_make_printable(report->steps[i].text);
		r = sd_bus_message_append(reply, "(bs)", report->steps[i].passed,
					  report->steps[i].text);
	}
	if (r >= 0)
		r = sd_bus_message_close_container(reply);
	return r < 0 ? r : sd_bus_message_append(reply, "ss", report->cause, report->advice.text);
}

static void clear_diagnosis(struct call *call)
{
	known_sensors_clear(&((struct diagnose_call *)call)->known);
}

DEFINE_METHOD(on_diagnose, struct diagnose_call, load_known_sensors, run_diagnose, write_diagnosis,
	      clear_diagnosis)

const sd_bus_vtable bringup_vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD_WITH_ARGS("ReadMemory", SD_BUS_ARGS("s", memory), SD_BUS_RESULT("ay", data),
				on_read_memory, SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_METHOD_WITH_ARGS("WriteEeprom", SD_BUS_ARGS("u", offset, "ay", data),
				SD_BUS_NO_RESULT, on_write_eeprom, 0),
	SD_BUS_METHOD_WITH_ARGS("ReadRegisters", SD_BUS_ARGS("u", address, "u", count),
				SD_BUS_RESULT("ay", data), on_read_registers, 0),
	SD_BUS_METHOD_WITH_ARGS("WriteRegisters", SD_BUS_ARGS("u", address, "ay", data),
				SD_BUS_NO_RESULT, on_write_registers, 0),
	SD_BUS_METHOD_WITH_ARGS("CompareRegisters", SD_BUS_NO_ARGS,
				SD_BUS_RESULT("a(uuus)", registers), on_compare, 0),
	SD_BUS_METHOD_WITH_ARGS("Trace", SD_BUS_NO_ARGS, SD_BUS_RESULT("h", events), on_trace, 0),
	SD_BUS_METHOD_WITH_ARGS("Diagnose", SD_BUS_NO_ARGS,
				SD_BUS_RESULT("a(bs)", steps, "s", cause, "s", advice), on_diagnose,
				0),
	SD_BUS_METHOD_WITH_ARGS("Snapshot", SD_BUS_NO_ARGS,
				SD_BUS_RESULT("u", width, "u", height, "h", pixels), on_snapshot,
				SD_BUS_VTABLE_UNPRIVILEGED),
	SD_BUS_VTABLE_END,
};
