// SPDX-License-Identifier: GPL-2.0-only
/* A plan runner that lists what the hardware's would send, cut into the same messages. */
#include "cli/traffic.h"

#include <inttypes.h>

#include "cli/format.h"

#define MESSAGE_MAX_BYTES 8192
#define REGISTER_SPACE_BYTES (2 * 0x10000 + PLAN_READ_MAX)
#define SOURCE_COLUMN 46

struct recorder {
	const struct cli *cli;
	const struct description *description;
	size_t max_message_bytes;
	bool brief;
	json_object *steps;
	struct plan_cost cost;
	/* Reads get what was written, or else what the description expects of its chip. */
	uint8_t registers[1 + DESCRIPTION_MAX_DEVICES][REGISTER_SPACE_BYTES];
};

static uint8_t *register_at(struct recorder *recorder, unsigned int device, uint16_t address)
{
	size_t unit_bytes = description_protocol(recorder->description, device)->unit_bytes;

	return &recorder->registers[device][address * unit_bytes];
}

static void preset_registers(struct recorder *recorder)
{
	for (size_t i = 0; i < recorder->description->n_presets; i++) {
		const struct reg_value *preset = &recorder->description->presets[i];
		const struct reg *reg = &preset->reg;
		uint8_t *bytes = register_at(recorder, reg->device, reg->address);

		reg_encode(reg,
			   (reg_decode(reg, bytes) & ~reg_mask(reg)) | preset->value << reg->shift,
			   bytes);
	}
}

static void add_step(struct recorder *recorder, const struct plan_op *op, const char *text)
{
	const struct plan_source *source = op->source;
	json_object *step = json_wrap("step", json_text(text));

	json_set_string(step, "table", source->table);
	json_set_string(step, "file", source->file);
	json_set_int(step, "line", source->line);
	json_append(recorder->steps, step);
	if (!recorder->brief)
		cli_print(recorder->cli, "    %-*s # %s, %s:%u\n", SOURCE_COLUMN, text,
			  source->table, basename(source->file), source->line);
}

static void print_bytes(FILE *text, const uint8_t *bytes, size_t count)
{
	for (size_t i = 0; i < count; i++)
		fprintf(text, " %02x", bytes[i]);
}

/* Describes and carries out the message that starts at @first; returns how many ops it holds. */
static size_t record(struct recorder *recorder, const struct plan *plan, size_t first, FILE *text)
{
	const struct plan_op *op = &plan->ops[first];
	int digits = MAX(2 * plan->protocol->address_bytes, 1);
	const struct role *role;
	size_t count = 1;

	if (op->device && op->kind != PLAN_DELAY && op->kind != PLAN_ROLE)
		fprintf(text, "%s: ", recorder->description->devices[op->device - 1].name);

	switch (op->kind) {
	case PLAN_WRITE:
		count = plan_burst(plan, first, recorder->max_message_bytes);
		fprintf(text, "W %0*x", digits, op->address);
		for (size_t i = 0; i < count; i++) {
			print_bytes(text, op[i].data, op[i].length);
			memcpy(register_at(recorder, op->device, op[i].address), op[i].data,
			       op[i].length);
		}
		break;
	case PLAN_READ:
		fprintf(text, "R %0*x %u", digits, op->address, op->length);
		memcpy(op->buffer, register_at(recorder, op->device, op->address), op->length);
		break;
	case PLAN_POLL:
		fprintf(text, "poll %0*x for", digits, op->address);
		print_bytes(text, op->data, op->length);
		fprintf(text, ", at most %s", figure(op->time_us / 1e6, "s").text);
		break;
	case PLAN_DELAY:
		fprintf(text, "delay %s", figure(op->time_us / 1e6, "s").text);
		break;
	case PLAN_ROLE:
		role = &recorder->description->roles[op->role];
		if (role->kind == ROLE_LINE)
			fprintf(text, "%s %s", op->on ? "assert" : "release", role->name);
		else
			fprintf(text, "%s %s", op->on ? "enable" : "disable", role->name);
		break;
	}
	return count;
}

static int run_plan(void *userdata, const struct plan *plan, struct error *error)
{
	struct recorder *recorder = userdata;

	plan_add_cost(plan, recorder->max_message_bytes, &recorder->cost);
	for (size_t i = 0, count; i < plan->n_ops; i += count) {
		_cleanup_free_ char *text = NULL;
		size_t size;
		FILE *stream = open_memstream(&text, &size);

		if (!stream)
			return error_oom(error);
		count = record(recorder, plan, i, stream);
		if (fclose(stream) != 0)
			return error_oom(error);
		add_step(recorder, &plan->ops[i], text);
	}
	return 0;
}

static const struct phase {
	const char *key, *title;
	int (*run)(struct sensor *sensor, struct error *error);
} phases[] = {
	{ "power_on", "Power on", sensor_power_on },
	{ "start", "Start", sensor_start },
	{ "stop", "Stop", sensor_stop },
	{ "power_off", "Power off", sensor_power_off },
};

static int explain_phase(struct recorder *recorder, struct sensor *sensor,
			 const struct phase *phase, uint64_t i2c_hz, json_object *traffic)
{
	const struct plan_cost *cost = &recorder->cost;
	json_object *entry = json_add_object(traffic, phase->key);
	struct error error;
	double seconds;

	recorder->cost = (struct plan_cost){};
	recorder->steps = json_add_array(entry, "steps");

	cli_print(recorder->cli, recorder->brief ? "  %-16s" : "  %s\n", phase->title);
	if (phase->run(sensor, &error) < 0)
		return cli_fail(recorder->cli, EXIT_FAILED, "%s", error.text);

	seconds = (double)cost->cycles / (double)i2c_hz + (double)cost->delay_us / 1e6;
	cli_print(recorder->cli,
		  "%s%s: %" PRIu64 " message%s, %" PRIu64 " cycles, and %s of delays\n",
		  recorder->brief ? "" : "    = ", figure(seconds, "s").text, cost->messages,
		  cost->messages == 1 ? "" : "s", cost->cycles,
		  figure((double)cost->delay_us / 1e6, "s").text);
	json_set_int(entry, "messages", (int64_t)cost->messages);
	json_set_int(entry, "cycles", (int64_t)cost->cycles);
	json_set_int(entry, "delay_us", (int64_t)cost->delay_us);
	json_set_real(entry, "seconds", seconds);
	return EXIT_OK;
}

int traffic_explain(struct cli *cli, struct offline *offline, uint64_t i2c_hz, bool brief,
		    json_object *result)
{
	_cleanup_free_ struct recorder *recorder = calloc(1, sizeof(*recorder));
	json_object *traffic;
	int status = EXIT_OK;

	if (!recorder)
		return cli_fail(cli, EXIT_FAILED, "out of memory");
	recorder->cli = cli;
	recorder->description = offline->item->description;
	recorder->max_message_bytes = offline->file.sensor.bus.max_write_bytes ?: MESSAGE_MAX_BYTES;
	recorder->brief = brief;
	preset_registers(recorder);

	traffic = json_wrap("i2c_hz", json_object_new_int64((int64_t)i2c_hz));
	json_set(result, "traffic", traffic);
	cli_print_styled(cli, STYLE_HEADING, "\nBus traffic from cold, at %s\n",
			 figure((double)i2c_hz, "Hz").text);

	sensor_set_runner(offline->sensor, run_plan, recorder);
	for (size_t i = 0; i < ARRAY_SIZE(phases) && !status; i++)
		status = explain_phase(recorder, offline->sensor, &phases[i], i2c_hz, traffic);
	sensor_set_runner(offline->sensor, NULL, NULL);
	return status;
}
