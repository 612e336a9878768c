// SPDX-License-Identifier: GPL-2.0-only
/* The preprocessor's directives: conditions, headers and definitions, in one pass. */
#include <search.h>
#include <unistd.h>

#include "base/text.h"
#include "import/c-frame-size.h"
#include "import/c-macro.h"

#define INCLUDE_DEPTH_MAX 16
/* Text is expanded piece by piece. A bracket that never closes must not hold it up for good. */
#define PIECE_MAX 65536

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
	"#define CONFIG_ACPI 1\n"
	"#define CONFIG_OF 1\n"
	"#define ARRAY_SIZE(a) (sizeof(a) / sizeof((a)[0]))\n"
	"#define DIV_ROUND_CLOSEST(n, d) (((n) + (d) / 2) / (d))\n"
	"#define div_u64(n, d) ((n) / (d))\n"
	"#define do_div(n, d) ((n) /= (d))\n"
	"#define min(a, b) ((a) < (b) ? (a) : (b))\n"
	"#define max(a, b) ((a) > (b) ? (a) : (b))\n"
	"#define likely(x) (x)\n"
	"#define unlikely(x) (x)\n"
	"#define portTICK_PERIOD_MS 1\n"
	"#define portTICK_RATE_MS 1\n"
	"#define pdMS_TO_TICKS(ms) (ms)\n"
	"struct cci_reg_sequence { u32 reg; u64 val; };\n"
	"struct reg_sequence { unsigned int reg; unsigned int def; unsigned int delay_us; };\n"
	"struct reg_default { unsigned int reg; unsigned int def; };\n"
	"struct i2c_msg { u16 addr; u16 flags; u16 len; u8 *buf; };\n"
	"struct v4l2_fract { u32 numerator; u32 denominator; };\n"
	"struct reg_8 { u16 addr; u8 val; };\n"
	"struct reg_16 { u16 addr; u16 val; };\n";

struct preprocessor {
	struct c_source *source;
	unsigned int include_depth;
	struct lexemes piece; /* text that is not expanded yet */
	int bracket_depth; /* in it */
};

struct conditions {
	unsigned int depth;
	unsigned int hidden_from; /* the depth of the #if that hides, or 0 */
	bool branch_taken; /* at that depth */
	struct token directive; /* that began to hide */
	struct word *undefined; /* a name that this may be for want of */
	bool hides_text;
	bool hides_registers;
};

static void flush_piece(struct preprocessor *p)
{
	struct c_source *source = p->source;
	struct lexemes expanded = {};

	if (p->piece.count)
		macro_expand(source, &expanded, p->piece.list, p->piece.list + p->piece.count);
	for (size_t i = 0; i < expanded.count; i++)
		POOL_APPEND(&source->import->pool, source->tokens, source->n_tokens,
			    expanded.list[i].token);
	if (expanded.count > p->piece.count)
		import_spend(source->import, expanded.count - p->piece.count);
	lexemes_clear(source, &expanded);
	lexemes_clear(source, &p->piece);
	p->bracket_depth = 0;
}

static void add_text(struct preprocessor *p, const struct lexeme *lexeme)
{
	const struct token *token = &lexeme->token;

	lexemes_add(p->source, &p->piece, lexeme);
	p->bracket_depth += token_is(token, "(") - token_is(token, ")");
	if ((p->bracket_depth <= 0 && (token_is(token, ";") || token_is(token, ","))) ||
	    p->piece.count == PIECE_MAX)
		flush_piece(p);
}

static bool is_defined(struct conditions *c, const struct lexeme *name)
{
	if (name->token.kind != TOKEN_NAME)
		return false;
	if (!token_word(&name->token)->macro && !c->undefined)
		c->undefined = token_word(&name->token);
	return token_word(&name->token)->macro;
}

static struct token truth_token(bool is_true)
{
	return (struct token){ .kind = TOKEN_NUMBER, .text = is_true ? "1" : "0" };
}

/* Puts 1 or 0 in the place of each "defined NAME" and "IS_ENABLED(NAME)". */
static struct lexemes resolve_defined(struct c_source *source, struct conditions *c,
				      const struct lexeme *l, const struct lexeme *end)
{
	struct lexemes plain = {};

	for (; l < end; l++) {
		struct lexeme copy = *l;

		if (token_is(&l->token, "defined") || token_is(&l->token, "IS_ENABLED")) {
			if (l + 3 < end && token_is(&l[1].token, "(")) {
				copy.token = truth_token(is_defined(c, l + 2));
				l += 3;
			} else if (l + 1 < end) {
				copy.token = truth_token(is_defined(c, ++l));
			}
		}
		lexemes_add(source, &plain, &copy);
	}
	return plain;
}

/* As in C, a name that nothing defines counts as 0. */
static bool condition_holds(struct c_source *source, struct conditions *c,
			    const struct lexeme *name, const struct lexeme *end)
{
	struct lexemes plain, expanded = {};
	int64_t value;
	bool holds;

	if (name + 1 == end)
		return false;
	if (token_is(&name->token, "ifdef"))
		return is_defined(c, name + 1);
	if (token_is(&name->token, "ifndef"))
		return !is_defined(c, name + 1);

	plain = resolve_defined(source, c, name + 1, end);
	if (plain.count)
		macro_expand(source, &expanded, plain.list, plain.list + plain.count);
	for (size_t i = 0; i < expanded.count; i++) {
		if (expanded.list[i].token.kind == TOKEN_NAME) {
			is_defined(c, &expanded.list[i]);
			expanded.list[i].token = truth_token(false);
		}
	}
	holds = !lexemes_evaluate(source, &expanded, &value) && value;
	lexemes_clear(source, &plain);
	lexemes_clear(source, &expanded);
	return holds;
}

static void note_hidden(struct conditions *c, const struct token *token)
{
	c->hides_text = true;
	if (token->kind == TOKEN_NUMBER && scan_prefix(token->text, "0x"))
		c->hides_registers = true;
	if (token->kind != TOKEN_SIGN &&
	    (scan_has_word(token->text, WORDS("regs", "setting", "settings", "table", "fps")) ||
	     (scan_has_word(token->text, WORDS("init")) && strpbrk(token->text, "0123456789"))))
		c->hides_registers = true;
}

static void end_hiding(struct c_source *source, struct conditions *c)
{
	struct word *name = c->undefined;

	if (name && (streq(name->text, "__cplusplus") || strcasestr(name->text, "debug"))) {
		/* No registers depend on these. */
	} else if (name && c->hides_registers) {
		if (!name->is_doubted)
			import_assume(
				source->import, c_place(source, &c->directive),
				"%s is undefined, so what this condition hides is left out (-D %s=1)",
				name->text, name->text);
		name->is_doubted = true;
	} else if (c->hides_text && c->directive.file == C_FILE_MAIN) {
		import_notice(source->import, c_place(source, &c->directive),
			      "left out: what this condition hides%s%s",
			      name ? ", for want of " : "", name ? name->text : "");
	}
	c->hidden_from = 0;
	c->hides_text = c->hides_registers = false;
}

static void begin_hiding(struct conditions *c, const struct lexeme *name, bool branch_taken)
{
	c->hidden_from = c->depth;
	c->branch_taken = branch_taken;
	c->directive = name->token;
}

static void read_condition(struct c_source *source, struct conditions *c, const struct lexeme *name,
			   const struct lexeme *end)
{
	bool opens = scan_prefix(name->token.text, "if");
	bool branch_taken = !opens;

	c->depth += opens;
	if (!c->depth)
		return;

	if (c->hidden_from == c->depth) {
		branch_taken = c->branch_taken;
		end_hiding(source, c);
	}
	if (token_is(&name->token, "endif")) {
		c->depth--;
		return;
	}
	if (c->hidden_from)
		return;

	/* The #else of an #ifndef is hidden for want of that name too. */
	if (!branch_taken)
		c->undefined = NULL;
	if (branch_taken ||
	    (!token_is(&name->token, "else") && !condition_holds(source, c, name, end)))
		begin_hiding(c, name, branch_taken);
	else if (!token_is(&name->token, "ifndef"))
		c->undefined = NULL;
}

static void preprocess(struct preprocessor *p, unsigned int file, const char *text);

static char *join_path(const char *beside, const char *folder, const char *name)
{
	const char *slash = strrchr(beside, '/');
	char *path;

	if (asprintf(&path, "%.*s%s%s%s", slash ? (int)(slash + 1 - beside) : 0, beside, folder,
		     *folder ? "/" : "", name) < 0)
		return NULL;
	if (access(path, F_OK) == 0)
		return path;
	free(path);
	return NULL;
}

/* Beside the file that asks for it, where -I says, or where drivers usually keep headers. */
static char *find_header(const struct c_source *source, const char *from, const char *name)
{
	static const char *const usual[] = { "", "include", "private_include", "../include",
					     "../common" };
	const struct name_set *folders = &source->import->options.include_folders;
	char *path = join_path(from, "", name);

	for (size_t i = 0; !path && i < folders->count; i++)
		path = join_path("", folders->list[i], name);
	for (size_t i = 0; !path && i < ARRAY_SIZE(usual); i++)
		path = join_path(source->import->file->file, usual[i], name);
	return path;
}

static const char *header_name(struct c_source *source, const struct lexeme *l,
			       const struct lexeme *end)
{
	char name[256] = "";

	if (l->token.kind == TOKEN_STRING)
		return l->token.text;
	for (l++; l < end && !token_is(&l->token, ">"); l++)
		snprintf(name + strlen(name), sizeof(name) - strlen(name), "%s", l->token.text);
	return pool_strdup(&source->import->pool, name);
}

static bool was_included(const struct c_source *source, const char *path)
{
	for (size_t i = C_FILE_MAIN; i < source->n_files; i++)
		if (streq(source->import->paths.list[source->files[i].path], path))
			return true;
	return false;
}

/* If a header is missing, the names that it should give are reported where they are needed. */
static void read_include(struct preprocessor *p, const struct lexeme *l, const struct lexeme *end)
{
	struct c_source *source = p->source;
	struct import *import = source->import;
	const char *name = header_name(source, l, end);
	unsigned int line = c_place(source, &l->token);
	_cleanup_free_ char *path = NULL, *text = NULL;
	struct error error;

	if (!import->options.follow_includes || !*name)
		return;
	path = find_header(source, import->paths.list[import->path], name);
	if (!path && l->token.kind == TOKEN_STRING &&
	    scan_has_word(name,
			  WORDS("inc", "setting", "settings", "table", "tables", "tbls", "cfg")))
		import_assume(import, line,
			      "%s is not there, so any tables in it are left out (-I)", name);
	/* Headers are read once, guarded or not. Rows for an array may be wanted again. */
	if (!path || (was_included(source, path) && streq(strrchr(name, '.') ?: "", ".h")))
		return;

	if (source->n_files == C_FILES_MAX || import->paths.count >= UINT16_MAX) {
		import_exceed(import, "%d headers", C_FILES_MAX - C_FILE_MAIN - 1);
	} else if (p->include_depth > INCLUDE_DEPTH_MAX) {
		import_exceed(import, "%d headers within each other", INCLUDE_DEPTH_MAX);
	} else if (text_read_file(path, IMPORT_FILE_SIZE_MAX, &text, &error) < 0) {
		import_error(import, line, "%s", error.text);
	} else {
		char *plain = scan_plain_copy(&import->pool, text);

		source->files[source->n_files].path = (uint16_t)import->paths.count;
		POOL_APPEND(&import->pool, import->paths.list, import->paths.count,
			    pool_strdup(&import->pool, path));
		import->work_left += strlen(plain);
		preprocess(p, source->n_files++, plain);
		pool_free(&import->pool, plain);
	}
}

static void read_directive(struct preprocessor *p, struct conditions *c, const struct lexeme *name,
			   const struct lexeme *end)
{
	const struct token *directive = &name->token;

	if (p->bracket_depth <= 0)
		flush_piece(p);

	if (scan_is_any(directive->text, WORDS("if", "ifdef", "ifndef", "elif", "else", "endif"))) {
		read_condition(p->source, c, name, end);
	} else if (c->hidden_from) {
		for (const struct lexeme *l = name; l < end; l++)
			note_hidden(c, &l->token);
	} else if (name + 1 == end) {
		return;
	} else if (token_is(directive, "include")) {
		read_include(p, name + 1, end);
	} else if (token_is(directive, "define") && name[1].token.kind == TOKEN_NAME) {
		macro_define(p->source, name + 1, end);
		if (c->undefined == token_word(&name[1].token))
			c->undefined = NULL;
	} else if (token_is(directive, "undef") && name[1].token.kind == TOKEN_NAME) {
		token_word(&name[1].token)->macro = NULL;
	}
}

static void preprocess(struct preprocessor *p, unsigned int file, const char *text)
{
	struct c_source *source = p->source;
	struct lexer lexer = { source, text, file, .line = 1 };
	struct conditions conditions = {};
	struct lexeme next;
	bool has_next = c_lex(&lexer, &next);

	p->include_depth++;
	while (has_next) {
		struct lexemes line = {};

		if (!next.starts_line || !token_is(&next.token, "#")) {
			if (conditions.hidden_from)
				note_hidden(&conditions, &next.token);
			else
				add_text(p, &next);
			has_next = c_lex(&lexer, &next);
			continue;
		}

		while ((has_next = c_lex(&lexer, &next)) && !next.starts_line)
			lexemes_add(source, &line, &next);
		if (line.count)
			read_directive(p, &conditions, line.list, line.list + line.count);
		lexemes_clear(source, &line);
	}
	p->include_depth--;

	if (conditions.hidden_from)
		import_error(source->import, c_place(source, &conditions.directive),
			     "this condition has no #endif");
}

/* "NAME" or "NAME=VALUE", as a compiler takes it after -D. */
static void define_option(struct preprocessor *p, const char *option)
{
	const char *equals = strchrnul(option, '=');

	preprocess(p, C_FILE_BUILT_IN,
		   pool_printf(&p->source->import->pool, "#define %.*s %s", (int)(equals - option),
			       option, *equals ? equals + 1 : "1"));
}

/* A closing bracket matches the last open one of its kind. Any opened since then end there too. */
static void match_brackets(struct c_source *source)
{
	struct token *last = &source->tokens[source->n_tokens - 1];
	size_t innermost = 0, n_open[3] = {};

	/* While a bracket is open, its link is the index of the one around it. */
	for (struct token *t = source->tokens + 1; t <= last; t++) {
		static const char closing[] = ")]}", opening[] = "([{";
		const char *closer = t->kind == TOKEN_SIGN ? strchr(closing, *t->text) : NULL;
		bool is_matched = false;

		if (token_opens(t)) {
			n_open[strchr(opening, *t->text) - opening]++;
			t->link = innermost;
			innermost = t - source->tokens;
		}
		if (t < last && (!closer || !n_open[closer - closing]))
			continue;

		while (innermost && !is_matched) {
			struct token *open = &source->tokens[innermost];
			ptrdiff_t kind = strchr(opening, *open->text) - opening;

			is_matched = closer == closing + kind;
			n_open[kind]--;
			innermost = open->link;
			open->link = t - open;
		}
	}
}

void c_source_open(struct c_source *source, struct import *import, const char *text)
{
	struct preprocessor p = { .source = source };
	struct token end = { .text = "", .file = C_FILE_MAIN };

	*source = (struct c_source){ .import = import, .n_files = C_FILE_MAIN + 1 };
	source->files[C_FILE_BUILT_IN].path = source->files[C_FILE_MAIN].path = import->path;
	POOL_APPEND(&import->pool, source->tokens, source->n_tokens, end);

	preprocess(&p, C_FILE_BUILT_IN, built_in);
	for (size_t i = 0; i < source->n_words; i++)
		source->words[i]->is_built_in = true;
	source->frame_size_prefix = c_frame_size_prefix(text);
	if (source->frame_size_prefix)
		preprocess(&p, C_FILE_BUILT_IN,
			   c_frame_size_declarations(import, source->frame_size_prefix));
	for (size_t i = 0; i < import->options.defines.count; i++)
		define_option(&p, import->options.defines.list[i]);
	preprocess(&p, C_FILE_MAIN, text);
	flush_piece(&p);

	POOL_APPEND(&import->pool, source->tokens, source->n_tokens, end);
	match_brackets(source);
	/* Patterns look a few tokens ahead without asking where the list ends. */
	for (size_t count = source->n_tokens; count < source->n_tokens + C_LOOKAHEAD;)
		POOL_APPEND(&import->pool, source->tokens, count, end);
}

static void keep_word(void *word)
{
}

void c_source_close(struct c_source *source)
{
	tdestroy(source->word_tree, keep_word);
	pool_free(&source->import->pool, source->tokens);
}
