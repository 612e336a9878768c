// SPDX-License-Identifier: GPL-2.0-only
/*
 * Registers that some modes write and others leave at their reset values. Switching the power off
 * does not clear them if another camera keeps a shared line or supply on. So each cold start reads
 * them: one that still holds what the last stream put there gets back the value that it had before.
 */
#include "engine/instance.h"

/* A description whose tables unfold into more steps than this relies on the power alone. */
#define SURVEY_MAX_STEPS 65536
/* Consecutive registers are read together, up to this much, which every adapter takes. */
#define READ_MAX_BYTES 8

/* Each mode is one alternative of its group, and so is each format. */
enum group {
	GROUP_COMMON,
	GROUP_SETUP,
	GROUP_FORMAT,
	GROUP_MODE,
	GROUP_COUNT
};

/* A reset is mentioned as a write to this page, which sorts first. */
#define RESET_PAGE INT16_MIN

/* One address that a table writes. */
struct mention {
	int16_t page;
	uint16_t address;
	uint16_t alternative;
	uint8_t group;
	bool certain; /* whenever the table runs */
};

struct survey {
	struct sensor *sensor;
	struct mention *mentions;
	size_t count, room, steps;
	bool stores_are_fixed; /* only identify stores variables */
};

static int compare_mentions(const void *a, const void *b)
{
	const struct mention *left = a, *right = b;

	if (left->page != right->page)
		return left->page - right->page;
	if (left->address != right->address)
		return left->address - right->address;
	if (left->group != right->group)
		return left->group - right->group;
	return left->alternative - right->alternative;
}

static void survey_add(struct survey *survey, struct mention mention, int16_t page,
		       uint16_t address)
{
	mention.page = page;
	mention.address = address;
	if (survey->count < survey->room)
		survey->mentions[survey->count] = mention;
	survey->count++;
}

static void survey_write(struct survey *survey, const struct reg *reg, struct mention mention)
{
	const struct description *description = survey->sensor->info.description;
	size_t units = reg->bytes / description->protocol.unit_bytes;

	if (reg->device)
		return;
	/* A table that turns the pages itself leaves open where it writes. */
	if (description->page_register >= 0 && reg->page < 0)
		return;

	for (size_t i = 0; i < units; i++)
		survey_add(survey, mention, reg->page, reg->address + i);
}

enum verdict {
	NEVER,
	ALWAYS,
	SOMETIMES
};

/* A condition on nothing but the board and the chip's identity is the same at every start. */
static enum verdict judge(const struct survey *survey, const struct expr *condition)
{
	struct sensor *sensor = survey->sensor;
	int r;

	sensor->deps = 0;
	r = eval_condition(sensor, condition, NULL);
	if (survey->stores_are_fixed)
		sensor->deps &= ~DEP_STORED;
	if (r < 0 || sensor->deps)
		return SOMETIMES;
	return r ? ALWAYS : NEVER;
}

static void survey_range(struct survey *survey, const struct step *steps, size_t first, size_t end,
			 struct mention mention);

/* From an `if` to its `end`, whose index it returns. */
static size_t survey_branches(struct survey *survey, const struct step *steps, size_t index,
			      struct mention mention)
{
	enum verdict verdict = NEVER;

	for (; steps[index].kind != STEP_END; index = steps[index].value) {
		if (verdict == ALWAYS)
			continue;
		verdict = judge(survey, steps[index].expr);
		mention.certain &= verdict != SOMETIMES;
		if (verdict != NEVER)
			survey_range(survey, steps, index + 1, steps[index].value, mention);
	}
	return index;
}

static void survey_table(struct survey *survey, const struct program *table, struct mention mention)
{
	if (table)
		survey_range(survey, table->steps, 0, table->n_steps, mention);
}

static void survey_range(struct survey *survey, const struct step *steps, size_t first, size_t end,
			 struct mention mention)
{
	for (size_t i = first; i < end && survey->steps < SURVEY_MAX_STEPS; i++) {
		const struct step *step = &steps[i];
		struct mention repeated = mention;

		survey->steps++;
		switch (step->kind) {
		case STEP_WRITE:
			survey_write(survey, &step->reg, mention);
			break;
		case STEP_RESET:
			survey_add(survey, mention, RESET_PAGE, 0);
			break;
		case STEP_USE:
			survey_table(survey, step->program, mention);
			break;
		case STEP_IF:
			i = survey_branches(survey, steps, i, mention);
			break;
		case STEP_REPEAT:
			repeated.certain = false;
			survey_range(survey, steps, i + 1, step->value, repeated);
			i = step->value;
			break;
		default:
			break;
		}
	}
}

static struct mention table_of(enum group group, size_t alternative)
{
	return (struct mention){ .group = group, .alternative = alternative, .certain = true };
}

/* It counts the mentions for which there is no room, too. */
static void survey_model(struct survey *survey, const struct model *model)
{
	static const enum sequence common[] = { SEQUENCE_POWER_ON, SEQUENCE_INIT, SEQUENCE_FIELDS };

	survey->count = survey->steps = 0;
	for (size_t i = 0; i < ARRAY_SIZE(common); i++)
		survey_table(survey, model->sequences[common[i]], table_of(GROUP_COMMON, 0));
	survey_table(survey, model->sequences[SEQUENCE_SETUP], table_of(GROUP_SETUP, 0));
	for (size_t i = 0; i < model->n_formats; i++)
		survey_table(survey, model->formats[i].layer.table, table_of(GROUP_FORMAT, i));
	for (size_t i = 0; i < model->n_modes; i++)
		survey_table(survey, model->modes[i].layer.table, table_of(GROUP_MODE, i));
	if (model->free)
		survey_table(survey, model->free->mode.layer.table,
			     table_of(GROUP_MODE, model->n_modes));
}

/* Whether every cold start writes this address. The mentions are sorted. */
static bool is_always_written(const struct model *model, const struct mention *mentions,
			      size_t count)
{
	const size_t alternatives[GROUP_COUNT] = { 1, 1, model->n_formats,
						   model->n_modes + !!model->free };
	const struct mention *counted = NULL;
	size_t writers[GROUP_COUNT] = {};

	for (const struct mention *mention = mentions; mention < mentions + count; mention++) {
		if (!mention->certain || (counted && !compare_mentions(counted, mention)))
			continue;
		counted = mention;
		if (++writers[mention->group] == alternatives[mention->group])
			return true;
	}
	return false;
}

static bool only_identify_stores(const struct sensor *sensor)
{
	for (size_t i = 0; i < sensor->model->n_symbols; i++)
		if (sensor->model->symbols[i]->kind == SYMBOL_STORED && !sensor->slots[i].probed)
			return false;
	return true;
}

static int leftovers_find(struct sensor *sensor)
{
	const struct description *description = sensor->info.description;
	struct leftovers *leftovers = &sensor->leftovers;
	struct survey survey = { .sensor = sensor,
				 .stores_are_fixed = only_identify_stores(sensor) };
	_cleanup_free_ struct mention *mentions = NULL;

	survey_model(&survey, sensor->model);
	if (!survey.count || survey.steps == SURVEY_MAX_STEPS)
		return 0;

	mentions = calloc(survey.count, sizeof(*mentions));
	if (!mentions)
		return -ENOMEM;
	survey.mentions = mentions;
	survey.room = survey.count;
	survey_model(&survey, sensor->model);
	/* A request that runs out of fuel judges differently the second time. */
	if (survey.count != survey.room)
		return 0;
	qsort(mentions, survey.count, sizeof(*mentions), compare_mentions);

	/* Not zeroed, so that the part that is not used costs no memory. */
	leftovers->items = malloc(survey.count * sizeof(*leftovers->items));
	if (!leftovers->items)
		return -ENOMEM;

	for (size_t first = 0, end = 0; first < survey.count; first = end) {
		struct reg reg = { .address = mentions[first].address,
				   .page = mentions[first].page,
				   .bytes = description->protocol.unit_bytes,
				   .bits = 8 * description->protocol.unit_bytes,
				   .little_endian = description->little_endian };
		bool always;

		while (end < survey.count && mentions[end].page == reg.page &&
		       mentions[end].address == reg.address)
			end++;
		always = is_always_written(sensor->model, mentions + first, end - first);
		if (always && reg.page == RESET_PAGE)
			break;
		if (!always && reg.page != RESET_PAGE && mentions[end - 1].group != GROUP_COMMON)
			leftovers->items[leftovers->count++] = (struct leftover){ .reg = reg };
	}
	return 0;
}

static const struct plan_source source = { "leftovers", "(the last mode's registers)", 0 };

static int clear_one(struct sensor *sensor, struct leftover *leftover, uint32_t found,
		     struct error *error)
{
	if (!leftover->written || found != leftover->value)
		leftover->reset_value = found;
	if (found == leftover->reset_value)
		return 0;
	return registers_write(sensor, &leftover->reg, leftover->reset_value, 0, &source, error);
}

/* Clears the first of @available, and those that follow it in the chip. Returns how many. */
static int clear_run(struct sensor *sensor, struct leftover *items, size_t available,
		     struct error *error)
{
	const struct reg *first = &items[0].reg;
	size_t most = MIN(available, (size_t)READ_MAX_BYTES / first->bytes);
	uint8_t bytes[READ_MAX_BYTES];
	size_t count = 1;
	int r;

	while (count < most && items[count].reg.page == first->page &&
	       items[count].reg.address == first->address + count)
		count++;

	r = registers_read_bytes(sensor, first, bytes, count * first->bytes, &source, error);
	for (size_t i = 0; i < count && r >= 0; i++)
		r = clear_one(sensor, &items[i], reg_decode(first, bytes + i * first->bytes),
			      error);
	return r < 0 ? r : (int)count;
}

int leftovers_clear(struct sensor *sensor, struct error *error)
{
	struct leftovers *leftovers = &sensor->leftovers;

	if (!sensor->run || sensor->info.board.no_savings ||
	    !sensor->info.description->protocol.address_bytes)
		return 0;

	if (!leftovers->found && leftovers_find(sensor) < 0)
		return error_set(error, -ENOMEM, "out of memory");
	leftovers->found = true;

	for (size_t done = 0; done < leftovers->count;) {
		int r = clear_run(sensor, leftovers->items + done, leftovers->count - done, error);

		if (r < 0)
			return r;
		done += r;
	}
	return 0;
}

void leftovers_note(struct sensor *sensor)
{
	for (size_t i = 0; i < sensor->leftovers.count; i++) {
		struct leftover *leftover = &sensor->leftovers.items[i];
		uint8_t bytes[PLAN_VALUE_MAX];

		if (!shadow_get(sensor, &leftover->reg, bytes))
			continue;
		leftover->value = reg_decode(&leftover->reg, bytes);
		leftover->written = true;
	}
}
