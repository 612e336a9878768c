// SPDX-License-Identifier: GPL-2.0-only
/*
 * Reads the declarations of a C file. Most of its headers are missing, so an unknown name is taken
 * for a type wherever only a type can stand.
 */
#include "import/c-program.h"

#define MEMBERS_MAX 256

struct specifiers {
	struct c_type type;
	bool is_typedef;
	bool is_extern;
	bool is_const;
};

static bool is_one_of(const struct token *token, const char *const *words)
{
	for (; *words; words++)
		if (token_is(token, *words))
			return true;
	return false;
}

static bool is_qualifier(const struct token *token)
{
	return is_one_of(token, WORDS("static", "const", "extern", "inline", "volatile", "register",
				      "typedef"));
}

static bool is_attribute(const struct token *token)
{
	return token->kind == TOKEN_NAME && !strncmp(token->text, "__", 2) &&
	       !c_type_size(token->text) &&
	       (token[1].kind == TOKEN_NAME ||
		is_one_of(token, WORDS("__attribute__", "__aligned", "__packed", "__initdata",
				       "__initconst", "__maybe_unused", "__user", "__iomem")));
}

static const struct token *skip_attribute(const struct token *token)
{
	return token_is(token + 1, "(") ? token_next(token + 1) : token + 1;
}

bool c_is_type_word(const struct token *token)
{
	return token->kind == TOKEN_NAME &&
	       (token_word(token)->type || is_qualifier(token) ||
		is_one_of(token,
			  WORDS("struct", "union", "enum", "void", "bool", "float", "double")));
}

bool c_is_declaration(const struct token *token)
{
	const struct token *name = token + 1;

	if (token->kind != TOKEN_NAME)
		return false;
	while (token_is(name, "*"))
		name++;
	return name->kind == TOKEN_NAME;
}

static const struct token *read_specifiers(struct c_program *program, const struct token *token,
					   const struct token *end, struct specifiers *specifiers,
					   unsigned int depth);

static void define_constant(const struct token *name, int64_t value)
{
	token_word(name)->is_constant = true;
	token_word(name)->constant = value;
}

static void define_enum(struct c_program *program, const struct token *open)
{
	const struct token *close = token_close(open), *comma;
	bool is_known = true;
	int64_t next = 0;

	for (const struct token *name = open + 1; name < close; name = comma + 1) {
		comma = token_find(name, close, ",");
		if (name + 1 < comma && token_is(name + 1, "="))
			is_known = !c_evaluate(&program->source, name + 2, comma, &next);
		if (is_known && name->kind == TOKEN_NAME && next < INT64_MAX)
			define_constant(name, next++);
	}
}

/* Reads a struct's members, which ';' separates, or a function's parameters, which ',' does. */
static void read_members(struct c_program *program, const struct token *open, const char *separator,
			 struct c_record *record, unsigned int depth)
{
	const struct token *close = token_close(open), *end;

	for (const struct token *t = open + 1; t < close; t = end + 1) {
		struct specifiers specifiers;

		end = token_find(t, close, separator);
		t = read_specifiers(program, t, end, &specifiers, depth + 1);
		while (t < end && record->n_members < MEMBERS_MAX) {
			struct c_declarator d = c_read_declarator(t, end, &specifiers.type);

			POOL_APPEND(&program->source.import->pool, record->members,
				    record->n_members, { d.name ? d.name->text : "", d.type });
			t = MAX(d.end, t) + 1;
		}
	}
}

/* "struct TAG", "struct TAG { ... }" and the same for enums. Defines them if given a @program. */
static const struct token *read_tagged(struct c_program *program, const struct token *keyword,
				       struct c_type *type, unsigned int depth)
{
	const struct token *t = keyword + 1;
	struct c_record *record = NULL;

	while (is_attribute(t))
		t = skip_attribute(t);
	*type = (struct c_type){};
	if (t->kind == TOKEN_NAME) {
		struct word *tag = token_word(t++);

		/* A typedef may come before the struct's members. */
		if (program && !tag->record)
			tag->record = pool_alloc(&program->source.import->pool, sizeof(*record));
		type->name = tag->text;
		type->record = record = tag->record;
	}
	if (!token_is(t, "{"))
		return t;

	if (program && token_is(keyword, "enum")) {
		define_enum(program, t);
	} else if (program && depth < C_DEPTH_MAX) {
		if (!record)
			record = pool_alloc(&program->source.import->pool, sizeof(*record));
		*record = (struct c_record){};
		read_members(program, t, ";", record, depth);
		type->record = record;
	}
	return token_next(t);
}

/* Of "unsigned char" and "long int", the word that is not of int's size counts. */
static void add_type_word(struct c_type *type, const struct token *token, bool is_first)
{
	const struct c_type *known = token_word(token)->type;

	if (!known) {
		if (is_first)
			type->name = token->text;
	} else if (is_first || !type->size) {
		*type = *known;
	} else if (known->size != 4) {
		type->size = known->size;
	}
}

static const struct token *read_specifiers(struct c_program *program, const struct token *t,
					   const struct token *end, struct specifiers *s,
					   unsigned int depth)
{
	bool has_type = false;

	*s = (struct specifiers){};
	while (t < end && t->kind == TOKEN_NAME) {
		bool is_last = t + 1 == end || (t[1].kind != TOKEN_NAME && !token_is(t + 1, "*"));

		if (is_qualifier(t)) {
			s->is_typedef |= token_is(t, "typedef");
			s->is_extern |= token_is(t, "extern");
			s->is_const |= token_is(t, "const");
			t++;
		} else if (is_attribute(t)) {
			t = skip_attribute(t);
		} else if (is_one_of(t, WORDS("struct", "union", "enum"))) {
			t = read_tagged(program, t, &s->type, depth);
			has_type = true;
		} else if (has_type && (is_last || is_attribute(t + 1)) &&
			   !is_one_of(t, WORDS("char", "short", "int", "long"))) {
			break;
		} else {
			add_type_word(&s->type, t++, !has_type);
			has_type = true;
		}
	}
	return MIN(t, end);
}

const struct token *c_read_type(const struct token *token, const struct token *end,
				struct c_type *type)
{
	struct specifiers specifiers;

	token = read_specifiers(NULL, token, end, &specifiers, 0);
	*type = specifiers.type;
	return token;
}

struct c_declarator c_read_declarator(const struct token *t, const struct token *end,
				      const struct c_type *type)
{
	struct c_declarator d = { .type = *type };

	for (; t < end && (token_is(t, "*") || is_qualifier(t) || is_attribute(t)); t++)
		d.type.is_pointer |= token_is(t, "*");

	if (t < end && token_is(t, "(") && token_is(t + 1, "*")) {
		/* A pointer to a function or to an array. */
		d.type.is_pointer = true;
		for (const struct token *inner = t + 2; inner < token_close(t); inner++)
			if (inner->kind == TOKEN_NAME && !is_qualifier(inner) && !d.name)
				d.name = inner;
		t = token_next(t);
	} else if (t < end && t->kind == TOKEN_NAME) {
		d.name = t++;
		if (t < end && token_is(t, "("))
			d.parameters = t;
		for (; t < end && token_is(t, "["); t = token_next(t))
			if (d.type.n_dimensions < C_DIMENSIONS_MAX)
				d.type.dimensions[d.type.n_dimensions++] = t;
	}

	for (; t < end && !is_one_of(t, WORDS(",", ";")); t = token_next(t)) {
		if (d.parameters && token_is(t, "{"))
			break;
		/* What came before was an unknown macro, or stray text, with no ';' of its own. */
		if (!d.initialiser && is_one_of(t, WORDS("static", "struct", "enum", "typedef"))) {
			d.end = t - 1;
			return d;
		}
		if (!d.initialiser && token_is(t, "[") && t[-1].kind == TOKEN_NAME)
			d.is_garbled = true;
		if (!d.initialiser && token_is(t, "="))
			d.initialiser = t + 1;
	}
	d.end = MIN(t, end);
	return d;
}

static void add_variable(struct c_program *program, const struct specifiers *specifiers,
			 const struct c_declarator *d, bool is_local)
{
	struct pool *pool = &program->source.import->pool;
	struct word *word = token_word(d->name);
	struct c_variable *variable;
	int64_t value;

	if (word->variable && !d->initialiser)
		return;
	variable = pool_alloc(pool, sizeof(*variable));
	*variable = (struct c_variable){
		d->name, d->type, d->initialiser, d->end, specifiers->is_extern, is_local
	};
	if (!is_local)
		word->variable = variable;
	if (!d->initialiser)
		return;

	POOL_APPEND(pool, program->variables, program->n_variables, variable);
	if (specifiers->is_const && d->type.size && !d->type.n_dimensions && !d->type.is_pointer &&
	    !c_evaluate(&program->source, d->initialiser, d->end, &value))
		define_constant(d->name, value);
}

/* A local table is found by its name's "[...] = {", and its type in the words before that. */
static void read_local_array(struct c_program *program, const struct token *name,
			     const struct token *end)
{
	const struct token *start = name, *t = name + 1;
	struct specifiers specifiers;
	struct c_declarator d;

	while (token_is(t, "["))
		t = token_next(t);
	if (!token_is(t, "=") || !token_is(t + 1, "{"))
		return;
	while (start[-1].kind == TOKEN_NAME)
		start--;
	read_specifiers(NULL, start, name, &specifiers, 0);
	d = c_read_declarator(name, end, &specifiers.type);
	if (d.name == name && d.initialiser)
		add_variable(program, &specifiers, &d, true);
}

static void add_function(struct c_program *program, const struct c_function *from)
{
	struct pool *pool = &program->source.import->pool;
	struct c_function *function = pool_alloc(pool, sizeof(*function));

	*function = *from;
	POOL_APPEND(pool, program->functions, program->n_functions, function);
	c_word_of(from->name)->function = function;

	for (const struct token *t = function->body + 1; t < function->end; t++) {
		struct word *word = t->kind == TOKEN_NAME ? token_word(t) : NULL;

		if (!word)
			continue;
		word->is_used = true;
		if (token_is(t + 1, "="))
			POOL_APPEND(pool, word->assignments, word->n_assignments, t);
		else if (token_is(t + 1, "[") && t[-1].kind == TOKEN_NAME)
			read_local_array(program, t, function->end);
		else if (token_is(t, "enum"))
			read_tagged(program, t, &(struct c_type){}, 0);
	}
}

/* Returns what follows it. */
static const struct token *read_declaration(struct c_program *program, const struct token *start,
					    const struct token *end)
{
	struct specifiers specifiers;
	const struct token *t = read_specifiers(program, start, end, &specifiers, 0);
	struct c_declarator d;

	/* A macro of some missing header, with or without a ';'. */
	if (t == start + 1 && token_is(t, "(") && !token_is(t + 1, "*") &&
	    !token_is(token_next(t), "{"))
		return token_next(t);
	/* Old C and pasted text leave the type out. */
	if (t == start + 1 && (token_is(t, "(") || token_is(t, "[")) && !token_is(t + 1, "*"))
		t = start;

	do {
		d = c_read_declarator(t, end, &specifiers.type);
		t = d.end + 1;
		if (d.is_garbled && d.initialiser)
			import_error(program->source.import, c_place(&program->source, start),
				     "stray text keeps the next array from being read");
		if (!d.name || d.is_garbled)
			continue;

		if (d.parameters && token_is(d.end, "{")) {
			struct c_record parameters = {};

			read_members(program, d.parameters, ",", &parameters, 0);
			add_function(program, &(struct c_function){
						      d.name->text, d.end, token_close(d.end),
						      parameters.members, parameters.n_members });
			return token_next(d.end);
		}
		if (specifiers.is_typedef && !d.parameters) {
			struct c_type *type =
				pool_alloc(&program->source.import->pool, sizeof(*type));

			*type = d.type;
			if (!type->name || type->size)
				type->name = d.name->text;
			token_word(d.name)->type = type;
		} else if (!d.parameters) {
			add_variable(program, &specifiers, &d, false);
		}
	} while (token_is(d.end, ","));
	return MAX(t, start + 1);
}

static void define_integer_types(struct c_source *source)
{
	for (size_t i = 0; i < source->n_words; i++) {
		struct word *word = source->words[i];
		struct c_type *type;

		if (!c_type_size(word->text) || word->macro)
			continue;
		type = pool_alloc(&source->import->pool, sizeof(*type));
		type->name = word->text;
		type->size = c_type_size(word->text);
		/* As on ARM, a plain char has no sign. */
		type->is_signed = !strpbrk(word->text, "uU") && !strstr(word->text, "__") &&
				  !scan_is_any(word->text, WORDS("char", "byte", "word"));
		word->type = type;
	}
}

void c_program_read(struct c_program *program)
{
	struct c_source *source = &program->source;
	const struct token *t = source->tokens + 1, *end = source->tokens + source->n_tokens - 1;
	const struct token *first = t;

	define_integer_types(source);
	while (t < end && !source->import->limit) {
		if (token_is(t, "extern") && t[1].kind == TOKEN_STRING)
			t += token_is(t + 2, "{") ? 3 : 2;
		else if (t->kind == TOKEN_NAME)
			t = read_declaration(program, t, end);
		else
			t = token_next(t);
	}

	/* Calls that were pasted without their function. */
	while (first < end && first->file != C_FILE_MAIN)
		first++;
	if (!program->n_functions && !program->n_variables && first->kind == TOKEN_NAME)
		add_function(program, &(struct c_function){ c_word(source, TABLE_MAIN)->text,
							    first - 1, end });
}

struct c_function *c_function_named(const struct c_program *program, const char *name)
{
	for (size_t i = 0; i < program->n_functions; i++)
		if (streq(program->functions[i]->name, name))
			return program->functions[i];
	return NULL;
}

struct c_variable *c_variable_at(const struct c_program *program, uint32_t token_number)
{
	const struct token *token = program->source.tokens + token_number;
	size_t low = 0, high = program->n_variables;

	while (low < high) {
		size_t middle = (low + high) / 2;
		struct c_variable *variable = program->variables[middle];

		if (token < variable->initialiser)
			high = middle;
		else if (token >= variable->end)
			low = middle + 1;
		else
			return variable->type.n_dimensions ? variable : NULL;
	}
	return NULL;
}
