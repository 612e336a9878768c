// SPDX-License-Identifier: GPL-2.0-only
/* Runs tables and sequences from top to bottom, and of the fields those that a change touches. */
#include <inttypes.h>

#include "engine/instance.h"

#define STEP_FUEL 16
#define REQUEST_MAX_WAIT_US 10000000

static int read_chip(void *userdata, const struct reg *reg, uint8_t *bytes)
{
	struct sensor *sensor = userdata;

	return registers_read_bytes(sensor, reg, bytes, reg->bytes, sensor->source, sensor->error);
}

int steps_eval(struct sensor *sensor, const struct expr *expr, int64_t *value, struct error *error)
{
	int r;

	sensor->reader = read_chip;
	sensor->reader_data = sensor;
	r = eval(sensor, expr, value, error);
	sensor->reader = NULL;
	return r;
}

/* Only a field may not read the chip. */
static int eval_step(struct sensor *sensor, const struct expr *expr, unsigned int flags,
		     int64_t *value, struct error *error)
{
	if (flags & WRITE_FIELD)
		return eval(sensor, expr, value, error);
	return steps_eval(sensor, expr, value, error);
}

static int step_value(struct sensor *sensor, const struct step *step, unsigned int flags,
		      uint32_t *ret, struct error *error)
{
	int64_t value = step->value;
	int r;

	*ret = step->value;
	if (!step->expr)
		return 0;
	r = eval_step(sensor, step->expr, flags, &value, error);
	if (r < 0)
		return r;
	if (value < 0 || value >> step->reg.bits)
		return error_in(error, -ERANGE, &step->source,
				"'%s' is %" PRId64
				", which does not fit in the %u bits of register 0x%04x",
				step->expr->text, value, step->reg.bits, step->reg.address);
	*ret = value;
	return 0;
}

static int run_write(struct sensor *sensor, const struct step *step, unsigned int flags,
		     struct error *error)
{
	uint32_t value;
	int r;

	sensor->deps &= ~DEP_CHIP;
	r = step_value(sensor, step, flags, &value, error);
	if (r >= 0)
		r = registers_write(sensor, &step->reg, value, flags, &step->source, error);

	/* What was computed from the chip's own state is no default for a field to replace. */
	if (sensor->deps & DEP_CHIP)
		sensor->registers.barrier = registers_serial(sensor);
	return r;
}

static int run_reset(struct sensor *sensor, const struct step *step, struct error *error)
{
	struct registers *registers = &sensor->registers;
	int r = run_write(sensor, step, WRITE_ONCE, error);

	if (step->reg.device)
		return r;

	/* What is pending has no cells any more. */
	for (size_t i = 0; i < registers->n_ops; i++)
		memset(registers->undos[i].cells, 0, sizeof(registers->undos[i].cells));
	registers_forget(sensor);
	sensor->last_written = (struct witness){};
	sensor->initialised = false;
	return r;
}

static int run_wait(struct sensor *sensor, const struct step *step, unsigned int flags,
		    struct error *error)
{
	bool poll = step->kind == STEP_POLL;
	struct plan_op op = { .kind = poll ? PLAN_POLL : PLAN_DELAY, .source = &step->source };
	int64_t time_us = 0;
	uint32_t value;
	int r;

	r = eval_step(sensor, poll ? step->timeout : step->expr, flags, &time_us, error);
	if (r < 0)
		return r;
	if (time_us < 0 || time_us > REQUEST_MAX_WAIT_US - sensor->waited_us)
		return error_in(error, -ERANGE, &step->source,
				"cannot wait %" PRId64 " us: one request waits at most %d s in all",
				time_us, REQUEST_MAX_WAIT_US / 1000000);
	sensor->waited_us += time_us;
	op.time_us = time_us;
	if (!poll)
		return registers_add(sensor, &op, NULL, error);

	r = step_value(sensor, step, flags, &value, error);
	if (r < 0)
		return r;
	op.address = step->reg.address;
	op.length = step->reg.bytes;
	reg_encode(&step->reg, value << step->reg.shift, op.data);
	reg_encode(&step->reg, reg_mask(&step->reg), op.mask);
	return registers_add(sensor, &op, &step->reg, error);
}

static int run_expect(struct sensor *sensor, const struct step *first, struct error *error)
{
	int digits = (first->reg.bits + 3) / 4;
	const char *owner = sensor->info.model;
	uint32_t found, wanted;
	int r;

	r = registers_read(sensor, &first->reg, &found, &first->source, error);
	if (r < 0)
		return r;

	for (const struct step *step = first;; step++) {
		r = step_value(sensor, step, 0, &wanted, error);
		if (r < 0 || found == wanted)
			return r;
		if (!step->more)
			break;
	}
	if (first->reg.device)
		owner = sensor->info.description->devices[first->reg.device - 1].name;
	return error_in(error, sensor->identifying ? -ENODEV : -EIO, &first->source,
			"register 0x%04x holds 0x%0*x, but %s has 0x%0*x there", first->reg.address,
			digits, found, owner, digits, wanted);
}

static int run_require(struct sensor *sensor, const struct step *step, struct error *error)
{
	int64_t value = 0;
	int r = steps_eval(sensor, step->expr, &value, error);

	if (r < 0 || value)
		return r;
	return error_in(error, sensor->identifying ? -ENODEV : -EINVAL, &step->source,
			"'%s' is required, and does not hold", step->expr->text);
}

static int run_store(struct sensor *sensor, const struct step *step, struct error *error)
{
	uint32_t found = 0;
	int64_t value;
	int r = 0;

	if (step->kind == STEP_READ)
		r = registers_read(sensor, &step->reg, &found, &step->source, error);
	value = found;
	if (r >= 0)
		r = steps_eval(sensor, step->expr, &value, error);
	if (r >= 0)
		scope_store(sensor, step->symbol, value);
	return r;
}

static int run_dump(struct sensor *sensor, const struct step *step, struct error *error)
{
	uint8_t *bytes = sensor->dump;

	if (step->value > sensor->dump_left)
		return error_in(error, -ERANGE, &step->source, "%s",
				bytes ? "this dumps more than the memory's size" :
					"'dump' is only for a memory's steps");
	sensor->dump += step->value;
	sensor->dump_left -= step->value;
	return registers_read_bytes(sensor, &step->reg, bytes, step->value, &step->source, error);
}

static int run_role(struct sensor *sensor, const struct step *step, struct error *error)
{
	struct plan_op op = {
		.kind = PLAN_ROLE, .role = step->value, .on = step->on, .source = &step->source
	};

	return registers_add(sensor, &op, NULL, error);
}

/*
 * From the `if` at @index, finds the branch that is taken, or else its `end`. Also gives the step
 * after that `end`.
 */
static int choose_branch(struct sensor *sensor, const struct step *steps, size_t index,
			 unsigned int flags, size_t *taken, size_t *after, struct error *error)
{
	for (; steps[index].kind != STEP_END; index = steps[index].value) {
		int64_t value = 1;
		int r = eval_step(sensor, steps[index].expr, flags, &value, error);

		if (r < 0)
			return r;
		if (value)
			break;
	}

	*taken = index;
	for (; steps[index].kind != STEP_END; index = steps[index].value)
		sensor->fuel--;
	*after = index + 1;
	return 0;
}

static int run_range(struct sensor *sensor, const struct step *steps, size_t first, size_t end,
		     unsigned int flags, struct error *error);

static int run_if(struct sensor *sensor, const struct step *steps, size_t index, size_t *next,
		  unsigned int flags, struct error *error)
{
	size_t taken;
	int r = choose_branch(sensor, steps, index, flags, &taken, next, error);

	if (r < 0 || steps[taken].kind == STEP_END)
		return r;
	return run_range(sensor, steps, taken + 1, steps[taken].value, flags, error);
}

static int spend(struct sensor *sensor, const struct step *step, struct error *error)
{
	sensor->fuel -= STEP_FUEL;
	if (sensor->fuel < 0)
		return error_in(error, -E2BIG, &step->source,
				"one request runs more than a million steps");
	return 0;
}

static int run_repeat(struct sensor *sensor, const struct step *steps, size_t index,
		      unsigned int flags, struct error *error)
{
	const struct step *step = &steps[index];
	int64_t count = 0;
	int r = steps_eval(sensor, step->expr, &count, error);

	for (int64_t i = 0; i < count && r >= 0; i++) {
		scope_store(sensor, step->symbol, i);
		r = spend(sensor, step, error);
		if (r >= 0)
			r = run_range(sensor, steps, index + 1, step->value, flags, error);
	}
	return r;
}

static int run_upload(struct sensor *sensor, const struct step *step, struct error *error)
{
	const struct plan_protocol *protocol =
		description_protocol(sensor->info.description, step->reg.device);
	const struct firmware_file *file = &sensor->model->files[step->value];
	int64_t size = (int64_t)file->size, from = 0, count = size;
	struct reg reg = step->reg;
	int r;

	r = steps_eval(sensor, step->expr, &from, error);
	if (r >= 0)
		r = steps_eval(sensor, step->count, &count, error);
	if (r < 0)
		return r;
	if (from < 0 || count < 0)
		return error_in(error, -ERANGE, &step->source,
				"'from' and 'count' cannot be negative");

	count = MIN(count, size - MIN(from, size));
	if (count % reg.bytes)
		return error_in(error, -ERANGE, &step->source,
				"%" PRId64 " bytes of '%s' are not whole registers of %u bytes",
				count, file->name, reg.bytes);
	if (reg.address + count / protocol->unit_bytes > 1 << 8 * protocol->address_bytes)
		return error_in(error, -ERANGE, &step->source,
				"%" PRId64 " bytes of '%s' run past the last address", count,
				file->name);

	for (int64_t at = from; at - from < count && r >= 0; at += reg.bytes) {
		r = spend(sensor, step, error);
		if (r >= 0)
			r = registers_write(sensor, &reg, reg_decode(&reg, file->data + at),
					    WRITE_UPLOAD, &step->source, error);
		reg.address += reg.bytes / protocol->unit_bytes;
	}
	/* No field may take the place of a byte of the file. */
	sensor->registers.barrier = registers_serial(sensor);
	return MIN(r, 0);
}

static int run_step(struct sensor *sensor, const struct step *steps, size_t index, size_t *next,
		    unsigned int flags, struct error *error)
{
	const struct step *step = &steps[index];

	switch (step->kind) {
	case STEP_WRITE:
		return run_write(sensor, step, flags, error);
	case STEP_RESET:
		return run_reset(sensor, step, error);
	case STEP_DELAY:
	case STEP_POLL:
		return run_wait(sensor, step, flags, error);
	case STEP_EXPECT:
		while (steps[*next - 1].more)
			++*next;
		return run_expect(sensor, step, error);
	case STEP_REQUIRE:
		return run_require(sensor, step, error);
	case STEP_READ:
	case STEP_SET:
		return run_store(sensor, step, error);
	case STEP_DUMP:
		return run_dump(sensor, step, error);
	case STEP_UPLOAD:
		return run_upload(sensor, step, error);
	case STEP_ROLE:
		return run_role(sensor, step, error);
	case STEP_USE:
		return steps_run(sensor, step->program, flags, error);
	case STEP_IF:
		return run_if(sensor, steps, index, next, flags, error);
	case STEP_REPEAT:
		*next = step->value + 1;
		return run_repeat(sensor, steps, index, flags, error);
	default:
		return 0;
	}
}

/* Whatever else a table does might stop a stream. */
static bool suits_live(const struct step *step)
{
	if (step->kind == STEP_WRITE)
		return step->expr && step->expr->root->kind != TERM_NUMBER;
	return step->kind == STEP_SET || step->kind >= STEP_USE;
}

static int run_range(struct sensor *sensor, const struct step *steps, size_t first, size_t end,
		     unsigned int flags, struct error *error)
{
	for (size_t i = first, next; i < end; i = next) {
		int r = spend(sensor, &steps[i], error);

		next = i + 1;
		if (r >= 0 && (!(flags & WRITE_LIVE) || suits_live(&steps[i])))
			r = run_step(sensor, steps, i, &next, flags, error);
		if (r < 0)
			return r;
	}
	return 0;
}

int steps_run(struct sensor *sensor, const struct program *program, unsigned int flags,
	      struct error *error)
{
	if (!program)
		return 0;
	if (!program->plain && !(flags & WRITE_LIVE))
		flags &= ~WRITE_OPTIONAL;
	if (program->once && !(flags & WRITE_REPEATABLE))
		flags |= WRITE_ONCE;
	return run_range(sensor, program->steps, 0, program->n_steps, flags, error);
}

int steps_request(struct sensor *sensor, const struct program *program, struct error *error)
{
	request_begin(sensor);
	return registers_finish(sensor, steps_run(sensor, program, 0, error), error);
}

/* A pass over the fields. */
struct pass {
	uint64_t changed;
	unsigned int flags;
	bool all; /* every step runs */
	bool wrote; /* the step before did */
};

static int run_fields(struct sensor *sensor, struct pass pass, size_t first, size_t end,
		      struct error *error);

static int run_field_if(struct sensor *sensor, struct pass pass, size_t index, size_t *next,
			struct error *error)
{
	const struct step *steps = sensor->model->sequences[SEQUENCE_FIELDS]->steps;
	size_t taken;
	int r;

	r = choose_branch(sensor, steps, index, pass.flags, &taken, next, error);
	if (r < 0 || steps[taken].kind == STEP_END)
		return r;

	/* The chip may have had the registers to itself while this branch was not in force. */
	if (sensor->deps & pass.changed) {
		pass.all = true;
		pass.flags &= ~WRITE_IF_NEW;
	}
	return run_fields(sensor, pass, taken + 1, steps[taken].value, error);
}

static int run_fields(struct sensor *sensor, struct pass pass, size_t first, size_t end,
		      struct error *error)
{
	const struct step *steps = sensor->model->sequences[SEQUENCE_FIELDS]->steps;

	for (size_t i = first, next; i < end; i = next) {
		const struct step *step = &steps[i];
		int r = 0;

		next = i + 1;
		sensor->deps = 0;
		if (step->kind == STEP_IF) {
			r = run_field_if(sensor, pass, i, &next, error);
		} else if (pass.all || (sensor->field_deps[i] & pass.changed) ||
			   (step->kind == STEP_DELAY && pass.wrote)) {
			r = run_step(sensor, steps, i, &next, pass.flags, error);
			if (step->kind == STEP_WRITE)
				sensor->field_deps[i] = sensor->deps;
		}
		if (r < 0)
			return r;
		pass.wrote = r > 0;
	}
	return 0;
}

static int run_pass(struct sensor *sensor, struct pass pass, uint64_t controls, struct error *error)
{
	const struct model *model = sensor->model;
	const struct program *fields = model->sequences[SEQUENCE_FIELDS];
	int r = fields ? run_fields(sensor, pass, 0, fields->n_steps, error) : 0;

	controls &= sensor->present;
	for (size_t i = 0; i < model->n_controls && r >= 0; i++)
		if (controls & DEP_CONTROL(i))
			r = steps_run(sensor, model->controls[i].steps, 0, error);
	return r;
}

int steps_update(struct sensor *sensor, uint64_t changed, struct error *error)
{
	struct pass pass = { changed, WRITE_FIELD | WRITE_IF_NEW, sensor->fields_stale };

	sensor->registers.barrier = registers_serial(sensor);
	return run_pass(sensor, pass, changed, error);
}

int steps_update_all(struct sensor *sensor, unsigned int flags, struct error *error)
{
	struct pass pass = { .flags = WRITE_FIELD | flags, .all = true };
	uint64_t controls = 0;

	for (size_t i = 0; i < sensor->model->n_controls; i++)
		if (!sensor->model->controls[i].is_action)
			controls |= DEP_CONTROL(i);
	return run_pass(sensor, pass, controls, error);
}
