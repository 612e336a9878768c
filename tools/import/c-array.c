// SPDX-License-Identifier: GPL-2.0-only
/*
 * Register arrays in C source. An array is a table if its struct has an address and a value or,
 * where the struct is defined elsewhere, if its entries look like such pairs. Code is not read.
 */
#include "import/c-entry.h"

#define LAYOUTS_MAX 1024
#define TABLE_WORDS WORDS("regs", "registers", "setting", "settings", "init")
/* "static const struct reg name" and a few attributes. */
#define DECLARATION_TOKENS_MAX 12

struct c_file {
	struct c_source source;
	struct layout *layouts;
	size_t n_layouts;
	size_t n_arrays;
};

static const struct layout plain_pair = {
	.members = { { "addr", ROLE_ADDRESS }, { "val", ROLE_VALUE } },
	.n_members = 2,
};

static bool recognise(const char *line)
{
	const char *bracket = strrchr(line, ']');

	if (scan_prefix(line, "#define ") || scan_prefix(line, "#include "))
		return true;
	if (*line == '{')
		return strchr(line, ',') && strchr(line, '}');
	return *line != ';' && bracket && strchr(line, '[') &&
	       (strstr(line, "] =") || strstr(line, "]=") || scan_prefix(line, "static "));
}

static size_t position(const struct c_file *c, const struct token *token)
{
	return token - c->source.tokens.list;
}

static const struct token *end_of_file(const struct c_file *c)
{
	return c->source.tokens.list + c->source.tokens.count;
}

static void layout_add(struct c_file *c, struct layout layout, const struct token *name)
{
	layout.name = name->text;
	if (name->kind == TOKEN_NAME && c->n_layouts < LAYOUTS_MAX)
		POOL_APPEND(&c->source.import->pool, c->layouts, c->n_layouts, layout);
}

static const struct layout *layout_find(const struct c_file *c, const char *name)
{
	for (size_t i = c->n_layouts; i--;)
		if (streq(c->layouts[i].name, name))
			return &c->layouts[i];
	return NULL;
}

/* "struct TAG { ... } NAME" and "typedef struct TAG NAME;". Returns where to go on. */
static const struct token *read_struct(struct c_file *c, const struct token *keyword)
{
	const struct token *open = keyword + 1 + (keyword[1].kind == TOKEN_NAME), *after;
	struct layout layout;

	if (!token_is(open, "{")) {
		if (token_is(keyword - 1, "typedef") && layout_find(c, keyword[1].text))
			layout_add(c, *layout_find(c, keyword[1].text), open);
		return keyword + 1;
	}

	after = token_skip_group(open);
	layout = layout_read(open + 1, after - 1);
	layout_add(c, layout, keyword + 1);
	layout_add(c, layout, after);
	return after;
}

static void define_constant(struct c_file *c, const struct token *name, int64_t value)
{
	char text[32];

	snprintf(text, sizeof(text), "(%lld)", (long long)value);
	c_define(&c->source, name->text, c_tokenize(&c->source, text), position(c, name) + 1);
}

static bool evaluate(struct c_file *c, const struct token *start, const struct token *end,
		     int64_t *value)
{
	struct tokens tokens = c_expand(&c->source, start, end, position(c, start));

	return !c_evaluate(&c->source, tokens.list, tokens.list + tokens.count, value);
}

static const struct token *read_enum(struct c_file *c, const struct token *keyword)
{
	const struct token *open = keyword + 1 + (keyword[1].kind == TOKEN_NAME), *close, *comma;
	bool known = true;
	int64_t next = 0;

	if (!token_is(open, "{"))
		return keyword + 1;

	close = token_find(open + 1, end_of_file(c), "}");
	for (const struct token *name = open + 1; name < close; name = comma + 1) {
		comma = token_find(name, close, ",");
		if (name + 1 < comma && token_is(name + 1, "="))
			known = evaluate(c, name + 2, comma, &next);
		if (known && name->kind == TOKEN_NAME && next < INT64_MAX)
			define_constant(c, name, next++);
	}
	return close;
}

/* "const u16 NAME = EXPRESSION;" */
static const struct token *read_constant(struct c_file *c, const struct token *keyword)
{
	const struct token *name = keyword + 1, *end;
	int64_t value;

	while (c_type_size(name->text))
		name++;
	if (name == keyword + 1 || name->kind != TOKEN_NAME || !token_is(name + 1, "="))
		return name;

	end = token_find(name, end_of_file(c), ";");
	if (evaluate(c, name + 2, end, &value))
		define_constant(c, name, value);
	return end;
}

/* The layout that the declaration before @name gives, or NULL if its type is unknown. */
static const struct layout *declared_layout(struct c_file *c, const struct token *name,
					    unsigned int *element_size)
{
	const struct token *start = name;
	struct tokens type;

	while (name - start < DECLARATION_TOKENS_MAX && start[-1].kind == TOKEN_NAME)
		start--;
	/* The name itself stands for a struct that is defined right before it. */
	type = c_expand(&c->source, start, name + (start == name), position(c, name));

	for (size_t i = 0; i < type.count; i++) {
		if (layout_find(c, type.list[i].text))
			return layout_find(c, type.list[i].text);
		*element_size = c_type_size(type.list[i].text) ?: *element_size;
	}
	return NULL;
}

static bool starts_with_pair(const char *name, struct tokens body)
{
	const struct token *first = body.list, *close, *comma;

	if (!token_is(first, "{"))
		return false;
	close = token_find(first + 1, first + body.count, "}");
	for (const struct token *t = first + 1; t < close; t++)
		if (t->kind == TOKEN_STRING || token_is(t, "{"))
			return false;
	if (token_is(first + 1, "."))
		return scan_has_word(first[2].text, WORDS("addr", "address", "reg"));

	comma = token_find(first + 1, close, ",");
	if (comma < close && token_find(comma + 1, close, ",") + 1 < close &&
	    !scan_has_word(name, TABLE_WORDS) && !scan_has_word(name, WORDS("mode", TABLE_MAIN)))
		return false;

	/* Sizes and rates are written in decimal; addresses are not. */
	for (const struct token *t = first + 1; t < comma && comma < close; t++)
		if (scan_prefix(t->text, "0x") ||
		    (t->origin && scan_has_word(t->origin, WORDS("TABLE"))) ||
		    (t->kind == TOKEN_NAME && scan_has_word(t->text, WORDS("REG", "TABLE"))))
			return true;
	return false;
}

static bool is_two_a_line(struct tokens flat)
{
	const struct token *end = flat.list + flat.count, *first = token_find(flat.list, end, ",");
	const struct token *second = first < end ? token_find(first + 1, end, ",") : end;

	return !token_is(flat.list, "{") && second + 1 < end && second->line == flat.list->line &&
	       second[1].line > second->line;
}

/* Puts braces around each two elements of "{ ADDRESS, VALUE, ADDRESS, VALUE }". */
static struct tokens pair_up(struct c_file *c, struct tokens flat)
{
	const struct token *end = flat.list + flat.count, *comma;
	struct tokens out = {};

	tokens_append(&c->source, &out, NULL);
	for (const struct token *t = flat.list; t < end; t = comma + 1) {
		struct token sign = *t;

		comma = token_find(t, end, ",");
		comma = comma < end ? token_find(comma + 1, end, ",") : end;
		sign.kind = TOKEN_SIGN;
		sign.text = "{";
		tokens_append(&c->source, &out, &sign);
		while (t < comma)
			tokens_append(&c->source, &out, t++);
		sign.text = "}";
		tokens_append(&c->source, &out, &sign);
		if (comma < end)
			tokens_append(&c->source, &out, comma);
	}
	return out;
}

static void read_table(struct c_file *c, const char *name, unsigned int line,
		       const struct layout *layout, struct tokens body)
{
	struct import *import = c->source.import;

	import_begin_table(import, name, line)->address_bits =
		8 * layout_member(layout, ROLE_ADDRESS)->size;
	c_read_entries(&c->source, layout, body);
	import->table = import->file;
}

/* Skips "[INDEX] =". */
static const struct token *skip_index(const struct token *token)
{
	if (token_is(token, "["))
		token = token_skip_group(token);
	return token + token_is(token, "=");
}

/* "NAME[][N] = { { ENTRIES }, { ENTRIES } }" is a table for each row. */
static bool read_rows(struct c_file *c, const char *name, const struct layout *layout,
		      struct tokens body)
{
	const struct token *end = body.list + body.count, *row = skip_index(body.list), *comma;

	if (!token_is(row, "{") || !token_is(row + 1, "{"))
		return false;

	for (size_t i = 0; row < end && import_work(c->source.import); i++) {
		struct tokens entries = {};

		comma = token_find(row, end, ",");
		tokens_append(&c->source, &entries, NULL);
		for (const struct token *t = row + 1; t < comma - 1; t++)
			tokens_append(&c->source, &entries, t);
		read_table(c, pool_printf(&c->source.import->pool, "%.64s[%zu]", name, i),
			   row->line, layout, entries);
		row = comma < end ? skip_index(comma + 1) : end;
	}
	return true;
}

static void read_array(struct c_file *c, const struct token *name, const struct token *open,
		       const struct token *close)
{
	struct import *import = c->source.import;
	unsigned int element_size = 0;
	const struct layout *layout = declared_layout(c, name, &element_size);
	struct tokens body = {};

	if (layout && !(layout_member(layout, ROLE_ADDRESS) && layout_member(layout, ROLE_VALUE))) {
		layout = NULL;
	} else {
		body = c_expand(&c->source, open + 1, close, position(c, open));
		/* Only its name and layout tell a flat list of pairs from a gamma curve. */
		if (element_size && is_two_a_line(body) && scan_has_word(name->text, TABLE_WORDS)) {
			import_notice(import, name->line,
				      "%s is taken as pairs of address and value", name->text);
			body = pair_up(c, body);
		}
		if (!layout && starts_with_pair(name->text, body))
			layout = &plain_pair;
	}

	if (!layout) {
		import_notice(import, name->line, "left out: %s, which is no register table",
			      name->text);
		return;
	}
	if (!read_rows(c, name->text, layout, body))
		read_table(c, name->text, name->line, layout, body);
	if (close->skipped_line) {
		import->table = import->tables[import->n_tables - 1];
		import_notice(import, close->skipped_line, "left out: what this condition hides");
		import->table = import->file;
	}
}

/* "NAME[...] ATTRIBUTES = { ... }". Returns where to go on. */
static const struct token *read_declarator(struct c_file *c, const struct token *name)
{
	const struct token *t = name + 1, *close;

	while (token_is(t, "["))
		t = token_skip_group(t);
	while (t->kind == TOKEN_NAME && scan_prefix(t->text, "__"))
		t++;
	if (!token_is(t, "=") || !token_is(t + 1, "{"))
		return t;

	close = token_find(t + 2, end_of_file(c), "}");
	c->n_arrays++;
	if (close->kind == TOKEN_END)
		import_error(c->source.import, name->line, "the braces of %s never close",
			     name->text);
	else if (name->line)
		read_array(c, name, t + 1, close);
	return close;
}

/* Entries pasted without their declaration. */
static void read_fragment(struct c_file *c)
{
	const struct token *first = c->source.tokens.list;
	struct tokens body;

	while (first->kind != TOKEN_END && !first->line)
		first++;
	body = c_expand(&c->source, first, end_of_file(c), SIZE_MAX);
	if (starts_with_pair(TABLE_MAIN, body))
		read_table(c, TABLE_MAIN, first->line, &plain_pair, body);
}

static void read_file(struct import *import, const char *text)
{
	struct c_file c = {};
	const struct token *t;

	c_source_open(&c.source, import, text);
	/* The built-in structs come first, so that there is always a token to look back at. */
	for (t = c.source.tokens.list; t->kind != TOKEN_END && import->work < IMPORT_STEPS_MAX;) {
		if (t->skipped_line)
			import_notice(import, t->skipped_line,
				      "left out: what this condition hides");

		if (token_is(t, "struct"))
			t = read_struct(&c, t);
		else if (token_is(t, "enum"))
			t = read_enum(&c, t);
		else if (token_is(t, "const"))
			t = read_constant(&c, t);
		else if (t->kind == TOKEN_NAME && token_is(t + 1, "["))
			t = read_declarator(&c, t);
		else
			t++;
	}
	if (!c.n_arrays)
		read_fragment(&c);
	c_source_close(&c.source);
}

const struct reader reader_c = { "c", recognise, read_file };
