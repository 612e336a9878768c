// SPDX-License-Identifier: GPL-2.0-only
/* How a plan's writes are cut into I2C messages. The hardware and the offline tools share it. */
#include "engine/plan.h"

#define CYCLES_PER_BYTE 9 /* eight bits and the acknowledge */

size_t plan_burst(const struct plan *plan, size_t first, size_t max_message_bytes)
{
	const struct plan_protocol *protocol = plan->protocol;
	const struct plan_op *head = &plan->ops[first];
	size_t bytes = head->length;
	size_t count = 1;

	if (!plan->merge || !protocol->address_bytes)
		return 1;

	for (; first + count < plan->n_ops; count++) {
		const struct plan_op *op = head + count;

		if (op->kind != PLAN_WRITE || op->once != head->once ||
		    op->address != head->address + bytes / protocol->unit_bytes ||
		    protocol->address_bytes + bytes + op->length > max_message_bytes)
			break;
		bytes += op->length;
	}
	return count;
}

size_t plan_encode_address(const struct plan_protocol *protocol, uint16_t address, uint8_t *message)
{
	for (size_t i = 0; message && i < protocol->address_bytes; i++)
		message[i] = address >> 8 * (protocol->address_bytes - 1 - i);
	return protocol->address_bytes;
}

size_t plan_encode(const struct plan *plan, size_t first, size_t count, uint8_t *message)
{
	size_t size = plan_encode_address(plan->protocol, plan->ops[first].address, message);

	for (size_t i = first; i < first + count; i++) {
		if (message)
			memcpy(message + size, plan->ops[i].data, plan->ops[i].length);
		size += plan->ops[i].length;
	}
	return size;
}

void plan_add_cost(const struct plan *plan, size_t max_message_bytes, struct plan_cost *cost)
{
	size_t address_bytes = plan->protocol->address_bytes;

	for (size_t i = 0, count; i < plan->n_ops; i += count) {
		const struct plan_op *op = &plan->ops[i];

		count = 1;
		switch (op->kind) {
		case PLAN_WRITE:
			/* START, the device's address, the message, STOP */
			count = plan_burst(plan, i, max_message_bytes);
			cost->cycles +=
				2 + CYCLES_PER_BYTE * (1 + plan_encode(plan, i, count, NULL));
			cost->messages++;
			break;
		case PLAN_READ:
		case PLAN_POLL:
			cost->cycles += 2 + CYCLES_PER_BYTE * (1 + op->length);
			if (address_bytes)
				cost->cycles += 1 + CYCLES_PER_BYTE * (1 + address_bytes);
			cost->messages++;
			break;
		case PLAN_DELAY:
			cost->delay_us += op->time_us;
			break;
		case PLAN_ROLE:
			break;
		}
	}
}
