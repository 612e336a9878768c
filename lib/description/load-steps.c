// SPDX-License-Identifier: GPL-2.0-only
/* A description's tables and sequences, and what follows from them: roles, ids and presets. */
#include "description/load-private.h"

static const char *const sequence_names[SEQUENCE_COUNT] = {
	[SEQUENCE_POWER_ON] = "power_on",   [SEQUENCE_POWER_OFF] = "power_off",
	[SEQUENCE_IDENTIFY] = "identify",   [SEQUENCE_INIT] = "init",
	[SEQUENCE_SETUP] = "setup",	    [SEQUENCE_FIELDS] = "fields",
	[SEQUENCE_STREAM_ON] = "stream_on", [SEQUENCE_STREAM_OFF] = "stream_off",
	[SEQUENCE_HOLD] = "hold",	    [SEQUENCE_RELEASE] = "release",
	[SEQUENCE_LP11_ON] = "lp11_on",	    [SEQUENCE_LP11_OFF] = "lp11_off",
	[SEQUENCE_SIMULATE] = "simulate",
};

#define WALK_MAX_STEPS 1000000

/* Visits every step of a program and of the tables that it uses, in every branch. */
struct walk {
	struct loader *loader;
	int (*visit)(struct walk *walk, const struct step *step);
	size_t n_steps;
	struct reg_value *values; /* NULL while they are only counted */
	size_t n_values;
	bool alternative; /* the step before was an expect that this one continues */
};

static int walk_program(struct walk *walk, const struct program *program, unsigned int depth)
{
	for (size_t i = 0; program && i < program->n_steps; i++) {
		const struct step *step = &program->steps[i];

		if (++walk->n_steps > WALK_MAX_STEPS)
			return error_in(walk->loader->error, -EINVAL, &step->source,
					"the tables that are used come to more than %d steps",
					WALK_MAX_STEPS);
		if (step->kind != STEP_USE) {
			TRY(walk->visit(walk, step));
			continue;
		}
		if (depth == MODEL_MAX_NESTING)
			return error_in(
				walk->loader->error, -EINVAL, &step->source,
				"'use %s' nests more than %d deep; does a table use itself?",
				step->program->name, MODEL_MAX_NESTING);
		TRY(walk_program(walk, step->program, depth + 1));
	}
	return 0;
}

static struct program *find_table(struct loader *loader, const char *name)
{
	return name_index_find(&loader->model->table_index, name, strlen(name));
}

static int declare_table(struct loader *loader, const struct conf_node *node)
{
	struct model *model = loader->model;
	struct program *program;

	if (find_table(loader, node->name))
		return conf_error(node, loader->error, "there is a table '%s' already", node->name);

	TRY_NEW(loader, program, 1);
	model->tables[model->n_tables++] = program;
	return loader_add_name(loader, node, &model->table_index, &program->name, program);
}

int load_tables(struct loader *loader)
{
	const struct conf_node *init = chain_get(&loader->root, "init");
	struct chain tables;

	/* All are declared first, so that they may use each other in any order. */
	TRY(chain_enter(loader, &loader->root, "tables", NULL, &tables));
	TRY_NEW(loader, loader->model->tables, chain_count_members(&tables) + 1);
	if (init)
		TRY(declare_table(loader, init));
	chain_for_each(node, &tables)
		TRY(declare_table(loader, node));

	/* Roles are numbered as they are met. */
	TRY(load_program(loader, &loader->root, "power_on", "power_on",
			 &loader->model->sequences[SEQUENCE_POWER_ON]));

	chain_for_each(node, &tables)
		TRY(load_steps(loader, &tables, node->name, node->name,
			       find_table(loader, node->name)));
	if (init) {
		TRY(load_steps(loader, &loader->root, "init", "init", find_table(loader, "init")));
		loader->model->sequences[SEQUENCE_INIT] = find_table(loader, "init");
	}
	return 0;
}

static int check_restricted(struct loader *loader)
{
	const struct program *fields = loader->model->sequences[SEQUENCE_FIELDS];
	const struct program *simulate = loader->model->sequences[SEQUENCE_SIMULATE];
	const unsigned int allowed = 1 << STEP_WRITE | 1 << STEP_DELAY | 1 << STEP_ROLE |
				     1 << STEP_IF | 1 << STEP_ELIF | 1 << STEP_ELSE | 1 << STEP_END;

	for (size_t i = 0; fields && i < fields->n_steps; i++)
		if (!(allowed & 1U << fields->steps[i].kind))
			return error_in(
				loader->error, -EINVAL, &fields->steps[i].source,
				"fields only take writes, delays, roles and 'if'; use a control's steps");

	for (size_t i = 0; simulate && i < simulate->n_steps; i++) {
		const struct step *step = &simulate->steps[i];

		if (step->kind != STEP_WRITE ||
		    (step->expr && step->expr->root->kind != TERM_NUMBER))
			return error_in(loader->error, -EINVAL, &step->source,
					"'simulate' only takes writes of numbers");
	}
	return 0;
}

static int note_probe(struct walk *walk, const struct step *step)
{
	walk->loader->model->probed |= step->kind == STEP_READ || step->kind == STEP_SET;
	return 0;
}

int load_sequences(struct loader *loader)
{
	static const char *const roles[] = { "off", "source", "sink", "external", NULL };
	struct walk walk = { .loader = loader, .visit = note_probe };
	struct model *model = loader->model;
	struct chain sync;

	for (size_t i = 0; i < SEQUENCE_COUNT; i++)
		if (!model->sequences[i])
			TRY(load_program(loader, &loader->root, sequence_names[i],
					 sequence_names[i], &model->sequences[i]));
	TRY(check_restricted(loader));

	model->description.has_hold = model->sequences[SEQUENCE_HOLD];
	if (model->description.has_hold && !model->sequences[SEQUENCE_RELEASE])
		return conf_error(chain_get(&loader->root, "hold"), loader->error,
				  "'hold' needs 'release'");

	TRY(chain_enter(loader, &loader->root, "sync", roles, &sync));
	for (size_t i = 0; roles[i]; i++) {
		char name[16];

		snprintf(name, sizeof(name), "sync %s", roles[i]);
		TRY(load_program(loader, &sync, roles[i], name, &model->sync[i]));
	}

	return walk_program(&walk, model->sequences[SEQUENCE_IDENTIFY], 0);
}

int load_memories(struct loader *loader)
{
	struct description *description = &loader->model->description;
	struct memory *memories;
	struct chain all, chain;

	TRY(chain_enter(loader, &loader->root, "memories", NULL, &all));
	TRY_NEW(loader, memories, DESCRIPTION_MAX_MEMORIES);
	description->memories = memories;

	chain_for_each(node, &all) {
		size_t i = description->n_memories++;

		if (i == DESCRIPTION_MAX_MEMORIES)
			return conf_error(node, loader->error, "more than %d memories",
					  DESCRIPTION_MAX_MEMORIES);
		TRY(loader_check_name(loader, node));
		TRY(chain_enter(loader, &all, node->name, CONF_WORDS("size", "steps"), &chain));
		if (!chain_get(&chain, "size") || !chain_get(&chain, "steps"))
			return conf_error(node, loader->error, "a memory needs 'size' and 'steps'");

		TRY(conf_as_u32(chain_get(&chain, "size"), 1, DESCRIPTION_MAX_MEMORY_BYTES,
				&memories[i].size, loader->error));
		TRY(load_program(loader, &chain, "steps", node->name,
				 &loader->model->memory_steps[i]));
		memories[i].name = loader->model->memory_steps[i]->name;
	}
	return 0;
}

/* Keeps power_order sorted by each role's last switch, with those never switched at its end. */
static int note_power_step(struct walk *walk, const struct step *step)
{
	struct model *model = walk->loader->model;
	uint8_t *order = model->power_order;
	size_t at = 0;

	if (step->kind != STEP_ROLE)
		return 0;
	model->roles[step->value].idle = !step->on;
	model->roles[step->value].powers = true;

	while (order[at] != step->value)
		at++;
	if (at >= walk->n_values) {
		order[at] = order[walk->n_values++];
	} else {
		memmove(order + at, order + at + 1, walk->n_values - at - 1);
	}
	order[walk->n_values - 1] = step->value;
	return 0;
}

int load_roles(struct loader *loader)
{
	struct walk walk = { .loader = loader, .visit = note_power_step };
	struct model *model = loader->model;
	struct chain all, chain;

	for (size_t i = 0; i < DESCRIPTION_MAX_ROLES; i++)
		model->power_order[i] = i;
	TRY(walk_program(&walk, model->sequences[SEQUENCE_POWER_ON], 0));

	TRY(chain_enter(loader, &loader->root, "roles", NULL, &all));
	chain_for_each(node, &all) {
		struct role *role = NULL;
		int kind;

		for (size_t i = 0; i < model->description.n_roles; i++)
			if (streq(model->roles[i].name, node->name))
				role = &model->roles[i];
		if (!role)
			return conf_error(node, loader->error, "no step switches the role '%s'",
					  node->name);

		kind = role->kind;
		TRY(chain_enter(loader, &all, node->name, CONF_WORDS("kind", "inverted"), &chain));
		TRY(conf_as_enum(chain_get(&chain, "kind"), CONF_WORDS("supply", "line", "clock"),
				 &kind, loader->error));
		TRY(conf_as_bool(chain_get(&chain, "inverted"), &role->inverted, loader->error));
		role->kind = kind;
	}
	return 0;
}

static int add_value(struct walk *walk, const struct step *step)
{
	if (step->expr && step->expr->root->kind != TERM_NUMBER)
		return 0;
	if (walk->n_values == MODEL_MAX_PRESETS)
		return error_in(walk->loader->error, -EINVAL, &step->source,
				"more than %d registers are polled, expected or simulated",
				MODEL_MAX_PRESETS);
	if (walk->values)
		walk->values[walk->n_values] =
			(struct reg_value){ step->reg,
					    step->expr ? step->expr->root->number : step->value };
	walk->n_values++;
	return 0;
}

static int note_expect(struct walk *walk, const struct step *step)
{
	bool alternative = walk->alternative;

	walk->alternative = step->more;
	return step->kind == STEP_EXPECT && !alternative ? add_value(walk, step) : 0;
}

static int note_preset(struct walk *walk, const struct step *step)
{
	return step->kind == STEP_POLL ? add_value(walk, step) : note_expect(walk, step);
}

static int note_id(struct walk *walk, const struct step *step)
{
	return step->reg.device ? 0 : note_expect(walk, step);
}

static int walk_ids(struct walk *walk)
{
	walk->visit = note_id;
	return walk_program(walk, walk->loader->model->sequences[SEQUENCE_IDENTIFY], 0);
}

/* Being the one walk over everything, this is also what finds a table that uses itself. */
static int walk_presets(struct walk *walk)
{
	const struct model *model = walk->loader->model;

	walk->visit = note_preset;
	for (size_t i = 0; i < SEQUENCE_COUNT; i++)
		TRY(walk_program(walk, model->sequences[i], 0));
	for (size_t i = 0; i < ARRAY_SIZE(model->sync); i++)
		TRY(walk_program(walk, model->sync[i], 0));
	for (size_t i = 0; i < ARRAY_SIZE(model->memory_steps); i++)
		TRY(walk_program(walk, model->memory_steps[i], 0));
	for (size_t i = 0; i < model->n_links; i++)
		TRY(walk_program(walk, model->links[i].layer.table, 0));
	for (size_t i = 0; i < model->n_formats; i++)
		TRY(walk_program(walk, model->formats[i].layer.table, 0));
	for (size_t i = 0; i < model->n_modes; i++)
		TRY(walk_program(walk, model->modes[i].layer.table, 0));
	for (size_t i = 0; i < model->n_controls; i++)
		TRY(walk_program(walk, model->controls[i].steps, 0));
	if (model->free)
		TRY(walk_program(walk, model->free->mode.layer.table, 0));

	walk->visit = add_value;
	return walk_program(walk, model->sequences[SEQUENCE_SIMULATE], 0);
}

static int collect(struct loader *loader, int (*walk_all)(struct walk *walk),
		   const struct reg_value **values, size_t *count)
{
	struct walk counting = { .loader = loader }, filling = { .loader = loader };

	TRY(walk_all(&counting));
	TRY_NEW(loader, filling.values, counting.n_values);
	*values = filling.values;
	*count = counting.n_values;
	return walk_all(&filling);
}

int load_presets(struct loader *loader)
{
	struct description *description = &loader->model->description;

	TRY(collect(loader, walk_ids, &description->ids, &description->n_ids));
	return collect(loader, walk_presets, &description->presets, &description->n_presets);
}
