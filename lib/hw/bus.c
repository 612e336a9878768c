// SPDX-License-Identifier: GPL-2.0-only
/*
 * Writes go out as bursts, many to a transfer. The kernel does not say which message of a failed
 * transfer was at fault, so that transfer is gone through again one register at a time.
 *
 * A transfer that the adapter refuses costs no bus time and sends nothing, but the kernel logs it.
 * So a limit is found in few refusals: by doubling what has worked, and then by bisection.
 */
#include "hw/bus.h"

#include <linux/i2c-dev.h>

#include "base/clock.h"

#define MAX_MESSAGE (PLAN_ADDRESS_MAX + BUS_MAX_DATA)
#define RETRY_PAUSE_US 1000
/* A stuck bus takes a second to time out, and a V4L2 caller waits for only two. */
#define RETRY_BUDGET_US 250000

struct batch {
	struct i2c_msg msgs[I2C_RDWR_IOCTL_MAX_MSGS];
	unsigned int n_msgs;
	size_t n_ops;
	size_t longest;
	uint8_t bytes[8 * MAX_MESSAGE];
};

struct attempt {
	unsigned int failures;
	uint64_t start_us;
};

static struct limit limit_new(uint32_t given, size_t most, size_t floor)
{
	return (struct limit){ .ceiling = given ? MIN(given, most) : most, .floor = floor };
}

/* How much to offer the adapter next. */
static size_t limit_offer(const struct limit *limit)
{
	size_t middle = (limit->proven + limit->ceiling) / 2 + 1;

	if (!limit->refused)
		return limit->ceiling;
	return CLAMP(MIN(2 * limit->proven, middle), limit->floor, limit->ceiling);
}

static void limit_prove(struct limit *limit, size_t size)
{
	limit->proven = MAX(limit->proven, size);
}

static void limit_refuse(struct limit *limit, size_t size)
{
	assert(size > 0);
	limit->ceiling = size - 1;
	/* A size that has worked in one kind of transfer may fail in another. */
	if (limit->proven >= size)
		limit->proven = 0;
	limit->refused = true;
}

void bus_reset(struct bus *bus, const struct camera_bus *wiring)
{
	bus->retries = wiring->retries;
	bus->limits = (struct bus_limits){
		.write_bytes = limit_new(wiring->max_write_bytes, MAX_MESSAGE,
					 PLAN_ADDRESS_MAX + PLAN_VALUE_MAX),
		.read_bytes = limit_new(wiring->max_read_bytes, BUS_MAX_DATA, PLAN_VALUE_MAX),
		.messages = limit_new(wiring->max_messages, I2C_RDWR_IOCTL_MAX_MSGS, 1),
		.split_reads = wiring->max_messages == 1,
	};
}

static int transfer(struct bus *bus, struct i2c_msg *msgs, unsigned int n_msgs)
{
	int r = bus->transfer(bus->userdata, msgs, n_msgs);

	if (r != -EOPNOTSUPP) {
		bus->counters->transfers++;
		bus->counters->messages += n_msgs;
	}
	return r;
}

static int transfer_writes(struct bus *bus, const struct plan_protocol *protocol,
			   struct i2c_msg *msgs, unsigned int n_msgs)
{
	size_t skip = protocol->address_bytes;
	int r = transfer(bus, msgs, n_msgs);

	if (r < 0)
		return r;

	limit_prove(&bus->limits.messages, n_msgs);
	for (const struct i2c_msg *msg = msgs; msg < msgs + n_msgs; msg++) {
		limit_prove(&bus->limits.write_bytes, msg->len);
		hw_trace(bus->trace, .kind = HW_EVENT_WRITE, .device = msg->addr,
			 .address_bytes = skip,
			 .address = skip == 2 ? msg->buf[0] << 8 | msg->buf[1] : msg->buf[0],
			 .data = msg->buf + skip, .length = msg->len - skip);
	}
	return 0;
}

/* Notes a failure, and says whether to try again; if so, after a pause. */
static bool attempt_again(struct bus *bus, struct attempt *attempt, int code)
{
	bool transient = bus_is_nack(code) || code == -ETIMEDOUT || code == -EAGAIN ||
			 code == -EBUSY || code == -EPROTO || code == -EINTR;
	char text[128];

	bus->tries = ++attempt->failures;
	bus->suspects = 1;
	if (!transient || attempt->failures > bus->retries ||
	    clock_now_us() - attempt->start_us > RETRY_BUDGET_US)
		return false;

	bus->counters->retries++;
	snprintf(text, sizeof(text), "%s; trying again", strerror(-code));
	hw_trace(bus->trace, .kind = HW_EVENT_ERROR, .text = text);
	clock_sleep_us((uint64_t)RETRY_PAUSE_US * attempt->failures);
	return true;
}

/* The most of @size that fits in @room without cutting a register in two; at least one. */
static size_t whole_units(const struct plan_protocol *protocol, size_t size, size_t room)
{
	if (size <= room)
		return size;
	return MAX(room - room % protocol->unit_bytes, protocol->unit_bytes);
}

int bus_try_write(struct bus *bus, struct bus_target target, uint16_t address, const uint8_t *data,
		  size_t size)
{
	const struct plan_protocol *protocol = target.protocol;
	uint8_t bytes[MAX_MESSAGE];
	size_t skip = plan_encode_address(protocol, address, bytes);

	size = MIN(size, BUS_MAX_DATA);
	memcpy(bytes + skip, data, size);
	for (;;) {
		size_t room = MAX(limit_offer(&bus->limits.write_bytes), skip) - skip;
		/* With no address to go on from, a message cannot be cut. */
		size_t length = skip ? whole_units(protocol, size, room) : size;
		struct i2c_msg msg = { .addr = target.device, .len = skip + length, .buf = bytes };
		int r = transfer_writes(bus, protocol, &msg, 1);

		if (r != -EOPNOTSUPP || !skip || length <= protocol->unit_bytes)
			return r < 0 ? r : (int)length;
		limit_refuse(&bus->limits.write_bytes, msg.len);
	}
}

/* Reads with one or two of @msgs, of which the last is the read, shortening it if need be. */
static int read_shrinking(struct bus *bus, const struct plan_protocol *protocol,
			  struct i2c_msg *msgs, unsigned int n_msgs, size_t size)
{
	/* If no length is taken, the fault lies elsewhere and the limit stays. */
	struct limit limit = bus->limits.read_bytes;

	for (;;) {
		size_t length = whole_units(protocol, size, limit_offer(&limit));
		int r;

		msgs[n_msgs - 1].len = length;
		r = transfer(bus, msgs, n_msgs);
		if (r != -EOPNOTSUPP) {
			limit_prove(&limit, length);
			bus->limits.read_bytes = limit;
			return r < 0 ? r : (int)length;
		}
		if (length <= protocol->unit_bytes)
			return r;
		limit_refuse(&limit, length);
	}
}

int bus_try_read(struct bus *bus, struct bus_target target, uint16_t address, uint8_t *data,
		 size_t size)
{
	const struct plan_protocol *protocol = target.protocol;
	uint8_t bytes[PLAN_ADDRESS_MAX];
	struct i2c_msg msgs[] = {
		{ .addr = target.device,
		  .len = plan_encode_address(protocol, address, bytes),
		  .buf = bytes },
		{ .addr = target.device, .flags = I2C_M_RD, .buf = data },
	};
	int r = -EOPNOTSUPP;

	if (protocol->address_bytes && !protocol->sccb && !bus->limits.split_reads) {
		r = read_shrinking(bus, protocol, msgs, 2, size);
		bus->limits.split_reads = r == -EOPNOTSUPP;
	}
	/* Two transfers, since many adapters ignore I2C_M_STOP. */
	if (r == -EOPNOTSUPP) {
		r = protocol->address_bytes ? transfer(bus, &msgs[0], 1) : 0;
		if (r >= 0)
			r = read_shrinking(bus, protocol, &msgs[1], 1, size);
	}

	if (r > 0)
		hw_trace(bus->trace, .kind = HW_EVENT_READ, .device = target.device,
			 .address_bytes = protocol->address_bytes, .address = address, .data = data,
			 .length = r);
	return r;
}

static int access_all(struct bus *bus, struct bus_target target, uint16_t address,
		      const uint8_t *from, uint8_t *to, size_t size)
{
	struct attempt attempt = { .start_us = clock_now_us() };

	for (size_t done = 0; done < size;) {
		uint16_t next = address + done / target.protocol->unit_bytes;
		int r = from ? bus_try_write(bus, target, next, from + done, size - done) :
			       bus_try_read(bus, target, next, to + done, size - done);

		if (r > 0) {
			done += r;
			attempt = (struct attempt){ .start_us = clock_now_us() };
		} else if (!attempt_again(bus, &attempt, r)) {
			return r;
		}
	}
	return 0;
}

int bus_write(struct bus *bus, struct bus_target target, uint16_t address, const uint8_t *data,
	      size_t size)
{
	return access_all(bus, target, address, data, NULL, size);
}

int bus_read(struct bus *bus, struct bus_target target, uint16_t address, uint8_t *data,
	     size_t size)
{
	return access_all(bus, target, address, NULL, data, size);
}

static void batch_fill(struct batch *batch, const struct bus *bus, uint16_t device,
		       const struct plan *plan, size_t first, size_t max_msgs)
{
	/* SCCB and chips that take bare values act on the STOP. */
	bool alone = plan->protocol->sccb || !plan->protocol->address_bytes;
	const struct limit *limit = &bus->limits.write_bytes;
	size_t max_bytes = limit_offer(limit), used = 0;

	batch->n_msgs = 0;
	batch->n_ops = 0;
	batch->longest = 0;
	while (batch->n_msgs < max_msgs && used + MAX_MESSAGE <= sizeof(batch->bytes)) {
		size_t index = first + batch->n_ops;
		size_t count, size;

		if (index == plan->n_ops || plan->ops[index].kind != PLAN_WRITE)
			break;
		count = plan_burst(plan, index, max_bytes);
		size = plan_encode(plan, index, count, batch->bytes + used);
		if (size > max_bytes)
			break;

		/* Replaying what came before a page switch would put it on the wrong page. */
		if (plan->ops[index].once)
			alone = true;
		/* A message that tries out a new length must be the only thing to blame. */
		if (limit->refused && size > limit->proven)
			alone = true;
		if (alone && batch->n_msgs)
			break;

		batch->msgs[batch->n_msgs++] = (struct i2c_msg){
			.addr = device,
			.len = size,
			.buf = batch->bytes + used,
		};
		batch->n_ops += count;
		batch->longest = MAX(batch->longest, size);
		used += size;
	}
}

/*
 * A refusal does not say whether there were too many messages or too long a one. So the messages
 * of a refused batch are offered one by one, and if they are all taken it was their number.
 * Returns 1 to ask for that, and 0 once a limit has been lowered.
 */
static int batch_learn(struct batch *batch, struct bus *bus, const struct plan *plan)
{
	if (batch->n_msgs > 1 && batch->longest <= bus->limits.write_bytes.proven) {
		limit_refuse(&bus->limits.messages, batch->n_msgs);
		return 0;
	}
	if (batch->n_msgs > 1)
		return 1;
	if (!plan->protocol->address_bytes ||
	    batch->longest <= (size_t)plan->protocol->address_bytes + plan->protocol->unit_bytes)
		return -EOPNOTSUPP;
	limit_refuse(&bus->limits.write_bytes, batch->longest);
	return 0;
}

static int write_singly(struct bus *bus, struct bus_target target, const struct plan *plan,
			size_t *index, size_t count)
{
	for (size_t end = *index + count; *index < end; ++*index) {
		const struct plan_op *op = &plan->ops[*index];
		int r = bus_write(bus, target, op->address, op->data, op->length);

		if (r < 0)
			return r;
	}
	return 0;
}

int bus_write_plan(struct bus *bus, uint16_t device, const struct plan *plan, size_t *index)
{
	const struct bus_target target = { device, plan->protocol };
	struct attempt attempt = {};
	size_t probe_until = 0;
	struct batch batch;
	int r = 0;

	while (!r && *index < plan->n_ops && plan->ops[*index].kind == PLAN_WRITE) {
		batch_fill(&batch, bus, device, plan, *index,
			   *index < probe_until ? 1 : limit_offer(&bus->limits.messages));
		if (!batch.n_msgs) {
			/* This register is wider than the adapter's messages. */
			r = write_singly(bus, target, plan, index, 1);
			continue;
		}

		if (!attempt.failures)
			attempt.start_us = clock_now_us();
		r = transfer_writes(bus, plan->protocol, batch.msgs, batch.n_msgs);
		if (!r) {
			*index += batch.n_ops;
			attempt.failures = 0;
		} else if (r == -EOPNOTSUPP) {
			bus->tries = bus->suspects = 1;
			r = batch_learn(&batch, bus, plan);
			if (r > 0) {
				probe_until = *index + batch.n_ops;
				r = 0;
			}
		} else if (!attempt_again(bus, &attempt, r)) {
			bus->suspects = batch.n_ops;
		} else if (batch.n_ops > 1) {
			r = write_singly(bus, target, plan, index, batch.n_ops);
			attempt.failures = 0;
		} else {
			r = 0;
		}
	}
	return r;
}
