// SPDX-License-Identifier: GPL-2.0-only
/* Tables and sequences, into a flat list of steps in which each block knows where it ends. */
#include <inttypes.h>

#include "description/parse.h"

static int add_step(struct program_parser *builder, const struct step *step)
{
	struct parser *parser = &builder->parser;

	if (parser_count(parser) < 0)
		return -EINVAL;

	if (builder->n_steps == builder->size) {
		size_t size = MAX(builder->size * 2, 32);
		struct step *steps = reallocarray(builder->steps, size, sizeof(*steps));

		if (!steps)
			return error_oom(parser->error);
		builder->steps = steps;
		builder->size = size;
	}

	if (step->kind == STEP_WRITE)
		parser->model->written_bytes += step->reg.bytes;
	builder->steps[builder->n_steps] = *step;
	builder->steps[builder->n_steps++].source = parser->source;
	return 0;
}

static bool at_step_end(struct parser *parser)
{
	return !parser_peek(parser) || parser_peek(parser) == ';';
}

static int check_fit(struct parser *parser, const struct reg *reg, int64_t value)
{
	if (value >> reg->bits)
		return parser_fail(parser,
				   "0x%" PRIx64 " does not fit in the %u bits of register 0x%04x",
				   value, reg->bits, reg->address);
	return 0;
}

static int parse_constant(struct parser *parser, struct step *step)
{
	int64_t value;
	int r;

	r = parse_number(parser, &value);
	if (r < 0)
		return r;
	step->value = value;
	return check_fit(parser, &step->reg, value);
}

/* An expression that is meant for the step's register. */
static int parse_value(struct parser *parser, struct step *step)
{
	int r = parse_expr(parser, &step->expr);

	if (r < 0 || step->expr->root->kind != TERM_NUMBER)
		return r;
	return check_fit(parser, &step->reg, step->expr->root->number);
}

static int parse_write(struct program_parser *builder)
{
	struct parser *parser = &builder->parser;
	struct step step = { .kind = STEP_WRITE };
	int r;

	r = parse_register(parser, &step.reg);
	if (r < 0)
		return r;

	if (parser_take(parser, "=")) {
		r = parse_value(parser, &step);
		return r < 0 ? r : add_step(builder, &step);
	}

	for (;;) {
		const struct plan_protocol *protocol = parser_protocol(parser, &step.reg);
		unsigned int units = step.reg.bytes / protocol->unit_bytes;
		char next = parser_peek(parser);

		if (next < '0' || next > '9')
			return parser_unexpected(parser, "a number, or '=' and an expression");
		r = parse_constant(parser, &step);
		if (r >= 0)
			r = add_step(builder, &step);
		if (r < 0 || at_step_end(parser))
			return r;

		if (step.reg.bits != 8 * step.reg.bytes)
			return parser_fail(parser, "a range of bits takes one value");
		if ((step.reg.address + 2 * units - 1) >> 8 * protocol->address_bytes)
			return parser_fail(parser, "the values run past the last address");
		step.reg.address += units;
	}
}

static int parse_time(struct parser *parser, const struct expr **ret)
{
	int r = parse_expr(parser, ret);

	if (r >= 0 && (*ret)->root->kind == TERM_NUMBER && !parser->saw_unit)
		return parser_fail(parser, "a time needs a unit, with no space: 100us, 5ms or 1s");
	return r;
}

static int parse_comparison(struct parser *parser, struct step *step)
{
	int r = parse_register(parser, &step->reg);

	if (r >= 0)
		r = parse_punctuation(parser, "==");
	return r < 0 ? r : parse_value(parser, step);
}

static int parse_poll(struct parser *parser, struct step *step)
{
	int r = parse_comparison(parser, step);

	if (r < 0)
		return r;
	if (!parser_take_keyword(parser, "timeout"))
		return parser_unexpected(parser, "'timeout' and a time");
	return parse_time(parser, &step->timeout);
}

static int parse_expect(struct program_parser *builder, struct step *step)
{
	struct parser *parser = &builder->parser;
	int r = parse_comparison(parser, step);

	while (r >= 0 && parser_take_keyword(parser, "or")) {
		step->more = true;
		r = add_step(builder, step);
		if (r >= 0)
			r = parse_value(parser, step);
	}
	step->more = false;
	return r;
}

static int parse_stored(struct parser *parser, struct step *step)
{
	struct symbol *symbol = NULL;
	struct word name;
	int r;

	if (!parser_take_name(parser, &name))
		return parser_unexpected(parser, "a variable's name");
	r = model_declare(parser->model, name.text, name.length, SYMBOL_STORED, &parser->source,
			  &symbol, parser->error);
	step->symbol = symbol;
	if (r >= 0 && step->kind != STEP_REPEAT)
		r = parse_punctuation(parser, "=");
	if (r < 0)
		return r;
	return step->kind == STEP_READ ? parse_register(parser, &step->reg) :
					 parse_expr(parser, &step->expr);
}

static int parse_dump(struct parser *parser, struct step *step)
{
	const struct plan_protocol *protocol = &parser->model->description.protocol;
	int64_t count;
	int r;

	r = parse_register(parser, &step->reg);
	if (r >= 0)
		r = parse_number(parser, &count);
	if (r < 0)
		return r;
	if (step->reg.device)
		return parser_fail(parser, "a dump is of the chip's own registers");
	if (count < 1 || count > DESCRIPTION_MAX_MEMORY_BYTES || count % protocol->unit_bytes)
		return parser_fail(parser, "a dump is of 1 to %d bytes, in whole registers",
				   DESCRIPTION_MAX_MEMORY_BYTES);
	if (protocol->address_bytes &&
	    (step->reg.address + count / protocol->unit_bytes - 1) >> 8 * protocol->address_bytes)
		return parser_fail(parser, "the dump runs past the last address");
	step->value = count;
	return 0;
}

static int parse_upload(struct parser *parser, struct step *step)
{
	const struct name_index *files = &parser->model->file_index;
	const struct firmware_file *file;
	struct word name;
	int r;

	r = parse_register(parser, &step->reg);
	if (r < 0)
		return r;
	if (step->reg.bits != 8 * step->reg.bytes)
		return parser_fail(parser, "an upload is to whole registers");
	if (!parser_take_name(parser, &name))
		return parser_unexpected(parser, "the name of one of the files");
	file = name_index_find(files, name.text, name.length);
	if (!file)
		return parser_unknown(parser, "file", name, files);
	step->value = file - parser->model->files;

	if (!parser_take_keyword(parser, "from"))
		return 0;
	r = parse_expr(parser, &step->expr);
	if (r < 0)
		return r;
	if (!parser_take_keyword(parser, "count"))
		return parser_unexpected(parser, "'count' and a number of bytes");
	return parse_expr(parser, &step->count);
}

int model_add_role(struct model *model, struct word name, const struct plan_source *source,
		   struct error *error)
{
	size_t count = model->description.n_roles;
	struct role *role = &model->roles[count];

	for (size_t i = 0; i < count; i++)
		if (word_is(name, model->roles[i].name))
			return (int)i;

	if (count == DESCRIPTION_MAX_ROLES)
		return error_in(error, -EINVAL, source, "more than %d roles",
				DESCRIPTION_MAX_ROLES);
	if (name.length >= DESCRIPTION_NAME_SIZE)
		return error_in(error, -EINVAL, source, "a role's name is longer than %d bytes",
				DESCRIPTION_NAME_SIZE - 1);

	role->name = arena_strndup(&model->arena, name.text, name.length);
	if (!role->name)
		return error_oom(error);
	role->kind = word_is(name, "clock") ? ROLE_CLOCK : ROLE_SUPPLY;
	return (int)model->description.n_roles++;
}

static int parse_role(struct parser *parser, struct word verb, struct step *step)
{
	struct word name, rest;
	int r;

	if (!parser_take_name(parser, &name))
		return parser_unexpected(parser, "a role");
	/* Bindings have names such as "vdd-io". */
	while (parser_take(parser, "-") && parser_take_name(parser, &rest))
		name.length = (int)(parser->at - name.text);

	r = model_add_role(parser->model, name, &parser->source, parser->error);
	if (r < 0)
		return r;
	if (word_is(verb, "assert") || word_is(verb, "release"))
		parser->model->roles[r].kind = ROLE_LINE;
	step->value = r;
	step->on = word_is(verb, "assert") || word_is(verb, "enable");
	return 0;
}

static int parse_use(struct parser *parser, struct step *step)
{
	const struct name_index *tables = &parser->model->table_index;
	struct program *table;
	struct word name;

	if (!parser_take_name(parser, &name))
		return parser_unexpected(parser, "a table's name");
	table = name_index_find(tables, name.text, name.length);
	if (!table)
		return parser_unknown(parser, "table", name, tables);

	table->used = true;
	step->program = table;
	return 0;
}

/* Ties the step that is about to be added to the block that it opens, continues or ends. */
static int link_block(struct program_parser *builder, struct word verb, enum step_kind kind)
{
	struct parser *parser = &builder->parser;

	if (kind == STEP_ELIF || kind == STEP_ELSE || kind == STEP_END) {
		struct step *open = NULL;

		if (builder->n_blocks)
			open = &builder->steps[builder->blocks[--builder->n_blocks]];
		if (!open || (kind != STEP_END && open->kind != STEP_IF && open->kind != STEP_ELIF))
			return parser_fail(parser, "'%.*s' has no 'if' before it", verb.length,
					   verb.text);
		open->value = builder->n_steps;
	}

	if (kind != STEP_END) {
		if (builder->n_blocks == MODEL_MAX_NESTING)
			return parser_fail(parser, "blocks nest more than %d deep",
					   MODEL_MAX_NESTING);
		builder->blocks[builder->n_blocks++] = builder->n_steps;
	}
	return 0;
}

static int parse_operands(struct program_parser *builder, struct word verb, struct step *step)
{
	struct parser *parser = &builder->parser;
	int r;

	switch (step->kind) {
	case STEP_RESET:
		r = parse_register(parser, &step->reg);
		return r < 0 ? r : parse_constant(parser, step);
	case STEP_DELAY:
		return parse_time(parser, &step->expr);
	case STEP_POLL:
		return parse_poll(parser, step);
	case STEP_EXPECT:
		return parse_expect(builder, step);
	case STEP_REQUIRE:
	case STEP_IF:
	case STEP_ELIF:
		return parse_expr(parser, &step->expr);
	case STEP_READ:
	case STEP_SET:
	case STEP_REPEAT:
		return parse_stored(parser, step);
	case STEP_DUMP:
		return parse_dump(parser, step);
	case STEP_UPLOAD:
		return parse_upload(parser, step);
	case STEP_ROLE:
		return parse_role(parser, verb, step);
	case STEP_USE:
		return parse_use(parser, step);
	default:
		return 0;
	}
}

/* Takes `inherit`, or `use` with the table's own name, which could mean nothing else. */
static bool take_inherit(struct program_parser *builder)
{
	struct parser *parser = &builder->parser;
	const char *start = parser->at;
	struct word name;

	if (parser_take_keyword(parser, "inherit") && at_step_end(parser))
		return true;

	parser->at = start;
	if (builder->inherit && parser_take_keyword(parser, "use") &&
	    parser_take_name(parser, &name) &&
	    name_index_find(&parser->model->table_index, name.text, name.length) == builder->self)
		return true;

	parser->at = start;
	return false;
}

static int parse_step(struct program_parser *builder)
{
	static const struct {
		const char *name;
		enum step_kind kind;
	} verbs[] = {
		{ "reset", STEP_RESET },   { "delay", STEP_DELAY },	{ "poll", STEP_POLL },
		{ "expect", STEP_EXPECT }, { "require", STEP_REQUIRE }, { "read", STEP_READ },
		{ "set", STEP_SET },	   { "dump", STEP_DUMP },	{ "enable", STEP_ROLE },
		{ "disable", STEP_ROLE },  { "assert", STEP_ROLE },	{ "release", STEP_ROLE },
		{ "use", STEP_USE },	   { "if", STEP_IF },		{ "elif", STEP_ELIF },
		{ "else", STEP_ELSE },	   { "repeat", STEP_REPEAT },	{ "end", STEP_END },
		{ "upload", STEP_UPLOAD },
	};
	struct parser *parser = &builder->parser;
	struct word verb;

	if (take_inherit(builder)) {
		if (!builder->inherit)
			return parser_fail(
				parser,
				"there are no steps to inherit here, or they are inherited already");
		return builder->inherit(builder);
	}
	if (!parser_take_name(parser, &verb))
		return parse_write(builder);

	for (size_t i = 0; i < ARRAY_SIZE(verbs); i++) {
		struct step step = { .kind = verbs[i].kind };
		int r;

		if (!word_is(verb, verbs[i].name))
			continue;
		/* A description from before this step may have a register of that name. */
		if (step.kind == STEP_UPLOAD &&
		    name_index_find(&parser->model->register_index, verb.text, verb.length))
			break;
		r = parse_operands(builder, verb, &step);
		if (r >= 0 && step.kind >= STEP_IF)
			r = link_block(builder, verb, step.kind);
		return r < 0 ? r : add_step(builder, &step);
	}

	parser->at = verb.text;
	return parse_write(builder);
}

int program_parse_line(struct program_parser *builder, const char *text, size_t length)
{
	struct parser *parser = &builder->parser;

	parser_start(parser, text, length);
	do {
		int r = at_step_end(parser) ? 0 : parse_step(builder);

		if (r < 0)
			return r;
	} while (parser_take(parser, ";"));
	return parse_end(parser);
}

/* Only writes outside blocks count: the branches of an `if` are expected to share registers. */
static void classify(const struct description *description, struct program *program)
{
	uint8_t seen[(UINT16_MAX + 1) / 8] = {};
	bool only_writes = true;
	unsigned int depth = 0;

	for (size_t i = 0; i < program->n_steps; i++) {
		const struct step *step = &program->steps[i];
		uint16_t address = step->reg.address;

		if (step->kind == STEP_IF || step->kind == STEP_REPEAT)
			depth++;
		else if (step->kind == STEP_END)
			depth--;

		if (step->kind == STEP_RESET || step->kind == STEP_REPEAT)
			program->once = true;
		if (step->kind != STEP_WRITE) {
			only_writes &= step->kind >= STEP_USE;
			continue;
		}

		/* Nothing is known of what another device holds, or of what a write does to it. */
		if (step->reg.device || step->reg.page >= 0 ||
		    address == description->page_register)
			program->once = true;
		if (!depth && step->reg.bits == 8 * step->reg.bytes) {
			program->once |= isset(seen, address) != 0;
			setbit(seen, address);
		}
	}
	program->plain = only_writes && !program->once;
}

int program_parse_finish(struct program_parser *builder, struct program *program)
{
	struct parser *parser = &builder->parser;
	struct step *steps;

	if (builder->n_blocks)
		return error_in(parser->error, -EINVAL,
				&builder->steps[builder->blocks[builder->n_blocks - 1]].source,
				"this block has no 'end'");

	steps = arena_new(&parser->model->arena, struct step, builder->n_steps);
	if (!steps)
		return error_oom(parser->error);
	if (builder->n_steps)
		memcpy(steps, builder->steps, builder->n_steps * sizeof(*steps));

	program->name = parser->source.table;
	program->steps = steps;
	program->n_steps = builder->n_steps;
	program->source = parser->source;
	classify(&parser->model->description, program);
	return 0;
}

void program_parser_clear(struct program_parser *builder)
{
	free(builder->steps);
}
