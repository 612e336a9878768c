// SPDX-License-Identifier: GPL-2.0-only
/* Takes a draft through its stages: with the family that the tables suggest, or else without. */
#include "import/draft-stages.h"

/* How far a family's frame length may be from a driver's, which HDR modes double. */
#define FRAME_RATIO_MAX 4

/* The width that most values have. */
static unsigned int usual_size(const struct table *all)
{
	size_t words = 0;

	for (size_t i = 0; i < all->n_steps; i++) {
		const struct step *step = &all->steps[i];

		if (step_is_write(step) && step->size == 2 &&
		    (step->is_value || !(step->address & 1)))
			words++;
	}
	return words > table_count_writes(all) * 3 / 4 ? 2 : 1;
}

static void find_family(struct draft *draft, const struct table *all)
{
	int64_t value;

	draft->family = draft->given->family;
	draft->is_family_certain = draft->family;
	if (draft->family || draft->given->has_no_family || draft->address_bits != 16)
		return;

	for (size_t strength = 0; strength < 2; strength++) {
		for (const struct family *f = families; f->name; f++) {
			struct registers registers = { .family = f, .own = all };

			if (!f->signatures[strength] || (f->has_words && draft->value_size != 2) ||
			    !registers_evaluate(&registers, f->signatures[strength], &value) ||
			    !value)
				continue;
			draft->family = f;
			draft->is_family_certain = strength == 0;
			return;
		}
	}
}

static bool stops_stream(const struct family *family, const struct table *table)
{
	bool on;

	for (size_t i = 0; i < table->n_steps; i++)
		if (family_switches_stream(family, &table->steps[i], &on))
			return true;
	return false;
}

/* Why the tables cannot be of the family, or NULL. */
static const char *find_contradiction(const struct draft *draft, const struct table *all)
{
	const struct table *stream_off = &draft->import->driver.stream_off;
	const struct family *family = draft->family;
	bool is_weak = !draft->is_family_certain || draft->given->family;
	struct registers registers = { .family = family, .own = all };

	if (draft->address_bits != 16)
		return "their addresses have 8 bits";
	if (stream_off->n_steps && !stops_stream(family, stream_off))
		return "the driver stops the stream in another way";
	if (family_streams_otherwise(family, all))
		return "they start the stream in another way";
	if (is_weak && registers_is_partial(&registers, "frame_length"))
		return "they write only a part of its frame length";
	return NULL;
}

/* Where only a weak signature speaks for a family, the modes' own figures must agree. */
static const char *find_contradicting_mode(const struct draft *draft)
{
	for (size_t i = 0; i < draft->n_modes; i++) {
		const struct facts *stated = &draft->modes[i].facts;
		struct registers registers = draft_registers(draft, &draft->modes[i]);
		uint64_t expected = MAX(stated->frame_length, stated->height);
		int64_t length, width;

		if (registers_find(&registers, "width", &width) && width > IMPORT_SIDE_MAX)
			return pool_printf(&draft->import->pool, "%s would be %lld pixels wide",
					   draft_name(draft->import, draft->modes[i].source.name),
					   (long long)width);
		if (!registers_evaluate(&registers, "frame_length", &length))
			continue;
		if ((uint64_t)length * FRAME_RATIO_MAX < expected ||
		    (stated->frame_length && (uint64_t)length > expected * FRAME_RATIO_MAX))
			return pool_printf(&draft->import->pool,
					   "%s would have %lld lines in a frame",
					   draft_name(draft->import, draft->modes[i].source.name),
					   (long long)length);
	}
	return NULL;
}

/* The driver's, or else the first read of the id register in a capture. */
static void find_id(struct draft *draft, const struct table *all)
{
	draft->ids = draft->import->driver.ids;
	draft->n_ids = draft->import->driver.n_ids;
	/* The driver's function for reading has taken a page out of the address. */
	for (size_t i = 0; i < draft->n_ids; i++)
		if (draft->ids[i].address >> draft->address_bits)
			draft->n_ids = 0;
	if (!draft->n_ids)
		draft->ids = NULL;

	for (size_t i = 0; draft->family && !draft->n_ids && i < all->n_steps; i++) {
		const struct step *step = &all->steps[i];
		struct chip_id id = { step->address, step->size };

		if (step->kind != STEP_READ || !step->size || step->size > sizeof(id.value) ||
		    (step->address && step->address != draft->family->id_address))
			continue;
		for (size_t byte = 0; byte < step->size; byte++)
			id.value = id.value << 8 | step->bytes[byte];
		POOL_APPEND(&draft->import->pool, draft->ids, draft->n_ids, id);
	}
}

/* Joins the tables that count into @all, and finds their widths. */
static int gather(struct draft *draft, const struct table_set *tables, struct table *all,
		  struct error *error)
{
	for (size_t i = 0; i < tables->count; i++) {
		const struct table *table = tables->list[i];

		if (!table_count_writes(table) || table->role == TABLE_SPARE)
			continue;
		if (draft->address_bits && table->address_bits != draft->address_bits)
			return error_at(
				error, -EINVAL, table->file, table->line,
				"%s has %u-bit register addresses, unlike the tables before it; choose with --table",
				table->name, table->address_bits);
		draft->address_bits = table->address_bits;
		table_append(draft->import, all, table->steps, table->n_steps);
	}
	if (!draft->address_bits)
		draft->address_bits = 16;
	draft->value_size = usual_size(all);
	return 0;
}

static void begin(struct draft *draft, struct import *import, const struct draft_options *given,
		  const struct name_set *assumptions)
{
	*draft = (struct draft){ import, given, .n_inherited = assumptions->count };
	for (size_t i = 0; i < assumptions->count; i++)
		POOL_APPEND(&import->pool, draft->assumptions.list, draft->assumptions.count,
			    assumptions->list[i]);
}

/* Sets *@contradiction if it is the family's fault that there is no description. */
static int build(struct draft *draft, const struct table_set *tables, const char **contradiction,
		 struct error *error)
{
	struct table all = {};
	int r = gather(draft, tables, &all, error);

	if (r < 0)
		return r;
	find_family(draft, &all);
	find_id(draft, &all);
	if (draft->family)
		*contradiction = find_contradiction(draft, &all);
	pool_free(&draft->import->pool, all.steps);
	if (*contradiction)
		return -EPROTO;

	r = draft_sort(draft, tables, error);
	if (r < 0)
		return r;
	if (draft->family && (!draft->is_family_certain || draft->given->family))
		*contradiction = find_contradicting_mode(draft);
	if (*contradiction)
		return -EPROTO;
	if (draft->family && !draft->given->family)
		draft_assume(draft, "the registers are taken to be of the family %s (--family)",
			     draft->family->name);

	draft_derive(draft);
	draft_move_stream_on(draft);
	draft_share_steps(draft);

	r = draft_verify(draft, error);
	if (r < 0 && draft->family)
		*contradiction = pool_strdup(&draft->import->pool, error->text);
	return r;
}

int draft_build(struct draft *draft, struct import *import, const struct draft_options *given,
		const struct table_set *tables, const struct name_set *assumptions,
		struct error *error)
{
	const char *contradiction = NULL, *family;
	struct draft_options *plain;
	int r;

	begin(draft, import, given, assumptions);
	r = build(draft, tables, &contradiction, error);
	if (!contradiction)
		return r;

	draft_swap_edits(draft);
	family = draft->family->name;
	plain = pool_alloc(&import->pool, sizeof(*plain));
	*plain = *given;
	plain->family = NULL;
	plain->has_no_family = true;

	begin(draft, import, plain, assumptions);
	draft_assume(draft, "the tables are taken not to be of the family %s, as %s", family,
		     contradiction);
	contradiction = NULL;
	return build(draft, tables, &contradiction, error);
}
