// SPDX-License-Identifier: GPL-2.0-only
/* Runs the description that was written through the engine, and compares it with its source. */
#include "description/load.h"
#include "engine/sensor.h"
#include "import/draft-stages.h"

#define IMAGE_SIZE (2 * (UINT16_MAX + 1) + IMPORT_WRITE_SIZE_MAX)

/* The registers of a chip that holds 0 wherever nothing was written. */
struct image {
	unsigned int unit; /* bytes at one address */
	uint8_t bytes[IMAGE_SIZE];
	bool is_written[IMAGE_SIZE];
};

static void image_write(struct image *image, uint16_t address, const uint8_t *bytes,
			const uint8_t *mask, size_t size)
{
	for (size_t i = 0; i < size; i++) {
		size_t at = (size_t)address * image->unit + i;

		image->bytes[at] = mask ? (image->bytes[at] & ~mask[i]) | bytes[i] : bytes[i];
		image->is_written[at] = true;
	}
}

static void image_add_table(struct image *image, const struct table *table)
{
	for (size_t i = 0; i < table->n_steps; i++) {
		const struct step *step = &table->steps[i];

		if (step_is_write(step))
			image_write(image, step->address, step->bytes, step->mask, step->size);
	}
}

static int run_plan(void *userdata, const struct plan *plan, struct error *error)
{
	struct image *image = userdata;

	for (const struct plan_op *op = plan->ops; op < plan->ops + plan->n_ops; op++) {
		if (op->kind == PLAN_WRITE)
			image_write(image, op->address, op->data, NULL, op->length);
		else if (op->kind == PLAN_READ)
			memcpy(op->buffer, image->bytes + (size_t)op->address * image->unit,
			       op->length);
	}
	return 0;
}

static int start_mode(const struct description *description, const struct draft_mode *mode,
		      struct image *image, struct error *error)
{
	_cleanup_(sensor_freep) struct sensor *sensor = NULL;
	struct sensor_board board = { .clock_hz = (uint32_t)mode->facts.clock_hz,
				      .lanes = (uint32_t)mode->facts.lanes };
	char size[32];
	int r;

	r = sensor_new(description, &board, NULL, NULL, &sensor, error);
	if (r < 0)
		return r;
	sensor_set_runner(sensor, run_plan, image);

	snprintf(size, sizeof(size), "%ux%u", (unsigned int)mode->facts.width,
		 (unsigned int)mode->facts.height);
	r = sensor_set_mode(sensor, mode->name ? mode->name : size, error);
	if (r >= 0)
		r = sensor_power_on(sensor, error);
	if (r >= 0)
		r = sensor_start(sensor, error);
	return r;
}

/* The bits of a byte in which the description may differ from the source. */
static uint8_t free_bits(const struct draft *draft, const struct draft_mode *mode, uint16_t address)
{
	const struct family_register *reg;
	uint8_t bits = 0;

	if (!draft->family)
		return 0;
	/* The source may leave the start of the stream to other code. */
	for (size_t i = 0; i < ARRAY_SIZE(draft->family->streaming); i++)
		if (draft->family->streaming[i].address == address)
			bits |= draft->family->streaming[i].mask;

	/* An exposure that the control cannot hold was cut, and that was said. */
	reg = family_register_at(draft->family, address);
	if (draft->cuts_exposure && reg &&
	    (streq(reg->name, "exposure") || streq(reg->name, "shutter")))
		bits = UINT8_MAX;
	if (mode->lengthens_frame && reg && streq(reg->name, "frame_length"))
		bits = UINT8_MAX;
	return bits;
}

static int compare(struct draft *draft, const struct draft_mode *mode, const struct image *wanted,
		   const struct image *got, struct name_set *extra, struct error *error)
{
	for (size_t at = 0; at < IMAGE_SIZE; at++) {
		uint16_t address = (uint16_t)(at / wanted->unit);
		const struct family_register *reg = NULL;

		if (!wanted->is_written[at] && !got->is_written[at])
			continue;
		if (!wanted->is_written[at] && free_bits(draft, mode, address))
			continue;
		if (!wanted->is_written[at] && draft->family)
			reg = family_register_at(draft->family, address);

		if (reg)
			name_set_add(draft->import, extra, reg->name);
		else if (wanted->is_written[at] != got->is_written[at] ||
			 (wanted->bytes[at] ^ got->bytes[at]) & ~free_bits(draft, mode, address))
			return error_set(error, -EPROTO,
					 "%s would leave 0x%02x in register 0x%02x, and not 0x%02x",
					 draft_name(draft->import, mode->source.name),
					 got->bytes[at], address, wanted->bytes[at]);
	}
	return 0;
}

static int verify_mode(struct draft *draft, const struct description *description,
		       const struct draft_mode *mode, struct name_set *extra, struct error *error)
{
	struct pool *pool = &draft->import->pool;
	struct image *wanted = pool_alloc(pool, sizeof(*wanted));
	struct image *got = pool_alloc(pool, sizeof(*got));
	int r;

	wanted->unit = got->unit = description->protocol.unit_bytes;
	image_add_table(wanted, &draft->source_init);
	image_add_table(wanted, &mode->source);

	r = start_mode(description, mode, got, error);
	if (r >= 0)
		r = compare(draft, mode, wanted, got, extra, error);
	pool_free(pool, wanted);
	pool_free(pool, got);
	return r;
}

static int load(const struct draft *draft, struct description **description, struct error *error)
{
	struct draft_mode modes[DESCRIPTION_MAX_MODES];
	_cleanup_(conf_freep) struct conf *conf = NULL;
	struct draft sized = *draft;
	char *text;
	int r;

	for (size_t i = 0; i < draft->n_modes; i++) {
		modes[i] = draft->modes[i];
		if (!modes[i].facts.width)
			modes[i].facts.width = modes[i].facts.height = 1;
	}
	sized.modes = modes;
	text = draft_text(&sized);
	if (!text)
		return error_oom(error);

	r = conf_load_memory("the description", text, strlen(text), &conf, error);
	free(text);
	if (r < 0)
		return r;
	return description_load(&(const struct conf *){ conf }, 1, description, error);
}

int draft_verify(struct draft *draft, struct error *error)
{
	_cleanup_(description_freep) struct description *description = NULL;
	struct name_set extra = {};
	struct error list = {};
	int r = load(draft, &description, error);

	draft_swap_edits(draft);
	for (size_t i = 0; r >= 0 && i < draft->n_modes; i++)
		r = verify_mode(draft, description, &draft->modes[i], &extra, error);
	draft_swap_edits(draft);
	if (r < 0 || !extra.count)
		return r;

	for (size_t i = 0; i < extra.count; i++)
		error_append(&list, "%s%s", i ? ", " : "", extra.list[i]);
	draft_assume(
		draft,
		"the family's controls also write registers that no table does: %s (--family none)",
		list.text);
	return 0;
}
