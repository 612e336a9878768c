// SPDX-License-Identifier: GPL-2.0-only
/* The bench that engine-bench.h describes. */
#include "engine-bench.h"

struct bench bench;

static _printf_(1, 2) void note(const char *format, ...)
{
	size_t used = strlen(bench.log);
	va_list args;

	va_start(args, format);
	vsnprintf(bench.log + used, sizeof(bench.log) - used, format, args);
	va_end(args);
}

static int run_op(const struct plan *plan, size_t index, size_t count, struct error *error)
{
	const struct plan_op *op = &plan->ops[index];
	uint8_t *bytes = bench.chip + (size_t)op->address * plan->protocol->unit_bytes;
	const char *role = bench.description->roles[op->role].name;

	note("%s", bench.log[0] ? "; " : "");
	switch (op->kind) {
	case PLAN_WRITE:
		if (bench.fail_count && op->address == bench.fail_address) {
			bench.fail_count--;
			note("NACK %04x", op->address);
			return error_set(error, -ENXIO, "%s:%u: %s", op->source->file,
					 op->source->line, op->source->table);
		}
		note("W %04x", op->address);
		for (const struct plan_op *part = op; part < op + count; part++)
			for (size_t i = 0; i < part->length; i++)
				note(" %02x", *bytes++ = part->data[i]);
		break;
	case PLAN_READ:
		note("R %04x %u", op->address, op->length);
		memcpy(op->buffer, bytes, op->length);
		break;
	case PLAN_POLL:
		note("P %04x %02x/%02x %u", op->address, op->data[0], op->mask[0], op->time_us);
		break;
	case PLAN_DELAY:
		note("D %u", op->time_us);
		break;
	case PLAN_ROLE:
		note("%c%s", op->on ? '+' : '-', role);
		if (op->on && bench.fail_role && streq(role, bench.fail_role))
			return error_set(error, -EIO, "%s is stuck", role);
		break;
	}
	return 0;
}

static int run(void *userdata, const struct plan *plan, struct error *error)
{
	size_t limit = bench.max_message_bytes ?: 8192;

	bench.n_plans++;
	plan_add_cost(plan, limit, &bench.cost);
	for (size_t i = 0, count; i < plan->n_ops; i += count) {
		int r;

		count = plan->ops[i].kind == PLAN_WRITE ? plan_burst(plan, i, limit) : 1;
		r = run_op(plan, i, count, error);
		if (r < 0)
			return r;
	}
	return 0;
}

void bench_clear(void)
{
	bench.log[0] = '\0';
	bench.n_plans = 0;
	bench.cost = (struct plan_cost){};
}

void bench_close(void)
{
	sensor_free(TAKE_PTR(bench.sensor));
	description_free(TAKE_PTR(bench.description));
}

int bench_load(const char *base, const char *text)
{
	_cleanup_(conf_freep) struct conf *shipped = NULL, *own = NULL;
	_cleanup_free_ char *copy = strdup(text ?: "version = 1;");
	const struct conf *layers[2];
	size_t count = 0;
	char path[512];

	bench_close();
	if (base) {
		snprintf(path, sizeof(path), SOURCE_DIR "/conf.d/sensors/%s.conf", base);
		ok(conf_load_file(path, &shipped, &bench.error));
		layers[count++] = shipped;
	}

	ck_assert_ptr_nonnull(copy);
	for (char *quote = copy; (quote = strchr(quote, '\''));)
		*quote = '"';
	ok(conf_load_memory("x.conf", copy, strlen(copy), &own, &bench.error));
	layers[count++] = own;
	return description_load(layers, count, &bench.description, &bench.error);
}

int bench_new(const struct sensor_board *board)
{
	sensor_free(TAKE_PTR(bench.sensor));
	return sensor_new(bench.description, board, run, NULL, &bench.sensor, &bench.error);
}

void bench_open(const char *base, const char *text, const struct sensor_board *board)
{
	ok(bench_load(base, text));
	memset(bench.chip, 0, sizeof(bench.chip));
	for (size_t i = 0; i < bench.description->n_presets; i++) {
		const struct reg_value *preset = &bench.description->presets[i];
		size_t at = (size_t)preset->reg.address * bench.description->protocol.unit_bytes;

		reg_encode(&preset->reg, preset->value << preset->reg.shift, bench.chip + at);
	}

	ok(bench_new(board));
	ok(sensor_power_on(bench.sensor, &bench.error));
	ok(sensor_identify(bench.sensor, &bench.error));
	bench_clear();
}

void bench_start(void)
{
	ok(sensor_start(bench.sensor, &bench.error));
	bench_clear();
}

const struct control *control(const char *name)
{
	const struct control *found = sensor_find_control(bench.sensor, name);

	ck_assert_msg(found, "there is no control %s", name);
	return found;
}

const struct sensor_status *status(void)
{
	return sensor_status(bench.sensor);
}

int bench_set(const char *name, ...)
{
	struct control_value values[8];
	size_t count = 0;
	va_list args;

	va_start(args, name);
	for (; name; name = va_arg(args, const char *))
		values[count++] = (struct control_value){ control(name)->id, va_arg(args, int) };
	va_end(args);
	return sensor_set_controls(bench.sensor, values, count, &bench.error);
}

unsigned int chip16(unsigned int address)
{
	return bench.chip[address] << 8 | bench.chip[address + 1];
}
