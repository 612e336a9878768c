// SPDX-License-Identifier: GPL-2.0-only
/*
 * The preprocessor. Directives are carried out in one pass, and each macro remembers from where in
 * the file it holds, so that only the initialisers that matter need be expanded, afterwards.
 */
#include <search.h>

#include "base/text.h"
#include "import/c-source.h"

#define TOKENS_MAX 4000000
#define PARAMETERS_MAX 16
#define INCLUDE_DEPTH_MAX 8
#define INCLUDES_MAX 64

/* A CCI register carries its width in bits 16 to 19, and little-endian order in bit 20. */
static const char built_in[] =
	"#define CCI_REG8(a) (0x10000 | (a))\n"
	"#define CCI_REG16(a) (0x20000 | (a))\n"
	"#define CCI_REG24(a) (0x30000 | (a))\n"
	"#define CCI_REG32(a) (0x40000 | (a))\n"
	"#define CCI_REG64(a) (0x80000 | (a))\n"
	"#define CCI_REG16_LE(a) (0x120000 | (a))\n"
	"#define CCI_REG24_LE(a) (0x130000 | (a))\n"
	"#define CCI_REG32_LE(a) (0x140000 | (a))\n"
	"#define CCI_REG64_LE(a) (0x180000 | (a))\n"
	"#define BIT(n) (1 << (n))\n"
	"#define BIT_ULL(n) (1 << (n))\n"
	"#define GENMASK(high, low) ((2 << (high)) - (1 << (low)))\n"
	"#define FIELD_PREP(mask, value) ((value) * ((mask) & -(mask)) & (mask))\n"
	"#define FIELD_PREP_CONST(mask, value) FIELD_PREP(mask, value)\n"
	"#define DIV_ROUND_UP(n, d) (((n) + (d) - 1) / (d))\n"
	"#define REG_SEQ(reg, value, us) { reg, value, us }\n"
	"#define REG_SEQ0(reg, value) { reg, value }\n"
	"#define KHZ_PER_MHZ 1000\n"
	"#define HZ_PER_KHZ 1000\n"
	"#define HZ_PER_MHZ 1000000\n"
	"#define KILO 1000\n"
	"#define MEGA 1000000\n"
	"#define QCIF_WIDTH 176\n#define QCIF_HEIGHT 144\n"
	"#define QVGA_WIDTH 320\n#define QVGA_HEIGHT 240\n"
	"#define CIF_WIDTH 352\n#define CIF_HEIGHT 288\n"
	"#define VGA_WIDTH 640\n#define VGA_HEIGHT 480\n"
	"#define SVGA_WIDTH 800\n#define SVGA_HEIGHT 600\n"
	"#define XGA_WIDTH 1024\n#define XGA_HEIGHT 768\n"
	"#define SXGA_WIDTH 1280\n#define SXGA_HEIGHT 1024\n"
	"#define UXGA_WIDTH 1600\n#define UXGA_HEIGHT 1200\n"
	"#define false 0\n"
	"#define true 1\n"
	"struct cci_reg_sequence { u32 reg; u64 val; };\n"
	"struct reg_sequence { unsigned int reg; unsigned int def; unsigned int delay_us; };\n"
	"struct reg_default { unsigned int reg; unsigned int def; };\n"
	"struct i2c_msg { u16 addr; u8 *buf; };\n"
	"struct reg_8 { u16 addr; u8 val; };\n"
	"struct reg_16 { u16 addr; u16 val; };\n";

struct macro {
	const char *name;
	size_t position;
	struct macro *older;
	bool is_undefined;
	bool is_function;
	bool is_expanding;
	const char *parameters[PARAMETERS_MAX];
	size_t n_parameters;
	struct tokens body;
};

struct expansion {
	struct c_source *source;
	size_t position;
	unsigned int depth;
};

static int macro_compare(const void *a, const void *b)
{
	return strcmp(((const struct macro *)a)->name, ((const struct macro *)b)->name);
}

static struct macro *macro_find(struct c_source *source, const char *name, size_t position)
{
	struct macro key = { .name = name };
	struct macro **slot = tfind(&key, &source->macros, macro_compare);
	struct macro *macro = slot ? *slot : NULL;

	while (macro && macro->position > position && import_work(source->import))
		macro = macro->older;
	return macro && !macro->is_undefined ? macro : NULL;
}

static struct macro *macro_add(struct c_source *source, const char *name, size_t position)
{
	struct macro *macro = pool_alloc(&source->import->pool, sizeof(*macro)), **slot;

	macro->name = name;
	macro->position = position;
	slot = tsearch(macro, &source->macros, macro_compare);
	if (slot && *slot != macro) {
		macro->older = *slot;
		*slot = macro;
	}
	return macro;
}

void c_define(struct c_source *source, const char *name, struct tokens body, size_t position)
{
	macro_add(source, name, position)->body = body;
}

static void expand_into(struct expansion *x, struct tokens *out, const struct token *token,
			const struct token *end);

/* The macro's body, with the expanded arguments between @start and @end in place. */
static struct tokens substitute(struct expansion *x, const struct macro *macro,
				const struct token *start, const struct token *end)
{
	struct tokens arguments[PARAMETERS_MAX] = {}, out = {};

	for (size_t i = 0; i < macro->n_parameters && start < end; i++) {
		const struct token *comma = token_find(start, end, ",");

		expand_into(x, &arguments[i], start, comma);
		start = comma + 1;
	}

	tokens_append(x->source, &out, NULL);
	for (size_t t = 0; t < macro->body.count && x->source->budget; t++) {
		size_t i = 0;

		while (i < macro->n_parameters &&
		       !token_is(&macro->body.list[t], macro->parameters[i]))
			i++;
		if (i == macro->n_parameters)
			tokens_append(x->source, &out, &macro->body.list[t]);
		else
			for (size_t a = 0; a < arguments[i].count && x->source->budget; a++)
				tokens_append(x->source, &out, &arguments[i].list[a]);
	}
	return out;
}

/* The result takes the place of the tokens from @use to @last, with their line and comments. */
static void expand_macro(struct expansion *x, struct tokens *out, struct macro *macro,
			 const struct token *use, const struct token *last)
{
	struct tokens body = macro->is_function ? substitute(x, macro, use + 2, last) : macro->body;
	size_t first = out->count;

	macro->is_expanding = true;
	if (body.count)
		expand_into(x, out, body.list, body.list + body.count);
	macro->is_expanding = false;

	for (size_t i = first; i < out->count; i++) {
		struct token *token = &out->list[i];

		token->line = use->line;
		token->skipped_line = i == first ? use->skipped_line : 0;
		token->comment_before = i == first ? use->comment_before : NULL;
		token->comment_after = i + 1 == out->count ? last->comment_after : NULL;
		/* An entry that a constant stands for keeps the names inside it. */
		if (!macro->is_function && !(token->origin && token_is(&out->list[first], "{")))
			token->origin = macro->name;
	}
}

static void expand_into(struct expansion *x, struct tokens *out, const struct token *token,
			const struct token *end)
{
	x->depth++;
	for (; token < end && x->source->budget; token++) {
		struct macro *macro = token->kind == TOKEN_NAME && x->depth < C_DEPTH_MAX ?
					      macro_find(x->source, token->text, x->position) :
					      NULL;
		const struct token *last = token;

		if (macro && macro->is_function)
			last = token + 1 < end && token_is(token + 1, "(") ?
				       token_find(token + 2, end, ")") :
				       end;
		if (macro && last >= end && token_is(token + 1, "("))
			x->source->budget -= MIN(x->source->budget, (size_t)(end - token));
		if (!macro || macro->is_expanding || last >= end) {
			tokens_append(x->source, out, token);
			continue;
		}

		x->source->budget--;
		expand_macro(x, out, macro, token, last);
		token = last;
	}
	if (!x->source->budget)
		x->source->import->work = IMPORT_STEPS_MAX;
	x->depth--;
}

struct tokens c_expand(struct c_source *source, const struct token *start, const struct token *end,
		       size_t position)
{
	struct expansion x = { .source = source, .position = position };
	struct tokens out = {};

	tokens_append(source, &out, NULL);
	expand_into(&x, &out, start, end);
	return out;
}

static void read_define(struct c_source *source, const struct token *name, const struct token *end)
{
	struct macro *macro = macro_add(source, name->text, source->tokens.count);
	const struct token *token = name + 1;

	if (token < end && token_is(token, "(") && !token->follows_space) {
		macro->is_function = true;
		for (token++; token < end && !token_is(token++, ")");)
			if (token[-1].kind == TOKEN_NAME && macro->n_parameters < PARAMETERS_MAX)
				macro->parameters[macro->n_parameters++] = token[-1].text;
	}
	for (; token < end; token++)
		tokens_append(source, &macro->body, token);
}

/* As in C, a name that nothing defines counts as 0. */
static bool condition_holds(struct c_source *source, const struct token *token,
			    const struct token *end)
{
	struct tokens plain = {}, expanded;
	int64_t value;

	if (token_is(token, "ifdef") || token_is(token, "ifndef"))
		return !!macro_find(source, token[1].text, SIZE_MAX) == token_is(token, "ifdef");

	tokens_append(source, &plain, NULL);
	for (token++; token < end; token++) {
		struct token copy = *token;

		if (token_is(token, "defined") && token + 1 < end) {
			bool bracketed = token_is(++token, "(");

			copy.kind = TOKEN_NUMBER;
			copy.text = macro_find(source, token[bracketed].text, SIZE_MAX) ? "1" : "0";
			token = MIN(token + (bracketed ? 2 : 0), end - 1);
		}
		tokens_append(source, &plain, &copy);
	}

	expanded = c_expand(source, plain.list, plain.list + plain.count, SIZE_MAX);
	for (size_t i = 0; i < expanded.count; i++)
		if (expanded.list[i].kind == TOKEN_NAME)
			expanded.list[i] = (struct token){ .kind = TOKEN_NUMBER, .text = "0" };
	return !c_evaluate(source, expanded.list, expanded.list + expanded.count, &value) && value;
}

struct preprocessor {
	struct c_source *source;
	unsigned int includes_left;
	unsigned int include_depth;
};

struct conditions {
	unsigned int depth;
	unsigned int hidden_from; /* the depth of the #if that hides, or 0 */
	bool branch_taken; /* at that depth */
	unsigned int line;
};

static void read_condition(struct c_source *source, struct conditions *c, const struct token *name,
			   const struct token *end)
{
	bool opens = scan_prefix(name->text, "if");

	c->depth += opens;
	if (!c->depth)
		return;

	if (token_is(name, "endif")) {
		if (c->hidden_from == c->depth--)
			c->hidden_from = 0;
	} else if (!c->hidden_from) {
		c->branch_taken = !opens;
		c->line = name->line;
		if (!opens || !condition_holds(source, name, end))
			c->hidden_from = c->depth;
	} else if (c->hidden_from == c->depth && !c->branch_taken &&
		   (token_is(name, "else") || condition_holds(source, name, end))) {
		c->hidden_from = 0;
	}
}

static void preprocess(struct preprocessor *p, const char *path, const char *text);

/* A header beside the file gives its macros and types. If it is missing, they are named later. */
static void read_include(struct preprocessor *p, const char *from, const char *name)
{
	struct import *import = p->source->import;
	const char *slash = strrchr(from, '/');
	_cleanup_free_ char *text = NULL;
	const char *path;

	if (!import->options.follow_includes || !p->includes_left ||
	    p->include_depth > INCLUDE_DEPTH_MAX)
		return;

	p->includes_left--;
	path = pool_printf(&import->pool, "%.*s%s", slash ? (int)(slash + 1 - from) : 0, from,
			   name);
	if (text_read_file(path, IMPORT_FILE_SIZE_MAX, &text, NULL) >= 0)
		preprocess(p, path, text);
}

static void read_directive(struct preprocessor *p, const char *path, const struct token *name,
			   const struct token *end)
{
	if (name + 1 >= end)
		return;
	if (token_is(name, "define"))
		read_define(p->source, name + 1, end);
	else if (token_is(name, "undef"))
		macro_add(p->source, name[1].text, p->source->tokens.count)->is_undefined = true;
	else if (token_is(name, "include") && name[1].kind == TOKEN_STRING)
		read_include(p, path, name[1].text);
}

/* Tokens from other files than the first get line 0. */
static void preprocess(struct preprocessor *p, const char *path, const char *text)
{
	struct c_source *source = p->source;
	struct tokens tokens = c_tokenize(source, text);
	bool is_main = text != built_in && !p->include_depth;
	struct conditions conditions = {};
	unsigned int skipped_line = 0;

	p->include_depth++;
	for (struct token *token = tokens.list, *end; token->kind != TOKEN_END; token = end) {
		end = token + 1;
		if (token->starts_line && token_is(token, "#")) {
			while (end->kind != TOKEN_END && !end->starts_line)
				end++;
			if (end == token + 1)
				continue;
			if (scan_is_any(token[1].text,
					WORDS("if", "ifdef", "ifndef", "elif", "else", "endif")))
				read_condition(source, &conditions, token + 1, end);
			else if (!conditions.hidden_from)
				read_directive(p, path, token + 1, end);
		} else if (conditions.hidden_from) {
			skipped_line = is_main ? conditions.line : 0;
		} else {
			token->skipped_line = skipped_line;
			token->line = is_main ? token->line : 0;
			skipped_line = 0;
			tokens_append(source, &source->tokens, token);
		}
	}
	p->include_depth--;

	if (is_main && conditions.hidden_from)
		import_error(source->import, conditions.line, "this condition has no #endif");
	else if (skipped_line)
		import_notice(source->import, skipped_line, "left out: what this condition hides");
}

void c_source_open(struct c_source *source, struct import *import, const char *text)
{
	struct preprocessor p = { .source = source, .includes_left = INCLUDES_MAX };

	*source = (struct c_source){ .import = import, .budget = TOKENS_MAX };
	tokens_append(source, &source->tokens, NULL);
	preprocess(&p, "", built_in);
	preprocess(&p, import->file->file, text);
}

static void keep_macro(void *macro)
{
}

void c_source_close(struct c_source *source)
{
	tdestroy(source->macros, keep_macro);
}
