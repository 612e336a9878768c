// SPDX-License-Identifier: GPL-2.0-only
/*
 * What the engine has written to the chip, byte by byte. It is a hash table that is sized once,
 * from the description, so that writing never allocates. A byte that finds no room is not known.
 */
#include "engine/instance.h"

#define KEY_PAGE_SHIFT 18 /* above the bytes of 65536 words */

static int page_of(const struct sensor *sensor, const struct reg *reg)
{
	return reg->page >= 0 || reg->device ? reg->page : sensor->registers.page;
}

static uint32_t byte_index(const struct sensor *sensor, const struct reg *reg, size_t offset)
{
	const struct description *description = sensor->info.description;

	return reg->address * description_protocol(description, reg->device)->unit_bytes + offset;
}

/* The cell that has this byte's key, or else the one that would get it. */
static struct cell *probe(const struct sensor *sensor, const struct reg *reg, size_t offset,
			  uint32_t *key)
{
	const struct registers *registers = &sensor->registers;
	int32_t page_register = sensor->info.description->page_register;
	int page = page_of(sensor, reg);

	/* Another device may be shared, and does not lose its power with the chip. */
	if (reg->device)
		return NULL;
	if (page_register >= 0 && (page < 0 || reg->address == page_register))
		return NULL;

	*key = ((uint32_t)(page + 1) << KEY_PAGE_SHIFT) + byte_index(sensor, reg, offset) + 1;
	for (size_t i = (uint32_t)(*key * UINT64_C(0x9e3779b1)) >> 12;; i++) {
		struct cell *cell = &registers->cells[i & (registers->size - 1)];

		if (!cell->key || cell->key == *key)
			return cell;
	}
}

struct cell *shadow_cell(const struct sensor *sensor, const struct reg *reg, size_t offset)
{
	uint32_t key;
	struct cell *cell = probe(sensor, reg, offset, &key);

	return cell && cell->key ? cell : NULL;
}

struct cell *shadow_add(struct sensor *sensor, const struct reg *reg, size_t offset)
{
	struct registers *registers = &sensor->registers;
	uint32_t key;
	struct cell *cell = probe(sensor, reg, offset, &key);

	if (!cell || cell->key)
		return cell;
	if (registers->n_cells >= registers->size / 4 * 3)
		return NULL;
	registers->n_cells++;
	cell->key = key;
	return cell;
}

const struct plan_source *shadow_get(const struct sensor *sensor, const struct reg *reg,
				     uint8_t *bytes)
{
	const struct plan_source *source = NULL;

	for (size_t i = 0; i < reg->bytes; i++) {
		const struct cell *cell = shadow_cell(sensor, reg, i);

		if (!cell || !cell->known)
			return NULL;
		bytes[i] = cell->value;
		source = source ?: cell->source;
	}
	return source;
}

uint8_t shadow_pretend(const struct sensor *sensor, const struct reg *reg, size_t offset)
{
	const struct description *description = sensor->info.description;
	const struct cell *cell = shadow_cell(sensor, reg, offset);
	uint32_t index = byte_index(sensor, reg, offset);
	uint8_t value = 0;

	if (cell && cell->known)
		return cell->value;

	for (size_t i = 0; i < description->n_presets; i++) {
		const struct reg_value *preset = &description->presets[i];
		uint32_t at = index - byte_index(sensor, &preset->reg, 0);
		uint8_t bytes[PLAN_VALUE_MAX] = {}, mask[PLAN_VALUE_MAX] = {};

		if (at >= preset->reg.bytes || preset->reg.device != reg->device ||
		    page_of(sensor, &preset->reg) != page_of(sensor, reg))
			continue;
		reg_encode(&preset->reg, preset->value << preset->reg.shift, bytes);
		reg_encode(&preset->reg, reg_mask(&preset->reg), mask);
		value = (value & ~mask[at]) | bytes[at];
	}
	return value;
}

bool shadow_has_leftovers(const struct sensor *sensor)
{
	const struct registers *registers = &sensor->registers;

	for (size_t i = 0; i < registers->size; i++)
		if (registers->cells[i].by_mode && registers->cells[i].start != sensor->n_starts)
			return true;
	return false;
}

static int compare_written(const void *a, const void *b)
{
	const struct reg *left = &((const struct sensor_written *)a)->written.reg;
	const struct reg *right = &((const struct sensor_written *)b)->written.reg;

	return left->page - right->page ?: left->address - right->address;
}

int sensor_list_written(const struct sensor *sensor, struct sensor_written **ret, size_t *count)
{
	const struct description *description = sensor->info.description;
	const struct registers *registers = &sensor->registers;
	uint8_t unit = description->protocol.unit_bytes;
	struct sensor_written *list;

	list = calloc(registers->n_cells + 1, sizeof(*list));
	if (!list)
		return -ENOMEM;

	*count = 0;
	for (size_t i = 0; i < registers->size; i++) {
		uint32_t key = registers->cells[i].key - 1;
		uint32_t index = key & ((1 << KEY_PAGE_SHIFT) - 1);
		struct reg reg = { .address = index / unit,
				   .page = (int16_t)((key >> KEY_PAGE_SHIFT) - 1),
				   .bytes = unit,
				   .little_endian = description->little_endian,
				   .bits = 8 * unit };
		const struct plan_source *source;
		uint8_t bytes[PLAN_VALUE_MAX];

		if (!registers->cells[i].key || index % unit)
			continue;
		source = shadow_get(sensor, &reg, bytes);
		if (source)
			list[(*count)++] =
				(struct sensor_written){ { reg, reg_decode(&reg, bytes) }, source };
	}

	qsort(list, *count, sizeof(*list), compare_written);
	*ret = list;
	return 0;
}
