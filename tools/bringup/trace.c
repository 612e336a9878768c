// SPDX-License-Identifier: GPL-2.0-only
/* trace: follows a camera's bus and power events, whose lines io.camsensor1.xml defines. */
#include <inttypes.h>

#include "base/clock.h"
#include "bringup/vcd.h"
#include "cli/client.h"
#include "cli/files.h"
#include "cli/interrupt.h"
#include "commands.h"
#include "engine/plan.h"

#define MESSAGE_MAX_BYTES 8192
#define LINE_MAX_BYTES (3 * MESSAGE_MAX_BYTES + 64)

struct tracer {
	struct cli *cli;
	const struct description *description; /* for names; may be NULL */
	unsigned long address; /* of the sensor, whose names they are */
	struct vcd *vcd; /* may be NULL */
	bool quiet;
	uint32_t limit, count; /* of events */
	uint64_t deadline_us; /* 0: none */
	uint64_t origin_us;
};

/* The names of the registers that a message touches, as an array. */
static json_object *name_registers(const struct tracer *tracer, unsigned long device,
				   unsigned long address, size_t n_bytes)
{
	const struct description *description = tracer->description;
	json_object *names = json_object_new_array();
	const struct reg_name *last = NULL;

	if (!description || (tracer->address && device != tracer->address))
		return names;
	for (size_t i = 0; i < n_bytes / description->protocol.unit_bytes; i++) {
		const struct reg_name *named =
			description_find_register(description, (uint16_t)(address + i));

		if (named && named != last)
			json_append(names, json_text(named->name));
		last = named;
	}
	return names;
}

/* @text is "DEVICE REGISTER BYTE...". */
static void take_message(struct tracer *tracer, uint64_t time_us, bool read, char *text,
			 json_object *event)
{
	unsigned long device = strtoul(strsep(&text, " "), NULL, 16);
	const char *address_text = strsep(&text, " ") ?: "-";
	unsigned long address = strtoul(address_text, NULL, 16);
	size_t n_address = MIN(strlen(address_text) / 2, PLAN_ADDRESS_MAX), count = 0;
	uint8_t bytes[PLAN_ADDRESS_MAX + MESSAGE_MAX_BYTES];
	json_object *data = json_object_new_array();

	for (; count < n_address; count++)
		bytes[count] = (uint8_t)(address >> 8 * (n_address - 1 - count));
	for (; text && count < sizeof(bytes); count++) {
		bytes[count] = (uint8_t)strtoul(strsep(&text, " "), NULL, 16);
		json_append(data, json_object_new_int(bytes[count]));
	}

	json_set_string(event, "event", read ? "read" : "write");
	json_set_int(event, "device", (int64_t)device);
	json_set(event, "data", data);
	if (n_address > 0) {
		json_set_int(event, "register", (int64_t)address);
		json_set(event, "names",
			 name_registers(tracer, device, address, count - n_address));
	}
	if (tracer->vcd)
		vcd_transfer(tracer->vcd, time_us, (uint8_t)device, bytes, read ? n_address : count,
			     bytes + n_address, read ? count - n_address : 0);
}

/* Fills in @event from what follows the time in a line, which it takes apart. */
static void take_event(struct tracer *tracer, uint64_t time_us, char kind, char *text,
		       json_object *event)
{
	const char *role;
	bool level;

	switch (kind) {
	case 'W':
	case 'R':
		take_message(tracer, time_us, kind == 'R', text, event);
		break;
	case 'P':
		role = strsep(&text, " ");
		level = text && *text == '1';
		json_set_string(event, "event", "power");
		json_set_string(event, "role", role);
		json_set_int(event, "level", level);
		if (tracer->vcd)
			vcd_set_wire(tracer->vcd, time_us, role, level);
		break;
	case 'D':
		json_set_string(event, "event", "delay");
		json_set_int(event, "duration_us", strtoll(text, NULL, 10));
		break;
	case 'E':
	case 'L':
		json_set_string(event, "event", kind == 'E' ? "error" : "lost");
		json_set_string(event, "text", text);
		if (tracer->vcd)
			vcd_pulse(tracer->vcd, time_us, json_string(event, "event"));
		break;
	default:
		json_set_string(event, "event", "unknown");
	}
}

static void take_line(struct tracer *tracer, char *line)
{
	char *text;
	uint64_t time_us = strtoull(line, &text, 10);
	const struct cli *cli = tracer->cli;
	json_object *event, *names;

	if (strlen(text) < 3)
		return;
	if (tracer->count++ == 0)
		tracer->origin_us = time_us;
	if (!tracer->quiet)
		cli_print_styled(cli, strchr("EL", text[1]) ? STYLE_BAD : STYLE_PLAIN, "%11.6f%s",
				 (double)(int64_t)(time_us - tracer->origin_us) / 1e6, text);

	event = json_wrap("time_us", json_object_new_int64((int64_t)time_us));
	take_event(tracer, time_us, text[1], text + 3, event);
	names = json_get(event, "names");
	for (size_t i = 0; !tracer->quiet && i < json_count(names); i++)
		cli_print(cli, "%s%s", i ? ", " : "  # ", json_item_string(names, i));
	if (!tracer->quiet)
		cli_print(cli, "\n");
	cli_print_json(cli, event);
}

static bool is_done(const struct tracer *tracer)
{
	return (tracer->limit && tracer->count >= tracer->limit) || ferror(stdout);
}

static int follow(struct tracer *tracer, int fd)
{
	char buffer[2 * LINE_MAX_BYTES];
	size_t used = 0;

	while (!is_done(tracer)) {
		int64_t left_us = (int64_t)(tracer->deadline_us - clock_now_us());
		char *line = buffer, *end;
		ssize_t size;

		if ((tracer->deadline_us && left_us <= 0) ||
		    interrupt_wait(fd, tracer->deadline_us ? left_us : -1) <= 0)
			break;
		size = read(fd, buffer + used, sizeof(buffer) - used);
		if (size < 0 && errno == EAGAIN)
			continue;
		if (size <= 0)
			return cli_fail(tracer->cli, EXIT_FAILED,
					"the trace ended: the camera or camsensord has gone");
		used += (size_t)size;

		while (!is_done(tracer) && (end = memchr(line, '\n', used))) {
			*end++ = '\0';
			used -= (size_t)(end - line);
			take_line(tracer, line);
			line = end;
		}
		memmove(buffer, line, used);
		fflush(stdout);
	}
	return EXIT_OK;
}

/* Whatever ends the trace, what was seen until then is saved. */
static int follow_into_vcd(struct tracer *tracer, int fd, const char *path)
{
	_cleanup_(vcd_freep) struct vcd *vcd = vcd_new();
	FILE *stream;
	int status, r;

	if (!vcd)
		return cli_fail(tracer->cli, EXIT_FAILED, "cannot make a temporary file: %s",
				strerror(errno));
	status = file_create(tracer->cli, path, &stream);
	if (status)
		return status;

	tracer->vcd = vcd;
	tracer->quiet = stream == stdout;
	status = follow(tracer, fd);
	r = vcd_write(vcd, stream);
	if (file_finish(tracer->cli, path, stream))
		return EXIT_FAILED;
	if (r < 0)
		return cli_fail(tracer->cli, EXIT_FAILED, "%s is not whole: %s", path,
				strerror(-r));
	return status;
}

static int run_trace(struct cli *cli, int argc, char **argv)
{
	_cleanup_(catalogue_item_unrefp) struct catalogue_item *item = NULL;
	const char *vcd = NULL, *count = NULL, *duration = NULL, *dash;
	_cleanup_message_ sd_bus_message *reply = NULL;
	_cleanup_remote_ struct remote camera = {};
	struct tracer tracer = { cli };
	uint64_t duration_us = 0;
	int status, fd = -1;

	if (cli_parse_options(
		    cli, &argc, argv,
		    CLI_OPTIONS({ "vcd", &vcd }, { "count", &count }, { "duration", &duration })) ||
	    (count && cli_parse_u32(cli, "--count", count, 1, UINT32_MAX, &tracer.limit)) ||
	    (duration && cli_parse_us(cli, "--duration", duration, &duration_us)))
		return EXIT_USAGE;
	status = remote_open(cli, &argc, argv, 0, 0, &camera);
	if (!status)
		status = cli_open_catalogue(cli);
	if (!status)
		status = remote_call(&camera, "Trace", &reply, "");
	if (!status)
		status = client_check_reply(cli, sd_bus_message_read(reply, "h", &fd));
	if (status)
		return status;

	/* A trace without names is still a trace. */
	if (catalogue_load_file(cli->catalogue, json_string(camera.properties, "DescriptionFile"),
				&item, NULL) == 0) {
		dash = strrchr(json_string(camera.properties, "Device"), '-');
		tracer.description = item->description;
		tracer.address =
			dash ? strtoul(dash + 1, NULL, 16) : item->description->i2c_address;
	}
	if (duration)
		tracer.deadline_us = clock_now_us() + duration_us;

	interrupt_catch();
	fprintf(stderr, "Tracing %s; end with Ctrl-C.\n", json_string(camera.properties, "Name"));
	return vcd ? follow_into_vcd(&tracer, fd, vcd) : follow(&tracer, fd);
}

const struct command command_trace = {
	"trace",
	"[CAMERA] [--vcd FILE] [--count N] [--duration TIME]",
	"Follow a camera's bus and power events",
	"Each line has the seconds since the first event, and one of:\n"
	"  W|R DEVICE REGISTER BYTE...  a write or a read, in hexadecimal\n"
	"  P ROLE LEVEL                 a rail, line or clock changed\n"
	"  D MICROSECONDS               a delay\n"
	"  E TEXT                       a failure\n"
	"  L COUNT                      events were lost\n\n"
	"--vcd also saves them for PulseView, with SCL and SDA drawn from the messages. Needs root.\n",
	run_trace,
};
