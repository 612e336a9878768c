// SPDX-License-Identifier: GPL-2.0-only
/*
 * The plan in hand. Operations gather here until a read needs its answer or the request ends, and
 * the shadow already shows their effect. While a write is pending, a field can still take its
 * place, or it can be withdrawn. The order of writes never changes.
 */
#include "engine/instance.h"

#define SHADOW_MAX_CELLS (1 << 18)

int registers_init(struct sensor *sensor)
{
	struct registers *registers = &sensor->registers;

	registers->size = 64;
	while (registers->size / 4 * 3 < sensor->model->written_bytes + 32 &&
	       registers->size < SHADOW_MAX_CELLS)
		registers->size *= 2;

	registers->page = -1;
	registers->cells = calloc(registers->size, sizeof(*registers->cells));
	/* Not zeroed, so that the part that no plan reaches costs no memory. */
	registers->ops = malloc(PLAN_MAX_OPS * sizeof(*registers->ops));
	registers->undos = malloc(PLAN_MAX_OPS * sizeof(*registers->undos));
	return registers->cells && registers->ops && registers->undos ? 0 : -ENOMEM;
}

void registers_release(struct sensor *sensor)
{
	free(sensor->registers.cells);
	free(sensor->registers.ops);
	free(sensor->registers.undos);
	free(sensor->leftovers.items);
}

void registers_forget(struct sensor *sensor)
{
	struct registers *registers = &sensor->registers;

	if (registers->n_cells) {
		memset(registers->cells, 0, registers->size * sizeof(*registers->cells));
		sensor->fuel -= (int64_t)registers->size / 16;
	}
	registers->n_cells = 0;
	registers->page = -1;
	registers->barrier = registers_serial(sensor);
}

uint64_t registers_serial(const struct sensor *sensor)
{
	return sensor->registers.first_serial + sensor->registers.n_ops;
}

static void withdraw(struct registers *registers, size_t count, bool maybe_sent)
{
	while (count--) {
		const struct undo *undo = &registers->undos[count];

		for (size_t i = 0; i < PLAN_VALUE_MAX; i++) {
			if (!undo->cells[i])
				continue;
			undo->cells[i]->value = undo->values[i];
			undo->cells[i]->known = !maybe_sent && (undo->known & 1 << i);
		}
		registers->page = -1;
	}
}

static void advance(struct registers *registers)
{
	registers->first_serial += registers->n_ops;
	registers->n_ops = 0;
}

void registers_drop(struct sensor *sensor)
{
	struct registers *registers = &sensor->registers;

	withdraw(registers, registers->n_ops, false);
	advance(registers);
	registers->barrier = registers->first_serial;
}

/* Takes out the optional writes that change nothing, and returns how many operations are left. */
static size_t thin(struct registers *registers)
{
	size_t count = 0;

	for (size_t i = 0; i < registers->n_ops; i++) {
		const struct plan_op *op = &registers->ops[i];
		const struct undo *undo = &registers->undos[i];

		if (undo->optional && undo->known == (1 << op->length) - 1 &&
		    !memcmp(undo->values, op->data, op->length))
			continue;
		if (count != i) {
			registers->ops[count] = *op;
			registers->undos[count] = *undo;
		}
		count++;
	}
	return count;
}

static void note_roles(struct sensor *sensor, const struct plan *plan, bool done)
{
	for (const struct plan_op *op = plan->ops; op < plan->ops + plan->n_ops; op++) {
		if (op->kind != PLAN_ROLE)
			continue;
		if (op->on != sensor->model->roles[op->role].idle)
			sensor->registers.busy_roles |= 1U << op->role;
		else if (done)
			sensor->registers.busy_roles &= ~(1U << op->role);
	}
}

int registers_flush(struct sensor *sensor, struct error *error)
{
	struct registers *registers = &sensor->registers;
	const struct plan_protocol *protocol =
		description_protocol(sensor->info.description, registers->device);
	struct plan plan = {
		.protocol = protocol,
		.ops = registers->ops,
		.n_ops = thin(registers),
		.merge = protocol->burst && !sensor->info.board.no_savings,
	};
	int r = 0;

	if (plan.n_ops && sensor->run)
		r = sensor->run(sensor->userdata, &plan, error);
	note_roles(sensor, &plan, r >= 0);
	if (r < 0)
		withdraw(registers, plan.n_ops, true);
	advance(registers);
	return MIN(r, 0);
}

int registers_finish(struct sensor *sensor, int r, struct error *error)
{
	if (r >= 0)
		return registers_flush(sensor, error);
	registers_drop(sensor);
	return r;
}

/* Returns the operation's index. */
static int push(struct sensor *sensor, const struct plan_op *op, struct error *error)
{
	struct registers *registers = &sensor->registers;

	if (registers->n_ops == PLAN_MAX_OPS) {
		int r = registers_flush(sensor, error);

		if (r < 0)
			return r;
	}
	registers->ops[registers->n_ops] = *op;
	registers->ops[registers->n_ops].device = registers->device;
	registers->undos[registers->n_ops] = (struct undo){};
	return (int)registers->n_ops++;
}

static int select_page(struct sensor *sensor, const struct reg *reg,
		       const struct plan_source *source, struct error *error)
{
	const struct description *description = sensor->info.description;
	struct reg selector = { .bytes = description->value_bytes,
				.little_endian = description->little_endian };
	struct plan_op op = { .kind = PLAN_WRITE,
			      .address = description->page_register,
			      .length = selector.bytes,
			      .once = true,
			      .source = source };

	if (reg->page < 0 || reg->page == sensor->registers.page)
		return 0;
	reg_encode(&selector, reg->page, op.data);
	sensor->registers.page = reg->page;
	return push(sensor, &op, error);
}

/* Turns to the device and page of @reg. What is pending for another device goes out first. */
static int select_register(struct sensor *sensor, const struct reg *reg,
			   const struct plan_source *source, struct error *error)
{
	if (reg->device != sensor->registers.device) {
		int r = registers_flush(sensor, error);

		if (r < 0)
			return r;
		sensor->registers.device = reg->device;
	}
	return select_page(sensor, reg, source, error);
}

int registers_add(struct sensor *sensor, const struct plan_op *op, const struct reg *reg,
		  struct error *error)
{
	int r = reg ? select_register(sensor, reg, op->source, error) : 0;

	if (r >= 0)
		r = push(sensor, op, error);
	sensor->registers.barrier = registers_serial(sensor);
	return MIN(r, 0);
}

int registers_read_bytes(struct sensor *sensor, const struct reg *reg, uint8_t *bytes,
			 size_t length, const struct plan_source *source, struct error *error)
{
	const struct plan_protocol *protocol =
		description_protocol(sensor->info.description, reg->device);
	size_t most = protocol->burst || length <= reg->bytes ? PLAN_READ_MAX : reg->bytes;
	int r = select_register(sensor, reg, source, error);

	if (!sensor->run) {
		sensor->fuel -= (int64_t)(length * (1 + sensor->info.description->n_presets / 16));
		for (size_t i = 0; i < length; i++)
			bytes[i] = shadow_pretend(sensor, reg, i);
		return MIN(r, 0);
	}

	for (size_t done = 0; done < length && r >= 0; done += most) {
		struct plan_op op = { .kind = PLAN_READ,
				      .address = reg->address + done / protocol->unit_bytes,
				      .length = MIN(length - done, most),
				      .buffer = bytes + done,
				      .source = source };

		r = push(sensor, &op, error);
	}
	return r < 0 ? r : registers_flush(sensor, error);
}

int registers_read(struct sensor *sensor, const struct reg *reg, uint32_t *value,
		   const struct plan_source *source, struct error *error)
{
	uint8_t bytes[PLAN_VALUE_MAX] = {};
	int r = registers_read_bytes(sensor, reg, bytes, reg->bytes, source, error);

	*value = reg_extract(reg, bytes);
	return r;
}

/* Fills in the bits of @data that are not @reg's: from the shadow, or else from the chip. */
static int complete(struct sensor *sensor, const struct reg *reg, uint8_t *data,
		    const struct plan_source *source, struct error *error)
{
	uint8_t mask[PLAN_VALUE_MAX] = {}, old[PLAN_VALUE_MAX] = {};

	reg_encode(reg, reg_mask(reg), mask);
	for (size_t i = 0; i < reg->bytes; i++) {
		const struct cell *cell = shadow_cell(sensor, reg, i);
		int r;

		if (cell && cell->known) {
			old[i] = cell->value;
		} else if (mask[i] != 0xff) {
			r = registers_read_bytes(sensor, reg, old, reg->bytes, source, error);
			if (r < 0)
				return r;
			break;
		}
	}

	for (size_t i = 0; i < reg->bytes; i++)
		data[i] |= old[i] & ~mask[i];
	return 0;
}

enum absorbed {
	ABSORBED_NOT, /* it needs a write of its own */
	ABSORBED_UNCHANGED, /* the chip has the value, or is about to get it */
	ABSORBED_REPLACED, /* a pending write now carries it */
};

/* Tries to give the chip a field's @data without another write. */
static enum absorbed absorb(struct sensor *sensor, const struct reg *reg, const uint8_t *data,
			    unsigned int flags, const struct plan_source *source)
{
	struct registers *registers = &sensor->registers;
	bool partial = reg->bits != 8 * reg->bytes;
	bool same = true, recent = true, pending = true;
	struct cell *cells[PLAN_VALUE_MAX];

	for (size_t i = 0; i < reg->bytes; i++) {
		cells[i] = shadow_cell(sensor, reg, i);
		if (!cells[i] || !cells[i]->known)
			return ABSORBED_NOT;
		same &= cells[i]->value == data[i];
		recent &= cells[i]->serial >= registers->barrier;
		/* Two whole writes by fields are a sequence; two partial ones share a register. */
		pending &= cells[i]->serial >= registers->first_serial &&
			   (partial || !cells[i]->by_field);
	}

	/* A value from before the last barrier is written again, unless only changes are wanted. */
	if (same && !recent && !(flags & WRITE_IF_NEW))
		return ABSORBED_NOT;
	/* A write can be changed only while it is unsent, and no barrier has come after it. */
	if (!same && !(recent && pending))
		return ABSORBED_NOT;

	for (size_t i = 0; i < reg->bytes; i++) {
		struct cell *cell = cells[i];

		if (!same)
			registers->ops[cell->serial - registers->first_serial].data[cell->offset] =
				data[i];
		cell->value = data[i];
		cell->source = source;
		cell->start = sensor->n_starts;
		cell->by_field = true;
	}
	return same ? ABSORBED_UNCHANGED : ABSORBED_REPLACED;
}

static void record(struct sensor *sensor, const struct reg *reg, size_t index, unsigned int flags)
{
	struct registers *registers = &sensor->registers;
	const struct plan_op *op = &registers->ops[index];
	struct undo *undo = &registers->undos[index];

	undo->optional = flags & WRITE_OPTIONAL;
	for (size_t i = 0; i < reg->bytes; i++) {
		struct cell *cell = flags & WRITE_UPLOAD ? shadow_cell(sensor, reg, i) :
							   shadow_add(sensor, reg, i);

		if (!cell)
			continue;
		undo->cells[i] = cell;
		undo->values[i] = cell->value;
		undo->known |= cell->known << i;
		*cell = (struct cell){
			.key = cell->key,
			.start = sensor->n_starts,
			.serial = registers->first_serial + index,
			.source = op->source,
			.value = op->data[i],
			.offset = i,
			.known = true,
			.by_field = flags & WRITE_FIELD,
			.by_mode = cell->by_mode || (flags & WRITE_MODE),
		};
	}
}

int registers_write(struct sensor *sensor, const struct reg *reg, uint32_t value,
		    unsigned int flags, const struct plan_source *source, struct error *error)
{
	struct plan_op op = { .kind = PLAN_WRITE,
			      .address = reg->address,
			      .length = reg->bytes,
			      .once = flags & WRITE_ONCE,
			      .source = source };
	int r = 0;

	reg_encode(reg, value << reg->shift, op.data);
	if (reg->bits != 8 * reg->bytes)
		r = complete(sensor, reg, op.data, source, error);
	if (r < 0)
		return r;

	if ((flags & WRITE_FIELD) && !sensor->info.board.no_savings) {
		enum absorbed absorbed = absorb(sensor, reg, op.data, flags, source);

		if (absorbed != ABSORBED_NOT)
			return absorbed == ABSORBED_REPLACED;
	}

	r = select_register(sensor, reg, source, error);
	if (r >= 0)
		r = push(sensor, &op, error);
	if (r < 0)
		return r;
	record(sensor, reg, r, flags);
	if (reg->device || (flags & WRITE_UPLOAD))
		return 1;

	if (reg->address == sensor->info.description->page_register) {
		uint32_t page = reg_decode(reg, op.data);

		sensor->registers.page = page <= UINT8_MAX ? (int)page : -1;
	} else if (value) {
		sensor->last_written = (struct witness){ *reg, value };
		sensor->last_written.reg.page = (int16_t)sensor->registers.page;
	}
	return 1;
}
