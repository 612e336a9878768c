// SPDX-License-Identifier: GPL-2.0-only
/* Looks for a mode's size in the driver's list of resolutions, names, comments and constants. */
#include "import/c-size.h"

#include "import/c-facts.h"

/* Sizes from several places, which count only if they are all the same. */
struct agreement {
	struct facts size;
	bool is_broken;
};

static void agreement_add(struct agreement *a, struct facts size)
{
	if (!size.width || !size.height)
		return;
	if (!a->size.width)
		a->size = (struct facts){ .width = size.width, .height = size.height };
	a->is_broken |= size.width != a->size.width || size.height != a->size.height;
}

static struct facts agreed_size(const struct agreement *a)
{
	return a->is_broken ? (struct facts){} : a->size;
}

/*
 * SigmaStar's kit. One function fills in "res[N].nOutputWidth" and installs a second, whose
 * "case N" installs the function that starts that mode.
 */

/* The next "member = name" in @function from @t on, at the name; or NULL. */
static const struct token *next_install(const struct c_function *function, const struct token *t,
					const char *name)
{
	for (; t < function->end; t++)
		if (t->text == name && token_is(t - 1, "="))
			return t;
	return NULL;
}

/* What @lister assigns to "[index].member", be it in a loop over the index; or 0. */
static uint64_t listed_figure(struct run *run, struct c_function *lister, const char *member,
			      int64_t index)
{
	static const struct c_type counter = { .size = sizeof(int32_t), .is_signed = true };
	struct value value = {};

	run->function = lister;
	run->scope_end = lister->end;
	lister->run = run->number;
	lister->locals = NULL;
	for (const struct token *t = lister->body + 4; t < lister->end && run_spend(run, 1); t++) {
		const struct token *subscript = t - 3;

		if (!token_is(t, member) || !token_is(t + 1, "=") || !token_is(t - 4, "["))
			continue;
		if (subscript->kind == TOKEN_NAME && !token_word(subscript)->is_constant)
			cell_store(run, run_declare(run, subscript->text, &counter, lister->body),
				   value_number(index));
		if (run_expression(run, subscript, subscript + 1).value.number == index)
			value = run_expression(run, t + 2, token_find(t, lister->end, ";")).value;
	}
	run->function = NULL;

	if (value.kind != VALUE_NUMBER || value.number < IMPORT_SIDE_MIN ||
	    value.number > IMPORT_SIDE_MAX)
		return 0;
	return (uint64_t)value.number;
}

static struct facts listed_size(struct run *run, struct c_function *lister, int64_t index)
{
	return (struct facts){ .width = listed_figure(run, lister, "nOutputWidth", index),
			       .height = listed_figure(run, lister, "nOutputHeight", index) };
}

static bool installs(struct run *run, const struct c_function *function, const char *name)
{
	return run_spend(run, (size_t)(function->end - function->body) / 16) &&
	       next_install(function, function->body, name);
}

static void add_chosen_sizes(struct run *run, const struct c_function *chooser, const char *start,
			     struct agreement *sizes)
{
	const struct c_program *program = &run->driver->program;

	for (const struct token *t = chooser->body; (t = next_install(chooser, t + 1, start));) {
		const struct token *label = t;
		int64_t index;

		while (label > chooser->body && !token_is(label, "case") &&
		       !token_is(label, "default") && run_spend(run, 1))
			label--;
		if (!token_is(label, "case") ||
		    c_evaluate(run->source, label + 1, token_find(label, t, ":"), &index))
			continue;
		for (size_t i = 0; i < program->n_functions; i++)
			if (installs(run, program->functions[i], chooser->name))
				agreement_add(sizes,
					      listed_size(run, program->functions[i], index));
	}
}

static struct facts size_in_list(struct run *run, const struct c_function *start)
{
	const struct c_program *program = &run->driver->program;
	struct agreement sizes = {};

	if (!c_word(run->source, "nOutputWidth")->is_used)
		return sizes.size;
	for (size_t i = 0; i < program->n_functions; i++)
		if (installs(run, program->functions[i], start->name))
			add_chosen_sizes(run, program->functions[i], start->name, &sizes);
	/* What is installed with the list, and never chosen, is for the list's first entry. */
	for (size_t i = 0; i < program->n_functions && !sizes.size.width; i++)
		if (installs(run, program->functions[i], start->name))
			agreement_add(&sizes, listed_size(run, program->functions[i], 0));

	if (sizes.is_broken)
		import_assume(
			run->source->import, c_place(run->source, start->body),
			"of the sizes that the driver lists for %s, %llux%llu is taken (--size)",
			start->name, (unsigned long long)sizes.size.width,
			(unsigned long long)sizes.size.height);
	return sizes.size;
}

/* Names and weaker evidence */

static struct facts size_in_strings(const struct c_source *source)
{
	struct agreement sizes = {};

	for (const struct token *t = source->tokens; t < source->tokens + source->n_tokens; t++)
		if (t->kind == TOKEN_STRING && t->file == C_FILE_MAIN)
			agreement_add(&sizes, facts_from_name(t->text));
	return agreed_size(&sizes);
}

/* In the name of the mode or of a table, or else in a string. */
static struct facts facts_in_names(const struct run *run, const struct c_function *function)
{
	struct facts named = facts_from_name(run->table.name);

	for (const struct token *t = function->body; !named.width && t < function->end; t++) {
		const struct c_variable *v = t->kind == TOKEN_NAME ? token_word(t)->variable : NULL;

		if (t->kind == TOKEN_STRING || (v && v->is_table))
			named = facts_from_name(t->text);
	}
	return named;
}

/* Also "VGA" and "1296p", which makers use more loosely than "1080p". */
static struct facts loose_size(const char *text)
{
	static const struct {
		const char *word;
		uint16_t width, height;
	} sizes[] = {
		{ "qvga", 320, 240 },	 { "vga", 640, 480 },	  { "svga", 800, 600 },
		{ "960p", 1280, 960 },	 { "uxga", 1600, 1200 },  { "1296p", 2304, 1296 },
		{ "1520p", 2688, 1520 }, { "1620p", 2880, 1620 }, { "1944p", 2592, 1944 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++)
		if (scan_has_word(text, WORDS(sizes[i].word)))
			return (struct facts){ .width = sizes[i].width, .height = sizes[i].height };
	return facts_from_name(text);
}

static struct facts loose_size_in_callees(const struct c_function *function)
{
	struct agreement sizes = {};

	for (const struct token *t = function->body; t < function->end; t++)
		if (t->kind == TOKEN_NAME && token_word(t)->function &&
		    c_is_sequence(c_function_activity(token_word(t)->function)))
			agreement_add(&sizes, loose_size(t->text));
	return agreed_size(&sizes);
}

static struct facts loose_size_in_strings(const struct c_function *function)
{
	struct agreement sizes = {};

	for (const struct token *t = function->body; t < function->end; t++)
		if (t->kind == TOKEN_STRING)
			agreement_add(&sizes, loose_size(t->text));
	return agreed_size(&sizes);
}

static struct facts size_in_comments(const struct table *table)
{
	struct agreement sizes = {};

	for (size_t i = 0; i < table->n_steps; i++)
		if (table->steps[i].kind <= STEP_COMMENT && table->steps[i].text)
			agreement_add(&sizes, facts_from_name(table->steps[i].text));
	return agreed_size(&sizes);
}

static struct facts size_in_constants(struct c_source *source)
{
	return (struct facts){
		.width =
			c_agreed_constant(source, WORDS("WIDTH"), IMPORT_SIDE_MIN, IMPORT_SIDE_MAX),
		.height = c_agreed_constant(source, WORDS("HEIGHT"), IMPORT_SIDE_MIN,
					    IMPORT_SIDE_MAX),
	};
}

static void offer_hint(struct table *table, struct facts size, const char *evidence)
{
	if (!table->size_hint.evidence && size.width && size.height)
		table->size_hint = (struct size_hint){ size.width, size.height, evidence };
}

void c_find_size(struct run *run, const struct c_function *function)
{
	struct table *table = &run->table;
	struct facts listed = size_in_list(run, function), named = facts_in_names(run, function);
	struct facts loose = loose_size(table->name);

	/* The size in another function's string says less than a loose one in this mode's name. */
	if (!named.width && !loose.width) {
		struct facts only = size_in_strings(run->source);

		facts_complete(&named, &only);
	}
	if (!listed.width && named.width)
		import_assume(run->source->import, c_place(run->source, function->body),
			      "%s is taken to give %llux%llu, going by a name (--size)",
			      table->name, (unsigned long long)named.width,
			      (unsigned long long)named.height);
	facts_complete(&table->facts, &listed);
	facts_complete(&table->facts, &named);

	offer_hint(table, loose, "a name");
	offer_hint(table, size_in_constants(run->source), "the constants for WIDTH and HEIGHT");
	offer_hint(table, loose_size_in_callees(function), "a name");
	offer_hint(table, loose_size_in_strings(function), "a message");
	offer_hint(table, size_in_comments(table), "a comment");
}
